//! Pages of A4, one below the other in one drawing, so that a browser prints each on a sheet of its
//! own. Measures are in quarters of a millimetre.

use std::io::{self, Write};

use unicode_width::UnicodeWidthChar;

use crate::output::file::Out;

const PAGE_WIDTH: f64 = 840.0;
const PAGE_HEIGHT: f64 = 1188.0;
/// What a printer may be unable to reach.
pub const MARGIN: f64 = 48.0;
/// Between the margins.
pub const WIDTH: f64 = PAGE_WIDTH - 2.0 * MARGIN;

/// Text is no smaller than 8 points on paper.
pub const SMALL: Font = Font(11.5, "");
pub const PLAIN: Font = Font(12.5, "");
pub const BOLD: Font = Font(12.5, r#" font-weight="bold""#);
pub const TITLE: Font = Font(17.0, BOLD.1);

/// A size, and further attributes, each after a space.
#[derive(Clone, Copy)]
pub struct Font(f64, &'static str);

impl Font {
    /// From one line to the next.
    pub fn leading(self) -> f64 {
        (self.0 * 1.25).round()
    }

    /// A little more than Helvetica takes.
    pub fn width(self, text: &str) -> f64 {
        let ems = text.chars().map(|c| match c {
            ' ' | '.' | ',' | ':' | '/' | '\'' | '[' | ']' | 'f' | 'i' | 'j' | 'l' | 't' => 0.29,
            'r' | '-' | '(' | ')' | '"' => 0.36,
            'm' | 'w' | 'M' | 'W' | '%' | '@' => 0.95,
            '0'..='9' | 'a'..='z' | '×' | '_' => 0.57,
            _ if c.width() > Some(1) => 1.2,
            _ => 0.78,
        });
        ems.sum::<f64>() * self.0 * if self.1.is_empty() { 1.0 } else { 1.1 }
    }

    /// `phrases` with spaces between them, in lines that fit the page. A phrase is broken only if
    /// it is longer than a line.
    pub fn wrap(self, phrases: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
        let (mut lines, mut line, mut used) = (Vec::new(), String::new(), 0.0);
        for phrase in phrases {
            let phrase = phrase.as_ref();
            let mut ahead = Some(self.width(phrase));
            for c in phrase.chars().chain([' ']) {
                let width = self.width(c.encode_utf8(&mut [0; 4]));
                if c != ' ' && used > 0.0 && used + ahead.take().unwrap_or(width) > WIDTH {
                    lines.push(std::mem::take(&mut line));
                    used = 0.0;
                }
                line.push(c);
                used += width;
            }
        }
        lines.extend((!line.is_empty()).then_some(line));
        lines
    }
}

/// The drawing so far. It is filled from the top down.
pub struct Pages {
    body: String,
    count: u32,
    /// Where the next thing goes.
    pub y: f64,
}

impl Pages {
    pub fn new() -> Self {
        Self {
            body: String::new(),
            count: 1,
            y: MARGIN,
        }
    }

    /// Turns the page, unless it has `height` left above its footer.
    pub fn keep_together(&mut self, height: f64) {
        let end = f64::from(self.count) * PAGE_HEIGHT;
        if self.y + height > end - MARGIN - SMALL.leading() {
            (self.count, self.y) = (self.count + 1, end + MARGIN);
        }
    }

    /// What the next line of text stands on.
    pub fn baseline(&self, font: Font) -> f64 {
        self.y + font.0
    }

    pub fn line(&mut self, font: Font, text: &str) {
        self.keep_together(font.leading());
        self.text(font, [MARGIN, self.baseline(font)], "", text.trim_end());
        self.y += font.leading();
    }

    /// `text` is printable, and `attributes` each follow a space.
    pub fn text(&mut self, Font(size, font): Font, [x, y]: [f64; 2], attributes: &str, text: &str) {
        let text = quick_xml::escape::partial_escape(text);
        let place = format!(r#"x="{x:.1}" y="{y:.1}" font-size="{size}""#);
        self.body += &format!("<text {place}{font}{attributes}>{text}</text>\n");
    }

    pub fn rectangle(&mut self, [x, y, width, height]: [f64; 4], fill: &str) {
        let place = format!(r#"x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height}""#);
        self.body += &format!("<rect {place} fill=\"{fill}\"/>\n");
    }

    /// A single page ends with its content. Several are whole, and each has a footer.
    pub fn write(mut self, out: &mut Out, definitions: &str) -> io::Result<()> {
        let count = self.count;
        for page in (1..=count).filter(|_| count > 1) {
            let at = [MARGIN + WIDTH, f64::from(page) * PAGE_HEIGHT - MARGIN];
            self.text(
                SMALL,
                at,
                r#" text-anchor="end""#,
                &format!("Page {page} of {count}"),
            );
        }
        // The last margin is cut short, so that rounding cannot add an empty sheet.
        let height = match count {
            1 => self.y.ceil(),
            _ => f64::from(count) * PAGE_HEIGHT - MARGIN,
        } + MARGIN / 2.0;
        let millimetres = height / 4.0;
        writeln!(
            out,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="210mm" height="{millimetres}mm" viewBox="0 0 {PAGE_WIDTH} {height}" font-family="Helvetica, Arial, sans-serif">
<style>@page {{ size: 210mm 297mm; margin: 0 }} g rect {{ stroke: #000; stroke-width: 0.6 }}</style>
<defs>{definitions}</defs>
<rect width="100%" height="100%" fill="#fff"/>
<g>
{}</g>
</svg>"##,
            self.body
        )
    }
}
