//! The depth-first search that decides whether some cost is enough.
//!
//! Its target may fall as it goes, since a leaf that refutes one cost refutes every lower one.

use super::generation::{Generator, Goal, Job, Pricer};
use super::lattice;
use super::master::{Constraint, Reason};
use super::pseudocosts::Pseudocosts;
use super::split::{self, Split};
use crate::certificate::{Leaf, Node};
use crate::effort::{Budget, Exhausted, Halt, work};
use crate::scheme::configuration::Cover;

/// Programs that are kept for later get one part in so many of the memory.
const KEPT_PARTS: usize = 4;
/// The most rounds of cuts at the root. Any other node has one.
const ROOT_ROUNDS: u32 = 20;

pub(super) enum Verdict {
    Fits(Cover),
    /// The tree in preorder, unless it grew too large to keep.
    TooFew(Option<Vec<Node>>),
    /// Floats could neither prove a node nor split it.
    Undecided,
}

struct Branch {
    split: Split,
    /// The "more" side is searched first, because it leads to a packing sooner.
    is_on_more_side: bool,
    /// The objective before the split, and whether the gain of this side has been recorded.
    before: f64,
    is_measured: bool,
    /// The program before the split, from whose basis and prices the second side starts.
    kept: Option<Box<Generator>>,
}

pub(super) struct Tree {
    /// In steps.
    pub target: u64,
    path: Vec<Branch>,
    generator: Generator,
    /// Whether the program has the constraints of the present node.
    is_posed: bool,
    /// What is proved so far, in reverse preorder, and its bytes. A proof that outgrows the memory is dropped.
    /// The search goes on, since it may yet find a packing.
    proof: Option<Vec<Node>>,
    proof_bytes: usize,
    /// The rounds of cuts that the present node may still have.
    cut_rounds: u32,
    pseudocosts: Pseudocosts,
}

impl Tree {
    pub fn new(generator: Generator, target: u64) -> Self {
        Self {
            target,
            path: Vec::new(),
            generator,
            is_posed: true,
            proof: Some(Vec::new()),
            proof_bytes: 0,
            cut_rounds: ROOT_ROUNDS,
            pseudocosts: Pseudocosts::default(),
        }
    }

    /// Searches for a cover that costs at most the target.
    pub fn run(&mut self, pricer: &mut Pricer, budget: &mut Budget) -> Result<Verdict, Halt> {
        let goal = Goal::proof(self.target, self.target + 1);
        loop {
            if !self.is_posed {
                self.pose(Vec::new(), budget)?;
            }
            let objective = self.generator.optimise(&mut pricer.job(goal, budget))?;

            if let Some(branch) = self.path.last_mut().filter(|branch| !branch.is_measured) {
                let (split, more) = (&branch.split, branch.is_on_more_side);
                (self.pseudocosts).update(split, more, [branch.before, objective], goal);
                branch.is_measured = true;
            }
            if let Some((_, leaf)) = self.generator.proved.take() {
                if !self.backtrack(leaf, budget.memory()) {
                    self.proof.iter_mut().for_each(|proof| proof.reverse());
                    return Ok(Verdict::TooFew(self.proof.take()));
                }
            } else if self.generator.master.falls_short() {
                if !self.generator.master.raise_penalty() {
                    return Ok(Verdict::Undecided);
                }
            } else if let Some(verdict) = self.divide(objective, &mut pricer.job(goal, budget))? {
                return Ok(verdict);
            }
        }
    }

