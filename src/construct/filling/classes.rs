//! Planning a bin by whole classes, where its items are small enough to flow like a fluid.

use super::state::Filling;
use crate::construct::packer::Packer;
use crate::construct::queue::ClassQueue;
use crate::construct::subset::Gap;
use crate::problem::{Problem, Rule};

impl Filling {
    /// Whether the open bin is planned by whole classes, since no item is large for it.
    pub(super) fn goes_by_class(&mut self, packer: &Packer<'_>) -> bool {
        let problem = packer.problem;
        if problem.classes.len() == 1
            || !tells_classes_apart(problem)
            || packer.space.reserved().is_some()
        {
            return false;
        }
        let largest_small = packer.capacity() / self.style.large_below;
        if self.largest > largest_small {
            self.largest = packer.unpacked.of_all().largest().unwrap_or(0);
        }
        self.largest <= largest_small
    }

    /// Adds classes from the queue until one is cut.
    pub(super) fn add_classes(&mut self, packer: &mut Packer<'_>, later_bins: u64) {
        let mut queue = self.queue.take().unwrap_or_else(|| {
            let has_limit = packer.problem.rules.max_classes().is_some();
            ClassQueue::new(packer, self.style.keeps_classes_whole && !has_limit)
        });
        while let Some((class, is_whole)) = self.next_class(&mut queue, packer, later_bins) {
            if packer.largest_of(class).is_none() {
                queue.put_back(packer, class);
            } else if self.style.compares_classes && !is_whole && self.is_free_to_cut(packer) {
                self.find_cut(packer, class);
                self.put_found(packer);
            }
            while let Some(first) = packer.largest_of(class) {
                self.add_shelf(packer, first);
            }
            if !is_whole || packer.unpacked.has_copies(class) {
                break;
            }
        }
        self.queue = Some(queue);
    }

    /// Whether the last class may be any subset that fits. Otherwise it starts with its largest item.
    fn is_free_to_cut(&self, packer: &Packer<'_>) -> bool {
        packer.space.slots() == 1
            && packer.problem.rules.shelf_size().is_none()
            && self.wanted(packer) <= 1
    }

    fn next_class(
        &mut self,
        queue: &mut ClassQueue,
        packer: &Packer<'_>,
        later_bins: u64,
    ) -> Option<(usize, bool)> {
        let spare = self.allowed.spare;
        let compares = self.style.compares_classes;
        let unused_by = |class| self.find_cut(packer, class);
        let completing = compares.then(|| queue.pop_completing(packer, spare, unused_by));
        (completing.flatten()).or_else(|| queue.pop(packer, spare, later_bins))
    }

    /// Searches for the items of `class` that complete the bin, and returns the room that they leave.
    fn find_cut(&mut self, packer: &Packer<'_>, class: usize) -> u64 {
        let divisor = packer.problem.classes[class].divisor;
        let room = packer.space.room.saturating_sub(divisor);
        let gap = Gap::new(&packer.space, room, self.allowed.waste);
        self.search.steps += 2;
        self.search.run(&packer.unpacked.of_class(class), gap)
    }
}

fn tells_classes_apart(problem: &Problem) -> bool {
    problem.rules.has(Rule::Shelves) || problem.rules.has(Rule::ClassLimit)
}
