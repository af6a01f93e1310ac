//! Rounding the program to a packing: fix the bins that it is surest of, and solve again for the rest.
//!
//! Each step fixes a share of the bins that are left, so a dive costs a few times one round, whatever
//! the counts.

use super::draft::{Draft, LEAST_SURENESS};
use super::generation::Generator;
use super::program::BINS;
use crate::effort::{Budget, Exhausted, Sort};
use crate::problem::{Problem, Remainder, Rules};

/// Bins are fixed in passes, each of which asks this much of every column in them.
const SURENESS: [f64; 6] = [0.95, 0.8, 0.6, 0.4, 0.2, LEAST_SURENESS];
/// A step fixes at least this share of the bins. It also leaves this share of any column of many
/// bins, whose amount is only about right.
const STEP: f64 = 0.3;
/// A class with more blocks loses little by a part of one.
const FEW_BLOCKS: f64 = 30.0;

pub(crate) struct Dive<'a> {
    pub generator: Generator,
    pub remainder: Remainder<'a>,
    rules: Rules,
}

impl<'a> Dive<'a> {
    /// A dive for a packing under `rules`, from where `generator` stands.
    pub fn new(mut generator: Generator, problem: &'a Problem, rules: &Rules) -> Self {
        let remainder = Remainder::new(problem, rules);
        generator.program.round_up(problem, rules);
        generator.program.set_demands(problem, &remainder.counts);
        generator.restart();
        Self {
            generator,
            remainder,
            rules: rules.clone(),
        }
    }

    /// Where a class has a few blocks and over a quarter of one more, asks for that one too. It would
    /// have it in the end, and this way the rest of the solution makes use of it. Says whether any has.
    pub fn round_counts_up(&mut self) -> bool {
        let (program, mut is_any) = (&mut self.generator.program, false);
        for stage in &mut program.stages[BINS + 1..] {
            let blocks: f64 = stage.columns.iter().map(|column| column.amount).sum();
            let demand = &mut program.rows[stage.count_row as usize].demand;
            if 0.0 < *demand && *demand < blocks && blocks < FEW_BLOCKS && blocks.fract() > 0.25 {
                (*demand, stage.least_blocks, is_any) = (blocks.ceil(), blocks.ceil() as u64, true);
            }
        }
        self.generator.restart();
        is_any
    }

    /// Fixes the whole bins of the solution, and the surest of the others. Returns false if it could
    /// fix none.
    pub fn step(&mut self, budget: &mut Budget) -> Result<bool, Exhausted> {
        let program = &mut self.generator.program;
        budget.overspend((30 * program.nonzeros() + 10 * self.remainder.counts.len()) as u64)?;
        let columns = program.stages[BINS].columns.iter();
        let mut columns: Vec<_> = columns.map(|column| column.amount).zip(0..).collect();
        let bins: f64 = columns.iter().map(|column| column.0).sum();
        let (enough, mut fixed) = (((STEP * bins) as u64).max(1), 0);
        columns.retain(|column| column.0 >= LEAST_SURENESS);
        columns.order_by(|a, b| b.0.total_cmp(&a.0));
        let mut draft = Draft::new(program, &mut self.remainder);
        for sureness in SURENESS {
            draft.sureness = sureness;
            for &(amount, column) in &columns {
                let kept_back = Some(amount * STEP).filter(|&bins| bins > 1.0);
                while sureness == SURENESS[0] || fixed < enough {
                    let spare = *draft.amount((BINS, column)) - kept_back.unwrap_or(0.0);
                    match (spare >= sureness).then(|| draft.fix(column, spare as u64, &self.rules))
                    {
                        None | Some(0) => break,
                        Some(bins) => fixed += bins,
                    }
                }
            }
        }
        self.forget_fixed();
        Ok(fixed > 0)
    }

    /// Leaves the program with only what is not fixed.
    fn forget_fixed(&mut self) {
        let program = &mut self.generator.program;
        program.set_demands(self.remainder.problem, &self.remainder.counts);
        let (rows, rest) = (&mut program.rows, self.remainder.supply.rules_of_rest());
        for (row, bin_type) in rows.iter_mut().zip(rest.bin_types()) {
            row.demand = -(bin_type.supply.unwrap_or(0) as f64);
        }
        let demand = |row: u32| rows[row as usize].demand;
        let cells = |&(row, n): &(u32, u32)| rows[row as usize].extent.cells * n as usize;
        for stage in &mut program.stages {
            let is_done = stage.parent.is_some() && demand(stage.count_row) == 0.0;
            let (has_items, room) = (stage.has_items, stage.room.cells);
            (stage.inputs).retain(|&row| !is_done && (!has_items || demand(row) > 0.0));
            stage.rewrite(|column, entries| {
                column.amount = column.amount.max(0.0);
                let is_done = is_done || entries.iter().map(cells).sum::<usize>() > room;
                for (row, copies) in entries.iter_mut().filter(|_| has_items) {
                    *copies = (*copies).min(demand(*row) as u32);
                }
                entries.retain(|entry| !is_done && entry.1 > 0);
            });
        }
        self.generator.restart();
    }
}
