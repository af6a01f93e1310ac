//! The search that decides whether some cost is enough, as a few subtrees that can run side by side.
//!
//! Its target may fall as it goes, since a leaf that refutes one cost refutes every lower one.
//!
//! Work goes in batches. Within one, each subtree has a fixed allowance and sees nothing of the
//! others. Between two, a lane that is idle takes over the highest open branch of another. So the
//! tree is the same however many threads there are.

use super::generation::{Generator, Pricer};
use super::strong_branching::Pseudocosts;
use super::subtree::{End, Piece, Subtree};
use crate::certificate::Node;
use crate::effort::{Budget, Halt};
use crate::scheme::configuration::Cover;

/// A proof with more numbers than this, 256 MB of them, is dropped. The search goes on, since it may
/// yet find a packing.
pub(super) const MOST_PROOF_NUMBERS: usize = 32 << 20;

pub(super) enum Verdict {
    Fits(Cover),
    /// The tree in preorder, unless it grew too large to keep.
    TooFew(Option<Vec<Node>>),
    /// Floats could neither prove a node nor split it.
    Undecided,
}

pub(super) struct Tree {
    /// In steps.
    pub target: u64,
    /// The subtree of each lane, with its number in `proofs`.
    lanes: Vec<Option<(usize, Subtree)>>,
    /// What each subtree has proved so far, in reverse preorder. The first begins at the root.
    proofs: Vec<Vec<Piece>>,
    proof_numbers: usize,
    pseudocosts: Pseudocosts,
}

impl Tree {
    pub fn new(generator: Generator, target: u64) -> Self {
        Self {
            target,
            lanes: vec![Some((0, Subtree::new(generator)))],
            proofs: vec![Vec::new()],
            proof_numbers: 0,
            pseudocosts: Pseudocosts::default(),
        }
    }

    /// Gives about `work` to each lane. There is one for each of `pricers`, which never get fewer.
    pub fn advance(
        &mut self,
        pricers: &mut [Pricer],
        work: u64,
        budget: &mut Budget,
    ) -> Result<Option<Verdict>, Halt> {
        self.lanes.resize_with(pricers.len(), || None);
        // Until it has met a dead end, the search may be heading straight for a packing.
        if self.proof_numbers > 0 {
            self.share_out();
        }
        let lanes = self.lanes.iter_mut().zip(pricers);
        let mut jobs: Vec<_> = lanes
            .filter_map(|(lane, pricer)| Some((&mut lane.as_mut()?.1, pricer)))
            .collect();
        let ends = budget.for_each(&mut jobs, &|(subtree, pricer), budget| {
            budget.pausing_after(work, |budget| {
                subtree.run(self.target, &self.pseudocosts, pricer, budget)
            })
        });
        self.gather(ends)
    }

    fn share_out(&mut self) {
        while let Some(idle) = self.lanes.iter().position(Option::is_none) {
            let busy = self.lanes.iter_mut().flatten();
            let donors = busy.filter_map(|(_, subtree)| Some((subtree.highest_open()?, subtree)));
            let Some((depth, donor)) = donors.min_by_key(|donor| donor.0) else {
                return;
            };
            let number = self.proofs.len();
            self.lanes[idle] = Some((number, donor.give_away(depth, number)));
            self.proofs.push(Vec::new());
        }
    }

    /// Takes in what the busy lanes have found, given how the turn of each has ended.
    fn gather(&mut self, ends: Vec<Result<End, Halt>>) -> Result<Option<Verdict>, Halt> {
        let mut verdict = None;
        for (lane, end) in self
            .lanes
            .iter_mut()
            .filter(|lane| lane.is_some())
            .zip(ends)
        {
            if let Some((number, subtree)) = lane {
                self.pseudocosts.absorb(&mut subtree.learnt);
                self.proof_numbers += subtree.proved.iter().map(Piece::numbers).sum::<usize>();
                self.proofs[*number].append(&mut subtree.proved);
            }
            match end {
                Ok(End::Refuted) => *lane = None,
                Ok(End::Fits(cover)) => verdict = Some(Verdict::Fits(cover)),
                Ok(End::Undecided) => verdict = verdict.or(Some(Verdict::Undecided)),
                Err(Halt::Exhausted) => {}
                Err(fault) => return Err(fault),
            }
        }
        let is_kept = self.proof_numbers <= MOST_PROOF_NUMBERS;
        if !is_kept {
            self.proofs.fill_with(Vec::new);
        }
        if self.lanes.iter().all(Option::is_none) {
            verdict = Some(Verdict::TooFew(is_kept.then(|| self.take_proof())));
        }
        Ok(verdict)
    }

    /// The proofs of all subtrees as one, in preorder.
    fn take_proof(&mut self) -> Vec<Node> {
        let (mut nodes, mut pending) = (Vec::new(), std::mem::take(&mut self.proofs[0]));
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Node(node) => nodes.push(node),
                Piece::Subtree(number) => pending.append(&mut self.proofs[number]),
            }
        }
        nodes
    }
}
