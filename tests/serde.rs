//! The JSON forms. The files in `data/format-*` stand for those that users have saved: they must
//! open and verify for ever, so never change them.
#![cfg(feature = "serde")]

use std::fmt::Debug;

use ccbp::{
    Balance, BinPacking, BinType, Certificate, Instance, ShelfPacking, Size, Solution, Solver,
    Status, verify,
};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{from_str, to_string};

const SHELVES: &str = include_str!("data/format-1/shelves.instance.json");
const SHELVES_RESULT: &str = include_str!("data/format-1/shelves.result.json");
const CLASSES: &str = include_str!("data/format-1/classes.instance.json");
const CLASSES_RESULT: &str = include_str!("data/format-1/classes.result.json");
const BALANCE_RESULT: &str = include_str!("data/format-1/balance.result.json");
const EVERY_PROOF: &str = include_str!("data/format-1/every-proof.json");

const STOCK_RESULT: &str = include_str!("data/format-2/stock.result.json");
const STOCK: &str = include_str!("data/format-2/stock.instance.json");

/// serde reads the insides of both from a buffer of its own.
#[derive(Serialize, Deserialize)]
#[serde(tag = "kind")]
enum Envelope<T> {
    Saved {
        #[serde(flatten)]
        value: T,
    },
}

/// Through JSON, alone and in an envelope, and through both forms of MessagePack.
#[track_caller]
fn round_trip<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: &T) {
    let text = to_string(value).unwrap();
    assert_eq!(&from_str::<T>(&text).unwrap(), value);
    assert_eq!(
        &serde_json::from_reader::<_, T>(text.as_bytes()).unwrap(),
        value
    );
    assert_eq!(
        &serde_json::from_value::<T>(from_str(&text).unwrap()).unwrap(),
        value
    );
    let Envelope::Saved { value: read }: Envelope<T> =
        from_str(&to_string(&Envelope::Saved { value }).unwrap()).unwrap();
    assert_eq!(&read, value);
    for bytes in [rmp_serde::to_vec(value), rmp_serde::to_vec_named(value)] {
        assert_eq!(&rmp_serde::from_slice::<T>(&bytes.unwrap()).unwrap(), value);
    }
}

