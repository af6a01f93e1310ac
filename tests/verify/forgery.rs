//! Made-up and tampered proofs. They stay close to true ones, so that many pass.

use fastrand::Rng;
use itertools::Itertools;
use serde_json::{Value, json};

use crate::common::{Case, Offer};

/// Some proof about `case`. Where it must state its bound, it claims about `bins`.
pub fn proof(rng: &mut Rng, case: &Case, bins: u64, depth: u32) -> Value {
    let mut case = case.clone();
    case.items.retain(|item| item.2 > 0);
    let claim = bins + rng.u64(0..=1);
    match rng.u8(if depth == 0 { 5..12 } else { 0..12 }) {
        0 => json!({"volume": {"shelves": by_class(rng, &case, bins, depth)}}),
        1 => json!({"slots": {"bins": by_class(rng, &case, bins, depth)}}),
        2 => {
            case.items.iter_mut().for_each(|item| item.1 = 0);
            json!({"one_class": {"proof": proof(rng, &case, bins, depth - 1)}})
        }
        3 => {
            let sizes = case
                .items
                .iter()
                .map(|item| item.0 + case.kerf)
                .collect_vec();
            let first = rng.choice(&sizes).copied().unwrap_or(0);
            let fitting = sizes
                .iter()
                .filter(|&size| first + size <= case.capacity + case.kerf);
            let second = if rng.u8(0..4) == 0 {
                rng.choice(&sizes)
            } else {
                fitting.max()
            };
            let pair = json!({"first": first, "second": second, "count": rng.u64(1..=2)});
            json!({"paired": {"pairs": [pair], "rest": proof(rng, &case, bins.saturating_sub(1), depth - 1)}})
        }
        4 => {
            let shelves = by_class(rng, &case, bins, depth);
            json!({"poured": {"shelves": shelves, "search": search(rng, &case, claim, true)}})
        }
        5 | 6 => {
            json!({"dual_feasible": {"threshold": rng.u64(0..=case.capacity / 2 + 1), "parts": rng.u32(0..=4)}})
        }
        7 => {
            let weights = classes(&case).iter().map(|_| rng.u64(0..=4)).collect_vec();
            json!({"groups": {"weights": weights, "unit": rng.u64(1..=6), "grid": rng.u64(1..=2)}})
        }
        9 if depth > 0 => {
            let mut group = case.clone();
            let left_out = rng.choice(classes(&case)).filter(|_| rng.bool());
            group.items.retain(|item| Some(item.1) != left_out);
            let refuted =
                json!({"classes": classes(&group), "proof": proof(rng, &group, bins, depth - 1)});
            json!({"linked": {"bins": claim, "refuted": [refuted]}})
        }
        8 => json!({"partition": {"bins": claim}}),
        _ => json!({"search": search(rng, &case, claim, false)}),
    }
}

