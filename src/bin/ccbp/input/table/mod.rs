//! CSV and TSV as people save them. The decimal mark is settled before any item is read.

mod header;
mod number;
mod records;

use std::collections::HashMap;

use ccbp::Size;

use super::{Place, Source};
use crate::args::{Mark, Reading, Rules};
use crate::message::{Failure, Result, quoted};
use crate::order::{Order, whole};
use header::Layout;
use records::{NO_DELIMITER, Records};

/// How a row of sums is labelled.
const TOTALS: [&str; 7] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sum",
    "summe",
    "gesamt",
];

pub(super) fn read<'a>(source: &'a Source, reading: &Reading, rules: &Rules) -> Result<Order<'a>> {
    let classes_matter = rules.max_classes.is_some() || rules.shelf_size.is_some();
    let layout = header::find(source, reading, classes_matter)?;
    let table = Table { source, layout };
    if rules.max_classes.is_some() && table.layout.class.is_none() && reading.class_column.is_none()
    {
        return Err(source.error("--max-classes is given, but no column is headed class, group or material; choose one with --class-column"));
    }
    let mark = reading
        .decimal_mark
        .map_or_else(|| table.decimal_mark(), Ok)?;
    let order = table.items(mark)?;
    table.note_unused(reading, classes_matter);
    if classes_matter {
        note_doubtful_classes(source, &order);
    }
    Ok(order)
}

/// A slip of the keyboard makes a class of its own, and so do the blanks that merged cells leave.
fn note_doubtful_classes(source: &Source, order: &Order) {
    let mut seen = HashMap::new();
    let folded = |label: &str| label.to_lowercase().replace([' ', '.', '-', '_'], "");
    let twins = order
        .labels
        .iter()
        .find_map(|label| Some((seen.insert(folded(label), label)?, label)));
    if let Some((one, other)) = twins {
        source.note(format_args!(
            "{} and {} are taken as different classes",
            quoted(one),
            quoted(other)
        ));
    }
    let blank = (0..order.rows.len()).find(|&item| order.label(item).is_empty());
    if let Some(item) = blank.filter(|_| order.labels.len() > 1) {
        let line = source.line(order.rows[item].place);
        source.note(format_args!(
            "line {line} has no class; all such rows are one class of their own"
        ));
    }
}

struct Table<'a> {
    source: &'a Source,
    layout: Layout,
}

