//! The approximation scheme: round, search the rounded instance, restore.

use crate::certificate::{Bound, Proof};
use crate::effort::{Budget, Exhausted, Halt, work};
use crate::error::Error;
use crate::problem::{Problem, Rules};
use crate::scheme::branch_and_price::BranchAndPrice;
use crate::scheme::configuration::RoundedInstance;
use crate::scheme::rounding::{Rounding, round};
use crate::search::{Incumbent, Method, Portfolio, Started, Tactic};

/// Setting the program up looks at every bin type for every row. This many take a few tenths of a second.
const MOST_TYPES_TIMES_ROWS: u64 = 1 << 25;
/// The longer a run has lasted, the likelier it needs the scheme. Once the usual turn is this long, it gets so many.
const LONG_TURN: u64 = 10_000_000;
const LONG_SHARE: u64 = 3;

pub(crate) struct Scheme<'a> {
    portfolio: &'a Portfolio,
    rounding: Option<Rounding>,
    search: Option<BranchAndPrice>,
}

pub(crate) fn start<'a>(portfolio: &'a Portfolio, _: &Incumbent<'a>) -> Started<'a> {
    Some(Box::new(Scheme::new(portfolio)))
}

impl<'a> Scheme<'a> {
    pub fn new(portfolio: &'a Portfolio) -> Self {
        Self {
            portfolio,
            rounding: None,
            search: None,
        }
    }
}

/// The problem may move between turns, but must not change.
impl<'p> Tactic<'p> for Scheme<'_> {
    fn advance(&mut self, incumbent: &mut Incumbent<'p>, budget: &mut Budget) -> Result<(), Halt> {
        let (problem, portfolio) = (incumbent.problem, self.portfolio);
        let rounding = match &mut self.rounding {
            Some(rounding) => rounding,
            none => none.insert(round_within(problem, &incumbent.rules, budget)?),
        };
        let search = match &mut self.search {
            Some(search) => search,
            none => {
                afford_program(&rounding.instance, budget)?;
                let seeds = match portfolio.method {
                    Method::Auto => rounding.configurations(problem, &incumbent.best.packing),
                    Method::Scheme => Vec::new(),
                };
                let (instance, enumerator) =
                    (rounding.instance.clone(), portfolio.enumerator.clone());
                let search = none.insert(BranchAndPrice::new(instance, seeds, enumerator));
                if incumbent.cutoff.is_linked && problem.classes.len() > 1 {
                    search.require_visits(problem.classes.len() as u64 + incumbent.cutoff.cost - 1);
                }
                search
            }
        };
        while !incumbent.is_done() {
            let cover = search.step(incumbent.levels(), budget);
            if let Some(search) = search.take_proof() {
                let (cost, proof) = (search.bins, Proof::Search(search));
                incumbent.offer_bound(Bound { cost, proof }, budget);
            }
            if let Some(cover) = cover?
                && rounding.instance.cost(&cover) < incumbent.best.cost()
                && let Some(packing) =
                    rounding.restore(problem, &cover, &*portfolio.filler, budget)?
            {
                incumbent.offer_packing(packing, budget);
            }
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        usual.saturating_mul(if usual > LONG_TURN { LONG_SHARE } else { 1 })
    }
}

/// Rounding cannot be interrupted. A turn is long enough for it unless the run is about to be stopped.
pub(super) fn round_within(
    problem: &Problem,
    rules: &Rules,
    budget: &mut Budget,
) -> Result<Rounding, Exhausted> {
    let work = 2 * work::STEP * problem.item_types.len() as u64;
    let is_afforded = budget.affords(work) && budget.spend(work).is_ok();
    is_afforded.then(|| round(problem, rules)).ok_or(Exhausted)
}

/// Fails unless the turn is long enough to set the LP up, which cannot be interrupted.
pub(super) fn afford_program(instance: &RoundedInstance, budget: &Budget) -> Result<(), Halt> {
    let (rows, types) = (instance.rows() as u64, instance.bin_types().len() as u64);
    let pairs = (types - 1) * (rows + types);
    if pairs > MOST_TYPES_TIMES_ROWS {
        let what = "the number of bin types times the rows of the linear program";
        let (value, limit) = (pairs.into(), MOST_TYPES_TIMES_ROWS.into());
        return Err(Error::TooLarge { what, value, limit }.into());
    }
    let work = work::ROW * rows + work::LOOKUP * pairs;
    budget.affords(work).then_some(()).ok_or(Halt::Exhausted)
}
