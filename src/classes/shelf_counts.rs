//! The bound by volume, with the shelves that each class is proved to need when it is packed alone.

use crate::bounds::volume_bound;
use crate::effort::{Budget, Halt};
use crate::problem::{Class, Rules};
use crate::search::{Cutoff, Incumbent, Passes, Portfolio, Started, Tactic, Task};

struct ShelfCounts<'a>(Passes<'a>);

/// `None` unless a bin holds several shelves, and some class pays for more than one.
pub(crate) fn start<'a>(portfolio: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    let (problem, strict) = (incumbent.problem, &incumbent.problem.rules);
    let counts =
        |class: &Class| class.divisor > 0 && class.volume > problem.shelf_room(class).into();
    let applies =
        strict.shelf_capacity() < strict.capacity() / 2 && problem.classes.iter().any(counts);
    applies.then(|| Box::new(ShelfCounts(Passes::new(portfolio, problem.classes.len()))) as _)
}

impl Tactic<'_> for ShelfCounts<'_> {
    fn advance(&mut self, incumbent: &mut Incumbent<'_>, budget: &mut Budget) -> Result<(), Halt> {
        let problem = incumbent.problem;
        // Only the bounds are wanted, so a little overflow may end the search for a packing.
        let overflow = (incumbent.rules.shelf_capacity() - problem.rules.shelf_capacity()) / 4;
        let task = |class: usize| {
            let class = &problem.classes[class];
            let rules = Rules::plain(problem.shelf_room(class) + overflow);
            Task::new(problem.class_on_shelves(class), rules)
        };
        loop {
            let is_closed = self.0.pass(&task, Cutoff::NEVER, budget);
            incumbent.offer_bound(volume_bound(problem, |class| self.0.bound(class)), budget);
            if incumbent.is_done() || is_closed? {
                return Ok(());
            }
        }
    }

    fn turn(&self, usual: u64) -> u64 {
        usual / 4
    }
}
