//! Branch-and-price on a rounded instance.
//!
//! The configuration LP bounds the cost from below. Dives round it to packings, and the tree
//! settles what they leave open. Each of the three can be stopped at any point and resumed.
//!
//! Callers speak of costs. Within the folder they are counted in steps; see `master`.

mod cuts;
mod dive;
mod generation;
mod lattice;
mod master;
mod mixes;
mod pacing;
mod remainder;
mod split;
mod strong_branching;
mod subtree;
mod tree;
mod weighing;

use std::sync::Arc;

use crate::certificate::{Node, RelaxedClass, Search};
use crate::effort::{Budget, Halt};
use crate::error::Error;
use crate::problem::{BinType, INFEASIBLE};
use crate::scheme::configuration::{Configuration, Cover, Demand, RoundedInstance};
use crate::scheme::enumeration::ConfigEnumerator;
use crate::scheme::pricing::{Knapsack, Term};
use dive::Dive;
pub(crate) use generation::SizePrices;
use generation::{Aim, Generator, Pricer};
use master::{Constraint, Master, Reason};
use mixes::Mixes;
use remainder::{Fixed, fix_whole_bins};
use tree::{MOST_PROOF_NUMBERS, Tree, Verdict};

/// Dives get this many times the work of the LP before the tree starts, and after that the tree gets
/// so many times the work of the dives.
const HEAD_START: u64 = 2;
const TREE_SHARE: u64 = 3;
/// The tree gets so many times the work of the searches of a remainder.
const REMAINDER_SHARE: u64 = 2;

/// The same for a linked group, which seldom fits once the shortcuts have failed on it.
const LINKED_TREE_SHARE: u64 = 10;
/// The trees that may end undecided before the search gives up.
const MOST_UNDECIDED: u32 = 100;
/// The least work that the tree gets between two dives.
const LEAST_TREE_TURN: u64 = 200_000;
/// After this much work in trees, they are searched in so many lanes, with the dives beside them.
const SPREAD_AFTER: u64 = 30_000_000;
const TREE_LANES: usize = 3;
/// In one batch, a lane then gets one part in so many of the work that trees have had.
const BATCH_DIVISOR: u64 = 50;
/// Where bins differ in cost, the first tree refutes one part in so many of the gap, and each later
/// one reaches twice as far. So no tree searches far above the optimum.
const FIRST_REACH: u64 = 8;

pub(crate) struct BranchAndPrice {
    pricer: Pricer,
    /// One for each lane of the tree, once it is spread. Until then it uses `pricer`.
    lane_pricers: Vec<Pricer>,
    root: Generator,
    is_bounded: bool,
    dive: Option<Dive>,
    has_dived: bool,
    /// Bins that cost nothing, for the items that the programs leave out.
    free: Cover,
    /// The cheapest cover so far, and its steps.
    cheapest: Option<(u64, Cover)>,
    /// While no packing is known to keep within the supplies: the same search with every cost at 0.
    feasibility: Option<Box<Self>>,
    feasibility_work: u64,
    mixes: Option<Mixes>,

    /// The search of what the root's whole bins leave, and the tries at it so far.
    remainder: Option<Box<(Fixed, Self)>>,
    remainders: u32,
    /// `None` if there is no remainder worth searching.
    remainder_work: Option<u64>,
    /// How many steps above the bound the latest tree aimed.
    reach: u64,
    tree: Option<Tree>,
    trees: u64,
    undecided: u32,
    /// The work of the root, of all dives, and of all trees.
    root_work: u64,
    dive_work: u64,
    tree_work: u64,
    tree_share: u64,
    proof: Option<(u64, Vec<Node>)>,
}

impl BranchAndPrice {
    /// `seeds` are feasible configurations to start from.
    pub fn new(
        instance: &RoundedInstance,
        seeds: Vec<Configuration>,
        enumerator: Arc<dyn ConfigEnumerator>,
    ) -> Self {
        let instance = Arc::new(instance.clone());
        let mut demand = Demand::of(&instance);
        let free = demand.take_free(&instance);
        let root = Generator::new(Master::new(instance, demand, seeds));
        Self {
            free,
            remainder_work: Some(0),
            ..Self::from_root(root, enumerator)
        }
    }

    fn from_root(root: Generator, enumerator: Arc<dyn ConfigEnumerator>) -> Self {
        let knapsack = Knapsack::new(Arc::clone(&root.master.instance));
        let pricer = Pricer {
            enumerator,
            knapsack,
        };
        Self {
            pricer,
            lane_pricers: Vec::new(),
            root,
            is_bounded: false,
            dive: None,
            has_dived: false,
            free: Cover::new(),
            mixes: None,

            remainder: None,
            remainders: 0,
            remainder_work: None,
            cheapest: None,
            feasibility: None,
            feasibility_work: 0,
            reach: 0,
            tree: None,
            trees: 0,
            undecided: 0,
            root_work: 0,
            dive_work: 0,
            tree_work: 0,
            tree_share: TREE_SHARE,
            proof: None,
        }
    }

