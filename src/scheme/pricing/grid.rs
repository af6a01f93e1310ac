//! How fine the tables are. Finer ones cost more and make the search cost less, so the grid starts
//! coarse, and is refined or coarsened until the two cost about the same.

use super::layout::Layout;
use crate::problem::Rule;
use crate::scheme::configuration::RoundedInstance;

/// The cells of the first grid. Separate tables have fewer, as filling them is quadratic in the cells.
const FIRST_CELLS: [u64; 2] = [1024, 128];
/// Tables with fewer cells cost next to nothing.
const FEWEST_CELLS: u64 = 64;
/// Tables are not refined beyond 128 MB, nor beyond this work for one filling.
pub(super) const MOST_ENTRIES: usize = 16 << 20;
const MOST_WORK: u64 = 40_000_000;
/// Up to this limit on classes, the first tables count them. A larger one seldom binds.
const FIRST_SLOTS: usize = 3;
/// Up to this limit on items, the tables count them once a search has dragged.
const MOST_PLACES: u64 = 24;
/// The sets of prices between two reviews of the grid.
const REVIEW_INTERVAL: u64 = 3;
/// The grid is coarsened when the tables cost so many times the searching. A look-up in separate
/// tables is a scan, which a finer grid slows as well, so there searching counts as many times less.
const IMBALANCE: u64 = 3;

/// The shape of one filling of the tables.
#[derive(Clone, Copy, Default)]
pub(super) struct Grid {
    /// The size of a cell, and the entries in a line.
    pub cell: u64,
    pub width: usize,
    /// The class slots that are counted; 0 if they are ignored.
    pub slots: usize,
    /// Whether the lines within a class cover it alone. Otherwise they cover the later classes too,
    /// which needs one look-up instead of a scan, but cannot respect shelves or fluid left pending.
    pub is_separate: bool,
    /// The places that are counted; 0 if they are ignored, as they are by separate tables.
    pub places: usize,
    /// The numbers of slots that the lines within a class tell apart.
    pub layers: usize,
}

impl Grid {
    /// The entries in the lines for all numbers of places.
    #[inline]
    pub fn sheet(&self) -> usize {
        (self.places + 1) * self.width
    }

    /// Where the line for so many places begins among those.
    #[inline]
    pub fn line(&self, places: u64) -> usize {
        places.min(self.places as u64) as usize * self.width
    }

    #[inline]
    pub fn cells(&self, size: u64) -> usize {
        match self.cell {
            1 => size as usize,
            cell => (size / cell) as usize,
        }
    }
}

/// Chooses the grid, from what tables and searches have cost.
#[derive(Default)]
pub(super) struct Tuner {
    /// Every size and divisor is a multiple of this.
    exact_cell: u64,
    is_always_separate: bool,
    /// For tables that are not separate, and for those that are.
    cells: [u64; 2],
    most_slots: usize,
    counts_places: bool,
    /// The prices set since the last review, and the work of searching at them.
    prices_set: u64,
    pub search_work: u64,
    /// The reviews in a row that have found the tables too fine, and how many it takes to coarsen
    /// them. That grows whenever a coarsening is undone: an exact grid makes the search look idle.
    idle_reviews: u32,
    patience: u32,
    has_coarsened: bool,
}

impl Tuner {
    pub fn new(instance: &RoundedInstance) -> Self {
        let sizes = instance.groups.iter().map(|group| group.size);
        let sizes = sizes.chain(instance.classes.iter().map(|class| class.divisor));
        let has_fluid = instance.classes.iter().any(|class| class.fluid > 0);
        let has_shelves = (0..instance.classes.len()).any(|class| {
            let room = instance.capacity() - instance.classes[class].divisor;
            instance.most_shelves(class) > 1 || instance.shelf_room(class) < room
        });
        Self {
            exact_cell: sizes.fold(has_fluid.into(), num_integer::gcd).max(1),
            is_always_separate: has_shelves || has_fluid || instance.rules.has(Rule::ReservedTypes),
            cells: FIRST_CELLS,
            most_slots: FIRST_SLOTS,
            patience: 1,
            ..Self::default()
        }
    }

    pub fn grid(&self, layout: &Layout) -> Grid {
        let has_bands = layout.classes.iter().any(|class| class.bands.len() > 1);
        let is_separate = self.is_always_separate || has_bands;
        let counts_slots = layout.slots < layout.classes.len() && layout.slots <= self.most_slots;
        let slots = if counts_slots { layout.slots } else { 0 };
        let counts_places = self.counts_places && !is_separate && layout.places <= MOST_PLACES;
        let places = if counts_places { layout.places } else { 0 } as usize;
        let lines =
            (layout.groups.len() + 2 * layout.classes.len() + 1) * (slots + 1) * (places + 1);
        let affordable = (MOST_ENTRIES / lines).max(1) as u64;
        let cells = self.cells[usize::from(is_separate)].min(affordable);
        let cell = self.exact_cell * (layout.capacity / self.exact_cell).div_ceil(cells).max(1);
        Grid {
            cell,
            width: (layout.capacity / cell) as usize + 1,
            slots,
            places,
            is_separate,
            layers: if is_separate { 1 } else { slots.max(1) },
        }
    }

    /// Whether a finer `grid` would see more, and tables of twice these entries and work are allowed.
    pub fn can_refine(&self, layout: &Layout, grid: Grid, entries: usize, work: u64) -> bool {
        let ignores_slots = grid.slots == 0 && layout.slots < layout.classes.len();
        let is_coarse =
            grid.cell > self.exact_cell || ignores_slots || should_count_places(layout, grid);
        let cells = self.cells[usize::from(grid.is_separate)] as usize;
        is_coarse && cells.max(2 * entries) <= MOST_ENTRIES && 2 * work <= MOST_WORK
    }

    pub fn refine(&mut self, layout: &Layout, grid: Grid) {
        let cells = &mut self.cells[usize::from(grid.is_separate)];
        match should_count_places(layout, grid) {
            true => (*cells, self.counts_places) = (FEWEST_CELLS.max(*cells / 4), true),
            false => *cells *= 2,
        }
        self.most_slots = self.most_slots.saturating_mul(2);
        if std::mem::take(&mut self.has_coarsened) {
            self.patience = self.patience.saturating_mul(4);
        }
        self.idle_reviews = 0;
    }

    /// Notes a new set of prices, and now and then reviews `grid`, whose tables took `work`. They are
    /// never made cheaper than `least_work`.
    pub fn review(
        &mut self,
        layout: &Layout,
        grid: Grid,
        work: u64,
        least_work: u64,
        can_refine: bool,
    ) {
        self.prices_set += 1;
        if self.prices_set <= REVIEW_INTERVAL {
            return;
        }
        let discount = if grid.is_separate { IMBALANCE } else { 1 };
        let search = self.search_work / REVIEW_INTERVAL / discount;
        (self.prices_set, self.search_work) = (1, 0);
        if search > 2 * work && can_refine {
            self.refine(layout, grid);
        } else if IMBALANCE * search < work && work > least_work {
            self.idle_reviews += 1;
            if self.idle_reviews >= self.patience {
                self.cells[usize::from(grid.is_separate)] = FEWEST_CELLS.max(grid.width as u64 / 2);
                (self.idle_reviews, self.has_coarsened) = (0, true);
            }
        } else {
            self.idle_reviews = 0;
        }
    }
}

/// Whether the item limit binds, which a toll shows, and the tables could count the places.
fn should_count_places(layout: &Layout, grid: Grid) -> bool {
    layout.toll > 0 && layout.places <= MOST_PLACES && grid.places == 0 && !grid.is_separate
}
