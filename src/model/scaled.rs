//! Instances whose sizes are decimals or fractions, scaled to whole numbers exactly.

use std::iter::repeat;

use num_integer::Integer;
use num_rational::Ratio;

use super::bin_type::{BinType, ScaledBinType};
use super::builder::{InstanceBuilder, setters};
use super::convert::IntoSize;
use super::instance::{Instance, Item};
use super::size::Size;
use crate::error::Error;

/// What a [`ScaledBuilder`] multiplied every size by: the least number that makes them all whole.
/// Costs have a multiplier of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scale {
    sizes: u64,
    costs: u64,
}

impl Scale {
    /// The multiplier. It is 1 if all sizes were whole.
    pub fn factor(self) -> u64 {
        self.sizes
    }

    /// Takes a size or load of the instance back to the caller's unit.
    #[inline]
    pub fn to_size(self, scaled: u64) -> Size {
        divide(scaled, self.sizes)
    }

    /// The multiplier of costs. It is 1 if all costs were whole.
    pub fn cost_factor(self) -> u64 {
        self.costs
    }

    /// Takes a cost of the instance, or a bound on it, back to the caller's unit.
    pub fn to_cost(self, scaled: u64) -> Size {
        divide(scaled, self.costs)
    }
}

#[inline]
fn divide(scaled: u64, factor: u64) -> Size {
    if factor == 1 {
        scaled.into()
    } else {
        Size(Ratio::new(scaled, factor))
    }
}

/// Collects an [`Instance`] from sizes that need not be whole. It has the methods of
/// [`InstanceBuilder`], and nothing is ever rounded.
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
    /// No length or cost can be scaled before all are known, so each is a position in `numbers`.
    draft: Instance,
    numbers: Vec<Size>,
    /// The first value that was not a size.
    fault: Option<Box<Error>>,
}

impl Instance {
    /// Starts an instance whose sizes may be decimals or fractions.
    pub fn scaled_builder(capacity: impl IntoSize) -> ScaledBuilder {
        let mut builder = Self::scaled_with_bin_types([ScaledBinType::new(capacity).cost(1)]);
        builder.draft.has_bin_types = false;
        builder
    }

    /// Starts an instance with a choice of bins, whose sizes and costs may be decimals or fractions.
    pub fn scaled_with_bin_types(
        bin_types: impl IntoIterator<Item = ScaledBinType>,
    ) -> ScaledBuilder {
        let mut builder = ScaledBuilder {
            draft: Self::with_bin_types([]).draft,
            // The default kerf and trim point here.
            numbers: vec![Size::ZERO],
            fault: None,
        };
        for bin in bin_types {
            let bin = BinType {
                capacity: builder.keep(bin.capacity),
                cost: builder.keep(bin.cost),
                count: bin.count,
                class: bin.class,
            };
            builder.draft.bin_types.push(bin);
        }
        builder
    }
}

impl ScaledBuilder {
    setters!(impl IntoSize);

    /// Scales and validates the instance.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidSize`]; [`Error::TooFine`] if the scaled sizes or costs would be too large;
    /// and the errors of [`InstanceBuilder::build`]. Those that quote scaled sizes come inside
    /// [`Error::Scaled`].
    pub fn build(self) -> Result<(Instance, Scale), Error> {
        let (builder, scale) = self.scaled()?;
        let factor = scale.sizes;
        match builder.build() {
            Err(
                error @ (Error::ItemExceedsBin { .. }
                | Error::ItemExceedsShelf { .. }
                | Error::ClassExceedsBin { .. }
                | Error::WholeClassesWithShelves { .. }),
            ) if factor > 1 => {
                let error = Box::new(error);
                Err(Error::Scaled { factor, error })
            }
            built => Ok((built?, scale)),
        }
    }

    /// The builder of the instance in whole numbers.
    pub(crate) fn scaled(mut self) -> Result<(InstanceBuilder, Scale), Error> {
        if let Some(fault) = self.fault {
            return Err(*fault);
        }
        let scale = Scale {
            sizes: self.make_whole(lengths)?,
            costs: self.make_whole(costs)?,
        };
        Ok((InstanceBuilder { draft: self.draft }, scale))
    }

    #[inline]
    fn read(&mut self, value: impl IntoSize) -> u64 {
        self.keep(value.into_size())
    }

    /// Returns the position of `value` in `numbers`.
    #[inline]
    fn keep(&mut self, value: Result<Size, Error>) -> u64 {
        match value {
            Ok(size) => self.numbers.push(size),
            Err(error) => drop(self.fault.get_or_insert(Box::new(error))),
        }
        self.numbers.len() as u64 - 1
    }

    /// Replaces the positions in `fields` by their numbers, multiplied by the least common multiple of
    /// the denominators. Returns that factor.
    fn make_whole(&mut self, fields: fn(&mut Instance) -> Fields<'_>) -> Result<u64, Error> {
        let (draft, numbers) = (&mut self.draft, &self.numbers);
        let multiple = fields(draft).try_fold(1u64, |factor, (position, _)| {
            match *numbers[*position as usize].0.denom() {
                below if below == 1 || factor % below == 0 => Some(factor),
                below => factor.checked_mul(below / below.gcd(&factor)),
            }
        });
        let scaled = |position: u64, factor: u64| {
            let (above, below) = numbers[position as usize].0.into_raw();
            above.checked_mul(factor / below)
        };
        // With no scaling, the instance's own check names a number that is too large.
        let fits = |&factor: &u64| {
            factor == 1
                || fields(draft).all(|(at, limit)| scaled(*at, factor).is_some_and(|n| n <= limit))
        };
        let Some(factor) = multiple.filter(fits) else {
            let sizes = Vec::from_iter(fields(draft).map(|(at, _)| numbers[*at as usize]));
            let finest = sizes.iter().copied().max_by_key(|size| *size.0.denom());
            return Err(Error::TooFine {
                finest: finest.unwrap_or(Size::ZERO),
                largest: sizes.into_iter().max().unwrap_or(Size::ZERO),
            });
        };
        fields(draft).for_each(|(field, _)| *field = scaled(*field, factor).unwrap_or(0));
        Ok(factor)
    }
}

/// Some numbers of an instance, each with the most that it may be.
type Fields<'a> = Box<dyn Iterator<Item = (&'a mut u64, u64)> + 'a>;

fn lengths(draft: &mut Instance) -> Fields<'_> {
    let capacities = draft.bin_types.iter_mut().map(|bin| &mut bin.capacity);
    let limited = capacities.chain([&mut draft.kerf, &mut draft.trim]);
    let others = (draft.shelves.iter_mut().flatten())
        .chain(draft.class_divisors.values_mut())
        .chain(draft.items.iter_mut().map(|item| &mut item.size));
    Box::new((limited.zip(repeat(Instance::MAX_SIZE))).chain(others.zip(repeat(u64::MAX))))
}

fn costs(draft: &mut Instance) -> Fields<'_> {
    Box::new((draft.bin_types.iter_mut()).map(|bin| (&mut bin.cost, Instance::MAX_COST)))
}
