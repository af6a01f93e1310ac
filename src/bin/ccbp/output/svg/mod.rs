//! The plan as a drawing: one bar for each block of bins that look the same. More bars get thinner bars in more columns.

mod bar;
mod legend;
mod style;

use std::io::{self, Write};

use super::blocks::{self, Block};
use super::file::Out;
use super::summary;
use crate::message::{clip, printable};
use crate::plan::{Bound, Plan};
use bar::Bar;
use legend::Legend;
use style::{CHARACTER, MARGIN, OVERFLOW, WIDTH, escape};

/// The most bars, the columns, and the distance from one bar to the next. Bars beyond the
/// last line are not drawn.
const DENSITIES: [(usize, usize, f64); 5] = [
    (30, 1, 40.0),
    (80, 1, 20.0),
    (240, 2, 14.0),
    (1200, 4, 6.0),
    (6000, 5, 4.0),
];

/// Bars closer than this have no room for text.
const LABELLED: f64 = 14.0;

/// The most lines that the list of bins to fetch may take.
const FETCH_LINES: usize = 12;

pub fn write(out: &mut Out, plan: &Plan) -> io::Result<()> {
    let all = blocks::blocks(plan);
    let [.., densest] = DENSITIES;
    let (most, columns, pitch) = DENSITIES
        .into_iter()
        .find(|density| all.len() <= density.0)
        .unwrap_or(densest);
    let blocks = &all[..all.len().min(most)];
    let rows = blocks.len().div_ceil(columns).max(1);

    let mut lines = summary::fetch_list(plan);
    if lines.len() > FETCH_LINES {
        let more = lines.split_off(FETCH_LINES - 1).len();
        lines.push(format!(
            "Fetch bins of {more} more types, which the text plan lists."
        ));
    }
    lines.extend(summary::lines(plan));
    if let Some(first) = all.get(most) {
        lines.push(format!(
            "Only the first {most} patterns are drawn: bins 1 to {}.",
            first.first - 1
        ));
    }
    if pitch < LABELLED {
        lines.push("Each bar stands for one bin, or for several that are alike.".into());
    }
    let title = clip(&printable(&plan.order.title), 90).into_owned();
    let legend = Legend::new(plan);
    let lines_top = MARGIN + if title.is_empty() { 0.0 } else { 26.0 };
    let legend_top = lines_top + 19.0 * lines.len() as f64 + 10.0;
    let top = legend_top + legend.height() + 22.0;
    let height = top + rows as f64 * pitch + MARGIN;

    writeln!(
        out,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#111">"##
    )?;
    writeln!(out, r##"<rect width="100%" height="100%" fill="#fff"/>"##)?;
    if !title.is_empty() {
        writeln!(
            out,
            r#"<text x="{MARGIN}" y="{}" font-size="17" font-weight="bold">{}</text>"#,
            MARGIN + 14.0,
            escape(&title)
        )?;
    }
    for (index, line) in lines.iter().enumerate() {
        writeln!(
            out,
            r#"<text x="{MARGIN}" y="{}" font-size="13">{}</text>"#,
            lines_top + 13.0 + 19.0 * index as f64,
            escape(line)
        )?;
    }
    legend.draw(out, legend_top)?;
    let grid = Grid::new(plan, blocks, columns, pitch, top);
    for (column, blocks) in blocks.chunks(rows).enumerate() {
        grid.draw(
            out,
            &legend,
            MARGIN + column as f64 * grid.column_width,
            blocks,
        )?;
    }
    writeln!(out, "</svg>")
}

/// The measures that all columns share.
struct Grid<'a> {
    plan: &'a Plan<'a>,
    top: f64,
    pitch: f64,
    column_width: f64,
    /// The room before a bar, for the numbers of its bins.
    gutter: f64,
    /// Pixels for one unit of the instance.
    zoom: f64,
    /// The capacity or the proved load, and its name.
    mark: (u64, &'static str),
    /// The longest bar.
    extent: u64,
}

impl<'a> Grid<'a> {
    fn new(plan: &'a Plan, blocks: &[Block], columns: usize, pitch: f64, top: f64) -> Self {
        let mark = match plan.outcome.bound {
            Bound::Bins(_) => {
                let used = blocks
                    .iter()
                    .filter_map(|block| plan.capacity(block.bin_type));
                (used.max().unwrap_or(plan.instance.capacity()), "capacity")
            }
            Bound::Load { load, .. } => (load, "bound"),
        };
        let room = |text: &dyn Fn(&Block) -> String| {
            blocks
                .iter()
                .map(|block| text(block).chars().count())
                .max()
                .unwrap_or(0) as f64
                * CHARACTER
                + 10.0
        };
        let column_width = (WIDTH - 2.0 * MARGIN) / columns as f64;
        let (gutter, after) = if pitch >= LABELLED {
            (
                room(&|block| caption(plan, block)),
                room(&|block| load(plan, block)),
            )
        } else {
            (room(&|block| block.first.to_string()), 6.0)
        };
        let extent = plan.loads.fullest_bin().max(mark.0).max(1);
        let zoom = (column_width - gutter - after).max(40.0) / extent as f64;
        Self {
            plan,
            top,
            pitch,
            column_width,
            gutter,
            zoom,
            mark,
            extent,
        }
    }

    fn draw(&self, out: &mut Out, legend: &Legend, left: f64, blocks: &[Block]) -> io::Result<()> {
        let Self {
            plan,
            top,
            pitch,
            zoom,
            ..
        } = *self;
        let (x, height) = (left + self.gutter, (pitch * 0.8).floor());
        let labelled = pitch >= LABELLED;
        for (index, block) in blocks.iter().enumerate() {
            let y = top + index as f64 * pitch;
            let baseline = y + height / 2.0 + 4.0;
            if labelled || index % 10 == 0 {
                let text = if labelled {
                    escape(&caption(plan, block))
                } else {
                    block.first.to_string()
                };
                writeln!(
                    out,
                    r#"<text x="{:.1}" y="{baseline}" font-size="11" text-anchor="end">{text}</text>"#,
                    x - 5.0
                )?;
            }
            Bar {
                plan,
                colours: &legend.colours,
                x,
                y,
                height,
                zoom,
            }
            .draw(
                out,
                block,
                plan.capacity(block.bin_type).unwrap_or(self.mark.0),
            )?;
            if labelled {
                let colour = if plan.bin_overflow(block.bin_type, block.load) > 0 {
                    OVERFLOW
                } else {
                    "#555"
                };
                let after = x + self.extent as f64 * zoom + 6.0;
                writeln!(
                    out,
                    r#"<text x="{after:.1}" y="{baseline}" font-size="11" fill="{colour}">{}</text>"#,
                    escape(&load(plan, block))
                )?;
            }
        }
        // Bars of several types show their capacities by their lengths.
        if plan.has_bin_types() {
            return Ok(());
        }
        let (mark, name) = self.mark;
        let (at, bottom) = (x + mark as f64 * zoom, top + blocks.len() as f64 * pitch);
        writeln!(
            out,
            r##"<path d="M{at:.1} {}V{bottom}" stroke="#111" stroke-dasharray="4 2"/>"##,
            top - 16.0
        )?;
        let text = escape(&plan.long(mark));
        writeln!(
            out,
            r#"<text x="{:.1}" y="{}" font-size="11" text-anchor="end">{name} {text}</text>"#,
            at - 4.0,
            top - 6.0
        )
    }
}

/// `bin 7`, or `bins 7–9 (3×), type 2 offcut`.
fn caption(plan: &Plan, block: &Block) -> String {
    let Block { first, repeat, .. } = block;
    let numbers = match repeat {
        1 => format!("bin {first}"),
        _ => format!("bins {first}–{} ({repeat}×)", block.last()),
    };
    match plan.has_bin_types() {
        true => format!(
            "{numbers}, {}",
            clip(&plan.order.type_name(block.bin_type), 24)
        ),
        false => numbers,
    }
}

/// The load, and the capacity too where that varies.
fn load(plan: &Plan, block: &Block) -> String {
    match plan
        .capacity(block.bin_type)
        .filter(|_| plan.has_bin_types())
    {
        Some(capacity) => format!("{} of {}", plan.short(block.load), plan.short(capacity)),
        None => plan.short(block.load),
    }
}
