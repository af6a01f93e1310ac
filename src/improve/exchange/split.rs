//! A better split of two bins' items between them: a subset-sum problem over a list of moves.
//!
//! A greedy pass takes the loads near their goal, whatever the counts. Meeting in the middle then
//! finds the best subset of m moves in about 2^(m/2) steps (Horowitz and Sahni). Sums only suggest a
//! subset; the pair says whether it keeps the rules.

use itertools::Itertools;

use super::moves::{Move, Moves, regroup};
use super::pair::Pair;
use crate::effort::{Random, work};

/// The least and the most moves whose subsets are searched.
const FEWEST_MOVES: u32 = 8;
const MOST_MOVES: u32 = 22;
/// How many subsets that break a rule are tried on each side of a sum before the next sum is.
const NEIGHBOURS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Objective {
    /// The heavier bin as light as possible.
    Level,
    /// The first bin as light as possible.
    Drain,
}

/// How splits are judged.
#[derive(Clone, Copy)]
struct Judge {
    objective: Objective,
    limits: [i64; 2],
    /// A bin that was in use stays so.
    least_copies: [u64; 2],
}

/// The load that the objective is about, then both loads together. Less is better.
type Score = (i64, i64);

impl Judge {
    fn score(&self, [first, second]: [i64; 2]) -> Option<Score> {
        let load = match self.objective {
            Objective::Level => first.max(second),
            Objective::Drain => first,
        };
        (first <= self.limits[0] && second <= self.limits[1])
            .then(|| (load, first.saturating_add(second)))
    }

    fn rate(&self, pair: &Pair<'_>) -> Option<Score> {
        let is_used = (0..2).all(|side| pair.copies[side] >= self.least_copies[side]);
        (self.score(pair.loads.map(|load| load as i64))).filter(|_| is_used && pair.is_valid())
    }

    /// The load that would best go from the first bin to the second.
    fn ideal_transfer(&self, [first, second]: [i64; 2]) -> i64 {
        let most = self.limits[1] - second;
        match self.objective {
            Objective::Level => ((first - second) / 2).max(first - self.limits[0]).min(most),
            Objective::Drain => most,
        }
    }
}

/// The buffers of the search, kept between calls.
#[derive(Default)]
pub(super) struct Splitter {
    moves: Moves,
    chosen: Vec<Move>,
    /// For each half of the chosen moves, the transfer of every subset with its bits, ascending.
    sums: [Vec<(i64, u32)>; 2],
    merged: Vec<(i64, u32)>,
    /// For the caller to charge and reset. Trying a move is a step, listing a sum half of one, and reading a
    /// lot two.
    pub work: u64,
}

impl Splitter {
    /// Looks for another split that is at least as good, and leaves it in `pair`. No bin ends above
    /// both its capacity and its first load. Says whether the split is better, if there is one.
    pub fn split(
        &mut self,
        pair: &mut Pair<'_>,
        objective: Objective,
        capacities: [u64; 2],
        random: &mut Random,
    ) -> Option<bool> {
        self.work += 2 * work::STEP * (3 + pair.lots.len() as u64);
        let judge = Judge {
            objective,
            limits: [0, 1].map(|side| capacities[side].max(pair.loads[side]) as i64),
            least_copies: pair.copies.map(|copies| copies.min(1)),
        };
        let (before, first_loads) = (judge.rate(pair)?, pair.loads);
        if random.below(3) == 0 && pair.classes.len() > 1 {
            regroup(pair, random);
        }
        self.moves.draw(pair, random);
        let width = self.width(pair, judge);
        let parts = self.moves.list.iter().map(|entry| entry.parts());
        if parts.sum::<u64>() > width as u64 {
            self.approach(pair, judge);
        }
        self.choose(width);
        let (after, subset) = self.search(pair, judge, before, pair.loads != first_loads)?;
        for entry in members(&self.chosen, subset) {
            entry.apply(pair, false);
            entry.confirm(pair);
        }
        Some(after < before)
    }

    /// Enough moves that some subset is likely to come nearer to the ideal than the pair is now.
    fn width(&self, pair: &Pair<'_>, judge: Judge) -> usize {
        let gap = judge
            .ideal_transfer(self.moves.expected_loads(pair))
            .unsigned_abs();
        let size = (pair.loads[0] + pair.loads[1]) / (pair.copies[0] + pair.copies[1]);
        let bits = (size.checked_div(gap).and_then(u64::checked_ilog2)).unwrap_or(0);
        (FEWEST_MOVES + bits).min(MOST_MOVES) as usize
    }