#[track_caller]
fn refused<T: DeserializeOwned + Debug>(text: &str, cause: &str) {
    let message = from_str::<T>(text).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn saved_solutions_open_and_verify() {
    let instance: Instance = from_str(SHELVES).unwrap();
    let solution: Solution<ShelfPacking> = from_str(SHELVES_RESULT).unwrap();
    verify::shelf_packing(&instance, solution.packing(), 0).unwrap();
    assert_eq!(
        verify::lower_bound(&instance, solution.certificate()),
        Ok(8)
    );
    assert_eq!(
        (solution.status(), solution.lower_bound()),
        (Status::Optimal, 8)
    );
    assert_eq!(
        &from_str::<ShelfPacking>(SHELVES_RESULT).unwrap(),
        solution.packing()
    );

    let instance: Instance = from_str(CLASSES).unwrap();
    let solution: Solution<BinPacking> = from_str(CLASSES_RESULT).unwrap();
    verify::bin_packing(&instance, solution.packing(), 0).unwrap();
    assert_eq!(
        verify::lower_bound(&instance, solution.certificate()),
        Ok(4)
    );
}

#[test]
fn a_saved_cost_opens_in_the_unit_of_its_instance() {
    let instance: Instance = from_str(STOCK).unwrap();
    let solution: Solution<BinPacking> = from_str(STOCK_RESULT).unwrap();
    verify::bin_packing(&instance, solution.packing(), 0).unwrap();
    // Two bars at 21.4, a short one at 2.5 and the offcut, in tenths.
    assert_eq!(
        (solution.cost(), solution.packing().cost(&instance)),
        (453, 453)
    );
    assert_eq!(
        verify::lower_bound(&instance, solution.certificate()),
        Ok(453)
    );
    round_trip(&solution);
    round_trip(&Solver::new().ccbp(&instance).unwrap());
    for (from, to, cause) in [
        (
            r#""cost": 45.3"#,
            r#""cost": 45.4"#,
            "the status does not suit",
        ),
        (
            r#""cost_scale": 10"#,
            r#""cost_scale": 1"#,
            "does not suit the scale",
        ),
    ] {
        refused::<Solution<BinPacking>>(&STOCK_RESULT.replace(from, to), cause);
    }
}

#[test]
fn a_saved_balance_opens_in_the_unit_of_its_instance() {
    let instance: Instance = from_str(CLASSES).unwrap();
    let balance: Balance<BinPacking> = from_str(BALANCE_RESULT).unwrap();
    // 3 × 1.3 + 0.25 + 3 × 0.05, in sixtieths.
    assert_eq!((balance.max_load(), balance.lower_bound()), (258, 258));
    verify::load_bound(&instance, 3, 258, balance.certificate()).unwrap();
    round_trip(&balance);
}

#[test]
fn a_balance_that_claims_a_load_of_0_is_held_to_it() {
    let of_size = |size| Instance::builder(5).item(size, 0).build().unwrap();
    let weightless = Solver::new().balance_ccbp(&of_size(0), 1).unwrap();
    let saved: Balance<BinPacking> = from_str(&to_string(&weightless).unwrap()).unwrap();
    assert_eq!(saved.verify(&of_size(0), 1), Ok(()));
    assert!(saved.verify(&of_size(1), 1).is_err());
}

#[test]
fn every_proof_keeps_its_form_and_its_digits() {
    let certificate: Certificate = from_str(EVERY_PROOF).unwrap();
    assert_eq!(
        to_string(&certificate).unwrap(),
        EVERY_PROOF.split_whitespace().collect::<String>()
    );
}

#[test]
fn the_written_forms_are_fixed() {
    let instance = Instance::builder(10)
        .max_classes(2)
        .shelves(6, 1)
        .class_divisor(7, 2)
        .items(3, 7, 4)
        .build()
        .unwrap();
    assert_eq!(
        to_string(&instance).unwrap(),
        r#"{"format":1,"capacity":10,"max_classes":2,"shelves":{"max_size":6,"divisor":1,"class_divisors":{"7":2}},"items":[{"size":3,"class":7,"count":4}]}"#
    );
    assert_eq!(
        to_string(&BinPacking::from_patterns(vec![(vec![(0, 2)], 3)])).unwrap(),
        r#"{"format":1,"patterns":[{"repeat":3,"items":[{"item":0,"count":2}]}]}"#
    );
    assert_eq!(
        to_string(&ShelfPacking::from_bins(vec![vec![vec![1], vec![]]])).unwrap(),
        r#"{"format":1,"patterns":[{"repeat":1,"shelves":[{"items":[{"item":1,"count":1}]},{"items":[]}]}]}"#
    );
}

#[test]
fn what_is_written_is_read_back() {
    let max = Instance::MAX_SIZE;
    let plain = Instance::builder(max)
        .kerf(1)
        .items(max - 1, u32::MAX, 1 << 59)
        .items(0, 3, 0)
        .build()
        .unwrap();
    let shelves = Instance::builder(20)
        .shelves(u64::MAX, 1)
        .class_divisor(5, 3)
        .items(6, 9, 7)
        .build()
        .unwrap();
    let solver = Solver::new();
    round_trip(&plain);
    round_trip(&shelves);
    round_trip(&solver.ccbp(&plain).unwrap());
    round_trip(&solver.ccsbp(&shelves).unwrap());
    round_trip(&solver.balance_ccsbp(&shelves, 2).unwrap());
    round_trip(&from_str::<Instance>(STOCK).unwrap());
    round_trip(&ShelfPacking::from_typed_bins([
        (0, vec![vec![1]]),
        (2, vec![]),
    ]));

    let scheme = Solver::new().method(ccbp::Method::Scheme);
    let searched = scheme.ccbp(&from_str(CLASSES).unwrap()).unwrap();
    assert!(to_string(&searched).unwrap().contains("fluid"));
    round_trip(&searched);
}

#[test]
fn a_fluid_beyond_64_bits_survives_a_format_that_lacks_them() {
    let certificate: Certificate = from_str(EVERY_PROOF).unwrap();
    let bytes = rmp_serde::to_vec(&certificate).unwrap();
    assert_eq!(
        rmp_serde::from_slice::<Certificate>(&bytes).unwrap(),
        certificate
    );
}

#[test]
fn bin_types_are_scaled_numbered_and_written_as_format_2() {
    let instance: Instance = from_str(STOCK).unwrap();
    assert_eq!(
        instance.bin_types(),
        [
            BinType::new(1200).cost(214),
            BinType::new(500).cost(25),
            BinType::new(650).cost(0).count(1).class(1)
        ]
    );
    assert!(to_string(&instance).unwrap().starts_with(
        r#"{"format":2,"bin_types":[{"capacity":1200,"cost":214},{"capacity":500,"cost":25},{"capacity":650,"cost":0,"count":1,"class":1}],"kerf":1,"max_items":3,"items":"#
    ));
    assert_eq!(
        to_string(&BinPacking::from_typed_bins([(1, vec![0])])).unwrap(),
        r#"{"format":2,"patterns":[{"repeat":1,"bin_type":1,"items":[{"item":0,"count":1}]}]}"#
    );
}

#[test]
fn a_trim_and_whole_classes_are_written_as_format_3() {
    let instance: Instance = from_str(include_str!("data/format-3/whole.instance.json")).unwrap();
    assert_eq!((instance.capacity(), instance.trim()), (200, 5));
    let are_whole = [0, 1, 2, 3, 4].map(|class| instance.is_whole(class));
    assert_eq!(are_whole, [true, true, true, false, false]);
    round_trip(&instance);
    let solution: Solution<BinPacking> =
        from_str(include_str!("data/format-3/whole.result.json")).unwrap();
    verify::bin_packing(&instance, solution.packing(), 0).unwrap();
    assert_eq!(
        verify::lower_bound(&instance, solution.certificate()),
        Ok(3)
    );

    let written = |builder: ccbp::InstanceBuilder| to_string(&builder.build().unwrap()).unwrap();
    let plain = || Instance::builder(9).loose_class(4);
    assert_eq!(written(plain()), r#"{"format":1,"capacity":9,"items":[]}"#);
    assert_eq!(
        written(plain().trim(2)),
        r#"{"format":3,"capacity":9,"trim":2,"items":[]}"#
    );
    assert_eq!(
        written(plain().whole_classes()),
        r#"{"format":3,"capacity":9,"whole_classes":true,"loose_classes":[4],"items":[]}"#
    );
    refused::<Instance>(r#"{"capacity": 9, "trim": -1, "items": []}"#, "trim");
    refused::<Instance>(
        r#"{"capacity": 9, "whole_classes": true, "items": [{"size": 5, "class": 3, "count": 2}]}"#,
        "class 3 must stay whole",
    );
}

#[test]
fn numbers_are_read_as_they_are_spelled() {
    for text in ["50.000000000000001", "0.30000000000000004", "\"1/3\""] {
        assert_eq!(
            from_str::<Size>(text).unwrap().to_string(),
            text.trim_matches('"')
        );
    }
    let read = |size: &str| {
        let text =
            format!(r#"{{"kind": "Saved", "format": null, "capacity": {size}, "items": []}}"#);
        from_str(&text).map(|Envelope::<Instance>::Saved { value }| value.capacity())
    };
    assert_eq!(read("2.5").unwrap(), 5);
    // A buffer holds floats, unless serde_json has `arbitrary_precision`.
    match read("1.0000000000000002") {
        Ok(capacity) => assert_eq!(capacity, 5_000_000_000_000_001),
        Err(error) => assert!(
            error.to_string().contains("write it as a string"),
            "{error}"
        ),
    }
}

#[test]
fn classes_keep_their_numbers_only_if_all_have_one() {
    let classes = |list: [&str; 3]| {
        let items = list
            .map(|class| format!(r#"{{"size": 1, "class": {class}}}"#))
            .join(",");
        let instance: Instance =
            from_str(&format!(r#"{{"capacity": 1, "items": [{items}]}}"#)).unwrap();
        instance
            .items()
            .iter()
            .map(|item| item.class())
            .collect::<Vec<_>>()
    };
    assert_eq!(classes(["7", r#""7""#, "2"]), [7, 7, 2]);
    assert_eq!(classes(["7", r#""07""#, "7"]), [0, 1, 0]);
    assert_eq!(classes([r#""zinc""#, "0", "-1"]), [0, 1, 2]);
    assert_eq!(
        classes([r#""\ud83c\udf32\n\"""#, r#""🌲\u000a\u0022""#, r#""\\n""#]),
        [0, 0, 1]
    );
    assert_eq!(
        classes([r#""ch\u00eane""#, r#""che\u0302ne""#, r#""chene""#]),
        [0, 0, 1]
    );
    assert_eq!(classes(["null", "0", r#""""#]), [0, 1, 0]);
}

#[test]
fn reading_an_instance_validates_it() {
    for (text, cause) in [
        (r#"{"capacity": 0, "items": []}"#, "the capacity is 0"),
        (r#"{"items": []}"#, "missing field `capacity`"),
        (r#"{"bin_types": [], "items": []}"#, "`bin_types` is empty"),
        (
            r#"{"capacity": 5, "bin_types": [{"capacity": 5}], "items": []}"#,
            "only one of them",
        ),
        (
            r#"{"bin_types": [{"capacity": 5, "price": 1}], "items": []}"#,
            "unknown field `price`",
        ),
        (
            r#"{"capacity": 5, "max_items": 0, "items": []}"#,
            "the item limit is 0",
        ),
        (
            r#"{"capacity": 5, "items": [{"size": 6}]}"#,
            "item 0 has size 6",
        ),
        (r#"{"capacity": 5, "items": [{"size": -1}]}"#, "is negative"),
        (
            r#"{"capacity": 5, "items": [{"size": 1, "count": 1.5}]}"#,
            "not a whole number",
        ),
        (
            r#"{"capacity": 5, "items": [{"size": 1, "qty": 2}]}"#,
            "unknown field `qty`",
        ),
        (
            r#"{"capacity": 5, "max_clases": 1, "items": []}"#,
            "unknown field `max_clases`",
        ),
        (
            r#"{"capacity": 50, "items": [{"size": 50.000000000000001}]}"#,
            "more than the capacity",
        ),
        (
            r#"{"format": 4, "capacity": 5, "items": []}"#,
            "format 4 is unknown",
        ),
        (
            r#"{"capacity": 5, "kerf": 1, "shelves": {"max_size": 2}, "items": []}"#,
            "kerf",
        ),
        (
            r#"{"capacity": 5, "shelves": {"max_size": 2, "class_divisors": {"a": 1, "a": 2}}, "items": []}"#,
            "two divisors",
        ),
    ] {
        refused::<Instance>(text, cause);
    }
}

#[test]
fn reading_a_result_validates_it() {
    for (from, to, cause) in [
        (r#""format": 1"#, r#""format": 4"#, "format 4 is unknown"),
        (r#""format":1"#, r#""format":4"#, "format 4 is unknown"),
        (
            r#""lower_bound": 4"#,
            r#""lower_bound": 3"#,
            "the status does not suit",
        ),
        ("optimal", "limit_reached", "the status does not suit"),
        (r#""repeat": 1"#, r#""repeat": 2"#, "the patterns make 5"),
        (
            r#""repeat": 1"#,
            r#""repeat": 18446744073709551615"#,
            "the repeats add up",
        ),
        (
            r#""proof":"#,
            r#""extra":1,"proof":"#,
            "unknown field `extra`",
        ),
    ] {
        refused::<Solution<BinPacking>>(&CLASSES_RESULT.replacen(from, to, 1), cause);
    }
    refused::<BinPacking>(SHELVES_RESULT, "must have `items`");
    refused::<ShelfPacking>(CLASSES_RESULT, "must have `shelves`");
    refused::<Solution<BinPacking>>(BALANCE_RESULT, "missing field `lower_bound`");
    refused::<Balance<BinPacking>>(
        &BALANCE_RESULT.replace(r#""scale": 60"#, r#""scale": 1"#),
        "does not suit the scale",
    );
    refused::<Certificate>(
        &EVERY_PROOF.replace(r#""grid""#, r#""mesh""#),
        "unknown field `mesh`",
    );
}

#[test]
fn the_nesting_of_proofs_is_limited() {
    let nested = |depth: usize| {
        let (open, close) = (
            r#"{"one_class":{"proof":"#.repeat(depth - 1),
            "}}".repeat(depth - 1),
        );
        format!(r#"{{"format":1,"proof":{open}{{"volume":{{"shelves":[]}}}}{close}}}"#)
    };
    refused::<Certificate>(&nested(17), "nested more than 16 deep");
    refused::<Certificate>(&nested(100_000), "nested more than 16 deep");
    from_str::<Certificate>(&nested(16)).unwrap();
}
