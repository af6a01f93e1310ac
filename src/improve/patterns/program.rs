//! The configuration LP over the patterns that refilling finds. It proves nothing, but says how often
//! to repeat each pattern so that all sizes run out together, and what each item is worth.
//!
//! A pattern of the basis is worth exactly its cost, so any gain on it is a new column. That makes
//! pricing far cheaper than an exact search, above all where many patterns are nearly equal.

use super::prices::Prices;
use crate::effort::{Budget, Exhausted};
use crate::improve::open_bin::OpenBin;
use crate::improve::refill::Refill;
use crate::lp::simplex::Simplex;
use crate::problem::{Packing, Problem, Remainder, Rules, join_entries};

/// The weight of the earlier prices in those that patterns are sought at, in successive rounds.
const SMOOTHING: [f64; 4] = [0.9, 0.5, 0.8, 0.0];
/// The weight of the latest duals in the earlier prices. The duals swing from round to round.
const LEARNING: f64 = 0.15;
/// The columns that are kept for each row. More slow each pivot, and seldom enter again.
const COLUMNS_PER_ROW: usize = 3;

pub(super) struct Program<'a> {
    problem: &'a Problem,
    rules: Rules,
    simplex: Simplex<OpenBin>,
    /// Per bin type, the row of its supply.
    supply_rows: Vec<Option<usize>>,
    /// The cost that counts as 1.
    unit: f64,
    /// A running mean of the duals.
    center: Vec<f64>,
    rounds: usize,
    is_solved: bool,
}

impl<'a> Program<'a> {
    /// `packing` is within the supplies. `values` are a first guess at the prices.
    pub fn new(problem: &'a Problem, rules: &Rules, packing: &Packing, values: &[f64]) -> Self {
        let mut demands: Vec<f64> = problem.counts().iter().map(|&n| n as f64).collect();
        let (mut supply_rows, mut unit) = (Vec::new(), 1.0f64);
        for bin_type in rules.bin_types() {
            supply_rows.push(bin_type.supply.map(|_| demands.len()));
            demands.extend(bin_type.supply.map(|bins| -(bins as f64)));
            unit = unit.max(bin_type.cost as f64);
        }
        let mut program = Self {
            problem,
            rules: rules.clone(),
            simplex: Simplex::new(demands, 0),
            supply_rows,
            unit,
            center: values.iter().map(|value| value / unit).collect(),
            rounds: 0,
            is_solved: false,
        };
        for pattern in packing.iter() {
            program.add(OpenBin::of(problem, rules, pattern.bin_type, pattern));
        }
        program
    }

    /// Adds columns and solves again. Returns the cost of the solution.
    pub fn improve(
        &mut self,
        refill: &mut Refill<'_>,
        patience: u32,
        budget: &mut Budget,
    ) -> Result<f64, Exhausted> {
        if std::mem::take(&mut self.is_solved) {
            (self.simplex).limit_columns(COLUMNS_PER_ROW * self.simplex.rows());
            self.set_values(refill);
            self.add_columns(refill, patience, budget)?;
        }
        self.simplex.solve(budget)?;
        self.is_solved = true;
        Ok(self.unit * self.simplex.objective())
    }

    /// Fixes the whole bins of the solution, as far as items and supplies really allow.
    pub fn round_down(&self) -> Remainder<'a> {
        let mut remainder = Remainder::new(self.problem, &self.rules);
        for (bin, amount) in self.simplex.solution() {
            let one = bin.to_packing(self.problem, &self.rules);
            let repeat = remainder.most_repeats(one.get(0));
            if let repeat @ 1.. = repeat.min((amount + 1e-4) as u64) {
                remainder.fix(one.get(0), repeat);
            }
        }
        remainder
    }

    pub fn prices(&self) -> Prices {
        let duals = &self.simplex.duals()[..self.center.len()];
        let bin_types = 0..self.supply_rows.len();
        Prices {
            items: duals.iter().map(|dual| self.unit * dual.max(0.0)).collect(),
            bins: bin_types.map(|index| self.price_of_bin(index)).collect(),
        }
    }

    /// What a bin of this type costs, with the price of its supply.
    fn price_of_bin(&self, bin_type: usize) -> f64 {
        let scarcity = self.supply_rows[bin_type].map_or(0.0, |row| self.simplex.duals()[row]);
        self.rules.bin_types()[bin_type].cost as f64 + self.unit * scarcity
    }

    fn set_values(&mut self, refill: &mut Refill<'_>) {
        let smoothing = SMOOTHING[self.rounds % SMOOTHING.len()];
        self.rounds += 1;
        for (index, center) in self.center.iter_mut().enumerate() {
            let dual = self.simplex.duals()[index].max(0.0);
            refill.values[index] = smoothing * *center + (1.0 - smoothing) * dual;
            *center += LEARNING * (dual - *center);
        }
        refill.left = self.problem.counts();
        refill.update();
    }

    /// Improves some patterns of the basis, a few of them as bins of another type.
    fn add_columns(
        &mut self,
        refill: &mut Refill<'_>,
        patience: u32,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let mut basis: Vec<&OpenBin> = self.simplex.solution().map(|(bin, _)| bin).collect();
        let count = (8 + basis.len() / 2).min(basis.len());
        refill.random.choose(&mut basis, count);
        let bins: Vec<OpenBin> = basis[..count].iter().map(|&bin| bin.clone()).collect();
        for mut bin in bins {
            if self.supply_rows.len() > 1 && refill.random.below(3) == 0 {
                let one = bin.to_packing(self.problem, &self.rules);
                let bin_type = refill.random.below(self.supply_rows.len());
                bin = OpenBin::of(self.problem, &self.rules, bin_type, one.get(0));
            }
            refill.improve(&mut bin, None, patience);
            let price = self.price_of_bin(bin.bin_type) / self.unit;
            // A gain that is only noise would bring the same column back over and over.
            if !bin.lots.is_empty() && bin.value(self.simplex.duals()) > price * (1.0 + 1e-8) + 1e-9
            {
                self.add(bin);
            }
            budget.spend(std::mem::take(&mut refill.work))?;
        }
        Ok(())
    }

    fn add(&mut self, bin: OpenBin) {
        let cost = self.rules.bin_types()[bin.bin_type].cost as f64 / self.unit;
        let mut entries = (bin.lots.iter().map(|lot| (lot.item_type, lot.copies))).collect();
        join_entries(&mut entries);
        let entries = entries.into_iter().map(|(row, n)| (row, n as f64));
        let supply = self.supply_rows[bin.bin_type].map(|row| (row, -1.0));
        self.simplex.add_column(bin, cost, entries.chain(supply));
    }
}
