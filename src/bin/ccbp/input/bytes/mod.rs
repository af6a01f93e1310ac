//! The first stage: a file's bytes, read within a limit, and the text that they spell.

pub mod foreign;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::message::Result;
use crate::source::{MAX_BYTES, Numbering, Source};

/// Enough for a typical instance to arrive from a pipe in one read.
const FIRST_READ: u64 = 1 << 16;

pub struct Bytes {
    /// The file's name, with no text yet.
    pub source: Source,
    pub bytes: Vec<u8>,
}

impl Bytes {
    /// `-` is standard input.
    pub fn load(path: &Path) -> Result<Self> {
        let (name, bytes) = if path == Path::new("-") {
            let bytes = read(io::stdin().lock(), FIRST_READ);
            ("standard input".into(), bytes)
        } else {
            let bytes = File::open(path).and_then(|file| read(&file, file.metadata()?.len()));
            (path.display().to_string(), bytes)
        };
        let mut source = Source::new(name, String::new(), Numbering::Lines);
        source.extension = (path.extension().unwrap_or_default().to_string_lossy()).to_lowercase();
        let bytes = bytes.map_err(|error| source.error(error))?;
        Ok(Self { source, bytes })
    }

    /// The file as text, with every line ending made `\n`. A byte order mark outweighs `given`.
    pub fn decode(self, given: Option<&'static Encoding>) -> Result<Source> {
        let Self { mut source, bytes } = self;
        foreign::check_bytes(&source, &bytes)?;
        let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
        if marked.is_some() && given.is_some() && marked != given {
            source.note("--encoding has no effect, because the file names its own");
        }
        let known = marked.or(given).or_else(|| unmarked_utf16(&bytes));
        let (mut text, is_invalid) = match known.map(|it| it.decode_with_bom_removal(&bytes)) {
            Some((text, is_invalid)) => (text.into_owned(), is_invalid),
            None => (
                String::from_utf8(bytes).unwrap_or_else(|error| mend(&source, error.as_bytes())),
                false,
            ),
        };
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        // DOS programs end a file with Ctrl-Z, and a file saved twice may have two marks.
        text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
        text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
        unfence(&mut text);
        source.text = text;
        let invalid = is_invalid.then(|| source.text.find('\u{fffd}').unwrap_or(0));
        let (at, message) = match (source.text.find('\0'), invalid.zip(known)) {
            (Some(at), _) => (at, "there is a NUL byte, so it is not a text file".into()),
            (_, Some((at, encoding))) => (at, format!("this is not valid {}", encoding.name())),
            _ => return Ok(source),
        };
        Err(source.error_at(source.place(&source.text[at..]), message))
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

/// Windows-1252, except where the bytes spell UTF-8: files get pasted together from both.
fn mend(file: &Source, bytes: &[u8]) -> String {
    if !bytes.contains(&0) {
        file.note(
            "it is not UTF-8 and was read as Windows-1252; if names look wrong, give --encoding",
        );
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

/// Empties the lines of a Markdown code fence around the text, which keeps the line numbers.
fn unfence(text: &mut String) {
    let fenced = (text.trim_end().strip_suffix("\n```")).filter(|_| text.starts_with("```"));
    if let Some((opening, end)) = fenced.and_then(|it| Some((it.find('\n')?, it.len()))) {
        text.truncate(end);
        text.drain(..opening);
    }
}

/// Digits and separators put a zero in every other byte of UTF-16.
pub fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(256)];
    let zeros = |first| (start.iter().skip(first).step_by(2)).filter(|&&byte| byte == 0);
    let (even, odd) = (zeros(0).count(), zeros(1).count());
    let sparse = even.max(odd) * 8 > start.len() && even.min(odd) * 4 < even.max(odd);
    sparse.then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}
