//! An instance in the user's own terms: exact sizes, names, and where each item stands in its file.

mod instance;
mod misfit;

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use ccbp::Size;
use ccbp::cli_support::{class_numbers, normal_form};

use crate::measure::{Measure, Notation, Unit};
use crate::message::{Result, quoted};
use crate::source::{MAX_ROWS, Place, Source};

/// A prime, and several times the classes of most large orders.
const RECENT: usize = 4093;

pub struct Order<'a> {
    pub source: &'a Source,
    /// How it was read, as the end of a sentence.
    pub origin: String,
    /// What was assumed or left out.
    pub notes: Vec<String>,
    /// What may make the plan useless if it was misjudged. The plan repeats these beside its result.
    pub doubts: Vec<String>,
    pub title: Cow<'a, str>,
    pub unit: Cow<'a, str>,
    /// Whether that unit was taken from the flags, for want of one in the file.
    pub is_unit_assumed: bool,
    /// Whether the heading of the sizes speaks of processors.
    pub is_cpu: bool,
    pub notation: Notation,
    /// Whether a size had to be rounded up even to be read.
    pub is_rounded: bool,
    has_approximate: bool,
    pub has_skipped_sizeless: bool,
    pub capacity: Option<Size>,
    /// If there are any, they take the place of the capacity.
    pub bin_types: Vec<Stock>,
    /// Whether the table of `--bin-types` says more than is read, such as a place on the rack.
    pub has_unread_stock_cells: bool,
    pub kerf: Size,
    pub trim: Size,
    pub has_whole_classes: bool,
    /// The classes that need not stay whole. Rows with no class never need to.
    pub loose_classes: Vec<String>,
    /// The items that `--skip-oversize` left out, each with its count. Their rows have a count of 0.
    pub oversize: Vec<(usize, u64)>,
    /// What is left of a bin is an offcut if it is at least this long, and else waste.
    pub min_offcut: Option<Size>,
    pub max_classes: Option<u64>,
    pub max_items: Option<u64>,
    pub shelf_size: Option<Size>,
    /// Whether the shelves only stand for a setup of each class, and limit nothing.
    pub has_setups: bool,
    pub divisor: Option<Size>,
    pub class_divisors: BTreeMap<String, Size>,
    pub rows: Vec<Row<'a>>,
    /// The classes in order of first appearance. Items with no class have the empty label.
    pub labels: Vec<String>,
    /// By the [`normal_form`] of a label.
    positions: HashMap<String, u32>,
    /// By a hash of a label, the position that was last found for one with that hash.
    recent: Vec<u32>,
}

/// One item. Its index in [`Order::rows`] is its index in the instance.
pub struct Row<'a> {
    pub size: Size,
    pub count: u64,
    /// A position in [`Order::labels`].
    pub class: u32,
    pub name: Cow<'a, str>,
    pub place: Place,
    /// The unit that the file gives this size, which `size` is in until the order is complete.
    pub unit: Option<Unit>,
}

/// One type of bin. Its capacity is a [`Measure`] until the unit of the order is known.
#[derive(Clone, Debug)]
pub struct Stock<Capacity = Size> {
    pub capacity: Capacity,
    /// `None` if a bin costs its capacity.
    pub cost: Option<Size>,
    /// The supply, if it is limited.
    pub count: Option<u64>,
    /// The only class that it may hold.
    pub class: Option<String>,
    pub name: String,
}

impl<Capacity> Stock<Capacity> {
    /// Any number of bins, for any class.
    pub fn new(capacity: Capacity) -> Self {
        Self {
            capacity,
            cost: None,
            count: None,
            class: None,
            name: String::new(),
        }
    }
}

