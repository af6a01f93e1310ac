//! Pricing by local search: take up to two items out of a bin, and put the best pair in.
//!
//! The best pair for a given room takes one scan of the sizes and no table, and it fits to the unit
//! at any capacity. So where tables are dear, this finds most columns. They also have about as many
//! items as the bins in use, which serves the program far better than the heaviest bins do, since
//! those collect whatever small items are overpriced at the moment. It proves nothing.

use super::layout::Layout;
use super::menu::{Menu, Pair, best_pair};
use crate::effort::{Budget, Random, Sort, work};
use crate::scheme::configuration::{Column, Configuration};

/// Bins with more groups than this are left to the tables, as one pair is little of them.
const MOST_GROUPS: usize = 24;

/// What a search starts from.
#[derive(Clone, Copy)]
enum Origin<'a> {
    /// A bin with only one copy of this group.
    Group(usize),
    /// This bin, less so many items.
    Column(&'a Column, u64),
}

pub(super) struct Swaps<'a> {
    layout: &'a Layout,
    /// Per group of the instance: its position in the layout, if it has one.
    positions: Vec<Option<usize>>,
    /// The groups for a shelf that is open, and, unless no bin has two shelves, for a new one.
    on_open: Menu,
    on_new: Option<Menu>,
    /// Per group: how many more of the bins found may hold it.
    uses_left: Vec<u8>,
    /// The bin under construction: its type, the `(class, load)` of its shelves, its
    /// `(shelf, group, copies)`, and its counters.
    bin_type: usize,
    shelves: Vec<(usize, u64)>,
    entries: Vec<(usize, usize, u64)>,
    counters: Vec<u64>,
    /// Work that is done but not yet charged.
    work: u64,
}

impl<'a> Swaps<'a> {
    /// None of the instance's `groups` will be in more than `most_uses` of the bins found.
    pub fn new(layout: &'a Layout, groups: usize, most_uses: u8) -> Self {
        let mut positions = vec![None; groups];
        for (position, group) in layout.groups.iter().enumerate() {
            positions[group.index] = Some(position);
        }
        let has_one_shelf = matches!(&layout.classes[..], [only] if only.most_shelves == 1);
        Self {
            layout,
            positions,
            on_open: Menu::new(layout, false),
            on_new: (!has_one_shelf).then(|| Menu::new(layout, true)),
            uses_left: vec![most_uses; layout.groups.len()],
            bin_type: 0,
            shelves: Vec::new(),
            entries: Vec::new(),
            counters: Vec::new(),
            work: work::STEP * layout.groups.len() as u64,
        }
    }

    /// Offers `accept` bins that seem to weigh more than the threshold of their type, until it has
    /// taken `most`. They are made from single groups and from `columns`.
    pub fn search(
        &mut self,
        columns: &[&Column],
        thresholds: &[i64],
        mut most: usize,
        random: &mut Random,
        budget: &mut Budget,
        accept: &mut dyn FnMut(Configuration) -> bool,
    ) {
        let mut origins = Vec::from_iter((0..self.layout.groups.len()).map(Origin::Group));
        for column in columns.iter().filter(|bin| bin.groups.len() <= MOST_GROUPS) {
            let items: u64 = column.groups.iter().map(|entry| entry.1.min(4)).sum();
            let removals = (1..=2).filter(|removed| items >= removed + 2);
            origins.extend(removals.map(|removed| Origin::Column(column, removed)));
        }
        while most > 0
            && !origins.is_empty()
            && budget.spend(std::mem::take(&mut self.work)).is_ok()
        {
            let origin = origins.swap_remove(random.below(origins.len()));
            if self.begin(origin, random)
                && self.complete(thresholds[self.bin_type])
                && accept(self.configuration())
            {
                for &(_, group, _) in &self.entries {
                    self.uses_left[group] = self.uses_left[group].saturating_sub(1);
                }
                self.hide(|swaps, group| swaps.uses_left[group] == 0, true);
                (most, self.work) = (most - 1, self.work + 4 * work::BIN);
            }
        }
    }

    /// Sets the bin, without what has no weight. False if it has a group that is used up, or a
    /// reserved type.
    fn begin(&mut self, origin: Origin<'_>, random: &mut Random) -> bool {
        let (groups, entries) = (&self.layout.groups, &mut self.entries);
        self.work += work::BIN / 4;
        entries.clear();
        match origin {
            Origin::Group(group) => {
                self.bin_type = random.below(self.layout.bins.len());
                entries.push((0, group, 1));
            }
            Origin::Column(column, removed) => {
                self.bin_type = column.bin_type();
                for (shelf, (_, contents)) in column.configuration.shelves().enumerate() {
                    entries.extend(contents.iter().filter_map(|&(group, copies)| {
                        let group = self.positions[group]?;
                        Some((shelf, group, copies.min(groups[group].copies)))
                    }));
                }
                for _ in 0..removed.min(entries.len() as u64) {
                    let index = random.below(entries.len());
                    entries[index].2 -= 1;
                    entries.retain(|entry| entry.2 > 0);
                }
            }
        }
        self.shelves.clear();
        for contents in entries.chunk_by_mut(|a, b| a.0 == b.0) {
            let load = contents.iter().map(|&(_, group, n)| groups[group].size * n);
            self.shelves.push((groups[contents[0].1].class, load.sum()));
            (contents.iter_mut()).for_each(|entry| entry.0 = self.shelves.len() - 1);
        }
        let is_usable = entries.iter().all(|entry| self.uses_left[entry.1] > 0);
        is_usable && !self.layout.bins[self.bin_type].is_reserved
    }

