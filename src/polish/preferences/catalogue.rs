//! Every way to fill a bin of a small problem, each with its fewest shelves.
//!
//! A set of copies is one 128-bit number with a field for each item type, largest size first, and
//! then one for each bin type whose supply can run out. A spare bit above each field shows a borrow,
//! so one subtraction says whether a set contains another.

use std::cmp::Reverse;
use std::collections::HashSet;

use crate::effort::{Budget, Sort, work};
use crate::problem::{Packing, Problem, Space};

/// With more ways to fill a bin, a search over them would not finish.
const MOST_FILLINGS: usize = 20_000;
/// The work of looking at one candidate.
pub(super) const WORK_PER_CANDIDATE: u64 = 4;

/// Copies of item types, and bins of the types that can run out.
pub(super) type Set = u128;

/// The contents of a shelf or a bin: one part added to an earlier filling.
#[derive(Clone, Copy, Default)]
struct Filling {
    set: Set,
    /// The last part, which with shelves is a whole shelf, and the index of the filling without it.
    last: Set,
    earlier: usize,
    load: u64,
    volume: u64,
    copies: u64,
    /// A bit for each class.
    classes: u64,
}

/// A filling in a bin of some type.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub set: Set,
    /// With divisors, and without.
    pub load: u64,
    pub volume: u64,
    pub cost: u64,
    pub bin_type: usize,
    filling: usize,
}

pub(super) struct Catalogue<'a> {
    pub problem: &'a Problem,
    /// Fullest first.
    pub candidates: Vec<Candidate>,
    /// All copies and the whole supply.
    pub everything: Set,
    pub volume: u64,
    /// The bits of the item types' fields.
    pub item_bits: Set,
    spare_bits: Set,
    /// Where each field starts, and then where the last ends.
    starts: Vec<u32>,
    /// The item type of each field.
    item_types: Vec<usize>,
    fillings: Vec<Filling>,
}

impl<'a> Catalogue<'a> {
    /// None if the problem is too large, or the budget runs out.
    pub fn new(problem: &'a Problem, budget: &mut Budget) -> Option<Self> {
        // A field takes at least two bits.
        if 2 * problem.item_types.len() > Set::BITS as usize {
            return None;
        }
        let mut item_types: Vec<usize> = (0..problem.item_types.len()).collect();
        item_types.order_by_key(|&index| Reverse(problem.item_types[index].size));

        let mut catalogue = Self {
            problem,
            candidates: Vec::new(),
            everything: 0,
            volume: u64::try_from(problem.volume()).ok()?,
            item_bits: 0,
            spare_bits: 0,
            starts: vec![0],
            item_types: item_types.clone(),
            fillings: Vec::new(),
        };
        let mut items = Vec::new();
        for index in item_types {
            let item_type = problem.item_types[index];
            items.push(Filling {
                set: catalogue.add_field(item_type.count)?,
                load: item_type.size,
                volume: item_type.size,
                copies: 1,
                classes: 1 << item_type.class,
                ..Filling::default()
            });
        }
        catalogue.item_bits = Set::MAX >> catalogue.spare_bits.leading_zeros();
        catalogue.fill(items, budget)?;
        catalogue.list_candidates(budget)?;
        Some(catalogue)
    }

    /// `whole` without `part`, if it contains it.
    #[inline]
    pub fn without(&self, whole: Set, part: Set) -> Option<Set> {
        (((whole | self.spare_bits) - part) & self.spare_bits == self.spare_bits)
            .then(|| whole - part)
    }

    /// How many times `whole` contains `part`, which is not empty.
    pub fn times(&self, whole: Set, part: Set) -> u64 {
        let quotients = self
            .fields(part)
            .map(|(field, count)| self.count(whole, field) / count);
        quotients.min().unwrap_or(0)
    }

    /// The fields of `set` that are not 0, with their counts.
    pub fn fields(&self, mut set: Set) -> impl Iterator<Item = (usize, u64)> {
        std::iter::from_fn(move || {
            let field = (set > 0).then(|| self.first_field(set))?;
            let count = self.count(set, field);
            set -= Set::from(count) << self.starts[field];
            Some((field, count))
        })
    }

    /// The first field of `set` that is not 0.
    #[inline]
    pub fn first_field(&self, set: Set) -> usize {
        self.starts
            .partition_point(|&start| start <= set.trailing_zeros())
            - 1
    }

