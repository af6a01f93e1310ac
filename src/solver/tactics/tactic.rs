//! What a tactic and a reduction are.

use crate::effort::{Budget, Halt};
use crate::error::Error;
use crate::problem::Rule;
use crate::solver::Solver;
use crate::solver::incumbent::Incumbent;

/// A way to improve a packing or a bound. It works in turns, and goes on where it left off.
pub(super) trait Tactic<'a>: Send {
    /// Its name in the manual, and the rules under which it is sound. Under others it is not started.
    fn declaration() -> (&'static str, &'static [Rule])
    where
        Self: Sized;

    /// `None` if it has nothing to offer on this problem.
    fn start(solver: &'a Solver, incumbent: &Incumbent<'a>) -> Option<Self>
    where
        Self: Sized;

    /// Works until the run is done or `budget` is spent. Returning `Ok` before that means that it
    /// has nothing more to give.
    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt>;

    /// The length of its next turn, given the usual length.
    fn turn(&self, usual: u64) -> u64 {
        usual
    }
}

/// A way to turn a problem into easier ones, which are solved in its place.
pub(super) struct Reduction {
    pub name: &'static str,
    /// The rules under which it is sound.
    pub supports: &'static [Rule],
    /// Returns false, having done nothing, if it does not apply.
    pub apply: fn(&Solver, &mut Incumbent<'_>, &mut Budget) -> Result<bool, Error>,
}
