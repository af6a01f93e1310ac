//! Theorem 2.1, with and without a class limit.

use super::*;

/// A problem with tiny shelves, and a plan of each class's shelves: one size on each.
fn shelved(random: &mut TestRng, limit: Option<usize>) -> (Problem, Room, Vec<Plan>) {
    let mut problem = Problem::new(400, Some(20), limit);
    for class in 0..5 {
        let mut sizes = (1..=20).rev().collect_vec();
        sizes.retain(|_| random.random_bool(0.1));
        let count = |size| (size, pick(random, &[1, 5, 90, 1_000_000_000_000]));
        let mut kinds = sizes.into_iter().map(count).collect_vec();
        if kinds.is_empty() {
            kinds.push((0, 1));
        }
        let divisor = pick(random, &[u64::from(limit.is_some()), 4, 19]);
        problem.push_class(class, divisor, kinds);
    }
    let room = stretched(&problem, 10);
    let rooms = shelving_rooms(&problem, room).expect("tiny shelves");
    let shelve = |(class, room): (_, Room)| {
        let mut plan = Plan::default();
        for (kind, (size, count)) in problem.sizes_of(class).enumerate() {
            let copies = room.bin / size.max(1);
            for (copies, repeat) in [(copies, count / copies), (count % copies, 1)] {
                if copies > 0 && repeat > 0 {
                    plan.push_pattern([[(kind, copies)]], repeat);
                }
            }
        }
        plan
    };
    let plans = problem.classes.iter().zip(rooms).map(shelve).collect();
    (problem, room, plans)
}

fn fluids(pouring: &Pouring<'_>, plans: &[Plan]) -> Vec<u64> {
    let instance = pouring.instance(&plans.iter().map(Plan::bins).collect_vec());
    assert!(instance.groups().is_empty() && instance.shelf_size().is_none());
    let classes = instance.classes().iter();
    classes.map(|class| class.fluid() as u64).collect()
}

#[test]
fn pouring_needs_no_more_bins_than_the_volume() {
    let mut random = seeded();
    for _ in 0..300 {
        let (problem, room, plans) = shelved(&mut random, None);
        let pouring = Pouring::new(&problem, room, &plans);
        let plan = pouring.pour();
        judge(&problem, room, &plan);
        let volume: u64 = fluids(&pouring, &plans).iter().sum();
        assert!(plan.bins() <= volume.div_ceil(problem.capacity).max(1));
    }
}

#[test]
fn shelves_of_size_zero_open_no_bin_of_their_own() {
    let mut problem = Problem::new(100, Some(5), None);
    problem.push_class(0, 0, [(5, 60)]);
    problem.push_class(1, 0, [(0, 1)]);
    let mut plans = [Plan::default(), Plan::default()];
    plans[0].push_pattern([[(0, 1)]], 60);
    plans[1].push_pattern([[(0, 1)]], 1);
    let room = stretched(&problem, 10);
    let plan = Pouring::new(&problem, room, &plans).pour();
    judge(&problem, room, &plan);
    assert_eq!(plan.bins(), 3);
}

#[test]
fn with_a_class_limit_shelves_are_restored_as_small_items() {
    let mut random = seeded();
    for _ in 0..200 {
        let (problem, room, plans) = shelved(&mut random, Some(2));
        let pouring = Pouring::new(&problem, room, &plans);
        let fluids = fluids(&pouring, &plans);
        // Each class shares bins with both of its neighbours on a ring.
        let pair = |class: usize| [class, (class + 1) % fluids.len()];
        let half = |class: usize| fluids[class].div_ceil(2);
        let repeat = |class| pair(class).map(half).iter().sum::<u64>().div_ceil(400);
        let bins = (0..fluids.len()).map(|class| (open_to(pair(class)), repeat(class)));
        let bins = bins.collect_vec();
        for filler in FILLERS {
            let plan = pouring.restore(&bins, filler, &mut Budget::unlimited());
            let plan = plan.unwrap().unwrap();
            judge(&problem, room, &plan);
            assert!(plan.bins() <= bins.iter().map(|bin| bin.1).sum());
        }
    }
}

#[test]
fn the_theorem_applies_when_a_shelf_with_half_its_slack_fits_the_slack_of_a_bin() {
    let room_for = |divisor, count| {
        let mut problem = Problem::new(1000, Some(80), None);
        problem.push_class(0, divisor, [(10, count)]);
        shelving_rooms(&problem, stretched(&problem, 10)).map(|rooms| rooms[0].bin)
    };
    assert_eq!(room_for(0, 99), Some(88));
    assert_eq!(room_for(17, 99), Some(84));
    assert_eq!(room_for(18, 99), None);
    // A class that is smaller than a shelf counts only for what it has.
    assert_eq!(room_for(71, 3), Some(80));
    assert_eq!(room_for(72, 3), None);
    let problem = plain(1000, &[(1, 9)]);
    assert_eq!(shelving_rooms(&problem, stretched(&problem, 10)), None);
}
