//! The judge. A claim bins ≤ a · OPT + b holds exactly when OPT reaches some threshold, so one run
//! with no tolerance decides it: a checked bound at the threshold confirms it, and a checked packing
//! below the threshold refutes it. A packing that overflows would prove nothing, and is never used.

use std::fmt;
use std::time::Duration;

use num_rational::Ratio;
use proptest::test_runner::{TestCaseError, TestCaseResult};

use super::report::{outlay, report};
use super::{Packing, Planted, invalid};
use crate::certificate::Certificate;
use crate::error::Error;
use crate::model::{BinPacking, Instance, ShelfPacking, Tolerance};
use crate::search::Cutoff;
use crate::solver::Solver;
use crate::verify::{self, Rejection};

/// The solver's work on one verdict: about a fifth of a second when optimised.
pub(super) const DEFAULT_WORK: u64 = 200_000_000;

/// The claim that a packing is valid, with no overflow, and has at most a · OPT + b bins. With
/// bin types, OPT is the least cost, and the packing may cost a · OPT + b.
///
/// ```
/// use ccbp::testing::{Claim, Verdict};
/// use ccbp::{BinPacking, Instance};
///
/// let instance = Instance::builder(10).item(5, 0).item(5, 0).build()?;
/// let apart = BinPacking::from_bins(vec![vec![0], vec![1]]);
///
/// assert!(matches!(Claim::optimal().judge(&instance, &apart)?, Verdict::Fails { .. }));
/// assert!(matches!(Claim::optimal().plus(1, 1).judge(&instance, &apart)?, Verdict::Holds { .. }));
/// # Ok::<(), ccbp::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Claim {
    /// The numerator and denominator of a; none if only validity is claimed.
    factor: Option<(u32, u32)>,
    addend: (u32, u32),
    solver: Solver,
}

/// What became of a [`Claim`]. It prints as a report; a failure's includes the instance as code.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub enum Verdict<P> {
    /// The packing is valid, and the claim is proved.
    #[non_exhaustive]
    Holds {
        /// A bound on OPT that is high enough to prove it. OPT may be higher.
        lower_bound: u64,
    },
    /// The packing is valid, but the claim is false.
    #[non_exhaustive]
    Fails {
        /// A packing with no overflow, and so few bins, or so low a cost, that it refutes the claim.
        better: P,
        /// A bound on OPT. If `better` meets it, that packing is optimal.
        lower_bound: u64,
        /// The instance as Rust code, and both packings.
        report: String,
    },
    /// The packing breaks a rule.
    #[non_exhaustive]
    Invalid {
        /// Each fault, as data.
        rejection: Rejection,
        /// The faults, the instance as Rust code, and the packing.
        report: String,
    },
    /// The packing is valid, but the limit was reached with the claim open.
    #[non_exhaustive]
    Undecided {
        /// OPT is at least this.
        lower_bound: u64,
        /// OPT is at most this.
        upper_bound: u64,
    },
}

impl Claim {
    /// The packing is valid, however many bins it has.
    pub fn valid() -> Self {
        Self {
            factor: None,
            addend: (0, 1),
            solver: Solver::new().work_limit(DEFAULT_WORK),
        }
    }

    /// bins ≤ OPT.
    pub fn optimal() -> Self {
        Self::ratio(1, 1)
    }

    /// bins ≤ `numerator` / `denominator` · OPT.
    pub fn ratio(numerator: u32, denominator: u32) -> Self {
        Self {
            factor: Some((numerator, denominator)),
            ..Self::valid()
        }
    }

    /// Sets b, the bins allowed on top of a · OPT, to `numerator` / `denominator`.
    pub fn plus(mut self, numerator: u32, denominator: u32) -> Self {
        self.addend = (numerator, denominator);
        self
    }

    /// Leaves a claim undecided after this much work, as [`Solver::work_limit`] counts it: 2 · 10⁸
    /// by default. The verdict is then the same on every machine and in every build.
    pub fn work_limit(mut self, units: u64) -> Self {
        self.solver = self.solver.work_limit(units);
        self
    }

