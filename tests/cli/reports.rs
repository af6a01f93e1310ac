//! Inputs that other packers are known to get wrong, each with others of its kind.

use crate::{ccbp, command, finish, solve};

#[test]
fn each_report_is_solved_and_its_proof_holds() {
    for (name, optimum) in [
        ("greedy_wastes_a_bin", 4),
        ("optimum_above_volume", 11),
        ("kerf_full_length_piece", 1),
        ("kerf_exact_fit", 2),
        ("kerf_large_order", 14595),
        ("two_products_a_box", 6),
        ("only_zero_sizes", 1),
        ("decimals_sum_exactly", 3),
        ("no_items", 0),
    ] {
        let file = format!("tests/data/reports/{name}.json");
        let run = ccbp(&format!("solve {file} --json --time-limit none"));
        let result = run.json();
        assert!(
            result["status"] == "optimal" && result["bins"] == optimum,
            "{name}: {result}"
        );
        let check = finish(&mut command(&format!("verify {file} -")), &run.out);
        assert!(
            check.code == 0 && check.out.contains("the packing is optimal"),
            "{name}: {check:?}"
        );
    }
}

#[test]
fn so_are_others_of_their_kinds() {
    for (rows, flags, optimum) in [
        // First fit decreasing takes 11 bins, and 3.
        ("51,6,\n27,6,\n26,6,\n23,12,", "--capacity 100", 9_u64),
        ("3,2,\n2,4,", "--capacity 7", 2),
        // The volume allows 4 bins, and 3.
        ("51,7,", "--capacity 100", 7),
        ("34,7,", "--capacity 100", 4),
        // Kerf is lost only between items.
        ("2.4,3,", "--capacity 2.4 --kerf 0.003", 3),
        ("10,1,", "--capacity 10 --kerf 50", 1),
        ("330,3,", "--capacity 1000 --kerf 5", 1),
        ("330,3,", "--capacity 1000 --kerf 5.001", 2),
        ("0,5,", "--capacity 4 --kerf 1", 1),
        ("0,6,", "--capacity 4 --kerf 1", 2),
        // Large orders.
        (
            "1997,3000000000000,",
            "--capacity 6000 --kerf 4",
            1_000_000_000_000,
        ),
        // Class limits decide.
        ("1,21,a\n1,21,b\n1,1,c", "--capacity 20 --max-classes 1", 5),
        (
            "1,1,a\n1,1,b\n1,1,c\n1,1,d\n1,1,e",
            "--capacity 20 --max-classes 2",
            3,
        ),
        // Items of size 0 take class slots and shelves.
        ("0,1,a\n0,1,b\n0,1,c", "--capacity 4 --max-classes 1", 3),
        (
            "0,1,a\n0,1,b\n0,1,c",
            "--capacity 4 --shelf-size 2 --divisor 2",
            2,
        ),
        // Floats would sum these to too much, or to too little.
        ("1.1,1,\n2.2,1,", "--capacity 3.3", 1),
        ("1/3,6,", "--capacity 1", 2),
        ("0.50000000000000001,2,", "--capacity 1", 2),
        ("9007199254740993,2,", "--capacity 18014398509481985", 2),
        // Nothing to pack.
        ("", "--capacity 10", 0),
        ("99,0,", "--capacity 10 --shelf-size 5", 0),
    ] {
        let result = solve(
            format!("size,count,class\n{rows}"),
            &format!("--json {flags}"),
        )
        .json();
        assert!(
            result["status"] == "optimal" && result["bins"] == optimum,
            "{rows} {flags}: {result}"
        );
    }
}
