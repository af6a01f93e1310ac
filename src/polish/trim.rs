//! Lessening the overflow of a packing that meets its bound.
//!
//! A packing with overflow often costs less than the bound allows, and the difference pays for packing
//! samples of its bins again with none. Exchanges then move load from the bins that still overflow to
//! those that have room.

use crate::construct::{construct, sample_stride};
use crate::effort::{Budget, Sort, work};
use crate::improve::{Exchange, merge_shelves};
use crate::problem::{INFEASIBLE, Packing, Problem, Remainder, Rules, Supply};
use crate::search::Outcome;

/// The most samples that are packed again. Each brings the estimate nearer, and costs a pass.
pub(super) const MOST_SAMPLES: usize = 5;

/// The size of a sample errs on the safe side of its estimate by one in so many.
pub(super) const MARGIN: u128 = 16;
/// With many entries, a spare cost of less than one part in so many is not worth a pass.
const NEGLIGIBLE: u64 = 8192;
/// The exchanges get as much work as if the packing had so many entries more.
const EXTRA_ENTRIES: u64 = 700;
/// With more entries, exchanges would take several times as long as the packing did.
const MOST_EXCHANGED: usize = 50_000;
/// See [`can_pack_again`].
const MOST_WITH_COUNTS: u64 = 200_000;

/// Some bins of a packing, packed again.
pub(super) struct Sample {
    pub packing: Packing,
    pub old_cost: u64,
    pub new_cost: u64,
    /// The bins that were not in the sample.
    pub others: Packing,
}

/// Lessens the overflow of a packing that meets its bound, and joins shelves that fit one.
pub(super) fn trim(problem: &Problem, best: &mut Outcome, budget: &mut Budget) {
    let (rules, allowed) = (&problem.rules, best.bound.cost);
    if allowed == INFEASIBLE {
        // No packing is without overflow, and the bound is no cost to aim for.
        return;
    }
    let mut packing = std::mem::take(&mut best.packing);
    if can_pack_again(problem)
        && is_worth_a_pass(&packing, allowed - rules.cost(&packing), allowed)
        && !problem.fits(&packing, rules)
    {
        packing = repack(problem, packing, allowed, budget);
    }
    if packing.entries().len() <= MOST_EXCHANGED && !problem.fits(&packing, rules) {
        packing = relieve(problem, &packing, allowed, budget);
    }
    if rules.shelf_size().is_some() && packing.entries().len() <= MOST_EXCHANGED {
        packing = merge_shelves(problem, &packing);
    }
    *best = Outcome::new(rules, packing, best.bound.clone());
}

/// With counts, bins that are full to the brim repeat less. On a million item types, packing them
/// without overflow took up to five times the time and memory of the first packing.
pub(super) fn can_pack_again(problem: &Problem) -> bool {
    let size = problem.item_types.len() as u64;
    size <= MOST_WITH_COUNTS || problem.copies() / 2 <= size
}

fn is_worth_a_pass(packing: &Packing, spare: u64, allowed: u64) -> bool {
    spare > 0 && (packing.entries().len() <= MOST_EXCHANGED || spare > allowed / NEGLIGIBLE)
}

/// Packs samples of `open` again with no overflow, as far as a total cost of `allowed` pays for it.
fn repack(problem: &Problem, mut open: Packing, allowed: u64, budget: &mut Budget) -> Packing {
    let mut spare = allowed - problem.rules.cost(&open);
    let mut done = Packing::default();
    // The first sample shows what it costs to lose the overflow.
    let mut bins = open.bins() / sample_stride(open.entries().len()) as u64;
    for _ in 0..MOST_SAMPLES {
        if bins == 0 || !is_worth_a_pass(&open, spare, allowed) || budget.is_stopped() {
            break;
        }
        // Only the last sample may use all that is spare. The others leave the rest its share.
        let share = (u128::from(spare) * u128::from(bins) / u128::from(open.bins())) as u64;
        let target = |cost| cost + share;
        let sample = pack_again(
            problem,
            &problem.rules,
            [&open, &done],
            bins,
            &target,
            budget,
        );
        let extra = sample.new_cost.saturating_sub(sample.old_cost);
        if extra <= spare {
            spare -= extra;
            done.append(&sample.packing, |item_type| item_type);
            open = sample.others;
        }
        let affordable = (u128::from(bins) * u128::from(spare)).checked_div(extra.into());
        bins = match affordable {
            Some(bins) if bins < open.bins().into() => (bins - bins.div_ceil(MARGIN)) as u64,
            _ => open.bins(),
        };
    }
    if done.bins() == 0 {
        return open;
    }
    done.append(&open, |item_type| item_type);
    done
}

/// Packs `bins` of the `open` bins again under `rules`, with the supply that the others and those that
/// are `done` leave. `target` gives the cost to aim for from their old cost.
pub(super) fn pack_again(
    problem: &Problem,
    rules: &Rules,
    [open, done]: [&Packing; 2],
    bins: u64,
    target: &dyn Fn(u64) -> u64,
    budget: &mut Budget,
) -> Sample {
    let rules = Supply::after(rules, done).rules_of_rest();
    let (remainder, old) = Remainder::reopen(problem, &rules, open, &evenly_spaced(open, bins));
    let rest = remainder.rest();
    let (rules, work) = (
        &rest.problem.rules,
        work::PASS * rest.problem.item_types.len() as u64,
    );
    let old_cost = rules.cost(&old);
    let new = budget.within(work, |budget| {
        construct(&rest.problem, rules, target(old_cost), budget)
    });
    let _ = budget.spend(work);
    Sample {
        old_cost,
        new_cost: rules.cost(&new),
        packing: rest.complete(Packing::default(), &new),
        others: remainder.fixed,
    }
}

/// For each pattern, its bins among `bins` that are spread evenly over the packing. Neighbouring bins
/// tend to hold similar items, which pack badly by themselves.
fn evenly_spaced(packing: &Packing, bins: u64) -> Vec<u64> {
    let (mut passed, mut taken) = (0, 0);
    let share = |repeat: u64| {
        passed += u128::from(repeat);
        let due = (passed * u128::from(bins) / u128::from(packing.bins())) as u64;
        due - std::mem::replace(&mut taken, due)
    };
    packing
        .iter()
        .map(|pattern| pattern.repeat)
        .map(share)
        .collect()
}

/// Moves load out of overfull bins, into others and into as many new ones as `allowed` pays for.
fn relieve(problem: &Problem, packing: &Packing, allowed: u64, budget: &mut Budget) -> Packing {
    let rules = &problem.rules;
    let mut exchange = Exchange::new(problem, rules, packing, budget);
    let mut spare = allowed - rules.cost(packing);
    let supply = Supply::after(rules, packing);
    let mut bin_types: Vec<_> = supply.in_stock().collect();
    bin_types.order_by_key(|(_, bin)| (bin.class.is_some(), std::cmp::Reverse(bin.capacity)));
    for (index, bin_type) in bin_types {
        let affordable = spare.checked_div(bin_type.cost).unwrap_or(packing.bins());
        let bins = affordable.min(supply.left(index));
        spare -= bins * bin_type.cost;
        exchange.add_bins(index, bins);
    }
    let work = work::PASS * (EXTRA_ENTRIES + packing.entries().len() as u64);
    budget.within(work, |budget| exchange.relieve(budget));
    exchange.packing()
}
