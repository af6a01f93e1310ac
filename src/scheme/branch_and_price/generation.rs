//! Column generation, and the bounds that its prices prove.
//!
//! Prices are smoothed toward the best seen so far, starting from prices in proportion to size.
//! Every set of prices gives a bound for free, from the knapsack's tables. The exact search runs
//! only when it looks like proving the bound that is wanted, and only against the limit needed.

use std::sync::Arc;

use super::master::{Constraint, Master, Reason};
use super::pacing::Pacing;
use crate::certificate::{Feature, Leaf};
use crate::effort::{Budget, Halt, Random};
use crate::lp::simplex::{COST_TOLERANCE, retain};
use crate::scheme::configuration::Column;
use crate::scheme::enumeration::{ConfigEnumerator, ask};
use crate::scheme::pricing::{Knapsack, Prices, Term, Weights};

/// How far prices are moved toward the best so far: at first, at least and at most. It falls while
/// the best keeps changing, and rises while it holds.
const FIRST_SMOOTHING: f64 = 0.8;
const LEAST_SMOOTHING: f64 = 0.5;
const MOST_SMOOTHING: f64 = 0.92;
/// Once the best bound is this near the cost to refute, prices are smoothed until they would prove
/// no more than the margin above that cost. Further off, doing so was no quicker.
const NEAR_LEVEL: f64 = 0.02;
const LEVEL_MARGIN: f64 = 1e-5;
/// Smaller programs are priced by tables alone.
const FEWEST_ROWS_FOR_SWAPS: usize = 60;
/// A round of swaps ends at one column for so many rows, or after the work of so many pivots.
const ROWS_PER_SWAP: usize = 4;
const PIVOTS_PER_SWAP_ROUND: u64 = 100;
/// An objective this part of a bin above its bound is as good as optimal.
const NEAR_OPTIMUM: f64 = 1e-3;

/// A lenient bound gives up no more than this share of the gap, nor than this share of a bin plus this
/// share of the objective.
const LENIENCE_IN_GAP: f64 = 0.1;
const LENIENCE_IN_BINS: f64 = 0.02;
const LENIENCE_IN_COST: f64 = 5e-4;

/// `(size, price)` by falling size. An item is worth the price of the largest size that it reaches.
pub(crate) type SizePrices = Vec<(u64, f64)>;

/// When to stop. Costs are in steps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Aim {
    /// The objective is low enough at this.
    pub settle: f64,
    /// Whether to go on from there to the optimum, which is a far better guide to branching.
    pub is_thorough: bool,
    /// Bounds up to this are of no interest.
    pub known: u64,
    /// A bound of this is high enough.
    pub enough: u64,
    /// Whether bounds must be proved. Otherwise it is enough that one seems to hold.
    pub prove: bool,
}

/// What finds columns. All programs over one instance share it, as its tables may be large.
pub(super) struct Pricer {
    pub enumerator: Arc<dyn ConfigEnumerator>,
    pub knapsack: Knapsack,
}

#[derive(Clone)]
pub(super) struct Generator {
    pub master: Master,
    /// The best bound above `Aim::known` since this was last taken.
    pub proved: Option<(u64, Leaf)>,
    /// Whether a bound a little below the objective will do, which saves the long tail of rounds.
    is_lenient: bool,
    smoothing: f64,
    /// The prices with the best bound so far, scaled so that no bin is worth more than its price.
    centre: Prices,
    pacing: Pacing,
    random: Random,
}

