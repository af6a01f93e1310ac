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
use super::generation::{Aim, Generator, Pricer};
use super::split::{Split, type_split};
use crate::certificate::{Leaf, Node};
use crate::effort::{Budget, Halt};
use crate::scheme::configuration::Cover;

/// Each open node keeps a program of its own. They have no more rows than this in all.
const MOST_OPEN_ROWS: usize = 100_000;
/// The same for the leaves of the proof.
const MOST_PROOF_ROWS: usize = 2_000_000;
/// A whole mix at the lowest bound gets so many times the work of a dearer one.
const LOWEST_SHARE: u64 = 4;

/// Its nodes, and its dives, may take so many times the work of all other parts of the search.
const NODE_SHARE: u64 = 6;
const DIVE_SHARE: u64 = 2;

enum State {
    /// Its program, and the split that it needs, once the program is solved.
    Open(Box<Generator>, Option<Split>),
    /// The split, and the first of its two children.
    Split(Split, usize),
    Closed,
}

struct Subproblem {
    /// In steps. Unless `leaf` proves it, it is the bound from which the search began.
    bound: u64,
    leaf: Option<Arc<Leaf>>,
    state: State,
}

/// Dives from a node whose mix is whole.
struct WholeMix {
    bound: u64,
    dive: Dive,
    runs: u64,
    work: u64,
}

pub(super) struct Mixes {
    nodes: Vec<Subproblem>,
    /// The open nodes by bound, and among equals the newest first.
    open: BTreeSet<(u64, Reverse<usize>)>,
    whole: Vec<WholeMix>,
    rows: usize,
    /// The work of all nodes, of those since a mix was first whole, and of the dives.
    all_node_work: u64,
    node_work: u64,
    dive_work: u64,
}

impl Mixes {
    pub fn new(root: &Generator, bound: u64) -> Self {
        let state = State::Open(Box::new(root.clone()), None);
        Self {
            nodes: vec![Subproblem {
                bound,
                leaf: None,
                state,
            }],
            open: BTreeSet::from([(bound, Reverse(0))]),
            whole: Vec::new(),
            rows: root.master.rows(),
            all_node_work: 0,
            node_work: 0,
            dive_work: 0,
        }
    }

    /// Its work, discounted by its share.
    pub fn charge(&self) -> u64 {
        self.all_node_work / NODE_SHARE + self.dive_work / DIVE_SHARE
    }

    /// Whether it may yet find a cover in fewer than `enough` steps.
    pub fn has_work(&self, enough: u64) -> bool {
        self.next_open(enough).is_some() || self.whole.iter().any(|mix| mix.bound < enough)
    }

    /// Works on one node, or dives once.
    pub fn step(
        &mut self,
        enough: u64,
        pricer: &mut Pricer,
        budget: &mut Budget,
    ) -> Result<Option<Cover>, Halt> {
        self.whole.retain(|mix| mix.bound < enough);
        let start = budget.spent();
        match self.next_open(enough) {
            Some(index) if self.whole.is_empty() || self.node_work < self.dive_work => {
                let has_whole = !self.whole.is_empty();
                let result = self.advance(index, enough, pricer, budget);
                self.all_node_work += budget.spent() - start + 1;
                self.node_work += u64::from(has_whole) * (budget.spent() - start);
                result.map(|()| None)
            }
            _ => {
                let cover = self.dive(enough, pricer, budget);
                self.dive_work += budget.spent() - start + 1;
                cover
            }
        }
    }

    /// The lowest bound of any node and its proof, if that is above `known`.
    pub fn proof(&self, known: u64) -> Option<(u64, Vec<Node>)> {
        let leaves = self
            .nodes
            .iter()
            .filter(|node| !matches!(node.state, State::Split(..)));
        let bound = leaves
            .map(|node| node.bound)
            .min()
            .filter(|&bound| bound > known)?;
        let (mut proof, mut waiting) = (Vec::new(), vec![0]);
        while let Some(index) = waiting.pop() {
            proof.push(match &self.nodes[index].state {
                State::Split(split, first) => {
                    waiting.extend([first + 1, *first]);
                    Node::Split {
                        feature: split.feature.clone(),
                        at_most: split.at_most(),
                    }
                }
                _ => Node::Leaf(Leaf::clone(self.nodes[index].leaf.as_ref()?)),
            });
        }
        Some((bound, proof))
    }

