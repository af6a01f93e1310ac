//! What a construction is asked to do.

use crate::problem::{Problem, Rules};

#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub problem: &'a Problem,
    /// What the packing must obey: the problem's rules, perhaps stretched.
    pub rules: &'a Rules,
    /// The cost to aim for.
    pub target: u64,
}

impl<'a> Job<'a> {
    pub fn new(problem: &'a Problem, rules: &'a Rules, target: u64) -> Self {
        Self {
            problem,
            rules,
            target,
        }
    }
}