impl Generator {
    pub fn new(master: Master) -> Self {
        let instance = &master.instance;
        let bins = master.bin_prices();
        let rates = bins.iter().zip(instance.rules.bin_types());
        let rates = rates.map(|(price, own)| price / own.capacity as f64);
        let cheapest_rate = rates.fold(f64::MAX, f64::min);
        let share = |size: u64, class: usize| {
            let per_shelf =
                instance.classes[class].divisor as f64 / instance.shelf_room(class).max(1) as f64;
            size as f64 * (1.0 + per_shelf) * cheapest_rate
        };
        let portions = (0..instance.classes.len())
            .map(|c| share(master.demand.portion(c, instance.capacity()), c));
        let centre = Prices {
            groups: instance
                .groups
                .iter()
                .map(|group| share(group.size, group.class))
                .collect(),
            fluids: portions.collect(),
            terms: vec![0.0; master.constraints().len()],
            bins,
        };
        Self {
            master,
            proved: None,
            is_lenient: false,
            smoothing: FIRST_SMOOTHING,
            centre,
            pacing: Pacing::default(),
            random: Random::new(0),
        }
    }

    /// The best prices of a program with one class, unless it has fluid.
    pub fn size_prices(&self) -> Option<SizePrices> {
        let instance = &self.master.instance;
        let sizes = instance.groups.iter().map(|group| group.size);
        (instance.rows() == instance.groups.len() && self.centre.bins == self.master.bin_prices())
            .then(|| sizes.zip(self.centre.groups.iter().copied()).collect())
    }

    /// Smooths toward `prices` from now on, if they bound better. They must hold for any bin here.
    pub fn consider(&mut self, prices: &SizePrices) {
        let price = |size: u64| {
            prices
                .get(prices.partition_point(|entry| entry.0 > size))
                .map_or(0.0, |entry| entry.1)
        };
        let centre = Prices {
            groups: self
                .master
                .instance
                .groups
                .iter()
                .map(|group| price(group.size))
                .collect(),
            fluids: vec![0.0; self.centre.fluids.len()],
            terms: vec![0.0; self.centre.terms.len()],
            bins: self.master.bin_prices(),
        };
        if self.master.estimate(&centre, 1.0) > self.master.estimate(&self.centre, 1.0) {
            (self.centre, self.smoothing) = (centre, MOST_SMOOTHING);
        }
    }

    /// Keeps the side constraints that `keep` accepts, told whether they are slack, and adds `new`.
    pub fn constrain(&mut self, keep: impl Fn(&Constraint, bool) -> bool, new: Vec<Constraint>) {
        let constraints = self.master.constraints().iter().enumerate();
        let keep: Vec<bool> = constraints
            .map(|(index, old)| keep(old, self.master.is_slack(index)))
            .collect();
        let terms = self.master.constraints().iter().zip(&self.centre.terms);
        for ((dropped, price), _) in terms.zip(&keep).filter(|entry| !entry.1) {
            // Without its cut, the centre still holds if each item pays its share of the cut's price.
            let (groups, share) = match &dropped.term {
                Term::Pairs(groups) => (groups, price / 2.0),
                Term::Multiples(groups, modulus) => (groups, price / f64::from(*modulus)),
                _ => continue,
            };
            for &group in groups {
                self.centre.groups[group] = (self.centre.groups[group] + share).max(0.0);
            }
        }
        retain(&mut self.centre.terms, &keep);
        self.master.constrain(&keep, new);
        self.centre
            .terms
            .resize(self.master.constraints().len(), 0.0);
    }

    /// Adds columns until `aim` is met or there are no more, and returns the objective.
    pub fn optimise(
        &mut self,
        aim: Aim,
        pricer: &mut Pricer,
        budget: &mut Budget,
    ) -> Result<f64, Halt> {
        loop {
            let objective = self.generate(aim, pricer, budget)?;
            if self.best(aim) >= aim.enough || !self.require_shelves() {
                return Ok(objective);
            }
        }
    }

    /// As [`optimise`](Self::optimise), for a program that will be split on bin types anyway.
    pub fn optimise_roughly(
        &mut self,
        aim: Aim,
        pricer: &mut Pricer,
        budget: &mut Budget,
    ) -> Result<f64, Halt> {
        self.is_lenient = self.master.has_costs();
        let objective = self.optimise(aim, pricer, budget);
        self.is_lenient = false;
        objective
    }

