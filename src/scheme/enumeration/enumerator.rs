//! The trait through which configurations reach the linear program, and its default.

use super::request::Request;

/// A source of configurations, for [`Solver::enumerator`](crate::Solver::enumerator).
///
/// An enumerator cannot make an answer wrong. Offering a bin that breaks a rule ends the run with
/// [`Error::FaultyEnumerator`](crate::Error::FaultyEnumerator). Leaving bins out only costs time,
/// because the solver searches for them itself before it claims a bound.
///
/// It need not know of bin types or of an item limit. A configuration that names no type gets the
/// best one that it fits. One that has too many items, or names no type and suits none although the
/// largest has room for it, is dropped.
pub trait ConfigEnumerator: Send + Sync {
    /// Offers configurations to `request`, until there are no more or it says to stop. Called once
    /// for each set of prices.
    fn enumerate(&self, request: &mut Request<'_>);
}

/// The default enumerator. It produces only the configurations that the prices favour, by a
/// knapsack over classes and shelves.
#[derive(Clone, Copy, Debug, Default)]
pub struct KnapsackEnumerator;

impl ConfigEnumerator for KnapsackEnumerator {
    fn enumerate(&self, request: &mut Request<'_>) {
        request.offer_favourites();
    }
}
