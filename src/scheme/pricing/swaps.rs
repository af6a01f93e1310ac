//! Pricing by local search: take up to two items out of a bin, and put the best pair in.
//!
//! The best pair for a given room takes one scan of the sizes and no table, and it fits to the unit
//! at any capacity. So where tables are dear, this finds most columns. They also have about as many
//! items as the bins in use, which serves the program far better than the heaviest bins do, since
//! those collect whatever small items are overpriced at the moment. It proves nothing.

use super::layout::Layout;
use super::pairs::{Menu, Pair, best_pair};
use crate::effort::{Budget, Random};
use crate::scheme::configuration::{Column, Configuration};

/// The work of setting up, for each row, and of taking a bin apart.
const ROW_WORK: u64 = 25;
const BIN_WORK: u64 = 250;
/// Bins with more entries than this are left to the tables.
const MOST_ENTRIES: usize = 24;

/// What a search starts from.
#[derive(Clone, Copy)]
enum Origin<'a> {
    /// A bin with only one copy of this row.
    Row(usize),
    /// This bin, less so many items.
    Column(&'a Column, usize),
}

/// A bin under construction.
#[derive(Default)]
struct Draft {
    bin_type: usize,
    /// `(part, load)`.
    shelves: Vec<(usize, u64)>,
    /// `(shelf, row, copies)`.
    entries: Vec<(usize, usize, u64)>,
}

pub(super) struct Swaps<'a> {
    layout: &'a Layout,
    /// Per group: its row, if it has one. Per row: its part.
    rows: Vec<Option<usize>>,
    parts: Vec<usize>,
    /// The rows of each part, for a shelf that is open.
    own: Menu,
    /// All rows, each with a new shelf.
    fresh: Menu,
    /// Per row: the bins that may still hold it.
    uses_left: Vec<u8>,
    counters: Vec<u64>,
    draft: Draft,
    work: u64,
}

impl<'a> Swaps<'a> {
    /// No row will be in more than `most_uses` bins.
    pub fn new(layout: &'a Layout, groups: usize, most_uses: u8) -> Self {
        let (mut rows, mut parts) = (vec![None; groups], Vec::new());
        for (index, part) in layout.parts.iter().enumerate() {
            parts.resize(part.rows.end, index);
        }
        for (index, row) in layout.rows.iter().enumerate() {
            rows[row.group] = Some(index);
        }
        Self {
            layout,
            rows,
            own: Menu::by_part(layout),
            fresh: Menu::with_shelves(layout),
            parts,
            uses_left: vec![most_uses; layout.rows.len()],
            counters: vec![0; layout.counters.len()],
            draft: Draft::default(),
            work: ROW_WORK * layout.rows.len() as u64,
        }
    }

    /// Offers `accept` bins that seem to weigh more than the threshold of their type, until it has
    /// taken `most`. They are made from single rows and from `columns`.
    pub fn search(
        &mut self,
        columns: &[&Column],
        thresholds: &[i64],
        mut most: usize,
        random: &mut Random,
        budget: &mut Budget,
        mut accept: impl FnMut(Configuration) -> bool,
    ) {
        let mut origins: Vec<_> = (0..self.layout.rows.len()).map(Origin::Row).collect();
        for column in columns
            .iter()
            .filter(|own| own.groups.len() <= MOST_ENTRIES)
        {
            let items: u64 = column.groups.iter().map(|entry| entry.1.min(4)).sum();
            let removals = (1..=2).filter(|&removed| items >= removed as u64 + 2);
            origins.extend(removals.map(|removed| Origin::Column(column, removed)));
        }
        while most > 0
            && !origins.is_empty()
            && budget.spend(std::mem::take(&mut self.work)).is_ok()
        {
            let origin = origins.swap_remove(random.below(origins.len()));
            if self.begin(origin, random).is_some()
                && self.complete(thresholds[self.draft.bin_type]).is_some()
                && accept(self.configuration())
            {
                self.count_uses();
                (most, self.work) = (most - 1, self.work + 4 * BIN_WORK);
            }
        }
    }

