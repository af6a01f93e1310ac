//! Making one bin more valuable under every rule, by ruin and recreate.
//!
//! A move takes a few items or a shelf out of the bin, and fills it again at random but for the last
//! two items of each shelf. Those are the best pair that two pointers find as they pass each other in
//! the sorted sizes. So one move compares hundreds of sums, at a cost that does not depend on the
//! capacity, and a few dozen moves fill a bin of small items to about a millionth.

use super::menu::{Choice, Menu};
use super::open_bin::OpenBin;
use crate::effort::Random;
use crate::problem::Problem;

/// The most items that are tried as the first of a pair, which keeps a move short on many sizes.
const FIRSTS: usize = 32;
/// The most lots that one move takes copies from, unless it takes a whole shelf. Recreating chooses
/// only two well, so more would seldom gain.
const MOST_RUINED: usize = 3;
/// One move in so many takes a whole shelf, without which a bin would keep its classes.
const MOVES_PER_SHELF: usize = 5;

pub(crate) struct Refill<'a> {
    problem: &'a Problem,
    /// Per item type: what a copy is worth, and how many one bin may use.
    pub values: Vec<f64>,
    pub left: Vec<u64>,
    /// The work so far, for the caller to charge and reset.
    pub work: u64,
    pub random: Random,
    /// What there is to choose from in each class, and in all with the divisors as part of the sizes.
    by_class: Vec<Menu>,
    overall: Menu,
    /// All item types in the order of `overall`.
    order: Vec<(u64, usize)>,
    bin: OpenBin,
    /// Per item type, the copies in `bin`.
    used: Vec<u64>,
}

/// The size of an item as a share of the largest bin, from which values are made. It is above 0, so that every
/// item is worth placing.
pub(crate) fn share_of_bin(problem: &Problem, item_type: usize) -> f64 {
    (problem.size(item_type) as f64 + 0.01) / problem.rules.capacity().max(1) as f64
}

impl<'a> Refill<'a> {
    pub fn new(problem: &'a Problem, seed: u64) -> Self {
        let item_types = problem.item_types.len();
        let mut order: Vec<_> = (0..item_types).map(|i| (problem.width(i), i)).collect();
        order.sort_unstable();
        Self {
            problem,
            values: vec![0.0; item_types],
            left: vec![0; item_types],
            work: 0,
            random: Random::new(seed),
            by_class: vec![Menu::default(); problem.classes.len()],
            overall: Menu::default(),
            order,
            bin: OpenBin::default(),
            used: vec![0; item_types],
        }
    }

    /// Must be called when `values` have changed or `left` has grown. When `left` has shrunk, it
    /// only saves time.
    pub fn update(&mut self) {
        self.overall.0.clear();
        self.by_class.iter_mut().for_each(|menu| menu.0.clear());
        for &(width, index) in self.order.iter().filter(|each| self.left[each.1] > 0) {
            let (size, value) = (self.problem.size(index), self.values[index]);
            self.overall.push(width, value, index);
            self.by_class[self.problem.class_index(index)].push(size, value, index);
        }
        self.work += 8 * self.values.len() as u64;
    }

    /// Improves `best` until `patience` moves in a row have failed, and returns its value. If it has
    /// a copy of `leader`, it keeps one.
    pub fn improve(&mut self, best: &mut OpenBin, leader: Option<usize>, patience: u32) -> f64 {
        let (mut best_value, mut failures) = (best.value(&self.values), 0);
        // Each gain renews the patience, so a long run of tiny ones must be cut short.
        for moves in 0..8 * patience {
            self.bin.copy_from(best);
            (self.bin.lots.iter()).for_each(|lot| self.used[lot.item_type] += lot.copies);
            if moves > 0 {
                self.ruin(leader);
            }
            self.recreate();
            (self.bin.lots.iter()).for_each(|lot| self.used[lot.item_type] = 0);
            self.work += 150 + 12 * self.bin.lots.len() as u64;
            let value = self.bin.value(&self.values);
            let has_gained = value > best_value * (1.0 + 1e-12);
            failures = if has_gained { 0 } else { failures + 1 };
            if value >= best_value {
                best_value = value;
                std::mem::swap(best, &mut self.bin);
            }
            if failures >= patience {
                break;
            }
        }
        best_value
    }

    fn ruin(&mut self, leader: Option<usize>) {
        let shelves = self.bin.shelves.len();
        if shelves > 1 && self.random.below(MOVES_PER_SHELF) == 0 {
            let shelf = self.random.below(shelves);
            for index in (0..self.bin.lots.len()).rev() {
                if self.bin.shelves.len() == shelves && self.bin.lots[index].shelf == shelf {
                    self.remove(index, u64::MAX, leader);
                }
            }
        }
        for _ in 0..=self.random.below(MOST_RUINED) {
            let index = self.random.below(self.bin.lots.len());
            if let Some(lot) = self.bin.lots.get(index) {
                // Mostly one copy, and now and then up to all.
                let halvings = self.random.below(lot.copies.ilog2() as usize + 3);
                self.remove(index, (lot.copies >> halvings).max(1), leader);
            }
        }
    }

