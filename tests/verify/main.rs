//! The checker accepts what is true and nothing else. Certificates are written as JSON.

mod bin_types;
#[path = "../common/mod.rs"]
mod common;
#[cfg(feature = "serde")]
mod costs;
#[cfg(feature = "serde")]
mod forgery;
#[cfg(feature = "serde")]
mod limits;
mod packings;
#[cfg(feature = "serde")]
mod portions;
#[cfg(feature = "serde")]
mod rules;
#[cfg(feature = "serde")]
mod setups;
#[cfg(feature = "serde")]
mod soundness;

#[cfg(feature = "serde")]
fn certificate(proof: &serde_json::Value) -> ccbp::Certificate {
    let text = format!(r#"{{"format": 3, "proof": {proof}}}"#);
    serde_json::from_str(&text).unwrap_or_else(|error| panic!("{error}: {text}"))
}
