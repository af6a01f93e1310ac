use proptest::prelude::*;

use super::samples::{assert_valid, instances, seeded};
use super::{Packing, reduce};
use crate::{Instance, Tolerance};

const TRILLION: u64 = 1_000_000_000_000;

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_packing_that_lists_patterns_twice_is_restored_to_distinct_ones(instance in instances()) {
        let (problem, origin) = reduce(&instance);
        let mut packing = Packing::default();
        for round in 0..2 {
            for (index, item_type) in problem.item_types.iter().enumerate() {
                let repeat = (item_type.count + round) / 2;
                if repeat > 0 {
                    packing.push_pattern([[(index, 1)]], repeat);
                }
            }
        }
        let patterns = origin.restore(&problem, packing);
        prop_assert_eq!(patterns.bins(), problem.copies());
        assert_valid(&instance, patterns, Tolerance::ZERO);
    }

    #[test]
    fn one_class_keeps_the_volume_and_sorts_the_sizes(instance in instances()) {
        let (problem, _) = reduce(&instance);
        let merged = problem.one_class();
        prop_assert_eq!(merged.volume(), problem.volume());
        prop_assert_eq!(merged.classes.len(), problem.classes.len().min(1));
        prop_assert_eq!(merged.smallest_divisor(), problem.smallest_divisor());
        prop_assert_eq!((merged.rules.max_classes(), merged.rules.shelf_size()), (None, problem.rules.shelf_size()));
        prop_assert!(merged.item_types.windows(2).all(|pair| pair[0].size >= pair[1].size)); prop_assert!(merged.item_types.iter().skip(1).all(|item_type| item_type.size > 0));
    }
}

#[test]
fn a_repeated_pattern_is_cut_only_where_an_item_ends() {
    let instance = Instance::builder(9)
        .items(3, 0, 3 * TRILLION + 1)
        .items(3, 1, 3 * TRILLION - 1)
        .build()
        .unwrap();
    let (problem, origin) = reduce(&instance);
    let mut packing = Packing::default();
    packing.push_pattern([[(0, 3)]], 2 * TRILLION);
    let mut expected = crate::model::Patterns::default();
    expected.push_pattern([[(0, 3)]], TRILLION);
    expected.push_pattern([[(0, 1), (1, 2)]], 1);
    expected.push_pattern([[(1, 3)]], TRILLION - 1);
    assert_eq!(origin.restore(&problem, packing), expected);
}

#[test]
fn the_order_of_shelves_and_entries_does_not_tell_patterns_apart() {
    let builder = Instance::builder(100).shelves(50, 1);
    let instance = builder.items(9, 0, 4).items(5, 0, 4).build().unwrap();
    let (problem, origin) = reduce(&instance);
    let mut packing = Packing::default();
    packing.push_pattern([vec![(0, 2), (1, 1)], vec![(1, 1)]], 1);
    packing.push_pattern([vec![(1, 1)], vec![(0, 1), (1, 1), (0, 1)]], 1);
    let mut expected = crate::model::Patterns::default();
    expected.push_pattern([vec![(0, 2), (1, 1)], vec![(1, 1)]], 2);
    assert_eq!(origin.restore(&problem, packing), expected);
}
