//! The heaviest bins under given weights.
//!
//! A depth-first search works on the true sizes, so it is exact at any capacity. It is steered and
//! pruned by tables over sizes rounded down to a grid, whose cost does not depend on the capacity.
//! The grid starts coarse and is refined whenever the search costs more than the tables.

mod kernel;
mod layout;
mod pairs;
mod prices;
mod search;
mod shelf_tables;
mod shelving;
mod swaps;
mod tables;
#[cfg(test)]
mod tests;
mod toll;

use std::sync::Arc;

use crate::effort::{Budget, Exhausted, Random};
use crate::scheme::configuration::{Column, Configuration, Demand, RoundedInstance};
use layout::Layout;
pub(crate) use prices::{Prices, Term, Weights};
use search::{Scratch, Search};
use swaps::Swaps;
use tables::Tables;

/// How many of one round's columns may share a group.
const USES_PER_GROUP: u8 = 2;
/// The most columns in one round.
const FAVOURITES: usize = 64;
/// The work allowed for improving one favourite.
const FAVOURITE_WORK: u64 = 20_000;
/// The work of walking straight to a favourite, which finer tables would not save.
const DIRECT_WORK: u64 = 1_000;
/// The work of a set of prices for each group, wanted or not.
const GROUP_WORK: u64 = 25;
/// The sets of prices between two reviews of the grid.
const BALANCE_INTERVAL: u64 = 3;
/// The grid is refined when searching costs so many times the tables, and coarsened when the tables
/// cost so many times the searching.
const REFINE_AT: u64 = 2;
const COARSEN_AT: u64 = 3;
/// The most reviews that must agree before the grid is coarsened.
const MOST_PATIENCE: u32 = 64;
const SCAN_DISCOUNT: u64 = 3;
/// The least work that an exact search gets before the grid is refined.
const LEAST_SEARCH_WORK: u64 = 100_000;

#[derive(Clone)]
pub(crate) struct Knapsack {
    instance: Arc<RoundedInstance>,
    demand: Demand,
    terms: Vec<Term>,
    weights: Weights,
    layout: Layout,
    tables: Tables,
    scratch: Scratch,
    /// The prices set since the grid was last reviewed, and the work of searching at them.
    searches: (u64, u64),
    /// The reviews in a row that have found the tables too fine, and how many it takes to coarsen
    /// them. That grows whenever a coarsening is undone: an exact grid makes the search look idle.
    idle_reviews: u32,
    patience: u32,
    has_coarsened: bool,
}

impl Knapsack {
    pub fn new(instance: Arc<RoundedInstance>) -> Self {
        Self {
            demand: Demand::of(&instance),
            terms: Vec::new(),
            weights: Weights::default(),
            layout: Layout::default(),
            tables: Tables::new(&instance),
            scratch: Scratch::default(),
            searches: (0, 0),
            idle_reviews: 0,
            patience: 1,
            has_coarsened: false,
            instance,
        }
    }

    pub fn instance(&self) -> &RoundedInstance {
        &self.instance
    }

    pub fn weights(&self) -> &Weights {
        &self.weights
    }

    pub fn portion(&self, class: usize) -> u64 {
        self.demand.portion(class, self.instance.capacity())
    }

    /// Sets what may go in a bin, and what prices will be given for.
    pub fn pose(&mut self, demand: &Demand, terms: &[Term]) {
        self.demand.clone_from(demand);
        if self.terms != terms {
            self.terms = terms.to_vec();
        }
    }

    /// Sets the prices. After a failure, they must be set again before any other call. A pivot of
    /// the program that they come from costs `pivot_work`.
    pub fn price(
        &mut self,
        prices: &Prices,
        pivot_work: u64,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        self.balance(pivot_work);
        self.arrange(prices);
        budget.spend(GROUP_WORK * self.instance.groups.len() as u64)?;
        self.tables.fill(&self.layout, budget)
    }

    fn arrange(&mut self, prices: &Prices) {
        self.weights = Weights::new(&self.instance, &self.demand, &self.terms, prices);
        self.layout
            .arrange(&self.instance, &self.demand, &self.terms, &self.weights);
    }

