//! Rounding big items into groups and melting small ones into fluid.

mod instance;

pub use instance::{Group, RoundedClass, RoundedInstance};
