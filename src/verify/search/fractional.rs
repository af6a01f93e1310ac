//! A Lagrangian bound that rounds no size: put prices on room and on items, and let each stage take
//! whatever is worth its price. It holds for any prices, and settles the bins of very many small
//! copies, which no grid can. Prices and weights are on the knapsack's scale.

use super::knapsack::Knapsack;
use super::partial::{Fluid, Partial};
use super::stage::Pick;
use crate::verify::rejection::Checked;
use crate::verify::work::Work;

/// So many steps of a golden-section search narrow its range to 2^-28 of it, and to a point.
const ROUGH_STEPS: u64 = 40;
const EXACT_STEPS: u64 = 90;

/// The work of pricing one stage once.
const STAGE_WORK: u64 = 12;

pub(super) struct Fractional {
    /// The price of 2^`bits` units of room, and of a copy of a row.
    room: u64,
    bits: u32,
    item: u64,
    /// For each stage, what those from there on can gain beyond their prices.
    surplus: Vec<i128>,
}

impl Fractional {
    /// The work of [`new`](Self::new).
    pub fn work(knapsack: &Knapsack) -> u64 {
        let nested = knapsack.max_items.map_or(0, |_| ROUGH_STEPS * ROUGH_STEPS);
        (knapsack.stages.len() as u64 + 1) * STAGE_WORK * (EXACT_STEPS + nested)
    }

    /// The best prices for an empty bin that may weigh about `limit`. Its bound is convex in them.
    pub fn new(knapsack: &Knapsack, capacity: u64, limit: i128, work: &mut Work) -> Checked<Self> {
        work.spend(1, Self::work(knapsack))?;
        let mut prices = Self {
            room: 0,
            bits: u64::BITS - capacity.leading_zeros(),
            item: 0,
            surplus: vec![0; knapsack.stages.len() + 1],
        };
        let mut bound = |room, item| {
            prices.set(knapsack, room, item);
            prices.surplus[0] + prices.of(capacity, knapsack.max_items.unwrap_or(0))
        };
        // A price is of no use if the whole bin costs far more than the limit.
        let dearest = (knapsack.scale.allowance(limit).max(0) as u64 * 4).min(1 << 62);
        let item = knapsack.max_items.map_or(0, |max_items| {
            let by_item = |item| minimize(dearest, ROUGH_STEPS, |room| bound(room, item)).1;
            minimize(dearest / 2 / max_items, ROUGH_STEPS, by_item).0
        });
        let (room, _) = minimize(dearest, EXACT_STEPS, |room| bound(room, item));
        prices.set(knapsack, room, item);
        Ok(prices)
    }

    /// At least what `bin` can still gain. But for rounding up, it is linear in its room and items.
    pub fn bound(&self, knapsack: &Knapsack, bin: &Partial, fluids: &[Fluid<'_>]) -> i128 {
        let fluids = fluids.iter().map(|&(fluid, amount)| {
            (i128::from(knapsack.scaled(fluid, amount)) - self.of(amount, 0)).max(0)
        });
        let unused = self.of(bin.room, bin.items) + 1;
        self.surplus[bin.first_stage(knapsack)] + fluids.sum::<i128>() + unused
    }

    /// The price of so much room and so many items, rounded down.
    fn of(&self, room: u64, items: u64) -> i128 {
        let product = |price: u64, amount: u64| (u128::from(price) * u128::from(amount)) as i128;
        (product(self.room, room) >> self.bits) + product(self.item, items)
    }

    /// Sets the prices. A stage's surplus is linear in its units, so it peaks at the most or the
    /// fewest. Every bonus is granted for nothing.
    fn set(&mut self, knapsack: &Knapsack, room: u64, item: u64) {
        (self.room, self.item) = (room, item);
        for (index, stage) in knapsack.stages.iter().enumerate().rev() {
            let gain = |units: u64| {
                let price = self.of(stage.size * units, stage.items(units));
                i128::from(knapsack.scaled(stage, units)) - price
            };
            let rest = self.surplus[index + 1] + i128::from(knapsack.scale.above(stage.bonus));
            self.surplus[index] = match stage.pick {
                Pick::Shelves => {
                    (rest + gain(1).max(gain(stage.most))).max(self.surplus[stage.class.end])
                }
                _ => rest + gain(stage.most).max(0),
            };
        }
    }
}

/// Golden-section search: the point from 0 to `high` at which a convex function is least, and its
/// value there.
fn minimize(mut high: u64, steps: u64, mut function: impl FnMut(u64) -> i128) -> (u64, i128) {
    let (mut low, mut best) = (0, (0, function(0)));
    let section = |length: u64| (u128::from(length) * 382).div_ceil(1000) as u64;
    for _ in 0..steps {
        let probe = match high - best.0 >= best.0 - low {
            true => best.0 + section(high - best.0),
            false => best.0 - section(best.0 - low),
        };
        let mut other = (probe, function(probe));
        if other.1 < best.1 {
            std::mem::swap(&mut best, &mut other);
        }
        match other.0 < best.0 {
            true => low = other.0,
            false => high = other.0,
        }
    }
    best
}
