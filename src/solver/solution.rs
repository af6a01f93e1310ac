//! What a run returns, and what it reports on the way.

use crate::certificate::Certificate;
use crate::error::Error;
use crate::model::{BinPacking, Instance, Patterns, ShelfPacking, Tolerance};
use crate::search::Figures;
use crate::verify;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Status {
    /// Nothing overflows, and the cost equals the lower bound.
    Optimal,
    /// Something overflows, within the tolerance, and the cost is at most the lower bound.
    WithinTolerance,
    /// The run was stopped. The packing is valid within the tolerance, but costs more than the
    /// lower bound.
    LimitReached,
    /// The cost is above the lower bound, by no more than [`Solver::gap`](crate::Solver::gap) allows.
    /// Any overflow is within the tolerance.
    WithinGap,
}

/// A verified packing, a lower bound on the optimum, and the proof of that bound.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution<P> {
    pub(crate) packing: P,
    pub(crate) cost: u64,
    /// Whether the instance has bin types, which decides the form in which this is saved.
    pub(crate) has_bin_types: bool,
    pub(crate) lower_bound: u64,
    pub(crate) status: Status,
    pub(crate) is_preference_proved: bool,
    pub(crate) certificate: Certificate,
}

impl<P> Solution<P> {
    /// The packing.
    pub fn packing(&self) -> &P {
        &self.packing
    }

    /// The packing, dropping the rest.
    pub fn into_packing(self) -> P {
        self.packing
    }

    /// What the bins of the packing cost. With one capacity a bin costs 1, so this is their number.
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// No packing without overflow costs less than this: with one capacity, none has fewer bins.
    pub fn lower_bound(&self) -> u64 {
        self.lower_bound
    }

    /// The same solution with its packing in another form.
    pub(crate) fn map<Q>(self, convert: impl FnOnce(P) -> Q) -> Solution<Q> {
        Solution {
            packing: convert(self.packing),
            cost: self.cost,
            has_bin_types: self.has_bin_types,
            lower_bound: self.lower_bound,
            status: self.status,
            is_preference_proved: self.is_preference_proved,
            certificate: self.certificate,
        }
    }

    /// How the run ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Whether a [`Preference`](crate::Preference) was given, nothing overflows, and it is proved
    /// that no such packing of the same cost does better under it. That proof has no
    /// certificate, so it is not saved with the rest.
    pub fn is_preference_proved(&self) -> bool {
        self.is_preference_proved
    }

    /// The proof of the lower bound, for [`verify::lower_bound`](crate::verify::lower_bound).
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }
}

/// The state of a run, as passed to [`Solver::on_progress`](crate::Solver::on_progress).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    pub(crate) figures: Figures,
    pub(crate) work: u64,
}

impl Progress {
    /// The best bound proved so far.
    pub fn lower_bound(&self) -> u64 {
        self.figures.lower_bound
    }

    /// What the best packing so far costs.
    pub fn cost(&self) -> u64 {
        self.figures.cost
    }

    /// The bins of the best packing so far.
    pub fn bins(&self) -> u64 {
        self.figures.bins
    }

    /// The work done so far, in the units of [`Solver::work_limit`](crate::Solver::work_limit).
    pub fn work(&self) -> u64 {
        self.work
    }
}

/// What the solver needs of the two kinds of packing.
pub(crate) trait PublicPacking: Sized {
    fn accept(instance: &Instance) -> Result<(), Error>;
    fn wrap(patterns: Patterns) -> Self;
    fn stored(&self) -> &Patterns;
    fn check(&self, instance: &Instance, tolerance: Tolerance) -> Result<(), verify::Rejection>;
}

impl PublicPacking for BinPacking {
    fn accept(instance: &Instance) -> Result<(), Error> {
        (instance.shelf_size()).map_or(Ok(()), |_| Err(Error::HasShelves))
    }

    fn wrap(patterns: Patterns) -> Self {
        Self(patterns)
    }

    fn stored(&self) -> &Patterns {
        &self.0
    }

    fn check(&self, instance: &Instance, tolerance: Tolerance) -> Result<(), verify::Rejection> {
        verify::bin_packing(instance, self, tolerance)
    }
}

impl PublicPacking for ShelfPacking {
    fn accept(instance: &Instance) -> Result<(), Error> {
        instance.shelf_size().map(|_| ()).ok_or(Error::HasNoShelves)
    }

    fn wrap(patterns: Patterns) -> Self {
        Self(patterns)
    }

    fn stored(&self) -> &Patterns {
        &self.0
    }

    fn check(&self, instance: &Instance, tolerance: Tolerance) -> Result<(), verify::Rejection> {
        verify::shelf_packing(instance, self, tolerance)
    }
}
