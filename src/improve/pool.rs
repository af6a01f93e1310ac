//! A pool of the items that are in no bin, and trading with it.
//!
//! A trade gives one bin the most valuable choice from some of its own items and some of the pool's.
//! There are so few that a depth-first search nearly always finds the best.

use super::open_bin::{Lot, OpenBin};
use crate::effort::{Budget, Exhausted, Random, work};
use crate::problem::Problem;

/// The most copies of the bin, and of the pool, that take part in one trade.
const FROM_EACH: usize = 10;
/// The most nodes of its search.
const MOST_NODES: u64 = 150;

pub(crate) struct Pool<'a> {
    problem: &'a Problem,
    /// The item type of each copy in the pool.
    pub waiting: Vec<usize>,
    /// What a copy of each item type is worth. That is the caller's to say.
    pub values: Vec<f64>,
    pub random: Random,
    /// The copies of the trade in hand, by falling value for their size.
    candidates: Vec<Candidate>,
    /// The bin as the search has it, and the value and the bits of the best candidates so far.
    trial: OpenBin,
    best: (f64, u32),
    nodes: u64,
}

#[derive(Clone, Copy)]
struct Candidate {
    item_type: usize,
    size: u64,
    density: f64,
    /// The value of this candidate and the later ones together.
    onward: f64,
}

impl<'a> Pool<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            waiting: Vec::new(),
            values: vec![0.0; problem.item_types.len()],
            random: Random::new(0),
            candidates: Vec::new(),
            trial: OpenBin::default(),
            best: (0.0, 0),
            nodes: 0,
        }
    }

    /// Makes the items of `bin` the only ones that wait.
    pub fn take_over(&mut self, bin: &OpenBin) {
        let copies = |lot: &Lot| std::iter::repeat_n(lot.item_type, lot.copies as usize);
        self.waiting = bin.lots.iter().flat_map(copies).collect();
    }

    /// Trades with each of `bins`, from a random one on.
    pub fn sweep(&mut self, bins: &mut [OpenBin], budget: &mut Budget) -> Result<(), Exhausted> {
        budget.spend(work::STEP)?;
        let (earlier, later) = bins.split_at_mut(self.random.below(bins.len()));
        (later.iter_mut().chain(earlier)).try_for_each(|bin| self.trade(bin, budget))
    }

    /// Makes `bin` more valuable, if it can.
    fn trade(&mut self, bin: &mut OpenBin, budget: &mut Budget) -> Result<(), Exhausted> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        let offered = self.waiting.len().min(FROM_EACH);
        self.random.choose(&mut self.waiting, offered);
        self.trial.copy_from(bin);
        self.candidates.clear();
        let freed = self.free_some();
        (0..offered).for_each(|index| self.add_candidate(self.waiting[index]));
        (self.candidates).sort_unstable_by_key(|each| (!each.density.to_bits(), each.item_type));
        let mut onward = 0.0;
        for candidate in self.candidates.iter_mut().rev() {
            onward += self.values[candidate.item_type];
            candidate.onward = onward;
        }
        (self.best, self.nodes) = ((freed, 0), 0);
        self.search(0, (0.0, 0), bin);
        if self.best.1 != 0 {
            for index in (0..offered).rev() {
                self.waiting.swap_remove(index);
            }
            let unused = (0..self.candidates.len()).filter(|index| self.best.1 >> index & 1 == 0);
            (self.waiting).extend(unused.map(|index| self.candidates[index].item_type));
        }
        let steps = self.nodes + 2 * self.candidates.len() as u64;
        budget.spend(steps * (5 + bin.lots.len() as u64 / 2))
    }

    /// Takes some copies out of the bin as candidates, and returns their value. A class leaves a bin only if all
    /// its copies do. So the first copies are taken class by class, starting with a class that is in the pool.
    fn free_some(&mut self) -> f64 {
        let problem = self.problem;
        let (mut class, mut value) = (problem.class_index(self.waiting[0]), 0.0);
        let by_class = FROM_EACH / (1 + self.random.below(2));
        while self.candidates.len() < FROM_EACH && !self.trial.lots.is_empty() {
            let lots = &self.trial.lots;
            let drawn = self.random.below(lots.len());
            let is_next = |&lot: &usize| {
                self.candidates.len() < by_class
                    && problem.class_index(lots[lot].item_type) == class
            };
            let mut from_drawn = (drawn..lots.len()).chain(0..drawn);
            let lot = from_drawn.find(is_next).unwrap_or(drawn);
            let item_type = lots[lot].item_type;
            class = problem.class_index(item_type);
            value += self.values[item_type];
            self.trial.remove(problem, lot, 1);
            self.add_candidate(item_type);
        }
        value
    }

    fn add_candidate(&mut self, item_type: usize) {
        let size = self.problem.size(item_type);
        let density = self.values[item_type] / (size as f64).max(1e-3);
        self.candidates.push(Candidate {
            item_type,
            size,
            density,
            onward: 0.0,
        });
    }

    /// Tries each candidate from `from` on as the next, after those whose value and bits are `taken`.
    /// Every better bin is written to `bin`.
    fn search(&mut self, from: usize, taken: (f64, u32), bin: &mut OpenBin) {
        // A gain that is only noise would let the same items go back and forth.
        let bar = |best: (f64, u32)| best.0 * (1.0 + 1e-9);
        if taken.0 > bar(self.best) {
            self.best = taken;
            bin.copy_from(&self.trial);
        }
        let (problem, room) = (self.problem, self.trial.space.room);
        for index in from..self.candidates.len() {
            let Candidate {
                item_type,
                size,
                density,
                onward,
            } = self.candidates[index];
            if taken.0 + onward.min(room.max(1) as f64 * density) <= bar(self.best)
                || self.nodes >= MOST_NODES
            {
                return;
            }
            let is_repeat = index > from && self.candidates[index - 1].item_type == item_type;
            if size <= room
                && !is_repeat
                && let Some(shelf) = self.trial.shelf_for(problem, item_type)
            {
                self.nodes += 1;
                let lot = self.trial.put(problem, shelf, item_type, 1);
                let more = (taken.0 + self.values[item_type], taken.1 | 1 << index);
                self.search(index + 1, more, bin);
                self.trial.remove(problem, lot, 1);
            }
        }
    }
}
