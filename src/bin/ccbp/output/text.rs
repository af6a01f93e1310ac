//! The plan for people. The summary comes last, where a terminal leaves it in view.

use std::io::{self, Write};

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::Out;
use super::summary::{self, excess_percent, measure};
use crate::message::{counted, printable};
use crate::plan::{Pattern, Plan, Shelf};

/// Longer names push the next column aside instead of widening every line.
const MAX_ALIGNED: usize = 40;

pub fn write(out: &mut Out, plan: &Plan) -> io::Result<()> {
    if !plan.order.title.is_empty() {
        writeln!(out, "{}\n", printable(&plan.order.title))?;
    }
    let widths = Widths::new(plan);
    for pattern in &plan.loads.patterns {
        writeln!(
            out,
            "{}: {}",
            bins(pattern),
            fill(plan, pattern.load, plan.capacity())
        )?;
        for (alike, shelf) in plan.loads.shelves(pattern).iter().dedup_with_count() {
            if plan.has_shelves() {
                shelf_heading(out, plan, shelf, alike)?;
            }
            items(out, plan, shelf, &widths)?;
        }
        writeln!(out)?;
    }
    summary::lines(plan)
        .iter()
        .try_for_each(|line| writeln!(out, "{line}"))
}

fn bins(pattern: &Pattern) -> String {
    let Pattern { first, repeat, .. } = pattern;
    match repeat {
        1 => format!("Bin {first}"),
        _ => format!("Bins {first}-{} ({repeat} alike)", first + repeat - 1),
    }
}

/// `1238 of 1250 mm, 12 free`.
fn fill(plan: &Plan, load: u64, room: Option<u64>) -> String {
    let Some(room) = room else {
        return measure(plan, load);
    };
    let rest = match load.checked_sub(room) {
        Some(0) => "full".into(),
        Some(excess) => format!(
            "OVER by {} ({})",
            plan.size(excess),
            excess_percent(excess, room)
        ),
        None => format!("{} free", plan.size(room - load)),
    };
    format!("{} of {}, {rest}", plan.size(load), measure(plan, room))
}

fn shelf_heading(out: &mut Out, plan: &Plan, shelf: &Shelf, alike: usize) -> io::Result<()> {
    write!(out, "  {}", counted(alike as u64, "shelf", "shelves"))?;
    match shelf
        .entries
        .first()
        .map_or("", |&(item, _)| plan.order.label(item))
    {
        "" => {}
        label => write!(out, " of {}", class(label))?,
    }
    write!(
        out,
        "{} {}",
        if alike > 1 { ", each" } else { ":" },
        plan.size(shelf.fill)
    )?;
    if shelf.divisor > 0 {
        write!(out, " + divisor {}", plan.size(shelf.divisor))?;
    }
    match (plan.shelf_overflow(shelf.fill), plan.instance.shelf_size()) {
        (excess @ 1.., Some(size)) => writeln!(
            out,
            ", OVER by {} ({})",
            plan.size(excess),
            excess_percent(excess, size)
        ),
        _ => writeln!(out),
    }
}

/// A bare number would read as a size or a count.
pub fn class(label: &str) -> String {
    let prefix = if label.parse::<i64>().is_ok() {
        "class "
    } else {
        ""
    };
    format!("{prefix}{}", printable(label))
}

fn items(out: &mut Out, plan: &Plan, shelf: &Shelf, widths: &Widths) -> io::Result<()> {
    let indent = if plan.has_shelves() { 4 } else { 2 };
    for &(item, count) in shelf.entries {
        let row = &plan.order.rows[item];
        let name = printable(&row.name);
        let label = if plan.has_shelves() {
            ""
        } else {
            plan.order.label(item)
        };
        write!(
            out,
            "{count:>0$} × {1:>2$}",
            indent + widths.count,
            row.size,
            widths.size
        )?;
        if !name.is_empty() {
            write!(out, "  {name}")?;
        }
        if !label.is_empty() {
            let gap = if name.is_empty() && widths.name > 0 {
                4
            } else {
                2
            };
            write!(
                out,
                "{:1$}[{2}]",
                "",
                widths.name.saturating_sub(name.width()) + gap,
                class(label)
            )?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// The columns of the lines of items.
struct Widths {
    count: usize,
    size: usize,
    name: usize,
}

impl Widths {
    fn new(plan: &Plan) -> Self {
        let shelves = plan
            .loads
            .patterns
            .iter()
            .flat_map(|pattern| plan.loads.shelves(pattern));
        let most = shelves
            .flat_map(|shelf| shelf.entries)
            .map(|&(_, count)| count)
            .max();
        let rows = || plan.order.rows.iter().filter(|row| row.count > 0);
        Self {
            count: most.unwrap_or(0).to_string().len(),
            size: rows()
                .map(|row| row.size.to_string().len())
                .max()
                .unwrap_or(0),
            name: rows()
                .map(|row| printable(&row.name).width())
                .max()
                .unwrap_or(0)
                .min(MAX_ALIGNED),
        }
    }
}
