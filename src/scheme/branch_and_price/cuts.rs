//! Odd-set cuts on three groups: an odd number of items cannot all be paired off within bins.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::lattice;
use super::master::{Constraint, Master, Reason};
use crate::scheme::pricing::Term;

/// A cut must be broken by this much.
const LEAST_VIOLATION: f64 = 0.05;
/// The most cuts in a round, and the most of them that share a group.
const CUTS_PER_ROUND: usize = 20;
const CUTS_PER_GROUP: u8 = 2;
/// Every cut is invisible to the knapsack's tables, so many of them slow its search.
const MOST_CUTS: usize = 150;
/// Groups that share bins with more others than this are in no cut.
const MOST_NEIGHBOURS: usize = 24;

/// Groups with more copies in a bin are in no cut, which could then hide too much from the tables.
const MOST_COPIES: u64 = 16;
/// Rounds of cuts at the root, and at any other node.
const ROOT_ROUNDS: usize = 20;
const NODE_ROUNDS: usize = 1;
/// Cuts are made while they close this share of the gap a round, on average. The average starts at
/// twice that, and creeps up so that they are tried again.
const LEAST_MERIT: f64 = 0.05;
const CREEP: f64 = 0.002;

/// Decides when cuts are worth a round. They settle some instances at the root and only slow others.
#[derive(Clone)]
pub(super) struct Separator {
    rounds: usize,
    merit: f64,
    /// The objective before the latest round, until its gain is known.
    before: Option<f64>,
}

impl Separator {
    pub fn new() -> Self {
        Self {
            rounds: ROOT_ROUNDS,
            merit: 2.0 * LEAST_MERIT,
            before: None,
        }
    }

    pub fn enter_node(&mut self) {
        (self.rounds, self.merit) = (NODE_ROUNDS, self.merit + CREEP);
        self.before = None;
    }

    pub fn cuts(&mut self, master: &Master, objective: f64) -> Vec<Constraint> {
        if self.rounds == 0 || self.merit <= LEAST_MERIT {
            return Vec::new();
        }
        let mut cuts = lattice::cuts(master);
        cuts.extend(violated(master));
        (self.rounds, self.before) = (self.rounds - 1, (!cuts.is_empty()).then_some(objective));
        cuts
    }

    pub fn measure(&mut self, objective: f64, target: f64) {
        if let Some(before) = self.before.take() {
            let share = (objective - before) / (target - before + 1e-4).max(1e-4);
            self.merit = 0.7 * self.merit + 0.3 * share.clamp(0.0, 1.0);
        }
    }
}

fn violated(master: &Master) -> Vec<Constraint> {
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
            let is_plentiful = |&group: &usize| {
                counts[group] > MOST_COPIES
                    && master.instance.groups[group].size < master.instance.capacity() / MOST_COPIES
            };
            if copies.is_multiple_of(2) || groups.iter().any(is_plentiful) {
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
