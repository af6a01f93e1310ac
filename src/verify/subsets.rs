//! The least cost of a small class, by a table over all subsets of its items.
//!
//! A subset is a number with one digit for each item type, which says how many copies it has. So the
//! union of two subsets that have enough copies between them is their sum.

use super::order::ascends;
use super::rejection::{Checked, ensure};
use super::view::{BinType, Class, View};
use super::work::Work;

const MOST_SUBSETS: u64 = 1 << 20;

/// The cost of a subset that cannot be packed.
const NEVER: u64 = u64::MAX;

/// A digit: its place value, and its highest value.
type Digit = (usize, usize);

/// The optimum of a view with one class, if only the types in `limited` had a limited supply.
pub(super) fn least_cost(view: &View<'_>, limited: &[usize], work: &mut Work) -> Checked<u128> {
    ensure!(view.classes.len() == 1, "there is not exactly one class");
    let types = &view.bin_types;
    let has_supply = |&index: &usize| types.get(index).is_some_and(|bin| bin.supply.is_some());
    ensure!(
        ascends(limited) && limited.iter().all(has_supply),
        "the limited types must have a supply and ascend strictly"
    );
    let class = &view.classes[0];
    let (mut digits, mut subsets) = (Vec::new(), 1u64);
    for item_type in class.item_types {
        digits.push((subsets as usize, item_type.count as usize));
        subsets = subsets.saturating_mul(item_type.count + 1);
        let are_few = subsets <= MOST_SUBSETS;
        ensure!(are_few, "the items have more than 2^20 subsets");
    }
    work.spend(subsets as usize * (digits.len() + 2), 5)?;
    work.spend(subsets as usize, view.bin_types.len() as u64)?;
    let loads = loads(view, class, &digits, subsets as usize);
    let holds = |bin: &BinType, set: usize| loads[set] <= bin.capacity && bin.admits(class.label);

    let mut costs = vec![NEVER; loads.len()];
    costs[0] = 0;
    let endless = (0..view.bin_types.len()).filter(|index| limited.binary_search(index).is_err());
    let endless: Vec<BinType> = endless.map(|index| view.bin_types[index]).collect();
    for bin in 1..loads.len() {
        let holding = endless.iter().filter(|bin_type| holds(bin_type, bin));
        let cost = holding.map(|bin_type| bin_type.cost).min().unwrap_or(NEVER);
        if cost >= costs[bin] {
            // Its parts cost no more in bins of their own.
            continue;
        }
        let mut add = |rest: usize| {
            costs[rest + bin] = costs[rest + bin].min(costs[rest].saturating_add(cost));
        };
        // Bins are added in ascending order, so what precedes this one has no higher digit.
        let reached = digits.partition_point(|&(place, _)| place <= bin);
        if limited.is_empty() && reached == digits.len() && digits[reached - 1].1 == 1 {
            // No bin can follow the one with the last item, and only the whole is asked for.
            add(loads.len() - 1 - bin);
        } else {
            for_each_beside(&digits[..reached], bin, work, add)?;
        }
    }
    for bin_type in limited.iter().map(|&index| &view.bin_types[index]) {
        for _ in 0..bin_type.supply.unwrap_or(0) {
            work.spend(costs.len(), 3)?;
            let before = costs.clone();
            for bin in (1..loads.len()).filter(|&bin| holds(bin_type, bin)) {
                for_each_beside(&digits, bin, work, |rest| {
                    let cost = before[rest].saturating_add(bin_type.cost);
                    costs[rest + bin] = costs[rest + bin].min(cost);
                })?;
            }
            if costs == before {
                break;
            }
        }
    }
    Ok(costs[costs.len() - 1].into())
}

/// What each subset takes of one bin, divisors included; `u64::MAX` if it has too many items.
fn loads(view: &View<'_>, class: &Class<'_>, digits: &[Digit], subsets: usize) -> Vec<u64> {
    let shelf_size = view.shelf_size.unwrap_or(u64::MAX);
    // Items go on shelves one after another. Of all orders of a subset, the best has the fewest
    // shelves and then the least on the last, since anything that can follow another can follow it.
    let (mut shelving, mut loads) = (vec![(1u64, 0u64)], vec![0]);
    for subset in 1..subsets {
        let (mut best, mut volume, mut items) = ((u64::MAX, 0), 0u128, 0);
        for (&(place, most), item_type) in digits.iter().zip(class.item_types) {
            let (copies, size) = ((subset / place % (most + 1)) as u64, item_type.size);
            if copies > 0 {
                let (shelves, last) = shelving[subset - place];
                best = best.min(match last.saturating_add(size) {
                    fuller if fuller <= shelf_size => (shelves, fuller),
                    _ => (shelves + 1, size),
                });
                volume += u128::from(size) * u128::from(copies);
                items += copies;
            }
        }
        shelving.push(best);
        let load = volume + u128::from(class.divisor) * u128::from(best.0);
        let is_allowed = view.max_items.is_none_or(|limit| items <= limit);
        loads.push((u64::try_from(load).ok().filter(|_| is_allowed)).unwrap_or(u64::MAX));
    }
    loads
}

/// Visits, in ascending order, every subset of the copies of `digits` that `bin` leaves.
fn for_each_beside(
    digits: &[Digit],
    bin: usize,
    work: &mut Work,
    mut visit: impl FnMut(usize),
) -> Checked {
    let left = |&(place, most): &Digit| (place, most - bin / place % (most + 1));
    let mut left: Vec<Digit> = digits.iter().map(left).collect();
    left.retain(|digit| digit.1 > 0);
    let visits: usize = left.iter().map(|digit| digit.1 + 1).product();
    work.spend(visits + 30, 3)?;
    let (mut values, mut rest) = (vec![0; left.len()], 0);
    'subsets: loop {
        visit(rest);
        for (value, &(place, most)) in values.iter_mut().zip(&left) {
            if *value < most {
                (*value, rest) = (*value + 1, rest + place);
                continue 'subsets;
            }
            (*value, rest) = (0, rest - place * most);
        }
        return Ok(());
    }
}
