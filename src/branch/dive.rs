//! Rounding the configuration LP: fix the bins that it is surest of, solve again for the rest.

use std::sync::Arc;

use super::generation::{Aim, Generator, whole};
use super::{Halt, Layout};
use crate::budget::Budget;
use crate::enumeration::Column;
use crate::random::Random;

/// A value this close below a whole number is fixed at that number.
const NEARLY: f64 = 0.01;

pub(super) struct Dive {
    generator: Generator,
    fixed: Vec<(Arc<Column>, u64)>,
    used: u64,
    /// How much chance may change a column's claim to be fixed.
    noise: f64,
    random: Random,
}

impl Dive {
    /// The first dive from a program, number 0, is greedy. Later ones differ by chance.
    pub fn new(generator: &Generator, number: u64) -> Self {
        let mut generator = generator.clone();
        generator.master.reseed(number << 32);
        let noise = if number == 0 { 0.0 } else { 0.5 };
        Self {
            generator,
            fixed: Vec::new(),
            used: 0,
            noise,
            random: Random::new(number),
        }
    }

    /// Goes on until everything is packed, in `target` bins if it can.
    pub fn run(&mut self, target: u64, budget: &mut Budget) -> Result<Layout, Halt> {
        while !self.generator.master.demand.is_met() {
            let left = target.saturating_sub(self.used);
            let margin = crate::tune("MARGIN", 0.0);
            let aim = Aim {
                settle: left as f64 - margin,
                known: u64::MAX - 1,
                enough: u64::MAX,
                prove: false,
            };
            let objective = self.generator.optimise(aim, budget)?;
            let bins = self.choose(whole(objective) > left);
            self.used += bins.iter().map(|bin| bin.1).sum::<u64>();
            self.generator.master.remove(&bins);
            self.fixed.extend(bins);
            budget.spend(50 * self.generator.master.rows() as u64)?;
        }
        Ok(self
            .fixed
            .iter()
            .map(|(column, repeat)| (column.configuration.clone(), *repeat))
            .collect())
    }

    /// The whole bins of the solution, or else the one nearest to whole.
    fn choose(&mut self, _missed: bool) -> Vec<(Arc<Column>, u64)> {
        let master = &self.generator.master;
        let wanted = || {
            master
                .solution()
                .filter(|(column, _)| master.demand.wants(column))
        };
        let whole_bins =
            wanted().map(|(column, bins)| (Arc::clone(column), (bins + NEARLY) as u64));
        let mut bins: Vec<_> = whole_bins.filter(|bin| bin.1 > 0).collect();
        if self.noise > 0.0 && bins.len() > 1 {
            self.random.choose(&mut bins, usize::MAX);
            bins.truncate(bins.len().div_ceil(2));
        }
        if bins.is_empty() {
            let claims = wanted()
                .map(|(column, bins)| (column, bins * (1.0 + self.noise * self.random.unit())));
            bins.extend(
                claims
                    .max_by(|a, b| a.1.total_cmp(&b.1))
                    .map(|(column, _)| (Arc::clone(column), 1)),
            );
        }
        bins
    }
}
