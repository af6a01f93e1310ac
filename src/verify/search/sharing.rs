//! A look-up in the tables: the ways to share the room that is left between the open class, the
//! later stages and the waiting fluids.
//!
//! Each of them weighs more in more room, so a range of shares is bounded by its two ends, and is
//! halved only while that bound is too high.

use super::scale::Scale;
use super::tables::Lines;
use crate::verify::Rejection;
use crate::verify::work::Work;

/// A range of this many cells is quicker to scan than to halve.
const SCANNED_CELLS: usize = 16;

/// The fluid that a closed class can still take. It is poured last, densest first.
#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub stage: usize,
    pub amount: u64,
    /// As [`Scale::rate`].
    pub rate: u128,
}

/// How much of each fluid goes into `room`.
pub(super) fn pour(fluids: &[Waiting], mut room: u64) -> impl Iterator<Item = (&Waiting, u64)> {
    fluids.iter().map_while(move |fluid| {
        let amount = fluid.amount.min(room);
        room -= amount;
        (amount > 0).then_some((fluid, amount))
    })
}

pub(super) struct Sharing<'a> {
    pub lines: Lines<'a>,
    pub fluids: &'a [Waiting],
    pub work: &'a mut Work,
}

impl Sharing<'_> {
    /// Whether some way to share `room` weighs more than `allowance`.
    pub fn exceeds(&mut self, room: u64, allowance: i64) -> Result<bool, Rejection> {
        match self.lines.own.len() {
            0 => self.others_exceed(room, allowance),
            cells => self.exceeds_with_own(0, cells - 1, room, allowance),
        }
    }

    /// The same where the open class takes from `low` to `high` cells.
    fn exceeds_with_own(
        &mut self,
        low: usize,
        high: usize,
        room: u64,
        allowance: i64,
    ) -> Result<bool, Rejection> {
        let Lines {
            own,
            later,
            leaves,
            step,
        } = self.lines;
        let left = room - low as u64 * step;
        if !self.others_exceed(left.min(leaves), allowance - own[high])? {
            return Ok(false);
        }
        if own[low] == own[high] {
            return Ok(true);
        }
        if self.fluids.is_empty() && left <= leaves && high - low < SCANNED_CELLS {
            self.work.spend(high - low, 1)?;
            let later = later[..=(left / step) as usize].iter().rev();
            return Ok(own[low..=high]
                .iter()
                .zip(later)
                .any(|(own, later)| own + later > allowance));
        }
        let middle = low.midpoint(high);
        Ok(self.exceeds_with_own(middle + 1, high, room, allowance)?
            || self.exceeds_with_own(low, middle, room, allowance)?)
    }

    /// Whether the later stages and the fluids might weigh more than `allowance` in `room`.
    fn others_exceed(&mut self, room: u64, allowance: i64) -> Result<bool, Rejection> {
        self.work.spend(1, 8)?;
        let all = (room / self.lines.step) as usize;
        if self.fluids.is_empty() {
            return Ok(self.lines.later[all] > allowance);
        }
        let poured = self.poured(room)?;
        self.exceeds_with_later(0, all, poured, room, allowance)
    }

    /// The same where the later stages take from `low` to `high` cells. With `low` cells the fluids
    /// weigh `poured`.
    fn exceeds_with_later(
        &mut self,
        low: usize,
        high: usize,
        poured: i64,
        room: u64,
        allowance: i64,
    ) -> Result<bool, Rejection> {
        let Lines { later, step, .. } = self.lines;
        if later[high] + poured <= allowance {
            return Ok(false);
        }
        if later[low] + poured > allowance {
            return Ok(true);
        }
        let middle = low.midpoint(high);
        let less = self.poured(room - (middle + 1) as u64 * step)?;
        Ok(
            self.exceeds_with_later(middle + 1, high, less, room, allowance)?
                || self.exceeds_with_later(low, middle, poured, room, allowance)?,
        )
    }

    /// At least what the fluids weigh in `room`.
    fn poured(&mut self, room: u64) -> Result<i64, Rejection> {
        self.work.spend(self.fluids.len() + 2, 4)?;
        let weights =
            pour(self.fluids, room).map(|(fluid, amount)| fluid.rate * u128::from(amount));
        Ok(Scale::fluid(weights.sum()))
    }
}
