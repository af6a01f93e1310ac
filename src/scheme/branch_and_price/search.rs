//! Sharing the work among the root's LP, the dives, the mixes of bin types, a remainder and the tree.

use std::sync::Arc;

use super::dive::{Dive, Fixed, whole_bins};
use super::generation::{Generator, Goal, Pricer};
use super::master::{Constraint, Master, Reason};
use super::mixes::{Mixes, SHARE};
use super::tree::{Tree, Verdict};
use crate::certificate::{Node, RelaxedClass, Search};
use crate::effort::{Budget, Halt, work};
use crate::error::Error;
use crate::problem::{BinType, INFEASIBLE};
use crate::scheme::configuration::{Configuration, Cover, Demand, Group, RoundedInstance};
use crate::scheme::enumeration::ConfigEnumerator;
use crate::scheme::pricing::{Knapsack, Term};

/// The trees that may end undecided before the search gives up.
const MOST_UNDECIDED: u64 = 100;
/// The least work that the tree gets between two dives.
const LEAST_TREE_TURN: u64 = 200_000;
/// Where bins differ in cost, the first tree refutes one part in so many of the gap, and each later
/// one reaches twice as far. So no tree searches far above the optimum.
const FIRST_REACH: u64 = 8;

/// What a piece of work finds: perhaps a cover.
type Found = Result<Option<Cover>, Halt>;

/// The costs that matter to a search.
#[derive(Clone, Copy)]
pub(crate) struct Levels {
    /// Only bounds above this are wanted.
    pub floor: u64,
    /// A cover that costs this much is good enough. It is above the floor only under a gap.
    pub target: u64,
    /// No bound beyond this is wanted, and no cover that costs as much and misses the target.
    pub ceiling: u64,
}

impl Levels {
    fn exact(target: u64, ceiling: u64) -> Self {
        let floor = target;
        Self {
            floor,
            target,
            ceiling,
        }
    }
}

pub(crate) struct BranchAndPrice {
    pricer: Pricer,
    root: Generator,
    /// Bins that cost nothing, for the items that the programs leave out.
    free: Cover,
    state: State,
}

#[derive(Default)]
struct State {
    is_bounded: bool,
    /// Whether only packings that link all classes count. They seldom exist, so dives get less.
    is_linked: bool,
    /// The cheapest cover so far and the best proof, each with its steps.
    cheapest: Option<(u64, Cover)>,
    proof: Option<(u64, Vec<Node>)>,
    dive: Option<Dive>,
    has_dived: bool,
    mixes: Option<Mixes>,
    /// While no packing is known to keep within the supplies: this search with every cost at 0.
    feasibility: Option<Box<BranchAndPrice>>,
    /// The search of what the root's whole bins leave, and the tries at it in a row.
    remainder: Option<Box<(Fixed, BranchAndPrice)>>,
    remainders: u32,
    tree: Option<Tree>,
    /// The trees so far, those that ended undecided, and how far above the bound the latest aimed.
    trees: u64,
    undecided: u64,
    reach: u64,
    root_work: u64,
    dive_work: u64,
    tree_work: u64,
    feasibility_work: u64,
    /// `None` if there is no remainder worth searching.
    remainder_work: Option<u64>,
}

impl BranchAndPrice {
    /// `seeds` are feasible configurations to start from.
    pub fn new(
        instance: RoundedInstance,
        seeds: Vec<Configuration>,
        enumerator: Arc<dyn ConfigEnumerator>,
    ) -> Self {
        let mut demand = Demand::of(&instance);
        let free = demand.take_free(&instance);
        let root = Generator::new(Master::new(Arc::new(instance), demand, seeds));
        let mut search = Self::from_root(root, enumerator);
        (search.free, search.state.remainder_work) = (free, Some(0));
        search
    }

    fn from_root(root: Generator, enumerator: Arc<dyn ConfigEnumerator>) -> Self {
        let knapsack = Knapsack::new(Arc::clone(&root.master.instance));
        Self {
            pricer: Pricer {
                enumerator,
                knapsack,
            },
            root,
            free: Cover::new(),
            state: State::default(),
        }
    }

    /// Admits only packings with at least `visits` shelves in all, and so bounds only those.
    pub fn require_visits(&mut self, visits: u64) {
        (self.root).add(Constraint(Term::Shelves, visits, Reason::FewestShelves));
        self.state.is_linked = true;
    }

    /// Solves the LP as far as it can raise the bound above `known`, and no further than `enough`.
    pub fn bound(&mut self, known: u64, enough: u64, budget: &mut Budget) -> Result<(), Halt> {
        if !self.root.master.demand.is_met() {
            let (known, enough) = self.in_steps(known, enough);
            let goal = Goal {
                is_thorough: false,
                ..Goal::proof(known, enough)
            };
            let start = budget.spent();
            let result = self.root.optimise(&mut self.pricer.job(goal, budget));
            self.state.root_work += budget.spent() - start;
            if let Some((steps, leaf)) = self.root.proved.take() {
                self.state.proof = Some((steps, vec![Node::Leaf(leaf)]));
            }
            result?;
        }
        self.state.is_bounded = true;
        Ok(())
    }

