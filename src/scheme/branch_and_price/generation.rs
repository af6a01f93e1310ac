//! Column generation, and the bounds that its prices prove.
//!
//! Prices are smoothed toward the best seen so far, starting from prices in proportion to size.
//! Every set of prices gives a bound for free, from the knapsack's tables. The exact search runs
//! only when it looks like proving the bound that is wanted, and only against the limit needed.

use std::sync::Arc;

use super::master::{Constraint, Master, NEARLY, NEGLIGIBLE, Reason};
use super::pacing::Pacing;
use crate::certificate::{Feature, Leaf};
use crate::effort::{Budget, Exhausted, Halt, Random, work};
use crate::lp::simplex::{COST_TOLERANCE, retain};
use crate::scheme::configuration::Column;
use crate::scheme::enumeration::{ConfigEnumerator, Request};
use crate::scheme::pricing::{Knapsack, Prices, Term, Weights};

/// How far prices are moved toward the best so far: at least, at first and at most. It falls while
/// the best keeps changing, and rises while it holds.
const SMOOTHING: [f64; 3] = [0.5, 0.8, 0.92];
/// The work of an exact search at smoothed prices, at first. One that takes longer would hold up the rounds that
/// may make it needless, so it is given up, and the next gets half as much again.
const FIRST_PATIENCE: u64 = 5 * work::SHORT_SEARCH;
/// A round of swaps ends after the work of so many pivots.
const PIVOTS_PER_SWAP_ROUND: u64 = 100;

/// When to stop. Costs are in steps.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// Bounds up to this are of no interest, so an objective that is no higher is low enough.
    pub known: u64,
    /// Whether to go on from there to the optimum, which is a far better guide to branching.
    pub is_thorough: bool,
    /// A bound of this is high enough.
    pub enough: u64,
    /// Whether bounds must be proved. Otherwise it is enough that one seems to hold.
    pub must_prove: bool,
}

impl Goal {
    /// The optimum, and the proof of any bound above `known`.
    pub fn proof(known: u64, enough: u64) -> Self {
        Self {
            known,
            is_thorough: true,
            enough,
            must_prove: true,
        }
    }
}

/// What finds columns. All programs over one instance share it, as its tables may be large.
pub(super) struct Pricer {
    pub enumerator: Arc<dyn ConfigEnumerator>,
    pub knapsack: Knapsack,
}

/// What every step toward one goal needs.
pub(super) struct Job<'a> {
    pub goal: Goal,
    pub pricer: &'a mut Pricer,
    pub budget: &'a mut Budget,
}

impl Pricer {
    pub fn job<'a>(&'a mut self, goal: Goal, budget: &'a mut Budget) -> Job<'a> {
        let pricer = self;
        Job {
            goal,
            pricer,
            budget,
        }
    }
}

#[derive(Clone)]
pub(super) struct Generator {
    pub master: Master,
    /// The best bound above [`Goal::known`] since this was last taken.
    pub proved: Option<(u64, Leaf)>,
    smoothing: f64,
    /// The prices with the best bound so far, scaled so that no bin is worth more than its price.
    centre: Prices,
    /// The work of the next exact search at smoothed prices.
    patience: u64,
    pacing: Pacing,
    random: Random,
}

impl Generator {
    pub fn new(master: Master) -> Self {
        Self {
            centre: master.prices_by_size(),
            master,
            proved: None,
            smoothing: SMOOTHING[1],
            patience: FIRST_PATIENCE,
            pacing: Pacing::default(),
            random: Random::new(0),
        }
    }

    pub fn add(&mut self, constraint: Constraint) {
        self.master.push_constraint(constraint);
        self.centre.terms.push(0.0);
    }

