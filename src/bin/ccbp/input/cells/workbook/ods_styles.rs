//! The styles of ods, as far as they give a cell its number format or hide a sheet.

use std::collections::{HashMap, HashSet};

use super::xml::Node;

#[derive(Default)]
pub struct Styles {
    /// The formats of numbers, as xlsx would write them.
    codes: HashMap<String, String>,
    /// From the style of a cell to that of its number, or else to the style that it inherits from.
    links: HashMap<String, String>,
    /// The styles of sheets that are not shown.
    pub hidden: HashSet<String>,
}

impl Styles {
    pub fn add(&mut self, style: &Node) {
        let name = style.get("name").into_owned();
        if style.name() != "style" {
            self.codes.insert(name, self.code_of(style));
        } else if style.children.iter().any(|it| it.get("display") == "false") {
            self.hidden.insert(name);
        } else {
            let links = ["data-style-name", "parent-style-name"].map(|link| style.get(link));
            let link = links.into_iter().find(|link| !link.is_empty());
            self.links.extend(link.map(|link| (name, link.into())));
        }
    }

    /// The sections that have conditions come last in a style, and first in a code.
    fn code_of(&self, style: &Node) -> String {
        let (mut conditional, mut code) = (String::new(), String::new());
        for part in style.children.iter().take(32) {
            match part.name() {
                "text" | "currency-symbol" => code += &literal(&part.content()),
                "number" | "fraction" | "scientific-number" => {
                    let inside = (part.children.iter()).map(|it| literal(&it.content()) + "0");
                    let thousands = part.count("display-factor").unwrap_or(1).max(1).ilog(1000);
                    code += &format!(
                        "0{}{}",
                        String::from_iter(inside),
                        ",".repeat(thousands as usize)
                    );
                }
                "map" => {
                    let condition = part
                        .get("condition")
                        .replace("value()", "")
                        .replace("!=", "<>");
                    let applied = self.codes.get(&*part.get("apply-style-name"));
                    conditional += &format!("[{condition}]{:.255};", applied.map_or("", |it| it));
                }
                _ => {}
            }
        }
        conditional + &code
    }

    pub fn code(&self, style: &str) -> Option<&str> {
        let chain = std::iter::successors(self.links.get(style), |&name| self.links.get(name));
        // A damaged file may link styles in a circle.
        Some(chain.take(16).find_map(|name| self.codes.get(name))?)
    }
}

/// `text` as part of a format code.
pub fn literal(text: &str) -> String {
    text.chars().flat_map(|c| ['\\', c]).collect()
}
