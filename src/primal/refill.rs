//! Repacking one bin: a small knapsack, under every rule, over some of its items and some of
//! the pool's.

use super::bin::{Bin, Piece};
use super::space::Space;
use crate::effort::Random;
use crate::problem::{ItemType, Problem, Rules};

/// The most of a bin's items, and of the pool's, in one knapsack.
const FROM_BIN: usize = 10;
const FROM_POOL: usize = 8;
const CANDIDATES: usize = FROM_BIN + FROM_POOL;
/// The most nodes of one knapsack's search.
const NODES: u32 = 150;
/// A new filling must be worth this many times the old.
const GAIN: f64 = 1.0 + 1e-9;

const LEFT_OUT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Candidate {
    item_type: u32,
    class: u32,
    size: u64,
    value: f64,
    density: f64,
    /// The value of this candidate and the later ones, and their least size.
    value_onward: f64,
    least_onward: u64,
}

/// A shelf with no pieces is free for any class.
#[derive(Clone, Copy, Debug, Default)]
struct Shelf {
    class: u32,
    pieces: u32,
    load: u64,
}

impl Shelf {
    #[inline]
    fn with(self, class: u32, size: u64) -> Self {
        Self {
            class,
            pieces: self.pieces + 1,
            load: self.load + size,
        }
    }
}

pub(super) struct Refill<'a> {
    problem: &'a Problem,
    pub rules: Rules,
    space: Space,
    shelves: Vec<Shelf>,
    candidates: Vec<Candidate>,
    /// The shelf of each candidate, now and in the best filling.
    choice: [u32; CANDIDATES],
    best_choice: [u32; CANDIDATES],
    best_value: f64,
    /// The room left by the best filling, if one beats the old.
    best_room: Option<u64>,
    nodes: u32,
}

impl<'a> Refill<'a> {
    pub fn new(problem: &'a Problem, rules: &Rules) -> Self {
        Self {
            problem,
            rules: rules.clone(),
            space: Space::default(),
            shelves: Vec::new(),
            candidates: Vec::with_capacity(CANDIDATES),
            choice: [LEFT_OUT; CANDIDATES],
            best_choice: [LEFT_OUT; CANDIDATES],
            best_value: 0.0,
            best_room: None,
            nodes: 0,
        }
    }

    /// Improves `bin` for as long as that shortens the pool.
    pub fn saturate(
        &mut self,
        bin: &mut Bin,
        pool: &mut Vec<u32>,
        values: &[f64],
        random: &mut Random,
    ) {
        let mut waiting = usize::MAX;
        while pool.len() < waiting {
            waiting = pool.len();
            self.improve(bin, pool, values, random);
        }
    }

    /// Makes `bin` more valuable if it can, and returns the work done.
    pub fn improve(
        &mut self,
        bin: &mut Bin,
        pool: &mut Vec<u32>,
        values: &[f64],
        random: &mut Random,
    ) -> u64 {
        self.improve_as(bin.bin_type, 0.0, bin, pool, values, random)
    }

    /// As [`Self::improve`], but the bin must become one of `bin_type` and gain more than `price`.
    pub fn improve_as(
        &mut self,
        bin_type: usize,
        price: f64,
        bin: &mut Bin,
        pool: &mut Vec<u32>,
        values: &[f64],
        random: &mut Random,
    ) -> u64 {
        let offered = pool.len().min(FROM_POOL);
        if offered < pool.len() {
            random.choose(pool, offered);
        }
        let freed = self.free_some(bin, &pool[..offered], random);
        let mut work = 3 * bin.pieces.len();
        if self.keep(bin_type, &bin.pieces[freed..]).is_none() {
            return work as u64;
        }
        self.space.room -= bin.withheld;
        let own = bin.item_types().take(freed);
        let value: f64 = own.clone().map(|index| values[index as usize]).sum();
        self.list(own.chain(pool[..offered].iter().copied()), values);
        (self.best_value, self.best_room, self.nodes) = (GAIN * value + price, None, 0);
        self.choice.fill(LEFT_OUT);
        self.search(0, 0.0);
        work += 12 * self.candidates.len() + self.nodes as usize * (8 + self.shelves.len());
        if let Some(room) = self.best_room {
            bin.bin_type = bin_type;
            bin.load = self.rules.bin_types()[bin_type].capacity - room;
            bin.pieces.drain(..freed);
            (0..offered)
                .rev()
                .for_each(|index| _ = pool.swap_remove(index));
            for (&Candidate { item_type, .. }, &shelf) in
                self.candidates.iter().zip(&self.best_choice)
            {
                match shelf {
                    LEFT_OUT => pool.push(item_type),
                    _ => bin.pieces.push(Piece { shelf, item_type }),
                }
            }
        }
        work as u64
    }

