//! The check of [`Stages`]: a few knapsack tables on a grid, each of which is exact.
//!
//! Every shelf weighs no more than some slot that it fills, so a bin weighs no more than the slots of
//! its shelves, and no bin of slots exceeds its limit. Under a class limit a class's shelves are first
//! gathered into one *portion*, which then fills a slot. The time is linear in the classes.

use super::mix::rule_out_cheaper;
use super::rejection::{Checked, Locate, Rejection, ensure, reject};
use super::view::{Class, View, containers, volume_of};
use super::work::Work;
use crate::certificate::{Slot, StagedClass, Stages};

/// No weight or limit is above this. A table's entries stop at twice as much, which fails any test.
const MOST_WEIGHT: u32 = 1 << 29;
const TOO_HEAVY: i32 = 2 * MOST_WEIGHT as i32 - 1;
/// The most entries of a table, of 4 bytes each.
const MOST_ENTRIES: u64 = 1 << 25;

/// A width, a number of items and a number of classes. Those that no limit applies to are 0.
type Room = [u64; 3];

/// The view without the items that reach none of their class's sizes. The proof does without them.
pub(super) fn counted<'a>(view: &View<'a>, stages: &Stages) -> Checked<View<'a>> {
    ensure!(
        stages.classes.len() == view.classes.len() && stages.limits.len() == view.bin_types.len(),
        "there must be one entry for each class, and one limit for each bin type"
    );
    let mut classes = view.classes.clone();
    for (class, staged) in classes.iter_mut().zip(&stages.classes) {
        let least = staged.sizes.last().map_or(u64::MAX, |row| row.0);
        let kept = class.item_types.partition_point(|item| item.size >= least);
        ensure!(kept > 0, "no item of class {} counts", class.label);
        class.volume -= volume_of(&class.item_types[kept..]);
        class.item_types = &class.item_types[..kept];
    }
    Ok(view.with_classes(classes))
}

/// `view` is [`counted`], and `shelves` has the fewest shelves of each of its classes.
pub(super) fn check(
    view: &View<'_>,
    stages: &Stages,
    shelves: &[u128],
    work: &mut Work,
) -> Checked<u128> {
    let rules = Rules::new(view, stages)?;
    let is_direct = view.classes.len() == 1 && view.shelf_size.is_none();
    let mut total = 0;
    let (bins, unit) = if is_direct {
        let items = Items::new(&rules, &view.classes[0], &stages.classes[0])?;
        total = items.weight;
        let room = [view.capacity / stages.cell, rules.max_items, 0];
        (Table::of(room, &items.choices, work)?, stages.cell)
    } else {
        let room = [rules.widest, rules.max_items, 0];
        let cover = Table::of_heaviest(room, &stages.slots, work)?;
        for ((class, staged), &shelves) in view.classes.iter().zip(&stages.classes).zip(shelves) {
            let weight = rules.check_class(class, staged, shelves, &cover, work);
            total += weight.within(format_args!("class {}", class.label))?;
        }
        let room = [rules.widest, rules.max_items, rules.max_classes];
        let choices = choices_of(&stages.slots, rules.max_items, rules.max_classes);
        (Table::of(room, &choices, work)?, rules.unit)
    };
    for (index, (bin_type, &limit)) in view.bin_types.iter().zip(&stages.limits).enumerate() {
        let weight = bins.line(bins.room[1], bins.room[2])[(bin_type.capacity / unit) as usize];
        ensure!(
            weight as u64 <= limit,
            "a bin of type {index} weighs {weight}, more than the limit of {limit}"
        );
    }
    rule_out_cheaper(&view.bin_types, &stages.limits, total, stages.cost, work)?;
    Ok(stages.cost.into())
}

/// The rules as the proof uses them.
struct Rules<'a> {
    view: &'a View<'a>,
    stages: &'a Stages,
    /// The size of a unit of slot width, and the units in the largest bin.
    unit: u64,
    widest: u64,
    /// 0 where the proof does without the limit.
    max_items: u64,
    max_classes: u64,
    has_portions: bool,
}

impl<'a> Rules<'a> {
    fn new(view: &'a View<'a>, stages: &'a Stages) -> Checked<Self> {
        let unit = stages.cell.checked_mul(stages.ratio).unwrap_or(0);
        ensure!(unit > 0, "`cell` times `ratio` is 0 or too large");
        let weights = stages.classes.iter().flat_map(|class| {
            let sizes = class.sizes.iter().map(|row| row.1);
            let slots = class.slots.iter().map(|slot| slot.2);
            sizes.chain(slots).chain([class.shelf, class.portion])
        });
        let weights = weights.chain(stages.slots.iter().map(|slot| slot.2));
        ensure!(
            (weights.map(u64::from).chain(stages.limits.iter().copied()))
                .all(|weight| weight <= MOST_WEIGHT.into()),
            "a weight or a limit is above 2^29"
        );
        let max_classes = view.max_classes.filter(|_| stages.limits_classes);
        // Otherwise whatever two shelves of a class hold in one bin also fits on one.
        let room_for_two = view.capacity.saturating_sub(2 * view.smallest_divisor());
        Ok(Self {
            view,
            stages,
            unit,
            widest: view.capacity / unit,
            max_items: view.max_items.filter(|_| stages.limits_items).unwrap_or(0),
            max_classes: max_classes.unwrap_or(0) as u64,
            has_portions: max_classes.is_some()
                && view.shelf_size.is_some_and(|size| size < room_for_two),
        })
    }

