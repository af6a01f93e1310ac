//! Roundings of one problem, searched by branch-and-price from the coarsest to the finest.

use std::sync::Arc;

use crate::certificate::Search;
use crate::effort::{Budget, Exhausted, Halt};
use crate::problem::{Packing, Problem, Rules};
use crate::scheme::branch_and_price::{BranchAndPrice, SizePrices};
use crate::scheme::rounding::{Rounding, round};
use crate::solver::incumbent::Incumbent;
use crate::solver::{Method, Solver};

/// A rounding with no more rows than this is solved without a coarser one first.
const FEW_ROWS: usize = 400;
/// Each coarser rounding has at most one part in so many of the rows.
const COARSENING: usize = 2;
/// The work of rounding, for each item type.
const WORK_PER_ITEM_TYPE: u64 = 40;
/// The work of setting an LP up, for each row.
const WORK_PER_ROW: u64 = 800;

pub(super) struct Roundings<'a> {
    solver: &'a Solver,
    /// The finest first. The last is being searched.
    roundings: Vec<Rounding>,
    search: Option<BranchAndPrice>,
    /// The latest proof, which may come even of work that was cut short.
    pub proof: Option<Search>,
    /// Those of the latest LP that was solved, if there is one class.
    pub size_prices: Option<SizePrices>,
}

pub(super) enum Gain {
    /// It is cheaper than the best so far, but may overflow the rules.
    Packing(Packing),
    Nothing,
    Finished,
}

impl<'a> Roundings<'a> {
    /// The rounding for `rules`, then ever coarser ones until one has few rows.
    pub fn new(
        solver: &'a Solver,
        problem: &Problem,
        rules: &Rules,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let mut roundings = vec![round_within(problem, rules, budget)?];
        if solver.method == Method::Auto {
            prefer_exact(problem, &mut roundings[0], budget)?;
            add_coarser(problem, rules, &mut roundings, budget)?;
        }
        Ok(Self {
            solver,
            roundings,
            search: None,
            proof: None,
            size_prices: None,
        })
    }

    pub fn keep_rows_below(&mut self, rows: usize) {
        self.roundings
            .retain(|rounding| rounding.instance().rows() < rows);
    }

    /// Does the next piece of work toward ending the run of `incumbent`.
    pub fn step(
        &mut self,
        problem: &Problem,
        seeds: Option<&Packing>,
        incumbent: &Incumbent<'_>,
        budget: &mut Budget,
    ) -> Result<Gain, Halt> {
        let Some(search) = self.search(problem, seeds, incumbent, budget)? else {
            return Ok(Gain::Finished);
        };
        let cover = search.step(incumbent.target(), incumbent.ceiling(), budget);
        self.collect(problem, cover.is_ok());
        let (Some(cover), Some(rounding)) = (cover?, self.roundings.last()) else {
            return Ok(Gain::Nothing);
        };
        let packing = match rounding.instance().cost(&cover) < incumbent.best.cost() {
            true => rounding.restore(problem, &cover, &*self.solver.filler, budget)?,
            false => None,
        };
        // Only the finest rounding has packings that are sure to fit.
        if !incumbent.rules.cover(rounding.rules()) {
            self.refine();
        }
        Ok(packing.map_or(Gain::Nothing, Gain::Packing))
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
        self.collect(problem, result.is_ok());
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
            let enumerator = Arc::clone(&self.solver.enumerator);
            let mut search =
                BranchAndPrice::new(rounding.instance(), seeds.unwrap_or_default(), enumerator);
            if incumbent.cutoff.is_linked && problem.classes.len() > 1 {
                search.require_visits(problem.classes.len() as u64 + incumbent.cutoff.cost - 1);
            }
            self.search = Some(search);
        }
        if let (Some(search), Some(prices)) = (&mut self.search, &incumbent.size_prices) {
            search.consider(prices);
        }
        Ok(self.search.as_mut())
    }

    /// Takes what the search has learnt.
    fn collect(&mut self, problem: &Problem, is_solved: bool) {
        if let Some(search) = &mut self.search {
            self.proof = search.take_proof();
            if is_solved && problem.classes.len() == 1 {
                self.size_prices = search.size_prices();
            }
        }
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

/// Undoes a rounding that saves hardly a row, since it only weakens the bounds.
fn prefer_exact(
    problem: &Problem,
    rounding: &mut Rounding,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let (rows, item_types) = (rounding.instance().rows(), problem.item_types.len());
    let has_fluid = rounding.instance().groups().len() < rows;
    if !problem.rules.cover(rounding.rules())
        && !has_fluid
        && item_types <= FEW_ROWS.min(rows + rows / 4)
    {
        *rounding = round_within(problem, &problem.rules, budget)?;
    }
    Ok(())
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
    let wider = |own: u64, stretched: u64| own + (3 * (stretched - own)).max(own.div_ceil(2048));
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
