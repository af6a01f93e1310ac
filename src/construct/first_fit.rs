//! First fit decreasing, in O(n log n) for n item types.
//!
//! The first bin gets exactly the items that fit it in turn, whatever happens to the others. So the
//! bins can be filled one after the other, each with the largest item that it still admits.

use super::job::Job;
use super::packer::Packer;
use super::type_choice::pack_bins;
use crate::effort::{Budget, Exhausted};
use crate::problem::Packing;

/// With shelves, the largest item that fits opens a shelf, which is filled from its class before
/// the next is opened.
pub(super) fn first_fit(job: Job<'_>, budget: &mut Budget) -> Result<Packing, Exhausted> {
    pack_bins(job, budget, |packer: &mut Packer<'_>| {
        packer.touched.clear();
        while packer.add_largest() {}
        0
    })
}
