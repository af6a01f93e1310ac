//! The configuration LP in stages, solved by a first-order method in time linear in the classes.
//!
//! A bin sees only the *width* of a shelf, not what is on it. So the program is written in stages:
//! each class packs its items into *blocks*, and bins are packed with *slots* that each take one block
//! up to some width. Only the slots' rows link the classes. Given their prices, every class is a small
//! knapsack of its own.
//!
//! | Rules | Stages |
//! |---|---|
//! | one class, no shelves | items → bins |
//! | shelves | items → shelves → bins |
//! | a class limit | items → a class's *portion* of a bin → bins |
//! | both | items → shelves → portions → bins |
//!
//! With sizes rounded down, the prices prove a bound. With sizes rounded up and the rules stretched,
//! a dive turns the solution into a packing. Neither needs the program solved exactly.

mod bound;
mod descent;
mod dive;
mod draft;
mod generation;
mod grid;
mod pricing;
mod program;
mod seed;
mod setup;
mod table;
mod tariff;
#[cfg(test)]
mod tests;

pub(crate) use dive::Dive;
pub(crate) use generation::Generator;
