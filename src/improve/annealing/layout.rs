//! Where every copy of every item is. Without shelves, each class in a bin counts as one shelf.

use std::iter::repeat_n;

use crate::problem::{Packing, Problem, Rules, Space};

/// One copy of an item type.
#[derive(Clone, Copy, Default)]
pub(super) struct Piece {
    pub size: i64,
    pub item_type: usize,
    pub shelf: usize,
}

#[derive(Default)]
pub(super) struct Shelf {
    pub bin: usize,
    pub class: usize,
    pub load: i64,
    pub pieces: Vec<usize>,
}

pub(super) struct Bin {
    /// A bin with no type is to be emptied, and has no capacity.
    pub bin_type: Option<usize>,
    pub capacity: i64,
    /// As in [`Space`], but the room and the places may be negative.
    pub room: i64,
    pub places: i64,
    pub slots: i64,
    pub reserved: Option<u32>,
    /// The class and the index of each.
    pub shelves: Vec<(usize, usize)>,
}

pub(super) struct Layout<'a> {
    pub problem: &'a Problem,
    pub rules: Rules,
    /// In the order of their item types. `firsts` has the first of each class, and then their number.
    pub pieces: Vec<Piece>,
    firsts: Vec<usize>,
    /// The first is in no bin and stays empty. So do those in `spare`, until they are used again.
    pub shelves: Vec<Shelf>,
    spare: Vec<usize>,
    pub bins: Vec<Bin>,
    /// During a sweep, how many bins break a rule.
    pub broken: usize,
}

impl Bin {
    pub fn is_broken(&self) -> bool {
        self.room < 0 || self.places < 0 || (self.bin_type.is_none() && !self.shelves.is_empty())
    }
}

impl<'a> Layout<'a> {
    /// The bins of `packing`, which keeps `rules`.
    pub fn new(problem: &'a Problem, rules: &Rules, packing: &Packing) -> Self {
        let (mut pieces, mut next, mut piece) = (Vec::new(), Vec::new(), Piece::default());
        for (index, each) in problem.item_types.iter().enumerate() {
            next.push(pieces.len());
            (piece.size, piece.item_type) = (each.size as i64, index);
            pieces.extend(repeat_n(piece, each.count as usize));
        }
        let firsts = (problem.classes.iter()).map(|class| next[class.item_types.start]);
        let mut layout = Self {
            problem,
            rules: rules.clone(),
            firsts: firsts.chain([pieces.len()]).collect(),
            pieces,
            shelves: vec![Shelf::default()],
            spare: Vec::new(),
            bins: Vec::new(),
            broken: 0,
        };
        for pattern in (packing.iter()).flat_map(|bin| repeat_n(bin, bin.repeat as usize)) {
            let bin = layout.add_bin(pattern.bin_type);
            for entries in pattern.shelves() {
                let earlier = layout.bins[bin].shelves.len();
                for &(item_type, copies) in entries {
                    let class = problem.class_index(item_type);
                    let mut open = layout.bins[bin].shelves[earlier..].iter();
                    let open = open.find(|shelf| shelf.0 == class).map(|shelf| shelf.1);
                    let shelf = open.unwrap_or_else(|| layout.open_shelf(bin, class));
                    (0..copies as usize).for_each(|copy| layout.put(next[item_type] + copy, shelf));
                    next[item_type] += copies as usize;
                }
            }
        }
        layout
    }

    /// Adds an empty bin, and returns its index.
    pub fn add_bin(&mut self, bin_type: usize) -> usize {
        let space = Space::new(self.problem, &self.rules, bin_type);
        self.bins.push(Bin {
            bin_type: Some(bin_type),
            capacity: space.room as i64,
            room: space.room as i64,
            places: space.places() as i64,
            slots: space.slots() as i64,
            reserved: space.reserved(),
            shelves: Vec::new(),
        });
        self.bins.len() - 1
    }

    pub fn mean_capacity(&self) -> f64 {
        let capacities = self.bins.iter().map(|bin| bin.capacity as f64);
        (capacities.sum::<f64>() / self.bins.len() as f64).max(1.0)
    }

    /// It is valid if no bin breaks a rule.
    pub fn packing(&self) -> Packing {
        let mut packing = Packing::default();
        let entry = |&piece: &usize| (self.pieces[piece].item_type, 1);
        let entries = |&(_, shelf): &(usize, usize)| self.shelves[shelf].pieces.iter().map(entry);
        for bin in self.bins.iter().filter(|bin| !bin.shelves.is_empty()) {
            let (bin_type, shelves) = (bin.bin_type.unwrap_or(0), bin.shelves.iter().map(entries));
            match self.rules.shelf_size() {
                Some(_) => packing.push_typed_pattern(bin_type, shelves, 1),
                None => packing.push_typed_pattern(bin_type, [shelves.flatten()], 1),
            }
        }
        packing.tidy();
        packing
    }

    pub fn shelf_of(&self, piece: usize) -> &Shelf {
        &self.shelves[self.pieces[piece].shelf]
    }

    /// The pieces of the same class.
    pub fn kin_of(&self, piece: usize) -> std::ops::Range<usize> {
        let class = self.shelf_of(piece).class;
        self.firsts[class]..self.firsts[class + 1]
    }

    /// Adds an empty shelf to a bin, and returns its index.
    pub fn open_shelf(&mut self, bin: usize, class: usize) -> usize {
        let shelf = self.spare.pop().unwrap_or(self.shelves.len());
        (self.shelves).extend((shelf == self.shelves.len()).then(Shelf::default));
        (self.shelves[shelf].bin, self.shelves[shelf].class) = (bin, class);
        let bin = &mut self.bins[bin];
        bin.room -= self.problem.classes[class].divisor as i64;
        bin.slots -= i64::from(bin.shelves.iter().all(|other| other.0 != class));
        bin.shelves.push((class, shelf));
        shelf
    }

    /// Takes a shelf out of its bin if it is empty.
    pub fn close_shelf(&mut self, shelf: usize) {
        let Shelf { bin, class, .. } = self.shelves[shelf];
        if shelf > 0 && self.shelves[shelf].pieces.is_empty() {
            let bin = &mut self.bins[bin];
            bin.shelves.retain(|other| other.1 != shelf);
            bin.room += self.problem.classes[class].divisor as i64;
            bin.slots += i64::from(bin.shelves.iter().all(|other| other.0 != class));
            self.spare.push(shelf);
        }
    }

    pub fn put(&mut self, piece: usize, shelf: usize) {
        self.pieces[piece].shelf = shelf;
        self.shelves[shelf].pieces.push(piece);
        self.count(piece, 1);
    }

    /// Adds a piece to the loads of its shelf and bin, or for −1 `copies` takes it off them.
    pub fn count(&mut self, piece: usize, copies: i64) {
        let Piece { size, shelf, .. } = self.pieces[piece];
        let bin = &mut self.bins[self.shelves[shelf].bin];
        self.shelves[shelf].load += copies * size;
        (bin.room, bin.places) = (bin.room - copies * size, bin.places - copies);
    }
}
