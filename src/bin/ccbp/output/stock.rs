//! What a plan takes from the rack, and the rack that it leaves.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use ccbp::Size;

use super::breakdown::Breakdown;
use crate::order::Stock;
use crate::plan::{Pattern, Plan};

/// The bins of one type and material that a plan uses.
pub struct Fetch<'a> {
    pub bin_type: usize,
    pub material: &'a str,
    pub bins: u64,
}

/// In order of type.
pub fn to_fetch<'a>(plan: &Plan<'a>) -> Vec<Fetch<'a>> {
    let mut used = BTreeMap::new();
    for pattern in &plan.loads.patterns {
        *used
            .entry((pattern.bin_type, plan.material(pattern)))
            .or_insert(0) += pattern.repeat;
    }
    let fetch = |((bin_type, material), bins)| Fetch {
        bin_type,
        material,
        bins,
    };
    used.into_iter().map(fetch).collect()
}

/// `beam offcut`, also for what is left of one of those.
pub fn offcut_name(plan: &Plan, pattern: &Pattern) -> String {
    match plan.type_name(pattern.bin_type) {
        "" => "offcut".into(),
        name if name.to_lowercase().contains("offcut") => name.into(),
        name => format!("{name} offcut"),
    }
}

/// The unused stock in its old order, and then the offcuts by material, longest first.
///
/// Where bins have prices an offcut costs nothing, since this job has paid for all of its bar.
/// Where they have none it costs its length, like the others.
pub fn next_rack(plan: &Plan) -> Vec<Stock> {
    let mut rack = match plan.has_bin_types() {
        true => plan.order.bin_types.clone(),
        false => vec![Stock::new(plan.size(plan.instance.capacity()))],
    };
    let is_priced = rack.iter().any(|stock| stock.cost.is_some());
    let mut offcuts = Vec::new();
    for pattern in &plan.loads.patterns {
        if let Some(count) = &mut rack[pattern.bin_type].count {
            *count -= pattern.repeat;
        }
        if let length @ 1.. = Breakdown::of(plan, pattern).offcut {
            let material = plan.material(pattern);
            offcuts.push(Stock {
                cost: is_priced.then_some(Size::ZERO),
                count: Some(pattern.repeat),
                class: (!material.is_empty()).then(|| material.into()),
                name: offcut_name(plan, pattern),
                ..Stock::new(plan.size(length))
            });
        }
    }
    offcuts.sort_by_cached_key(|offcut| (offcut.class.clone(), Reverse(offcut.capacity)));
    rack.append(&mut offcuts);
    // A table with no rows is not read, so a rack that is used up lists what it has run out of.
    if rack.iter().any(|stock| stock.count != Some(0)) {
        rack.retain(|stock| stock.count != Some(0));
    }
    merged(&rack)
}

/// One row for each kind of bin. Some of a kind and any number of it are any number.
fn merged(rack: &[Stock]) -> Vec<Stock> {
    let (mut rows, mut positions) = (Vec::<Stock>::new(), HashMap::new());
    for stock in rack {
        let kind = (stock.capacity, stock.cost, &stock.class, &stock.name);
        let position = *positions.entry(kind).or_insert(rows.len());
        match rows.get_mut(position) {
            Some(row) => row.count = (row.count.zip(stock.count)).map(|(a, b)| a.saturating_add(b)),
            None => rows.push(stock.clone()),
        }
    }
    rows
}
