//! Putting one real bin together from the solution of the program.
//!
//! It goes from the top. The bin's column names slots, each slot takes the column that supplies most
//! of it, and so on down to real items.

use super::program::{BINS, Program, Stage};
use crate::effort::Sort;
use crate::model::Entry;
use crate::problem::{Packing, Remainder, Rule, Rules, Space};

/// A column with a smaller amount is never taken.
pub(super) const LEAST_SURENESS: f64 = 0.02;

/// A column, by its stage and its position there.
type Place = (usize, usize);

/// The bin being put together. What it holds is missing from the amounts of `program` and from the
/// counts of `remainder`.
pub(super) struct Draft<'a, 'p> {
    pub program: &'a mut Program,
    pub remainder: &'a mut Remainder<'p>,
    /// The amount that every column in the bin must have.
    pub sureness: f64,
    /// For each slot, the columns that supply it, those with the least amount first.
    suppliers: Vec<Vec<Place>>,
    columns: Vec<Place>,
    shelves: Vec<Vec<Entry>>,
}

impl<'a, 'p> Draft<'a, 'p> {
    pub fn new(program: &'a mut Program, remainder: &'a mut Remainder<'p>) -> Self {
        let mut suppliers = vec![Vec::new(); program.rows.len()];
        for (stage, Stage { columns, .. }) in program.stages.iter().enumerate().skip(1) {
            for index in (0..columns.len()).filter(|&at| columns[at].amount > LEAST_SURENESS) {
                suppliers[columns[index].output as usize].push((stage, index));
            }
        }
        let column = |&(stage, column): &Place| program.stages[stage].columns[column];
        for places in &mut suppliers {
            places.order_by_key(|place| column(place).amount.to_bits());
        }
        Self {
            program,
            remainder,
            sureness: 1.0,
            suppliers,
            columns: Vec::new(),
            shelves: Vec::new(),
        }
    }

    pub fn amount(&mut self, (stage, column): Place) -> &mut f64 {
        &mut self.program.stages[stage].columns[column].amount
    }

    /// Fixes one bin of this column under `rules`, and up to `most` in all if they can be alike.
    /// Returns how many.
    pub fn fix(&mut self, column: usize, mut most: u64, rules: &Rules) -> u64 {
        let bin_type = self.program.stages[BINS].columns[column].output as usize;
        if self.remainder.supply.left(bin_type) == 0 || !self.take((BINS, column)) {
            self.undo((0, 0));
            return 0;
        }
        let (mut bin, mut columns) = (Packing::default(), self.columns.clone());
        let shelves = self.shelves.iter().map(|shelf| shelf.iter().copied());
        match rules.has(Rule::Shelves) {
            true => bin.push_typed_pattern(bin_type, shelves, 1),
            false => bin.push_typed_pattern(bin_type, [shelves.flatten()], 1),
        }
        self.undo((0, 0));
        if Space::left_by(self.remainder.problem, rules, bin.get(0)).is_none() {
            return 0;
        }
        if most > 1 {
            most = most.min(self.remainder.most_repeats(bin.get(0)));
            columns.order_by(Ord::cmp);
            for uses in columns.chunk_by(|a, b| a == b) {
                most = most.min((*self.amount(uses[0]) / uses.len() as f64) as u64);
            }
        }
        let repeat = most.max(1);
        self.remainder.fix(bin.get(0), repeat);
        for place in columns {
            *self.amount(place) -= repeat as f64;
            let least_blocks = &mut self.program.stages[place.0].least_blocks;
            *least_blocks = least_blocks.saturating_sub(repeat);
        }
        repeat
    }

    /// Adds one block of a column, with all that goes into it. A failure must be undone.
    fn take(&mut self, (stage, column): Place) -> bool {
        *self.amount((stage, column)) -= 1.0;
        self.columns.push((stage, column));
        let has_items = self.program.stages[stage].has_items;
        self.shelves.extend(has_items.then(Vec::new));
        (0..self.program.stages[stage].entries_of(column).len()).all(|index| {
            let (row, copies) = self.program.stages[stage].entries_of(column)[index];
            match has_items {
                true => self.take_items(row as usize, copies.into()),
                false => (0..copies).all(|_| self.fill_slot(row as usize)),
            }
        })
    }

    /// Puts copies of the item types of `row` on the last shelf, if there are enough.
    fn take_items(&mut self, row: usize, mut copies: u64) -> bool {
        let shelf = self.shelves.len() - 1;
        let mut members = self.program.rows[row].members.clone();
        // They are taken in order, so those that are used up come first. A row may have thousands.
        members.start += self.remainder.counts[members.clone()].partition_point(|&left| left == 0);
        debug_assert!(!self.remainder.counts[members.clone()].contains(&0));
        members.any(|member| {
            let taken = copies.min(self.remainder.counts[member]);
            self.shelves[shelf].extend((taken > 0).then_some((member, taken)));
            self.remainder.counts[member] -= taken;
            copies -= taken;
            copies == 0
        })
    }

    /// Takes the surest column that supplies a slot and whose items are still there.
    fn fill_slot(&mut self, row: usize) -> bool {
        let mark = (self.columns.len(), self.shelves.len());
        while let Some((&place, others)) = self.suppliers[row].split_last() {
            let amount = |place: Place| self.program.stages[place.0].columns[place.1].amount;
            if amount(place) >= self.sureness {
                if self.take(place) {
                    return true;
                }
                // Its items are gone.
                self.undo(mark);
            } else if amount(place) > LEAST_SURENESS {
                // It has been drawn on, so another may now be the surest.
                let rank = others.partition_point(|&other| amount(other) <= amount(place));
                if rank == others.len() {
                    return false;
                }
                self.suppliers[row][rank..].rotate_right(1);
                continue;
            }
            self.suppliers[row].pop();
        }
        false
    }

    /// Takes back what the draft has beyond so many columns and shelves.
    fn undo(&mut self, (columns, shelves): (usize, usize)) {
        for (stage, column) in self.columns.drain(columns..) {
            self.program.stages[stage].columns[column].amount += 1.0;
        }
        for (item_type, copies) in self.shelves.drain(shelves..).flatten() {
            self.remainder.counts[item_type] += copies;
        }
    }
}
