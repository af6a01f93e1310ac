//! Column generation, and the bounds that its prices prove.
//!
//! Prices are smoothed toward the best seen so far, starting from prices in proportion to size.
//! Every set of prices gives a bound for free, from the knapsack's tables. The exact search runs
//! only when the program is solved, and only against the limit that the bound needs.

use std::sync::Arc;

use super::Halt;
use super::master::{Constraint, Master, Reason};
use crate::budget::Budget;
use crate::certificate::{Cut, Feature, Leaf};
use crate::enumeration::{ConfigEnumerator, Knapsack, Prices, Request, Term};
use crate::simplex::COST_TOLERANCE;

/// How far prices are moved toward the best so far, on each try to find a column.
const SMOOTHING: [f64; 3] = [0.7, 0.3, 0.0];
/// An objective this close above a whole number is taken for that number.
const SLACK: f64 = 1e-6;

/// When to stop.
#[derive(Clone, Copy, Debug)]
pub(super) struct Aim {
    /// The objective is low enough at this.
    pub settle: f64,
    /// Bounds up to this are of no interest.
    pub known: u64,
    /// A bound of this is high enough.
    pub enough: u64,
    /// Whether to search exactly for the bound when the enumerator has no more columns.
    pub prove: bool,
}

#[derive(Clone)]
pub(super) struct Generator {
    pub master: Master,
    /// The best bound above `Aim::known` since this was last taken.
    pub proved: Option<(u64, Leaf)>,
    enumerator: Arc<dyn ConfigEnumerator>,
    knapsack: Knapsack,
    /// The prices with the best bound so far, scaled so that no bin is worth more than 1.
    centre: Prices,
}

impl Generator {
    pub fn new(master: Master, enumerator: Arc<dyn ConfigEnumerator>) -> Self {
        let instance = &master.instance;
        let share = |size: u64, class: usize| {
            let per_shelf =
                instance.classes[class].divisor as f64 / instance.shelf_room(class).max(1) as f64;
            size as f64 * (1.0 + per_shelf) / instance.capacity as f64
        };
        let portions = (0..instance.classes.len())
            .map(|c| share(master.demand.portion(c, instance.capacity), c));
        let centre = Prices {
            groups: instance
                .groups
                .iter()
                .map(|group| share(group.size, group.class))
                .collect(),
            fluids: portions.collect(),
            terms: Vec::new(),
        };
        Self {
            knapsack: Knapsack::new(Arc::clone(instance)),
            master,
            proved: None,
            enumerator,
            centre,
        }
    }

    /// Replaces the side constraints.
    pub fn constrain(&mut self, constraints: Vec<Constraint>) {
        let old = self.master.constraints();
        let price = |new| {
            old.iter()
                .position(|old| old == new)
                .and_then(|at| self.centre.terms.get(at))
        };
        self.centre.terms = constraints
            .iter()
            .map(|new| price(new).copied().unwrap_or(0.0))
            .collect();
        self.master.rebuild(constraints);
    }

    /// Adds columns until `aim` is met or there are no more, and returns the objective.
    pub fn optimise(&mut self, aim: Aim, budget: &mut Budget) -> Result<f64, Halt> {
        loop {
            let objective = self.generate(aim, budget)?;
            if self.best(aim) >= aim.enough || !self.require_shelves() {
                return Ok(objective);
            }
        }
    }

