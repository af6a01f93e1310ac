//! The loops over table rows, written so that they vectorise. A row holds, for each number of
//! cells, the most weight that fits them.

use crate::effort::simd::dispatch;

/// `out[r] = max(from[r], from[r − cells] + weight)`.
pub(super) fn add_item(out: &mut [i64], from: &[i64], cells: usize, weight: i64) {
    let cells = cells.min(out.len());
    out[..cells].copy_from_slice(&from[..cells]);
    dispatch(
        #[inline(always)]
        || {
            for ((out, &without), &rest) in out[cells..].iter_mut().zip(&from[cells..]).zip(from) {
                *out = without.max(rest + weight);
            }
        },
    );
}

/// `out[r] = max(out[r], from[r − cells] + weight)`.
pub(super) fn raise(out: &mut [i64], from: &[i64], cells: usize, weight: i64) {
    let cells = cells.min(out.len());
    dispatch(
        #[inline(always)]
        || {
            for (out, &rest) in out[cells..].iter_mut().zip(from) {
                *out = (*out).max(rest + weight);
            }
        },
    );
}

/// `row[r] = max(row[0..=r])`.
pub(super) fn running_maximum(row: &mut [i64]) {
    let mut most = i64::MIN;
    for weight in row {
        most = most.max(*weight);
        *weight = most;
    }
}

/// The best way to share cells: the maximum of `first[r] + second[second.len() − 1 − r]`.
pub(super) fn best_split(first: &[i64], second: &[i64]) -> i64 {
    let sums = first.iter().zip(second.iter().rev()).map(|(a, b)| a + b);
    dispatch(
        #[inline(always)]
        || sums.fold(0, i64::max),
    )
}

/// Splits `count` into bundles of 1, 2, 4, … and a rest. Every number up to it is a sum of some.
pub(super) fn bundles(mut count: u64) -> impl Iterator<Item = u64> {
    let mut next = 1;
    std::iter::from_fn(move || {
        let bundle = count.min(next);
        count -= bundle;
        next *= 2;
        (bundle > 0).then_some(bundle)
    })
}
