//! The plan as a drawing: one bar for each pattern. More patterns get thinner bars in more columns.

mod bar;
mod legend;

use std::io::{self, Write};

use super::{Out, summary};
use crate::message::{clip, printable};
use crate::plan::{Bound, Pattern, Plan};
use bar::Bar;
use legend::Legend;

const WIDTH: f64 = 1000.0;
const MARGIN: f64 = 20.0;
/// The width of an average character of a label.
const CHARACTER: f64 = 6.4;

const DIVISOR: &str = "#333";
const FREE: &str = "#f4f4f4";
const OVERFLOW: &str = "#d7191c";

/// The most patterns, the columns, and the distance from one bar to the next. Patterns beyond the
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

pub fn write(out: &mut Out, plan: &Plan) -> io::Result<()> {
    let all = &plan.loads.patterns;
    let [.., densest] = DENSITIES;
    let (most, columns, pitch) = DENSITIES
        .into_iter()
        .find(|density| all.len() <= density.0)
        .unwrap_or(densest);
    let patterns = &all[..all.len().min(most)];
    let rows = patterns.len().div_ceil(columns).max(1);

    let mut lines = summary::lines(plan);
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
    let grid = Grid::new(plan, patterns, columns, pitch, top);
    for (column, patterns) in patterns.chunks(rows).enumerate() {
        grid.draw(
            out,
            &legend,
            MARGIN + column as f64 * grid.column_width,
            patterns,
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
    fn new(plan: &'a Plan, patterns: &[Pattern], columns: usize, pitch: f64, top: f64) -> Self {
        let mark = match plan.outcome.bound {
            Bound::Bins(_) => (plan.instance.capacity(), "capacity"),
            Bound::Load { load, .. } => (load, "bound"),
        };
        let room = |text: &dyn Fn(&Pattern) -> String| {
            patterns
                .iter()
                .map(|pattern| text(pattern).chars().count())
                .max()
                .unwrap_or(0) as f64
                * CHARACTER
                + 10.0
        };
        let column_width = (WIDTH - 2.0 * MARGIN) / columns as f64;
        let (gutter, after) = if pitch >= LABELLED {
            (
                room(&numbers),
                room(&|pattern| plan.size(pattern.load).to_string()),
            )
        } else {
            (room(&|pattern| pattern.first.to_string()), 6.0)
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

    fn draw(
        &self,
        out: &mut Out,
        legend: &Legend,
        left: f64,
        patterns: &[Pattern],
    ) -> io::Result<()> {
        let Self {
            plan,
            top,
            pitch,
            zoom,
            ..
        } = *self;
        let (x, height) = (left + self.gutter, (pitch * 0.8).floor());
        let labelled = pitch >= LABELLED;
        for (index, pattern) in patterns.iter().enumerate() {
            let y = top + index as f64 * pitch;
            let baseline = y + height / 2.0 + 4.0;
            if labelled || index % 10 == 0 {
                let text = if labelled {
                    numbers(pattern)
                } else {
                    pattern.first.to_string()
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
            .draw(out, pattern, self.mark.0)?;
            if labelled {
                let colour = if plan.bin_overflow(pattern.load) > 0 {
                    OVERFLOW
                } else {
                    "#555"
                };
                let after = x + self.extent as f64 * zoom + 6.0;
                writeln!(
                    out,
                    r#"<text x="{after:.1}" y="{baseline}" font-size="11" fill="{colour}">{}</text>"#,
                    plan.size(pattern.load)
                )?;
            }
        }
        let (mark, name) = self.mark;
        let (at, bottom) = (x + mark as f64 * zoom, top + patterns.len() as f64 * pitch);
        writeln!(
            out,
            r##"<path d="M{at:.1} {}V{bottom}" stroke="#111" stroke-dasharray="4 2"/>"##,
            top - 16.0
        )?;
        let text = escape(&summary::measure(plan, mark));
        writeln!(
            out,
            r#"<text x="{:.1}" y="{}" font-size="11" text-anchor="end">{name} {text}</text>"#,
            at - 4.0,
            top - 6.0
        )
    }
}

/// `bin 7`, or `bins 7–9 (3×)`.
fn numbers(pattern: &Pattern) -> String {
    let Pattern { first, repeat, .. } = pattern;
    match repeat {
        1 => format!("bin {first}"),
        _ => format!("bins {first}–{} ({repeat}×)", first + repeat - 1),
    }
}

/// Printable text, as the content of an element.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
