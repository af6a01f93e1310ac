//! Floats printed in full, such as `0.00042025005677714944`. Where the instance cannot hold them
//! exactly they are rounded up, so that whatever fits in the plan also fits in truth.

use ccbp::{Instance, Ratio, Size};

use crate::input::cells::meant;
use crate::measure::float;
use crate::message::counted;
use crate::order::Order;

/// The places that are kept, unless the sizes are all small or very large.
const PLACES: i32 = 6;

/// Rounds up if need be. `bins` is the fixed number of bins, if there is one.
pub fn round_up_if_too_fine(order: &mut Order, bins: Option<u64>) {
    let is_fine = |size: Size, grid: u64| *size.ratio().denom() > grid;
    let first = (order.rows.iter()).find(|row| is_fine(row.size, 10u64.pow(PLACES as u32)));
    if !order.is_rounded && first.is_none() {
        return;
    }
    // In text the digits are there for all to see, so they count, even if they look like noise.
    if let Some((row, meant)) = first.and_then(|row| Some((row, meant(float(row.size), true)?))) {
        let (size, line) = (row.size, order.source.locate(row.place));
        (order.notes).push(format!("the size {size} on {line} is not taken for {meant}; if that is what was meant, round the sizes in the file"));
    }
    let sizes = (order.rows.iter()).map(|row| (float(row.size), row.count as f64));
    let largest = sizes.clone().map(|(size, _)| size).fold(0.0, f64::max);
    let volume: f64 = sizes.map(|(size, count)| size * count).sum();
    let fullest = match bins {
        // One class may be nearly all of the order.
        Some(_) if order.has_whole_classes => volume,
        Some(bins) => largest + volume / bins.max(1) as f64,
        None => order.largest_capacity().map_or(largest, float),
    };
    let room = Instance::MAX_SIZE as f64 / fullest.max(1.0);
    if !order.is_rounded && order.scale().is_some_and(|scale| scale as f64 <= room) {
        return;
    }

    // Keep seven digits of the largest size, and leave room for the scale of the other rules.
    let (mut places, mut grid) = (0, 1u64);
    while (places < PLACES || largest * (grid as f64) < 1e6)
        && places < 14
        && grid as f64 * 1e3 <= room
    {
        (places, grid) = (places + 1, grid * 10);
    }
    let mut rounded = 0;
    for row in order.rows.iter_mut().filter(|row| is_fine(row.size, grid)) {
        let (above, below) = row.size.ratio().into_raw();
        let steps = (u128::from(above) * u128::from(grid)).div_ceil(below.into());
        if let Ok(Ok(size)) = u64::try_from(steps).map(|steps| Size::new(Ratio::new(steps, grid))) {
            (row.size, rounded) = (size, rounded + 1);
        }
    }
    order.notes.push(format!(
        "{} too many digits to be held exactly and {} rounded up to {places} decimal places",
        counted(rounded.max(1), "size has", "sizes have"),
        if rounded > 1 { "are" } else { "is" }
    ));
}
