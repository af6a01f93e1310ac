//! Two bins while items move between them.
//!
//! A move takes constant time and is undone by its opposite. The pair may break a rule on the way,
//! since half of a swap usually does, so it counts what is broken and refuses nothing.

use crate::problem::{Problem, Rules};

/// Copies of one item type on one shelf. Without shelves, each class in a bin counts as a shelf.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Piece {
    pub shelf: usize,
    pub item_type: usize,
    pub copies: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Shelf {
    /// Which of the two bins it is in.
    pub side: usize,
    /// An index into [`Pair::classes`].
    pub class: usize,
    pub load: u64,
    pub copies: u64,
    /// The shelf size, or the first load if that was more.
    pub limit: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Class {
    index: usize,
    pub divisor: u64,
    /// Its shelves in each bin that are not empty.
    pub shelves: [usize; 2],
    pub is_admitted: [bool; 2],
    /// Whether each bin had it when the pair was read.
    was_held: [bool; 2],
}

pub(super) struct Pair<'a> {
    pub problem: &'a Problem,
    pub rules: &'a Rules,
    pub pieces: Vec<Piece>,
    pub shelves: Vec<Shelf>,
    pub classes: Vec<Class>,
    /// With divisors.
    pub loads: [u64; 2],
    pub copies: [u64; 2],
    class_counts: [usize; 2],
    /// The shelves that are over their limit, or in a bin that does not admit their class.
    faults: usize,
    /// For each class of the problem, its index in `classes`.
    positions: Vec<Option<u32>>,
}

impl<'a> Pair<'a> {
    pub fn new(problem: &'a Problem, rules: &'a Rules) -> Self {
        Self {
            problem,
            rules,
            pieces: Vec::new(),
            shelves: Vec::new(),
            classes: Vec::new(),
            loads: [0; 2],
            copies: [0; 2],
            class_counts: [0; 2],
            faults: 0,
            positions: vec![None; problem.classes.len()],
        }
    }

    /// Starts again from two bins of these types, whose pieces are in order of shelf.
    pub fn read(&mut self, bins: [&[Piece]; 2], bin_types: [usize; 2]) {
        for class in self.classes.drain(..) {
            self.positions[class.index] = None;
        }
        self.pieces.clear();
        self.shelves.clear();
        (self.loads, self.copies, self.class_counts, self.faults) = ([0; 2], [0; 2], [0; 2], 0);
        for (side, bin) in bins.into_iter().enumerate() {
            for pieces in bin.chunk_by(|a, b| a.shelf == b.shelf) {
                let class = self.class_of(pieces[0].item_type, bin_types);
                self.classes[class].was_held[side] = true;
                let index = self.open_shelf(side, class);
                let shelf = &mut self.shelves[index];
                for &piece in pieces {
                    shelf.load += self.problem.item_types[piece.item_type].size * piece.copies;
                    shelf.copies += piece.copies;
                    self.pieces.push(Piece {
                        shelf: index,
                        ..piece
                    });
                }
                shelf.limit = shelf.limit.max(shelf.load);
                self.count(index);
            }
        }
    }

    /// Writes one bin as [`read`](Self::read) takes it.
    pub fn write(&self, side: usize, bin: &mut Vec<Piece>) {
        let is_here = |piece: &&Piece| piece.copies > 0 && self.shelves[piece.shelf].side == side;
        bin.clear();
        bin.extend(self.pieces.iter().filter(is_here));
        if self.rules.shelf_size().is_none() {
            for piece in bin.iter_mut() {
                piece.shelf = self.shelves[piece.shelf].class;
            }
        }
        bin.sort_unstable();
        bin.dedup_by(|later, first| {
            let is_same = (later.shelf, later.item_type) == (first.shelf, first.item_type);
            first.copies += if is_same { later.copies } else { 0 };
            is_same
        });
    }

    /// The classes of the problem that a bin has gained.
    pub fn new_classes(&self, side: usize) -> impl Iterator<Item = usize> {
        let is_new = move |class: &&Class| class.shelves[side] > 0 && !class.was_held[side];
        self.classes.iter().filter(is_new).map(|class| class.index)
    }

    /// Whether every rule holds, apart from the capacity of the bins.
    pub fn is_valid(&self) -> bool {
        let most_items = self.rules.max_items().unwrap_or(u64::MAX);
        self.faults == 0
            && self.copies.iter().all(|&copies| copies <= most_items)
            && (0..2).all(|side| self.free_slots(side).is_some())
    }

    /// How many more classes a bin may take, or none if it has too many.
    pub fn free_slots(&self, side: usize) -> Option<usize> {
        (self.rules.max_classes().unwrap_or(usize::MAX)).checked_sub(self.class_counts[side])
    }

    /// Adds an empty shelf, which costs nothing until it is used.
    pub fn open_shelf(&mut self, side: usize, class: usize) -> usize {
        self.shelves.push(Shelf {
            side,
            class,
            load: 0,
            copies: 0,
            limit: self.rules.shelf_size().unwrap_or(u64::MAX),
        });
        self.shelves.len() - 1
    }

    /// Moves a whole shelf to the other bin.
    pub fn flip(&mut self, shelf: usize) {
        self.discount(shelf);
        self.shelves[shelf].side ^= 1;
        self.count(shelf);
    }

    /// Moves load and copies between shelves. The pieces are left for the caller to update.
    pub fn shift(&mut self, from: usize, to: usize, load: u64, copies: u64) {
        self.discount(from);
        self.discount(to);
        self.shelves[from].load -= load;
        self.shelves[from].copies -= copies;
        self.shelves[to].load += load;
        self.shelves[to].copies += copies;
        self.count(from);
        self.count(to);
    }

    fn class_of(&mut self, item_type: usize, bin_types: [usize; 2]) -> usize {
        let index = self.problem.item_types[item_type].class as usize;
        *self.positions[index].get_or_insert_with(|| {
            let class = &self.problem.classes[index];
            self.classes.push(Class {
                index,
                divisor: class.divisor,
                shelves: [0; 2],
                was_held: [false; 2],
                is_admitted: bin_types.map(|own| self.rules.bin_types()[own].admits(class.label)),
            });
            self.classes.len() as u32 - 1
        }) as usize
    }

    /// Adds a shelf to the totals of its bin.
    #[inline]
    fn count(&mut self, shelf: usize) {
        let shelf = self.shelves[shelf];
        if shelf.copies > 0 {
            let (side, class) = (shelf.side, &mut self.classes[shelf.class]);
            self.loads[side] += shelf.load + class.divisor;
            self.copies[side] += shelf.copies;
            self.class_counts[side] += usize::from(class.shelves[side] == 0);
            class.shelves[side] += 1;
            self.faults += usize::from(shelf.load > shelf.limit || !class.is_admitted[side]);
        }
    }

    /// The inverse of [`count`](Self::count).
    #[inline]
    fn discount(&mut self, shelf: usize) {
        let shelf = self.shelves[shelf];
        if shelf.copies > 0 {
            let (side, class) = (shelf.side, &mut self.classes[shelf.class]);
            self.loads[side] -= shelf.load + class.divisor;
            self.copies[side] -= shelf.copies;
            class.shelves[side] -= 1;
            self.class_counts[side] -= usize::from(class.shelves[side] == 0);
            self.faults -= usize::from(shelf.load > shelf.limit || !class.is_admitted[side]);
        }
    }
}
