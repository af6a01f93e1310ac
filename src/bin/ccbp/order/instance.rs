//! From an order to the library's instance, and from the library's errors back to the user's terms.

use ccbp::cli_support::normal_form;
use ccbp::{Error, Instance, Scale, ScaledBinType, ScaledBuilder, Size};
use itertools::Itertools;

use super::Order;
use crate::message::{Failure, Faults, Result, listed, quoted};

impl Order<'_> {
    /// The instance with its own capacity or bin types.
    pub fn instance(&self) -> Result<(Instance, Scale)> {
        if self.bin_types.is_empty() {
            let message = "no capacity is given; use --capacity or --bin-type, or --bins for a fixed number of bins";
            return self.with_capacity(self.capacity.ok_or_else(|| self.source.error(message))?);
        }
        let numbers = self.class_numbers();
        let bin_types = self.bin_types.iter().map(|stock| {
            let mut bin =
                ScaledBinType::new(stock.capacity).cost(stock.cost.unwrap_or(stock.capacity));
            if let Some(count) = stock.count {
                bin = bin.count(count);
            }
            if let Some(label) = &stock.class {
                bin = bin.class(numbers[self.known_position(label)]);
            }
            bin
        });
        self.build(Instance::scaled_with_bin_types(bin_types))
    }

    /// The instance for a fixed number of bins, in which only the items have to fit. A whole
    /// capacity leaves the scale as it is.
    pub fn without_capacity(&self) -> Result<(Instance, Scale)> {
        let up = |size: Size| size.ratio().numer().div_ceil(*size.ratio().denom());
        let sizes = self.rows.iter().filter(|row| row.count > 0);
        let size = sizes.map(|row| up(row.size)).max().unwrap_or(0);
        let divisors = self.class_divisors.values().copied().chain(self.divisor);
        let divisor = divisors.map(up).max().unwrap_or(0);
        self.with_capacity(size.saturating_add(divisor).max(1).into())
    }

    pub fn with_capacity(&self, capacity: Size) -> Result<(Instance, Scale)> {
        self.build(Instance::scaled_builder(capacity))
    }

    fn known_position(&self, label: &str) -> usize {
        self.positions[&*normal_form(label)] as usize
    }

    /// Adds the rules and the items to a builder that knows the bins.
    fn build(&self, builder: ScaledBuilder) -> Result<(Instance, Scale)> {
        let numbers = self.class_numbers();
        let mut builder = builder.kerf(self.kerf);
        if let Some(limit) = self.max_classes {
            builder = builder.max_classes(limit.try_into().unwrap_or(usize::MAX));
        }
        if let Some(limit) = self.max_items {
            builder = builder.max_items(limit);
        }
        if let Some(size) = self.shelf_size {
            builder = builder.shelves(size, self.divisor.unwrap_or(Size::ZERO));
        }
        for (label, &divisor) in &self.class_divisors {
            builder = builder.class_divisor(numbers[self.known_position(label)], divisor);
        }
        // The library names the first item that fits no bin. Leaving that out finds the next.
        let (mut faults, mut first) = (Faults::default(), 0);
        loop {
            let mut builder = builder.clone();
            for (item, row) in self.rows.iter().enumerate() {
                let count = if item < first { 0 } else { row.count };
                builder = builder.items(row.size, numbers[row.class as usize], count);
            }
            let error = match builder.build() {
                Ok(built) => return faults.finish().map(|()| built),
                Err(Error::Scaled { error, .. }) => *error,
                Err(error) => error,
            };
            let Some((item, message)) = self.misfit(&error) else {
                return Err(faults.end_with(self.explain(error)));
            };
            let fault = self.source.error_at(self.rows[item].place, message);
            if item < first {
                return Err(faults.end_with(fault));
            }
            faults.keep(Err(fault))?;
            first = item + 1;
        }
    }

    /// Says an error of the library that is no single item's with the user's words and lines.
    fn explain(&self, error: Error) -> Failure {
        match error {
            Error::KerfWithShelves if self.has_setups => {
                Failure::new("a kerf cannot be combined with a divisor")
            }
            Error::TooFine { finest, .. } => match self.rows.iter().find(|it| it.size == finest) {
                Some(row) => self.source.error_at(row.place, error),
                None => error.into(),
            },
            _ => error.into(),
        }
    }

    /// If the error is that an item fits no bin: that item, and why, with the user's sizes and names.
    fn misfit(&self, error: &Error) -> Option<(usize, String)> {
        let show = |size| self.notation.long(size);
        let (item, room) = match *error {
            Error::ItemExceedsShelf { item, .. } if !self.has_setups => {
                let size = self.shelf_size.unwrap_or(Size::ZERO);
                (item, format!("the shelf size {}", show(size)))
            }
            Error::ItemExceedsBin { item, .. } | Error::ItemExceedsShelf { item, .. } => {
                (item, self.room_for(item))
            }
            Error::NoBinTypeForClass { item, .. } => {
                let classes = self.bin_types.iter().filter_map(|it| it.class.as_deref());
                let (name, class) = (self.describe(item), quoted(self.label(item)));
                let others = listed(classes.unique().map(quoted));
                let message =
                    format!("{name} is of the class {class}, but there are bins only for {others}");
                return Some((item, message));
            }
            _ => return None,
        };
        let (name, size) = (self.describe(item), show(self.rows[item].size));
        let mut message = format!("{name} has size {size}, more than {room}");
        if self.is_unit_assumed {
            message += "; if the sizes are in another unit, name it with --unit";
        }
        Some((item, message))
    }

    /// The most that a bin has room for of an item's class.
    fn room_for(&self, item: usize) -> String {
        let (label, show) = (self.label(item), |size| self.notation.long(size));
        let is_own = |other: &str| self.known_label(other) == Some(label);
        let admitting = (self.bin_types.iter()).filter(|it| it.class.as_deref().is_none_or(is_own));
        let capacity = self.largest_capacity().unwrap_or(Size::ZERO);
        let room = match admitting.map(|stock| stock.capacity).max() {
            Some(largest) => format!("the {} of the largest bin for it", show(largest)),
            None => format!("the capacity {}", show(capacity)),
        };
        let own = self.class_divisors.iter().find(|(other, _)| is_own(other));
        let divisor = own.map(|(_, &divisor)| divisor).or(self.divisor);
        match divisor.filter(|&divisor| divisor > Size::ZERO) {
            Some(divisor) => format!("{room} less its divisor {}", show(divisor)),
            None => room,
        }
    }
}
