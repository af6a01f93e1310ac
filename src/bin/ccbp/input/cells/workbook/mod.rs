//! Workbooks in the formats xlsx and ods, of which one sheet is read.

mod archive;
mod ods;
mod ods_styles;
mod tabs;
mod xlsx;
mod xml;

use crate::input::bytes::Bytes;
use crate::message::Result;
use archive::Archive;
pub use tabs::Tabs;

/// How a zip archive begins, which both formats are.
pub const SIGNATURE: &[u8] = b"PK\x03\x04";

/// Reads the sheets that `tabs` asks for.
pub fn read(file: &Bytes, tabs: &mut Tabs) -> Result<()> {
    let archive = Archive::new(&file.source.name, &file.bytes)?;
    let kind = match () {
        _ if archive.has("workbook.xml") => return xlsx::read(&archive, tabs),
        _ if archive.has("content.xml") && archive.has("mimetype") => {
            return ods::read(&archive, tabs);
        }
        _ if archive.has("workbook.bin") => "an xlsb workbook",
        _ if archive.has("document.xml") => "a Word document",
        _ if archive.has(".iwa") => "a Numbers document",
        _ => "a zip archive",
    };
    Err((file.source).error(format!(
        "it is {kind}, which ccbp does not read; save the list as CSV, xlsx or ods"
    )))
}