    fn generate(&mut self, aim: Aim, budget: &mut Budget) -> Result<f64, Halt> {
        let terms: Vec<Term> = self
            .master
            .constraints()
            .iter()
            .map(|c| c.term.clone())
            .collect();
        self.knapsack.pose(&self.master.demand, &terms);
        self.centre.terms.resize(terms.len(), 0.0);
        let mut centre_value = 0.0;
        'rounds: loop {
            let objective = self.master.solve(budget)?;
            if objective <= aim.settle + SLACK {
                return Ok(objective);
            }
            let duals = self.master.prices();
            for smoothing in SMOOTHING {
                let mut prices = duals.clone();
                prices.blend(&self.centre, smoothing);
                self.knapsack.price(&prices, budget)?;
                let (total, ceiling) = (self.total(), self.knapsack.ceiling().max(1));
                self.record(aim, total, ceiling);
                if self.best(aim) >= aim.enough
                    || (aim.prove
                        && self.best(aim) > aim.known
                        && self.best(aim) >= whole(objective))
                {
                    return Ok(objective);
                }
                centre_value = self.value(&self.centre).max(centre_value);
                if total as f64 / ceiling as f64 > centre_value {
                    centre_value = total as f64 / ceiling as f64;
                    prices.scale(self.knapsack.weights().unit / ceiling as f64);
                    self.centre = prices;
                }
                if self.add_offers(budget)? {
                    continue 'rounds;
                }
            }
            if !aim.prove || !self.prove(aim, budget)? {
                return Ok(objective);
            }
        }
    }

    /// Asks the enumerator for columns. Returns whether any of them improves the program.
    fn add_offers(&mut self, budget: &mut Budget) -> Result<bool, Halt> {
        let threshold = (self.knapsack.weights().unit * (1.0 + 10.0 * COST_TOLERANCE)) as i64;
        let mut offers = Request::ask(&*self.enumerator, &mut self.knapsack, threshold, budget)?;
        offers.retain(|column| self.master.reduced_cost(column) < -10.0 * COST_TOLERANCE);
        let (found, work) = (
            !offers.is_empty(),
            offers.len() * (300 + 2 * self.master.rows()),
        );
        offers
            .into_iter()
            .for_each(|column| self.master.add(Arc::new(column)));
        budget.spend(work as u64)?;
        Ok(found)
    }

    /// Proves the bound that the objective suggests. Returns true if it met a new column instead.
    fn prove(&mut self, aim: Aim, budget: &mut Budget) -> Result<bool, Halt> {
        let mut wanted = whole(self.master.polish(budget)?).min(aim.enough);
        if wanted <= self.best(aim).max(1) {
            return Ok(false);
        }
        self.knapsack.price(&self.master.prices(), budget)?;
        let (total, mut retreat) = (self.total(), 1);
        while wanted > self.best(aim).max(1) && total > 0 {
            let limit = ((total - 1) / i128::from(wanted - 1)).min(1 << 61) as i64 - self.margin();
            match self.knapsack.above(limit.max(0), budget)? {
                None => {
                    self.record(aim, total, limit.max(1));
                    break;
                }
                Some(column) if self.master.reduced_cost(&column) < -2.0 * COST_TOLERANCE => {
                    self.master.add(Arc::new(column));
                    return Ok(true);
                }
                // The objective is above a whole number only by rounding error.
                Some(_) => (wanted, retreat) = (wanted.saturating_sub(retreat), 2 * retreat),
            }
        }
        Ok(false)
    }

    /// Adds the constraints on the fewest shelves that the solution breaks. Returns whether any.
    fn require_shelves(&mut self) -> bool {
        let (instance, demand) = (&self.master.instance, &self.master.demand);
        if instance.shelf_size.is_none() && instance.max_classes.is_none() {
            return false;
        }
        let mut shelves = vec![0.0; instance.classes.len()];
        for (column, bins) in self.master.solution() {
            column
                .shares
                .iter()
                .for_each(|share| shelves[share.class] += bins * share.shelves as f64);
        }
        let mut constraints = self.master.constraints().to_vec();
        for (class, &have) in shelves.iter().enumerate() {
            let limit = demand.fewest_shelves(instance, class);
            let term = Term::Feature(Feature::Shelves { class });
            let constraint = Constraint {
                term,
                limit,
                reason: Reason::FewestShelves,
            };
            if have < limit as f64 - 0.01 && !constraints.contains(&constraint) {
                constraints.push(constraint);
            }
        }
        let added = constraints.len() > self.master.constraints().len();
        if added {
            self.constrain(constraints);
        }
        added
    }

    fn best(&self, aim: Aim) -> u64 {
        self.proved
            .as_ref()
            .map_or(aim.known, |proved| proved.0.max(aim.known))
    }

    /// A checker may round each class's fluid up in another order than we do.
    fn margin(&self) -> i64 {
        self.master
            .demand
            .fluids
            .iter()
            .filter(|&&fluid| fluid > 0)
            .count() as i64
    }

    /// Keeps the bound that follows when no bin weighs more than `heaviest`.
    fn record(&mut self, aim: Aim, total: i128, heaviest: i64) {
        let bins = (total.max(0) as u128).div_ceil((heaviest + self.margin()) as u128);
        let bins = bins.min(aim.enough.into()) as u64;
        if bins > self.best(aim) {
            self.proved = Some((bins, self.leaf()));
        }
    }

    /// What every packing under the constraints weighs at least.
    fn total(&self) -> i128 {
        let (weights, demand) = (self.knapsack.weights(), &self.master.demand);
        let product = |weight: i64, count: u64| i128::from(weight) * i128::from(count);
        let groups = weights
            .groups
            .iter()
            .zip(&demand.groups)
            .map(|(&weight, &count)| product(weight, count));
        let terms = weights
            .terms
            .iter()
            .zip(self.master.constraints())
            .map(|(&weight, c)| product(weight, c.limit));
        let fluids = weights.fluids.iter().zip(&demand.fluids).enumerate().map(
            |(class, (&weight, &fluid))| {
                let portion = u128::from(self.knapsack.portion(class).max(1));
                (weight as u128 * (fluid / portion) + weight as u128 * (fluid % portion) / portion)
                    as i128
            },
        );
        groups.chain(terms).chain(fluids).sum()
    }

    /// The same for prices.
    fn value(&self, prices: &Prices) -> f64 {
        let demand = &self.master.demand;
        let groups = prices
            .groups
            .iter()
            .zip(&demand.groups)
            .map(|(price, &count)| price * count as f64);
        let terms = prices
            .terms
            .iter()
            .zip(self.master.constraints())
            .map(|(price, c)| price * c.limit as f64);
        let fluids = prices.fluids.iter().zip(&demand.fluids).enumerate();
        let fluids = fluids.map(|(class, (price, &fluid))| {
            price * fluid as f64 / self.knapsack.portion(class).max(1) as f64
        });
        groups.chain(terms).chain(fluids).sum()
    }

    fn leaf(&self) -> Leaf {
        let weights = self.knapsack.weights();
        let mut leaf = Leaf {
            rows: weights
                .groups
                .iter()
                .map(|weight| weight.unsigned_abs())
                .collect(),
            fluids: weights
                .fluids
                .iter()
                .map(|weight| weight.unsigned_abs())
                .collect(),
            shelves: vec![0; weights.fluids.len()],
            ..Leaf::default()
        };
        for (constraint, weight) in self.master.constraints().iter().zip(&weights.terms) {
            let weight = weight.unsigned_abs();
            match (constraint.reason, &constraint.term) {
                (Reason::FewestShelves, Term::Feature(Feature::Shelves { class })) => {
                    leaf.shelves[*class] += weight
                }
                (_, Term::Pairs(rows)) => leaf.cuts.extend((weight > 0).then(|| Cut {
                    rows: rows.clone(),
                    weight,
                })),
                _ => leaf.splits.push(weight),
            }
        }
        for list in [
            &mut leaf.rows,
            &mut leaf.fluids,
            &mut leaf.shelves,
            &mut leaf.splits,
        ] {
            list.truncate(
                list.iter()
                    .rposition(|&weight| weight > 0)
                    .map_or(0, |last| last + 1),
            );
            list.shrink_to_fit();
        }
        leaf
    }
}

/// The fewest bins that an objective allows.
pub(super) fn whole(objective: f64) -> u64 {
    (objective - SLACK).ceil() as u64
}
