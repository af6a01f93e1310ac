//! The check of a search tree: every packing of the relaxation reaches one leaf, whose weights show
//! that it has too many bins. The tree is walked without recursion.

mod branch;
mod fractional;
mod knapsack;
mod leaf;
mod outlook;
mod relaxation;
mod scale;
mod sharing;
mod shelves;
mod stage;
mod tables;
mod tally;
#[cfg(test)]
mod tests;

use super::Rejection;
use super::rejection::{Locate, ensure};
use super::view::View;
use super::work::Work;
use crate::certificate::{Leaf, Node, Search};
use knapsack::Knapsack;
use leaf::{Side, Weights};
use outlook::Outlook;
use relaxation::Relaxation;

pub(super) fn check(view: &View<'_>, search: &Search, work: &mut Work) -> Result<u128, Rejection> {
    let relaxation = Relaxation::new(view, &search.classes, work)?;
    let mut outlook = Outlook::default();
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
                let verdict = close(&relaxation, &path, leaf, search.bins, &mut outlook, work);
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

/// Checks that the packings that follow `path` have at least `bins` bins.
fn close(
    relaxation: &Relaxation,
    path: &[Side<'_>],
    leaf: &Leaf,
    bins: u64,
    outlook: &mut Outlook,
    work: &mut Work,
) -> Result<(), Rejection> {
    let weights = Weights::new(relaxation, path, leaf, work)?;
    let total = weights.total;
    ensure!(
        total > 0,
        "the total weight is {total}, which is not above 0"
    );
    if bins <= 1 {
        // Whatever weighs something has a bin.
        return Ok(());
    }
    let limit = (total - 1) / i128::from(bins - 1);
    let knapsack = Knapsack::new(relaxation, &weights)?;
    branch::rule_out(&knapsack, limit, outlook, work)
}