    /// Checks that every block of `class` has a slot in `cover` that weighs as much.
    /// Returns what all of them weigh at least.
    fn check_class(
        &self,
        class: &Class<'_>,
        staged: &StagedClass,
        proved_shelves: u128,
        cover: &Table,
        work: &mut Work,
    ) -> Checked<u128> {
        work.spend(class.item_types.len() + staged.sizes.len(), 5)?;
        let items = Items::new(self, class, staged)?;
        let smallest = items.choices.last().map_or(0, |choice| choice.room[0]);
        let (cell, ratio) = (self.stages.cell, self.stages.ratio);
        let shelf_room = self.view.shelf_room(class);
        let room = items.room_within(shelf_room / cell, self.max_items);
        let shelf = Table::of(room, &items.choices, work)?;
        let divisor = class.divisor / cell;
        let by_items = containers(items.copies.into(), self.max_items);
        let shelves = proved_shelves.max(by_items);
        let weight = items.weight + shelves * u128::from(staged.shelf);
        let as_shelf = Block {
            name: "shelf",
            smallest,
            divisor,
            ratio,
            bonus: staged.shelf,
        };
        if !self.has_portions {
            return as_shelf.check(&shelf, cover, work).map(|()| weight);
        }
        let room = [(shelf.room[0] + divisor) / ratio, shelf.room[1], 0];
        let own_cover = Table::of_heaviest(room, &staged.slots, work)?;
        as_shelf.check(&shelf, &own_cover, work)?;
        let choices = choices_of(&staged.slots, self.max_items, 0);
        // Shelves that fit on one can be merged, and then any two hold more than a shelf together.
        let most_shelves =
            2 * (class.volume / (u128::from(self.view.shelf_size.unwrap_or(0)) + 1)) + 1;
        let whole = class.load(most_shelves.min(items.copies.into())) / u128::from(self.unit);
        let widest = whole.min(self.widest.into()) as u64;
        let portion = Table::of([widest, self.max_items, 0], &choices, work)?;
        let as_portion = Block {
            name: "portion",
            smallest: (smallest + divisor) / ratio,
            divisor: 0,
            ratio: 1,
            bonus: staged.portion,
        };
        as_portion.check(&portion, cover, work)?;
        let by_load = containers(class.load(shelves), self.view.capacity);
        Ok(weight + by_load.max(by_items).max(1) * u128::from(staged.portion))
    }
}

/// Up to `copies` of an item or a slot, which a knapsack may choose.
struct Choice {
    room: Room,
    weight: u32,
    copies: u64,
}

fn choices_of(slots: &[Slot], max_items: u64, max_classes: u64) -> Vec<Choice> {
    let (counts_items, counts_classes) = (u32::from(max_items > 0), u32::from(max_classes > 0));
    let choice = |&Slot(width, items, weight): &Slot| Choice {
        room: [width, items * counts_items, counts_classes].map(u64::from),
        weight,
        copies: u64::MAX,
    };
    slots.iter().map(choice).collect()
}

/// The items of a class, each as the first of its sizes that it reaches.
#[derive(Default)]
struct Items {
    /// By falling size.
    choices: Vec<Choice>,
    copies: u64,
    weight: u128,
}

impl Items {
    fn new(rules: &Rules<'_>, class: &Class<'_>, staged: &StagedClass) -> Checked<Self> {
        let descend = staged.sizes.is_sorted_by(|a, b| a.0 > b.0);
        ensure!(descend, "the sizes are not in strictly descending order");
        let mut items = Self::default();
        let mut item_types = class.item_types.iter().peekable();
        for &(size, weight) in &staged.sizes {
            let mut copies = 0;
            while let Some(item_type) = item_types.next_if(|item| item.size >= size) {
                copies += item_type.count;
            }
            ensure!(copies > 0, "no item counts as size {size}");
            items.copies += copies;
            items.weight += u128::from(weight) * u128::from(copies);
            let room = [size / rules.stages.cell, rules.max_items.min(1), 0];
            items.choices.push(Choice {
                room,
                weight,
                copies,
            });
        }
        Ok(items)
    }

    /// As much of so many cells and items as they can use.
    fn room_within(&self, cells: u64, max_items: u64) -> Room {
        let (mut used, mut fitting) = (0u64, 0);
        for choice in self.choices.iter().rev() {
            let more = cells.saturating_sub(used).checked_div(choice.room[0]);
            fitting += more.map_or(choice.copies, |more| more.min(choice.copies));
            used = used.saturating_add(choice.room[0].saturating_mul(choice.copies));
        }
        [cells.min(used), max_items.min(fitting), 0]
    }
}

