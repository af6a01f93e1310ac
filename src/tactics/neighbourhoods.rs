//! Large neighbourhood search: the whole solver packs some bins of the best packing again.
//!
//! A neighbourhood has wasteful patterns, drawn at random, and patterns that share their classes, each with all its
//! repeats. It grows while the solver settles it, and shrinks while the solver runs out of work on it.

use std::collections::BinaryHeap;

use crate::effort::{Budget, Halt, Random, work};
use crate::model::Pattern;
use crate::problem::{INFEASIBLE, Packing, Problem, Remainder, Rules, Space, copies_in};
use crate::search::{Incumbent, Portfolio, Started, Tactic};

/// The item types in the first neighbourhood, and in the smallest.
const FEWEST_ITEM_TYPES: usize = 16;
/// The work for a neighbourhood, for each pair of its item types.
const WORK_PER_PAIR: u64 = 3_000;
/// Its turns shorten until one takes a part in so many off the gap.
const FAIR_SHARE: u64 = 6;

struct Neighbourhoods<'a> {
    portfolio: &'a Portfolio,
    item_types: usize,
    /// Its longest turns, in 16ths of the usual. With few item types, branch-and-price needs no help.
    share: u64,
    /// The turns since one has taken a fair share off the gap.
    idle_turns: u32,
    random: Random,
}

pub(crate) fn start<'a>(portfolio: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    let all = incumbent.problem.item_types.len();
    let tactic = Neighbourhoods {
        portfolio,
        item_types: FEWEST_ITEM_TYPES.max(all / 500),
        share: (all as u64 / 16).min(64),
        idle_turns: 0,
        random: Random::new(0),
    };
    (all >= 3 * FEWEST_ITEM_TYPES).then(|| Box::new(tactic) as _)
}

impl<'a> Tactic<'a> for Neighbourhoods<'a> {
    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let gap =
            |incumbent: &Incumbent<'_>| incumbent.best.cost().saturating_sub(incumbent.target());
        let first_gap = gap(incumbent);
        self.idle_turns += 1;
        while !incumbent.is_done() {
            let (problem, rules, best) = (incumbent.problem, &incumbent.rules, &incumbent.best);
            let work = WORK_PER_PAIR * (self.item_types * self.item_types.min(100)) as u64;
            if best.cost() == INFEASIBLE || budget.left() < work / 4 {
                return Err(Halt::Exhausted);
            }
            budget.spend(work::ENTRY * best.packing.entries().len() as u64)?;
            let opened = self.choose(problem, rules, &best.packing);
            let remainder = Remainder::reopen(problem, rules, &best.packing, &opened).0;
            let before = best.cost();
            let is_settled = (self.portfolio).complete(&remainder, work, incumbent, budget)?;
            match incumbent.best.cost() < before {
                true if gap(incumbent) > first_gap - first_gap / FAIR_SHARE => {}
                true => self.idle_turns = 0,
                false if is_settled => self.item_types += self.item_types / 8,
                false => self.item_types -= self.item_types / 16,
            }
            let most = problem.item_types.len() / 2;
            self.item_types = self.item_types.clamp(FEWEST_ITEM_TYPES, most);
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        (usual / 16).saturating_mul(self.share) >> (self.idle_turns * 2 / 3).min(5)
    }
}

impl Neighbourhoods<'_> {
    /// For each pattern, the bins that are opened.
    fn choose(&mut self, problem: &Problem, rules: &Rules, packing: &Packing) -> Vec<u64> {
        // A bin wastes room, and under an item limit places. Either waste may be of use to a bin with the other.
        let mut rank = |by_places: bool| {
            let waste = |bin: Pattern<'_>| {
                let empty = Space::new(problem, rules, bin.bin_type);
                let share = match by_places {
                    true => 1.0 - copies_in(bin.entries()) as f64 / empty.places() as f64,
                    false => 1.0 - problem.load_of(bin).bin as f64 / empty.room.max(1) as f64,
                };
                let cost = bin.repeat as f64 * rules.bin_types()[bin.bin_type].cost as f64;
                (share * cost * self.random.unit() * self.random.unit()).to_bits()
            };
            BinaryHeap::from_iter(packing.iter().map(waste).zip(0usize..))
        };
        let mut wasteful = vec![rank(false)];
        wasteful.extend(problem.rules.max_items().map(|_| rank(true)));
        let mut holders = vec![Vec::new(); problem.classes.len()];
        for (index, pattern) in packing.iter().enumerate() {
            for entry in pattern.entries() {
                holders[problem.class_index(entry.0)].push(index);
            }
        }
        let (mut opened, mut item_types) = (vec![0; packing.iter().len()], Vec::new());
        let mut is_taken = vec![false; problem.item_types.len()];
        let wasteful_in_four = 1 + self.random.below(3);
        while item_types.len() < self.item_types {
            let index = match item_types.get(self.random.below(item_types.len())) {
                Some(&item_type) if self.random.below(4) >= wasteful_in_four => {
                    let holders = &holders[problem.class_index(item_type)];
                    holders[self.random.below(holders.len())]
                }
                _ => {
                    let kind = self.random.below(wasteful.len());
                    wasteful[kind].pop().map_or(0, |each| each.1)
                }
            };
            opened[index] = packing.get(index).repeat;
            let new = packing.get(index).entries().iter().map(|entry| entry.0);
            item_types.extend(new.filter(|&each| !std::mem::replace(&mut is_taken[each], true)));
        }
        opened
    }
}
