//! Random bin types for a draft: its main type, and others that are no larger.

use fastrand::Rng;

use super::draft::Draft;
use super::invalid;
use super::random::{Span, index};
use crate::error::Error;
use crate::model::BinType;

/// The main type costs at most this, which keeps totals small whatever the capacity.
const MOST_COST: u64 = 100;

/// What a strategy may draw.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TypeSettings {
    /// How many types; none for a plain capacity.
    pub number: Option<Span>,
    pub supplies: bool,
    pub shortages: bool,
    pub reserved: bool,
}

impl TypeSettings {
    /// Types around the point where a smaller bin stops paying, with the main one anywhere among
    /// them and in any number. Empty for a plain capacity.
    pub fn draw(&self, rng: &mut Rng, largest: u64, classes: u32) -> Result<Vec<BinType>, Error> {
        let Some(number) = self.number else {
            if self.supplies || self.shortages || self.reserved {
                return Err(invalid("supplies and reserved types need `bin_types`"));
            }
            return Ok(Vec::new());
        };
        let number = number.non_empty("the bin types")?.uniform(rng);
        let main = BinType::new(Draft::MAIN).cost(rng.u64(1..=MOST_COST));
        let mut types = Vec::new();
        for _ in 1..number {
            let capacity = match rng.u64(0..4) {
                0 => largest.div_ceil(rng.u64(1..=3)),
                _ => rng.u64(largest.div_ceil(4)..=largest),
            };
            let fair = (u128::from(main.cost) * u128::from(capacity)).div_ceil(largest.into());
            let is_limited = (self.supplies || self.shortages) && rng.bool();
            types.push(BinType {
                capacity,
                cost: match (rng.u64(0..8), fair as u64) {
                    (0, _) => 0,
                    (1 | 2, fair) => fair,
                    (_, fair) => rng.u64(fair / 2..=fair + fair / 2),
                },
                count: is_limited.then(|| rng.u64(0..=3)),
                class: (self.reserved && rng.u64(0..3) == 0).then(|| rng.u32(0..classes)),
            });
        }
        types.insert(index(rng, types.len() + 1), main);
        Ok(types)
    }

    /// Perhaps limits every type, so that the supply is about the volume of the items.
    pub fn draw_shortage(&self, rng: &mut Rng, draft: &mut Draft) {
        let Some(main) = draft.main_type().filter(|_| self.shortages && !rng.bool()) else {
            return;
        };
        let mut rest: u128 = draft.items.iter().map(|item| u128::from(item.size)).sum();
        for bin in (draft.bin_types.iter_mut()).filter(|bin| bin.capacity != Draft::MAIN) {
            let count = *bin.count.get_or_insert_with(|| rng.u64(0..=3));
            rest = rest.saturating_sub(u128::from(count) * u128::from(bin.capacity));
        }
        let needed = rest.div_ceil(draft.capacity.into()) as u64;
        draft.bin_types[main].count = Some(needed + rng.u64(0..=2));
    }
}
