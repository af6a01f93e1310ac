//! Listing every configuration, as Lemmas 2.2 and 3.1 do.
//!
//! A bin is built one step at a time: a step adds one copy to the last shelf, or opens a new shelf.
//! Classes ascend, groups ascend on a shelf, and the shelves of a class never ascend, so every
//! configuration is reached in exactly one way. Every step gives a feasible bin, so a depth-first
//! walk has no dead ends, and needs memory only for the bin at hand.

use super::enumerator::ConfigEnumerator;
use super::request::Request;
use crate::model::Entry;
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
        let _ =
            configurations(&instance).try_for_each(|configuration| request.offer(configuration));
    }
}

/// Every bin with at least one shelf, no more copies than there are, and no more shelves of a class
/// than [`RoundedInstance::most_shelves`].
struct Walk<'a> {
    instance: &'a RoundedInstance,
    /// The class of each shelf, and its `(group, copies)`.
    shelves: Vec<(usize, Vec<Entry>)>,
}

/// A class, and a copy of one of its groups for the last shelf, or else a new shelf.
type Step = (usize, Option<usize>);

impl Walk<'_> {
    /// Takes the first possible step that comes later than `after`, and says whether there was one.
    fn step(&mut self, after: Option<Step>) -> bool {
        let (mut groups, mut classes) = (0..0, 0..self.instance.classes.len());
        if let Some((class, shelf)) = self.shelves.last() {
            groups = self.instance.classes[*class].groups();
            groups.start = shelf.last().map_or(groups.start, |last| last.0);
            classes.start = *class;
        }
        match after {
            Some((_, Some(group))) => groups.start = group + 1,
            Some((class, None)) => (groups.start, classes.start) = (groups.end, class + 1),
            None => {}
        }
        let copies = groups.map(|group| (self.instance.groups[group].class, Some(group)));
        (copies.chain(classes.map(|class| (class, None)))).any(|step| self.take(step))
    }

    /// Takes `step` if the bin then keeps every rule.
    fn take(&mut self, (class, group): Step) -> bool {
        match (group, self.shelves.last_mut()) {
            (Some(group), Some((_, shelf))) => {
                let earlier = shelf.pop_if(|last| last.0 == group);
                shelf.push((group, 1 + earlier.map_or(0, |last| last.1)));
            }
            _ => self.shelves.push((class, Vec::new())),
        }
        let (instance, shelves) = (self.instance, &self.shelves);
        let entries = || shelves.iter().flat_map(|shelf| &shelf.1);
        let copies = |group| {
            let of_group = entries().filter(move |entry| entry.0 == group);
            of_group.map(|entry| entry.1)
        };
        let width = |(class, shelf): &(usize, Vec<Entry>)| {
            instance.load(shelf) + u128::from(instance.classes[*class].divisor)
        };
        let alike = &shelves[shelves.partition_point(|shelf| shelf.0 < class)..];
        let classes = shelves.chunk_by(|a, b| a.0 == b.0).count();
        let fits = shelves.iter().map(width).sum::<u128>() <= instance.capacity().into()
            && instance.load(&alike[alike.len() - 1].1) <= instance.shelf_room(class).into()
            && alike.len() as u64 <= instance.most_shelves(class)
            && classes <= instance.max_classes().unwrap_or(classes)
            && entries().map(|entry| entry.1).sum::<u64>() <= instance.places()
            && group.is_none_or(|g| copies(g).sum::<u64>() <= instance.groups[g].count)
            // More copies only make a shelf compare higher, so nothing is lost by stopping here.
            && alike.is_sorted_by(|before, after| before >= after);
        if !fits {
            self.undo();
        }
        fits
    }

    /// Takes back the last step, unless the bin is empty.
    fn undo(&mut self) -> Option<Step> {
        let (_, shelf) = self.shelves.last_mut()?;
        let Some((group, copies)) = shelf.pop() else {
            return Some((self.shelves.pop()?.0, None));
        };
        shelf.extend((copies > 1).then_some((group, copies - 1)));
        Some((self.instance.groups[group].class, Some(group)))
    }
}

/// The bins of [`Walk`].
fn configurations(instance: &RoundedInstance) -> impl Iterator<Item = Configuration> {
    let shelves = Vec::new();
    let mut walk = Walk { instance, shelves };
    std::iter::from_fn(move || {
        let mut after = None;
        while !walk.step(after) {
            after = Some(walk.undo()?);
        }
        let mut configuration = Configuration::new();
        for (class, shelf) in &walk.shelves {
            configuration.push_shelf(*class, shelf.iter().copied());
        }
        Some(configuration)
    })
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
            let listed = configurations(&instance)
                .map(contents)
                .sorted()
                .collect_vec();
            assert!(listed.len() > 5);
            assert_eq!(listed, by_filtering(&instance));
        }
    }
}