    /// Sets the draft. `None` if it has a row that is used up, or suits no bin.
    fn begin(&mut self, origin: Origin<'_>, random: &mut Random) -> Option<()> {
        self.work += BIN_WORK / 4;
        self.draft.shelves.clear();
        self.draft.entries.clear();
        match origin {
            Origin::Row(row) => {
                self.draft.bin_type = random.below(self.layout.bins.len());
                self.draft.shelves.push((self.parts[row], 0));
                self.draft.entries.push((0, row, 1));
            }
            Origin::Column(column, removed) => self.copy(column, removed, random),
        }
        for &(shelf, row, copies) in &self.draft.entries {
            self.draft.shelves[shelf].1 += self.layout.rows[row].size * copies;
        }
        let is_usable = |entry: &(usize, usize, u64)| self.uses_left[entry.1] > 0;
        let is_open = !self.layout.bins[self.draft.bin_type].is_reserved;
        (is_open && self.draft.entries.iter().all(is_usable)).then_some(())
    }

    /// Copies what has weight in `column`, less `removed` random items and the shelves left empty.
    fn copy(&mut self, column: &Column, removed: usize, random: &mut Random) {
        let Draft {
            shelves, entries, ..
        } = &mut self.draft;
        for (shelf, (_, contents)) in column.configuration.shelves().enumerate() {
            entries.extend(contents.iter().filter_map(|&(group, copies)| {
                let row = self.rows[group]?;
                Some((shelf, row, copies.min(self.layout.rows[row].most)))
            }));
        }
        for _ in 0..removed.min(entries.len()) {
            let index = random.below(entries.len());
            entries[index].2 -= 1;
            entries.retain(|entry| entry.2 > 0);
        }
        for contents in entries.chunk_by_mut(|a, b| a.0 == b.0) {
            shelves.push((self.parts[contents[0].1], 0));
            contents
                .iter_mut()
                .for_each(|entry| entry.0 = shelves.len() - 1);
        }
        self.draft.bin_type = column.bin_type();
    }

    /// Adds the best one or two items, if that seems to bring the weight above `threshold`.
    fn complete(&mut self, threshold: i64) -> Option<()> {
        let (layout, draft) = (self.layout, &self.draft);
        let widths = (draft.shelves.iter()).map(|&(part, load)| layout.parts[part].divisor + load);
        let room = layout.bins[draft.bin_type]
            .capacity
            .checked_sub(widths.sum())?;
        let items: u64 = draft.entries.iter().map(|entry| entry.2).sum();
        if layout.items.saturating_sub(items) < 2 {
            return None;
        }
        self.work += BIN_WORK;
        let weight = self.weigh_draft();
        self.hide_full_rows(true);
        let pair = self.best_addition(room, threshold - weight);
        self.hide_full_rows(false);
        pair.picks
            .iter()
            .flatten()
            .try_for_each(|&row| self.insert(row))?;
        pair.picks[0].map(|_| ())
    }

    /// The weight of the draft. The counters are left at its state.
    fn weigh_draft(&mut self) -> i64 {
        let (layout, counters) = (self.layout, &mut self.counters);
        for (counter, term) in counters.iter_mut().zip(&layout.counters) {
            *counter = u64::from(term.bin_type == Some(self.draft.bin_type));
        }
        let mut weight = layout.bins[self.draft.bin_type].weight;
        for &(part, _) in &self.draft.shelves {
            let part = &layout.parts[part];
            weight += part.shelf_weight + layout.count(counters, &part.triggers, 1, true);
        }
        for &(_, row, copies) in &self.draft.entries {
            let row = &layout.rows[row];
            weight +=
                row.weight * copies as i64 + layout.count(counters, &row.triggers, copies, true);
        }
        weight
    }

    /// Takes the rows of the draft off the menus unless two more copies are allowed, or puts them back.
    fn hide_full_rows(&mut self, hide: bool) {
        for &(_, row, _) in &self.draft.entries {
            let own = self.draft.entries.iter().filter(|entry| entry.1 == row);
            if own.map(|entry| entry.2).sum::<u64>() + 2 > self.layout.rows[row].most {
                self.own.hide(row, hide);
                self.fresh.hide(row, hide);
            }
        }
    }

