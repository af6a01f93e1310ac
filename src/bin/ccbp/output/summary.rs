//! A plan in a few sentences: the totals, any overflow, and what is proved.

use ccbp::Status;

use crate::message::{clip, counted, printable};
use crate::plan::{Bound, Plan};

pub fn lines(plan: &Plan) -> Vec<String> {
    [Some(totals(plan)), overflow(plan), Some(proved(plan))]
        .into_iter()
        .flatten()
        .collect()
}

/// A size with the user's unit.
pub fn measure(plan: &Plan, scaled: u64) -> String {
    match &*plan.order.unit {
        "" => plan.size(scaled).to_string(),
        unit => format!("{} {}", plan.size(scaled), clip(&printable(unit), 20)),
    }
}

/// Rounded up, so that a small excess never shows as none.
pub fn excess_percent(excess: u64, of: u64) -> String {
    let hundredths = (u128::from(excess) * 10_000).div_ceil(of.max(1).into());
    format!("{}.{:02}%", hundredths / 100, hundredths % 100)
}

fn totals(plan: &Plan) -> String {
    let (items, bins) = (plan.instance.items(), plan.outcome.packing.bins());
    let copies = items.iter().map(|item| item.count()).sum();
    let packed = format!(
        "{} in {}",
        counted(copies, "item", "items"),
        counted(bins, "bin", "bins")
    );
    match plan.capacity() {
        _ if bins == 0 => format!("{packed}."),
        Some(capacity) => {
            let volume: f64 = items
                .iter()
                .map(|item| item.size() as f64 * item.count() as f64)
                .sum();
            let tenths = (volume * 1000.0 / (bins as f64 * capacity as f64)).floor();
            format!(
                "{packed} of {}; the items fill {:.1}%.",
                measure(plan, capacity),
                tenths / 10.0
            )
        }
        None => format!(
            "{packed}; the fullest holds {}.",
            measure(plan, plan.loads.fullest_bin())
        ),
    }
}

fn overflow(plan: &Plan) -> Option<String> {
    let describe = |what: &str, excess: u64, size: Option<u64>| {
        let size = size.filter(|_| excess > 0)?;
        Some(format!(
            "{what} by up to {} ({})",
            measure(plan, excess),
            excess_percent(excess, size)
        ))
    };
    let bins = describe(
        "bins",
        plan.bin_overflow(plan.loads.fullest_bin()),
        plan.capacity(),
    );
    let shelves = describe(
        "shelves",
        plan.shelf_overflow(plan.loads.fullest_shelf()),
        plan.instance.shelf_size(),
    );
    let parts: Vec<String> = bins.into_iter().chain(shelves).collect();
    (!parts.is_empty()).then(|| format!("OVERFLOW: {}.", parts.join(", ")))
}

fn proved(plan: &Plan) -> String {
    match (plan.outcome.bound, plan.outcome.status) {
        (Bound::Bins(0), Status::Optimal) => "There is nothing to pack.".into(),
        (Bound::Bins(bound), status) => {
            let bound = counted(bound, "bin", "bins");
            match status {
                Status::Optimal => {
                    format!("Optimal: it is proved that no plan has fewer than {bound}.")
                }
                Status::WithinTolerance => format!(
                    "Within tolerance: it is proved that no plan without overflow has fewer than {bound}."
                ),
                _ => format!(
                    "Not proved optimal: a better plan may exist, but none without overflow has fewer than {bound}."
                ),
            }
        }
        (Bound::Load { max_bins, load }, status) => {
            let verdict = match status {
                Status::Optimal => "Optimal",
                Status::WithinTolerance => "Within tolerance",
                _ => "Not proved optimal",
            };
            let bins = counted(max_bins, "bin", "bins");
            format!(
                "{verdict}: with {bins}, it is proved that the fullest holds at least {}.",
                measure(plan, load)
            )
        }
    }
}
