//! Moving load between bins, two at a time, with their number and types fixed.
//!
//! Balancing, trimming and two of the preferences all want other loads in the same bins. No exchange
//! breaks a rule, empties a bin, or adds to the overflow of any bin or shelf. Equal bins are kept as
//! a run and exchanged together, so the cost does not grow with the counts.

mod goals;
mod moves;
mod pair;
mod split;

use std::collections::BTreeSet;

use super::open_bin::Lot;
use crate::effort::{Budget, Exhausted, Random, work};
use crate::problem::{Packing, Problem, Rules};
use pair::Pair;
use split::{Objective, Splitter};

/// Equal bins.
#[derive(Clone)]
struct Run {
    lots: Vec<Lot>,
    load: u64,
    bin_type: usize,
    repeat: u64,
}

pub(crate) struct Exchange<'a> {
    problem: &'a Problem,
    rules: &'a Rules,
    runs: Vec<Run>,
    /// The load, and the room, of each run with its index.
    by_load: BTreeSet<(u64, usize)>,
    by_room: BTreeSet<(i64, usize)>,
    /// For each class, the runs that hold it, and some that once did.
    holders: Vec<Vec<usize>>,
    pair: Pair<'a>,
    splitter: Splitter,
    random: Random,
}

impl<'a> Exchange<'a> {
    /// Starts from `packing`, which is not empty and may overflow `rules`, though by no load of
    /// 2^62 or more.
    pub fn new(
        problem: &'a Problem,
        rules: &'a Rules,
        packing: &Packing,
        budget: &mut Budget,
    ) -> Self {
        let mut exchange = Self {
            problem,
            rules,
            runs: Vec::new(),
            by_load: BTreeSet::new(),
            by_room: BTreeSet::new(),
            holders: vec![Vec::new(); problem.classes.len()],
            pair: Pair::new(problem, rules),
            splitter: Splitter::default(),
            random: Random::new(budget.spent()),
        };
        for pattern in packing.iter() {
            let mut lots = Vec::with_capacity(pattern.entries().len());
            for (position, entries) in pattern.shelves().enumerate() {
                lots.extend(entries.iter().map(|&(item_type, copies)| Lot {
                    shelf: match rules.shelf_size() {
                        Some(_) => position,
                        None => problem.class_index(item_type),
                    },
                    item_type,
                    copies,
                }));
            }
            lots.sort_unstable();
            exchange.push(Run {
                lots,
                load: problem.load_of(pattern).bin,
                bin_type: pattern.bin_type,
                repeat: pattern.repeat,
            });
        }
        // The first exchange sees whether this used the budget up.
        let _ = budget.spend(2 * work::STEP * packing.entries().len() as u64);
        exchange
    }

    /// Offers empty bins. Those that stay empty are left out of the packing.
    pub fn add_bins(&mut self, bin_type: usize, repeat: u64) {
        if repeat > 0 {
            self.push(Run {
                lots: Vec::new(),
                load: 0,
                bin_type,
                repeat,
            });
        }
    }

    pub fn packing(&self) -> Packing {
        let mut packing = Packing::default();
        let has_shelves = self.rules.shelf_size().is_some();
        for run in self.runs.iter().filter(|run| !run.lots.is_empty()) {
            let shelves = (run.lots).chunk_by(|a, b| a.shelf == b.shelf || !has_shelves);
            let entry = |lot: &Lot| (lot.item_type, lot.copies);
            let shelves = shelves.map(|shelf| shelf.iter().map(entry));
            packing.push_typed_pattern(run.bin_type, shelves, run.repeat);
            let last = packing.get(packing.iter().len() - 1);
            debug_assert_eq!(self.problem.load_of(last).bin, run.load);
        }
        packing
    }

    /// The load of the fullest bin.
    pub fn fullest(&self) -> u64 {
        self.extremes().1.0
    }

    /// By how much the loads exceed `level`, summed over the runs.
    pub fn excess(&self, level: u64) -> u128 {
        let above = self.by_load.range((level, 0)..);
        above.map(|run| u128::from(run.0 - level)).sum()
    }

