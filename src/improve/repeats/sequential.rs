//! The sequential heuristic (Haessler): fix a pattern that wastes little and can be repeated as often as possible,
//! then go on with what is left.
//!
//! A bin wastes room, and under an item limit places. What all bins have beyond their items pays for both, so the
//! last bin takes what remains.

use crate::bounds::total_load;
use crate::effort::{Budget, Exhausted, Random, work};
use crate::improve::OpenBin;
use crate::problem::{Packing, Problem, Rules, Space};

/// A bin may waste so many quarters of its share. Each pass draws the number for room. For places it is the most,
/// so that an item limit which is far off plays no part.
const LEAST_QUARTERS: u64 = 3;
const MOST_QUARTERS: u64 = 11;
/// How often a pass may undo a few patterns when no pattern will do.
const RETREATS: u32 = 4;
/// The work of a search for one pattern, its part for each item type on offer, and its limit.
const FILL_WORK: u64 = 15_000;
const FILL_WORK_PER_OFFER: u64 = 100;
const MOST_FILL_WORK: u64 = 300_000;

/// A packing within `rules` that has the bins of `packing` and no more patterns, if one random pass finds one.
pub(crate) fn repeat_patterns(
    problem: &Problem,
    rules: &Rules,
    packing: &Packing,
    random: &mut Random,
    budget: &mut Budget,
) -> Option<Packing> {
    let bins = rules.bins_by_type(packing);
    let mut spare = [0, 0];
    for (bin_type, &n) in bins.iter().enumerate() {
        let space = Space::new(problem, rules, bin_type);
        spare[0] += u128::from(space.room) * u128::from(n);
        spare[1] += u128::from(space.places()) * u128::from(n);
    }
    let divisors = (total_load(problem) - problem.volume()) / u128::from(packing.bins());
    let mut pass = Pass {
        problem,
        rules,
        fixed: Vec::new(),
        spare: [
            spare[0].checked_sub(problem.volume())?,
            spare[1].checked_sub(problem.copies().into())?,
        ],
        bins,
        counts: problem.counts(),
        quarters: LEAST_QUARTERS + random.up_to(MOST_QUARTERS - LEAST_QUARTERS),
        divisors: divisors.max(problem.smallest_divisor().into()),
        offers: Vec::new(),
        path: vec![OpenBin::default()],
        work: 0,
    };
    let (mut retreats, mut repeat) = (RETREATS, packing.bins());
    while let bins @ 1.. = pass.bins.iter().sum::<u64>() {
        repeat = repeat
            .min(*pass.bins.iter().max()?)
            .min(*pass.counts.iter().max()?);
        if repeat == 0 {
            retreats = retreats.checked_sub(1)?;
            for _ in 0..=random.below(3) {
                repeat = pass.undo()?;
            }
        } else if pass.fixed.len() as u64 + bins.div_ceil(repeat) > packing.iter().len() as u64 {
            return None;
        } else if !pass.fix_pattern(repeat, random, budget).ok()? {
            // The next repeat at which more is on offer.
            let next = (pass.counts.iter().chain(&pass.bins)).map(|&n| n / (n / repeat + 1));
            repeat = next.max()?.min(repeat - repeat / 16);
        }
    }
    let mut found = Packing::default();
    (pass.fixed.iter()).for_each(|(bin, repeat)| bin.push_onto(problem, *repeat, &mut found));
    pass.counts.iter().all(|&n| n == 0).then_some(found)
}

struct Pass<'a> {
    problem: &'a Problem,
    rules: &'a Rules,
    /// Patterns and their repeats.
    fixed: Vec<(OpenBin, u64)>,
    /// What they leave: the room and the places to waste, the bins of each type, and the copies of each item type.
    spare: [u128; 2],
    bins: Vec<u64>,
    counts: Vec<u64>,
    /// Each bin has about this room set aside for divisors, and may waste so many quarters of its share of the rest.
    divisors: u128,
    quarters: u64,
    /// The search for one pattern: what it may take, its bin at each depth, and the work that it has left.
    offers: Vec<Offer>,
    path: Vec<OpenBin>,
    work: u64,
}

/// The copies of an item type that a pattern may take.
#[derive(Clone, Copy, Default)]
struct Offer {
    item_type: usize,
    size: u64,
    copies: u64,
    rank: u64,
    /// Of this offer and the later ones together.
    volume: u64,
    smallest: u64,
}

