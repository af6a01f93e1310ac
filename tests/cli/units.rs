//! Units, folder sizes and test timings, and the plain lists that they come in.

use crate::{items, says, solve};

#[test]
fn units_are_converted_in_cells_and_flags() {
    for (table, flags, read) in [
        (
            "length\n2.4 m\n450mm\n35 cm",
            "--capacity 6m",
            "1×2400; 1×450; 1×350",
        ),
        ("length (m)\n2.4\n450 mm", "--capacity 6", "1×2.4; 1×0.45"),
        (
            "length,unit\n2.4,m\n450,mm",
            "--capacity 6m",
            "1×2400; 1×450",
        ),
        (
            "length\n1' 6 1/8\"\n36\"",
            "--capacity 8ft",
            "1×18.125; 1×36",
        ),
        ("length\n2350", "--capacity 6m --unit mm", "1×2350"),
        ("length\n2350", "--capacity 6000mm", "1×2350"),
        ("weight\n2 lb 4 oz\n1 lb", "--capacity 2kg", "1×36; 1×16"),
        (
            "duration\n2m\n250ms\n1.5s",
            "--bins 2",
            "1×120000; 1×250; 1×1500",
        ),
        ("duration (h)\n1:30\n0.25", "--capacity 8", "1×1.5; 1×0.25"),
        (
            "512 a\n4.0K my notes\n1M x",
            "--capacity 2M",
            "1×0.5 a; 1×4 my notes; 1×1024 x",
        ),
    ] {
        assert_eq!(items(table, flags), read, "{table}");
    }
    for (table, flags, cause) in [
        (
            "length\n2.4 m\n450 mm",
            "--capacity 6000",
            "--capacity 6000 needs a unit",
        ),
        (
            "length\n450\n2.4 m",
            "--capacity 6m",
            "line 2, column 1: the size 450 has no unit",
        ),
        ("length\n18", "--capacity 8ft", "--unit"),
        ("length\n2350", "--capacity 6m", "--unit"),
        (
            "length (mm)\n18",
            "--capacity 8kg",
            "cannot be converted to mm",
        ),
        ("32Q\ta\n2G\tb", "--capacity 9G", "line 1, column 1"),
    ] {
        solve(table, flags).refused(cause);
    }
    says("32K\ta\n2G\tb", "--capacity 4.7GB", "powers of 1024");
    says("32K\ta\n2G\tb", "--capacity 4.7GB", "powers of 1000");
    let exact = "length (in),qty\n47 15/16,2";
    assert_eq!(
        solve(exact, "--capacity 8ft --kerf 3.175mm --json").json()["bins"],
        1
    );
    assert_eq!(
        solve(exact, "--capacity 8ft --kerf 3.176mm --json").json()["bins"],
        2
    );
}

#[test]
fn a_folder_is_not_packed_beside_its_own_content() {
    let du = "1.0G\t./a/x\n3.0G\t./a\n2.0G\t./b\n5.1G\t.";
    assert_eq!(items(du, "--capacity 9G"), "1×3 ./a; 1×2 ./b");
    says(du, "--capacity 9G", "the total of all others: line 4");
    says(
        du,
        "--capacity 9G",
        "inside a folder that is listed: line 1",
    );
    assert_eq!(
        items("3\ta\n2\tb\n5\ttotal", "--capacity 9"),
        "1×3 a; 1×2 b"
    );
    // With `du -S`, a folder counts only its own files.
    assert_eq!(items("5\ta/x\n1\ta", "--capacity 9"), "1×5 a/x; 1×1 a");
}