    /// A run to exchange with: `favourite`, one that shares a class with `run`, or any.
    fn partner(&mut self, run: usize, favourite: usize) -> usize {
        let (lots, random) = (&self.runs[run].lots, &mut self.random);
        match random.below(4) {
            0 => favourite,
            1 | 2 if self.holders.len() > 1 && !lots.is_empty() => {
                let class_of = |lot: &Lot| self.problem.class_index(lot.item_type);
                let class = class_of(&lots[random.below(lots.len())]);
                let holders = &mut self.holders[class];
                let position = random.below(holders.len());
                let holder = holders[position];
                if !(self.runs[holder].lots.iter()).any(|lot| class_of(lot) == class) {
                    holders.swap_remove(position);
                }
                if holder == run {
                    random.below(self.runs.len())
                } else {
                    holder
                }
            }
            _ => random.below(self.runs.len()),
        }
    }

    /// Splits the items of as many pairs of bins as the two runs make. Says whether that gained.
    fn exchange(
        &mut self,
        runs: [usize; 2],
        objective: Objective,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        budget.spend(work::STEP + std::mem::take(&mut self.splitter.work))?;
        let bins = runs.map(|run| &self.runs[run]);
        let pairs = bins[0].repeat.min(bins[1].repeat) / if runs[0] == runs[1] { 2 } else { 1 };
        if pairs == 0 || bins.iter().all(|bin| bin.lots.is_empty()) {
            return Ok(false);
        }
        let bin_types = bins.map(|bin| bin.bin_type);
        self.pair.read(bins.map(|bin| &bin.lots[..]), bin_types);
        let capacities = bin_types.map(|bin_type| self.rules.bin_types()[bin_type].capacity);
        let found = (self.splitter).split(&mut self.pair, objective, capacities, &mut self.random);
        // A split that is only as good is worth keeping for variety, but not worth another run.
        if found == Some(true) || (found.is_some() && bins.iter().all(|bin| bin.repeat == pairs)) {
            for (side, run) in runs.into_iter().enumerate() {
                self.replace(run, side, pairs);
            }
        }
        Ok(found == Some(true))
    }

    /// Gives `repeat` bins of a run the contents of one side of the pair.
    fn replace(&mut self, index: usize, side: usize, repeat: u64) {
        let run = Run {
            lots: self.pair.lots_of(side),
            load: self.pair.loads[side],
            bin_type: self.runs[index].bin_type,
            repeat,
        };
        self.splitter.work += work::STEP * (10 + run.lots.len() as u64);
        if self.runs[index].repeat > repeat {
            self.runs[index].repeat -= repeat;
            return self.push(run);
        }
        self.by_load.remove(&(self.runs[index].load, index));
        self.by_room.remove(&(self.room(index), index));
        self.runs[index] = run;
        self.enter(index, self.pair.new_classes(side).collect());
    }

    fn push(&mut self, run: Run) {
        let class_of = |lot: &Lot| self.problem.class_index(lot.item_type);
        let mut classes: Vec<usize> = run.lots.iter().map(class_of).collect();
        classes.dedup();
        self.runs.push(run);
        self.enter(self.runs.len() - 1, classes);
    }

    /// Lists a run by its load, its room, and the classes that it did not hold before.
    fn enter(&mut self, run: usize, classes: Vec<usize>) {
        self.by_load.insert((self.runs[run].load, run));
        self.by_room.insert((self.room(run), run));
        for class in classes {
            self.holders[class].push(run);
        }
    }

    /// Negative if the bin overflows.
    fn room(&self, run: usize) -> i64 {
        let run = &self.runs[run];
        self.rules.bin_types()[run.bin_type].capacity as i64 - run.load as i64
    }

    /// The lightest and the fullest, each as its load and its run.
    fn extremes(&self) -> ((u64, usize), (u64, usize)) {
        let (lightest, fullest) = (self.by_load.first(), self.by_load.last());
        lightest.copied().zip(fullest.copied()).unwrap_or_default()
    }
}
