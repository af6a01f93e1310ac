//! Lengths of edges, estimated by random projection.
//!
//! The steepest edge takes far fewer pivots than the largest reduced cost, but its exact lengths
//! cost an extra solve for each pivot and one for each new column. Instead, the entries of a vector
//! are given random signs and summed into a few lanes. That keeps its squared length to within
//! about a third, and it is linear, so the projected inverse can follow each pivot cheaply.

use super::vector::Vector;
use crate::effort::simd::dispatch;

pub(super) const LANES: usize = 16;
/// A projection that is off by more than this share of its squared length is computed afresh.
const MOST_ERROR: f32 = 0.01;
/// The updates between two checks of that.
const CHECK_INTERVAL: u64 = 16;

pub(super) type Lanes = [f32; LANES];

/// The projection of each column of the inverse, or of each of its rows. It is empty if not known.
#[derive(Clone, Debug, Default)]
pub(super) struct Projections {
    projections: Vec<Lanes>,
    updates: u64,
}

impl Projections {
    pub fn is_known(&self) -> bool {
        !self.projections.is_empty()
    }

    pub fn forget(&mut self) {
        self.projections.clear();
    }

    /// Sets one lane to the inverse times its [`signs`].
    pub fn set_lane(&mut self, lane: usize, values: &[f64]) {
        self.projections.resize(values.len(), [0.0; LANES]);
        for (lanes, &value) in self.projections.iter_mut().zip(values) {
            lanes[lane] = value as f32;
        }
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> &Lanes {
        &self.projections[index]
    }

    /// The sum of the projections with these factors.
    #[inline(always)]
    pub fn combine(&self, factors: &[(usize, f64)]) -> Lanes {
        let mut sum = [0.0; LANES];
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
            change[position % LANES] -= sign(position) as f32;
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
            self.projections[position] = change.map(|lane| lane * scale as f32);
        }
    }

    /// Now and then, forgets everything unless `projection` is still near that of `vector`.
    fn passes_check(&mut self, projection: &Lanes, vector: &Vector) -> bool {
        self.updates += 1;
        if self.updates.is_multiple_of(CHECK_INTERVAL) && !is_near(projection, &project(vector)) {
            self.forget();
        }
        self.is_known()
    }

    fn add_multiples(&mut self, factors: &Vector, scale: f64, change: &Lanes) {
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

/// The indices below `length` that are summed into `lane`, with their signs.
pub(super) fn signs(lane: usize, length: usize) -> impl Iterator<Item = (usize, f64)> {
    let indices = (lane..length).step_by(LANES);
    indices.map(|index| (index, sign(index)))
}

/// Sums in a fixed order, so that it vectorises and rounds the same everywhere.
#[inline(always)]
pub(super) fn squared_length(lanes: &Lanes) -> f32 {
    let mut sums = [0.0; 4];
    for quarter in lanes.as_chunks::<4>().0 {
        (0..4).for_each(|lane| sums[lane] += quarter[lane] * quarter[lane]);
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

#[inline(always)]
fn sign(index: usize) -> f64 {
    let hash = (index as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let hash = (hash ^ (hash >> 32)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    f64::from_bits(1f64.to_bits() | (hash & (1 << 63)))
}

fn project(vector: &Vector) -> Lanes {
    let mut lanes = [0.0; LANES];
    for (index, value) in vector.entries() {
        lanes[index % LANES] += sign(index) * value;
    }
    lanes.map(|lane| lane as f32)
}

fn is_near(estimate: &Lanes, exact: &Lanes) -> bool {
    let mut error = *estimate;
    add_multiple(&mut error, -1.0, exact);
    squared_length(&error) <= MOST_ERROR * (1.0 + squared_length(exact))
}

#[inline(always)]
fn add_multiple(out: &mut Lanes, factor: f32, other: &Lanes) {
    (0..LANES).for_each(|lane| out[lane] += factor * other[lane]);
}
