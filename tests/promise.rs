//! The solver held to the brute force: both problems, both methods, and every built-in enumerator
//! and filler. Each test also counts how often its inputs reach the part that it is about.

mod common;

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use ccbp::enumeration::{ExhaustiveEnumerator, KnapsackEnumerator, Request};
use ccbp::lp::{FillRequest, FlowFiller, LpFiller};
use ccbp::{ConfigEnumerator, Method, Ratio, SmallItemFiller, Solver, Status};
use common::generate::{Family, blurred, case, cases, shuffle};
use common::{Case, Outcome, brute_force, gaps, keep_promise};
use fastrand::Rng;

const EXACT: Ratio<u64> = Ratio::new_raw(0, 1);
const TOLERANCES: [Ratio<u64>; 6] = [
    Ratio::new_raw(1, 1000),
    Ratio::new_raw(1, 50),
    Ratio::new_raw(1, 10),
    Ratio::new_raw(1, 4),
    Ratio::new_raw(1, 2),
    Ratio::new_raw(1, 1),
];

/// The shortcuts, then the scheme alone with each pair of enumerator and filler.
fn solvers() -> [Solver; 5] {
    let scheme = || Solver::new().method(Method::Scheme);
    [
        Solver::new(),
        scheme().enumerator(KnapsackEnumerator).filler(LpFiller),
        scheme().enumerator(KnapsackEnumerator).filler(FlowFiller),
        scheme().enumerator(ExhaustiveEnumerator).filler(LpFiller),
        scheme().enumerator(ExhaustiveEnumerator).filler(FlowFiller),
    ]
}

/// The same, but a list of every configuration is too long where a bin has a dozen shelves.
fn solvers_for(case: &Case) -> impl Iterator<Item = Solver> {
    let is_long = (case.shelves).is_some_and(|(size, _)| (5..=case.capacity / 12).contains(&size));
    solvers().into_iter().take(if is_long { 3 } else { 5 })
}

fn proof_has(outcome: &Outcome, part: &str) -> bool {
    format!("{:?}", outcome.certificate).contains(part)
}

#[test]
fn the_brute_force_knows_some_optima() {
    let items = [(4, 0, 2), (3, 1, 3), (3, 2, 1)];
    let plain = Case::new(10, &items);
    let mut sawn = plain.clone();
    sawn.kerf = 1;
    let mut setups = Case::new(12, &items).shelved(12, 0);
    setups.class_divisors.insert(0, 7);
    for (case, bins, in_two) in [
        (plain.clone(), 2, Some(10)),
        (plain.clone().limited(2), 3, Some(11)),
        (plain.clone().limited(1), 3, None),
        (plain.shelved(4, 2), 4, Some(16)),
        (sawn, 3, Some(12)),
        (setups, 3, Some(15)),
    ] {
        assert_eq!(brute_force::optimum(&case), bins, "{case:?}");
        assert_eq!(brute_force::lightest_fullest(&case, 2), in_two, "{case:?}");
    }
}

#[test]
fn with_no_tolerance_every_solver_finds_the_optimum() {
    for case in cases(1, 200, 400) {
        let optimum = brute_force::optimum(&case);
        for solver in solvers_for(&case) {
            let outcome = keep_promise(&case, &solver, EXACT, optimum);
            assert_eq!(outcome.status, Status::Optimal);
        }
    }
}

#[test]
fn with_a_tolerance_every_solver_keeps_the_promise() {
    let mut overflowed = 0;
    for (case, eps) in cases(12, 300, 300).zip(TOLERANCES.into_iter().cycle()) {
        let optimum = brute_force::optimum(&case);
        for solver in solvers_for(&case) {
            let outcome = keep_promise(&case, &solver, eps, optimum);
            overflowed += u32::from(outcome.status == Status::WithinTolerance);
        }
    }
    assert!(overflowed >= 50, "{overflowed}");
}

#[test]
fn the_same_input_gives_the_same_output() {
    for (round, case) in cases(3, 100, 300).chain(gaps::cases()).enumerate() {
        let eps = [EXACT, TOLERANCES[1], TOLERANCES[3]][round % 3];
        let optimum = brute_force::optimum(&case);
        for solver in &solvers()[..2] {
            assert_eq!(
                keep_promise(&case, solver, eps, optimum),
                keep_promise(&case, solver, eps, optimum)
            );
        }
    }
}

