//! Listing every configuration, as Lemmas 2.2 and 3.1 do.
//!
//! A bin is built one step at a time: a step adds one copy to the last shelf, or opens a new shelf.
//! Classes ascend, groups ascend on a shelf, and the shelves of a class never ascend, so every
//! configuration is reached in exactly one way. Every step gives a feasible bin, so a depth-first
//! walk has no dead ends, and needs memory only for the bin at hand.

use super::enumerator::ConfigEnumerator;
use super::request::Request;
use crate::scheme::configuration::{Configuration, RoundedInstance};

/// Offers every configuration, whatever the prices, including bins and shelves with no big item.
///
/// This is the paper's method. The number of configurations grows exponentially with the classes
/// and groups, so it serves for small instances and as a reference for other enumerators.
#[derive(Clone, Copy, Debug, Default)]
pub struct ExhaustiveEnumerator;

impl ConfigEnumerator for ExhaustiveEnumerator {
    fn enumerate(&self, request: &mut Request<'_>) {
        let instance = request.instance().clone();
        let _ = Walk::new(&instance).try_for_each(|configuration| request.offer(configuration));
    }
}

struct Shelf {
    class: usize,
    groups: Vec<(usize, u64)>,
    load: u64,
}

#[derive(Clone, Copy)]
enum Step {
    Add { group: usize },
    Open { class: usize },
}

/// Every bin with at least one shelf, no more copies than there are, and no more shelves of a class
/// than [`RoundedInstance::most_shelves`].
struct Walk<'a> {
    instance: &'a RoundedInstance,
    shelves: Vec<Shelf>,
    room: u64,
    copies_left: Vec<u64>,
    shelves_left: Vec<u64>,
    classes_left: usize,
    items_left: u64,
}

impl<'a> Walk<'a> {
    fn new(instance: &'a RoundedInstance) -> Self {
        let classes = 0..instance.classes.len();
        Self {
            instance,
            shelves: Vec::new(),
            room: instance.capacity(),
            copies_left: instance.groups.iter().map(|group| group.count).collect(),
            shelves_left: classes.map(|class| instance.most_shelves(class)).collect(),
            classes_left: instance.max_classes().unwrap_or(usize::MAX),
            items_left: instance.max_items().unwrap_or(u64::MAX),
        }
    }

    /// Takes the first possible step that comes later than `after`, and says whether there was one.
    fn step(&mut self, after: Option<Step>) -> bool {
        let (mut groups, mut classes) = (0..0, 0..self.instance.classes.len());
        if let Some(shelf) = self.shelves.last() {
            groups = self.instance.classes[shelf.class].groups();
            groups.start = shelf.groups.last().map_or(groups.start, |last| last.0);
            classes.start = shelf.class;
        }
        match after {
            Some(Step::Add { group }) => groups.start = group + 1,
            Some(Step::Open { class }) => (groups.start, classes.start) = (groups.end, class + 1),
            None => {}
        }
        groups.any(|group| self.add(group)) || classes.any(|class| self.open(class))
    }

    fn add(&mut self, group: usize) -> bool {
        let size = self.instance.groups[group].size;
        let Some(shelf) = self.shelves.last_mut() else {
            return false;
        };
        let shelf_room = self.instance.shelf_room(shelf.class) - shelf.load;
        if self.copies_left[group].min(self.items_left) == 0 || size > self.room.min(shelf_room) {
            return false;
        }
        match shelf.groups.last_mut() {
            Some(last) if last.0 == group => last.1 += 1,
            _ => shelf.groups.push((group, 1)),
        }
        shelf.load += size;
        self.room -= size;
        self.copies_left[group] -= 1;
        self.items_left -= 1;
        // More copies only make a shelf compare higher, so nothing is lost by stopping here.
        let ascends = matches!(&self.shelves[..], [.., before, last]
            if before.class == last.class && before.groups < last.groups);
        if ascends {
            self.undo();
        }
        !ascends
    }

    fn open(&mut self, class: usize) -> bool {
        let divisor = self.instance.classes[class].divisor;
        let new_classes = usize::from(!self.ends_with(class));
        if self.shelves_left[class] == 0 || divisor > self.room || new_classes > self.classes_left {
            return false;
        }
        self.shelves_left[class] -= 1;
        self.room -= divisor;
        self.classes_left -= new_classes;
        self.shelves.push(Shelf {
            class,
            groups: Vec::new(),
            load: 0,
        });
        true
    }