    /// Admits only packings with at least `visits` shelves in all, and so bounds only those.
    pub fn require_visits(&mut self, visits: u64) {
        let constraint = Constraint {
            term: Term::Shelves,
            limit: visits,
            reason: Reason::FewestShelves,
        };
        self.root.constrain(|_, _| true, vec![constraint]);
        self.tree_share = LINKED_TREE_SHARE;
    }

    pub fn size_prices(&self) -> Option<SizePrices> {
        self.root.size_prices()
    }

    /// Lets the prices of a relaxation guide the LP.
    pub fn consider(&mut self, prices: &SizePrices) {
        if !self.is_bounded {
            self.root.consider(prices);
        }
    }

    /// Solves the LP as far as it can raise the bound above `known`, and no further than `enough`.
    pub fn bound(&mut self, known: u64, enough: u64, budget: &mut Budget) -> Result<(), Halt> {
        let (known, enough) = self.in_steps(known, enough);
        let aim = Aim {
            settle: known as f64,
            is_thorough: false,
            known,
            enough,
            prove: true,
        };
        if self.root.master.demand.is_met() {
            self.is_bounded = true;
            return Ok(());
        }
        let start = budget.spent();
        let result = self.root.optimise_roughly(aim, &mut self.pricer, budget);
        self.root_work += budget.spent() - start;
        if let Some((steps, leaf)) = self.root.proved.take() {
            self.proof = Some((steps, vec![Node::Leaf(leaf)]));
        }
        self.is_bounded = result.is_ok();
        result.map(|_| ())
    }

    /// Does the next piece of work: the LP, then a dive, then the tree and more dives in turn. Over
    /// and over, it comes to a cover that costs at most `target` or a proof of more. The covers on
    /// the way may cost more, and no bound beyond `enough` is sought.
    pub fn step(
        &mut self,
        target: u64,
        enough: u64,
        budget: &mut Budget,
    ) -> Result<Option<Cover>, Halt> {
        if !self.is_bounded {
            return self.bound(target, enough, budget).map(|()| None);
        }
        let (target, enough) = self.in_steps(target, enough);
        // The caller may have passed over a cover that now meets the bound.
        if let Some((_, cover)) = self.cheapest.take_if(|cheapest| cheapest.0 <= target) {
            return Ok(Some(cover));
        }
        let enough = (self.cheapest.iter()).fold(enough, |least, cheapest| least.min(cheapest.0));
        let Some(mut cover) = self.search(target, enough, budget)? else {
            return Ok(None);
        };
        cover.extend_from_slice(&self.free);
        let master = &self.root.master;
        let cost = master.instance.cost(&cover);
        if cost < INFEASIBLE && cost / master.step < enough {
            self.cheapest = Some((cost / master.step, cover.clone()));
        }
        Ok((cost < INFEASIBLE).then_some(cover))
    }

    fn in_steps(&self, target: u64, enough: u64) -> (u64, u64) {
        let step = self.root.master.step;
        match enough {
            INFEASIBLE => (target / step, INFEASIBLE),
            _ => (target / step, enough.div_ceil(step)),
        }
    }

