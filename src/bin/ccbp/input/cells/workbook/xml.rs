//! The XML of a workbook's parts. Names are local ones, since a prefix may be anything.

use std::borrow::Cow;
use std::io::{self, BufReader, Read};

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

/// How deep an element that is held whole may be, and how many nodes it may have.
const MAX_DEPTH: usize = 64;
const MAX_NODES: usize = 1 << 20;

/// An element, or a piece of text, which has no name.
pub struct Node {
    start: BytesStart<'static>,
    pub text: String,
    pub children: Vec<Node>,
}

impl Node {
    fn new(start: BytesStart, text: &str) -> Self {
        let (start, text) = (start.into_owned(), text.into());
        Self {
            start,
            text,
            children: Vec::new(),
        }
    }

    pub fn name(&self) -> &str {
        self.start.local_name().into_inner()
    }

    /// An attribute, which is empty if it is missing.
    pub fn get(&self, name: &str) -> Cow<'_, str> {
        if !self.start.contains(name) {
            return "".into();
        }
        let mut attributes = self.start.attributes();
        let mut attributes = attributes.with_checks(false).map_while(Result::ok);
        let found = attributes.find(|it| it.key.local_name().as_ref() == name);
        (found.and_then(|it| it.normalized_value(XmlVersion::Implicit1_0).ok())).unwrap_or_default()
    }

    /// The length of its name and attributes.
    pub fn bytes(&self) -> usize {
        self.start.len()
    }

    pub fn count(&self, name: &str) -> Option<usize> {
        self.get(name).trim().parse().ok()
    }

    /// The text right inside it.
    pub fn content(&self) -> String {
        self.children.iter().map(|child| &*child.text).collect()
    }
}

/// The elements of a part, in order. Those that are named in `whole` come with all that is inside
/// them, and the others with nothing.
pub fn elements(part: impl Read, whole: &[&str]) -> impl Iterator<Item = io::Result<Node>> {
    let mut xml = Reader::from_reader(BufReader::new(part));
    xml.config_mut().expand_empty_elements = true;
    let (mut buffer, mut depth) = (Vec::new(), 0usize);
    let mut next = move || {
        // The element that is being held whole, and those inside it that are open.
        let (mut open, mut nodes) = (Vec::<Node>::new(), 0);
        while open.len() < MAX_DEPTH && nodes < MAX_NODES {
            buffer.clear();
            nodes += usize::from(!open.is_empty());
            let text = |text: &str| Some(Node::new(BytesStart::new(""), text));
            let ended = match xml.read_event_into(&mut buffer).map_err(io::Error::other)? {
                Event::Start(start) => {
                    depth += 1;
                    open.push(Node::new(start, ""));
                    if open.len() == 1 && !whole.contains(&open[0].name()) {
                        return Ok(open.pop());
                    }
                    None
                }
                Event::End(_) => {
                    depth = depth.saturating_sub(1);
                    open.pop()
                }
                Event::Eof if depth > 0 => return Err(io::Error::other("a part is cut short")),
                Event::Eof => return Ok(None),
                _ if open.is_empty() => None,
                Event::Text(plain) => text(&plain),
                Event::CData(plain) => text(&plain),
                Event::GeneralRef(name) => {
                    text(&unescape(&format!("&{};", &*name)).unwrap_or_default())
                }
                _ => None,
            };
            match open.last_mut() {
                Some(parent) => parent.children.extend(ended),
                None if ended.is_some() => return Ok(ended),
                None => {}
            }
        }
        Err(io::Error::other("an element is too large"))
    };
    std::iter::from_fn(move || next().transpose())
}
