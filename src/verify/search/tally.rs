//! What a bin holds at each stage, and what the conditions and cuts of a leaf add to it for that.

use super::knapsack::Knapsack;

pub(super) struct Tally<'a> {
    knapsack: &'a Knapsack,
    /// Per stage, the shelves or copies taken.
    held: Vec<u64>,
    /// Per condition, how many of its demands are met.
    met: Vec<usize>,
    /// The conditions with a gain whose first demand is met, oldest first.
    started: Vec<usize>,
    /// Per cut, the copies of its rows in the bin, modulo its modulus.
    remainders: Vec<u64>,
}

impl<'a> Tally<'a> {
    pub fn new(knapsack: &'a Knapsack) -> Self {
        Self {
            knapsack,
            held: vec![0; knapsack.stages.len()],
            met: vec![0; knapsack.conditions.len()],
            started: Vec::new(),
            remainders: vec![0; knapsack.cuts.len()],
        }
    }

    pub fn held(&self, stage: usize) -> u64 {
        self.held[stage]
    }

    /// The number of conditions that [`pending_bonus`](Self::pending_bonus) looks at.
    pub fn under_way(&self) -> usize {
        self.started.len()
    }

    /// The gains of the started conditions that the stages from `first` on can still complete.
    pub fn pending_bonus(&self, first: usize) -> i128 {
        let bonus = |&index: &usize| {
            let (demands, weight) = &self.knapsack.conditions[index];
            let mut past = demands.iter().take_while(|demand| demand.0 < first);
            let is_pending = self.met[index] < demands.len()
                && past.all(|&(stage, least)| self.held[stage] >= least);
            if is_pending { *weight } else { 0 }
        };
        self.started.iter().map(bonus).sum()
    }

    /// Takes `units` more at `stage`, and returns the change in weight that this settles.
    pub fn take(&mut self, stage: usize, units: u64) -> i128 {
        let mut change = 0i128;
        for (index, is_start) in crossed(self.knapsack, stage, self.held[stage], units) {
            let (demands, weight) = &self.knapsack.conditions[index];
            self.met[index] += 1;
            if is_start {
                self.started.push(index);
            }
            if self.met[index] == demands.len() {
                change += weight;
            }
        }
        self.held[stage] += units;
        for &cut in &self.knapsack.stages[stage].cuts {
            let (weight, modulus) = self.knapsack.cuts[cut];
            let copies = units + self.remainders[cut];
            self.remainders[cut] = copies % modulus;
            change = change.saturating_sub(weight * i128::from(copies / modulus));
        }
        change
    }

    /// Undoes the last [`take`](Self::take).
    pub fn put_back(&mut self, stage: usize, units: u64) {
        self.held[stage] -= units;
        for (index, is_start) in crossed(self.knapsack, stage, self.held[stage], units) {
            self.met[index] -= 1;
            if is_start {
                self.started.pop();
            }
        }
        for &cut in &self.knapsack.stages[stage].cuts {
            let modulus = self.knapsack.cuts[cut].1;
            self.remainders[cut] = (self.remainders[cut] + modulus - units % modulus) % modulus;
        }
    }
}

/// The conditions whose demand at `stage` is met by `units` more than `held`, and not without them.
/// Each comes with whether that is the first demand of a gain.
fn crossed(
    knapsack: &Knapsack,
    stage: usize,
    held: u64,
    units: u64,
) -> impl Iterator<Item = (usize, bool)> {
    let demands = knapsack.stages[stage].conditions.iter();
    let crossed = demands.filter(move |&&(_, least)| held < least && least <= held + units);
    crossed.map(move |&(index, _)| {
        let (demands, weight) = &knapsack.conditions[index];
        (index, *weight > 0 && demands[0].0 == stage)
    })
}