#[test]
fn lists_and_plain_json_are_read() {
    for (text, read) in [
        ("8 7 6.5", "1×8; 1×7; 1×6.5"),
        ("8,7,6.5", "1×8; 1×7; 1×6.5"),
        ("8; 7; 6,5", "1×8; 1×7; 1×6.5"),
        ("9 8 7 6 5\n4 3", "1×9; 1×8; 1×7; 1×6; 1×5; 1×4; 1×3"),
        ("[8, 7, 6.5]", "1×8; 1×7; 1×6.5"),
        (
            r#"{"a::t": 8, "name": 6.5, "a::t": 1}"#,
            "1×8 a::t; 1×6.5 name; 1×1 a::t",
        ),
        (r#"{"durations": [{"spec": "a", "duration": 8}]}"#, "1×8 a"),
        (r#"[["a", 8], ["b", 6.5]]"#, "1×8 a; 1×6.5 b"),
        (
            r#"[{"file": "a", "duration": 1.125}, {"duration": 2, "ok": true, "file": "b"}]"#,
            "1×1.125 a; 1×2 b",
        ),
    ] {
        assert_eq!(items(text, "--bins 2"), read, "{text}");
    }
    for (text, cause) in [
        ("2 10 6 5", "give --format list or --format bpp"),
        ("1,250 2,500 7", "--decimal-mark"),
        (
            r#"{"a": 8, "b": 2, "c": null}"#,
            "the size null is not a number",
        ),
        (
            r#"[{"size": 8}, {"name": "b", "ok": 2}]"#,
            "entry 2: the size is missing",
        ),
        (r#"{"capacty": 8, "items": []}"#, "unknown field `capacty`"),
        (
            "<?xml version=\"1.0\"?><testsuite time=\"3\"/>",
            "it is XML",
        ),
        ("<html><table></table></html>", "it is HTML"),
        (r#"{"a": NaN}"#, "this is not valid JSON"),
        ("%PDF-1.7", "it is a PDF"),
        ("{\"size\": 1}\n{\"size\": 2}", "it is JSON Lines"),
    ] {
        solve(text, "--bins 2").refused(cause);
    }
}

#[test]
fn floats_in_full_are_rounded_up_only_where_they_must_be() {
    for text in [
        "duration\n0.00042025005677714944\n41.600782875029836\n2.5",
        "[0.00042025005677714944, 41.600782875029836, 2.5]",
        r#"{"items": [{"size": 4.2025005677714944e-4}, {"size": 41.600782875029836}, {"size": 2.5}]}"#,
    ] {
        assert_eq!(items(text, "--bins 2"), "1×0.000421; 1×41.600783; 1×2.5");
        says(text, "--bins 2", "rounded up to 6 decimal places");
    }
    assert_eq!(
        items("size\n0.30000000000000004", "--capacity 6000"),
        "1×0.3000001"
    );
    assert_eq!(
        items("size\n0.30000000000000004", "--capacity 1"),
        "1×0.30000000000000004"
    );
}

#[test]
fn a_divisor_alone_is_a_setup_for_each_class() {
    let tests = "name,seconds,module\na,50,x\nb,50,x\nc,70,y\nd,20,y";
    assert_eq!(
        solve(tests, "--bins 2 --divisor 30 --json").json()["max_load"],
        130
    );
    assert_eq!(
        solve(tests, "--bins 1 --divisor 0.5min --json").json()["max_load"],
        250
    );
    assert_eq!(
        solve(tests, "--capacity 250 --divisor 30 --json").json()["bins"],
        1
    );
    assert!(
        solve(tests, "--bins 2 --divisor 30")
            .out
            .contains("1 batch of x: 100 + setup 30")
    );
}

#[test]
fn timings_are_found_under_a_key_and_in_records() {
    for text in [
        r#"{"version": 2, "total": 3, "durations": {"a": 1, "b": 2}}"#,
        r#"{"stats": {"passed": 2}, "tests": [{"name": "a", "time": 1}, {"name": "b", "time": 2}]}"#,
        r#"{"report": {"created": "today", "run": {"a": 1, "b": 2}}}"#,
        r#"[{"id": "a", "line": 7, "call": {"duration": 1}}, {"id": "b", "line": 9, "call": {"duration": 2}}]"#,
        r#"{"a": {"duration": 1, "ok": true}, "b": {"duration": 2}}"#,
        r#"[{"id": "a", "duration": "PT1S"}, {"id": "b", "duration": "PT2S"}]"#,
    ] {
        assert_eq!(items(text, "--bins 2"), "1×1 a; 1×2 b", "{text}");
    }
    let two = r#"{"linux": {"a": 1}, "mac": {"a": 2}}"#;
    solve(two, "--bins 2").refused(r#"the keys "linux" and "mac"; choose with --sheet"#);
    assert_eq!(items(two, "--bins 2 --sheet mac"), "1×2 a");
    // What is beside the timings must not be taken for them.
    let beside = r#"{"a": 1, "b": 2, "meta": {"version": 7}}"#;
    solve(beside, "--bins 2").refused("is not a number");
    solve(r#"{"unit_tests": {"a": 4}, "e2e": {"b": 9}}"#, "--bins 2").refused("--sheet");
    solve(
        r#"{"meta": {"shards": 4}, "files": {"a": 4, "b": null}}"#,
        "--bins 2",
    )
    .refused("null");
    says(
        r#"{"total": 3, "a": 1, "b": 2}"#,
        "--bins 2",
        "\"total\" is read as an item",
    );
    solve(r#"{"times_ms": {"a": 2}}"#, "--capacity 1ms").refused("has size 2 ms");
    solve(
        r#"{"test_a": 1, "test_b": 2, "test_c": {"time": 3}}"#,
        "--bins 2",
    )
    .refused("--sheet");
    solve(r#"[{"size": 1}, {"size": null}]"#, "--bins 2").refused("entry 2");
    let stray = r#"{"a": 1, "b": 2, "made": "today"}"#;
    assert_eq!(items(stray, "--bins 2 --skip-sizeless"), "1×1 a; 1×2 b");
}

#[test]
fn iso_durations_are_sizes() {
    let table = "duration\nPT1H30M\nP1DT1H\nPT0.5S\nPT1H90M\nP0Y0M2D\n2 days 00:00:01";
    assert_eq!(
        items(table, "--bins 2"),
        "1×5400; 1×90000; 1×0.5; 1×9000; 1×172800; 1×172801"
    );
    for size in ["P1M", "PT1S1H", "PT1H1H", "P1H"] {
        solve(
            format!("duration\nPT1S\n{size}"),
            "--bins 2 --skip-sizeless",
        )
        .refused("is not a number");
    }
    assert_eq!(
        items("P1D,200\nP2D,300", "--bins 2"),
        "1×200 P1D; 1×300 P2D"
    );
}

#[test]
fn m_is_a_millicore_under_a_heading_for_processors() {
    for (table, capacity, bins) in [
        ("cpu\n250m\n1\n0.75", "1", 2),
        ("cpu\n1\n250m\n750m", "1000m", 2),
        ("CPU request\n500m\n500m\n600m", "1", 2),
        ("cpu\n500m\n500m\n600m", "1000", 2),
        ("cpu\n0.5\n0.5\n0.6", "1000m", 2),
        ("cpu\n500\n500\n600", "1000m", 2),
        ("cpu\n50m\n20m", "64", 1),
        ("CPU(cores),MEMORY\n600m,1Mi\n600m,1Mi", "1000m", 2),
        ("Core length\n2m\n1.5m\n1", "3", 2),
        ("cpu time\n30m\n30m\n40m", "1h", 2),
    ] {
        let run = solve(table, &format!("--json --capacity {capacity}"));
        assert_eq!(run.json()["bins"], bins, "{table}");
    }
    let unheaded = r#"{"web": "250m", "db": "1"}"#;
    solve(unheaded, "--capacity 2").refused("name it with --unit");
    assert_eq!(
        items(unheaded, "--capacity 2 --unit cores"),
        "1×0.25 web; 1×1 db"
    );
}

#[test]
fn bytes_are_printed_in_the_units_that_they_were_given_in() {
    let run = solve("name,bytes\na,512Mi\nb,256Mi", "--capacity 1Gi");
    assert!(run.out.contains("768 MiB of 1 GiB"), "{run:?}");
    solve("memory\n512Mi\n1000000", "--bins 2").refused("has no unit");
}
