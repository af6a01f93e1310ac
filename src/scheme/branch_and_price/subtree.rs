//! The depth-first search below one node of the tree.

use super::cuts::Separator;
use super::generation::{Aim, Generator, Pricer};
use super::master::{Constraint, Reason};
use super::split::{self, Split};
use super::strong_branching::{Pseudocosts, StrongBranching};
use crate::certificate::{Leaf, Node};
use crate::effort::{Budget, Halt};
use crate::scheme::configuration::Cover;

/// The work of looking for cuts and splits, for each row.
const WORK_PER_ROW: u64 = 1000;
/// Programs are kept along the path while copying them all is less work than this, which is
/// about 50 MB.
const MOST_KEPT: u64 = 10_000_000;

struct Branch {
    split: Split,
    /// The "more" side is searched first, because it leads to a packing sooner.
    is_on_more_side: bool,
    /// The objective before the split, until the gain of this side has been recorded.
    before: Option<f64>,
    other_side: OtherSide,
}

/// The side of a branch that is not being searched.
enum OtherSide {
    /// It comes next. This is the objective before the split, and the program if it was kept.
    Open(f64, Option<Box<Generator>>),
    /// It was given to the subtree with this number.
    Given(usize),
    Refuted,
}

/// A part of a proof.
pub(super) enum Piece {
    Node(Node),
    /// The whole proof of the subtree with this number.
    Subtree(usize),
}

impl Piece {
    /// About the numbers that it takes in memory.
    pub fn numbers(&self) -> usize {
        match self {
            Self::Node(Node::Leaf(leaf)) => {
                32 + leaf.rows.len() + leaf.fluids.len() + leaf.splits.len() + 8 * leaf.cuts.len()
            }
            _ => 0,
        }
    }
}

pub(super) enum End {
    Fits(Cover),
    Refuted,
    /// Floats could neither prove a node nor split it.
    Undecided,
}

pub(super) struct Subtree {
    /// What was proved, in reverse preorder, and what was learnt since the tree last took them.
    pub proved: Vec<Piece>,
    pub learnt: Pseudocosts,
    /// The constraints that lead from the root to this subtree, with their splits.
    stem: Vec<(Split, bool)>,
    path: Vec<Branch>,
    generator: Generator,
    /// Whether the program has the constraints of the present node.
    is_posed: bool,
    has_met_dead_end: bool,
    separator: Separator,
    /// The objective of the present node, and the choice of its split if that has begun.
    objective: f64,
    choice: Option<StrongBranching>,
}

impl Subtree {
    /// The whole tree.
    pub fn new(generator: Generator) -> Self {
        Self {
            proved: Vec::new(),
            learnt: Pseudocosts::default(),
            stem: Vec::new(),
            path: Vec::new(),
            generator,
            is_posed: true,
            has_met_dead_end: false,
            separator: Separator::new(),
            objective: 0.0,
            choice: None,
        }
    }

    /// The depth below the root of the highest branch whose other side is open.
    pub fn highest_open(&self) -> Option<usize> {
        let is_open = |branch: &Branch| matches!(branch.other_side, OtherSide::Open(..));
        Some(self.stem.len() + self.path.iter().position(is_open)?)
    }

    /// Makes the open side at `depth` a subtree of its own, which has this `number`.
    pub fn give_away(&mut self, depth: usize, number: usize) -> Self {
        let sides = self.sides().take(depth + 1).enumerate();
        let stem = sides.map(|(level, (split, more))| (split.clone(), more && level < depth));
        let stem = stem.collect();
        let side = &mut self.path[depth - self.stem.len()].other_side;
        let generator = match std::mem::replace(side, OtherSide::Given(number)) {
            OtherSide::Open(_, Some(kept)) => *kept,
            _ => self.generator.clone(),
        };
        let mut separator = self.separator.clone();
        separator.enter_node();
        Self {
            stem,
            is_posed: false,
            has_met_dead_end: true,
            separator,
            ..Self::new(generator)
        }
    }

    /// Searches for a cover that costs at most `target` steps.
    pub fn run(
        &mut self,
        target: u64,
        known: &Pseudocosts,
        pricer: &mut Pricer,
        budget: &mut Budget,
    ) -> Result<End, Halt> {
        let aim = Aim {
            settle: target as f64,
            is_thorough: true,
            known: target,
            enough: target + 1,
            prove: true,
        };
        loop {
            if let Some(choice) = &mut self.choice {
                let split =
                    choice.finish(&self.generator, aim, &mut self.learnt, pricer, budget)?;
                self.choice = None;
                self.descend(split, budget)?;
            }
            if !self.is_posed {
                self.pose(Vec::new(), budget)?;
            }
            self.objective = self.generator.optimise(aim, pricer, budget)?;
            self.measure(aim.settle, known);
            if let Some((_, leaf)) = self.generator.proved.take() {
                if !self.backtrack(leaf) {
                    return Ok(End::Refuted);
                }
            } else if self.generator.master.shortfall() > 1e-6 {
                if !self.generator.master.raise_penalty() {
                    return Ok(End::Undecided);
                }
            } else if let Some(end) = self.divide(aim, known, pricer, budget)? {
                return Ok(end);
            }
        }
    }

