//! Solving each class by itself: into bins when a bin holds one class, and into shelves for a
//! better count of divisors.

use super::passes::{Part, Passes};
use super::tactic::{Reduction, Tactic};
use crate::bounds::{slots_bound, volume_bound};
use crate::certificate::Bound;
use crate::effort::{Budget, Halt};
use crate::error::Error;
use crate::problem::{Class, Packing, Problem, Rule, Rules};
use crate::solver::Solver;
use crate::solver::incumbent::Incumbent;

/// For each class, the problem that `derive` makes of it.
pub(super) struct Classwise<'a> {
    problem: &'a Problem,
    derive: fn(&Problem, &Class) -> Problem,
    /// What the packings of each class must obey.
    rules: Vec<Rules>,
    passes: Passes<'a>,
}

impl<'a> Classwise<'a> {
    pub fn new(
        solver: &'a Solver,
        problem: &'a Problem,
        derive: fn(&Problem, &Class) -> Problem,
        rules: Vec<Rules>,
    ) -> Self {
        Self {
            problem,
            derive,
            rules,
            passes: Passes::new(solver, problem.classes.len()),
        }
    }

    /// Finishes a pass. Returns whether every class is closed.
    pub fn pass(&mut self, budget: &mut Budget) -> Result<bool, Halt> {
        let part = |class: usize| Part {
            problem: (self.derive)(self.problem, &self.problem.classes[class]),
            rules: self.rules[class].clone(),
            known: None,
        };
        self.passes.pass(part, budget)
    }

    pub fn bound(&self, class: usize) -> Option<Bound> {
        self.passes.bound(class)
    }

    /// Each class's packing, once all have one.
    pub fn packings(&self) -> Option<Vec<Packing>> {
        (0..self.rules.len())
            .map(|class| self.passes.packing(class).cloned())
            .collect()
    }
}

pub(super) const REDUCTION: Reduction = Reduction {
    name: "one class a bin",
    supports: &[Rule::Shelves, Rule::ClassLimit, Rule::ItemLimit],
    apply: one_class_a_bin,
};

/// With one class a bin, the classes are separate problems.
fn one_class_a_bin(
    solver: &Solver,
    incumbent: &mut Incumbent<'_>,
    budget: &mut Budget,
) -> Result<bool, Error> {
    let problem = incumbent.problem;
    if problem.rules.max_classes() != Some(1) {
        return Ok(false);
    }
    let mut classes = Classwise::new(
        solver,
        problem,
        Problem::class_alone,
        vec![incumbent.rules.clone(); problem.classes.len()],
    );
    loop {
        let result = classes.pass(budget);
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

/// The bound by volume, with the shelves that each class is proved to need.
pub(super) struct Shelves<'a>(Classwise<'a>);

impl<'a> Tactic<'a> for Shelves<'a> {
    fn declaration() -> (&'static str, &'static [Rule]) {
        ("shelf counts", &[Rule::Shelves, Rule::ClassLimit])
    }

    fn start(solver: &'a Solver, incumbent: &Incumbent<'a>) -> Option<Self> {
        let (problem, strict) = (incumbent.problem, &incumbent.problem.rules);
        let counts =
            |class: &Class| class.divisor > 0 && class.volume > problem.shelf_room(class).into();
        let applies = (strict.shelf_size()).is_some_and(|size| size < strict.capacity() / 2)
            && problem.classes.iter().any(counts);
        // Only the bounds are wanted, so a little overflow may end the search for a packing.
        let overflow = (incumbent.rules.shelf_capacity() - strict.shelf_capacity()) / 4;
        let rules = (problem.classes.iter())
            .map(|class| Rules::plain(problem.shelf_room(class) + overflow));
        applies.then(|| {
            Self(Classwise::new(
                solver,
                problem,
                Problem::class_on_shelves,
                rules.collect(),
            ))
        })
    }

    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        loop {
            let result = self.0.pass(budget);
            let bound = volume_bound(incumbent.problem, |class| self.0.bound(class));
            incumbent.offer_bound(bound, budget);
            if incumbent.is_done() || result? {
                return Ok(());
            }
        }
    }

    fn turn(&self, usual: u64) -> u64 {
        usual / 4
    }
}