    /// Gives the turn to whichever of the dives and the tree has had less than its share.
    fn search(
        &mut self,
        target: u64,
        enough: u64,
        budget: &mut Budget,
    ) -> Result<Option<Cover>, Halt> {
        let start = budget.spent();
        let others = self.feasibility_work
            + self.tree_work
            + self.dive_work
            + self.remainder_work.unwrap_or(0);
        if self.root.master.has_costs()
            && self.has_dived
            && self
                .mixes
                .as_ref()
                .is_none_or(|mixes| mixes.charge() <= others)
        {
            let mixes = self
                .mixes
                .get_or_insert_with(|| Mixes::new(&self.root, target));
            if mixes.has_work(enough) {
                let cover = mixes.step(enough, &mut self.pricer, budget);
                self.proof = mixes.proof(target).or(self.proof.take());

                return cover;
            }
        }
        // A dive seldom meets a bound on costs before the bins of each type are whole.
        let head_start = match self.root.master.has_costs() {
            true => 0,
            false => self.root_work.saturating_mul(HEAD_START),
        };
        let searched = self.feasibility_work + self.tree_work;
        let is_dive_due =
            !self.has_dived || self.dive_work <= head_start + searched / self.tree_share;
        let may_not_fit = enough == INFEASIBLE && self.root.master.supplies().next().is_some();
        let is_spread = self.tree_work >= SPREAD_AFTER && !may_not_fit;
        if is_dive_due && !is_spread {
            self.aim_dive(target, enough);
            let cover = (self.dive.as_mut()).map(|dive| dive.run(&mut self.pricer, budget));
            self.dive_work += budget.spent() - start;
            self.has_dived |= matches!(cover, Some(Ok(_)));
            return cover.unwrap_or(Ok(None));
        }
        if may_not_fit {
            let cover = self.decide_feasibility(budget);
            self.feasibility_work += budget.spent() - start;
            return cover;
        }
        self.feasibility = None;
        if let Some(work) = self
            .remainder_work
            .filter(|&work| work <= self.tree_work / REMAINDER_SHARE)
        {
            self.remainder_work = Some(work + 1);
            let cover = self.search_remainder(target, enough, budget);
            self.remainder_work
                .iter_mut()
                .for_each(|work| *work += budget.spent() - start);
            return cover;
        }
        if is_spread {
            return self.search_side_by_side(is_dive_due, target, enough, budget);
        }
        self.aim_tree(target, enough);
        let turn = self.root_work.max(LEAST_TREE_TURN + self.tree_work / 4);
        let pricers = std::slice::from_mut(&mut self.pricer);
        let verdict = (self.tree.as_mut()).map(|tree| tree.advance(pricers, turn, budget));
        self.tree_work += budget.spent() - start;
        self.conclude(verdict.transpose()?.flatten(), target, budget)
    }

    /// One batch of the tree's lanes and, if it is due, of the dives.
    fn search_side_by_side(
        &mut self,
        is_dive_due: bool,
        target: u64,
        enough: u64,
        budget: &mut Budget,
    ) -> Result<Option<Cover>, Halt> {
        self.aim_dive(target, enough);
        self.aim_tree(target, enough);
        self.lane_pricers.resize_with(TREE_LANES, || Pricer {
            enumerator: Arc::clone(&self.pricer.enumerator),
            knapsack: Knapsack::new(Arc::clone(&self.root.master.instance)),
        });
        let (start, work) = (budget.spent(), self.tree_work / BATCH_DIVISOR);
        let (dive, tree) = (
            self.dive.as_mut().filter(|_| is_dive_due),
            self.tree.as_mut(),
        );
        let (verdict, (dived, dive_work)) = budget.join(
            |budget| tree.map(|tree| tree.advance(&mut self.lane_pricers, work, budget)),
            |budget| {
                let cover = dive.map(|dive| dive.run_for(work, &mut self.pricer, budget));
                (cover, budget.spent() - start)
            },
        );
        self.dive_work += dive_work;
        self.tree_work += budget.spent() - start - dive_work;
        let dived = dived.transpose()?.flatten();
        match self.conclude(verdict.transpose()?.flatten(), target, budget) {
            Ok(None) | Err(Halt::Exhausted) if dived.is_some() => Ok(dived),
            result => result,
        }
    }

    /// Makes sure that there is a dive, and that it has the right target.
    fn aim_dive(&mut self, mut target: u64, enough: u64) {
        if self.root.master.has_costs() {
            // The bound is seldom met, and any cheaper packing helps the tree.
            target = target.max(enough - 1);
            self.dive.iter_mut().for_each(|dive| dive.target = target);
        }
        self.dive.take_if(|dive| dive.target != target);
        (self.dive).get_or_insert_with(|| Dive::new(&self.root, target, !self.has_dived));
    }

    /// Works on a remainder, until it is shown to be of no use or has had its share of the work.
    fn search_remainder(
        &mut self,
        target: u64,
        enough: u64,
        budget: &mut Budget,
    ) -> Result<Option<Cover>, Halt> {
        let (fixed, search) = match &mut self.remainder {
            Some(remainder) => &mut **remainder,
            none => {
                let held_back = (1u64 << self.remainders.min(32)) / 2;
                budget.spend(2 * self.root.master.copy_work())?;
                let Some((fixed, rest)) = fix_whole_bins(&self.root, held_back) else {
                    self.remainder_work.take_if(|_| self.remainders == 0);
                    self.remainders = 0;
                    return Ok(None);
                };
                self.remainders += 1;
                let search = Self::from_root(rest, Arc::clone(&self.pricer.enumerator));
                &mut **none.insert(Box::new((fixed, search)))
            }
        };
        let proved = search.proof.as_ref().map_or(0, |proof| proof.0);
        let target = target.saturating_sub(fixed.steps).max(proved);
        let enough = enough.saturating_sub(fixed.steps);
        let patience = LEAST_TREE_TURN + self.remainder_work.unwrap_or(0) / 2;
        if target >= enough
            || search.dive_work + search.tree_work > patience + 4 * search.root_work
            || search.cheapest.as_ref().is_some_and(|own| own.0 <= target)
        {
            self.remainder = None;
            return Ok(None);
        }
        let step = self.root.master.step;
        match search.step(
            target.saturating_mul(step),
            enough.saturating_mul(step),
            budget,
        ) {
            Ok(cover) => Ok(cover.map(|cover| [cover, fixed.cover.clone()].concat())),
            Err(Halt::Fault(Error::TooLarge { .. })) => {
                self.remainder = None;
                Ok(None)
            }
            Err(halt) => Err(halt),
        }
    }