    /// Makes, in one pass, the moves that fall short of the ideal transfer. A move that breaks a
    /// rule by itself is tried as a swap with the next.
    fn approach(&mut self, pair: &mut Pair<'_>, judge: Judge) {
        let count = self.moves.list.len();
        for index in 0..count {
            for group in [index..index + 1, index..count.min(index + 2)] {
                let gap = judge.ideal_transfer(self.moves.expected_loads(pair));
                let group = &mut self.moves.list[group];
                let step: i64 =
                    (group.iter().map(|entry| entry.with_parts(1).transfer(pair))).sum();
                let fitting = gap.checked_div(step).unwrap_or(0).max(0) as u64;
                let parts = (group.iter().map(|entry| entry.parts())).fold(fitting, u64::min);
                if parts == 0 {
                    break;
                }
                self.work += 2 * work::STEP;
                if make_if_valid(pair, group, parts) {
                    break;
                }
            }
        }
    }

    /// Takes `width` moves, in batches of 1, 2, 4 and so on parts while the list has too few.
    fn choose(&mut self, width: usize) {
        self.chosen.clear();
        let mut batch = 1;
        while self.chosen.len() < width && !self.moves.list.is_empty() {
            self.moves.list.retain(|entry| entry.parts() > 0);
            for entry in self.moves.list.iter_mut().take(width - self.chosen.len()) {
                let parts = entry.parts().min(batch);
                self.chosen.push(entry.with_parts(parts));
                *entry = entry.without_parts(parts);
            }
            batch *= 2;
        }
    }

    /// The best subset of the chosen moves that is no worse than `before`. It may be empty only if
    /// the pair `has_changed` already.
    fn search(
        &mut self,
        pair: &mut Pair<'_>,
        judge: Judge,
        before: Score,
        has_changed: bool,
    ) -> Option<(Score, u32)> {
        self.list_sums(pair);
        let loads = self.moves.expected_loads(pair);
        let ideal = judge.ideal_transfer(loads);
        let unmoved = (judge.rate(pair)).filter(|&score| has_changed && score <= before);
        let mut best = unmoved.map(|score| (score, 0));
        let [lefts, rights] = &self.sums;
        let mut end = rights.len();
        for &(left, left_bits) in lefts {
            while end > 0 && left + rights[end - 1].0 > ideal {
                end -= 1;
            }
            let mut is_settled = |&(right, right_bits): &(i64, u32)| {
                let bar = best.map_or((before.0, before.1.saturating_add(1)), |best| best.0);
                let (transfer, subset) = (left + right, left_bits | right_bits);
                let expected = judge.score([loads[0] - transfer, loads[1] + transfer]);
                if expected.is_none_or(|expected| expected >= bar) {
                    return true;
                }
                self.work += work::STEP * u64::from(subset.count_ones());
                members(&self.chosen, subset).for_each(|entry| entry.apply(pair, false));
                let score = judge.rate(pair).filter(|&score| score < bar && subset > 0);
                members(&self.chosen, subset).for_each(|entry| entry.apply(pair, true));
                best = score.map(|score| (score, subset)).or(best);
                score.is_some()
            };
            (rights[..end].iter().rev().take(NEIGHBOURS)).any(&mut is_settled);
            rights[end..].iter().take(NEIGHBOURS).any(&mut is_settled);
        }
        best
    }

    fn list_sums(&mut self, pair: &Pair<'_>) {
        for sums in &mut self.sums {
            sums.clear();
            sums.push((0, 0));
        }
        for (bit, entry) in self.chosen.iter().enumerate() {
            let (sums, transfer) = (&mut self.sums[bit % 2], entry.transfer(pair));
            let with = sums.iter().map(|sum| (sum.0 + transfer, sum.1 | 1 << bit));
            self.merged.clear();
            self.merged
                .extend(sums.iter().copied().merge_by(with, |a, b| a.0 <= b.0));
            std::mem::swap(sums, &mut self.merged);
            self.work += work::STEP / 2 * sums.len() as u64;
        }
    }
}

fn members(moves: &[Move], mut subset: u32) -> impl Iterator<Item = Move> {
    std::iter::from_fn(move || {
        let entry = moves.get(subset.trailing_zeros() as usize)?;
        subset &= subset - 1;
        Some(*entry)
    })
}

/// Makes so many parts of each move in `group`, and takes them off it, unless that breaks a rule.
fn make_if_valid(pair: &mut Pair<'_>, group: &mut [Move], parts: u64) -> bool {
    for entry in group.iter() {
        entry.with_parts(parts).apply(pair, false);
    }
    let is_valid = pair.is_valid();
    for entry in group {
        if is_valid {
            entry.with_parts(parts).confirm(pair);
            *entry = entry.without_parts(parts);
        } else {
            entry.with_parts(parts).apply(pair, true);
        }
    }
    is_valid
}
