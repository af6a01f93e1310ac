//! The copies that are not packed yet, in order of size within each class and over all classes.

use std::cell::OnceCell;
use std::ops::Range;

use super::sorted_sizes::SortedSizes;
use crate::problem::{ItemType, Problem, sorted_keys};

pub(super) struct Unpacked<'a> {
    problem: &'a Problem,
    /// Per item type.
    left: Vec<u64>,
    /// Per class.
    totals: Vec<Total>,
    pub total: Total,
    by_class: SortedSizes,
    /// Costs a sort, so it is made when first needed.
    overall: OnceCell<Overall>,
}

/// What some item types add up to.
#[derive(Clone, Copy, Default)]
pub(super) struct Total {
    pub volume: u128,
    pub copies: u64,
}

impl Total {
    pub fn mean_size(&self) -> f64 {
        self.volume as f64 / self.copies.max(1) as f64
    }
}

/// All item types by falling size plus divisor.
struct Overall {
    sizes: SortedSizes,
    item_types: Vec<u32>,
    /// The inverse of `item_types`.
    positions: Vec<u32>,
}

/// A run of falling sizes to choose from.
#[derive(Clone)]
pub(super) struct Candidates<'a> {
    pub sizes: &'a SortedSizes,
    pub range: Range<usize>,
    pub total: &'a Total,
    item_types: Option<&'a [u32]>,
    left: &'a [u64],
}

impl<'a> Unpacked<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let totals: Vec<_> = (problem.classes.iter())
            .map(|class| Total {
                volume: class.volume,
                copies: problem.sizes_of(class).map(|(_, count)| count).sum(),
            })
            .collect();
        let sizes = problem.item_types.iter().map(|each| each.size);
        Self {
            problem,
            left: problem.counts(),
            total: Total {
                volume: totals.iter().map(|total| total.volume).sum(),
                copies: totals.iter().map(|total| total.copies).sum(),
            },
            totals,
            by_class: SortedSizes::new(sizes.collect()),
            overall: OnceCell::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.total.copies == 0
    }

    pub fn has_copies(&self, class: usize) -> bool {
        self.totals[class].copies > 0
    }

    #[inline]
    pub fn left(&self, item_type: usize) -> u64 {
        self.left[item_type]
    }

    #[inline]
    pub fn take(&mut self, item_type: usize, copies: u64) {
        let ItemType { size, class, .. } = self.problem.item_types[item_type];
        for total in [&mut self.totals[class as usize], &mut self.total] {
            total.volume -= u128::from(size) * u128::from(copies);
            total.copies -= copies;
        }
        self.left[item_type] -= copies;
        if self.left[item_type] == 0 {
            self.by_class.strike(item_type);
            if let Some(overall) = self.overall.get_mut() {
                let position = overall.positions[item_type] as usize;
                if let Some(next) = overall.sizes.entered(position) {
                    overall.prefetch(next, self.problem, &self.left);
                }
                overall.sizes.strike(position);
            }
        }
    }

    /// Undoes [`Self::take`]. [`Self::of_all`] must have been called before that.
    #[inline]
    pub fn put_back(&mut self, item_type: usize, copies: u64) {
        let ItemType { size, class, .. } = self.problem.item_types[item_type];
        for total in [&mut self.totals[class as usize], &mut self.total] {
            total.volume += u128::from(size) * u128::from(copies);
            total.copies += copies;
        }
        self.left[item_type] += copies;
        self.by_class.restore(item_type);
        if let Some(overall) = self.overall.get_mut() {
            overall.sizes.restore(overall.positions[item_type] as usize);
        }
    }

    /// The item types of one class, or of all.
    #[inline]
    pub fn of(&self, class: Option<usize>) -> Candidates<'_> {
        class.map_or_else(|| self.of_all(), |class| self.of_class(class))
    }

    /// The item types of one class, by size.
    #[inline]
    pub fn of_class(&self, class: usize) -> Candidates<'_> {
        Candidates {
            sizes: &self.by_class,
            range: self.problem.classes[class].item_types.clone(),
            total: &self.totals[class],
            item_types: None,
            left: &self.left,
        }
    }

    /// All item types, by size plus divisor.
    #[inline]
    pub fn of_all(&self) -> Candidates<'_> {
        if matches!(&self.problem.classes[..], [only] if only.divisor == 0) {
            return self.of_class(0);
        }
        let overall = self.overall.get_or_init(|| self.sort_overall());
        Candidates {
            sizes: &overall.sizes,
            range: 0..overall.item_types.len(),
            total: &self.total,
            item_types: Some(&overall.item_types),
            left: &self.left,
        }
    }

    fn sort_overall(&self) -> Overall {
        let keys = self.problem.classes.iter().flat_map(|class| {
            let left = class.item_types.clone().filter(|&each| self.left[each] > 0);
            left.map(|item_type| {
                u128::from(!(self.by_class.size(item_type) + class.divisor)) << 64
                    | item_type as u128
            })
        });
        let keys = sorted_keys(keys, self.left.len());
        let mut positions = vec![0; self.left.len()];
        for (position, &key) in keys.iter().enumerate() {
            positions[key as u32 as usize] = position as u32;
        }
        Overall {
            sizes: SortedSizes::new(keys.iter().map(|key| !(key >> 64) as u64).collect()),
            item_types: keys.iter().map(|&key| key as u32).collect(),
            positions,
        }
    }
}

impl Overall {
    /// Reads what is kept on the item types at these positions. They are taken next, and lie all
    /// over memory. Read together, their cache misses overlap.
    fn prefetch(&self, positions: Range<usize>, problem: &Problem, left: &[u64]) {
        let read = |&index: &u32| {
            let (index, item_type) = (index as usize, &problem.item_types[index as usize]);
            left[index] ^ item_type.size ^ u64::from(item_type.class ^ self.positions[index])
        };
        let words = self.item_types[positions].iter().map(read);
        std::hint::black_box(words.fold(0, |a, b| a ^ b));
    }
}

impl Candidates<'_> {
    #[inline]
    pub fn item_type(&self, position: usize) -> usize {
        self.item_types
            .map_or(position, |item_types| item_types[position] as usize)
    }

    #[inline]
    pub fn left(&self, position: usize) -> u64 {
        self.left[self.item_type(position)]
    }

    /// The largest item type that is at most `room`.
    #[inline]
    pub fn fitting(&self, room: u64) -> Option<usize> {
        let position = self.sizes.fitting(self.range.clone(), room)?;
        Some(self.item_type(position))
    }

    pub fn largest(&self) -> Option<u64> {
        Some(self.sizes.size(self.sizes.first(self.range.clone())?))
    }

    pub fn smallest_item_type(&self) -> Option<usize> {
        Some(self.item_type(self.sizes.last(self.range.clone())?))
    }

    pub fn smallest(&self) -> Option<u64> {
        Some(self.sizes.size(self.sizes.last(self.range.clone())?))
    }
}
