//! What the user is told about a table's columns: those that were used, and those that perhaps
//! should have been.

use std::borrow::Cow;

use itertools::Itertools;

use crate::args::{Reading, Rules};
use crate::input::cells::{Delimiter, Kind, Records};
use crate::input::table::{Header, Table, class_rank};
use crate::measure::begins_with_digit;
use crate::order::Order;
use crate::source::Place;

/// The columns in which packingsolver states rules that ccbp does not have.
const FOREIGN_RULES: [&str; 5] = [
    "NESTING_LENGTH",
    "MAXIMUM_STACKABILITY",
    "MAXIMUM_WEIGHT_AFTER",
    "MAXIMUM_WEIGHT",
    "COPIES_MIN",
];

/// `: sizes from "Length", counts from "Qty"; not used: "Price"`, with other words for stock.
pub fn origin(table: &Table, [sizes, counts]: [&str; 2]) -> String {
    let Table {
        header, columns, ..
    } = table;
    let roles = [
        (sizes, vec![columns.size]),
        ("units", Vec::from_iter(columns.unit)),
        ("costs", Vec::from_iter(columns.cost)),
        (counts, columns.counts.clone()),
        ("classes", columns.classes.clone()),
        ("names", Vec::from_iter(columns.name)),
    ];
    let source = |role: &str, at: Vec<usize>| match &at[..] {
        [_, _, ..] if role == counts && columns.is_product => {
            format!("the product of {}", header.list(at))
        }
        [_, _, ..] if role == counts => format!("the sum of {}", header.list(at)),
        _ => header.list(at),
    };
    let used = (roles.into_iter().filter(|(_, columns)| !columns.is_empty()))
        .map(|(role, columns)| format!("{role} from {}", source(role, columns)))
        .join(", ");
    let is_headed = |&at: &usize| {
        !header.headings[at].text.is_empty() || (!header.exists() && columns.extent.contains(&at))
    };
    match header.list(unused(table).filter(is_headed)).as_str() {
        "" => format!(": {used}"),
        unused => format!(": {used}; not used: {unused}"),
    }
}

fn unused(table: &Table) -> impl Iterator<Item = usize> {
    (0..table.header.headings.len()).filter(|column| !table.columns.used().contains(column))
}

/// A note for each column that states a rule which is not kept.
pub fn foreign_rules(header: &Header) -> impl Iterator<Item = String> {
    (header.headings.iter())
        .filter(|heading| FOREIGN_RULES.contains(&heading.text.as_str()))
        .map(|heading| format!("the rule in the column {} is NOT kept", heading.text))
}

/// Watches the rows of items for signs that the columns were misjudged.
pub struct Watch<'a, 't> {
    table: &'t Table<'a>,
    /// Whether bins do not mix classes, so that a column matters only if it varies within one.
    keeps_apart: bool,
    /// The columns that look like classes, each with the one value seen in it so far for each class.
    uniform: Vec<(usize, Vec<Cow<'a, str>>)>,
    /// Those in which a second value has turned up.
    varied: Vec<usize>,
    /// The unused columns that the first row has a value in, and whether that may be a count.
    filled: Option<Vec<(usize, bool)>>,
    /// The first row with empty cells to spare, and whether any row has none.
    wide: Option<Place>,
    has_narrow: bool,
}

impl<'a, 't> Watch<'a, 't> {
    pub fn new(table: &'t Table<'a>, rules: &Rules) -> Self {
        Self {
            table,
            keeps_apart: rules.max_classes == Some(1) || rules.reserves_bins(),
            uniform: (table.columns.like_classes.iter())
                .map(|&column| (column, Vec::new()))
                .collect(),
            varied: Vec::new(),
            filled: None,
            wide: None,
            has_narrow: false,
        }
    }

    #[inline]
    pub fn see(&mut self, row: &Records<'a>, class: u32) {
        let class = if self.keeps_apart { class as usize } else { 0 };
        self.uniform.retain_mut(|(column, values)| {
            let cell = row.get(*column);
            values.resize(values.len().max(class + 1), "".into());
            if values[class].is_empty() {
                values[class] = cell.text.clone();
            }
            let is_same = (cell.text.is_empty() || values[class] == cell.text)
                && cell.kind != Kind::Uncomputed;
            self.varied.extend((!is_same).then_some(*column));
            is_same
        });
        self.filled.get_or_insert_with(|| {
            let filled = unused(self.table).filter(|&at| !row.cell(at).is_empty());
            (filled.map(|at| (at, begins_with_digit(row.cell(at))))).collect()
        });
        if row.cells.len() == self.table.header.headings.len() + 1 {
            self.wide.get_or_insert(row.place(0));
        } else {
            self.has_narrow |= row.cells.len() <= self.table.header.headings.len();
        }
    }

    pub fn add_notes(self, order: &mut Order, reading: &Reading, rules: &Rules) {
        let Table {
            header, columns, ..
        } = self.table;
        order.notes.extend(columns.notes.iter().cloned());
        let filled = self.filled.unwrap_or_default();
        let (numeric, told) = match &columns.like_counts[..] {
            [] => (
                header.list(filled.iter().filter(|at| at.1).map(|at| at.0)),
                &mut order.notes,
            ),
            like => (header.list(like.iter().copied()), &mut order.doubts),
        };
        if columns.counts.is_empty() && reading.count_column.is_none() && !numeric.is_empty() {
            told.push(format!(
                "each row is one item; if any of {numeric} holds counts, give --count-column"
            ));
        }
        let unused = header.list(filled.iter().map(|at| at.0));
        let is_one_class = columns.classes.is_empty() && order.labels.len() == 1;
        if rules.has_class_rule()
            && is_one_class
            && reading.class_column.is_none()
            && !unused.is_empty()
        {
            order.notes.push(format!(
                "all items are of one class; if any of {unused} holds classes, give --class-column"
            ));
        }
        if !self.varied.is_empty() {
            let varied = self.varied.iter().copied().sorted();
            let all = columns.classes.iter().copied().chain(varied.clone());
            let flag = format!("--class-column {}", header.flag(all.sorted(), ","));
            let is_found = |&at: &usize| class_rank(&header.headings[at]).is_some();
            let (flags, told) = match self.varied.iter().all(is_found) && !rules.has_class_rule() {
                _ if self.keeps_apart => (flag, &mut order.doubts),
                true => ("--max-classes 1".into(), &mut order.notes),
                false => (flag + " --max-classes 1", &mut order.notes),
            };
            let varied = header.list(varied);
            told.push(format!(
                "a bin may mix items that differ in {varied}; to keep them apart, give {flags}"
            ));
        }
        let has_commas = header.delimiter == Delimiter::Byte(b',');
        if let Some(place) = self.wide.filter(|_| self.has_narrow && has_commas) {
            order.notes.push(format!(
                "{} has more commas than other rows; a decimal comma needs quotes",
                order.source.locate(place)
            ));
        }
        order.notes.extend(foreign_rules(header));
    }
}
