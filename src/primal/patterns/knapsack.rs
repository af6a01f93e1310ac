//! A valuable bin under every rule, by ruin and recreate.
//!
//! A move takes a few items or a shelf out of the bin, and fills it again at random but for the last
//! two items of each shelf. Those are the best pair that two pointers find as they pass each other in
//! the sorted sizes. So one move compares hundreds of sums, at a cost that does not depend on the
//! capacity, and a few dozen moves fill a bin of small items to about a millionth.

use super::draft::Draft;
use super::menu::{Choice, List, Menu};
use crate::effort::Random;
use crate::problem::Problem;

/// The most items that are tried as the first of a pair.
const FIRSTS: usize = 32;
/// The most lots that one move takes copies from, unless it takes a whole shelf.
const MOST_RUINED: usize = 3;
/// One move in so many takes a whole shelf.
const MOVES_PER_SHELF: usize = 5;

pub(super) struct Knapsack<'a> {
    problem: &'a Problem,
    /// Per item type: what a copy is worth, and how many one bin may use.
    pub values: Vec<f64>,
    pub left: Vec<u64>,
    /// The work so far, for the caller to charge and reset.
    pub work: u64,
    pub random: Random,
    menu: Menu,
    draft: Draft,
    /// Per item type, the copies in `draft`.
    used: Vec<u64>,
}

