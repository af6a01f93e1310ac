//! Rounding the program to a packing: fix the bins that it is surest of, and solve again for the rest.
//!
//! In a step, each class is given one of the solution's cuts, and each of the solution's bins is matched with
//! portions from those. Bins that finish all their classes but one come first. That one then fills the bin as
//! far as its items allow, so no room is lost to the grid.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::repeat_n;

use itertools::Itertools;

use super::grid::{Grid, Kind};
use super::program::{Column, Program, Widths};
use crate::effort::{Budget, Exhausted, Random, Sort, work};
use crate::improve::{OpenBin, Refill, share_of_bin};
use crate::problem::{Problem, Remainder};

/// Bins are fixed in passes, each of which asks for this much sureness.
const SURENESS: [f64; 7] = [0.99, 0.7, 0.45, 0.25, 0.1, 0.01, 0.0];
/// A step fixes at least one bin in so many, and at most one in so many.
const STEP: (f64, f64) = (16.0, 3.0);
/// A bin is so many times as sure for each cut class beyond the first, and for each cell that it leaves empty.
const PER_CUT: f64 = 0.4;
const PER_CELL: f64 = 0.9;
/// The most that chance adds to the amount of a cut, so that dives differ.
const NOISE: f64 = 0.2;
/// The failed moves after which a portion is left as it is.
const PATIENCE: u32 = 24;
/// The most portions of one class that wait for a bin in a step.
const MOST_PORTIONS: usize = 1024;

/// A portion that waits for a bin.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Portion {
    width: usize,
    /// How sure its class is of it, in millionths.
    sureness: u32,
    class: usize,
    /// Among those of its class.
    number: usize,
    /// Its items, unless the class is a fluid.
    subset: Option<usize>,
}

pub(super) struct Dive<'a> {
    pub program: Program,
    pub remainder: Remainder<'a>,
    /// The classes that have copies left, by kind.
    classes: BTreeMap<Kind, Vec<usize>>,
    random: Random,
}

/// The cuts that the classes have been given.
struct Plan {
    portions: BTreeSet<Portion>,
    /// Per class, its portions that are in no bin yet.
    left: Vec<u64>,
}

impl<'a> Dive<'a> {
    pub fn new(problem: &'a Problem, grid: Grid) -> Self {
        let program = Program::new(problem, grid);
        let mut dive = Self {
            remainder: Remainder::new(problem, &program.grid.rules),
            random: Random::new(program.grid.cells as u64),
            program,
            classes: BTreeMap::new(),
        };
        dive.pose_rest();
        dive
    }

    /// Gives the program what is not fixed.
    fn pose_rest(&mut self) {
        let (problem, counts) = (self.remainder.problem, &self.remainder.counts);
        let volume = |each: usize| u128::from(problem.size(each)) * u128::from(counts[each]);
        self.classes.clear();
        for (index, class) in problem.classes.iter().enumerate() {
            let left = class.item_types.clone().filter(|&each| counts[each] > 0);
            if let Some(volume) = left.map(volume).sum1() {
                let counts = &counts[class.item_types.clone()];
                let kind = match &self.program.subsets[index] {
                    Some(subsets) => Kind::Items(index, subsets.subset(counts)),
                    None => self.program.grid.fluid(volume, class.divisor),
                };
                self.classes.entry(kind).or_default().push(index);
            }
        }
        self.program.grid.rules = self.remainder.supply.rules_of_rest();
        let demands = (self.classes.iter()).map(|(&kind, classes)| (kind, classes.len() as u64));
        self.program.set_demands(demands);
    }

    /// The bins of the solution.
    pub fn bins_left(&self) -> f64 {
        self.bins().iter().map(|bin| bin.2).sum()
    }

    /// The type, the widths and the number of each bin in the solution.
    fn bins(&self) -> Vec<(usize, Widths, f64)> {
        let bin = |(column, amount): (&Column, f64)| match column {
            Column::Bin(bin_type, widths) if amount > 1e-6 => {
                Some((*bin_type, widths.clone(), amount))
            }
            _ => None,
        };
        self.program.simplex.solution().filter_map(bin).collect()
    }

    /// Fixes some bins of the solution. Returns false if it could fix none.
    pub fn step(&mut self, budget: &mut Budget) -> Result<bool, Exhausted> {
        let (mut plan, mut bins, all) = (self.plan(), self.bins(), self.bins_left());
        self.random.choose(&mut bins, usize::MAX);
        let mut fixed = 0.0;
        for sureness in SURENESS {
            let is_first = sureness == SURENESS[0];
            let enough = all / if is_first { STEP.1 } else { STEP.0 };
            for (bin_type, widths, amount) in &mut bins {
                while fixed < enough
                    && *amount > sureness
                    && self.remainder.supply.left(*bin_type) > 0
                    && let Some(portions) = plan.take(widths, sureness / amount.min(1.0))
                {
                    *amount -= 1.0;
                    fixed += f64::from(self.fix(*bin_type, &portions, &mut plan, budget)?);
                }
            }
        }
        self.pose_rest();
        let (counts, rows) = (self.remainder.counts.len(), self.program.simplex.rows());
        budget.overspend(work::LOOKUP * counts as u64 + work::ROW * rows as u64)?;
        Ok(fixed > 0.0)
    }

