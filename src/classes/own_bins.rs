//! Packings that spend few divisors, for classes that each fill bins of their own.
//!
//! Each class fills as many whole bins as it can, as full as it can. What the classes leave is less than a bin of
//! each, and the whole solver packs that. Every round fills the bins a little better. While the solver settles
//! the rest without a gain, the classes hold more of their emptiest bins back for it.

use crate::bounds::on_shelves;
use crate::effort::{Budget, Exhausted, Halt, Sort, work};
use crate::improve::{OpenBin, Pool, share_of_bin};
use crate::problem::{Class, Packing, Problem, Remainder, Rules};
use crate::search::{Incumbent, Portfolio, Started, Tactic};

/// The most copies of one class, since they are traded one by one.
const MOST_COPIES: u64 = 500;
/// A class's bins are left as they are after so many perturbations in a row that gain nothing, for each round so far.
const PATIENCE: u64 = 20;
/// A perturbation changes the value of each size by up to this share, enough to change most bins.
const PERTURBATION: f64 = 0.3;
/// After this many rounds, further ones seldom find anything.
const PROMISING_ROUNDS: u64 = 12;

/// The bins of a class, and the item type of each copy that they leave.
type Filling = (Vec<OpenBin>, Vec<usize>);

struct OwnBins<'a> {
    portfolio: &'a Portfolio,
    pool: Pool<'a>,
    /// Per class, as far as the first round has come.
    fillings: Vec<Filling>,
    /// The classes that have had their turn in this round.
    done: usize,
    rounds: u64,
    /// The bins that four classes hold back, on average.
    held_back: usize,
}

pub(crate) fn start<'a>(portfolio: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    let (problem, classes) = (incumbent.problem, &incumbent.problem.classes);
    let copies = |class| problem.sizes_of(class).map(|(_, count)| count).sum::<u64>();
    let of_class = |class| own_bins(&incumbent.rules, class);
    let own_bins: u128 = classes.iter().map(of_class).sum();
    // It must settle a fair share of the bins, or the rest is as hard as the whole.
    let applies = classes.len() > 1
        && classes.iter().any(|class| class.divisor > 0)
        && classes.iter().all(|class| copies(class) <= MOST_COPIES)
        && 2 * own_bins > incumbent.best.packing.bins().into();
    let tactic = || OwnBins {
        portfolio,
        pool: Pool::new(problem, 0),
        fillings: Vec::new(),
        done: 0,
        rounds: 1,
        held_back: 0,
    };
    applies.then(|| Box::new(tactic()) as _)
}

/// The bins that `class` would fill as a fluid.
fn own_bins(rules: &Rules, class: &Class) -> u128 {
    class.volume
        / u128::from(on_shelves(rules.capacity(), rules.shelf_capacity(), class.divisor).max(1))
}

impl<'a> Tactic<'a> for OwnBins<'a> {
    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let (problem, rules) = (incumbent.problem, incumbent.rules.clone());
        while !incumbent.is_done() {
            while let Some(class) = problem.classes.get(self.done) {
                if self.done == self.fillings.len() {
                    let copies = class.item_types.clone().flat_map(|index| {
                        std::iter::repeat_n(index, problem.item_types[index].count as usize)
                    });
                    let bins =
                        vec![OpenBin::new(problem, &rules, 0); own_bins(&rules, class) as usize];
                    self.fillings.push((bins, copies.collect()));
                }
                self.refine(problem, class, budget)?;
                self.done += 1;
            }
            let (mut own, mut remainder) = (Packing::default(), Remainder::new(problem, &rules));
            for (bins, _) in &mut self.fillings {
                bins.order_by_key(|bin| bin.space.room);
                let held_back = (self.held_back + self.pool.random.below(4)) / 4;
                (bins.iter().rev().skip(held_back))
                    .for_each(|bin| bin.write(problem, &rules, &mut own));
            }
            own.iter().for_each(|bin| remainder.fix(bin, 1));
            let work = work::BRIEF_SEARCH * (self.rounds + problem.classes.len() as u64 / 2);
            (self.done, self.rounds) = (0, self.rounds + 1);
            let is_settled = (self.portfolio).complete(&remainder, work, incumbent, budget)?;
            match is_settled {
                true => self.held_back += 1,
                false => self.held_back /= 2,
            }
            budget.spend(work::STEP * problem.copies())?;
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        usual / if self.rounds < PROMISING_ROUNDS { 1 } else { 4 }
    }
}

impl OwnBins<'_> {
    /// Perturbs and refills the bins of the class in turn, and keeps the fullest.
    fn refine(
        &mut self,
        problem: &Problem,
        class: &Class,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let (pool, best) = (&mut self.pool, &mut self.fillings[self.done]);
        let size = |&index: &usize| u128::from(problem.size(index));
        let volume = |waiting: &[usize]| waiting.iter().map(size).sum::<u128>();
        let (mut bins, mut failures) = (best.0.clone(), 0);
        pool.waiting.clone_from(&best.1);
        while failures < PATIENCE * self.rounds && bins.iter().any(|bin| bin.space.room > 0) {
            let (mut noise, mut before) = (PERTURBATION, u128::MAX);
            while volume(&pool.waiting) < before {
                if noise == 0.0 {
                    before = volume(&pool.waiting);
                }
                // A large item is worth a little more than its size, which leaves the small ones to the rest.
                for index in class.item_types.clone() {
                    let share = share_of_bin(problem, index);
                    pool.values[index] = share * (1.0 + 1e-4 * share + noise * pool.random.unit());
                }
                pool.sweep(&mut bins, budget)?;
                noise = 0.0;
            }
            let gains = before < volume(&best.1);
            failures = if gains { 0 } else { failures + 1 };
            if before <= volume(&best.1) {
                *best = (bins.clone(), pool.waiting.clone());
            }
        }
        Ok(())
    }
}
