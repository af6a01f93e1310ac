//! Rounding the configuration LP: fix the bins that it is surest of, and solve again for the rest.
//!
//! A dive that misses its target usually does so near the end, where the program is small and cheap.
//! So it keeps checkpoints and starts again from the latest, backing up further as tries fail.

use std::sync::Arc;

use super::generation::{Aim, Generator, Pricer, whole};
use crate::effort::{Budget, Halt, Random};
use crate::scheme::configuration::{Column, Cover};

/// A value this close below a whole number is fixed at that number.
const NEARLY: f64 = 0.01;
/// A checkpoint is kept whenever the rows are down to this share, and is returned to so many times.
/// Work falls steeply with the rows, so the many returns to late checkpoints cost little.
const CHECKPOINT_AT: f64 = 0.8;
const RETURNS: u32 = 2;
/// After a return, chance raises a column's claim to be fixed by up to this share.
const NOISE: f64 = 0.5;

#[derive(Clone)]
struct Position {
    generator: Generator,
    /// How many of `Dive::fixed` belong to it, and the steps that they cost.
    fixed: usize,
    used: u64,
    /// The times that the dive came back to it.
    returns: u32,
}

pub(super) struct Dive {
    /// In steps.
    pub target: u64,
    current: Position,
    /// The root first.
    checkpoints: Vec<Position>,
    fixed: Vec<(Arc<Column>, u64)>,
    /// Until it has given a cover, a dive goes on to the end even after a miss.
    must_finish: bool,
    /// How much chance may change a column's claim to be fixed.
    noise: f64,
    random: Random,
}

impl Dive {
    pub fn new(generator: &Generator, target: u64, must_finish: bool) -> Self {
        let current = Position {
            generator: generator.clone(),
            fixed: 0,
            used: 0,
            returns: 0,
        };
        Self {
            target,
            current,
            checkpoints: Vec::new(),
            fixed: Vec::new(),
            must_finish,
            noise: 0.0,
            random: Random::new(target),
        }
    }

    /// Goes down again and again for about `work`, or until everything is packed.
    pub fn run_for(
        &mut self,
        work: u64,
        pricer: &mut Pricer,
        budget: &mut Budget,
    ) -> Result<Option<Cover>, Halt> {
        budget.pausing_after(work, |budget| {
            loop {
                match self.run(pricer, budget) {
                    Ok(None) => {}
                    Err(Halt::Exhausted) => return Ok(None),
                    end => return end,
                }
            }
        })
    }

    /// Goes down once: until everything is packed, or the target is out of reach.
    pub fn run(&mut self, pricer: &mut Pricer, budget: &mut Budget) -> Result<Option<Cover>, Halt> {
        while !self.current.generator.master.demand.is_met() {
            let left = self.target.saturating_sub(self.current.used);
            let aim = Aim {
                settle: left as f64,
                // Where bins differ in cost, any solution within the target is not as good as another.
                is_thorough: self.current.generator.master.has_costs(),
                known: left,
                enough: if self.must_finish {
                    u64::MAX
                } else {
                    left.saturating_add(1)
                },
                prove: false,
            };
            let objective = self.current.generator.optimise(aim, pricer, budget)?;
            self.current.generator.proved = None;
            let rows = self.current.generator.master.rows();
            let is_due = |last: &Position| {
                rows as f64 <= CHECKPOINT_AT * last.generator.master.rows() as f64
            };
            if self.checkpoints.is_empty()
                || (whole(objective) <= left && self.checkpoints.last().is_some_and(is_due))
            {
                self.checkpoints.push(Position {
                    returns: 0,
                    ..self.current.clone()
                });
            }
            let is_missed = whole(objective) > left || self.current.used > self.target;
            if is_missed && !self.must_finish {
                self.back_up(budget)?;
                return Ok(None);
            }
            let bins = self.choose();
            let master = &self.current.generator.master;
            let costs = bins
                .iter()
                .map(|(column, repeat)| master.steps(column.bin_type()).saturating_mul(*repeat));
            self.current.used = costs.fold(self.current.used, u64::saturating_add);
            self.current.generator.master.remove(&bins);
            self.fixed.extend(bins);
            self.current.fixed = self.fixed.len();
            budget.spend(100 * rows as u64)?;
        }
        let cover = self
            .fixed
            .iter()
            .map(|(column, repeat)| (column.configuration.clone(), *repeat))
            .collect();
        self.must_finish = false;
        // Running out here must not lose the cover.
        let _ = self.back_up(budget);
        Ok(Some(cover))
    }

    fn back_up(&mut self, budget: &mut Budget) -> Result<(), Halt> {
        while self.checkpoints.len() > 1
            && self
                .checkpoints
                .pop_if(|last| last.returns >= RETURNS)
                .is_some()
        {}
        if let Some(last) = self.checkpoints.last_mut() {
            last.returns += 1;
            self.current = last.clone();
        }
        self.current
            .generator
            .master
            .reseed(self.random.bits() >> 1);
        self.fixed.truncate(self.current.fixed);
        self.noise = NOISE;
        Ok(budget.spend(self.current.generator.master.copy_work())?)
    }

    /// The whole bins of the solution, or else the one nearest to whole.
    fn choose(&mut self) -> Vec<(Arc<Column>, u64)> {
        let master = &self.current.generator.master;
        let wanted = || {
            master
                .solution()
                .filter(|(column, _)| master.demand.wants(column))
        };
        let whole_bins =
            wanted().map(|(column, bins)| (Arc::clone(column), (bins + NEARLY) as u64));
        let mut bins: Vec<_> = whole_bins.filter(|bin| bin.1 > 0).collect();
        if self.noise > 0.0 {
            // The same whole bins would lead to the same miss.
            bins.iter_mut()
                .for_each(|bin| bin.1 -= self.random.below(2) as u64);
            bins.retain(|bin| bin.1 > 0);
        }
        if bins.is_empty() {
            let claims = wanted().map(|(column, bins)| {
                (
                    column,
                    bins.min(1.0) * (1.0 + self.noise * self.random.unit()),
                )
            });
            bins.extend(
                claims
                    .max_by(|a, b| a.1.total_cmp(&b.1))
                    .map(|(column, _)| (Arc::clone(column), 1)),
            );
        }
        bins
    }
}