    /// Does the next piece of work: the LP, then a dive, then the tree and more dives in turn. Over
    /// and over, it comes to a cover that meets the target or a proof above the floor. The covers on
    /// the way may cost more.
    pub fn step(&mut self, levels: Levels, budget: &mut Budget) -> Found {
        if !self.state.is_bounded {
            self.bound(levels.floor, levels.ceiling, budget)?;
            return Ok(None);
        }
        let (floor, enough) = self.in_steps(levels.floor, levels.ceiling);
        let target = levels.target / self.root.master.step;
        // The caller may have passed over a cover that now meets the bound.
        if let Some((_, cover)) = self.state.cheapest.take_if(|cheapest| cheapest.0 <= target) {
            return Ok(Some(cover));
        }
        let enough = (self.state.cheapest.iter()).fold(enough, |least, cover| least.min(cover.0));
        let Some(mut cover) = self.search(floor, target, enough, budget)? else {
            return Ok(None);
        };
        cover.extend_from_slice(&self.free);
        let cost = self.root.master.instance.cost(&cover);
        let step = self.root.master.step;
        if cost < INFEASIBLE && cost / step < enough.max(target + 1) {
            self.state.cheapest = Some((cost / step, cover.clone()));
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

    /// Gives the turn to the first method that has had less than its share.
    fn search(&mut self, floor: u64, target: u64, enough: u64, budget: &mut Budget) -> Found {
        let (master, state, start) = (&self.root.master, &mut self.state, budget.spent());
        let searched = state.feasibility_work + state.tree_work;
        if master.has_costs() && state.has_dived {
            let mixes = (state.mixes).get_or_insert_with(|| Mixes::new(&self.root, floor));
            let others = searched + state.dive_work + state.remainder_work.unwrap_or(0);
            if mixes.is_due(others, enough, budget.memory()) {
                let cover = mixes.step(enough, &mut self.pricer, budget);
                state.proof = mixes.proof(floor).or(state.proof.take());
                return cover;
            }
        }
        // A dive seldom meets a bound on costs before the bins of each type are whole.
        let head_start = state.root_work.saturating_mul(2) * u64::from(!master.has_costs());
        let tree_share = SHARE * if state.is_linked { SHARE } else { 1 };
        let (cover, work);
        if !state.has_dived || state.dive_work <= head_start + searched / tree_share {
            (cover, work) = (self.dive(target, enough, budget), &mut self.state.dive_work);
        } else if enough == INFEASIBLE && master.supplies().next().is_some() {
            cover = self.decide_feasibility(budget);
            work = &mut self.state.feasibility_work;
        } else if (state.remainder_work).is_some_and(|work| work <= state.tree_work / SHARE) {
            let enough = enough.max(target + 1);
            let cover = budget.on_the_side(|budget| self.search_remainder(target, enough, budget));
            let work = self.state.remainder_work;
            self.state.remainder_work = work.map(|work| work + 1 + budget.spent() - start);
            return cover;
        } else {
            state.feasibility = None;
            cover = self.search_tree(floor, enough, budget);
            work = &mut self.state.tree_work;
        }
        *work += budget.spent() - start;
        cover
    }

    fn dive(&mut self, mut target: u64, enough: u64, budget: &mut Budget) -> Found {
        let (state, root) = (&mut self.state, &self.root);
        if root.master.has_costs() {
            // The bound is seldom met, and any cheaper packing helps the tree.
            target = target.max(enough - 1);
        } else {
            state.dive.take_if(|dive| dive.target != target);
        }
        let dive = (state.dive).get_or_insert_with(|| Dive::new(root, target, !state.has_dived));
        dive.target = target;
        let cover = dive.run(&mut self.pricer, budget);
        state.has_dived |= cover.is_ok();
        cover
    }

    /// Fixes the root's whole bins, and searches what they leave, which is at most a bin a row whatever
    /// the counts. That proves nothing about the whole. Each try holds more bins of each column back.
    fn search_remainder(&mut self, target: u64, enough: u64, budget: &mut Budget) -> Found {
        let (master, state) = (&self.root.master, &mut self.state);
        let (fixed, search) = match &mut state.remainder {
            Some(remainder) => &mut **remainder,
            none => {
                budget.spend(2 * master.copy_work())?;
                let bins = whole_bins(master, || (1 << state.remainders.min(32)) / 2);
                // Unless most bins are fixed, the rest is no easier.
                let all: f64 = master.solution().map(|(_, bins)| bins).sum();
                if bins.iter().map(|bin| bin.1 as f64).sum::<f64>() <= all / 2.0 {
                    state.remainder_work.take_if(|_| state.remainders == 0);
                    state.remainders = 0;
                    return Ok(None);
                }
                state.remainders += 1;
                let (mut fixed, mut rest) = (Fixed::default(), self.root.clone());
                fixed.take_from(&mut rest.master, bins);
                rest.master.shrink();
                let search = Self::from_root(rest, Arc::clone(&self.pricer.enumerator));
                &mut **none.insert(Box::new((fixed, search)))
            }
        };
        let inner = &search.state;
        let proved = inner.proof.as_ref().map_or(0, |proof| proof.0);
        let target = target.saturating_sub(fixed.steps).max(proved);
        let enough = enough.saturating_sub(fixed.steps);
        let patience = LEAST_TREE_TURN + state.remainder_work.unwrap_or(0) / 2;
        if target < enough
            && inner.dive_work + inner.tree_work <= patience + 4 * inner.root_work
            && inner.cheapest.as_ref().is_none_or(|cover| cover.0 > target)
        {
            let [target, enough] = [target, enough].map(|steps| steps.saturating_mul(master.step));
            match search.step(Levels::exact(target, enough), budget) {
                Err(Halt::Fault(Error::TooLarge { .. })) => {}
                cover => return Ok(cover?.map(|cover| [cover, fixed.cover()].concat())),
            }
        }
        state.remainder = None;
        Ok(None)
    }

    /// With every cost at 0, any cover ends the search, and any bound shows that there is none.
    fn decide_feasibility(&mut self, budget: &mut Budget) -> Found {
        let search = self.state.feasibility.get_or_insert_with(|| {
            let mut instance = RoundedInstance::clone(&self.root.master.instance);
            let (rules, free) = (&instance.rules, |&bin| BinType { cost: 0, ..bin });
            instance.rules = rules.with_bin_types(rules.bin_types().iter().map(free));
            let used = self.root.master.solution();
            let seeds = Vec::from_iter(used.map(|(column, _)| column.configuration.clone()));
            Box::new(Self::new(instance, seeds, self.pricer.enumerator.clone()))
        });
        let cover = search.step(Levels::exact(0, 1), budget);
        if let Some((_, nodes)) = search.state.proof.take() {
            self.state.proof = Some((INFEASIBLE, nodes));
        }
        cover
    }

    /// Gives a turn to a tree that seeks a cover in fewer than `enough` steps, or a proof of more than
    /// `target`.
    fn search_tree(&mut self, target: u64, enough: u64, budget: &mut Budget) -> Found {
        let (master, state) = (&self.root.master, &mut self.state);
        state.tree.take_if(|tree| tree.target < target);
        let tree = state.tree.get_or_insert_with(|| {
            if master.has_costs() {
                let gap = (enough - target).min(master.scale as u64);
                state.reach = state.reach.saturating_mul(2).max(gap.div_ceil(FIRST_REACH));
            }
            let mut generator = self.root.clone();
            state.trees += 1;
            generator.master.seed = state.trees << 32;
            Tree::new(generator, target.saturating_add(state.reach))
        });
        tree.target = tree.target.min(target.max(enough - 1));
        let turn = state.root_work.max(LEAST_TREE_TURN + state.tree_work / 4);
        let verdict = match budget.pausing_after(turn, |b| tree.run(&mut self.pricer, b)) {
            Err(Halt::Exhausted) => return Ok(budget.spend(0).map(|()| None)?),
            verdict => verdict?,
        };
        let refuted = tree.target;
        if !matches!(verdict, Verdict::Fits(_)) || refuted == target {
            state.tree = None;
        }
        let (what, limit) = match verdict {
            Verdict::Fits(cover) => return Ok(Some(cover)),
            Verdict::TooFew(Some(nodes)) => {
                state.proof = Some((refuted + 1, nodes));
                return Ok(None);
            }
            // Other perturbations lead to another tree.
            Verdict::Undecided if state.undecided < MOST_UNDECIDED => {
                state.undecided += 1;
                return Ok(budget.spend(work::ROW).map(|()| None)?);
            }
            Verdict::TooFew(None) => ("the bytes of the proof", budget.memory() as u128),
            Verdict::Undecided => (
                "the number of searches that ended on a gap too fine for the linear program",
                MOST_UNDECIDED.into(),
            ),
        };
        let value = limit + 1;
        Err(Error::TooLarge { what, value, limit }.into())
    }

    /// The best bound proved since this was last called.
    pub fn take_proof(&mut self) -> Option<Search> {
        let (steps, nodes) = self.state.proof.take()?;
        let (instance, row) = (&self.root.master.instance, |g: &Group| (g.size, g.count));
        let classes = instance.classes.iter().map(|class| RelaxedClass {
            class: class.label,
            rows: instance.groups[class.groups()].iter().map(row).collect(),
            fluid: class.fluid,
        });
        Some(Search {
            bins: steps.saturating_mul(self.root.master.step),
            classes: classes.collect(),
            nodes,
        })
    }
}
