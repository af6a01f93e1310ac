//! What a heading says about its column.

use std::sync::LazyLock;

use itertools::Itertools;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::words::{self, Words};
use crate::measure::{Dimension, Unit};

/// How a heading matches a list of words. The lesser is the better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Match {
    /// Whether it says more than the word, as `Rebar length` does.
    pub is_qualified: bool,
    pub position: usize,
}

#[derive(Clone, Default)]
pub struct Heading {
    /// As the file has it.
    pub text: String,
    /// In lower case and without accents. The unit is not among them.
    pub(super) words: Vec<String>,
    pub unit: Option<Unit>,
    /// In a header of several rows, its part in the last one.
    pub(super) lowest: String,
}

impl Heading {
    pub fn blank() -> &'static Self {
        static BLANK: LazyLock<Heading> = LazyLock::new(Heading::default);
        &BLANK
    }

    /// Reads `Cut length (mm)`, `cutLength`, `length_mm`, `Length in mm` or `Length, mm`.
    pub fn new(text: &str) -> Self {
        let mut heading = Self {
            text: text.to_owned(),
            ..Self::default()
        };
        // No heading that we know is long, and under a wrong delimiter a cell is a whole row.
        if text.len() > 200 || text.contains([';', '\t', '|']) {
            return heading;
        }
        // Nor is a path a heading, though it may end in `size`.
        if text.contains("::") || text.matches(['/', '\\']).count() > 1 || text.starts_with("./") {
            return heading;
        }
        let text: String = text.nfkc().collect();
        let (name, aside) = text.split_once(['(', '[', ',']).unwrap_or((&text, ""));
        let aside = aside.trim_matches([' ', '*', ':', ')', ']']);
        heading.unit = Unit::named(aside.strip_prefix("in ").unwrap_or(aside))
            .or_else(|| matches!(aside, "ft-in" | "ft/in").then_some(Unit::INCH_MARK));
        if text.contains(',') && heading.unit.is_none() {
            return heading;
        }
        let mut words = split(name);
        if heading.unit.is_none()
            && let [.., last] = &words[..]
        {
            let mark = ["\"", "'"]
                .into_iter()
                .find(|it| name.trim_end().ends_with(it));
            // A letter alone, as in `L` or `Length B`, names a dimension of a drawing.
            let is_label = last.len() == 1 && (words.len() == 1 || "BDHLT".contains(last.as_str()));
            // `Second` is more often a floor, and `Cores` are said of a job more than they are its size.
            let is_label = is_label || last.eq_ignore_ascii_case("second");
            let unit = Unit::named(last).filter(|it| !is_label && it.dimension() != Dimension::Cpu);
            heading.unit = unit.or_else(|| Unit::named(mark?));
            if unit.is_some() && words.len() > 1 {
                words.pop();
                words.pop_if(|word| matches!(word.to_lowercase().as_str(), "in" | "en"));
            }
        }
        heading.words = words.iter().map(|word| fold(word)).collect();
        // `Weight (kg/m)` is a rate.
        let rate = aside.split_once('/').filter(|_| heading.unit.is_none());
        if rate.is_some_and(|(above, below)| Unit::named(above).and(Unit::named(below)).is_some()) {
            heading.words.push("per".into());
        }
        heading
    }

    /// Whether a flag that says `name` means this column.
    pub fn is_named(&self, name: &str) -> bool {
        let (name, spellings) = (fold(name), [&self.text, &self.lowest]);
        let words = (!self.words.is_empty()).then(|| self.words.join(" "));
        let mut spellings = spellings.into_iter().filter(|it| !it.is_empty());
        spellings.any(|text| fold(text) == name) || words == Some(name)
    }

    pub fn has(&self, list: &[&str]) -> bool {
        self.words.iter().any(|word| position(list, word).is_some())
    }

    pub fn has_any(&self, lists: &[Words]) -> bool {
        lists.iter().any(|list| self.has(list))
    }

    pub fn is_about(&self, list: Words) -> bool {
        self.matches(list).is_some()
    }

    /// Whether the heading is a word of `list`, or is about one: `Bar length`, `Length of bar`,
    /// `Material name`, `Zuschnittlänge`.
    pub fn matches(&self, list: Words) -> Option<Match> {
        let mut words = self.words.iter().map(String::as_str).collect_vec();
        if words.len() > 1 {
            words.retain(|word| !words::FILLERS.contains(word));
        }
        let (is_qualified, position) = match words[..] {
            // `Số lượng` and `數 量` are one word each.
            [_, _] if !self.text.is_ascii() && list.contains(&&*words.concat()) => (false, 1),
            [only] => match position(list, only) {
                Some(position) => (false, position),
                None => (true, ending(list, only)?),
            },
            [first, .., last] if words.len() <= 4 => {
                (true, position(list, last).or(position(list, first))?)
            }
            // Only fillers, as in `Part no.`
            [] => (true, position(list, self.words.first()?)?),
            _ => return None,
        };
        Some(Match {
            is_qualified,
            position,
        })
    }

    /// Whether it is a word of `list` and says no more.
    pub fn is(&self, list: Words) -> bool {
        self.matches(list).is_some_and(|found| !found.is_qualified)
    }

    /// Whether it asks how many: `No. of bars`, `Total no.`, `No. off`.
    pub fn asks_number(&self) -> bool {
        let is = |list, word: &String| position(list, word).is_some();
        match &self.words[..] {
            [first, second, ..] if is(words::NUMBER, first) => is(words::AFTER_NUMBER, second),
            [first, second, ..] => is(words::SUM, first) && is(words::NUMBER, second),
            _ => false,
        }
    }

    /// Whether it is nothing but a unit, or a letter and a unit: `mm`, `L (mm)`.
    pub fn is_only_unit(&self) -> bool {
        let is_bare = |word: &String| word == "l" || Unit::named(word) == self.unit;
        self.unit.is_some() && self.words.iter().all(is_bare)
    }
}

fn position(list: &[&str], word: &str) -> Option<usize> {
    (list.iter()).position(|known| *known == word || word.strip_suffix('s') == Some(known))
}

/// Some languages join words, and so do programmers. `Gesamtlänge` is a sum, and `flange` no length.
fn ending(list: Words, word: &str) -> Option<usize> {
    let is_own = |start: &str| start.len() >= 3 && !words::SUM.contains(&start);
    (list.iter()).position(|known| known.len() >= 5 && word.strip_suffix(known).is_some_and(is_own))
}

fn split(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (before, c) in [' '].into_iter().chain(name.chars()).tuple_windows() {
        // `cutLength` is two words, but `GiB` and `kB` are one.
        if before.is_lowercase() && c.is_uppercase() && !(c == 'B' && name.ends_with('B')) {
            spaced.push(' ');
        }
        // `Q'ty` is one word.
        if !matches!(c, '\'' | '’') {
            spaced.push(c);
        }
    }
    let words = spaced.split(|c: char| !c.is_alphanumeric() && !is_combining_mark(c));
    (words.filter(|word| !word.is_empty()).map(Into::into)).collect()
}

fn fold(word: &str) -> String {
    let plain = word.nfd().filter(|&c| !is_combining_mark(c));
    plain.nfc().flat_map(char::to_lowercase).collect()
}
