//! The best partition of a few classes into groups, by a table over subsets: 3^Q steps.

use crate::bounds::{class_load, fewest_bins, fewest_shelves};
use crate::certificate::{Bound, GroupProof, Proof};
use crate::effort::{Budget, Exhausted, Halt, Random, least};
use crate::problem::{Problem, Rules};

pub(super) const MOST_CLASSES: usize = 16;

/// Classes that are to share `bins` bins among themselves.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ClassGroup {
    /// Ascending.
    pub classes: Vec<usize>,
    pub bins: u64,
    /// Whether no fewer bins could hold them as one group, as far as is known.
    pub is_tight: bool,
}

/// Sums over some classes.
#[derive(Clone, Copy, Debug)]
struct Totals {
    classes: u64,
    /// With the divisors of the fewest shelves.
    load: u128,
    shelves: u128,
    /// The bins that each class is in: their sum and the largest.
    visits: u128,
    most_bins: u64,
    least_divisor: u64,
}

pub(super) struct Partition {
    rules: Rules,
    classes: Vec<Totals>,
    /// Per subset: its bins as one group, and in its best partition.
    connected: Vec<u64>,
    best: Vec<u64>,
    labels: Vec<u32>,
    refuted: Vec<GroupProof>,
}

impl Totals {
    fn of_each(problem: &Problem) -> impl Iterator<Item = Self> {
        problem.classes.iter().map(|class| {
            let bins = fewest_bins(problem, class);
            Self {
                classes: 1,
                load: class_load(problem, class),
                shelves: fewest_shelves(problem, class).into(),
                visits: bins.into(),
                most_bins: bins,
                least_divisor: class.divisor,
            }
        })
    }

    fn and(self, other: Self) -> Self {
        Self {
            classes: self.classes + other.classes,
            load: self.load + other.load,
            shelves: self.shelves + other.shelves,
            visits: self.visits + other.visits,
            most_bins: self.most_bins.max(other.most_bins),
            least_divisor: self.least_divisor.min(other.least_divisor),
        }
    }

    /// Whether these classes could be one group in `bins` bins. If so, they could in more.
    fn fit(&self, rules: &Rules, bins: u64) -> bool {
        let visits = self.visits.max(u128::from(self.classes + bins - 1));
        let divisors = u128::from(self.least_divisor) * visits.saturating_sub(self.shelves);
        bins >= self.most_bins
            && rules
                .max_classes()
                .is_none_or(|limit| visits <= u128::from(bins) * limit as u128)
            && self.load + divisors <= u128::from(bins) * u128::from(rules.capacity())
    }

    /// The fewest bins that they fit, or else `most`.
    fn bins(&self, rules: &Rules, most: u64) -> u64 {
        let range = self.most_bins.min(most).into()..most.into();
        least(range, |bins| self.fit(rules, bins as u64)) as u64
    }
}

/// Whether all classes could be one group in `bins` bins.
pub(super) fn fits_connected(problem: &Problem, bins: u64) -> bool {
    let all = Totals::of_each(problem).reduce(Totals::and);
    all.is_none_or(|all| all.fit(&problem.rules, bins))
}

impl Partition {
    pub fn new(problem: &Problem) -> Self {
        Self {
            rules: problem.rules.clone(),
            classes: Totals::of_each(problem).collect(),
            connected: vec![0],
            best: vec![0],
            labels: problem.classes.iter().map(|class| class.label).collect(),
            refuted: Vec::new(),
        }
    }

    /// The cost of the best partition, up to `enough`, which never rises from call to call.
    pub fn bound(&mut self, enough: u64, budget: &mut Budget) -> Result<Bound, Exhausted> {
        let all = (1usize << self.classes.len()) - 1;
        for set in self.best.len()..=all {
            if set == self.connected.len() {
                let each = self.members(set).map(|class| self.classes[class]);
                let bins = (each.reduce(Totals::and)).map(|all| all.bins(&self.rules, enough));
                self.connected.push(bins.unwrap_or(0));
            }
            let best = groups_in(set)
                .map(|group| self.connected[group] + self.best[set ^ group])
                .min();
            self.best.push(best.unwrap_or(0).min(enough));
            budget.spend(50 + (1 << set.count_ones()))?;
        }
        let bins = self.best[all].min(enough);
        let proof = match self.refuted.as_slice() {
            [] => Proof::Partition { bins },
            refuted => Proof::Linked {
                bins,
                refuted: refuted.to_vec(),
            },
        };
        Ok(Bound { cost: bins, proof })
    }

    /// Raises the cost of a tight group, unless it has risen already.
    pub fn refute(&mut self, group: &ClassGroup, proof: Proof) {
        let set: usize = group.classes.iter().map(|class| 1 << class).sum();
        if self.connected[set] == group.bins {
            self.connected[set] += 1;
            self.best.truncate(set);
            let classes = Vec::from_iter(group.classes.iter().map(|&class| self.labels[class]));
            self.refuted.push(GroupProof { classes, proof });
        }
    }

    /// Divides all classes into groups that `accept` agrees to, with at most `bins` bins in all, once
    /// [`bound`](Self::bound) has been called. `None` means that this try found no way.
    ///
    /// Takes groups off one by one, small ones first, as they are the quickest to try.
    pub fn divide(
        &self,
        mut bins: u64,
        random: &mut Random,
        accept: &mut dyn FnMut(&ClassGroup, &mut Budget) -> Result<bool, Halt>,
        budget: &mut Budget,
    ) -> Result<Option<Vec<ClassGroup>>, Halt> {
        let (mut set, mut groups) = (self.best.len() - 1, Vec::new());
        'groups: while set != 0 {
            let mut options: Vec<usize> = subsets_of(set).filter(|&group| group != 0).collect();
            budget.spend(4 * options.len() as u64)?;
            options.retain(|&group| self.connected[group] + self.best[set ^ group] <= bins);
            random.choose(&mut options, usize::MAX);
            for group in options {
                let least = self.connected[group];
                let cost = if group == set { bins } else { least };
                let candidate = ClassGroup {
                    classes: self.members(group).collect(),
                    bins: cost,
                    is_tight: cost == least,
                };
                if accept(&candidate, budget)? {
                    (set, bins) = (set ^ group, bins - cost);
                    groups.push(candidate);
                    continue 'groups;
                }
            }
            return Ok(None);
        }
        Ok(Some(groups))
    }

    fn members(&self, set: usize) -> impl Iterator<Item = usize> + use<> {
        (0..self.classes.len()).filter(move |class| set >> class & 1 == 1)
    }
}

/// The subsets of `set` that hold its lowest member.
fn groups_in(set: usize) -> impl Iterator<Item = usize> {
    let lowest = set & set.wrapping_neg();
    subsets_of(set ^ lowest).map(move |rest| rest | lowest)
}

fn subsets_of(set: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(set), move |&subset| Some(subset.checked_sub(1)? & set))
}
