//! The lightest way to cut a class of few items, by a table over their subsets.
//!
//! A subset is a number with one digit for each item type, which says how many copies it has.

use super::grid::Grid;
use crate::problem::{Class, Problem};

/// The most subsets of a class, and the most copies, whose portions together must weigh less than 2^31.
const MOST_SUBSETS: u64 = 1 << 15;
pub(super) const MOST_COPIES: u64 = 30;
/// For each cell of the grid: the classes that may have tables, and so rows of their own, and their steps in a round.
const ROWS_PER_CELL: usize = 8;
const STEPS_PER_CELL: u64 = 1500;

pub(super) struct Subsets {
    /// The value of each digit's place, and then the number of subsets.
    places: Vec<usize>,
    /// The width of each subset as one portion, unless no bin holds it.
    widths: Vec<Option<u16>>,
}

/// The search for the lightest cut of one subset.
pub(super) struct Cutter<'a> {
    subsets: &'a Subsets,
    weights: &'a [i32],
    /// Per subset, once known: the least that its portions weigh, and the first of them.
    best: Vec<Option<(i32, usize)>>,
    pub steps: usize,
}

/// For each of the smallest classes its table, as far as the grid affords them.
pub(super) fn of_small_classes(problem: &Problem, grid: &Grid) -> Vec<Option<Subsets>> {
    let steps = |(class, index)| Some((Subsets::steps(problem, class)?, index));
    let mut small = Vec::from_iter(problem.classes.iter().zip(0..).filter_map(steps));
    small.sort_unstable();
    let mut tables = Vec::from_iter(problem.classes.iter().map(|_| None));
    let (mut spent, has_rows) = (0, small.len() <= ROWS_PER_CELL * grid.cells);
    for (steps, class) in small {
        spent += steps;
        tables[class] = (has_rows && spent <= STEPS_PER_CELL * grid.cells as u64)
            .then(|| Subsets::new(problem, &problem.classes[class], grid));
    }
    tables
}

impl Subsets {
    /// About the steps of a [`Cutter`] on `class`, unless it has too many subsets.
    fn steps(problem: &Problem, class: &Class) -> Option<u64> {
        let (mut subsets, mut pairs) = (1u64, 1);
        for (_, count) in problem.sizes_of(class) {
            subsets = (subsets.checked_mul(count + 1)).filter(|&all| all <= MOST_SUBSETS)?;
            pairs *= (count + 1) * (count + 2) / 2;
        }
        let copies: u64 = problem.sizes_of(class).map(|(_, count)| count).sum();
        (class.volume > 0 && copies <= MOST_COPIES).then_some(pairs / 6 + subsets)
    }

    fn new(problem: &Problem, class: &Class, grid: &Grid) -> Self {
        let (rules, mut places) = (&grid.rules, vec![1]);
        for (_, count) in problem.sizes_of(class) {
            places.push(places[places.len() - 1] * (count as usize + 1));
        }
        let mut table = Self {
            places,
            widths: vec![Some(0)],
        };
        // Of all orders in which a subset can go on shelves, the best has the fewest and then the least on the last.
        let mut shelvings = vec![(1u64, 0u64)];
        for subset in 1..table.places[table.places.len() - 1] {
            let (mut best, mut volume, mut items) = ((u64::MAX, 0), 0, 0);
            let digits = table.copies(subset).zip(&table.places);
            for ((copies, place), (size, _)) in digits.zip(problem.sizes_of(class)) {
                if copies > 0 {
                    let (shelves, last) = shelvings[subset - place];
                    best = best.min(match last + size <= rules.shelf_capacity() {
                        true => (shelves, last + size),
                        false => (shelves + 1, size),
                    });
                    volume += u128::from(size) * u128::from(copies);
                    items += copies;
                }
            }
            shelvings.push(best);
            let load = volume + u128::from(best.0) * u128::from(class.divisor);
            let fits = load <= rules.capacity().into()
                && problem.rules.max_items().is_none_or(|limit| items <= limit);
            table.widths.push(fits.then(|| grid.load(load) as u16));
        }
        table
    }

    /// The subset with so many copies of each item type.
    pub fn subset(&self, counts: &[u64]) -> usize {
        let digits = counts.iter().zip(&self.places);
        digits.map(|(&copies, place)| copies as usize * place).sum()
    }

    /// The copies of each item type in `subset`.
    pub fn copies(&self, subset: usize) -> impl Iterator<Item = u64> + '_ {
        (self.places.windows(2)).map(move |place| (subset % place[1] / place[0]) as u64)
    }
}

impl<'a> Cutter<'a> {
    pub fn new(subsets: &'a Subsets, weights: &'a [i32]) -> Self {
        let mut best = vec![None; subsets.widths.len()];
        best[0] = Some((0, 0));
        Self {
            subsets,
            weights,
            steps: best.len() / 8,
            best,
        }
    }

    /// The least that the portions of `subset` weigh.
    pub fn least(&mut self, subset: usize) -> i32 {
        if let Some((weight, _)) = self.best[subset] {
            return weight;
        }
        // Some portion has a copy of the highest digit, so only those are tried as the first.
        let highest = (self.subsets.places).partition_point(|&place| place <= subset) - 1;
        let place = self.subsets.places[highest];
        let others = Vec::from_iter(self.subsets.copies(subset - place).take(highest + 1));
        let mut best = (i32::MAX, 0);
        self.extend(subset, place, &others, &mut best);
        self.best[subset].insert(best).0
    }

    /// Keeps the `best` first portion of `subset` among those that have `part`, and up to `others` more copies of each of
    /// the lowest digits.
    fn extend(&mut self, subset: usize, part: usize, others: &[u64], best: &mut (i32, usize)) {
        let weight = self.subsets.widths[part].map(|width| self.weights[usize::from(width)]);
        let Some(weight) = weight.filter(|&weight| weight < best.0) else {
            return;
        };
        // Larger portions come first, so that they win ties.
        for (digit, &most) in others.iter().enumerate().rev() {
            for copies in (1..=most as usize).rev() {
                let larger = part + copies * self.subsets.places[digit];
                self.extend(subset, larger, &others[..digit], best);
            }
        }
        let total = weight
            + self.best[subset - part].map_or_else(|| self.least(subset - part), |rest| rest.0);
        *best = if total < best.0 { (total, part) } else { *best };
        self.steps += 1;
    }

    /// The width and the subset of each portion in the lightest cut of `subset`, once that is known, ascending.
    pub fn portions(&self, mut subset: usize) -> Vec<(usize, usize)> {
        let mut portions = Vec::new();
        while let Some((_, part @ 1..)) = self.best[subset] {
            portions.extend(self.subsets.widths[part].map(|width| (width.into(), part)));
            subset -= part;
        }
        portions.sort_unstable();
        portions
    }
}
