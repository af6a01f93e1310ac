//! Rounding the program to a packing: fix the bins that it is surest of, and solve again for the rest.
//!
//! In a step, each class is given one of the solution's cuts, and each of the solution's bins is matched with
//! portions from those. Bins that finish all their classes but one come first. That one then fills the bin as
//! far as its items allow, so no room is lost to the grid.

use std::collections::{BTreeMap, BTreeSet};

use super::grid::Kind;
use super::program::{Column, Program, Widths};
use crate::effort::{Budget, Exhausted, Random, Sort, work};
use crate::improve::{OpenBin, Refill, share_of_bin};
use crate::problem::{Packing, Problem, Remainder};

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

#[derive(Clone)]
pub(super) struct Dive<'a> {
    pub program: Program,
    pub remainder: Remainder<'a>,
    /// The classes that have copies left, by kind.
    classes: BTreeMap<Kind, Vec<usize>>,
    pub random: Random,
}

/// The cuts that the classes have been given.
struct Plan {
    portions: BTreeSet<Portion>,
    /// Per class, its portions that are in no bin yet.
    left: Vec<u64>,
}

impl<'a> Dive<'a> {
    pub fn new(problem: &'a Problem, program: Program) -> Self {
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
        let Remainder {
            problem,
            counts,
            supply,
            ..
        } = &self.remainder;
        self.classes.clear();
        for (index, class) in problem.classes.iter().enumerate() {
            let left = class
                .item_types
                .clone()
                .filter(|&item_type| counts[item_type] > 0);
            let volumes = left.map(|item_type| {
                u128::from(problem.size(item_type)) * u128::from(counts[item_type])
            });
            if let Some(volume) = volumes.reduce(|a, b| a + b) {
                let kind = match &self.program.subsets[index] {
                    Some(subsets) => {
                        Kind::Items(index, subsets.subset(&counts[class.item_types.clone()]))
                    }
                    None => self.program.grid.fluid(volume, class.divisor),
                };
                self.classes.entry(kind).or_default().push(index);
            }
        }
        self.program.grid.rules = supply.rules_of_rest();
        let demands = self
            .classes
            .iter()
            .map(|(&kind, classes)| (kind, classes.len() as u64));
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
            let enough = all
                / if sureness == SURENESS[0] {
                    STEP.1
                } else {
                    STEP.0
                };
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
        let counts = self.remainder.counts.len();
        budget.overspend(
            work::LOOKUP * counts as u64 + work::ROW * self.program.simplex.rows() as u64,
        )?;
        Ok(fixed > 0.0)
    }

    /// Gives each class in turn the cut of its kind that has the most left of its amount.
    fn plan(&mut self) -> Plan {
        let mut cuts = BTreeMap::<Kind, Vec<(f64, &Column)>>::new();
        for (column, amount) in self.program.simplex.solution() {
            if let Column::Cut(kind, ..) = column {
                cuts.entry(*kind)
                    .or_default()
                    .push((amount + NOISE * self.random.unit(), column));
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
                let each = widths
                    .iter()
                    .flat_map(|&(width, count)| std::iter::repeat_n(width, count as usize));
                portions.extend(each.zip(0..).map(|(width, number)| {
                    let subset = subsets.get(number).map(|portion| portion.1);
                    Portion {
                        width,
                        sureness,
                        class,
                        number,
                        subset,
                    }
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
            let is_limited = position + 1 < portions.len()
                && plan.left[portion.class] > 0
                && portion.subset.is_none();
            let room = if is_limited {
                self.program.grid.size(portion.width)
            } else {
                u64::MAX
            };
            budget.overspend(self.add_portion(&mut bin, portion, room))?;
        }
        let mut packing = Packing::default();
        bin.write(problem, &rules, &mut packing);
        packing.iter().for_each(|bin| self.remainder.fix(bin, 1));
        Ok(packing.bins() > 0)
    }

    /// Adds the fullest shelves that it finds for `portion` within `room`, and returns the work. Large items are a
    /// little preferred, which leaves the small ones for the next cut.
    fn add_portion(&mut self, bin: &mut OpenBin, portion: &Portion, room: u64) -> u64 {
        let (problem, class) = (
            self.remainder.problem,
            &self.remainder.problem.classes[portion.class],
        );
        let (alone, first) = (problem.class_alone(class), class.item_types.start);
        let mut refill = Refill::new(&alone, self.random.bits());
        refill
            .left
            .copy_from_slice(&self.remainder.counts[class.item_types.clone()]);
        for lot in bin
            .lots
            .iter()
            .filter(|lot| class.item_types.contains(&lot.item_type))
        {
            refill.left[lot.item_type - first] -= lot.copies;
        }
        if let Some((subsets, subset)) = self.program.subsets[portion.class]
            .as_ref()
            .zip(portion.subset)
        {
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
            bin.add_shelf(
                problem,
                &Vec::from_iter(shelf.map(|entry| (first + entry.0, entry.1))),
            );
        }
        work::ROW + refill.work
    }
}

impl Plan {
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
                    cuts += usize::from(self.left[portion.class] > 1 && portion.subset.is_none());
                    taken.push(portion);
                }
            }
        }
        if taken.is_empty() || (1..cuts).fold(sureness, |x, _| x * PER_CUT) < least_sureness {
            self.portions.extend(taken);
            return None;
        }
        taken.order_by_key(|portion| self.left[portion.class] > 1 && portion.subset.is_none());
        Some(taken)
    }
}