/// As [`proof`], with the rules for bin types and an item limit. It claims about `cost`.
pub fn proof_of_cost(rng: &mut Rng, case: &Case, cost: u64, depth: u32) -> Value {
    let mut case = case.clone();
    case.items.retain(|item| item.2 > 0);
    let claim = cost.saturating_add(rng.u64(0..=1));
    let bins = rng.u64(1..=4);
    match rng.u8(if depth == 0 { 3..10 } else { 0..10 }) {
        0 => {
            case.items.iter_mut().for_each(|item| item.1 = 0);
            json!({"one_class": {"proof": proof_of_cost(rng, &case, cost, depth - 1)}})
        }
        1 | 2 => {
            let surcharge = |offer: &Offer| offer.count.map_or(0, |_| rng.u64(0..=offer.cost));
            let surcharges = case.offers().iter().map(surcharge).collect_vec();
            let entry = |class| {
                let mut alone = case.clone();
                alone.items.retain(|item| item.1 == class);
                let cost = rng.u64(0..=cost);
                json!({"class": class, "proof": proof_of_cost(rng, &alone, cost, depth - 1)})
            };
            json!({"separate": {"surcharges": surcharges, "classes": classes(&case).into_iter().map(entry).collect_vec()}})
        }
        3 if rng.bool() => json!({"bins": {"proof": {"items": {}}}}),
        3 => {
            let inner = json!({"dual_feasible": {"threshold": rng.u64(0..=case.capacity / 2), "parts": rng.u32(0..=3)}});
            json!({"bins": {"proof": {"with_divisors": {"proof": inner}}}})
        }
        4 => {
            case.bin_types.clear();
            json!({"bins": {"proof": proof(rng, &case, bins, 1)}})
        }
        5 if rng.bool() => json!({"carried": {"cost": claim}}),
        5 => json!({"capacity": {"cost": claim, "shelves": by_class(rng, &case, bins, 1)}}),
        6 => json!({"poured": {"shelves": [], "search": search(rng, &case, claim, true)}}),
        8 => {
            let offers = case.offers();
            let limited = (0..offers.len())
                .filter(|&index| offers[index].count.is_some() && rng.u8(0..4) > 0);
            json!({"subsets": {"limited": limited.collect_vec()}})
        }
        7 => proof(rng, &case, cost.min(1 << 62), 1),
        _ => json!({"search": search(rng, &case, claim, false)}),
    }
}

fn classes(case: &Case) -> Vec<u32> {
    case.items
        .iter()
        .map(|item| item.1)
        .sorted()
        .dedup()
        .collect()
}

fn by_class(rng: &mut Rng, case: &Case, bins: u64, depth: u32) -> Vec<Value> {
    let entry = |class| {
        let mut alone = case.clone();
        alone.items.retain(|item| item.1 == class);
        let bins = rng.u64(0..=bins);
        (rng.bool()).then(|| json!({"class": class, "proof": proof(rng, &alone, bins, depth - 1)}))
    };
    classes(case).into_iter().filter_map(entry).collect()
}

/// A tree whose leaves weigh everything roughly by the room that it takes.
fn search(rng: &mut Rng, case: &Case, bins: u64, poured: bool) -> Value {
    let capacity = case.capacity + case.kerf;
    let (mut kept, mut sizes, mut portions, mut divisors) = (vec![], vec![], vec![], vec![]);
    for class in classes(case) {
        let (mut rows, mut fluid) = (Vec::<(u64, u64)>::new(), 0);
        for &(size, _, count) in case
            .items
            .iter()
            .filter(|item| item.1 == class)
            .sorted()
            .rev()
        {
            let size = size + case.kerf;
            match rows.last_mut() {
                _ if poured || rng.u8(0..6) == 0 => fluid += size * count,
                Some(row) if row.0 == size => row.1 += count,
                _ => rows.push((size, count)),
            }
        }
        if poured {
            fluid += rng.u64(0..=2) * case.divisor(class);
        }
        sizes.extend(rows.iter().map(|row| row.0));
        portions.push(fluid.min(capacity));
        divisors.push(if poured { 0 } else { case.divisor(class) });
        kept.push(json!({"class": class, "rows": rows, "fluid": fluid}));
    }

    let capacities = (case
        .bin_types
        .iter()
        .map(|offer| offer.capacity + case.kerf))
    .collect_vec();
    let (mut nodes, mut open) = (vec![], vec![0]);
    while let Some(depth) = open.pop() {
        if depth < 2 && !kept.is_empty() && rng.u8(0..3) == 0 {
            let class = rng.usize(..kept.len());
            let feature = match rng.choice(0..sizes.len()) {
                Some(row) if rng.bool() => {
                    let classes = &[(class, 1)][..rng.usize(0..=1)];
                    json!({"holds": {"rows": [[row, rng.u64(1..=2)]], "classes": classes}})
                }
                _ if !case.bin_types.is_empty() && rng.bool() => {
                    json!({"types": {"types": [rng.usize(..case.bin_types.len())]}})
                }
                _ if rng.bool() => {
                    json!({"reserve": {"class": class, "at_least": rng.u64(1..=capacity)}})
                }
                _ => json!({"shelves": {"class": class}}),
            };
            nodes.push(json!({"split": {"feature": feature, "at_most": rng.u64(0..=2)}}));
            open.extend([depth + 1; 2]);
            continue;
        }
        let whole = *rng.choice(&[2, 3, 4, 12, 1 << 30]).unwrap();
        let mut weigh = |lengths: &[u64]| {
            let share = |&length: &u64| (u128::from(length) * whole / u128::from(capacity)) as u64;
            lengths
                .iter()
                .map(|length| share(length) + rng.u64(0..8) / 7)
                .collect_vec()
        };
        let (rows, fluids, shelves) = (weigh(&sizes), weigh(&portions), weigh(&divisors));
        let limits = weigh(&capacities);
        let splits = (0..depth).map(|_| rng.u64(0..=2)).collect_vec();
        let cut = json!({"rows": (0..sizes.len()).filter(|_| rng.bool()).collect_vec(), "weight": rng.u64(0..3) / 2});
        nodes.push(json!({"leaf": {"rows": rows, "fluids": fluids, "shelves": shelves, "visits": rng.u64(0..4) / 3, "splits": splits, "cuts": [cut], "limits": limits}}));
    }
    json!({"bins": bins, "classes": kept, "nodes": nodes})
}

