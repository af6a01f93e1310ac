//! The class-group bounds. Classes that share a bin are joined, and the bins of a packing split
//! among the connected groups, so the cheapest partition into groups bounds them.

use itertools::Itertools;

use super::rejection::{Checked, Rejection, ensure};
use super::view::{View, containers};
use super::work::{MOST_BYTES, Work};

/// Trying every partition takes 3^classes / 2 steps.
const MOST_PARTITIONED: usize = 16;

/// More bins than any packing has.
pub(super) const TOO_MANY: u64 = 1 << 61;

/// A set of classes: its rounded load and its weight.
type Set = (u128, u128);

/// Checks that no set of classes weighs more than `unit` times its cost. For each number of
/// classes, the knapsack keeps the sets that outweigh all with less load: at most one per multiple
/// of `grid`.
pub(super) fn by_weights(
    view: &View<'_>,
    weights: &[u64],
    unit: u64,
    grid: u64,
    work: &mut Work,
) -> Checked<u128> {
    let (given, classes) = (weights.len(), view.classes.len());
    ensure!(
        given == classes,
        "there are {given} weights for {classes} classes"
    );
    let are_positive = unit > 0 && grid > 0;
    ensure!(are_positive, "the unit and the grid must be above 0");
    let can_link = classes <= 1 || view.classes_per_bin() >= 2;
    ensure!(can_link, "a bin must admit at least two classes");

    let mut fronts: Vec<Vec<Set>> = vec![vec![(0, 0)]];
    let mut kept = 1;
    let weighted = view.classes.iter().zip(weights);
    for (class, &weight) in weighted.filter(|(_, weight)| **weight > 0) {
        let load = class.load(view.default_shelves(class));
        let added = (load - load % u128::from(grid), weight.into());
        fronts.push(Vec::new());
        for members in (1..fronts.len()).rev() {
            let (without, smaller) = (&fronts[members], &fronts[members - 1]);
            work.spend(without.len() + smaller.len() + 10, 6)?;
            let front = extended(without, smaller, added);
            kept = kept - without.len() + front.len();
            if kept > MOST_BYTES / size_of::<Set>() {
                return Err(Rejection::MemoryLimit);
            }
            fronts[members] = front;
        }
    }

    work.spend(kept, 20)?;
    for (members, front) in fronts.iter().enumerate().skip(1) {
        let linking = containers(members as u128 - 1, view.classes_per_bin() as u64 - 1).max(1);
        for &(load, weight) in front {
            let cost = containers(load, view.capacity).max(linking);
            ensure!(
                weight <= cost * u128::from(unit),
                "a set of {members} classes costs {cost} but weighs {weight}, at {unit} a bin"
            );
        }
    }
    let total = weights.iter().copied().map(u128::from).sum();
    Ok(containers(total, unit))
}

/// The undominated sets among `without`, and `smaller` with one class added, by rising load.
fn extended(without: &[Set], smaller: &[Set], added: Set) -> Vec<Set> {
    let with = smaller.iter().map(|set| (set.0 + added.0, set.1 + added.1));
    let mut front: Vec<Set> = Vec::with_capacity(without.len() + smaller.len());
    for set in with.merge_by(without.iter().copied(), |a, b| a.0 <= b.0) {
        match front.last_mut() {
            Some(last) if last.1 >= set.1 => {}
            Some(last) if last.0 == set.0 => *last = set,
            _ => front.push(set),
        }
    }
    front.shrink_to_fit();
    front
}

/// What each set of classes costs as one group. A set is a bit mask of positions in the view. This
/// also pays for [`cheapest_partition`].
pub(super) fn costs(view: &View<'_>, work: &mut Work) -> Checked<Vec<u64>> {
    let classes = view.classes.len();
    ensure!(
        classes <= MOST_PARTITIONED,
        "there are {classes} classes, more than {MOST_PARTITIONED}"
    );
    work.spend(3usize.pow(classes as u32), 1)?;
    work.spend(1 << classes, 100)?;
    let needs = |class| (class, view.default_shelves(class), view.default_bins(class));
    let needs = view.classes.iter().map(needs).collect_vec();
    let slots = view.classes_per_bin() as u64;
    let least = |amount: u128, each| (amount == 0 || each > 0).then(|| containers(amount, each));
    // The fewest bins b in which a group can be connected, if any number will do. Each condition is
    // solved for b, once for each of the two lower bounds on the visits of classes to bins.
    let cost = |set: usize| {
        let (mut load, mut shelves, mut visits, mut widest, mut divisor) = (0, 0, 0, 0, u64::MAX);
        for position in (0..classes).filter(|position| set >> position & 1 == 1) {
            let (class, its_shelves, its_bins) = needs[position];
            (load, shelves) = (load + class.load(its_shelves), shelves + its_shelves);
            (visits, widest) = (visits + its_bins, its_bins.max(widest));
            divisor = divisor.min(class.divisor);
        }
        let (links, each) = (u128::from(set.count_ones()) - 1, u128::from(divisor));
        let visiting = load + each * visits.saturating_sub(shelves);
        let linking = (load + each * links).saturating_sub(each * shelves);
        let by_slots = least(visits, slots)?.max(least(links, slots - 1)?);
        let by_room = least(visiting, view.capacity)?.max(least(linking, view.capacity - divisor)?);
        Some(widest.max(by_slots).max(by_room).min(TOO_MANY.into()) as u64)
    };
    let costs = (1..1 << classes).map(|set| cost(set).unwrap_or(TOO_MANY));
    Ok([0].into_iter().chain(costs).collect())
}

/// The least total of [`costs`] over the partitions of all classes.
pub(super) fn cheapest_partition(costs: &[u64]) -> u64 {
    let mut cheapest = vec![0u64];
    for set in 1..costs.len() {
        // The lowest class stays in the group, and any subset of the others is set apart.
        let others = set & (set - 1);
        let (mut best, mut apart) = (costs[set], others);
        while apart > 0 {
            best = best.min(costs[set ^ apart].saturating_add(cheapest[apart]));
            apart = (apart - 1) & others;
        }
        cheapest.push(best);
    }
    cheapest[costs.len() - 1]
}