    /// Moves the pieces that may leave to the front of the bin, and returns their number. A bin's
    /// classes change only if whole shelves are freed, so those of the pool's classes go first.
    fn free_some(&mut self, bin: &mut Bin, offered: &[u32], random: &mut Random) -> usize {
        if bin.pieces.len() <= FROM_BIN {
            return bin.pieces.len();
        }
        let mut freed = 0;
        if self.problem.classes.len() > 1 || self.problem.rules.shelf_size().is_some() {
            random.choose(&mut bin.pieces, usize::MAX);
            let class_of = |item_type: u32| self.problem.item_types[item_type as usize].class;
            let wanted = offered
                .get(random.below(offered.len()))
                .map(|&item_type| class_of(item_type));
            while freed < FROM_BIN / 2 + 1 {
                let rest = &bin.pieces[freed..];
                let mate = rest
                    .iter()
                    .find(|piece| freed < 3 && Some(class_of(piece.item_type)) == wanted);
                let (shelf, before) = (mate.unwrap_or(&rest[0]).shelf, freed);
                let most = if before == 0 && random.below(2) == 0 {
                    FROM_BIN / 2
                } else {
                    FROM_BIN
                };
                for index in before..bin.pieces.len() {
                    if bin.pieces[index].shelf == shelf && freed < most {
                        bin.pieces.swap(freed, index);
                        freed += 1;
                    }
                }
            }
        }
        random.choose(&mut bin.pieces[freed..], FROM_BIN - freed);
        FROM_BIN
    }

    /// Lists the candidates by falling density.
    fn list(&mut self, item_types: impl Iterator<Item = u32>, values: &[f64]) {
        self.candidates.clear();
        self.candidates.extend(item_types.map(|index| {
            let (item_type, value) = (
                self.problem.item_types[index as usize],
                values[index as usize],
            );
            let density = value / (item_type.size as f64).max(1e-3);
            Candidate {
                item_type: index,
                class: item_type.class,
                size: item_type.size,
                value,
                density,
                value_onward: 0.0,
                least_onward: 0,
            }
        }));
        self.candidates
            .sort_unstable_by_key(|candidate| (!candidate.density.to_bits(), candidate.item_type));
        let (mut value, mut least) = (0.0, u64::MAX);
        for candidate in self.candidates.iter_mut().rev() {
            (value, least) = (value + candidate.value, least.min(candidate.size));
            (candidate.value_onward, candidate.least_onward) = (value, least);
        }
    }

    /// Sets up a bin with the pieces that stay. `None` if they do not fit one of this type.
    fn keep(&mut self, bin_type: usize, pieces: &[Piece]) -> Option<()> {
        self.shelves.clear();
        self.space = Space::new(self.problem, &self.rules, bin_type);
        for piece in pieces {
            let ItemType { size, class, .. } = self.problem.item_types[piece.item_type as usize];
            let at = piece.shelf as usize;
            if self.shelves.len() <= at {
                self.shelves.resize(at + 1, Shelf::default());
            }
            if self.shelves[at].pieces == 0 {
                let has_class = |shelf: &Shelf| shelf.pieces > 0 && shelf.class == class;
                let is_present = self.space.counts_classes() && self.shelves.iter().any(has_class);
                let class = &self.problem.classes[class as usize];
                self.space.room_on_new(class, is_present)?;
                self.space.open_shelf(class, is_present);
            }
            (size <= self.space.room).then(|| self.space.put(size, 1))?;
            self.shelves[at] = self.shelves[at].with(class, size);
        }
        Some(())
    }

    /// Tries each candidate from `from` on as the next in a bin whose candidates are worth `value`.
    fn search(&mut self, from: usize, value: f64) {
        let room = self.space.room;
        if value > self.best_value {
            (self.best_value, self.best_choice, self.best_room) =
                (value * GAIN, self.choice, Some(room));
        }
        if self.space.places == 0 {
            return;
        }
        for index in from..self.candidates.len() {
            let candidate = &self.candidates[index];
            let completion_bound =
                (candidate.value_onward).min(room.max(1) as f64 * candidate.density);
            if room < candidate.least_onward
                || value + completion_bound <= self.best_value
                || self.nodes >= NODES
            {
                return;
            }
            let is_repeat =
                index > from && self.candidates[index - 1].item_type == candidate.item_type;
            if candidate.size <= room && !is_repeat {
                self.nodes += 1;
                self.try_shelves(index, value);
            }
        }
    }

    /// Tries a candidate on each shelf that has room for it, or on a new one if none has.
    #[inline]
    fn try_shelves(&mut self, index: usize, value: f64) {
        let Candidate { class, size, .. } = self.candidates[index];
        let shelves = self.shelves.len();
        let (mut is_present, mut fits, mut unused) = (false, false, shelves);
        for at in 0..shelves {
            let shelf = self.shelves[at];
            if shelf.pieces == 0 {
                unused = at;
            } else if shelf.class == class {
                is_present = true;
                if size <= self.space.room_on(shelf.load) {
                    fits = true;
                    self.place(index, at, value);
                }
            }
        }
        let class = &self.problem.classes[class as usize];
        if !fits && self.space.room_on_new(class, is_present) >= Some(size) {
            self.shelves
                .resize(shelves.max(unused + 1), Shelf::default());
            self.space.open_shelf(class, is_present);
            self.place(index, unused, value);
            self.space.remove_shelf(class, is_present);
            self.shelves.truncate(shelves);
        }
    }

    #[inline]
    fn place(&mut self, index: usize, at: usize, value: f64) {
        let (candidate, before) = (self.candidates[index], self.shelves[at]);
        self.shelves[at] = before.with(candidate.class, candidate.size);
        self.space.put(candidate.size, 1);
        self.choice[index] = at as u32;
        self.search(index + 1, value + candidate.value);
        self.choice[index] = LEFT_OUT;
        self.space.remove(candidate.size, 1);
        self.shelves[at] = before;
    }
}
