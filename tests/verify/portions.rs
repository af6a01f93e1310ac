//! The rules for whole classes: `portions` and `parts`.

use ccbp::{Certificate, Instance, verify};
use fastrand::Rng;
use itertools::Itertools;
use serde_json::{Value, json};

use crate::common::{Case, Offer, brute_force, generate};
use crate::forgery::{self, tamper};
use crate::rules::{fails, proves, with};
use crate::soundness::bound;

/// The volume and the divisors fill two bins exactly, but a class that is cut needs a second divisor.
fn three_classes() -> Case {
    Case::new(9, &[(1, 0, 4), (1, 1, 4), (1, 2, 4)]).shelved(9, 2)
}

fn portions(cost: u64, weights: &[u32], limits: &[u64]) -> Value {
    json!({"portions": {"cost": cost, "limits_classes": false, "weights": weights, "limits": limits, "classes": []}})
}

#[test]
fn a_class_weighs_its_lightest_cut() {
    // Whole, a class weighs 3. Its halves weigh 2 each, and a bin 4.
    let weights = [0, 0, 0, 1, 2, 2, 3, 3, 4, 4];
    let proof = portions(3, &weights, &[4]);
    proves(&three_classes(), &proof, 3);
    for (field, value, fault) in [
        ("cost", json!(4), "cost"),
        ("limits", json!([3]), "weighs 4, more than the limit of 3"),
        ("limits", json!([]), "one limit for each bin type"),
        ("weights/7", json!(2), "never fall"),
        ("weights", json!([1]), "2 to 2^14 + 1 weights"),
        ("weights/4", json!(3), "never fall"),
    ] {
        let forged = with(&proof, &format!("/portions/{field}"), value);
        fails(&three_classes(), &forged, fault);
    }
    let heavy_nothing = portions(3, &[1, 1], &[1000]);
    fails(&three_classes(), &heavy_nothing, "width 0 must weigh 0");
}

/// Weights near the widths or near a staircase, with the least limits that they allow.
fn made_up_portions(rng: &mut Rng, case: &Case, cost: u64) -> Value {
    let cells = if rng.bool() {
        case.capacity + case.kerf
    } else {
        rng.u64(1..=40)
    }
    .clamp(1, 60) as usize;
    let labels = case
        .items
        .iter()
        .filter(|item| item.2 > 0)
        .map(|item| item.1);
    let labels = labels.sorted().dedup().collect_vec();
    let most = (case.max_classes.filter(|_| rng.bool())).map(|limit| limit.min(labels.len()));
    let (stair, base) = (
        rng.usize(1..=cells.div_ceil(2)),
        most.map_or(0, |_| rng.usize(0..=3)),
    );
    let weigh = |width: usize| {
        (base + width / stair + usize::from(width > 0) * rng.usize(0..12) / 11) as u32
    };
    let weights = (0..=cells).map(weigh).sorted().collect_vec();
    let mut heaviest = vec![0; cells + 1];
    for _ in 0..most.unwrap_or(cells) {
        let best = |room: usize| {
            (0..=room)
                .map(|width| heaviest[room - width] + u64::from(weights[width]))
                .max()
        };
        heaviest = (0..=cells).filter_map(best).collect();
    }
    let largest = u128::from(case.capacity + case.kerf).max(1);
    let room =
        |offer: &Offer| (u128::from(offer.capacity + case.kerf) * cells as u128).div_ceil(largest);
    let limits = case
        .offers()
        .iter()
        .map(|offer| heaviest[room(offer) as usize])
        .collect_vec();
    let proved = labels.iter().filter(|_| rng.bool());
    let classes = proved
        .map(|class| json!({"class": class, "proof": {"subsets": {"limited": []}}}))
        .collect_vec();
    json!({"portions": {"cost": cost, "limits_classes": most.is_some(), "weights": weights, "limits": limits, "classes": classes}})
}

/// Some classes by their tables, and the rest by any rule.
fn made_up_parts(rng: &mut Rng, case: &Case, cost: u64) -> Value {
    let labels = case
        .items
        .iter()
        .filter(|item| item.2 > 0)
        .map(|item| item.1);
    let named = labels.sorted().dedup().filter(|_| rng.bool()).collect_vec();
    let mut others = case.clone();
    others.items.retain(|item| !named.contains(&item.1));
    let surcharge = |offer: &Offer| offer.count.map_or(0, |_| rng.u64(0..=offer.cost) / 2);
    let surcharges = case.offers().iter().map(surcharge).collect_vec();
    let claim = brute_force::optimum(&others).min(cost);
    let rest = rng
        .bool()
        .then(|| forgery::proof_of_cost(rng, &others, claim, 1));
    let entry = |class| json!({"class": class, "proof": {"subsets": {"limited": []}}});
    json!({"parts": {"surcharges": surcharges, "classes": named.iter().map(entry).collect_vec(), "rest": rest}})
}

#[test]
fn made_up_proofs_about_whole_classes_stay_within_the_optimum() {
    let mut rng = Rng::with_seed(11);
    let mut sharp = [0; 2];
    for case in generate::cases(12, 300, 100).chain(generate::cases_with_types(13, 300, 100)) {
        let (instance, optimum) = (case.instance(), brute_force::optimum(&case));
        for round in 0..24 {
            let claim = optimum.saturating_add(rng.u64(0..=1));
            let mut proof = match round % 2 {
                0 => made_up_portions(&mut rng, &case, claim),
                _ => made_up_parts(&mut rng, &case, claim),
            };
            let is_sharp = bound(&instance, &proof, optimum) == Some(optimum) && optimum > 1;
            sharp[round % 2] += u32::from(is_sharp);
            tamper(&mut rng, &mut proof);
            bound(&instance, &proof, optimum);
        }
    }
    assert!(sharp.iter().all(|&count| count > 200), "{sharp:?}");
}

/// Class 0 fits beside nothing, while classes 1 and 2 share a bin.
fn one_lone_class() -> Case {
    Case::new(10, &[(8, 0, 2), (3, 1, 1), (4, 2, 1)])
}

#[test]
fn only_a_class_that_shares_no_bin_is_a_part() {
    let part = |class: u32| json!({"class": class, "proof": {"subsets": {"limited": []}}});
    let proof = json!({"parts": {"surcharges": [], "classes": [part(0)], "rest": {"volume": {"shelves": []}}}});
    proves(&one_lone_class(), &proof, 3);
    for (field, value, fault) in [
        ("classes", json!([part(0), part(1)]), "class 1 can share"),
        ("classes", json!([part(0), part(0)]), "ascend"),
        ("surcharges", json!([0, 0]), "2 surcharges"),
    ] {
        let forged = with(&proof, &format!("/parts/{field}"), value);
        fails(&one_lone_class(), &forged, fault);
    }
    let mut roomier = one_lone_class();
    roomier.capacity = 11;
    fails(&roomier, &proof, "class 0 can share");
}

#[test]
fn saved_certificates_of_format_3_hold() {
    let saved = include_str!("../data/format-3/proofs.json");
    let samples: Vec<(Instance, Certificate, u64)> = serde_json::from_str(saved).unwrap();
    for (instance, certificate, bound) in &samples {
        assert_eq!(verify::lower_bound(instance, certificate), Ok(*bound));
    }
    let written = serde_json::to_string(&samples).unwrap();
    assert_eq!(written, saved.split_whitespace().collect::<String>());
}
