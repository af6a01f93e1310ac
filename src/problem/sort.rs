//! Sorting millions of wide keys. Two rounds of dealing them into buckets by their leading bits
//! leave short runs to compare, so the time grows about linearly unless the keys are clustered.

/// Fewer keys are only compared.
const LEAST_DEALT: usize = 512;

/// More buckets than this would not all have their next place in the cache.
const MOST_BUCKETS: usize = 2048;

/// The keys in ascending order. They are gone through up to three times.
pub(crate) fn sorted_keys(keys: impl Iterator<Item = u128> + Clone, most: usize) -> Vec<u128> {
    let mut sorted = Vec::new();
    if most < 8 * LEAST_DEALT {
        sorted.reserve(most);
        sorted.extend(keys);
        sorted.sort_unstable();
        return sorted;
    }
    let mut scratch = Vec::new();
    for bucket in deal(keys, most, &mut sorted).windows(2) {
        let bucket = &mut sorted[bucket[0]..bucket[1]];
        // A bucket with most of the keys would double the memory.
        if (LEAST_DEALT..most / 4).contains(&bucket.len()) {
            for run in deal(bucket.iter().copied(), bucket.len(), &mut scratch).windows(2) {
                scratch[run[0]..run[1]].sort_unstable();
            }
            bucket.copy_from_slice(&scratch);
        } else {
            bucket.sort_unstable();
        }
    }
    sorted
}

/// Fills `out` with the keys, bucket by bucket. Returns where each bucket starts, then the end.
fn deal(keys: impl Iterator<Item = u128> + Clone, most: usize, out: &mut Vec<u128>) -> Vec<usize> {
    let widen = |(least, greatest): (u128, u128), key| (least.min(key), greatest.max(key));
    let (least, greatest) = keys.clone().fold((u128::MAX, 0), widen);
    let bucket_bits = (most / 2).min(MOST_BUCKETS).ilog2();
    let range_bits = u128::BITS - greatest.saturating_sub(least).leading_zeros();
    let shift = range_bits.saturating_sub(bucket_bits);
    let bucket = |key: u128| ((key - least) >> shift) as usize;

    let mut places = vec![0; (1 << bucket_bits) + 1];
    keys.clone().for_each(|key| places[bucket(key)] += 1);
    let mut end = 0;
    for place in &mut places {
        end += *place;
        *place = end;
    }
    if out.capacity() < end {
        *out = vec![0; end];
    }
    out.resize(end, 0);
    keys.for_each(|key| {
        let place = &mut places[bucket(key)];
        *place -= 1;
        out[*place] = key;
    });
    places
}

#[cfg(test)]
mod tests {
    use super::sorted_keys;
    use crate::effort::Random;

    #[test]
    fn any_spread_of_keys_is_sorted() {
        let spreads: [fn(u128) -> u128; 5] = [
            |bits| bits << 64 | bits,
            |bits| (bits % 9) << 96 | bits >> 20,
            |bits| u128::MAX >> (bits % 128),
            |bits| bits % 3,
            |_| 7,
        ];
        let mut random = Random::new(1);
        for (spread, count) in itertools::iproduct!(spreads, [0, 1, 8000]) {
            let mut keys: Vec<_> = (0..count).map(|_| spread(random.bits().into())).collect();
            let sorted = sorted_keys(keys.iter().copied(), 8000);
            keys.sort_unstable();
            assert!(sorted == keys);
        }
    }
}
