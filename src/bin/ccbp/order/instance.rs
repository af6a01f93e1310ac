//! From an order to the library's instance, and from the library's errors back to the user's terms.

use ccbp::cli_support::normal_form;
use ccbp::{Error, Instance, Scale, ScaledBinType, ScaledBuilder, Size};

use super::{Order, Stock};
use crate::message::{Failure, Result, quoted};

impl Order<'_> {
    /// The instance with its own capacity or bin types, and its trim.
    pub fn instance(&self) -> Result<(Instance, Scale)> {
        self.build(self.bins()?)
    }

    /// The instance for a fixed number of bins, in which only the items have to fit. A whole
    /// capacity leaves the scale as it is.
    pub fn without_capacity(&self) -> Result<(Instance, Scale)> {
        self.with_capacity(self.ample_capacity())
    }

    /// The instance in bins that hold `capacity`, with no trim.
    pub fn with_capacity(&self, capacity: Size) -> Result<(Instance, Scale)> {
        self.build(Instance::scaled_builder(capacity))
    }

    /// A whole capacity that every item and every whole class fits, unless no capacity would do.
    pub(super) fn ample_capacity(&self) -> Size {
        if self.has_whole_classes {
            return (Instance::MAX_SIZE / self.scale().unwrap_or(1))
                .max(1)
                .into();
        }
        let up = |size: Size| size.ratio().numer().div_ceil(*size.ratio().denom());
        let sizes = self.rows.iter().filter(|row| row.count > 0);
        let size = sizes.map(|row| up(row.size)).max().unwrap_or(0);
        let divisors = self.class_divisors.values().copied().chain(self.divisor);
        let divisor = divisors.map(up).max().unwrap_or(0);
        size.saturating_add(divisor).max(1).into()
    }

    /// A builder that knows the order's own bins.
    pub(super) fn bins(&self) -> Result<ScaledBuilder> {
        if !self.bin_types.is_empty() {
            return Ok(self.typed_bins(self.bin_types.iter()));
        }
        let message = "no capacity is given; use --capacity or --bin-type, or --bins for a fixed number of bins";
        let capacity = self.capacity.ok_or_else(|| self.source.error(message))?;
        Ok(Instance::scaled_builder(capacity).trim(self.trim))
    }

    pub(super) fn typed_bins<'s>(&self, stock: impl Iterator<Item = &'s Stock>) -> ScaledBuilder {
        let numbers = self.class_numbers();
        let bin_types = stock.map(|stock| {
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
        Instance::scaled_with_bin_types(bin_types).trim(self.trim)
    }

    fn known_position(&self, label: &str) -> usize {
        self.positions[&*normal_form(label)] as usize
    }

    /// The positions of the classes that need not stay whole, among them that of the rows with none.
    pub(super) fn loose_positions(&self) -> impl Iterator<Item = usize> {
        let labels = self.loose_classes.iter().map(String::as_str);
        (labels.chain(self.known_label(""))).map(|label| self.known_position(label))
    }

    fn build(&self, bins: ScaledBuilder) -> Result<(Instance, Scale)> {
        let built = self.complete(bins.clone()).build();
        built.map_err(|error| self.failure(bins, error))
    }

    /// Adds the rules and the items to a builder that knows the bins.
    pub(super) fn complete(&self, bins: ScaledBuilder) -> ScaledBuilder {
        let numbers = self.class_numbers();
        let mut builder = bins.kerf(self.kerf);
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
        if self.has_whole_classes {
            let loose = self.loose_positions().map(|position| numbers[position]);
            builder = loose.fold(builder.whole_classes(), ScaledBuilder::loose_class);
        }
        let rows = self.rows.iter();
        builder.items_from(rows.map(|row| (row.size, numbers[row.class as usize], row.count)))
    }

    /// The label of the class that the library calls `number`, in quotes.
    pub fn class_name(&self, number: u32) -> String {
        let position = self.class_numbers().iter().position(|&it| it == number);
        position.map_or(String::new(), |at| quoted(&self.labels[at]))
    }

    /// Says an error of the library that is no misfit with the user's words and lines.
    pub(super) fn explain(&self, error: Error) -> Failure {
        match error {
            Error::Scaled { error, .. } => self.explain(*error),
            Error::KerfWithShelves if self.has_setups => {
                Failure::new("a kerf cannot be combined with a divisor")
            }
            Error::WholeClassesWithShelves { class, .. } => Failure::new(format!(
                "whole classes can be combined with shelves only if each fits one shelf, but the class {} is more than the shelf size {}",
                self.class_name(class),
                self.notation.long(self.shelf_size.unwrap_or(Size::ZERO))
            )),
            Error::TooFine { finest, .. } => match self.rows.iter().find(|it| it.size == finest) {
                Some(row) => self.source.error_at(row.place, error),
                None => error.into(),
            },
            _ => error.into(),
        }
    }
}
