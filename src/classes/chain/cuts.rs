//! Cutting one class: into gaps in other bins, whole bins of its own, and as small a rest as can be.

use crate::bounds::on_shelves;
use crate::effort::{Budget, Exhausted, Random};
use crate::improve::{OpenBin, Pool, share_of_bin};
use crate::model::Entry;
use crate::problem::{Class, Problem, Rules};

/// A cut is refined by perturbing the values of its items and refilling its bins. That ends when so
/// many perturbations in a row gain nothing. The number doubles with each [`Cutter::try_harder`].
const FIRST_PATIENCE: u32 = 6;
const MOST_PATIENCE: u32 = 400;
/// A perturbation changes the value of each size by up to this share, enough to change most bins.
const PERTURBATION: f64 = 0.3;

/// Closed bins, and the load of one more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Length {
    pub closed: u64,
    pub open: u64,
}

impl Length {
    pub fn bins(self) -> u64 {
        self.closed + u64::from(self.open > 0)
    }

    pub fn units(self, rules: &Rules) -> u128 {
        u128::from(self.closed) * u128::from(rules.capacity()) + u128::from(self.open)
    }
}

/// Some or all of the shelves of a bin, and their load with the divisors.
#[derive(Clone, Debug, Default)]
pub(super) struct Shelves {
    pub entries: Vec<Vec<Entry>>,
    pub load: u64,
}

impl Shelves {
    pub fn join(&mut self, other: &Self) {
        self.entries.extend_from_slice(&other.entries);
        self.load += other.load;
    }
}

/// One way to spread a class over bins.
#[derive(Clone, Debug)]
pub(super) struct Cut {
    /// What goes in each gap.
    pub tops: Vec<Shelves>,
    /// Bins of its own.
    pub whole: Vec<Shelves>,
    /// What is left, for a bin that other classes may share.
    pub rest: Shelves,
}

impl Cut {
    fn length(&self) -> Length {
        Length {
            closed: self.whole.len() as u64,
            open: self.rest.load,
        }
    }
}

/// Finds the cuts of one class, and remembers them.
pub(super) struct Cutter {
    rules: Rules,
    class: Class,
    alone: Problem,
    /// The cuts with one gap that no other beats.
    cuts: Vec<Cut>,
    /// The gaps tried with this patience, and the best length known for each.
    tried: Vec<(u64, Length)>,
    patience: u32,
}

impl Cutter {
    pub fn new(problem: &Problem, class: &Class, rules: &Rules) -> Self {
        Self {
            rules: rules.clone(),
            class: class.clone(),
            alone: problem.class_alone(class),
            cuts: Vec::new(),
            tried: Vec::new(),
            patience: FIRST_PATIENCE,
        }
    }

    /// Forgets what could not be done, and tries harder from now on.
    pub fn try_harder(&mut self) {
        self.tried.clear();
        self.patience = (2 * self.patience).min(MOST_PATIENCE);
    }

    /// The room that the class takes as a fluid by itself.
    pub fn ideal(&self) -> u128 {
        self.as_fluid(0).units(&self.rules)
    }

    /// The length of the class as a fluid, less `topped` of its volume.
    pub fn as_fluid(&self, topped: u64) -> Length {
        let volume = self.class.volume.saturating_sub(topped.into());
        let full = u128::from(self.carried(self.rules.capacity()).max(1));
        let (closed, rest) = ((volume / full) as u64, (volume % full) as u64);
        let open = rest + rest.div_ceil(self.rules.shelf_capacity().max(1)) * self.class.divisor;
        Length { closed, open }
    }

    /// The volume that `gap` takes as a fluid, once `topped` has gone elsewhere.
    pub fn top_up(&self, gap: u64, topped: u64) -> u64 {
        (self.class.volume.min(u64::MAX.into()) as u64 - topped).min(self.carried(gap))
    }

    /// The room that is spared when `topped` of its volume goes elsewhere.
    pub fn spared(&self, topped: u64) -> f64 {
        let capacity = self.rules.capacity();
        topped as f64 * capacity as f64 / self.carried(capacity).max(1) as f64
    }

    /// An optimistic guess at the length of the cut for `gap`. It is exact once that cut was made.
    pub fn estimate(&self, gap: u64) -> Length {
        let mut guess = self.as_fluid(self.carried(gap));
        for &(tried, Length { closed, open }) in &self.tried {
            // A smaller gap is no better, and a larger one seldom gains more than its extra room.
            let extra = gap.saturating_sub(tried);
            if extra == 0 || open / 2 > extra {
                let open = open - 2 * extra;
                guess = guess.max(Length { closed, open });
            }
        }
        (self.best(gap)).map_or(guess, |cut| cut.length().min(guess))
    }

