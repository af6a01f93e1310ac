//! The judge, and the faults that it finds with the default strategies.

use ccbp::testing::{Claim, Instances, Verdict, rust_code};
use ccbp::verify::Violation;
use ccbp::{BinPacking, Instance, Ratio, heuristics};

use crate::common::{Case, brute_force};
use crate::packers::{Fault, next_fit, next_fit_shelves, wasteful};
use crate::{case_of, failure, runner, samples};

#[test]
fn sound_heuristics_pass() {
    let valid = Claim::valid();
    let test = |i: Instance| valid.check(&i, &next_fit(&i, Fault::None));
    runner(1).run(&Instances::ccbp(), test).unwrap();
    let test = |i: Instance| valid.check(&i, &next_fit_shelves(&i, Fault::None));
    runner(1).run(&Instances::ccsbp(), test).unwrap();

    // Dósa's bound for first-fit decreasing.
    let claim = Claim::ratio(11, 9).plus(6, 9);
    let test = |i: Instance| claim.check(&i, &heuristics::first_fit_decreasing(&i)?);
    (runner(1).run(&Instances::ccbp().no_class_limit(), test)).unwrap();
}

#[test]
fn the_default_strategies_find_each_planted_fault() {
    let valid = Claim::valid();
    for seed in 0..5 {
        for (fault, words, items) in [
            (Fault::LostItem, "is missing copies", 2),
            (Fault::DoubledItem, "has extra copies", 5),
            (Fault::ExtraClass, "classes, more than the limit", 5),
            (Fault::OffByOne, "which is 1 more than", 2),
        ] {
            let test = |i: &Instance| valid.check(i, &next_fit(i, fault));
            let (message, shrunk) = failure(seed, Instances::ccbp(), test);
            assert!(message.contains(words), "{fault:?}: {message}");
            assert!(shrunk.items().len() <= items, "{fault:?}: {message}");
        }
        for (fault, words) in [
            (Fault::ForgottenDivisor, "invalid: bin 0 holds"),
            (Fault::IgnoredShelfSize, "invalid: shelf 0 of bin 0 holds"),
        ] {
            let test = |i: &Instance| valid.check(i, &next_fit_shelves(i, fault));
            let (message, shrunk) = failure(seed, Instances::ccsbp(), test);
            assert!(message.contains(words), "{fault:?}: {message}");
            assert!(shrunk.items().len() <= 5, "{fault:?}: {message}");
        }

        let test = |i: &Instance| Claim::optimal().check(i, &wasteful(i));
        let (message, shrunk) = failure(seed, Instances::ccbp(), test);
        assert!(message.contains("has 2 bins, and OPT = 1"), "{message}");
        assert_eq!(shrunk.items().len(), 2, "{message}");
    }
}

#[test]
fn next_fit_is_optimal_shrinks_to_a_handful() {
    for seed in 0..20 {
        let test = |i: &Instance| Claim::optimal().check(i, &next_fit(i, Fault::None));
        let (message, shrunk) = failure(seed, Instances::ccbp(), test);
        assert!(shrunk.items().len() <= 6, "{message}");
        assert!(shrunk.capacity() <= 20, "{message}");
        assert!(message.contains(&rust_code(&shrunk)), "{message}");
        let optimum = brute_force::optimum(&case_of(&shrunk));
        assert!(next_fit(&shrunk, Fault::None).num_bins() > optimum);
    }
}

#[test]
fn verdicts_agree_with_the_brute_force() {
    let claims = [
        (1, 1, 0, 1),
        (5, 4, 0, 1),
        (1, 1, 3, 2),
        (1, 2, 1, 1),
        (0, 1, 3, 1),
    ];
    let mut held = [0; 2];
    for instance in samples(Instances::ccbp().items(0..=8), 100) {
        let optimum = brute_force::optimum(&case_of(&instance));
        let packing = next_fit(&instance, Fault::None);
        for (p, q, r, s) in claims {
            let allowed = Ratio::new(p, q) * optimum as u32 + Ratio::new(r, s);
            let holds = Ratio::from(packing.num_bins() as u32) <= allowed;
            held[usize::from(holds)] += 1;
            match Claim::ratio(p, q)
                .plus(r, s)
                .judge(&instance, &packing)
                .unwrap()
            {
                Verdict::Holds { lower_bound, .. } => assert!(holds && lower_bound <= optimum),
                Verdict::Fails { better, .. } => {
                    assert!(!holds && better.num_bins() == optimum);
                    ccbp::verify::bin_packing(&instance, &better, 0).unwrap();
                }
                other => panic!("{other}"),
            }
        }
    }
    assert!(held.iter().all(|&count| count >= 100), "{held:?}");
}

