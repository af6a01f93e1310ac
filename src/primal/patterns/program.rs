//! The configuration LP over the patterns that the knapsack finds. It proves nothing, but says how
//! often to repeat each pattern so that all sizes run out together, and what each item is worth.
//!
//! A pattern of the basis is worth exactly its cost, so any gain on it is a new column. That makes
//! pricing far cheaper than an exact search, above all where many patterns are nearly equal.

use super::draft::Draft;
use super::knapsack::Knapsack;
use crate::effort::{Budget, Exhausted};
use crate::lp::simplex::Simplex;
use crate::problem::{Packing, Problem, Rules};

/// The weight of the earlier prices in those that patterns are sought at, in successive rounds.
const SMOOTHING: [f64; 4] = [0.9, 0.5, 0.8, 0.0];
/// The weight of the latest duals in the earlier prices.
const LEARNING: f64 = 0.15;
/// A column must be worth this many times its cost.
const GAIN: f64 = 1.0 + 1e-8;
/// The columns that are kept for each row.
const COLUMNS_PER_ROW: usize = 3;

pub(super) struct Program<'a> {
    problem: &'a Problem,
    rules: Rules,
    simplex: Simplex<Draft>,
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
        let mut demands: Vec<f64> = problem
            .item_types
            .iter()
            .map(|own| own.count as f64)
            .collect();
        let mut supply_rows = Vec::new();
        for bin_type in rules.bin_types() {
            supply_rows.push(bin_type.supply.map(|_| demands.len()));
            demands.extend(bin_type.supply.map(|bins| -(bins as f64)));
        }
        let unit = rules
            .bin_types()
            .iter()
            .map(|own| own.cost)
            .fold(1, u64::max) as f64;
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
        let class_of = |item_type: usize| problem.item_types[item_type].class;
        for pattern in packing.iter() {
            let mut draft = Draft::default();
            draft.clear(problem, rules, pattern.bin_type);
            for shelf in pattern.shelves() {
                let mut entries = shelf.to_vec();
                entries.sort_unstable();
                for entries in entries.chunk_by(|a, b| class_of(a.0) == class_of(b.0)) {
                    draft.add_shelf(problem, entries.iter().copied());
                }
            }
            program.add(draft);
        }
        program
    }

    /// Adds columns and solves again. Returns the cost of the solution.
    pub fn improve(
        &mut self,
        knapsack: &mut Knapsack<'_>,
        patience: u32,
        budget: &mut Budget,
    ) -> Result<f64, Exhausted> {
        if std::mem::take(&mut self.is_solved) {
            self.simplex
                .limit_columns(COLUMNS_PER_ROW * self.simplex.rows());
            self.set_values(knapsack);
            self.add_columns(knapsack, patience, budget)?;
        }
        self.simplex.solve(budget)?;
        self.is_solved = true;
        Ok(self.unit * self.simplex.objective())
    }

    /// The patterns in use, and their numbers of bins.
    pub fn solution(&self) -> impl Iterator<Item = (&Draft, f64)> {
        self.simplex.solution()
    }

    /// What a copy of each item type is worth.
    pub fn prices(&self) -> impl Iterator<Item = f64> + '_ {
        let duals = &self.simplex.duals()[..self.center.len()];
        duals.iter().map(|dual| self.unit * dual.max(0.0))
    }

    /// What a bin of this type costs, with the price of its supply.
    pub fn price_of_bin(&self, bin_type: usize) -> f64 {
        let scarcity = self.supply_rows[bin_type].map_or(0.0, |row| self.simplex.duals()[row]);
        self.rules.bin_types()[bin_type].cost as f64 + self.unit * scarcity
    }

    fn set_values(&mut self, knapsack: &mut Knapsack<'_>) {
        let smoothing = SMOOTHING[self.rounds % SMOOTHING.len()];
        self.rounds += 1;
        for (index, center) in self.center.iter_mut().enumerate() {
            let dual = self.simplex.duals()[index].max(0.0);
            knapsack.values[index] = smoothing * *center + (1.0 - smoothing) * dual;
            knapsack.left[index] = self.problem.item_types[index].count;
            *center += LEARNING * (dual - *center);
        }
        knapsack.update();
    }

    /// Improves some patterns of the basis, a few of them as bins of another type.
    fn add_columns(
        &mut self,
        knapsack: &mut Knapsack<'_>,
        patience: u32,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let mut basis: Vec<&Draft> = self.simplex.solution().map(|(draft, _)| draft).collect();
        let count = (8 + basis.len() / 2).min(basis.len());
        knapsack.random.choose(&mut basis, count);
        let drafts: Vec<Draft> = basis[..count].iter().map(|&draft| draft.clone()).collect();
        for mut draft in drafts {
            if self.supply_rows.len() > 1 && knapsack.random.below(3) == 0 {
                draft = self.retyped(&draft, knapsack.random.below(self.supply_rows.len()));
            }
            knapsack.improve(&mut draft, None, patience);
            let price = self.price_of_bin(draft.bin_type) / self.unit;
            if draft.value(self.simplex.duals()) > GAIN * price + 1e-9 {
                self.add(draft);
            }
            budget.spend(std::mem::take(&mut knapsack.work))?;
        }
        Ok(())
    }

    /// As much of `draft` as fits a bin of this type.
    fn retyped(&self, draft: &Draft, bin_type: usize) -> Draft {
        let mut retyped = Draft::default();
        retyped.clear(self.problem, &self.rules, bin_type);
        (0..draft.shelves.len())
            .for_each(|shelf| retyped.add_shelf(self.problem, draft.entries_on(shelf)));
        retyped
    }

    fn add(&mut self, draft: Draft) {
        let cost = self.rules.bin_types()[draft.bin_type].cost as f64 / self.unit;
        let entries = draft
            .totals()
            .into_iter()
            .map(|(row, copies)| (row, copies as f64));
        let supply = self.supply_rows[draft.bin_type].map(|row| (row, -1.0));
        self.simplex.add_column(draft, cost, entries.chain(supply));
    }
}
