//! The form that an output takes, from the flags and the ending of its file.

use std::io;
use std::path::Path;

use super::csv::Reader;
use crate::args;

/// Endings that promise a format which is never written. Any other file may hold plain text.
#[rustfmt::skip]
const FOREIGN: [&str; 55] = [
    "xls", "xlsb", "xlsm", "xlt", "xltx", "xltm", "ods", "ots", "fods", "numbers", "tsv", "parquet", "sqlite",
    "pdf", "doc", "docx", "docm", "odt", "rtf", "pages", "ppt", "pptx", "odp", "html", "htm", "xml", "yaml", "yml", "toml",
    "png", "jpg", "jpeg", "gif", "bmp", "tif", "tiff", "webp", "heic", "avif", "ps", "eps", "emf", "wmf", "odg", "xps", "svgz", "dxf", "dwg",
    "zip", "tar", "gz", "bz2", "xz", "zst", "7z",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Text,
    Json,
    Csv(Reader),
    Workbook,
    Svg,
    RackCsv,
    RackWorkbook,
}

impl Form {
    /// For `-o`, or for standard output if there is no `path`.
    pub fn of_plan(args: &args::Output, path: Option<&Path>) -> io::Result<Self> {
        Ok(match ending(path).as_str() {
            "xlsx" if args.json => return Err(refusal("xlsx", "--json writes JSON")),
            "xlsx" if args.csv => return Err(refusal("xlsx", "--csv writes CSV")),
            "xlsx" => Self::Workbook,
            // All JSON is YAML.
            "yaml" | "yml" if args.json => Self::Json,
            other if FOREIGN.contains(&other) => {
                return Err(refusal(
                    other,
                    "ccbp writes .txt, .json, .csv, .xlsx and .svg",
                ));
            }
            _ if args.json => Self::Json,
            _ if args.spreadsheet => Self::Csv(Reader::Spreadsheet),
            _ if args.csv => Self::Csv(Reader::Program),
            "json" => Self::Json,
            "csv" => Self::Csv(Reader::Program),
            "svg" => Self::Svg,
            _ => Self::Text,
        })
    }

    /// For `--svg`.
    pub fn of_drawing(path: Option<&Path>) -> io::Result<Self> {
        match ending(path).as_str() {
            // SVG is XML, and a browser shows it as a page of HTML too.
            "xml" | "html" | "htm" => Ok(Self::Svg),
            other if FOREIGN.contains(&other) || other == "xlsx" => Err(refusal(
                other,
                "--svg writes .svg, which a browser can print or save as PDF",
            )),
            _ => Ok(Self::Svg),
        }
    }

    /// For `--offcuts`.
    pub fn of_rack(path: Option<&Path>) -> io::Result<Self> {
        match ending(path).as_str() {
            "xlsx" => Ok(Self::RackWorkbook),
            other if FOREIGN.contains(&other) || matches!(other, "json" | "svg") => {
                Err(refusal(other, "--offcuts writes .csv and .xlsx"))
            }
            _ => Ok(Self::RackCsv),
        }
    }

    pub fn is_rack(self) -> bool {
        matches!(self, Self::RackCsv | Self::RackWorkbook)
    }

    /// What a message calls it.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Svg => "the drawing",
            _ if self.is_rack() => "the offcuts",
            _ => "the plan",
        }
    }
}

fn ending(path: Option<&Path>) -> String {
    let ending = path.and_then(Path::extension).unwrap_or_default();
    ending.to_string_lossy().to_lowercase()
}

fn refusal(ending: &str, written: &str) -> io::Error {
    io::Error::other(format!(
        "its ending promises the format {ending}, but {written}"
    ))
}
