//! One block of bins as a bar. Whatever is too narrow to see is merged, so the work of a bar is bounded
//! by its entries and its width in pixels, whatever the counts.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::style::{CHARACTER, DIVISOR, FREE, Font, OVERFLOW, escape};
use crate::message::{clip, printable};
use crate::output::blocks::{Block, Line};
use crate::output::file::Out;
use crate::output::text::class;
use crate::plan::Plan;

/// Copies narrower than this are drawn as one block.
const MIN_COPY: f64 = 4.0;
/// A block narrower than this joins the next.
const MIN_BLOCK: f64 = 0.5;
/// The heights at which one and two lines of text fit.
const ONE_LINE: f64 = 11.0;
const TWO_LINES: f64 = 28.0;

const CAPTION: &str = r#" font-size="10" text-anchor="middle" pointer-events="none""#;

pub struct Bar<'a> {
    pub plan: &'a Plan<'a>,
    pub colours: &'a [&'static str],
    pub x: f64,
    pub y: f64,
    pub height: f64,
    /// Pixels for one unit of the instance.
    pub zoom: f64,
    /// How far it is laid out, and how far it is painted, in the instance's unit.
    pub at: u64,
    pub painted: u64,
}

impl Bar<'_> {
    /// Draws a bin of the block on a background that is `room` long.
    pub fn draw(mut self, out: &mut Out, bins: &Block, room: u64) -> io::Result<()> {
        self.rectangle(out, room, FREE, 0.0)?;
        writeln!(out, "/>")?;
        for (shelf, lines) in &bins.shelves {
            let start = self.at;
            for (index, line) in lines.iter().enumerate() {
                self.copies(out, line, index == 0)?;
            }
            debug_assert_eq!(self.at - start, shelf.fill);
            self.overflow(out, self.plan.shelf_overflow(shelf.fill))?;
            self.block(out, shelf.divisor, DIVISOR, "")?;
        }
        self.overflow(out, self.plan.bin_overflow(bins.bin_type, bins.load))
    }

    /// Draws the copies of a line, with a kerf before each but the first of the shelf.
    fn copies(&mut self, out: &mut Out, line: &Line, is_first: bool) -> io::Result<()> {
        let (size, count, kerf) = (line.size, line.count, self.plan.instance.kerf());
        let text = self.plan.short(size);
        let (blocks, length, text) = match size as f64 * self.zoom >= MIN_COPY || count == 1 {
            true => (count, size, text),
            false => (1, (size + kerf) * count - kerf, format!("{count} × {text}")),
        };
        let names = line.names.joined();
        let (name, label) = (printable(&names), class(self.plan.label(line.class)));
        let mut tip = vec![&text, &*name, &label];
        tip.retain(|part| !part.is_empty() && self.height >= ONE_LINE);
        let (tip, colour) = (tip.join(", "), self.colours[line.class as usize]);
        let name = if name.is_empty() { &label } else { &*name };
        for block in 0..blocks {
            if !is_first || block > 0 {
                self.block(out, kerf, DIVISOR, "")?;
            }
            self.block(out, length, colour, &tip)?;
            self.caption(out, length, &text, name)?;
        }
        Ok(())
    }

    fn block(&mut self, out: &mut Out, length: u64, colour: &str, tip: &str) -> io::Result<()> {
        self.at += length;
        let width = (self.at - self.painted) as f64 * self.zoom;
        if length == 0 || width < MIN_BLOCK {
            return Ok(());
        }
        // A hairline of background tells neighbours of one colour apart.
        let hairline = (self.height / 16.0).clamp(0.4, 1.0);
        let has_gap = colour != DIVISOR && width >= MIN_COPY;
        self.rectangle(out, self.at, colour, if has_gap { hairline } else { 0.0 })?;
        self.painted = self.at;
        match tip {
            "" => writeln!(out, "/>"),
            _ => writeln!(out, "><title>{}</title></rect>", escape(&clip(tip, 200))),
        }
    }

    /// An unclosed `rect` from the end of what is painted to `end`.
    fn rectangle(&self, out: &mut Out, end: u64, colour: &str, gap: f64) -> io::Result<()> {
        let x = self.x + self.painted as f64 * self.zoom;
        let width = (end - self.painted) as f64 * self.zoom - gap;
        write!(out, r#"<rect x="{x:.1}" y="{}" width="{width:.1}""#, self.y)?;
        write!(out, r#" height="{}" fill="{colour}""#, self.height)
    }

    /// Writes as much of the size and the name as fits in the last block, which is `length` long.
    fn caption(&self, out: &mut Out, length: u64, size: &str, name: &str) -> io::Result<()> {
        let room = ((length as f64 * self.zoom - 2.0) / (CHARACTER * 0.95)) as usize;
        if self.height < ONE_LINE || size.width() > room {
            return Ok(());
        }
        let x = self.x + (self.at as f64 - length as f64 / 2.0) * self.zoom;
        let (y, font) = (self.y + self.height / 2.0, Font(1, CAPTION));
        if self.height >= TWO_LINES && !name.is_empty() && room >= name.width().min(5) {
            font.write(out, x, y - 2.5, size)?;
            font.write(out, x, y + 9.5, &clip(name, room))
        } else if !name.is_empty() && size.width() + name.width() + 3 <= room {
            font.write(out, x, y + 3.5, &format!("{size} · {name}"))
        } else {
            font.write(out, x, y + 3.5, size)
        }
    }

    /// Marks the last `excess` of what is laid out, wide enough to be seen.
    fn overflow(&self, out: &mut Out, excess: u64) -> io::Result<()> {
        if excess == 0 {
            return Ok(());
        }
        let width = (excess as f64 * self.zoom).max(2.0);
        let (has_text, strip) = (self.height >= ONE_LINE, (self.height / 5.0).ceil());
        let height = if has_text { strip } else { self.height };
        let x = self.x + self.at as f64 * self.zoom - width;
        let y = self.y + self.height - height;
        write!(out, r#"<rect x="{x:.1}" y="{y}" width="{width:.1}""#)?;
        writeln!(out, r#" height="{height}" fill="{OVERFLOW}"/>"#)
    }
}
