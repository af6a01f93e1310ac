//! A stop at a gap: nothing overflows, and the cost is proved to be that close to the optimum.

mod common;

use ccbp::{Error, Instance, Ratio, Solver, Status, verify};
use common::layout::Layout;
use common::{brute_force, generate, stretch};
use fastrand::Rng;

#[test]
fn the_cost_is_within_the_gap_of_the_brute_force() {
    let (mut rng, mut within_gap) = (Rng::with_seed(1), 0);
    for case in generate::cases(31, 200, 300).chain(generate::cases_with_types(32, 300, 200)) {
        let (instance, optimum) = (case.instance(), brute_force::optimum(&case));
        let gap = Ratio::new(1, *rng.choice(&[1, 2, 5, 20]).unwrap());
        let solver = Solver::new().gap(gap).unwrap();
        macro_rules! outcome {
            ($result:expr) => {
                $result.map(|own| {
                    (
                        Layout::from(own.packing()),
                        own.status(),
                        own.certificate().clone(),
                    )
                })
            };
        }
        let result = match case.shelves {
            None => outcome!(solver.ccbp(&instance)),
            Some(_) => outcome!(solver.ccsbp(&instance)),
        };
        if optimum == u64::MAX {
            assert!(
                matches!(result, Err(Error::NotEnoughSupply { .. })),
                "{case:?}"
            );
            continue;
        }
        let (layout, status, certificate) = result.unwrap();
        assert!(layout.loads(&case).unwrap().fit(&case, Ratio::from(0)));
        let (cost, bound) = (
            layout.cost(&case),
            verify::lower_bound(&instance, &certificate).unwrap(),
        );
        assert!(
            bound <= optimum && u128::from(cost) <= stretch(bound, gap),
            "{gap}, {case:?}"
        );
        let expected = if cost == bound {
            Status::Optimal
        } else {
            Status::WithinGap
        };
        assert_eq!(status, expected, "{gap}, {case:?}");
        within_gap += u32::from(cost > bound);
    }
    assert!(within_gap > 20, "{within_gap}");
}

/// Sizes that fill 300 bins exactly, three to a bin, which no search finds again.
fn triples() -> Instance {
    let mut rng = Rng::with_seed(1);
    let mut builder = Instance::builder(1_000_000_000);
    for _ in 0..300 {
        let [a, b] = [(); 2].map(|()| rng.u64(250_000_000..370_000_000));
        builder = builder.item(a, 0).item(b, 0).item(1_000_000_000 - a - b, 0);
    }
    builder.build().unwrap()
}

#[test]
fn a_gap_ends_a_search_that_stays_open_without_it() {
    let (instance, solver) = (triples(), Solver::new().work_limit(20_000_000));
    assert_eq!(
        solver.ccbp(&instance).unwrap().status(),
        Status::LimitReached
    );
    let solver = solver.gap(0.01).unwrap();
    let solution = solver.ccbp(&instance).unwrap();
    assert_eq!(
        (solution.status(), solution.lower_bound()),
        (Status::WithinGap, 300)
    );
    assert!(solution.cost() <= 303);
    verify::bin_packing(&instance, solution.packing(), 0).unwrap();

    let balance = solver.balance_ccbp(&instance, 300).unwrap();
    assert_eq!(balance.status(), Status::WithinGap);
    assert!(100 * balance.max_load() <= 101 * balance.lower_bound());
    balance.verify(&instance, 300).unwrap();
}

#[test]
fn a_gap_is_a_number_from_0_to_1() {
    for gap in [-0.1, 1.5, f64::NAN] {
        assert!(matches!(
            Solver::new().gap(gap),
            Err(Error::InvalidTolerance { .. })
        ));
    }
}
