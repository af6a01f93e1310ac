//! A search for the instance on which a heuristic is furthest from the optimum.
//!
//! It edits a packing, not an instance: the items always fit the bins they were planted in, so a
//! step needs no solver and costs about one call of the heuristic. A count of bins alone gives
//! nothing to climb, so the score also has the volume that the heuristic leaves outside its fullest
//! bins. A step is kept if it is no worse than the score some steps ago (late acceptance).

use std::collections::BinaryHeap;
use std::fmt;

use fastrand::Rng;
use num_rational::Ratio;

use super::claim::DEFAULT_WORK;
use super::moves::neighbour;
use super::report::{outlay, report};
use super::{Packing, PlantedInstances};
use crate::error::Error;
use crate::model::{Instance, Tolerance};
use crate::search::Cutoff;
use crate::solver::Solver;
use crate::verify::Rejection;

/// Steps for each planted bin before starting afresh.
const STEPS_PER_BIN: u64 = 500;
/// One step in this many goes to a new instance. A climb keeps its capacity and rules, and a few
/// climbs alone would see too few of those.
const STEPS_PER_SAMPLE: u64 = 10;
/// How far back late acceptance looks.
const HISTORY: usize = 30;

/// A seeded search for an instance with a high ratio of a heuristic's bins to the optimum, or with
/// bin types of its cost.
///
/// ```
/// use ccbp::testing::{Instances, WorstCaseSearch};
/// use ccbp::{Ratio, heuristics};
///
/// let worst = WorstCaseSearch::new(Instances::ccbp().no_class_limit().planted(2..=4))
///     .steps(3_000)
///     .run(|instance| heuristics::first_fit_decreasing(instance).unwrap())?;
/// assert!(worst.ratio() >= Ratio::new(11, 9));
/// println!("{worst}");
/// # Ok::<(), ccbp::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct WorstCaseSearch {
    instances: PlantedInstances,
    seed: u64,
    steps: u64,
}

/// The worst instance that a [`WorstCaseSearch`] found. It prints as Rust code with both packings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WorstCase<P> {
    instance: Instance,
    packing: P,
    better: P,
    rejection: Option<Rejection>,
}

impl WorstCaseSearch {
    /// Starts from `instances`, and keeps to their rules and their numbers of bins. With few bins,
    /// one wasted bin is a high ratio; ask for more to see what holds in the long run.
    pub fn new(instances: PlantedInstances) -> Self {
        Self {
            instances,
            seed: 0,
            steps: 20_000,
        }
    }

    /// The seed, 0 by default. The same seed gives the same search on every run and platform.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// The steps, 20,000 by default and at least 1. Each calls the heuristic at most once.
    pub fn steps(mut self, steps: u64) -> Self {
        self.steps = steps;
        self
    }

    /// Searches. It stops at once if `heuristic` returns an invalid packing, and returns that case.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidTestSetting`] if the strategy has no instance with items;
    /// [`Error::HasShelves`] or [`Error::HasNoShelves`] if the packings are of the wrong kind.
    pub fn run<P: Packing>(
        &self,
        mut heuristic: impl FnMut(&Instance) -> P,
    ) -> Result<WorstCase<P>, Error> {
        let mut rng = Rng::with_seed(self.seed);
        let mut settings = self.instances.clone();
        settings.bins = settings.bins.at_least(1);
        let samples = self.steps.max(1).div_ceil(STEPS_PER_SAMPLE);
        let (mut climbs, mut steps) = (1, self.steps.max(1) - samples);
        let mut worst = climb(&mut rng, &settings, &mut 1, &mut heuristic)?;
        while (climbs < samples || steps > 0) && worst.rejection.is_none() {
            let allowed = if climbs < samples { &mut 1 } else { &mut steps };
            let next = climb(&mut rng, &settings, allowed, &mut heuristic)?;
            climbs += 1;
            if next.is_worse_than(&worst) {
                worst = next;
            }
        }
        // Edits may have left room enough for fewer bins than were planted.
        let solver = Solver::new().work_limit(DEFAULT_WORK);
        match solver.solve::<P>(&worst.instance, Cutoff::NEVER, &mut solver.budget()) {
            Ok(best) if best.cost() < worst.cost(&worst.better) => {
                worst.better = best.into_packing()
            }
            Ok(_) | Err(Error::StoppedWithoutPacking { .. }) => {}
            Err(error) => return Err(error),
        }
        Ok(worst)
    }
}

