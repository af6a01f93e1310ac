//! Simulated annealing: the bins of a packing give way to a cheaper mix, and the items are moved until they fit.
//!
//! A bin may overflow and have too many items, at a penalty that grows as the run cools. Every other rule holds
//! throughout. A move sends a *parcel* from one bin to another, perhaps in return for a second.

mod layout;
mod mix;
mod moves;

use crate::effort::{Budget, Exhausted, Random, Sort, work};
use crate::problem::{Packing, Problem, Rules};
use layout::Layout;
use moves::{Parcel, Prices, SHAPES, Shape};

/// Copies are moved one by one, and a move looks through a bin. So these are the most copies, in all and in a bin.
const MOST_COPIES: (u64, u64) = (50_000, 1_000);
/// A run draws its first temperature and its thrift from these. Shelves that a construction filled well should not
/// melt, while a poor start should.
const TEMPERATURES: [f64; 3] = [0.0015, 0.005, 0.015];
const THRIFTS: [f64; 3] = [0.5, 1.5, 4.5];
/// A kind of move is a way to find the second parcel, and a shape for each parcel. The first is never empty.
const KINDS: usize = 5 * 3 * SHAPES.len();
/// The share of the moves that start in a bin that breaks a rule.
const FOCUS: f64 = 0.4;
/// The moves at one temperature, besides two for each bin.
const SWEEP: usize = 500;

pub(crate) struct Annealer<'a> {
    layout: Layout<'a>,
    /// What the bins cost.
    pub cost: u64,
    /// The pieces by width, and the position of each among them.
    by_width: Vec<usize>,
    ranks: Vec<usize>,
    /// For each kind of move, about how many of the latest were made, and tried.
    tallies: [(f32, f32); KINDS],
    /// The first temperature and the thrift, as in [`Prices::new`], and the moves so far.
    climate: [f64; 2],
    moves: u64,
    random: Random,
}

impl<'a> Annealer<'a> {
    /// Whether the copies are few enough, and no load can reach 2^61.
    pub fn can_take(problem: &Problem) -> bool {
        let (tiny, mut copies, mut load) = (problem.rules.capacity() / MOST_COPIES.1, 0, 0);
        for (index, each) in problem.item_types.iter().enumerate() {
            copies += each.count * u64::from(each.size <= tiny);
            load += u128::from(problem.width(index)) * u128::from(each.count);
        }
        problem.copies() <= MOST_COPIES.0 && copies <= MOST_COPIES.1 && load < 1 << 61
    }

    /// Starts from `packing`, which keeps `rules` and their supplies.
    pub fn new(problem: &'a Problem, rules: &Rules, packing: &Packing, seed: u64) -> Self {
        let (layout, mut random) = (Layout::new(problem, rules, packing), Random::new(seed));
        let mut by_width = Vec::from_iter(0..layout.pieces.len());
        by_width.order_by_key(|&piece| problem.width(layout.pieces[piece].item_type));
        let mut ranks = by_width.clone();
        (by_width.iter().zip(0..)).for_each(|(&piece, rank)| ranks[piece] = rank);
        Self {
            layout,
            cost: rules.cost(packing),
            by_width,
            ranks,
            tallies: [(1.0, 1.0); KINDS],
            climate: [TEMPERATURES, THRIFTS].map(|all| all[random.below(all.len())]),
            moves: 0,
            random,
        }
    }

    /// Goes on until no bin breaks a rule, or the run has tried `length` moves for each copy in vain.
    pub fn cool(&mut self, length: u64, budget: &mut Budget) -> Result<Option<Packing>, Exhausted> {
        let length = length.saturating_mul(self.ranks.len() as u64);
        while self.moves < length {
            let bins = &self.layout.bins;
            let broken = Vec::from_iter((0..bins.len()).filter(|&bin| bins[bin].is_broken()));
            let (moves, shelves) = (SWEEP + 2 * bins.len(), self.layout.shelves.len());
            let work = moves * (work::ENTRY as usize + shelves / bins.len());
            // The heat falls to a sixteenth, about geometrically.
            let root = 1.0 - 0.5 * self.moves as f64 / length as f64;
            let prices = Prices::new(&self.layout, self.climate, root * root * root * root);
            let made = self.sweep(moves, &broken, &prices);
            if self.layout.broken == 0 {
                return Ok(Some(self.layout.packing()));
            }
            self.moves += moves as u64;
            budget.spend(work as u64 + work::BIN * made)?;
        }
        Ok(None)
    }

