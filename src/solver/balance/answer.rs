//! What balancing returns, and its check.

use crate::certificate::Certificate;
use crate::model::{BinPacking, Instance, IntoTolerance, ShelfPacking, Tolerance};
use crate::solver::solution::{PublicPacking, Status};
use crate::verify::{self, Rejection};

/// A packing into a fixed number of bins, and a proved bound on how light its fullest bin can be.
///
/// A bin's load is the sum of its items, its divisors and the kerf between its items.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Balance<P> {
    pub(crate) packing: P,
    pub(crate) max_load: u64,
    pub(crate) lower_bound: u64,
    pub(crate) status: Status,
    pub(crate) is_preference_proved: bool,
    pub(crate) certificate: Certificate,
}

impl<P> Balance<P> {
    /// The packing. It leaves out empty bins, so it may have fewer than were allowed.
    pub fn packing(&self) -> &P {
        &self.packing
    }

    /// The packing, dropping the rest.
    pub fn into_packing(self) -> P {
        self.packing
    }

    /// The load of the fullest bin.
    pub fn max_load(&self) -> u64 {
        self.max_load
    }

    /// Every packing into these bins, with no shelf overflowing, has a bin at least this full.
    pub fn lower_bound(&self) -> u64 {
        self.lower_bound
    }

    /// How the run ended.
    ///
    /// - [`Status::Optimal`]: the fullest load equals the bound, and no shelf overflows.
    /// - [`Status::WithinTolerance`]: it is at most 1 + eps times the bound.
    /// - [`Status::WithinGap`]: it is more than that, but at most 1 + gap times the bound.
    /// - [`Status::LimitReached`]: it is more than either. The packing is still valid.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Whether a [`Preference`](crate::Preference) was given, nothing overflows, and it is proved
    /// that no such packing with as many bins, none fuller, does better under it. That proof has no
    /// certificate, so it is not saved with the rest.
    pub fn is_preference_proved(&self) -> bool {
        self.is_preference_proved
    }

    /// The proof of the lower bound, for [`verify::load_bound`](crate::verify::load_bound).
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }
}

impl Balance<BinPacking> {
    /// Checks this answer with [`verify`], which shares no code with the solver. The packing must
    /// keep the rules of `instance` in at most `bins` bins, none above
    /// [`max_load`](Self::max_load), and the certificate must prove the lower bound for `bins` bins.
    ///
    /// # Errors
    ///
    /// Those of [`verify::bin_packing`] and [`verify::load_bound`]. A packing with too many bins
    /// gives [`Rejection::TooManyBins`].
    pub fn verify(&self, instance: &Instance, bins: u64) -> Result<(), Rejection> {
        check_packing(self, instance, bins, Tolerance::ZERO)?;
        verify::load_bound(instance, bins, self.lower_bound, &self.certificate)
    }
}

impl Balance<ShelfPacking> {
    /// Checks this answer as for a [`BinPacking`]. A shelf may hold 1 + `eps` times its size, unless the status is
    /// [`Status::Optimal`].
    ///
    /// # Errors
    ///
    /// Those of [`verify::shelf_packing`] and [`verify::load_bound`], and the same for too many bins.
    pub fn verify(
        &self,
        instance: &Instance,
        bins: u64,
        eps: impl IntoTolerance,
    ) -> Result<(), Rejection> {
        let tolerance = eps.into_tolerance().map_err(Rejection::InvalidTolerance)?;
        check_packing(self, instance, bins, tolerance)?;
        verify::load_bound(instance, bins, self.lower_bound, &self.certificate)
    }
}

/// The tolerance applies to shelves alone, so it goes into their size and the check allows none.
pub(super) fn check_packing<P: PublicPacking>(
    balance: &Balance<P>,
    instance: &Instance,
    bins: u64,
    tolerance: Tolerance,
) -> Result<(), Rejection> {
    let mut limits = instance.with_capacity(balance.max_load.min(Instance::MAX_SIZE));
    if balance.status != Status::Optimal {
        limits.stretch_shelves(tolerance);
    }
    balance.packing.check(&limits, Tolerance::ZERO)?;
    let used = balance.packing.stored().bins();
    if used > bins {
        return Err(Rejection::TooManyBins {
            used,
            allowed: bins,
        });
    }
    Ok(())
}
