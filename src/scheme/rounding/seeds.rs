//! From a real packing to configurations, which give the linear program a start.

use std::collections::BTreeSet;

use super::round::Rounding;
use crate::model::Pattern;
use crate::problem::{Packing, Problem, copies_fitting, join_entries};
use crate::scheme::configuration::Configuration;

/// About the most patterns that are read, for each row of the program.
const PATTERNS_PER_ROW: usize = 3;

impl Rounding {
    /// Distinct feasible configurations that resemble the bins of `packing`.
    pub fn configurations(&self, problem: &Problem, packing: &Packing) -> Vec<Configuration> {
        let stride = 1 + packing.iter().len() / (PATTERNS_PER_ROW * self.instance.rows()).max(1);
        let patterns = packing.iter().step_by(stride);
        let bins = patterns.map(|pattern| self.configuration(problem, pattern));
        Vec::from_iter(bins.collect::<BTreeSet<_>>())
    }

    /// The big items of `pattern`, less any that overflow even when rounded.
    fn configuration(&self, problem: &Problem, pattern: Pattern<'_>) -> Configuration {
        let mut configuration = Configuration::new().with_bin_type(pattern.bin_type);
        let mut room = problem.rules.bin_types()[pattern.bin_type].capacity;
        for shelf in pattern.shelves() {
            let mut entries = shelf.to_vec();
            join_entries(&mut entries);
            for entries in
                entries.chunk_by(|a, b| problem.class_index(a.0) == problem.class_index(b.0))
            {
                let class = problem.class_index(entries[0].0);
                let Some(left) = room.checked_sub(problem.classes[class].divisor) else {
                    continue;
                };
                let mut shelf_room = self.instance.shelf_room(class).min(left);
                let (small, mut groups) = (&self.small[class], Vec::new());
                room = left;
                for &(item_type, copies) in entries.iter().filter(|entry| !small.contains(&entry.0))
                {
                    let group = self.members.partition_point(|group| group.end <= item_type);
                    let size = self.instance.groups[group].size;
                    let copies = copies_fitting(copies, size, shelf_room);
                    (shelf_room, room) = (shelf_room - size * copies, room - size * copies);
                    groups.push((group, copies));
                }
                configuration.push_shelf(class, groups);
            }
        }
        configuration
    }
}
