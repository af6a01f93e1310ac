//! Making the bins cheaper: again and again, up to three of them give way to random types that cost less.

use super::Annealer;
use crate::effort::{Budget, Exhausted, Sort, work};
use crate::problem::Supply;

/// So many random changes are compared for each bin type beyond the first, up to four.
const DRAWS: usize = 25;

/// Some bins that go, by their positions in a list and ascending, and the types that take their place.
#[derive(Default)]
struct Change {
    removed: Vec<usize>,
    added: Vec<usize>,
    saving: u64,
    /// The useful room that this gains. Half of what a bin leaves unused counts as useful.
    room: f64,
}

impl Annealer<'_> {
    /// Lowers the cost of the bins to at most `goal`, if it can. Their items stay where they are.
    pub fn undercut(&mut self, goal: u64, budget: &mut Budget) -> Result<(), Exhausted> {
        let (rules, classes) = (self.layout.rules.clone(), &self.layout.problem.classes);
        let (bin_types, mut supply) = (rules.bin_types(), Supply::new(&rules));
        (self.layout.bins.iter()).for_each(|bin| supply.take(bin.bin_type.unwrap_or(0), 1));
        // Up to one divisor in each bin is of no use, which tells against small types.
        let divisors = classes.iter().map(|class| class.divisor as f64);
        let useless = self.random.unit() * divisors.sum::<f64>() / classes.len() as f64;
        let mut typed = Vec::from_iter(0..self.layout.bins.len());
        typed.order_by_key(|&bin| -self.layout.bins[bin].room);
        let room = typed.len() as f64 * (self.layout.mean_capacity() - useless);
        let rate = self.cost as f64 / room.max(1.0);
        let draws = 1 + DRAWS * (bin_types.len() - 1).min(4);
        while self.cost > goal {
            budget.overspend(work::PASS * draws as u64 + typed.len() as u64 / 4)?;
            let gap = self.cost - goal;
            let worth = |change: &Change| rate * change.room + change.saving.min(gap) as f64;
            let draw = |draw| self.draw(&typed, &supply, (draw > 0).then_some(gap), useless);
            let changes = (0..draws).map(draw).filter(|change| change.saving > 0);
            let Some(mut change) = changes.max_by(|a, b| worth(a).total_cmp(&worth(b))) else {
                break;
            };
            self.cost -= change.saving;
            (change.added.iter()).for_each(|&bin_type| supply.take(bin_type, 1));
            // The fullest bins get the largest types.
            let mut removed = Vec::from_iter(change.removed.iter().rev().map(|&i| typed.remove(i)));
            let (bins, added) = (&mut self.layout.bins, &mut change.added);
            removed.order_by_key(|&bin| bins[bin].room - bins[bin].capacity);
            added.order_by_key(|&bin_type| bin_types[bin_type].capacity);
            for index in removed {
                let bin = &mut bins[index];
                supply.put_back(bin.bin_type.unwrap_or(0), 1);
                bin.bin_type = added.pop_if(|each| bin_types[*each].class == bin.reserved);
                let capacity = (bin.bin_type).map_or(0, |each| bin_types[each].capacity as i64);
                (bin.room, bin.capacity) = (bin.room + capacity - bin.capacity, capacity);
                typed.extend(bin.bin_type.map(|_| index));
            }
            typed.extend(added.iter().map(|&bin_type| self.layout.add_bin(bin_type)));
        }
        Ok(())
    }

    /// A random change of the `typed` bins, which favours the first. Without a `gap`, just the first goes.
    fn draw(&mut self, typed: &[usize], supply: &Supply, gap: Option<u64>, useless: f64) -> Change {
        let (layout, random, mut change) = (&self.layout, &mut self.random, Change::default());
        let (bin_types, reach) = (layout.rules.bin_types(), gap.map_or(0, |_| typed.len()));
        let positions = (0..=random.below(3)).map(|_| random.below(reach).min(random.below(reach)));
        change.removed.extend(positions);
        change.removed.sort_unstable();
        change.removed.dedup();
        let bins = change.removed.iter().map(|&at| &layout.bins[typed[at]]);
        let freed = Vec::from_iter(bins.clone().filter_map(|bin| bin.bin_type));
        for (bin, &bin_type) in bins.zip(&freed) {
            change.saving += bin_types[bin_type].cost;
            change.room -= (bin.capacity - bin.room.max(0) / 2) as f64 - useless;
        }
        // Half of the changes save the gap or a whole bin, and the others may be small.
        let least = [1, bin_types[freed[0]].cost.clamp(1, gap.unwrap_or(1))][random.below(2)];
        for _ in 0..gap.map_or(0, |_| 4 * freed.len()) {
            let index = random.below(bin_types.len());
            let count = |list: &[usize]| list.iter().filter(|&&each| each == index).count() as u64;
            let left = supply.left(index).saturating_add(count(&freed));
            if left > count(&change.added) && bin_types[index].cost + least <= change.saving {
                change.saving -= bin_types[index].cost;
                change.room += bin_types[index].capacity as f64 - useless;
                change.added.push(index);
            }
        }
        change
    }
}
