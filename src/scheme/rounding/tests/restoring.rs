//! The overflow bound, the relaxation, and the edge cases of restoring.

use super::*;

#[test]
fn every_planted_packing_is_restored_within_the_room() {
    let mut random = seeded();
    let (mut with_fluid, mut with_rounding, mut with_both, mut near_the_bound) = (0, 0, 0, 0);
    for _ in 0..1000 {
        let percent = pick(&mut random, &[0, 1, 5, 10, 25, 100]);
        let (problem, planted) = plant(&mut random, percent);
        let rules = stretched(&problem, percent);
        let rounding = round(&problem, &rules);
        let mut bins = configurations(&problem, &rounding, &planted);
        if random.random_bool(0.2) {
            bins.push(bins[0].clone());
        }
        let mut overflow = 0;
        for filler in FILLERS {
            let packing = restore(&problem, &rules, &bins, filler).unwrap().unwrap();
            overflow = overflow.max(judge(&problem, &rules, &packing));
            assert!(packing.bins() <= bins.iter().map(|bin| bin.1).sum());
            let runs: usize = bins.iter().map(|bin| 2 * bin.0.shelves().len() + 1).sum();
            assert!(packing.iter().len() <= runs + 2 * problem.item_types.len());
        }
        let fluid = rounding
            .small
            .iter()
            .any(|item_types| !item_types.is_empty());
        let rounded = rounding
            .members
            .iter()
            .any(|item_types| item_types.len() > 1);
        assert!(percent > 0 || !(fluid || rounded));
        with_fluid += u32::from(fluid);
        with_rounding += u32::from(rounded);
        with_both += u32::from(fluid && rounded);
        near_the_bound +=
            u32::from(overflow > (rules.capacity() - problem.rules.capacity()) / 4 * 3 + 3);
    }
    let reached = [with_fluid, with_rounding, with_both, near_the_bound];
    assert!(reached.iter().all(|&cases| cases >= 50), "{reached:?}");
}

#[test]
fn the_rounded_instance_is_a_relaxation() {
    let mut random = seeded();
    for _ in 0..300 {
        let (problem, _) = plant(&mut random, 10);
        let times = random.random_range(1..40);
        let rules = stretched(&problem, 10 * times / 4);
        let rounding = round(&problem, &rules);
        let instance = &rounding.instance;
        assert_eq!(instance.classes().len(), problem.classes.len());
        for (index, class) in problem.classes.iter().enumerate() {
            let groups = &instance.groups()[instance.classes()[index].groups()];
            assert!(groups.is_sorted_by(|a, b| a.size > b.size));
            assert!(instance.volume(index) <= class.volume);
            let mut copies = 0;
            for group in groups {
                copies += group.count;
                let real = problem
                    .sizes_of(class)
                    .filter(|item_type| item_type.0 >= group.size);
                assert_eq!(copies, real.map(|item_type| item_type.1).sum());
            }
        }
    }
}

#[test]
fn slack_that_one_use_leaves_goes_to_the_other() {
    let groups = |item_types: &[(u64, u64)]| {
        let problem = plain(1000, item_types);
        let rounding = round(&problem, &stretched(&problem, 10));
        let groups = rounding.instance.groups().iter();
        groups.map(|group| (group.size, group.count)).collect_vec()
    };
    assert_eq!(
        groups(&[(550, 1), (500, 2), (499, 1)]),
        [(500, 3), (499, 1)]
    );
    assert_eq!(groups(&[(500, 1), (101, 9), (60, 9)]), [(500, 1)]);
    assert_eq!(groups(&[(102, 9)]), [(102, 9)]);
    assert_eq!(groups(&[(525, 1), (500, 1), (51, 1)]), [(500, 2)]);
}

