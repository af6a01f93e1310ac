//! For each stage, number of classes, number of items and room, a bound on what the stages from
//! there on add.
//!
//! On a grid that rounds nothing, a table errs only by leaving out penalties and cuts, granting a
//! bonus for one unit of its first demand, and letting rows straddle shelves.
//!
//! Inside a class whose shelves restrict it, a sheet covers only the rest of that class. A look-up
//! can then hold it to the room on the shelves that the bin has paid for.
//!
//! A class that is filled shelf by shelf also has a sheet for each number of further shelves together
//! with the later classes. No row straddles those shelves, but each may have all copies of a row.

use super::grid::{Grid, LINE_WORK, Sheet, join, raise};
use super::knapsack::Knapsack;
use super::partial::{Fluid, Partial, pour};
use super::scale::Scale;
use super::stage::{Pick, Stage};
use crate::verify::rejection::Checked;
use crate::verify::work::Work;

pub(super) struct Tables {
    grid: Grid,
    zeros: Sheet,
    /// By stage, then by the classes allowed less 1. The last serves any more classes too.
    sheets: Vec<Vec<Sheet>>,
    /// By the first stage of a class, then as `sheets`, then by its further shelves less 1.
    with_shelves: Vec<Vec<Vec<Sheet>>>,
}

impl Tables {
    /// Tables that tell up to `max_classes` classes apart, or ignore the class limit.
    pub fn new(
        knapsack: &Knapsack,
        grid: Grid,
        max_classes: Option<usize>,
        work: &mut Work,
    ) -> Checked<Self> {
        let lines = Self::sheets(knapsack, max_classes) * grid.layers;
        work.spend(lines * (grid.cells_of(knapsack.capacity) + LINE_WORK), 2)?;
        let mut tables = Self {
            grid,
            zeros: grid.zeros(knapsack.capacity),
            sheets: vec![Vec::new(); knapsack.stages.len() + 1],
            with_shelves: vec![Vec::new(); knapsack.stages.len()],
        };
        let allowed = max_classes.map_or(usize::MAX..=usize::MAX, |most| 1..=most);
        for (index, stage) in knapsack.stages.iter().enumerate().rev() {
            if stage.pick == Pick::Shelves {
                tables.fill_opening(knapsack, stage, allowed.clone(), work)?;
                continue;
            }
            for classes in allowed.clone().take(sheets_of(stage, max_classes)) {
                let mut sheet = match (stage.pick, stage.reach) {
                    (Pick::Fluid, Some(reach)) => grid.zeros(reach),
                    (Pick::Fluid, None) => tables.sheet(index + 1, classes - 1).clone(),
                    _ => tables.sheet(index + 1, classes).clone(),
                };
                grid.add_stage(&mut sheet, knapsack, stage, work)?;
                tables.sheets[index].push(sheet);
            }
        }
        Ok(tables)
    }

    /// The number of sheets that [`new`](Self::new) makes.
    pub fn sheets(knapsack: &Knapsack, max_classes: Option<usize>) -> usize {
        let sheets = (knapsack.stages.iter()).map(|stage| sheets_of(stage, max_classes));
        sheets.fold(1, usize::saturating_add)
    }

