//! Configurations, and the ways of producing them.

mod configuration;

pub use configuration::Configuration;