/// Changes one number or one list somewhere in `value`.
pub fn tamper(rng: &mut Rng, value: &mut Value) {
    match value {
        Value::Object(fields) => {
            if let Some(field) = rng.choice(fields.values_mut()) {
                tamper(rng, field);
            }
        }
        Value::Array(list) if !list.is_empty() => {
            let (one, other) = (rng.usize(..list.len()), rng.usize(..list.len()));
            match rng.u8(0..12) {
                0 => drop(list.remove(one)),
                1 => list.insert(other, list[one].clone()),
                2 => list.swap(one, other),
                _ => tamper(rng, &mut list[one]),
            }
        }
        Value::Number(number) => {
            let old = number.as_u64().unwrap();
            let near = [
                old.wrapping_add(1),
                old.wrapping_sub(1),
                old.wrapping_mul(2),
                old / 2,
            ];
            let far = [0, u32::MAX.into(), 1 << 62, u64::MAX];
            *value = json!(rng.choice(near.iter().chain(&near).chain(&far).collect_vec()));
        }
        _ => {}
    }
}

/// Raises every bound that `value` states by one.
pub fn overclaim(value: &mut Value) {
    for field in ["bins", "cost"] {
        if let Some(bound) = value[field].as_u64() {
            value[field] = json!(bound.saturating_add(1));
        }
    }
    match value {
        Value::Object(fields) => fields.values_mut().for_each(overclaim),
        Value::Array(list) => list.iter_mut().for_each(overclaim),
        _ => {}
    }
}

/// The same case with one rule or one item a little easier.
pub fn eased(rng: &mut Rng, case: &Case) -> Case {
    let mut case = case.clone();
    let step = rng.u64(1..=1 + case.capacity / 8);
    if case.max_items.is_some() && rng.bool() {
        case.max_items = case.max_items.map(|limit| limit + 1);
        return case;
    }
    if let Some(offer) = rng.choice(&mut case.bin_types) {
        match rng.u8(0..4) {
            0 => offer.capacity += step,
            1 => offer.cost /= 2,
            2 => offer.count = offer.count.map(|count| count + 1),
            _ => offer.class = None,
        }
        case.capacity = case.capacity.max(offer.capacity);
        return case;
    }
    match (rng.u8(0..6), rng.choice(&mut case.items), &mut case.shelves) {
        (0, Some(item), _) => item.0 = item.0.saturating_sub(step),
        (1, Some(item), _) => item.2 = item.2.saturating_sub(1),
        (2, _, Some((size, _))) => *size = size.saturating_add(step),
        (3, _, Some((_, divisor))) => *divisor = divisor.saturating_sub(step),
        (4, ..) => case.max_classes = case.max_classes.map(|limit| limit + 1),
        _ => case.capacity += step,
    }
    case
}