    /// These candidates, each so many times.
    pub fn packing(&self, chosen: &[(Candidate, u64)]) -> Packing {
        let mut packing = Packing::default();
        for &(candidate, repeat) in chosen {
            let mut filling = self.fillings[candidate.filling];
            while filling.set > 0 {
                for (field, copies) in self.fields(filling.last) {
                    packing.push(self.item_types[field], copies);
                }
                filling = self.fillings[filling.earlier];
                if self.problem.rules.shelf_size().is_some() || filling.set == 0 {
                    packing.end_shelf();
                }
            }
            packing.end_typed_pattern(candidate.bin_type, repeat);
        }
        packing.tidy();
        packing
    }

    fn count(&self, set: Set, field: usize) -> u64 {
        let (start, end) = (self.starts[field], self.starts[field + 1]);
        (set >> start) as u64 & ((1 << (end - start)) - 1)
    }

    /// Adds a field that holds `count`, and returns the set with 1 in it.
    fn add_field(&mut self, count: u64) -> Option<Set> {
        let start = *self.starts.last()?;
        let spare = start + (u64::BITS - count.leading_zeros()).max(1);
        self.spare_bits |= Set::checked_shl(1, spare)?;
        self.everything |= Set::from(count) << start;
        self.starts.push(spare + 1);
        Some(1 << start)
    }

    /// Lists the fillings of the largest bin.
    fn fill(&mut self, mut parts: Vec<Filling>, budget: &mut Budget) -> Option<()> {
        let rules = &self.problem.rules;
        if rules.shelf_size().is_some() {
            let shelf = Space::empty(&rules.on_shelves(0).with_max_classes(Some(1)), 0);
            parts = self.combine(parts, shelf, budget)?.split_off(1);
            for shelf in &mut parts {
                shelf.load += self.problem.classes[shelf.classes.ilog2() as usize].divisor;
            }
        }
        self.fillings = self.combine(parts, Space::empty(&rules.counting(), 0), budget)?;
        Some(())
    }

    /// The empty filling and all that `parts` make within `space`. The search is breadth
    /// first, so each set is made of as few parts as it can be.
    fn combine(
        &self,
        mut parts: Vec<Filling>,
        space: Space,
        budget: &mut Budget,
    ) -> Option<Vec<Filling>> {
        parts.order_by_key(|part| part.load);

        let (mut fillings, mut seen) = (vec![Filling::default()], HashSet::new());
        let mut earlier = 0;
        while let Some(&base) = fillings.get(earlier) {
            let mut work = work::ENTRY;
            for part in parts
                .iter()
                .take_while(|part| base.load + part.load <= space.room)
            {
                work += WORK_PER_CANDIDATE;
                let (copies, classes) = (base.copies + part.copies, base.classes | part.classes);
                if copies > space.places()
                    || u64::from(classes.count_ones()) > space.slots()
                    || self.without(self.everything - base.set, part.set).is_none()
                {
                    continue;
                }
                work += work::ENTRY;
                fillings.extend(seen.insert(base.set + part.set).then_some(Filling {
                    set: base.set + part.set,
                    last: part.set,
                    earlier,
                    load: base.load + part.load,
                    volume: base.volume + part.volume,
                    copies,
                    classes,
                }));
            }
            budget.spend(work).ok()?;
            if fillings.len() > MOST_FILLINGS {
                return None;
            }
            earlier += 1;
        }
        Some(fillings)
    }

    fn list_candidates(&mut self, budget: &mut Budget) -> Option<()> {
        let (problem, rules) = (self.problem, &self.problem.rules);
        for (bin_type, stock) in rules.bin_types().iter().enumerate() {
            let space = Space::empty(rules, bin_type);
            let bin = match stock.supply {
                Some(0) => continue,
                Some(supply) if supply < problem.copies() => self.add_field(supply)?,
                _ => 0,
            };
            let classes = problem.classes.iter().enumerate();
            let refused = classes.filter(|(_, class)| !space.admits(class.label));
            let refused = refused.fold(0, |bits, (index, _)| bits | 1 << index);
            for (index, filling) in self.fillings.iter().enumerate().skip(1) {
                if filling.load <= space.room && filling.classes & refused == 0 {
                    self.candidates.push(Candidate {
                        set: filling.set + bin,
                        load: filling.load,
                        volume: filling.volume,
                        cost: stock.cost,
                        bin_type,
                        filling: index,
                    });
                }
            }
            budget
                .spend(work::ENTRY * self.fillings.len() as u64)
                .ok()?;
        }
        self.candidates.order_by_key(|bin| Reverse(bin.volume));
        Some(())
    }
}
