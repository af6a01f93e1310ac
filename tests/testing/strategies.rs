//! What the strategies draw, and how they shrink.

use std::collections::BTreeSet;

use ccbp::testing::{Claim, Instances, Planted, Verdict, WorstCaseSearch};
use ccbp::{BinPacking, Error, Instance, ShelfPacking, heuristics};
use proptest::strategy::{Strategy, ValueTree};

use crate::common::{Case, brute_force};
use crate::packers::{Fault, next_fit};
use crate::{case_of, failure, runner, samples};

#[test]
fn the_defaults_favour_what_breaks_packers() {
    let cases: Vec<Case> = samples(Instances::ccbp(), 256)
        .iter()
        .map(case_of)
        .collect();
    fn sizes(case: &Case) -> impl Iterator<Item = u64> {
        case.items.iter().map(|item| item.0)
    }
    fn classes(case: &Case) -> usize {
        BTreeSet::from_iter(case.items.iter().map(|item| item.1)).len()
    }
    type Has = fn(&Case) -> bool;
    let traits: [(&str, Has); 7] = [
        ("exact fit", |c| {
            sizes(c).any(|a| sizes(c).any(|b| a != b && a + b == c.capacity))
        }),
        ("over a half", |c| {
            sizes(c).any(|size| size == c.capacity / 2 + 1)
        }),
        ("over a third", |c| {
            sizes(c).any(|size| size == c.capacity / 3 + 1)
        }),
        ("equal", |c| {
            sizes(c).any(|a| sizes(c).filter(|&b| a == b).count() >= 5)
        }),
        ("dust", |c| sizes(c).any(|size| size * 20 <= c.capacity)),
        ("own class", |c| classes(c) == c.items.len()),
        ("tight slots", |c| Some(classes(c)) > c.max_classes),
    ];
    for (name, has) in traits {
        let telling = cases
            .iter()
            .filter(|c| c.capacity >= 50 && c.items.len() >= 6);
        let count = telling.filter(|case| has(case)).count();
        assert!(count >= 10, "{name}: {count}");
    }
    assert!(
        cases
            .iter()
            .flat_map(|c| &c.items)
            .all(|item| item.0 > 0 && item.2 == 1)
    );
}

#[test]
fn drawing_and_shrinking_keep_to_the_settings() {
    let common = |strategy: Instances| {
        let strategy = strategy.items(5..30).capacity(1 << 50..).classes(3);
        strategy.max_classes(2..=3).counts(true).zero_sizes(true)
    };
    let shelves = Instances::ccsbp()
        .shelf_size(1 << 40..)
        .divisor(7..=1 << 45);
    for strategy in [Instances::ccbp().kerf(3..), shelves.class_divisors(true)].map(common) {
        let keeps = |case: &Case| {
            let mut divisors = (0..3).map(|class| case.divisor(class));
            (5..30).contains(&case.items.iter().map(|item| item.2).sum::<u64>())
                && case.capacity >= 1 << 50
                && case.items.iter().all(|item| item.1 < 3)
                && matches!(case.max_classes, Some(2..=3))
                && case.shelves.map_or(case.kerf >= 3, |(size, _)| {
                    size >= 1 << 40 && divisors.all(|d| (7..=1 << 45).contains(&d))
                })
        };
        let cases: Vec<Case> = samples(&strategy, 100).iter().map(case_of).collect();
        assert!(cases.iter().all(keeps));
        assert!(cases.iter().flat_map(|c| &c.items).any(|item| item.0 == 0));
        assert!(cases.iter().flat_map(|c| &c.items).any(|item| item.2 > 1));
        assert!(
            cases
                .iter()
                .any(|c| c.shelves.is_none() || !c.class_divisors.is_empty())
        );

        let mut tree = strategy.new_tree(&mut runner(2)).unwrap();
        while tree.simplify() {
            assert!(keeps(&case_of(&tree.current())));
        }
        let copies: u64 = tree.current().items().iter().map(|item| item.count()).sum();
        assert_eq!(copies, 5);
    }
}

#[test]
fn a_trim_and_whole_classes_are_drawn_and_judged() {
    let (mut joined, mut loose) = (0, 0);
    let shelves = Instances::ccsbp().class_divisors(true).capacity(4..);
    for strategy in [Instances::ccbp().kerf(0..=5).bin_types(1..=3), shelves] {
        let strategy = strategy.items(0..=8).classes(4).zero_sizes(true);
        for instance in samples(strategy.trim(2..).whole_classes(true), 100) {
            let case = case_of(&instance);
            assert!(case.trim >= 2 && case.loose_classes.is_some(), "{case:?}");
            joined += u32::from(case.items.iter().filter(|item| item.1 == 0).count() > 1);
            loose += u32::from(case.items.iter().any(|item| !case.is_whole(item.1)));
            if let Ok(packing) = heuristics::first_fit_decreasing(&instance) {
                let is_optimal = packing.cost(&instance) == brute_force::optimum(&case);
                let verdict = Claim::optimal().judge(&instance, &packing).unwrap();
                assert_eq!(
                    matches!(verdict, Verdict::Holds { .. }),
                    is_optimal,
                    "{case:?}"
                );
            }
        }
    }
    assert!(joined >= 50 && loose >= 20, "{joined}, {loose}");
}

