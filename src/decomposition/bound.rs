//! The bound that the prices prove, and its certificate.

use super::generation::Generator;
use super::program::{BINS, Stage};
use super::tariff::Purpose;
use crate::bounds::cheapest_mix;
use crate::certificate::{Bound, ClassProof, Proof, Slot, StagedClass, Stages};
use crate::effort::{Budget, Exhausted};
use crate::problem::Problem;

impl Generator {
    /// Lowers the prices until no block is worth more than it pays, and returns the bound that they
    /// then prove if it is above `known`. Sizes must still be rounded down. `shelves` proves the
    /// counts that the program was given.
    pub fn bound(
        &mut self,
        problem: &Problem,
        known: u64,
        shelves: &[ClassProof],
        budget: &mut Budget,
    ) -> Result<Option<Bound>, Exhausted> {
        let least_gain = 0.1 / self.program.grid.parts as f64;
        (self.pricer).price(&mut self.program, Purpose::Bound, least_gain, budget)?;
        let program = &self.program;
        let weight = |row: u32| u128::from(self.pricer.weights[row as usize].unsigned_abs());
        let mut total = 0;
        for stage in &program.stages {
            // A float holds a number of blocks exactly, or else that many are not counted.
            let blocks = program.rows[stage.count_row as usize].demand;
            total += weight(stage.count_row) * if blocks < 1e15 { blocks as u128 } else { 0 };
            for &row in stage.inputs.iter().filter(|_| stage.has_items) {
                let members = &problem.item_types[program.rows[row as usize].members.clone()];
                let copies: u64 = members.iter().map(|member| member.count).sum();
                total += weight(row) * u128::from(copies);
            }
        }
        let cost = cheapest_mix(&problem.rules, &self.pricer.limits, total).lower_bound;
        Ok((cost > known).then(|| Bound {
            cost,
            proof: Proof::Stages(self.certificate(problem, cost, shelves)),
        }))
    }

    fn certificate(&self, problem: &Problem, cost: u64, shelves: &[ClassProof]) -> Stages {
        let program = &self.program;
        let weight = |row: u32| self.pricer.weights[row as usize].unsigned_abs();
        let slots = |stage: &Stage| {
            let slot = |&row: &u32| {
                let extent = program.rows[row as usize].extent;
                Slot(extent.cells as u32, extent.items as u32, weight(row))
            };
            let inputs = stage.inputs.iter().filter(|_| !stage.has_items);
            Vec::from_iter(inputs.map(slot).filter(|slot| slot.2 > 0))
        };
        let class = |stage: &Stage| {
            let size = |&row: &u32| {
                let smallest = program.rows[row as usize].members.end - 1;
                (problem.item_types[smallest].size, weight(row))
            };
            let portions = stage.parent.filter(|&parent| parent != BINS);
            let portions = portions.map(|parent| &program.stages[parent]);
            StagedClass {
                sizes: stage.inputs.iter().map(size).collect(),
                shelf: weight(stage.count_row),
                slots: portions.map(slots).unwrap_or_default(),
                portion: portions.map_or(0, |stage| weight(stage.count_row)),
            }
        };
        let classes = program.stages.iter().filter(|stage| stage.has_items);
        Stages {
            cost,
            cell: program.grid.cell,
            ratio: program.grid.ratio,
            limits_classes: program.stages[BINS].room.blocks > 0,
            limits_items: program.stages[BINS].room.items > 0,
            classes: classes.map(class).collect(),
            shelves: shelves.to_vec(),
            slots: slots(&program.stages[BINS]),
            limits: self.pricer.limits.clone(),
        }
    }
}
