//! A bin whose items are listed one by one, for the searches that move them so.

use super::space::Space;
use crate::model::Pattern;
use crate::problem::{Packing, Problem, Rules};

/// One copy of an item type, on one of its bin's shelves. Without shelves, each class has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Piece {
    pub shelf: u32,
    pub item_type: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Bin {
    pub bin_type: usize,
    pub pieces: Vec<Piece>,
    /// With divisors, and with `withheld`.
    pub load: u64,
    /// Room that something else takes.
    pub withheld: u64,
}

impl Bin {
    pub fn empty(bin_type: usize) -> Self {
        Self {
            bin_type,
            ..Self::default()
        }
    }

    /// An empty bin of the only type, of which only `gap` may be used.
    pub fn with_room(gap: u64, rules: &Rules) -> Self {
        Self {
            load: rules.capacity() - gap,
            withheld: rules.capacity() - gap,
            ..Self::default()
        }
    }

    /// One bin of `pattern`. The smallest items of a shelf that overflows `rules` go to `pool`.
    pub fn of(problem: &Problem, rules: &Rules, pattern: Pattern<'_>, pool: &mut Vec<u32>) -> Self {
        let mut bin = Self::empty(pattern.bin_type);
        let mut space = Space::new(problem, rules, pattern.bin_type);
        let class_of = |item_type: usize| problem.item_types[item_type].class;
        let (mut entries, mut classes) = (Vec::new(), Vec::new());
        for shelf in pattern.shelves() {
            entries.clear();
            entries.extend_from_slice(shelf);
            entries.sort_unstable();
            for entries in entries.chunk_by(|a, b| class_of(a.0) == class_of(b.0)) {
                let class = problem.class_of(entries[0].0);
                let is_present = space.counts_classes() && classes.contains(&class.label);
                // `None` until the shelf is opened.
                let mut load = None;
                for &(item_type, copies) in entries {
                    let size = problem.item_types[item_type].size;
                    let room = load.map(|load| space.room_on(load));
                    let room = room.or_else(|| space.room_on_new(class, is_present));
                    let kept = room.map_or(0, |room| space.fitting(size, copies, room));
                    if kept > 0 && load.is_none() {
                        space.open_shelf(class, is_present);
                        classes.push(class.label);
                    }
                    if kept > 0 {
                        space.put(size, kept);
                        *load.get_or_insert(0) += size * kept;
                    }
                    let item_type = item_type as u32;
                    let shelf = classes.len().saturating_sub(1) as u32;
                    bin.pieces
                        .extend((0..kept).map(|_| Piece { shelf, item_type }));
                    pool.extend((kept..copies).map(|_| item_type));
                }
            }
        }
        bin.load = rules.bin_types()[bin.bin_type].capacity - space.room;
        bin
    }

    /// Stops counting the room that was withheld.
    pub fn release(&mut self) {
        self.load -= std::mem::take(&mut self.withheld);
    }

    /// Adds the shelves of `other`.
    pub fn join(&mut self, other: &Self) {
        let first = self.pieces.iter().map(|piece| piece.shelf + 1).max();
        self.pieces.extend(other.pieces.iter().map(|piece| Piece {
            shelf: first.unwrap_or(0) + piece.shelf,
            ..*piece
        }));
        self.load += other.load;
    }

    pub fn item_types(&self) -> impl Iterator<Item = u32> + Clone + '_ {
        self.pieces.iter().map(|piece| piece.item_type)
    }

    /// The label of its class, if it has exactly one.
    pub fn only_label(&self, problem: &Problem) -> Option<u32> {
        let mut labels = (self.item_types()).map(|index| problem.class_of(index as usize).label);
        labels
            .next()
            .filter(|&first| labels.all(|label| label == first))
    }

    /// Appends this bin to `packing`, unless it is empty.
    pub fn write(&self, problem: &Problem, packing: &mut Packing) {
        let mut pieces = self.pieces.clone();
        pieces.sort_unstable();
        let shelves =
            pieces.chunk_by(|a, b| a.shelf == b.shelf || problem.rules.shelf_size().is_none());
        let shelves = shelves.map(|shelf| shelf.iter().map(|piece| (piece.item_type as usize, 1)));
        if !pieces.is_empty() {
            packing.push_typed_pattern(self.bin_type, shelves, 1);
        }
    }
}
