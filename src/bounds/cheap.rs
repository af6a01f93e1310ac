//! Bounds that cost no more than a sort.

use crate::certificate::{Bound, Proof};
use crate::problem::Problem;

pub(crate) fn cheap_bound(problem: &Problem) -> Bound {
    let volume: u128 = problem.classes.iter().map(|class| class.volume).sum();
    let bins =
        (volume.div_ceil(problem.capacity.into()) as u64).max(problem.kinds.len().min(1) as u64);
    Bound {
        bins,
        proof: Proof::Volume {
            shelves: Vec::new(),
        },
    }
}