    fn remove(&mut self, index: usize, copies: u64, leader: Option<usize>) {
        let lot = self.bin.lots[index];
        let spare = self.used[lot.item_type] - u64::from(leader == Some(lot.item_type));
        let copies = copies.min(lot.copies).min(spare);
        self.used[lot.item_type] -= copies;
        self.bin.remove(self.problem, index, copies);
    }

    fn recreate(&mut self) {
        if self.problem.classes.len() > 1 && self.random.below(2) == 0 {
            self.add_anywhere(false);
        }
        let shelves = self.bin.shelves.len();
        let first = self.random.below(shelves);
        for shelf in (first..shelves).chain(0..first) {
            self.complete(shelf);
        }
        while let is_greedy = self.random.below(2) == 0
            && let Some(shelf) = (self.add_anywhere(is_greedy)).or_else(|| self.add_anywhere(true))
        {
            self.complete(shelf);
        }
    }

    /// Adds the most valuable or a random item of those that would fit a new shelf. It goes on an
    /// open one if there is room. Returns its shelf.
    fn add_anywhere(&mut self, is_greedy: bool) -> Option<usize> {
        let (problem, space, shelves) = (self.problem, self.bin.space, &self.bin.shelves);
        let class = match space.reserved() {
            _ if space.places() == 0 => return None,
            Some(label) => Some(problem.class_labelled(label)?),
            None if space.slots() > 0 => None,
            None => Some(shelves[self.random.below(shelves.len())].class),
        };
        let menu = class.map_or(&self.overall, |class| &self.by_class[class]);
        let divisor = class.map_or(0, |class| problem.classes[class].divisor);
        let end = menu.fitting(space.room.checked_sub(divisor)?);
        self.work += 30;
        let choice = match is_greedy {
            true => menu.best(end, |item_type| self.available(item_type) > 0),
            false => menu.draw(end, &mut self.random),
        };
        let item_type = choice
            .filter(|choice| self.available(choice.item_type) > 0)?
            .item_type;
        let shelf = self.bin.shelf_for(problem, item_type)?;
        self.put(shelf, item_type, 1);
        Some(shelf)
    }

    /// Fills a shelf from its class until nothing fits.
    fn complete(&mut self, shelf: usize) {
        let class = self.bin.shelves[shelf].class;
        let smallest = self.by_class[class].0.first();
        if smallest.is_none_or(|smallest| smallest.size > self.bin.room_on(shelf)) {
            return;
        }
        while self.add_at_random(shelf, class) {}
        if self.bin.space.places() >= 2
            && let Some(first) = self.first_of_best_pair(shelf, class)
        {
            self.put(shelf, first, 1);
        }
        while self.bin.space.places() > 0
            && let Some(choice) = self.most_valuable(shelf, class)
        {
            let (left, room) = (self.available(choice.item_type), self.bin.room_on(shelf));
            let copies = self.bin.space.fitting(choice.size, left, room);
            self.put(shelf, choice.item_type, copies);
        }
    }

    fn most_valuable(&self, shelf: usize, class: usize) -> Option<Choice> {
        let menu = &self.by_class[class];
        let end = menu.fitting(self.bin.room_on(shelf));
        menu.best(end, |item_type| self.available(item_type) > 0)
    }

    /// Adds copies of a random item type, if they leave room for two of another.
    fn add_at_random(&mut self, shelf: usize, class: usize) -> bool {
        let (menu, space) = (&self.by_class[class], &self.bin.space);
        let room = self.bin.room_on(shelf);
        let end = menu.fitting(room);
        let Some(choice) = menu.draw(end, &mut self.random) else {
            return false;
        };
        let for_two = 2 * menu.0[self.random.below(end)].size;
        let most = (self.available(choice.item_type)).min(space.places().saturating_sub(2));
        let fitting = space.fitting(choice.size, most, room.saturating_sub(for_two));
        if fitting > 0 {
            self.put(shelf, choice.item_type, fitting.div_ceil(4));
        }
        fitting > 0
    }

    /// One of the two items that are worth most together on this shelf, if they beat any single one.
    fn first_of_best_pair(&mut self, shelf: usize, class: usize) -> Option<usize> {
        let (menu, room) = (&self.by_class[class], self.bin.room_on(shelf));
        let mut best = (self.most_valuable(shelf, class)?.value, None);
        let firsts = menu.fitting(room / 2);
        let start = self.random.below(firsts.saturating_sub(FIRSTS) + 1);
        let firsts = &menu.0[start..firsts.min(start + FIRSTS)];
        let mut end = menu.fitting(room - firsts.first()?.size);
        for first in (firsts.iter()).filter(|first| self.available(first.item_type) > 0) {
            while menu.0[end - 1].size > room - first.size {
                end -= 1;
            }
            let is_available = |other| self.available(other) > u64::from(other == first.item_type);
            let second = menu.best(end, is_available);
            let value = first.value + second.map_or(0.0, |second| second.value);
            if value > best.0 {
                best = (value, Some(first.item_type));
            }
        }
        self.work += 40 + 6 * firsts.len() as u64;
        best.1
    }

    #[inline]
    fn available(&self, item_type: usize) -> u64 {
        self.left[item_type].saturating_sub(self.used[item_type])
    }

    fn put(&mut self, shelf: usize, item_type: usize, copies: u64) {
        self.work += 40 + self.bin.lots.len() as u64;
        self.used[item_type] += copies;
        self.bin.put(self.problem, shelf, item_type, copies);
    }
}
