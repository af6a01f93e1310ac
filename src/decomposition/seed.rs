//! The first solution of the program: the bins of a packing, taken apart into blocks.

use super::program::{Program, Slots};
use crate::effort::Sort;
use crate::problem::{Packing, Problem};

/// Copies of a row, as an input of a stage.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Input {
    stage: u32,
    row: u32,
    copies: u32,
}

struct Seeder<'a> {
    program: &'a mut Program,
    slots: Slots,
    /// The type and the repeat count of the bin at hand.
    bin: (u32, f64),
    /// The slots that its blocks have taken, and that are in no block themselves yet.
    taken: Vec<Input>,
}

impl Program {
    /// Adds the bins of `packing` to the solution, as far as they fit.
    pub fn seed(&mut self, problem: &Problem, packing: &Packing) {
        let mut homes = vec![(0, 0); problem.item_types.len()];
        for (index, stage) in self.stages.iter().enumerate() {
            for &row in &stage.inputs {
                homes[self.rows[row as usize].members.clone()].fill((index as u32, row));
            }
        }
        let mut seeder = Seeder {
            program: self,
            slots: Slots::new(),
            bin: (0, 0.0),
            taken: Vec::new(),
        };
        let mut inputs = Vec::new();
        for pattern in packing.iter() {
            seeder.bin = (pattern.bin_type as u32, pattern.repeat as f64);
            for shelf in pattern.shelves() {
                inputs.extend(shelf.iter().map(|&(item_type, copies)| {
                    let ((stage, row), copies) =
                        (homes[item_type], copies.try_into().unwrap_or(u32::MAX));
                    Input { stage, row, copies }
                }));
                seeder.add_blocks(&mut inputs);
            }
            while !seeder.taken.is_empty() {
                std::mem::swap(&mut inputs, &mut seeder.taken);
                seeder.add_blocks(&mut inputs);
            }
        }
    }
}

impl Seeder<'_> {
    /// Makes one block of the inputs of each stage, and leaves none.
    fn add_blocks(&mut self, inputs: &mut Vec<Input>) {
        inputs.order_by(Ord::cmp);
        for block in inputs.chunk_by(|a, b| a.stage == b.stage) {
            let total = |equal: &[Input]| {
                let copies = equal.iter().map(|input| input.copies);
                (equal[0].row, copies.fold(0, u32::saturating_add))
            };
            let entries: Vec<_> = block.chunk_by(|a, b| a.row == b.row).map(total).collect();
            self.add_block(block[0].stage as usize, &entries);
        }
        inputs.clear();
    }

    fn add_block(&mut self, stage: usize, entries: &[(u32, u32)]) {
        let (program, (mut output, repeat)) = (&mut *self.program, self.bin);
        let extent = program.extent_of(entries);
        if !program.fits(stage, extent, output) {
            return;
        }
        if let Some(parent) = program.stages[stage].parent {
            let position = program.slot_for(stage, extent.cells);
            let cells = f64::from(program.grid.widths[position]) * program.grid.ratio as f64;
            let price = program.first_price(program.share(cells), extent.items);
            output = program.find_slot(&mut self.slots, (parent, position, extent.items), price);
            let (stage, row, copies) = (parent as u32, output, 1);
            self.taken.push(Input { stage, row, copies });
        }
        // Neighbouring bins of a large packing are often alike on the grid.
        let stage = &mut program.stages[stage];
        let is_alike = |&last: &usize| {
            stage.columns[last].output == output && stage.entries_of(last) == entries
        };
        match stage.columns.len().checked_sub(1).filter(is_alike) {
            Some(last) => stage.columns[last].amount += repeat,
            None => stage.push(entries, output, repeat),
        }
    }
}