    /// Also leaves a claim undecided after this long. There is no time limit by default.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.solver = self.solver.time_limit(limit);
        self
    }

    /// Judges `packing`, solving `instance` only as far as the claim needs.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidTestSetting`] if a denominator is 0; [`Error::HasShelves`] or
    /// [`Error::HasNoShelves`] if the packing is of the wrong kind.
    pub fn judge<P: Packing>(&self, instance: &Instance, packing: &P) -> Result<Verdict<P>, Error> {
        self.decide(instance, packing, |threshold| match threshold {
            0 => Ok((None, 0)),
            _ => self.bracket(instance, threshold),
        })
    }

    /// Judges a packing of a planted instance. Nothing is solved, and nothing is left undecided.
    ///
    /// # Errors
    ///
    /// As for [`judge`](Self::judge).
    pub fn judge_planted<P: Packing>(
        &self,
        planted: &Planted,
        packing: &P,
    ) -> Result<Verdict<P>, Error> {
        self.decide(planted.instance(), packing, |_| {
            Ok((Some(P::wrap(planted.packing.clone())), planted.optimum()))
        })
    }

    /// [`judge`](Self::judge) for use with `?` in a property test.
    ///
    /// # Errors
    ///
    /// A false claim or an invalid packing fails the case with its report. An undecided claim
    /// rejects the case, so proptest draws another and never counts it as a pass.
    pub fn check<P: Packing>(&self, instance: &Instance, packing: &P) -> TestCaseResult {
        self.judge(instance, packing)?.into_result()
    }

    /// [`judge_planted`](Self::judge_planted) for use with `?` in a property test.
    ///
    /// # Errors
    ///
    /// A false claim or an invalid packing fails the case with its report.
    pub fn check_planted<P: Packing>(&self, planted: &Planted, packing: &P) -> TestCaseResult {
        self.judge_planted(planted, packing)?.into_result()
    }

    /// For a heuristic that reports that the supply of bins is not enough: checks that it is not.
    /// Only the claim's limits matter here.
    ///
    /// # Errors
    ///
    /// A packing fails the case, with a report. A search that reaches its limit rejects the case.
    pub fn check_no_packing(&self, instance: &Instance) -> TestCaseResult {
        let (packing, bound) = match instance.shelf_size() {
            None => (self.bracket::<BinPacking>(instance, u64::MAX))
                .map(|(found, bound)| (found.map(|packing| packing.0), bound))?,
            Some(_) => (self.bracket::<ShelfPacking>(instance, u64::MAX))
                .map(|(found, bound)| (found.map(|packing| packing.0), bound))?,
        };
        match packing {
            Some(found) => {
                let text = report("there is a packing", instance, &[("found", &found)]);
                Err(TestCaseError::fail(text))
            }
            None if bound == u64::MAX => Ok(()),
            None => Err(TestCaseError::reject("the claim is undecided")),
        }
    }

    /// Looks for a packing with no overflow that costs less than `threshold`, which is above 0, or
    /// else for a bound that reaches it. Returns the best packing found and a checked bound.
    fn bracket<P: Packing>(
        &self,
        instance: &Instance,
        threshold: u64,
    ) -> Result<(Option<P>, u64), Error> {
        let budget = &mut self.solver.budget();
        let cutoff = Cutoff::deciding(threshold - 1);
        let mut solution = match self.solver.solve::<P>(instance, cutoff, budget) {
            Err(
                Error::NotEnoughSupply { certificate }
                | Error::StoppedWithoutPacking { certificate, .. },
            ) => {
                return Ok((None, proved(instance, &certificate)?));
            }
            other => other?,
        };
        let cost = solution.cost();
        if solution.lower_bound() < cost && cost < threshold {
            // The claim is refuted. The report is clearer with the optimum in it.
            match self.solver.solve::<P>(instance, Cutoff::NEVER, budget) {
                Ok(best) if best.cost() <= cost => solution = best,
                Ok(_) | Err(Error::StoppedWithoutPacking { .. }) => {}
                Err(error) => return Err(error),
            }
        }
        let bound = proved(instance, solution.certificate())?;
        Ok((Some(solution.into_packing()), bound))
    }

    /// `bracket` gets the threshold, and returns a bound on OPT and perhaps a packing with no overflow.
    fn decide<P: Packing>(
        &self,
        instance: &Instance,
        packing: &P,
        bracket: impl FnOnce(u64) -> Result<(Option<P>, u64), Error>,
    ) -> Result<Verdict<P>, Error> {
        P::accept(instance)?;
        let cost = |packing: &P| packing.stored().cost(instance.bin_types());
        let threshold = self.threshold(cost(packing))?;
        let yours = ("yours", packing.stored());
        if let Err(rejection) = packing.check(instance, Tolerance::ZERO) {
            let report = report(&rejection.to_string(), instance, &[yours]);
            return Ok(Verdict::Invalid { rejection, report });
        }
        let (found, lower_bound) = bracket(threshold)?;
        if lower_bound >= threshold {
            return Ok(Verdict::Holds { lower_bound });
        }
        let better =
            (found.filter(|found| cost(found) <= cost(packing))).unwrap_or_else(|| packing.clone());
        let upper_bound = cost(&better);
        if upper_bound >= threshold {
            return Ok(Verdict::Undecided {
                lower_bound,
                upper_bound,
            });
        }
        let is_optimal = upper_bound == lower_bound;
        let relation = if is_optimal { "=" } else { "<=" };
        let claim = match instance.has_bin_types() {
            true => self.to_string().replace("bins", "cost"),
            false => self.to_string(),
        };
        let headline = format!(
            "the claim {claim} is false: the packing has {}, and OPT {relation} {upper_bound}",
            outlay(instance, packing.stored())
        );
        let report = report(&headline, instance, &[yours, ("better", better.stored())]);
        Ok(Verdict::Fails {
            better,
            lower_bound,
            report,
        })
    }

    /// The least OPT for which the claim holds, or `u64::MAX` if none does.
    fn threshold(&self, cost: u64) -> Result<u64, Error> {
        let Some((p, q)) = self.factor else {
            return Ok(0);
        };
        let [p, q, r, s] = [p, q, self.addend.0, self.addend.1].map(u128::from);
        if q * s == 0 {
            return Err(invalid("a denominator of the claim is 0"));
        }
        Ok(match (u128::from(cost) * q * s).saturating_sub(r * q) {
            0 => 0,
            _ if p == 0 => u64::MAX,
            excess => u64::try_from(excess.div_ceil(p * s)).unwrap_or(u64::MAX),
        })
    }
}