    /// Keeps the side constraints that `keep` accepts, told whether they are slack.
    pub fn retain(&mut self, keep: impl Fn(&Constraint, bool) -> bool) {
        let mut kept = Vec::new();
        for (index, constraint) in self.master.constraints.iter().enumerate() {
            kept.push(keep(constraint, self.master.is_slack(index)));
            // Without its cut, the centre still holds if each item pays its share of the cut's price.
            if let (false, Term::Multiples(groups, modulus)) = (kept[index], &constraint.0) {
                let share = self.centre.terms[index] / f64::from(*modulus);
                for &group in groups {
                    self.centre.groups[group] = (self.centre.groups[group] + share).max(0.0);
                }
            }
        }
        retain(&mut self.centre.terms, &kept);
        self.master.retain_constraints(&kept);
    }

    /// Adds columns until the goal is met or there are no more, and returns the objective.
    pub fn optimise(&mut self, job: &mut Job) -> Result<f64, Halt> {
        loop {
            self.pose(&mut job.pricer.knapsack);
            let objective = loop {
                job.budget.may_go_on()?;
                let (start, objective) = (job.budget.spent(), self.master.solve(job.budget)?);
                if !self.round(objective, start, job)? {
                    break objective;
                }
            };
            if self.best(job.goal) >= job.goal.enough || !self.require_shelves() {
                return Ok(objective);
            }
        }
    }

    fn pose(&self, knapsack: &mut Knapsack) {
        knapsack.demand.clone_from(&self.master.demand);
        knapsack.terms = Vec::from_iter(self.master.constraints.iter().map(|side| side.0.clone()));
    }

    /// Seeks columns at ever less smoothed prices, in a round that began when `start` was spent.
    /// Returns false if the goal is met or there are none.
    fn round(&mut self, objective: f64, start: u64, job: &mut Job) -> Result<bool, Halt> {
        let goal = job.goal;
        let (duals, is_low) = (self.master.prices(), whole(objective) <= goal.known);
        let wanted = whole(objective).min(goal.enough);
        for (attempt, smoothing) in (0..).zip([self.smoothing, self.smoothing / 2.0, 0.0]) {
            let estimate = self.master.estimate(&self.centre, 1.0);
            let is_optimal = objective <= estimate + NEGLIGIBLE * self.master.scale;
            if is_low && (is_optimal || !goal.is_thorough) {
                return Ok(false);
            }
            let least = level_smoothing(goal.known as f64, estimate, objective);
            let mut prices = duals.clone();
            let share = smoothing.max(if attempt == 0 { least } else { 0.0 });
            prices.blend(&self.centre, share);
            if attempt == 0 && self.try_swaps(&prices, start, job)? {
                return Ok(true);
            }
            let before = job.budget.spent();
            let (columns, ratio) = self.try_prices(&prices, wanted, job)?;
            (self.pacing).note_tables(columns.len(), job.budget.spent() - before);
            let value = self.master.estimate(&prices, ratio);
            let seems_enough = !goal.must_prove && value > goal.enough as f64 - 1.0 + NEARLY;
            let is_met = self.best(goal) >= wanted || seems_enough;
            if is_met && wanted > goal.known {
                return Ok(false);
            }
            match (attempt, value > estimate) {
                (0, true) => self.smoothing = (smoothing - 0.1).max(SMOOTHING[0]),
                (0, false) => self.smoothing += 0.3 * (SMOOTHING[2] - smoothing),
                _ => {}
            }
            if value > estimate {
                prices.scale(1.0 / ratio);
                self.centre = prices;
            }
            if self.add_improving(columns, job.budget)? {
                return Ok(true);
            }
        }
        Ok(goal.must_prove && !is_low && self.prove(job)?)
    }

