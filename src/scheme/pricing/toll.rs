//! A Lagrangian relaxation of the item limit, for tables that do not count items.
//!
//! If every copy pays a toll and a bin is refunded the toll of as many copies as it may hold, no bin
//! gets lighter. Any toll gives valid bounds. This one gives the least for a fractional knapsack.

use super::layout::Layout;

/// The bound is convex and piecewise linear in the toll, so few tangents find its minimum.
const TANGENTS: usize = 10;

/// The work of [`best_toll`], for each row.
pub(super) const WORK_PER_ROW: u64 = 200;

pub(super) fn best_toll(layout: &Layout) -> i64 {
    let limit = layout.items as f64;
    let dearest = layout.rows.iter().map(|row| row.hope).max().unwrap_or(0);
    // Each tangent is the weight and the copies of one fractional bin.
    let (mut crowded, mut sparse) = (fractional_bin(layout, 0.0), (0.0, 0.0));
    let mut toll = 0.0;
    for _ in 0..TANGENTS {
        if crowded.1 <= limit {
            break;
        }
        toll = (crowded.0 - sparse.0) / (crowded.1 - sparse.1);
        let bin = fractional_bin(layout, toll);
        if bin == crowded || bin == sparse {
            break;
        }
        *(if bin.1 > limit {
            &mut crowded
        } else {
            &mut sparse
        }) = bin;
    }
    // The refund must not overflow.
    (toll as i64).clamp(0, dearest.min(((1 << 59) / layout.items) as i64))
}

/// The weight and the copies of the heaviest fractional bin at this toll.
fn fractional_bin(layout: &Layout, toll: f64) -> (f64, f64) {
    let mut rows = Vec::new();
    for part in &layout.parts {
        let overhead = 1.0 + part.divisor as f64 / part.shelf_room.max(1) as f64;
        let paying = layout.rows[part.rows.clone()]
            .iter()
            .filter(|row| row.hope as f64 > toll);
        rows.extend(paying.map(|row| {
            let size = (row.size as f64 * overhead).max(0.5 / layout.items as f64);
            ((row.hope as f64 - toll) / size, size, row)
        }));
    }
    rows.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut room, mut weight, mut copies) = (layout.capacity as f64, 0.0, 0.0);
    for (_, size, row) in rows {
        let taken = (row.most as f64).min(room / size);
        weight += taken * row.hope as f64;
        copies += taken;
        room = (room - taken * size).max(0.0);
    }
    (weight, copies)
}