    /// Up to `most` bins above their thresholds that overlap little, found without tables by small
    /// changes to `columns`. There are none while fluid has a price. Prices must be set again
    /// before any other call.
    pub fn swaps(
        &mut self,
        prices: &Prices,
        columns: &[&Column],
        most: usize,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Vec<Column> {
        if prices.fluids.iter().any(|&price| price > 0.0) {
            return Vec::new();
        }
        self.arrange(prices);
        let (thresholds, mut found) = (self.thresholds(), Vec::new());
        let accept = |configuration| {
            let column = self.column(configuration, &[]);
            let is_heavy = self.weigh(&column) > thresholds[column.bin_type()].into();
            found.extend(is_heavy.then_some(column));
            is_heavy
        };
        Swaps::new(&self.layout, self.instance.groups.len(), USES_PER_GROUP).search(
            columns,
            &thresholds,
            most,
            random,
            budget,
            accept,
        );
        found
    }

    fn thresholds(&self) -> Vec<i64> {
        let bin_types = 0..self.layout.bins.len();
        bin_types.map(|own| self.weights.threshold(own)).collect()
    }

    /// Finer tables cost more and make the search cost less, so the two are kept about equal.
    fn balance(&mut self, pivot_work: u64) {
        self.searches.0 += 1;
        if self.searches.0 > BALANCE_INTERVAL {
            let (search, tables) = (self.searches.1 / BALANCE_INTERVAL, self.tables.work());
            // A look-up in separate tables is a scan, so a finer grid slows the search as well.
            let search = if self.tables.separate {
                search / SCAN_DISCOUNT
            } else {
                search
            };
            let is_futile = self.scratch.is_held_up_by_shelves();
            if is_futile && !self.tables.sees_shelves {
                self.tables.sees_shelves = true;
            } else if search > REFINE_AT * tables
                && !is_futile
                && self.tables.can_refine(&self.layout)
            {
                self.refine();
            } else if (is_futile || COARSEN_AT * search < tables) && tables > pivot_work {
                self.idle_reviews += 1;
                if is_futile || self.idle_reviews >= self.patience {
                    self.tables.coarsen();
                    (self.idle_reviews, self.has_coarsened) = (0, true);
                }
            } else {
                self.idle_reviews = 0;
            }
            self.searches = (1, 0);
        }
    }

    fn refine(&mut self) {
        self.tables.refine();
        if std::mem::take(&mut self.has_coarsened) {
            self.patience = MOST_PATIENCE.min(4 * self.patience);
        }
        self.idle_reviews = 0;
    }

    /// For each bin type: no bin of it weighs more than this.
    pub fn ceilings(&self) -> Vec<i64> {
        let (tables, items) = (&self.tables, self.layout.items);
        let ceiling = |bin: &layout::Bin| {
            let slots = if bin.is_reserved {
                1
            } else {
                self.layout.slots
            };
            let contents = tables.onward(bin.parts.start, slots, items)[tables.cells(bin.capacity)];
            (bin.weight + contents + tables.refund(items)).max(0)
        };
        self.layout.bins.iter().map(ceiling).collect()
    }

    /// What a bin of this type weighs with nothing in it.
    pub fn empty_weight(&self, bin_type: usize) -> i64 {
        self.layout.bins[bin_type].weight
    }

    pub fn column(&self, configuration: Configuration, reserves: &[(usize, u64)]) -> Column {
        Column::new(
            &self.instance,
            configuration,
            reserves,
            &self.demand,
            &self.weights.fluids,
        )
    }

    pub fn weigh(&self, column: &Column) -> i128 {
        self.weights
            .of(column, &self.demand, &self.terms, self.instance.capacity())
    }

    /// Adds some bins above their thresholds that overlap little. It may miss them all.
    pub fn favourites(&mut self, found: &mut Vec<Column>, budget: &mut Budget) {
        let bin_types = 0..self.layout.bins.len();
        let thresholds = self.thresholds();
        let empty = bin_types.filter(|&own| self.empty_weight(own) > thresholds[own]);
        found.extend(empty.map(|own| self.column(Configuration::new().with_bin_type(own), &[])));
        let mut search = Search::new(&self.layout, &self.tables, &mut self.scratch);
        budget.within(4 * (self.tables.work() + FAVOURITE_WORK), |budget| {
            let starts = search.starts(&thresholds, budget);
            let listed = budget.spent();
            for start in starts {
                if found.len() >= FAVOURITES || budget.spend(0).is_err() {
                    break;
                }
                let best = budget.within(FAVOURITE_WORK.max(self.tables.work() / 2), |budget| {
                    search.best_from(start, budget)
                });
                if let Some((configuration, reserves)) = best {
                    search.count_uses(USES_PER_GROUP);
                    found.push(Column::new(
                        &self.instance,
                        configuration,
                        &reserves,
                        &self.demand,
                        &self.weights.fluids,
                    ));
                }
            }
            self.searches.1 +=
                (budget.spent() - listed).saturating_sub(found.len() as u64 * DIRECT_WORK);
        });
    }

    /// A bin that weighs more than the limit of its type, or the proof that there is none.
    pub fn above(
        &mut self,
        limits: &[i64],
        budget: &mut Budget,
    ) -> Result<Option<Column>, Exhausted> {
        for (bin_type, &limit) in limits.iter().enumerate() {
            if let Some(column) = self.above_in(bin_type, limit, budget)? {
                return Ok(Some(column));
            }
        }
        Ok(None)
    }

    fn above_in(
        &mut self,
        bin_type: usize,
        limit: i64,
        budget: &mut Budget,
    ) -> Result<Option<Column>, Exhausted> {
        let mut is_futile = false;
        loop {
            let allowance = if !is_futile && self.tables.can_refine(&self.layout) {
                LEAST_SEARCH_WORK.max(4 * self.tables.work())
            } else {
                u64::MAX
            };
            let mut search = Search::new(&self.layout, &self.tables, &mut self.scratch);
            let before = budget.spent();
            if let Ok(found) = budget.within(allowance, |budget| {
                search.any_above(bin_type, limit, budget)
            }) {
                self.searches.1 += budget.spent() - before;
                return Ok(
                    found.map(|(configuration, reserves)| self.column(configuration, &reserves))
                );
            }
            budget.spend(0)?;
            is_futile = self.scratch.is_held_up_by_shelves();
            if is_futile && !self.tables.sees_shelves {
                (self.tables.sees_shelves, is_futile) = (true, false);
            } else if !is_futile {
                self.refine();
            }
            self.tables.fill(&self.layout, budget)?;
        }
    }
}
