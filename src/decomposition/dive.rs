//! Rounding the program to a packing: fix the bins that it is surest of, and solve again for the rest.
//!
//! A bin is put together from the top. Its column names slots, each slot takes the column that supplies
//! most of it, and so on down to real items. Each step fixes a share of the bins that are left, so a
//! dive costs a few times one round, whatever the counts.

use super::generation::Generator;
use super::program::{BINS, Program};
use crate::effort::{Budget, Exhausted};
use crate::model::Entry;
use crate::problem::{BinType, Load, Packing, Problem, Rules};

/// Bins are fixed in passes, each of which asks this much of every column in them.
const SURENESS: [f64; 6] = [0.95, 0.8, 0.6, 0.4, 0.2, LEAST_SURENESS];
const LEAST_SURENESS: f64 = 0.02;
/// The share of the bins left that a step fixes at least.
const STEP: f64 = 0.3;
/// A step leaves this share of a column of many bins, since its amount is only about right.
const KEPT_BACK: f64 = 0.3;
/// See [`Dive::round_counts_up`].
const FEW_BLOCKS: f64 = 30.0;
const GOOD_PART: f64 = 0.25;

/// A column, by its stage and its position there.
type Place = (u32, u32);

#[derive(Clone)]
pub(crate) struct Dive {
    pub generator: Generator,
    rules: Rules,
    fixed: Packing,
    /// The copies of each item type that are not fixed.
    left: Vec<u64>,
    /// The same for the supply of each bin type.
    supplies: Vec<Option<u64>>,
}

/// The bin being put together.
#[derive(Default)]
struct Draft {
    columns: Vec<Place>,
    entries: Vec<Entry>,
    /// Where each of its shelves ends in `entries`.
    shelf_ends: Vec<usize>,
}

/// For each slot, the columns that supply it, those with the least amount first.
type Suppliers = Vec<Vec<Place>>;

impl Dive {
    /// A dive for a packing under `rules`, from where `generator` stands.
    pub fn new(mut generator: Generator, problem: &Problem, rules: &Rules) -> Self {
        let left: Vec<u64> = problem.item_types.iter().map(|own| own.count).collect();
        generator.program.round_up(problem, rules);
        generator.program.set_demands(problem, &left);
        generator.restart();
        Self {
            generator,
            rules: rules.clone(),
            fixed: Packing::default(),
            left,
            supplies: rules.bin_types().iter().map(|own| own.supply).collect(),
        }
    }

    pub fn fixed(&self) -> &Packing {
        &self.fixed
    }

    /// What is not fixed, under the stretched rules with the supplies that are left, and the original
    /// of each of its item types.
    pub fn rest(&self, problem: &Problem) -> (Problem, Vec<usize>) {
        let left = self.left.iter().copied().enumerate();
        let (item_types, counts): (Vec<_>, Vec<_>) = left.filter(|own| own.1 > 0).unzip();
        let rules = &self.rules;
        let bin_types = rules.bin_types().iter().zip(&self.supplies);
        let rules =
            rules.with_bin_types(bin_types.map(|(&own, &supply)| BinType { supply, ..own }));
        (
            problem.some_item_types(&item_types, &counts, &rules),
            item_types,
        )
    }

    /// Where a class has a few blocks and a good part of one more, asks for that one too. It would
    /// have it in the end, and this way the rest of the solution makes use of it. Says whether any has.
    pub fn round_counts_up(&mut self) -> bool {
        let (program, mut is_any) = (&mut self.generator.program, false);
        for stage in program
            .stages
            .iter_mut()
            .filter(|stage| stage.parent.is_some())
        {
            let blocks: f64 = stage.columns.iter().map(|column| column.amount).sum();
            let demand = &mut program.rows[stage.count_row as usize].demand;
            if blocks < FEW_BLOCKS
                && blocks > *demand
                && blocks.fract() > GOOD_PART
                && *demand > 0.0
            {
                (*demand, stage.least_blocks, is_any) = (blocks.ceil(), blocks.ceil() as u64, true);
            }
        }
        self.generator.restart();
        is_any
    }

