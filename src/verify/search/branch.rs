//! The depth-first search for a bin that weighs more than the limit, on true sizes and weights.
//!
//! The bounds only decide where not to look. The stack holds one frame for each stage at which the
//! bin takes something, and numbers are tried in ranges that widen while the bounds discard them.

use itertools::Itertools;

use super::completion::Completion;
use super::fractional::Fractional;
use super::knapsack::Knapsack;
use super::partial::{Fluid, Partial, pour};
use super::relaxation::Relaxation;
use super::shelves;
use super::stage::{Pick, Stage};
use super::tally::Tally;
use crate::verify::rejection::{Checked, reject};
use crate::verify::work::Work;

/// The work between two chances to sharpen the bounds: about that of the smallest tables.
const TURN: u64 = 1_000;

/// A bin, and the numbers `low..=high` that are left to try at its stage. The next `stride` of them
/// are tried together.
#[derive(Clone, Copy)]
struct Frame {
    bin: Partial,
    low: u64,
    high: u64,
    stride: u64,
}

/// What the search does next.
#[derive(Clone, Copy)]
enum Next {
    Arrive(Partial),
    Try(Frame),
    Back,
}

/// A search that can be put aside and taken up again.
pub(super) struct Branching<'a, 'k> {
    relaxation: &'a Relaxation,
    knapsack: &'k Knapsack,
    completion: &'a mut Completion<'k>,
    capacity: u64,
    limit: i128,
    next: Next,
    /// Each frame with the number that the bin has taken there.
    stack: Vec<(Frame, u64)>,
    tally: Tally<'k>,
    /// Densest first.
    fluids: Vec<Fluid<'k>>,
    /// The work of its turns so far.
    spent: u64,
}

impl<'a, 'k> Branching<'a, 'k> {
    /// A search among the bins of this `capacity`. The `limit` is not negative.
    pub fn new(
        relaxation: &'a Relaxation,
        completion: &'a mut Completion<'k>,
        capacity: u64,
        limit: i128,
    ) -> Self {
        let knapsack = completion.knapsack;
        completion.prices = None;
        let empty = Partial {
            room: capacity,
            items: knapsack.max_items.unwrap_or(u64::MAX),
            classes: knapsack.max_classes.unwrap_or(usize::MAX),
            ..Partial::default()
        };
        Self {
            relaxation,
            knapsack,
            completion,
            capacity,
            limit,
            next: Next::Arrive(empty),
            stack: Vec::new(),
            tally: Tally::new(knapsack),
            fluids: Vec::new(),
            spent: 0,
        }
    }

    /// Searches for a while. Returns whether it has shown that no bin exceeds the limit.
    pub fn take_turn(&mut self, work: &mut Work) -> Checked<bool> {
        let (start, knapsack) = (work.spent(), self.knapsack);
        if self.spent == 0 {
            // This pays for the tally.
            let entries = knapsack.stages.len() + knapsack.conditions.len() + knapsack.cuts.len();
            work.spend(entries, 1)?;
        }
        // Prices are found once the bin has cost as much as they do.
        if self.completion.prices.is_none() && self.spent >= Fractional::work(knapsack) {
            self.completion.prices =
                Some(Fractional::new(knapsack, self.capacity, self.limit, work)?);
        } else {
            self.completion.refine(work)?;
        }
        let sharpened = work.spent();
        while work.spent() - sharpened < TURN {
            self.next = match self.next {
                Next::Arrive(bin) => self.arrive(bin, work)?,
                Next::Try(frame) => self.try_range(frame, work)?,
                Next::Back => match self.back() {
                    Some(frame) => Next::Try(frame),
                    None => return Ok(true),
                },
            };
        }
        self.completion.searched += work.spent() - sharpened;
        self.spent += work.spent() - start;
        Ok(false)
    }

