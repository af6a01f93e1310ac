//! A file as text: read within a limit, decoded, and with every line ending made `\n`.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::message::{Failure, Result, note};
use crate::order::MAX_ROWS;

/// The largest file. Decoding at most triples it, so an offset fits a `u32`.
const MAX_BYTES: u64 = 1 << 30;

/// Enough for a typical instance to arrive from a pipe in one read.
const FIRST_READ: u64 = 1 << 16;

/// How files that are not text begin, and what to do about them.
const SIGNATURES: [(&[u8], &str); 5] = [
    (
        b"PK\x03\x04",
        "it is a workbook or a zip archive; save the sheet as CSV",
    ),
    (
        b"\xd0\xcf\x11\xe0",
        "it is an Excel workbook; save the sheet as CSV",
    ),
    (b"\x1f\x8b", "it is compressed with gzip; unpack it first"),
    (b"\xff\xfe\0\0", "it is UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "it is UTF-32; save it as UTF-8"),
];

pub struct Source {
    name: String,
    /// In lower case, or empty.
    pub extension: String,
    pub text: String,
}

/// Where a value stands. Lines are counted only when there is something to report.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    offset: u32,
    /// A table's column from 1, or 0 to count the characters before `offset`.
    column: u32,
}

impl Place {
    /// The cell at `index` of the row that begins at `offset`.
    pub fn cell(offset: usize, index: usize) -> Self {
        Self {
            offset: offset as u32,
            column: index as u32 + 1,
        }
    }
}

impl Source {
    pub fn open(path: &Path, encoding: Option<&'static Encoding>) -> Result<Self> {
        let piped = path == Path::new("-");
        let mut source = Self {
            name: if piped {
                "standard input".into()
            } else {
                path.display().to_string()
            },
            extension: path
                .extension()
                .unwrap_or_default()
                .to_string_lossy()
                .to_lowercase(),
            text: String::new(),
        };
        let bytes = if piped {
            read(io::stdin().lock(), FIRST_READ)
        } else {
            File::open(path).and_then(|file| read(&file, file.metadata()?.len()))
        };
        source.decode(bytes.map_err(|error| source.error(error))?, encoding)?;
        Ok(source)
    }

    fn decode(&mut self, bytes: Vec<u8>, given: Option<&'static Encoding>) -> Result<()> {
        if let Some((_, advice)) = SIGNATURES
            .iter()
            .find(|(start, _)| bytes.starts_with(start))
        {
            return Err(self.error(advice));
        }
        let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
        let known = marked.or(given).or_else(|| unmarked_utf16(&bytes));
        let (text, replaced) = match known {
            Some(encoding) => decode(encoding, &bytes),
            None => match String::from_utf8(bytes) {
                Ok(text) => (text, false),
                Err(error) => {
                    if !error.as_bytes().contains(&0) {
                        self.note("it is not UTF-8 and was read as Windows-1252; if names look wrong, give --encoding");
                    }
                    (mend(error.as_bytes()), false)
                }
            },
        };
        self.text = if text.contains('\r') {
            text.replace("\r\n", "\n").replace('\r', "\n")
        } else {
            text
        };
        // DOS programs end a file with Ctrl-Z, and a file saved twice may have two marks.
        self.text
            .truncate(self.text.trim_end_matches(['\u{1a}', '\0']).len());
        self.text
            .drain(..self.text.len() - self.text.trim_start_matches('\u{feff}').len());
        unfence(&mut self.text);
        if self.text.contains('\0') {
            return Err(self.error("it is not a text file"));
        }
        if replaced {
            let first = &self.text[self.text.find('\u{fffd}').unwrap_or(0)..];
            let encoding = known.unwrap_or(UTF_8).name();
            return Err(self.error_at(
                self.place(first),
                format_args!("this is not valid {encoding}"),
            ));
        }
        Ok(())
    }

    /// Where `part`, which is a slice of the text, begins.
    pub fn place(&self, part: &str) -> Place {
        Place {
            offset: (part.as_ptr().addr() - self.text.as_ptr().addr()) as u32,
            column: 0,
        }
    }

    pub fn line(&self, place: Place) -> usize {
        self.text[..place.offset as usize].matches('\n').count() + 1
    }

    pub fn error(&self, message: impl Display) -> Failure {
        Failure::new(format_args!("{}: {message}", self.name))
    }

    pub fn error_at(&self, place: Place, message: impl Display) -> Failure {
        let column = match place.column {
            0 => {
                self.text[..place.offset as usize]
                    .chars()
                    .rev()
                    .take_while(|&c| c != '\n')
                    .count()
                    + 1
            }
            column => column as usize,
        };
        self.error_on(self.line(place), column, message)
    }

    pub fn error_on(&self, line: usize, column: usize, message: impl Display) -> Failure {
        Failure::new(format_args!(
            "{}, line {line}, column {column}: {message}",
            self.name
        ))
    }

    pub fn too_many_rows(&self, place: Place) -> Failure {
        self.error_at(
            place,
            format_args!(
                "there are more than {MAX_ROWS} items; list equal ones once, with a count"
            ),
        )
    }

    pub fn note(&self, message: impl Display) {
        note(format_args!("{}: {message}", self.name));
    }
}

fn read(reader: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::other("it is larger than the limit of 1 GiB");
    if expected > MAX_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(expected as usize + 1);
    match reader.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 {
        0..=MAX_BYTES => Ok(bytes),
        _ => Err(too_large()),
    }
}

/// The text, and whether anything in it was invalid.
fn decode(encoding: &'static Encoding, bytes: &[u8]) -> (String, bool) {
    let (text, replaced) = encoding.decode_with_bom_removal(bytes);
    (text.into_owned(), replaced)
}

/// Windows-1252, except where the bytes spell UTF-8: files get pasted together from both.
fn mend(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

/// Empties the lines of a Markdown code fence around the text, which keeps the line numbers.
fn unfence(text: &mut String) {
    let fenced = text
        .trim_end()
        .strip_suffix("\n```")
        .filter(|_| text.starts_with("```"));
    if let Some((opening, end)) = fenced.and_then(|fenced| Some((fenced.find('\n')?, fenced.len())))
    {
        text.truncate(end);
        text.drain(..opening);
    }
}

/// Digits and separators put a zero in every other byte of UTF-16.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(256)];
    let zeros = |first| {
        start
            .iter()
            .skip(first)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let (even, odd) = (zeros(0), zeros(1));
    let sparse = even.max(odd) * 8 > start.len() && even.min(odd) * 4 < even.max(odd);
    sparse.then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}
