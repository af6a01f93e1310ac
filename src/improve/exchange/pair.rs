//! Two bins while items move between them.
//!
//! A move takes constant time and is undone by its opposite. The pair may break a rule on the way,
//! since half of a swap usually does, so it counts what is broken and refuses nothing.

use crate::improve::open_bin::Lot;
use crate::problem::{Problem, Rules, Space};

#[derive(Clone, Copy)]
pub(super) struct PairShelf {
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
pub(super) struct PairClass {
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
    pub lots: Vec<Lot>,
    pub shelves: Vec<PairShelf>,
    pub classes: Vec<PairClass>,
    /// With divisors.
    pub loads: [u64; 2],
    pub copies: [u64; 2],
    /// The places and slots that each bin has left. Loads are the caller's to judge, so room is unlimited.
    pub spaces: [Space; 2],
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
            lots: Vec::new(),
            shelves: Vec::new(),
            classes: Vec::new(),
            loads: [0; 2],
            copies: [0; 2],
            spaces: Default::default(),
            faults: 0,
            positions: vec![None; problem.classes.len()],
        }
    }

    /// Starts again from two bins of these types, whose lots are in order of shelf.
    pub fn read(&mut self, bins: [&[Lot]; 2], bin_types: [usize; 2]) {
        for class in self.classes.drain(..) {
            self.positions[class.index] = None;
        }
        self.lots.clear();
        self.shelves.clear();
        (self.loads, self.copies, self.faults) = ([0; 2], [0; 2], 0);
        self.spaces = bin_types.map(|bin_type| Space::empty(self.rules, bin_type));
        self.spaces
            .iter_mut()
            .for_each(|space| space.room = u64::MAX);
        for (side, bin) in bins.into_iter().enumerate() {
            for lots in bin.chunk_by(|a, b| a.shelf == b.shelf) {
                let class = self.class_of(lots[0].item_type);
                self.classes[class].was_held[side] = true;
                let index = self.open_shelf(side, class);
                let shelf = &mut self.shelves[index];
                for &lot in lots {
                    shelf.load += self.problem.size(lot.item_type) * lot.copies;
                    shelf.copies += lot.copies;
                    self.lots.push(Lot {
                        shelf: index,
                        ..lot
                    });
                }
                shelf.limit = shelf.limit.max(shelf.load);
                self.count(index);
            }
        }
    }

    /// One bin, as [`read`](Self::read) takes it.
    pub fn lots_of(&self, side: usize) -> Vec<Lot> {
        let is_here = |lot: &&Lot| lot.copies > 0 && self.shelves[lot.shelf].side == side;
        let mut bin: Vec<Lot> = self.lots.iter().filter(is_here).copied().collect();
        if self.rules.shelf_size().is_none() {
            for lot in bin.iter_mut() {
                lot.shelf = self.shelves[lot.shelf].class;
            }
        }
        bin.sort_unstable();
        bin.dedup_by(|later, first| {
            let is_same = (later.shelf, later.item_type) == (first.shelf, first.item_type);
            first.copies += if is_same { later.copies } else { 0 };
            is_same
        });
        bin
    }

    /// The classes of the problem that a bin has gained.
    pub fn new_classes(&self, side: usize) -> impl Iterator<Item = usize> {
        let is_new = move |class: &&PairClass| class.shelves[side] > 0 && !class.was_held[side];
        self.classes.iter().filter(is_new).map(|class| class.index)
    }

    /// Whether every rule holds, apart from the capacity of the bins.
    pub fn is_valid(&self) -> bool {
        self.faults == 0 && !self.spaces.iter().any(Space::is_overdrawn)
    }

    /// Adds an empty shelf, which costs nothing until it is used.
    pub fn open_shelf(&mut self, side: usize, class: usize) -> usize {
        self.shelves.push(PairShelf {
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

    /// Moves load and copies between shelves. The lots are left for the caller to update.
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

    fn class_of(&mut self, item_type: usize) -> usize {
        let index = self.problem.class_index(item_type);
        *self.positions[index].get_or_insert_with(|| {
            let class = &self.problem.classes[index];
            self.classes.push(PairClass {
                index,
                divisor: class.divisor,
                shelves: [0; 2],
                was_held: [false; 2],
                is_admitted: self.spaces.map(|space| space.admits(class.label)),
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
            self.spaces[side]
                .open_shelf(&self.problem.classes[class.index], class.shelves[side] > 0);
            self.spaces[side].put(shelf.load, shelf.copies);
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
            self.spaces[side]
                .remove_shelf(&self.problem.classes[class.index], class.shelves[side] > 0);
            self.spaces[side].remove(shelf.load, shelf.copies);
            self.faults -= usize::from(shelf.load > shelf.limit || !class.is_admitted[side]);
        }
    }
}