impl Pass<'_> {
    /// Fixes a pattern that can be repeated at least `repeat` times, and says whether one was found.
    fn fix_pattern(
        &mut self,
        repeat: u64,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let bins = u128::from(self.bins.iter().sum::<u64>());
        let allowed = |spare: u128, kept: u128, quarters: u64| {
            let rest = spare.saturating_sub(kept * bins);
            let share = (rest * u128::from(quarters)).div_ceil(4 * bins);
            let most = kept + share.min(rest / u128::from(repeat));
            u64::try_from(most.min(spare / u128::from(repeat))).unwrap_or(u64::MAX)
        };
        let room = allowed(self.spare[0], self.divisors, self.quarters);
        let places = allowed(self.spare[1], 0, MOST_QUARTERS);
        self.list_offers(repeat, random);
        let (offers, types) = (self.offers.len() as u64, self.bins.len());
        budget.spend(
            work::BIN
                + work::ENTRY * offers
                + 3 * work::LOOKUP * (self.counts.len() + types) as u64,
        )?;
        let allowance = (FILL_WORK + FILL_WORK_PER_OFFER * offers).min(MOST_FILL_WORK);
        let start = random.below(types);
        for bin_type in (start..types).chain(0..start) {
            if self.bins[bin_type] >= repeat {
                self.path[0].copy_from(&OpenBin::new(self.problem, self.rules, bin_type));
                self.work = allowance;
                let depth = self.fill(0, 0, self.path[0].space.room.saturating_sub(room), places);
                budget.spend(allowance - self.work)?;
                if let Some(depth) = depth {
                    self.fix(self.path[depth].clone());
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// In a random order that favours large items, and those that the pattern could use up.
    fn list_offers(&mut self, repeat: u64, random: &mut Random) {
        let sizes = self.problem.item_types.iter().map(|each| each.size);
        let largest = sizes.clone().fold(0, u64::max);
        self.offers.clear();
        for (item_type, (size, &count)) in sizes.zip(&self.counts).enumerate() {
            if count >= repeat {
                let rank = random.up_to(largest) + size + largest * u64::from(count % repeat == 0);
                let copies = count / repeat;
                self.offers.push(Offer {
                    item_type,
                    size,
                    copies,
                    rank,
                    ..Offer::default()
                });
            }
        }
        self.offers
            .sort_unstable_by_key(|offer| (!offer.rank, offer.item_type));
        let (mut volume, mut smallest) = (0u64, u64::MAX);
        for offer in self.offers.iter_mut().rev() {
            volume = volume.saturating_add(offer.size.saturating_mul(offer.copies));
            smallest = smallest.min(offer.size);
            (offer.volume, offer.smallest) = (volume, smallest);
        }
    }

    /// Adds a volume of at least `missing` to the bin at `depth`, from the offers that start at `from`, and
    /// leaves at most `idle` places. Returns the depth of the filled bin.
    fn fill(&mut self, depth: usize, from: usize, missing: u64, idle: u64) -> Option<usize> {
        let space = self.path[depth].space;
        let wanted = space.places().saturating_sub(idle);
        if self.path.len() == depth + 1 {
            self.path.push(OpenBin::default());
        }
        for at in from..self.offers.len() {
            let offer = self.offers[at];
            if offer.volume.min(space.room) < missing || !self.affords(work::LOOKUP) {
                break;
            }
            if offer.size > space.room {
                continue;
            }
            let smallest = self
                .offers
                .get(at + 1)
                .map_or(u64::MAX, |next| next.smallest);
            for copies in (1..=space.fitting(offer.size, offer.copies, space.room)).rev() {
                let volume = offer.size * copies;
                let more = wanted.saturating_sub(copies).max((volume < missing).into());
                let is_dead_end = more.saturating_mul(smallest) > space.room - volume
                    || copies + more > space.places();
                if !self.affords(work::LOOKUP) {
                    break;
                }
                if !is_dead_end
                    && self.add(depth, offer.item_type, copies)
                    && let Some(depth) =
                        self.fill(depth + 1, at + 1, missing.saturating_sub(volume), idle)
                {
                    return Some(depth);
                }
            }
        }
        (missing == 0 && wanted == 0 && depth > 0).then_some(depth)
    }

    /// Makes the next bin of the path from the one at `depth` and so many copies, and says whether they fit.
    fn add(&mut self, depth: usize, item_type: usize, mut copies: u64) -> bool {
        let (done, rest) = self.path.split_at_mut(depth + 1);
        rest[0].copy_from(&done[depth]);
        while copies > 0 && self.affords(work::STEP + self.path[depth + 1].lots.len() as u64) {
            let bin = &mut self.path[depth + 1];
            let Some(shelf) = bin.shelf_for(self.problem, item_type) else {
                break;
            };
            let put = bin
                .space
                .fitting(self.problem.size(item_type), copies, bin.room_on(shelf));
            bin.put(self.problem, shelf, item_type, put);
            copies -= put;
        }
        copies == 0
    }

    /// Charges the search for one pattern, and says whether it may go on.
    fn affords(&mut self, work: u64) -> bool {
        self.work = self.work.saturating_sub(work);
        self.work > 0
    }

    fn waste(&self, bin: &OpenBin) -> [u128; 2] {
        let volume: u64 = bin.shelves.iter().map(|shelf| shelf.load).sum();
        [
            self.rules.bin_types()[bin.bin_type].capacity - volume,
            bin.space.places(),
        ]
        .map(u128::from)
    }

    /// Repeats `bin` as often as its items, its type and what is spare last.
    fn fix(&mut self, bin: OpenBin) {
        let waste = self.waste(&bin);
        // The lots of an item type are next to each other.
        let lasting = (bin.lots.chunk_by(|a, b| a.item_type == b.item_type)).map(|lots| {
            self.counts[lots[0].item_type] / lots.iter().map(|lot| lot.copies).sum::<u64>()
        });
        let repeat = lasting.fold(self.bins[bin.bin_type], u64::min);
        let affordable = [0, 1].map(|at| self.spare[at].checked_div(waste[at]));
        let repeat = affordable
            .into_iter()
            .flatten()
            .fold(repeat.into(), u128::min) as u64;
        (bin.lots.iter()).for_each(|lot| self.counts[lot.item_type] -= lot.copies * repeat);
        self.bins[bin.bin_type] -= repeat;
        self.spare = [0, 1].map(|at| self.spare[at] - waste[at] * u128::from(repeat));
        self.fixed.push((bin, repeat));
    }

    /// Takes the last pattern back, and returns its repeat.
    fn undo(&mut self) -> Option<u64> {
        let (bin, repeat) = self.fixed.pop()?;
        (bin.lots.iter()).for_each(|lot| self.counts[lot.item_type] += lot.copies * repeat);
        self.bins[bin.bin_type] += repeat;
        self.spare = [0, 1].map(|at| self.spare[at] + self.waste(&bin)[at] * u128::from(repeat));
        Some(repeat)
    }
}
