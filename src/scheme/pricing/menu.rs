//! The heaviest one or two groups that fit a room, by one scan from both ends of the sizes.

use std::cmp::Reverse;
use std::ops::Range;

use super::layout::{Layout, PricedGroup};
use super::prices::UNLIMITED;
use crate::effort::{Sort, work};

/// Groups in runs of falling size. The lists are apart so that a scan reads little memory.
pub(super) struct Menu {
    /// Whether each group comes with a new shelf. There is then one run, and otherwise one per class.
    has_shelves: bool,
    groups: Vec<usize>,
    sizes: Vec<u64>,
    /// What each adds at most, unless it is hidden, and the greatest such in the rest of its run.
    gains: Vec<i64>,
    best: Vec<i64>,
    /// Per group: its position in the other lists.
    positions: Vec<usize>,
}

/// The end of one run, from where its groups are small enough for a shelf.
pub(super) type Section<'a> = (&'a Menu, Range<usize>);

/// Up to two groups, and what they add.
pub(super) type Pair = ([Option<usize>; 2], i64);

impl Menu {
    pub fn new(layout: &Layout, has_shelves: bool) -> Self {
        let (all, count) = (&layout.groups, layout.groups.len());
        let divisor = |group: &PricedGroup| layout.classes[group.class].divisor;
        let size = |group: usize| all[group].size + divisor(&all[group]) * u64::from(has_shelves);
        let key = |&group: &usize| {
            (
                (!has_shelves).then_some(all[group].class),
                Reverse(size(group)),
            )
        };
        let mut groups = Vec::from_iter(0..count);
        if !groups.is_sorted_by_key(key) {
            groups.order_by_key(key);
        }
        let mut menu = Self {
            has_shelves,
            sizes: groups.iter().map(|&group| size(group)).collect(),
            gains: vec![0; count],
            best: vec![0; count],
            positions: vec![0; count],
            groups,
        };
        for position in (0..count).rev() {
            menu.positions[menu.groups[position]] = position;
            menu.update(layout, position, false);
        }
        menu
    }

    /// The groups of `run` that are no larger than `most`.
    pub fn section(&self, run: Range<usize>, most: u64) -> Section<'_> {
        let too_large = self.sizes[run.clone()].partition_point(|&size| size > most);
        (self, run.start + too_large..run.end)
    }

    /// Takes a group off the menu, or puts it back.
    pub fn hide(&mut self, layout: &Layout, group: usize, hide: bool) {
        let mut position = self.positions[group];
        let mut is_changed = self.update(layout, position, hide);
        while is_changed && position > 0 {
            position -= 1;
            is_changed = self.update(layout, position, self.gains[position] == -UNLIMITED);
        }
    }

    /// Sets `gains` and `best` at `position`. Returns whether the second has changed.
    fn update(&mut self, layout: &Layout, position: usize, hide: bool) -> bool {
        let group = &layout.groups[self.groups[position]];
        let class = &layout.classes[group.class];
        let (gain, end) = match self.has_shelves {
            true => (group.gain.most + class.shelf.most, self.groups.len()),
            false => (group.gain.most, class.groups.end),
        };
        self.gains[position] = if hide { -UNLIMITED } else { gain };
        let later = self.best[..end].get(position + 1).unwrap_or(&0);
        let best = self.gains[position].max(*later);
        std::mem::replace(&mut self.best[position], best) != best
    }
}

/// Improves `best` by a group of the first section and perhaps one of the second, within `room`.
/// `counters` are those of the rest of the bin. Returns the work.
pub(super) fn best_pair(
    layout: &Layout,
    counters: &mut [u64],
    [(ours, first), (theirs, second)]: [Section<'_>; 2],
    room: u64,
    best: &mut Pair,
) -> u64 {
    let is_same = std::ptr::eq(ours, theirs) && first.end == second.end;
    let (sizes, bests) = (&theirs.sizes[..second.end], &theirs.best[..second.end]);
    let best_from = |position: usize| bests.get(position).copied().unwrap_or(0);
    // The largest group of the second section that fits beside the present one of the first.
    let (mut partner, mut work) = (second.end, 2 * work::STEP);
    for position in ours.section(first, room).1 {
        let left = room - ours.sizes[position];
        while partner > second.start && sizes[partner - 1] <= left {
            partner -= 1;
        }
        // Within one section, the partner is the smaller of the two.
        let from = partner.max(if is_same { position } else { 0 });
        work += work::LOOKUP;
        if ours.gains[position] + best_from(from) > best.1 {
            let group = ours.groups[position];
            let is_single = is_same && from == position && layout.groups[group].copies == 1;
            let from = from + usize::from(is_single);
            let most = best_from(from);
            let other =
                (most > 0).then(|| (from..second.end).find(|&other| theirs.gains[other] == most));
            let partner = other.flatten().map(|other| theirs.groups[other]);
            let picks = [Some(group), partner];
            let weight = weigh(layout, counters, picks, [ours, theirs]);
            work += work::STEP;
            if weight > best.1 {
                *best = (picks, weight);
            }
        } else if is_same && partner <= position && 2 * best_from(position) <= best.1 {
            break;
        }
    }
    work + work::LOOKUP * (second.end - partner) as u64
}

/// What up to two groups, each from its menu, add to a bin with these counters.
fn weigh(
    layout: &Layout,
    counters: &mut [u64],
    picks: [Option<usize>; 2],
    menus: [&Menu; 2],
) -> i64 {
    let mut weight = 0;
    for (group, menu) in picks.into_iter().flatten().zip(menus) {
        let PricedGroup { class, gain, .. } = &layout.groups[group];
        weight += layout.count(counters, gain, 1, true);
        weight += layout.classes[*class].shelf.weight * i64::from(menu.has_shelves);
    }
    for group in picks.into_iter().flatten() {
        layout.count(counters, &layout.groups[group].gain, 1, false);
    }
    weight
}