    /// Fixes the whole bins of the solution, and the surest of the others. Returns false if it could
    /// fix none.
    pub fn step(&mut self, problem: &Problem, budget: &mut Budget) -> Result<bool, Exhausted> {
        let program = &self.generator.program;
        budget.overspend(30 * program.nonzeros() as u64 + 10 * self.left.len() as u64)?;
        let amounts = program.stages[BINS]
            .columns
            .iter()
            .map(|column| column.amount);
        let before = self.fixed.bins();
        let enough = before + ((STEP * amounts.clone().sum::<f64>()) as u64).max(1);
        let mut columns: Vec<(f64, usize)> = amounts.zip(0..).collect();
        columns.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut suppliers, mut draft) = (suppliers(program), Draft::default());
        for sureness in SURENESS {
            for &(amount, column) in &columns {
                let kept_back = if amount * KEPT_BACK > 1.0 {
                    amount * KEPT_BACK
                } else {
                    0.0
                };
                loop {
                    let spare =
                        self.generator.program.stages[BINS].columns[column].amount - kept_back;
                    let is_wanted = spare >= sureness
                        && (sureness == SURENESS[0] || self.fixed.bins() < enough);
                    if !is_wanted
                        || !self.fix(problem, column, spare, sureness, &mut suppliers, &mut draft)
                    {
                        break;
                    }
                }
            }
        }
        self.forget_fixed(problem);
        Ok(self.fixed.bins() > before)
    }

    /// Fixes one bin of this column, and up to `most` in all if they can be alike.
    fn fix(
        &mut self,
        problem: &Problem,
        column: usize,
        most: f64,
        sureness: f64,
        suppliers: &mut Suppliers,
        draft: &mut Draft,
    ) -> bool {
        let bin_type = self.generator.program.stages[BINS].columns[column].output as usize;
        let is_whole = self.supplies[bin_type] != Some(0)
            && self.take((BINS as u32, column as u32), sureness, suppliers, draft);
        if problem.rules.shelf_size().is_none() {
            draft.shelf_ends = vec![draft.entries.len()];
        }
        let copies = || draft.entries.iter().map(|entry| entry.1).sum::<u64>();
        if !is_whole
            || !self.rules.holds(bin_type, draft.load(problem))
            || self.rules.max_items().is_some_and(|limit| copies() > limit)
        {
            self.undo(draft, (0, 0, 0));
            return false;
        }
        let supply = self.supplies[bin_type].unwrap_or(u64::MAX);
        let repeat = 1 + self.take_again(draft, (most as u64).clamp(1, supply) - 1);
        self.supplies[bin_type] = self.supplies[bin_type].map(|supply| supply - repeat);
        let shelves = draft.shelves().map(|shelf| shelf.iter().copied());
        self.fixed.push_typed_pattern(bin_type, shelves, repeat);
        for &(stage, _) in &draft.columns {
            let least_blocks = &mut self.generator.program.stages[stage as usize].least_blocks;
            *least_blocks = least_blocks.saturating_sub(repeat);
        }
        draft.columns.clear();
        draft.entries.clear();
        draft.shelf_ends.clear();
        true
    }

    /// Adds one block of a column to the draft, with all that goes into it. After a failure the
    /// draft must be undone.
    fn take(
        &mut self,
        place: Place,
        sureness: f64,
        suppliers: &mut Suppliers,
        draft: &mut Draft,
    ) -> bool {
        let (stage, column) = (place.0 as usize, place.1 as usize);
        *amount_of(&mut self.generator.program, place) -= 1.0;
        draft.columns.push(place);
        let has_items = self.generator.program.stages[stage].has_items;
        for index in 0..self.generator.program.stages[stage]
            .entries_of(column)
            .len()
        {
            let (row, copies) = self.generator.program.stages[stage].entries_of(column)[index];
            let is_taken = match has_items {
                true => self.take_items(row, copies.into(), draft),
                false => (0..copies).all(|_| self.fill_slot(row, sureness, suppliers, draft)),
            };
            if !is_taken {
                return false;
            }
        }
        draft
            .shelf_ends
            .extend(has_items.then_some(draft.entries.len()));
        true
    }

    fn take_items(&mut self, row: u32, mut copies: u64, draft: &mut Draft) -> bool {
        let members = &mut self.generator.program.rows[row as usize].members;
        for member in members.clone() {
            let taken = copies.min(self.left[member]);
            if taken > 0 {
                draft.entries.push((member, taken));
                self.left[member] -= taken;
                copies -= taken;
            }
            if copies == 0 {
                break;
            }
        }
        copies == 0
    }

    /// Takes the surest column that supplies a slot and whose items are still there.
    fn fill_slot(
        &mut self,
        row: u32,
        sureness: f64,
        suppliers: &mut Suppliers,
        draft: &mut Draft,
    ) -> bool {
        let mark = (
            draft.columns.len(),
            draft.entries.len(),
            draft.shelf_ends.len(),
        );
        while let Some((&place, others)) = suppliers[row as usize].split_last() {
            let program = &mut self.generator.program;
            let amount = *amount_of(program, place);
            if amount >= sureness {
                if self.take(place, sureness, suppliers, draft) {
                    return true;
                }
                // Its items are gone.
                self.undo(draft, mark);
            } else if amount > LEAST_SURENESS {
                // It has been drawn on, so another may now be the surest.
                let rank = others.partition_point(|&other| *amount_of(program, other) <= amount);
                if rank == others.len() {
                    return false;
                }
                suppliers[row as usize][rank..].rotate_right(1);
                continue;
            }
            suppliers[row as usize].pop();
        }
        false
    }

    /// Takes back what the draft has beyond so many columns, entries and shelves.
    fn undo(&mut self, draft: &mut Draft, (columns, entries, shelves): (usize, usize, usize)) {
        for place in draft.columns.drain(columns..) {
            *amount_of(&mut self.generator.program, place) += 1.0;
        }
        for (item_type, copies) in draft.entries.drain(entries..) {
            self.left[item_type] += copies;
        }
        draft.shelf_ends.truncate(shelves);
    }

    /// Takes the draft as many more times as its items and columns last, up to `most`.
    fn take_again(&mut self, draft: &mut Draft, mut most: u64) -> u64 {
        if most == 0 {
            return 0;
        }
        let program = &mut self.generator.program;
        draft.columns.sort_unstable();
        for uses in draft.columns.chunk_by(|a, b| a == b) {
            most = most.min((*amount_of(program, uses[0]) / uses.len() as f64) as u64);
        }
        let mut entries = draft.entries.clone();
        entries.sort_unstable();
        for uses in entries.chunk_by(|a, b| a.0 == b.0) {
            most = most.min(self.left[uses[0].0] / uses.iter().map(|entry| entry.1).sum::<u64>());
        }
        for &place in &draft.columns {
            *amount_of(program, place) -= most as f64;
        }
        for (item_type, copies) in entries {
            self.left[item_type] -= most * copies;
        }
        most
    }

    /// Leaves the program with only what is not fixed.
    fn forget_fixed(&mut self, problem: &Problem) {
        let program = &mut self.generator.program;
        program.set_demands(problem, &self.left);
        for (row, supply) in program.rows.iter_mut().zip(&self.supplies) {
            row.demand = -(supply.unwrap_or(0) as f64);
        }
        for stage in &mut program.stages {
            let is_done =
                stage.parent.is_some() && program.rows[stage.count_row as usize].demand == 0.0;
            let (has_items, room) = (stage.has_items, stage.room.cells);
            stage
                .inputs
                .retain(|&row| !is_done && (!has_items || program.rows[row as usize].demand > 0.0));
            stage.rewrite(|column, entries| {
                column.amount = column.amount.max(0.0);
                let cells = |&(row, copies): &(u32, u32)| {
                    program.rows[row as usize].extent.cells * copies as usize
                };
                let is_done = is_done || entries.iter().map(cells).sum::<usize>() > room;
                entries.retain_mut(|(row, copies)| {
                    if has_items {
                        *copies = (*copies).min(program.rows[*row as usize].demand as u32);
                    }
                    !is_done && *copies > 0
                });
            });
        }
        self.generator.restart();
    }
}

impl Draft {
    fn shelves(&self) -> impl Iterator<Item = &[Entry]> {
        let starts = std::iter::once(&0).chain(&self.shelf_ends);
        starts
            .zip(&self.shelf_ends)
            .map(|(&start, &end)| &self.entries[start..end])
    }

    fn load(&self, problem: &Problem) -> Load {
        problem.load_of_shelves(self.shelves())
    }
}

fn amount_of(program: &mut Program, (stage, column): Place) -> &mut f64 {
    &mut program.stages[stage as usize].columns[column as usize].amount
}

fn suppliers(program: &Program) -> Suppliers {
    let mut used = Vec::new();
    for (stage, own) in program.stages.iter().enumerate().skip(1) {
        let columns = own
            .columns
            .iter()
            .zip(0..)
            .filter(|(column, _)| column.amount > LEAST_SURENESS);
        used.extend(columns.map(|(column, index)| {
            (
                column.amount.to_bits(),
                column.output,
                (stage as u32, index),
            )
        }));
    }
    used.sort_unstable();
    let mut suppliers = vec![Vec::new(); program.rows.len()];
    for (_, output, place) in used {
        suppliers[output as usize].push(place);
    }
    suppliers
}