    /// The best one or two rows for `room` that add more than `floor`, on any open or new shelves.
    fn best_addition(&mut self, room: u64, floor: i64) -> Pair {
        let (layout, shelves) = (self.layout, &self.draft.shelves);
        let mut best = Pair::above(floor);
        let mut try_pair = |first, second, room| {
            self.work += best_pair(layout, &mut self.counters, [first, second], room, &mut best);
        };
        let is_first =
            |&index: &usize| shelves[..index].iter().all(|own| own.0 != shelves[index].0);
        let classes = (0..shelves.len()).filter(is_first).count();
        let has_spare_shelf = |own: &(usize, u64)| layout.parts[own.0].most_shelves > 1;
        let slots = match layout.slots == layout.parts.len() {
            true if classes < layout.slots || shelves.iter().any(has_spare_shelf) => 2,
            _ => layout.slots.saturating_sub(classes),
        };
        let open = |&(part, load): &(usize, u64)| {
            let part = &layout.parts[part];
            self.own.section(part.rows.clone(), part.shelf_room - load)
        };
        let fresh = self.fresh.section(0..self.fresh.len(), room);
        for (index, shelf) in shelves.iter().enumerate() {
            let shelf_room = layout.parts[shelf.0].shelf_room - shelf.1;
            try_pair(open(shelf), open(shelf), room.min(shelf_room));
            for other in shelves[..index].iter().filter(|other| other.0 != shelf.0) {
                try_pair(open(shelf), open(other), room);
            }
            if slots >= 1 {
                try_pair(open(shelf), fresh, room);
            }
        }
        if slots >= 2 {
            try_pair(fresh, fresh, room);
        }
        best
    }

    /// Puts a copy of `row` on the first shelf of its class with room, or else on a new one.
    fn insert(&mut self, row: usize) -> Option<()> {
        let (index, size) = (self.parts[row], self.layout.rows[row].size);
        let (part, shelves) = (&self.layout.parts[index], &mut self.draft.shelves);
        let takes = |shelf: &(usize, u64)| shelf.0 == index && shelf.1 + size <= part.shelf_room;
        let shelf = shelves.iter().position(takes).unwrap_or(shelves.len());
        if shelf == shelves.len() {
            shelves.push((index, 0));
        }
        shelves[shelf].1 += size;
        let entries = &mut self.draft.entries;
        match entries
            .iter_mut()
            .find(|own| (own.0, own.1) == (shelf, row))
        {
            Some(entry) => entry.2 += 1,
            None => entries.push((shelf, row, 1)),
        }
        let copies = entries.iter().filter(|own| own.1 == row).map(|own| own.2);
        let widths = shelves
            .iter()
            .map(|own| self.layout.parts[own.0].divisor + own.1);
        (copies.sum::<u64>() <= self.layout.rows[row].most
            && shelves.iter().filter(|own| own.0 == index).count() as u64 <= part.most_shelves
            && widths.sum::<u64>() <= self.layout.bins[self.draft.bin_type].capacity)
            .then_some(())
    }

    fn configuration(&mut self) -> Configuration {
        self.draft.entries.sort_unstable();
        let mut configuration = Configuration::new().with_bin_type(self.draft.bin_type);
        for contents in self.draft.entries.chunk_by(|a, b| a.0 == b.0) {
            let part = self.draft.shelves[contents[0].0].0;
            let groups = contents
                .iter()
                .map(|own| (self.layout.rows[own.1].group, own.2));
            configuration.push_shelf(self.layout.parts[part].class, groups);
        }
        configuration
    }

    fn count_uses(&mut self) {
        for &(_, row, _) in &self.draft.entries {
            self.uses_left[row] = self.uses_left[row].saturating_sub(1);
            if self.uses_left[row] == 0 {
                self.own.hide(row, true);
                self.fresh.hide(row, true);
            }
        }
    }
}
