//! The pivots since the last factorisation, in product form: each is kept as its column's image.

use std::ops::Range;

use super::super::vector::{SPARSE_COST, Vector, add_multiple, dot};
use crate::effort::simd::dispatch;

/// The work of visiting an update, even if it changes nothing.
const VISIT_WORK: usize = 3;

#[derive(Clone, Debug)]
struct Eta {
    position: usize,
    /// 1 over the image's entry at `position`.
    scale: f64,
    /// Where the other entries are: in `Etas::dense` or in `Etas::sparse`.
    is_dense: bool,
    entries: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Etas {
    etas: Vec<Eta>,
    dense: Vec<f64>,
    sparse: Vec<(usize, f64)>,
    /// The nonzeros of the vector in a transposed solve.
    support: Vec<usize>,
}

impl Etas {
    pub fn len(&self) -> usize {
        self.etas.len()
    }

    /// Records that the column with this `image` has taken `position`. Returns the work.
    pub fn push(&mut self, position: usize, image: &Vector) -> u64 {
        let is_dense = image.count() * SPARSE_COST > image.values.len();
        let entries = if is_dense {
            let start = self.dense.len();
            self.dense.extend_from_slice(&image.values);
            self.dense[start + position] = 0.0;
            start..self.dense.len()
        } else {
            let start = self.sparse.len();
            let others = image.entries().filter(|entry| entry.0 != position);
            self.sparse.extend(others);
            start..self.sparse.len()
        };
        self.etas.push(Eta {
            position,
            scale: 1.0 / image.values[position],
            is_dense,
            entries,
        });
        image.count() as u64
    }

    /// Turns a solution for the factorised basis into one for the present basis. Returns the work.
    pub fn apply(&self, vector: &mut Vector) -> u64 {
        let mut work = VISIT_WORK * self.etas.len();
        dispatch(
            #[inline(always)]
            || {
                for eta in &self.etas {
                    let factor = vector.values[eta.position] * eta.scale;
                    if factor == 0.0 {
                        continue;
                    }
                    vector.values[eta.position] = factor;
                    if eta.is_dense {
                        vector.is_dense = true;
                        let entries = &self.dense[eta.entries.clone()];
                        add_multiple(&mut vector.values, -factor, entries);
                        work += entries.len() / SPARSE_COST;
                    } else {
                        for &(index, value) in &self.sparse[eta.entries.clone()] {
                            vector.add(index, -factor * value);
                        }
                        work += eta.entries.len();
                    }
                }
            },
        );
        work as u64
    }

    /// Turns a transposed system for the present basis into one for the factorised basis. Returns
    /// the work.
    pub fn apply_transposed(&mut self, vector: &mut Vector) -> u64 {
        let mut work = VISIT_WORK * self.etas.len();
        self.support.clear();
        self.support.extend(vector.entries().map(|entry| entry.0));
        for eta in self.etas.iter().rev() {
            let values = &vector.values;
            let sum: f64 = if !eta.is_dense {
                work += eta.entries.len();
                let entries = self.sparse[eta.entries.clone()].iter();
                entries.map(|&(index, value)| value * values[index]).sum()
            } else if self.support.len() * SPARSE_COST < values.len() {
                work += self.support.len();
                let (entries, support) = (&self.dense[eta.entries.clone()], self.support.iter());
                support.map(|&index| entries[index] * values[index]).sum()
            } else {
                work += values.len() / SPARSE_COST;
                dispatch(
                    #[inline(always)]
                    || dot(&self.dense[eta.entries.clone()], values),
                )
            };
            let old = values[eta.position];
            let new = (old - sum) * eta.scale;
            if new != 0.0 || old != 0.0 {
                // An entry that cancels stays nonzero, so that it is never listed twice.
                vector.values[eta.position] = if new == 0.0 { NEXT_TO_NOTHING } else { new };
                vector.marks.insert(eta.position);
                self.support.extend((old == 0.0).then_some(eta.position));
            }
        }
        vector.index(NEXT_TO_NOTHING);
        work as u64
    }
}

const NEXT_TO_NOTHING: f64 = 1e-100;