    /// With every cost at 0, any cover ends the search, and any bound shows that there is none.
    fn decide_feasibility(&mut self, budget: &mut Budget) -> Result<Option<Cover>, Halt> {
        let search = match &mut self.feasibility {
            Some(search) => search,
            none => {
                let mut instance = RoundedInstance::clone(&self.root.master.instance);
                let free = |&own| BinType { cost: 0, ..own };
                let rules = &instance.rules;
                instance.rules = rules.with_bin_types(rules.bin_types().iter().map(free));
                let used = self.root.master.solution();
                let seeds = used
                    .map(|(column, _)| column.configuration.clone())
                    .collect();
                let enumerator = Arc::clone(&self.pricer.enumerator);
                none.insert(Box::new(Self::new(&instance, seeds, enumerator)))
            }
        };
        let cover = search.step(0, 1, budget);
        if let Some((_, nodes)) = search.proof.take() {
            self.proof = Some((INFEASIBLE, nodes));
        }
        cover
    }

    /// Makes sure that there is a tree, which seeks a cover in fewer than `enough` steps or a proof
    /// of more than `target`.
    fn aim_tree(&mut self, target: u64, enough: u64) {
        self.tree.take_if(|tree| tree.target < target);
        let tree = self.tree.get_or_insert_with(|| {
            self.trees += 1;
            if self.root.master.has_costs() {
                let gap = (enough - target).min(self.root.master.scale as u64);
                self.reach = self.reach.saturating_mul(2).max(gap.div_ceil(FIRST_REACH));
            }
            let mut generator = self.root.clone();
            generator.master.reseed(self.trees << 32);
            Tree::new(generator, target.saturating_add(self.reach))
        });
        tree.target = tree.target.min(target.max(enough - 1));
    }

    /// Acts on what the tree has found, if anything.
    fn conclude(
        &mut self,
        verdict: Option<Verdict>,
        target: u64,
        budget: &mut Budget,
    ) -> Result<Option<Cover>, Halt> {
        let (Some(verdict), Some(tree)) = (verdict, &self.tree) else {
            return Ok(budget.spend(0).map(|()| None)?);
        };
        let refuted = tree.target;
        if !matches!(verdict, Verdict::Fits(_)) || refuted == target {
            self.tree = None;
        }
        let too_large = |what, limit: u128| {
            let value = limit + 1;
            Err(Error::TooLarge { what, value, limit }.into())
        };
        match verdict {
            Verdict::Fits(cover) => Ok(Some(cover)),
            Verdict::TooFew(Some(nodes)) => {
                self.proof = Some((refuted + 1, nodes));
                Ok(None)
            }
            Verdict::TooFew(None) => {
                too_large("the length of the proof", MOST_PROOF_NUMBERS as u128)
            }
            // Other perturbations lead to another tree.
            Verdict::Undecided if self.undecided < MOST_UNDECIDED => {
                self.undecided += 1;
                Ok(budget.spend(1000).map(|()| None)?)
            }
            Verdict::Undecided => too_large(
                "the number of searches that ended on a gap too fine for the linear program",
                MOST_UNDECIDED.into(),
            ),
        }
    }

    /// The best bound proved since this was last called.
    pub fn take_proof(&mut self) -> Option<Search> {
        let (steps, nodes) = self.proof.take()?;
        let instance = &self.root.master.instance;
        let classes = instance.classes.iter().map(|class| RelaxedClass {
            class: class.label,
            rows: instance.groups[class.groups()]
                .iter()
                .map(|group| (group.size, group.count))
                .collect(),
            fluid: class.fluid,
        });
        Some(Search {
            bins: steps.saturating_mul(self.root.master.step),
            classes: classes.collect(),
            nodes,
        })
    }
}