#[test]
fn a_packing_that_overflows_refutes_nothing() {
    let instance = Case::new(100, &[(51, 0, 2)]).instance();
    let squeezed = BinPacking::from_bins(vec![vec![0, 0]]);
    ccbp::verify::bin_packing(&instance, &squeezed, 0.02).unwrap();
    let Ok(Verdict::Invalid { rejection, .. }) = Claim::optimal().judge(&instance, &squeezed)
    else {
        panic!("overflow was accepted");
    };
    assert!(matches!(
        rejection.violations(),
        [Violation::OverfullBin { .. }]
    ));

    let apart = BinPacking::from_bins(vec![vec![0], vec![0]]);
    let verdict = Claim::optimal().judge(&instance, &apart);
    assert!(matches!(verdict, Ok(Verdict::Holds { lower_bound: 2, .. })));
}

#[test]
fn a_claim_left_open_is_undecided_and_never_a_pass() {
    let strategy = Instances::ccbp()
        .capacity(100_000..=100_000)
        .no_class_limit();
    let claim = Claim::optimal().work_limit(0);
    let mut undecided = 0;
    for planted in samples(strategy.planted(20..=20), 10) {
        let instance = planted.instance();
        let packing = heuristics::first_fit_decreasing(instance).unwrap();
        let verdict = claim.judge(instance, &packing).unwrap();
        assert_eq!(verdict, claim.judge(instance, &packing).unwrap());
        if let Verdict::Undecided {
            lower_bound,
            upper_bound,
            ..
        } = verdict
        {
            assert!(lower_bound <= 20 && 20 < upper_bound);
            let result = claim.check(instance, &packing);
            assert!(matches!(
                result,
                Err(proptest::test_runner::TestCaseError::Reject(_))
            ));
            let known = claim.judge_planted(&planted, &packing);
            assert!(matches!(
                known,
                Ok(Verdict::Fails {
                    lower_bound: 20,
                    ..
                })
            ));
            undecided += 1;
        }
    }
    assert!(undecided >= 5, "{undecided}");
}

#[test]
fn a_failure_shows_the_code_and_both_packings() {
    let instance = Case::new(10, &[(4, 0, 1), (7, 1, 1), (6, 0, 1)])
        .limited(2)
        .instance();
    let verdict = Claim::ratio(5, 4)
        .plus(1, 3)
        .judge(&instance, &next_fit(&instance, Fault::None));
    let report = verdict.unwrap().to_string();
    let expected = "\
the claim bins <= 5/4 * OPT + 1/3 is false: the packing has 3 bins, and OPT = 2

let instance = ccbp::Instance::builder(10)
    .max_classes(2)
    .item(4, 0)
    .item(7, 1)
    .item(6, 0)
    .build()
    .unwrap();

// One bin a line, each item as #index size/class.
// yours: 3 bins  |  better: 2 bins
// [#0 4/0]       |  [";
    assert!(report.starts_with(expected), "{report}");

    let builder = Instance::builder(9).shelves(5, 1).class_divisor(3, 2);
    let code = rust_code(&builder.items(4, 3, 0).build().unwrap());
    assert!(code.contains(".shelves(5, 1)\n    .class_divisor(3, 2)\n    .items(4, 3, 0)\n"));
    assert!(rust_code(&Instance::builder(9).kerf(2).build().unwrap()).contains(".kerf(2)"));
    let unknown = Claim::valid().judge(&instance, &BinPacking::from_bins(vec![vec![9]]));
    assert!(unknown.unwrap().to_string().contains("[#9 ?]"));
}
