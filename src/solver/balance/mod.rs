//! A fixed number of bins, the fullest as light as possible: the classic use of a dual scheme.
//!
//! A run at capacity W either packs the items into the bins with loads up to (1 + eps) · W, or
//! proves that W is too small. A search over W closes the range from both ends. It takes a number
//! of runs logarithmic in the range, and most of them end at a greedy packing or a cheap bound.

mod answer;
mod capacities;
mod places;
mod search;
mod spread;

use super::phases::internal;
use super::settings::Solver;
use super::solution::{PublicPacking, Status};
use crate::certificate::{Certificate, Proof};
use crate::effort::Budget;
use crate::error::Error;
use crate::model::{BinPacking, Instance, ShelfPacking};
use crate::polish::{Preference, use_all_bins};
use crate::problem::{Folded, Packing, reduce};
pub use answer::Balance;
use search::{Resizable, Search};

impl Solver {
    /// Spreads an instance without shelves over at most `bins` bins, so that the fullest is within
    /// 1 + eps of the lightest possible. The instance's own capacity and trim are ignored.
    ///
    /// The limits apply to the whole call. The progress callback is not called.
    ///
    /// ```
    /// use ccbp::{Instance, Solver};
    ///
    /// let jobs = Instance::builder(Instance::MAX_SIZE).items(3, 0, 2).items(2, 0, 3).build()?;
    /// let balance = Solver::new().balance_ccbp(&jobs, 2)?;
    /// assert_eq!(balance.max_load(), 6);
    /// balance.verify(&jobs, 2)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::HasShelves`]; [`Error::NoBins`], [`Error::TooFewBins`], [`Error::TooFewPlaces`] or
    /// [`Error::TooFewBinsForLimits`] if no capacity would do; [`Error::StoppedWithoutPacking`] if a
    /// class limit and an item limit together leave that in doubt when the run is stopped;
    /// [`Error::BalancingWithBinTypes`];
    /// [`Error::TooLarge`] if the fullest bin would hold more than [`Instance::MAX_SIZE`]; or a
    /// fault in a caller's enumerator or filler.
    pub fn balance_ccbp(
        &self,
        instance: &Instance,
        bins: u64,
    ) -> Result<Balance<BinPacking>, Error> {
        self.balance(instance, bins)
    }

    /// As [`balance_ccbp`](Self::balance_ccbp), for an instance with shelves. A shelf may hold
    /// 1 + eps times its size.
    ///
    /// # Errors
    ///
    /// [`Error::HasNoShelves`]; [`Error::TooLarge`] if the packing would list more than
    /// about 2<sup>24</sup> shelves; and the other errors of `balance_ccbp`.
    pub fn balance_ccsbp(
        &self,
        instance: &Instance,
        bins: u64,
    ) -> Result<Balance<ShelfPacking>, Error> {
        self.balance(instance, bins)
    }

    fn balance<P: PublicPacking>(
        &self,
        instance: &Instance,
        bins: u64,
    ) -> Result<Balance<P>, Error> {
        P::accept(instance)?;
        self.check_effort()?;
        if !matches!(instance.bin_types(), [only] if only.get_count().is_none_or(|n| n >= bins)) {
            return Err(Error::BalancingWithBinTypes);
        }
        let mut budget = self.budget();
        // A single run's progress is in bins at its own capacity, which would only mislead.
        let mut solver = self.clone();
        solver.on_progress = None;
        let widest = instance.with_capacity(Instance::MAX_SIZE);
        let folded = Folded::new(&widest)?;
        let (problem, origin) = reduce(&folded.instance);
        places::check_limits(&folded.instance, &problem, bins).map_err(|it| folded.explain(it))?;
        let resizable = Resizable::new(&folded.instance, problem, self.tolerance, self.gap);
        let mut search = begin(&solver, &folded.instance, resizable, bins, &mut budget)?;
        search.close(&mut budget)?;

        let lower_bound = search.lower_bound;
        check_load(search.fullest.max(lower_bound.into()))?;
        let of_wholes = instance.has_whole_classes().then_some(&origin);
        let is_preference_proved = search.apply_preference(of_wholes, &mut budget)?;
        let max_load = search.fullest as u64;
        let problem = &search.resizable.problem;
        let shelf_size = folded.instance.shelf_size().unwrap_or(u64::MAX);
        let is_strict = (search.packing.iter()).all(|bin| problem.load_of(bin).shelf <= shelf_size);
        let status = if max_load == lower_bound && is_strict {
            Status::Optimal
        } else if max_load <= self.tolerance.stretch(lower_bound) {
            Status::WithinTolerance
        } else if max_load <= self.gap.stretch(lower_bound) {
            Status::WithinGap
        } else {
            Status::LimitReached
        };
        let needless = Certificate {
            proof: Proof::Volume {
                shelves: Vec::new(),
            },
        };
        let mut patterns = origin.restore(problem, search.packing);
        let used = patterns.bins();
        if self.preference == Some(Preference::Even) {
            // Items of size 0 have ridden along with others so far.
            use_all_bins(&mut patterns, bins);
        }
        let balance = Balance {
            is_preference_proved: is_preference_proved && patterns.bins() == used,
            packing: P::wrap(folded.unfold(patterns)),
            max_load,
            lower_bound,
            status,
            certificate: (search.proof).map_or(needless, |proof| origin.certificate(proof)),
        };
        answer::check_packing(&balance, instance, bins, self.tolerance).map_err(internal)?;
        Ok(balance)
    }
}

/// A first packing, and a bound from the largest item, the kerfs, the volume and the class slots.
fn begin<'a>(
    solver: &'a Solver,
    instance: &Instance,
    resizable: Resizable,
    bins: u64,
    budget: &mut Budget,
) -> Result<Search<'a>, Error> {
    let mut search = Search {
        solver,
        resizable,
        bins,
        packing: Packing::default(),
        fullest: 0,
        lower_bound: 0,
        proof: None,
    };
    let items = || instance.items().iter().filter(|item| item.count() > 0);
    let alone = items().map(|item| item.size() + instance.divisor(item.class()));
    let Some(largest) = alone.max() else {
        return Ok(search);
    };
    // Some bin has its share of the copies, with a kerf between each two.
    let copies: u64 = items().map(|item| item.count()).sum();
    let kerf = instance.kerf();
    let gaps = u128::from(copies.div_ceil(bins) - 1) * u128::from(kerf);
    let level = spread::least_level(&search.resizable.problem, bins).saturating_sub(kerf.into());
    check_load(gaps.max(level))?;
    search.lower_bound = largest.max(gaps as u64);
    search.try_bound(level as u64);

    search.resizable.resize(search.lower_bound.max(1));
    let problem = &search.resizable.problem;
    let packing = spread::spread(problem, bins, budget)?;
    search.packing = places::within_places(solver, instance, problem, packing, bins, budget)?;
    search.fullest = search.resizable.fullest(&search.packing);
    Ok(search)
}

fn check_load(load: u128) -> Result<(), Error> {
    if load <= Instance::MAX_SIZE.into() {
        return Ok(());
    }
    Err(Error::TooLarge {
        what: "the load of the fullest bin",
        value: load,
        limit: Instance::MAX_SIZE.into(),
    })
}
