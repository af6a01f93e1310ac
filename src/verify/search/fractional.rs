//! A bound that rounds no size: put a price on room, and let each stage take whatever is worth its
//! price. It holds for any price, and settles the bins of very many small copies, which no grid can.

use super::knapsack::Knapsack;
use super::stage::Pick;
use crate::verify::Rejection;
use crate::verify::work::Work;

pub(super) struct Fractional {
    /// The scaled price of 2^`bits` units of room.
    price: u64,
    bits: u32,
    /// For each stage, what those from there on can gain beyond the price of their room.
    surplus: Vec<i128>,
}

impl Fractional {
    /// Searches for the price that bounds an empty bin best. That bound is convex in the price.
    pub fn new(knapsack: &Knapsack, work: &mut Work) -> Result<Self, Rejection> {
        let mut fractional = Self {
            price: 0,
            bits: u64::BITS - knapsack.capacity.leading_zeros(),
            surplus: vec![0; knapsack.stages.len() + 1],
        };
        let (mut low, mut high) = (0, 1u64 << 62);
        while high - low >= 16 {
            work.spend(knapsack.stages.len(), 30)?;
            let (middle, gap) = (low.midpoint(high), (high - low) / 16);
            if fractional.set_price(knapsack, middle - gap)
                <= fractional.set_price(knapsack, middle + gap)
            {
                high = middle + gap;
            } else {
                low = middle - gap;
            }
        }
        fractional.set_price(knapsack, low);
        Ok(fractional)
    }

    /// At least what the stages from `stage` on add in `room`, together with waiting fluids given as
    /// `(amount, scaled weight)`. But for rounding up, it is linear in `room`.
    pub fn bound(&self, stage: usize, room: u64, fluids: impl Iterator<Item = (u64, i64)>) -> i128 {
        let fluids: i128 = fluids
            .map(|(amount, weight)| (i128::from(weight) - self.cost(amount)).max(0))
            .sum();
        self.surplus[stage] + fluids + self.cost(room) + 1
    }

    /// The price of `room`, rounded down.
    fn cost(&self, room: u64) -> i128 {
        (i128::from(self.price) * i128::from(room)) >> self.bits
    }

    /// Returns the bound for an empty bin.
    fn set_price(&mut self, knapsack: &Knapsack, price: u64) -> i128 {
        self.price = price;
        for (index, stage) in knapsack.stages.iter().enumerate().rev() {
            // The surplus is linear in the units but for a step at the bonus, so it peaks at an end.
            let surplus = |units: u64| {
                let bonus = knapsack.scale.above(stage.bonus_within(units));
                i128::from(knapsack.scaled(stage, units)) + i128::from(bonus)
                    - self.cost(stage.size * units)
            };
            let mut best = surplus(stage.most);
            if stage.bonus > 0 {
                best = best.max(surplus(stage.bonus_from));
            }
            self.surplus[index] = match stage.pick {
                Pick::Shelves => self.surplus[stage.class_end]
                    .max(self.surplus[index + 1] + best.max(surplus(1))),
                Pick::Band => {
                    self.surplus[index + 1] + i128::from(knapsack.scale.above(stage.best_band()))
                }
                _ => self.surplus[index + 1] + best.max(0),
            };
        }
        self.bound(0, knapsack.capacity, std::iter::empty())
    }
}
