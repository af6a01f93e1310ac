//! What the user is told about a table's columns: those that were used, and those that perhaps
//! should have been.

use std::borrow::Cow;

use itertools::Itertools;

use crate::input::cells::{Delimiter, Kind, Records};
use crate::input::flags::Flags;
use crate::input::table::Table;
use crate::order::Order;
use crate::source::Place;

/// The columns in which packingsolver states rules that ccbp does not have.
const FOREIGN_RULES: &str =
    "NESTING_LENGTH MAXIMUM_STACKABILITY MAXIMUM_WEIGHT_AFTER MAXIMUM_WEIGHT COPIES_MIN";

/// `: sizes from "Length", counts from "Qty"; not used: "Price"`, with other words for stock.
pub fn origin(table: &Table, sizes: &str, counts: &str) -> String {
    let how = match (table.counts.len() > 1, table.is_product) {
        (true, true) => "the product of ",
        (true, false) => "the sum of ",
        _ => "",
    };
    let roles = [
        (sizes, "", &[table.size][..]),
        ("units", "", table.unit.as_slice()),
        ("costs", "", table.cost.as_slice()),
        (counts, how, &table.counts),
        ("classes", "", &table.classes),
        ("names", "", table.name.as_slice()),
    ];
    let used = (roles.into_iter().filter(|role| !role.2.is_empty()))
        .map(|(role, how, at)| format!("{role} from {how}{}", table.list(at.to_vec())))
        .join(", ");
    let is_listed = |at| !table.header.exists() && table.extent.contains(&at);
    let unused = (table.columns.iter())
        .filter(|it| !it.is_taken && (!it.text.is_empty() || is_listed(it.index)));
    match table.list(unused.map(|column| column.index)).as_str() {
        "" => format!(": {used}"),
        unused => format!(": {used}; not used: {unused}"),
    }
}

/// What was assumed about the columns, and the rules in them that are not kept.
pub fn notes(table: &Table) -> impl Iterator<Item = String> {
    let rules = (table.columns.iter()).filter(|it| FOREIGN_RULES.split(' ').contains(&&*it.text));
    let rules = rules.map(|column| format!("the rule in the column {} is NOT kept", column.text));
    table.notes.iter().cloned().chain(rules)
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
    /// The first row with no empty cells to spare, and the first with some.
    narrow_and_wide: [Option<Place>; 2],
}

impl<'a, 't> Watch<'a, 't> {
    pub fn new(table: &'t Table<'a>, flags: Flags) -> Self {
        let like = table.like_classes(flags).into_iter();
        Self {
            table,
            keeps_apart: flags.keeps_apart(),
            uniform: like.map(|column| (column, Vec::new())).collect(),
            varied: Vec::new(),
            narrow_and_wide: [None; 2],
        }
    }

    #[inline(always)]
    pub fn see(&mut self, row: &Records<'a>, class: u32) {
        let class = if self.keeps_apart { class as usize } else { 0 };
        self.uniform.retain_mut(|(column, values)| {
            let cell = row.get(*column);
            values.resize(values.len().max(class + 1), "".into());
            if values[class].is_empty() {
                values[class] = cell.text.clone();
            }
            let differs = !cell.is_empty() && values[class] != cell.text;
            let varies = differs || cell.kind == Kind::Uncomputed;
            self.varied.extend(varies.then_some(*column));
            !varies
        });
        let is_wide = row.cells.len() == self.table.columns.len() + 1;
        self.narrow_and_wide[usize::from(is_wide)].get_or_insert(row.place(0));
    }

    pub fn add_notes(self, order: &mut Order, flags: Flags) {
        let (table, has_rule) = (self.table, flags.rules.has_class_rule());
        order.notes.extend(notes(table));
        order.doubts.clone_from(&table.doubts);
        let unused = table.list(table.free(|column| column.filled > 0));
        let is_one_class = table.classes.is_empty() && order.labels.len() == 1;
        if has_rule && is_one_class && flags.reading.class_column.is_none() && !unused.is_empty() {
            let advice = format!("if any of {unused} holds classes, give --class-column");
            (order.notes).push(format!("all items are of one class; {advice}"));
        }
        if !self.varied.is_empty() {
            let all = Vec::from_iter(table.classes.iter().chain(&self.varied).copied().sorted());
            let flag = format!("--class-column {}", table.flag(&all, ","));
            let is_found = |&at: &usize| table.columns[at].class_rank().is_some();
            let (flags, told) = match self.varied.iter().all(is_found) && !has_rule {
                _ if self.keeps_apart => (flag, &mut order.doubts),
                true => ("--max-classes 1".into(), &mut order.notes),
                false => (flag + " --max-classes 1", &mut order.notes),
            };
            let varied = table.list(self.varied.into_iter().sorted());
            let note = format!("a bin may mix items that differ in {varied}");
            told.push(format!("{note}; to keep them apart, give {flags}"));
        }
        if let ([Some(_), Some(wide)], Delimiter::Byte(b',')) =
            (self.narrow_and_wide, table.header.delimiter)
        {
            let note = order.source.locate(wide) + " has more commas than other rows";
            order.notes.push(note + "; a decimal comma needs quotes");
        }
    }
}
