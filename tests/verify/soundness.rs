//! No certificate proves more than the optimum.

use std::collections::BTreeMap;

use ccbp::verify::{self, Rejection};
use ccbp::{Certificate, Error, Instance, Method, Ratio, Solver};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::common::{self, brute_force, generate};
use crate::forgery;

/// The bound, if the proof can be read and passes.
#[track_caller]
pub fn bound(instance: &Instance, proof: &Value, optimum: u64) -> Option<u64> {
    let certificate: Certificate =
        serde_json::from_value(json!({"format": 3, "proof": proof})).ok()?;
    match verify::lower_bound_within(instance, &certificate, 10_000_000) {
        Ok(bins) => {
            assert!(
                bins <= optimum,
                "{bins} > {optimum} by {proof} on {instance:?}"
            );
            Some(bins)
        }
        Err(Rejection::InvalidCertificate { .. }) => None,
        Err(other) => panic!("{other}: {proof} on {instance:?}"),
    }
}

#[test]
fn made_up_proofs_stay_within_the_optimum() {
    let mut rng = Rng::with_seed(1);
    let mut sharp = BTreeMap::<String, u32>::new();
    for mut case in generate::cases(2, 500, 150) {
        if case.shelves.is_none() && rng.u8(0..3) == 0 {
            case.items.iter_mut().for_each(|item| item.1 = 0);
        }
        if rng.u8(0..4) == 0 {
            case = generate::blurred(&mut rng, &case, 1 << 44);
        }
        let (instance, optimum) = (case.instance(), brute_force::optimum(&case));
        for _ in 0..50 {
            let mut proof = forgery::proof(&mut rng, &case, optimum, 2);
            if bound(&instance, &proof, optimum).is_some_and(|bins| bins == optimum && bins > 1) {
                let rule = proof.as_object().unwrap().keys().next().unwrap();
                *sharp.entry(rule.clone()).or_default() += 1;
            }
            forgery::tamper(&mut rng, &mut proof);
            bound(&instance, &proof, optimum);
        }
    }
    // Every rule comes as close as it may. A true `linked` proof is too rare to be made up, so
    // `setups.rs` tampers with those of the solver.
    sharp.remove("linked");
    assert!(
        sharp.len() == 9 && sharp.values().all(|&count| count >= 5),
        "{sharp:?}"
    );
}

#[test]
fn the_solvers_proofs_cannot_be_stretched() {
    let mut rng = Rng::with_seed(3);
    let (mut passed, mut rejected, mut easier) = (0, 0, 0);
    for case in generate::cases(4, 200, 300) {
        let method = *rng.choice(&[Method::Auto, Method::Scheme]).unwrap();
        let eps = Ratio::new(rng.u64(0..=1), 10);
        let outcome = common::solve(&case, &Solver::new().method(method), eps);
        let true_proof = serde_json::to_value(&outcome.certificate).unwrap()["proof"].take();
        let (instance, optimum) = (case.instance(), brute_force::optimum(&case));
        for _ in 0..40 {
            let mut proof = true_proof.clone();
            if rng.bool() {
                forgery::overclaim(&mut proof);
            }
            for _ in 0..rng.u8(0..=2) {
                forgery::tamper(&mut rng, &mut proof);
            }
            match bound(&instance, &proof, optimum) {
                Some(_) => passed += 1,
                None => rejected += 1,
            }
        }
        for _ in 0..4 {
            let eased = forgery::eased(&mut rng, &case);
            let optimum = brute_force::optimum(&eased);
            easier += u32::from(optimum < outcome.lower_bound);
            bound(&eased.instance(), &true_proof, optimum);
        }
    }
    assert!(
        passed > 500 && rejected > 500 && easier > 50,
        "{passed}, {rejected}, {easier}"
    );
}

#[test]
fn made_up_proofs_stay_within_the_least_cost() {
    let mut rng = Rng::with_seed(5);
    let mut sharp = BTreeMap::<String, u32>::new();
    for mut case in generate::cases_with_types(6, 400, 100) {
        if rng.u8(0..3) == 0 {
            case.max_classes = Some(1);
        }
        let (instance, optimum) = (case.instance(), brute_force::optimum(&case));
        for _ in 0..30 {
            let mut proof = forgery::proof_of_cost(&mut rng, &case, optimum, 2);
            if bound(&instance, &proof, optimum) == Some(optimum) && optimum > 1 {
                let rule = proof.as_object().unwrap().keys().next().unwrap();
                *sharp.entry(rule.clone()).or_default() += u32::from(instance.has_bin_types());
            }
            forgery::tamper(&mut rng, &mut proof);
            bound(&instance, &proof, optimum);
        }
    }
    for rule in [
        "one_class",
        "search",
        "poured",
        "bins",
        "capacity",
        "carried",
        "separate",
        "subsets",
    ] {
        assert!(sharp.get(rule) >= Some(&5), "{rule} in {sharp:?}");
    }
}

