//! The phrases that the text plan and the drawing share.

use itertools::{Itertools, chain};

use super::blocks::Bins;
use super::breakdown::Breakdown;
use crate::message::{clip, counted, printable, quoted};
use crate::plan::{Pattern, Plan, Shelf};

/// `bin 7` or `bins 7-9`.
pub fn numbers(bins: Bins) -> String {
    match bins.count {
        1 => format!("bin {}", bins.first),
        _ => format!("bins {}-{}", bins.first, bins.last()),
    }
}

/// `Bins 7-9 (3 alike) "beam" for oak`.
pub fn title(plan: &Plan, bins: Bins, bin_type: usize, material: &str) -> String {
    let numbers = match bins.count {
        1 => format!("Bin {}", bins.first),
        count => format!("Bins {}-{} ({count} alike)", bins.first, bins.last()),
    };
    numbers + &stock(plan, bin_type, material)
}

/// What tells a bin from others of its length, each part after a space: ` "beam" for oak`.
pub fn stock(plan: &Plan, bin_type: usize, material: &str) -> String {
    let name = plan.type_name(bin_type);
    let name = (!name.is_empty()).then(|| format!(" {}", quoted(&printable(name))));
    let material = (!material.is_empty()).then(|| format!(" for {}", clip(&class(material), 200)));
    let cost = (plan.telling_cost(bin_type)).map(|cost| format!(" at {cost}"));
    chain!(name, material, cost).collect()
}

/// `1238 of 1250 mm, 12 free`, or for a bar all that makes up its length:
/// `4700 of 4800 mm, kerf 6.4, offcut 93.6`.
pub fn fill(plan: &Plan, pattern: &Pattern) -> String {
    let Some(room) = plan.room(pattern.bin_type) else {
        return plan.long(pattern.load);
    };
    let bin = Breakdown::of(plan, pattern);
    let end = match plan.bin_overflow(pattern) {
        0 if bin.offcut + bin.waste == 0 => "full".into(),
        0 => left(plan, &bin),
        excess => over(plan, excess, room),
    };
    let losses = [("kerf", bin.kerf), ("trim", bin.trim)]
        .into_iter()
        .filter(|it| it.1 > 0);
    let losses = losses.map(|(name, size)| format!("{name} {}", plan.short(size)));
    let (used, length) = (plan.short(bin.items + bin.divisors), plan.long(bin.length));
    format!("{used} of {length}, {}", chain!(losses, [end]).join(", "))
}

fn left(plan: &Plan, bin: &Breakdown) -> String {
    let size = plan.short(bin.offcut + bin.waste);
    match (plan.is_cut(), bin.offcut) {
        (false, _) => format!("{size} free"),
        (true, 0) => format!("waste {size}"),
        (true, _) => format!("offcut {size}"),
    }
}

/// `2 shelves of oak, each 49.25 + divisor 0.75`, where `alike` is 2.
pub fn shelf(plan: &Plan, shelf: &Shelf, alike: usize) -> String {
    let label = (shelf.entries.first()).map_or("", |&(item, _)| plan.order.label(item));
    let (one, many, divisor) = match plan.order.has_setups {
        true => ("batch", "batches", "setup"),
        false => ("shelf", "shelves", "divisor"),
    };
    let mut text = counted(alike as u64, one, many);
    if !label.is_empty() {
        text += &format!(" of {}", class(label));
    }
    let each = if alike > 1 { ", each" } else { ":" };
    text += &format!("{each} {}", plan.short(shelf.fill));
    if shelf.divisor > 0 {
        text += &format!(" + {divisor} {}", plan.short(shelf.divisor));
    }
    match (plan.shelf_overflow(shelf.fill), plan.instance.shelf_size()) {
        (excess @ 1.., Some(size)) => format!("{text}, {}", over(plan, excess, size)),
        _ => text,
    }
}

/// `2350 post [oak]`, without what is empty.
pub fn item(size: &str, name: &str, label: &str) -> String {
    let name = (!name.is_empty()).then(|| printable(name).into());
    let label = (!label.is_empty()).then(|| format!("[{}]", class(label)));
    chain!([size.to_owned()], name, label).join(" ")
}

/// A bare number would read as a size or a count.
pub fn class(label: &str) -> String {
    match label.parse::<i64>() {
        Ok(_) => format!("class {label}"),
        Err(_) => printable(label).into(),
    }
}

fn over(plan: &Plan, excess: u64, room: u64) -> String {
    let percent = excess_percent(plan, excess, room);
    format!("OVER by {} ({percent})", plan.short(excess))
}

/// Rounded up, so that a small excess never shows as none.
pub fn excess_percent(plan: &Plan, excess: u64, of: u64) -> String {
    let hundredths = hundredths(excess, of);
    let percent = format!("{}.{:02}%", hundredths / 100, hundredths % 100);
    plan.order.notation.with_mark(percent)
}

/// `excess` in hundredths of a percent, rounded up.
pub fn hundredths(excess: u64, of: u64) -> u128 {
    (u128::from(excess) * 10_000).div_ceil(of.max(1).into())
}
