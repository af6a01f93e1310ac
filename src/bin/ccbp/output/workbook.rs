//! The plan as a workbook: the cuts, what to fetch, the offcuts, what is left out, and the summary.

use std::io;

use itertools::{Itertools, chain};

use super::blocks::{Run, blocks};
use super::book::{Book, Cell};
use super::breakdown::Breakdown;
use super::file::Out;
use super::stock::{self, Fetch};
use super::summary;
use crate::message::{clip, printable};
use crate::plan::Plan;

pub fn write(out: &mut Out, plan: &Plan) -> io::Result<()> {
    let runs = blocks(plan).into_iter().flatten().collect_vec();
    let (mut book, headings) = (Book::new(&plan.order.notation), Headings::new(plan));
    cuts(&mut book, plan, &headings, &runs)?;
    if !plan.is_balance() {
        fetch(&mut book, plan, &headings)?;
        offcuts(&mut book, plan, &headings, &runs)?;
    }
    if !plan.order.oversize.is_empty() {
        left_out(&mut book, plan, &headings)?;
    }
    let title = Some(plan.order.title.to_string()).filter(|title| !title.is_empty());
    let lines = chain!(title, summary::settings(plan), summary::lines(plan));
    let rows = lines.map(|line| [Cell::Text(line.into())]);
    book.add("Summary", [always("Summary")], rows)?;
    book.write(out)
}

/// What the sheets have in common.
struct Headings {
    /// ` (mm)`, or nothing.
    unit: String,
    /// The word for the size of an item.
    size: &'static str,
    has_classes: bool,
    has_type_names: bool,
    has_materials: bool,
}

impl Headings {
    fn new(plan: &Plan) -> Self {
        let (order, notation) = (plan.order, &plan.order.notation);
        let unit = notation.unit.map_or(&*notation.label, |unit| unit.name());
        Self {
            unit: match unit {
                "" => String::new(),
                _ => format!(" ({})", clip(&printable(unit), 20)),
            },
            size: if notation.is_length() {
                "Length"
            } else {
                "Size"
            },
            has_classes: order.labels.iter().any(|label| !label.is_empty()),
            has_type_names: order.bin_types.iter().any(|stock| !stock.name.is_empty()),
            has_materials: plan
                .loads
                .patterns
                .iter()
                .any(|it| !plan.material(it).is_empty()),
        }
    }

    fn class(&self) -> (String, bool) {
        let heading = if self.has_materials {
            "Material"
        } else {
            "Class"
        };
        (heading.into(), self.has_classes)
    }

    fn sized(&self, heading: &str, is_shown: bool) -> (String, bool) {
        (format!("{heading}{}", self.unit), is_shown)
    }
}

fn always(heading: &str) -> (String, bool) {
    (heading.into(), true)
}

