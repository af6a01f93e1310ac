//! The best packing of a small problem under a preference, by a search over all ways to fill a bin.

use std::collections::HashMap;

use super::catalogue::{Candidate, Catalogue, Set, WORK_PER_CANDIDATE};
use super::cover::{Cover, MOST_DEPTH, Uncovered};
use super::objective::{Preference, score};
use crate::effort::{Budget, Exhausted, Sort, work};
use crate::problem::{Packing, Problem};

/// Replaces `best` by any better packing that has the same cost and no overflow. If this ends with
/// `Ok`, there is no such packing left.
pub(super) fn search(
    preference: Preference,
    problem: &Problem,
    best: &mut Packing,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let catalogue = Catalogue::new(problem, budget).ok_or(Exhausted)?;
    let whole = Uncovered {
        set: catalogue.everything,
        volume: catalogue.volume,
        cost: problem.rules.cost(best),
    };
    let search = match preference {
        Preference::LongOffcut => longest_offcut,
        Preference::FewPatterns => fewest_patterns,
        Preference::Even => least_spread,
    };
    search(&catalogue, whole, best, budget)
}

/// Tries the candidates as the bin with the offcut, roomiest first.
fn longest_offcut(
    catalogue: &Catalogue<'_>,
    whole: Uncovered,
    best: &mut Packing,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let (problem, all) = (catalogue.problem, catalogue.candidates.iter().copied());
    let excess =
        |bin: &Candidate| bin.load as i64 - problem.rules.bin_types()[bin.bin_type].capacity as i64;
    let bar = score(Preference::LongOffcut, problem, best).value;
    let mut roomier: Vec<Candidate> = all.clone().filter(|bin| excess(bin) < bar).collect();
    roomier.order_by_key(excess);
    let mut cover = Cover::new(catalogue, all);
    for candidate in roomier {
        cover.chosen = vec![(candidate, 1)];
        if let Some(rest) = whole.after(&candidate, 1)
            && cover.run(rest, None, budget)?
        {
            *best = catalogue.packing(&cover.chosen);
            break;
        }
    }
    Ok(())
}

/// Slides a window over the loads that is narrower than the best spread so far.
fn least_spread(
    catalogue: &Catalogue<'_>,
    whole: Uncovered,
    best: &mut Packing,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let mut by_load = catalogue.candidates.clone();
    by_load.order_by_key(|bin| std::cmp::Reverse(bin.load));
    let spread_of = |packing: &Packing| score(Preference::Even, catalogue.problem, packing).value;
    let (mut spread, mut start, mut refuted_end) = (spread_of(best) as u64, 0, 0);
    while let Some(fullest) = by_load.get(start) {
        let end = by_load.partition_point(|bin| bin.load + spread > fullest.load);
        // A window within one that has no cover has none either.
        if end > refuted_end.max(start) {
            budget.spend(work::ENTRY + 3 * WORK_PER_CANDIDATE * (end - start) as u64)?;
            let mut cover = Cover::new(catalogue, by_load[start..end].iter().copied());
            if cover.run(whole, None, budget)? {
                *best = catalogue.packing(&cover.chosen);
                spread = spread_of(best) as u64;
                continue;
            }
            refuted_end = end;
        }
        start += 1;
    }
    Ok(())
}

/// Asks for one pattern fewer until there is no such packing.
fn fewest_patterns(
    catalogue: &Catalogue<'_>,
    whole: Uncovered,
    best: &mut Packing,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let all = &catalogue.candidates;
    budget.spend(work::ENTRY * all.len() as u64)?;
    let item_types = |bin: &Candidate| catalogue.fields(bin.set & catalogue.item_bits).count();
    let mut search = RepeatSearch {
        catalogue,
        cover: Cover::new(catalogue, all.iter().copied()),
        by_items: (all
            .iter()
            .map(|bin| ((bin.set & catalogue.item_bits, bin.bin_type), *bin)))
        .collect(),
        dearest: all.iter().map(|bin| bin.cost).max().unwrap_or(0),
        widest: all.iter().map(item_types).max().unwrap_or(0) as u64,
    };
    loop {
        let patterns = best.iter().len() as u64 - 1;
        if patterns > MOST_DEPTH as u64 {
            return Err(Exhausted);
        }
        search.cover.chosen.clear();
        if !search.run(whole, patterns, u64::MAX, all, budget)? {
            return Ok(());
        }
        *best = catalogue.packing(&search.cover.chosen);
    }
}

