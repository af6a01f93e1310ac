//! What a move costs, and making it.

use super::layout::{Bin, Layout};
use crate::effort::Random;

/// An overflow of one part in so many of a bin costs double, so that none stays large.
const STEEPNESS: f64 = 15.0;
/// An item too many costs as much as an overflow of this share of a bin, divided by the item limit.
const CROWDING: f64 = 0.6;
/// A divisor costs less the fuller its shelf is, by up to this share, so that small shelves drain into large ones.
const PULL: f64 = 0.3;
/// With one shelf for a class in a bin, a divisor is saved only by filling bins exactly. It then costs less.
const SETUP_THRIFT: f64 = 0.15;

/// What a parcel takes of its shelf.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    One,
    Two,
    Shelf,
    Nothing,
}

pub(super) const SHAPES: [Shape; 4] = [Shape::One, Shape::Two, Shape::Shelf, Shape::Nothing];

#[derive(Clone, Copy, Default)]
pub(super) struct Parcel {
    bin: usize,
    shelf: usize,
    class: usize,
    /// Unless it is the whole shelf.
    pieces: [usize; 2],
    is_whole: bool,
    copies: i64,
    volume: i64,
}

/// What things cost, in temperatures.
pub(super) struct Prices {
    /// A unit of overflow, its square, an item too many, and a unit of a divisor.
    overflow: f64,
    square: f64,
    place: f64,
    divisor: f64,
    /// The square of a shelf's load, for each unit of its divisor.
    pull: f64,
    /// A shelf as large as the bin has no limit, since it may overflow with the bin.
    shelf_size: Option<i64>,
}

impl Parcel {
    /// For a move into `bin` with nothing in return.
    pub fn empty(bin: usize) -> Self {
        let nothing = Self::default();
        Self { bin, ..nothing }
    }
}

impl Prices {
    /// The temperature is `heat` times the `first`, which is a share of a typical bin. A unit of overflow costs one
    /// over the heat, and a unit of a divisor costs `thrift`.
    pub fn new(layout: &Layout<'_>, [first, thrift]: [f64; 2], heat: f64) -> Self {
        let (shelf, capacity) = (layout.rules.shelf_capacity(), layout.mean_capacity());
        let shelf_size = (shelf < layout.rules.capacity()).then_some(shelf as i64);
        let unit = 1.0 / (first * heat * capacity);
        let places = layout.problem.rules.max_items().unwrap_or(1) as f64;
        let divisor = unit * thrift * shelf_size.map_or(SETUP_THRIFT, |_| 1.0);
        let full = (shelf as f64).clamp(1.0, capacity);
        Self {
            overflow: unit / heat,
            square: unit / heat * STEEPNESS / capacity,
            place: unit / heat * CROWDING * capacity / places,
            divisor,
            pull: divisor * PULL / (full * full),
            shelf_size,
        }
    }

    fn holds(&self, load: i64) -> bool {
        self.shelf_size.is_none_or(|size| load <= size)
    }

    /// The change in the penalty of `bin` if it gains so much room and so many places.
    fn penalty(&self, bin: &Bin, room: i64, places: i64) -> f64 {
        let (before, after) = (-bin.room.min(0) as f64, -(bin.room + room).min(0) as f64);
        let crowd = (bin.places.min(0) - (bin.places + places).min(0)) as f64;
        (after - before) * (self.overflow + self.square * (after + before)) + self.place * crowd
    }

    /// The change in the cost of a shelf with this divisor whose `load` grows by `more`.
    fn growth(&self, divisor: i64, load: i64, more: i64) -> f64 {
        -self.pull * divisor as f64 * more as f64 * (2 * load + more) as f64
    }
}

