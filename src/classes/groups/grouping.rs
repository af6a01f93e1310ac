//! The cheapest ways to divide the classes into groups.

use super::cover::Cover;
use super::group::{Accept, ClassGroup};
use super::partition::{self, Partition};
use crate::certificate::Bound;
use crate::effort::{Budget, Exhausted, Halt, Random};
use crate::problem::Problem;

pub(super) enum Grouping {
    /// Every partition of a few classes.
    Exact(Partition),
    /// A linear program over groups, for more classes under a class limit.
    Relaxed(Box<Cover>),
}

impl Grouping {
    /// False if one group of all classes fits `bins` bins, so that groups have nothing to say.
    pub fn matters(problem: &Problem, bins: u64) -> bool {
        problem.classes.len() > 1
            && problem.rules.max_classes() != Some(1)
            && !partition::fits_connected(problem, bins)
    }

    /// `None` if groups do not matter for `bins` bins, or there are too many classes.
    pub fn new(problem: &Problem, bins: u64) -> Option<Self> {
        if !Self::matters(problem, bins) {
            None
        } else if problem.classes.len() <= partition::MOST_CLASSES {
            Some(Self::Exact(Partition::new(problem)))
        } else {
            Cover::new(problem).map(|cover| Self::Relaxed(Box::new(cover)))
        }
    }

    /// The bound if it is above `known`, where `enough` bins are known to be enough.
    pub fn bound(
        &mut self,
        known: u64,
        enough: u64,
        budget: &mut Budget,
    ) -> Result<Option<Bound>, Exhausted> {
        match self {
            Self::Exact(partition) => partition
                .cost(enough, budget)
                .map(|bins| (bins > known).then(|| partition.bound(bins))),
            Self::Relaxed(cover) => cover.bound(budget).map(Some),
        }
    }

    /// Divides all classes into groups with at most `bins` bins in all, each of which `accept` has
    /// agreed to. Call [`bound`](Self::bound) first. `None` means that this try found no way.
    pub fn divide(
        &mut self,
        bins: u64,
        random: &mut Random,
        accept: Accept<'_>,
        budget: &mut Budget,
    ) -> Result<Option<Vec<ClassGroup>>, Halt> {
        match self {
            Self::Exact(partition) => partition.divide(bins, random, accept, budget),
            Self::Relaxed(cover) => cover.divide(bins, random, accept, budget),
        }
    }
}