    /// The bound that is worth proving at this objective.
    fn wanted(&self, objective: f64, aim: Aim) -> u64 {
        let gap = (aim.enough as f64 - 1.0 - objective).max(0.0);
        let most = LENIENCE_IN_BINS * self.master.scale + LENIENCE_IN_COST * objective;
        let given_up = if self.is_lenient {
            most.min(LENIENCE_IN_GAP * gap)
        } else {
            0.0
        };
        whole(objective - given_up).min(aim.enough)
    }

    /// Scales the centre down if it claims more than the objective. Pricing then missed its heaviest
    /// bins, and no true prices would ever seem better.
    fn correct_centre(&mut self, objective: f64) {
        if self.master.estimate(&self.centre, 1.0) > objective + NEAR_OPTIMUM * self.master.scale {
            self.centre
                .scale(1.0 / self.master.ratio_in_use(&self.centre));
        }
    }

    fn generate(
        &mut self,
        aim: Aim,
        pricer: &mut Pricer,
        budget: &mut Budget,
    ) -> Result<f64, Halt> {
        self.pose(pricer);
        'rounds: loop {
            budget.may_go_on()?;
            let start = budget.spent();
            let objective = self.master.solve(budget)?;
            let duals = self.master.prices();
            self.correct_centre(objective);

            for (attempt, smoothing) in [self.smoothing, self.smoothing / 2.0, 0.0]
                .into_iter()
                .enumerate()
            {
                let estimate = self.master.estimate(&self.centre, 1.0);
                if objective <= aim.settle + slack(objective)
                    && (!aim.is_thorough
                        || objective <= estimate + NEAR_OPTIMUM * self.master.scale)
                {
                    return Ok(objective);
                }
                let mut prices = duals.clone();
                let least = level_smoothing(aim.settle, estimate, objective);
                if attempt == 0 {
                    prices.blend(&self.centre, smoothing.max(least));
                    if self.try_swaps(&prices, start, pricer, budget)? {
                        continue 'rounds;
                    }
                } else {
                    prices.blend(&self.centre, smoothing);
                }
                let before = budget.spent();
                let (offers, ratio) = self.try_prices(&prices, objective, aim, pricer, budget)?;
                (self.pacing).note_tables(offers.len(), budget.spent() - before);
                let wanted = self.wanted(objective, aim);
                if self.is_lenient && aim.known >= wanted {
                    return Ok(objective);
                }
                let value = self.master.estimate(&prices, ratio);
                if wanted > aim.known
                    && (self.best(aim) >= wanted
                        || (!aim.prove && value > aim.enough as f64 - 1.0 + 0.01))
                {
                    return Ok(objective);
                }
                if attempt == 0 {
                    self.smoothing = if value > estimate {
                        (smoothing - 0.1).max(LEAST_SMOOTHING)
                    } else {
                        smoothing + 0.3 * (MOST_SMOOTHING - smoothing)
                    };
                }
                if value > estimate {
                    prices.scale(1.0 / ratio);
                    self.centre = prices;
                }
                if self.add_improving(offers, budget)? {
                    continue 'rounds;
                }
            }
            if !aim.prove
                || objective <= aim.settle + slack(objective)
                || !self.prove(aim, pricer, budget)?
            {
                return Ok(objective);
            }
        }
    }

    fn pose(&self, pricer: &mut Pricer) {
        let terms: Vec<Term> = self
            .master
            .constraints()
            .iter()
            .map(|constraint| constraint.term.clone())
            .collect();
        pricer.knapsack.pose(&self.master.demand, &terms);
    }

    /// Adds columns by local search, if that is due. Returns whether they are enough for a round,
    /// which began when `start` was spent.
    fn try_swaps(
        &mut self,
        prices: &Prices,
        start: u64,
        pricer: &mut Pricer,
        budget: &mut Budget,
    ) -> Result<bool, Halt> {
        let (master, before) = (&self.master, budget.spent());
        if master.rows() < FEWEST_ROWS_FOR_SWAPS || !self.pacing.wants_search(master.pivot_work()) {
            return Ok(false);
        }
        let columns: Vec<&Column> = master.solution().map(|entry| &**entry.0).collect();
        let most = master.rows() / ROWS_PER_SWAP;
        let offers = budget.within(PIVOTS_PER_SWAP_ROUND * master.pivot_work(), |budget| {
            (pricer.knapsack).swaps(prices, &columns, most, &mut self.random, budget)
        });
        let (work, round_work) = (budget.spent() - before, budget.spent() - start);
        let has_paid = self.pacing.note_search(offers.len(), work, round_work);
        Ok(self.add_improving(offers, budget)? && has_paid)
    }

    /// The columns that these prices favour, and how many times its price the best bin seems to be
    /// worth. Keeps any bound that they prove.
    fn try_prices(
        &mut self,
        prices: &Prices,
        objective: f64,
        aim: Aim,
        pricer: &mut Pricer,
        budget: &mut Budget,
    ) -> Result<(Vec<Column>, f64), Halt> {
        let knapsack = &mut pricer.knapsack;
        knapsack.price(prices, self.master.pivot_work(), budget)?;
        let (total, mut heaviest) = (self.master.total(knapsack.weights()), knapsack.ceilings());
        let sure = self
            .master
            .estimate(prices, ratio(&heaviest, knapsack.weights()));
        // A whole mix of types may cost more than the estimate.
        let margin = if aim.prove && self.master.has_costs() {
            1.0
        } else {
            0.0
        };
        if sure + margin > self.best(aim) as f64 {
            self.record(aim, knapsack.weights(), total, &heaviest);
        }
        let wanted = self.wanted(objective, aim);
        if wanted > aim.known && self.best(aim) >= wanted {
            return Ok((Vec::new(), 1.0));
        }
        let mut offers = ask(&*pricer.enumerator, knapsack, budget)?;
        budget.spend(0)?;
        for (heaviest, &price) in heaviest.iter_mut().zip(&knapsack.weights().bins) {
            *heaviest = price.min(*heaviest);
        }
        let note = |heaviest: &mut [i64], column: &Column, weight: i128| {
            heaviest[column.bin_type()] = heaviest[column.bin_type()].max(weight as i64);
        };
        offers
            .iter()
            .for_each(|column| note(&mut heaviest, column, knapsack.weigh(column)));
        let limits = (aim.prove && wanted > self.best(aim))
            .then(|| self.master.limits(prices, total, wanted));
        let is_plausible = |limits: &Vec<i64>| heaviest.iter().zip(limits).all(|(a, b)| a <= b);
        if let Some(limits) = limits.flatten().filter(is_plausible) {
            match knapsack.above(&limits, budget)? {
                None => self.record(aim, knapsack.weights(), total, &limits),
                Some(column) => {
                    note(&mut heaviest, &column, knapsack.weigh(&column));
                    offers.push(column);
                }
            }
        }
        Ok((offers, ratio(&heaviest, knapsack.weights())))
    }

    /// Returns whether any of `offers` improves the program.
    fn add_improving(
        &mut self,
        mut offers: Vec<Column>,
        budget: &mut Budget,
    ) -> Result<bool, Halt> {
        offers.retain(|column| self.master.reduced_cost(column) < -2.0 * COST_TOLERANCE);
        let (found, work) = (
            !offers.is_empty(),
            offers.len() * (500 + 20 * self.master.constraints().len()),
        );
        offers
            .into_iter()
            .for_each(|column| self.master.add(Arc::new(column)));
        budget.spend(work as u64)?;
        Ok(found)
    }

    /// Proves the bound that the objective suggests. Returns true if it met a new column instead.
    pub fn prove(
        &mut self,
        aim: Aim,
        pricer: &mut Pricer,
        budget: &mut Budget,
    ) -> Result<bool, Halt> {
        let objective = self.master.polish(budget)?;
        // An objective that is barely above a whole number may really be above it.
        let mut wanted = ((objective * (1.0 - 4.0 * f64::EPSILON)).ceil() as u64).min(aim.enough);
        if wanted <= self.best(aim) {
            return Ok(false);
        }
        self.pose(pricer);
        let knapsack = &mut pricer.knapsack;
        let prices = self.master.prices();
        knapsack.price(&prices, self.master.pivot_work(), budget)?;
        let (total, mut retreat) = (self.master.total(knapsack.weights()), 1);
        while let Some(limits) = self
            .master
            .limits(&prices, total, wanted)
            .filter(|_| wanted > self.best(aim))
        {
            let Some(column) = knapsack.above(&limits, budget)? else {
                self.record(aim, knapsack.weights(), total, &limits);
                break;
            };
            if self.add_improving(vec![column], budget)? {
                return Ok(true);
            }
            // The objective is above a whole number only by rounding error.
            (wanted, retreat) = (wanted.saturating_sub(retreat), 2 * retreat);
        }
        Ok(false)
    }

    /// Adds the constraints on the fewest shelves that the solution breaks. Returns whether any.
    fn require_shelves(&mut self) -> bool {
        let (instance, demand) = (&self.master.instance, &self.master.demand);
        if !instance.has_class_rules() {
            return false;
        }
        let mut shelves = vec![0.0; instance.classes.len()];
        for (column, bins) in self.master.solution() {
            column
                .shares
                .iter()
                .for_each(|share| shelves[share.class] += bins * share.shelves as f64);
        }
        let mut new = Vec::new();
        for (class, &have) in shelves.iter().enumerate() {
            let limit = demand.fewest_shelves(instance, class);
            let constraint = Constraint {
                term: Term::Feature(Feature::Shelves { class }),
                limit,
                reason: Reason::FewestShelves,
            };
            if have < limit as f64 - 0.01 && !self.master.constraints().contains(&constraint) {
                new.push(constraint);
            }
        }
        let is_any = !new.is_empty();
        self.constrain(|_, _| true, new);
        is_any
    }

    fn best(&self, aim: Aim) -> u64 {
        self.proved
            .as_ref()
            .map_or(aim.known, |proved| proved.0.max(aim.known))
    }

    /// Keeps the bound that follows when no bin weighs more than the limit of its type.
    fn record(&mut self, aim: Aim, weights: &Weights, total: i128, limits: &[i64]) {
        let steps = self.master.bound(total, limits).min(aim.enough);
        if steps > self.best(aim) {
            self.proved = Some((steps, self.master.leaf(weights, limits)));
        }
    }
}