impl<'a> Knapsack<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let item_types = problem.item_types.len();
        Self {
            problem,
            values: vec![0.0; item_types],
            left: vec![0; item_types],
            work: 0,
            random: Random::new(0),
            menu: Menu::new(problem),
            draft: Draft::default(),
            used: vec![0; item_types],
        }
    }

    /// Must be called when `values` have changed or `left` has grown. When `left` has shrunk, it
    /// only saves time.
    pub fn update(&mut self) {
        self.menu.update(self.problem, &self.values, &self.left);
        self.work += 8 * self.values.len() as u64;
    }

    /// Improves `best` until `patience` moves in a row have failed, and returns its value. If it has
    /// a copy of `leader`, it keeps one.
    pub fn improve(&mut self, best: &mut Draft, leader: Option<usize>, patience: u32) -> f64 {
        let (mut best_value, mut failures) = (best.value(&self.values), 0);
        let mut is_first = true;
        // Each gain renews the patience, so a long run of tiny ones must be cut short.
        for _ in 0..8 * patience {
            self.draft.copy_from(best);
            (self.draft.lots.iter()).for_each(|lot| self.used[lot.item_type] += lot.copies);
            if !std::mem::take(&mut is_first) {
                self.ruin(leader);
            }
            self.recreate();
            (self.draft.lots.iter()).for_each(|lot| self.used[lot.item_type] = 0);
            self.work += 150 + 12 * self.draft.lots.len() as u64;
            let value = self.draft.value(&self.values);
            failures = if value > best_value * (1.0 + 1e-12) {
                0
            } else {
                failures + 1
            };
            if value >= best_value {
                best_value = value;
                std::mem::swap(best, &mut self.draft);
            }
            if failures >= patience {
                break;
            }
        }
        best_value
    }

    fn ruin(&mut self, leader: Option<usize>) {
        if self.draft.shelves.len() > 1 && self.random.below(MOVES_PER_SHELF) == 0 {
            let shelf = self.random.below(self.draft.shelves.len());
            let shelves = self.draft.shelves.len();
            for index in (0..self.draft.lots.len()).rev() {
                if self.draft.shelves.len() == shelves && self.draft.lots[index].shelf == shelf {
                    self.remove(index, u64::MAX, leader);
                }
            }
        }
        for _ in 0..=self.random.below(MOST_RUINED) {
            let index = self.random.below(self.draft.lots.len());
            if let Some(lot) = self.draft.lots.get(index) {
                // Mostly one copy, and now and then up to all.
                let copies =
                    (lot.copies >> self.random.below(lot.copies.ilog2() as usize + 3)).max(1);
                self.remove(index, copies, leader);
            }
        }
    }

    fn remove(&mut self, index: usize, copies: u64, leader: Option<usize>) {
        let lot = self.draft.lots[index];
        let spare = self.used[lot.item_type] - u64::from(leader == Some(lot.item_type));
        let copies = copies.min(lot.copies).min(spare);
        self.used[lot.item_type] -= copies;
        self.draft.remove(self.problem, index, copies);
    }

    fn recreate(&mut self) {
        if self.problem.classes.len() > 1 && self.random.below(2) == 0 {
            self.add_anywhere(false);
        }
        let shelves = self.draft.shelves.len();
        let first = self.random.below(shelves);
        (first..shelves)
            .chain(0..first)
            .for_each(|shelf| self.complete(shelf));
        loop {
            let is_greedy = self.random.below(2) == 0;
            match self
                .add_anywhere(is_greedy)
                .or_else(|| self.add_anywhere(true))
            {
                Some(shelf) => self.complete(shelf),
                None => return,
            }
        }
    }

    /// Adds the most valuable or a random item of those that would fit a new shelf. It goes on an
    /// open one if there is room. Returns its shelf.
    fn add_anywhere(&mut self, is_greedy: bool) -> Option<usize> {
        let (problem, space) = (self.problem, self.draft.space);
        let class = match space.reserved() {
            _ if space.places == 0 => return None,
            Some(label) => Some(problem.class_labelled(label)?),
            None if space.slots > 0 => None,
            None => {
                Some(self.draft.shelves[self.random.below(self.draft.shelves.len())].class as usize)
            }
        };
        let (list, room) = match class {
            Some(class) => (
                &self.menu.by_class[class],
                space.room.checked_sub(problem.classes[class].divisor)?,
            ),
            None => (&self.menu.overall, space.room),
        };
        self.work += 30;
        let is_available = |item_type: usize| self.used[item_type] < self.left[item_type];
        let choice = match is_greedy {
            true => list.best(list.fitting(room), is_available),
            false => draw(list, list.fitting(room), &mut self.random)
                .filter(|own| is_available(own.item_type)),
        };
        let item_type = choice?.item_type;
        let own = problem.item_types[item_type];
        let has_room = |&shelf: &usize| {
            self.draft.shelves[shelf].class == own.class && self.draft.room_on(shelf) >= own.size
        };
        let shelf = (0..self.draft.shelves.len()).find(has_room);
        let shelf = shelf.or_else(|| self.draft.open_shelf_for(problem, item_type))?;
        self.put(shelf, item_type, 1);
        Some(shelf)
    }

    /// Fills a shelf from its class until nothing fits.
    fn complete(&mut self, shelf: usize) {
        let class = self.draft.shelves[shelf].class as usize;
        let smallest = self.menu.by_class[class].0.first();
        if smallest.is_none_or(|smallest| smallest.size > self.draft.room_on(shelf)) {
            return;
        }
        while self.add_at_random(shelf, class) {}
        if self.draft.space.places >= 2
            && let Some(first) = self.first_of_best_pair(shelf, class)
        {
            self.put(shelf, first, 1);
        }
        while self.draft.space.places > 0 {
            let (list, room) = (&self.menu.by_class[class], self.draft.room_on(shelf));
            let is_available = |item_type: usize| self.used[item_type] < self.left[item_type];
            let Some(Choice {
                size, item_type, ..
            }) = list.best(list.fitting(room), is_available)
            else {
                return;
            };
            let copies = self
                .draft
                .space
                .fitting(size, self.available(item_type), room);
            self.put(shelf, item_type, copies);
        }
    }

    /// Adds copies of a random item type, if they leave room for two of another.
    fn add_at_random(&mut self, shelf: usize, class: usize) -> bool {
        let (list, room) = (&self.menu.by_class[class], self.draft.room_on(shelf));
        let end = list.fitting(room);
        let Some(choice) = draw(list, end, &mut self.random) else {
            return false;
        };
        let for_two = 2 * list.0[self.random.below(end)].size;
        let most = self
            .available(choice.item_type)
            .min(self.draft.space.places.saturating_sub(2));
        let fitting = self
            .draft
            .space
            .fitting(choice.size, most, room.saturating_sub(for_two));
        if fitting > 0 {
            self.put(shelf, choice.item_type, fitting.div_ceil(4));
        }
        fitting > 0
    }

    /// One of the two items that are worth most together on this shelf, if they beat any single one.
    fn first_of_best_pair(&mut self, shelf: usize, class: usize) -> Option<usize> {
        let (list, room) = (&self.menu.by_class[class], self.draft.room_on(shelf));
        let (used, left) = (&self.used, &self.left);
        let single = list.best(list.fitting(room), |item_type| {
            used[item_type] < left[item_type]
        })?;
        let firsts = list.fitting(room / 2);
        let start = self.random.below(firsts.saturating_sub(FIRSTS) + 1);
        let firsts = &list.0[start..firsts.min(start + FIRSTS)];
        let mut end = list.fitting(room - firsts.first()?.size);
        let mut best = (single.value, None);
        for first in firsts
            .iter()
            .filter(|first| used[first.item_type] < left[first.item_type])
        {
            while list.0[end - 1].size > room - first.size {
                end -= 1;
            }
            let is_available =
                |other: usize| used[other] + u64::from(other == first.item_type) < left[other];
            let value = first.value
                + list
                    .best(end, is_available)
                    .map_or(0.0, |second| second.value);
            if value > best.0 {
                best = (value, Some(first.item_type));
            }
        }
        self.work += 40 + 6 * firsts.len() as u64;
        best.1
    }

    fn available(&self, item_type: usize) -> u64 {
        self.left[item_type].saturating_sub(self.used[item_type])
    }

    fn put(&mut self, shelf: usize, item_type: usize, copies: u64) {
        self.work += 40 + self.draft.lots.len() as u64;
        self.used[item_type] += copies;
        self.draft.put(self.problem, shelf, item_type, copies);
    }
}

/// Of two random choices among the first `end`, the one that is worth more for its size.
fn draw(list: &List, end: usize, random: &mut Random) -> Option<Choice> {
    let choices = &list.0[..end];
    let (first, second) = (*choices.get(random.below(end))?, choices[random.below(end)]);
    let is_denser = first.value * second.size as f64 >= second.value * first.size as f64;
    Some(if is_denser { first } else { second })
}