/// What a certificate of the solver proves, or 0 if its check is given up.
fn proved(instance: &Instance, certificate: &Certificate) -> Result<u64, Error> {
    match verify::lower_bound(instance, certificate) {
        Ok(bound) => Ok(bound),
        Err(Rejection::WorkLimit { .. } | Rejection::MemoryLimit) => Ok(0),
        Err(fault) => Err(Error::Internal {
            reason: fault.to_string(),
        }),
    }
}

impl<P> Verdict<P> {
    fn into_result(self) -> TestCaseResult {
        match self {
            Self::Holds { .. } => Ok(()),
            Self::Undecided { .. } => Err(TestCaseError::reject("the claim is undecided")),
            Self::Fails { report, .. } | Self::Invalid { report, .. } => {
                Err(TestCaseError::fail(report))
            }
        }
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.factor {
            None => return write!(f, "the packing is valid"),
            Some((1, 1)) => write!(f, "bins <= OPT")?,
            Some((p, q)) => write!(f, "bins <= {} * OPT", Ratio::new_raw(p, q))?,
        }
        match self.addend {
            (0, _) => Ok(()),
            (r, s) => write!(f, " + {}", Ratio::new_raw(r, s)),
        }
    }
}

impl<P> fmt::Display for Verdict<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Holds { lower_bound } => write!(f, "the claim holds: OPT >= {lower_bound}"),
            Self::Fails { report, .. } | Self::Invalid { report, .. } => f.write_str(report),
            Self::Undecided {
                lower_bound,
                upper_bound,
            } => write!(
                f,
                "the claim is undecided: {lower_bound} <= OPT <= {upper_bound}"
            ),
        }
    }
}
