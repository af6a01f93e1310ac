//! Workbooks in the formats xlsx and ods.

mod archive;
mod ods;
mod ods_styles;
mod tabs;
mod xlsx;
mod xml;

use crate::input::bytes::Bytes;
use crate::message::Result;
use archive::Archive;
use tabs::Tabs;

/// How a zip archive begins, which both formats are.
pub const SIGNATURE: &[u8] = b"PK\x03\x04";

/// Reads the sheet that is `wanted`, or else all that are shown.
pub fn read<'a>(file: &'a Bytes, wanted: Option<&'a str>) -> Result<Tabs<'a>> {
    let (archive, tabs) = (Archive::new(file)?, Tabs::new(&file.source, wanted));
    let has = |ending| archive.has(ending);
    let kind = match () {
        _ if has("workbook.xml") => return xlsx::read(archive, tabs),
        _ if has("content.xml") && has("mimetype") => return ods::read(&archive, tabs),
        _ if has("workbook.bin") => "an xlsb workbook",
        _ if has("document.xml") => "a Word document",
        _ if has(".iwa") => "a Numbers document",
        _ => "a zip archive",
    };
    let advice = "which ccbp does not read; save the list as CSV, xlsx or ods";
    Err(file.source.error(format!("it is {kind}, {advice}")))
}
