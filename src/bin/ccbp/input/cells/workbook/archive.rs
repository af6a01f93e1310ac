//! The zip archive that a workbook is: held to the limit on a file's size, with its XML in UTF-8.

use std::borrow::Cow;
use std::io::{self, Cursor, Read, Write};

use encoding_rs::{Encoding, UTF_8};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::xml::{self, Node, damaged};
use crate::input::bytes::unmarked_utf16;
use crate::message::{Failure, Result};
use crate::source::MAX_BYTES;

pub struct Archive<'a> {
    /// The file, as messages call it.
    pub name: &'a str,
    pub bytes: Cow<'a, [u8]>,
    /// In lower case.
    parts: Vec<String>,
}

impl<'a> Archive<'a> {
    pub fn new(name: &'a str, bytes: &'a [u8]) -> Result<Self> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(name, error))?;
        let (mut parts, mut unpacked) = (Vec::new(), 0u64);
        for index in 0..zip.len() {
            let part = zip
                .by_index_raw(index)
                .map_err(|error| damaged(name, error))?;
            unpacked = unpacked.saturating_add(part.size());
            parts.push(String::from_utf8_lossy(part.name_raw()).to_lowercase());
        }
        let mut archive = Self {
            name,
            bytes: bytes.into(),
            parts,
        };
        if unpacked > MAX_BYTES {
            return Err(archive.too_large());
        }
        if let Some(recoded) = in_utf8(zip, &archive.parts).map_err(|error| damaged(name, error))? {
            archive.bytes = recoded.into();
        }
        Ok(archive)
    }

    pub fn too_large(&self) -> Failure {
        Failure::new(format!(
            "{}: unpacked, it is larger than the limit of 1 GiB",
            self.name
        ))
    }

    pub fn has(&self, ending: &str) -> bool {
        self.parts.iter().any(|part| part.ends_with(ending))
    }

    /// Walks through the XML parts that are `wanted`, and tells `visit` which one each node is from.
    pub fn walk(
        &self,
        wanted: impl Fn(&str) -> bool,
        mut visit: impl FnMut(&str, Node) -> Result<()>,
    ) -> Result<()> {
        let fail = |error| damaged(self.name, error);
        let mut zip = ZipArchive::new(Cursor::new(&*self.bytes)).map_err(fail)?;
        for (index, name) in self.parts.iter().enumerate() {
            if is_xml(name) && wanted(name) {
                xml::walk(self.name, zip.by_index(index).map_err(fail)?, |node| {
                    visit(name, node)
                })?;
            }
        }
        Ok(())
    }
}

fn is_xml(part: &str) -> bool {
    part.ends_with(".xml") || part.ends_with(".rels")
}

/// Checks that no part is larger than it says. Any XML part may be UTF-16, which its readers do not
/// take: if there is one, this returns the archive with all of those recoded.
fn in_utf8(mut zip: ZipArchive<Cursor<&[u8]>>, names: &[String]) -> io::Result<Option<Vec<u8>>> {
    let mut encodings = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let part = zip.by_index(index)?;
        let (size, mut start) = (part.size(), Vec::new());
        let mut part = part.take(size + 1);
        part.by_ref().take(16).read_to_end(&mut start)?;
        io::copy(&mut part, &mut io::sink())?;
        if part.limit() == 0 {
            return Err(io::Error::other("a part is larger than it says"));
        }
        let found = Encoding::for_bom(&start)
            .map(|found| found.0)
            .or(unmarked_utf16(&start));
        encodings.push(found.filter(|&found| found != UTF_8 && is_xml(name)));
    }
    if encodings.iter().all(Option::is_none) {
        return Ok(None);
    }
    let mut recoded = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for (index, encoding) in encodings.into_iter().enumerate() {
        let (mut part, mut bytes) = (zip.by_index(index)?, Vec::new());
        let Some(encoding) = encoding else {
            recoded.raw_copy_file(part)?;
            continue;
        };
        part.read_to_end(&mut bytes)?;
        let text = encoding.decode(&bytes).0;
        // The declaration names the old encoding.
        let declared = text
            .strip_prefix("<?xml")
            .and_then(|rest| rest.split_once("?>"));
        recoded.start_file(String::from_utf8_lossy(part.name_raw()), stored)?;
        recoded.write_all(declared.map_or(&*text, |(_, rest)| rest).as_bytes())?;
    }
    Ok(Some(recoded.finish()?.into_inner()))
}
