//! The check that no bin of any type weighs more than its limit.
//!
//! Where a class has several shelves in a bin there are two ways to search. Choosing its rows
//! together and then fitting them onto the shelves is quick for small items and small counts.
//! Filling the shelves one by one is quick for large items and large counts. Either is complete, and
//! either can take exponentially longer than the other, so they take turns.

use std::cell::OnceCell;

use itertools::Itertools;

use super::branch::Branching;
use super::knapsack::Knapsack;
use super::leaf::Weights;
use super::relaxation::Relaxation;
use crate::verify::rejection::{Locate, Rejection, ensure};
use crate::verify::work::Work;

/// The most entries, of 8 bytes, in all tables together.
const MOST_ENTRIES: usize = 1 << 25;

/// The way that settled the last bin has turns of this length, and the other of this part of it.
const TURN: u64 = 200_000;
const LESSER_SHARE: u64 = 3;

/// How the bins of a tree's leaves are searched.
#[derive(Clone, Copy)]
pub(super) struct Strategy {
    pub most_entries: usize,
    pub turn: u64,
    /// Whether filling shelves one by one goes first.
    pub prefers_by_shelf: bool,
}

impl Default for Strategy {
    fn default() -> Self {
        Self {
            most_entries: MOST_ENTRIES,
            turn: TURN,
            prefers_by_shelf: false,
        }
    }
}

impl Strategy {
    /// Checks that no bin of type t weighs more than `limits[t]`.
    pub fn rule_out_heavier(
        &mut self,
        relaxation: &Relaxation,
        weights: &Weights<'_>,
        limits: &[i128],
        work: &mut Work,
    ) -> Result<(), Rejection> {
        let bin_types = &relaxation.bin_types;
        let on_offer = (0..bin_types.len())
            .filter(|&index| bin_types[index].supply != Some(0))
            .sorted_by_key(|&index| (bin_types[index].class, bin_types[index].capacity))
            .collect_vec();
        // The types that admit the same classes share one knapsack and its tables.
        // A type with conditions of its own needs its own knapsack.
        let is_plain = |index: usize| !weights.type_conditions.contains_key(&index);
        let are_alike = |&a: &usize, &b: &usize| {
            bin_types[a].class == bin_types[b].class && is_plain(a) && is_plain(b)
        };
        for sharing in on_offer.chunk_by(are_alike) {
            let weights = &*weights.in_type(sharing[0], work)?;
            let (together, by_shelf) = (
                Knapsack::new(relaxation, weights, sharing, work)?,
                OnceCell::new(),
            );
            let ways = if together.can_go_by_shelf() { 2 } else { 1 };
            let entries = self.most_entries / ways;
            let search = |way: usize| match way {
                0 => Branching::new(relaxation, &together, entries),
                _ => Branching::new(
                    relaxation,
                    by_shelf.get_or_init(|| together.by_shelf()),
                    entries,
                ),
            };
            let mut searches = (0..ways).map(|_| None).collect_vec();
            // The largest comes first, and settles each smaller one whose limit is no lower.
            let mut settled = None;
            for &index in sharing.iter().rev() {
                let limit = limits[index].saturating_sub(weights.bin_types[index]);
                if settled.is_some_and(|settled| settled <= limit) {
                    continue;
                }
                settled = Some(limit);
                let verdict = self.take_turns(
                    &mut searches,
                    search,
                    (bin_types[index].capacity, limit),
                    work,
                );
                match bin_types.len() {
                    1 => verdict?,
                    _ => verdict.within(format_args!("type {index}"))?,
                }
            }
        }
        Ok(())
    }

    /// Runs `searches`, each made by `new` when it is first needed, until one has settled the bin.
    fn take_turns<'a>(
        &mut self,
        searches: &mut [Option<Branching<'a>>],
        new: impl Fn(usize) -> Branching<'a>,
        (capacity, limit): (u64, i128),
        work: &mut Work,
    ) -> Result<(), Rejection> {
        ensure!(limit >= 0, "an empty bin weighs more than the limit");
        let preferred = usize::from(self.prefers_by_shelf) % searches.len();
        // A turn can overrun by a whole table, so the way that has had least of its share is next.
        let mut spent = [0u64; 2];
        loop {
            let way = (0..searches.len()).min_by_key(|&way| (spent[way], way != preferred));
            let way = way.unwrap_or(preferred);
            let search = searches[way].get_or_insert_with(|| new(way));
            if spent[way] == 0 {
                search.start(capacity, limit);
            }
            let (before, share) = (
                work.spent(),
                if way == preferred { 1 } else { LESSER_SHARE },
            );
            if search.resume(self.turn.div_ceil(share), work)? {
                self.prefers_by_shelf = way == 1;
                return Ok(());
            }
            spent[way] = spent[way].saturating_add((work.spent() - before).saturating_mul(share));
        }
    }
}
