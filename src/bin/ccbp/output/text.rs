//! The plan for people. The summary comes last, where a terminal leaves it in view.

use std::cmp::Reverse;
use std::io::{self, Write};

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::blocks::{Block, Line, Names, blocks};
use super::file::Out;
use super::summary::{self, excess_percent};
use crate::measure::{Dimension, Unit};
use crate::message::{counted, printable};
use crate::plan::{Plan, Shelf};

/// Longer names push the next column aside instead of widening every line.
const MAX_ALIGNED: usize = 40;

pub fn write(out: &mut Out, plan: &Plan) -> io::Result<()> {
    if !plan.order.title.is_empty() {
        writeln!(out, "{}\n", printable(&plan.order.title))?;
    }
    let blocks = blocks(plan);
    let widths = Widths::new(plan, &blocks);
    let by_class = plan.has_one_class_a_bin();
    let mut closing = Vec::from_iter(longest_offcut(plan, &blocks));
    for section in blocks.chunk_by(|one, next| !by_class || one.class() == next.class()) {
        if by_class {
            let class = match plan.label(section[0].class()) {
                "" => "no class".into(),
                label => class(label),
            };
            let bins = section.iter().map(|block| block.repeat).sum();
            writeln!(out, "== {class} ==\n")?;
            closing.push(format!("{class}: {}", counted(bins, "bin", "bins")));
        }
        (section.iter()).try_for_each(|block| write_block(out, plan, block, &widths))?;
    }
    closing.extend(summary::fetch_list(plan));
    closing.extend(summary::lines(plan));
    closing.iter().try_for_each(|line| writeln!(out, "{line}"))
}

fn write_block(out: &mut Out, plan: &Plan, block: &Block, widths: &Widths) -> io::Result<()> {
    let Block { first, repeat, .. } = block;
    match repeat {
        1 => write!(out, "Bin {first}")?,
        _ => write!(out, "Bins {first}-{} ({repeat} alike)", block.last())?,
    }
    if plan.has_bin_types() {
        write!(out, ", {}", plan.order.type_name(block.bin_type))?;
    }
    writeln!(out, ": {}", fill(plan, block))?;
    // Totals over a block would be misread if they stood for several shelves.
    let is_plain = |line: &Line| matches!(line.names, Names::One(_));
    let shelves = block.shelves.iter();
    let runs = shelves.dedup_by_with_count(|a, b| a.1 == b.1 && a.1.iter().all(is_plain));
    for (alike, (shelf, lines)) in runs {
        if plan.has_shelves() {
            shelf_heading(out, plan, shelf, alike)?;
        }
        (lines.iter()).try_for_each(|line| write_line(out, plan, line, widths))?;
    }
    writeln!(out)
}

/// `1238 of 1250 mm, 12 free`.
fn fill(plan: &Plan, block: &Block) -> String {
    let (load, Some(room)) = (block.load, plan.capacity(block.bin_type)) else {
        return plan.long(block.load);
    };
    let rest = match load.checked_sub(room) {
        Some(0) => "full".into(),
        Some(excess) => over(plan, excess, room),
        None => format!("{} free", plan.short(room - load)),
    };
    format!("{} of {}, {rest}", plan.short(load), plan.long(room))
}

fn over(plan: &Plan, excess: u64, room: u64) -> String {
    let percent = excess_percent(excess, room);
    format!("OVER by {} ({percent})", plan.short(excess))
}

/// Where the most room is left. Parting an offcut from the last item takes one more cut.
fn longest_offcut(plan: &Plan, blocks: &[Block]) -> Option<String> {
    let free = |block: &Block| Some(plan.capacity(block.bin_type)?.saturating_sub(block.load));
    let block = blocks.iter().min_by_key(|block| Reverse(free(block)))?;
    let (free, kerf) = (free(block)?, plan.instance.kerf());
    let bins = match block.repeat {
        1 => format!("bin {}", block.first),
        _ => format!("each of bins {}-{}", block.first, block.last()),
    };
    let what = match plan.order.notation.unit.map(Unit::dimension) {
        None | Some(Dimension::Length) => "longest offcut",
        _ => "most free room",
    };
    let mut room = plan.long(free);
    if 0 < kerf && kerf < free {
        room += &format!(", or {} after the last cut", plan.short(free - kerf));
    }
    (free > kerf).then(|| format!("The {what} is in {bins}: {room}."))
}

fn shelf_heading(out: &mut Out, plan: &Plan, shelf: &Shelf, alike: usize) -> io::Result<()> {
    let label = (shelf.entries.first()).map_or("", |&(item, _)| plan.order.label(item));
    let (one, many, divisor) = match plan.order.has_setups {
        true => ("batch", "batches", "setup"),
        false => ("shelf", "shelves", "divisor"),
    };
    write!(out, "  {}", counted(alike as u64, one, many))?;
    if !label.is_empty() {
        write!(out, " of {}", class(label))?;
    }
    let each = if alike > 1 { ", each" } else { ":" };
    write!(out, "{each} {}", plan.short(shelf.fill))?;
    if shelf.divisor > 0 {
        write!(out, " + {divisor} {}", plan.short(shelf.divisor))?;
    }
    match (plan.shelf_overflow(shelf.fill), plan.instance.shelf_size()) {
        (excess @ 1.., Some(size)) => writeln!(out, ", {}", over(plan, excess, size)),
        _ => writeln!(out),
    }
}

/// A bare number would read as a size or a count.
pub fn class(label: &str) -> String {
    match label.parse::<i64>() {
        Ok(_) => format!("class {label}"),
        Err(_) => printable(label).into(),
    }
}

fn write_line(out: &mut Out, plan: &Plan, line: &Line, widths: &Widths) -> io::Result<()> {
    let indent = widths.count + if plan.has_shelves() { 4 } else { 2 };
    let size = plan.short(line.size);
    write!(out, "{:>indent$} × {size:>1$}", line.count, widths.size)?;
    let (name, label) = (line.names.heading(), plan.label(line.class));
    if !name.is_empty() {
        write!(out, "  {name}")?;
    }
    if !label.is_empty() && !plan.has_shelves() && !plan.has_one_class_a_bin() {
        let lacks_name = name.is_empty() && widths.name > 0;
        let gap = widths.name.saturating_sub(name.width()) + if lacks_name { 4 } else { 2 };
        write!(out, "{:gap$}[{}]", "", class(label))?;
    }
    writeln!(out)?;
    if let Names::Several(names) = &line.names {
        let margin = indent + widths.size + 7;
        for &(name, copies) in names {
            let name = Some(name).filter(|name| !name.is_empty());
            let name = printable(name.unwrap_or("with no name"));
            writeln!(out, "{:margin$}{copies} × {name}", "")?;
        }
    }
    Ok(())
}

/// The columns of the lines of items.
#[derive(Default)]
struct Widths {
    count: usize,
    size: usize,
    name: usize,
}

impl Widths {
    fn new(plan: &Plan, blocks: &[Block]) -> Self {
        let mut widths = Self::default();
        let shelves = blocks.iter().flat_map(|block| &block.shelves);
        for line in shelves.flat_map(|(_, lines)| lines) {
            widths.count = widths.count.max(line.count.max(1).ilog10() as usize + 1);
            widths.size = widths.size.max(plan.short(line.size).chars().count());
            widths.name = (widths.name).max(line.names.heading().width().min(MAX_ALIGNED));
        }
        widths
    }
}