/// Shared out evenly, each bin would overflow by almost an item for each of its 40 classes.
#[test]
fn merged_bins_overflow_by_one_small_item_whatever_the_number_of_classes() {
    const BINS: u64 = 1_000_000_000_037;
    let mut problem = Problem::new(Rules::plain(1000).with_max_classes(Some(40)));
    (0..40).for_each(|class| problem.push_class(class, 0, [(24, BINS + BINS / 25)]));
    let rules = problem.rules.resized(1023, 1023);
    for filler in FILLERS {
        let packing = restore(&problem, &rules, &[(open_to(0..40), BINS)], filler);
        judge(&problem, &rules, &packing.unwrap().unwrap());
    }
}

#[test]
fn unmerging_keeps_the_totals_and_leaves_one_partial_shelf_in_a_repeated_bin() {
    let mut random = seeded();
    for _ in 0..3000 {
        let repeat = pick(&mut random, &[1, 2, 3, 10, 97, 1 << 40]);
        let (mut shares, mut totals) = (Vec::new(), Vec::new());
        for shelf in 0..random.random_range(0..8) {
            let room = random.random_range(1..30);
            totals.push(u128::from(random.random_range(0..=room * repeat)));
            shares.push(Share {
                shelf,
                class: 0,
                amount: 0,
                room,
            });
        }
        let needed = totals.iter().sum::<u128>().div_ceil(repeat.into()) as u64;
        let vacancy = Vacancy {
            repeat,
            bin_room: needed + pick(&mut random, &[0, 0, 5]),
            shares,
        };
        let mut runs = Vec::new();
        vacancy.unmerge(0, &totals, &mut runs);
        assert!(runs.len() <= 2 * totals.len() + 1);
        assert_eq!(runs.iter().map(|run| run.repeat).sum::<u64>(), repeat);
        for run in &runs {
            let partial = run.shares.iter().filter(|share| share.is_partial());
            assert!(run.repeat == 1 || partial.count() <= 1);
            assert!(run.shares.iter().map(|share| share.amount).sum::<u64>() <= vacancy.bin_room);
            for share in &run.shares {
                assert!(share.amount <= share.room);
                totals[share.shelf] -= u128::from(share.amount * run.repeat);
            }
        }
        assert!(totals.iter().all(|&left| left == 0));
    }
}

#[test]
fn a_shortfall_is_absorbed_if_the_result_fits_and_is_never_a_fault() {
    let bins = [(open_to([0]), 10)];
    for (copies, fits) in [(1001, true), (1100, true), (1101, false)] {
        let problem = plain(100, &[(1, copies)]);
        let rules = stretched(&problem, 10);
        let packing = restore(&problem, &rules, &bins, &LpFiller).unwrap();
        assert_eq!(packing.is_some(), fits);
        packing.inspect(|packing| _ = judge(&problem, &rules, packing));
    }
}

#[test]
fn a_class_of_size_zero_keeps_its_place_and_empty_shelves_and_bins_go() {
    let mut problem = Problem::new(Rules::plain(100).with_shelves(Some(40)));
    problem.push_class(0, 3, [(0, 1)]);
    problem.push_class(1, 3, [(1, 5)]);
    let rules = stretched(&problem, 20);
    let mut configuration = open_to([1, 1]);
    configuration.push_shelf(0, [(0, 1)]);
    let packing = restore(&problem, &rules, &[(configuration, 1 << 50)], &FlowFiller);
    let packing = packing.unwrap().unwrap();
    judge(&problem, &rules, &packing);
    assert_eq!((packing.bins(), packing.get(0).shelves().len()), (1, 2));
}

#[test]
fn configurations_that_leave_items_out_give_no_packing() {
    let problem = plain(100, &[(60, 2)]);
    let mut configuration = Configuration::new();
    configuration.push_shelf(0, [(0, 1)]);
    let bins = [(configuration, 1)];
    let result = restore(&problem, &problem.rules, &bins, &LpFiller);
    assert!(matches!(result, Err(Error::Internal { .. })));
}
