//! Odd-set cuts on three groups: an odd number of items cannot all be paired off within bins.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::master::{Constraint, Master, Reason};
use crate::enumeration::Term;

/// A cut must be broken by this much.
const LEAST_VIOLATION: f64 = 0.05;
/// The most cuts in a round, and the most of them that share a group.
const CUTS_PER_ROUND: usize = 20;
const CUTS_PER_GROUP: u8 = 2;
/// Every cut is invisible to the knapsack's tables, so many of them slow its search.
const MOST_CUTS: usize = 150;
/// Groups that share bins with more others than this are in no cut.
const MOST_NEIGHBOURS: usize = 24;

pub(super) fn violated(master: &Master) -> Vec<Constraint> {
    let present = master
        .constraints()
        .iter()
        .filter(|constraint| constraint.reason == Reason::Cut)
        .count();
    let counts = &master.demand.groups;
    let solution: Vec<_> = master
        .solution()
        .filter(|(_, bins)| (bins - bins.round()).abs() > 1e-3)
        .collect();
    // Whole bins pair their items off exactly, so only the fractional ones can suggest a cut.
    let mut neighbours = vec![BTreeSet::new(); counts.len()];
    for (column, _) in solution
        .iter()
        .filter(|(column, _)| column.groups.len() <= MOST_NEIGHBOURS)
    {
        for &(group, _) in &column.groups {
            neighbours[group].extend(
                column
                    .groups
                    .iter()
                    .map(|entry| entry.0)
                    .filter(|&other| other != group),
            );
        }
    }
    let mut holders = vec![Vec::new(); counts.len()];
    let solution: Vec<_> = master.solution().collect();
    for (index, (column, _)) in solution.iter().enumerate() {
        column
            .groups
            .iter()
            .for_each(|&(group, copies)| holders[group].push((index, copies)));
    }
    let (mut found, mut held) = (Vec::new(), vec![0; solution.len()]);
    for (middle, around) in neighbours
        .iter()
        .enumerate()
        .filter(|entry| entry.1.len() <= MOST_NEIGHBOURS)
    {
        for [&first, &last] in around.iter().array_combinations() {
            let mut groups = [first, middle, last];
            let copies: u64 = groups.iter().map(|&group| counts[group]).sum();
            if copies.is_multiple_of(2) {
                continue;
            }
            let entries = || groups.iter().flat_map(|&group| &holders[group]);
            entries().for_each(|&(index, copies)| held[index] += copies);
            let pairs: f64 = entries()
                .map(|&(index, _)| {
                    solution[index].1 * (std::mem::take(&mut held[index]) / 2) as f64
                })
                .sum();
            groups.sort_unstable();
            if pairs - (copies / 2) as f64 > LEAST_VIOLATION {
                found.push((pairs - (copies / 2) as f64, groups, copies / 2));
            }
        }
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    let (mut cuts, mut uses) = (Vec::new(), vec![0; counts.len()]);
    for (_, groups, limit) in found {
        let cut = Constraint {
            term: Term::Pairs(groups.to_vec()),
            limit,
            reason: Reason::Cut,
        };
        let is_new = !cuts.contains(&cut) && !master.constraints().contains(&cut);
        if cuts.len() >= CUTS_PER_ROUND.min(MOST_CUTS.saturating_sub(present)) {
            break;
        }
        if is_new && groups.iter().all(|&group| uses[group] < CUTS_PER_GROUP) {
            groups.iter().for_each(|&group| uses[group] += 1);
            cuts.push(cut);
        }
    }
    cuts
}
