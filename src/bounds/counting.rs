//! The bounds that add something up over the classes: [`Proof::Volume`] and [`Proof::Slots`].
//! Each takes one pass over the classes, and stronger bounds on single classes if there are any.

use super::mix::cheapest_mix;
use crate::certificate::{Bound, ClassProof, Proof};
use crate::problem::{BinType, Class, Problem};

/// The most volume that a bin holds when each of its shelves costs `divisor`.
pub(crate) fn carried(problem: &Problem, divisor: u64) -> u64 {
    let (capacity, shelf) = (problem.rules.capacity(), problem.rules.shelf_size());
    shelf.map_or(capacity, |shelf| on_shelves(capacity, shelf, divisor))
}

/// The most volume in `capacity`, on shelves of size `shelf` that each cost `divisor`.
pub(crate) fn on_shelves(capacity: u64, shelf: u64, divisor: u64) -> u64 {
    // Either every shelf is full, or one more takes the rest.
    let full = capacity.checked_div(shelf + divisor).unwrap_or(0);
    let with_one_more = capacity.saturating_sub((full + 1) * divisor);
    (full * shelf).max(with_one_more.min((full + 1) * shelf))
}

/// The shelves that `class` needs by its volume alone.
pub(crate) fn fewest_shelves(problem: &Problem, class: &Class) -> u64 {
    containers(class.volume, problem.shelf_room(class))
}

/// The bins that `class` is in by its volume alone.
pub(crate) fn fewest_bins(problem: &Problem, class: &Class) -> u64 {
    containers(class.volume, carried(problem, class.divisor))
}

/// The volume of `class`, and the divisors of its fewest shelves.
pub(crate) fn class_load(problem: &Problem, class: &Class) -> u128 {
    match class.divisor {
        0 => class.volume,
        divisor => class.volume + u128::from(divisor) * u128::from(fewest_shelves(problem, class)),
    }
}

/// The sum of [`class_load`] over all classes.
pub(crate) fn total_load(problem: &Problem) -> u128 {
    let load = |class| class_load(problem, class);
    problem.classes.iter().map(load).sum()
}

/// At least 1. Every item fits, so the result is at most the copies, and `room` is 0 only if
/// `volume` is.
pub(super) fn containers(volume: u128, room: u64) -> u64 {
    if volume <= room.into() {
        1
    } else {
        volume.div_ceil(room.into()) as u64
    }
}

/// The bound by volume. `shelves` gives a bound on [`Problem::class_on_shelves`] for any class,
/// by its index; it is used where it beats [`fewest_shelves`].
pub(crate) fn volume_bound(
    problem: &Problem,
    shelves: impl FnMut(usize) -> Option<Bound>,
) -> Bound {
    let (load, shelves) = load_with_divisors(problem, shelves);
    // No shelf holds more than its whole class.
    let largest = problem.classes.iter().map(|class| class.volume).max();
    let (capacity, divisor) = (problem.rules.capacity(), problem.smallest_divisor());
    let cost = largest.map_or(0, |largest| {
        let carried = problem.rules.shelf_size().map_or(capacity, |shelf| {
            on_shelves(capacity, largest.min(shelf.into()) as u64, divisor)
        });
        containers(load, capacity).max(containers(problem.volume(), carried))
    });
    let proof = Proof::Volume { shelves };
    Bound { cost, proof }
}

/// The cost of the cheapest bins that have the capacity for the volume and the divisors. `shelves` is
/// as for [`volume_bound`].
pub(crate) fn capacity_bound(
    problem: &Problem,
    shelves: impl FnMut(usize) -> Option<Bound>,
) -> Bound {
    let (load, shelves) = load_with_divisors(problem, shelves);
    let bin_types = problem.rules.bin_types().iter();
    let capacities: Vec<u64> = bin_types.map(|bin_type| bin_type.capacity).collect();
    let cost = cheapest_mix(&problem.rules, &capacities, load).lower_bound;
    Bound {
        cost,
        proof: Proof::Capacity { cost, shelves },
    }
}

/// The cost of the cheapest bins whose shelves, of size `shelf`, hold the volume. Unlike [`capacity_bound`], it sees
/// that the last shelf of a bin is seldom of full size.
pub(super) fn carried_bound(problem: &Problem, shelf: u64) -> Bound {
    let (rules, divisor) = (&problem.rules, problem.smallest_divisor());
    let carried = |bin: &BinType| on_shelves(bin.capacity, shelf, divisor);
    let limits = Vec::from_iter(rules.bin_types().iter().map(carried));
    let cost = cheapest_mix(rules, &limits, problem.volume()).lower_bound;
    let proof = Proof::Carried { cost };
    Bound { cost, proof }
}

/// The volume with the divisors of the shelves that each class needs, and the proofs of their numbers.
fn load_with_divisors(
    problem: &Problem,
    mut shelves: impl FnMut(usize) -> Option<Bound>,
) -> (u128, Vec<ClassProof>) {
    let (counts, proofs) = shelf_counts(problem, |class| {
        (problem.classes[class].divisor > 0).then(|| shelves(class))?
    });
    let loads = (problem.classes.iter().zip(counts))
        .map(|(class, count)| class.volume + u128::from(class.divisor) * u128::from(count));
    (loads.sum(), proofs)
}

/// The shelves of each class as [`volume_bound`] counts them, and the proofs of those counts.
pub(crate) fn shelf_counts(
    problem: &Problem,
    mut shelves: impl FnMut(usize) -> Option<Bound>,
) -> (Vec<u64>, Vec<ClassProof>) {
    let mut proofs = Vec::new();
    let count = |(index, class)| {
        let fewest = fewest_shelves(problem, class);
        stronger(class, fewest, shelves(index), &mut proofs)
    };
    let counts = problem.classes.iter().enumerate().map(count).collect();
    (counts, proofs)
}

/// The bound by class slots. `bins` gives a bound on [`Problem::class_alone`] for any class, by
/// its index; it is used where it beats [`fewest_bins`].
pub(crate) fn slots_bound(
    problem: &Problem,
    mut bins: impl FnMut(usize) -> Option<Bound>,
) -> Bound {
    let mut proofs = Vec::new();
    let slots: u64 = (problem.classes.iter().enumerate())
        .map(|(index, class)| {
            stronger(class, fewest_bins(problem, class), bins(index), &mut proofs)
        })
        .sum();
    let per_bin = (problem.rules.max_classes()).unwrap_or(problem.classes.len().max(1));
    Bound {
        cost: slots.div_ceil(per_bin as u64),
        proof: Proof::Slots { bins: proofs },
    }
}

/// The larger of `default` and `offered`, whose proof is noted if it is needed.
fn stronger(
    class: &Class,
    default: u64,
    offered: Option<Bound>,
    proofs: &mut Vec<ClassProof>,
) -> u64 {
    match offered {
        Some(Bound { cost: bins, proof }) if bins > default => {
            proofs.push(ClassProof {
                class: class.label,
                proof,
            });
            bins
        }
        _ => default,
    }
}
