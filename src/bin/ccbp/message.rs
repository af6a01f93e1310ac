//! Errors and notes for standard error, and users' text made safe to show.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};

use unicode_width::UnicodeWidthChar;

use crate::exit::Exit;

/// The widest value that a message quotes.
const QUOTED_WIDTH: usize = 60;

/// The longest message, for those that other crates word around a value of any length.
const MESSAGE_WIDTH: usize = 1000;

/// The most values that a message lists.
const LISTED: usize = 10;

/// The most faults that one run reports: a screenful.
const FAULTS: usize = 20;

pub type Result<T> = std::result::Result<T, Failure>;

/// Why the command stops.
#[derive(Debug)]
pub struct Failure {
    exit: Exit,
    messages: Vec<String>,
}

impl Failure {
    /// Bad input, bad flags, or a file that cannot be read or written.
    pub fn new(message: impl Display) -> Self {
        Self {
            exit: Exit::BadInput,
            messages: vec![message.to_string()],
        }
    }

    pub fn report(self) -> Exit {
        (self.messages.iter()).for_each(|message| say("error: ", message));
        self.exit
    }
}

impl From<ccbp::Error> for Failure {
    fn from(error: ccbp::Error) -> Self {
        let exit = match error {
            ccbp::Error::Internal { .. } => Exit::Internal,
            _ => Exit::BadInput,
        };
        Self {
            exit,
            messages: vec![error.to_string()],
        }
    }
}

/// The faults of single rows, which are reported together so that a file is mended in one go.
#[derive(Default)]
pub struct Faults(Vec<String>);

impl Faults {
    /// Keeps the fault of `result`, if it has one, and fails once there are too many to list.
    #[inline(always)]
    pub fn keep(&mut self, result: Result<()>) -> Result<()> {
        result.or_else(|fault| self.add(fault))
    }

    #[cold]
    fn add(&mut self, fault: Failure) -> Result<()> {
        if self.0.len() >= FAULTS {
            return Err(self.end_with(Failure::new("and more after these")));
        }
        self.0.extend(fault.messages);
        Ok(())
    }

    /// All faults so far, and one after which reading cannot go on.
    pub fn end_with(&mut self, mut last: Failure) -> Failure {
        last.messages.splice(..0, self.0.drain(..));
        last
    }

    pub fn finish(mut self) -> Result<()> {
        let last = self.0.pop().map(Failure::new);
        last.map_or(Ok(()), |last| Err(self.end_with(last)))
    }
}

/// Tells the user of something that was assumed or left out.
pub fn note(message: impl Display) {
    say("note: ", message);
}

pub fn say(prefix: &str, message: impl Display) {
    let line = format!(
        "{prefix}{}\n",
        clip(&printable(&message.to_string()), MESSAGE_WIDTH)
    );
    // If standard error is closed, there is nobody left to tell.
    let _ = io::stderr().write_all(line.as_bytes());
}

/// A value from a file, in quotes and cut short.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", clip(text, QUOTED_WIDTH))
}

/// Whether a character could steer a terminal, reorder a line or break XML.
pub fn steers(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// `text` on one line, with whatever [`steers`] spelled out as an escape.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(steers) {
        return text.into();
    }
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\n' | '\t' => safe.push(' '),
            _ if steers(c) => safe.extend(c.escape_unicode()),
            _ => safe.push(c),
        }
    }
    safe.into()
}

/// `text`, or as much of it as fits `width` columns with an ellipsis.
pub fn clip(text: &str, width: usize) -> Cow<'_, str> {
    let (mut used, mut cut) = (0, 0);
    for (at, c) in text.char_indices() {
        if used < width {
            cut = at;
        }
        used += c.width().unwrap_or(1).max(1);
        if used > width {
            return format!("{}…", &text[..cut]).into();
        }
    }
    text.into()
}

/// `1 bin`, `2 bins`.
pub fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// `a`, `a and b`, `a, b and c`. Of a long list only the start is given.
pub fn listed(parts: impl IntoIterator<Item = String>) -> String {
    let mut parts: Vec<String> = parts.into_iter().collect();
    if parts.len() > LISTED {
        let more = parts.split_off(LISTED - 1).len();
        parts.push(format!("{more} more"));
    }
    match parts.pop() {
        Some(last) if !parts.is_empty() => format!("{} and {last}", parts.join(", ")),
        last => last.unwrap_or_default(),
    }
}
