//! Every construction and search gives valid packings under every combination of rules.

use proptest::prelude::*;

use super::{Annealer, Exchange, Found, PatternSearch, merge_shelves};
use crate::bounds::cheap_bound;
use crate::construct::construct;
use crate::effort::Budget;
use crate::model::{BinType, Instance, Tolerance};
use crate::problem::samples::{assert_valid, seeded};
use crate::problem::{INFEASIBLE, Packing, Problem, Rules, binding_rules, reduce};

/// An instance, the same with endless supplies, and a tolerance.
#[derive(Debug)]
pub(crate) struct Case {
    instance: Instance,
    endless: Instance,
    tolerance: Tolerance,
}

impl Case {
    pub fn problem(&self) -> (Problem, Rules) {
        (
            reduce(&self.instance).0,
            binding_rules(&self.instance, self.tolerance),
        )
    }

    /// Panics unless `packing` is valid, but for the supplies if its cost owns up to that.
    pub fn check(&self, packing: Packing) {
        let (problem, origin) = reduce(&self.instance);
        let judge = match problem.rules.cost(&packing) {
            INFEASIBLE => &self.endless,
            _ => &self.instance,
        };
        assert_valid(judge, origin.restore(&problem, packing), self.tolerance);
    }
}

/// Sizes, costs and supplies of 0, reserved types, and units and counts near the limits.
pub(crate) fn cases() -> impl Strategy<Value = Case> {
    let count = prop_oneof![8 => Just(1u64), 6 => 1..9u64, 1 => 1..1u64 << 40];
    let items = prop::collection::vec((0..=40u64, 0..4u32, count), 1..16);
    let supply = || prop::option::of(0..6u64);
    let reserved = prop::option::weighted(0.25, 0..5u32);
    let bin_types = prop::collection::vec((1..90u64, 0..30u64, supply(), reserved), 0..4);
    let limits = (prop::option::of(1..4usize), prop::option::of(1..7u64));
    let shelves = prop::option::of((40..70u64, 0..12u64));
    let scales = (
        prop::sample::select(vec![1, 1000, 1 << 52]),
        1..5u64,
        any::<bool>(),
    );
    let parts = (items, bin_types, supply(), limits, shelves, scales);
    parts.prop_map(
        |(items, more, supply, limits, shelves, (unit, shrink, is_exact))| {
            let build = |has_supplies: bool| {
                let bin_type =
                    |&(capacity, cost, supply, class): &(u64, u64, Option<u64>, Option<u32>)| {
                        let bin = BinType::new(capacity * unit).cost(cost);
                        let bin = supply
                            .filter(|_| has_supplies)
                            .map_or(bin, |bins| bin.count(bins));
                        class.map_or(bin, |class| bin.class(class))
                    };
                let first = (60, 20, supply.map(|bins| bins + 1), None);
                let mut builder = match more.len() {
                    0 => Instance::builder(60 * unit),
                    _ => Instance::with_bin_types([&first].into_iter().chain(&more).map(bin_type)),
                };
                if let Some(limit) = limits.0 {
                    builder = builder.max_classes(limit);
                }
                if let Some(limit) = limits.1 {
                    builder = builder.max_items(limit);
                }
                if let Some((size, divisor)) = shelves {
                    builder = builder.shelves(size * unit / shrink, divisor * unit);
                }
                for &(size, class, count) in &items {
                    builder = builder.items(size / shrink * unit, class, count);
                }
                builder.build().unwrap()
            };
            Case {
                instance: build(true),
                endless: build(false),
                tolerance: Tolerance::new(if is_exact { 0.0 } else { 0.05 }).unwrap(),
            }
        },
    )
}

fn work(limit: u64) -> Budget {
    Budget::new(None, Some(limit), None)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn exchanges_keep_every_rule_and_the_cost(case in cases(), limit in 0..60_000u64) {
        let (problem, rules) = case.problem();
        let first = construct(&problem, &rules, INFEASIBLE, &mut work(0));
        let mut exchange = Exchange::new(&problem, &rules, &first, &mut work(0));
        exchange.lighten_fullest(0, &mut work(limit));
        exchange.gather_room(rules.capacity(), &mut work(limit));
        prop_assert_eq!(rules.cost(&exchange.packing()), rules.cost(&first));
        case.check(exchange.packing());
    }

    #[test]
    fn relieving_an_overflow_keeps_every_rule_and_the_cost(case in cases(), limit in 0..60_000u64) {
        let (problem, rules) = case.problem();
        let first = construct(&problem, &rules, INFEASIBLE, &mut work(0));
        let mut exchange = Exchange::new(&problem, &problem.rules, &first, &mut work(0));
        exchange.relieve(&mut work(limit));
        prop_assert!(rules.cost(&exchange.packing()) <= rules.cost(&first));
        case.check(exchange.packing());
    }

    #[test]
    fn pattern_search_keeps_every_rule_over_short_turns(case in cases()) {
        let (problem, rules) = case.problem();
        let first = construct(&problem, &rules, INFEASIBLE, &mut work(0));
        let target = cheap_bound(&problem).cost;
        let mut search = PatternSearch::new(&problem, &rules, &first, target).unwrap();
        for _ in 0..20 {
            if let Ok(Found::Packing(packing)) = search.next(&first, target, &mut work(10_000)) {
                case.check(packing);
            }
        }
    }

    #[test]
    fn merging_shelves_keeps_every_rule_and_the_cost(case in cases()) {
        let (problem, rules) = case.problem();
        if rules.shelf_size().is_some() {
            let packing = construct(&problem, &rules, 0, &mut work(20_000));
            let merged = merge_shelves(&problem, &packing);
            prop_assert_eq!(rules.cost(&merged), rules.cost(&packing));
            case.check(merged);
        }
    }

    #[test]
    fn annealing_keeps_every_rule_and_its_cost(case in cases(), seed in 0..99u64, saving in 0..40u64) {
        let (problem, rules) = case.problem();
        let budget = &mut Budget::unlimited();
        let first = construct(&problem, &rules, INFEASIBLE, budget);
        let cost = rules.cost(&first);
        if Annealer::can_take(&problem) && cost < INFEASIBLE {
            let mut annealer = Annealer::new(&problem, &rules, &first, seed);
            annealer.undercut(cost.saturating_sub(saving % (1 + cost / 4)), budget).unwrap();
            if let Some(packing) = annealer.cool(200, budget).unwrap() {
                prop_assert!(rules.cost(&packing) <= annealer.cost && annealer.cost <= cost);
                case.check(packing);
            }
        }
    }
}
