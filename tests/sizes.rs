//! Decimals and fractions are scaled exactly or refused.

use ccbp::{Error, Instance, Ratio, Size, exact};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[test]
fn text_is_read_exactly() {
    for (text, above, below) in [
        ("12", 12, 1),
        ("+007", 7, 1),
        ("0.35", 7, 20),
        (".5", 1, 2),
        (".0", 0, 1),
        ("5.", 5, 1),
        ("-0.0", 0, 1),
        ("1.5e3", 1500, 1),
        ("25E-2", 1, 4),
        ("0e999", 0, 1),
        ("2/6", 1, 3),
        ("9007199254740993", (1 << 53) + 1, 1),
        (
            "0.30000000000000004",
            7_500_000_000_000_001,
            25_000_000_000_000_000,
        ),
        ("1.50000000000000000000000000000000000000000000000000", 3, 2),
    ] {
        assert_eq!(
            Size::new(text).map(Size::ratio),
            Ok(Ratio::new(above, below)),
            "{text}"
        );
    }
}

#[test]
fn what_is_no_size_is_refused_with_the_reason() {
    let cases: [(&str, &[&str]); 3] = [
        (
            "is not a number",
            &[
                "", ".", "-", "e5", "1e", "1.2.3", "1,5", " 1", "NaN", "inf", "1/0", "1/", "--1",
                "0x10",
            ],
        ),
        ("is negative", &["-1", "-0.5", "-1/3"]),
        (
            "has too many digits",
            &[
                "18446744073709551616",
                "1e20",
                "1e-20",
                "1e2147483647",
                "1e-2147483648",
            ],
        ),
    ];
    for (reason, texts) in cases {
        for &text in texts {
            assert_eq!(
                Size::new(text).unwrap_err().to_string(),
                format!("{text:?} {reason}")
            );
        }
    }
    for refused in [
        Size::new(-1),
        Size::new(f64::NAN),
        Size::new(1e300),
        Size::new(Ratio::new(1, -2)),
        Size::new(Ratio::new_raw(1, 0)),
    ] {
        assert!(
            matches!(refused, Err(Error::InvalidSize { .. })),
            "{refused:?}"
        );
    }
}

#[test]
fn a_float_means_its_shortest_decimal() {
    assert_eq!(Size::new(0.1), Size::new("1/10"));
    assert_eq!(Size::new(0.1f32), Size::new("1/10"));
    assert_eq!(Size::new(2.5e-7), Size::new("1/4000000"));
}

#[test]
fn sizes_print_as_decimals_where_that_is_exact() {
    for text in [
        "0",
        "1200",
        "86.5",
        "0.003",
        "10.05",
        "1/3",
        "22/7",
        "0.0000000000000000001",
    ] {
        assert_eq!(Size::new(text).unwrap().to_string(), text);
    }
    assert_eq!(format!("{:>6}", Size::new("0.25").unwrap()), "  0.25");
}

#[test]
fn every_kind_of_size_is_scaled() {
    let (instance, scale) = Instance::scaled_builder(Ratio::new(7, 2))
        .shelves("4/3", 0.2)
        .class_divisor(9, "1/7")
        .max_classes(2)
        .items(1, 9, 4)
        .build()
        .unwrap();
    let expected = Instance::builder(735)
        .shelves(280, 42)
        .class_divisor(9, 30)
        .max_classes(2)
        .items(210, 9, 4);
    assert_eq!((Ok(instance), scale.factor()), (expected.build(), 210));
    assert_eq!(scale.to_size(42).to_string(), "0.2");
}

#[test]
fn decimals_fit_where_floats_would_not() {
    let bins =
        |builder: ccbp::ScaledBuilder| exact::ccbp(&builder.build().unwrap().0).unwrap().num_bins();
    assert_eq!(
        bins(
            Instance::scaled_builder(0.3)
                .items(0.1, 0, 3)
                .items(0.2, 0, 3)
        ),
        3
    );
    assert_eq!(
        bins(Instance::scaled_builder(1).items(Ratio::new(1, 3), 0, 3)),
        1
    );
    assert_eq!(
        bins(Instance::scaled_builder(1).items("0.333333333333333334", 0, 3)),
        2
    );
    assert_eq!(
        bins(Instance::scaled_builder(2.4).kerf(0.003).items(0.798, 0, 3)),
        1
    );
    assert_eq!(
        bins(
            Instance::scaled_builder(2.4)
                .kerf(0.0031)
                .items(0.798, 0, 3)
        ),
        2
    );
}

#[test]
fn the_builder_reports_the_cause() {
    let message = |builder: ccbp::ScaledBuilder| builder.build().unwrap_err().to_string();
    assert_eq!(
        message(Instance::scaled_builder(1).item("a", 0).item("b", 0)),
        r#""a" is not a number"#
    );
    assert_eq!(
        message(Instance::scaled_builder(0.3).item(0.4, 0)),
        "item 0 has size 4, more than the capacity 3 (in units of 1/10)"
    );
    assert!(
        message(Instance::scaled_builder(1000).item(0.1 + 0.2, 0))
            .starts_with("sizes as fine as 0.30000000000000004 and as large as 1000")
    );
    let coprime = (2..60).fold(Instance::scaled_builder(1), |builder, n| {
        builder.item(Ratio::new(1, n), 0)
    });
    assert!(matches!(coprime.build(), Err(Error::TooFine { .. })));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn printing_and_parsing_are_inverse(
        above: u64,
        below in prop_oneof![1..u64::MAX, (0..20u32, 0..20u32).prop_map(|(a, b)| 2u64.pow(a) * 5u64.pow(b))],
    ) {
        let size = Size::new(Ratio::new(above, below)).unwrap();
        prop_assert_eq!(size.to_string().parse(), Ok(size));
    }
}
