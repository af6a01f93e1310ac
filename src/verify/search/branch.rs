//! The depth-first search for a bin that weighs more than the limit, on true sizes and weights.
//!
//! The bounds only decide where not to look. The stack holds one frame for each stage at which the
//! bin takes something, and numbers are tried in ranges that widen while the bounds discard them.

use super::completion::Completion;
use super::frame::{self, Frame, Untried};
use super::knapsack::Knapsack;
use super::relaxation::Relaxation;
use super::rest::{Rest, Waiting, pour};
use super::stage::{Pick, Stage};
use super::tally::Tally;
use crate::verify::rejection::{Rejection, reject};
use crate::verify::work::Work;

enum Step {
    Take(u64),
    /// Every stage is past, and the bin may be too heavy.
    Weigh,
    Back,
}

/// A search that can be put aside and taken up again.
pub(super) struct Branching<'a> {
    relaxation: &'a Relaxation,
    knapsack: &'a Knapsack,
    completion: Completion<'a>,
    /// Of this bin, as the relaxation measures it.
    capacity: u64,
    limit: i128,
    /// `None` once the search is over.
    current: Option<Frame>,
    /// The frames below the current one.
    stack: Vec<Frame>,
    tally: Tally<'a>,
    /// Densest first.
    fluids: Vec<Waiting>,
    /// The work spent when the search was put aside.
    paused_at: u64,
}

impl<'a> Branching<'a> {
    pub fn new(relaxation: &'a Relaxation, knapsack: &'a Knapsack, most_entries: usize) -> Self {
        Self {
            relaxation,
            knapsack,
            completion: Completion::new(knapsack, most_entries),
            capacity: 0,
            limit: 0,
            current: None,
            stack: Vec::new(),
            tally: Tally::new(knapsack),
            fluids: Vec::new(),
            paused_at: 0,
        }
    }

    /// Starts on the bins of this `capacity`. The `limit` is not negative. Tables are kept.
    pub fn start(&mut self, capacity: u64, limit: i128) {
        while self.back().is_some() {}
        (self.capacity, self.limit) = (capacity, limit);
        let room = capacity / self.knapsack.unit;
        self.completion.aim_at(room, limit, self.paused_at);
        self.current = Some(Frame {
            room,
            items: self.knapsack.max_items.unwrap_or(0),
            classes: self.knapsack.max_classes,
            ..Frame::default()
        });
    }

    /// Searches for about `turn` work. Returns whether it has shown that no bin exceeds the limit.
    pub fn resume(&mut self, turn: u64, work: &mut Work) -> Result<bool, Rejection> {
        self.completion.postpone(work.spent() - self.paused_at);
        let end = work.spent().saturating_add(turn);
        while let Some(mut frame) = self.current.filter(|_| work.spent() < end) {
            self.current = match self.advance(&mut frame, work)? {
                Step::Take(units) => Some(self.take(frame, units, work)?),
                Step::Weigh => self.weigh(&frame, work)?,
                Step::Back => self.back(),
            };
        }
        self.paused_at = work.spent();
        Ok(self.current.is_none())
    }

    /// Moves `frame` on to the next thing worth taking.
    fn advance(&mut self, frame: &mut Frame, work: &mut Work) -> Result<Step, Rejection> {
        loop {
            self.completion.keep_up(work)?;
            let Some(untried) = frame.untried else {
                match self.arrive(frame, work)? {
                    Some(step) => return Ok(step),
                    None => continue,
                }
            };
            let stage = &self.knapsack.stages[frame.stage];
            let low = untried.low;
            match stage.pick {
                Pick::Fluid => return Ok(Step::Back),
                Pick::Band => {
                    frame.untried = Some(Untried {
                        low: low + 1,
                        ..untried
                    });
                    let band = stage.bands.get(low as usize - 1);
                    let fits =
                        band.is_some_and(|band| band.least <= frame.room.min(frame.shelf_room));
                    return Ok(if fits { Step::Take(low) } else { Step::Back });
                }
                Pick::Shelves if low > untried.high => {
                    (frame.stage, frame.untried) = (stage.class_end, None)
                }
                _ if low > untried.high => (frame.stage, frame.untried) = (frame.stage + 1, None),
                _ => {
                    let high = untried.high.min(low + untried.stride - 1);
                    let open = self.is_open(frame, stage, low, high, work)?;
                    let (next, stride) = match open {
                        false => (high + 1, 2 * (high - low + 1)),
                        true if low < high => (low, (high - low).div_ceil(2)),
                        true => (low + 1, 1),
                    };
                    frame.untried = Some(Untried {
                        low: next,
                        stride,
                        ..untried
                    });
                    if open && low == high {
                        return Ok(Step::Take(low));
                    }
                }
            }
        }
    }