/// The smoothing at which prices would just refute a cost of `level`, or 0 if none would.
///
/// A bin that gains there can be part of a packing at that cost. So when the best bound is near the
/// level, only bins with next to no waste are generated, and the first round with none is a proof.
fn level_smoothing(level: f64, estimate: f64, objective: f64) -> f64 {
    let level = level + LEVEL_MARGIN.min(0.1 * (objective - level));
    match estimate < level && level < objective && level - estimate < NEAR_LEVEL {
        true => (objective - level) / (objective - estimate),
        false => 0.0,
    }
}

/// The most times its price that a bin weighs, if the heaviest of each type are these.
fn ratio(heaviest: &[i64], weights: &Weights) -> f64 {
    let ratio = |(&heaviest, &price): (&i64, &i64)| heaviest as f64 / price.max(1) as f64;
    heaviest
        .iter()
        .zip(&weights.bins)
        .map(ratio)
        .fold(f64::EPSILON, f64::max)
}

/// An objective that is so little above a whole number is taken for that number.
pub(super) fn slack(objective: f64) -> f64 {
    (1e-8 + 1e-11 * objective).min(1e-6)
}

/// The fewest steps that an objective allows.
pub(super) fn whole(objective: f64) -> u64 {
    (objective - slack(objective)).ceil() as u64
}