    fn next_open(&self, enough: u64) -> Option<usize> {
        let &(bound, Reverse(index)) = self.open.first()?;
        let kept = self.open.len() + self.whole.len();
        let has_room =
            kept * self.rows <= MOST_OPEN_ROWS && self.nodes.len() * self.rows <= MOST_PROOF_ROWS;
        (bound < enough && has_room).then_some(index)
    }

    /// Solves an open node, or splits it if it is solved.
    fn advance(
        &mut self,
        index: usize,
        enough: u64,
        pricer: &mut Pricer,
        budget: &mut Budget,
    ) -> Result<(), Halt> {
        let node = &mut self.nodes[index];
        if let State::Open(program, None) = &mut node.state {
            let aim = Aim {
                settle: node.bound as f64,
                is_thorough: true,
                known: node.bound,
                enough,
                prove: true,
            };
            program.optimise_roughly(aim, pricer, budget)?;
            if type_split(&program.master).is_none() {
                program.optimise(aim, pricer, budget)?;
            }
        }
        self.open.remove(&(node.bound, Reverse(index)));
        match std::mem::replace(&mut node.state, State::Closed) {
            State::Open(program, None) => self.file(index, program, enough),
            State::Open(program, Some(split)) => {
                let work = 6 * program.master.copy_work();
                self.split(index, program, split);
                budget.spend(work)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Closes a node that was just solved, or queues it for a split or for dives.
    fn file(&mut self, index: usize, mut program: Box<Generator>, enough: u64) {
        let node = &mut self.nodes[index];
        if let Some((bound, leaf)) = program.proved.take() {
            (node.bound, node.leaf) = (bound, Some(Arc::new(leaf)));
        }
        if node.bound >= enough {
            return;
        }
        match type_split(&program.master) {
            Some(split) => {
                node.state = State::Open(program, Some(split));
                self.open.insert((node.bound, Reverse(index)));
            }
            None => self.whole.push(WholeMix {
                bound: node.bound,
                dive: Dive::new(&program, node.bound, false),
                runs: 0,
                work: 0,
            }),
        }
    }

    /// Gives a node two children, which inherit its bound.
    fn split(&mut self, index: usize, program: Box<Generator>, split: Split) {
        let (bound, first) = (self.nodes[index].bound, self.nodes.len());
        for (more, mut program) in [(false, program.clone()), (true, program)] {
            program.constrain(|_, _| true, vec![split.side(more)]);
            self.open.insert((bound, Reverse(self.nodes.len())));
            let leaf = self.nodes[index].leaf.clone();
            self.nodes.push(Subproblem {
                bound,
                leaf,
                state: State::Open(program, None),
            });
        }
        self.nodes[index].state = State::Split(split, first);
    }

    /// Dives from the whole mix that has had least of its share: for its own cost, and in turn for
    /// any gain.
    fn dive(
        &mut self,
        enough: u64,
        pricer: &mut Pricer,
        budget: &mut Budget,
    ) -> Result<Option<Cover>, Halt> {
        let lowest = self.whole.iter().map(|mix| mix.bound).min();
        let share = |mix: &WholeMix| {
            if Some(mix.bound) == lowest {
                LOWEST_SHARE
            } else {
                1
            }
        };
        let Some(mix) = self
            .whole
            .iter_mut()
            .min_by_key(|mix| mix.work / share(mix))
        else {
            return Ok(None);
        };
        mix.dive.target = if mix.runs % 2 == 1 {
            enough - 1
        } else {
            mix.bound
        };
        let start = budget.spent();
        let cover = mix.dive.run(pricer, budget);
        mix.work += budget.spent() - start;
        mix.runs += u64::from(cover.is_ok());
        cover
    }
}
