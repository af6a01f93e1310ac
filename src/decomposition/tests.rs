//! The program against the checker, and the checker against packings that exist.

use proptest::prelude::*;

use super::{Dive, Generator};
use crate::bounds::shelf_counts;
use crate::certificate::{Bound, Proof, Stages};
use crate::construct::construct;
use crate::effort::{Budget, Random};
use crate::model::{Instance, Tolerance};
use crate::problem::samples::{assert_valid, instances, seeded};
use crate::problem::{INFEASIBLE, Packing, Problem, Rule, Rules, binding_rules, reduce};
use crate::verify;

/// A coarse program after a few rounds, unless the problem is none for it.
fn generator(problem: &Problem, stretched: &Rules) -> Option<Generator> {
    if problem.rules.has(Rule::ReservedTypes) || !Generator::can_take(problem) {
        return None;
    }
    let budget = &mut Budget::unlimited();
    let (shelves, _) = shelf_counts(problem, |_| None);
    let start = construct(problem, stretched, INFEASIBLE, budget);
    let mut generator = Generator::new(problem, stretched, 12, &shelves, &start);
    (0..5).for_each(|_| generator.round(budget).unwrap());
    Some(generator)
}

fn bound(problem: &Problem) -> Option<Bound> {
    let mut generator = generator(problem, &problem.rules)?;
    generator
        .bound(problem, 0, &[], &mut Budget::unlimited())
        .unwrap()
}

/// Makes one number of `stages` more favourable, or changes its grid.
fn tamper(stages: &mut Stages, random: &mut Random) {
    let class = random.below(stages.classes.len());
    let (class, more) = (&mut stages.classes[class], 1 << (20 + random.below(8)));
    let slots = if random.below(2) == 0 {
        &mut class.slots
    } else {
        &mut stages.slots
    };
    let (slot, size) = (random.below(slots.len()), random.below(class.sizes.len()));
    match (random.below(8), slots.get_mut(slot)) {
        (0, Some(slot)) => slot.0 += 1,
        (1, Some(slot)) => slot.1 += 1,
        (2, Some(slot)) => slot.2 /= 2,
        (3, _) => class.shelf += more,
        (4, _) => class.portion += more,
        (5, _) => stages
            .limits
            .iter_mut()
            .for_each(|limit| *limit -= *limit / 4),
        (6, _) => stages.ratio += 1,
        _ => class.sizes[size].1 += more,
    }
}

/// What some packing with no overflow costs.
fn feasible_cost(instance: &Instance) -> u64 {
    let (problem, _) = reduce(instance);
    let packing = construct(&problem, &problem.rules, 0, &mut Budget::unlimited());
    problem.rules.cost(&packing)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_checker_confirms_the_bound_and_no_forgery_passes_a_packing(instance in instances(), seed: u64) {
        let (problem, origin) = reduce(&instance);
        let Some(Bound { cost, proof: Proof::Stages(stages) }) = bound(&problem) else {
            return Ok(());
        };
        let check = |stages| verify::lower_bound(&instance, &origin.certificate(Proof::Stages(stages)));
        let (feasible, random) = (feasible_cost(&instance), &mut Random::new(seed));
        prop_assert!(cost <= feasible);
        prop_assert_eq!(check(stages.clone()), Ok(cost));
        for _ in 0..if feasible < INFEASIBLE { 6 } else { 0 } {
            let mut forged = Stages { cost: feasible + 1, ..stages.clone() };
            (0..=random.below(3)).for_each(|_| tamper(&mut forged, random));
            prop_assert!(check(forged.clone()).is_err(), "{forged:?}");
        }
    }

    #[test]
    fn a_program_may_start_with_no_slots(instance in instances()) {
        let (problem, budget) = (reduce(&instance).0, &mut Budget::unlimited());
        if !problem.rules.has(Rule::ReservedTypes) && Generator::can_take(&problem) {
            let (shelves, _) = shelf_counts(&problem, |_| None);
            let mut generator = Generator::new(&problem, &problem.rules, 12, &shelves, &Packing::default());
            generator.round(budget).unwrap();
            let bound = generator.bound(&problem, 0, &[], budget).unwrap();
            prop_assert!(bound.is_none_or(|bound| bound.cost <= feasible_cost(&instance)));
        }
    }

    #[test]
    fn a_dive_keeps_every_rule(instance in instances()) {
        let tolerance = Tolerance::new(0.1).unwrap();
        let ((problem, origin), rules) = (reduce(&instance), binding_rules(&instance, tolerance));
        let Some(generator) = generator(&problem, &rules) else {
            return Ok(());
        };
        let (mut dive, budget) = (Dive::new(generator, &problem, &rules), &mut Budget::unlimited());
        for _ in 0..3 {
            dive.round_counts_up();
            dive.generator.round(budget).unwrap();
            dive.step(budget).unwrap();
        }
        let (rest, fixed) = (dive.remainder.rest(), dive.remainder.fixed);
        prop_assert!(rules.cost(&fixed) < INFEASIBLE);
        let packing = rest.complete(fixed, &construct(&rest.problem, &rest.problem.rules, INFEASIBLE, budget));
        if rules.cost(&packing) < INFEASIBLE {
            assert_valid(&instance, origin.restore(&problem, packing), tolerance);
        }
    }
}
