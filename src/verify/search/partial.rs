//! A bin that is partly chosen: what it weighs so far, and what it has left.

use super::knapsack::Knapsack;
use super::stage::{Pick, Stage};

#[derive(Clone, Copy, Default)]
pub(super) struct Partial {
    /// The stage at which it picks next.
    pub stage: usize,
    /// Without the fluids, which are poured last.
    pub weight: i128,
    pub room: u64,
    /// The classes that the class limit still allows, counting the open one.
    pub classes: usize,
    /// The copies of rows that the item limit still allows.
    pub items: u64,
    /// The room left on the shelves of the open class, or on the one that is being filled.
    pub shelf_room: u64,
    /// If the open class is filled shelf by shelf, its shelves after this one.
    pub later_shelves: u64,
    /// The most room that the reserve of the open class leaves to the rest of the bin.
    pub unreserved: u64,
}

impl Partial {
    /// The bin once it has picked `units` at its stage. Conditions and cuts are not counted.
    #[inline]
    pub fn after(mut self, knapsack: &Knapsack, units: u64) -> Self {
        let stage = &knapsack.stages[self.stage];
        self.stage += 1;
        match stage.pick {
            Pick::Shelves => {
                self.room -= stage.size * units;
                self.unreserved = self.room;
                (self.shelf_room, self.later_shelves) = match stage.is_by_shelf {
                    true => (knapsack.shelf_size, units - 1),
                    false => (knapsack.shelf_room(units), 0),
                };
            }
            Pick::Band => {
                let band = stage.bands[units as usize - 1];
                self.shelf_room = self.shelf_room.min(band.most);
                self.unreserved -= band.least;
                self.weight = self.weight.saturating_add(band.weight);
            }
            Pick::Copies => {
                self.room -= stage.size * units;
                self.shelf_room -= stage.size * units;
                self.items -= units;
            }
            Pick::Fluid => return self,
        }
        self.weight = self.weight.saturating_add(stage.weigh(units));
        self
    }

    /// The first stage at which the bin may still take something.
    pub fn first_stage(&self, knapsack: &Knapsack) -> usize {
        match self.later_shelves {
            0 => self.stage,
            _ => knapsack.stages[self.stage].class.start + 1,
        }
    }
}

/// The fluid of a closed class, and how much of it the class's shelves have room for.
pub(super) type Fluid<'a> = (&'a Stage, u64);

/// How much of each of the `fluids`, which come densest first, goes into `room`.
pub(super) fn pour<'a>(fluids: &[Fluid<'a>], mut room: u64) -> impl Iterator<Item = Fluid<'a>> {
    fluids.iter().map(move |&(fluid, amount)| {
        let amount = amount.min(room);
        room -= amount;
        (fluid, amount)
    })
}
