//! Telling totals and subtotals from items.
//!
//! A label alone proves little: `Total Recall` may be a film, and `sum` a test. So a row that has a
//! size is held against the sums that a spreadsheet would put there. Floats are good enough for
//! that, since no fit depends on them.

use ccbp::Size;

use super::account::{Account, Skip};
use crate::input::table::{Label, label};
use crate::measure::{Measure, Unit, float};
use crate::message::Result;
use crate::order::Order;

/// How far a total may be from the sum of sizes that were rounded for display.
const ROUNDING: f64 = 0.02;

/// What is noticed while the rows are read, by the index of the row and in order.
#[derive(Default)]
pub struct Suspects {
    pub labels: Vec<(usize, Label)>,
    /// The rows that come after a skipped line, where a new group may begin.
    pub breaks: Vec<usize>,
}

/// Of some rows: how many, their counts, their sizes, and their sizes times their counts.
#[derive(Clone, Copy, Default)]
struct Sums {
    rows: usize,
    counts: f64,
    sizes: f64,
    volume: f64,
}

impl Sums {
    fn add(&mut self, size: f64, count: u64) {
        self.rows += 1;
        self.counts += count as f64;
        self.sizes += size;
        self.volume += size * count as f64;
    }

    fn has(&self, size: f64, tolerance: f64) -> bool {
        let is_near = |sum: f64| (sum - size).abs() <= sum * tolerance;
        self.rows > 0 && (is_near(self.sizes) || is_near(self.volume))
    }

    fn has_exactly(&self, size: f64) -> bool {
        self.has(size, 1e-9)
    }
}

/// The indices of the rows that are totals.
pub fn find(
    order: &mut Order,
    suspects: &Suspects,
    has_counts: bool,
    account: &mut Account,
) -> Result<Vec<usize>> {
    let (source, size) = (
        order.source,
        comparable_size(order, Unit::named(&order.unit)),
    );
    // With no label only the last row can be a total, and the first few rows mostly rule that out.
    if let (true, [others @ .., last]) = (suspects.labels.is_empty(), &order.rows[..]) {
        let (mut sums, last) = (Sums::default(), size(last.size, last.unit));
        for row in others {
            sums.add(size(row.size, row.unit), row.count);
            if sums.sizes.min(sums.volume) > 2.0 * last {
                return Ok(Vec::new());
            }
        }
    }
    let mut marked = suspects.labels.iter().peekable();
    let (mut whole, mut largest) = (Sums::default(), 0f64);
    for (index, row) in order.rows.iter().enumerate() {
        let label = marked.next_if(|suspect| suspect.0 == index);
        if label.is_none_or(|suspect| suspect.1 == Label::Blank) {
            whole.add(size(row.size, row.unit), row.count);
            largest = largest.max(size(row.size, row.unit));
        }
    }

    let (mut totals, mut doubt) = (Vec::new(), None);
    // All items so far, those since the last total, and those since the last line that was skipped.
    let [mut above, mut group, mut section] = [Sums::default(); 3];
    let mut marked = suspects.labels.iter().peekable();
    let mut breaks = suspects.breaks.iter().peekable();
    for (index, row) in order.rows.iter().enumerate() {
        while breaks.next_if_eq(&&index).is_some() {
            section = Sums::default();
        }
        let label = marked.next_if(|it| it.0 == index).map(|it| it.1);
        let is_last = index + 1 == order.rows.len();
        let size = size(row.size, row.unit);
        let sums_counts = |sums: &Sums| has_counts && sums.counts == row.count as f64;
        let either =
            |holds: &dyn Fn(&Sums) -> bool| holds(&section) || holds(&group) || holds(&above);
        let is_sum = match label {
            Some(Label::Plain) => {
                either(&|sums| sums.has(size, ROUNDING) || (sums.rows > 1 && sums_counts(sums)))
                    || whole.has(size, ROUNDING)
                    || names_a_class(order, index)
            }
            Some(Label::Partial) => {
                names_a_class(order, index)
                    || either(&|sums| {
                        let tolerance = if sums.rows > 1 { ROUNDING / 4.0 } else { 0.0 };
                        sums.has(size, tolerance) && (!has_counts || sums_counts(sums))
                    })
            }
            Some(Label::Blank) => either(&|sums| {
                sums.rows > 1 && sums.has_exactly(size) && (!has_counts || sums_counts(sums))
            }),
            None => is_last && above.rows > 2 && above.has_exactly(size) && sums_counts(&above),
        };
        match label {
            _ if is_sum => account.skip(Skip::TOTAL, row.place),
            Some(Label::Plain) if size >= largest => account.skip(Skip::OTHER_TOTAL, row.place),
            Some(Label::Plain) => {
                let message = "the row is labelled as a total, but is less than other rows; delete it, or rename it if it is an item";
                return Err(source.error_at(row.place, message));
            }
            _ => {
                let ends_with_sum = is_last && above.rows > 2 && above.has_exactly(size);
                let is_large = label == Some(Label::Partial) && size >= largest;
                if is_large || (ends_with_sum && size > 0.0) {
                    doubt.get_or_insert(row.place);
                }
                above.add(size, row.count);
                group.add(size, row.count);
                section.add(size, row.count);
                continue;
            }
        }
        totals.push(index);
        (group, section) = Default::default();
    }
    order.notes.extend(doubt.map(|place| {
        let line = source.locate(place);
        format!("{line} is read as an item; delete it if it is a total")
    }));
    Ok(totals)
}

/// Whether `size` is the sum of all rows so far. `unit` is that of the heading.
pub fn is_sum_of(order: &Order, size: Measure, unit: Option<Unit>) -> bool {
    let (mut sums, comparable) = (Sums::default(), comparable_size(order, unit));
    for row in &order.rows {
        sums.add(comparable(row.size, row.unit), row.count);
    }
    sums.rows > 1 && sums.has(comparable(size.value, size.unit), ROUNDING / 4.0)
}

/// Whether the row is labelled `oak Total` next to a row whose class or name is `oak`.
fn names_a_class(order: &Order, index: usize) -> bool {
    let texts = [order.label(index), &order.rows[index].name];
    let is_about = |label: &str, subject: &str| {
        let rest = (label.strip_prefix(subject)).or(label.strip_suffix(subject));
        let rest = rest.filter(|rest| rest.starts_with(' ') || rest.ends_with(' '));
        !subject.is_empty() && rest.and_then(self::label) == Some(Label::Plain)
    };
    let neighbours = [index.wrapping_sub(1), index + 1].into_iter();
    (neighbours.filter(|&other| other < order.rows.len()))
        .any(|other| texts.iter().any(|it| is_about(it, order.label(other))))
}

/// A row's size in a unit that all rows share, before their units are settled.
pub fn comparable_size(
    order: &Order,
    headed: Option<Unit>,
) -> impl Fn(Size, Option<Unit>) -> f64 + use<> {
    let first = || order.rows.iter().find_map(|row| row.unit);
    let usual = headed.or_else(first);
    move |size, unit| {
        let unit = match (unit, usual) {
            (Some(unit), Some(usual)) => Some(unit.within(usual.dimension()).unwrap_or(unit)),
            // Beside `4.0K`, a bare number is bytes.
            (None, Some(usual)) if usual.is_byte_letter() => None,
            (unit, usual) => unit.or(usual),
        };
        float(size) * unit.map_or(1.0, |unit| unit.factor() as f64)
    }
}
