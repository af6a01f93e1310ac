//! The XML parts of a workbook, unpacked within the limit on a file's size, and in UTF-8.

use std::fmt::Display;
use std::io::{self, Cursor, Read, Write};

use encoding_rs::{Encoding, UTF_8};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::xml::{Node, elements};
use crate::input::bytes::{Bytes, unmarked_utf16};
use crate::message::{Failure, Result};
use crate::source::{MAX_BYTES, Source};

pub const TOO_LARGE: &str = "unpacked, it is larger than the limit of 1 GiB";

pub struct Archive<'a> {
    pub file: &'a Source,
    /// The name of each part in lower case. Only those that may be read have their content.
    parts: Vec<(String, Vec<u8>)>,
}

impl<'a> Archive<'a> {
    pub fn new(Bytes { source, bytes }: &'a Bytes) -> Result<Self> {
        let (file, parts) = (source, Vec::new());
        let mut archive = Self { file, parts };
        match archive.unpack(bytes) {
            Ok(()) => Ok(archive),
            Err(error) if error.kind() == io::ErrorKind::FileTooLarge => Err(file.error(TOO_LARGE)),
            Err(error) => Err(archive.damaged(error)),
        }
    }

    fn unpack(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (mut zip, mut room) = (ZipArchive::new(Cursor::new(bytes))?, MAX_BYTES);
        for index in 0..zip.len() {
            let (part, mut bytes) = (zip.by_index(index)?, Vec::new());
            let (name, size) = (
                String::from_utf8_lossy(part.name_raw()).to_lowercase(),
                part.size(),
            );
            room = room.checked_sub(size).ok_or(io::ErrorKind::FileTooLarge)?;
            // Other programs keep what they like in custom parts.
            let is_xml = name.ends_with(".xml") || name.ends_with(".rels");
            if is_xml
                && !name.starts_with("customxml/")
                && part.take(size + 1).read_to_end(&mut bytes)? as u64 > size
            {
                return Err(io::Error::other("a part is larger than it says"));
            }
            // The standards allow UTF-16, and the declaration would go on naming it.
            let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
            if let Some(encoding) = marked.or(unmarked_utf16(&bytes)).filter(|&it| it != UTF_8) {
                let text = encoding.decode(&bytes).0;
                let declared = text.split_once("?>").filter(|_| text.starts_with("<?xml"));
                bytes = declared.map_or(&*text, |(_, rest)| rest).into();
            }
            self.parts.push((name, bytes));
        }
        Ok(())
    }

    pub fn damaged(&self, reason: impl Display) -> Failure {
        (self.file).error(format!("it is a damaged workbook or zip archive: {reason}"))
    }

    pub fn has(&self, ending: &str) -> bool {
        self.parts.iter().any(|part| part.0.ends_with(ending))
    }

    /// The [`elements`] of the parts whose names have an `ending`, each with the name of its part.
    pub fn elements(
        &self,
        ending: &str,
        whole: &[&str],
    ) -> impl Iterator<Item = Result<(&str, Node)>> {
        let parts = self.parts.iter().filter(move |it| it.0.ends_with(ending));
        parts.flat_map(move |(name, bytes)| {
            elements(&bytes[..], whole)
                .map(move |node| Ok((&**name, node.map_err(|it| self.damaged(it))?)))
        })
    }

    /// Moves the parts into an archive that is not compressed, for a library to read.
    pub fn repack(&mut self) -> io::Result<Cursor<Vec<u8>>> {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        for (name, bytes) in self.parts.drain(..) {
            zip.start_file(name, stored)?;
            zip.write_all(&bytes)?;
        }
        Ok(zip.finish()?)
    }
}