#[test]
fn shrinking_keeps_whole_classes_to_three_items() {
    let strategy = Instances::ccbp().items(8..=12).whole_classes(true);
    for seed in 0..5 {
        let mut tree = strategy.new_tree(&mut runner(seed)).unwrap();
        while tree.simplify() {
            let case = case_of(&tree.current());
            let copies = |class| case.items.iter().filter(|item| item.1 == class).count();
            assert!((0..19).all(|class| copies(class) <= 3), "{case:?}");
        }
    }
}

#[test]
fn a_packer_that_forgets_the_trim_or_whole_classes_is_caught() {
    let forgetful = |instance: &Instance| {
        let plain = Case::new(instance.capacity(), &case_of(instance).items).instance();
        Claim::valid().check(instance, &heuristics::first_fit_decreasing(&plain)?)
    };
    let strategy = Instances::ccbp().no_class_limit();
    let (report, shrunk) = failure(0, strategy.clone().trim(1..=50), forgetful);
    assert!(
        shrunk.items().len() == 2 && report.contains(".trim("),
        "{report}"
    );
    let (report, shrunk) = failure(0, strategy.whole_classes(true), forgetful);
    assert!(shrunk.items().len() <= 4, "{report}");
    for part in ["must stay whole", ".whole_classes()\n    .loose_class(19)"] {
        assert!(report.contains(part), "{report}");
    }
}

#[test]
fn the_strategies_follow_the_protocol_of_proptest() {
    let tiny = Instances::ccsbp().items(0..=2).capacity(1..=4);
    proptest::strategy::check_strategy_sanity(tiny, None);
}

#[test]
fn bad_settings_are_named() {
    for (strategy, words) in [
        (Instances::ccbp().items(3..3), "the items"),
        (Instances::ccbp().items(..0), "the items"),
        (Instances::ccbp().capacity(..=0), "the capacity"),
        (Instances::ccbp().capacity(u64::MAX..), "the capacity"),
        (Instances::ccbp().max_classes(0..1), "the class limit"),
        (Instances::ccbp().classes(0), "at least one class"),
        (Instances::ccbp().divisor(1..5), "need `Instances::ccsbp`"),
        (Instances::ccsbp().kerf(1..5), "a kerf cannot"),
        (Instances::ccbp().trim(3..3), "the trim"),
        (
            Instances::ccbp().whole_classes(true).max_items(2..=3),
            "an item limit",
        ),
        (Instances::ccsbp().divisor(1000..), "above the divisor"),
    ] {
        let reason = strategy.new_tree(&mut runner(0)).unwrap_err();
        assert!(reason.message().contains(words), "{reason}");
    }
    let tiny = Instances::ccsbp()
        .capacity(1 << 50..)
        .shelf_size(1..=1)
        .divisor(0..=0);
    assert!(tiny.planted(1..=1).new_tree(&mut runner(0)).is_err());

    let instance = Case::new(5, &[]).instance();
    for claim in [Claim::ratio(1, 0), Claim::optimal().plus(1, 0)] {
        let result = claim.judge(&instance, &BinPacking::default());
        assert!(matches!(result, Err(Error::InvalidTestSetting { .. })));
    }
    let result = Claim::valid().judge(&instance, &ShelfPacking::default());
    assert_eq!(result, Err(Error::HasNoShelves));
    let search = WorstCaseSearch::new(Instances::ccbp().planted(0..=0));
    let result = search.run(|instance| next_fit(instance, Fault::None));
    assert!(matches!(result, Err(Error::InvalidTestSetting { .. })));
}

#[test]
fn planted_optima_agree_with_the_brute_force() {
    let shelves = Instances::ccsbp().capacity(10..=90).shelf_size(30..=100);
    for strategy in [
        Instances::ccbp().kerf(0..=3),
        Instances::ccbp().trim(1..=500).bin_types(1..=3),
        Instances::ccbp().whole_classes(true).max_items(2..=3),
        shelves.clone(),
        shelves.max_classes(1..=2),
    ] {
        for planted in samples(strategy.planted(0..=3).max_items_per_bin(3), 60) {
            let optimum = brute_force::optimum(&case_of(planted.instance()));
            assert_eq!(planted.optimum(), optimum, "{planted:?}");
        }
    }
}

#[test]
fn large_planted_instances_come_with_a_valid_packing_and_shrink() {
    let impossible = Claim::ratio(0, 1);
    for planted in samples(
        Instances::ccsbp()
            .capacity(1..)
            .max_classes(1..=3)
            .planted(50..200),
        10,
    ) {
        let packing = heuristics::first_fit_decreasing_shelves(planted.instance()).unwrap();
        let Ok(Verdict::Fails { better, .. }) = impossible.judge_planted(&planted, &packing) else {
            panic!("{planted:?}");
        };
        assert_eq!(better.num_bins(), planted.optimum());
        ccbp::verify::shelf_packing(planted.instance(), &better, 0).unwrap();
    }

    let test =
        |p: &Planted| Claim::optimal().check_planted(p, &next_fit(p.instance(), Fault::None));
    let (message, shrunk) = failure(0, Instances::ccbp().planted(1..=300), test);
    assert!(shrunk.instance().items().len() <= 6, "{message}");
    assert_eq!(
        brute_force::optimum(&case_of(shrunk.instance())),
        shrunk.optimum()
    );
}
