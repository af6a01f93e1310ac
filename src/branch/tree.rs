//! The depth-first search that decides whether some number of bins is enough.

use super::generation::{Aim, Generator};
use super::master::{Constraint, Reason};
use super::{Halt, Layout, cuts, split};
use crate::budget::Budget;
use crate::certificate::{Feature, Leaf, Node};
use crate::enumeration::Term;

/// A proof with more numbers than this, 256 MB of them, is dropped. The search goes on, since it may
/// yet find a packing.
pub(crate) const MOST_PROOF_NUMBERS: usize = 32 << 20;
/// Rounds of cuts at the root, and at any other node.
const ROOT_CUT_ROUNDS: usize = 20;
const NODE_CUT_ROUNDS: usize = 1;

struct Branch {
    feature: Feature,
    at_most: u64,
    /// The "more" side is searched first, because it leads to a packing sooner.
    on_more_side: bool,
}

pub(super) enum Verdict {
    Fits(Layout),
    /// The tree in preorder, unless it grew too large to keep.
    TooFew(Option<Vec<Node>>),
    /// Floats could neither prove a node nor split it.
    Undecided,
}

pub(super) struct Tree {
    pub generator: Generator,
    pub target: u64,
    path: Vec<Branch>,
    /// The finished part of the tree, in reverse preorder.
    nodes: Vec<Node>,
    proof_numbers: usize,
    cut_rounds: usize,
}

impl Tree {
    pub fn new(generator: Generator, target: u64) -> Self {
        Self {
            generator,
            target,
            path: Vec::new(),
            nodes: Vec::new(),
            proof_numbers: 0,
            cut_rounds: ROOT_CUT_ROUNDS,
        }
    }

    pub fn run(&mut self, budget: &mut Budget) -> Result<Verdict, Halt> {
        let aim = Aim {
            settle: self.target as f64 - crate::tune("TM", 0.0),
            known: self.target,
            enough: self.target + 1,
            prove: true,
        };
        loop {
            let objective = self.generator.optimise(aim, budget)?;
            crate::trace!(
                "node depth {} z {objective:.4} rows {} proved {} spent {}",
                self.path.len(),
                self.generator.master.rows(),
                self.generator.proved.is_some(),
                budget.spent() / 1000
            );
            let mut new_cuts = Vec::new();
            if let Some((_, leaf)) = self.generator.proved.take() {
                if !self.backtrack(leaf) {
                    self.nodes.reverse();
                    let kept = self.proof_numbers <= MOST_PROOF_NUMBERS;
                    return Ok(Verdict::TooFew(
                        kept.then(|| std::mem::take(&mut self.nodes)),
                    ));
                }
            } else if self.generator.master.violation() > 1e-6 {
                if !self.generator.master.raise_penalty() {
                    return Ok(Verdict::Undecided);
                }
            } else {
                if self.cut_rounds > 0 && crate::tune("CUTS", 1.0) > 0.0 {
                    self.cut_rounds -= 1;
                    new_cuts = cuts::violated(&self.generator.master);
                }
                if new_cuts.is_empty() {
                    let Some((feature, sum)) =
                        split::candidates(&self.generator.master).into_iter().next()
                    else {
                        return Ok(split::rounded(&self.generator.master)
                            .map_or(Verdict::Undecided, Verdict::Fits));
                    };
                    let at_most = sum as u64;
                    if self
                        .path
                        .iter()
                        .any(|branch| branch.feature == feature && branch.at_most == at_most)
                    {
                        return Ok(Verdict::Undecided);
                    }
                    crate::trace!("split {feature:?} {sum:.3}");
                    self.path.push(Branch {
                        feature,
                        at_most,
                        on_more_side: true,
                    });
                    self.cut_rounds = NODE_CUT_ROUNDS;
                }
            }
            self.apply_path(new_cuts);
            budget.spend(2000 * self.generator.master.rows() as u64)?;
        }
    }

    /// Records a leaf and moves to the next open node. Returns false if there is none.
    fn backtrack(&mut self, leaf: Leaf) -> bool {
        self.proof_numbers +=
            32 + leaf.rows.len() + leaf.fluids.len() + leaf.splits.len() + 8 * leaf.cuts.len();
        self.nodes.push(Node::Leaf(leaf));
        if self.proof_numbers > MOST_PROOF_NUMBERS {
            self.nodes = Vec::new();
        }
        while let Some(Branch {
            feature,
            at_most,
            on_more_side,
        }) = self.path.pop()
        {
            if on_more_side {
                self.path.push(Branch {
                    feature,
                    at_most,
                    on_more_side: false,
                });
                self.cut_rounds = NODE_CUT_ROUNDS;
                return true;
            }
            self.nodes.push(Node::Split { feature, at_most });
        }
        false
    }

    /// Poses the path's constraints, beside those that hold everywhere and still bind.
    fn apply_path(&mut self, new_cuts: Vec<Constraint>) {
        let master = &self.generator.master;
        let kept = master
            .constraints()
            .iter()
            .enumerate()
            .filter(|(index, constraint)| match constraint.reason {
                Reason::FewestShelves => true,
                Reason::Cut => !master.is_slack(*index),
                Reason::AtMost | Reason::AtLeast => false,
            });
        let path = self.path.iter().map(|branch| Constraint {
            term: Term::Feature(branch.feature.clone()),
            limit: branch.at_most + u64::from(branch.on_more_side),
            reason: if branch.on_more_side {
                Reason::AtLeast
            } else {
                Reason::AtMost
            },
        });
        let constraints = kept
            .map(|(_, constraint)| constraint.clone())
            .chain(new_cuts)
            .chain(path)
            .collect();
        self.generator.constrain(constraints);
    }
}