    /// Finds what there is to try at a new stage. Returns the next step, if that is plain.
    fn arrive(&self, frame: &mut Frame, work: &mut Work) -> Result<Option<Step>, Rejection> {
        self.skip_misfits(frame);
        let (rest, slack) = (frame.rest(&self.fluids), self.slack(frame, work)?);
        if !(self.completion.open_by_price(rest, slack)
            && self.completion.open_by_tables(rest, slack, work)?)
        {
            return Ok(Some(Step::Back));
        }
        let Some(stage) = self.knapsack.stages.get(frame.stage) else {
            return Ok(Some(Step::Weigh));
        };
        let untried = *frame.untried.insert(self.choices(frame, stage));
        Ok(match stage.pick {
            Pick::Fluid if frame::is_needless(self.knapsack, &self.stack, frame, work)? => {
                Some(Step::Back)
            }
            Pick::Fluid => Some(Step::Take(untried.high)),
            _ => None,
        })
    }

    /// Steps over the rows that are too large or out of order, and over the rows or classes that a
    /// limit excludes.
    fn skip_misfits(&self, frame: &mut Frame) {
        let stages = &self.knapsack.stages;
        if frame.classes == 0 {
            frame.stage = stages.len();
        }
        if let Some(tie) = frame.tie {
            frame.stage = frame.stage.max(self.stack[tie].stage);
        }
        let (room, is_full) = (frame.room.min(frame.shelf_room), frame.items == 0);
        let is_misfit = |stage: &Stage| stage.size > room || stage.is_counted && is_full;
        while let Some(stage) = stages.get(frame.stage)
            && let Pick::Copies { run_end } = stage.pick
            && is_misfit(stage)
        {
            frame.stage += stages[frame.stage..run_end].partition_point(is_misfit);
        }
    }

    /// The numbers above 0 that `frame` can take at `stage`. Of a fluid it takes the highest, even 0.
    fn choices(&self, frame: &Frame, stage: &Stage) -> Untried {
        let (room, most) = match stage.pick {
            Pick::Shelves => (
                frame.room,
                self.relaxation.most_shelves(stage.origin, self.capacity),
            ),
            _ if stage.is_counted => (frame.room.min(frame.shelf_room), frame.items),
            _ => (frame.room.min(frame.shelf_room), u64::MAX),
        };
        let tie = frame
            .tie
            .map(|tie| &self.stack[tie])
            .filter(|tie| tie.stage == frame.stage);
        let most = most
            .min(stage.most - self.tally.held(frame.stage))
            .min(tie.map_or(u64::MAX, |tie| tie.taken));
        let high = if stage.size * most <= room {
            most
        } else {
            room / stage.size
        };
        Untried {
            low: if stage.is_harmless() { high.max(1) } else { 1 },
            high,
            stride: high,
        }
    }

    /// What the rest of the bin may weigh, if it earns every bonus that is under way.
    fn slack(&self, frame: &Frame, work: &mut Work) -> Result<i128, Rejection> {
        work.spend(self.tally.under_way() + self.fluids.len() + 5, 3)?;
        let first = frame.rest(&[]).first_stage(self.knapsack);
        Ok((self.limit).saturating_sub(frame.weight + self.tally.pending_bonus(first)))
    }

    /// Whether taking from `low` to `high` units at `stage` might end in too heavy a bin.
    fn is_open(
        &self,
        frame: &Frame,
        stage: &Stage,
        low: u64,
        high: u64,
        work: &mut Work,
    ) -> Result<bool, Rejection> {
        let slack = self
            .slack(frame, work)?
            .saturating_sub(stage.bonus_within(high));
        let after = |units: u64| {
            let rest = Rest {
                stage: frame.stage + 1,
                room: frame.room - stage.size * units,
                items: frame.items - if stage.is_counted { units } else { 0 },
                ..frame.rest(&self.fluids)
            };
            if stage.pick != Pick::Shelves {
                let shelf_room = frame.shelf_room - stage.size * units;
                return Rest { shelf_room, ..rest };
            }
            let (shelf_room, later_shelves) = self.knapsack.opened(stage, high);
            Rest {
                shelf_room,
                later_shelves,
                leaves: frame.room,
                ..rest
            }
        };
        let slack_after = |units: u64| slack.saturating_sub(stage.weigh(units));
        let by_price = |units: u64| {
            self.completion
                .open_by_price(after(units), slack_after(units))
        };
        if !(by_price(low) || low < high && by_price(high)) {
            return Ok(false);
        }
        let heaviest = if stage.weight < 0 { low } else { high };
        self.completion
            .open_by_tables(after(low), slack_after(heaviest), work)
    }

