//! Every way to fill a bin of a small problem, each with its fewest shelves.
//!
//! A set of copies is one 128-bit number with a field for each item type, largest size first, and
//! then one for each bin type whose supply can run out. A spare bit above each field shows a borrow,
//! so one subtraction says whether a set contains another.

use std::cmp::Reverse;
use std::collections::HashSet;

use crate::effort::Budget;
use crate::problem::{Load, Packing, Problem};

/// A field takes at least two bits.
const MOST_ITEM_TYPES: usize = 64;
/// With more ways to fill a bin, a search over them would not finish.
const MOST_FILLINGS: usize = 20_000;
/// The work of trying to join two fillings, and of looking the result up.
const WORK_PER_TRIAL: u64 = 4;
const WORK_PER_LOOKUP: u64 = 40;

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
        if problem.item_types.len() > MOST_ITEM_TYPES {
            return None;
        }
        let mut item_types: Vec<usize> = (0..problem.item_types.len()).collect();
        item_types.sort_by_key(|&index| Reverse(problem.item_types[index].size));
        let volume = problem.classes.iter().map(|own| own.volume).sum::<u128>();
        let mut catalogue = Self {
            problem,
            candidates: Vec::new(),
            everything: 0,
            volume: u64::try_from(volume).ok()?,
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
        packing.sort_shelves();
        packing.merge_equal(|_| false);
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
        if let Some(size) = rules.shelf_size() {
            parts = self.combine(parts, size, 1, budget)?.split_off(1);
            for shelf in &mut parts {
                shelf.load += self.problem.classes[shelf.classes.ilog2() as usize].divisor;
            }
        }
        let classes = rules.max_classes().unwrap_or(usize::MAX);
        self.fillings = self.combine(parts, rules.capacity(), classes, budget)?;
        Some(())
    }

    /// The empty filling and all that `parts` make within these limits. The search is breadth
    /// first, so each set is made of as few parts as it can be.
    fn combine(
        &self,
        mut parts: Vec<Filling>,
        capacity: u64,
        max_classes: usize,
        budget: &mut Budget,
    ) -> Option<Vec<Filling>> {
        parts.sort_by_key(|part| part.load);
        let max_items = self.problem.rules.max_items().unwrap_or(u64::MAX);
        let (mut fillings, mut seen) = (vec![Filling::default()], HashSet::new());
        let mut earlier = 0;
        while let Some(&base) = fillings.get(earlier) {
            let mut work = WORK_PER_LOOKUP;
            for part in parts
                .iter()
                .take_while(|part| base.load + part.load <= capacity)
            {
                work += WORK_PER_TRIAL;
                let (copies, classes) = (base.copies + part.copies, base.classes | part.classes);
                if copies > max_items
                    || classes.count_ones() as usize > max_classes
                    || self.without(self.everything - base.set, part.set).is_none()
                {
                    continue;
                }
                work += WORK_PER_LOOKUP;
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
            budget
                .spend(work)
                .ok()
                .filter(|()| fillings.len() <= MOST_FILLINGS)?;
            earlier += 1;
        }
        Some(fillings)
    }

    fn list_candidates(&mut self, budget: &mut Budget) -> Option<()> {
        let (problem, rules) = (self.problem, &self.problem.rules);
        for (bin_type, own) in rules.bin_types().iter().enumerate() {
            let bin = match own.supply {
                Some(0) => continue,
                Some(supply) if supply < problem.copies() => self.add_field(supply)?,
                _ => 0,
            };
            let classes = problem.classes.iter().enumerate();
            let refused = classes.filter(|(_, class)| !own.admits(class.label));
            let refused = refused.fold(0, |bits, (index, _)| bits | 1 << index);
            for (index, filling) in self.fillings.iter().enumerate().skip(1) {
                let load = Load {
                    bin: filling.load,
                    shelf: 0,
                };
                if rules.holds(bin_type, load) && filling.classes & refused == 0 {
                    self.candidates.push(Candidate {
                        set: filling.set + bin,
                        load: filling.load,
                        volume: filling.volume,
                        cost: own.cost,
                        bin_type,
                        filling: index,
                    });
                }
            }
            budget
                .spend(WORK_PER_LOOKUP * self.fillings.len() as u64)
                .ok()?;
        }
        self.candidates.sort_by_key(|own| Reverse(own.volume));
        Some(())
    }
}