    /// Finds what there is to try at a new stage.
    fn arrive(&mut self, mut bin: Partial, work: &mut Work) -> Checked<Next> {
        let stages = &self.knapsack.stages;
        if bin.classes == 0 {
            bin.stage = stages.len();
        }
        let room = bin.room.min(bin.shelf_room);
        let is_misfit = |row: &Stage| row.size > room || bin.items == 0;
        while let Some(row) = stages.get(bin.stage)
            && row.pick == Pick::Copies
            && is_misfit(row)
        {
            bin.stage += stages[bin.stage..row.run_end].partition_point(is_misfit);
        }
        let limit = self.limit_with_bonuses(&bin, work)?;
        if !self.completion.is_open_by_prices(&bin, &self.fluids, limit)
            || !(self.completion).is_open_by_tables(&bin, &self.fluids, limit, work)?
        {
            return Ok(Next::Back);
        }
        let Some(stage) = stages.get(bin.stage) else {
            return self.weigh(&bin, work);
        };
        let fitting = |room: u64, most: u64| most.min(room.checked_div(stage.size).unwrap_or(most));
        let high = match stage.pick {
            Pick::Shelves => {
                let most = self.relaxation.most_shelves(stage.origin, self.capacity);
                fitting(bin.room, most.min(stage.most))
            }
            Pick::Band => stage.bands.partition_point(|band| band.least <= room) as u64,
            Pick::Copies => fitting(room, bin.items.min(stage.most - self.tally.held(bin.stage))),
            // The bin weighs no less without the empty shelf, and the search reaches that one too.
            Pick::Fluid if stage.most == 0 && !stage.is_rewarded && self.last_rows().is_empty() => {
                return Ok(Next::Back);
            }
            Pick::Fluid => room.min(stage.most),
        };
        let (low, stride) = match stage.pick {
            Pick::Band => (1, 1),
            Pick::Fluid => (high, 1),
            _ if self.knapsack.is_harmless(stage) => (high.max(1), 1),
            _ => (1, high),
        };
        Ok(Next::Try(Frame {
            bin,
            low,
            high,
            stride,
        }))
    }

    /// Discards the next range of `frame`, halves it, or takes its one number.
    fn try_range(&mut self, mut frame: Frame, work: &mut Work) -> Checked<Next> {
        let (bin, low) = (frame.bin, frame.low);
        let stage = &self.knapsack.stages[bin.stage];
        if low > frame.high {
            let stage = match stage.pick {
                Pick::Shelves => stage.class.end,
                Pick::Copies => bin.stage + 1,
                Pick::Band | Pick::Fluid => return Ok(Next::Back),
            };
            return Ok(Next::Arrive(Partial { stage, ..bin }));
        }
        let high = frame.high.min(low + frame.stride - 1);
        let is_open = matches!(stage.pick, Pick::Band | Pick::Fluid)
            || self.is_open(&bin, low, high, work)?;
        if !is_open {
            (frame.low, frame.stride) = (high + 1, 2 * (high - low + 1));
        } else if low < high {
            frame.stride = (high - low).div_ceil(2);
        } else {
            (frame.low, frame.stride) = (low + 1, 1);
            work.spend(stage.conditions.len() + stage.cuts.len() + 5, 6)?;
            return Ok(Next::Arrive(self.take(frame, low)));
        }
        Ok(Next::Try(frame))
    }

    /// The limit less every bonus that is under way, since the bounds do not know of those.
    fn limit_with_bonuses(&self, bin: &Partial, work: &mut Work) -> Checked<i128> {
        work.spend(self.tally.under_way() + self.fluids.len() + 5, 3)?;
        Ok(self.limit - self.tally.pending_bonus(bin.first_stage(self.knapsack)))
    }

    /// Whether taking from `low` to `high` shelves or copies might end in too heavy a bin.
    fn is_open(&self, bin: &Partial, low: u64, high: u64, work: &mut Work) -> Checked<bool> {
        let limit = self.limit_with_bonuses(bin, work)? - self.knapsack.stages[bin.stage].bonus;
        let mut best = bin.after(self.knapsack, low);
        let most = bin.after(self.knapsack, high);
        let by_prices = |bin| self.completion.is_open_by_prices(bin, &self.fluids, limit);
        if !(by_prices(&best) || low < high && by_prices(&most)) {
            return Ok(false);
        }
        // No number in the range leaves more of anything than the better of its two ends.
        best.weight = best.weight.max(most.weight);
        best.shelf_room = best.shelf_room.max(most.shelf_room);
        best.later_shelves = most.later_shelves;
        (self.completion).is_open_by_tables(&best, &self.fluids, limit, work)
    }

