use super::repeat_patterns;
use crate::Instance;
use crate::effort::{Budget, Random};
use crate::problem::{Packing, reduce};

#[test]
fn every_pass_finds_a_perfect_pattern_whatever_the_item_limit() {
    for limit in [2, 3, 1000, u64::MAX] {
        let order = Instance::builder(10)
            .max_items(limit)
            .items(6, 0, 9)
            .items(4, 0, 9);
        let problem = reduce(&order.build().unwrap()).0;
        let mut packing = Packing::default();
        packing.push_typed_pattern(0, [[(0, 1), (1, 1)]], 9);
        for seed in 0..40 {
            let (random, budget) = (&mut Random::new(seed), &mut Budget::unlimited());
            let found = repeat_patterns(&problem, &problem.rules, &packing, random, budget);
            assert_eq!(found.map(|found| found.bins()), Some(9), "{limit}, {seed}");
        }
    }
}
