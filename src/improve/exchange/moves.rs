//! What may move between two bins in one exchange. The choice is random, so that repeated
//! exchanges between the same bins try different things.

use super::pair::Pair;
use crate::effort::Random;
use crate::improve::open_bin::Lot;

/// A change that leaves any other on the same list possible.
#[derive(Clone, Copy)]
pub(super) enum Move {
    /// A whole shelf goes to the other bin.
    Shelf(usize),
    /// Copies of a lot go to the shelf `to`, which is in the other bin.
    Items { lot: usize, copies: u64, to: usize },
    /// All of it has been made.
    Spent,
}

impl Move {
    /// The load that it takes from the first bin to the second, if no shelf opens or closes.
    pub fn transfer(self, pair: &Pair<'_>) -> i64 {
        let (shelf, load) = match self {
            Self::Shelf(index) => {
                let shelf = pair.shelves[index];
                (shelf, shelf.load + pair.classes[shelf.class].divisor)
            }
            Self::Items { lot, copies, .. } => {
                let lot = pair.lots[lot];
                let size = pair.problem.size(lot.item_type);
                (pair.shelves[lot.shelf], size * copies)
            }
            Self::Spent => return 0,
        };
        [load as i64, -(load as i64)][shelf.side]
    }

    /// How many equal parts it can be cut into.
    pub fn parts(self) -> u64 {
        match self {
            Self::Shelf(_) => 1,
            Self::Items { copies, .. } => copies,
            Self::Spent => 0,
        }
    }

    /// So many of its parts.
    pub fn with_parts(self, copies: u64) -> Self {
        match self {
            _ if copies == 0 => Self::Spent,
            Self::Items { lot, to, .. } => Self::Items { lot, copies, to },
            _ => self,
        }
    }

    /// What is left once so many parts are taken.
    pub fn without_parts(self, parts: u64) -> Self {
        self.with_parts(self.parts() - parts)
    }

    /// Changes the totals of `pair` as the move does, or changes them back.
    #[inline]
    pub fn apply(self, pair: &mut Pair<'_>, is_undone: bool) {
        match self {
            Self::Shelf(shelf) => pair.flip(shelf),
            Self::Items { lot, copies, to } => {
                let lot = pair.lots[lot];
                let load = pair.problem.size(lot.item_type) * copies;
                match is_undone {
                    false => pair.shift(lot.shelf, to, load, copies),
                    true => pair.shift(to, lot.shelf, load, copies),
                }
            }
            Self::Spent => {}
        }
    }

    /// Makes the lots follow a move that was applied.
    pub fn confirm(self, pair: &mut Pair<'_>) {
        if let Self::Items { lot, copies, to } = self {
            pair.lots[lot].copies -= copies;
            pair.lots.push(Lot {
                shelf: to,
                copies,
                ..pair.lots[lot]
            });
        }
    }
}

/// What becomes of the contents of a shelf.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Stays,
    MovesWhole,
    /// Its items may go one by one to this shelf.
    Feeds(usize),
}

#[derive(Default)]
pub(super) struct Moves {
    pub list: Vec<Move>,
    /// The one shelf that was opened for the moves although it costs a divisor.
    costly_shelf: Option<usize>,
    fates: Vec<Fate>,
    order: Vec<usize>,
    /// For each class, the shelf in each bin that takes loose items.
    takers: Vec<[Option<usize>; 2]>,
}

impl Moves {
    /// Lists moves for `pair`, in random order.
    pub fn draw(&mut self, pair: &mut Pair<'_>, random: &mut Random) {
        self.assign_fates(pair, random);
        self.list.clear();
        let whole = (0..self.fates.len()).filter(|&shelf| self.fates[shelf] == Fate::MovesWhole);
        self.list.extend(whole.map(Move::Shelf));
        for (lot, &Lot { shelf, copies, .. }) in pair.lots.iter().enumerate() {
            if let Fate::Feeds(to) = self.fates[shelf] {
                self.list.push(Move::Items { lot, copies, to });
            }
        }
        random.choose(&mut self.list, usize::MAX);
    }

    /// The loads once the shelves that were opened are in use.
    pub fn expected_loads(&self, pair: &Pair<'_>) -> [i64; 2] {
        let mut loads = pair.loads;
        if let Some(shelf) = self.costly_shelf.map(|index| pair.shelves[index])
            && shelf.copies == 0
        {
            loads[shelf.side] += pair.classes[shelf.class].divisor;
        }
        loads.map(|load| load as i64)
    }