#[test]
fn the_last_digit_of_huge_sizes_counts() {
    let mut rng = Rng::with_seed(4);
    let mut changed = 0;
    for (round, case) in cases(4, 120, 300).enumerate() {
        let factor = [1_000_000_000_000, 1 << 53, 1 << 59][round % 3] / case.capacity;
        let huge = blurred(&mut rng, &case, factor);
        let optimum = brute_force::optimum(&huge);
        changed += u32::from(optimum != brute_force::optimum(&case));
        for solver in &solvers()[..2] {
            for eps in [EXACT, Ratio::new(1, factor), TOLERANCES[round % 6]] {
                keep_promise(&huge, solver, eps, optimum);
            }
        }
    }
    assert!(changed >= 5, "{changed}");
}

/// A filler that counts its calls. It is only called when there are small items.
struct Counted<F>(F, Arc<AtomicU32>);

impl<F: SmallItemFiller> SmallItemFiller for Counted<F> {
    fn fill(&self, request: &FillRequest) -> Vec<u128> {
        self.1.fetch_add(1, Ordering::Relaxed);
        self.0.fill(request)
    }
}

#[test]
fn small_items_are_placed_by_each_filler() {
    let mut rng = Rng::with_seed(5);
    // By problem, then by filler.
    let mut reached = [[0; 2]; 2];
    for round in 0..100 {
        let case = case(&mut rng, Family::Dust, 1500);
        let optimum = brute_force::optimum(&case);
        let calls = Arc::new(AtomicU32::new(0));
        let scheme = || Solver::new().method(Method::Scheme);
        let solvers = [
            scheme().filler(Counted(LpFiller, Arc::clone(&calls))),
            scheme().filler(Counted(FlowFiller, Arc::clone(&calls))),
        ];
        let reached = &mut reached[usize::from(case.shelves.is_some())];
        for (solver, reached) in solvers.iter().zip(reached) {
            keep_promise(&case, solver, TOLERANCES[2 + round % 3], optimum);
            *reached += u32::from(calls.swap(0, Ordering::Relaxed) > 0);
        }
    }
    assert!(
        reached.as_flattened().iter().all(|&count| count >= 10),
        "{reached:?}"
    );
}

/// The default enumerator, counting the requests that have no shelves.
struct Unshelved(Arc<AtomicU32>);

impl ConfigEnumerator for Unshelved {
    fn enumerate(&self, request: &mut Request<'_>) {
        let unshelved = request.instance().shelf_size().is_none();
        self.0.fetch_add(unshelved.into(), Ordering::Relaxed);
        KnapsackEnumerator.enumerate(request);
    }
}

/// On an instance with shelves, only Theorem 2.1 has the scheme solve a problem without them.
#[test]
fn tiny_shelves_are_poured_into_bins() {
    let mut rng = Rng::with_seed(6);
    // Without and with a class limit.
    let mut poured = [0; 2];
    for round in 0..60 {
        let case = case(&mut rng, Family::TinyShelves, 1000);
        let (optimum, eps) = (brute_force::optimum(&case), TOLERANCES[2 + round % 3]);
        for solver in solvers() {
            keep_promise(&case, &solver, eps, optimum);
        }
        let calls = Arc::new(AtomicU32::new(0));
        let solver = Solver::new()
            .method(Method::Scheme)
            .enumerator(Unshelved(Arc::clone(&calls)));
        keep_promise(&case, &solver, eps, optimum);
        poured[usize::from(case.max_classes.is_some())] +=
            u32::from(calls.load(Ordering::Relaxed) > 0);
    }
    assert!(poured.iter().all(|&count| count >= 5), "{poured:?}");
}

#[test]
fn branching_decides_where_the_lp_falls_short() {
    let mut rng = Rng::with_seed(7);
    // By problem, then without and with a tolerance.
    let mut branched = [[0; 2]; 2];
    for seed in gaps::cases() {
        let mut variants = [
            seed.clone(),
            seed.scaled((1 << 53) / seed.capacity),
            blurred(&mut rng, &seed, 100),
        ];
        shuffle(&mut rng, &mut variants[1].items);
        for case in variants {
            let optimum = brute_force::optimum(&case);
            let branched = &mut branched[usize::from(case.shelves.is_some())];
            for (eps, branched) in [EXACT, Ratio::new(1, 200)].into_iter().zip(branched) {
                let solve = |solver| keep_promise(&case, &solver, eps, optimum);
                let outcomes = solvers().map(solve);
                *branched += u32::from(outcomes.iter().any(|outcome| proof_has(outcome, "Split")));
            }
        }
    }
    assert!(
        branched.as_flattened().iter().all(|&count| count >= 4),
        "{branched:?}"
    );
}
