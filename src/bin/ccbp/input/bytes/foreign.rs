//! Kinds of file that ccbp does not read, so that it can refuse them by name.

use crate::message::Result;
use crate::source::Source;

const AS_TABLE: &str = "which ccbp does not read; save the list as CSV, xlsx or JSON";

/// How files that are not text begin, and what to do about them.
#[rustfmt::skip]
const SIGNATURES: [(&[u8], &str, &str); 13] = [
    (b"\xd0\xcf\x11\xe0", "an old or encrypted Office file, such as an xls workbook", AS_TABLE),
    (b"%PDF-", "a PDF", AS_TABLE),
    (b"{\\rtf", "RTF", AS_TABLE),
    (b"SQLite format 3\0", "an SQLite database", AS_TABLE),
    (b"PAR1\x15", "a Parquet file", AS_TABLE),
    (b"\x89PNG", "a picture", AS_TABLE),
    (b"\xff\xd8\xff", "a picture", AS_TABLE),
    (b"\x1f\x8b", "compressed with gzip", "so unpack it first"),
    (b"\xfd7zXZ\0", "compressed with xz", "so unpack it first"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd", "so unpack it first"),
    (b"7z\xbc\xaf", "a 7z archive", "so unpack it first"),
    (b"\xff\xfe\0\0", "UTF-32", "so save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32", "so save it as UTF-8"),
];

pub fn check_bytes(file: &Source, bytes: &[u8]) -> Result<()> {
    match SIGNATURES.iter().find(|kind| bytes.starts_with(kind.0)) {
        Some((_, kind, advice)) => Err(file.error(format!("it is {kind}, {advice}"))),
        None => Ok(()),
    }
}

pub fn check_text(source: &Source) -> Result<()> {
    let (text, extension) = (&source.text, source.extension.as_str());
    let start: String = text.trim_start().chars().take(200).collect();
    let start = start.to_lowercase();
    let is_markup = start.starts_with('<') && text.trim_end().ends_with('>');
    let is_object = |line: &str| line.starts_with('{') && line.trim_end().ends_with('}');
    let kind = match extension {
        _ if is_markup && (start.contains("html") || start.starts_with("<table")) => "HTML",
        _ if is_markup || start.starts_with("<?xml") => "XML",
        _ if text.lines().take(2).filter(|line| is_object(line)).count() == 2 => "JSON Lines",
        _ if start.starts_with(['{', '[']) && extension != "toml" => return Ok(()),
        "yaml" | "yml" => "YAML",
        "toml" => "TOML",
        "dzn" => "MiniZinc data",
        _ => return Ok(()),
    };
    Err(source.error(format!("it is {kind}, {AS_TABLE}")))
}
