//! Orders that only branch-and-price closes, and that its output does not depend on threads.

use std::sync::{Arc, Mutex};

use ccbp::{Instance, Method, Solver, verify};

use super::needs;

/// Numbers in a range, from a linear congruential generator.
fn numbers(mut state: u64) -> impl FnMut(u64, u64) -> u64 {
    move |start, end| {
        state = (state.wrapping_mul(6364136223846793005)).wrapping_add(1442695040888963407);
        start + (state >> 33) % (end - start)
    }
}

#[test]
fn bins_that_must_be_filled_to_the_unit_are_found_quickly() {
    let (capacity, mut next) = (30_000, numbers(0));
    let mut builder = Instance::builder(capacity);
    for _ in 0..70 {
        let (first, second) = (next(7_500, 12_000), next(6_000, 10_000));
        for size in [first, second, capacity - first - second] {
            builder = builder.items(size, 0, 1);
        }
    }
    needs("scheme", &builder.build().unwrap(), 0.0, 30_000_000);
}

/// Sixty items in nine classes with long setups. Its proof needs a large tree.
fn long_setups() -> Instance {
    let mut next = numbers(35);
    let mut builder = Instance::builder(10_000).shelves(10_000, 0);
    for class in 0..9 {
        builder = builder.class_divisor(class, next(1_000, 2_000));
    }
    for _ in 0..60 {
        builder = builder.items(next(1_500, 3_000), next(0, 9) as u32, 1);
    }
    builder.build().unwrap()
}

/// All that a caller can see of a run on `long_setups`.
fn transcript(solver: Solver) -> String {
    let (instance, reports) = (long_setups(), Arc::new(Mutex::new(Vec::new())));
    let log = Arc::clone(&reports);
    let solver = solver.on_progress(move |progress| log.lock().unwrap().push(progress));
    let solution = solver.ccsbp(&instance).unwrap();
    let proved = verify::lower_bound(&instance, solution.certificate());
    assert_eq!(proved, Ok(solution.lower_bound()));
    format!("{:?} {solution:?}", reports.lock().unwrap())
}

/// `.ci/run` also compares what this writes with and without the feature `parallel`.
#[test]
fn the_output_is_the_same_on_any_number_of_threads() {
    // The scheme alone goes through the tree, and all tactics through the two queues.
    let scheme = Solver::new().method(Method::Scheme);
    let transcripts = [scheme, Solver::new().work_limit(20_000_000)].map(|solver| {
        let alone = transcript(solver.clone().threads(1));
        assert!(alone == transcript(solver.threads(3)));
        alone
    });
    let build = ["serial", "parallel"][usize::from(cfg!(feature = "parallel"))];
    let path = format!("{}/transcript-{build}", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(path, transcripts.join("\n")).unwrap();
}
