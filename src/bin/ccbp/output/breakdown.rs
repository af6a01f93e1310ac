//! Where the length of a bin goes. Every form of the plan, and the next rack, take it from here.
//!
//! A load has a kerf between its items only. Parting the last item from what is left takes one more,
//! or all that is left if that is less.

use crate::plan::{Pattern, Plan};

/// In the instance's unit. The parts add up to `length`, and to more by what the bin overflows.
#[derive(Clone, Copy, Default)]
pub struct Breakdown<T = u64> {
    /// The capacity. For one of a fixed number of bins, which have none, it is the load.
    pub length: T,
    pub items: T,
    pub divisors: T,
    pub kerf: T,
    pub trim: T,
    /// What is left, if it is long enough to keep.
    pub offcut: T,
    /// What is left, if it is not.
    pub waste: T,
}

impl Breakdown {
    /// Of one bin of `pattern`.
    pub fn of(plan: &Plan, pattern: &Pattern) -> Self {
        let (instance, shelves) = (plan.instance, plan.loads.shelves(pattern));
        let entries = shelves.iter().flat_map(|shelf| shelf.entries);
        let items = entries
            .map(|&(item, count)| instance.items()[item].size() * count)
            .sum();
        let divisors = shelves.iter().map(|shelf| shelf.divisor).sum();
        let free = (plan.room(pattern.bin_type)).map_or(0, |it| it.saturating_sub(pattern.load));
        let last_cut = instance.kerf().min(free);
        let left = free - last_cut;
        let is_kept = (plan.order.min_offcut).is_none_or(|least| plan.size(left) >= least);
        Self {
            length: plan.capacity(pattern.bin_type).unwrap_or(pattern.load),
            items,
            divisors,
            kerf: pattern.load - items - divisors + last_cut,
            trim: instance.trim(),
            offcut: if is_kept { left } else { 0 },
            waste: if is_kept { 0 } else { left },
        }
    }
}

impl Breakdown<u128> {
    /// Of all bins together.
    pub fn of_all(plan: &Plan) -> Self {
        let mut all = Self::default();
        for pattern in &plan.loads.patterns {
            let one = Breakdown::of(plan, pattern);
            let times = |part: u64| u128::from(part) * u128::from(pattern.repeat);
            all.length += times(one.length);
            all.items += times(one.items);
            all.divisors += times(one.divisors);
            all.kerf += times(one.kerf);
            all.trim += times(one.trim);
            all.offcut += times(one.offcut);
            all.waste += times(one.waste);
        }
        all
    }
}
