//! An instance in the user's own terms: exact sizes, names, and where each item stands in its file.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use ccbp::{Error, Instance, Scale, Size};

use crate::args::Rules;
use crate::input::{Place, Source};
use crate::message::{Failure, Result, note, quoted};

/// The most items that a file may list. Their counts do not matter.
pub const MAX_ROWS: usize = 20_000_000;

pub struct Order<'a> {
    source: &'a Source,
    pub title: Cow<'a, str>,
    pub unit: Cow<'a, str>,
    pub capacity: Option<Size>,
    pub kerf: Size,
    pub max_classes: Option<u64>,
    pub shelf_size: Option<Size>,
    pub divisor: Option<Size>,
    pub class_divisors: BTreeMap<String, Size>,
    pub rows: Vec<Row<'a>>,
    /// The classes in order of first appearance. Items with no class have the empty label.
    pub labels: Vec<String>,
    positions: HashMap<String, u32>,
}

/// One item. Its index in [`Order::rows`] is its index in the instance.
pub struct Row<'a> {
    pub size: Size,
    pub count: u64,
    /// A position in [`Order::labels`].
    pub class: u32,
    pub name: Cow<'a, str>,
    pub place: Place,
}

pub fn whole(size: Size) -> Option<u64> {
    let (above, below) = size.ratio().into_raw();
    (below == 1).then_some(above)
}