    /// The best cut known for `gap`, after trying for one if it may not be the best.
    pub fn cut(
        &mut self,
        gap: u64,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<Cut, Exhausted> {
        if (self.best(gap)).is_none_or(|cut| cut.length() > self.estimate(gap)) {
            let new = self.fill(&[gap], random, budget)?;
            let beats =
                |a: &Cut, b: &Cut| a.tops[0].load <= b.tops[0].load && a.length() <= b.length();
            if !self.cuts.iter().any(|old| beats(old, &new)) {
                self.cuts.retain(|old| !beats(&new, old));
                self.cuts.push(new);
            }
            (self.tried).extend(self.best(gap).map(|cut| (gap, cut.length())));
        }
        Ok(self.best(gap).unwrap_or(&self.cuts[0]).clone())
    }

    /// Fills `gaps` and as few whole bins as leave a rest that fits one more.
    pub fn fill(
        &self,
        gaps: &[u64],
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<Cut, Exhausted> {
        let topped = gaps.iter().map(|&gap| self.carried(gap));
        let ideal = self.as_fluid(topped.fold(0, u64::saturating_add));
        let (problem, empty) = (&self.alone, OpenBin::new(&self.alone, &self.rules, 0));
        let mut bins = vec![empty.clone(); gaps.len() + ideal.closed as usize];
        (bins.iter_mut().zip(gaps)).for_each(|(bin, &gap)| bin.space.room = gap);
        let mut pool = Pool::new(problem, random.bits());
        pool.add(problem.counts().into_iter().enumerate());
        let mut search = Refinement {
            problem,
            pool,
            bins,
        };
        let goal = ideal.open.saturating_sub(self.class.divisor);
        loop {
            search.shrink_rest(self.patience, goal, budget)?;
            let (mut rest, mut waiting) = (empty.clone(), usize::MAX);
            while search.pool.waiting.len() < waiting {
                waiting = search.pool.waiting.len();
                search.pool.trade(&mut rest, budget)?;
            }
            search.bins.push(rest);
            if search.pool.waiting.is_empty() {
                let mut tops: Vec<_> = search.bins.iter().map(|bin| self.shelves_of(bin)).collect();
                let (rest, whole) = (tops.pop().unwrap_or_default(), tops.split_off(gaps.len()));
                return Ok(Cut { tops, whole, rest });
            }
        }
    }

    /// From a bin of the class alone to shelves of the whole problem.
    fn shelves_of(&self, bin: &OpenBin) -> Shelves {
        let mut entries: Vec<Vec<Entry>> = bin.shelves().map(Vec::from_iter).collect();
        let load = self
            .alone
            .load_of_shelves(entries.iter().map(Vec::as_slice))
            .bin;
        (entries.iter_mut().flatten()).for_each(|entry| entry.0 += self.class.item_types.start);
        Shelves { entries, load }
    }

    fn best(&self, gap: u64) -> Option<&Cut> {
        let fitting = self.cuts.iter().filter(|cut| cut.tops[0].load <= gap);
        fitting.min_by_key(|cut| cut.length())
    }

    /// The most volume in `room`, beside the divisors.
    fn carried(&self, room: u64) -> u64 {
        on_shelves(room, self.rules.shelf_capacity(), self.class.divisor)
    }
}

/// The bins of a cut in the making. The pool is the rest.
struct Refinement<'a> {
    problem: &'a Problem,
    pool: Pool<'a>,
    bins: Vec<OpenBin>,
}

impl Refinement<'_> {
    /// Perturbs and refills the bins until the rest is down to `goal`, or `patience` tries in a row fail.
    fn shrink_rest(
        &mut self,
        patience: u32,
        goal: u64,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        self.settle(budget)?;
        let mut best = (self.rest(), self.bins.clone(), self.pool.waiting.clone());
        let mut failures = 0;
        while failures < patience && best.0 > goal.into() {
            self.sweep(PERTURBATION, budget)?;
            self.settle(budget)?;
            failures += 1;
            if self.rest() < best.0 {
                best = (self.rest(), self.bins.clone(), self.pool.waiting.clone());
                failures = 0;
            }
        }
        (_, self.bins, self.pool.waiting) = best;
        Ok(())
    }

    fn settle(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        let mut before = u128::MAX;
        while self.rest() < before {
            before = self.rest();
            self.sweep(0.0, budget)?;
        }
        Ok(())
    }

    /// Refills every bin. An item is worth its size, times up to 1 + `noise`, and a large one a little
    /// more, which leaves the small items to the rest.
    fn sweep(&mut self, noise: f64, budget: &mut Budget) -> Result<(), Exhausted> {
        let pool = &mut self.pool;
        for (item_type, value) in pool.values.iter_mut().enumerate() {
            let share = share_of_bin(self.problem, item_type);
            *value = share * (1.0 + 1e-4 * share + noise * pool.random.unit());
        }
        pool.sweep(&mut self.bins, budget)
    }

    /// The volume of the rest.
    fn rest(&self) -> u128 {
        let size = |&item_type: &usize| u128::from(self.problem.size(item_type));
        self.pool.waiting.iter().map(size).sum()
    }
}
