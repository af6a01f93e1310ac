//! The arithmetic of the overflow bound, against the worst bin found by dynamic programming.

use itertools::iproduct;

use crate::problem::{Load, Problem, Rules};
use crate::scheme::rounding::allowance::Allowance;

/// The largest overflow that rounding and filling can cause in a bin, and the largest shelf load.
fn worst_case(problem: &Problem, allowance: &Allowance, small: u64) -> Load {
    let class = &problem.classes[0];
    let (growth, excess) = (allowance.growth(small), small.saturating_sub(1));
    let (capacity, shelf_room) = (problem.rules.capacity(), problem.shelf_room(class));
    // The most that big items of each rounded load can grow.
    let mut grown = vec![0; shelf_room as usize + 1];
    for (load, size) in iproduct!(0..=shelf_room, small + 1..=shelf_room) {
        if size <= load {
            let gain = (size + 1..).take_while(|&real| growth.allows(real, size));
            let with_it = grown[(load - size) as usize] + gain.count() as u64;
            grown[load as usize] = with_it.max(grown[load as usize]);
        }
    }
    // A shelf that is overfilled has some fluid, and so less room for big items.
    let overfilled = |load: u64| grown[load as usize].max(grown[load as usize - 1] + excess);
    // By the room used: the most overflow without, and with, a partly filled shelf overfilled.
    let mut overflow = vec![[0; 2]; capacity as usize + 1];
    for (used, load) in iproduct!(0..=capacity, 1..=shelf_room) {
        if let Some(rest) = used.checked_sub(load + class.divisor) {
            let ([without, with], best) = (overflow[rest as usize], overflow[used as usize]);
            let is_full = load == problem.rules.shelf_capacity();
            let gain = if is_full {
                overfilled(load)
            } else {
                grown[load as usize]
            };
            overflow[used as usize] = [
                best[0].max(without + gain),
                best[1].max(with + gain).max(without + overfilled(load)),
            ];
        }
    }
    Load {
        bin: capacity + overflow[capacity as usize][1],
        shelf: shelf_room + overfilled(shelf_room),
    }
}

#[test]
fn no_split_of_the_slack_lets_the_worst_bin_exceed_its_room() {
    let (mut cases, mut tight) = (0, 0);
    let rules = iproduct!([24, 31], [4, 7, 12, 22, 24], [0, 1, 5]);
    for ((capacity, shelf_size, divisor), bin_slack, shelf_slack) in iproduct!(rules, 0..9, 0..5) {
        let mut problem = Problem::new(Rules::plain(capacity).with_shelves(Some(shelf_size)));
        problem.push_class(0, divisor, [(1, 1)]);
        let rules = problem
            .rules
            .resized(capacity + bin_slack, shelf_size + shelf_slack);
        let allowance = Allowance::new(&problem, &rules);
        for small in 0..=allowance.largest_small() {
            let worst = worst_case(&problem, &allowance, small);
            assert!(
                rules.holds(0, worst),
                "{problem:?} {rules:?} {small} {worst:?}"
            );
            cases += 1;
            tight +=
                u32::from(worst.bin == rules.capacity() || worst.shelf == rules.shelf_capacity());
        }
    }
    assert!(2 * tight > cases, "only {tight} of {cases} use their slack");
}
