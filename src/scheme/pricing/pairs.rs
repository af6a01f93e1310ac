//! The heaviest one or two rows that fit a room, by one scan from both ends of the sizes.

use std::cmp::Reverse;
use std::ops::Range;

use super::layout::Layout;

/// The weight of a row that is not to be taken.
const HIDDEN: i64 = i64::MIN / 4;
/// The work of a scan, of each of its steps, and of weighing a pair that may be the best.
const SCAN_WORK: u64 = 40;
const STEP_WORK: u64 = 3;
const WEIGHING_WORK: u64 = 15;

#[derive(Clone, Copy)]
struct Offer {
    row: usize,
    size: u64,
    /// What it adds without the terms that count it, and at most with them.
    weight: i64,
    hope: i64,
    /// Whether it ends a run of falling sizes.
    is_last: bool,
}

/// Rows in runs of falling size.
pub(super) struct Menu {
    offers: Vec<Offer>,
    /// Per offer: its size, its hope unless it is hidden, and the greatest such in the rest of its run.
    sizes: Vec<u64>,
    hopes: Vec<i64>,
    best: Vec<i64>,
    /// Per row: its offer. Empty if there are no offers.
    places: Vec<usize>,
}

/// The offers of one run that are small enough for a shelf.
#[derive(Clone, Copy)]
pub(super) struct Section<'a> {
    menu: &'a Menu,
    start: usize,
    end: usize,
}

/// Up to two rows, and what they add.
pub(super) struct Pair {
    pub picks: [Option<usize>; 2],
    weight: i64,
}

impl Pair {
    /// No rows, in place of which only those that add more than `weight` will do.
    pub fn above(weight: i64) -> Self {
        let picks = [None; 2];
        Self { picks, weight }
    }
}

impl Menu {
    /// A run for each part, in the order of the layout.
    pub fn by_part(layout: &Layout) -> Self {
        let runs = layout.parts.iter().flat_map(|part| {
            part.rows.clone().map(|row| Offer {
                row,
                size: layout.rows[row].size,
                weight: layout.rows[row].weight,
                hope: layout.rows[row].hope,
                is_last: false,
            })
        });
        let mut offers: Vec<Offer> = runs.collect();
        for part in &layout.parts {
            make_run(&mut offers[part.rows.clone()]);
        }
        Self::new(offers)
    }

    /// One run of all rows, each on a shelf of its own. It is empty if no bin has two shelves.
    pub fn with_shelves(layout: &Layout) -> Self {
        if matches!(&layout.parts[..], [only] if only.most_shelves == 1) {
            return Self::new(Vec::new());
        }
        let offers = layout.parts.iter().flat_map(|part| {
            part.rows.clone().map(|row| Offer {
                row,
                size: layout.rows[row].size + part.divisor,
                weight: layout.rows[row].weight + part.shelf_weight,
                hope: layout.rows[row].hope + part.shelf_hope,
                is_last: false,
            })
        });
        let mut offers: Vec<Offer> = offers.collect();
        make_run(&mut offers);
        Self::new(offers)
    }

    fn new(offers: Vec<Offer>) -> Self {
        let mut menu = Self {
            sizes: offers.iter().map(|offer| offer.size).collect(),
            hopes: offers.iter().map(|offer| offer.hope).collect(),
            best: vec![0; offers.len()],
            places: vec![0; offers.len()],
            offers,
        };
        for place in (0..menu.len()).rev() {
            menu.places[menu.offers[place].row] = place;
            menu.best[place] = menu.best_from(place);
        }
        menu
    }

    pub fn len(&self) -> usize {
        self.offers.len()
    }

    /// The offers of `run` that are no larger than `most`.
    pub fn section(&self, run: Range<usize>, most: u64) -> Section<'_> {
        Section {
            menu: self,
            start: run.start + self.sizes[run.clone()].partition_point(|&size| size > most),
            end: run.end,
        }
    }

    /// Takes a row off the menu, or puts it back.
    pub fn hide(&mut self, row: usize, hide: bool) {
        let Some(&place) = self.places.get(row) else {
            return;
        };
        self.hopes[place] = if hide {
            HIDDEN
        } else {
            self.offers[place].hope
        };
        for place in (0..=place).rev() {
            let best = self.best_from(place);
            if std::mem::replace(&mut self.best[place], best) == best {
                break;
            }
        }
    }

    fn best_from(&self, place: usize) -> i64 {
        match self.offers[place].is_last {
            true => self.hopes[place],
            false => self.hopes[place].max(self.best[place + 1]),
        }
    }
}

fn make_run(offers: &mut [Offer]) {
    offers.sort_by_key(|offer| Reverse(offer.size));
    if let Some(last) = offers.last_mut() {
        last.is_last = true;
    }
}

/// Improves `best` by an offer of the first section and perhaps one of the second, within `room`.
/// `counters` are those of the rest of the bin. Returns the work.
pub(super) fn best_pair(
    layout: &Layout,
    counters: &mut [u64],
    [first, second]: [Section<'_>; 2],
    room: u64,
    best: &mut Pair,
) -> u64 {
    let is_same = std::ptr::eq(first.menu, second.menu) && first.end == second.end;
    let (ours, theirs) = (first.menu, second.menu);
    let start = ours.section(first.start..first.end, room).start;
    let (sizes, bests) = (&theirs.sizes[..second.end], &theirs.best[..second.end]);
    let best_of = |place: usize| bests.get(place).map_or(0, |&best| best.max(0));
    // The largest offer of the second section that fits beside the present one of the first.
    let (mut partner, mut work) = (second.end, SCAN_WORK);
    for place in start..first.end {
        let left = room - ours.sizes[place];
        while partner > second.start && sizes[partner - 1] <= left {
            partner -= 1;
        }
        // Within one section, the partner is the smaller of the two.
        let from = if is_same { partner.max(place) } else { partner };
        work += STEP_WORK;
        if ours.hopes[place] + best_of(from) > best.weight {
            let offer = &ours.offers[place];
            let is_single = is_same && from == place && layout.rows[offer.row].most == 1;
            let from = from + usize::from(is_single);
            let most = best_of(from);
            let other = (from..second.end).find(|&other| most == 0 || theirs.hopes[other] == most);
            let other = other
                .filter(|_| most > 0)
                .map(|other| &theirs.offers[other]);
            let weight = weigh(layout, counters, offer, other);
            work += WEIGHING_WORK;
            if weight > best.weight {
                let picks = [Some(offer.row), other.map(|other| other.row)];
                *best = Pair { picks, weight };
            }
        } else if is_same && partner <= place && 2 * best_of(place) <= best.weight {
            break;
        }
    }
    work + STEP_WORK * (second.end - partner) as u64
}

/// What one or two offers add to a bin with these counters.
fn weigh(layout: &Layout, counters: &mut [u64], first: &Offer, second: Option<&Offer>) -> i64 {
    let mut weight = 0;
    for forward in [true, false] {
        for offer in second.into_iter().chain([first]) {
            let terms = layout.count(counters, &layout.rows[offer.row].triggers, 1, forward);
            weight += if forward { offer.weight + terms } else { 0 };
        }
    }
    weight
}
