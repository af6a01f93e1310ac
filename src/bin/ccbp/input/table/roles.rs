//! How good a claim a heading gives its column to each role.

use super::heading::{Heading, Match};
use super::words::*;
use crate::measure::Dimension;

/// How many of size, count, class and name the headings provide for.
pub fn roles(headings: &[Heading]) -> usize {
    let tests: [fn(&Heading) -> bool; 4] = [
        |heading| heading.size_rank().is_some(),
        |heading| heading.count_rank().is_some(),
        |heading| heading.class_rank().is_some(),
        |heading| heading.is_about(NAME),
    ];
    let found = tests.into_iter().filter(|&test| headings.iter().any(test));
    found.count().min(headings.len())
}

impl Heading {
    pub fn has_role(&self) -> bool {
        roles(std::slice::from_ref(self)) > 0
    }

    /// Whether it says nothing that we know, so that only its cells can tell what its column is.
    pub fn is_unfamiliar(&self) -> bool {
        let is_other = self.has_any(&[FOREIGN, SUM, COST])
            || self.is(ASIDE)
            || self.words == ["shape", "code"];
        !(is_other || self.has_role() || self.describes_stock() || self.unit.is_some())
    }

    /// This heading under that of a group. The two are read as one, unless this one has a role and
    /// the group changes nothing about it, as `Dimensions` does not.
    pub fn under(mut self, group: &Self) -> Self {
        // `L`, `W` and `T` are the sides of a piece.
        if self.text == "L" {
            self.words = vec!["length".into()];
        }
        let is_telling = group.has_role() || group.has_any(&[FOREIGN, SUM, &["cut"]]);
        let is_alone =
            self.has_role() && !self.is_only_unit() && (group.is_about(SIZE) || !is_telling);
        let mut both = Self::new(&format!("{} {}", group.words.join(" "), self.text));
        both.text = format!("{:.200} {}", group.text, self.text)
            .trim_start()
            .into();
        (both.unit, both.lowest) = (self.unit.or(both.unit).or(group.unit), self.text);
        both.words = if is_alone { self.words } else { both.words };
        both
    }

    /// 0 for a size, 1 for what is a size if nothing else is, and 2 for a sum of sizes.
    pub fn size_rank(&self) -> Option<usize> {
        let rank = match () {
            _ if self.is_plain_size() => return Some(0),
            _ if self.has_any(&[FOREIGN, COUNT]) => return None,
            _ if SIZES[..4].iter().any(|list| self.is_about(list)) => 0,
            _ if self.is_about(OTHER_SIZE) || self.is_about(UNLIKELY_SIZE) => 1,
            _ => self.is_only_unit().then_some(1)?,
        };
        Some(if self.has(SUM) { 2 } else { rank })
    }

    /// Whether it is a word for a size, and says nothing else.
    pub fn is_plain_size(&self) -> bool {
        SIZES.iter().any(|list| self.is(list))
    }

    pub fn could_be_size(&self) -> bool {
        self.size_rank().is_some() || self.is(CAPACITY)
    }

    /// Whether the sizes under it are those of a cut list.
    pub fn is_length(&self) -> bool {
        let is_cut = self.is_about(LENGTH) || self.is_about(WIDTH);
        (self.unit).map_or(is_cut, |unit| unit.dimension() == Dimension::Length)
    }

    /// Whether the sizes under it are shares of processors, and not their time.
    pub fn is_cpu(&self) -> bool {
        self.has(CPU) && !self.has_any(&[LENGTH, WIDTH, &["time", "duration", "minute"]])
    }

    /// 0 for a count, 1 for a likely one, and 2 for a number that may be a count.
    pub fn count_rank(&self) -> Option<usize> {
        match () {
            _ if self.is(COUNT) => Some(0),
            _ if (self.has(FOREIGN) && !self.text.contains("per")) || self.unit.is_some() => None,
            _ if self.is_about(COUNT) || self.is_about(UNLIKELY_COUNT) => Some(1),
            _ if self.asks_number() || self.words == ["bars"] => Some(1),
            _ => self.is(NUMBER).then_some(2),
        }
    }

    /// Whether it is a number for each of something, and no length, weight or price.
    pub fn is_for_each(&self) -> bool {
        let is_per = self.has(EACH) || (self.text.contains('/') && self.words.len() > 1);
        let is_amount = self.has_any(SIZES) || self.has_any(&[COST, SUM, UNLIKELY_SIZE]);
        is_per && !is_amount && self.unit.is_none()
    }

    /// Whether that number is of the pieces themselves, as in `Bars in each` or `Qty per door`, and
    /// not of their holes.
    pub fn counts_in_each(&self) -> bool {
        let lists = [COUNT, UNLIKELY_COUNT, NUMBER, PIECES, EACH];
        let mut before_last = self.words.iter().rev().skip(1);
        let is_of_pieces = before_last.all(|word| Self::new(word).has_any(&lists));
        self.is_for_each() && self.words.len() > 1 && is_of_pieces
    }

    /// `No. of members` or `Sets`, or whatever the heading `each` refers to. `Member` names one.
    pub fn counts_groups(&self, each: Option<&Self>) -> bool {
        let is_any =
            (self.asks_number() || self.is_unfamiliar()) && !self.has(&["bar", "pieces", "pcs"]);
        let is_meant = |each: &Self| match each.words.last() {
            Some(last) if last == "each" => is_any,
            last => last.is_some_and(|last| self.has(&[last.as_str()]) && !self.has(&["bar"])),
        };
        let is_many = self.count_rank().is_some() || self.text.ends_with(['s', 'S']);
        let is_groups =
            self.is(FACTOR) || (is_many && (self.has(GROUPS) || each.is_some_and(is_meant)));
        is_groups && !self.has(SUM) && !self.is_for_each() && !self.is(COUNT)
    }

    /// 0 for a class, 1 for a property of the stock, and 2 for what is a class if nothing else is.
    pub fn class_rank(&self) -> Option<(usize, Match)> {
        let mut lists = [CLASS, STOCK, UNLIKELY_CLASS].into_iter().enumerate();
        let (rank, found) = lists.find_map(|(rank, list)| Some((rank, self.matches(list)?)))?;
        let is_amount = self.has_any(&[LENGTH, WEIGHT, COUNT, COST, SUM]);
        (!is_amount).then_some((rank.max(found.is_qualified.into()), found))
    }

    pub fn may_be_class(&self) -> bool {
        self.class_rank().is_some() || self.is_unfamiliar()
    }

    /// Whether pieces that differ in this column may well need different stock.
    pub fn describes_stock(&self) -> bool {
        let is_side = [WIDTH, SIDE, SIZE].iter().any(|list| self.is_about(list));
        is_side || matches!(self.class_rank(), Some((0 | 1, _)))
    }
}