/// A *block* is a shelf or a portion. This says how the entries of a table become blocks: from `smallest`
/// cells on, `divisor` is added, the width is divided by `ratio`, and the weight gains `bonus`.
struct Block {
    name: &'static str,
    smallest: u64,
    divisor: u64,
    ratio: u64,
    bonus: u32,
}

impl Block {
    fn check(&self, contents: &Table, cover: &Table, work: &mut Work) -> Checked {
        let [cells, most_items, _] = contents.room;
        let widths =
            (self.smallest + self.divisor) / self.ratio..=(cells + self.divisor) / self.ratio;
        for items in most_items.min(1)..=most_items {
            work.spend(cover.line(0, 0).len(), 1)?;
            let (weights, paid) = (contents.line(items, 0), cover.line(items, 0));
            for width in widths.clone() {
                let most_cells = (width + 1).saturating_mul(self.ratio) - 1 - self.divisor;
                let weight = weights[most_cells.min(cells) as usize] + self.bonus as i32;
                let (name, slot) = (self.name, paid[width as usize]);
                ensure!(
                    weight <= slot,
                    "a {name} of width {width} weighs {weight}, but no slot within it more than {slot}"
                );
            }
        }
        Ok(())
    }
}

/// A weight for each amount of room up to `room`, in lines along the width.
struct Table {
    room: Room,
    weights: Vec<i32>,
}

impl Table {
    fn empty(room: Room, work: &mut Work) -> Checked<Self> {
        let sides = room.iter().map(|most| most.saturating_add(1));
        let entries = sides.fold(1, u64::saturating_mul);
        if entries > MOST_ENTRIES {
            return Err(Rejection::MemoryLimit);
        }
        work.spend(entries as usize / 4 + 50, 1)?;
        let weights = vec![0; entries as usize];
        Ok(Self { room, weights })
    }

    /// The heaviest choice of `choices` in each amount of room.
    fn of(room: Room, choices: &[Choice], work: &mut Work) -> Checked<Self> {
        let (mut table, mut spare) = (Self::empty(room, work)?, Vec::new());
        for choice in choices.iter().filter(|choice| choice.weight > 0) {
            let fitting = (0..3).filter_map(|axis| room[axis].checked_div(choice.room[axis]));
            let Some(fitting) = fitting.min() else {
                reject!("something that takes no room has a weight");
            };
            let (mut left, mut lot) = (choice.copies.min(fitting), 1);
            while left > 0 {
                work.spend(table.weights.len() / 2 + 50, 1)?;
                let weight = (lot * u64::from(choice.weight)).min(TOO_HEAVY as u64) as i32;
                table.add(choice.room.map(|size| size * lot), weight, &mut spare);
                left -= lot;
                lot = left.min(2 * lot);
            }
        }
        Ok(table)
    }

    /// The heaviest of `slots` in each amount of room.
    fn of_heaviest(room: Room, slots: &[Slot], work: &mut Work) -> Checked<Self> {
        let mut table = Self::empty(room, work)?;
        work.spend(table.weights.len() + slots.len(), 2)?;
        for choice in choices_of(slots, room[1], 0) {
            let ([width, items, _], weight) = (choice.room, choice.weight);
            if width <= room[0] && items <= room[1] {
                let index = table.start(items, 0) + width as usize;
                table.weights[index] = table.weights[index].max(weight as i32);
            }
        }
        let mut fewer_items = vec![0; room[0] as usize + 1];
        for line in table.weights.chunks_exact_mut(fewer_items.len()) {
            let mut most = 0;
            for (weight, fewer) in line.iter_mut().zip(&mut fewer_items) {
                most = most.max(*weight).max(*fewer);
                (*weight, *fewer) = (most, most);
            }
        }
        Ok(table)
    }

    /// Lets every entry take one more thing.
    fn add(&mut self, [width, items, classes]: Room, weight: i32, spare: &mut Vec<i32>) {
        let length = (self.room[0] - width) as usize + 1;
        for all_classes in (classes..=self.room[2]).rev() {
            for all_items in (items..=self.room[1]).rev() {
                self.line(all_items - items, all_classes - classes)[..length].clone_into(spare);
                let start = self.start(all_items, all_classes) + width as usize;
                for (best, &rest) in self.weights[start..][..length].iter_mut().zip(&*spare) {
                    *best = (rest + weight).min(TOO_HEAVY).max(*best);
                }
            }
        }
    }

    fn start(&self, items: u64, classes: u64) -> usize {
        ((classes * (self.room[1] + 1) + items) * (self.room[0] + 1)) as usize
    }

    fn line(&self, items: u64, classes: u64) -> &[i32] {
        &self.weights[self.start(items, classes)..][..=self.room[0] as usize]
    }
}
