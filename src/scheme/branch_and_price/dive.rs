//! Rounding the configuration LP: fix the bins that it is surest of, and solve again for the rest.
//!
//! A dive that misses its target usually does so near the end, where the program is small and cheap.
//! So it keeps checkpoints and starts again from the latest, backing up further as tries fail.

use std::sync::Arc;

use super::generation::{Generator, Goal, Pricer, whole};
use super::master::{Master, NEARLY, SHRINK_AT};
use crate::effort::{Budget, Halt, Random};
use crate::scheme::configuration::{Column, Cover};

/// A checkpoint is returned to so many times. Work falls steeply with the rows, so the many returns
/// to late checkpoints cost little.
const RETURNS: u32 = 2;

/// Columns with their repeats.
type Bins = Vec<(Arc<Column>, u64)>;

/// Bins that are taken as given, and what they cost.
#[derive(Clone, Default)]
pub(super) struct Fixed {
    bins: Bins,
    pub steps: u64,
}

impl Fixed {
    /// Fixes `bins` too, and leaves `master` with the rest.
    pub fn take_from(&mut self, master: &mut Master, bins: Bins) {
        for (column, repeat) in &bins {
            let steps = master.steps(column.bin_type()).saturating_mul(*repeat);
            self.steps = self.steps.saturating_add(steps);
        }
        master.remove(&bins);
        self.bins.extend(bins);
    }

    pub fn cover(&self) -> Cover {
        let bins = self.bins.iter();
        Cover::from_iter(bins.map(|(column, repeat)| (column.configuration.clone(), *repeat)))
    }
}

/// The whole bins of the solution, less some that are `held_back` of each column.
pub(super) fn whole_bins(master: &Master, mut held_back: impl FnMut() -> u64) -> Bins {
    let whole = |(column, bins): (&Arc<Column>, f64)| {
        let whole =
            Some((bins + NEARLY) as u64).filter(|&n| n > 0 && master.demand.wants(column))?;
        let repeat = whole.saturating_sub(held_back());
        (repeat > 0).then(|| (Arc::clone(column), repeat))
    };
    master.solution().filter_map(whole).collect()
}

pub(super) struct Dive {
    /// In steps.
    pub target: u64,
    generator: Generator,
    fixed: Fixed,
    /// The root first, each with the times that the dive came back to it.
    checkpoints: Vec<(Generator, Fixed, u32)>,
    /// Until it has given a cover, a dive goes on to the end even after a miss.
    must_finish: bool,
    /// The first descent leaves nothing to chance.
    has_returned: bool,
    random: Random,
}

impl Dive {
    pub fn new(generator: &Generator, target: u64, must_finish: bool) -> Self {
        Self {
            target,
            generator: generator.clone(),
            fixed: Fixed::default(),
            checkpoints: Vec::new(),
            must_finish,
            has_returned: false,
            random: Random::new(target),
        }
    }

    /// Goes down once: until everything is packed, or the target is out of reach.
    pub fn run(&mut self, pricer: &mut Pricer, budget: &mut Budget) -> Result<Option<Cover>, Halt> {
        while !self.generator.master.demand.is_met() {
            let left = self.target.saturating_sub(self.fixed.steps);
            let goal = Goal {
                known: left,
                enough: left.saturating_add(if self.must_finish { u64::MAX } else { 1 }),
                // Where bins differ in cost, any solution within the target is not as good as another.
                is_thorough: self.generator.master.has_costs(),
                must_prove: false,
            };
            let is_within = whole(self.generator.optimise(&mut pricer.job(goal, budget))?) <= left;
            self.generator.proved = None;
            let rows = self.generator.master.rows();
            let checkpoint = self.checkpoints.last();
            let last = checkpoint.map(|last| last.0.master.rows() as f64);
            if last.is_none_or(|last| is_within && rows as f64 <= SHRINK_AT * last) {
                (self.checkpoints).push((self.generator.clone(), self.fixed.clone(), 0));
            }
            if (!is_within || self.fixed.steps > self.target) && !self.must_finish {
                return self.back_up(budget).map(|()| None);
            }
            let bins = self.choose();
            self.fixed.take_from(&mut self.generator.master, bins);
            budget.spend(100 * rows as u64)?;
        }
        let cover = self.fixed.cover();
        self.must_finish = false;
        // Running out here must not lose the cover.
        let _ = self.back_up(budget);
        Ok(Some(cover))
    }

    fn back_up(&mut self, budget: &mut Budget) -> Result<(), Halt> {
        let alive = self.checkpoints.iter().rposition(|kept| kept.2 < RETURNS);
        self.checkpoints.truncate(alive.unwrap_or(0) + 1);
        if let Some((generator, fixed, returns)) = self.checkpoints.last_mut() {
            (self.generator, self.fixed) = (generator.clone(), fixed.clone());
            *returns += 1;
        }
        (self.generator.master.seed, self.has_returned) = (self.random.bits() >> 1, true);
        Ok(budget.spend(self.generator.master.copy_work())?)
    }

    /// The whole bins of the solution, or else the one nearest to whole. The same choices would lead
    /// to the same miss, so after one, chance holds bins back and raises claims by up to a half.
    fn choose(&mut self) -> Bins {
        let (master, random, chance) =
            (&self.generator.master, &mut self.random, self.has_returned);
        let bins = whole_bins(master, || if chance { random.below(2) as u64 } else { 0 });
        if !bins.is_empty() {
            return bins;
        }
        let mut claim = |bins: f64| bins.min(1.0) * (2.0 + f64::from(chance) * random.unit());
        let wanted = master.solution().filter(|used| master.demand.wants(used.0));
        let claims = wanted.map(|(column, bins)| (column, claim(bins)));
        let surest = claims.max_by(|a, b| a.1.total_cmp(&b.1));
        Bins::from_iter(surest.map(|(column, _)| (Arc::clone(column), 1)))
    }
}
