//! From a real packing to configurations, which give the linear program a start.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::round::Rounding;
use crate::model::Pattern;
use crate::problem::{Packing, Problem};
use crate::scheme::configuration::Configuration;

/// About the most patterns that are read, for each row of the program.
const PATTERNS_PER_ROW: usize = 3;

impl Rounding {
    /// Distinct feasible configurations that resemble the bins of `packing`.
    pub fn configurations(&self, problem: &Problem, packing: &Packing) -> Vec<Configuration> {
        let stride = 1 + packing.iter().len() / (PATTERNS_PER_ROW * self.instance.rows()).max(1);
        let patterns = packing.iter().step_by(stride);
        let distinct: BTreeSet<_> = patterns
            .map(|pattern| self.configuration(problem, pattern))
            .collect();
        distinct.into_iter().collect()
    }

    /// The big items of `pattern`, less any that overflow even when rounded.
    fn configuration(&self, problem: &Problem, pattern: Pattern<'_>) -> Configuration {
        let mut configuration = Configuration::new().with_bin_type(pattern.bin_type);
        let mut room = problem.rules.bin_types()[pattern.bin_type].capacity;
        for shelf in pattern.shelves() {
            let entries = shelf.iter().copied().sorted_unstable();
            for (class, entries) in
                &entries.chunk_by(|&(item_type, _)| problem.item_types[item_type].class as usize)
            {
                let Some(left) = room.checked_sub(problem.classes[class].divisor) else {
                    continue;
                };
                let (mut shelf_room, mut groups) =
                    (self.instance.shelf_room(class).min(left), Vec::new());
                room = left;
                for (item_type, copies) in
                    entries.filter(|(item_type, _)| !self.small[class].contains(item_type))
                {
                    let group = self
                        .members
                        .partition_point(|members| members.end <= item_type);
                    let size = self.instance.groups[group].size;
                    let copies = copies.min(shelf_room.checked_div(size).unwrap_or(u64::MAX));
                    (shelf_room, room) = (shelf_room - size * copies, room - size * copies);
                    groups.push((group, copies));
                }
                configuration.push_shelf(class, groups);
            }
        }
        configuration
    }
}
