//! A first packing into a fixed number of bins under an item limit, or the reason why there is none.
//!
//! Sizes do not matter to whether one exists. What is left is the same problem with items of size 1
//! in bins as large as the limit. With a class limit that is NP-hard in itself: classes of 3, 3, 3
//! and 1 items have enough slots and places in two bins of five items and two classes, but no packing.
//! So the solver decides it.

use crate::certificate::{Certificate, Proof};
use crate::effort::{Budget, Random, work};
use crate::error::Error;
use crate::model::{BinPacking, Entry, Instance, Patterns, Tolerance};
use crate::problem::{Packing, Problem, check_shelves_listed, copies_fitting, copies_in};
use crate::search::{Cutoff, Method};
use crate::solver::settings::Solver;

/// Refuses bins that have too few class slots, or too few places for items.
pub(super) fn check_limits(instance: &Instance, problem: &Problem, bins: u64) -> Result<(), Error> {
    let (classes, items) = (problem.classes.len(), problem.copies());
    if bins == 0 && items > 0 {
        return Err(Error::NoBins);
    }
    if let Some(max_classes) = problem.rules.max_classes()
        && let needed = classes.div_ceil(max_classes) as u64
        && needed > bins
    {
        return Err(Error::TooFewBins {
            bins,
            needed,
            classes,
            max_classes,
        });
    }
    if let Some(max_items) = instance.max_items()
        && let needed = items.div_ceil(max_items)
        && needed > bins
    {
        return Err(Error::TooFewPlaces {
            bins,
            needed,
            items,
            max_items,
        });
    }
    Ok(())
}

/// `spread`, if it keeps the item limit. Otherwise a packing into at most `bins` bins that does, whatever
/// their loads.
pub(super) fn within_places(
    solver: &Solver,
    instance: &Instance,
    problem: &Problem,
    spread: Packing,
    bins: u64,
    budget: &mut Budget,
) -> Result<Packing, Error> {
    // Spreading goes by load, so it may crowd a bin, or run out of class slots for items of size 0.
    let runs = || {
        spread
            .iter()
            .map(|bin| (copies_in(bin.entries()), bin.repeat))
    };
    let is_broken = |&limit: &u64| {
        runs().any(|(copies, _)| copies > limit)
            || runs().map(|(copies, repeat)| copies * repeat).sum::<u64>() < problem.copies()
    };
    let Some(max_items) = instance.max_items().filter(is_broken) else {
        return Ok(spread);
    };
    // Items are dealt in the order given, so a random one gives each bin a mix of sizes.
    let mut order: Vec<usize> = (0..problem.item_types.len()).collect();
    Random::new(0).choose(&mut order, usize::MAX);
    let mut solver = solver.clone().method(Method::Auto);
    (solver.tolerance, solver.preference) = (Tolerance::ZERO, None);
    let solve = |places: u64, budget: &mut Budget| {
        let counted = counted(problem, &order, places)?;
        solver.solve::<BinPacking>(&counted, Cutoff::deciding(bins), budget)
    };
    // The brief searches are made even if the run has been stopped.
    let brief = || Budget::new(None, Some(work::BRIEF_SEARCH), None);
    let fair_share = problem.copies().div_ceil(bins);
    let mut solution = solve(fair_share, &mut brief())?;
    if solution.cost > bins {
        solution = solve(max_items, &mut brief())?;
    }
    if solution.cost > bins && solution.lower_bound <= bins {
        solution = solve(max_items, budget)?;
    }
    if solution.lower_bound > bins {
        return Err(Error::TooFewBinsForLimits {
            bins,
            needed: solution.lower_bound,
            certificate: Box::new(solution.certificate),
        });
    }
    if solution.cost > bins {
        return Err(Error::StoppedWithoutPacking {
            lower_bound: problem.copies().div_ceil(max_items),
            certificate: Box::new(Certificate {
                proof: Proof::Items {},
            }),
        });
    }
    let mut patterns = solution.packing.0;
    patterns.rename(|item| order[item]);
    patterns.sort_shelves();
    shelve(problem, &patterns)
}

/// The item types in this order, each of size 1, in bins of capacity `places`.
fn counted(problem: &Problem, order: &[usize], places: u64) -> Result<Instance, Error> {
    let mut builder = Instance::builder(places);
    if let Some(limit) = problem.rules.max_classes() {
        builder = builder.max_classes(limit);
    }
    for &index in order {
        let count = problem.item_types[index].count;
        builder = builder.items(1, problem.class_of(index).label, count);
    }
    builder.build()
}

/// Puts the items of each bin, which are in order of item type, on shelves by next fit.
fn shelve(problem: &Problem, patterns: &Patterns) -> Result<Packing, Error> {
    let mut packing = Packing::default();
    if problem.rules.shelf_size().is_none() {
        packing.append(patterns, |item_type| item_type);
        return Ok(packing);
    }
    let size_of = |entry: &Entry| problem.size(entry.0);
    let room_for = |entry: &Entry| problem.shelf_room(problem.class_of(entry.0));
    let filled = |entry: &Entry| {
        let per_shelf = room_for(entry).checked_div(size_of(entry));
        u128::from(entry.1.div_ceil(per_shelf.unwrap_or(u64::MAX)) - 1)
    };
    check_shelves_listed(patterns.entries().iter().map(filled).sum(), 0)?;
    for pattern in patterns.iter() {
        let class_of = |entry: &Entry| problem.class_index(entry.0);
        for class in pattern
            .entries()
            .chunk_by(|a, b| class_of(a) == class_of(b))
        {
            let mut free = room_for(&class[0]);
            for entry @ &(item_type, mut copies) in class {
                while copies > 0 {
                    if size_of(entry) > free {
                        packing.end_shelf();
                        free = room_for(entry);
                    }
                    let placed = copies_fitting(copies, size_of(entry), free);
                    packing.push(item_type, placed);
                    (free, copies) = (free - placed * size_of(entry), copies - placed);
                }
            }
            packing.end_shelf();
        }
        packing.end_typed_pattern(0, pattern.repeat);
    }
    Ok(packing)
}
