//! Cutting one class: into gaps in other bins, whole bins of its own, and as small a rest as can be.

use crate::bounds::on_shelves;
use crate::effort::{Budget, Exhausted, Random};
use crate::primal::bin::Bin;
use crate::primal::refill::Refill;
use crate::problem::{Class, Problem, Rules};

/// A cut is refined by perturbing the values of its items and repacking its bins. That ends when so
/// many perturbations in a row gain nothing. The number doubles with each [`Cutter::try_harder`].
const FIRST_PATIENCE: u32 = 6;
const MOST_PATIENCE: u32 = 400;
/// A perturbation changes the value of each size by up to this share.
const PERTURBATION: f64 = 0.3;

/// Closed bins, and the load of one more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Length {
    pub closed: u64,
    pub open: u64,
}

impl Length {
    pub fn bins(self) -> u64 {
        self.closed + u64::from(self.open > 0)
    }

    pub fn units(self, rules: &Rules) -> u128 {
        u128::from(self.closed) * u128::from(rules.capacity()) + u128::from(self.open)
    }
}

/// One way to spread a class over bins.
#[derive(Clone, Debug)]
pub(super) struct Cut {
    /// What goes in each gap.
    pub tops: Vec<Bin>,
    /// Bins of its own.
    pub whole: Vec<Bin>,
    /// What is left, for a bin that other classes may share.
    pub rest: Bin,
}

impl Cut {
    fn length(&self) -> Length {
        Length {
            closed: self.whole.len() as u64,
            open: self.rest.load,
        }
    }
}

/// Finds the cuts of one class, and remembers them.
pub(super) struct Cutter {
    rules: Rules,
    divisor: u64,
    volume: u128,
    /// The item type of each copy.
    copies: Vec<u32>,
    /// The cuts with one gap that no other beats.
    cuts: Vec<Cut>,
    /// The gaps tried with this patience, and the best length known for each.
    tried: Vec<(u64, Length)>,
    patience: u32,
}

impl Cutter {
    pub fn new(problem: &Problem, class: &Class, rules: &Rules) -> Self {
        let copies = class.item_types.clone().flat_map(|item_type| {
            (0..problem.item_types[item_type].count).map(move |_| item_type as u32)
        });
        Self {
            rules: rules.clone(),
            divisor: class.divisor,
            volume: class.volume,
            copies: copies.collect(),
            cuts: Vec::new(),
            tried: Vec::new(),
            patience: FIRST_PATIENCE,
        }
    }

    /// Forgets what could not be done, and tries harder from now on.
    pub fn try_harder(&mut self) {
        self.tried.clear();
        self.patience = (2 * self.patience).min(MOST_PATIENCE);
    }

    /// The room that the class takes as a fluid by itself.
    pub fn ideal(&self) -> u128 {
        self.as_fluid(0).units(&self.rules)
    }

    /// The length of the class as a fluid, less `topped` of its volume.
    pub fn as_fluid(&self, topped: u64) -> Length {
        let (volume, full) = (
            self.volume.saturating_sub(topped.into()),
            self.carried(self.rules.capacity()).max(1),
        );
        let (closed, rest) = match u64::try_from(volume) {
            Ok(volume) => (volume / full, volume % full),
            Err(_) => (
                (volume / u128::from(full)) as u64,
                (volume % u128::from(full)) as u64,
            ),
        };
        Length {
            closed,
            open: rest + rest.div_ceil(self.rules.shelf_capacity().max(1)) * self.divisor,
        }
    }

    /// The volume that `gap` takes as a fluid, once `topped` has gone elsewhere.
    pub fn top_up(&self, gap: u64, topped: u64) -> u64 {
        (self.volume.min(u64::MAX.into()) as u64 - topped).min(self.carried(gap))
    }

    /// The room that is spared when `topped` of its volume goes elsewhere.
    pub fn spared(&self, topped: u64) -> f64 {
        topped as f64 * self.rules.capacity() as f64
            / self.carried(self.rules.capacity()).max(1) as f64
    }

    /// An optimistic guess at the length of the cut for `gap`. It is exact once that cut was made.
    pub fn estimate(&self, gap: u64) -> Length {
        // A smaller gap is no better, and a larger one seldom gains more than its extra room.
        let limit = |&(tried, length): &(u64, Length)| Length {
            open: length
                .open
                .saturating_sub(gap.saturating_sub(tried).saturating_mul(2)),
            closed: length.closed,
        };
        let near = self
            .tried
            .iter()
            .filter(|entry| entry.0 >= gap || entry.1.open / 2 > gap - entry.0);
        let guess = near
            .map(limit)
            .fold(self.as_fluid(self.carried(gap)), Length::max);
        self.best(gap)
            .map_or(guess, |cut| self.cuts[cut].length().min(guess))
    }

