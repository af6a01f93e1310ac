//! Random changes to a planted draft that usually leave its packing valid. The caller checks.

use fastrand::Rng;

use super::draft::{Draft, DraftItem};
use super::planted::PlantedInstances;
use super::random::{Span, index};

/// A changed copy of `draft`, which has items, with the same bins; none if the move drawn has no
/// place here.
pub(super) fn neighbour(
    rng: &mut Rng,
    draft: &Draft,
    classes: u32,
    settings: &PlantedInstances,
) -> Option<Draft> {
    let mut draft = draft.clone();
    let items = &mut draft.items;
    let chosen = index(rng, items.len());
    let anywhere = index(rng, items.len());
    let item = items[chosen];
    let mates: Vec<usize> = (0..items.len())
        .filter(|&other| other != chosen && items[other].bin == item.bin)
        .collect();
    let mate = (!mates.is_empty()).then(|| mates[index(rng, mates.len())]);
    let step = Span::new(1.., item.size.max(2) - 1).skewed(rng);
    let smaller = item.size - step;
    match rng.u64(0..16) {
        // Size passes from one item to another in its bin.
        0..=2 => {
            items[mate?].size += step;
            items[chosen].size = smaller;
        }
        // Size passes in every bin that has both sizes: bad cases are made of a few repeated bins.
        3..=7 => {
            let other = items[mate?].size;
            for giver in 0..items.len() {
                let bin = items[giver].bin;
                let takes =
                    |&at: &usize| at != giver && items[at].bin == bin && items[at].size == other;
                if items[giver].size == item.size
                    && let Some(taker) = (0..items.len()).find(takes)
                {
                    items[giver].size = smaller;
                    items[taker].size += step;
                }
            }
        }
        8 if (mates.len() as u64) + 1 < settings.items_per_bin => {
            items[chosen].size = smaller;
            let size = step.checked_sub(draft.kerf)?;
            items.insert(anywhere, DraftItem { size, ..item });
        }
        9 => draft.merge(chosen, mate?),
        10 if rng.bool() => items[chosen].size = smaller,
        10 => items[chosen].size += step,
        11 => {
            let moved = items.remove(chosen);
            items.insert(anywhere, moved);
        }
        12 => {
            let (class, whole_shelf) = (rng.u32(0..classes), draft.shelf_size.is_some());
            for other in items.iter_mut().filter(|_| whole_shelf) {
                if (other.bin, other.shelf) == (item.bin, item.shelf) {
                    other.class = class;
                }
            }
            items[chosen].class = class;
        }
        // The bin is replaced by a new one, or by a copy of another.
        kind => {
            let model = items[anywhere].bin;
            let fresh: Vec<DraftItem> = if kind == 13 {
                settings.fill_bin(rng, &draft, classes)
            } else {
                items.iter().filter(|p| p.bin == model).copied().collect()
            };
            let (items, bin) = (&mut draft.items, item.bin);
            items.retain(|other| other.bin != bin);
            for new in fresh {
                items.insert(index(rng, items.len() + 1), DraftItem { bin, ..new });
            }
        }
    }
    let fits = |item: &DraftItem| (1..=draft.capacity).contains(&item.size);
    draft.items.iter().all(fits).then_some(draft)
}
