//! The lines of a table that are neither its header nor an item, and the cells that are not read as
//! they stand. The user is told of all but the layout under the header.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::message::{counted, listed};
use crate::source::{Place, Source};

/// The lines that a note names for each reason.
const NAMED: usize = 5;

/// Why a line is skipped: what one such line is called, and what several are.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Skip(&'static str, &'static str);

#[rustfmt::skip]
impl Skip {
    /// A line that is part of the header, and needs no report.
    pub const LAYOUT: Self = Self("", "");
    pub const TITLE: Self = Self("line above the table", "lines above the table");
    pub const HEADER_AGAIN: Self = Self("repeat of the header", "repeats of the header");
    pub const RULE: Self = Self("ruled line", "ruled lines");
    pub const REMARK: Self = Self("remark or subheading", "remarks or subheadings");
    pub const NOTE: Self = Self("note beside the table", "notes beside the table");
    pub const TOTAL: Self = Self("total", "totals");
    pub const OTHER_TOTAL: Self = Self("total that is NOT the sum of the rows read", "totals that are NOT the sum of the rows read");
    pub const FOLDER_TOTAL: Self = Self("folder that is the total of all others", "totals of folders");
    pub const INSIDE_FOLDER: Self = Self("path inside a folder that is listed", "paths inside folders that are listed");
    pub const SIZELESS: Self = Self("row with no size", "rows with no size");
    pub const UNUSED: Self = Self("row that orders nothing", "rows that order nothing");
    pub const MERGED: Self = Self("row merged into the one above", "rows merged into those above");
}

#[derive(Default)]
pub struct Account {
    /// For each reason, how many lines were skipped and where the first ones are.
    pub skipped: BTreeMap<Skip, (u64, Vec<Place>)>,
    /// What was done to cells, and where first.
    done: BTreeMap<&'static str, Place>,
}

impl Account {
    pub fn skip(&mut self, reason: Skip, place: Place) {
        let (count, places) = self.skipped.entry(reason).or_default();
        *count += 1;
        places.extend((places.len() < NAMED).then_some(place));
    }

    pub fn tell(&mut self, what: &'static str, place: Place) {
        self.done.entry(what).or_insert(place);
    }

    pub fn notes(&self, source: &Source) -> impl Iterator<Item = String> {
        let skipped = self.skipped.iter().filter(|it| *it.0 != Skip::LAYOUT);
        let skipped = skipped.map(|(Skip(one, many), &(count, ref places))| {
            let lines = places.iter().map(|&place| source.line(place)).sorted();
            let more = (count > NAMED as u64).then(|| format!("{} more", count - NAMED as u64));
            let lines = listed(lines.map(|line| line.to_string()).chain(more));
            let (what, word) = (counted(count, one, many), source.line_word(count));
            format!("skipped {what}: {word} {lines}")
        });
        let tell = |(what, &place)| format!("{what}, first on {}", source.locate(place));
        skipped.chain(self.done.iter().map(tell))
    }
}
