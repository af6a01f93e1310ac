//! Bounds and packings from the configuration LP in stages.
//!
//! An attempt solves the program with sizes rounded down, for a bound, then with sizes rounded up, and
//! dives. The whole solver packs the last few bins. Each attempt is finer and more patient than the last.

use crate::bounds::{cheap_bound, shelf_counts};
use crate::certificate::ClassProof;
use crate::construct::construct;
use crate::decomposition::{Dive, Generator};
use crate::effort::{Budget, Halt, work};
use crate::problem::{Remainder, Rule};
use crate::search::{Incumbent, Portfolio, Started, Tactic};

/// With fewer item types branch-and-price is quicker: with a tolerance, and without.
const FEWEST_ITEM_TYPES: (usize, usize) = (30, 400);
/// The more item types there are, the likelier it is to end the run. So it gets a usual turn for so many
/// of them, up to a limit, and without a tolerance a third of that.
const ITEM_TYPES_PER_SHARE: u64 = 60;
const MOST_SHARE: u64 = 24;
/// Its turns halve with each dive, and with each attempt after so many. The first few may be too coarse for a dive.
const FREE_ATTEMPTS: u32 = 2;
/// The most rounds for the bound, of which half as many come before the dive. Each attempt adds as many again.
const BOUNDING_ROUNDS: u32 = 40;
/// The most rounds after each step of the first dive, and those that each dive adds. A step taken before the program
/// has settled loses a few tenths of a percent.
const DIVING_ROUNDS: (u32, u32) = (3, 10);
/// The item types that the first attempt leaves to the whole solver, and the work that it gets for them.
const LAST_ITEM_TYPES: usize = 40;
const LAST_WORK: u64 = 4_000_000;

struct Decomposition<'a> {
    portfolio: &'a Portfolio,
    /// The attempts that are over, and those of them that came to a dive.
    attempts: u32,
    dives: u32,
    /// The turns of the first are so many times the usual.
    share: u64,
    phase: Phase<'a>,
}

enum Phase<'a> {
    /// The program is yet to be written.
    Start,
    /// The proofs are those of the classes' least numbers of shelves.
    Bounding(Box<Generator>, Vec<ClassProof>),
    Settling(Box<Dive<'a>>),
    Diving(Box<Dive<'a>>),
}

pub(crate) fn start<'a>(portfolio: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    let (problem, item_types) = (incumbent.problem, incumbent.problem.item_types.len());
    let by_size = (item_types as u64 / ITEM_TYPES_PER_SHARE).clamp(2, MOST_SHARE);
    let (fewest, share) = match problem.rules.cover(&incumbent.coarsest_rules()) {
        false => (FEWEST_ITEM_TYPES.0, by_size),
        true => (FEWEST_ITEM_TYPES.1, (by_size / 3).max(2)),
    };
    let tactic = Decomposition {
        portfolio,
        attempts: 0,
        dives: 0,
        share,
        phase: Phase::Start,
    };
    (item_types >= fewest && Generator::can_take(problem)).then(|| Box::new(tactic) as _)
}

impl<'a> Tactic<'a> for Decomposition<'a> {
    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        while !incumbent.is_done() {
            budget.spend(0)?;
            self.phase = match std::mem::replace(&mut self.phase, Phase::Start) {
                Phase::Start => self.write_program(incumbent, budget)?,
                Phase::Bounding(generator, proofs) => {
                    self.bound(generator, proofs, incumbent, budget)?
                }
                Phase::Settling(dive) => self.settle(dive, incumbent, budget)?,
                Phase::Diving(dive) => self.dive(dive, incumbent, budget)?,
            };
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        let halvings = self.dives.max(self.attempts.saturating_sub(FREE_ATTEMPTS));
        usual.saturating_mul(self.share) >> halvings.min(5)
    }
}

impl<'a> Decomposition<'a> {
    /// Sizes are rounded by one part in so many. That is half the tolerance at first, but no finer than
    /// half a percent, since a coarse program is far quicker and often enough. An item limit multiplies the slots of
    /// the classes, so it starts coarser still.
    fn parts(&self, incumbent: &Incumbent<'a>) -> u64 {
        let (problem, strict) = (incumbent.problem, incumbent.problem.rules.capacity());
        let tolerance = strict / (incumbent.coarsest_rules().capacity() - strict).max(1);
        let attempts = self.attempts.min(4);
        let parts = 2 * tolerance.clamp(25, 1000) * u64::from(1 + attempts);
        let has_layers = problem.rules.has(Rule::ItemLimit) && problem.classes.len() > 1;
        let halvings = u32::from(has_layers) * 2u32.saturating_sub(attempts);
        parts.min(200 * 3u64.pow(attempts)) >> halvings
    }

    /// This attempt gets so many times the rounds of the first.
    fn patience(&self) -> u32 {
        1 + self.attempts.min(16)
    }

