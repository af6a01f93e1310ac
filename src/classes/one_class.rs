//! With one class a bin and one type of bin, the classes are separate problems.

use crate::bounds::slots_bound;
use crate::effort::{Budget, Halt};
use crate::error::Error;
use crate::problem::Packing;
use crate::search::{Incumbent, Passes, Portfolio, Task};

pub(crate) fn solve_apart(
    portfolio: &Portfolio,
    incumbent: &mut Incumbent<'_>,
    budget: &mut Budget,
) -> Result<bool, Error> {
    let (problem, rules) = (incumbent.problem, incumbent.rules.clone());
    if problem.rules.max_classes() != Some(1) {
        return Ok(false);
    }
    let task = |class: usize| Task {
        problem: problem.class_alone(&problem.classes[class]),
        rules: rules.clone(),
        known: None,
    };
    let mut classes = Passes::new(portfolio, problem.classes.len());
    loop {
        let result = classes.pass(&task, budget);
        incumbent.offer_bound(slots_bound(problem, |class| classes.bound(class)), budget);
        if let Some(packings) = classes.packings() {
            let mut packing = Packing::default();
            for (class, part) in problem.classes.iter().zip(&packings) {
                packing.append(part, |item_type| class.item_types.start + item_type);
            }
            incumbent.offer_packing(packing, budget);
        }
        match result {
            Err(Halt::Fault(error)) => return Err(error),
            Ok(false) if !incumbent.is_done() => {}
            _ => return Ok(true),
        }
    }
}