    /// Adds up to a column for every four rows by swaps, if that is due and no fluid has a price.
    /// Returns whether they are enough for a round, which began when `start` was spent.
    fn try_swaps(&mut self, prices: &Prices, start: u64, job: &mut Job) -> Result<bool, Exhausted> {
        let (knapsack, budget) = (&mut job.pricer.knapsack, &mut *job.budget);
        let (master, before) = (&self.master, budget.spent());
        let is_due = self.pacing.wants_swaps(master.rows(), master.pivot_work());
        if !is_due || prices.fluids.iter().any(|&price| price > 0.0) {
            return Ok(false);
        }
        let used: Vec<&Column> = master.solution().map(|entry| &**entry.0).collect();
        knapsack.price_without_tables(prices);
        let columns = budget.within(PIVOTS_PER_SWAP_ROUND * master.pivot_work(), |budget| {
            knapsack.swaps(&used, master.rows() / 4, &mut self.random, budget)
        });
        let (work, round_work) = (budget.spent() - before, budget.spent() - start);
        let has_paid = self.pacing.note_swaps(columns.len(), work, round_work);
        Ok(self.add_improving(columns, budget)? && has_paid)
    }

    /// The columns that these prices favour, and how many times its price the best bin seems to be
    /// worth. Keeps any bound that they prove, and tries for `wanted`.
    fn try_prices(
        &mut self,
        prices: &Prices,
        wanted: u64,
        job: &mut Job,
    ) -> Result<(Vec<Column>, f64), Halt> {
        let (goal, budget) = (job.goal, &mut *job.budget);
        let knapsack = &mut job.pricer.knapsack;
        knapsack.price(prices, self.master.pivot_work(), budget)?;
        let mut heaviest = knapsack.ceilings();
        let sure = (self.master).estimate(prices, ratio(&heaviest, &knapsack.weights));
        // A whole mix of types may cost up to a step more than the estimate.
        if sure + f64::from(goal.must_prove && self.master.has_costs()) > self.best(goal) as f64 {
            self.record(goal, &knapsack.weights, &heaviest);
        }
        if wanted > goal.known && self.best(goal) >= wanted {
            return Ok((Vec::new(), 1.0));
        }
        let mut columns = Request::ask(knapsack, budget, |request| {
            job.pricer.enumerator.enumerate(request)
        })?;
        budget.spend(0)?;
        for (heaviest, &price) in heaviest.iter_mut().zip(&knapsack.weights.bins) {
            *heaviest = price.min(*heaviest);
        }
        (columns.iter()).for_each(|column| note(&mut heaviest, column, knapsack));
        if goal.must_prove
            && wanted > self.best(goal)
            && let Some(limits) = self.master.limits(prices, &knapsack.weights, wanted)
            && std::iter::zip(&heaviest, &limits).all(|(found, limit)| found <= limit)
            && let Some(column) = self.refute(&limits, self.patience, job)?
        {
            note(&mut heaviest, &column, &job.pricer.knapsack);
            columns.push(column);
        }
        Ok((columns, ratio(&heaviest, &job.pricer.knapsack.weights)))
    }

    /// A bin above the limit of its type, if so much `work` finds one. If there is none, keeps the bound that follows.
    fn refute(
        &mut self,
        limits: &[i64],
        work: u64,
        job: &mut Job,
    ) -> Result<Option<Column>, Exhausted> {
        for (bin_type, &limit) in limits.iter().enumerate() {
            let search = |budget: &mut Budget| job.pricer.knapsack.above(bin_type, limit, budget);
            match job.budget.within(work, search) {
                Ok(None) => continue,
                Ok(column) => return Ok(column),
                Err(Exhausted) => job.budget.spend(0)?,
            }
            self.patience = self.patience.saturating_add(self.patience / 2);
            return Ok(None);
        }
        self.record(job.goal, &job.pricer.knapsack.weights, limits);
        Ok(None)
    }

    /// Returns whether any of `columns` improves the program.
    fn add_improving(
        &mut self,
        mut columns: Vec<Column>,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        columns.retain(|column| self.master.reduced_cost(column) < -2.0 * COST_TOLERANCE);
        let added = columns.len() as u64;
        (columns.into_iter()).for_each(|column| self.master.add(Arc::new(column)));
        budget
            .spend(added * (2 * work::BIN + work::STEP * self.master.constraints.len() as u64))?;
        Ok(added > 0)
    }