    /// Tries so many moves, unless no bin is `broken` any more. Returns how many it made.
    fn sweep(&mut self, moves: usize, broken: &[usize], prices: &Prices) -> u64 {
        let (kinds, mut made) = (self.kinds(), 0);
        self.layout.broken = broken.len();
        for _ in 0..moves {
            if self.layout.broken == 0 {
                break;
            }
            let kind = usize::from(kinds[self.random.below(kinds.len())]);
            let bin = broken[self.random.below(broken.len())];
            let is_focus = self.random.unit() < FOCUS && self.layout.bins[bin].is_broken();
            let piece = is_focus.then(|| self.piece_in(bin)).flatten();
            let piece = piece.unwrap_or_else(|| self.random.below(self.ranks.len()));
            let first = (self.layout).parcel(piece, SHAPES[kind / 4 % 3], &mut self.random);
            let second = self.partner(piece, kind / 12, SHAPES[kind % 4]);
            let allowance = self.random.exponential();
            let is_made = u8::from(self.layout.try_move(first, second, prices, allowance));
            self.tallies[kind].0 += f32::from(is_made);
            self.tallies[kind].1 += 1.0;
            made += u64::from(is_made);
        }
        made
    }

    /// A table to draw kinds of move from, in which each is as common as the root of its rate of success.
    fn kinds(&mut self) -> Vec<u8> {
        let weights = (self.tallies).map(|(made, tried)| (made / tried + 1e-5).sqrt());
        let unit = weights.iter().sum::<f32>() / (4 * KINDS) as f32;
        for tally in self.tallies.iter_mut().filter(|tally| tally.1 > 1000.0) {
            *tally = (0.7 * tally.0, 0.7 * tally.1);
        }
        let entries = |(weight, kind)| std::iter::repeat_n(kind, 1 + (weight / unit) as usize);
        weights.into_iter().zip(0u8..).flat_map(entries).collect()
    }

    /// The second parcel of a move, found in one of five ways.
    fn partner(&mut self, piece: usize, way: usize, shape: Shape) -> Parcel {
        let (layout, random) = (&self.layout, &mut self.random);
        let (kin, all) = (layout.kin_of(piece), self.ranks.len());
        let any_kin = kin.start + random.below(kin.len());
        let other = match way {
            // Of the same class: of a similar size, or any.
            0 => kin.start + near(piece - kin.start, kin.len(), random),
            1 => any_kin,
            // Of any class: of a similar width, or any. Only this way reaches an empty bin.
            2 => self.by_width[near(self.ranks[piece], all, random)],
            3 if shape == Shape::Nothing => return Parcel::empty(random.below(layout.bins.len())),
            3 => random.below(all),
            // Out of a bin that has the first one's class, so that the move may save a shelf.
            _ => (self.piece_in(self.layout.shelf_of(any_kin).bin)).unwrap_or(any_kin),
        };
        self.layout.parcel(other, shape, &mut self.random)
    }

    fn piece_in(&mut self, bin: usize) -> Option<usize> {
        let shelves = &self.layout.bins[bin].shelves;
        let &(_, shelf) = shelves.get(self.random.below(shelves.len()))?;
        let pieces = &self.layout.shelves[shelf].pieces;
        Some(pieces[self.random.below(pieces.len())])
    }
}

/// A position below `end`, at a distance from `position` whose order of magnitude is random.
fn near(position: usize, end: usize, random: &mut Random) -> usize {
    let reach = (end >> (1 + random.below(8))).max(3);
    let drawn = position + random.below(2 * reach + 1);
    drawn.saturating_sub(reach).min(end - 1)
}