    fn write_program(
        &self,
        incumbent: &Incumbent<'a>,
        budget: &mut Budget,
    ) -> Result<Phase<'a>, Halt> {
        let problem = incumbent.problem;
        // Writing it cannot be interrupted.
        let work = 500 * problem.item_types.len() as u64;
        if !budget.on_credit(2 * work, |budget| budget.affords(work)) {
            return Err(Halt::Exhausted);
        }
        budget.overspend(work)?;
        let has_blocks = problem.classes.len() > 1 || problem.rules.has(Rule::Shelves);
        let (shelves, proofs) = shelf_counts(problem, |class| {
            let class = &problem.classes[class];
            (has_blocks && class.volume > problem.shelf_room(class).into())
                .then(|| cheap_bound(&problem.class_on_shelves(class)))
        });
        budget.overspend(2_000 * proofs.len() as u64)?;
        let (parts, start) = (self.parts(incumbent), &incumbent.best.packing);
        let generator = Generator::new(problem, &incumbent.rules, parts, &shelves, start);
        Ok(Phase::Bounding(Box::new(generator), proofs))
    }

    fn bound(
        &self,
        mut generator: Box<Generator>,
        proofs: Vec<ClassProof>,
        incumbent: &mut Incumbent<'a>,
        budget: &mut Budget,
    ) -> Result<Phase<'a>, Halt> {
        generator.round(budget)?;
        let (problem, known) = (incumbent.problem, incumbent.best.bound.cost);
        let rounds = generator.rounds();
        let is_over =
            generator.has_converged(self.patience()) || rounds >= BOUNDING_ROUNDS * self.patience();
        // A bound costs as much as a round, so it is taken often only when it may end the run.
        let may_close = generator.promised_bound() > incumbent.ceiling().saturating_sub(1) as f64;
        let is_due = is_over || rounds.is_multiple_of(if may_close { 2 } else { 16 });
        if is_due
            && generator.estimate() > known as f64
            && let Some(bound) = generator.bound(problem, known, &proofs, budget)?
        {
            incumbent.offer_bound(bound, budget);
        }
        if !is_over || incumbent.is_done() {
            return Ok(Phase::Bounding(generator, proofs));
        }
        let dive = Dive::new(*generator, problem, &incumbent.rules);
        Ok(Phase::Settling(Box::new(dive)))
    }

    fn settle(
        &mut self,
        mut dive: Box<Dive<'a>>,
        incumbent: &Incumbent<'a>,
        budget: &mut Budget,
    ) -> Result<Phase<'a>, Halt> {
        let patience = self.patience();
        let generator = &mut dive.generator;
        generator.round(budget)?;
        if !generator.has_converged(patience) && generator.rounds() < BOUNDING_ROUNDS / 2 * patience
        {
            return Ok(Phase::Settling(dive));
        }
        if generator.promised_bound() > incumbent.best.cost() as f64 {
            self.attempts += 1;
            return Ok(Phase::Start);
        }
        Ok(Phase::Diving(dive))
    }

    fn dive(
        &mut self,
        mut dive: Box<Dive<'a>>,
        incumbent: &mut Incumbent<'a>,
        budget: &mut Budget,
    ) -> Result<Phase<'a>, Halt> {
        let problem = incumbent.problem;
        let rounds = DIVING_ROUNDS.0 + DIVING_ROUNDS.1 * self.dives.min(8);
        if dive.round_counts_up() {
            (0..self.patience()).try_for_each(|_| dive.generator.round(budget))?;
        }
        let has_moved = dive.step(budget)?;
        let counts = &dive.remainder.counts;
        let left = counts.iter().filter(|&&copies| copies > 0).count();
        let is_last =
            left <= (LAST_ITEM_TYPES * self.patience() as usize).min(problem.item_types.len() / 2);
        if is_last {
            let work = LAST_WORK * u64::from(self.patience().pow(2));
            (self.portfolio).complete(&dive.remainder, work, incumbent, budget)?;
        } else {
            construct_rest(&dive.remainder, incumbent, budget);
        }
        if is_last || !has_moved || incumbent.is_done() {
            (self.attempts, self.dives) = (self.attempts + 1, self.dives + 1);
            return Ok(Phase::Start);
        }
        let generator = &mut dive.generator;
        while generator.rounds() < rounds && !generator.has_converged(self.patience()) {
            generator.round(budget)?;
        }
        Ok(Phase::Diving(dive))
    }
}

/// After every step but the last, a construction tries to finish the job.
fn construct_rest(remainder: &Remainder<'_>, incumbent: &mut Incumbent<'_>, budget: &mut Budget) {
    let (rest, fixed) = (remainder.rest(), incumbent.rules.cost(&remainder.fixed));
    let (problem, target) = (&rest.problem, incumbent.target().saturating_sub(fixed));
    let work = work::PASS * problem.item_types.len() as u64;
    let packing = budget.on_credit(work, |budget| {
        construct(problem, &problem.rules, target, budget)
    });
    if fixed.saturating_add(problem.rules.cost(&packing)) < incumbent.best.cost() {
        incumbent.offer_packing(rest.complete(remainder.fixed.clone(), &packing), budget);
    }
}
