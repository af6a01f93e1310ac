//! Finding packings without proving anything.

mod construct;

pub(crate) use construct::construct;
