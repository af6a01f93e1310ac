//! One bin as a bar: its parts from left to right, each with as much of a caption as fits.
//!
//! Whatever is too narrow to see is merged, so the size of a bar is bounded by the width of the
//! page, whatever the counts.

use super::legend::{CUT, FREE, OVERFLOW, TRIM, WASTE};
use super::pages::{MARGIN, Pages, SMALL};
use crate::message::{clip, printable};
use crate::output::blocks::{Line, Run};
use crate::output::breakdown::Breakdown;
use crate::plan::Plan;

pub const HEIGHT: f64 = 30.0;

/// A narrower part has no room for an upright caption, so such copies are drawn as one part.
const MIN_COPY: f64 = 14.0;
/// Items narrower than this join the next.
const MIN_PART: f64 = 0.5;
/// A kerf, a divisor, the trim or an overflow is drawn at least this wide, over its neighbours.
const MIN_MARK: f64 = 1.4;
/// Thin marks closer than this would hide the items between them.
const MARK_PITCH: f64 = 4.0;
/// The room that a caption needs beside it.
const PADDING: f64 = 3.0;

const CENTRED: &str = r#" text-anchor="middle""#;

/// How the bars of a plan are drawn.
pub struct Bars<'a> {
    pub plan: &'a Plan<'a>,
    pub colours: &'a [&'static str],
    /// The width of one unit of the instance.
    pub zoom: f64,
}

/// A stretch of a bar, from its left end.
struct Part<'a> {
    x: f64,
    width: f64,
    fill: &'static str,
    size: String,
    name: &'a str,
}

/// A bar that is laid out.
#[derive(Default)]
pub struct Bar<'a> {
    parts: Vec<Part<'a>>,
    /// What is drawn over the parts.
    marks: Vec<Part<'a>>,
    /// How far it is laid out, and how far the parts reach.
    end: f64,
    painted: f64,
    /// Whether the size or the name of some item does not fit on it.
    pub lacks_caption: bool,
}

impl<'a> Bars<'a> {
    /// A fixed number of bins have no length, and are drawn up to `bound`.
    pub fn lay_out(&self, run: &Run<'a>, bound: u64) -> Bar<'a> {
        let (plan, mut bar) = (self.plan, Bar::default());
        let (bin, width) = (Breakdown::of(plan, run.pattern), |size| {
            size as f64 * self.zoom
        });
        bar.mark(width(bin.trim) / 2.0, TRIM);
        for (shelf, lines) in &run.shelves {
            for (index, line) in lines.iter().enumerate() {
                self.copies(&mut bar, line, index == 0);
            }
            bar.overflow(width(plan.shelf_overflow(shelf.fill)));
            bar.mark(width(shelf.divisor), CUT);
        }
        bar.overflow(width(plan.bin_overflow(run.pattern)));
        bar.mark(
            width(bin.kerf + bin.items + bin.divisors - run.pattern.load),
            CUT,
        );
        let (left, fill, name) = match (bin.offcut, bin.waste) {
            _ if plan.is_balance() => (bound.saturating_sub(bin.length), FREE, ""),
            (offcut, 0) => (offcut, FREE, if plan.is_cut() { "offcut" } else { "free" }),
            (_, waste) => (waste, WASTE, "waste"),
        };
        bar.part(width(left), fill, plan.short(left), name);
        bar.mark(width(bin.trim) / 2.0, TRIM);
        bar
    }

    /// Adds the copies of a line, with a kerf before each but the first of the shelf.
    fn copies(&self, bar: &mut Bar<'a>, line: &Line<'a>, is_first: bool) {
        let (size, count, kerf) = (line.size, line.count, self.plan.instance.kerf());
        let (text, width) = (self.plan.short(size), |size| size as f64 * self.zoom);
        let (parts, length, text) = match width(size) >= MIN_COPY || count == 1 {
            true => (count, size, text),
            false => (1, (size + kerf) * count - kerf, format!("{count} × {text}")),
        };
        let room = width(length) - PADDING;
        bar.lacks_caption |= SMALL.width(&text).max(SMALL.width(&printable(line.name))) > room;
        for part in 0..parts {
            if !is_first || part > 0 {
                bar.mark(width(kerf), CUT);
            }
            bar.part(
                width(length),
                self.colours[line.class as usize],
                text.clone(),
                line.name,
            );
        }
    }
}

impl<'a> Bar<'a> {
    fn part(&mut self, width: f64, fill: &'static str, size: String, name: &'a str) {
        self.end += width;
        let x = self.painted;
        if self.end - x >= MIN_PART && width > 0.0 {
            self.parts.push(Part {
                x,
                width: self.end - x,
                fill,
                size,
                name,
            });
            self.painted = self.end;
        }
    }

    fn mark(&mut self, width: f64, fill: &'static str) {
        let middle = self.end + width / 2.0;
        self.end += width;
        let is_near = |last: &Part| last.fill == fill && middle - last.x < MARK_PITCH;
        if width >= MIN_MARK || (width > 0.0 && !self.marks.last().is_some_and(is_near)) {
            // Any thinner, the grey of the trim would be lost in its outline.
            let width = width.max(MIN_MARK * if fill == TRIM { 2.0 } else { 1.0 });
            self.marks
                .push(Part::bare(middle - width / 2.0, width, fill));
            self.painted = self.end;
        }
    }

    /// Marks the last `width` of what is laid out.
    fn overflow(&mut self, width: f64) {
        if width > 0.0 {
            let width = width.max(2.0 * MIN_MARK);
            self.marks
                .push(Part::bare(self.end - width, width, OVERFLOW));
        }
    }

    pub fn draw(&self, pages: &mut Pages) {
        for part in self.parts.iter().chain(&self.marks) {
            let height = if part.fill == OVERFLOW { 4.0 } else { HEIGHT };
            let y = pages.y + HEIGHT - height;
            pages.rectangle([MARGIN + part.x, y, part.width, height], part.fill);
            part.caption(pages);
        }
        pages.y += HEIGHT;
    }
}

impl Part<'_> {
    fn bare(x: f64, width: f64, fill: &'static str) -> Self {
        Self {
            x,
            width,
            fill,
            size: String::new(),
            name: "",
        }
    }

    /// The size over as much of the name as fits, or the size alone, upright if need be.
    fn caption(&self, pages: &mut Pages) {
        let (x, y) = (MARGIN + self.x + self.width / 2.0, pages.y + HEIGHT / 2.0);
        let (room, size) = (self.width - PADDING, SMALL.width(&self.size));
        if self.size.is_empty() || self.fill == WASTE {
            return;
        }
        if size > room {
            if size <= HEIGHT && self.width >= MIN_COPY {
                let upright = format!(r#"{CENTRED} transform="rotate(-90 {x:.1} {y:.1})""#);
                pages.text(SMALL, [x, y + 4.0], &upright, &self.size);
            }
            return;
        }
        let name = printable(self.name);
        let longest = name.len().min(room as usize / 3);
        let mut starts = (longest.min(5)..=longest)
            .rev()
            .map(|length| clip(&name, length));
        match starts
            .find(|start| SMALL.width(start) <= room)
            .filter(|_| longest > 0)
        {
            Some(name) => {
                pages.text(SMALL, [x, y - 2.0], CENTRED, &self.size);
                pages.text(SMALL, [x, y + 10.5], CENTRED, &name);
            }
            None => pages.text(SMALL, [x, y + 4.0], CENTRED, &self.size),
        }
    }
}
