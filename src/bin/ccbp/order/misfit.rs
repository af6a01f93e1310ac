//! What fits no bin: saying why in the user's terms, or leaving it out.

use ccbp::cli_support::misfits;
use ccbp::{Error, Instance, Scale, ScaledBuilder, Size};
use itertools::Itertools;

use super::Order;
use crate::message::{Failure, Faults, Result, counted, listed, quoted};

impl Order<'_> {
    /// Moves the counts of the items that fit no bin to `oversize`. With an item of a whole class,
    /// all of that class go.
    pub fn skip_oversize(&mut self) -> Result<()> {
        let in_stock = self.bin_types.iter().filter(|stock| stock.count != Some(0));
        let bins = match self.largest_capacity() {
            None => Instance::scaled_builder(self.ample_capacity()),
            Some(_) if in_stock.clone().next().is_some() => self.typed_bins(in_stock),
            Some(_) => self.bins()?,
        };
        let (misfits, scale) = self.misfits(bins).map_err(|error| self.explain(error))?;
        let mut is_item_out = vec![false; self.rows.len()];
        let mut is_class_out = vec![false; self.labels.len()];
        for &(item, _) in &misfits {
            is_item_out[item] = true;
            is_class_out[self.rows[item].class as usize] = self.has_whole_classes;
        }
        for class in self.loose_positions() {
            is_class_out[class] = false;
        }
        let present = (self.rows.iter().enumerate()).filter(|(_, row)| row.count > 0);
        let out = (present.clone())
            .filter(|&(item, row)| is_item_out[item] || is_class_out[row.class as usize]);
        let oversize = Vec::from_iter(out.map(|(item, row)| (item, row.count)));
        if oversize.is_empty() {
            return Ok(());
        }
        // If nothing fits, the unit or the capacity is wrong, and an empty plan would hide that.
        if oversize.len() == present.count() {
            let last = "--skip-oversize would leave out every item, so there is nothing to pack";
            return Err(self.refuse(&misfits[..1], scale, last));
        }
        for &(item, _) in &oversize {
            self.rows[item].count = 0;
        }
        let pieces = oversize.iter().map(|it| it.1).fold(0, u64::saturating_add);
        let pieces = counted(pieces, "piece", "pieces");
        let rows = counted(oversize.len() as u64, "row", "rows");
        let (item, error) = &misfits[0];
        let line = self.source.locate(self.rows[*item].place);
        let cause = self.cause(*item, error, scale);
        (self.notes).push(format!(
            "--skip-oversize leaves out {rows} and {pieces}; on {line}, {cause}"
        ));
        self.oversize = oversize;
        Ok(())
    }

    /// The items that fit none of `bins`, each with the library's error, and the scale of those errors.
    fn misfits(
        &self,
        bins: ScaledBuilder,
    ) -> std::result::Result<(Vec<(usize, Error)>, Scale), Error> {
        let builder = self.complete(bins);
        // A shelf that only stands for setups is never the cause.
        misfits(match self.rows.iter().map(|row| row.size).max() {
            Some(size) if self.has_setups => {
                builder.shelves(size, self.divisor.unwrap_or(Size::ZERO))
            }
            _ => builder,
        })
    }

    /// The failure for an `error` of the instance in `bins`. It lists all that fits no bin, if any.
    pub(super) fn failure(&self, bins: ScaledBuilder, error: Error) -> Failure {
        match self.misfits(bins) {
            Ok((misfits, scale)) if !misfits.is_empty() => self.refuse(
                &misfits,
                scale,
                "--skip-oversize leaves out what fits no bin",
            ),
            _ => self.explain(error),
        }
    }

    /// The cause of each of `misfits` at its place, the first with `advice`.
    fn refuse(&self, misfits: &[(usize, Error)], scale: Scale, advice: &str) -> Failure {
        let (mut faults, mut advice) = (Faults::default(), format!("; {advice}"));
        let kept = misfits.iter().try_for_each(|(item, error)| {
            let message = self.cause(*item, error, scale) + &std::mem::take(&mut advice);
            faults.keep(Err(self.source.error_at(self.rows[*item].place, message)))
        });
        kept.and(faults.finish()).expect_err("there is a misfit")
    }

    /// Why `item`, or its whole class, fits no bin. The sizes in `error` are scaled.
    fn cause(&self, item: usize, error: &Error, scale: Scale) -> String {
        let show = |size| self.notation.long(scale.to_size(size));
        let room = |capacity, trim, divisor| {
            let room = match self.bin_types.is_empty() {
                true => format!("the capacity {}", show(capacity)),
                false => format!("the {} of the largest bin for it", show(capacity)),
            };
            let losses = [("the trim", trim), ("its divisor", divisor)].into_iter();
            let losses = losses.filter(|loss| loss.1 > 0);
            match listed(losses.map(|(what, size)| format!("{what} {}", show(size)))) {
                losses if losses.is_empty() => room,
                losses => format!("{room} less {losses}"),
            }
        };
        let (name, class) = (self.describe(item), quoted(self.label(item)));
        let size = self.notation.long(self.rows[item].size);
        let item_is = format!("{name} has size {size}");
        let class_is = format!("the class {class} must stay whole but has");
        let mut cause = match *error {
            Error::ItemExceedsShelf { shelf_size, .. } => {
                format!("{item_is}, more than the shelf size {}", show(shelf_size))
            }
            Error::ItemExceedsBin {
                capacity,
                trim,
                divisor,
                ..
            } => {
                format!("{item_is}, more than {}", room(capacity, trim, divisor))
            }
            Error::ClassExceedsBin {
                size,
                capacity,
                trim,
                divisor,
                ..
            } => {
                let size = u64::try_from(size).map_or("a huge amount".into(), show);
                let kerfs = if self.kerf > Size::ZERO {
                    " with its kerfs"
                } else {
                    ""
                };
                format!(
                    "{class_is} {size} in all{kerfs}, more than {}",
                    room(capacity, trim, divisor)
                )
            }
            Error::ClassExceedsItemLimit {
                items, max_items, ..
            } => {
                return format!("{class_is} {items} items, more than the limit of {max_items}");
            }
            Error::NoBinTypeForClass { .. } => {
                let classes = self.bin_types.iter().filter_map(|it| it.class.as_deref());
                let others =
                    classes.filter(|&other| self.known_label(other) != Some(self.label(item)));
                let others = listed(others.unique().map(quoted));
                return format!(
                    "{name} is of the class {class}, but there are bins only for {others}"
                );
            }
            _ => return error.to_string(),
        };
        if self.is_unit_assumed {
            cause += "; if the sizes are in another unit, name it with --unit";
        }
        cause
    }
}