    /// Whether what `bin` can still take, and the `fluids`, might weigh more than `allowance`.
    pub fn exceed(
        &self,
        knapsack: &Knapsack,
        bin: &Partial,
        fluids: &[Fluid<'_>],
        allowance: i64,
        work: &mut Work,
    ) -> Checked<bool> {
        let items = bin.items.min(self.grid.layers as u64 - 1) as usize;
        let sheet = self.sheet(bin.stage, bin.classes);
        let open = (knapsack.stages.get(bin.stage)).filter(|stage| stage.pick != Pick::Shelves);
        let Some(stage) = open.filter(|stage| stage.reach.is_some()) else {
            return self.exceeds_with_fluids(&sheet[items], fluids, bin.room, allowance, work);
        };
        let later = match bin.later_shelves as usize {
            0 => self.sheet(stage.class.end, bin.classes - 1),
            shelves => {
                let by_classes = &self.with_shelves[stage.class.start];
                &by_classes[bin.classes.min(by_classes.len()) - 1][shelves - 1]
            }
        };
        let most = (self.grid.cells_of(bin.shelf_room.min(bin.room))).min(sheet[0].len() - 1);
        for taken in 0..=items {
            let mut rest_exceeds = |room: u64, allowance| {
                let (line, room) = (&later[items - taken], room.min(bin.unreserved));
                self.exceeds_with_fluids(line, fluids, room, allowance, work)
            };
            let line = &sheet[taken][..=most];
            if self.exceeds_in_part(line, bin.room, allowance, &mut rest_exceeds)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether `line` and the `fluids` can share `room` so as to weigh more than `allowance`.
    #[inline]
    fn exceeds_with_fluids(
        &self,
        line: &[i64],
        fluids: &[Fluid<'_>],
        room: u64,
        allowance: i64,
        work: &mut Work,
    ) -> Checked<bool> {
        work.spend(1, 8)?;
        let most = self.grid.cells_of(room);
        if fluids.is_empty() {
            return Ok(line[most] > allowance);
        }
        self.exceeds_in_part(&line[..=most], room, allowance, &mut |room, allowance| {
            work.spend(fluids.len() + 2, 4)?;
            let weights = pour(fluids, room).map(|(fluid, amount)| fluid.rate * u128::from(amount));
            Ok(Scale::fluid(weights.sum()) > allowance)
        })
    }

    /// Whether some cell of `line` leaves a room and an allowance with which `rest_exceeds`. Both
    /// weigh more in more room, so a range of cells is bounded by its two ends, and is halved only
    /// while that bound is too high.
    fn exceeds_in_part(
        &self,
        line: &[i64],
        room: u64,
        allowance: i64,
        rest_exceeds: &mut impl FnMut(u64, i64) -> Checked<bool>,
    ) -> Checked<bool> {
        let (least, most) = (line[0], line[line.len() - 1]);
        let is_open = rest_exceeds(room, allowance - most)?;
        if !is_open || least == most {
            return Ok(is_open);
        }
        let (lower, upper) = line.split_at(line.len() / 2);
        let left = room - lower.len() as u64 * self.grid.step;
        Ok(self.exceeds_in_part(upper, left, allowance, rest_exceeds)?
            || self.exceeds_in_part(lower, room, allowance, rest_exceeds)?)
    }

    /// The sheet of `stage` for a bin that may take so many classes, counting an open one.
    fn sheet(&self, stage: usize, classes: usize) -> &Sheet {
        match classes.min(self.sheets[stage].len()) {
            0 => &self.zeros,
            classes => &self.sheets[stage][classes - 1],
        }
    }

    /// The first stage of a class, at which a bin may pass the class by.
    fn fill_opening(
        &mut self,
        knapsack: &Knapsack,
        stage: &Stage,
        allowed: impl Iterator<Item = usize>,
        work: &mut Work,
    ) -> Checked {
        let (grid, start, end) = (self.grid, stage.class.start, stage.class.end);
        let bands = &knapsack.stages[start + 1].bands;
        let mut alone = Vec::new();
        if stage.reach.is_some() {
            for by_load in self.sheet(start + 1 + usize::from(!bands.is_empty()), 1) {
                alone.push(grid.class_alone(knapsack, stage, bands, by_load, work)?);
            }
        }
        for classes in allowed {
            let mut sheet = self.sheet(end, classes).clone();
            if stage.is_by_shelf {
                let mut with_shelves = Vec::new();
                for shelves in 1..=stage.most {
                    let fewer = with_shelves.last().unwrap_or(self.sheet(end, classes - 1));
                    let more = self.add_shelf(knapsack, start, fewer, work)?;
                    self.add_divisors(&mut sheet, knapsack, stage, shelves, &more);
                    with_shelves.push(more);
                }
                self.with_shelves[start].push(with_shelves);
                // Letting rows straddle shelves gives another bound, which may be lower.
                let mut straddling = self.sheet(end, classes).clone();
                join(&mut straddling, &alone, self.sheet(end, classes - 1), work)?;
                let bounds = sheet.iter_mut().flatten().zip(straddling.iter().flatten());
                bounds.for_each(|(bound, &other)| *bound = other.min(*bound));
            } else if stage.reach.is_some() {
                join(&mut sheet, &alone, self.sheet(end, classes - 1), work)?;
            } else {
                let contents = self.sheet(start + 1, classes);
                self.add_divisors(&mut sheet, knapsack, stage, 1, contents);
            }
            self.sheets[start].push(sheet);
        }
        Ok(())
    }

    /// `sheet` with the contents of one more shelf of the class that opens at the stage `start`.
    fn add_shelf(
        &self,
        knapsack: &Knapsack,
        start: usize,
        sheet: &Sheet,
        work: &mut Work,
    ) -> Checked<Sheet> {
        let (mut shelf, mut more) = (self.sheet(start + 1, 1).clone(), self.zeros.clone());
        for line in &mut shelf {
            line.truncate(self.grid.cells_of(knapsack.shelf_size) + 1);
            line.resize(more[0].len(), line[line.len() - 1]);
        }
        join(&mut more, &shelf, sheet, work)?;
        // Copies that are counted on every shelf must not add up to an overflow.
        (more.iter_mut().flatten()).for_each(|bound| *bound = Scale::MOST.min(*bound));
        Ok(more)
    }

    /// Raises `sheet` to `contents` on so many `shelves` of the class that `stage` opens.
    fn add_divisors(
        &self,
        sheet: &mut Sheet,
        knapsack: &Knapsack,
        stage: &Stage,
        shelves: u64,
        contents: &Sheet,
    ) {
        let gain = (knapsack.scale).above(stage.weigh(shelves).saturating_add(stage.bonus));
        let cells = self.grid.cells_of(stage.size * shelves);
        for (line, source) in sheet.iter_mut().zip(contents) {
            raise(&mut line[cells..], source, gain);
        }
    }
}

fn sheets_of(stage: &Stage, max_classes: Option<usize>) -> usize {
    let classes = max_classes.unwrap_or(1);
    match stage.pick {
        Pick::Shelves if stage.is_by_shelf => classes * (1 + stage.most as usize),
        Pick::Band | Pick::Copies | Pick::Fluid if stage.reach.is_some() => 1,
        _ => classes,
    }
}
