//! Placing small items.
