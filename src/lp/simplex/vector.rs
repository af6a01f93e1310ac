//! Vectors that list their nonzeros, and the dense loops that the simplex shares.

/// An entry that is reached through its index costs about as much as so many in a vectorised loop.
pub(super) const SPARSE_COST: usize = 6;
/// Smaller results of a solve, and entries that fall to this share of what they were, are rounding noise.
pub(super) const NOISE: f64 = 1e-13;

#[derive(Clone, Debug, Default)]
pub(super) struct Vector {
    pub values: Vec<f64>,
    /// The first `count` are the nonzeros in ascending order, as of the last call of [`index`](Self::index).
    support: Vec<u32>,
    count: usize,
}

impl Vector {
    /// Becomes `length` long, with these entries and zeros elsewhere. None is listed yet.
    pub fn assign(&mut self, length: usize, entries: impl IntoIterator<Item = (usize, f64)>) {
        self.values.clear();
        self.values.resize(length, 0.0);
        for (index, value) in entries {
            self.values[index] = value;
        }
    }

    /// Lists the nonzeros, after setting to zero what is no larger than `noise`. Returns the work.
    pub fn index(&mut self, noise: f64) -> u64 {
        self.support.resize(self.values.len(), 0);
        let (support, mut count) = (&mut self.support[..], 0);
        for (index, value) in self.values.iter_mut().enumerate() {
            // A branch here would often be mispredicted.
            let stays = value.abs() > noise;
            *value = f64::from_bits(value.to_bits() & u64::from(stays).wrapping_neg());
            support[count] = index as u32;
            count += usize::from(stays);
        }
        self.count = count;
        (self.values.len() + count) as u64
    }

    /// The number of nonzeros that were last listed.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The nonzeros that were last listed.
    #[inline(always)]
    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        let (support, values) = (self.support[..self.count].iter(), &self.values[..]);
        support.map(move |&index| (index as usize, values[index as usize]))
    }

    /// Whether a loop over all values is quicker than one over the nonzeros.
    pub fn is_dense(&self) -> bool {
        self.count * SPARSE_COST > self.values.len()
    }
}

#[inline(always)]
pub(super) fn add_multiple(out: &mut [f64], factor: f64, other: &[f64]) {
    for (out, other) in out.iter_mut().zip(other) {
        *out += factor * other;
    }
}

/// Keeps eight sums in a fixed order, so that it vectorises and rounds the same everywhere.
#[inline(always)]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        (0..8).for_each(|place| sums[place] += a[place] * b[place]);
    }
    let halves: [f64; 4] = std::array::from_fn(|place| sums[place] + sums[place + 4]);
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    (halves[0] + halves[2]) + (halves[1] + halves[3]) + rest
}
