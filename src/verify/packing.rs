//! The check of a packing: two passes over its patterns, with at most about 8 bytes of memory an item,
//! and with whole classes an entry for each class.

use std::collections::HashMap;

use super::rejection::{Rejection, Violation};
use crate::model::{BinType, Entry, Instance, Item, Pattern, Patterns, Tolerance};

/// A rejection keeps this many violations and counts the rest.
const MOST_VIOLATIONS: usize = 100;

/// Items are looked up for this many entries before any is judged. The look-ups miss the cache
/// on large instances, and the misses only overlap while no branch waits for one of them.
const ENTRIES_AHEAD: usize = 256;

pub(super) fn check(
    instance: &Instance,
    patterns: &Patterns,
    tolerance: Tolerance,
) -> Result<(), Rejection> {
    let bin_limit =
        |bin: &BinType| tolerance.stretch(bin.capacity().saturating_sub(instance.trim()));
    let mut inspection = Inspection {
        instance,
        bin_limits: instance.bin_types().iter().map(bin_limit).collect(),
        used: vec![0; instance.bin_types().len()],
        shelf_limit: instance.shelf_size().map(|size| tolerance.stretch(size)),
        class_divisors: instance.class_divisors().collect(),
        ahead: patterns.entries().chunks(ENTRIES_AHEAD),
        ready: 0,
        classes: Vec::new(),
        pieces: 0,
        homes: HashMap::new(),
        violations: Vec::new(),
        omitted: 0,
    };
    for (bin, pattern) in patterns.iter().enumerate() {
        inspection.bin(bin, pattern);
    }
    inspection.supplies();
    inspection.copies(patterns);

    if inspection.violations.is_empty() {
        return Ok(());
    }
    Err(Rejection::InvalidPacking {
        violations: inspection.violations,
        omitted: inspection.omitted,
    })
}

struct Inspection<'a> {
    instance: &'a Instance,
    /// Per bin type, the most that a bin may hold and the bins seen so far.
    bin_limits: Vec<u64>,
    used: Vec<u128>,
    shelf_limit: Option<u64>,
    class_divisors: Vec<(u32, u64)>,
    /// The entries that are not looked up yet, and the number that are but wait to be judged.
    ahead: std::slice::Chunks<'a, Entry>,
    ready: usize,
    /// The class of each run of items in the current bin.
    classes: Vec<u32>,
    /// The copies in the current bin.
    pieces: u128,
    /// With whole classes: the bin of each class seen so far, or `None` if it is loose or reported.
    homes: HashMap<u32, Option<usize>>,
    violations: Vec<Violation>,
    omitted: u64,
}

impl Inspection<'_> {
    fn bin(&mut self, bin: usize, pattern: Pattern<'_>) {
        let bin_type = pattern.bin_type;
        let offer = self.instance.bin_types().get(bin_type);
        if offer.is_none() {
            self.report(Violation::UnknownBinType { bin, bin_type });
        }
        if pattern.repeat == 0 {
            // No bin is packed this way, but readers of the packing will still follow its indices.
            let known = self.instance.items().len();
            for &(item, _) in pattern.entries().iter().filter(|entry| entry.0 >= known) {
                self.report(Violation::UnknownItem { bin, item });
            }
            return;
        }
        self.classes.clear();
        self.pieces = 0;
        let mut load = 0u128;
        for (shelf, entries) in pattern.shelves().enumerate() {
            load = load.saturating_add(self.shelf(bin, shelf, entries));
        }
        if let Some(offer) = offer {
            self.used[bin_type] += u128::from(pattern.repeat);
            let (limit, trim) = (self.bin_limits[bin_type], self.instance.trim());
            if load > limit.into() {
                self.report(Violation::OverfullBin { bin, load, limit });
            } else if (1..=trim).contains(&offer.capacity()) && self.pieces > 0 {
                self.report(Violation::TrimmedAway { bin, bin_type });
            }
            if let Some(reserved) = offer.get_class()
                && let Some(&class) = self.classes.iter().find(|&&class| class != reserved)
            {
                self.report(Violation::ExcludedClass {
                    bin,
                    bin_type,
                    class,
                    reserved,
                });
            }
        }
        if self.instance.has_whole_classes() {
            self.whole_classes(bin, pattern.repeat);
        }
        if let Some(limit) = self.instance.max_items()
            && self.pieces > limit.into()
        {
            let items = self.pieces;
            self.report(Violation::TooManyItems { bin, items, limit });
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

    fn whole_classes(&mut self, bin: usize, repeat: u64) {
        for run in 0..self.classes.len() {
            let class = self.classes[run];
            let first = self.instance.is_whole(class).then_some(bin);
            let home = self.homes.entry(class).or_insert(first);
            let is_split = |first: &mut usize| *first != bin || repeat > 1;
            if let Some(first) = home.take_if(is_split) {
                self.report(Violation::SplitClass { bin, class, first });
            }
        }
    }

    /// Returns what the shelf takes from its bin. Without shelves it is the whole bin.
    fn shelf(&mut self, bin: usize, shelf: usize, entries: &[Entry]) -> u128 {
        let start = self.classes.len();
        let (mut load, mut pieces, mut class) = (0u128, 0u128, None);
        for &(index, copies) in entries {
            if self.ready == 0 {
                self.look_ahead();
            }
            self.ready -= 1;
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
        self.pieces += pieces;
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

    /// Draws the next items into the cache.
    fn look_ahead(&mut self) {
        let entries = self.ahead.next().unwrap_or_default().iter();
        let items = entries.filter_map(|entry| self.instance.items().get(entry.0));
        let digest = items.fold(0, |all, item| all ^ item.size() ^ u64::from(item.class()));
        std::hint::black_box(digest);
        self.ready = ENTRIES_AHEAD;
    }

    /// The divisor of a shelf whose first item, if it has one, is of `class`.
    fn divisor(&self, class: Option<&u32>) -> u64 {
        let divisors = &self.class_divisors;
        class
            .and_then(|class| divisors.binary_search_by_key(class, |entry| entry.0).ok())
            .map_or(self.instance.default_divisor(), |found| divisors[found].1)
    }

    fn supplies(&mut self) {
        let counts = self.instance.bin_types().iter().map(BinType::get_count);
        for (bin_type, count) in counts.enumerate() {
            let used = self.used[bin_type];
            if let Some(count) = count.filter(|&count| used > count.into()) {
                self.report(Violation::SupplyExceeded {
                    bin_type,
                    used,
                    count,
                });
            }
        }
    }

    fn copies(&mut self, patterns: &Patterns) {
        let items = self.instance.items();
        let is_known = |entry: &&Entry| entry.0 < items.len();
        // A bit tells of an item's first single copy, which keeps a million such items in the cache.
        // The other copies are counted in `more`, which is empty while there are none.
        let (mut has_one, mut more) = (vec![0u64; items.len().div_ceil(64)], Vec::<u64>::new());
        for pattern in patterns.iter() {
            for &(item, copies) in pattern.entries().iter().filter(is_known) {
                let (copies, bit) = (copies.saturating_mul(pattern.repeat), 1 << (item % 64));
                if copies == 1 && has_one[item / 64] & bit == 0 {
                    has_one[item / 64] |= bit;
                } else {
                    more.resize(items.len(), 0);
                    more[item] = more[item].saturating_add(copies);
                }
            }
        }
        for (item, count) in items.iter().map(Item::count).enumerate() {
            let one = has_one[item / 64] >> (item % 64) & 1;
            let packed = one.saturating_add(more.get(item).copied().unwrap_or(0));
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
