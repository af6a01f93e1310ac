//! Writing the program for a problem, and rewriting it when sizes, rules or demands change.

use std::ops::Range;

use super::grid::{Direction, Grid};
use super::program::{BINS, Program, Row, Slots, Stage};
use super::table::Extent;
use crate::bounds::{cheapest_mix, total_load};
use crate::problem::{BinType, Class, Problem, Rules};

/// The most entries of a table that has a layer for each number of items.
const MOST_ENTRIES: u64 = 100_000;
/// A count of blocks is priced about as a divisor is, at this share of a full block.
const COUNT_WORTH: f64 = 0.25;
/// The first prices go by places once the item limit asks for this share of the bins that the load does, and then
/// so steeply. The descent would take hundreds of rounds to get there from prices by size.
const CROWDING: (f64, f64) = (0.95, 10.0);
const MOST_BY_PLACES: f64 = 0.9;

impl Program {
    /// The program for a bound on `problem`, with no columns yet. Each class needs so many `shelves`.
    pub fn new(problem: &Problem, grid: Grid, shelves: &[u64]) -> Self {
        let rules = affordable(&problem.rules, &grid);
        let cost_unit = typical_cost(problem);
        let cost = |bin_type: &BinType| bin_type.cost as f64 / cost_unit;
        let by_load = total_load(problem) as f64 / rules.capacity() as f64;
        let by_items = |limit: u64| problem.copies() as f64 / limit as f64;
        let crowding = (rules.max_items()).map_or(0.0, |limit| by_items(limit) / by_load);
        let mut program = Self {
            by_places: (CROWDING.1 * (crowding - CROWDING.0)).clamp(0.0, MOST_BY_PLACES),
            grid,
            direction: Direction::Down,
            costs: rules.bin_types().iter().map(cost).collect(),
            cost_unit,
            item_worth: rules.max_items().map_or(0.0, |limit| 1.0 / limit as f64),
            rules,
            rows: Vec::new(),
            prices: Vec::new(),
            stages: Vec::new(),
        };
        for (index, bin_type) in problem.rules.bin_types().iter().enumerate() {
            let worth = program.share((bin_type.capacity / program.grid.cell) as f64);
            let row = Row {
                demand: -(bin_type.supply.unwrap_or(0) as f64),
                worth: worth.max(1e-3),
                ..Row::default()
            };
            let rent = (worth - program.costs[index]).max(0.0);
            program.push_row(row, bin_type.supply.map_or(0.0, |_| rent));
        }
        program.push_stage(None, 0);
        let has_portions = has_portions(problem);
        for (index, class) in problem.classes.iter().enumerate() {
            let mut stage = BINS;
            if has_portions {
                stage = program.push_stage(Some(stage), index);
            }
            if problem.rules.shelf_size().is_some() || problem.classes.len() > 1 {
                stage = program.push_stage(Some(stage), index);
            }
            program.stages[stage].least_blocks = shelves[index];
            program.push_items(problem, class, stage);
        }
        program.measure(problem);
        program.set_demands(problem, &problem.counts());
        program
    }

    /// Turns it into the program for a packing under `rules`, keeping the prices and what still fits
    /// of the solution.
    pub fn round_up(&mut self, problem: &Problem, rules: &Rules) {
        (self.direction, self.rules) =
            (Direction::Up, rules.with_max_items(self.rules.max_items()));
        if rules.shelf_capacity() > problem.rules.shelf_capacity() {
            for stage in &mut self.stages {
                stage.least_blocks = 0;
            }
        }
        self.measure(problem);
        // Each slot becomes one that is wide enough for all its blocks, from the items up.
        let mut positions: Vec<Option<usize>> = vec![None; self.rows.len()];
        let mut successors: Vec<u32> = (0..self.rows.len() as u32).collect();
        let mut slots = Slots::new();
        for index in (0..self.stages.len()).rev() {
            if !self.stages[index].has_items {
                for row in std::mem::take(&mut self.stages[index].inputs) {
                    let row = row as usize;
                    let Extent { cells, items, .. } = self.rows[row].extent;
                    let next = self.grid.slot(cells as u64, Direction::Down) + 1;
                    let widest = self.grid.widths.len() - 1;
                    let slot = (index, positions[row].unwrap_or(next).min(widest), items);
                    successors[row] = self.find_slot(&mut slots, slot, self.prices[row].multiplier);
                }
            }
            let mut stage = self.stages[index].clone();
            stage.rewrite(|column, entries| {
                for (row, _) in entries.iter_mut() {
                    *row = successors[*row as usize];
                }
                let extent = self.extent_of(entries);
                if column.amount == 0.0 || !self.fits(index, extent, column.output) {
                    entries.clear();
                } else if index != BINS {
                    let position = &mut positions[column.output as usize];
                    *position = (*position).max(Some(self.slot_for(index, extent.cells)));
                }
            });
            self.stages[index] = stage;
        }
        for column in self.stages.iter_mut().flat_map(|stage| &mut stage.columns) {
            column.output = successors[column.output as usize];
        }
    }

