//! One block of bins as a bar. Whatever is too narrow to see is merged, so the work of a bar is bounded
//! by its entries and its width in pixels, whatever the counts.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::style::{CHARACTER, DIVISOR, FREE, OVERFLOW, escape};
use crate::message::{clip, printable};
use crate::output::blocks::{Block, Shelf};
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

pub struct Bar<'a> {
    pub plan: &'a Plan<'a>,
    pub colours: &'a [&'static str],
    pub x: f64,
    pub y: f64,
    pub height: f64,
    /// Pixels for one unit of the instance.
    pub zoom: f64,
}

/// How far a bar is laid out, and how far it is painted, in the instance's unit.
#[derive(Default)]
struct Pen {
    at: u64,
    painted: u64,
}

impl Bar<'_> {
    /// Draws a bin of the block on a background that is `room` long.
    pub fn draw(&self, out: &mut Out, bins: &Block, room: u64) -> io::Result<()> {
        self.rectangle(out, 0, room, FREE, 0.0)?;
        writeln!(out, "/>")?;
        let mut pen = Pen::default();
        for shelf in &bins.shelves {
            self.items(out, shelf, &mut pen)?;
            self.overflow(out, pen.at, self.plan.shelf_overflow(shelf.fill))?;
            self.block(out, &mut pen, shelf.divisor, DIVISOR, "")?;
        }
        self.overflow(
            out,
            bins.load,
            self.plan.bin_overflow(bins.bin_type, bins.load),
        )
    }

    fn items(&self, out: &mut Out, shelf: &Shelf, pen: &mut Pen) -> io::Result<()> {
        let (instance, start) = (self.plan.instance, pen.at);
        let kerf = instance.kerf();
        for (index, line) in shelf.lines.iter().enumerate() {
            let (size, count) = (line.size, line.count);
            let colour = self.colours[line.class as usize];
            let apart = size as f64 * self.zoom >= MIN_COPY;
            let (blocks, length, text) = if apart || count == 1 {
                (count, size, self.plan.short(size))
            } else {
                (
                    1,
                    (size + kerf) * count - kerf,
                    format!("{count} × {}", self.plan.short(size)),
                )
            };
            let names = line.names.joined();
            let (name, label) = (
                printable(&names),
                class(&self.plan.order.labels[line.class as usize]),
            );
            let tip = [&text, &*name, &label]
                .into_iter()
                .filter(|part| !part.is_empty());
            let tip = if self.height >= ONE_LINE {
                itertools::join(tip, ", ")
            } else {
                String::new()
            };
            for block in 0..blocks {
                if index > 0 || block > 0 {
                    self.block(out, pen, kerf, DIVISOR, "")?;
                }
                self.block(out, pen, length, colour, &tip)?;
                self.caption(
                    out,
                    pen.at,
                    length,
                    &text,
                    if name.is_empty() { &label } else { &name },
                )?;
            }
        }
        debug_assert_eq!(pen.at - start, shelf.fill);
        Ok(())
    }

    fn block(
        &self,
        out: &mut Out,
        pen: &mut Pen,
        length: u64,
        colour: &str,
        tip: &str,
    ) -> io::Result<()> {
        pen.at += length;
        let width = (pen.at - pen.painted) as f64 * self.zoom;
        if length == 0 || width < MIN_BLOCK {
            return Ok(());
        }
        // A hairline of background tells neighbours of one colour apart.
        let gap = if colour != DIVISOR && width >= MIN_COPY {
            (self.height / 16.0).clamp(0.4, 1.0)
        } else {
            0.0
        };
        self.rectangle(out, pen.painted, pen.at, colour, gap)?;
        pen.painted = pen.at;
        match tip {
            "" => writeln!(out, "/>"),
            _ => writeln!(out, "><title>{}</title></rect>", escape(&clip(tip, 200))),
        }
    }

    /// An unclosed `rect`.
    fn rectangle(
        &self,
        out: &mut Out,
        from: u64,
        to: u64,
        colour: &str,
        gap: f64,
    ) -> io::Result<()> {
        let (x, width) = (
            self.x + from as f64 * self.zoom,
            (to - from) as f64 * self.zoom - gap,
        );
        write!(
            out,
            r#"<rect x="{x:.1}" y="{}" width="{width:.1}" height="{}" fill="{colour}""#,
            self.y, self.height
        )
    }

    /// Writes as much of the size and the name as fits in the block that ends at `end`.
    fn caption(
        &self,
        out: &mut Out,
        end: u64,
        length: u64,
        size: &str,
        name: &str,
    ) -> io::Result<()> {
        let room = ((length as f64 * self.zoom - 2.0) / (CHARACTER * 0.95)) as usize;
        if self.height < ONE_LINE || size.width() > room {
            return Ok(());
        }
        let x = self.x + (end as f64 - length as f64 / 2.0) * self.zoom;
        let mut line = |shift: f64, text: &str| {
            let y = self.y + self.height / 2.0 + shift;
            writeln!(
                out,
                r#"<text x="{x:.1}" y="{y}" font-size="10" text-anchor="middle" pointer-events="none">{}</text>"#,
                escape(text)
            )
        };
        if self.height >= TWO_LINES && !name.is_empty() && room >= name.width().min(5) {
            line(-2.5, size)?;
            line(9.5, &clip(name, room))
        } else if !name.is_empty() && size.width() + name.width() + 3 <= room {
            line(3.5, &format!("{size} · {name}"))
        } else {
            line(3.5, size)
        }
    }

    /// Marks the last `excess` before `end`, wide enough to be seen.
    fn overflow(&self, out: &mut Out, end: u64, excess: u64) -> io::Result<()> {
        if excess == 0 {
            return Ok(());
        }
        let width = (excess as f64 * self.zoom).max(2.0);
        let height = if self.height >= ONE_LINE {
            (self.height / 5.0).ceil()
        } else {
            self.height
        };
        let (x, y) = (
            self.x + end as f64 * self.zoom - width,
            self.y + self.height - height,
        );
        writeln!(
            out,
            r#"<rect x="{x:.1}" y="{y}" width="{width:.1}" height="{height}" fill="{OVERFLOW}"/>"#
        )
    }
}
