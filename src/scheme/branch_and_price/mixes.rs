//! A best-first search over the numbers of bins of each type.
//!
//! With costs, the gap of the LP lies mostly in its fractional mix of types. Once that is whole, a
//! dive usually packs it. So this search splits on types alone, always at the node with the lowest
//! bound, and dives from the nodes whose mix is whole. Every node keeps the leaf that proves its
//! bound, so the lowest has a proof at any time. What it leaves open, the depth-first tree settles.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::dive::Dive;
use super::generation::{Generator, Goal, Pricer};
use super::split::{Split, type_split};
use crate::certificate::{Leaf, Node};
use crate::effort::{Budget, Halt};
use crate::scheme::configuration::Cover;

/// Of two methods, the one that is likelier to end the search gets so many times the work.
pub(super) const SHARE: u64 = 3;
/// Its proof is copied at every gain, so it gets only one part in so many of the memory.
const PROOF_PARTS: usize = 16;
/// A dive with its checkpoints takes about the memory of so many programs.
const PROGRAMS_PER_DIVE: usize = 5;

struct MixNode {
    /// In steps. Unless `leaf` proves it, it is the bound from which the search began.
    bound: u64,
    leaf: Option<Arc<Leaf>>,
    /// Its program while it is open, and whether that is solved.
    program: Option<(Box<Generator>, bool)>,
    /// Its split, and the first of its two children.
    split: Option<(Split, usize)>,
}

/// Dives from a node whose mix is whole.
struct WholeMix {
    bound: u64,
    dive: Dive,
    runs: u64,
    work: u64,
}

#[derive(Default)]
pub(super) struct Mixes {
    nodes: Vec<MixNode>,
    /// The open nodes by bound, and among equals the newest first.
    open: BTreeSet<(u64, Reverse<usize>)>,
    whole: Vec<WholeMix>,
    /// The bytes of the largest program so far.
    program_bytes: usize,
    /// The bytes of all leaves and splits.
    proof_bytes: usize,
    /// The work of all nodes, of those since a mix was first whole, and of the dives.
    all_node_work: u64,
    node_work: u64,
    dive_work: u64,
}

impl Mixes {
    pub fn new(root: &Generator, bound: u64) -> Self {
        let mut mixes = Self::default();
        mixes.push(Box::new(root.clone()), bound, None);
        mixes
    }

    fn push(&mut self, program: Box<Generator>, bound: u64, leaf: Option<Arc<Leaf>>) {
        self.program_bytes = self.program_bytes.max(program.master.bytes());
        self.proof_bytes += 2 * leaf.as_deref().map_or(0, Leaf::bytes);
        self.open.insert((bound, Reverse(self.nodes.len())));
        self.nodes.push(MixNode {
            bound,
            leaf,
            program: Some((program, false)),
            split: None,
        });
    }

    /// Whether it may yet find a cover in fewer than `enough` steps, and has had less than its share
    /// beside the work of all `others`.
    pub fn is_due(&self, others: u64, enough: u64, memory: usize) -> bool {
        (self.all_node_work / 2 + self.dive_work) / SHARE <= others
            && (self.next_open(enough, memory).is_some()
                || self.whole.iter().any(|mix| mix.bound < enough))
    }

    /// Works on one node, or dives once.
    pub fn step(
        &mut self,
        enough: u64,
        pricer: &mut Pricer,
        budget: &mut Budget,
    ) -> Result<Option<Cover>, Halt> {
        self.whole.retain(|mix| mix.bound < enough);
        let (start, has_whole) = (budget.spent(), !self.whole.is_empty());
        if let Some(index) = self.next_open(enough, budget.memory())
            && (!has_whole || self.node_work < self.dive_work)
        {
            let result = self.advance(index, enough, pricer, budget);
            self.all_node_work += budget.spent() - start + 1;
            self.node_work += u64::from(has_whole) * (budget.spent() - start);
            return result.map(|()| None);
        }
        let lowest = self.whole.iter().map(|mix| mix.bound).min();
        let charge =
            |mix: &&mut WholeMix| mix.work / if Some(mix.bound) == lowest { SHARE } else { 1 };
        let Some(mix) = self.whole.iter_mut().min_by_key(charge) else {
            return Ok(None);
        };
        // A mix is tried for its bound, and in turn for any gain.
        mix.dive.target = [mix.bound, enough - 1][(mix.runs % 2) as usize];
        let cover = mix.dive.run(pricer, budget);
        mix.work += budget.spent() - start;
        mix.runs += u64::from(cover.is_ok());
        self.dive_work += budget.spent() - start + 1;
        cover
    }

    /// The lowest bound of any node and its proof, if that is above `known`.
    pub fn proof(&self, known: u64) -> Option<(u64, Vec<Node>)> {
        let leaves = self.nodes.iter().filter(|node| node.split.is_none());
        let bound = leaves.map(|node| node.bound).min().filter(|&b| b > known)?;
        let (mut proof, mut waiting) = (Vec::new(), vec![0]);
        while let Some(node) = waiting.pop().map(|index| &self.nodes[index]) {
            proof.push(match &node.split {
                Some((split, first)) => {
                    waiting.extend([first + 1, *first]);
                    split.node()
                }
                None => Node::Leaf(Leaf::clone(node.leaf.as_ref()?)),
            });
        }
        Some((bound, proof))
    }

    fn next_open(&self, enough: u64, memory: usize) -> Option<usize> {
        let &(bound, Reverse(index)) = self.open.first()?;
        let programs = self.open.len() + PROGRAMS_PER_DIVE * self.whole.len();
        let has_memory =
            programs * self.program_bytes <= memory && self.proof_bytes <= memory / PROOF_PARTS;
        (bound < enough && has_memory).then_some(index)
    }

    /// Solves an open node and queues it again at its new bound, or splits it if it is solved.
    fn advance(
        &mut self,
        index: usize,
        enough: u64,
        pricer: &mut Pricer,
        budget: &mut Budget,
    ) -> Result<(), Halt> {
        let (first, node) = (self.nodes.len(), &mut self.nodes[index]);
        if let Some((program, false)) = &mut node.program {
            // A program that will be split on bin types anyway need not be solved to its optimum.
            let mut goal = Goal::proof(node.bound, enough);
            goal.is_thorough = false;
            program.optimise(&mut pricer.job(goal, budget))?;
            if type_split(&program.master).is_none() {
                goal.is_thorough = true;
                program.optimise(&mut pricer.job(goal, budget))?;
            }
        }
        self.open.remove(&(node.bound, Reverse(index)));
        let Some((mut program, was_solved)) = node.program.take() else {
            return Ok(());
        };
        if let Some((bound, leaf)) = program.proved.take() {
            (node.bound, node.leaf) = (bound, Some(Arc::new(leaf)));
        }
        let (bound, leaf) = (node.bound, node.leaf.clone());
        match type_split(&program.master) {
            _ if bound >= enough => {}
            None => self.whole.push(WholeMix {
                bound,
                dive: Dive::new(&program, bound, false),
                runs: 0,
                work: 0,
            }),
            Some(_) if !was_solved => {
                node.program = Some((program, true));
                self.open.insert((bound, Reverse(index)));
            }
            Some(split) => {
                let work = 6 * program.master.copy_work();
                node.split = Some((split.clone(), first));
                for (more, mut child) in [(false, program.clone()), (true, program)] {
                    child.add(split.side(more));
                    self.push(child, bound, leaf.clone());
                }
                budget.spend(work)?;
            }
        }
        Ok(())
    }
}
