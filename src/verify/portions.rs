//! The check of [`Portions`]: one table of the heaviest bins, and one of the lightest ways to cut a class for
//! each divisor. The time is linear in the classes.

use std::collections::BTreeMap;

use super::mix::rule_out_cheaper;
use super::rejection::{Checked, ensure};
use super::view::{BinType, View};
use super::work::Work;
use crate::certificate::Portions;

/// The most cells in the largest bin. It keeps every sum far within 128 bits.
const MOST_CELLS: usize = 1 << 14;

/// Checks the list of weights, and returns a bin type for the portions of each weight, which that is the cost of.
pub(super) fn as_bin_types(view: &View<'_>, weights: &[u32]) -> Checked<Vec<BinType>> {
    ensure!(
        (2..=MOST_CELLS + 1).contains(&weights.len()) && weights.is_sorted() && view.capacity > 0,
        "there must be a capacity, and 2 to 2^14 + 1 weights that never fall"
    );
    let widest =
        (0..weights.len()).filter(|&width| weights.get(width + 1) != Some(&weights[width]));
    let bin_type = |width: usize| {
        let wider =
            ((width as u128 + 1) * u128::from(view.capacity)).div_ceil(weights.len() as u128 - 1);
        BinType {
            cost: weights[width].into(),
            ..BinType::unit(view.capacity.min((wider - 1) as u64))
        }
    };
    Ok(widest.map(bin_type).collect())
}

/// The classes with proofs of their own, and the weights, are checked already. Those classes weigh `total`.
pub(super) fn check(
    view: &View<'_>,
    proof: &Portions,
    mut total: u128,
    work: &mut Work,
) -> Checked<u128> {
    let (weights, limits) = (&proof.weights, &proof.limits);
    let is_complete = limits.len() == view.bin_types.len();
    ensure!(is_complete, "there must be one limit for each bin type");
    let (cells, capacity) = (weights.len() as u128 - 1, u128::from(view.capacity));
    let down = |size: u128| size / capacity * cells + size % capacity * cells / capacity;
    let up = |size: u64| (u128::from(size.min(view.capacity)) * cells).div_ceil(capacity) as usize;

    let most_portions = proof.limits_classes.then(|| view.classes_per_bin());
    let heaviest = heaviest_bins(weights, most_portions, work)?;
    for (index, (bin_type, &limit)) in view.bin_types.iter().zip(limits).enumerate() {
        let weight = heaviest[up(bin_type.capacity)];
        ensure!(
            weight <= limit,
            "a bin of type {index} weighs {weight}, more than the limit of {limit}"
        );
    }

    work.spend(view.classes.len(), 100)?;
    let mut volumes = BTreeMap::<_, Vec<u128>>::new();
    let find = |label| (proof.classes).binary_search_by_key(&label, |proved| proved.class);
    for class in (view.classes.iter()).filter(|class| find(class.label).is_err()) {
        let (divisor, shelves) = (down(class.divisor.into()), view.default_shelves(class));
        let shelving = (divisor as usize, up(view.shelf_room(class) + class.divisor));
        let volume = down(class.load(shelves)) - divisor * shelves;
        volumes.entry(shelving).or_default().push(volume);
    }
    for ((divisor, pitch), volumes) in volumes {
        let width = |volume: usize| volume + divisor * volume.div_ceil(pitch - divisor);
        let widths = (1..).take_while(|_| pitch > divisor).map(width);
        let by_volume = ([divisor].into_iter().chain(widths)).map_while(|width| weights.get(width));
        total += lightest_cuts(&Vec::from_iter(by_volume.copied()), &volumes, work)?;
    }
    rule_out_cheaper(&view.bin_types, limits, total, proof.cost, work)?;
    Ok(proof.cost.into())
}

/// For each number of cells, the most that portions within them weigh.
fn heaviest_bins(
    weights: &[u32],
    most_portions: Option<usize>,
    work: &mut Work,
) -> Checked<Vec<u64>> {
    let mut heaviest = vec![0; weights.len()];
    let with_one_more = |heaviest: &[u64], cells: usize| {
        let pairs = heaviest[..=cells].iter().rev().zip(weights);
        let totals = pairs.map(|(rest, &weight)| rest + u64::from(weight));
        totals.fold(0, u64::max)
    };
    for _ in 0..most_portions.unwrap_or(1) {
        work.spend(weights.len().pow(2) / 2 + 10, 1)?;
        // Going down adds one portion to each entry, and going up any number.
        for step in 0..weights.len() {
            let cells = most_portions.map_or(step, |_| weights.len() - 1 - step);
            heaviest[cells] = with_one_more(&heaviest, cells);
        }
    }
    ensure!(
        most_portions.is_some() || weights[0] == 0,
        "without the class limit, a portion of width 0 must weigh 0"
    );
    Ok(heaviest)
}

/// The least that the portions of classes with these `volumes` weigh, if one of x cells weighs `by_volume[x]`.
fn lightest_cuts(by_volume: &[u32], volumes: &[u128], work: &mut Work) -> Checked<u128> {
    let largest = by_volume.len() - 1;
    let is_short = |volume: &u128| *volume <= u128::from(Portions::MOST_COUNTED) * largest as u128;
    let longest = volumes.iter().copied().filter(is_short).max().unwrap_or(0) as usize;
    work.spend((longest + 30) * (largest + 1), 1)?;
    let mut lightest = vec![u64::from(by_volume[0])];
    for volume in 1..=longest {
        let cuts = lightest[1..].iter().rev().zip(&by_volume[1..]);
        let cuts = cuts.map(|(rest, &weight)| rest + u64::from(weight));
        let whole = by_volume.get(volume).map(|&weight| weight.into());
        lightest.push(cuts.chain(whole).fold(u64::MAX, u64::min));
    }
    let rates = (1u128..).zip(by_volume[1..].iter().map(|&weight| u128::from(weight)));
    let best_rate = rates.min_by(|a, b| (a.1 * b.0).cmp(&(b.1 * a.0)));
    let (cells, weight) = best_rate.unwrap_or((1, 0));
    let weigh = |volume: &u128| match is_short(volume) {
        true => lightest[*volume as usize].into(),
        false => volume * weight / cells,
    };
    Ok(volumes.iter().map(weigh).sum())
}
