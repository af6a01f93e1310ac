//! `ccbp verify`: checks the packing of a result, and every claim that the result makes about it.
//!
//! The rules come from the instance and the flags alone. No field of the result can loosen one.

mod findings;
mod wording;

use ccbp::cli_support::{Format, ResultFile, Scalar};
use ccbp::{Certificate, Instance, Scale, Size, Status, Tolerance, verify};
use serde::de::IgnoredAny;

use crate::args;
use crate::exit::Exit;
use crate::input::{self, Bytes, json};
use crate::message::{Failure, Result, counted};
use crate::order::Order;
use crate::output::gap_percent;
use crate::plan::{Loads, Packing};
use crate::shortage::{Shortage, TOO_FEW_BINS};
use crate::source::Source;
use findings::Findings;

/// What a result says beside its packing. A packing from another program may say none of it.
type Claims<'a> = ResultFile<'a, IgnoredAny>;

/// A result that says that there are not enough bins.
#[derive(serde::Deserialize)]
struct NoPlan {
    #[serde(rename = "status")]
    _status: Shortage,
}

struct Check<'a> {
    args: &'a args::Verify,
    order: &'a Order<'a>,
    result: &'a Source,
    claims: &'a Claims<'a>,
    packing: &'a Packing,
    findings: Findings,
}

pub fn run(args: &args::Verify) -> Result<Exit> {
    if args.instance == args.result {
        let message = "the instance and the result cannot be the same file";
        return Err(Failure::new(message));
    }
    let source = input::open(&args.instance, &args.reading)?;
    let order = input::read(&source, &args.reading, &args.rules, args.bins)?;
    let result = Bytes::load(&args.result)?.decode(None)?;
    if json::parse::<NoPlan>(&result).is_ok() {
        return check_shortage(args, &order, &result);
    }
    let packing = match order.shelf_size {
        Some(_) => Packing::Shelves(json::parse(&result)?),
        None => Packing::Bins(json::parse(&result)?),
    };
    let claims: Claims = json::parse(&result)?;
    let mut check = Check {
        args,
        order: &order,
        result: &result,
        claims: &claims,
        packing: &packing,
        findings: Findings::default(),
    };
    let bins = packing.bins();
    let stated = claims.bins.unwrap_or(bins);
    let fault = format!("`bins` is {stated}, but the patterns make {bins}");
    check.findings.require(stated == bins, fault);
    let verdict = match (args.bins, claims.max_bins) {
        (Some(max_bins), _) => check.lightest(max_bins)?,
        (None, Some(max_bins)) => check.lightest_unasked(max_bins)?,
        (None, None) if claims.load_bound.is_some() || claims.max_load.is_some() => {
            let message = "it is for a fixed number of bins; give that number with --bins";
            return Err(result.error(message));
        }
        (None, None) => check.cheapest()?,
    };
    check.hint_at_eps();
    check.findings.report(&verdict)
}

/// Checks the claim that the supply of bins is too short.
fn check_shortage(args: &args::Verify, order: &Order, result: &Source) -> Result<Exit> {
    #[derive(serde::Deserialize)]
    struct Proved {
        #[serde(rename = "format")]
        _format: Option<Format>,
        certificate: Option<Certificate>,
    }
    let ((instance, scale), mut findings) = (order.instance()?, Findings::default());
    let certificate = json::parse::<Proved>(result)?.certificate;
    let check = |proof| verify::lower_bound_within(&instance, &proof, args.work_limit);
    let Some(proved) = findings.accept(certificate.map(check)) else {
        return findings.report("The result says that there are not enough bins.");
    };
    let amount = order.notation.exact_cost(scale.to_cost(proved));
    let fact = format!("the certificate proves only a lower bound of {amount}");
    let fault = format!("it says that there are not enough bins, but {fact}");
    findings.require(proved == u64::MAX, fault);
    findings.report(&format!("The certificate proves that {TOO_FEW_BINS}."))
}

