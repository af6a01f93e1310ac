//! What column generation asks at a set of prices: some heavy bins, or the proof that there are none.

use std::sync::Arc;

use super::grid::Tuner;
use super::layout::{EmptyBin, Layout};
use super::prices::{Prices, Term, Weights};
use super::search::Search;
use super::swaps::Swaps;
use super::tables::Tables;
use super::toll;
use crate::effort::{Budget, Exhausted, Random, work};
use crate::scheme::configuration::{Column, Configuration, Demand, RoundedInstance};

/// A bin is offered to the program if it gains this much on its price. That is far below the simplex's tolerance,
/// since smoothed prices show only a small part of what a bin gains.
const LEAST_GAIN: f64 = 1e-12;
/// How many of one round's columns may share a group. More would be much alike.
const USES_PER_GROUP: u8 = 2;
/// The most columns that the tables give in one round.
const FAVOURITES: usize = 64;
/// The work that the search for one of them gets, however cheap the tables are.
const FAVOURITE_WORK: u64 = 20_000;

pub(crate) struct Knapsack {
    pub instance: Arc<RoundedInstance>,
    /// What may go in a bin, and what prices are given for.
    pub demand: Demand,
    pub terms: Vec<Term>,
    /// The latest prices as whole numbers, and the weight of a price of 1.
    pub weights: Weights,
    pub unit: f64,
    pub(super) layout: Layout,
    tables: Tables,
    tuner: Tuner,
}

impl Knapsack {
    pub fn new(instance: Arc<RoundedInstance>) -> Self {
        Self {
            demand: Demand::of(&instance),
            terms: Vec::new(),
            weights: Weights::default(),
            unit: 1.0,
            layout: Layout::default(),
            tables: Tables::default(),
            tuner: Tuner::new(&instance),
            instance,
        }
    }

    /// Sets the prices and fills the tables. After a failure, only prices may be set. A pivot of the
    /// program that they come from costs `pivot_work`.
    pub fn price(
        &mut self,
        prices: &Prices,
        pivot_work: u64,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let Tables { grid, work, .. } = self.tables;
        let can_refine = self.can_refine(budget);
        (self.tuner).review(&self.layout, grid, work, pivot_work, can_refine);
        self.price_without_tables(prices);
        if self.layout.places < u64::MAX && self.tuner.grid(&self.layout).places == 0 {
            toll::charge(&mut self.layout);
            budget.spend(toll::TANGENTS * work::STEP * self.layout.groups.len() as u64)?;
        }
        budget.spend(work::STEP * self.instance.groups.len() as u64)?;
        self.fill_tables(budget)
    }

    /// Sets the prices for weighing columns and for [`swaps`](Self::swaps), but for no search.
    pub fn price_without_tables(&mut self, prices: &Prices) {
        (self.weights, self.unit) = prices.weights(&self.instance, &self.demand, &self.terms);
        self.layout = Layout::new(&self.instance, &self.demand, &self.terms, &self.weights);
    }

    fn fill_tables(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        (self.tables).fill(self.tuner.grid(&self.layout), &self.layout, budget)
    }

    /// Tables of twice the entries get half of the memory at most.
    fn can_refine(&self, budget: &Budget) -> bool {
        let tables = &self.tables;
        2 * tables.entries() * size_of::<i64>() <= budget.memory() / 2
            && (self.tuner).can_refine(&self.layout, tables.grid, tables.entries(), tables.work)
    }

    /// A bin of this type is of use to the program if it weighs more than this.
    pub fn threshold(&self, bin_type: usize) -> i64 {
        self.weights.bins[bin_type] + (LEAST_GAIN * self.unit) as i64
    }

    fn thresholds(&self) -> Vec<i64> {
        Vec::from_iter((0..self.layout.bins.len()).map(|bin_type| self.threshold(bin_type)))
    }

    /// For each bin type: no bin of it weighs more than this.
    pub fn ceilings(&self) -> Vec<i64> {
        let ceiling = |bin: &EmptyBin| {
            let line = (self.tables).onward(bin.classes.start, bin.slots, self.layout.places);
            let empty = bin.weight + self.layout.refund(self.layout.places);
            (empty + line[self.tables.grid.cells(bin.capacity)]).max(0)
        };
        self.layout.bins.iter().map(ceiling).collect()
    }