/// The worst case of one climb from a new instance, which takes at least one of the `steps`.
fn climb<P: Packing>(
    rng: &mut Rng,
    settings: &PlantedInstances,
    steps: &mut u64,
    heuristic: &mut dyn FnMut(&Instance) -> P,
) -> Result<WorstCase<P>, Error> {
    let (mut draft, classes) = settings.plant(rng)?;
    let length = (STEPS_PER_BIN * draft.bins()).min(*steps);
    *steps -= length;
    let instance = draft.build()?;
    P::accept(&instance)?;
    let mut worst = WorstCase::new(instance, P::wrap(draft.planted()), heuristic);
    let mut score = worst.score();
    let mut history = [score; HISTORY];
    for step in 1..length as usize {
        if worst.rejection.is_some() {
            break;
        }
        let Some(next) = neighbour(rng, &draft, classes, settings) else {
            continue;
        };
        let planted = P::wrap(next.planted());
        let holds = |instance: &Instance| planted.check(instance, Tolerance::ZERO).is_ok();
        let Some(instance) = next.build().ok().filter(holds) else {
            continue;
        };
        let case = WorstCase::new(instance, planted, heuristic);
        let (next_score, earlier) = (case.score(), &mut history[step % HISTORY]);
        if next_score >= score.min(*earlier) {
            (draft, score) = (next, next_score);
        }
        *earlier = score;
        if case.is_worse_than(&worst) {
            worst = case;
        }
    }
    Ok(worst)
}

impl<P: Packing> WorstCase<P> {
    /// The instance.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// The heuristic's packing.
    pub fn packing(&self) -> &P {
        &self.packing
    }

    /// The best packing known, with no overflow.
    pub fn better(&self) -> &P {
        &self.better
    }

    /// The heuristic's bins over those of [`better`](Self::better), or with bin types its cost. Its
    /// ratio to the optimum is at least this.
    pub fn ratio(&self) -> Ratio<u64> {
        Ratio::new(self.cost(&self.packing), self.cost(&self.better))
    }

    /// Why the heuristic's packing is invalid, if it is. The ratio then means nothing.
    pub fn rejection(&self) -> Option<&Rejection> {
        self.rejection.as_ref()
    }

    fn cost(&self, packing: &P) -> u64 {
        packing.stored().cost(self.instance.bin_types())
    }

    fn new(instance: Instance, better: P, heuristic: &mut dyn FnMut(&Instance) -> P) -> Self {
        let packing = heuristic(&instance);
        Self {
            rejection: packing.check(&instance, Tolerance::ZERO).err(),
            instance,
            packing,
            better,
        }
    }

    /// An invalid packing is worst of all. Of equal ratios, the one with fewer items is clearer.
    fn is_worse_than(&self, other: &Self) -> bool {
        let key = |case: &Self| {
            let items = std::cmp::Reverse(case.instance.items().len());
            (case.rejection.is_some(), case.ratio(), items)
        };
        key(self) > key(other)
    }

    /// The volume outside the fullest bins, as many as were planted, and a bonus for each
    /// planted bin's worth of cost.
    fn score(&self) -> u128 {
        if self.rejection.is_some() {
            return 0;
        }
        let (items, patterns) = (self.instance.items(), self.packing.stored());
        // Every item has one copy, so only an empty bin can repeat.
        let volumes = patterns.iter().filter(|bin| bin.repeat > 0).map(|bin| {
            let sizes = bin.entries().iter().map(|&(i, n)| items[i].size() * n);
            sizes.sum::<u64>()
        });
        let mut outside = BinaryHeap::from_iter(volumes);
        for _ in 0..self.better.stored().bins() {
            outside.pop();
        }
        let each = u128::from(self.cost(&self.better) / self.better.stored().bins());
        let cost = u128::from(self.cost(&self.packing));
        let bonus = cost * u128::from(self.instance.capacity()) / (8 * each);
        outside.into_iter().map(u128::from).sum::<u128>() + bonus
    }
}

impl<P: Packing> fmt::Display for WorstCase<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (yours, better) = (self.packing.stored(), self.better.stored());
        let headline = match &self.rejection {
            Some(rejection) => rejection.to_string(),
            None => format!(
                "ratio {}: the packing has {}, and OPT <= {}",
                self.ratio(),
                outlay(&self.instance, yours),
                self.cost(&self.better)
            ),
        };
        let packings = [("yours", yours), ("better", better)];
        f.write_str(&report(&headline, &self.instance, &packings))
    }
}