impl Check<'_> {
    /// Checks a result for the fewest bins or the least cost, and says what holds if there is no fault.
    fn cheapest(&mut self) -> Result<String> {
        let ((instance, scale), claims) = (self.order.instance()?, self.claims);
        let strict = self.check_packing(&instance, scale).unwrap_or(true);
        let cost = self.packing.cost(&instance);
        let money = |cost| self.order.notation.exact_cost(cost);
        let mut outlay = counted(self.packing.bins(), "bin", "bins");
        if instance.has_bin_types() {
            outlay += &format!(" at a cost of {}", money(scale.to_cost(cost)));
        }
        if let Some(stated) = self.claimed("cost", &claims.cost)? {
            let fault = format!(
                "`cost` is {}, but the patterns make {outlay}",
                money(stated)
            );
            self.findings.require(stated == scale.to_cost(cost), fault);
        }
        let overflow = match strict {
            true => "no overflow",
            false => "overflow within the tolerance",
        };
        let valid = format!("The packing is valid: {outlay}, {overflow}.");
        let Some(stated) = self.claimed("lower bound", &claims.lower_bound)? else {
            return Ok(self.without_bound("lower_bound", &valid));
        };
        let (bound, stated) = (scaled_up(stated, scale.cost_factor()), money(stated));
        let facts = format!("{outlay} with {overflow} and a lower bound of {stated}");
        let suits = self.suits_status(strict, cost, bound, bound)?;
        (self.findings).require(suits, format!("the status does not suit {facts}"));
        let check = |proof| verify::lower_bound_within(&instance, proof, self.args.work_limit);
        let Some(proved) = self.findings.accept(claims.certificate.as_ref().map(check)) else {
            return Ok(valid);
        };
        let amount = money(scale.to_cost(proved));
        let claim = format!("the lower bound is given as {stated}");
        let fault = format!("{claim}, but the certificate proves only {amount}");
        self.findings.require(proved >= bound, fault);
        let fact = match proved {
            u64::MAX => "that the supply is not enough without overflow".to_owned(),
            _ if instance.has_bin_types() => format!("a lower bound of {amount} on the cost"),
            _ => format!("a lower bound of {}", counted(proved, "bin", "bins")),
        };
        let end = self.conclusion(strict, cost, proved);
        Ok(format!("{valid}\nThe certificate proves {fact}{end}."))
    }

    /// The result says that it is for a fixed number of bins, but the caller has not. So whatever
    /// capacity the instance has still holds.
    fn lightest_unasked(&mut self, max_bins: u64) -> Result<String> {
        if self.order.largest_capacity().is_some() {
            let (instance, scale) = self.order.instance()?;
            let is_valid = self.check_packing(&instance, scale).is_some();
            let fault = "the result is for a fixed number of bins, but the instance has bin types";
            self.findings.require(!instance.has_bin_types(), fault);
            if !is_valid || instance.has_bin_types() {
                self.findings.hint(format!(
                    "It says that it is for {}, which have no capacity; if you asked for that, give --bins {max_bins}.",
                    counted(max_bins, "fixed bin", "fixed bins")
                ));
                return Ok(String::new());
            }
        }
        self.lightest(max_bins)
    }

    /// Checks a result for a fixed number of bins.
    fn lightest(&mut self, max_bins: u64) -> Result<String> {
        let largest = Instance::MAX_SIZE / self.order.without_capacity()?.1.factor();
        let (instance, scale) = self.order.with_capacity(largest.into())?;
        let (bins, claims, limit) = (self.packing.bins(), self.claims, self.args.work_limit);
        let fault = format!("{bins} bins are used, more than the {max_bins} allowed");
        self.findings.require(bins <= max_bins, fault);
        let stated = claims.max_bins.unwrap_or(max_bins);
        let fault = format!("the result is for {stated} bins, not {max_bins}");
        self.findings.require(stated == max_bins, fault);
        let fault = "the result is for the fewest bins or the least cost, not for a fixed number";
        (self.findings).require(claims.lower_bound.is_none() && claims.cost.is_none(), fault);
        let Some(strict) = self.check_packing(&instance, scale) else {
            return Ok(String::new());
        };
        let load = Loads::new(&instance, self.packing).fullest_bin();
        let fullest = scale.to_size(load);
        let stated = (self.claimed("largest load", &claims.max_load)?).unwrap_or(fullest);
        let fault = format!("`max_load` is {stated}, but the fullest bin holds {fullest}");
        self.findings.require(stated == fullest, fault);
        let used = counted(bins, "bin", "bins");
        let valid = format!("The packing is valid: {used}, the fullest holding {fullest}.");
        let Some(stated) = self.claimed("load bound", &claims.load_bound)? else {
            return Ok(self.without_bound("load_bound", &valid));
        };
        let bound = scaled_up(stated, scale.factor());
        let facts = format!("a load of {fullest} and a bound of {stated} at this tolerance");
        let suits = self.suits_status(strict, load, bound, self.args.eps.stretch(bound))?;
        (self.findings).require(suits, format!("the status does not suit {facts}"));
        let check = |proof| verify::load_bound_within(&instance, max_bins, bound, proof, limit);
        let Some(()) = self.findings.accept(claims.certificate.as_ref().map(check)) else {
            return Ok(valid);
        };
        let fact = format!("that one of {max_bins} bins must hold {stated}");
        let end = match self.args.bins {
            None => ".\nThat number of bins is the result's own; require one with --bins".into(),
            Some(_) => self.conclusion(strict, load, bound),
        };
        Ok(format!("{valid}\nThe certificate proves {fact}{end}."))
    }

    /// The verdict on a result that lacks the `field` of its bound, and so may have no status.
    fn without_bound(&mut self, field: &str, valid: &str) -> String {
        let fault = format!("there is a status but no `{field}`");
        self.findings.require(self.claims.status.is_none(), fault);
        format!("{valid} No bound is claimed.")
    }

    /// Whether the status is true of a packing of this `value`. Up to `most` is within tolerance.
    fn suits_status(&mut self, strict: bool, value: u64, bound: u64, most: u64) -> Result<bool> {
        Ok(match self.claims.status {
            Some(Status::Optimal) => strict && value == bound,
            Some(Status::WithinTolerance) => value <= most,
            Some(Status::WithinGap) => self.is_within_gap(value, bound)?,
            Some(_) => value > bound,
            None => true,
        })
    }

    /// Whether `value` is above `bound`, by no more than the caller's gap or else the result's own.
    fn is_within_gap(&mut self, value: u64, bound: u64) -> Result<bool> {
        let stated = self.claimed("gap", &self.claims.gap)?;
        let stated = stated.and_then(|gap| Tolerance::new(gap.ratio()).ok());
        let Some(gap) = self.args.gap.or(stated) else {
            (self.findings).hint("It states no gap from 0 to 1; give one with --gap.".into());
            return Ok(false);
        };
        Ok(bound < value && value <= gap.stretch(bound))
    }

    /// What follows for a packing of this `value` from a proved `bound`, as the end of a sentence.
    fn conclusion(&self, is_strict: bool, value: u64, bound: u64) -> String {
        match gap_percent(value, bound) {
            _ if is_strict && value <= bound => ", so the packing is optimal".into(),
            Some(percent) if self.claims.status == Some(Status::WithinGap) => {
                format!(", so the packing is within {percent} of the optimum")
            }
            _ => String::new(),
        }
    }

    fn claimed(&self, what: &str, field: &Option<Scalar>) -> Result<Option<Size>> {
        let size = field.as_ref().map(|value| value.size(what)).transpose();
        size.map_err(|fault| json::located(self.result, fault))
    }

    /// Whether nothing overflows, or `None` if the packing is invalid.
    fn check_packing(&mut self, instance: &Instance, scale: Scale) -> Option<bool> {
        let check = |eps| match self.packing {
            Packing::Bins(packing) => verify::bin_packing(instance, packing, eps),
            Packing::Shelves(packing) => verify::shelf_packing(instance, packing, eps),
        };
        let Err(rejection) = check(self.args.eps) else {
            return Some(check(Tolerance::ZERO).is_ok());
        };
        let describe = |violation| wording::describe(violation, self.order, scale);
        self.findings.reject(rejection, describe);
        None
    }

    /// A result cannot grant itself overflow, but it can say what it was made with.
    fn hint_at_eps(&mut self) {
        if let Ok(Some(eps)) = self.claimed("eps", &self.claims.eps)
            && !Tolerance::new(eps.ratio()).is_ok_and(|eps| eps <= self.args.eps)
        {
            let hint = format!("It was made with --eps {eps}; give that to accept its overflow.");
            self.findings.hint(hint);
        }
    }
}

/// Every load and cost is whole in the instance's unit, so a bound may be rounded up to one.
fn scaled_up(bound: Size, factor: u64) -> u64 {
    let (above, below) = bound.ratio().into_raw();
    let scaled = (u128::from(above) * u128::from(factor)).div_ceil(below.into());
    u64::try_from(scaled).unwrap_or(u64::MAX)
}
