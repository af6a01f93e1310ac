//! Lengths of edges, estimated by random projection.
//!
//! The steepest edge takes far fewer pivots than the largest reduced cost, but its exact lengths
//! cost an extra solve for each pivot and one for each new column. Instead, the entries of a vector
//! are given random signs and summed into a few numbers. That keeps its squared length to within
//! about a third, and it is linear, so the projected inverse can follow each pivot cheaply.

use super::vector::Vector;
use crate::effort::simd::dispatch;

/// The numbers in a projection, which fill two vector registers.
const DIMENSIONS: usize = 16;
/// A projection that is off by more than this share of its squared length is computed afresh.
const MOST_ERROR: f32 = 0.01;
/// The updates between two checks of that.
const CHECK_INTERVAL: u64 = 16;

pub(super) type Projection = [f32; DIMENSIONS];

/// The projection of each column of the inverse, or of each of its rows. It is empty if not known.
#[derive(Clone, Debug, Default)]
pub(super) struct Projections {
    projections: Vec<Projection>,
    updates: u64,
}

impl Projections {
    fn is_known(&self) -> bool {
        !self.projections.is_empty()
    }

    pub fn forget(&mut self) {
        self.projections.clear();
    }

    /// Computes the projections unless they are known. `solve` multiplies a vector by the inverse, and
    /// both return their work.
    pub fn ensure_known(&mut self, rows: usize, mut solve: impl FnMut(&mut Vector) -> u64) -> u64 {
        if self.is_known() {
            return 0;
        }
        self.projections.resize(rows, [0.0; DIMENSIONS]);
        let (mut vector, mut work) = (Vector::default(), 0);
        for axis in 0..DIMENSIONS.min(rows) {
            let indices = (axis..rows).step_by(DIMENSIONS);
            vector.assign(rows, indices.map(|index| (index, sign(index))));
            work += solve(&mut vector);
            for (projection, &value) in self.projections.iter_mut().zip(&vector.values) {
                projection[axis] = value as f32;
            }
        }
        work
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> &Projection {
        &self.projections[index]
    }

    /// The sum of the projections with these factors.
    #[inline(always)]
    pub fn combine(&self, factors: &[(usize, f64)]) -> Projection {
        let mut sum = [0.0; DIMENSIONS];
        for &(index, factor) in factors {
            add_multiple(&mut sum, factor as f32, &self.projections[index]);
        }
        sum
    }

    /// Follows a pivot at `position`, if these are of the columns. `column` is the one that enters.
    pub fn update_columns(
        &mut self,
        column: &[(usize, f64)],
        position: usize,
        image: &Vector,
        pivot_row: &Vector,
    ) {
        if !self.is_known() {
            return;
        }
        let mut change = self.combine(column);
        if self.passes_check(&change, image) {
            change[position % DIMENSIONS] -= sign(position) as f32;
            self.add_multiples(pivot_row, -1.0 / image.values[position], &change);
        }
    }

    /// Follows a pivot at `position`, if these are of the rows.
    pub fn update_rows(&mut self, position: usize, image: &Vector, pivot_row: &Vector) {
        let scale = 1.0 / image.values[position];
        if let Some(&change) = self.projections.get(position)
            && self.passes_check(&change, pivot_row)
        {
            self.add_multiples(image, -scale, &change);
            self.projections[position] = change.map(|axis| axis * scale as f32);
        }
    }

    /// Now and then, forgets everything unless `projection` is still near that of `vector`.
    fn passes_check(&mut self, projection: &Projection, vector: &Vector) -> bool {
        self.updates += 1;
        if self.updates.is_multiple_of(CHECK_INTERVAL) && !is_near(projection, &project(vector)) {
            self.forget();
        }
        self.is_known()
    }

    fn add_multiples(&mut self, factors: &Vector, scale: f64, change: &Projection) {
        dispatch(
            #[inline(always)]
            || {
                let (projections, change) = (&mut self.projections[..], *change);
                for (index, factor) in factors.entries() {
                    add_multiple(&mut projections[index], (factor * scale) as f32, &change);
                }
            },
        );
    }
}

/// Sums in a fixed order, so that it vectorises and rounds the same everywhere.
#[inline(always)]
pub(super) fn squared_length(projection: &Projection) -> f32 {
    let mut sums = [0.0; 4];
    for quarter in projection.as_chunks::<4>().0 {
        (0..4).for_each(|axis| sums[axis] += quarter[axis] * quarter[axis]);
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

#[inline(always)]
fn sign(index: usize) -> f64 {
    let hash = (index as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let hash = (hash ^ (hash >> 32)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    f64::from_bits(1f64.to_bits() | (hash & (1 << 63)))
}

fn project(vector: &Vector) -> Projection {
    let mut projection = [0.0; DIMENSIONS];
    for (index, value) in vector.entries() {
        projection[index % DIMENSIONS] += sign(index) * value;
    }
    projection.map(|axis| axis as f32)
}

fn is_near(estimate: &Projection, exact: &Projection) -> bool {
    let mut error = *estimate;
    add_multiple(&mut error, -1.0, exact);
    squared_length(&error) <= MOST_ERROR * (1.0 + squared_length(exact))
}

#[inline(always)]
fn add_multiple(out: &mut Projection, factor: f32, other: &Projection) {
    (0..DIMENSIONS).for_each(|axis| out[axis] += factor * other[axis]);
}
