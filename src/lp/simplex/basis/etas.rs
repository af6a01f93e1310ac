//! An inverse in product form: a list of pivots, each kept as the image of its column.

use std::ops::Range;

use super::super::vector::{SPARSE_COST, Vector, add_multiple, dot};
use crate::effort::simd::dispatch;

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
}

impl Etas {
    pub fn len(&self) -> usize {
        self.etas.len()
    }

    /// The most work of applying them.
    pub fn work(&self) -> u64 {
        (SPARSE_COST * self.etas.len() + self.dense.len() / SPARSE_COST + self.sparse.len()) as u64
    }

    /// Records that the column with this `image` has taken `position`.
    pub fn push(&mut self, position: usize, image: &Vector) {
        let entries = if image.is_dense() {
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
            is_dense: image.is_dense(),
            entries,
        });
    }

    /// Replaces `values` by the inverse times them.
    pub fn apply(&self, values: &mut [f64]) {
        dispatch(
            #[inline(always)]
            || {
                for eta in &self.etas {
                    let factor = values[eta.position] * eta.scale;
                    if factor == 0.0 {
                        continue;
                    }
                    if eta.is_dense {
                        add_multiple(values, -factor, &self.dense[eta.entries.clone()]);
                    } else {
                        for &(index, value) in &self.sparse[eta.entries.clone()] {
                            values[index] -= factor * value;
                        }
                    }
                    values[eta.position] = factor;
                }
            },
        );
    }

    /// Replaces `values` by them times the inverse.
    pub fn apply_transposed(&self, values: &mut [f64]) {
        dispatch(
            #[inline(always)]
            || {
                for eta in self.etas.iter().rev() {
                    let sum = if eta.is_dense {
                        dot(&self.dense[eta.entries.clone()], values)
                    } else {
                        let entries = self.sparse[eta.entries.clone()].iter();
                        entries.map(|&(index, value)| value * values[index]).sum()
                    };
                    values[eta.position] = (values[eta.position] - sum) * eta.scale;
                }
            },
        );
    }
}
