//! The heaviest bins under given weights.
//!
//! A depth-first search works on the true sizes, so it is exact at any capacity. It is steered and
//! pruned by tables over sizes rounded down to a grid, whose cost does not depend on the capacity.
//! The grid starts coarse and is refined whenever the search costs more than the tables.

mod kernel;
mod layout;
mod search;
mod shelving;
mod tables;

use std::sync::Arc;

use super::{Column, Configuration, Demand, Prices, Term, Weights};
use crate::budget::{Budget, Exhausted};
use crate::rounding::RoundedInstance;
use layout::Layout;
use search::{Scratch, Search};
use tables::Tables;

/// How many of one round's columns may share a group.
const USES_PER_GROUP: u8 = 2;
/// The most columns in one round.
const FAVOURITES: usize = 64;
/// The work allowed for improving one favourite.
const FAVOURITE_WORK: u64 = 20_000;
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
        self.demand.portion(class, self.instance.capacity)
    }

    /// Sets what may go in a bin, and what prices will be given for.
    pub fn pose(&mut self, demand: &Demand, terms: &[Term]) {
        self.demand.clone_from(demand);
        if self.terms != terms {
            self.terms = terms.to_vec();
        }
    }

    /// Sets the prices. After a failure, they must be set again before any other call.
    pub fn price(&mut self, prices: &Prices, budget: &mut Budget) -> Result<(), Exhausted> {
        self.weights = Weights::new(&self.instance, &self.demand, &self.terms, prices);
        self.layout
            .arrange(&self.instance, &self.demand, &self.terms, &self.weights);
        self.tables.fill(&self.layout, budget)
    }

    /// No bin weighs more than this.
    pub fn ceiling(&self) -> i64 {
        self.tables.ceiling()
    }

    pub fn column(&self, configuration: Configuration) -> Column {
        Column::new(
            &self.instance,
            configuration,
            &self.demand,
            &self.weights.fluids,
        )
    }

    pub fn weigh(&self, column: &Column) -> i128 {
        self.weights
            .of(column, &self.demand, &self.terms, self.instance.capacity)
    }

    /// Adds some bins above `threshold` that overlap little. It may miss them all.
    pub fn favourites(&mut self, threshold: i64, found: &mut Vec<Column>, budget: &mut Budget) {
        let mut search = Search::new(&self.layout, &self.tables, &mut self.scratch);
        let allowance = 2 * self.tables.work() + 4 * FAVOURITE_WORK;
        budget.within(allowance, |budget| {
            for start in search.starts(threshold, budget) {
                if found.len() >= FAVOURITES || budget.spend(0).is_err() {
                    break;
                }
                let best = budget.within(FAVOURITE_WORK, |budget| {
                    search.best_from(start, threshold, budget)
                });
                if let Some(configuration) = best {
                    search.count_uses(USES_PER_GROUP);
                    found.push(Column::new(
                        &self.instance,
                        configuration,
                        &self.demand,
                        &self.weights.fluids,
                    ));
                }
            }
        });
    }

    /// A bin that weighs more than `limit`, or the proof that there is none.
    pub fn above(&mut self, limit: i64, budget: &mut Budget) -> Result<Option<Column>, Exhausted> {
        loop {
            let allowance = if self.tables.can_refine(&self.layout) {
                LEAST_SEARCH_WORK.max(4 * self.tables.work())
            } else {
                u64::MAX
            };
            let mut search = Search::new(&self.layout, &self.tables, &mut self.scratch);
            if let Ok(found) = budget.within(allowance, |budget| search.any_above(limit, budget)) {
                return Ok(found.map(|configuration| self.column(configuration)));
            }
            budget.spend(0)?;
            self.refine();
            self.tables.fill(&self.layout, budget)?;
        }
    }

    /// Makes the tables finer from the next prices on, if they can be.
    pub fn refine(&mut self) -> bool {
        let can = self.tables.can_refine(&self.layout);
        if can {
            self.tables.refine();
        }
        can
    }
}
