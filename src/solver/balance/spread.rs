//! A first packing into a fixed number of bins, which exists whenever the class slots suffice.
//!
//! A *unit* is an item, or a filled shelf. Each class is cut into *batches* that reach a level, with
//! a lighter one left over; the level is the least at which all batches find a class slot. Batches then
//! go, heaviest first, to the lightest bin with a free slot. Equal units, batches and bins are kept
//! as runs, so the cost is O(n log n) in the item types, whatever their counts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::construct::construct;
use crate::effort::{Budget, Sort, least};
use crate::error::Error;
use crate::model::Entry;
use crate::problem::{Packing, Problem, check_shelves_listed};

/// With no class limit, up to this many extra copies are dealt one by one, which balances best.
const DEALT_SINGLY: u64 = 1 << 14;

/// `repeat` equal batches, each of these `(unit, copies)` pairs.
struct Batch {
    load: u128,
    repeat: u64,
    units: Vec<Entry>,
}

/// Packs `problem` into at most `bins` bins, whatever their loads and their numbers of items.
pub(super) fn spread(problem: &Problem, bins: u64, budget: &mut Budget) -> Result<Packing, Error> {
    let units = units(problem, budget);
    let mut batches = cut(problem, &units, bins);
    batches.order_by_key(|batch| Reverse(batch.load));
    let slots = problem.rules.max_classes().unwrap_or(usize::MAX);
    let dealt = deal(&batches, bins, slots);

    let mut packing = Packing::default();
    for (bin, repeat) in &dealt {
        let units = bin.iter().flat_map(|&batch| &batches[batch].units);
        let mut entries: Vec<Entry> = units.copied().collect();
        entries.sort_unstable();
        packing.push_pattern([entries], *repeat);
    }
    if problem.rules.shelf_size().is_none() {
        return Ok(packing);
    }
    let shelves = packing.entries().iter().map(|entry| u128::from(entry.1));
    check_shelves_listed(shelves.sum(), units.iter().len())?;
    Ok(packing.unfolded(|unit| units.get(unit).entries()))
}

/// No fullest bin is lighter than this, counting a kerf for every item and one divisor a class.
pub(super) fn least_level(problem: &Problem, bins: u64) -> u128 {
    let loads: Vec<u128> = problem.classes.iter().map(|class| class.volume).collect();
    let divisors = problem.classes.iter().map(|class| class.divisor);
    let total = loads.iter().sum::<u128>() + divisors.map(u128::from).sum::<u128>();
    level(&loads, bins, problem.rules.max_classes()).max(total.div_ceil(bins.into()))
}

/// The least level at which classes of these loads have both the room and the slots they need.
fn level(loads: &[u128], bins: u64, max_classes: Option<usize>) -> u128 {
    let low = loads.iter().sum::<u128>().div_ceil(bins.into());
    let Some(limit) = max_classes.filter(|_| low > 0) else {
        return low;
    };
    least(low..loads.iter().copied().fold(low, u128::max), |level| {
        let slots: u128 = loads.iter().map(|load| load.div_ceil(level).max(1)).sum();
        slots <= u128::from(bins) * limit as u128
    })
}

/// The units in order of class, each as a pattern with its count. Without shelves, unit i is
/// item type i.
fn units(problem: &Problem, budget: &mut Budget) -> Packing {
    let mut units = Packing::default();
    for class in &problem.classes {
        if problem.rules.shelf_size().is_some() && class.volume > 0 {
            let alone = problem.class_on_shelves(class);
            let shelves = construct(&alone, &alone.rules, u64::MAX, budget);
            units.append(&shelves, |item_type| class.item_types.start + item_type);
        } else {
            for item_type in class.item_types.clone() {
                units.push_pattern([[(item_type, 1)]], problem.item_types[item_type].count);
            }
        }
    }
    units
}

/// Batches that together need no more slots than there are. At most `bins` of them reach the level.
fn cut(problem: &Problem, units: &Packing, bins: u64) -> Vec<Batch> {
    // Each unit's class, index, load and count.
    let mut runs = Vec::new();
    let mut loads = vec![0; problem.classes.len()];
    for (index, unit) in units.iter().enumerate() {
        let class = problem.class_index(unit.entries()[0].0);
        let load = u128::from(problem.load_of(unit).bin);
        loads[class] += load * u128::from(unit.repeat);
        runs.push((class, index, load, unit.repeat));
    }
    let one = |unit, copies, load, repeat| Batch {
        load: load * u128::from(copies),
        repeat,
        units: vec![(unit, copies)],
    };
    let mut batches = Vec::new();
    if problem.rules.max_classes().is_none() && units.bins() <= runs.len() as u64 + DEALT_SINGLY {
        for (_, unit, load, count) in runs {
            batches.extend((0..count).map(|_| one(unit, 1, load, 1)));
        }
        return batches;
    }

    let level = level(&loads, bins, problem.rules.max_classes()).max(1);
    for class in runs.chunk_by(|a, b| a.0 == b.0) {
        let mut open: Option<Batch> = None;
        for &(_, unit, load, mut count) in class {
            let reach = |gap: u128| u64::try_from(gap.div_ceil(load.max(1))).unwrap_or(u64::MAX);
            if let Some(batch) = &mut open {
                let copies = count.min(reach(level - batch.load));
                batch.units.push((unit, copies));
                batch.load += load * u128::from(copies);
                count -= copies;
                batches.extend(open.take_if(|batch| batch.load >= level));
            }
            let copies = reach(level);
            if count >= copies {
                batches.push(one(unit, copies, load, count / copies));
            }
            if count % copies > 0 {
                open = Some(one(unit, count % copies, load, 1));
            }
        }
        batches.extend(open);
    }
    batches
}

/// Runs of equal bins, each with its batches. A batch that repeats must find that many empty bins.
fn deal(batches: &[Batch], bins: u64, slots: usize) -> Vec<(Vec<usize>, u64)> {
    let mut runs: Vec<(Vec<usize>, u64)> = Vec::new();
    let mut empty = bins;
    let mut lightest = BinaryHeap::<Reverse<(u128, usize)>>::new();
    for (index, batch) in batches.iter().enumerate() {
        let (mut run, mut load) = (runs.len(), batch.load);
        if empty >= batch.repeat {
            empty -= batch.repeat;
            runs.push((vec![index], batch.repeat));
        } else if let Some(Reverse((held, lighter))) = lightest.pop() {
            load += held;
            if runs[lighter].1 == 1 {
                run = lighter;
            } else {
                runs[lighter].1 -= 1;
                runs.push((runs[lighter].0.clone(), 1));
                lightest.push(Reverse((held, lighter)));
            }
            runs[run].0.push(index);
        } else {
            // The level leaves a slot for every batch; the final check would name the lost items.
            continue;
        }
        if runs[run].0.len() < slots {
            lightest.push(Reverse((load, run)));
        }
    }
    runs
}
