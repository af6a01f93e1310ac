//! Fixing some bins, and taking what they leave as a problem of its own.

use super::item_types::Problem;
use super::packing::{Packing, join_entries};
use super::rules::Rules;
use super::supply::Supply;
use crate::model::Pattern;

/// The bins that are fixed, and the copies and the supply that they leave.
#[derive(Clone)]
pub(crate) struct Remainder<'a> {
    pub problem: &'a Problem,
    pub fixed: Packing,
    /// Per item type.
    pub counts: Vec<u64>,
    pub supply: Supply,
}

/// Some copies of the items of a larger problem, as a problem of their own.
pub(crate) struct Subproblem {
    pub problem: Problem,
    /// For each of its item types, the index in the larger problem. They ascend.
    originals: Vec<usize>,
}

impl<'a> Remainder<'a> {
    /// With nothing fixed, for packings under `rules`.
    pub fn new(problem: &'a Problem, rules: &Rules) -> Self {
        Self {
            problem,
            fixed: Packing::default(),
            counts: problem.counts(),
            supply: Supply::new(rules),
        }
    }

    /// Fixes `packing` but for `opened[i]` bins of its pattern i, which are returned beside it. If
    /// `packing` lacks some items, so does the remainder.
    pub fn reopen(
        problem: &'a Problem,
        rules: &Rules,
        packing: &Packing,
        opened: &[u64],
    ) -> (Self, Packing) {
        let (mut open, mut fixed) = (Packing::default(), Packing::with_capacity_of(packing, 0));
        let mut counts = vec![0; problem.item_types.len()];
        for (pattern, &repeat) in packing.iter().zip(opened) {
            if repeat > 0 {
                open.push_copy(pattern, repeat);
                (pattern.entries().iter()).for_each(|&(index, n)| counts[index] += n * repeat);
            }
            if repeat < pattern.repeat {
                fixed.push_copy(pattern, pattern.repeat - repeat);
            }
        }
        let remainder = Self {
            problem,
            supply: Supply::after(rules, &fixed),
            fixed,
            counts,
        };
        (remainder, open)
    }

    /// For how many bins of `pattern` there are copies, whatever the supply.
    pub fn copies_last(&self, pattern: Pattern<'_>) -> u64 {
        let mut entries = pattern.entries().to_vec();
        join_entries(&mut entries);
        let lasting = entries.iter().map(|&(index, n)| self.counts[index] / n);
        lasting.min().unwrap_or(0)
    }

    /// For how many bins of `pattern` there are copies and a supply.
    pub fn most_repeats(&self, pattern: Pattern<'_>) -> u64 {
        (self.copies_last(pattern)).min(self.supply.left(pattern.bin_type))
    }

    /// Fixes `repeat` bins of `pattern`, at least one, for which there are copies.
    pub fn fix(&mut self, pattern: Pattern<'_>, repeat: u64) {
        (pattern.entries().iter()).for_each(|&(index, n)| self.counts[index] -= n * repeat);
        self.supply.take(pattern.bin_type, repeat);
        self.fixed.push_copy(pattern, repeat);
    }

    /// What is not fixed, with the supply that is left.
    pub fn rest(&self) -> Subproblem {
        Subproblem::new(self.problem, &self.counts, &self.supply.rules_of_rest())
    }
}

impl Subproblem {
    /// So many copies of each item type of `whole`, under `rules`.
    pub fn new(whole: &Problem, counts: &[u64], rules: &Rules) -> Self {
        let originals = Vec::from_iter((0..counts.len()).filter(|&index| counts[index] > 0));
        let mut problem = Problem::new(rules.clone());
        problem.item_types.reserve_exact(originals.len());
        for present in originals.chunk_by(|&a, &b| whole.class_index(a) == whole.class_index(b)) {
            let class = &whole.classes[whole.class_index(present[0])];
            let sizes = present.iter().map(|&i| (whole.size(i), counts[i]));
            problem.push_class(class.label, class.divisor, sizes);
        }
        let problem = problem.without_idle_limit();
        Self { problem, originals }
    }

    /// `packing`, which has only items of this problem, in its terms.
    pub fn adopt(&self, mut packing: Packing) -> Packing {
        packing.rename(|index| self.originals.partition_point(|&other| other < index));
        packing
    }

    /// `fixed`, which is in the terms of the larger problem, and a `packing` of this one together.
    pub fn complete(&self, mut fixed: Packing, packing: &Packing) -> Packing {
        fixed.append(packing, |index| self.originals[index]);
        fixed
    }
}
