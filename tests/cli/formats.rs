//! JSON, the text formats of the benchmarks, and the flags that override them.

use crate::{items, solve};

#[test]
fn text_formats_are_detected() {
    for (format, text, read, bins) in [
        ("bpp", "3\r\n10\r\n6\r\n5\r\n4\r\n", "1×6; 1×5; 1×4", 2),
        ("bpp", "3 10\n6 5 4.5\n", "1×6; 1×5; 1×4.5", 2),
        ("csp", "2\n10\n6\t3\n4\t1\n", "3×6; 1×4", 3),
        ("vbp", "1\n10\n2\n6 3\n4 1\n", "3×6; 1×4", 3),
        (
            "class-limit",
            "3 3 10 1\n1 0\n2 5\n3 2\n",
            "1×1 0; 1×2 5; 1×3 2",
            3,
        ),
        (
            "setups",
            "3 2 10 1\n0 1 2\n0 4 1\n2\n3\n1\n",
            "1×2 0; 1×3 0; 1×1 1",
            2,
        ),
    ] {
        assert_eq!(items(text, ""), read, "{format}");
        assert_eq!(
            solve(text, &format!("--json --format {format}")).json()["bins"],
            bins,
            "{format}"
        );
    }
}

#[test]
fn doubtful_or_damaged_text_is_refused() {
    for (text, flags, message) in [
        (
            "2\n10\n6\n5\n",
            "--capacity 20",
            "give --format csv or --format bpp",
        ),
        (
            "2\n10\n6\n5\n",
            "--bins 2",
            "give --format csv or --format bpp",
        ),
        ("4\n10\n6\n5\n", "", "--format list"),
        // Cut off half way, this has as many numbers as a bpp file.
        ("4\n10\n6 3\n5 2\n", "", "suit no known format"),
        (
            "4\n10\n6\n5\n",
            "--format bpp",
            "line 4, column 1: the file ends here, after 2 items",
        ),
        (
            "1\n10\n6\n5\n",
            "--format bpp",
            r#"line 4, column 1: "5" follows the 1 items"#,
        ),
        (
            "1\n10\n6 x\n",
            "--format csp",
            r#"line 3, column 3: the count "x" is not a number"#,
        ),
        ("2\n10 10\n1\n3 4 1\n", "--format vbp", "2 dimensions"),
        (
            "3 1 10 1\n0 1 2\n2\n3\n1\n",
            "--format setups",
            "the classes have 2",
        ),
        (
            "99999999999\n10\n",
            "--format bpp",
            "more than 20000000 items",
        ),
    ] {
        solve(text, flags).refused(message);
    }
    assert!(
        solve("1 1 10 1\n-3 1 1\n2\n", "")
            .err
            .contains("setup costs are ignored")
    );
}

#[test]
fn json_values_are_exact_however_they_are_spelled() {
    let text = r#"{"capacity": "1", "kerf": null, "note": [{}], "items": [
        {"size": 0.123456789012345678, "count": 2.0, "class": 7, "name": "T\u00fcr"},
        {"size": "1/2", "count": "3", "class": "7", "name": 12}, {"size": 25e-2, "class": null}]}"#;
    assert_eq!(
        items(text, ""),
        "2×0.123456789012345678 7 Tür; 3×0.5 7 12; 1×0.25"
    );
    let one_class = r#"{"capacity": 9, "max_classes": 1, "items": [{"size": 1, "class": 7}, {"size": 1, "class": "7"}]}"#;
    assert_eq!(solve(one_class, "--json").json()["bins"], 1);
}

#[test]
fn json_errors_give_line_column_and_value() {
    for (item, message) in [
        (
            r#"{"name": "é", "size": -2}"#,
            r#"line 2, column 23: the size "-2" is negative"#,
        ),
        (
            r#"{"size": 10.5}"#,
            "line 2, column 10: item 0 has size 10.5, more than the capacity 10",
        ),
        (
            r#"{"size": 1e400}"#,
            r#"the size "1e400" has too many digits"#,
        ),
        (
            r#"{"size": NaN}"#,
            r#"line 2, column 10: expected value, at "NaN"#,
        ),
        (
            r#"{"size": 1, "count": 0.5}"#,
            "the count 0.5 is not a whole number",
        ),
        (
            r#"{"size": 1, "class": true}"#,
            "the class true is neither a string nor an integer",
        ),
        (r#"{"size": 1, "qty": 4}"#, "unknown field `qty`"),
        (r#"{"size": 1, "size": 2}"#, "duplicate field `size`"),
        ("4", "expected an item such as"),
    ] {
        solve(format!("{{\"capacity\": 10, \"items\": [\n{item}]}}"), "").refused(message);
    }
    solve(r#"{"format": 4, "items": []}"#, "").refused("the format 4 is unknown");
    solve(
        r#"{"shelves": {"max_size": 1, "class_divisors": {"a": 1, "a": 2}}, "items": []}"#,
        "",
    )
    .refused("two divisors");
}

#[test]
fn flags_override_the_file() {
    let text = r#"{"capacity": 10, "items": [{"size": 2, "class": "a", "count": 2}, {"size": 2, "class": "b"}]}"#;
    for (flags, bins) in [
        ("", 1),
        ("--capacity 2.5", 3),
        ("--kerf 2.5", 2),
        ("--max-classes 1", 2),
        ("--divisor 2", 1),
        ("--divisor 2.5", 2),
        ("--shelf-size 4 --divisor 2", 1),
        ("--shelf-size 3 --divisor 2", 2),
        ("--shelf-size 4 --divisor 2 --class-divisor b=2.5", 2),
    ] {
        assert_eq!(
            solve(text, &format!("--json {flags}")).json()["bins"],
            bins,
            "{flags}"
        );
    }
    for (flags, message) in [
        ("--shelf-size 4 --class-divisor c=1", "which no item has"),
        (
            "--shelf-size 4 --kerf 1",
            "a kerf cannot be combined with shelves",
        ),
        ("--shelf-size 1.5", "more than the shelf size 1.5"),
        (
            "--shelf-size 4 --divisor 8.5",
            "more than the capacity 10 less its divisor 8.5",
        ),
        ("--max-classes 0", "the class limit is 0"),
        ("--capacity 1,250", "is not a number"),
        ("--eps 5", "expected 0 to 1"),
        ("--eps -0.1", "is negative"),
        ("--time-limit NaN", "expected a number of seconds"),
        ("--bins 1 --max-classes 1", "need at least 2 bins"),
        ("--bins 1 --capacity 5", "cannot be used with"),
    ] {
        solve(text, flags).refused(message);
    }
}

#[test]
fn limits_are_refused_by_name() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((1 << 30) + 1).unwrap();
    crate::finish(crate::command("solve").arg(file.path()), "").refused("the limit of 1 GiB");
    solve(
        format!("size\tname\n1\ta{}", "\t".repeat(20_000)),
        "--capacity 1",
    )
    .refused("more than 16384 columns");
    solve("size,qty\n1,2000000000000000000", "--capacity 1").refused("above the limit");
    let long = solve(format!("size\n{}", "9".repeat(100_000)), "--capacity 1");
    long.refused("has too many digits");
    assert!(long.err.len() < 200);
    let deep = format!(
        r#"{{"items": [{{"size": {}{}}}]}}"#,
        "[".repeat(100_000),
        "]".repeat(100_000)
    );
    solve(deep, "").refused("is not a number");
}
