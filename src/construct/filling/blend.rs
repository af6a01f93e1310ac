//! Which classes share a bin under an item limit.
//!
//! A class of large items runs out of room with places to spare, and one of small items the other way
//! round. So each bin blends the class with the greatest mean size and that with the least, in the
//! proportion that gives the mean of all. Both stay in use until they are finished, which saves slots.

use std::collections::VecDeque;

use super::state::Filling;
use crate::construct::packer::Packer;
use crate::effort::Sort;

/// The most classes that a bin takes from either end of the order.
const MOST_BLENDED: usize = 256;

impl Filling {
    /// Adds classes from the front of the order up to their share, and then from its back.
    pub(super) fn add_blend(&mut self, packer: &mut Packer<'_>) {
        let mean = |class: Option<&usize>| packer.unpacked.of(class.copied()).total.mean_size();
        let mut order = self.by_mean_size.take().unwrap_or_else(|| {
            let mut classes: Vec<usize> = (0..packer.problem.classes.len()).collect();
            classes.order_by(|a, b| mean(Some(b)).total_cmp(&mean(Some(a))));
            VecDeque::from(classes)
        });
        let is_finished = |&class: &usize| !packer.unpacked.has_copies(class);
        while order.front().is_some_and(is_finished) {
            order.pop_front();
        }
        while order.back().is_some_and(is_finished) {
            order.pop_back();
        }
        let (large, small, mean) = (mean(order.front()), mean(order.back()), mean(None));
        let share = match large > mean.max(small) {
            true => (mean - small).max(0.0) / (large - small) * large / mean,
            false => 1.0,
        };
        let reserve = ((1.0 - share) * packer.space.room as f64) as u64;
        for &class in order.iter().take(MOST_BLENDED) {
            if packer.space.slots() <= 1 && order.len() > 1 {
                break;
            }
            self.add_portion(packer, class, reserve);
            if packer.unpacked.has_copies(class) {
                break;
            }
        }
        for &class in order.iter().rev().take(MOST_BLENDED) {
            while let Some(first) = self.first_of(packer, class) {
                self.add_shelf(packer, first);
            }
            if packer.unpacked.has_copies(class) {
                break;
            }
        }
        self.by_mean_size = Some(order);
    }

    /// Adds items of `class` that have about its mean size, until about `reserve` is left of the bin.
    /// A shelf that is begun is filled, since its divisor is paid.
    fn add_portion(&mut self, packer: &mut Packer<'_>, class: usize, reserve: u64) {
        let mut is_last = false;
        while !is_last
            && packer.space.room > reserve
            && let Some(first) = packer.largest_of(class)
        {
            let mean = packer.unpacked.of_class(class).total.mean_size().max(1.0);
            let mut room = packer.open_shelf(class);
            is_last = room == packer.space.room;
            if is_last {
                room = room.saturating_sub(reserve).max(packer.problem.size(first));
            }
            let wanted = match is_last && reserve == 0 {
                true => self.wanted(packer),
                false => (room as f64 / mean).round() as u64,
            };
            self.complete_shelf(packer, first, room, wanted, self.allowed.shelf_waste);
        }
    }

    /// The item of `class` to open a shelf with: the largest that leaves room for the bin's quota.
    fn first_of(&self, packer: &Packer<'_>, class: usize) -> Option<usize> {
        let (largest, left) = (packer.largest_of(class)?, packer.unpacked.of_class(class));
        if packer.is_bin_empty() {
            return Some(largest);
        }
        let others = (self.wanted(packer).saturating_sub(1)).saturating_mul(left.smallest()?);
        let room = (packer.space.room - packer.problem.classes[class].divisor).checked_sub(others);
        (room.and_then(|room| left.fitting(room))).or_else(|| left.smallest_item_type())
    }
}
