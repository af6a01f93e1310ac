//! The approximation scheme of Xavier and Miyazawa: round the sizes down, solve the rounded instance
//! exactly, and restore the items within the tolerance.

pub(crate) mod branch_and_price;
pub(crate) mod configuration;
pub mod enumeration;
pub(crate) mod pricing;
pub mod rounding;
