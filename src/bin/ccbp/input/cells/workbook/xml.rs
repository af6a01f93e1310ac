//! Walking through one XML part of a workbook. Names are local ones, since a prefix may be anything.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{BufReader, Read};

use quick_xml::XmlVersion;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use crate::message::{Failure, Result};

pub enum Node<'a> {
    Open(&'a str, Element<'a>),
    Close(&'a str),
    Text(&'a str),
}

#[derive(Clone, Copy)]
pub struct Element<'a>(&'a BytesStart<'a>);

impl<'a> Element<'a> {
    pub fn get(self, name: &str) -> Option<Cow<'a, str>> {
        let mut attributes = self.0.attributes();
        let found = (attributes.with_checks(false).map_while(|it| it.ok()))
            .find(|it| it.key.local_name().as_ref() == name);
        found?.normalized_value(XmlVersion::Implicit1_0).ok()
    }

    pub fn text(self, name: &str) -> String {
        self.get(name).unwrap_or_default().into_owned()
    }

    /// A count, which is the greatest one if it cannot be read.
    pub fn count(self, name: &str) -> Option<usize> {
        Some(self.get(name)?.trim().parse().unwrap_or(usize::MAX))
    }

    pub fn is_set(self, name: &str) -> bool {
        matches!(self.get(name).as_deref(), Some("1" | "true"))
    }
}

pub fn damaged(file: &str, reason: impl Display) -> Failure {
    Failure::new(format!(
        "{file}: it is a damaged workbook or zip archive: {reason}"
    ))
}

/// Shows each node of a part of `file` to `visit`, and checks that the part is complete.
pub fn walk(file: &str, part: impl Read, mut visit: impl FnMut(Node) -> Result<()>) -> Result<()> {
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(part));
    xml.config_mut().expand_empty_elements = true;
    let (mut buffer, mut depth) = (Vec::new(), 0u64);
    loop {
        buffer.clear();
        match xml
            .read_event_into(&mut buffer)
            .map_err(|error| damaged(file, error))?
        {
            Event::Start(element) => {
                depth += 1;
                visit(Node::Open(element.local_name().as_ref(), Element(&element)))?;
            }
            Event::End(element) => {
                depth = depth.saturating_sub(1);
                visit(Node::Close(element.local_name().as_ref()))?;
            }
            Event::Text(text) => visit(Node::Text(&text))?,
            Event::CData(text) => visit(Node::Text(&text))?,
            Event::GeneralRef(name) => {
                let entity = format!("&{};", &*name);
                visit(Node::Text(
                    &unescape(&entity).unwrap_or(Cow::Borrowed(&entity)),
                ))?;
            }
            Event::Eof if depth > 0 => return Err(damaged(file, "a part is cut short")),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}
