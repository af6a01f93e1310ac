//! The classes that must stay in one bin, each added up.

use std::collections::BTreeMap;

use super::instance::Instance;
use crate::error::Error;

/// All copies of one whole class. The sums saturate until the instance is validated.
#[derive(Default)]
pub(crate) struct WholeClass {
    /// The indices of its items that have copies. Never empty.
    pub items: Vec<usize>,
    /// The copies together, with a kerf between neighbours.
    pub size: u128,
    pub copies: u128,
}

impl Instance {
    /// The whole classes that have copies.
    pub(crate) fn wholes(&self) -> BTreeMap<u32, WholeClass> {
        let mut wholes = BTreeMap::<u32, WholeClass>::new();
        for (index, item) in self.items.iter().enumerate() {
            if item.count > 0 && self.is_whole(item.class) {
                let whole = wholes.entry(item.class).or_default();
                let taken = (u128::from(item.size) + u128::from(self.kerf))
                    .saturating_mul(item.count.into());
                whole.items.push(index);
                whole.size = whole.size.saturating_add(taken);
                whole.copies += u128::from(item.count);
            }
        }
        for whole in wholes.values_mut() {
            whole.size -= u128::from(self.kerf);
        }
        wholes
    }

    /// The copies whose class is not whole.
    pub(crate) fn loose_copies(&self) -> u64 {
        let loose = self.items.iter().filter(|item| !self.is_whole(item.class));
        loose.map(|item| item.count).sum()
    }

    /// The item limit once each of the `wholes` counts as one item. With no loose copies, it takes in
    /// the class limit. It is an `Err` if no such limit allows just the bins that the instance does.
    pub(crate) fn limit_on_wholes(
        &self,
        wholes: &BTreeMap<u32, WholeClass>,
    ) -> Result<Option<u64>, Error> {
        let loose = self.loose_copies();
        let max_classes = self.max_classes.filter(|_| loose == 0);
        let max_classes = max_classes.map(|limit| limit as u64);
        let Some(max_items) = self.max_items else {
            return Ok(max_classes);
        };
        let mut counts = Vec::from_iter(wholes.values().map(|whole| whole.copies as u64));
        counts.sort_unstable();
        // The most that fit are the loose copies, then the classes with the fewest copies.
        let mut places = max_items.saturating_sub(loose);
        let fitting = counts.iter().take_while(|&&count| {
            let left = places.checked_sub(count);
            left.inspect(|&left| places = left).is_some()
        });
        let most = loose.min(max_items) + fitting.count() as u64;
        let most = most.min(max_classes.unwrap_or(u64::MAX)).max(1);
        // Any so many must keep the limit, even those with the most copies.
        let further = (counts.iter().rev().zip(0..most)).map(|(count, _)| count - 1);
        match most + further.sum::<u64>() <= max_items {
            true => Ok(Some(most)),
            false => Err(Error::WholeClassesWithItemLimit),
        }
    }
}
