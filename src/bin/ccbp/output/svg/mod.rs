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
use style::{CHARACTER, Font, MARGIN, OVERFLOW, WIDTH};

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

const TITLE: Font = Font(0, r#" font-size="17" font-weight="bold""#);
const SUMMARY: Font = Font(0, r#" font-size="13""#);
const LABEL: Font = Font(1, r#" font-size="11" text-anchor="end""#);

pub fn write(out: &mut Out, plan: &Plan) -> io::Result<()> {
    let all = blocks::blocks(plan);
    let [.., densest] = DENSITIES;
    let roomy = DENSITIES.into_iter().find(|density| all.len() <= density.0);
    let (most, columns, pitch) = roomy.unwrap_or(densest);
    let blocks = &all[..all.len().min(most)];
    let rows = blocks.len().div_ceil(columns).max(1);

    let mut lines = summary::fetch_list(plan);
    if lines.len() > FETCH_LINES {
        let more = lines.split_off(FETCH_LINES - 1).len();
        let line = format!("Fetch bins of {more} more types, which the text plan lists.");
        lines.push(line);
    }
    lines.extend(summary::lines(plan));
    if let Some(last) = all.get(most).map(|next| next.first - 1) {
        let line = format!("Only the first {most} patterns are drawn: bins 1 to {last}.");
        lines.push(line);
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
        TITLE.write(out, MARGIN, MARGIN + 14.0, &title)?;
    }
    for (index, line) in lines.iter().enumerate() {
        SUMMARY.write(out, MARGIN, lines_top + 13.0 + 19.0 * index as f64, line)?;
    }
    legend.draw(out, legend_top)?;
    let column_width = (WIDTH - 2.0 * MARGIN) / columns as f64;
    let grid = Grid::new(plan, blocks, column_width, pitch, top);
    for (column, blocks) in blocks.chunks(rows).enumerate() {
        grid.draw(out, &legend, MARGIN + column as f64 * column_width, blocks)?;
    }
    writeln!(out, "</svg>")
}

/// The measures that all columns share.
struct Grid<'a> {
    plan: &'a Plan<'a>,
    top: f64,
    pitch: f64,
    /// The room before a bar, for the numbers of its bins.
    gutter: f64,
    /// Pixels for one unit of the instance.
    zoom: f64,
    /// The capacity, or with a fixed number of bins the proved load.
    mark: u64,
    /// The longest bar.
    extent: u64,
}

impl<'a> Grid<'a> {
    fn new(plan: &'a Plan, blocks: &[Block], column_width: f64, pitch: f64, top: f64) -> Self {
        let used = blocks.iter().filter_map(|it| plan.capacity(it.bin_type));
        let mark = match plan.outcome.bound {
            Bound::Bins(_) => used.max().unwrap_or(plan.instance.capacity()),
            Bound::Load { load, .. } => load,
        };
        let room = |text: fn(&Plan, &Block) -> String| {
            let lengths = blocks.iter().map(|block| text(plan, block).chars().count());
            lengths.max().unwrap_or(0) as f64 * CHARACTER + 10.0
        };
        let (gutter, after) = match pitch >= LABELLED {
            true => (room(caption), room(load)),
            false => (room(|_, block| block.first.to_string()), 6.0),
        };
        let extent = plan.loads.fullest_bin().max(mark).max(1);
        Self {
            plan,
            top,
            pitch,
            gutter,
            zoom: (column_width - gutter - after).max(40.0) / extent as f64,
            mark,
            extent,
        }
    }

    fn draw(&self, out: &mut Out, legend: &Legend, left: f64, blocks: &[Block]) -> io::Result<()> {
        let (plan, top, pitch, zoom) = (self.plan, self.top, self.pitch, self.zoom);
        let (x, height) = (left + self.gutter, (pitch * 0.8).floor());
        for (index, block) in blocks.iter().enumerate() {
            let y = top + index as f64 * pitch;
            let baseline = y + height / 2.0 + 4.0;
            if pitch >= LABELLED {
                LABEL.write(out, x - 5.0, baseline, &caption(plan, block))?;
            } else if index % 10 == 0 {
                LABEL.write(out, x - 5.0, baseline, &block.first.to_string())?;
            }
            let bar = Bar {
                plan,
                colours: &legend.colours,
                x,
                y,
                height,
                zoom,
                at: 0,
                painted: 0,
            };
            let room = plan.capacity(block.bin_type).unwrap_or(self.mark);
            bar.draw(out, block, room)?;
            if pitch >= LABELLED {
                let is_over = plan.bin_overflow(block.bin_type, block.load) > 0;
                let colour = if is_over { OVERFLOW } else { "#555" };
                let font = format!(r#" font-size="11" fill="{colour}""#);
                let after = x + self.extent as f64 * zoom + 6.0;
                Font(1, &font).write(out, after, baseline, &load(plan, block))?;
            }
        }
        // Bars of several types show their capacities by their lengths.
        if plan.has_bin_types() {
            return Ok(());
        }
        let at = x + self.mark as f64 * zoom;
        let bottom = top + blocks.len() as f64 * pitch;
        write!(out, r#"<path d="M{at:.1} {}V{bottom}""#, top - 16.0)?;
        writeln!(out, r##" stroke="#111" stroke-dasharray="4 2"/>"##)?;
        let text = match plan.is_balance() {
            true => format!("bound {}", plan.long(self.mark)),
            false => format!("capacity {}", plan.long(self.mark)),
        };
        LABEL.write(out, at - 4.0, top - 6.0, &text)
    }
}

/// `bin 7`, or `bins 7–9 (3×), type 2 offcut`.
fn caption(plan: &Plan, block: &Block) -> String {
    let Block { first, repeat, .. } = block;
    let mut text = match repeat {
        1 => format!("bin {first}"),
        _ => format!("bins {first}–{} ({repeat}×)", block.last()),
    };
    if plan.has_bin_types() {
        text += &format!(", {}", clip(&plan.order.type_name(block.bin_type), 24));
    }
    text
}

/// The load, and the capacity too where that varies.
fn load(plan: &Plan, block: &Block) -> String {
    let load = plan.short(block.load);
    match plan.capacity(block.bin_type) {
        Some(capacity) if plan.has_bin_types() => format!("{load} of {}", plan.short(capacity)),
        _ => load,
    }
}
