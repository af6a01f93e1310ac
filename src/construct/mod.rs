//! Packings built in one pass, in about the time of a sort and whatever the counts.

mod dealing;
mod filling;
mod first_fit;
mod fluid;
mod job;
mod packer;
mod portfolio;
mod queue;
mod selection;
mod sorted_sizes;
mod stages;
mod subset;
#[cfg(test)]
mod tests;
mod type_choice;
mod unpacked;
mod variants;

pub(crate) use job::Job;
pub(crate) use packer::Packer;
pub(crate) use portfolio::{construct, construct_near};
pub(crate) use selection::sample_stride;