    /// Takes back the last step, unless the bin is empty.
    fn undo(&mut self) -> Option<Step> {
        let shelf = self.shelves.last_mut()?;
        let Some((group, copies)) = shelf.groups.pop() else {
            let class = self.shelves.pop()?.class;
            self.shelves_left[class] += 1;
            self.room += self.instance.classes[class].divisor;
            self.classes_left += usize::from(!self.ends_with(class));
            return Some(Step::Open { class });
        };
        if copies > 1 {
            shelf.groups.push((group, copies - 1));
        }
        let size = self.instance.groups[group].size;
        shelf.load -= size;
        self.room += size;
        self.copies_left[group] += 1;
        self.items_left += 1;
        Some(Step::Add { group })
    }

    fn ends_with(&self, class: usize) -> bool {
        self.shelves.last().is_some_and(|last| last.class == class)
    }
}

impl Iterator for Walk<'_> {
    type Item = Configuration;

    fn next(&mut self) -> Option<Configuration> {
        let mut after = None;
        while !self.step(after) {
            after = Some(self.undo()?);
        }
        let mut configuration = Configuration::new();
        for shelf in &self.shelves {
            configuration.push_shelf(shelf.class, shelf.groups.iter().copied());
        }
        Some(configuration)
    }
}

#[cfg(test)]
mod tests {
    use itertools::{Itertools, iproduct};

    use super::*;
    use crate::problem::Rules;

    /// A bin as its sorted shelves, each a class and the copies of every group.
    type Contents = Vec<(usize, Vec<u64>)>;

    /// Every multiset of shelves, less those that break a rule.
    fn by_filtering(instance: &RoundedInstance) -> Vec<Contents> {
        let groups = instance.groups();
        let load = |copies: &[u64]| -> u64 {
            let sizes = groups.iter().map(|group| group.size);
            sizes.zip(copies).map(|(size, n)| size * n).sum()
        };
        let choices = |class: usize| {
            let most = |group: &crate::scheme::rounding::Group| {
                group.count * u64::from(group.class == class)
            };
            let shelves = (groups.iter().map(|group| 0..=most(group)))
                .multi_cartesian_product()
                .filter(|copies| load(copies) <= instance.shelf_size().unwrap_or(u64::MAX))
                .map(|copies| (class, copies))
                .collect_vec();
            (0..=instance.most_shelves(class) as usize)
                .flat_map(|count| shelves.iter().cloned().combinations_with_replacement(count))
                .collect_vec()
        };
        let feasible = |bin: &Contents| {
            let cost = |(class, copies): &(usize, Vec<u64>)| {
                instance.classes[*class].divisor + load(copies)
            };
            let copies = |group: usize| bin.iter().map(|shelf| shelf.1[group]).sum::<u64>();
            let classes = bin.iter().map(|shelf| shelf.0).unique().count();
            (1..=instance.max_classes().unwrap_or(usize::MAX)).contains(&classes)
                && bin.iter().map(cost).sum::<u64>() <= instance.capacity()
                && (0..groups.len()).all(|group| copies(group) <= groups[group].count)
        };
        let bins = (0..instance.classes.len()).map(choices);
        let bins = bins.multi_cartesian_product().map(|parts| parts.concat());
        bins.filter(feasible).sorted().collect()
    }

    #[test]
    fn every_configuration_is_listed_once() {
        let limits = [None, Some(1), Some(2)];
        for (shelf_size, limit, capacity) in iproduct!([None, Some(6), Some(9)], limits, [9, 14]) {
            let mut instance = RoundedInstance::empty(
                Rules::plain(capacity)
                    .with_shelves(shelf_size)
                    .with_max_classes(limit),
            );
            let divisor = |divisor| shelf_size.map_or(0, |_| divisor);
            instance.push_class(0, divisor(1), [(4, 1), (2, 3)], 0);
            instance.push_class(1, divisor(0), [], 8);
            instance.push_class(2, divisor(3), [(0, 1)], 0);
            let contents = |configuration: Configuration| -> Contents {
                let dense = |(class, groups): (usize, &[(usize, u64)])| {
                    let mut copies = vec![0; instance.groups.len()];
                    groups.iter().for_each(|&(group, n)| copies[group] += n);
                    (class, copies)
                };
                configuration.shelves().map(dense).sorted().collect()
            };
            let listed = Walk::new(&instance).map(contents).sorted().collect_vec();
            assert!(listed.len() > 5);
            assert_eq!(listed, by_filtering(&instance));
        }
    }
}
