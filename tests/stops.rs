//! Every way of stopping a run gives a valid packing and a proved bound. Nothing here is timed.

mod common;

use std::sync::{Arc, Mutex};
use std::time::Duration;

use ccbp::{CancelToken, Method, Progress, Ratio, Solver, Status};
use common::{Case, solve};
use fastrand::Rng;

const EXACT: Ratio<u64> = Ratio::new_raw(0, 1);
const METHODS: [Method; 2] = [Method::Auto, Method::Scheme];
const OPTIMUM: u64 = 20;

/// Bins that three items fill exactly, which no greedy rule puts together again.
fn triplets() -> [Case; 3] {
    let mut rng = Rng::with_seed(3);
    let mut items = Vec::new();
    for bin in 0..OPTIMUM as u32 {
        let first = rng.u64(380..490);
        let second = rng.u64(250..(1000 - first) / 2);
        let (class, other) = (bin % 3, (bin + 1) % 3);
        items.extend([
            (first, class, 1),
            (second, other, 1),
            (1000 - first - second, other, 1),
        ]);
    }
    let shelved = Case::new(1006, &items).shelved(1000, 3);
    let plain = Case::new(1000, &items);
    [plain.clone(), plain.limited(2), shelved]
}

/// Runs on every case with both methods, and expects each run to be cut short.
fn stops(limit: impl Fn(Solver) -> Solver) {
    for case in triplets() {
        for method in METHODS {
            let outcome = solve(&case, &limit(Solver::new().method(method)), EXACT);
            assert_eq!(outcome.status, Status::LimitReached, "{method:?}, {case:?}");
            assert!(outcome.lower_bound <= OPTIMUM);
        }
    }
}

#[test]
fn a_cancelled_token_stops_the_run() {
    let token = CancelToken::new();
    token.cancel();
    stops(|solver| solver.cancel_token(token.clone()));
}

#[test]
fn cancelling_from_another_thread_stops_the_run() {
    stops(|solver| {
        let token = CancelToken::new();
        solver.cancel_token(token.clone()).on_progress(move |_| {
            std::thread::scope(|scope| drop(scope.spawn(|| token.cancel())));
        })
    });
}

#[test]
fn a_time_limit_of_zero_stops_the_run() {
    stops(|solver| solver.time_limit(Duration::ZERO));
}

#[test]
fn a_work_limit_of_zero_stops_the_run() {
    stops(|solver| solver.work_limit(0));
}

#[test]
fn a_work_limit_stops_at_the_same_point_every_time() {
    for case in triplets() {
        for method in METHODS {
            for (work, eps) in [(1_000, 0), (30_000, 1), (300_000, 0), (2_000_000, 1)] {
                let (solver, eps) = (Solver::new().method(method), Ratio::new(eps, 1000));
                let first = solve(&case, &solver.clone().work_limit(work), eps);
                assert!(first.lower_bound <= OPTIMUM);
                assert_eq!(solve(&case, &solver.work_limit(work), eps), first);
            }
        }
    }
}

#[test]
fn limits_that_are_never_reached_change_nothing() {
    let [case, ..] = triplets();
    let solver = Solver::new().time_limit(Duration::MAX).work_limit(u64::MAX);
    let outcome = solve(&case, &solver.cancel_token(CancelToken::new()), EXACT);
    assert_eq!(
        (outcome.status, outcome.lower_bound),
        (Status::Optimal, OPTIMUM)
    );
    assert_eq!(outcome, solve(&case, &Solver::new(), EXACT));
}

#[test]
fn progress_only_improves_and_ends_at_the_result() {
    for case in triplets() {
        for method in METHODS {
            let seen = Arc::new(Mutex::new(Vec::<Progress>::new()));
            let log = Arc::clone(&seen);
            let solver = Solver::new().method(method);
            let solver = solver.on_progress(move |progress| log.lock().unwrap().push(progress));
            let outcome = solve(&case, &solver, EXACT);
            let seen = seen.lock().unwrap();
            assert!(seen.len() >= 2, "{seen:?}");
            for pair in seen.windows(2) {
                assert!(pair[0].lower_bound() <= pair[1].lower_bound(), "{seen:?}");
                assert!(pair[0].bins() >= pair[1].bins(), "{seen:?}");
                assert!(pair[0].work() <= pair[1].work(), "{seen:?}");
            }
            let last = seen[seen.len() - 1];
            assert_eq!((last.lower_bound(), last.bins()), (OPTIMUM, OPTIMUM));
            assert_eq!(outcome.layout.bins(), OPTIMUM);
        }
    }
}
