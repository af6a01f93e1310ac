//! Laying the flags over the file's rules, which completes an order.

mod idle;
mod rounding;
mod units;

use std::collections::HashMap;

use ccbp::{Instance, Size};

use crate::args::Rules;
use crate::input::flags::Flags;
use crate::measure::Measure;
use crate::message::{Failure, Result, quoted};
use crate::order::{Order, Row, Stock};
pub use idle::note_idle_flags;
use units::Units;

pub fn apply(order: &mut Order, flags: Flags) -> Result<()> {
    let (rules, bins) = (flags.rules, flags.bins);
    let sizes = [rules.capacity, rules.kerf, rules.shelf_size, rules.divisor];
    let mut sizes = Vec::from_iter(sizes.into_iter().flatten());
    sizes.extend(rules.class_divisor.iter().map(|(_, divisor)| *divisor));
    sizes.extend(rules.bin_type.iter().map(|stock| stock.capacity));
    sizes.extend(rules.min_offcut.into_iter().chain(rules.trim));
    let units = units::settle(order, flags.reading.unit, &sizes)?;
    order.notation.label = order.unit.to_string();

    let given =
        |flag, size: Option<Measure>| size.map(|size| units.convert(flag, size)).transpose();
    set_bins(order, rules, &units, bins)?;
    let mut prices = order.bin_types.iter().filter_map(|stock| stock.cost);
    order.notation.has_cents = prices.any(|price| !price.ratio().is_integer());
    order.max_items = rules.max_items.or(order.max_items);
    order.kerf = given("--kerf", rules.kerf)?.unwrap_or(order.kerf);
    order.trim = given("--trim", rules.trim)?.unwrap_or(order.trim);
    if bins.is_some() && std::mem::replace(&mut order.trim, Size::ZERO) > Size::ZERO {
        let trim = rules.trim.map_or("the trim", |_| "--trim");
        (order.notes).push(format!(
            "{trim} has no effect, because the bins of --bins have no capacity"
        ));
    }
    order.has_whole_classes |= rules.whole_classes;
    if rules.whole_classes && flags.reading.class_column.is_none() {
        group_tests_by_module(order);
    }
    order.max_classes = rules.max_classes.or(order.max_classes);
    order.shelf_size = given("--shelf-size", rules.shelf_size)?.or(order.shelf_size);
    order.divisor = given("--divisor", rules.divisor)?.or(order.divisor);
    order.min_offcut = given("--min-offcut", rules.min_offcut)?;
    for (label, divisor) in &rules.class_divisor {
        let message = format!(
            "--class-divisor names the class {}, which no item has",
            quoted(label)
        );
        let label = order.known_label(label).ok_or(Failure::new(message))?;
        let divisor = units.convert("--class-divisor", *divisor)?;
        order.class_divisors.insert(label.to_owned(), divisor);
    }
    note_classes(order);
    order.admit_classes_of_rules();

    rounding::round_up_if_too_fine(order, bins);
    if order.shelf_size.is_none() && (order.divisor.is_some() || !order.class_divisors.is_empty()) {
        order.has_setups = true;
        order.shelf_size = Some(boundless_shelf(order));
    }
    if rules.skip_oversize {
        order.skip_oversize()?;
    }
    Ok(())
}

