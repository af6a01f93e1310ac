//! Which constructions are tried, and in what order.

use super::filling::{Style, fill};
use super::stages::in_two_stages;
use super::{best_fit, first_fit, unhurried};
use crate::bounds::{cheap_bound, fewest_shelves};
use crate::budget::{Budget, Exhausted};
use crate::problem::{Plan, Problem, Room};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Recipe {
    FirstFit,
    BestFit,
    Fill(Style),
    TwoStages,
}

const EFFORT: u32 = 48;

/// The best of a few greedy plans within `room`, stopping at the first with at most `target` bins.
/// The first plan is finished whatever `budget` says.
pub(crate) fn construct(problem: &Problem, room: Room, target: u64, budget: &mut Budget) -> Plan {
    let recipes = recipes(problem);
    let mut best = unhurried(|budget| recipes[0].follow(problem, room, target, budget));
    for recipe in &recipes[1..] {
        if best.bins() <= target {
            break;
        }
        match recipe.follow(problem, room, target, budget) {
            Ok(plan) if plan.bins() < best.bins() => best = plan,
            Ok(_) => {}
            Err(Exhausted) => break,
        }
    }
    best
}

pub(crate) fn recipes(problem: &Problem) -> Vec<Recipe> {
    let style = |large_below, even_shelves, seed| {
        Recipe::Fill(Style {
            large_below,
            effort: EFFORT,
            even_shelves,
            seed,
        })
    };
    let mut all = vec![
        Recipe::FirstFit,
        style(0, false, None),
        style(3, false, None),
        style(5, false, None),
        style(u64::MAX, false, None),
        style(0, false, Some(1)),
        style(3, false, Some(1)),
    ];
    if problem.shelf_size.is_some() {
        all.extend([
            style(0, true, None),
            style(u64::MAX, true, None),
            style(0, true, Some(1)),
            Recipe::TwoStages,
        ]);
    }
    all.push(Recipe::BestFit);
    all
}

impl Recipe {
    pub(crate) fn follow(
        self,
        problem: &Problem,
        room: Room,
        target: u64,
        budget: &mut Budget,
    ) -> Result<Plan, Exhausted> {
        match self {
            Self::FirstFit => first_fit(problem, room, budget),
            Self::BestFit => best_fit(problem, room, budget),
            Self::Fill(style) => fill(
                problem,
                room,
                (target, waste(problem, room, target)),
                style,
                budget,
            ),
            Self::TwoStages => in_two_stages(
                problem,
                room,
                budget,
                |class: &Problem, room, budget: &mut Budget| {
                    Ok(construct(class, room, cheap_bound(class).bins, budget))
                },
                |shelves: &Problem, room, budget: &mut Budget| {
                    Ok(construct(shelves, room, target, budget))
                },
            ),
        }
    }
}

/// Half of what each of `target` bins has to spare. The other half is for the bins that find no
/// good fit.
fn waste(problem: &Problem, room: Room, target: u64) -> u64 {
    let load: u128 = (problem.classes.iter())
        .map(|class| {
            class.volume + u128::from(class.divisor) * u128::from(fewest_shelves(problem, class))
        })
        .sum();
    let level = load.div_ceil(target.max(1).into());
    u128::from(room.bin).saturating_sub(level) as u64 / 2
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Tolerance;
    use crate::problem::reduce;
    use crate::problem::samples::{assert_valid, instances, seeded};

    proptest! {
        #![proptest_config(seeded(400))]

        #[test]
        fn every_recipe_gives_a_valid_plan(
            instance in instances(),
            eps in prop::sample::select(vec![0.0, 0.05, 1.0]),
            target in prop::option::of(prop::sample::select(vec![0, 3, u64::MAX])),
        ) {
            let (problem, origin) = reduce(&instance);
            let tolerance = Tolerance::new(eps).unwrap();
            let room = origin.room(tolerance);
            let bound = cheap_bound(&problem).bins;
            for recipe in recipes(&problem) {
                let plan = unhurried(|budget| recipe.follow(&problem, room, target.unwrap_or(bound), budget));
                prop_assert!(eps > 0.0 || plan.bins() >= bound);
                assert_valid(&instance, origin.restore(&problem, plan), tolerance);
            }
        }
    }
}
