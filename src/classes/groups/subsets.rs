//! The heaviest set of classes for each number of classes and each total load.
//!
//! With the classes in ascending order of load, the totals that g of the first i can reach lie
//! between the sums of the g first and the g last. Only those ranges are stored.

use crate::effort::simd::dispatch;

/// Stays negative under any sum of weights.
const UNREACHED: i64 = i64::MIN / 2;

#[derive(Clone, Debug, Default)]
pub(super) struct Subsets {
    /// Ascending.
    loads: Vec<usize>,
    /// The sums of the first 0, 1, 2, … loads.
    sums: Vec<usize>,
    /// Where the range of (first i, g of them) starts, at i · (i + 1) / 2 + g.
    starts: Vec<usize>,
    weights: Vec<i64>,
}

impl Subsets {
    /// Lays the table out without filling it.
    pub fn new(loads: Vec<usize>) -> Self {
        let mut sums = vec![0];
        loads
            .iter()
            .for_each(|load| sums.push(sums[sums.len() - 1] + load));
        let mut starts = vec![0];
        for first in 0..=loads.len() {
            for count in 0..=first {
                starts.push(
                    starts[starts.len() - 1] + sums[first] - sums[first - count] - sums[count] + 1,
                );
            }
        }
        Self {
            loads,
            sums,
            starts,
            weights: Vec::new(),
        }
    }

    pub fn entries(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    pub fn fill(&mut self, weights: &[i64]) {
        self.weights.resize(self.entries(), 0);
        for (class, (&load, &weight)) in self.loads.iter().zip(weights).enumerate() {
            for count in 0..=class + 1 {
                let range = self.range(class + 1, count);
                let without = if count <= class {
                    self.range(class, count)
                } else {
                    0..0
                };
                let with = count.checked_sub(1).map(|fewer| {
                    (
                        self.range(class, fewer),
                        self.sums[fewer] + load - self.sums[count],
                    )
                });
                let (earlier, out) = self.weights[..range.end].split_at_mut(range.start);
                out[..without.len()].copy_from_slice(&earlier[without.clone()]);
                out[without.len()..].fill(UNREACHED);
                if let Some((from, offset)) = with {
                    dispatch(
                        #[inline(always)]
                        || {
                            for (out, &rest) in out[offset..].iter_mut().zip(&earlier[from]) {
                                *out = (*out).max(rest + weight);
                            }
                        },
                    );
                }
            }
        }
    }

    /// Each total load that `count` classes can have, with the most that they then weigh.
    pub fn totals(&self, count: usize) -> impl Iterator<Item = (usize, i64)> + '_ {
        let weights = &self.weights[self.range(self.loads.len(), count)];
        (self.sums[count]..)
            .zip(weights.iter().copied())
            .filter(|entry| entry.1 >= 0)
    }

    /// The classes behind an entry of [`totals`](Self::totals).
    pub fn members(&self, mut count: usize, mut total: usize) -> Vec<usize> {
        let mut members = Vec::with_capacity(count);
        for class in (0..self.loads.len()).rev() {
            if self.weight(class, count, total) != self.weight(class + 1, count, total) {
                members.push(class);
                (count, total) = (count - 1, total - self.loads[class]);
            }
        }
        members
    }

    fn weight(&self, first: usize, count: usize, total: usize) -> Option<i64> {
        let range = (count <= first).then(|| self.range(first, count))?;
        self.weights[range].get(total - self.sums[count]).copied()
    }

    fn range(&self, first: usize, count: usize) -> std::ops::Range<usize> {
        let index = first * (first + 1) / 2 + count;
        self.starts[index]..self.starts[index + 1]
    }
}