    /// Sets the demands for these copies of each item type, and the least blocks that they need.
    pub fn set_demands(&mut self, problem: &Problem, counts: &[u64]) {
        for index in 0..self.stages.len() {
            if !self.stages[index].has_items {
                continue;
            }
            let (mut volume, mut copies) = (0, 0);
            for &row in &self.stages[index].inputs {
                let row = &mut self.rows[row as usize];
                let members = row.members.clone();
                let of_member = |m: usize| u128::from(problem.size(m)) * u128::from(counts[m]);
                volume += members.clone().map(of_member).sum::<u128>();
                let demand: u64 = counts[members].iter().sum();
                (row.demand, copies) = (demand as f64, copies + demand);
            }
            let stage = &self.stages[index];
            let Some(parent) = stage.parent else {
                continue;
            };
            let divisor = problem.classes[stage.class].divisor;
            let least = |volume: u128, room: u64| {
                let by_items = copies.div_ceil(self.rules.max_items().unwrap_or(u64::MAX));
                volume.div_ceil(room.max(1).into()).max(by_items.into())
            };
            let least_blocks = stage.least_blocks.min(copies);
            let shelves = least(volume, self.rules.shelf_room(divisor)).max(least_blocks.into());
            self.rows[stage.count_row as usize].demand = shelves as f64;
            if parent != BINS {
                let load = volume + shelves * u128::from(divisor);
                let count_row = self.stages[parent].count_row as usize;
                self.rows[count_row].demand = least(load, self.rules.capacity()) as f64;
            }
        }
    }

    fn push_stage(&mut self, parent: Option<usize>, class: usize) -> usize {
        let count_row = self.push_row(Row::default(), 0.0);
        self.stages.push(Stage {
            parent,
            class,
            count_row,
            ..Stage::default()
        });
        self.stages.len() - 1
    }

    /// Gives `stage` a row for each run of nearly equal sizes in `class`.
    fn push_items(&mut self, problem: &Problem, class: &Class, stage: usize) {
        self.stages[stage].has_items = true;
        let Range { mut start, end } = class.item_types;
        while start < end {
            let largest = problem.item_types[start].size;
            let least =
                (largest - largest / self.grid.parts).min(largest - largest % self.grid.cell);
            let others = &problem.item_types[start..end];
            let members = start..start + others.partition_point(|other| other.size >= least);
            start = members.end;
            let row = Row {
                members,
                worth: self.worth(largest as f64 / self.grid.cell as f64, 1),
                ..Row::default()
            };
            let per_size = 1.0 + class.divisor as f64 / problem.shelf_room(class).max(1) as f64;
            let price = per_size * largest as f64 / self.rules.capacity() as f64;
            let row = self.push_row(row, self.first_price(price, 1));
            self.stages[stage].inputs.push(row);
        }
    }

    /// Sets the room of every stage and the extent of every item, for the rules and the direction.
    fn measure(&mut self, problem: &Problem) {
        for index in 0..self.stages.len() {
            let stage = &mut self.stages[index];
            let max_classes = self.rules.max_classes().filter(|_| index == BINS);
            stage.room = Extent {
                cells: (self.rules.capacity() / self.grid.cell / self.grid.ratio) as usize,
                items: self.rules.max_items().unwrap_or(0) as usize,
                blocks: max_classes.unwrap_or(0),
            };
            stage.worth = 1.0;
            if stage.has_items {
                self.measure_items(problem, index);
            }
            let stage = &self.stages[index];
            self.rows[stage.count_row as usize].worth = COUNT_WORTH * stage.worth;
        }
    }