    /// Cuts the present solution off, or splits it, unless it is whole.
    fn divide(&mut self, objective: f64, job: &mut Job) -> Result<Option<Verdict>, Halt> {
        let (node, master) = (&self.generator, &self.generator.master);
        job.budget.spend(work::ROW * master.rows() as u64)?;
        let cuts = (self.cut_rounds > 0).then(|| lattice::cuts(master));
        if let Some(cuts) = cuts.filter(|cuts| !cuts.is_empty()) {
            self.cut_rounds -= 1;
            return Ok(self.pose(cuts, job.budget).map(|()| None)?);
        }
        let mut splits = split::candidates(master);
        let is_whole = splits.is_empty();
        let is_repeat = |split: &Split| self.path.iter().any(|step| split.repeats(&step.split));
        splits.retain(|split| !is_repeat(split));
        if let Some(first) = splits.first() {
            // Until it has met a dead end, the search may be heading straight for a packing.
            let mut split = first;
            if first.is_on_items() && self.proof_bytes > 0 && splits.len() > 1 {
                split = self.pseudocosts.choose(&splits, node, objective, job)?;
            }
            self.descend(split.clone(), objective, job.budget)?;
            return Ok(None);
        }
        let is_cheap = |cover: &Cover| master.instance.cost(cover) / master.step <= self.target;
        if let Some(cover) = split::rounded(master).filter(|cover| is_whole && is_cheap(cover)) {
            return Ok(Some(Verdict::Fits(cover)));
        }
        // The objective may be above the target by less than floats show.
        let has_column = self.generator.prove(job)?;
        Ok((!has_column && self.generator.proved.is_none()).then_some(Verdict::Undecided))
    }

    /// Enters the "more" side of `split`.
    fn descend(&mut self, split: Split, before: f64, budget: &mut Budget) -> Result<(), Exhausted> {
        let work = self.generator.master.copy_work();
        let is_kept =
            self.generator.master.bytes() * self.path.len() < budget.memory() / KEPT_PARTS;
        self.path.push(Branch {
            split,
            is_on_more_side: true,
            before,
            is_measured: false,
            kept: is_kept.then(|| Box::new(self.generator.clone())),
        });
        (self.is_posed, self.cut_rounds) = (false, 1);
        budget.spend(if is_kept { 2 * work } else { 0 })
    }

    /// Records a leaf and moves to the next open node. Returns false if there is none.
    fn backtrack(&mut self, leaf: Leaf, memory: usize) -> bool {
        let finished = std::iter::from_fn(|| self.path.pop_if(|branch| !branch.is_on_more_side));
        for node in
            std::iter::once(Node::Leaf(leaf)).chain(finished.map(|branch| branch.split.node()))
        {
            self.proof_bytes += node.bytes();
            self.proof.take_if(|_| self.proof_bytes > memory);
            if let Some(proof) = &mut self.proof {
                proof.push(node);
            }
        }
        let Some(branch) = self.path.last_mut() else {
            return false;
        };
        if let Some(mut kept) = branch.kept.take() {
            kept.master.adopt_columns(&self.generator.master);
            self.generator = *kept;
        }
        (branch.is_on_more_side, branch.is_measured) = (false, false);
        (self.is_posed, self.cut_rounds) = (false, 1);
        true
    }

    /// Poses the node's constraints and `new`, beside those that hold everywhere and still bind.
    fn pose(&mut self, mut new: Vec<Constraint>, budget: &mut Budget) -> Result<(), Exhausted> {
        let path = Vec::from_iter(self.path.iter().map(|at| at.split.side(at.is_on_more_side)));
        let is_split = |side: &&Constraint| matches!(side.2, Reason::AtMost | Reason::AtLeast);
        let posed = self.generator.master.constraints.iter().filter(is_split);
        let shared = posed.zip(&path).take_while(|(a, b)| a == b).count();
        self.generator.retain(|side, is_slack| match side.2 {
            Reason::FewestShelves | Reason::Supply(_) => true,
            Reason::Cut => !is_slack,
            Reason::AtMost | Reason::AtLeast => path[..shared].contains(side),
        });
        new.extend_from_slice(&path[shared..]);
        let changes = 2 + new.len() as u64;
        new.into_iter().for_each(|side| self.generator.add(side));
        self.is_posed = true;
        budget.spend(2 * changes * self.generator.master.pivot_work())
    }
}