/// A capacity and bin types replace each other, and a fixed number of bins have neither.
fn set_bins(order: &mut Order, rules: &Rules, units: &Units, bins: Option<u64>) -> Result<()> {
    if let Some(capacity) = rules.capacity {
        if !std::mem::take(&mut order.bin_types).is_empty() {
            (order.notes).push("--capacity takes the place of its bin types".into());
        }
        order.capacity = Some(units.convert("--capacity", capacity)?);
    } else if !rules.bin_type.is_empty() {
        let convert = |stock: &Stock<Measure>| {
            Ok(Stock {
                capacity: units.convert("the bin type", stock.capacity)?,
                cost: stock.cost,
                count: stock.count,
                class: stock.class.clone(),
                name: stock.name.clone(),
            })
        };
        order.bin_types = rules.bin_type.iter().map(convert).collect::<Result<_>>()?;
        order.capacity = None;
    }
    // A price and a length cannot be added up sensibly, unless the prices are lengths too.
    let mut costs = order.bin_types.iter().map(|stock| stock.cost);
    if costs.clone().any(|cost| cost > Some(Size::ZERO)) && costs.any(|cost| cost.is_none()) {
        (order.notes).push("a bin type with no cost of its own costs its capacity".into());
    }
    let Some(bins) = bins else {
        return Ok(());
    };
    let cause = match &order.bin_types[..] {
        [_, _, ..] => "several bin types",
        [only] if only.class.is_some() => "a bin type that is for one class",
        [only] if only.count.is_some_and(|count| count < bins) => "a smaller supply of bins",
        _ => {
            (order.capacity, order.bin_types) = (None, Vec::new());
            return Ok(());
        }
    };
    Err(Failure::new(format!(
        "--bins spreads the items over equal bins that have no capacity, so it cannot be combined with {cause}; \
         to limit the bins of a type, give it a count"
    )))
}

/// A shelf that limits nothing, so that a class pays its divisor once in each bin.
fn boundless_shelf(order: &Order) -> Size {
    order.largest_capacity().unwrap_or_else(|| {
        let copies = order.rows.iter().map(|row| {
            let whole = row.size.ratio().ceil().to_integer();
            whole.saturating_mul(row.count)
        });
        let most = Instance::MAX_SIZE / order.scale().unwrap_or(1);
        copies.fold(1, u64::saturating_add).min(most).into()
    })
}

/// Timings have no classes, but a name such as `test_api.py::test_login` begins with its module.
fn group_tests_by_module(order: &mut Order) {
    let has_module = |row: &Row| row.name.contains("::");
    if order.labels.iter().all(String::is_empty) && order.rows.iter().any(has_module) {
        order.take_classes_from_names(|name| name.split_once("::").map_or("", |it| it.0));
        (order.notes).push("the class of an item is its name up to the first ::".into());
    }
}

fn note_classes(order: &mut Order) {
    if order.labels.len() < 2 {
        return;
    }
    let has_divisor = order.divisor.is_some() || !order.class_divisors.is_empty();
    let has_rule = order.max_classes.is_some() || order.shelf_size.is_some() || has_divisor;
    if !has_rule && !order.has_whole_classes && !order.reserves_all_bins() {
        let note = format!("its {} classes have no rule", order.labels.len());
        (order.notes).push(note + ", so bins mix them; --max-classes 1 keeps them apart");
        return;
    }
    // A slip of the keyboard makes a class of its own, and so do the blanks that merged cells leave.
    let mut seen = HashMap::new();
    let twins = (order.labels.iter()).find_map(|label| {
        let is_numeric = label.contains(|c: char| c.is_ascii_digit());
        let is_mark = |c| " -_".contains(c) || (c == '.' && !is_numeric);
        let key = label.to_lowercase().replace('×', "x").replace(is_mark, "");
        Some((seen.insert(key, label)?, label))
    });
    if let Some((one, other)) = twins {
        let (one, other) = (quoted(one), quoted(other));
        (order.notes).push(format!("{one} and {other} are taken as different classes"));
    }
    if let Some(item) = (0..order.rows.len()).find(|&item| order.label(item).is_empty()) {
        let line = order.source.locate(order.rows[item].place);
        let fate = match (order.has_whole_classes, has_rule) {
            (false, _) => "all such rows are one class of their own",
            (true, false) => "the items of such rows go into any bins",
            (true, true) => {
                "the items of such rows go into any bins, and are one class to the other rules"
            }
        };
        order.notes.push(format!("{line} has no class; {fate}"));
    }
}
