//! Filling bins one at a time, each until it is full enough to reach a target cost.
//!
//! Large items are hard to place, so they go first, each with whatever completes its bin. Small
//! items flow almost like a fluid, so their bins are planned by whole classes. A short search
//! closes every shelf and bin.

mod blend;
mod classes;
mod items;
mod state;

use super::dealing::quota;
use super::job::Job;
use super::packer::Packer;
use super::type_choice::pack_bins;
use crate::effort::{Budget, Exhausted, work};
use crate::problem::Packing;
use state::Filling;
pub(super) use state::Style;

/// A packing whose bins are full enough to reach the target, where that is easy.
pub(super) fn fill(job: Job<'_>, style: Style, budget: &mut Budget) -> Result<Packing, Exhausted> {
    let mut filling = Filling::new(job.problem, job.rules, job.target, style);
    pack_bins(job, budget, |packer| filling.fill_bin(packer))
}

impl Filling {
    /// Fills the open bin, and returns the work of the searches.
    fn fill_bin(&mut self, packer: &mut Packer<'_>) -> u64 {
        self.allowed = self.allowances[packer.contents.bin_type];
        let later_bins = self.later_bins(packer);
        self.spare_places = packer.space.places() - quota(packer, later_bins);
        if let Some(queue) = &mut self.queue {
            (packer.touched.iter()).for_each(|&class| queue.put_back(packer, class));
        }
        packer.touched.clear();
        if self.goes_by_class(packer) {
            match self.style.blends_classes {
                true => self.add_blend(packer),
                false => self.add_classes(packer, later_bins),
            }
        }
        if packer.is_bin_empty() || packer.space.room > self.allowed.spare {
            self.add_items(packer);
        }
        work::STEP * std::mem::take(&mut self.search.steps)
    }
}
