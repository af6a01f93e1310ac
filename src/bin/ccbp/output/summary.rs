//! A plan in a few sentences: the bins to fetch, the totals, any overflow, what is proved, and
//! any doubt about how the order was read.

use ccbp::Status;

use crate::args::Prefer;
use crate::message::{counted, printable};
use crate::plan::{Bound, Plan};

pub fn lines(plan: &Plan) -> Vec<String> {
    [
        Some(totals(plan)),
        overflow(plan),
        Some(proved(plan)),
        preference(plan),
    ]
    .into_iter()
    .flatten()
    .chain((plan.order.doubts.iter()).map(|doubt| format!("CHECK: {}.", printable(doubt))))
    .collect()
}

/// For each bin type that is used, how many to fetch and what they cost.
pub fn fetch_list(plan: &Plan) -> Vec<String> {
    let mut used = vec![0; plan.order.bin_types.len()];
    for pattern in plan.loads.patterns.iter().filter(|_| plan.has_bin_types()) {
        used[pattern.bin_type] += pattern.repeat;
    }
    let types = used.into_iter().enumerate().filter(|&(_, bins)| bins > 0);
    let line = |(index, bins): (usize, u64)| {
        let bin = &plan.instance.bin_types()[index];
        let supply =
            (bin.get_count()).map_or(String::new(), |count| format!(", of {count} on hand"));
        format!(
            "Fetch {bins} × {} ({}){supply}: cost {}",
            plan.long(bin.capacity()),
            plan.order.type_name(index),
            plan.cost(bins * bin.get_cost())
        )
    };
    types.map(line).collect()
}

/// Rounded up, so that a small excess never shows as none.
pub fn excess_percent(excess: u64, of: u64) -> String {
    let hundredths = hundredths(excess, of);
    format!("{}.{:02}%", hundredths / 100, hundredths % 100)
}

/// The least `--gap` of two digits, or of whole percent, that accepts `value`. `None` above 100%.
pub fn gap_percent(value: u64, bound: u64) -> Option<String> {
    let (mut excess, bound) = (
        u128::from(value.saturating_sub(bound)) * 100,
        u128::from(bound),
    );
    let mut places = 0;
    // A flag may have 19 digits, of which the percent sign takes two.
    while 0 < excess && excess < 10 * bound && places < 16 {
        (excess, places) = (10 * excess, places + 1);
    }
    let digits = excess.div_ceil(bound.max(1));
    let padded = format!("{digits:0width$}", width = places + 1);
    let (whole, fraction) = padded.split_at(padded.len() - places);
    let number = format!("{whole}.{fraction}");
    let number = number.trim_end_matches('0').trim_end_matches('.');
    (excess <= 100 * bound).then(|| format!("{number}%"))
}

fn hundredths(excess: u64, of: u64) -> u128 {
    (u128::from(excess) * 10_000).div_ceil(of.max(1).into())
}

fn totals(plan: &Plan) -> String {
    let (items, bins) = (plan.instance.items(), plan.outcome.packing.bins());
    let copies = items.iter().map(|item| item.count()).sum();
    let packed = format!(
        "{} in {}",
        counted(copies, "item", "items"),
        counted(bins, "bin", "bins")
    );
    if bins == 0 {
        return format!("{packed}.");
    }
    if plan.is_balance() {
        let fullest = plan.long(plan.loads.fullest_bin());
        return format!("{packed}; the fullest holds {fullest}.");
    }
    let volume: f64 = (items
        .iter()
        .map(|item| item.size() as f64 * item.count() as f64))
    .sum();
    let room = plan.loads.patterns.iter().map(|pattern| {
        pattern.repeat as f64 * plan.instance.bin_types()[pattern.bin_type].capacity() as f64
    });
    let percent = (volume * 1000.0 / room.sum::<f64>()).floor() / 10.0;
    let bins = match plan.has_bin_types() {
        true => {
            let cost = plan.cost(plan.outcome.packing.cost(plan.instance));
            format!(", at a total cost of {cost}")
        }
        false => format!(" of {}", plan.long(plan.instance.capacity())),
    };
    format!("{packed}{bins}; the items fill {percent:.1}%.")
}

fn overflow(plan: &Plan) -> Option<String> {
    let describe = |what: &str, (excess, size): (u64, u64)| {
        let percent = excess_percent(excess, size);
        (excess > 0).then(|| format!("{what} by up to {} ({percent})", plan.long(excess)))
    };
    let bins = plan.loads.patterns.iter().filter_map(|pattern| {
        let capacity = plan.capacity(pattern.bin_type)?;
        Some((pattern.load.saturating_sub(capacity), capacity))
    });
    let bins = bins.max_by_key(|&(excess, capacity)| (hundredths(excess, capacity), excess));
    let shelves = (plan.instance.shelf_size())
        .map(|size| (plan.shelf_overflow(plan.loads.fullest_shelf()), size));
    let parts = [("bins", bins), ("shelves", shelves)].into_iter();
    let parts: Vec<String> = (parts.filter_map(|(what, worst)| describe(what, worst?))).collect();
    (!parts.is_empty()).then(|| format!("OVERFLOW: {}.", parts.join(", ")))
}

fn proved(plan: &Plan) -> String {
    let (value, bound) = plan.value_and_bound();
    let within_gap = format!(
        "Within {} of the optimum",
        gap_percent(value, bound).unwrap_or_default()
    );
    match (plan.outcome.bound, plan.outcome.status) {
        (Bound::Bins(_), _) if plan.loads.patterns.is_empty() => "There is nothing to pack.".into(),
        (Bound::Bins(u64::MAX), _) => {
            "Within tolerance: it is proved that there are not enough bins for a plan without overflow.".into()
        }
        (Bound::Bins(bound), status) => {
            let beats = match plan.has_bin_types() {
                true => format!("costs less than {}", plan.cost(bound)),
                false => format!("has fewer than {}", counted(bound, "bin", "bins")),
            };
            match status {
                Status::Optimal => format!("Optimal: it is proved that no plan {beats}."),
                Status::WithinTolerance => {
                    format!("Within tolerance: it is proved that no plan without overflow {beats}.")
                }
                Status::WithinGap => {
                    format!("{within_gap}: it is proved that no plan without overflow {beats}.")
                }
                _ => format!(
                    "Not proved optimal: a better plan may exist, but none without overflow {beats}."
                ),
            }
        }
        (Bound::Load { max_bins, load }, status) => {
            let verdict = match status {
                Status::Optimal => "Optimal",
                Status::WithinTolerance => "Within tolerance",
                Status::WithinGap => &within_gap,
                _ => "Not proved optimal",
            };
            let bins = counted(max_bins, "bin", "bins");
            format!(
                "{verdict}: with {bins}, it is proved that the fullest holds at least {}.",
                plan.long(load)
            )
        }
    }
}

fn preference(plan: &Plan) -> Option<String> {
    let sought = match plan.prefer? {
        Prefer::Offcut => "a long offcut",
        Prefer::FewPatterns => "few patterns",
        Prefer::Even => "even loads",
    };
    let verdict = match plan.outcome.is_preference_proved {
        true => "this plan is proved best",
        false => "a better plan may exist",
    };
    Some(format!("Preference for {sought}: {verdict}."))
}
