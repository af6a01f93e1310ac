//! The check of a packing: one pass over its patterns, with 8 bytes of memory an item.

use super::{Rejection, Violation};
use crate::model::{Entry, Pattern, Patterns};
use crate::{Instance, Tolerance};

/// A rejection keeps this many violations and counts the rest.
const MOST_VIOLATIONS: usize = 100;

/// Items are looked up for this many patterns before any is judged. The look-ups miss the cache
/// on large instances, and the misses only overlap while no branch waits for one of them.
const PATTERNS_AHEAD: usize = 64;

pub(super) fn check(
    instance: &Instance,
    patterns: &Patterns,
    tolerance: Tolerance,
) -> Result<(), Rejection> {
    let mut inspection = Inspection {
        instance,
        bin_limit: tolerance.stretch(instance.capacity()),
        shelf_limit: instance.shelf_size().map(|size| tolerance.stretch(size)),
        class_divisors: instance.class_divisors().collect(),
        classes: Vec::new(),
        violations: Vec::new(),
        omitted: 0,
    };
    let mut packed = vec![0; instance.items().len()];
    let mut ahead = patterns.iter();
    for (bin, pattern) in patterns.iter().enumerate() {
        if bin % PATTERNS_AHEAD == 0 {
            tally(instance, ahead.by_ref().take(PATTERNS_AHEAD), &mut packed);
        }
        inspection.bin(bin, pattern);
    }
    inspection.copies(&packed);

    let Inspection {
        violations,
        omitted,
        ..
    } = inspection;
    if violations.is_empty() {
        Ok(())
    } else {
        Err(Rejection::InvalidPacking {
            violations,
            omitted,
        })
    }
}

/// Adds the copies in `patterns` to `packed`, and draws their items into the cache.
fn tally<'a>(instance: &Instance, patterns: impl Iterator<Item = Pattern<'a>>, packed: &mut [u64]) {
    let mut touched = 0;
    for pattern in patterns {
        for &(index, copies) in pattern.entries() {
            if let (Some(item), Some(total)) = (instance.items().get(index), packed.get_mut(index))
            {
                touched ^= item.size() ^ u64::from(item.class());
                *total = total.saturating_add(copies.saturating_mul(pattern.repeat));
            }
        }
    }
    std::hint::black_box(touched);
}

struct Inspection<'a> {
    instance: &'a Instance,
    bin_limit: u64,
    shelf_limit: Option<u64>,
    class_divisors: Vec<(u32, u64)>,
    /// The class of each run of items in the current bin.
    classes: Vec<u32>,
    violations: Vec<Violation>,
    omitted: u64,
}

impl Inspection<'_> {
    fn bin(&mut self, bin: usize, pattern: Pattern<'_>) {
        if pattern.repeat == 0 {
            // No bin is packed this way, but readers of the packing will still follow its indices.
            let known = self.instance.items().len();
            for &(item, _) in pattern.entries().iter().filter(|entry| entry.0 >= known) {
                self.report(Violation::UnknownItem { bin, item });
            }
            return;
        }
        self.classes.clear();
        let mut load = 0u128;
        for (shelf, entries) in pattern.shelves().enumerate() {
            load = load.saturating_add(self.shelf(bin, shelf, entries));
        }
        let limit = self.bin_limit;
        if load > limit.into() {
            self.report(Violation::OverfullBin { bin, load, limit });
        }
        let limit = self.instance.max_classes().unwrap_or(usize::MAX);
        if self.classes.len() > limit {
            self.classes.sort_unstable();
            self.classes.dedup();
            let classes = self.classes.len();
            if classes > limit {
                self.report(Violation::TooManyClasses {
                    bin,
                    classes,
                    limit,
                });
            }
        }
    }

    /// Returns what the shelf takes from its bin. Without shelves it is the whole bin.
    fn shelf(&mut self, bin: usize, shelf: usize, entries: &[Entry]) -> u128 {
        let start = self.classes.len();
        let (mut load, mut pieces, mut class) = (0u128, 0u128, None);
        for &(index, copies) in entries {
            match self.instance.items().get(index) {
                None => self.report(Violation::UnknownItem { bin, item: index }),
                Some(_) if copies == 0 => {}
                Some(item) => {
                    load = load.saturating_add(u128::from(item.size()) * u128::from(copies));
                    pieces += u128::from(copies);
                    if class.replace(item.class()) != Some(item.class()) {
                        self.classes.push(item.class());
                    }
                }
            }
        }
        let Some(limit) = self.shelf_limit else {
            let cuts = pieces.saturating_sub(1);
            return load.saturating_add(cuts.saturating_mul(self.instance.kerf().into()));
        };
        if let [first, second, ..] = self.classes[start..] {
            self.report(Violation::MixedShelf {
                bin,
                shelf,
                first,
                second,
            });
        }
        if load > limit.into() {
            self.report(Violation::OverfullShelf {
                bin,
                shelf,
                load,
                limit,
            });
        }
        load.saturating_add(self.divisor(self.classes.get(start)).into())
    }

    /// The divisor of a shelf whose first item, if it has one, is of `class`.
    fn divisor(&self, class: Option<&u32>) -> u64 {
        let own = &self.class_divisors;
        class
            .and_then(|class| own.binary_search_by_key(class, |entry| entry.0).ok())
            .map_or(self.instance.default_divisor(), |found| own[found].1)
    }

    fn copies(&mut self, packed: &[u64]) {
        let counts = self.instance.items().iter().map(|item| item.count());
        for (item, (count, &packed)) in counts.zip(packed).enumerate() {
            if packed < count {
                self.report(Violation::MissingCopies {
                    item,
                    packed,
                    count,
                });
            } else if packed > count {
                self.report(Violation::ExtraCopies {
                    item,
                    packed,
                    count,
                });
            }
        }
    }

    #[cold]
    fn report(&mut self, violation: Violation) {
        if self.violations.len() < MOST_VIOLATIONS {
            self.violations.push(violation);
        } else {
            self.omitted += 1;
        }
    }
}
