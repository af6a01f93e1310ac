//! Best fit decreasing without shelves.
//!
//! Neighbouring bins with equal contents are one *run*. The best bin for a copy stays the best for
//! the next until it is full, so a row cuts a run in at most three, however many copies it has.

use std::collections::BTreeMap;

use super::stock::Stock;
use crate::error::Error;
use crate::model::Entry;
use crate::problem::{Packing, Problem, Space, Supply, copies_fitting, sorted_keys};

/// Equal things to pack: the copies of an item type, or equal shelves.
#[derive(Clone, Copy)]
pub(super) struct Row {
    /// The room that one takes, and the items in it.
    pub width: u64,
    pub items: u64,
    pub count: u64,
    /// The label of its class.
    pub class: u32,
}

impl Row {
    /// How many, up to `most`, fit `space`.
    fn fitting(&self, most: u64, space: &Space) -> u64 {
        let most = copies_fitting(most, self.items, space.places());
        copies_fitting(most, self.width, space.room)
    }
}

#[derive(Clone)]
struct Run {
    /// The number of its first bin.
    first: u64,
    bins: u64,
    bin_type: usize,
    /// What each bin has left.
    space: Space,
    /// Its last entry in [`Runs::links`].
    last: Option<usize>,
    /// Ascending. Kept only if its slots can run out.
    classes: Vec<u32>,
}

/// What a run admits: a class or any, and rows of up to so many items.
type Admission = (Option<u32>, u64);

struct Runs {
    runs: Vec<Run>,
    /// An entry, and the one before it in its bin. Runs share what they held before they were cut.
    links: Vec<(Entry, Option<usize>)>,
    /// The runs that may take more, by what they admit and then by `(room, first)`.
    open: BTreeMap<Admission, BTreeMap<(u64, u64), usize>>,
    /// The run that was filled last, and with what. It is not in `open` yet, since it stays the best
    /// for equal rows while they fit.
    latest: Option<(usize, Row)>,
    /// A run with less room is finished.
    narrowest: u64,
    /// The most items of any row. Runs that may take that many need not be told apart.
    most_items: u64,
}

pub(super) fn pack_items(problem: &Problem, stock: &Stock) -> Result<Packing, Error> {
    let rows = (0..problem.item_types.len()).map(|item_type| Row {
        width: problem.size(item_type),
        items: 1,
        count: problem.item_types[item_type].count,
        class: problem.class_of(item_type).label,
    });
    pack(&rows.collect::<Vec<_>>(), stock)
}

/// Packs `rows` by falling width, and else in order. Of equally good bins, the one that was opened
/// first is taken. The entries of the packing name rows.
pub(super) fn pack(rows: &[Row], stock: &Stock) -> Result<Packing, Error> {
    let mut runs = Runs {
        runs: Vec::new(),
        links: Vec::new(),
        open: BTreeMap::new(),
        latest: None,
        narrowest: rows.iter().map(|row| row.width).min().unwrap_or(0),
        most_items: rows.iter().map(|row| row.items).max().unwrap_or(1),
    };
    let (mut bins, mut supply, mut rack) = (0, Supply::new(&stock.rules), stock.by_value());
    let keys = (rows.iter().zip(0..)).map(|(row, index)| u128::from(!row.width) << 64 | index);
    for key in sorted_keys(keys, rows.len()) {
        let index = key as u64 as usize;
        let (row, mut left) = (&rows[index], rows[index].count);
        while left > 0 {
            let run = match runs.take_best(row) {
                Some(run) => run,
                None => {
                    let bin_type = (rack.in_stock(&supply, row.width, Some(row.class)))
                        .ok_or(Error::OutOfBins)?;
                    let space = Space::empty(&stock.rules, bin_type);
                    let opened =
                        (left.div_ceil(row.fitting(left, &space))).min(supply.left(bin_type));
                    supply.take(bin_type, opened);
                    runs.runs.push(Run {
                        first: bins,
                        bins: opened,
                        bin_type,
                        space,
                        last: None,
                        classes: Vec::new(),
                    });
                    bins += opened;
                    runs.runs.len() - 1
                }
            };
            left -= runs.fill(run, index, row, left);
        }
    }
    Ok(runs.into_packing())
}

impl Run {
    fn admissions(&self, most_items: u64) -> impl Iterator<Item = Admission> {
        let is_full = self.space.slots() == 0;
        let present = self.classes.iter().take_while(move |_| is_full);
        let classes = (present.map(|&class| Some(class))).chain((!is_full).then_some(None));
        classes.map(move |class| (class, self.space.places().min(most_items)))
    }
}

impl Runs {
    /// Takes the run with the least room that admits the row out of `open`.
    fn take_best(&mut self, row: &Row) -> Option<usize> {
        if let Some((index, last)) = self.latest.take() {
            let run = &self.runs[index];
            if (last.width, last.class, last.items) == (row.width, row.class, row.items)
                && row.fitting(1, &run.space) > 0
            {
                return Some(index);
            }
            self.keep_open(index);
        }
        let best_for = |class| {
            (self.open.range((class, row.items)..=(class, u64::MAX)))
                .filter_map(|(_, by_room)| by_room.range((row.width, 0)..).next())
                .min()
        };
        let candidates = [Some(row.class), None].into_iter().filter_map(best_for);
        let (&key, &run) = candidates.min()?;
        for admission in self.runs[run].admissions(self.most_items) {
            self.open.entry(admission).or_default().remove(&key);
        }
        Some(run)
    }

    /// Fills the first bins of a run alike, and returns the copies that they took.
    fn fill(&mut self, run_index: usize, row_index: usize, row: &Row, left: u64) -> u64 {
        let run = &mut self.runs[run_index];
        let copies = row.fitting(left, &run.space);
        let bins = run.bins.min(left / copies);
        let rest = (bins < run.bins).then(|| Run {
            first: run.first + bins,
            bins: run.bins - bins,
            ..run.clone()
        });
        run.bins = bins;
        run.space.put(copies * row.width, copies * row.items);
        let before = run.last.replace(self.links.len());
        self.links.push(((row_index, copies), before));
        if run.space.counts_classes()
            && let Err(position) = run.classes.binary_search(&row.class)
        {
            run.classes.insert(position, row.class);
            run.space.take_slot();
        }
        self.latest = Some((run_index, *row));
        if let Some(rest) = rest {
            self.runs.push(rest);
            self.keep_open(self.runs.len() - 1);
        }
        bins * copies
    }

    fn keep_open(&mut self, index: usize) {
        let run = &self.runs[index];
        if run.space.room >= self.narrowest && run.space.places() > 0 {
            for admission in run.admissions(self.most_items) {
                let by_room = self.open.entry(admission).or_default();
                by_room.insert((run.space.room, run.first), index);
            }
        }
    }

    fn into_packing(mut self) -> Packing {
        self.runs.sort_unstable_by_key(|run| run.first);
        let mut packing = Packing::default();
        for run in &self.runs {
            let links = std::iter::successors(run.last, |&link| self.links[link].1);
            let entries = links.map(|link| self.links[link].0);
            packing.push_typed_pattern(run.bin_type, [entries], run.bins);
        }
        packing
    }
}
