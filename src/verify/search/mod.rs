//! The check of a search tree: every packing of the relaxation reaches one leaf, whose weights show
//! that it has too many bins. The tree is walked without recursion.
//!
//! A `leaf`'s weights on the `relaxation` make a `knapsack`, whose `heaviest` bin must stay within a
//! limit. `branch` searches for a heavier one in exact arithmetic. It is pruned by the bounds of
//! `completion`: `tables` on a `grid`, and `fractional` prices.

mod branch;
mod completion;
mod fractional;
mod grid;
mod heaviest;
mod knapsack;
mod leaf;
mod partial;
mod relaxation;
mod scale;
mod shelves;
mod stage;
mod tables;
mod tally;
#[cfg(test)]
mod tests;

use super::mix;
use super::rejection::{Checked, Locate, ensure};
use super::view::View;
use super::work::Work;
use crate::certificate::{Leaf, Node, Search};
use heaviest::Strategy;
use leaf::{Side, Weights};
use relaxation::Relaxation;

pub(super) fn check(view: &View<'_>, search: &Search, work: &mut Work) -> Checked<u128> {
    let relaxation = Relaxation::new(view, &search.classes, work)?;
    let mut path: Vec<Side<'_>> = Vec::new();
    let mut complete = false;
    for (index, node) in search.nodes.iter().enumerate() {
        ensure!(!complete, "node {index} comes after the end of the tree");
        match node {
            Node::Split { feature, at_most } => {
                path.push(Side {
                    feature,
                    at_most: *at_most,
                    more: false,
                });
                relaxation.admits(feature)
            }
            Node::Leaf(leaf) => {
                let verdict = close(view, &relaxation, &path, leaf, search.bins, work);
                while path.pop_if(|side| side.more).is_some() {}
                match path.last_mut() {
                    Some(side) => side.more = true,
                    None => complete = true,
                }
                verdict
            }
        }
        .within(format_args!("node {index}"))?;
    }
    ensure!(complete, "the tree lacks a leaf");
    Ok(search.bins.into())
}

/// Checks that the packings that follow `path` have at least `bound` bins, or cost as much.
fn close(
    view: &View<'_>,
    relaxation: &Relaxation,
    path: &[Side<'_>],
    leaf: &Leaf,
    bound: u64,
    work: &mut Work,
) -> Checked {
    let weights = Weights::new(relaxation, path, leaf, work)?;
    let total = weights.total;
    ensure!(
        total > 0,
        "the total weight is {total}, which is not above 0"
    );
    let (given, types) = (leaf.limits.len(), view.bin_types.len());
    let limits = if view.is_typed() {
        ensure!(
            given <= types,
            "there are {given} limits for {types} bin types"
        );
        mix::rule_out_cheaper(&view.bin_types, &leaf.limits, total as u128, bound, work)?;
        (0..types)
            .map(|index| leaf::entry(&leaf.limits, index))
            .collect()
    } else {
        ensure!(given == 0, "there are limits, but no bin types");
        if bound <= 1 {
            // Whatever weighs something has a bin.
            return Ok(());
        }
        vec![(total - 1) / i128::from(bound - 1)]
    };
    Strategy::DEFAULT.rule_out_heavier(relaxation, &weights, &limits, work)
}
