//! The check that no bin of any type weighs more than its limit.
//!
//! Where a class has several shelves in a bin there are two ways to search. Choosing its rows
//! together and then fitting them onto the shelves is quick for small items and small counts.
//! Filling the shelves one by one is quick for large items and large counts. Either is complete, and
//! either can take exponentially longer than the other, so they take turns.

use super::branch::Branching;
use super::completion::Completion;
use super::knapsack::Knapsack;
use super::leaf::Weights;
use super::relaxation::Relaxation;
use crate::verify::order::sorted;
use crate::verify::rejection::{Checked, Locate, ensure};
use crate::verify::work::{MOST_BYTES, Work};

/// How the bins of a leaf are searched. Tests vary it; the verdict does not depend on it.
#[derive(Clone, Copy)]
pub(super) struct Strategy {
    /// For all tables together.
    pub most_bytes: usize,
    /// The work that each way lets the other do first: rows together, then shelf by shelf.
    pub delays: [u64; 2],
}

impl Strategy {
    /// Most leaves take less work than this delay, and never need tables for the second way.
    pub const DEFAULT: Self = Self {
        most_bytes: MOST_BYTES,
        delays: [0, 200_000],
    };

    /// Checks that no bin of type t weighs more than `limits[t]`.
    pub fn rule_out_heavier(
        self,
        relaxation: &Relaxation,
        weights: &Weights<'_>,
        limits: &[i128],
        work: &mut Work,
    ) -> Checked {
        let types = &relaxation.bin_types;
        // Types that admit the same classes share the knapsack of the largest, and its tables,
        // unless a condition singles them out.
        let mut kinds: Vec<_> = types.iter().map(|bin| (bin.class, None)).collect();
        for only in (weights.conditions.iter()).filter_map(|condition| condition.bin_type) {
            kinds[only].1 = Some(only);
        }
        let key = |index: usize| (kinds[index], u64::MAX - types[index].capacity);
        let mut order = sorted(types.len(), &|a, b| key(a).cmp(&key(b)));
        order.retain(|&index| types[index].supply != Some(0));
        for sharing in order.chunk_by(|&a, &b| kinds[a] == kinds[b]) {
            let mut ways = vec![Knapsack::new(relaxation, weights, sharing[0], false, work)?];
            if relaxation.shelf_size < types[sharing[0]].capacity {
                let by_shelf = Knapsack::new(relaxation, weights, sharing[0], true, work)?;
                let differs = by_shelf.stages.iter().any(|stage| stage.is_by_shelf);
                ways.extend(differs.then_some(by_shelf));
            }
            let completion = |way| Completion::new(way, self.most_bytes / ways.len());
            let mut completions: Vec<_> = ways.iter().map(completion).collect();
            for &index in sharing {
                let limit = limits[index].saturating_sub(weights.bin_types[index]);
                let bin = (types[index].capacity, limit);
                let verdict = self.take_turns(relaxation, &mut completions, bin, work);
                match types.len() {
                    1 => verdict?,
                    _ => verdict.within(format_args!("type {index}"))?,
                }
            }
        }
        Ok(())
    }

    /// Searches in each way, the one that has had least work first, until one has settled the bin.
    fn take_turns(
        self,
        relaxation: &Relaxation,
        completions: &mut [Completion<'_>],
        (capacity, limit): (u64, i128),
        work: &mut Work,
    ) -> Checked {
        ensure!(limit >= 0, "an empty bin weighs more than the limit");
        let search = |completion| Branching::new(relaxation, completion, capacity, limit);
        let mut searches: Vec<_> = completions.iter_mut().map(search).collect();
        let mut spent = self.delays;
        loop {
            let way = usize::from(searches.len() > 1 && spent[1] < spent[0]);
            let start = work.spent();
            if searches[way].take_turn(work)? {
                return Ok(());
            }
            spent[way] = spent[way].saturating_add(work.spent() - start);
        }
    }
}
