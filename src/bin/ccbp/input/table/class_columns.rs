//! Choosing the columns of classes. No list of headings is complete, so where bins must not mix
//! classes, the columns that are left over are judged by their values.

use itertools::Itertools;

use super::chooser::Chooser;
use super::columns::CLASS_SEPARATOR;
use super::heading::Heading;
use super::roles::{class_rank, describes_stock, is_unknown};
use super::words;
use crate::args::Rules;
use crate::message::Result;

/// The families of rolled and hollow sections, and the signs of a diameter, that a number follows.
#[rustfmt::skip]
const FAMILIES: [&str; 22] = [
    "IPE", "IPN", "HE", "HEA", "HEB", "HEM", "UPE", "UPN", "UNP", "UB", "UC", "PFC", "RHS", "SHS", "CHS", "HSS", "ISMB",
    "ISMC", "DN", "Ø", "Φ", "⌀",
];

impl Chooser<'_> {
    pub fn classes(&mut self, rules: &Rules) -> Result<Vec<usize>> {
        // Beside a length, a size is that of the section: `2x4`, or the diameter of a bar.
        let has_length = (self.header.headings[self.columns.size].matches(words::LENGTH)).is_some();
        let section = |heading: &Heading| Some((1, heading.matches(words::SIZE)?));
        let mut found = self.ranked(|heading| {
            class_rank(heading).or_else(|| section(heading).filter(|_| has_length))
        });
        found.retain(|&((rank, _), column)| rank == 0 || self.sample.filled(column) > 0);
        let Some(&((rank, best), first)) = found.first() else {
            return Ok(Vec::new());
        };
        let is_joined = |class: &String| class.contains(CLASS_SEPARATOR);
        let keeps_apart = rules.max_classes == Some(1)
            || (rules.bin_type.iter()).any(|stock| stock.class.as_ref().is_some_and(is_joined));
        let is_called_class = rank == 0 && best.position == 0;
        let mut classes = match found.get(1) {
            // One class to a bin: nothing that tells stock apart may be mixed.
            _ if keeps_apart && rank < 2 && !is_called_class => {
                let sure = found.iter().filter(|((rank, _), _)| *rank < 2);
                sure.map(|&(_, column)| column).collect()
            }
            Some(&((other, next), second))
                if rules.has_class_rule()
                    && other == rank
                    && (!is_called_class || next == best) =>
            {
                let advice = ", which also takes several, with commas between them";
                return Err(self.rivals("class", first, second, advice));
            }
            _ => vec![first],
        };
        classes.iter().for_each(|&column| _ = self.take(column));
        // Stock that is reserved for a class names it by the headed columns alone.
        if keeps_apart && !is_called_class && !rules.reserves_bins() {
            for column in self.free(|heading| is_unknown(heading) || class_rank(heading).is_some())
            {
                if self.sample.mostly(column, |cell| is_section(&cell.text))
                    && self.sample.variety(column) > 1
                {
                    let name = self.header.list([column]);
                    self.note(format!("{name} holds sections, so it is part of the class; --class-column changes that"));
                    classes.push(self.take(column));
                }
            }
        }
        Ok(classes.into_iter().sorted().collect())
    }

    /// Finds the columns in which the items of a bin should perhaps agree too.
    pub fn second_classes(&mut self, rules: &Rules) {
        let mut like = self.free(describes_stock);
        if rules.max_classes == Some(1) || rules.reserves_bins() {
            let (sample, rows) = (&self.sample, self.sample.filled(self.columns.size));
            let has_sections = |at: usize| {
                sample.mostly(at, |cell| is_section(&cell.text) || has_sides(&cell.text))
            };
            // A class has a value in most rows, and few different ones.
            let repeats = |at: usize| {
                2 * sample.filled(at) > rows && 4 * sample.variety(at) <= 3 * sample.filled(at)
            };
            let may_be_class =
                |heading: &Heading| is_unknown(heading) || class_rank(heading).is_some();
            like.extend(
                self.free(may_be_class)
                    .into_iter()
                    .filter(|&at| repeats(at) || sample.is_unknown(at)),
            );
            like.extend(
                (self.free(|_| true).into_iter().chain(self.columns.name))
                    .filter(|&at| has_sections(at)),
            );
        }
        self.columns.like_classes = like.into_iter().sorted().dedup().collect();
    }
}

/// Whether `text` has two numbers with a sign of times between them: `2x4 stud`, `Flat 50 × 6`.
fn has_sides(text: &str) -> bool {
    let mut signs = text
        .chars()
        .filter(|c| !c.is_whitespace() && !"\"'".contains(*c))
        .tuple_windows();
    signs.any(|(one, sign, other): (char, char, char)| {
        one.is_ascii_digit() && "xX×*х".contains(sign) && other.is_ascii_digit()
    })
}

/// Whether `text` is the designation of a section and no more: `IPE 200`, `W8x10`, `L3x3x1/4`.
fn is_section(text: &str) -> bool {
    let (family, sides) = text.split_at(text.find(|c: char| c.is_ascii_digit()).unwrap_or(0));
    let family = family.trim_end_matches([' ', '-']);
    let is_code =
        (1..=4).contains(&family.len()) && family.bytes().all(|byte| byte.is_ascii_uppercase());
    let is_bare = sides
        .chars()
        .all(|c| c.is_ascii_digit() || "xX×*./,- ABM".contains(c));
    is_bare && (FAMILIES.contains(&family.to_uppercase().as_str()) || (is_code && has_sides(sides)))
}