/// A row for each line of each run. What is true of a whole bin stands in its first row only.
fn cuts(book: &mut Book, plan: &Plan, headings: &Headings, runs: &[Run]) -> io::Result<()> {
    let (is_cut, has_capacity) = (plan.is_cut(), !plan.is_balance());
    let overflows = runs.iter().any(|run| plan.bin_overflow(run.pattern) > 0);
    let shelves_overflow = plan.shelf_overflow(plan.loads.fullest_shelf()) > 0;
    let has_twins = (runs.iter()).any(|run| plan.telling_cost(run.pattern.bin_type).is_some());
    let stock_size = format!("Stock {}", headings.size.to_lowercase());
    let (shelf, divisors) = match plan.order.has_setups {
        true => ("Batch", "Setups"),
        false => ("Shelf", "Divisors"),
    };
    let columns = [
        always("First bin"),
        always("Last bin"),
        always("Bins"),
        ("Stock".into(), headings.has_type_names),
        headings.sized(&stock_size, has_capacity),
        ("Stock cost".into(), has_twins),
        (shelf.into(), plan.has_shelves()),
        always("Name"),
        headings.class(),
        headings.sized(headings.size, true),
        always("In each bin"),
        headings.sized("Load", !has_capacity),
        headings.sized(divisors, plan.has_shelves()),
        headings.sized("Kerf", plan.instance.kerf() > 0),
        headings.sized("Trim", plan.instance.trim() > 0),
        headings.sized(if is_cut { "Offcut" } else { "Free" }, has_capacity),
        headings.sized("Waste", plan.order.min_offcut.is_some()),
        headings.sized("Overflow", overflows),
        headings.sized("Shelf overflow", shelves_overflow),
    ];
    let rows = runs.iter().flat_map(|run| {
        let (bins, pattern) = (run.bins, run.pattern);
        let bin = Breakdown::of(plan, pattern);
        let cost = plan.instance.bin_types()[pattern.bin_type].get_cost();
        let lines = (1..)
            .zip(&run.shelves)
            .flat_map(|(number, (shelf, lines))| {
                lines
                    .iter()
                    .enumerate()
                    .map(move |(at, line)| (number, shelf, at == 0, line))
            });
        lines.map(move |(number, shelf, opens_shelf, line)| {
            let size_if = |is_shown: bool, size| match is_shown && size > 0 {
                true => Cell::Size(plan.size(size)),
                false => Cell::Empty,
            };
            let once = |size| size_if(opens_shelf && number == 1, size);
            [
                Cell::Count(bins.first),
                Cell::Count(bins.last()),
                Cell::Count(bins.count),
                plan.type_name(pattern.bin_type).into(),
                Cell::Size(plan.size(bin.length)),
                Cell::Cost(plan.scale.to_cost(cost)),
                Cell::Count(number),
                line.name.into(),
                plan.label(line.class).into(),
                Cell::Size(plan.size(line.size)),
                Cell::Count(line.count),
                once(pattern.load),
                once(bin.divisors),
                once(bin.kerf),
                once(bin.trim),
                once(bin.offcut),
                once(bin.waste),
                once(plan.bin_overflow(pattern)),
                size_if(opens_shelf, plan.shelf_overflow(shelf.fill)),
            ]
        })
    });
    book.add("Cuts", columns, rows)
}

fn fetch<'a>(book: &mut Book, plan: &Plan<'a>, headings: &Headings) -> io::Result<()> {
    let types = plan.instance.bin_types();
    let columns = [
        ("Stock".into(), headings.has_type_names),
        ("Material".into(), headings.has_materials),
        headings.sized(headings.size, true),
        always("Bins"),
        (
            "On hand".into(),
            types.iter().any(|bin| bin.get_count().is_some()),
        ),
        ("Cost of each".into(), plan.has_bin_types()),
        ("Cost".into(), plan.has_bin_types()),
    ];
    let row = |fetch: Fetch<'a>| {
        let (bin_type, bins) = (fetch.bin_type, fetch.bins);
        let bin = &types[bin_type];
        [
            plan.type_name(bin_type).into(),
            Cell::from(fetch.material),
            Cell::Size(plan.size(bin.capacity())),
            Cell::Count(bins),
            bin.get_count().map_or(Cell::Empty, Cell::Count),
            Cell::Cost(plan.scale.to_cost(bin.get_cost())),
            Cell::Cost(plan.scale.to_cost(bin.get_cost() * bins)),
        ]
    };
    book.add("Fetch", columns, stock::to_fetch(plan).into_iter().map(row))
}

fn offcuts(book: &mut Book, plan: &Plan, headings: &Headings, runs: &[Run]) -> io::Result<()> {
    let columns = [
        always("First bin"),
        always("Last bin"),
        always("Name"),
        ("Material".into(), headings.has_materials),
        headings.sized(headings.size, true),
        always("Count"),
    ];
    let rows = runs.iter().filter_map(|Run { bins, pattern, .. }| {
        let offcut = Some(Breakdown::of(plan, pattern).offcut).filter(|&length| length > 0)?;
        Some([
            Cell::Count(bins.first),
            Cell::Count(bins.last()),
            Cell::Text(stock::offcut_name(plan, pattern).into()),
            plan.material(pattern).into(),
            Cell::Size(plan.size(offcut)),
            Cell::Count(bins.count),
        ])
    });
    book.add("Offcuts", columns, rows)
}

fn left_out(book: &mut Book, plan: &Plan, headings: &Headings) -> io::Result<()> {
    let columns = [
        always("Name"),
        headings.class(),
        headings.sized(headings.size, true),
        always("Count"),
    ];
    let rows = plan.order.oversize.iter().map(|&(item, copies)| {
        let (row, class) = (&plan.order.rows[item], plan.order.label(item));
        [
            Cell::from(&*row.name),
            class.into(),
            Cell::Size(row.size),
            Cell::Count(copies),
        ]
    });
    book.add("Left out", columns, rows)
}