    /// Proves the bound that the objective suggests. Returns true if it met a new column instead.
    pub fn prove(&mut self, job: &mut Job) -> Result<bool, Exhausted> {
        let (goal, objective) = (job.goal, self.master.polish(job.budget)?);
        // An objective that is barely above a whole number may really be above it.
        let mut wanted = ((objective * (1.0 - 4.0 * f64::EPSILON)).ceil() as u64).min(goal.enough);
        if wanted <= self.best(goal) {
            return Ok(false);
        }
        self.pose(&mut job.pricer.knapsack);
        let (prices, mut retreat) = (self.master.prices(), 1);
        let pivot_work = self.master.pivot_work();
        job.pricer.knapsack.price(&prices, pivot_work, job.budget)?;
        while wanted > self.best(goal)
            && let Some(limits) = self
                .master
                .limits(&prices, &job.pricer.knapsack.weights, wanted)
            && let Some(column) = self.refute(&limits, u64::MAX, job)?
        {
            if self.add_improving(vec![column], job.budget)? {
                return Ok(true);
            }
            // The objective is above a whole number only by rounding error.
            (wanted, retreat) = (wanted.saturating_sub(retreat), 2 * retreat);
        }
        Ok(false)
    }

    /// Adds the constraints on the fewest shelves that the solution breaks. Returns whether any.
    fn require_shelves(&mut self) -> bool {
        let (instance, before) = (Arc::clone(&self.master.instance), self.master.rows());
        let mut shelves = vec![0.0; instance.classes.len()];
        for (column, bins) in self.master.solution() {
            (column.shares.iter()).for_each(|of| shelves[of.class] += bins * of.shelves as f64);
        }
        for class in (0..shelves.len()).filter(|_| instance.has_class_rules()) {
            let limit = self.master.demand.fewest_shelves(&instance, class);
            let term = Term::Feature(Feature::Shelves { class });
            let fewest = Constraint(term, limit, Reason::FewestShelves);
            if shelves[class] + NEARLY < limit as f64 && !self.master.constraints.contains(&fewest)
            {
                self.add(fewest);
            }
        }
        self.master.rows() > before
    }

    fn best(&self, goal: Goal) -> u64 {
        (self.proved.iter()).fold(goal.known, |best, proved| best.max(proved.0))
    }

    /// Keeps the bound that follows when no bin weighs more than the limit of its type.
    fn record(&mut self, goal: Goal, weights: &Weights, limits: &[i64]) {
        let steps = self.master.bound(weights, limits).min(goal.enough);
        if steps > self.best(goal) {
            self.proved = Some((steps, self.master.leaf(weights, limits)));
        }
    }
}

/// The smoothing at which prices would just refute a cost of `level`, or 0 if none would.
///
/// A bin that gains there can be part of a packing at that cost. So when the best bound is near the
/// level, only bins with next to no waste are generated, and the first round with none is a proof.
/// Further off, this was no quicker.
fn level_smoothing(level: f64, estimate: f64, objective: f64) -> f64 {
    let level = level + (0.1 * (objective - level)).min(NEARLY * NEGLIGIBLE);
    match estimate < level && level < objective && level - estimate < 2.0 * NEARLY {
        true => (objective - level) / (objective - estimate),
        false => 0.0,
    }
}

/// Raises the entry of `heaviest` for the type of `column` to its weight.
fn note(heaviest: &mut [i64], column: &Column, knapsack: &Knapsack) {
    let heaviest = &mut heaviest[column.bin_type()];
    *heaviest = (knapsack.weigh(column) as i64).max(*heaviest);
}

/// The most times its price that a bin weighs, if the heaviest of each type are these.
fn ratio(heaviest: &[i64], weights: &Weights) -> f64 {
    let types = heaviest.iter().zip(&weights.bins);
    let ratios = types.map(|(&heaviest, &price)| heaviest as f64 / price.max(1) as f64);
    ratios.fold(f64::EPSILON, f64::max)
}

/// The fewest steps that an objective allows, give or take the error of floats.
pub(super) fn whole(objective: f64) -> u64 {
    (objective - (1e-8 + 1e-11 * objective).min(1e-6)).ceil() as u64
}
