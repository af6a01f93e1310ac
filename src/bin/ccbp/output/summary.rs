//! A plan in a few sentences: how it is cut, the bins to fetch, what is left out, the totals, any
//! overflow, what is proved, and any doubt about how the order was read.

use ccbp::{Item, Ratio, Size, Status};
use itertools::{Itertools, chain};

use super::breakdown::Breakdown;
use super::stock::{self, Fetch};
use super::wording::{self, excess_percent, hundredths};
use crate::args::Prefer;
use crate::measure::Notation;
use crate::message::{counted, listed, printable};
use crate::plan::{Bound, Plan};
use crate::shortage::TOO_FEW_BINS;

/// All of it, for where no list of the bins stands beside it. No list has more than `most` lines.
pub fn abridged(plan: &Plan, most: usize) -> Vec<String> {
    let abridge = |mut lines: Vec<String>| {
        if lines.len() > most {
            let more = lines.split_off(most - 1).len();
            lines.push(format!("The text plan lists {more} more."));
        }
        lines
    };
    let lists = [fetch_list(plan), left_out(plan)].map(abridge).concat();
    chain!(settings(plan), lists, lines(plan)).collect()
}

/// What follows the lists.
pub fn lines(plan: &Plan) -> Vec<String> {
    let mut lines = Vec::from_iter(chain!(breakdown(plan), [totals(plan)], overflow(plan)));
    lines.push(proved(plan));
    lines.extend(preference(plan));
    lines.extend((plan.order.doubts.iter()).map(|doubt| format!("CHECK: {}.", printable(doubt))));
    lines
}

/// What the plan assumes of the saw.
pub fn settings(plan: &Plan) -> Option<String> {
    let (kerf, trim) = (plan.instance.kerf(), plan.instance.trim());
    let least = (plan.order.min_offcut).map(|size| plan.order.notation.long(size));
    let sentences = [
        (kerf > 0).then(|| format!("Kerf: {} a cut.", plan.long(kerf))),
        (trim > 0).then(|| format!("Trim: {} a bin, both ends together.", plan.long(trim))),
        least.map(|least| format!("Offcuts: {least} or more.")),
    ];
    Some(sentences.into_iter().flatten().join(" ")).filter(|line| !line.is_empty())
}

/// How many to fetch of each type and material, unless all bins are the same.
pub fn fetch_list(plan: &Plan) -> Vec<String> {
    let line = |fetch: Fetch| {
        let (bin, bins) = (&plan.instance.bin_types()[fetch.bin_type], fetch.bins);
        let stock = wording::stock(plan, fetch.bin_type, fetch.material);
        let mut line = format!("Fetch {bins} × {}{stock}", plan.long(bin.capacity()));
        line.extend(bin.get_count().map(|count| format!(", of {count} on hand")));
        let cost = || format!(": cost {}", plan.cost(bins * bin.get_cost()));
        line.extend(plan.has_bin_types().then(cost));
        line
    };
    let differ = plan.has_bin_types() || (plan.is_cut() && plan.has_one_class_a_bin);
    let used = differ.then(|| stock::to_fetch(plan));
    used.into_iter().flatten().map(line).collect()
}

/// A line for each item that `--skip-oversize` leaves out.
pub fn left_out(plan: &Plan) -> Vec<String> {
    let line = |&(item, copies): &(usize, u64)| {
        let row = &plan.order.rows[item];
        let size = plan.order.notation.long(row.size);
        let item = wording::item(&size, &row.name, plan.order.label(item));
        format!("LEFT OUT as oversize: {copies} × {item}")
    };
    plan.order.oversize.iter().map(line).collect()
}

/// Where the length of all bars goes, and how much of it is lost.
fn breakdown(plan: &Plan) -> Vec<String> {
    if !plan.is_cut() || plan.loads.patterns.is_empty() {
        return Vec::new();
    }
    let (all, notation) = (Breakdown::of_all(plan), &plan.order.notation);
    // Billions of long bars come to more than a `Size` holds.
    let show = |sum: u128, text: fn(&_, Size) -> String| {
        let (above, below) = Ratio::new(sum, plan.scale.factor().into()).into_raw();
        match u64::try_from(above).map(|above| Size::new(Ratio::new(above, below as u64))) {
            Ok(Ok(size)) => text(notation, size),
            _ => notation.with_mark(format!("~{:.3e}", above as f64 / below as f64)),
        }
    };
    let (short, long) = (
        |sum| show(sum, Notation::short),
        |sum| show(sum, Notation::long),
    );
    let divisors = match plan.order.has_setups {
        true => "setups",
        false => "divisors",
    };
    let parts = [
        ("items", all.items),
        (divisors, all.divisors),
        ("kerf", all.kerf),
        ("trim", all.trim),
        ("offcuts", all.offcut),
        ("waste", all.waste),
    ];
    let overflow = parts.iter().map(|part| part.1).sum::<u128>() - all.length;
    let parts = chain!(parts, [("less overflow", overflow)])
        .filter(|&(_, sum)| sum > 0)
        .map(|(name, sum)| format!("{name} {}", short(sum)))
        .join(", ");
    let losses = [("kerf", all.kerf), ("trim", all.trim)].into_iter();
    let with = match listed(losses.filter(|it| it.1 > 0).map(|it| it.0.into())) {
        none if none.is_empty() => none,
        losses => format!(", with the {losses}"),
    };
    let lost = all.kerf + all.trim + all.waste;
    let percent = notation.with_mark(format!("{:.1}", lost as f64 * 100.0 / all.length as f64));
    vec![
        format!("Of {} in all: {parts}.", long(all.length)),
        format!("Total waste{with}: {} ({percent}%).", long(lost)),
    ]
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
    let percent = plan.order.notation.with_mark(format!("{percent:.1}"));
    let (cost, _) = plan.value_and_bound();
    let bins = match plan.has_bin_types() {
        true => format!(", at a total cost of {}", plan.cost(cost)),
        false => format!(" of {}", plan.long(plan.instance.capacity())),
    };
    format!("{packed}{bins}; the items fill {percent}%.")
}

/// The worst overflow of the bins and of the shelves, if there is any.
pub fn overflow(plan: &Plan) -> Option<String> {
    let describe = |what: &str, (excess, size): (u64, u64)| {
        let percent = excess_percent(plan, excess, size);
        (excess > 0).then(|| format!("{what} by up to {} ({percent})", plan.long(excess)))
    };
    let bins = plan
        .loads
        .patterns
        .iter()
        .filter_map(|pattern| Some((plan.bin_overflow(pattern), plan.room(pattern.bin_type)?)));
    let bins = bins.max_by_key(|&(excess, room)| (hundredths(excess, room), excess));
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