    /// Narrows the room of a stage from that of a bin to what its items can use.
    fn measure_items(&mut self, problem: &Problem, index: usize) {
        let (cell, direction, stage) = (self.grid.cell, self.direction, &mut self.stages[index]);
        let divisor = problem.classes[stage.class].divisor;
        stage.divisor = direction.divide(divisor, cell) as usize;
        let mut room = (self.rules.shelf_room(divisor) / cell) as usize;
        if direction == Direction::Up && index != BINS {
            let cells = stage.room.cells * self.grid.ratio as usize;
            stage.divisor = stage.divisor.min(cells);
            room = room.min(cells - stage.divisor);
        }
        // The cells of all items, and the most items that fit: the smallest.
        let (mut all_cells, mut fitting) = (0usize, 0usize);
        for &row in stage.inputs.iter().rev() {
            let row = &mut self.rows[row as usize];
            let members = &problem.item_types[row.members.clone()];
            let cells = match direction {
                Direction::Down => members[members.len() - 1].size / cell,
                Direction::Up => members[0].size.div_ceil(cell).max(1),
            };
            let cells = (cells as usize).min(room);
            row.extent = Extent {
                cells,
                items: stage.room.items.min(1),
                blocks: 0,
            };
            let copies: u64 = members.iter().map(|member| member.count).sum();
            let copies = usize::try_from(copies).unwrap_or(usize::MAX);
            let room_left = room.saturating_sub(all_cells);
            let more = room_left.checked_div(cells).unwrap_or(copies);
            fitting = fitting.saturating_add(more.min(copies));
            all_cells = all_cells.saturating_add(cells.saturating_mul(copies));
        }
        stage.room.cells = room.min(if index == BINS { room } else { all_cells });
        stage.room.items = stage.room.items.min(fitting.max(1));
        if let Some(&row) = stage.inputs.last() {
            stage.smallest = self.rows[row as usize].extent.cells;
        }
        let narrowest = (stage.smallest + stage.divisor) / self.grid.ratio as usize;
        let full = room + stage.divisor;
        if let Some(portions) = stage.parent.filter(|&parent| parent != BINS) {
            self.stages[portions].smallest = narrowest;
        }
        self.stages[index].worth = self.worth(full as f64, 0);
    }
}

/// `rules` without an item limit that would make the tables too large.
fn affordable(rules: &Rules, grid: &Grid) -> Rules {
    let layers = rules.max_classes().map_or(1, |limit| limit as u64 + 1);
    let line = (rules.capacity() / grid.cell / grid.ratio + 1).saturating_mul(layers);
    let is_affordable = |&limit: &u64| limit < MOST_ENTRIES / line;
    rules.with_max_items(rules.max_items().filter(is_affordable))
}

/// Whether a class may need several shelves in one bin, under a class limit.
fn has_portions(problem: &Problem) -> bool {
    let (rules, divisor) = (&problem.rules, problem.smallest_divisor());
    let room_for_two = rules.capacity().saturating_sub(2 * divisor);
    rules.max_classes().is_some() && rules.shelf_size().is_some_and(|size| size < room_for_two)
}

/// What the largest capacity costs at the rate of the dearest bins that the volume needs; above 0.
fn typical_cost(problem: &Problem) -> f64 {
    let bin_types = problem.rules.bin_types();
    let capacities: Vec<u64> = bin_types.iter().map(|bin| bin.capacity).collect();
    let needed = cheapest_mix(&problem.rules, &capacities, total_load(problem)).bins;
    let rate = |index: usize| bin_types[index].cost as f64 / bin_types[index].capacity as f64;
    let used = (0..bin_types.len()).filter(|&index| needed[index] > 0);
    let rate = match used.map(rate).fold(0.0, f64::max) {
        0.0 => (0..bin_types.len()).map(rate).fold(0.0, f64::max),
        rate => rate,
    };
    (rate * problem.rules.capacity() as f64).max(1.0)
}
