//! Dealing items under an item limit, so that bins run out of room and of places together.
//!
//! Left alone, a filling takes the largest items first, and the smallest end up in bins that are
//! out of places and nearly empty. So each bin has a *quota* of items, and reaches it with the
//! largest and the smallest items in turn.

use super::packer::Packer;

/// A bin may leave this many times its share of the spare places empty. The first bins have the
/// largest items, and the least room for more.
const LAVISHNESS: u128 = 2;

/// Whether a bin can run out of places.
pub(super) fn has_quota(packer: &Packer<'_>) -> bool {
    packer.problem.rules.max_items().is_some()
}

/// The share of the largest bin that so many places are of the item limit, or 0 if there is none.
pub(super) fn room_for(packer: &Packer<'_>, places: u64) -> u128 {
    (packer.problem.rules.max_items()).map_or(0, |limit| {
        u128::from(places) * u128::from(packer.rules.capacity()) / u128::from(limit)
    })
}

/// The fewest items that the open bin should hold, if it and `later_bins` are to take all items.
pub(super) fn quota(packer: &Packer<'_>, later_bins: u64) -> u64 {
    let Some(limit) = packer.problem.rules.max_items() else {
        return 0;
    };
    let bins = u128::from(later_bins) + 1;
    let spare = (bins * u128::from(limit)).saturating_sub(packer.unpacked.total.copies.into());
    let unused = spare * LAVISHNESS / bins;
    u128::from(limit).saturating_sub(unused) as u64
}

/// Puts items of `class`, or of any class, in `room` until filling the rest of it up to `waste` is
/// sure to make `wanted` items. Returns the room left.
pub(super) fn deal(
    packer: &mut Packer<'_>,
    class: Option<usize>,
    mut wanted: u64,
    mut room: u64,
    waste: u64,
) -> u64 {
    wanted = wanted.min(packer.space.places());
    while wanted > 1 {
        let candidates = packer.unpacked.of(class);
        let (Some(large), Some(small)) =
            (candidates.fitting(room), candidates.smallest_item_type())
        else {
            break;
        };
        let size = |item_type| packer.problem.size(item_type);
        let is_sure = u128::from(wanted - 1) * u128::from(size(large))
            < u128::from(room.saturating_sub(waste));
        if is_sure && (wanted <= 2 || wanted < packer.space.places()) {
            break;
        }
        // How many of the wanted items can be large if the others are small.
        let beyond_small = room.saturating_sub(wanted.saturating_mul(size(small)));
        let larges = (beyond_small.checked_div(size(large) - size(small)))
            .map_or(wanted, |larges| larges.min(wanted));
        let (item_type, copies) = match 2 * larges > wanted {
            true => (large, larges),
            false => (small, wanted - larges),
        };
        // Half at a time, since the sizes draw closer as item types run out.
        let copies = (copies / 2).clamp(1, packer.unpacked.left(item_type));
        let copies = packer.space.fitting(size(item_type), copies, room);
        room -= packer.put(item_type, copies);
        wanted -= copies;
    }
    room
}