#[test]
fn the_solvers_proofs_of_cost_cannot_be_stretched() {
    let mut rng = Rng::with_seed(7);
    let (mut rejected, mut easier) = (0, 0);
    for mut case in generate::cases_with_types(8, 160, 100) {
        if rng.u8(0..3) == 0 {
            case.max_classes = Some(1);
        }
        let (instance, optimum) = (case.instance(), brute_force::optimum(&case));
        let solver = Solver::new().tolerance(0).unwrap();
        let result = match case.shelves {
            None => solver.ccbp(&instance).map(|own| own.certificate().clone()),
            Some(_) => solver.ccsbp(&instance).map(|own| own.certificate().clone()),
        };
        let true_proof = match result {
            Ok(certificate) => serde_json::to_value(certificate),
            Err(Error::NotEnoughSupply { certificate, .. }) => serde_json::to_value(certificate),
            Err(error) => panic!("{error}: {case:?}"),
        };
        let true_proof = true_proof.unwrap()["proof"].take();
        assert_eq!(bound(&instance, &true_proof, optimum), Some(optimum));
        for _ in 0..25 {
            let mut proof = true_proof.clone();
            if rng.bool() {
                forgery::overclaim(&mut proof);
            }
            forgery::tamper(&mut rng, &mut proof);
            rejected += u32::from(bound(&instance, &proof, optimum).is_none());
        }
        for _ in 0..4 {
            let eased = forgery::eased(&mut rng, &case);
            let less = brute_force::optimum(&eased);
            easier += u32::from(less < optimum);
            bound(&eased.instance(), &true_proof, less);
        }
    }
    assert!(rejected > 500 && easier > 50, "{rejected}, {easier}");
}

#[test]
fn no_proof_gains_from_a_trim_or_whole_classes_more_than_they_cost() {
    let mut rng = Rng::with_seed(10);
    let (mut sharp, mut easier) = (0, 0);
    for case in generate::cases_with_trim_or_whole_classes(11, 400, 150) {
        let (Ok(instance), optimum) = (case.try_instance(), brute_force::optimum(&case)) else {
            continue;
        };
        let true_proof = match common::try_solve(&case, &Solver::new(), Ratio::from(0)) {
            Ok(outcome) => serde_json::to_value(outcome.certificate),
            Err(Error::NotEnoughSupply { certificate, .. }) => serde_json::to_value(certificate),
            Err(error) => panic!("{error}: {case:?}"),
        };
        let true_proof = true_proof.unwrap()["proof"].take();
        for _ in 0..15 {
            let made_up = forgery::proof_of_cost(&mut rng, &case, optimum, 2);
            sharp += u32::from(bound(&instance, &made_up, optimum) == Some(optimum) && optimum > 1);
            let mut proof = true_proof.clone();
            forgery::overclaim(&mut proof);
            bound(&instance, &proof, optimum);
            forgery::tamper(&mut rng, &mut proof);
            bound(&instance, &proof, optimum);
        }
        // The true proof, for an instance that lacks some of the rule.
        let mut eased = [case.clone(), case.clone(), case.clone()];
        eased[0].trim /= 2;
        eased[1].loose_classes = None;
        if let Some(loose) = &mut eased[2].loose_classes {
            loose.extend(case.items.first().map(|item| item.1));
        }
        for eased in eased.iter().filter(|eased| eased.try_instance().is_ok()) {
            let less = brute_force::optimum(eased);
            easier += u32::from(less < optimum);
            bound(&eased.instance(), &true_proof, less);
        }
    }
    assert!(sharp > 200 && easier > 50, "{sharp}, {easier}");
}

#[test]
fn the_table_over_subsets_gives_the_optimum() {
    for mut case in generate::cases_with_types(9, 400, 200) {
        let Some(&(_, class, _)) = case.items.iter().find(|item| item.2 > 0) else {
            continue;
        };
        case.items.retain(|item| item.1 == class);
        let (offers, optimum) = (case.offers(), brute_force::optimum(&case));
        let limited =
            Vec::from_iter((0..offers.len()).filter(|&index| offers[index].count.is_some()));
        let proof = json!({"subsets": {"limited": limited}});
        assert_eq!(
            bound(&case.instance(), &proof, optimum),
            Some(optimum),
            "{case:?}"
        );
    }
}
