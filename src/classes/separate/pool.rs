//! The packings known for each class, and a choice of one for each that keeps the supplies.
//!
//! A packing keeps its bins of reserved types, which no other class could use. Its other bins get
//! their types anew whenever it is used, so only their levels matter.

use super::assignment::{Assignment, Bill};
use crate::model::Pattern;
use crate::problem::{Packing, Problem, Rules};

/// A packing of one class.
pub(super) struct Candidate {
    packing: Packing,
    /// The level of each pattern, or `None` if it keeps its type.
    levels: Vec<Option<usize>>,
    /// The bins at each level.
    pub needs: Vec<u64>,
    /// Of the bins that keep their types.
    pub reserved_cost: u128,
}

pub(super) struct Pool<'a> {
    pub problem: &'a Problem,
    pub rules: Rules,
    /// At the true costs.
    assignment: Assignment,
    /// For each class. Entries name the item types of the whole problem.
    pub candidates: Vec<Vec<Candidate>>,
}

impl Candidate {
    pub fn bill(&self, assignment: &Assignment) -> Bill {
        let mut bill = assignment.bill(&self.needs);
        bill.cost += self.reserved_cost;
        bill
    }
}

impl<'a> Pool<'a> {
    pub fn new(problem: &'a Problem, rules: &Rules) -> Self {
        Self {
            problem,
            rules: rules.clone(),
            assignment: Assignment::new(rules, &[]),
            candidates: problem.classes.iter().map(|_| Vec::new()).collect(),
        }
    }

    /// Adds each class's part of a packing of the whole problem.
    pub fn add_parts(&mut self, packing: &Packing) {
        let mut parts = vec![Packing::default(); self.candidates.len()];
        for pattern in packing.iter() {
            let class = self.problem.class_index(pattern.entries()[0].0);
            parts[class].push_copy(pattern, pattern.repeat);
        }
        for (class, part) in parts.into_iter().enumerate() {
            self.add(class, part);
        }
    }

    /// Adds a packing of `class`, unless one with the same needs costs no more.
    pub fn add(&mut self, class: usize, packing: Packing) {
        let used = self.rules.bins_by_type(&packing);
        let (mut needs, mut reserved_cost) = (vec![0; self.assignment.levels()], 0);
        let level_of = |pattern: Pattern<'_>| {
            let bin = self.rules.bin_types()[pattern.bin_type];
            if bin.class.is_some() && used[pattern.bin_type] <= bin.supply.unwrap_or(u64::MAX) {
                reserved_cost += u128::from(bin.cost) * u128::from(pattern.repeat);
                return None;
            }
            let level = self.assignment.level(self.problem.load_of(pattern).bin);
            needs[level] += pattern.repeat;
            Some(level)
        };
        let levels = packing.iter().map(level_of).collect();
        let known = &mut self.candidates[class];
        if !(known.iter()).any(|other| other.needs == needs && other.reserved_cost <= reserved_cost)
        {
            known.push(Candidate {
                packing,
                levels,
                needs,
                reserved_cost,
            });
        }
    }

    /// The candidate of `class` that costs least under `assignment`, and its bill.
    pub fn cheapest(&self, class: usize, assignment: &Assignment) -> (usize, Bill) {
        let candidates = self.candidates[class].iter();
        let bills = candidates.map(|candidate| candidate.bill(assignment));
        (bills.enumerate().min_by_key(|&(_, bill)| bill)).expect("every class has a candidate")
    }

    /// The cheapest packing of `class` alone under `assignment`, unless it exceeds a supply.
    pub fn packing_of(&self, class: usize, assignment: &Assignment) -> Option<Packing> {
        let (cheapest, _) = self.cheapest(class, assignment);
        typed(&[&self.candidates[class][cheapest]], assignment)
    }

    /// A packing of the whole problem from the `choice` of a candidate for each class, with types given at
    /// the true costs, unless it exceeds a supply.
    pub fn combine(&self, choice: impl IntoIterator<Item = usize>) -> Option<Packing> {
        let chosen =
            (self.candidates.iter().zip(choice)).map(|(candidates, index)| &candidates[index]);
        typed(&chosen.collect::<Vec<_>>(), &self.assignment)
    }
}

/// All `candidates` together in the types that `assignment` gives them, if there are enough.
fn typed(candidates: &[&Candidate], assignment: &Assignment) -> Option<Packing> {
    let mut needs = vec![0; assignment.levels()];
    for candidate in candidates {
        (needs.iter_mut().zip(&candidate.needs)).for_each(|(total, need)| *total += need);
    }
    // For each level, its types and their numbers of bins.
    let mut served = vec![Vec::new(); needs.len()];
    assignment.assign(&needs, |level, bin_type, bins| {
        served[level].push((bin_type, bins))
    });
    let mut packing = Packing::default();
    for candidate in candidates {
        for (mut pattern, level) in candidate.packing.iter().zip(&candidate.levels) {
            let Some(level) = *level else {
                packing.push_copy(pattern, pattern.repeat);
                continue;
            };
            while pattern.repeat > 0 {
                let (bin_type, left) = served[level].last_mut()?;
                let bins = pattern.repeat.min(*left);
                (pattern.bin_type, pattern.repeat, *left) =
                    (*bin_type, pattern.repeat - bins, *left - bins);
                packing.push_copy(pattern, bins);
                served[level].pop_if(|(_, left)| *left == 0);
            }
        }
    }
    Some(packing)
}
