//! Roundings of one problem, searched by branch-and-price from the coarsest to the finest.

use std::sync::Arc;

use crate::certificate::Search;
use crate::effort::{Budget, Exhausted, Halt};
use crate::problem::{Packing, Problem, Rules};
use crate::scheme::branch_and_price::BranchAndPrice;
use crate::scheme::rounding::{Rounding, round};
use crate::search::{Incumbent, Method, Portfolio};

/// A rounding with no more rows than this is solved without a coarser one first.
const FEW_ROWS: usize = 400;
/// Each coarser rounding has at most one part in so many of the rows.
const COARSENING: usize = 2;
/// The work of rounding, for each item type.
const WORK_PER_ITEM_TYPE: u64 = 40;
/// The work of setting an LP up, for each row.
const WORK_PER_ROW: u64 = 800;

pub(super) struct Roundings<'a> {
    portfolio: &'a Portfolio,
    /// The finest first. The last is being searched.
    roundings: Vec<Rounding>,
    search: Option<BranchAndPrice>,
    /// The latest proof, which may come even of work that was cut short.
    pub proof: Option<Search>,
}

impl<'a> Roundings<'a> {
    /// The rounding for `rules`, then ever coarser ones until one has few rows.
    pub fn new(
        portfolio: &'a Portfolio,
        problem: &Problem,
        rules: &Rules,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let mut roundings = vec![round_within(problem, rules, budget)?];
        if portfolio.method == Method::Auto {
            add_coarser(problem, rules, &mut roundings, budget)?;
        }
        Ok(Self {
            portfolio,
            roundings,
            search: None,
            proof: None,
        })
    }

    pub fn keep_rows_below(&mut self, rows: usize) {
        self.roundings
            .retain(|rounding| rounding.instance().rows() < rows);
    }

    pub fn is_finished(&self) -> bool {
        self.roundings.is_empty()
    }

    /// Does the next piece of work toward ending the run of `incumbent`. It may find a packing that
    /// is cheaper than the best so far, but overflows the rules.
    pub fn step(
        &mut self,
        incumbent: &Incumbent<'_>,
        budget: &mut Budget,
    ) -> Result<Option<Packing>, Halt> {
        let problem = incumbent.problem;
        let seeds = (self.portfolio.method == Method::Auto).then_some(&incumbent.best.packing);
        let Some(search) = self.search(problem, seeds, incumbent, budget)? else {
            return Ok(None);
        };
        let cover = search.step(incumbent.target(), incumbent.ceiling(), budget);
        self.proof = search.take_proof();
        let (Some(cover), Some(rounding)) = (cover?, self.roundings.last()) else {
            return Ok(None);
        };
        let packing = match rounding.instance().cost(&cover) < incumbent.best.cost() {
            true => rounding.restore(problem, &cover, &*self.portfolio.filler, budget)?,
            false => None,
        };
        // Only the finest rounding has packings that are sure to fit.
        if !incumbent.rules.cover(rounding.rules()) {
            self.refine();
        }
        Ok(packing)
    }

    /// Solves only the LP of the next rounding. Returns false if there is none.
    pub fn bound(
        &mut self,
        problem: &Problem,
        incumbent: &Incumbent<'_>,
        budget: &mut Budget,
    ) -> Result<bool, Halt> {
        let Some(search) = self.search(problem, None, incumbent, budget)? else {
            return Ok(false);
        };
        let result = search.bound(incumbent.target(), incumbent.ceiling(), budget);
        self.proof = search.take_proof();
        result?;
        self.refine();
        Ok(true)
    }

    /// The search of the coarsest rounding that is left.
    fn search(
        &mut self,
        problem: &Problem,
        seeds: Option<&Packing>,
        incumbent: &Incumbent<'_>,
        budget: &Budget,
    ) -> Result<Option<&mut BranchAndPrice>, Halt> {
        if let (None, Some(rounding)) = (&self.search, self.roundings.last()) {
            // Setting the LP up cannot be interrupted.
            let rows = rounding.instance().rows() as u64;
            if !budget.affords(WORK_PER_ROW * rows) {
                return Err(Halt::Exhausted);
            }
            let seeds = seeds.map(|packing| rounding.configurations(problem, packing));
            let enumerator = Arc::clone(&self.portfolio.enumerator);
            let mut search =
                BranchAndPrice::new(rounding.instance(), seeds.unwrap_or_default(), enumerator);
            if incumbent.cutoff.is_linked && problem.classes.len() > 1 {
                search.require_visits(problem.classes.len() as u64 + incumbent.cutoff.cost - 1);
            }
            self.search = Some(search);
        }
        Ok(self.search.as_mut())
    }

    fn refine(&mut self) {
        self.search = None;
        self.roundings.pop();
    }
}

fn round_within(
    problem: &Problem,
    rules: &Rules,
    budget: &mut Budget,
) -> Result<Rounding, Exhausted> {
    // A turn is long enough for this unless the run is about to be stopped.
    let work = WORK_PER_ITEM_TYPE * problem.item_types.len() as u64;
    (budget.affords(work) && budget.spend(work).is_ok())
        .then(|| round(problem, rules))
        .ok_or(Exhausted)
}

/// Triples the slack over and over, up to about a tenth of a bin, and keeps what saves many rows.
fn add_coarser(
    problem: &Problem,
    rules: &Rules,
    roundings: &mut Vec<Rounding>,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let (strict, mut rules) = (&problem.rules, rules.clone());
    let mut rows = roundings[0].instance().rows();
    let wider =
        |size: u64, stretched: u64| size + (3 * (stretched - size)).max(size.div_ceil(2048));
    while rows > FEW_ROWS && rules.capacity() - strict.capacity() < strict.capacity() / 25 {
        rules = rules.resized(
            wider(strict.capacity(), rules.capacity()),
            wider(strict.shelf_capacity(), rules.shelf_capacity()),
        );
        let rounding = round_within(problem, &rules, budget)?;
        if rounding.instance().rows() * COARSENING <= rows {
            rows = rounding.instance().rows();
            roundings.push(rounding);
        }
    }
    Ok(())
}
