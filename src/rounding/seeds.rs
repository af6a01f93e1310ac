//! From a real packing to configurations, which give the linear program a start.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::Rounding;
use crate::enumeration::Configuration;
use crate::model::Pattern;
use crate::problem::{Plan, Problem};

/// About the most patterns that are read, for each row of the program.
const PATTERNS_PER_ROW: usize = 3;

impl Rounding {
    /// Distinct feasible configurations that resemble the bins of `plan`.
    pub fn configurations(&self, problem: &Problem, plan: &Plan) -> Vec<Configuration> {
        let stride = 1 + plan.iter().len() / (PATTERNS_PER_ROW * self.instance.rows()).max(1);
        let patterns = plan.iter().step_by(stride);
        let distinct: BTreeSet<_> = patterns
            .map(|pattern| self.configuration(problem, pattern))
            .collect();
        distinct.into_iter().collect()
    }

    /// The big items of `pattern`, less any that overflow even when rounded.
    fn configuration(&self, problem: &Problem, pattern: Pattern<'_>) -> Configuration {
        let (mut configuration, mut room) = (Configuration::new(), problem.capacity);
        for shelf in pattern.shelves() {
            let entries = shelf.iter().copied().sorted_unstable();
            for (class, entries) in
                &entries.chunk_by(|&(kind, _)| problem.kinds[kind].class as usize)
            {
                let Some(left) = room.checked_sub(problem.classes[class].divisor) else {
                    continue;
                };
                let (mut shelf_room, mut groups) =
                    (self.instance.shelf_room(class).min(left), Vec::new());
                room = left;
                for (kind, copies) in entries.filter(|(kind, _)| !self.small[class].contains(kind))
                {
                    let group = self.members.partition_point(|members| members.end <= kind);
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