impl<'a> Order<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self {
            source,
            origin: String::new(),
            notes: Vec::new(),
            doubts: Vec::new(),
            title: "".into(),
            unit: "".into(),
            is_unit_assumed: false,
            is_cpu: false,
            notation: Notation::default(),
            is_rounded: false,
            has_approximate: false,
            has_skipped_sizeless: false,
            capacity: None,
            bin_types: Vec::new(),
            has_unread_stock_cells: false,
            kerf: Size::ZERO,
            trim: Size::ZERO,
            has_whole_classes: false,
            loose_classes: Vec::new(),
            oversize: Vec::new(),
            min_offcut: None,
            max_classes: None,
            max_items: None,
            shelf_size: None,
            has_setups: false,
            divisor: None,
            class_divisors: BTreeMap::new(),
            rows: Vec::new(),
            labels: Vec::new(),
            positions: HashMap::new(),
            recent: vec![0; RECENT],
        }
    }

    /// Adds an item whose size may have a unit.
    pub fn push(
        &mut self,
        size: impl Into<Measure>,
        count: u64,
        label: &str,
        name: Cow<'a, str>,
        place: Place,
    ) -> Result<()> {
        let class = self.class(label);
        self.push_row(size.into(), count, class, name, place)
    }

    #[inline(always)]
    pub fn push_row(
        &mut self,
        size: Measure,
        count: u64,
        class: u32,
        name: Cow<'a, str>,
        place: Place,
    ) -> Result<()> {
        if self.rows.len() == MAX_ROWS {
            return Err(self.source.too_many_rows(place));
        }
        self.notation.style = self.notation.style.max(size.style);
        self.is_rounded |= size.rounded;
        if size.approximate && !std::mem::replace(&mut self.has_approximate, true) {
            let line = self.source.locate(place);
            let note = format!("sizes marked as approximate, first on {line}, are read as exact");
            self.notes.push(note);
        }
        self.rows.push(Row {
            size: size.value,
            count,
            class,
            name,
            place,
            unit: size.unit,
        });
        Ok(())
    }

    /// The position of a label. Most have been seen before, and a weak hash finds them sooner than
    /// the map does.
    #[inline(always)]
    pub fn class(&mut self, label: &str) -> u32 {
        let step = |hash: usize, byte: u8| hash.wrapping_mul(37).wrapping_add(byte.into());
        let slot = label.bytes().fold(0, step) % RECENT;
        if (self.labels.get(self.recent[slot] as usize)).is_none_or(|seen| seen != label) {
            self.recent[slot] = self.position(label);
        }
        self.recent[slot]
    }

    fn position(&mut self, label: &str) -> u32 {
        let key = normal_form(label);
        self.positions.get(&*key).copied().unwrap_or_else(|| {
            let position = self.labels.len() as u32;
            self.labels.push(label.to_owned());
            self.positions.insert(key.into_owned(), position);
            position
        })
    }

    pub fn label(&self, item: usize) -> &str {
        &self.labels[self.rows[item].class as usize]
    }

    /// The label of the class that a rule calls `label`, if any item has it.
    pub fn known_label(&self, label: &str) -> Option<&str> {
        let &position = self.positions.get(&*normal_form(label))?;
        Some(&self.labels[position as usize])
    }

    /// Takes out the rows at the ascending `indices`, and the classes that only they have.
    pub fn remove(&mut self, indices: &[usize]) {
        if indices.is_empty() {
            return;
        }
        let labels = std::mem::take(&mut self.labels);
        let mut rows = std::mem::take(&mut self.rows);
        let mut positions = vec![None; labels.len()];
        let (mut unwanted, mut index) = (indices.iter().peekable(), 0);
        self.positions.clear();
        rows.retain(|_| {
            index += 1;
            unwanted.next_if_eq(&&(index - 1)).is_none()
        });
        for Row { class, .. } in &mut rows {
            let old = *class as usize;
            *class = *positions[old].get_or_insert_with(|| self.position(&labels[old]));
        }
        self.rows = rows;
    }

    /// Replaces all classes by those that `label` finds in the names.
    pub fn take_classes_from_names(&mut self, label: fn(&str) -> &str) {
        let mut rows = std::mem::take(&mut self.rows);
        self.labels.clear();
        self.positions.clear();
        for row in &mut rows {
            row.class = self.class(label(&row.name));
        }
        self.rows = rows;
    }

    /// Gives a position to each class that a rule names but no item has.
    pub fn admit_classes_of_rules(&mut self) {
        let divided = (self.class_divisors.keys()).map(|label| (label.clone(), "a divisor"));
        let reserved = self.bin_types.iter().flat_map(|stock| stock.class.clone());
        let mut unused = Vec::from_iter(divided.chain(reserved.map(|it| (it, "a bin type"))));
        let loose = self.loose_classes.iter().cloned();
        unused.extend(loose.map(|label| (label, "an entry in `loose_classes`")));
        unused.retain(|(label, _)| self.known_label(label).is_none());
        if let Some((label, rule)) = unused.first() {
            let note = format!("the class {} has {rule} but no items", quoted(label));
            self.notes.push(note);
        }
        for (label, _) in &unused {
            self.position(label);
        }
    }

    /// Whether every bin type is for one class only.
    pub fn reserves_all_bins(&self) -> bool {
        !self.bin_types.is_empty() && self.bin_types.iter().all(|stock| stock.class.is_some())
    }

    pub fn largest_capacity(&self) -> Option<Size> {
        (self.bin_types.iter().map(|stock| stock.capacity).max()).or(self.capacity)
    }

    pub fn copies(&self) -> u64 {
        (self.rows.iter().map(|row| row.count)).fold(0, u64::saturating_add)
    }

    /// The least number that makes all sizes whole, if it is a `u64`.
    pub fn scale(&self) -> Option<u64> {
        let rules = [self.capacity, self.shelf_size, self.divisor];
        let rules = (rules.into_iter().flatten().chain([self.kerf, self.trim]))
            .chain(self.class_divisors.values().copied())
            .chain(self.bin_types.iter().map(|stock| stock.capacity));
        let mut sizes = rules.chain(self.rows.iter().map(|row| row.size));
        sizes.try_fold(1u64, |scale, size| {
            let below = *size.ratio().denom();
            scale.checked_mul(below / num_integer::gcd(scale, below))
        })
    }

    /// The library's number for each label.
    pub fn class_numbers(&self) -> Vec<u32> {
        class_numbers(&self.labels)
    }

    /// An item as messages name it.
    pub fn describe(&self, item: usize) -> String {
        match &*self.rows[item].name {
            "" => format!("item {item}"),
            name => format!("item {item} ({})", quoted(name)),
        }
    }
}