    /// Adds the best one or two items, if that seems to bring the weight above `threshold`.
    fn complete(&mut self, threshold: i64) -> bool {
        let items: u64 = self.entries.iter().map(|entry| entry.2).sum();
        let Some(room) = self.room().filter(|_| self.layout.places >= items + 2) else {
            return false;
        };
        self.work += work::BIN;
        let floor = threshold - self.weigh();
        let is_full =
            |swaps: &Self, group| swaps.copies(group) + 2 > swaps.layout.groups[group].copies;
        self.hide(is_full, true);
        let (picks, _) = self.best_addition(room, floor);
        self.hide(is_full, false);
        picks[0].is_some() && picks.into_iter().flatten().all(|group| self.insert(group))
    }

    /// What is left of the bin, unless it is overfull.
    fn room(&self) -> Option<u64> {
        let width = |&(class, load): &(usize, u64)| self.layout.classes[class].divisor + load;
        let capacity = self.layout.bins[self.bin_type].capacity;
        capacity.checked_sub(self.shelves.iter().map(width).sum())
    }

    fn copies(&self, group: usize) -> u64 {
        let entries = self.entries.iter().filter(|entry| entry.1 == group);
        entries.map(|entry| entry.2).sum()
    }

    /// The weight of the bin. The counters are left at its state.
    fn weigh(&mut self) -> i64 {
        let (layout, counters) = (self.layout, &mut self.counters);
        layout.reset(counters, self.bin_type);
        let mut weight = layout.bins[self.bin_type].weight;
        for &(class, _) in &self.shelves {
            weight += layout.count(counters, &layout.classes[class].shelf, 1, true);
        }
        for &(_, group, copies) in &self.entries {
            weight += layout.count(counters, &layout.groups[group].gain, copies, true);
        }
        weight
    }

    /// Takes the groups of the bin that are `chosen` off the menus, or puts them back.
    fn hide(&mut self, chosen: fn(&Self, usize) -> bool, hide: bool) {
        for &(_, group, _) in &self.entries {
            if chosen(self, group) {
                for menu in self.on_new.iter_mut().chain([&mut self.on_open]) {
                    menu.hide(self.layout, group, hide);
                }
            }
        }
    }

    /// The best one or two groups for `room` that add more than `floor`, on any open or new shelves.
    fn best_addition(&mut self, room: u64, floor: i64) -> Pair {
        let (layout, shelves, mut best) = (self.layout, &self.shelves, ([None; 2], floor));
        let mut try_pair = |first, second, room| {
            self.work += best_pair(layout, &mut self.counters, [first, second], room, &mut best);
        };
        let is_first = |&index: &usize| shelves[..index].iter().all(|s| s.0 != shelves[index].0);
        let classes = (0..shelves.len()).filter(is_first).count();
        let has_spare_shelf = |shelf: &(usize, u64)| layout.classes[shelf.0].most_shelves > 1;
        let slots = match layout.slots == layout.classes.len() {
            true if classes < layout.slots || shelves.iter().any(has_spare_shelf) => 2,
            _ => layout.slots.saturating_sub(classes),
        };
        let left = |&(class, load): &(usize, u64)| layout.classes[class].shelf_room - load;
        let open = |shelf: &(usize, u64)| {
            (self.on_open).section(layout.classes[shelf.0].groups.clone(), left(shelf))
        };
        let new = self.on_new.as_ref().filter(|_| slots > 0);
        let new = new.map(|menu| menu.section(0..layout.groups.len(), room));
        for (index, shelf) in shelves.iter().enumerate() {
            try_pair(open(shelf), open(shelf), room.min(left(shelf)));
            let others = shelves[..index].iter().filter(|other| other.0 != shelf.0);
            for other in others.map(open).chain(new.clone()) {
                try_pair(open(shelf), other, room);
            }
        }
        if let Some(new) = new.filter(|_| slots > 1) {
            try_pair(new.clone(), new, room);
        }
        best
    }

    /// Puts a copy of a group on the first shelf of its class with room, or else on a new one. False
    /// if that breaks a rule.
    fn insert(&mut self, index: usize) -> bool {
        let (group, shelves) = (&self.layout.groups[index], &mut self.shelves);
        let class = &self.layout.classes[group.class];
        let takes = |shelf: &(usize, u64)| {
            shelf.0 == group.class && shelf.1 + group.size <= class.shelf_room
        };
        let shelf = shelves.iter().position(takes).unwrap_or(shelves.len());
        shelves.resize(shelves.len().max(shelf + 1), (group.class, 0));
        shelves[shelf].1 += group.size;
        let of_class = shelves.iter().filter(|shelf| shelf.0 == group.class);
        let used = of_class.count() as u64;
        match (self.entries.iter_mut()).find(|entry| (entry.0, entry.1) == (shelf, index)) {
            Some(entry) => entry.2 += 1,
            None => self.entries.push((shelf, index, 1)),
        }
        used <= class.most_shelves && self.copies(index) <= group.copies && self.room().is_some()
    }

    fn configuration(&mut self) -> Configuration {
        self.entries.order_by(Ord::cmp);
        let (layout, mut bin) = (self.layout, Configuration::new());
        for contents in self.entries.chunk_by(|a, b| a.0 == b.0) {
            let groups = (contents.iter()).map(|&(_, group, n)| (layout.groups[group].index, n));
            bin.push_shelf(layout.classes[self.shelves[contents[0].0].0].index, groups);
        }
        bin.with_bin_type(self.bin_type)
    }
}
