//! The styles of ods, as far as they give a cell its number format or hide a sheet.

use std::collections::{HashMap, HashSet};

use super::xml::Node;
use crate::input::cells::number_format::{NumberFormat, Section};

#[derive(Default)]
pub struct Styles {
    formats: HashMap<String, NumberFormat>,
    /// From the style of a cell to that of its number, or else to the style that it inherits from.
    links: HashMap<String, String>,
    /// The styles of sheets that are not shown.
    pub hidden: HashSet<String>,
    /// The style being read. For a number, also its sections with conditions and its last one.
    name: String,
    format: NumberFormat,
    section: Section,
    is_in_text: bool,
}

impl Styles {
    pub fn visit(&mut self, node: Node) {
        match node {
            Node::Open("style", style) => {
                self.name = style.text("name");
                if let Some(next) = style
                    .get("data-style-name")
                    .or(style.get("parent-style-name"))
                {
                    self.links.insert(self.name.clone(), next.into_owned());
                }
            }
            Node::Open("table-properties", table) if table.text("display") == "false" => {
                self.hidden.insert(self.name.clone());
            }
            Node::Open("number-style" | "currency-style" | "text-style", style) => {
                (self.name, self.format, self.section) =
                    (style.text("name"), Default::default(), Default::default());
            }
            Node::Open("number" | "fraction" | "scientific-number", number) => {
                self.section.digits();
                let factor = number.text("display-factor").parse().unwrap_or(1u64);
                self.section.thousands = factor.max(1).ilog(1000) as i32;
            }
            Node::Open("text" | "embedded-text", _) => self.is_in_text = true,
            Node::Text(text) if self.is_in_text => self.section.text(text),
            Node::Close("text") => self.is_in_text = false,
            Node::Close("embedded-text") => {
                self.is_in_text = false;
                self.section.digits();
            }
            Node::Open("map", map) => {
                let applied = self.formats.get(&map.text("apply-style-name"));
                if let Some(mut section) = applied
                    .and_then(|format| format.0.last().cloned())
                    .filter(|_| self.format.0.len() < 3)
                {
                    section.condition(map.text("condition").trim_start_matches("value()"));
                    self.format.0.push(section);
                }
            }
            Node::Close("number-style" | "currency-style" | "text-style") => {
                self.format.0.push(std::mem::take(&mut self.section));
                (self.formats).insert(self.name.clone(), std::mem::take(&mut self.format));
            }
            _ => {}
        }
    }

    pub fn format(&self, style: &str) -> Option<&NumberFormat> {
        let chain = std::iter::successors(self.links.get(style), |&name| self.links.get(name));
        // A damaged file may link styles in a circle.
        chain.take(16).find_map(|name| self.formats.get(name))
    }
}