    /// Gives each class in turn the cut of its kind that has the most left of its amount.
    fn plan(&mut self) -> Plan {
        let mut cuts = BTreeMap::<Kind, Vec<(f64, &Column)>>::new();
        for (column, amount) in self.program.simplex.solution() {
            if let Column::Cut(kind, ..) = column {
                let amount = amount + NOISE * self.random.unit();
                cuts.entry(*kind).or_default().push((amount, column));
            }
        }
        let (mut portions, mut left) = (Vec::new(), vec![0; self.remainder.problem.classes.len()]);
        for (kind, cuts) in &mut cuts {
            for &class in self.classes.get(kind).into_iter().flatten() {
                cuts.order_by(|a, b| b.0.total_cmp(&a.0));
                let (amount, Column::Cut(_, widths, subsets)) = &mut cuts[0] else {
                    continue;
                };
                let sureness = (1e6 * amount.min(1.0)) as u32;
                let repeat = |&(width, count): &(usize, f64)| repeat_n(width, count as usize);
                let each = widths.iter().flat_map(repeat).take(MOST_PORTIONS);
                portions.extend(each.zip(0..).map(|(width, number)| Portion {
                    width,
                    sureness,
                    class,
                    number,
                    subset: subsets.get(number).map(|portion| portion.1),
                }));
                left[class] = widths.iter().map(|width| width.1.ceil() as u64).sum();
                *amount -= 1.0;
            }
        }
        let portions = portions.into_iter().collect();
        Plan { portions, left }
    }

    /// Fixes a bin with the real items of `portions`, unless none fits. The last portion gets all the room left.
    fn fix(
        &mut self,
        bin_type: usize,
        portions: &[Portion],
        plan: &mut Plan,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let (problem, rules) = (self.remainder.problem, self.program.grid.rules.clone());
        let mut bin = OpenBin::new(problem, &rules, bin_type);
        for (position, portion) in portions.iter().enumerate() {
            plan.left[portion.class] -= 1;
            let is_whole = position + 1 == portions.len() || !plan.cuts(portion, 0);
            let width = self.program.grid.size(portion.width);
            let room = if is_whole { u64::MAX } else { width };
            budget.overspend(self.add_portion(&mut bin, portion, room))?;
        }
        let packing = bin.to_packing(problem, &rules);
        packing.iter().for_each(|bin| self.remainder.fix(bin, 1));
        Ok(packing.bins() > 0)
    }

    /// Adds the fullest shelves that it finds for `portion` within `room`, and returns the work. Large items are a
    /// little preferred, which leaves the small ones for the next cut.
    fn add_portion(&mut self, bin: &mut OpenBin, portion: &Portion, room: u64) -> u64 {
        let problem = self.remainder.problem;
        let class = &problem.classes[portion.class];
        let (alone, first) = (problem.class_alone(class), class.item_types.start);
        let mut refill = Refill::new(&alone, self.random.bits());
        (refill.left).copy_from_slice(&self.remainder.counts[class.item_types.clone()]);
        for lot in (bin.lots.iter()).filter(|lot| class.item_types.contains(&lot.item_type)) {
            refill.left[lot.item_type - first] -= lot.copies;
        }
        let subsets = self.program.subsets[portion.class].as_ref();
        if let Some((subsets, subset)) = subsets.zip(portion.subset) {
            (refill.left.iter_mut().zip(subsets.copies(subset)))
                .for_each(|(left, copies)| *left = copies.min(*left));
        }
        for (item_type, value) in refill.values.iter_mut().enumerate() {
            let share = share_of_bin(&alone, item_type);
            *value = share * (1.0 + 0.01 * share);
        }
        refill.update();
        let mut shelves = OpenBin::default();
        (shelves.space, shelves.space.room) = (bin.space, bin.space.room.min(room));
        refill.improve(&mut shelves, None, PATIENCE);
        for shelf in shelves.shelves() {
            let entries = Vec::from_iter(shelf.map(|entry| (first + entry.0, entry.1)));
            bin.add_shelf(problem, &entries);
        }
        work::ROW + work::STEP * class.item_types.len() as u64 + refill.work
    }
}

impl Plan {
    /// Whether `portion` is cut from a fluid that has more than so many portions left.
    fn cuts(&self, portion: &Portion, left: u64) -> bool {
        self.left[portion.class] > left && portion.subset.is_none()
    }

    /// Takes portions for a bin with these widths if they are sure enough. Those that finish their class come first.
    fn take(&mut self, widths: &Widths, least_sureness: f64) -> Option<Vec<Portion>> {
        let (mut taken, mut sureness, mut cuts) = (Vec::new(), 1.0f64, 0);
        for &(width, count) in widths.iter().rev() {
            for _ in 0..count as usize {
                let wider = Portion {
                    width: width + 1,
                    ..Portion::default()
                };
                let found = self.portions.range(..wider).next_back().copied();
                sureness = (found.map_or(0, |found| found.width)..width)
                    .fold(sureness, |x, _| x * PER_CELL);
                if let Some(portion) = found.filter(|portion| self.portions.remove(portion)) {
                    sureness *= f64::from(portion.sureness) / 1e6;
                    cuts += usize::from(self.cuts(&portion, 1));
                    taken.push(portion);
                }
            }
        }
        if taken.is_empty() || (1..cuts).fold(sureness, |x, _| x * PER_CUT) < least_sureness {
            self.portions.extend(taken);
            return None;
        }
        taken.order_by_key(|portion| self.cuts(portion, 1));
        Some(taken)
    }
}
