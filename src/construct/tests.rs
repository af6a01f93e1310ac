use proptest::prelude::*;

use super::first_fit::first_fit;
use super::job::Job;
use super::portfolio::{construct, unhurried};
use super::selection::choose;
use super::sorted_sizes::SortedSizes;
use super::variants::{Variant, variants};
use crate::bounds::cheap_bound;
use crate::effort::Budget;
use crate::improve::tests::cases;
use crate::problem::samples::{assert_valid, instances, seeded, uniform};
use crate::problem::{binding_rules, reduce};
use crate::{Instance, InstanceBuilder, Tolerance};

const CAPACITY: u64 = 1 << 40;

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_variant_gives_a_valid_packing(
        instance in instances(),
        eps in prop::sample::select(vec![0.0, 0.05, 1.0]),
        target in prop::option::of(prop::sample::select(vec![0, 3, u64::MAX])),
    ) {
        let (problem, origin) = reduce(&instance);
        let tolerance = Tolerance::new(eps).unwrap();
        let rules = binding_rules(&instance, tolerance);
        let bound = cheap_bound(&problem).cost;
        for variant in variants(&problem) {
            let packing = unhurried(|budget| variant.build(Job::new(&problem, &rules, target.unwrap_or(bound)), budget));
            prop_assert!(eps > 0.0 || packing.bins() >= bound);
            assert_valid(&instance, origin.restore(&problem, packing), tolerance);
        }
    }

    #[test]
    fn every_variant_keeps_bin_types_and_an_item_limit(case in cases(), is_aimed in any::<bool>()) {
        let (problem, rules) = case.problem();
        let target = if is_aimed { cheap_bound(&problem).cost } else { 0 };
        for variant in variants(&problem) {
            case.check(unhurried(|budget| variant.build(Job::new(&problem, &rules, target), budget)));
        }
    }

    #[test]
    fn construct_is_no_worse_than_first_fit(instance in instances()) {
        let (problem, _) = reduce(&instance);
        let rules = &problem.rules;
        let packing = construct(&problem, rules, cheap_bound(&problem).cost, &mut Budget::unlimited());
        prop_assert!(packing.bins() <= unhurried(|budget| first_fit(Job::new(&problem, rules, 0), budget)).bins());
    }

    #[test]
    fn a_spent_budget_still_gives_a_packing(instance in instances(), work in 0..3000u64) {
        let (problem, origin) = reduce(&instance);
        let mut budget = Budget::new(None, Some(work), None);
        let packing = construct(&problem, &problem.rules, 0, &mut budget);
        assert_valid(&instance, origin.restore(&problem, packing), Tolerance::ZERO);
    }

    #[test]
    fn sorted_sizes_answer_as_a_scan_does(
        length in prop::sample::select(vec![1, 63, 64, 65, 128, 4095, 4096, 4097]),
        kept in prop::collection::btree_set(0..4097usize, 0..9),
        ends in (0..5000usize, 0..5000usize),
        room in 0..2100u64,
    ) {
        let size = |position: usize| (length - position) as u64 / 2;
        let kept: Vec<_> = kept.iter().map(|position| position % length).collect();
        let mut sizes = SortedSizes::new((0..length).map(size).collect());
        (0..length).filter(|p| !kept.contains(p)).for_each(|p| sizes.strike(p));
        let start = ends.0 % length;
        for range in [0..length, start..start + ends.1 % (length - start + 1)] {
            let present = || kept.iter().copied().filter(|p| range.contains(p));
            prop_assert_eq!(sizes.first(range.clone()), present().min());
            prop_assert_eq!(sizes.last(range.clone()), present().max());
            for room in (room..room + 40).chain([room / 2]) {
                prop_assert_eq!(sizes.fitting(range.clone(), room), present().filter(|&p| size(p) <= room).min());
            }
        }
    }
}

