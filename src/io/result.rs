//! Solutions and balances. Reading checks that a result agrees with itself; only `verify`, with
//! the instance in hand, can check that it is true.

use num_rational::Ratio;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::format::Format;
use super::object::object;
use super::packing::{self, PatternFields, uses_bin_types, written};
use super::scalar::Scalar;
use crate::certificate::Certificate;
use crate::model::{BinPacking, Patterns, ShelfPacking};
use crate::solver::{Balance, Solution, Status};

/// Every field that a result may have, with numbers in the user's unit and patterns read as `P`. A
/// packing from another program may have none but `patterns`.
#[derive(Deserialize)]
#[serde(expecting = "a result")]
#[allow(dead_code, reason = "only the `ccbp` program reads some of them")]
pub struct ResultFile<'a, P> {
    /// The version of the form.
    pub format: Option<Format>,
    /// How the run ended.
    pub status: Option<Status>,
    /// The sum of the repeats.
    pub bins: Option<u64>,
    /// With bin types: what the bins cost.
    #[serde(borrow)]
    pub cost: Option<Scalar<'a>>,
    /// The least cost, or without bin types the fewest bins, of any packing.
    pub lower_bound: Option<Scalar<'a>>,
    /// For a fixed number of bins: that number.
    pub max_bins: Option<u64>,
    /// For a fixed number of bins: the load of the fullest.
    pub max_load: Option<Scalar<'a>>,
    /// For a fixed number of bins: the least that the fullest can hold.
    pub load_bound: Option<Scalar<'a>>,
    /// The tolerance of the run.
    pub eps: Option<Scalar<'a>>,
    /// The gap that the run was allowed.
    pub gap: Option<Scalar<'a>>,
    /// The factor from the user's sizes to the instance's.
    pub scale: Option<u64>,
    /// The factor from the user's costs to the instance's.
    pub cost_scale: Option<u64>,
    /// The packing.
    pub patterns: Option<P>,
    /// The proof of the bound.
    pub certificate: Option<Certificate>,
}

/// `shelves` says whether the patterns must have shelves, and `wrap` makes a packing of them.
impl ResultFile<'_, Vec<PatternFields>> {
    fn solution<P>(self, shelves: bool, wrap: fn(Patterns) -> P) -> Result<Solution<P>, String> {
        let (status, bins) = (needed(self.status, "status")?, needed(self.bins, "bins")?);
        let lower_bound = scaled(&self.lower_bound, "lower_bound", self.cost_scale)?;
        let has_bin_types = self.cost.is_some();
        let (cost, field) = match has_bin_types {
            true => (scaled(&self.cost, "cost", self.cost_scale)?, "cost"),
            false => (bins, "bins"),
        };
        let agrees = match status {
            Status::Optimal => cost == lower_bound,
            Status::WithinTolerance => cost <= lower_bound,
            Status::WithinGap => cost > lower_bound && cost - lower_bound <= lower_bound,
            Status::LimitReached => cost > lower_bound,
        };
        if !agrees {
            let message = format!("the status does not suit `{field}` and `lower_bound`");
            return Err(message);
        }
        let packing = counted(self.patterns, shelves, bins)?;
        if uses_bin_types(&packing) && !has_bin_types {
            return Err("the patterns have bin types, but there is no `cost`".into());
        }
        Ok(Solution {
            packing: wrap(packing),
            cost,
            has_bin_types,
            lower_bound,
            status,
            is_preference_proved: false,
            certificate: needed(self.certificate, "certificate")?,
        })
    }

    fn balance<P>(self, shelves: bool, wrap: fn(Patterns) -> P) -> Result<Balance<P>, String> {
        let (status, bins) = (needed(self.status, "status")?, needed(self.bins, "bins")?);
        let max_load = scaled(&self.max_load, "max_load", self.scale)?;
        let lower_bound = scaled(&self.load_bound, "load_bound", self.scale)?;
        let agrees = match status {
            Status::Optimal => max_load == lower_bound,
            Status::WithinTolerance => max_load <= lower_bound.saturating_mul(2),
            Status::WithinGap => max_load > lower_bound && max_load - lower_bound <= lower_bound,
            Status::LimitReached => max_load > lower_bound,
        };
        if !agrees {
            return Err("the status does not suit `max_load` and `load_bound`".into());
        }
        Ok(Balance {
            packing: wrap(counted(self.patterns, shelves, bins)?),
            max_load,
            lower_bound,
            status,
            is_preference_proved: false,
            certificate: needed(self.certificate, "certificate")?,
        })
    }
}

fn needed<T>(field: Option<T>, name: &str) -> Result<T, String> {
    field.ok_or_else(|| format!("missing field `{name}`"))
}

/// A number that the `ccbp` program wrote in the user's unit, in the unit of the instance.
fn scaled(field: &Option<Scalar>, name: &str, factor: Option<u64>) -> Result<u64, String> {
    let value = (needed(field.as_ref(), name)?.size(name)).map_err(|fault| fault.message)?;
    let (factor, (above, below)) = (factor.unwrap_or(1), value.ratio().into_raw());
    let product = Ratio::new(u128::from(above) * u128::from(factor), below.into());
    (u64::try_from(product.to_integer()).ok())
        .filter(|_| factor > 0 && product.is_integer())
        .ok_or_else(|| format!("the {name} {value} does not suit the scale {factor}"))
}

fn counted(list: Option<Vec<PatternFields>>, shelves: bool, bins: u64) -> Result<Patterns, String> {
    let patterns = packing::read(needed(list, "patterns")?, shelves)?;
    match patterns.bins() {
        sum if sum == bins => Ok(patterns),
        sum => Err(format!("`bins` is {bins}, but the patterns make {sum}")),
    }
}

macro_rules! result_forms {
    ($packing:ident, shelves: $shelves:literal) => {
        impl Serialize for Solution<$packing> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let form = object!("Result", {
                    format: Some(Format::of_result(self.status, self.has_bin_types)),
                    status: Some(self.status),
                    bins: Some(self.packing.num_bins()),
                    cost: self.has_bin_types.then_some(self.cost),
                    lower_bound: Some(self.lower_bound),
                    patterns: Some(written(&self.packing.0, $shelves, self.has_bin_types)),
                    certificate: Some(&self.certificate),
                });
                form.serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for Solution<$packing> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let file = ResultFile::deserialize(deserializer)?;
                file.solution($shelves, $packing).map_err(D::Error::custom)
            }
        }

        impl Serialize for Balance<$packing> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let form = object!("Result", {
                    format: Some(Format::of_result(self.status, false)),
                    status: Some(self.status),
                    bins: Some(self.packing.num_bins()),
                    max_load: Some(self.max_load),
                    load_bound: Some(self.lower_bound),
                    patterns: Some(written(&self.packing.0, $shelves, false)),
                    certificate: Some(&self.certificate),
                });
                form.serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for Balance<$packing> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let file = ResultFile::deserialize(deserializer)?;
                file.balance($shelves, $packing).map_err(D::Error::custom)
            }
        }
    };
}

result_forms!(BinPacking, shelves: false);
result_forms!(ShelfPacking, shelves: true);
