//! The search for worst cases.

use ccbp::testing::{Instances, WorstCaseSearch, rust_code};
use ccbp::{Instance, Ratio, heuristics};

use crate::packers::{Fault, next_fit_shelves};

#[test]
fn the_search_finds_eleven_ninths_for_first_fit_decreasing() {
    let plain = Instances::ccbp().no_class_limit().capacity(60..=200);
    let search = WorstCaseSearch::new(plain.planted(9..=9));
    let heuristic = |instance: &Instance| heuristics::first_fit_decreasing(instance).unwrap();
    let worst = search.run(heuristic).unwrap();
    assert!(worst.ratio() >= Ratio::new(11, 9), "{worst}");
    assert!(worst.rejection().is_none() && worst.packing().num_bins() >= 11);
    assert_eq!(worst.packing(), &heuristic(worst.instance()));
    ccbp::verify::bin_packing(worst.instance(), worst.better(), 0).unwrap();
    assert!(worst.to_string().contains(&rust_code(worst.instance())));
}

#[test]
fn the_search_is_seeded_and_stops_at_an_invalid_packing() {
    let search = WorstCaseSearch::new(Instances::ccsbp().planted(2..=4)).steps(500);
    let run = |seed, fault| {
        let search = search.clone().seed(seed);
        search.run(|i| next_fit_shelves(i, fault)).unwrap()
    };
    let worst = run(1, Fault::None);
    assert!(worst.ratio() >= Ratio::new(3, 2) && worst.rejection().is_none());
    assert_eq!(worst, run(1, Fault::None));
    assert_ne!(worst, run(2, Fault::None));
    assert!(run(1, Fault::IgnoredShelfSize).rejection().is_some());
}
