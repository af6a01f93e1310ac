//! Theorem 2.1: when a shelf with its divisor fits within the slack of a bin, each class is packed
//! into shelves alone, and the shelves are then small items themselves.
//!
//! With no class limit they are poured into one bin after another. With a limit they are the fluid
//! of a problem without shelves. Time and memory are those of writing the plan down.

use super::stock::Stock;
use super::{RoundedInstance, Rounding};
use crate::Error;
use crate::budget::Budget;
use crate::enumeration::Configuration;
use crate::lp::SmallItemFiller;
use crate::problem::{Class, Plan, Problem, Room};

/// If the theorem applies, the room in which to pack [`Problem::class_on_shelves`] for each class.
pub(crate) fn shelving_rooms(problem: &Problem, room: Room) -> Option<Vec<Room>> {
    problem.shelf_size?;
    // A bin below its capacity has room for one more piece of this size.
    let largest_piece = room.bin - problem.capacity + 1;
    let room_for = |class: &Class| {
        // With no size and no divisor a class has no fluid, yet it needs a place in some bin.
        if class.volume == 0 && class.divisor == 0 && problem.max_classes.is_some() {
            return None;
        }
        let strict = problem.shelf_room(class);
        let most = largest_piece.checked_sub(class.divisor)?.min(room.shelf);
        // Keeping half of the shelf's slack keeps the packing of shelves an approximation scheme.
        let enough = strict + (room.shelf - strict).div_ceil(2);
        let shelf = most.max(strict);
        (u128::from(most) >= class.volume.min(enough.into())).then_some(Room { bin: shelf, shelf })
    };
    problem.classes.iter().map(room_for).collect()
}

/// Packed shelves, waiting for bins.
pub(crate) struct Pouring<'a> {
    problem: &'a Problem,
    room: Room,
    plans: &'a [Plan],
    /// A problem without shelves that has a kind for each pattern of `plans`, in their order and so
    /// not by size. A piece is a shelf's items and its divisor.
    pieces: Problem,
}

impl<'a> Pouring<'a> {
    /// `plans` has a plan of [`Problem::class_on_shelves`] for each class, within the room that
    /// [`shelving_rooms`] gave for `room`.
    pub fn new(problem: &'a Problem, room: Room, plans: &'a [Plan]) -> Self {
        let mut pieces = Problem::new(problem.capacity, None, problem.max_classes);
        for (class, plan) in problem.classes.iter().zip(plans) {
            let kinds = &problem.kinds[class.kinds.clone()];
            let sizes = plan.iter().map(|shelf| {
                let loads = shelf.entries().iter();
                let load: u64 = loads.map(|&(kind, n)| kinds[kind].size * n).sum();
                (load + class.divisor, shelf.repeat)
            });
            pieces.push_class(class.label, 0, sizes);
        }
        Self {
            problem,
            room,
            plans,
            pieces,
        }
    }

    /// For a problem with no class limit: a plan within the room, in at most
    /// max(1, ⌈(volume + divisors) / W⌉) bins, as every bin but the last is filled to W.
    pub fn pour(&self) -> Plan {
        debug_assert!(self.problem.max_classes.is_none());
        let mut stock = Stock::new(&self.pieces.kinds);
        let mut queue = 0..self.pieces.kinds.len();
        // Pieces of size 0 at the end join the bin before them, so they never open one.
        let weighty = (self.pieces.kinds.iter()).rposition(|kind| kind.size > 0);
        let mut bins = Plan::default();
        while !queue.is_empty() {
            let mut bin = Vec::new();
            stock.take_volume(&mut queue, self.problem.capacity, &mut bin);
            if Some(queue.start) > weighty {
                stock.take_copies(&mut queue, u64::MAX, &mut bin);
            }
            bins.push_pattern([bin], stock.repeat_bin(u64::MAX));
        }
        self.unfold(&bins)
    }

    /// The instance of `Proof::Poured`: no shelves and no groups, and for each class a fluid of its
    /// volume plus the divisors of the `shelves` that it is proved to need.
    pub fn instance(&self, shelves: &[u64]) -> RoundedInstance {
        let mut instance = RoundedInstance::empty(&self.pieces);
        for (class, &shelves) in self.problem.classes.iter().zip(shelves) {
            let fluid = class.volume + u128::from(class.divisor) * u128::from(shelves);
            instance.push_class(class.label, 0, [], fluid);
        }
        instance
    }

    /// Like [`Rounding::restore`], for configurations of [`instance`](Self::instance). The fluid
    /// fits them if no plan has more shelves than its class was proved to need.
    pub fn restore(
        &self,
        bins: &[(Configuration, u64)],
        filler: &dyn SmallItemFiller,
        budget: &mut Budget,
    ) -> Result<Option<Plan>, Error> {
        let shelves: Vec<u64> = self.plans.iter().map(Plan::bins).collect();
        let classes = self.pieces.classes.iter();
        let melted = Rounding {
            instance: self.instance(&shelves),
            room: Room {
                bin: self.room.bin,
                shelf: self.room.bin,
            },
            members: Vec::new(),
            small: classes.map(|class| class.kinds.clone()).collect(),
        };
        let plan = melted.restore(&self.pieces, bins, filler, budget)?;
        Ok(plan.map(|bins| self.unfold(&bins)))
    }

    /// Turns each piece in `bins` back into its shelf.
    fn unfold(&self, bins: &Plan) -> Plan {
        let shelf = |piece: usize| {
            let class = self.pieces.kinds[piece].class as usize;
            let pattern = piece - self.pieces.classes[class].kinds.start;
            let first_kind = self.problem.classes[class].kinds.start;
            let entries = self.plans[class].get(pattern).entries().iter();
            entries.map(move |&(kind, copies)| (first_kind + kind, copies))
        };
        let mut plan = Plan::default();
        for bin in bins.iter() {
            let pieces = bin.entries().iter();
            let shelves = pieces.flat_map(|&(piece, n)| (0..n).map(move |_| shelf(piece)));
            plan.push_pattern(shelves, bin.repeat);
        }
        plan
    }
}
