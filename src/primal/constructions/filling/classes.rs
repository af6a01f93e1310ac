//! Planning a bin by whole classes, where its items are small enough to flow like a fluid.

use super::state::{EFFORT, Filling};
use crate::primal::constructions::blend::{Blend, mean_size};
use crate::primal::constructions::packer::Packer;
use crate::primal::constructions::queue::ClassQueue;
use crate::primal::constructions::subset::Gap;
use crate::problem::{Problem, Rule};

/// The most classes that a blend takes from either end of its order.
const MOST_BLENDED: usize = 256;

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
            if !is_whole || packer.unpacked.of_class(class).total.copies > 0 {
                break;
            }
        }
        self.queue = Some(queue);
    }

    /// Whether the last class may be any subset that fits. Otherwise it starts with its largest item.
    fn is_free_to_cut(&self, packer: &Packer<'_>) -> bool {
        packer.space.slots == 1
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
        let gap = Gap {
            room: packer.space.room.saturating_sub(divisor),
            waste: self.allowed.waste,
            item_types: usize::MAX,
            places: packer.space.places,
            effort: EFFORT,
        };
        self.search.steps += 2;
        self.search.run(&packer.unpacked.of_class(class), gap)
    }

    /// Gives the classes with the largest items their share of the bin, and the rest to those with
    /// the smallest.
    pub(super) fn add_blend(&mut self, packer: &mut Packer<'_>) {
        let new = || Blend::new(&packer.unpacked, packer.problem.classes.len());
        let mut blend = self.blend.take().unwrap_or_else(new);
        let (classes, share) = blend.next(&packer.unpacked);
        let reserve = ((1.0 - share) * packer.space.room as f64) as u64;
        let is_finished =
            |packer: &Packer<'_>, class| packer.unpacked.of_class(class).total.copies == 0;
        for &class in classes.iter().take(MOST_BLENDED) {
            if packer.space.slots <= 1 && classes.len() > 1 {
                break;
            }
            self.add_portion(packer, class, reserve);
            if !is_finished(packer, class) {
                break;
            }
        }
        for &class in classes.iter().rev().take(MOST_BLENDED) {
            while let Some(first) = self.first_of(packer, class) {
                self.add_shelf(packer, first);
            }
            if !is_finished(packer, class) {
                break;
            }
        }
        self.blend = Some(blend);
    }

    /// Adds items of `class` that have about its mean size, until about `reserve` is left of the bin.
    /// A shelf that is begun is filled, since its divisor is paid.
    fn add_portion(&mut self, packer: &mut Packer<'_>, class: usize, reserve: u64) {
        while packer.space.room > reserve
            && let Some(first) = packer.largest_of(class)
        {
            let mean = mean_size(packer.unpacked.of_class(class).total).max(1.0);
            let size = packer.problem.item_types[first].size;
            let mut room = packer.open_shelf(class);
            let is_last = room == packer.space.room;
            if is_last {
                room = room.saturating_sub(reserve).max(size);
            }
            let by_share =
                self.wanted(packer) as f64 * room as f64 / packer.space.room.max(1) as f64;
            let wanted = if is_last && reserve == 0 {
                by_share
            } else {
                room as f64 / mean
            };
            self.complete_shelf(
                packer,
                first,
                room,
                wanted.round() as u64,
                self.allowed.shelf_waste,
            );
            if is_last {
                break;
            }
        }
    }

    /// The item of `class` to open a shelf with: the largest that leaves room for the bin's quota.
    fn first_of(&self, packer: &Packer<'_>, class: usize) -> Option<usize> {
        let (largest, own) = (packer.largest_of(class)?, packer.unpacked.of_class(class));
        let others = self
            .wanted(packer)
            .saturating_sub(1)
            .saturating_mul(own.smallest()?);
        let room = packer.space.room - packer.problem.classes[class].divisor;
        match room.checked_sub(others).and_then(|room| own.fitting(room)) {
            Some(first) if !packer.is_bin_empty() => Some(first),
            None if !packer.is_bin_empty() => own.smallest_item_type(),
            _ => Some(largest),
        }
    }
}

fn tells_classes_apart(problem: &Problem) -> bool {
    problem.rules.has(Rule::Shelves) || problem.rules.has(Rule::ClassLimit)
}
