//! The measures, colours and text that all parts of the drawing share.

use std::io::{self, Write};

use crate::output::file::Out;

pub const WIDTH: f64 = 1000.0;
pub const MARGIN: f64 = 20.0;
/// The width of an average character of a label.
pub const CHARACTER: f64 = 6.4;

pub const DIVISOR: &str = "#333";
pub const FREE: &str = "#f4f4f4";
pub const OVERFLOW: &str = "#d7191c";

/// How a text is set: the decimal places of its `x`, and its attributes, each after a space.
pub struct Font<'a>(pub usize, pub &'a str);

impl Font<'_> {
    /// Writes a `text` element.
    pub fn write(&self, out: &mut Out, x: f64, y: f64, text: &str) -> io::Result<()> {
        let (Self(places, font), text) = (self, escape(text));
        writeln!(out, r#"<text x="{x:.places$}" y="{y}"{font}>{text}</text>"#)
    }
}

/// Printable text, as the content of an element.
pub fn escape(text: &str) -> String {
    let text = text.replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;")
}
