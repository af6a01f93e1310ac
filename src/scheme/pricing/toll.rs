//! A Lagrangian relaxation of the limit on places, for tables that do not count them.
//!
//! If every copy pays a toll and a bin is refunded the toll of as many copies as it may hold, no bin
//! gets lighter. Any toll gives valid bounds. This one gives the least for a fractional knapsack.

use super::layout::Layout;
use super::prices::UNLIMITED;
use crate::effort::Sort;

/// The bound is convex and piecewise linear in the toll, so few tangents find its minimum.
pub(super) const TANGENTS: u64 = 10;

/// Takes the best toll off the gain of every group.
pub(super) fn charge(layout: &mut Layout) {
    // Each tangent is the weight and the copies of one fractional bin.
    let (mut crowded, mut sparse) = (fractional_bin(layout, 0.0), (0.0, 0.0));
    let (limit, mut toll) = (layout.places as f64, 0.0);
    for _ in 0..TANGENTS * u64::from(crowded.1 > limit) {
        toll = (crowded.0 - sparse.0) / (crowded.1 - sparse.1);
        match fractional_bin(layout, toll) {
            bin if bin == crowded || bin == sparse => break,
            bin if bin.1 > limit => crowded = bin,
            bin => sparse = bin,
        }
    }
    // The refund must not overflow.
    let most = UNLIMITED / 4 / layout.places as i64;
    set(layout, (toll as i64).clamp(0, most));
}

/// Changes the toll, and the gains with it.
pub(super) fn set(layout: &mut Layout, toll: i64) {
    let rise = toll - std::mem::replace(&mut layout.toll, toll);
    for group in &mut layout.groups {
        group.gain.weight -= rise;
        group.gain.most -= rise;
    }
}

/// The weight and the copies of the heaviest fractional bin at this toll.
fn fractional_bin(layout: &Layout, toll: f64) -> (f64, f64) {
    let mut paying = Vec::new();
    for group in layout.groups.iter().filter(|g| g.gain.most as f64 > toll) {
        let class = &layout.classes[group.class];
        let overhead = 1.0 + class.divisor as f64 / class.shelf_room.max(1) as f64;
        let size = (group.size as f64 * overhead).max(0.5 / layout.places as f64);
        paying.push(((group.gain.most as f64 - toll) / size, size, group));
    }
    paying.order_by(|a, b| b.0.total_cmp(&a.0));
    let (mut room, mut weight, mut copies) = (layout.capacity as f64, 0.0, 0.0);
    for (_, size, group) in paying {
        let taken = (group.copies as f64).min(room / size);
        (weight, copies) = (weight + taken * group.gain.most as f64, copies + taken);
        room = (room - taken * size).max(0.0);
    }
    (weight, copies)
}
