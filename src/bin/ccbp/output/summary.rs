//! A plan in a few sentences: the bins to fetch, the totals, any overflow, what is proved, and
//! any doubt about how the order was read.

use ccbp::{Item, Status};

use crate::args::Prefer;
use crate::message::{counted, printable};
use crate::plan::{Bound, Plan};
use crate::shortage::TOO_FEW_BINS;

pub fn lines(plan: &Plan) -> Vec<String> {
    let mut lines = vec![totals(plan)];
    lines.extend(overflow(plan));
    lines.push(proved(plan));
    lines.extend(preference(plan));
    lines.extend((plan.order.doubts.iter()).map(|doubt| format!("CHECK: {}.", printable(doubt))));
    lines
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
        let supply = bin.get_count().map(|count| format!(", of {count} on hand"));
        let (supply, cost) = (supply.unwrap_or_default(), plan.cost(bins * bin.get_cost()));
        let (capacity, name) = (plan.long(bin.capacity()), plan.order.type_name(index));
        format!("Fetch {bins} × {capacity} ({name}){supply}: cost {cost}")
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
    let mut excess = u128::from(value.saturating_sub(bound)) * 100;
    let (bound, mut places) = (u128::from(bound), 0);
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
    let copies = counted(items.iter().map(Item::count).sum(), "item", "items");
    let packed = format!("{copies} in {}", counted(bins, "bin", "bins"));
    if bins == 0 {
        return format!("{packed}.");
    }
    if plan.is_balance() {
        let fullest = plan.long(plan.loads.fullest_bin());
        return format!("{packed}; the fullest holds {fullest}.");
    }
    let volume = (items.iter()).map(|item| item.size() as f64 * item.count() as f64);
    let capacity = |bin_type: usize| plan.instance.bin_types()[bin_type].capacity() as f64;
    let room = (plan.loads.patterns.iter()).map(|bin| bin.repeat as f64 * capacity(bin.bin_type));
    let percent = (volume.sum::<f64>() * 1000.0 / room.sum::<f64>()).floor() / 10.0;
    let (cost, _) = plan.value_and_bound();
    let bins = match plan.has_bin_types() {
        true => format!(", at a total cost of {}", plan.cost(cost)),
        false => format!(" of {}", plan.long(plan.instance.capacity())),
    };
    format!("{packed}{bins}; the items fill {percent:.1}%.")
}

/// The worst overflow of the bins and of the shelves, if there is any.
pub fn overflow(plan: &Plan) -> Option<String> {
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
    let (status, gap) = (plan.outcome.status, gap_percent(value, bound));
    let verdict = match status {
        Status::Optimal => "Optimal",
        Status::WithinTolerance => "Within tolerance",
        Status::WithinGap => &format!("Within {} of the optimum", gap.unwrap_or_default()),
        _ => "Not proved optimal",
    };
    let fact = match status {
        Status::Optimal => "it is proved that no plan",
        Status::WithinTolerance | Status::WithinGap => "it is proved that no plan without overflow",
        _ => "a better plan may exist, but none without overflow",
    };
    let beats = match plan.has_bin_types() {
        true => format!("costs less than {}", plan.cost(bound)),
        false => format!("has fewer than {}", counted(bound, "bin", "bins")),
    };
    match plan.outcome.bound {
        Bound::Load { max_bins, load } => {
            let (bins, load) = (counted(max_bins, "bin", "bins"), plan.long(load));
            format!("{verdict}: with {bins}, it is proved that the fullest holds at least {load}.")
        }
        _ if plan.loads.patterns.is_empty() => "There is nothing to pack.".into(),
        Bound::Bins(u64::MAX) => format!("Within tolerance: it is proved that {TOO_FEW_BINS}."),
        Bound::Bins(_) => format!("{verdict}: {fact} {beats}."),
    }
}

fn preference(plan: &Plan) -> Option<String> {
    let sought = match plan.args.prefer? {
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