    /// Stacks `frame`, and returns its bin with `units` more.
    fn take(&mut self, frame: Frame, units: u64) -> Partial {
        let stage = &self.knapsack.stages[frame.bin.stage];
        let mut bin = frame.bin.after(self.knapsack, units);
        if stage.pick != Pick::Fluid {
            bin.weight = (bin.weight).saturating_add(self.tally.take(frame.bin.stage, units));
        } else if bin.later_shelves > 0
            && let Some((first, _)) = self.last_rows().first()
        {
            // Shelves can be ordered by their first rows, with the empty ones last.
            (bin.stage, bin.shelf_room) = (first.bin.stage, self.knapsack.shelf_size);
            bin.later_shelves -= 1;
        } else {
            (bin.classes, bin.later_shelves) = (bin.classes - 1, 0);
            bin.room = bin.room.min(bin.unreserved);
            if units > 0 {
                let place = (self.fluids).partition_point(|other| other.0.is_denser(stage));
                self.fluids.insert(place, (stage, units));
            }
        }
        self.stack.push((frame, units));
        bin
    }

    /// Undoes the last thing taken.
    fn back(&mut self) -> Option<Frame> {
        let (frame, units) = self.stack.pop()?;
        let stage = &self.knapsack.stages[frame.bin.stage];
        match stage.pick {
            Pick::Fluid => self.fluids.retain(|fluid| fluid.0.origin != stage.origin),
            _ => self.tally.put_back(frame.bin.stage, units),
        }
        Some(frame)
    }

    /// The top of the stack, as far as it has nothing but copies of rows.
    fn last_rows(&self) -> &[(Frame, u64)] {
        let latest_first = self.taken().rev();
        let rows = latest_first.take_while(|(stage, _)| stage.pick == Pick::Copies);
        &self.stack[self.stack.len() - rows.count()..]
    }

    /// What the bin has taken, in order.
    fn taken(&self) -> impl DoubleEndedIterator<Item = (&'k Stage, u64)> {
        (self.stack.iter()).map(|(frame, units)| (&self.knapsack.stages[frame.bin.stage], *units))
    }

    /// Weighs a finished bin exactly. It refutes the leaf if it is too heavy and fits its shelves.
    fn weigh(&mut self, bin: &Partial, work: &mut Work) -> Checked<Next> {
        let fluids = pour(&self.fluids, bin.room).map(|(fluid, amount)| fluid.weigh_fluid(amount));
        let (weight, limit) = (bin.weight + fluids.sum::<i128>(), self.limit);
        if weight <= limit {
            return Ok(Next::Back);
        }
        let Some(closing) = self.first_misfit(work)? else {
            let contents = self.describe();
            reject!("a bin weighs {weight}, more than the limit of {limit}: {contents}");
        };
        // No choice after that class can mend it.
        while self.stack.len() > closing + 1 {
            self.back();
        }
        Ok(Next::Back)
    }

    /// The position in the stack that closes the first class whose rows do not fit its shelves.
    fn first_misfit(&self, work: &mut Work) -> Checked<Option<usize>> {
        work.spend(self.stack.len() + 10, 5)?;
        let (mut count, mut rows, size) = (0, Vec::new(), self.knapsack.shelf_size);
        for (position, (stage, units)) in self.taken().enumerate() {
            match stage.pick {
                _ if stage.is_by_shelf => {}
                Pick::Shelves => count = units,
                Pick::Band => {}
                Pick::Copies => rows.push((stage.size, units)),
                Pick::Fluid if shelves::fit(&mut rows, count, size, work)? => rows.clear(),
                Pick::Fluid => return Ok(Some(position)),
            }
        }
        Ok(None)
    }

    /// The bin on the stack, for a message.
    fn describe(&self) -> String {
        const SHOWN: usize = 20;
        let mut parts = self.taken().filter_map(|(stage, units)| match stage.pick {
            Pick::Shelves => Some(format!(
                "{units} × shelf of the class at position {}",
                stage.origin
            )),
            Pick::Band => Some(format!(
                "a reserve of {}",
                stage.bands[units as usize - 1].least
            )),
            Pick::Copies => Some(format!("{units} × row {}", stage.origin)),
            Pick::Fluid => (units > 0).then(|| "fluid".to_owned()),
        });
        let shown = parts.by_ref().take(SHOWN).join(", ");
        shown + parts.next().map_or("", |_| " and more")
    }
}
