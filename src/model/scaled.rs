//! Instances whose sizes are decimals or fractions, scaled to whole numbers exactly.

use std::collections::BTreeMap;

use num_rational::Ratio;

use super::{Instance, IntoSize, Size};
use crate::Error;

/// What a [`ScaledBuilder`] multiplied every size by: the least number that makes them all whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scale(u64);

impl Scale {
    /// The multiplier. It is 1 if all sizes were whole.
    pub fn factor(self) -> u64 {
        self.0
    }

    /// Takes a size or load of the instance back to the caller's unit.
    #[inline]
    pub fn to_size(self, scaled: u64) -> Size {
        if self.0 == 1 {
            scaled.into()
        } else {
            Size(Ratio::new(scaled, self.0))
        }
    }
}

/// Collects an [`Instance`] from sizes that need not be whole. It has the methods of
/// [`InstanceBuilder`](crate::InstanceBuilder), and nothing is ever rounded.
///
/// ```
/// use ccbp::{Instance, Ratio};
///
/// let (instance, scale) = Instance::scaled_builder(2.5)
///     .item("0.75", 0)
///     .items(Ratio::new(1, 3), 1, 6)
///     .build()?;
/// assert_eq!((scale.factor(), instance.capacity()), (12, 30));
/// assert_eq!(scale.to_size(instance.items()[0].size()).to_string(), "0.75");
/// # Ok::<(), ccbp::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ScaledBuilder {
    capacity: Size,
    kerf: Size,
    max_classes: Option<usize>,
    shelves: Option<(Size, Size)>,
    class_divisors: BTreeMap<u32, Size>,
    items: Vec<(Size, u32, u64)>,
    /// The first value that was not a size.
    fault: Option<Box<Error>>,
}

impl ScaledBuilder {
    pub(super) fn new(capacity: impl IntoSize) -> Self {
        let mut builder = Self {
            capacity: Size::ZERO,
            kerf: Size::ZERO,
            max_classes: None,
            shelves: None,
            class_divisors: BTreeMap::new(),
            items: Vec::new(),
            fault: None,
        };
        builder.capacity = builder.read(capacity);
        builder
    }

    /// Allows at most `limit` classes in a bin.
    pub fn max_classes(mut self, limit: usize) -> Self {
        self.max_classes = Some(limit);
        self
    }

    /// Stands items on shelves. A shelf holds one class and at most `size`, and every shelf takes
    /// `divisor` from its bin.
    pub fn shelves(mut self, size: impl IntoSize, divisor: impl IntoSize) -> Self {
        self.shelves = Some((self.read(size), self.read(divisor)));
        self
    }

    /// Gives the shelves of `class` a divisor of their own.
    pub fn class_divisor(mut self, class: u32, divisor: impl IntoSize) -> Self {
        let divisor = self.read(divisor);
        self.class_divisors.insert(class, divisor);
        self
    }

    /// Loses `kerf` between neighbouring items, so an item as large as the bin still fits.
    pub fn kerf(mut self, kerf: impl IntoSize) -> Self {
        self.kerf = self.read(kerf);
        self
    }

    /// Adds an item with one copy.
    pub fn item(self, size: impl IntoSize, class: u32) -> Self {
        self.items(size, class, 1)
    }

    /// Adds an item with `count` copies.
    #[inline]
    pub fn items(mut self, size: impl IntoSize, class: u32, count: u64) -> Self {
        let size = self.read(size);
        self.items.push((size, class, count));
        self
    }

    /// Scales and validates the instance.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidSize`]; [`Error::TooFine`] if the scaled sizes would be too large; and the
    /// errors of [`InstanceBuilder::build`](crate::InstanceBuilder::build). Those that quote scaled
    /// sizes come inside [`Error::Scaled`].
    pub fn build(self) -> Result<(Instance, Scale), Error> {
        if let Some(fault) = self.fault {
            return Err(*fault);
        }
        let factor = self.factor().ok_or_else(|| self.too_fine())?;
        let scaled = |size: Size, limit: u64| {
            let (above, below) = size.0.into_raw();
            if factor == 1 {
                return Ok(above);
            }
            let product = above.checked_mul(factor / below);
            product
                .filter(|&product| product <= limit)
                .ok_or_else(|| self.too_fine())
        };
        let mut builder = Instance::builder(scaled(self.capacity, Instance::MAX_SIZE)?)
            .kerf(scaled(self.kerf, Instance::MAX_SIZE)?);
        if let Some(limit) = self.max_classes {
            builder = builder.max_classes(limit);
        }
        if let Some((size, divisor)) = self.shelves {
            builder = builder.shelves(scaled(size, u64::MAX)?, scaled(divisor, u64::MAX)?);
        }
        for (&class, &divisor) in &self.class_divisors {
            builder = builder.class_divisor(class, scaled(divisor, u64::MAX)?);
        }
        for &(size, class, count) in &self.items {
            builder = builder.items(scaled(size, u64::MAX)?, class, count);
        }
        match builder.build() {
            Ok(instance) => Ok((instance, Scale(factor))),
            Err(error @ (Error::ItemExceedsBin { .. } | Error::ItemExceedsShelf { .. }))
                if factor > 1 =>
            {
                Err(Error::Scaled {
                    factor,
                    error: Box::new(error),
                })
            }
            Err(error) => Err(error),
        }
    }

    #[inline]
    fn read(&mut self, value: impl IntoSize) -> Size {
        value.into_size().unwrap_or_else(|error| {
            self.fault.get_or_insert(Box::new(error));
            Size::ZERO
        })
    }

    fn sizes(&self) -> impl Iterator<Item = Size> {
        [self.capacity, self.kerf]
            .into_iter()
            .chain(self.shelves.into_iter().flat_map(<[Size; 2]>::from))
            .chain(self.class_divisors.values().copied())
            .chain(self.items.iter().map(|item| item.0))
    }

    /// The least common multiple of the denominators.
    fn factor(&self) -> Option<u64> {
        self.sizes()
            .try_fold(1u64, |factor, size| match *size.0.denom() {
                below if below == 1 || factor % below == 0 => Some(factor),
                below => factor.checked_mul(*Ratio::new(factor, below).denom()),
            })
    }

    fn too_fine(&self) -> Error {
        Error::TooFine {
            finest: self
                .sizes()
                .max_by_key(|size| *size.0.denom())
                .unwrap_or(Size::ZERO),
            largest: self.sizes().max().unwrap_or(Size::ZERO),
        }
    }
}
