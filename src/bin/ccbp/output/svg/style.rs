//! The measures, colours and text that all parts of the drawing share.

pub const WIDTH: f64 = 1000.0;
pub const MARGIN: f64 = 20.0;
/// The width of an average character of a label.
pub const CHARACTER: f64 = 6.4;

pub const DIVISOR: &str = "#333";
pub const FREE: &str = "#f4f4f4";
pub const OVERFLOW: &str = "#d7191c";

/// Printable text, as the content of an element.
pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
