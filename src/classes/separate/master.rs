//! The Dantzig–Wolfe master over the classes' packings. Each class takes a convex combination of its
//! candidates, and the duals of the supplies are the surcharges.

use std::collections::BTreeSet;

use super::assignment::{Assignment, Bill};
use super::pool::Pool;
use crate::classes::parts::{is_shared, refund};
use crate::effort::{Budget, Exhausted};
use crate::lp::simplex::Simplex;
use crate::model::Instance;
use crate::problem::{BinType, Problem, Rules, join_entries};

/// A bin beyond the supplies costs so many times the dearest type.
const PENALTY: u64 = 100;

/// A class, the cost of a packing of it, and its bins of each shared type by row.
type Column = (usize, u128, Vec<(usize, u64)>);

pub(super) struct Master {
    rules: Rules,
    /// A row for each class, then one for each shared type. A column names a class and a candidate.
    simplex: Simplex<(usize, usize)>,
    /// For each bin type, the row of its supply if several classes may compete for it.
    rows: Vec<Option<usize>>,
    columns: BTreeSet<Column>,
    /// The cost that is 1 in the program.
    unit: u64,
    /// The most that a bin may cost with its surcharge, so that no packing's cost overflows.
    most_cost: u64,
}

impl Master {
    pub fn new(problem: &Problem, rules: &Rules) -> Self {
        let mut simplex = Simplex::new(vec![1.0; problem.classes.len()], 0);
        let row_of = |bin: &BinType| {
            let supply = bin.supply.filter(|_| is_shared(bin))?;
            simplex.add_row(-(supply as f64), PENALTY as f64, |_| 0.0);
            Some(simplex.rows() - 1)
        };
        let rows = rules.bin_types().iter().map(row_of).collect();
        let costs = rules.bin_types().iter().map(|bin| bin.cost);
        Self {
            rules: rules.clone(),
            simplex,
            rows,
            columns: BTreeSet::new(),
            unit: costs.fold(1, u64::max),
            most_cost: Instance::MAX_COST / problem.copies(),
        }
    }

    /// The best surcharges for the candidates in `pool`. The search starts from `surcharges`.
    pub fn solve(
        &mut self,
        pool: &Pool<'_>,
        surcharges: &[u64],
        budget: &mut Budget,
    ) -> Result<Vec<u64>, Exhausted> {
        self.add_columns(pool, surcharges, budget)?;
        loop {
            self.simplex.solve(budget)?;
            let surcharges = self.surcharges();
            if !self.add_columns(pool, &surcharges, budget)? {
                return Ok(surcharges);
            }
        }
    }

    /// The bound that `surcharges` would give if no class had a better packing than those in `pool`.
    pub fn estimate(&self, pool: &Pool<'_>, surcharges: &[u64]) -> i128 {
        let assignment = Assignment::new(&self.rules, surcharges);
        let classes = 0..pool.candidates.len();
        let total: u128 = classes
            .map(|class| self.penalized(pool.cheapest(class, &assignment).1))
            .sum();
        total as i128 - refund(&self.rules, surcharges) as i128
    }

    /// For each class, the candidate in the solution that is most sparing of scarce types, which is the cheapest at
    /// twice the surcharges. The one with the greatest share would often exceed a supply.
    pub fn choice(&self, pool: &Pool<'_>) -> impl Iterator<Item = usize> + use<> {
        let doubled = Vec::from_iter(self.surcharges().iter().map(|surcharge| 2 * surcharge));
        let assignment = Assignment::new(&self.rules, &doubled);
        let mut best = vec![(u128::MAX, 0); pool.candidates.len()];
        for (&(class, index), _) in self.simplex.solution().filter(|used| used.1 > 1e-6) {
            let bill = pool.candidates[class][index].bill(&assignment);
            best[class] = best[class].min((self.penalized(bill), index));
        }
        best.into_iter().map(|(_, index)| index)
    }

    fn surcharges(&self) -> Vec<u64> {
        let surcharge = |(bin, row): (&BinType, &Option<usize>)| {
            let dual = row.map_or(0.0, |row| self.simplex.duals()[row]);
            ((dual * self.unit as f64).round() as u64).min(self.most_cost.saturating_sub(bin.cost))
        };
        let bin_types = self.rules.bin_types().iter().zip(&self.rows);
        bin_types.map(surcharge).collect()
    }

    fn penalized(&self, bill: Bill) -> u128 {
        bill.cost + u128::from(bill.unserved) * u128::from(self.unit) * u128::from(PENALTY + 1)
    }

    /// Adds the cheapest packing of each class at `surcharges`. Returns whether any was new.
    fn add_columns(
        &mut self,
        pool: &Pool<'_>,
        surcharges: &[u64],
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let (assignment, before) = (Assignment::new(&self.rules, surcharges), self.columns.len());
        for (class, candidates) in pool.candidates.iter().enumerate() {
            budget.spend(300 + (candidates.len() as u64 + 1) * assignment.work())?;
            let (index, bill) = pool.cheapest(class, &assignment);
            let (mut cost, mut used) = (self.penalized(bill), Vec::<(usize, u64)>::new());
            assignment.assign(&candidates[index].needs, |_, bin_type, bins| {
                let Some(row) = self.rows[bin_type] else {
                    return;
                };
                cost -= u128::from(surcharges[bin_type]) * u128::from(bins);
                used.push((row, bins));
            });
            join_entries(&mut used);
            if self.columns.insert((class, cost, used.clone())) {
                let supplies = used.into_iter().map(|(row, bins)| (row, -(bins as f64)));
                let entries = std::iter::once((class, 1.0)).chain(supplies);
                (self.simplex).add_column((class, index), cost as f64 / self.unit as f64, entries);
            }
        }
        Ok(self.columns.len() > before)
    }
}
