//! Which capacity to try next, and for how long.
//!
//! Capacities near the best one can be very hard to decide, so a probe gets a fixed allowance of
//! work. Those that it leaves undecided span a window. A round bisects above the window for a better
//! packing and below it for a better bound; the next round has a larger allowance. A stop therefore
//! finds both ends about as close as its work could bring them. Between probes the packing is
//! improved directly: briefly when it is new, and at length when a probe has failed.

use std::ops::Range;

use crate::effort::{Budget, work};
use crate::error::Error;

/// The first allowance, apart from the items: enough to decide most capacities of a few hundred
/// items, since the work of an undecided probe is lost.
const FIRST_ALLOWANCE: u64 = 32_000_000;
/// Each round's allowance over the last one's. Work repeated on a capacity is a third at most.
const GROWTH: u64 = 4;
/// The slice of work for improving a new packing, for each item and for sixty more.
const SLICE_PER_ITEM: u64 = 500;
/// A round leaves alone a side that is this many times narrower than the undecided window.
const NEGLIGIBLE: u64 = 4;
/// Among at most so many capacities, most are possible loads, and plain bisection takes fewest probes.
const NARROW: u64 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    /// This capacity and all larger ones are no longer open.
    Packed,
    /// This capacity and all smaller ones are no longer open.
    Refuted,
    Undecided,
}

pub(super) trait Oracle {
    /// The capacities that are neither refuted nor matched by the best packing.
    fn open(&self) -> Range<u64>;

    fn probe(&mut self, capacity: u64, budget: &mut Budget) -> Result<Answer, Error>;

    /// Tries to make the best packing lighter without a probe. It goes on while each `slice` of work
    /// brings a fair gain.
    fn improve(&mut self, slice: u64, budget: &mut Budget);
}

/// Probes until no capacity is open or the budget is spent.
pub(super) fn close(
    oracle: &mut impl Oracle,
    items: u64,
    budget: &mut Budget,
) -> Result<(), Error> {
    // Before it searches, a probe sorts, constructs a packing and checks it.
    let overhead = (items + 1) * work::PASS;
    let mut allowance = FIRST_ALLOWANCE + GROWTH * overhead;
    let mut round = Round::default();
    let first_slice = SLICE_PER_ITEM * (60 + items);
    let mut slice = Some(first_slice);
    loop {
        if let Some(slice) = slice
            .take()
            .filter(|_| !oracle.open().is_empty() && !budget.is_stopped())
        {
            oracle.improve(slice, budget);
        }
        let open = oracle.open();
        if open.is_empty() || budget.is_stopped() {
            return Ok(());
        }
        let Some(capacity) = round.choose(&open) else {
            round = Round::default();
            allowance = allowance.saturating_mul(GROWTH);
            continue;
        };
        // The last open capacity has no other to share with.
        let last = open.end - open.start == 1;
        let share = if last { u64::MAX } else { allowance };
        let answer = budget.within(share, |budget| oracle.probe(capacity, budget))?;
        let gave_up = answer == Answer::Undecided && share == u64::MAX;
        if budget.spend(overhead).is_err() || gave_up {
            return Ok(());
        }
        round.record(capacity, answer);
        slice = match answer {
            Answer::Packed => Some(first_slice),
            Answer::Refuted => None,
            Answer::Undecided => Some(allowance / GROWTH),
        };
    }
}

/// The probes made with one allowance.
#[derive(Default)]
struct Round {
    probes: u32,
    last: Option<Answer>,
    undecided: Vec<u64>,
}

impl Round {
    /// The next capacity, unless this allowance has given what it can.
    fn choose(&self, open: &Range<u64>) -> Option<u64> {
        let middle = |range: Range<u64>| range.start + (range.end - range.start) / 2;
        let undecided = self.undecided.iter().filter(|&w| open.contains(w));
        let (Some(&low), Some(&high)) = (undecided.clone().min(), undecided.max()) else {
            return Some(match self.last {
                // The bound is usually tight, or within the tolerance of being so.
                None => open.start,
                // Possible loads may lie far apart, so the packing in hand is often the best.
                Some(Answer::Refuted) if self.probes > 1 && open.end - open.start > NARROW => {
                    open.end - 1
                }
                Some(_) => middle(open.clone()),
            });
        };
        let (below, above) = (low - open.start, open.end - 1 - high);
        if below.max(above) <= (high - low) / NEGLIGIBLE {
            None
        } else if above >= below {
            Some(middle(high + 1..open.end))
        } else {
            Some(middle(open.start..low))
        }
    }

    fn record(&mut self, capacity: u64, answer: Answer) {
        self.probes += 1;
        self.last = Some(answer);
        if answer == Answer::Undecided {
            self.undecided.push(capacity);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Capacities from `best` on are packed at once, except that those in `hard` take `cost`.
    struct Scripted {
        open: Range<u64>,
        best: u64,
        hard: Range<u64>,
        cost: u64,
        probes: u32,
    }

    impl Oracle for Scripted {
        fn open(&self) -> Range<u64> {
            self.open.clone()
        }

        fn improve(&mut self, _: u64, _: &mut Budget) {}

        fn probe(&mut self, capacity: u64, budget: &mut Budget) -> Result<Answer, Error> {
            assert!(self.open.contains(&capacity));
            self.probes += 1;
            let step = FIRST_ALLOWANCE / 4;
            let mut steps = 0..self.cost / step;
            if self.hard.contains(&capacity) && steps.any(|_| budget.spend(step).is_err()) {
                Ok(Answer::Undecided)
            } else if capacity >= self.best {
                self.open.end = capacity;
                Ok(Answer::Packed)
            } else {
                self.open.start = capacity + 1;
                Ok(Answer::Refuted)
            }
        }
    }

    fn run(best: u64, hard: Range<u64>, cost: u64, mut budget: Budget) -> Scripted {
        let mut oracle = Scripted {
            open: 1..1 << 40,
            best,
            hard,
            cost,
            probes: 0,
        };
        close(&mut oracle, 10, &mut budget).unwrap();
        oracle
    }

    #[test]
    fn easy_probes_close_the_range_in_logarithmic_steps() {
        for best in [1, 2, 12_345, (1 << 40) - 1, 1 << 40] {
            let oracle = run(best, 0..0, 0, Budget::unlimited());
            assert_eq!(oracle.open, best..best);
            assert!(oracle.probes <= 82);
        }
    }

    #[test]
    fn hard_probes_are_decided_in_a_later_round() {
        let oracle = run(500, 400..700, 100 * FIRST_ALLOWANCE, Budget::unlimited());
        assert_eq!(oracle.open, 500..500);
    }

    #[test]
    fn a_hopeless_probe_does_not_take_the_whole_limit() {
        for hard in [1..1000, 5000..6000] {
            let budget = Budget::new(None, Some(100 * FIRST_ALLOWANCE), None);
            let open = run(hard.start + 500, hard.clone(), u64::MAX, budget).open;
            assert!(open.start + 250 >= hard.start && open.end <= hard.end + 250);
        }
    }
}
