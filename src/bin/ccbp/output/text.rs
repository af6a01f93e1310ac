//! The plan for people. The summary comes last, where a terminal leaves it in view.

use std::cmp::Reverse;
use std::io::{self, Write};

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::blocks::{Bins, Block, Line, Run, blocks};
use super::breakdown::Breakdown;
use super::file::Out;
use super::summary;
use super::wording::{self, class, numbers};
use crate::message::{counted, printable};
use crate::plan::Plan;

/// Longer names push the next column aside instead of widening every line.
const MAX_ALIGNED: usize = 40;

/// Stands for the name of a size whose names differ among the bins of a block.
const BY_BIN: &str = "by bin:";

pub fn write(out: &mut Out, plan: &Plan) -> io::Result<()> {
    if !plan.order.title.is_empty() {
        writeln!(out, "{}\n", printable(&plan.order.title))?;
    }
    if let Some(settings) = summary::settings(plan) {
        writeln!(out, "{settings}\n")?;
    }
    let blocks = blocks(plan);
    let widths = Widths::new(plan, &blocks);
    let by_class = plan.has_one_class_a_bin;
    let mut closing = Vec::from_iter(longest_offcut(plan, &blocks));
    for section in blocks.chunk_by(|one, next| !by_class || one[0].class() == next[0].class()) {
        if by_class {
            let class = match plan.label(section[0][0].class()) {
                "" => "no class".into(),
                label => class(label),
            };
            let bins = section.iter().map(|block| Bins::of(block).count).sum();
            writeln!(out, "== {class} ==\n")?;
            closing.push(format!("{class}: {}", counted(bins, "bin", "bins")));
        }
        (section.iter()).try_for_each(|block| write_block(out, plan, block, &widths))?;
    }
    closing.extend(summary::fetch_list(plan));
    closing.extend(summary::left_out(plan));
    closing.extend(summary::lines(plan));
    closing.iter().try_for_each(|line| writeln!(out, "{line}"))
}

fn write_block(out: &mut Out, plan: &Plan, block: &[Run], widths: &Widths) -> io::Result<()> {
    let Run {
        pattern, shelves, ..
    } = &block[0];
    // With one class to a bin, the section names it.
    let material = if plan.has_one_class_a_bin {
        ""
    } else {
        plan.material(pattern)
    };
    let title = wording::title(plan, Bins::of(block), pattern.bin_type, material);
    writeln!(out, "{title}: {}", wording::fill(plan, pattern))?;
    let are_alike = |&one: &usize, &next: &usize| {
        (block.iter()).all(|run| run.shelves[one].1 == run.shelves[next].1)
    };
    for (alike, rank) in (0..shelves.len()).dedup_by_with_count(are_alike) {
        if plan.has_shelves() {
            writeln!(out, "  {}", wording::shelf(plan, shelves[rank].0, alike))?;
        }
        // Every run has the same sizes on this shelf, in the same order.
        let sizes = block
            .iter()
            .map(|run| run.shelves[rank].1.chunk_by(Line::is_like));
        let mut sizes = sizes.collect_vec();
        while let Some(named) = sizes
            .iter_mut()
            .map(Iterator::next)
            .collect::<Option<Vec<_>>>()
        {
            write_size(out, plan, block, &named, widths)?;
        }
    }
    writeln!(out)
}

/// The copies of one size and class. `named` has their lines in each run of the block.
fn write_size(
    out: &mut Out,
    plan: &Plan,
    block: &[Run],
    named: &[&[Line]],
    widths: &Widths,
) -> io::Result<()> {
    if named.iter().all_equal() {
        return (named[0].iter()).try_for_each(|line| write_line(out, plan, line, widths));
    }
    let (name, count) = (BY_BIN, named[0].iter().map(|line| line.count).sum());
    write_line(
        out,
        plan,
        &Line {
            name,
            count,
            ..named[0][0]
        },
        widths,
    )?;
    let (margin, mut start) = (widths.count + widths.size + 7, 0);
    for (runs, lines) in named.iter().dedup_with_count() {
        let bins = numbers(Bins::of(&block[start..start + runs]));
        let names = lines.iter().map(|line| match line.name {
            "" => format!("{} with no name", line.count),
            name => format!("{} × {}", line.count, printable(name)),
        });
        writeln!(out, "{:margin$}{bins}: {}", "", names.format(", "))?;
        start += runs;
    }
    Ok(())
}

fn write_line(out: &mut Out, plan: &Plan, line: &Line, widths: &Widths) -> io::Result<()> {
    let (size, indent) = (plan.short(line.size), widths.count);
    write!(out, "{:>indent$} × {size:>1$}", line.count, widths.size)?;
    let (name, label) = (printable(line.name), plan.label(line.class));
    if !name.is_empty() {
        write!(out, "  {name}")?;
    }
    if !label.is_empty() && !plan.has_shelves() && !plan.has_one_class_a_bin {
        let lacks_name = name.is_empty() && widths.name > 0;
        let gap = widths.name.saturating_sub(name.width()) + if lacks_name { 4 } else { 2 };
        write!(out, "{:gap$}[{}]", "", class(label))?;
    }
    writeln!(out)
}

fn longest_offcut(plan: &Plan, blocks: &[Block]) -> Option<String> {
    let offcuts =
        (blocks.iter()).map(|block| (Breakdown::of(plan, block[0].pattern).offcut, block));
    let (offcut, block) = offcuts.min_by_key(|&(offcut, _)| Reverse(offcut))?;
    let bins = Bins::of(block);
    let each = if bins.count > 1 { "each of " } else { "" };
    let what = match plan.order.notation.is_length() || plan.is_cut() {
        true => "longest offcut",
        false => "most free room",
    };
    (offcut > 0).then(|| {
        format!(
            "The {what} is in {each}{}: {}.",
            numbers(bins),
            plan.long(offcut)
        )
    })
}

/// The columns of the lines of items.
#[derive(Default)]
struct Widths {
    /// With the indentation.
    count: usize,
    size: usize,
    name: usize,
}

impl Widths {
    fn new(plan: &Plan, blocks: &[Block]) -> Self {
        let mut widths = Self::default();
        let shelves = blocks.iter().flatten().flat_map(|run| &run.shelves);
        for like in shelves.flat_map(|(_, lines)| lines.chunk_by(Line::is_like)) {
            let count: u64 = like.iter().map(|line| line.count).sum();
            widths.count = widths.count.max(count.max(1).ilog10() as usize + 1);
            widths.size = widths.size.max(plan.short(like[0].size).chars().count());
            let names = like
                .iter()
                .map(|line| printable(line.name).width().min(MAX_ALIGNED));
            widths.name = names.fold(widths.name, usize::max);
        }
        widths.count += if plan.has_shelves() { 4 } else { 2 };
        widths
    }
}
