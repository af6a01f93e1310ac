//! Simulated annealing on patterns. A move swaps parcels between two patterns, in as many bins as both have.
//!
//! Few moves change the number of patterns, so the energy is the sum of the square roots of the repeats. It falls
//! whenever bins go from a rare pattern to a common one.

use super::stacks::{Parcel, Stacks};
use crate::effort::{Budget, Random, work};
use crate::improve::OpenBin;
use crate::problem::{Packing, Problem, Rules};

/// Larger patterns are left as they are, and so are all but so many in a row.
const MOST_ENTRIES: usize = 200;
const MOST_PATTERNS: usize = 1000;
/// The work of a run, for each pattern that takes part.
const WORK_PER_PATTERN: u64 = 1_000_000;
/// Heats are shares of the energy of a pattern with the mean repeat, and at most 1.
const FIRST_HEAT: f64 = 0.1;
const LEAST_HEAT: f64 = 0.03;
/// The share of patterns beyond the fewest that a run aims at when it starts. At its end it is a fifth of this.
const MARGIN: f64 = 0.15;
/// Over a whole run, the logarithm of the heat can move by this much.
const STEERING: f64 = 10.0;

/// A packing with fewer patterns than `packing`, if one run finds one within `most_work`. Both keep `rules`, and no
/// move adds to the overflow beyond the strict rules.
pub(crate) fn anneal_patterns(
    problem: &Problem,
    rules: &Rules,
    packing: &Packing,
    most_work: u64,
    budget: &mut Budget,
) -> Option<Packing> {
    let (mut random, mut fixed) = (Random::new(budget.spent()), Packing::default());
    let first = random.below(packing.iter().len().saturating_sub(MOST_PATTERNS) + 1);
    let mut moving = Vec::new();
    for (index, pattern) in packing.iter().enumerate() {
        match index >= first && moving.len() < MOST_PATTERNS {
            true if pattern.entries().len() <= MOST_ENTRIES => moving.push(pattern),
            _ => fixed.push_copy(pattern, pattern.repeat),
        }
    }
    budget
        .spend(work::STEP * packing.entries().len() as u64)
        .ok()?;
    let mut run = Run {
        stacks: Stacks::new(problem, rules, &moving, &mut random),
        bins: Default::default(),
        random,
    };
    let work = most_work.min(WORK_PER_PATTERN * moving.len() as u64);
    let best = run.cool(work, budget)?;
    fixed.append(&best, |index| index);
    // Two different bins could have had the same key, once in billions of runs.
    let mut counts = vec![0; problem.item_types.len()];
    for pattern in fixed.iter() {
        (pattern.entries().iter()).for_each(|&(index, n)| counts[index] += n * pattern.repeat);
    }
    (counts == problem.counts()).then_some(fixed)
}

struct Run<'a> {
    stacks: Stacks<'a>,
    /// The two bins that a move would make.
    bins: [OpenBin; 2],
    random: Random,
}

impl Run<'_> {
    /// The fewest patterns seen, if they are fewer than at the start.
    ///
    /// No one heat suits all orders. So it is steered to keep the number of patterns a little above the fewest so
    /// far, by a margin that shrinks.
    fn cool(&mut self, work: u64, budget: &mut Budget) -> Option<Packing> {
        let (mut best, mut fewest) = (None, self.stacks.len());
        let scale = (self.stacks.packing().bins() as f64 / fewest as f64).sqrt();
        let (mut heat, mut done) = (FIRST_HEAT * scale, 0);
        while done < work {
            for _ in 0..4 * fewest {
                self.try_swap(heat);
            }
            if self.stacks.len() < fewest {
                (best, fewest) = (Some(self.stacks.packing()), self.stacks.len());
            }
            let sweep = std::mem::take(&mut self.stacks.work);
            if budget.spend(sweep).is_err() {
                break;
            }
            done += sweep;
            let margin = (fewest + 5) as f64 * MARGIN * (1.0 - 0.8 * done as f64 / work as f64);
            let step = 1.0 + STEERING * sweep as f64 / work as f64;
            heat = match ((self.stacks.len() - fewest) as f64) < margin {
                true => scale.min(heat * step),
                false => (LEAST_HEAT * scale).max(heat / step),
            };
        }
        best
    }

    fn try_swap(&mut self, heat: f64) -> Option<()> {
        let (stacks, random) = (&mut self.stacks, &mut self.random);
        let [(first, given), (second, taken)] = stacks.draw(random)?;
        let (ours, theirs) = (stacks.get(first), stacks.get(second));
        let change = taken.key.wrapping_sub(given.key);
        let keys = [
            ours.key.wrapping_add(change),
            theirs.key.wrapping_sub(change),
        ];
        let times = match first == second {
            true => ours.repeat / 2,
            false => ours.repeat.min(theirs.repeat),
        };
        if change == 0 || keys[0] == theirs.key || times == 0 {
            return None;
        }

        let gain =
            |repeat: u64, more: u64| ((repeat + more) as f64).sqrt() - (repeat as f64).sqrt();
        let saved = match first == second {
            true => gain(ours.repeat - 2 * times, 2 * times),
            false => gain(ours.repeat - times, times) + gain(theirs.repeat - times, times),
        };
        let [one, other] = keys.map(|key| stacks.repeat_of(key));
        let spent = match keys[0] == keys[1] {
            true => gain(one, 2 * times),
            false => gain(one, times) + gain(other, times),
        };
        if spent - saved > heat * random.exponential() {
            stacks.work += 2 * work::STEP;
            return None;
        }

        let lots = (ours.bin.lots.len() + theirs.bin.lots.len()) as u64;
        let [left, right] = &mut self.bins;
        let overflow = |bins: [&OpenBin; 2]| {
            let [a, b] = bins.map(|bin| bin.overflow(stacks.problem, stacks.rules));
            [a[0] + b[0], a[1] + b[1]]
        };
        let is_allowed = swap(stacks.problem, &ours.bin, [given, taken], left).is_some()
            && swap(stacks.problem, &theirs.bin, [taken, given], right).is_some()
            && std::iter::zip(overflow([left, right]), overflow([&ours.bin, &theirs.bin]))
                .all(|(after, before)| after <= before);
        stacks.work += 6 * work::STEP + 2 * work::LOOKUP * lots;
        is_allowed.then(|| {
            stacks.remove(first, times);
            stacks.remove(second, times);
            stacks.add(left, keys[0], times, random);
            stacks.add(right, keys[1], times, random);
        })
    }
}

/// Sets `bin` to `old` without one parcel and with another, unless that breaks a rule or leaves it empty.
fn swap(
    problem: &Problem,
    old: &OpenBin,
    [out, into]: [Parcel; 2],
    bin: &mut OpenBin,
) -> Option<()> {
    bin.copy_from(old);
    for item_type in out.item_types() {
        let lot = bin
            .lots
            .iter()
            .rposition(|lot| lot.item_type == item_type)?;
        bin.remove(problem, lot, 1);
    }
    for item_type in into.item_types() {
        let shelf = bin.shelf_for(problem, item_type)?;
        bin.put(problem, shelf, item_type, 1);
    }
    (!bin.lots.is_empty()).then_some(())
}