    /// What a bin of this type weighs with nothing in it.
    pub fn empty_weight(&self, bin_type: usize) -> i64 {
        self.layout.bins[bin_type].weight
    }

    pub fn column(&self, bin: Configuration, reserves: &[(usize, u64)]) -> Column {
        (self.demand).column(&self.instance, bin, reserves, &self.weights.fluids)
    }

    /// What `column` weighs, counting no more of anything than is wanted.
    pub fn weigh(&self, column: &Column) -> i128 {
        let (weights, demand, mut sum) = (&self.weights, &self.demand, 0);
        let product = |weight: i64, count: u64| i128::from(weight) * i128::from(count);
        for &(group, copies) in &column.groups {
            sum += product(weights.groups[group], copies.min(demand.groups[group]));
        }
        for share in column.shares.iter().filter(|share| share.fluid > 0) {
            let portion = demand.portion(share.class);
            sum += product(weights.fluids[share.class], share.fluid.min(portion))
                / i128::from(portion.max(1));
        }
        let terms = self.terms.iter().zip(&weights.terms);
        for (term, &weight) in terms.filter(|term| *term.1 != 0) {
            sum += product(weight, term.of(column));
        }
        sum
    }

    /// Up to `most` bins above their thresholds that overlap little, found by small changes to
    /// `columns`. Fluid is left out of account.
    pub fn swaps(
        &self,
        columns: &[&Column],
        most: usize,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Vec<Column> {
        let (thresholds, mut found) = (self.thresholds(), Vec::new());
        let mut accept = |configuration| {
            let column = self.column(configuration, &[]);
            let is_heavy = self.weigh(&column) > thresholds[column.bin_type()].into();
            found.extend(is_heavy.then_some(column));
            is_heavy
        };
        let mut swaps = Swaps::new(&self.layout, self.instance.groups.len(), USES_PER_GROUP);
        swaps.search(columns, &thresholds, most, random, budget, &mut accept);
        found
    }

    /// Adds some bins above their thresholds that overlap little. It may miss them all.
    pub fn favourites(&mut self, found: &mut Vec<Column>, budget: &mut Budget) {
        let thresholds = self.thresholds();
        for bin_type in (0..thresholds.len()).filter(|&t| self.empty_weight(t) > thresholds[t]) {
            found.push(self.column(Configuration::new().with_bin_type(bin_type), &[]));
        }
        let mut search = Search::new(&self.layout, &self.tables, USES_PER_GROUP);
        let work = budget.within(self.search_allowance(), |budget| {
            let starts = search.starts(&thresholds, budget);
            let (listed, work) = (budget.spent(), FAVOURITE_WORK.max(self.tables.work / 2));
            for start in starts {
                if found.len() >= FAVOURITES || budget.spend(0).is_err() {
                    break;
                }
                let best = budget.within(work, |budget| search.best_from(start, budget));
                found.extend(best.map(|(bin, reserves)| self.column(bin, &reserves)));
            }
            budget.spent() - listed
        });
        // Finer tables would not save the work of walking straight to each bin.
        self.tuner.search_work += work.saturating_sub(found.len() as u64 * 4 * work::BIN);
    }

    /// The work after which a search is taken to need finer tables.
    fn search_allowance(&self) -> u64 {
        4 * (self.tables.work + FAVOURITE_WORK)
    }

    /// A bin of this type that weighs more than `limit`, or the proof that there is none.
    pub fn above(
        &mut self,
        bin_type: usize,
        limit: i64,
        budget: &mut Budget,
    ) -> Result<Option<Column>, Exhausted> {
        loop {
            let allowance = match self.can_refine(budget) {
                true => self.search_allowance(),
                false => u64::MAX,
            };
            let (mut search, before) = (Search::new(&self.layout, &self.tables, 1), budget.spent());
            let found = budget.within(allowance, |budget| search.above(bin_type, limit, budget));
            if let Ok(found) = found {
                self.tuner.search_work += budget.spent() - before;
                return Ok(found.map(|(bin, reserves)| self.column(bin, &reserves)));
            }
            budget.spend(0)?;
            self.tuner.refine(&self.layout, self.tables.grid);
            if self.tuner.grid(&self.layout).places > 0 {
                toll::set(&mut self.layout, 0);
            }
            self.fill_tables(budget)?;
        }
    }
}
