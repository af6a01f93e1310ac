//! Packings that spend few divisors, for classes that each fill bins of their own.
//!
//! Each class fills as many whole bins as it can, as full as it can. What the classes leave is less than a bin of
//! each, and the whole solver packs that. Every round fills the bins a little better.

use crate::bounds::on_shelves;
use crate::effort::{Budget, Exhausted, Halt, work};
use crate::improve::{OpenBin, Pool, share_of_bin};
use crate::problem::{Class, Problem, Remainder, Rules};
use crate::search::{Incumbent, Portfolio, Started, Tactic};

/// The most copies of one class, since they are traded one by one.
const MOST_COPIES: u64 = 500;
/// A class's bins are left as they are after so many perturbations in a row that gain nothing, for each round so far.
const PATIENCE: u64 = 20;
/// A perturbation changes the value of each size by up to this share, enough to change most bins.
const PERTURBATION: f64 = 0.3;
/// After this many rounds, further ones seldom find anything.
const ROUNDS: u64 = 12;

struct OwnBins<'a> {
    portfolio: &'a Portfolio,
    pool: Pool<'a>,
    /// Per class, its bins and the item type of each copy that they leave.
    fillings: Vec<(Vec<OpenBin>, Vec<usize>)>,
    /// The turns that classes have had, in all rounds together.
    done: usize,
}

pub(crate) fn start<'a>(portfolio: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    let (problem, rules) = (incumbent.problem, &incumbent.rules);
    let copies = |class| problem.sizes_of(class).map(|(_, count)| count).sum::<u64>();
    let classes = || problem.classes.iter();
    // It must settle a fair share of the bins, or the rest is as hard as the whole.
    let applies = classes().len() > 1
        && classes().any(|class| class.divisor > 0)
        && classes().all(|class| copies(class) <= MOST_COPIES)
        && 2 * classes().map(|class| own_bins(rules, class)).sum::<u128>()
            > incumbent.best.packing.bins().into();
    let tactic = OwnBins {
        portfolio,
        pool: applies.then(|| Pool::new(problem))?,
        fillings: Vec::new(),
        done: 0,
    };
    Some(Box::new(tactic))
}

/// The bins that `class` would fill as a fluid.
fn own_bins(rules: &Rules, class: &Class) -> u128 {
    let volume = on_shelves(rules.capacity(), rules.shelf_capacity(), class.divisor);
    class.volume / u128::from(volume.max(1))
}

impl<'a> Tactic<'a> for OwnBins<'a> {
    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let (problem, rules) = (incumbent.problem, incumbent.rules.clone());
        let classes = problem.classes.len();
        while let round @ ..=ROUNDS = 1 + (self.done / classes) as u64
            && !incumbent.is_done()
        {
            let class = &problem.classes[self.done % classes];
            if self.done == self.fillings.len() && round == 1 {
                let copies = |each: usize| vec![each; problem.item_types[each].count as usize];
                let bins = vec![OpenBin::new(problem, &rules, 0); own_bins(&rules, class) as usize];
                let waiting = class.item_types.clone().flat_map(copies).collect();
                self.fillings.push((bins, waiting));
            }
            self.refine(problem, self.done % classes, PATIENCE * round, budget)?;
            self.done += 1;
            if self.done.is_multiple_of(classes) {
                let mut remainder = Remainder::new(problem, &rules);
                for bin in self.fillings.iter().flat_map(|filling| &filling.0) {
                    (bin.to_packing(problem, &rules).iter()).for_each(|bin| remainder.fix(bin, 1));
                }
                let work = work::BRIEF_SEARCH * (round + classes as u64 / 2);
                (self.portfolio).complete(&remainder, work, incumbent, budget)?;
                budget.spend(work::STEP * problem.copies())?;
            }
        }
        Ok(())
    }
}

impl OwnBins<'_> {
    /// Perturbs and refills the bins of a class, and keeps the fullest.
    fn refine(
        &mut self,
        problem: &Problem,
        class: usize,
        patience: u64,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let (pool, best) = (&mut self.pool, &mut self.fillings[class]);
        let size = |&index: &usize| u128::from(problem.size(index));
        let volume = |waiting: &[usize]| waiting.iter().map(size).sum::<u128>();
        let (mut bins, mut failures) = (best.0.clone(), 0);
        pool.waiting.clone_from(&best.1);
        while failures < patience && bins.iter().any(|bin| bin.space.room > 0) {
            let (mut noise, mut before) = (PERTURBATION, u128::MAX);
            while volume(&pool.waiting) < before {
                if noise == 0.0 {
                    before = volume(&pool.waiting);
                }
                // A large item is worth a little more than its size, which leaves the small ones to the rest.
                for index in problem.classes[class].item_types.clone() {
                    let share = share_of_bin(problem, index);
                    pool.values[index] = share * (1.0 + 1e-4 * share + noise * pool.random.unit());
                }
                pool.sweep(&mut bins, budget)?;
                noise = 0.0;
            }
            failures = (failures + 1) * u64::from(before >= volume(&best.1));
            if before <= volume(&best.1) {
                *best = (bins.clone(), pool.waiting.clone());
            }
        }
        Ok(())
    }
}
