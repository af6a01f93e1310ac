//! The bounds that a certificate proves: on the bins or their cost, and on the fullest of a fixed
//! number of bins.

use super::proof::Checker;
use super::rejection::{Locate, Rejection};
use super::view::{self, View};
use super::whole;
use super::work::Work;
use crate::certificate::Certificate;
use crate::model::Instance;

/// The work that [`lower_bound`] allows itself: very roughly ten seconds of an optimised build.
pub const DEFAULT_WORK_LIMIT: u64 = 10_000_000_000;

/// The number of bins that `certificate` proves necessary for `instance`, with no overflow. With
/// bin types it is a cost, and `u64::MAX` shows that no packing keeps within the supplies.
///
/// The certificate need not be trusted: every step is derived again, so whatever this returns is
/// at most the optimum. Most certificates cost about a sort of the items.
///
/// ```
/// use ccbp::{Instance, Solver, verify};
///
/// let instance = Instance::builder(100).items(40, 0, 5).build()?;
/// let solution = Solver::new().ccbp(&instance)?;
/// assert_eq!(verify::lower_bound(&instance, solution.certificate())?, solution.lower_bound());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Rejection::InvalidCertificate`] if a step fails. [`Rejection::WorkLimit`] after
/// [`DEFAULT_WORK_LIMIT`], or [`Rejection::MemoryLimit`], if the check is given up.
pub fn lower_bound(instance: &Instance, certificate: &Certificate) -> Result<u64, Rejection> {
    lower_bound_within(instance, certificate, DEFAULT_WORK_LIMIT)
}

/// [`lower_bound`] with a limit of your own on the work that follows sorting the items.
///
/// A unit is very roughly a nanosecond of an optimised build. The check stops at the same point on
/// every machine, but what a unit buys may change between releases.
///
/// # Errors
///
/// As for [`lower_bound`].
pub fn lower_bound_within(
    instance: &Instance,
    certificate: &Certificate,
    work_limit: u64,
) -> Result<u64, Rejection> {
    let item_types = view::item_types_of(instance);
    let view = View::new(instance, &item_types);
    let work = Work::new(work_limit);
    let mut checked = Checker { work, depth: 0 }.check(&view, &certificate.proof);
    if matches!(&checked, Err(Rejection::InvalidCertificate { place, .. }) if place.is_empty()) {
        checked = checked.within("its outermost rule");
    }
    let bound = checked?;
    // If there is a packing at all, there is one with no empty bin, which costs no more than this.
    let is_possible = bound <= Instance::MAX_COST.into();
    Ok(if is_possible { bound as u64 } else { u64::MAX })
}

/// Checks that every packing of `instance` into `bins` bins has a bin with at least `load` in it,
/// as a [`Balance`](crate::Balance) claims. The instance's own capacity, bin types and trim are
/// ignored; its rules on classes and items hold.
///
/// The claim holds if one item or whole class and its divisor come to `load`, or the kerfs in the
/// most crowded bin do. Otherwise `certificate` must prove that capacity `load` − 1 needs more than
/// `bins` bins.
///
/// # Errors
///
/// [`Rejection::InvalidCertificate`] if the claim is not proved, or a limit as for [`lower_bound`].
pub fn load_bound(
    instance: &Instance,
    bins: u64,
    load: u64,
    certificate: &Certificate,
) -> Result<(), Rejection> {
    load_bound_within(instance, bins, load, certificate, DEFAULT_WORK_LIMIT)
}

/// [`load_bound`] with a limit of your own on the work, as in [`lower_bound_within`].
///
/// # Errors
///
/// As for [`load_bound`].
pub fn load_bound_within(
    instance: &Instance,
    bins: u64,
    load: u64,
    certificate: &Certificate,
    work_limit: u64,
) -> Result<(), Rejection> {
    let items = || instance.items().iter().filter(|item| item.count() > 0);
    let alone = items().map(|item| item.size() + instance.divisor(item.class()));
    let alone = alone.chain(whole::loads(instance));
    let copies: u64 = items().map(|item| item.count()).sum();
    let gaps = copies.div_ceil(bins.max(1)).saturating_sub(1);
    if load <= alone.max().unwrap_or(0) || load <= gaps.saturating_mul(instance.kerf()) {
        return Ok(());
    }
    let capacity = load - 1;
    let reason = if (1..=Instance::MAX_SIZE).contains(&capacity) {
        let needed =
            lower_bound_within(&instance.with_capacity(capacity), certificate, work_limit)?;
        if needed > bins {
            return Ok(());
        }
        format!("it proves that capacity {capacity} needs {needed} bins, not more than {bins}")
    } else {
        format!("no certificate speaks of capacity {capacity}")
    };
    let place = "the load bound".to_owned();
    Err(Rejection::InvalidCertificate { place, reason })
}
