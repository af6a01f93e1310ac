//! The lines of a table that are neither its header nor an item, and the cells that are not read as
//! they stand. None goes unreported.

use std::collections::BTreeMap;

use crate::message::{counted, listed};
use crate::source::{Place, Source};

/// The lines that a note names for each reason.
const NAMED: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Skip {
    Title,
    HeaderAgain,
    Rule,
    Remark,
    Total,
    /// A row that is labelled as a total but is not the sum of the others.
    OtherTotal,
    FolderTotal,
    InsideFolder,
    Sizeless,
    Unused,
    /// A row whose size and count are merged with those above it.
    Merged,
    Note,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sight {
    Ditto,
    Noise,
    Uncomputed,
    Beside,
}

impl Skip {
    /// What one such line is called, and what several are.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Title => ("line above the table", "lines above the table"),
            Self::HeaderAgain => ("repeat of the header", "repeats of the header"),
            Self::Rule => ("ruled line", "ruled lines"),
            Self::Remark => ("remark or subheading", "remarks or subheadings"),
            Self::Total => ("total", "totals"),
            Self::OtherTotal => (
                "total that is NOT the sum of the rows read",
                "totals that are NOT the sum of the rows read",
            ),
            Self::FolderTotal => (
                "folder that is the total of all others",
                "totals of folders",
            ),
            Self::InsideFolder => (
                "path inside a folder that is listed",
                "paths inside folders that are listed",
            ),
            Self::Sizeless => ("row with no size", "rows with no size"),
            Self::Unused => ("row that orders nothing", "rows that order nothing"),
            Self::Merged => (
                "row merged into the one above",
                "rows merged into those above",
            ),
            Self::Note => ("note beside the table", "notes beside the table"),
        }
    }
}

#[derive(Default)]
pub struct Account {
    /// For each reason, how many lines were skipped and where the first ones are.
    skipped: BTreeMap<Skip, (u64, Vec<Place>)>,
    /// Where each sight was first seen.
    seen: BTreeMap<Sight, Place>,
}

impl Account {
    pub fn see(&mut self, sight: Sight, place: Place) {
        self.seen.entry(sight).or_insert(place);
    }

    pub fn has(&self, reason: Skip) -> bool {
        self.skipped.contains_key(&reason)
    }

    pub fn skip(&mut self, reason: Skip, place: Place) {
        let (count, places) = self.skipped.entry(reason).or_default();
        *count += 1;
        if places.len() < NAMED {
            places.push(place);
        }
    }

    pub fn notes(&self, source: &Source) -> impl Iterator<Item = String> {
        let seen = self.seen.iter().map(|(sight, &place)| {
            let what = match sight {
                Sight::Ditto => "ditto marks repeat the cell above them",
                Sight::Noise => {
                    "numbers with the noise of floating point are rounded to those that were meant"
                }
                Sight::Uncomputed => {
                    "names and classes that are formulas with no saved value are left empty"
                }
                Sight::Beside => "what stands beside the table is not read",
            };
            format!("{what}, first on {}", source.locate(place))
        });
        let skipped = self.skipped.iter().map(|(reason, (count, places))| {
            let (one, many) = reason.names();
            let mut lines: Vec<usize> = places.iter().map(|&place| source.line(place)).collect();
            lines.sort_unstable();
            let more = *count - lines.len() as u64;
            let more = (more > 0).then(|| format!("{more} more"));
            format!(
                "skipped {}: {} {}",
                counted(*count, one, many),
                source.line_word(*count),
                listed(lines.iter().map(usize::to_string).chain(more))
            )
        });
        skipped.chain(seen)
    }
}