    /// The splits from the root to the present node, and whether it is on the "more" side of each.
    fn sides(&self) -> impl Iterator<Item = (&Split, bool)> {
        let stem = self.stem.iter().map(|(split, more)| (split, *more));
        stem.chain(
            self.path
                .iter()
                .map(|own| (&own.split, own.is_on_more_side)),
        )
    }

    /// Cuts the present solution off, or begins to split it, unless it is whole.
    fn divide(
        &mut self,
        aim: Aim,
        known: &Pseudocosts,
        pricer: &mut Pricer,
        budget: &mut Budget,
    ) -> Result<Option<End>, Halt> {
        let master = &self.generator.master;
        budget.spend(WORK_PER_ROW * master.rows() as u64)?;
        let cuts = self.separator.cuts(master, self.objective);
        if !cuts.is_empty() {
            return self.pose(cuts, budget).map(|()| None);
        }
        let mut splits = split::candidates(master);
        let is_whole = splits.is_empty();
        splits.retain(|split| self.sides().all(|(earlier, _)| !split.repeats(earlier)));
        if let Some(first) = splits.first() {
            // Until it has met a dead end, the search may be heading straight for a packing.
            if !(first.is_on_items() && self.has_met_dead_end) {
                splits.truncate(1);
            }
            let history = [known, &self.learnt];
            self.choice = Some(StrongBranching::new(splits, history, self.objective, aim));
            return Ok(None);
        }
        let is_cheap = |cover: &Cover| master.instance.cost(cover) / master.step <= aim.known;
        if let Some(cover) = split::rounded(master).filter(|cover| is_whole && is_cheap(cover)) {
            return Ok(Some(End::Fits(cover)));
        }
        // The objective may be above the target by less than floats show.
        let is_moving =
            self.generator.prove(aim, pricer, budget)? || self.generator.proved.is_some();
        Ok((!is_moving).then_some(End::Undecided))
    }

    /// Enters the "more" side of `split`. The other will start from this node's basis and prices.
    fn descend(&mut self, split: Split, budget: &mut Budget) -> Result<(), Halt> {
        let work = self.generator.master.copy_work();
        let is_kept = work * (self.path.len() as u64) < MOST_KEPT;
        let kept = is_kept.then(|| Box::new(self.generator.clone()));
        self.path.push(Branch {
            split,
            is_on_more_side: true,
            before: Some(self.objective),
            other_side: OtherSide::Open(self.objective, kept),
        });
        self.separator.enter_node();
        self.is_posed = false;
        Ok(budget.spend(if is_kept { 2 * work } else { 0 })?)
    }

    /// Notes what the latest split or cuts have gained.
    fn measure(&mut self, target: f64, known: &Pseudocosts) {
        self.separator.measure(self.objective, target);
        if let Some(branch) = self.path.last_mut()
            && let Some(before) = branch.before.take()
            && (known.has(&branch.split) || self.learnt.has(&branch.split))
        {
            let gain = (self.objective - before).min(1.5 * (target - before + 1e-3));
            (self.learnt).add(&branch.split, branch.is_on_more_side, gain.max(0.0));
        }
    }

    /// Records a leaf and moves to the next open node. Returns false if there is none.
    fn backtrack(&mut self, leaf: Leaf) -> bool {
        self.proved.push(Piece::Node(Node::Leaf(leaf)));
        (self.has_met_dead_end, self.is_posed) = (true, false);
        while let Some(branch) = self.path.pop() {
            match branch.other_side {
                OtherSide::Open(before, kept) => {
                    if let Some(mut kept) = kept {
                        kept.master.adopt_columns(&self.generator.master);
                        self.generator = *kept;
                    }
                    self.path.push(Branch {
                        split: branch.split,
                        is_on_more_side: false,
                        before: Some(before),
                        other_side: OtherSide::Refuted,
                    });
                    self.separator.enter_node();
                    return true;
                }
                OtherSide::Given(number) => self.proved.push(Piece::Subtree(number)),
                OtherSide::Refuted => {}
            }
            self.proved.push(Piece::Node(Node::Split {
                at_most: branch.split.at_most(),
                feature: branch.split.feature,
            }));
        }
        false
    }

    /// Poses the node's constraints and `new`, beside those that hold everywhere and still bind.
    fn pose(&mut self, mut new: Vec<Constraint>, budget: &mut Budget) -> Result<(), Halt> {
        let path: Vec<_> = self.sides().map(|(split, more)| split.side(more)).collect();
        let is_branch = |constraint: &&Constraint| {
            matches!(constraint.reason, Reason::AtMost | Reason::AtLeast)
        };
        let posed = self.generator.master.constraints().iter().filter(is_branch);
        let shared = posed
            .zip(&path)
            .take_while(|(posed, wanted)| posed == wanted)
            .count();
        new.extend_from_slice(&path[shared..]);
        let changes = 2 + new.len() as u64;
        let stays = |constraint: &Constraint, is_slack: bool| match constraint.reason {
            Reason::FewestShelves | Reason::Supply => true,
            Reason::Cut => !is_slack,
            Reason::AtMost | Reason::AtLeast => path[..shared].contains(constraint),
        };
        self.generator.constrain(stays, new);
        self.is_posed = true;
        Ok(budget.spend(2 * changes * self.generator.master.pivot_work())?)
    }
}
