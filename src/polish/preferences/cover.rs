//! Exact cover: bins from a catalogue that hold given copies at a given cost, or the proof by
//! exhaustion that there are none.

use std::collections::HashSet;

use super::catalogue::{Candidate, Catalogue, Set, WORK_PER_CANDIDATE};
use crate::effort::{Budget, Exhausted, work};

/// The search recurses once for each bin, and gives up beyond this depth.
pub(super) const MOST_DEPTH: usize = 200;

/// What an entry of [`Cover::refuted`] takes at most, with the slack of its table.
const BYTES_PER_REFUTED: usize = 128;

/// What is still to be packed, and what it has to cost.
#[derive(Clone, Copy)]
pub(super) struct Uncovered {
    pub set: Set,
    pub volume: u64,
    pub cost: u64,
}

impl Uncovered {
    /// What is left after `repeat` bins of `candidate`, whose items and bins are there.
    pub fn after(self, candidate: &Candidate, repeat: u64) -> Option<Self> {
        Some(Self {
            cost: self.cost.checked_sub(candidate.cost.checked_mul(repeat)?)?,
            set: self.set - candidate.set * Set::from(repeat),
            volume: self.volume - candidate.volume * repeat,
        })
    }
}

pub(super) struct Cover<'a> {
    catalogue: &'a Catalogue<'a>,
    /// The candidates by their first item type.
    by_first: Vec<Vec<Candidate>>,
    /// The least and the greatest volume for its cost of any candidate, as `(volume, cost)`.
    yields: [(u64, u64); 2],
    /// The sets that have no cover, with the limit on bins that was tried.
    refuted: HashSet<(Set, u64, Option<u64>)>,
    /// The bins so far, with their repeats. After a success, the cover.
    pub chosen: Vec<(Candidate, u64)>,
}

impl<'a> Cover<'a> {
    pub fn new(catalogue: &'a Catalogue<'a>, candidates: impl Iterator<Item = Candidate>) -> Self {
        let mut by_first = vec![Vec::new(); catalogue.problem.item_types.len()];
        let [mut least, mut greatest] = [(1, 0), (0, 1)];
        for candidate in candidates {
            by_first[catalogue.first_field(candidate.set)].push(candidate);
            let ratio = (candidate.volume, candidate.cost);
            if yields_less(ratio, least) {
                least = ratio;
            }
            if yields_less(greatest, ratio) {
                greatest = ratio;
            }
        }
        Self {
            catalogue,
            by_first,
            yields: [least, greatest],
            refuted: HashSet::new(),
            chosen: Vec::new(),
        }
    }

    /// Whether some mix of the candidates has this volume for this cost.
    pub fn is_in_reach(&self, left: Uncovered) -> bool {
        let ratio = (left.volume, left.cost);
        !yields_less(ratio, self.yields[0]) && !yields_less(self.yields[1], ratio)
    }

    /// Adds at most `bins` bins to `chosen` that hold `left`, and says whether there are such.
    pub fn run(
        &mut self,
        left: Uncovered,
        bins: Option<u64>,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        if left.set & self.catalogue.item_bits == 0 {
            return Ok(left.cost == 0);
        }
        if bins == Some(0) || !self.is_in_reach(left) {
            return Ok(false);
        }
        let first = self.catalogue.first_field(left.set);
        budget.spend(work::ENTRY)?;
        if self.refuted.contains(&(left.set, left.cost, bins)) {
            return Ok(false);
        }
        if self.chosen.len() > MOST_DEPTH {
            return Err(Exhausted);
        }
        budget.spend(WORK_PER_CANDIDATE * self.by_first[first].len() as u64)?;
        for index in 0..self.by_first[first].len() {
            let candidate = self.by_first[first][index];
            if self.catalogue.without(left.set, candidate.set).is_some()
                && let Some(rest) = left.after(&candidate, 1)
            {
                self.chosen.push((candidate, 1));
                if self.run(rest, bins.map(|bins| bins - 1), budget)? {
                    return Ok(true);
                }
                self.chosen.pop();
            }
        }
        if self.refuted.len() * BYTES_PER_REFUTED >= budget.memory() {
            self.refuted.clear();
        }
        self.refuted.insert((left.set, left.cost, bins));
        Ok(false)
    }
}

/// Whether one `(volume, cost)` has less volume for its cost than another.
fn yields_less(first: (u64, u64), second: (u64, u64)) -> bool {
    u128::from(first.0) * u128::from(second.1) < u128::from(second.0) * u128::from(first.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_search_keeps_to_its_memory() {
        // The sizes are even, so no bins of an odd capacity are filled to the brim.
        let sizes = [10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 32];
        let order = crate::Instance::builder(75).sizes(sizes).item(2, 0);
        let problem = crate::problem::reduce(&order.build().unwrap()).0;
        let catalogue = Catalogue::new(&problem, &mut Budget::unlimited()).unwrap();
        let [all, few] = [1 << 20, 4].map(|entries| {
            let mut cover = Cover::new(&catalogue, catalogue.candidates.iter().copied());
            let (set, volume) = (catalogue.everything, catalogue.volume);
            let run = |budget: &mut Budget| {
                cover.run(
                    Uncovered {
                        set,
                        volume,
                        cost: 4,
                    },
                    Some(3),
                    budget,
                )
            };
            let found = Budget::unlimited().with_memory(entries * BYTES_PER_REFUTED, run);
            assert_eq!(found, Ok(false));
            cover.refuted.len()
        });
        assert!(few <= 4 && all > 4, "{few}, {all}");
    }
}
