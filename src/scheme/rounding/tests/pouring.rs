//! Theorem 2.1, with and without a class limit.

use super::*;

/// A problem with tiny shelves, and a packing of each class's shelves: one size on each.
fn shelved(random: &mut TestRng, limit: Option<usize>) -> (Problem, Rules, Vec<Packing>) {
    let mut problem = Problem::new(
        Rules::plain(400)
            .with_shelves(Some(20))
            .with_max_classes(limit),
    );
    for class in 0..5 {
        let mut sizes = (1..=20).rev().collect_vec();
        sizes.retain(|_| random.random_bool(0.1));
        let count = |size| (size, pick(random, &[1, 5, 90, 1_000_000_000_000]));
        let mut item_types = sizes.into_iter().map(count).collect_vec();
        if item_types.is_empty() {
            item_types.push((0, 1));
        }
        let divisor = pick(random, &[u64::from(limit.is_some()), 4, 19]);
        problem.push_class(class, divisor, item_types);
    }
    let rules = stretched(&problem, 10);
    let rooms = shelving_rooms(&problem, &rules).expect("tiny shelves");
    let shelve = |(class, rules): (_, Rules)| {
        let mut packing = Packing::default();
        for (item_type, (size, count)) in problem.sizes_of(class).enumerate() {
            let copies = rules.capacity() / size.max(1);
            for (copies, repeat) in [(copies, count / copies), (count % copies, 1)] {
                if copies > 0 && repeat > 0 {
                    packing.push_pattern([[(item_type, copies)]], repeat);
                }
            }
        }
        packing
    };
    let packings = problem.classes.iter().zip(rooms).map(shelve).collect();
    (problem, rules, packings)
}

fn fluids(pouring: &Pouring<'_>, packings: &[Packing]) -> Vec<u64> {
    let instance = pouring.instance(&packings.iter().map(|packing| packing.bins()).collect_vec());
    assert!(instance.groups().is_empty() && instance.shelf_size().is_none());
    let classes = instance.classes().iter();
    classes.map(|class| class.fluid() as u64).collect()
}

#[test]
fn pouring_needs_no_more_bins_than_the_volume() {
    let mut random = seeded();
    for _ in 0..300 {
        let (problem, rules, packings) = shelved(&mut random, None);
        let pouring = Pouring::new(&problem, &rules, &packings);
        let packing = pouring.pour();
        judge(&problem, &rules, &packing);
        let volume: u64 = fluids(&pouring, &packings).iter().sum();
        assert!(packing.bins() <= volume.div_ceil(problem.rules.capacity()).max(1));
    }
}

#[test]
fn shelves_of_size_zero_open_no_bin_of_their_own() {
    let mut problem = Problem::new(Rules::plain(100).with_shelves(Some(5)));
    problem.push_class(0, 0, [(5, 60)]);
    problem.push_class(1, 0, [(0, 1)]);
    let mut packings = [Packing::default(), Packing::default()];
    packings[0].push_pattern([[(0, 1)]], 60);
    packings[1].push_pattern([[(0, 1)]], 1);
    let rules = stretched(&problem, 10);
    let packing = Pouring::new(&problem, &rules, &packings).pour();
    judge(&problem, &rules, &packing);
    assert_eq!(packing.bins(), 3);
}

#[test]
fn with_a_class_limit_shelves_are_restored_as_small_items() {
    let mut random = seeded();
    for _ in 0..200 {
        let (problem, rules, packings) = shelved(&mut random, Some(2));
        let pouring = Pouring::new(&problem, &rules, &packings);
        let fluids = fluids(&pouring, &packings);
        // Each class shares bins with both of its neighbours on a ring.
        let pair = |class: usize| [class, (class + 1) % fluids.len()];
        let half = |class: usize| fluids[class].div_ceil(2);
        let repeat = |class| pair(class).map(half).iter().sum::<u64>().div_ceil(400);
        let bins = (0..fluids.len()).map(|class| (open_to(pair(class)), repeat(class)));
        let bins = bins.collect_vec();
        for filler in FILLERS {
            let packing = pouring.restore(&bins, filler, &mut Budget::unlimited());
            let packing = packing.unwrap().unwrap();
            judge(&problem, &rules, &packing);
            assert!(packing.bins() <= bins.iter().map(|bin| bin.1).sum());
        }
    }
}

#[test]
fn the_theorem_applies_when_a_shelf_with_half_its_slack_fits_the_slack_of_a_bin() {
    let room_for = |divisor, count| {
        let mut problem = Problem::new(Rules::plain(1000).with_shelves(Some(80)));
        problem.push_class(0, divisor, [(10, count)]);
        shelving_rooms(&problem, &stretched(&problem, 10)).map(|rooms| rooms[0].capacity())
    };
    assert_eq!(room_for(0, 99), Some(88));
    assert_eq!(room_for(17, 99), Some(84));
    assert_eq!(room_for(18, 99), None);
    // A class that is smaller than a shelf counts only for what it has.
    assert_eq!(room_for(71, 3), Some(80));
    assert_eq!(room_for(72, 3), None);
    // Where a bin has room for one divisor, its shelf may take half the slack.
    assert_eq!(room_for(600, 5), Some(80));
    assert_eq!(room_for(600, 6), None);
    let problem = plain(1000, &[(1, 9)]);
    assert_eq!(shelving_rooms(&problem, &stretched(&problem, 10)), None);
}
