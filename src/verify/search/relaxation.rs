//! The rows and fluids that a search keeps of a view, and the test that they ask no more than it.

use std::ops::Range;
use std::rc::Rc;

use crate::certificate::{Feature, RelaxedClass};
use crate::verify::order::ascends;
use crate::verify::rejection::{Checked, Locate, ensure, reject};
use crate::verify::view::{BinType, Class, View, containers};
use crate::verify::work::Work;

#[derive(Debug)]
pub(super) struct Relaxation {
    pub bin_types: Rc<[BinType]>,
    /// The most copies of rows in a bin.
    pub max_items: Option<u64>,
    /// At most the largest capacity, and equal to it without shelves.
    pub shelf_size: u64,
    pub max_classes: usize,
    /// The fewest shelves of all classes in all bins together.
    pub visits: u128,
    pub classes: Vec<KeptClass>,
    /// `(size, count)`.
    pub rows: Vec<(u64, u64)>,
}

/// What is kept of one class.
#[derive(Debug)]
pub(super) struct KeptClass {
    pub label: u32,
    pub divisor: u64,
    pub rows: Range<usize>,
    pub fluid: u128,
    /// The amount of fluid that a leaf's weight is for; above 0.
    pub portion: u64,
    /// Of the rows and the fluid.
    pub volume: u128,
    /// The fewest shelves in all bins together.
    pub least_shelves: u128,
}

impl Relaxation {
    pub fn new(view: &View<'_>, kept: &[RelaxedClass], work: &mut Work) -> Checked<Self> {
        let ascend = kept.is_sorted_by(|a, b| a.class < b.class);
        ensure!(ascend, "the classes are not in strictly ascending order");
        let capacity = view.capacity;
        let shelf_size = view.shelf_size.map_or(capacity, |size| size.min(capacity));
        let (mut classes, mut rows) = (Vec::new(), Vec::new());
        for relaxed in kept {
            let class = &view.classes[view.position(relaxed.class)?];
            work.spend(class.item_types.len() + relaxed.rows.len(), 5)?;
            let volume =
                volume_kept(class, relaxed).within(format_args!("class {}", class.label))?;
            let present = !relaxed.rows.is_empty() || relaxed.fluid > 0;
            classes.push(KeptClass {
                label: class.label,
                divisor: class.divisor,
                rows: rows.len()..rows.len() + relaxed.rows.len(),
                fluid: relaxed.fluid,
                portion: relaxed.fluid.min(capacity.into()).max(1) as u64,
                volume,
                least_shelves: containers(volume, view.shelf_room(class)).max(present.into()),
            });
            rows.extend_from_slice(&relaxed.rows);
        }
        let keeps_all = kept.len() == view.classes.len();
        Ok(Self {
            bin_types: Rc::clone(&view.bin_types),
            max_items: view.max_items,
            shelf_size,
            max_classes: view.classes_per_bin(),
            visits: if keeps_all { view.visits } else { 0 },
            classes,
            rows,
        })
    }

    /// The most shelves of `class` in a bin of `capacity`.
    pub fn most_shelves(&self, class: usize, capacity: u64) -> u64 {
        let (divisor, volume) = (self.classes[class].divisor, self.classes[class].volume);
        // Two shelves of a class that fit on one can be merged, so any two hold more than Δ.
        if capacity <= self.shelf_size + 2 * divisor {
            1
        } else {
            let unmerged = 2 * (volume.min(capacity.into()) as u64 / (self.shelf_size + 1)) + 1;
            unmerged.min(self.max_items.unwrap_or(u64::MAX))
        }
    }

    /// Checks that `feature` is well formed.
    pub fn admits(&self, feature: &Feature) -> Checked {
        match feature {
            Feature::Reserve { class, at_least } => {
                let is_dry = (self.classes.get(*class)).is_some_and(|class| class.fluid == 0);
                ensure!(
                    is_dry,
                    "there is no class without fluid at position {class}"
                );
                ensure!(*at_least > 0, "the feature asks for nothing");
            }
            Feature::Types { types } => {
                ensure!(!types.is_empty(), "the feature asks for nothing");
                ensure!(
                    ascends(types) && types.iter().all(|&index| index < self.bin_types.len()),
                    "the feature's types must exist and ascend strictly"
                );
            }
            Feature::Shelves { class } => {
                let exists = *class < self.classes.len();
                ensure!(exists, "there is no class at position {class}");
            }
            Feature::TypeHolds { bin_type, .. } if *bin_type >= self.bin_types.len() => {
                reject!("there is no bin type {bin_type}")
            }
            Feature::Holds { rows, classes } | Feature::TypeHolds { rows, classes, .. } => {
                let asks = !rows.is_empty() || !classes.is_empty();
                ensure!(asks, "the feature asks for nothing");
                for (name, list, known) in [
                    ("rows", rows, self.rows.len()),
                    ("classes", classes, self.classes.len()),
                ] {
                    ensure!(
                        list.is_sorted_by(|a, b| a.0 < b.0),
                        "the feature's {name} are not in strictly ascending order"
                    );
                    ensure!(
                        list.iter()
                            .all(|&(index, least)| index < known && least > 0),
                        "the feature's {name} must exist and have numbers above 0"
                    );
                }
            }
        }
        Ok(())
    }
}

/// The volume of the rows and the fluid, once each row's copies are matched to items as large.
fn volume_kept(class: &Class<'_>, relaxed: &RelaxedClass) -> Checked<u128> {
    ensure!(
        relaxed.rows.is_sorted_by(|a, b| a.0 > b.0),
        "the rows are not in strictly descending order of size"
    );
    let mut item_types = class.item_types.iter().peekable();
    let (mut unmatched, mut volume) = (0, 0);
    for &(size, count) in &relaxed.rows {
        while let Some(item_type) = item_types.next_if(|item_type| item_type.size >= size) {
            unmatched += item_type.count;
        }
        ensure!(count > 0, "the row of size {size} has no copies");
        ensure!(
            count <= unmatched,
            "the row of size {size} has {count} copies, but only {unmatched} items that large are left"
        );
        unmatched -= count;
        volume += u128::from(size) * u128::from(count);
    }
    let (fluid, left) = (relaxed.fluid, class.volume - volume);
    ensure!(
        fluid <= left,
        "the fluid is {fluid}, but the rows leave only {left}"
    );
    Ok(volume + fluid)
}