/// Chooses patterns in order of falling repeat. The first of p patterns has at least a p-th of the
/// bins, and few candidates can be repeated that often.
struct RepeatSearch<'a> {
    catalogue: &'a Catalogue<'a>,
    cover: Cover<'a>,
    /// The candidates by their items and bin type.
    by_items: HashMap<(Set, usize), Candidate>,
    /// The most that a candidate costs, and the most item types that one has.
    dearest: u64,
    widest: u64,
}

impl RepeatSearch<'_> {
    /// Covers `left` with at most `patterns` of `candidates`, none more than `most` times.
    fn run(
        &mut self,
        left: Uncovered,
        patterns: u64,
        most: u64,
        candidates: &[Candidate],
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let (catalogue, items) = (self.catalogue, left.set & self.catalogue.item_bits);
        if items == 0 || patterns == 0 {
            return Ok(items == 0 && left.cost == 0);
        }
        budget.spend(work::ENTRY)?;
        let least = (left.cost.div_ceil(self.dearest.max(1)).div_ceil(patterns)).max(1);
        if least > most
            || !self.cover.is_in_reach(left)
            || catalogue.fields(items).count() as u64 > patterns * self.widest
        {
            return Ok(false);
        }
        if patterns == 1 && left.cost > 0 {
            return Ok(self.finish(left));
        }
        let fitting = |bin: &&Candidate| catalogue.without(left.set, bin.set).is_some();
        let fitting: Vec<Candidate> = candidates.iter().filter(fitting).copied().collect();
        budget.spend(WORK_PER_CANDIDATE * (candidates.len() + 8 * fitting.len()) as u64)?;
        let mut frequent: Vec<(Candidate, u64)> = (fitting.iter())
            .map(|bin| (*bin, catalogue.times(left.set, bin.set).min(most)))
            .filter(|bin| bin.1 >= least.max(2))
            .collect();
        frequent.order_by_key(|bin| std::cmp::Reverse(bin.1));
        for repeat in (least.max(2)..=frequent.first().map_or(0, |bin| bin.1)).rev() {
            for (candidate, _) in frequent.iter().take_while(|bin| bin.1 >= repeat) {
                budget.spend(WORK_PER_CANDIDATE)?;
                self.cover.chosen.push((*candidate, repeat));
                if let Some(rest) = left.after(candidate, repeat)
                    && self.run(rest, patterns - 1, repeat, &fitting, budget)?
                {
                    return Ok(true);
                }
                self.cover.chosen.pop();
            }
        }
        Ok(least == 1 && self.cover.run(left, Some(patterns), budget)?)
    }

    /// Covers `left`, which has a cost, with one pattern. The cost says how often it repeats.
    fn finish(&mut self, left: Uncovered) -> bool {
        let (catalogue, items) = (self.catalogue, left.set & self.catalogue.item_bits);
        let mut bin_types = catalogue.problem.rules.bin_types().iter().enumerate();
        let last = bin_types.find_map(|(bin_type, bin)| {
            let repeat = (left.cost.checked_div(bin.cost)).filter(|n| n * bin.cost == left.cost)?;
            let each = (items % Set::from(repeat) == 0).then(|| items / Set::from(repeat))?;
            let candidate = *self.by_items.get(&(each, bin_type))?;
            (catalogue.times(left.set, candidate.set) >= repeat).then_some((candidate, repeat))
        });
        self.cover.chosen.extend(last);
        last.is_some()
    }
}