    /// The best cut known for `gap`, after trying for one if it may not be the best.
    pub fn cut(
        &mut self,
        problem: &Problem,
        gap: u64,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<&Cut, Exhausted> {
        if self
            .best(gap)
            .is_none_or(|cut| self.cuts[cut].length() > self.estimate(gap))
        {
            let new = self.fill(problem, &[gap], random, budget)?;
            let beats =
                |a: &Cut, b: &Cut| a.tops[0].load <= b.tops[0].load && a.length() <= b.length();
            if !self.cuts.iter().any(|old| beats(old, &new)) {
                self.cuts.retain(|old| !beats(&new, old));
                self.cuts.push(new);
            }
            self.tried
                .extend(self.best(gap).map(|cut| (gap, self.cuts[cut].length())));
        }
        Ok(&self.cuts[self.best(gap).unwrap_or(0)])
    }

    /// Fills `gaps` and as few whole bins as leave a rest that fits one more.
    pub fn fill(
        &self,
        problem: &Problem,
        gaps: &[u64],
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<Cut, Exhausted> {
        let ideal = self.as_fluid(
            gaps.iter()
                .fold(0, |sum: u64, &gap| sum.saturating_add(self.carried(gap))),
        );
        let rooms = gaps
            .iter()
            .copied()
            .chain((0..ideal.closed).map(|_| self.rules.capacity()));
        let bins = rooms
            .map(|room| Bin::with_room(room, &self.rules))
            .collect();
        let mut refinement = Refinement {
            problem,
            refill: Refill::new(problem, &self.rules),
            values: vec![0.0; problem.item_types.len()],
            bins,
            pool: self.copies.clone(),
        };
        loop {
            refinement.shrink_pool(self.patience, ideal.open, random, budget)?;
            let mut rest = Bin::default();
            refinement
                .refill
                .saturate(&mut rest, &mut refinement.pool, &refinement.values, random);
            if refinement.pool.is_empty() {
                let whole = refinement.bins.split_off(gaps.len());
                refinement.bins.iter_mut().for_each(Bin::release);
                return Ok(Cut {
                    tops: refinement.bins,
                    whole,
                    rest,
                });
            }
            refinement.bins.push(rest);
        }
    }

    fn best(&self, gap: u64) -> Option<usize> {
        let fitting = (0..self.cuts.len()).filter(|&cut| self.cuts[cut].tops[0].load <= gap);
        fitting.min_by_key(|&cut| self.cuts[cut].length())
    }

    /// The most volume in `room`, beside the divisors.
    fn carried(&self, room: u64) -> u64 {
        on_shelves(room, self.rules.shelf_capacity(), self.divisor)
    }
}

/// The bins of a cut in the making, and the items of its class that are left for the rest.
struct Refinement<'a> {
    problem: &'a Problem,
    refill: Refill<'a>,
    values: Vec<f64>,
    bins: Vec<Bin>,
    pool: Vec<u32>,
}

impl Refinement<'_> {
    /// Perturbs and repacks the bins until the pool is down to `goal`, or `patience` tries in a row fail.
    fn shrink_pool(
        &mut self,
        patience: u32,
        goal: u64,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        self.set_values(0.0, random);
        self.settle(random, budget)?;
        let (mut best, mut failures) = (
            (self.pool_volume(), self.bins.clone(), self.pool.clone()),
            0,
        );
        while failures < patience && best.0 > (goal - goal.min(self.divisor())).into() {
            self.set_values(PERTURBATION, random);
            self.sweep(random, budget)?;
            self.set_values(0.0, random);
            self.settle(random, budget)?;
            failures += 1;
            if self.pool_volume() < best.0 {
                (best, failures) = (
                    (self.pool_volume(), self.bins.clone(), self.pool.clone()),
                    0,
                );
            }
        }
        (_, self.bins, self.pool) = best;
        Ok(())
    }

    fn divisor(&self) -> u64 {
        self.pool.first().map_or(0, |&item_type| {
            self.problem.classes[self.problem.item_types[item_type as usize].class as usize].divisor
        })
    }

    /// Size, times up to 1 + `noise`. The convex part leaves the small items to the pool.
    fn set_values(&mut self, noise: f64, random: &mut Random) {
        let placed = self
            .bins
            .iter()
            .flat_map(|bin| &bin.pieces)
            .map(|piece| piece.item_type);
        for item_type in placed.chain(self.pool.iter().copied()) {
            let share = (self.problem.item_types[item_type as usize].size as f64 + 0.01)
                / self.refill.rules.capacity() as f64;
            self.values[item_type as usize] = share * (1.0 + 1e-4 * share + noise * random.unit());
        }
    }

    fn settle(&mut self, random: &mut Random, budget: &mut Budget) -> Result<(), Exhausted> {
        loop {
            let before = self.pool_volume();
            self.sweep(random, budget)?;
            if self.pool_volume() >= before {
                return Ok(());
            }
        }
    }

    fn sweep(&mut self, random: &mut Random, budget: &mut Budget) -> Result<(), Exhausted> {
        let first = random.below(self.bins.len());
        let (later, earlier) = self.bins.split_at_mut(first);
        earlier.iter_mut().chain(later).try_for_each(|bin| {
            budget.spend(
                self.refill
                    .improve(bin, &mut self.pool, &self.values, random),
            )
        })
    }

    fn pool_volume(&self) -> u128 {
        self.pool
            .iter()
            .map(|&item_type| u128::from(self.problem.item_types[item_type as usize].size))
            .sum()
    }
}