impl Layout<'_> {
    /// A parcel with `piece` in it, or an empty one from its shelf.
    #[inline]
    pub(super) fn parcel(&self, piece: usize, shape: Shape, random: &mut Random) -> Parcel {
        let (shelf, size) = (self.shelf_of(piece), self.pieces[piece].size);
        let other = match shape {
            Shape::Two => shelf.pieces[random.below(shelf.pieces.len())],
            _ => piece,
        };
        let (copies, volume) = match shape {
            Shape::Nothing => (0, 0),
            Shape::Shelf => (shelf.pieces.len() as i64, shelf.load),
            _ if other == piece => (1, size),
            _ => (2, size + self.pieces[other].size),
        };
        Parcel {
            bin: shelf.bin,
            shelf: self.pieces[piece].shelf,
            class: shelf.class,
            pieces: [piece, other],
            is_whole: copies == shelf.pieces.len() as i64,
            copies,
            volume,
        }
    }

    /// Exchanges two parcels unless that changes nothing, breaks a rule or costs more than `limit`.
    #[inline]
    pub(super) fn try_move(&mut self, a: Parcel, b: Parcel, prices: &Prices, limit: f64) -> bool {
        let is_idle = (a.class, a.volume, a.copies, 1) == (b.class, b.volume, 1, b.copies);
        let judged = || {
            if a.bin != b.bin {
                let (second, first) = (self.judge(&b, &a, prices)?, self.judge(&a, &b, prices)?);
                return Some(([first.0, second.0], first.1 + second.1));
            }
            let (from, to) = (self.shelves[a.shelf].load, self.shelves[b.shelf].load);
            let (more, divisor) = (a.volume - b.volume, self.divisor(&a));
            let cost = prices.growth(divisor, from, -more) + prices.growth(divisor, to, more);
            let fits = prices.holds(from - more) && prices.holds(to + more) && b.shelf > 0;
            (fits && a.class == b.class).then_some(([Some(a.shelf), Some(b.shelf)], cost))
        };
        let judged = (a.shelf != b.shelf && !is_idle).then(judged).flatten();
        let made = judged.filter(|judged| judged.1 <= limit);
        made.map(|made| self.make([a, b], made.0)).is_some()
    }

    fn divisor(&self, parcel: &Parcel) -> i64 {
        self.problem.classes[parcel.class].divisor as i64
    }

    /// For the bin that `out` leaves and `into` enters: the shelf for `into` unless it needs a new one, and the cost.
    /// `None` if the bin does not admit its class.
    #[inline(always)]
    fn judge(&self, out: &Parcel, into: &Parcel, prices: &Prices) -> Option<(Option<usize>, f64)> {
        let (bin, load) = (&self.bins[out.bin], self.shelves[out.shelf].load);
        let (room, places) = (out.volume - into.volume, out.copies - into.copies);
        let (leaving, coming, comes) = (self.divisor(out), self.divisor(into), into.copies > 0);
        if comes && out.class == into.class && out.shelf > 0 && prices.holds(load - room) {
            let cost = prices.growth(leaving, load, -room) + prices.penalty(bin, room, places);
            return Some((Some(out.shelf), cost));
        }
        // The shelves of either class, and the fullest that has room.
        let (mut of_out, mut of_into, mut best) = (0, 0, (0, None));
        for &(class, shelf) in &bin.shelves {
            of_out += u32::from(class == out.class);
            if class == into.class {
                let load = self.shelves[shelf].load;
                of_into += 1;
                if shelf != out.shelf && prices.holds(load + into.volume) {
                    best = best.max((load, Some(shelf)));
                }
            }
        }
        let has_slot = bin.slots > 0 || (out.is_whole && of_out == 1);
        let is_own = |label| label == self.problem.classes[into.class].label;
        if comes && of_into == 0 && !(has_slot && bin.reserved.is_none_or(is_own)) {
            return None;
        }
        let opened = coming * i64::from(comes && best.1.is_none());
        let divisors = opened - leaving * i64::from(out.is_whole);
        let cost = prices.growth(leaving, load, -out.volume)
            + prices.growth(coming, best.0, into.volume)
            + prices.divisor * divisors as f64;
        Some((best.1, cost + prices.penalty(bin, room - divisors, places)))
    }

    /// Makes a move. `shelves` says where the other parcel goes in the bin of each.
    fn make(&mut self, parcels @ [a, b]: [Parcel; 2], shelves: [Option<usize>; 2]) {
        let broken = |bins: &[Bin]| {
            usize::from(bins[a.bin].is_broken())
                + usize::from(bins[b.bin].is_broken() && a.bin != b.bin)
        };
        self.broken -= broken(&self.bins);
        // The shelf that is in no bin lends its memory.
        let mut moving = std::mem::take(&mut self.shelves[0].pieces);
        for parcel in &parcels {
            for copy in 0..parcel.copies as usize {
                let pieces = &mut self.shelves[parcel.shelf].pieces;
                let is_next = |&piece: &usize| parcel.is_whole || piece == parcel.pieces[copy];
                let piece = pieces.swap_remove(pieces.iter().rposition(is_next).unwrap_or(0));
                self.count(piece, -1);
                moving.push(piece);
            }
        }
        for (bin, shelf, into) in [(a.bin, shelves[0], b), (b.bin, shelves[1], a)] {
            if into.copies > 0 {
                let shelf = shelf.unwrap_or_else(|| self.open_shelf(bin, into.class));
                let arrivals = moving.drain(moving.len() - into.copies as usize..);
                arrivals.for_each(|piece| self.put(piece, shelf));
            }
        }
        self.shelves[0].pieces = moving;
        self.close_shelf(a.shelf);
        self.close_shelf(b.shelf);
        self.broken += broken(&self.bins);
    }
}