    /// Stacks `frame`, and returns the bin that has taken `units` more.
    fn take(&mut self, frame: Frame, units: u64, work: &mut Work) -> Result<Frame, Rejection> {
        let stage = &self.knapsack.stages[frame.stage];
        work.spend(stage.conditions.len() + stage.cuts.len() + 5, 6)?;
        let is_alike =
            |&tie: &usize| (self.stack[tie].stage, self.stack[tie].taken) == (frame.stage, units);
        let mut next = Frame {
            stage: frame.stage + 1,
            tie: frame.tie.filter(is_alike).map(|tie| tie + 1),
            untried: None,
            ..frame
        };
        match stage.pick {
            Pick::Fluid => self.end_shelf(&mut next, units),
            Pick::Band => {
                let band = stage.bands[units as usize - 1];
                (next.shelf_room, next.leaves) =
                    (frame.shelf_room.min(band.most), frame.room - band.least);
                next.weight = frame.weight.saturating_add(band.weight);
            }
            Pick::Shelves | Pick::Copies { .. } => {
                next.room -= stage.size * units;
                next.items -= if stage.is_counted { units } else { 0 };
                if stage.pick == Pick::Shelves {
                    (next.shelf_room, next.later_shelves) = self.knapsack.opened(stage, units);
                    next.leaves = next.room;
                } else {
                    next.shelf_room -= stage.size * units;
                }
                let change =
                    (stage.weigh(units)).saturating_add(self.tally.take(frame.stage, units));
                next.weight = frame.weight.saturating_add(change);
            }
        }
        self.stack.push(Frame {
            taken: units,
            ..frame
        });
        Ok(next)
    }

    /// Takes `next`, which has just passed the last stage of a class, on to the class's next shelf.
    /// If there is none, or only empty ones follow, closes the class with so much `fluid`.
    fn end_shelf(&mut self, next: &mut Frame, fluid: u64) {
        let (stages, index) = (&self.knapsack.stages, next.stage - 1);
        let stage = &stages[index];
        if next.later_shelves > 0 {
            let first_row = frame::last_rows(&self.stack, stages);
            if first_row < self.stack.len() {
                (next.stage, next.tie) = (stage.class_start + 1, Some(first_row));
                (next.shelf_room, next.later_shelves) =
                    (self.knapsack.shelf_size, next.later_shelves - 1);
                return;
            }
        }
        (next.classes, next.later_shelves, next.tie) = (next.classes - 1, 0, None);
        next.room = next.room.min(next.leaves);
        if fluid > 0 {
            let place = self
                .fluids
                .partition_point(|other| stages[other.stage].is_denser(stage));
            let waiting = Waiting {
                stage: index,
                amount: fluid,
                rate: stage.rate,
            };
            self.fluids.insert(place, waiting);
        }
    }

    /// Undoes the last thing taken.
    fn back(&mut self) -> Option<Frame> {
        let frame = self.stack.pop()?;
        match self.knapsack.stages[frame.stage].pick {
            Pick::Fluid => self.fluids.retain(|fluid| fluid.stage != frame.stage),
            Pick::Band => {}
            _ => self.tally.put_back(frame.stage, frame.taken),
        }
        Some(frame)
    }

    /// Weighs a finished bin exactly. Unless it refutes the leaf, returns where to go on.
    fn weigh(&mut self, frame: &Frame, work: &mut Work) -> Result<Option<Frame>, Rejection> {
        let fluid: i128 = pour(&self.fluids, frame.room)
            .map(|(fluid, amount)| self.knapsack.stages[fluid.stage].weigh_fluid(amount))
            .sum();
        let weight = frame.weight + fluid;
        if weight <= self.limit {
            return Ok(self.back());
        }
        let Some(closing) = frame::first_misfit(self.knapsack, &self.stack, work)? else {
            let (bin, limit) = (frame::describe(self.knapsack, &self.stack), self.limit);
            reject!("a bin weighs {weight}, more than the limit of {limit}: {bin}");
        };
        // No choice after that class can mend it.
        while self.stack.len() > closing + 1 {
            self.back();
        }
        Ok(self.back())
    }
}
