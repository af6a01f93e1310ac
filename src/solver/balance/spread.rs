//! A first packing into a fixed number of bins, which exists whenever the class slots suffice.
//!
//! A *piece* is an item, or a filled shelf. Each class is cut into *parts* that reach a level, with
//! a lighter one left over; the level is the least at which all parts find a class slot. Parts then
//! go, heaviest first, to the lightest bin with a free slot. Equal pieces, parts and bins are kept
//! as runs, so the cost is O(n log n) in the item types, whatever their counts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::effort::Budget;
use crate::error::Error;
use crate::model::Entry;
use crate::primal::construct;
use crate::problem::{Packing, Problem};

/// With no class limit, up to this many extra copies are dealt one by one, which balances best.
const DEALT_SINGLY: u64 = 1 << 14;
/// A pattern lists each of its shelves, so their number bounds the memory: about 500 MB.
const MAX_EXTRA_SHELVES: u128 = 1 << 24;

/// `repeat` equal lots, each of these `(piece, copies)` pairs.
struct Part {
    load: u128,
    repeat: u64,
    pieces: Vec<Entry>,
}

/// Packs `problem` into at most `bins` bins, whatever their loads and their numbers of items.
pub(super) fn spread(problem: &Problem, bins: u64, budget: &mut Budget) -> Result<Packing, Error> {
    let pieces = pieces(problem, budget);
    let mut parts = cut(problem, &pieces, bins);
    parts.sort_by_key(|part| Reverse(part.load));
    let dealt = deal(
        &parts,
        bins,
        problem.rules.max_classes().unwrap_or(usize::MAX),
    );

    let lots = |bin: &[usize]| -> Vec<Entry> {
        let lots = bin.iter().flat_map(|&part| &parts[part].pieces);
        lots.copied().collect()
    };
    if problem.rules.shelf_size().is_some() {
        let listed = dealt.iter().flat_map(|(bin, _)| lots(bin));
        let value = listed.map(|(_, copies)| u128::from(copies)).sum();
        check_shelves(value, pieces.iter().len())?;
    }
    let mut packing = Packing::default();
    for (bin, repeat) in &dealt {
        let mut lots = lots(bin);
        lots.sort_unstable();
        if problem.rules.shelf_size().is_some() {
            let shelves = lots.into_iter().flat_map(|(piece, copies)| {
                let shelf = pieces.get(piece).entries();
                (0..copies).map(|_| shelf.iter().copied())
            });
            packing.push_pattern(shelves, *repeat);
        } else {
            packing.push_pattern([lots], *repeat);
        }
    }
    Ok(packing)
}

/// Refuses to list so many shelves for so many entries.
pub(super) fn check_shelves(value: u128, entries: usize) -> Result<(), Error> {
    let limit = MAX_EXTRA_SHELVES + entries as u128;
    if value > limit {
        let what = "the number of shelves to list";
        return Err(Error::TooLarge { what, value, limit });
    }
    Ok(())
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
    let mut low = loads.iter().sum::<u128>().div_ceil(bins.into());
    let Some(limit) = max_classes.filter(|_| low > 0) else {
        return low;
    };
    let mut high = loads.iter().copied().fold(low, u128::max);
    while low < high {
        let middle = low + (high - low) / 2;
        let slots: u128 = loads.iter().map(|load| load.div_ceil(middle).max(1)).sum();
        if slots <= u128::from(bins) * limit as u128 {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    low
}

/// The pieces in order of class, each as a pattern with its count. Without shelves, piece i is
/// item type i.
fn pieces(problem: &Problem, budget: &mut Budget) -> Packing {
    let mut pieces = Packing::default();
    for class in &problem.classes {
        if problem.rules.shelf_size().is_some() && class.volume > 0 {
            let alone = problem.class_on_shelves(class);
            let shelves = construct(&alone, &alone.rules, u64::MAX, budget);
            pieces.append(&shelves, |item_type| class.item_types.start + item_type);
        } else {
            for item_type in class.item_types.clone() {
                pieces.push_pattern([[(item_type, 1)]], problem.item_types[item_type].count);
            }
        }
    }
    pieces
}

/// Parts that together need no more slots than there are. At most `bins` of them reach the level.
fn cut(problem: &Problem, pieces: &Packing, bins: u64) -> Vec<Part> {
    // Each piece's class, index, load and count.
    let mut runs = Vec::new();
    let mut loads = vec![0; problem.classes.len()];
    for (index, piece) in pieces.iter().enumerate() {
        let class = problem.item_types[piece.entries()[0].0].class as usize;
        let sizes = piece.entries().iter();
        let volume: u64 = sizes
            .map(|&(item_type, n)| problem.item_types[item_type].size * n)
            .sum();
        let load = u128::from(volume + problem.classes[class].divisor);
        loads[class] += load * u128::from(piece.repeat);
        runs.push((class, index, load, piece.repeat));
    }
    let one = |piece, copies, load, repeat| Part {
        load: load * u128::from(copies),
        repeat,
        pieces: vec![(piece, copies)],
    };
    let mut parts = Vec::new();
    if problem.rules.max_classes().is_none() && pieces.bins() <= runs.len() as u64 + DEALT_SINGLY {
        for (_, piece, load, count) in runs {
            parts.extend((0..count).map(|_| one(piece, 1, load, 1)));
        }
        return parts;
    }

    let level = level(&loads, bins, problem.rules.max_classes()).max(1);
    for class in runs.chunk_by(|a, b| a.0 == b.0) {
        let mut open: Option<Part> = None;
        for &(_, piece, load, mut count) in class {
            let reach = |gap: u128| u64::try_from(gap.div_ceil(load.max(1))).unwrap_or(u64::MAX);
            if let Some(part) = &mut open {
                let copies = count.min(reach(level - part.load));
                part.pieces.push((piece, copies));
                part.load += load * u128::from(copies);
                count -= copies;
                parts.extend(open.take_if(|part| part.load >= level));
            }
            let copies = reach(level);
            if count >= copies {
                parts.push(one(piece, copies, load, count / copies));
            }
            if count % copies > 0 {
                open = Some(one(piece, count % copies, load, 1));
            }
        }
        parts.extend(open);
    }
    parts
}

/// Runs of equal bins, each with its parts. A part that repeats must find that many empty bins.
fn deal(parts: &[Part], bins: u64, slots: usize) -> Vec<(Vec<usize>, u64)> {
    let mut runs: Vec<(Vec<usize>, u64)> = Vec::new();
    let mut empty = bins;
    let mut lightest = BinaryHeap::<Reverse<(u128, usize)>>::new();
    for (index, part) in parts.iter().enumerate() {
        let (mut run, mut load) = (runs.len(), part.load);
        if empty >= part.repeat {
            empty -= part.repeat;
            runs.push((vec![index], part.repeat));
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
            // The level leaves a slot for every part; the final check would name the lost items.
            continue;
        }
        if runs[run].0.len() < slots {
            lightest.push(Reverse((load, run)));
        }
    }
    runs
}
