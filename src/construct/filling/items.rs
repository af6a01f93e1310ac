//! Choosing the items of a shelf or a bin: the largest first, and a short search for the last.

use super::state::Filling;
use crate::construct::dealing::deal;
use crate::construct::packer::Packer;
use crate::construct::subset::Gap;

/// Where more than this many items fit, the search does as well without draws.
const MOST_DRAWN: u64 = 16;

/// How many draws in a row may be refused before the search takes over.
const DRAWS: u32 = 4;

impl Filling {
    /// Adds the largest item that the bin admits and what goes with it, while there is one.
    pub(super) fn add_items(&mut self, packer: &mut Packer<'_>) {
        let problem = packer.problem;
        let is_mixed = problem.rules.shelf_size().is_none() && problem.classes.len() > 1;
        while let Some(first) = packer.largest_admitted() {
            if is_mixed {
                self.add_mixed(packer, first);
            } else {
                self.add_shelf(packer, first);
            }
        }
    }

    /// Adds `first`, then completes the bin from any classes or else from that of `first`.
    fn add_mixed(&mut self, packer: &mut Packer<'_>, first: usize) {
        let (size, waste) = (packer.problem.size(first), self.allowed.waste);
        let class = packer.problem.class_index(first);
        let is_coarse =
            packer.is_bin_empty() && self.is_coarse(packer, None, size, packer.space.room, waste);
        packer.put(first, 1);
        let wanted = self.wanted(packer);
        let from = (wanted > packer.space.slots()).then_some(class);
        deal(packer, from, wanted, packer.space.room, waste);
        if is_coarse {
            while let Some(next) = packer.largest_admitted() {
                packer.put_fitting(next, packer.space.room);
            }
            return;
        }
        if self.style.draws && packer.space.room <= size.saturating_mul(packer.space.slots()) {
            self.draw(packer, None, packer.space.room, waste);
        }
        let mut gap = Gap::new(&packer.space, packer.space.room, waste);
        gap.item_types = packer.space.slots();
        if gap.item_types > 0 && self.search.run(&packer.unpacked.of_all(), gap) <= waste {
            return self.put_found(packer);
        }
        gap.item_types = u64::MAX;
        let unused = self.search.run(&packer.unpacked.of_class(class), gap);
        // Going on one item at a time only pays while few items make a bin.
        if unused <= waste || size <= gap.room / 4 {
            self.put_found(packer);
        }
    }

    /// Opens a shelf with `first`, and fills it from its class.
    pub(super) fn add_shelf(&mut self, packer: &mut Packer<'_>, first: usize) {
        let class = packer.problem.class_index(first);
        let size = packer.problem.size(first);
        let mut room = packer.open_shelf(class);
        let (mut waste, mut wanted) = (self.allowed.waste, self.wanted(packer));
        if room < packer.space.room {
            let divisor = packer.problem.classes[class].divisor;
            let for_two = packer.space.room.saturating_sub(divisor);
            let is_cut = packer.unpacked.of_class(class).total.volume > room.into();
            if self.style.even_shelves && is_cut && for_two > room + waste {
                room = room.min((for_two / 2).max(size));
            }
            waste = self.allowed.shelf_waste;
            let share = u128::from(wanted) * u128::from(room + divisor);
            wanted = wanted.min(share.div_ceil((packer.space.room + divisor).into()) as u64);
        }
        if self.style.blends_classes
            && packer.problem.rules.shelf_size().is_some()
            && falls_short(packer, class, room, wanted)
        {
            // Another class must be able to open a shelf and make up the number.
            let for_another = packer.problem.classes[class].divisor + room / 3;
            room = room
                .min(packer.space.room.saturating_sub(for_another))
                .max(size);
        }
        self.complete_shelf(packer, first, room, wanted, waste);
    }

    /// Fills `room` on the shelf just opened with `first` and more of its class, `wanted` in all.
    pub(super) fn complete_shelf(
        &mut self,
        packer: &mut Packer<'_>,
        first: usize,
        mut room: u64,
        wanted: u64,
        waste: u64,
    ) {
        let class = packer.problem.class_index(first);
        let size = packer.problem.size(first);
        let is_coarse = (packer.is_bin_empty() || room < packer.space.room)
            && self.is_coarse(packer, Some(class), size, room, waste);
        room -= packer.put(first, 1);
        room = deal(packer, Some(class), wanted.saturating_sub(1), room, waste);
        if self.style.draws && !is_coarse {
            room = self.draw(packer, Some(class), room, waste);
        }
        let mut gap = Gap::new(&packer.space, room, waste);
        gap.effort = if is_coarse { 0 } else { gap.effort };
        self.search.run(&packer.unpacked.of_class(class), gap);
        self.put_found(packer);
    }

    /// Whether `room` would not hold one more item of the mean size than it does of `size`. Then
    /// the smaller items are too few for every bin to get one more, and are best left to the bins
    /// that need the fewest of them.
    fn is_coarse(
        &self,
        packer: &Packer<'_>,
        class: Option<usize>,
        size: u64,
        room: u64,
        waste: u64,
    ) -> bool {
        if !self.style.saves_small || size == 0 {
            return false;
        }
        let total = packer.unpacked.of(class).total;
        let goal = room.saturating_sub(waste / 2);
        total.volume.saturating_mul((room / size + 1).into())
            > u128::from(goal) * u128::from(total.copies)
    }

    /// Adds random items of `class` that leave a room which its sizes could fill, until one more
    /// item may be enough. Returns the room left.
    fn draw(
        &mut self,
        packer: &mut Packer<'_>,
        class: Option<usize>,
        mut room: u64,
        waste: u64,
    ) -> u64 {
        let mut refused = 0;
        while refused < DRAWS
            && packer.space.places() > 1
            && (class.is_some() || packer.space.slots() > 1)
        {
            let candidates = packer.unpacked.of(class);
            let (sizes, range) = (candidates.sizes, candidates.range.clone());
            let (Some(first), Some(last)) = (sizes.first(range.clone()), sizes.last(range)) else {
                break;
            };
            let (largest, smallest) = (sizes.size(first), sizes.size(last));
            if room <= largest + waste || room / MOST_DRAWN > largest || smallest == 0 {
                break;
            }
            let offset = self.random.below(last - first + 1);
            let position = sizes.first(first + offset..last).unwrap_or(last);
            let (item_type, size) = (candidates.item_type(position), sizes.size(position));
            let most = (room / size).min(packer.space.places()) / 8;
            let copies = candidates.left(position).min(most).max(1);
            let rest = room - copies * size;
            let most_items = (rest / smallest).min(packer.space.places() - copies);
            if most_items.saturating_mul(largest) >= rest.saturating_sub(waste)
                && most_items + copies >= self.wanted(packer)
            {
                room -= packer.put(item_type, copies);
                refused = 0;
            } else {
                refused += 1;
            }
            self.search.steps += 1;
        }
        room
    }

    pub(super) fn put_found(&self, packer: &mut Packer<'_>) {
        for &(item_type, copies) in &self.search.best {
            packer.put(item_type, copies);
        }
    }
}

/// Whether `class` is unlikely to have `wanted` items for `room`, while the bin admits another.
fn falls_short(packer: &Packer<'_>, class: usize, room: u64, wanted: u64) -> bool {
    let left = packer.unpacked.of_class(class);
    let size = match left.total.copies / 2 <= wanted {
        true => left.total.mean_size() as u64,
        false => left.smallest().unwrap_or(0),
    };
    let has_too_few = left.total.copies < wanted || size.saturating_mul(wanted) > room;
    has_too_few && wanted > 1 && packer.space.slots() > 0
}
