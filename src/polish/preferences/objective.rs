//! What each preference measures, and how good that can be at best.

use num_integer::gcd;

use crate::bounds::total_load;
use crate::problem::{Packing, Problem, Space};

/// Which plan to choose among those of the same cost. See [`Solver::prefer`](crate::Solver::prefer).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Preference {
    /// The most room left in one of the bins, so that the rest of it can be used again.
    LongOffcut,
    /// The fewest distinct bins, since each is a change of knives. Bins are the same if they are of
    /// one type and hold the same sizes on the same shelves, and the same classes where a rule
    /// tells classes apart.
    FewPatterns,
    /// The least difference between the load of the fullest bin and that of the lightest. With a
    /// fixed number of bins, none is left empty if there are enough items.
    Even,
}

/// How a packing does under a preference. Less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Score {
    /// Minus the most room in a bin; the number of patterns; or the spread of the loads.
    pub value: i64,
    /// The bins that would have to change for a smaller spread.
    obstacles: u64,
}

/// `packing` is not empty, and lists equal bins once.
pub(super) fn score(preference: Preference, problem: &Problem, packing: &Packing) -> Score {
    let loads = || {
        packing
            .iter()
            .map(|bin| (problem.load_of(bin).bin as i64, bin))
    };
    let (value, obstacles) = match preference {
        Preference::LongOffcut => {
            let capacity = |bin_type: usize| problem.rules.bin_types()[bin_type].capacity as i64;
            let excess = loads().map(|(load, bin)| load - capacity(bin.bin_type));
            (excess.min().unwrap_or(0), 0)
        }
        Preference::FewPatterns => (packing.iter().len() as i64, 0),
        Preference::Even => {
            let (low, high) = loads().fold((i64::MAX, 0), |(low, high), (load, _)| {
                (low.min(load), high.max(load))
            });
            let extreme = loads().filter(|&(load, _)| load == low || load == high);
            (high - low, extreme.map(|(_, bin)| bin.repeat).sum())
        }
    };
    Score { value, obstacles }
}

/// No packing without overflow that costs as much as `packing` has a lower [`Score::value`].
pub(super) fn least_value(preference: Preference, problem: &Problem, packing: &Packing) -> i64 {
    // With one type that has a cost, the cost fixes the number of bins.
    let bins = matches!(problem.rules.bin_types(), [only] if only.cost > 0).then(|| packing.bins());
    match preference {
        Preference::LongOffcut => {
            least_lightest(problem, bins) as i64 - problem.rules.capacity() as i64
        }
        Preference::FewPatterns => fewest_patterns(problem, bins) as i64,
        Preference::Even => bins.map_or(0, |bins| least_spread(problem, bins)) as i64,
    }
}

/// Every load is a multiple of this, which is above 0.
pub(super) fn load_step(problem: &Problem) -> u64 {
    sizes_and_divisors(problem).fold(0, gcd).max(1)
}

fn sizes_and_divisors(problem: &Problem) -> impl Iterator<Item = u64> {
    let sizes = problem.item_types.iter().map(|item_type| item_type.size);
    sizes.chain(problem.classes.iter().map(|class| class.divisor))
}

/// A bin holds at least one item, and whatever the others have no room for.
fn least_lightest(problem: &Problem, bins: Option<u64>) -> u64 {
    let widths = (0..problem.item_types.len()).map(|index| problem.width(index));
    let smallest = widths.min().unwrap_or(0);
    let Some(bins) = bins else {
        return smallest;
    };

    let capacity = problem.rules.capacity();
    let fullest = capacity - capacity % load_step(problem);
    let left = total_load(problem).saturating_sub(u128::from(bins - 1) * u128::from(fullest));
    smallest.max(left.min(capacity.into()) as u64)
}

/// One bin of each pattern together hold every item type. If no item type has a second copy, no two
/// bins are equal.
fn fewest_patterns(problem: &Problem, bins: Option<u64>) -> u64 {
    let (rules, item_types) = (&problem.rules, &problem.item_types);
    let once: u128 = sizes_and_divisors(problem).map(u128::from).sum();
    let by_load = once.div_ceil(rules.capacity().into()) as u64;
    let space = Space::empty(&rules.counting(), 0);
    let by_slots = (problem.classes.len() as u64).div_ceil(space.slots());
    let by_places = (item_types.len() as u64).div_ceil(space.places());
    // A bin that repeats another holds only second and later copies.
    let repeated = problem.copies() - item_types.len() as u64;
    let by_copies = bins.map_or(0, |bins| bins.saturating_sub(repeated));
    by_load.max(by_slots).max(by_places).max(by_copies)
}

/// The fullest bin has the largest item and at least its share, and the lightest at most its share
/// of the rest. With divisors the total depends on the packing, so nothing is known.
fn least_spread(problem: &Problem, bins: u64) -> u64 {
    if bins == 1 || problem.classes.iter().any(|class| class.divisor > 0) {
        return 0;
    }
    let step = load_step(problem);
    let total = problem.volume() / u128::from(step);
    let largest = problem.item_types.iter().map(|each| each.size / step).max();
    let fullest = (total.div_ceil(bins.into())).max(largest.unwrap_or(0).into());
    (fullest - (total - fullest) / u128::from(bins - 1)) as u64 * step
}