impl<'a> Table<'a> {
    fn records(&self) -> Records<'a> {
        Records::new(self.source, self.layout.delimiter, self.layout.body)
    }

    /// The mark that the first telling number proves. With no such number, none may depend on it.
    fn decimal_mark(&self) -> Result<Mark> {
        let mut doubt = None;
        let mut row = self.records();
        while row.advance()? {
            for column in [self.layout.size].into_iter().chain(self.layout.count) {
                let (text, _) = number::split_unit(row.cell(column));
                if !text.contains(['.', ',']) {
                    continue;
                }
                // Where commas separate the cells, a point in a size is a decimal point.
                let plain = self.layout.delimiter == b','
                    && column == self.layout.size
                    && text.contains('.');
                match (
                    number::parse(text, Mark::Point),
                    number::parse(text, Mark::Comma),
                ) {
                    (Ok(_), Err(_)) => return Ok(Mark::Point),
                    (Err(_), Ok(_)) => return Ok(Mark::Comma),
                    (Ok(point), Ok(comma)) if !plain => {
                        doubt =
                            doubt.or_else(|| Some((row.place(column), quoted(text), point, comma)));
                    }
                    _ => {}
                }
            }
        }
        doubt.map_or(Ok(Mark::Point), |(place, text, point, comma)| {
            let message = format_args!(
                "{text} is {point} with --decimal-mark point and {comma} with --decimal-mark comma; give one of them"
            );
            Err(self.source.error_at(place, message))
        })
    }

    fn items(&self, mark: Mark) -> Result<Order<'a>> {
        let Self { source, layout } = self;
        let mut order = Order::new(source);
        order.unit = layout.unit.clone().into();
        let mut sums = Sums::default();
        // The first row with empty cells to spare, and whether any row has none.
        let (mut wide, mut narrow) = (None, false);
        let mut row = self.records();
        while row.advance()? {
            let (text, unit) = number::split_unit(row.cell(layout.size));
            let size = number::parse(text, mark);
            if size.is_err() && self.is_remark(&row) {
                continue;
            }
            // A second row of the header may hold the units.
            let bare = text.trim_matches(['(', ')', '[', ']']);
            if order.rows.is_empty() && number::is_unit(bare) && !row.cells().any(number::is_number)
            {
                order.unit = bare.to_owned().into();
                continue;
            }
            if size.ok().is_none_or(|size| sums.matches(size)) && is_total(&row) {
                sums.skipped.get_or_insert(row.place(0));
                continue;
            }
            self.check_width(&row)?;
            if row.cells().len() > layout.width {
                wide.get_or_insert(row.place(0));
            } else {
                narrow = true;
            }
            let size = size.map_err(|reason| self.invalid(&row, layout.size, "size", reason))?;
            if order.rows.is_empty() && order.unit.is_empty() {
                order.unit = unit.to_owned().into();
            }
            if !unit.is_empty() && !unit.eq_ignore_ascii_case(&order.unit) {
                return Err(self.invalid(
                    &row,
                    layout.size,
                    "size",
                    "is not in the unit of the sizes above it",
                ));
            }
            let count = layout.count.map_or(Ok(1), |column| {
                let count = number::parse(number::without_times(row.cell(column)), mark)
                    .and_then(|count| whole(count).ok_or("is not a whole number"));
                count.map_err(|reason| self.invalid(&row, column, "count", reason))
            })?;
            sums.add(size, count);
            let cell = |column: Option<usize>| column.map_or("", |column| row.cell(column));
            order.push(
                size,
                count,
                cell(layout.class),
                cell(layout.name).to_owned().into(),
                row.place(layout.size),
            )?;
        }
        if let Some(place) = wide.filter(|_| narrow && layout.delimiter == b',') {
            let line = source.line(place);
            source.note(format_args!(
                "line {line} has more commas than other rows; a decimal comma needs quotes"
            ));
        }
        if let Some(place) = sums.skipped {
            source.note(format_args!(
                "line {} is a total, not an item",
                source.line(place)
            ));
        }
        Ok(order)
    }

    /// Whether a row without a size is a comment, a ruled line or the header again.
    fn is_remark(&self, row: &Records) -> bool {
        let ruled = |cell: &str| cell.chars().all(|c| matches!(c, '-' | '=' | ':' | '+'));
        let comment = row.cell(0).starts_with('#') && !row.cells().skip(1).any(number::is_number);
        let heading = self.layout.headings.get(self.layout.size);
        comment
            || row.cells().all(ruled)
            || heading.is_some_and(|heading| heading == row.cell(self.layout.size))
    }

    /// A delimiter inside a value shifts every cell after it.
    fn check_width(&self, row: &Records) -> Result<()> {
        let Layout {
            width, delimiter, ..
        } = self.layout;
        if let Some((column, cell)) = row
            .cells()
            .enumerate()
            .skip(width)
            .find(|(_, cell)| !cell.is_empty())
        {
            let message = format_args!(
                "{} is beyond the table's {width} columns; a value that holds {:?} needs quotes",
                quoted(cell),
                delimiter as char
            );
            return Err(self.source.error_at(row.place(column), message));
        }
        if delimiter == b' ' && row.cells().len() < width {
            let message = format_args!("the row has fewer than the table's {width} columns");
            return Err(self.source.error_at(row.place(row.cells().len()), message));
        }
        Ok(())
    }

    fn invalid(&self, row: &Records, column: usize, what: &str, reason: &str) -> Failure {
        let message = match row.cell(column) {
            "" => format!("the {what} is missing"),
            cell if reason == number::NOT_A_NUMBER
                && number::is_number(cell)
                && cell.contains(['.', ',']) =>
            {
                format!(
                    "the {what} {} does not use the table's decimal mark",
                    quoted(cell)
                )
            }
            cell if self.layout.delimiter == NO_DELIMITER && cell.contains([',', ';', '\t']) => {
                format!(
                    "the {what} {} {reason}, and the table has only one column",
                    quoted(cell)
                )
            }
            cell => format!("the {what} {} {reason}", quoted(cell)),
        };
        self.source.error_at(row.place(column), message)
    }

    /// A column that we do not know may be the counts or the classes.
    fn note_unused(&self, reading: &Reading, classes_matter: bool) {
        let Layout {
            size,
            count,
            class,
            name,
            ..
        } = self.layout;
        let used = [Some(size), count, class, name];
        let headings = self.layout.headings.iter().enumerate();
        let unused = headings
            .filter(|(column, heading)| !heading.is_empty() && !used.contains(&Some(*column)));
        let unused = header::list(unused.map(|(_, heading)| heading));
        if unused.is_empty() {
            return;
        }
        if count.is_none() && reading.count_column.is_none() {
            self.source.note(format_args!("each row is one item; if one of the columns {unused} holds counts, give --count-column"));
        }
        if classes_matter && class.is_none() && reading.class_column.is_none() {
            self.source.note(format_args!("all items are of one class; if one of the columns {unused} holds classes, give --class-column"));
        }
    }
}

fn is_total(row: &Records) -> bool {
    row.cells().any(|cell| {
        TOTALS
            .iter()
            .any(|total| total.eq_ignore_ascii_case(cell.trim_end_matches(':')))
    })
}

/// What a spreadsheet would put under the sizes so far. It tells a total from an item of that name.
#[derive(Default)]
struct Sums {
    rows: usize,
    sizes: f64,
    volume: f64,
    skipped: Option<Place>,
}

impl Sums {
    fn add(&mut self, size: Size, count: u64) {
        self.rows += 1;
        self.sizes += float(size);
        self.volume += float(size) * count as f64;
    }

    fn matches(&self, size: Size) -> bool {
        self.rows > 1
            && [self.sizes, self.volume]
                .iter()
                .any(|sum| (sum - float(size)).abs() <= sum * 1e-9)
    }
}

fn float(size: Size) -> f64 {
    let (above, below) = size.ratio().into_raw();
    above as f64 / below as f64
}