    fn assign_fates(&mut self, pair: &mut Pair<'_>, random: &mut Random) {
        self.order.clear();
        self.order
            .extend((0..pair.shelves.len()).filter(|&shelf| pair.shelves[shelf].copies > 0));
        random.choose(&mut self.order, usize::MAX);
        self.fates.clear();
        self.fates.resize(pair.shelves.len(), Fate::Stays);
        self.takers.clear();
        self.takers.resize(pair.classes.len(), [None; 2]);
        self.choose_takers(pair, random);

        let is_lone = |pair: &Pair<'_>, class: usize, side| pair.classes[class].shelves[side] == 1;
        let mut slots = pair.spaces.map(|space| space.slots());
        let swaps_classes = random.below(2) == 0;
        for &index in &self.order {
            let (side, class) = (pair.shelves[index].side, pair.shelves[index].class);
            let other = 1 - side;
            let is_new = pair.classes[class].shelves[other] == 0;
            self.fates[index] = match self.takers[class] {
                _ if !pair.classes[class].is_admitted[other] => Fate::Stays,
                [Some(first), Some(second)] if [first, second][side] == index => {
                    Fate::Feeds([first, second][other])
                }
                _ if !is_new || (swaps_classes && is_lone(pair, class, side)) => Fate::MovesWhole,
                _ if slots[other] > 0 => {
                    slots[other] -= 1;
                    Fate::MovesWhole
                }
                _ => Fate::Stays,
            };
        }
    }

    /// Pairs shelves of one class across the bins, and opens empty ones where a class has none.
    fn choose_takers(&mut self, pair: &mut Pair<'_>, random: &mut Random) {
        self.costly_shelf = None;
        // Shelves are often too full for loose items, so some exchanges move only whole ones.
        if pair.rules.shelf_size().is_some() && random.below(3) == 0 {
            return;
        }
        for &index in &self.order {
            let shelf = pair.shelves[index];
            self.takers[shelf.class][shelf.side].get_or_insert(index);
        }
        let mut slots = pair.spaces.map(|space| space.slots());
        let mut may_pay = random.below(2) == 0;
        for &index in &self.order {
            let shelf = pair.shelves[index];
            let (other, class) = (1 - shelf.side, pair.classes[shelf.class]);
            if self.takers[shelf.class][other].is_none()
                && shelf.copies > 1
                && slots[other] > 0
                && class.is_admitted[other]
                && (class.divisor == 0 || std::mem::take(&mut may_pay))
            {
                slots[other] -= 1;
                let opened = Some(pair.open_shelf(other, shelf.class));
                self.takers[shelf.class][other] = opened;
                self.costly_shelf = opened.filter(|_| class.divisor > 0).or(self.costly_shelf);
            }
        }
    }
}

/// Moves all that one bin has of a random class to the other, and then a class back if the class
/// limit asks for it. This frees slots and saves divisors, which moves of a few items seldom do.
pub(super) fn regroup(pair: &mut Pair<'_>, random: &mut Random) {
    let shelf = pair.shelves[random.below(pair.shelves.len())];
    move_class(pair, shelf.class, shelf.side);
    let other = 1 - shelf.side;
    if pair.spaces[other].is_overdrawn() || random.below(2) == 0 {
        let (count, start) = (pair.classes.len(), random.below(pair.classes.len()));
        let mut classes = (start..count).chain(0..start);
        let is_there = |&class: &usize| pair.classes[class].shelves[other] > 0;
        if let Some(class) = classes.find(|class| *class != shelf.class && is_there(class)) {
            move_class(pair, class, other);
        }
    }
}

/// Moves the shelves of a class out of one bin, and joins the two lightest if they fit one.
fn move_class(pair: &mut Pair<'_>, class: usize, side: usize) {
    let mut lightest = [None; 2];
    for index in 0..pair.shelves.len() {
        let shelf = pair.shelves[index];
        if shelf.class == class && shelf.copies > 0 {
            let entry = (shelf.load, index);
            let least = &mut lightest[shelf.side];
            *least = Some(least.map_or(entry, |least| entry.min(least)));
            if shelf.side == side {
                pair.flip(index);
            }
        }
    }
    if let [Some((load, from)), Some((held, to))] = lightest
        && load + held <= pair.shelves[to].limit
    {
        pair.shift(from, to, load, pair.shelves[from].copies);
        for lot in pair.lots.iter_mut().filter(|lot| lot.shelf == from) {
            lot.shelf = to;
        }
    }
}