/// The bins of a checked packing at eps = 1% for `target`, or for the cheap bound, and that number.
fn bins_and_target(instance: &Instance, target: Option<u64>) -> (u64, u64) {
    let (problem, origin) = reduce(instance);
    let tolerance = Tolerance::new(0.01).unwrap();
    let target = target.unwrap_or_else(|| cheap_bound(&problem).cost);
    let packing = construct(
        &problem,
        &binding_rules(instance, tolerance),
        target,
        &mut Budget::unlimited(),
    );
    let bins = packing.bins();
    assert_valid(instance, origin.restore(&problem, packing), tolerance);
    (bins, target)
}

fn limited() -> InstanceBuilder {
    Instance::builder(CAPACITY).max_classes(3)
}

#[test]
fn uniform_sizes_reach_the_cheap_bound() {
    let shelf = CAPACITY * 3 / 8;
    let shelved = Instance::builder(CAPACITY).shelves(shelf, CAPACITY / 60);
    for (builder, most) in [(limited(), CAPACITY), (shelved, shelf)] {
        for share in [10, 2, 1] {
            let instance = uniform(builder.clone(), 4000, 10, 1..most / share);
            let (bins, bound) = bins_and_target(&instance, None);
            assert!(bins <= bound, "{bins} > {bound} up to {most} / {share}");
        }
    }
}

#[test]
fn a_class_that_fits_its_shelf_is_not_cut_to_make_shelves_even() {
    // A bin holds three classes whole, and a part of a fourth.
    let builder = Instance::builder(CAPACITY).shelves(CAPACITY * 3 / 8, CAPACITY / 60);
    let (problem, _) = reduce(&uniform(builder, 12_000, 120, 1..CAPACITY / 185));
    let job = Job::new(&problem, &problem.rules, cheap_bound(&problem).cost);
    let packing = unhurried(|budget| variants(&problem)[0].build(job, budget));
    let shelves: usize = packing.iter().map(|bin| bin.shelves().len()).sum();
    assert!(shelves < 120 + packing.iter().len(), "{shelves}");
}

#[test]
fn small_items_are_saved_for_the_bins_that_can_hold_three() {
    let instance = uniform(limited(), 3600, 10, CAPACITY / 4..CAPACITY / 2);
    // Neither two items nor three that fit together weigh more than 6 capacities.
    let weight = |item: &crate::Item| (12 * item.size() - 2 * CAPACITY).min(3 * CAPACITY);
    let weights: u64 = instance.items().iter().map(weight).sum();
    let (bins, bound) = bins_and_target(&instance, Some(weights.div_ceil(6 * CAPACITY)));
    assert!(bins <= bound, "{bins} > {bound}");
}

#[test]
fn a_large_problem_gets_the_variant_that_suits_its_sample() {
    // With ten items a class, only packing each class into shelves first reaches the bound.
    let shelf = CAPACITY / 4;
    let builder = Instance::builder(CAPACITY).shelves(shelf, CAPACITY / 100);
    let instance = uniform(builder, 33_000, 3300, shelf / 5..shelf * 7 / 10);
    let (problem, _) = reduce(&instance);
    let rules = binding_rules(&instance, Tolerance::new(0.01).unwrap());
    let bound = cheap_bound(&problem).cost;
    let job = Job::new(&problem, &rules, bound);
    let (chosen, _) = choose(job, &mut Budget::unlimited()).unwrap();
    let bins = |variant: Variant| unhurried(|budget| variant.build(job, budget)).bins();
    assert!(bins(chosen) <= bound && bins(variants(&problem)[0]) > bound);
}

#[test]
fn no_second_variant_is_begun_without_the_work_to_finish_it() {
    let instance = uniform(limited(), 1000, 10, 1..CAPACITY);
    let (problem, _) = reduce(&instance);
    let spent = |limit| {
        let mut budget = Budget::new(None, Some(limit), None);
        construct(&problem, &problem.rules, 0, &mut budget);
        budget.spent()
    };
    assert_eq!(spent(10_000), 0);
    assert!((1..205_000).contains(&spent(200_000)));
}
