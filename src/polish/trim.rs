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

/// A packing, of which samples are packed again under `rules`.
pub(super) struct Sampler<'a> {
    problem: &'a Problem,
    pub rules: &'a Rules,
    /// The bins that were in no sample, and the new bins of the samples that were kept.
    pub open: Packing,
    done: Packing,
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
fn repack(problem: &Problem, open: Packing, allowed: u64, budget: &mut Budget) -> Packing {
    let mut spare = allowed - problem.rules.cost(&open);
    // The first sample shows what it costs to lose the overflow.
    let mut bins = open.bins() / sample_stride(open.entries().len()) as u64;
    let mut sampler = Sampler::new(problem, &problem.rules, open);
    for _ in 0..MOST_SAMPLES {
        if bins == 0 || !is_worth_a_pass(&sampler.open, spare, allowed) || budget.is_stopped() {
            break;
        }
        // Only the last sample may use all that is spare. The others leave the rest its share.
        let share = (u128::from(spare) * u128::from(bins) / u128::from(sampler.open.bins())) as u64;
        let (old, new) = sampler.pack_again(bins, &|cost| cost + share, spare, budget);
        let (extra, open) = (new.saturating_sub(old), sampler.open.bins());
        spare = spare.checked_sub(extra).unwrap_or(spare);
        bins = match (u128::from(bins) * u128::from(spare)).checked_div(extra.into()) {
            Some(bins) if bins < open.into() => (bins - bins.div_ceil(MARGIN)) as u64,
            _ => open,
        };
    }
    sampler.into_packing()
}

impl<'a> Sampler<'a> {
    pub fn new(problem: &'a Problem, rules: &'a Rules, open: Packing) -> Self {
        let done = Packing::default();
        Self {
            problem,
            rules,
            open,
            done,
        }
    }

    /// Packs so many open bins again, with the supply that the others leave, and returns their old and their
    /// new cost. `target` gives the cost to aim for from the old. The new bins are kept unless they cost
    /// over `spare` more.
    pub fn pack_again(
        &mut self,
        bins: u64,
        target: &dyn Fn(u64) -> u64,
        spare: u64,
        budget: &mut Budget,
    ) -> (u64, u64) {
        let rules = Supply::after(self.rules, &self.done).rules_of_rest();
        let sample = evenly_spaced(&self.open, bins);
        let (remainder, old) = Remainder::reopen(self.problem, &rules, &self.open, &sample);
        let rest = remainder.rest();
        let (part, old) = (&rest.problem, rest.problem.rules.cost(&old));
        let (rules, work) = (&part.rules, work::PASS * part.item_types.len() as u64);
        let new = budget.within(work, |budget| construct(part, rules, target(old), budget));
        let _ = budget.spend(work);
        if rules.cost(&new).saturating_sub(old) <= spare {
            self.done = rest.complete(std::mem::take(&mut self.done), &new);
            self.open = remainder.fixed;
        }
        (old, rules.cost(&new))
    }

    pub fn into_packing(mut self) -> Packing {
        self.open.append(&self.done, |item_type| item_type);
        self.open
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
    packing.iter().map(|bin| bin.repeat).map(share).collect()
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