impl<'a> Order<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self {
            source,
            title: "".into(),
            unit: "".into(),
            capacity: None,
            kerf: Size::ZERO,
            max_classes: None,
            shelf_size: None,
            divisor: None,
            class_divisors: BTreeMap::new(),
            rows: Vec::new(),
            labels: Vec::new(),
            positions: HashMap::new(),
        }
    }

    pub fn push(
        &mut self,
        size: Size,
        count: u64,
        label: &str,
        name: Cow<'a, str>,
        place: Place,
    ) -> Result<()> {
        if self.rows.len() == MAX_ROWS {
            return Err(self.source.too_many_rows(place));
        }
        // Files tend to list a class's items together, which saves most look-ups.
        let last = self.rows.last().map(|row| row.class);
        let last = last.filter(|&class| self.labels[class as usize] == label);
        let class = last.unwrap_or_else(|| self.position(label));
        self.rows.push(Row {
            size,
            count,
            class,
            name,
            place,
        });
        Ok(())
    }

    fn position(&mut self, label: &str) -> u32 {
        self.positions.get(label).copied().unwrap_or_else(|| {
            let position = self.labels.len() as u32;
            self.labels.push(label.to_owned());
            self.positions.insert(label.to_owned(), position);
            position
        })
    }

    pub fn label(&self, item: usize) -> &str {
        &self.labels[self.rows[item].class as usize]
    }

    /// Lays the flags over the file's rules. This completes the order.
    pub fn apply(&mut self, rules: &Rules) -> Result<()> {
        self.capacity = rules.capacity.or(self.capacity);
        self.kerf = rules.kerf.unwrap_or(self.kerf);
        self.max_classes = rules.max_classes.or(self.max_classes);
        self.shelf_size = rules.shelf_size.or(self.shelf_size);
        self.divisor = rules.divisor.or(self.divisor);
        for (label, divisor) in &rules.class_divisor {
            if !self.positions.contains_key(label) {
                return Err(Failure::new(format!(
                    "--class-divisor names the class {}, which no item has",
                    quoted(label)
                )));
            }
            self.class_divisors.insert(label.clone(), *divisor);
        }
        if self.shelf_size.is_none() && (self.divisor.is_some() || !self.class_divisors.is_empty())
        {
            return Err(Failure::new(
                "a divisor needs shelves; give their size with --shelf-size",
            ));
        }
        let unused = self
            .class_divisors
            .keys()
            .filter(|&label| !self.positions.contains_key(label));
        let unused: Vec<String> = unused.cloned().collect();
        if let Some(label) = unused.first() {
            note(format_args!(
                "the class {} has a divisor but no items",
                quoted(label)
            ));
        }
        for label in &unused {
            self.position(label);
        }
        Ok(())
    }

    /// The library's number for each label: its own value if all are plain `u32`s, or else its
    /// position. Certificates name classes by these, so the rule is part of the file format.
    pub fn class_numbers(&self) -> Vec<u32> {
        let plain = |label: &String| {
            label
                .parse()
                .ok()
                .filter(|value: &u32| value.to_string() == *label)
        };
        let kept: Option<_> = self.labels.iter().map(plain).collect();
        kept.unwrap_or_else(|| (0..self.labels.len() as u32).collect())
    }

    /// The instance with its own capacity.
    pub fn instance(&self) -> Result<(Instance, Scale)> {
        let missing = || {
            self.source
                .error("no capacity is given; use --capacity, or --bins for a fixed number of bins")
        };
        self.with_capacity(self.capacity.ok_or_else(missing)?)
    }

    /// The instance for a fixed number of bins, in which only the items have to fit. A whole
    /// capacity leaves the scale as it is.
    pub fn without_capacity(&self) -> Result<(Instance, Scale)> {
        let up = |size: Size| {
            let (above, below) = size.ratio().into_raw();
            above.div_ceil(below)
        };
        let size = self
            .rows
            .iter()
            .filter(|row| row.count > 0)
            .map(|row| up(row.size))
            .max();
        let divisor = self
            .class_divisors
            .values()
            .copied()
            .chain(self.divisor)
            .map(up)
            .max();
        self.with_capacity(
            size.unwrap_or(0)
                .saturating_add(divisor.unwrap_or(0))
                .max(1)
                .into(),
        )
    }

    pub fn with_capacity(&self, capacity: Size) -> Result<(Instance, Scale)> {
        let numbers = self.class_numbers();
        let mut builder = Instance::scaled_builder(capacity).kerf(self.kerf);
        if let Some(limit) = self.max_classes {
            builder = builder.max_classes(limit.try_into().unwrap_or(usize::MAX));
        }
        if let Some(size) = self.shelf_size {
            builder = builder.shelves(size, self.divisor.unwrap_or(Size::ZERO));
        }
        for (label, &divisor) in &self.class_divisors {
            builder = builder.class_divisor(numbers[self.positions[label] as usize], divisor);
        }
        for row in &self.rows {
            builder = builder.items(row.size, numbers[row.class as usize], row.count);
        }
        builder
            .build()
            .map_err(|error| self.explain(error, capacity))
    }

    /// Says an error of the library with the user's sizes, names and lines.
    fn explain(&self, error: Error, capacity: Size) -> Failure {
        let (item, room) = match error {
            Error::Scaled { error, .. } => return self.explain(*error, capacity),
            Error::ItemExceedsBin {
                item, divisor: 0, ..
            } => (item, format!("the capacity {capacity}")),
            Error::ItemExceedsBin { item, .. } => {
                let own = self.class_divisors.get(self.label(item)).copied();
                let divisor = own.or(self.divisor).unwrap_or(Size::ZERO);
                (
                    item,
                    format!("the capacity {capacity} less its divisor {divisor}"),
                )
            }
            Error::ItemExceedsShelf { item, .. } => (
                item,
                format!("the shelf size {}", self.shelf_size.unwrap_or(Size::ZERO)),
            ),
            Error::TooFine { finest, .. } => {
                return match self.rows.iter().find(|row| row.size == finest) {
                    Some(row) => self.source.error_at(row.place, error),
                    None => error.into(),
                };
            }
            _ => return error.into(),
        };
        let Row { size, place, .. } = self.rows[item];
        self.source.error_at(
            place,
            format_args!("{} has size {size}, more than {room}", self.describe(item)),
        )
    }

    /// An item as messages name it.
    pub fn describe(&self, item: usize) -> String {
        match &*self.rows[item].name {
            "" => format!("item {item}"),
            name => format!("item {item} ({})", quoted(name)),
        }
    }
}
