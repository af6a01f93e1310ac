//! A small class under bin types, solved exactly by dynamic programming over subsets of its items.
//!
//! With a dozen items the linear program is far from the optimum, and its tree costs more than this
//! table. A subset is a number with one digit for each item type.

use crate::certificate::{Bound, Proof};
use crate::effort::Budget;
use crate::problem::{INFEASIBLE, Packing, Problem, Rules};
use crate::solver::incumbent::Outcome;

pub(super) const NAME: &str = "subsets";

const MOST_SUBSETS: usize = 1 << 17;

/// The work of one entry in the table of loads, for each item type, and of trying a bin on a subset.
const LOAD_WORK: u64 = 4;
const STEP_WORK: u64 = 2;

/// A subset as one bin.
#[derive(Clone, Copy, Default)]
struct Contents {
    /// The shelves that are full, and what is on the last: as little as any order of the items gives.
    shelving: (u64, u64),
    /// The item type that this order ends with.
    last: usize,
    volume: u64,
    items: u64,
}

/// The last bin of a cheapest packing of a subset.
#[derive(Clone, Copy)]
struct Choice {
    cost: u64,
    /// 0 if the table before this one has the packing.
    bin: u32,
    bin_type: u32,
}

struct Subsets<'a> {
    problem: &'a Problem,
    rules: &'a Rules,
    /// The place value of each item type's digit, then the number of subsets.
    places: &'a [usize],
    contents: Vec<Contents>,
    /// The work that is still allowed.
    allowance: u64,
}

/// The strict optimum of a problem with one class, and its cheapest packing under `rules`. `None` if
/// the optimum takes more than `allowance`. If there is no packing, this one exceeds a supply.
pub(super) fn solve(
    problem: &Problem,
    rules: &Rules,
    allowance: u64,
    budget: &mut Budget,
) -> Option<Outcome> {
    let mut places = vec![1usize];
    for item_type in &problem.item_types {
        let values = usize::try_from(item_type.count + 1).ok()?;
        places.push(
            values
                .checked_mul(places[places.len() - 1])
                .filter(|&all| all <= MOST_SUBSETS)?,
        );
    }
    let mut optimize = |rules| {
        let mut subsets = Subsets::new(problem, rules, &places, allowance)?;
        let found = subsets.within_supplies();
        // The caller's next look at the budget sees whether this used it up.
        let _ = budget.spend(allowance - subsets.allowance);
        found
    };
    let (mut packing, bound) = optimize(&problem.rules)?;
    if !problem.rules.cover(rules) {
        packing = optimize(rules).map_or(packing, |stretched| stretched.0);
    }
    Some(Outcome::new(rules, packing, bound))
}

impl<'a> Subsets<'a> {
    fn new(
        problem: &'a Problem,
        rules: &'a Rules,
        places: &'a [usize],
        allowance: u64,
    ) -> Option<Self> {
        let (item_types, all) = (&problem.item_types, places[places.len() - 1]);
        let work = all as u64 * LOAD_WORK * (item_types.len() + rules.bin_types().len()) as u64;
        let mut subsets = Self {
            problem,
            rules,
            places,
            contents: vec![Contents::default()],
            allowance: allowance.checked_sub(work)?,
        };
        let mut copies = vec![0; item_types.len()];
        let (largest, mut steps) = (rules.capacity(), 0);
        for subset in 1..all {
            let carry = (0..copies.len()).find(|&digit| copies[digit] < item_types[digit].count)?;
            copies[..carry].fill(0);
            copies[carry] += 1;
            let endings = (carry..copies.len()).filter(|&last| copies[last] > 0);
            let ways = endings.map(|last| subsets.extended(subset - places[last], last));
            let best = ways.min_by_key(|way| way.shelving)?;
            subsets.contents.push(best);
            if best.volume <= largest {
                let values = item_types
                    .iter()
                    .zip(&copies)
                    .map(|(own, taken)| own.count - taken + 1);
                steps += values.product::<u64>();
            }
            // Most of these steps are never made.
            if steps / 8 > subsets.allowance {
                return None;
            }
        }
        Some(subsets)
    }

    /// `subset` with one more copy, on its last shelf if that has room.
    fn extended(&self, subset: usize, last: usize) -> Contents {
        let (before, size) = (self.contents[subset], self.problem.item_types[last].size);
        let (full, filled) = before.shelving;
        Contents {
            shelving: match filled + size <= self.rules.shelf_capacity() {
                true => (full, filled + size),
                false => (full + 1, size),
            },
            last,
            volume: before.volume.saturating_add(size),
            items: before.items + 1,
        }
    }

    fn holds(&self, bin_type: usize, subset: usize) -> bool {
        let contents = &self.contents[subset];
        let divisors = self.problem.classes[0]
            .divisor
            .saturating_mul(contents.shelving.0 + 1);
        contents.volume.saturating_add(divisors) <= self.rules.bin_types()[bin_type].capacity
            && self
                .rules
                .max_items()
                .is_none_or(|limit| contents.items <= limit)
    }

    /// Heeds a supply only once the cheapest packing has exceeded it, since each bin of it costs a table.
    fn within_supplies(&mut self) -> Option<(Packing, Bound)> {
        let (mut limited, mut packing) = (Vec::new(), Packing::default());
        loop {
            let tables = self.tables(&limited)?;
            let cost = tables[tables.len() - 1][self.contents.len() - 1].cost;
            if cost < INFEASIBLE {
                packing = self.packing(&tables);
            }
            if self.rules.cost(&packing) == cost {
                let proof = Proof::Subsets { limited };
                return Some((packing, Bound { cost, proof }));
            }
            let used = self.rules.bins_by_type(&packing);
            let supplies = self
                .rules
                .bin_types()
                .iter()
                .map(|own| own.supply)
                .enumerate();
            let exceeded = supplies
                .filter(|&(index, supply)| supply.is_some_and(|supply| used[index] > supply));
            limited.extend(exceeded.map(|(index, _)| index));
            limited.sort_unstable();
        }
    }

    /// A table for any number of bins that are not `limited`, and one more for each bin that is.
    fn tables(&mut self, limited: &[usize]) -> Option<Vec<Vec<Choice>>> {
        let (bin_types, all) = (self.rules.bin_types(), self.contents.len());
        let kept = |cost| Choice {
            cost,
            bin: 0,
            bin_type: 0,
        };
        let mut table = vec![kept(INFEASIBLE); all];
        table[0] = kept(0);
        let mut endless: Vec<usize> = (0..bin_types.len())
            .filter(|index| !limited.contains(index))
            .collect();
        endless.sort_by_key(|&index| bin_types[index].cost);
        for bin in 1..all {
            let cheapest = endless
                .iter()
                .copied()
                .find(|&index| self.holds(index, bin));
            if let Some(index) = cheapest.filter(|&index| bin_types[index].cost < table[bin].cost) {
                // Bins come in ascending order, so those before this one have no higher digit. If
                // it has the highest of all, it is the last bin of the whole.
                let rests = match limited.is_empty()
                    && 2 * self.places[self.places.len() - 2] == all
                    && 2 * bin >= all
                {
                    true => vec![all - 1 - bin],
                    false => self.beside(bin, bin),
                };
                self.try_bin((bin, index), &rests, None, &mut table)?;
            }
        }
        let mut tables = vec![table];
        for &index in limited {
            for _ in 0..bin_types[index].supply.unwrap_or(0) {
                self.allowance = self.allowance.checked_sub(all as u64 * LOAD_WORK)?;
                let before = &tables[tables.len() - 1];
                let mut table: Vec<Choice> =
                    before.iter().map(|choice| kept(choice.cost)).collect();
                for (bin, otherwise) in tables[0].iter().enumerate().skip(1) {
                    if bin_types[index].cost < otherwise.cost && self.holds(index, bin) {
                        self.try_bin(
                            (bin, index),
                            &self.beside(bin, all),
                            Some(before),
                            &mut table,
                        )?;
                    }
                }
                tables.push(table);
            }
        }
        Some(tables)
    }

    /// The subsets of the copies that `bin` leaves, in the digits with places up to `highest`, rising.
    fn beside(&self, bin: usize, highest: usize) -> Vec<usize> {
        let mut rests = vec![0];
        let digits = self.problem.item_types.iter().zip(self.places.windows(2));
        for (item_type, place) in digits.take_while(|(_, place)| place[0] <= highest) {
            let left = item_type.count as usize - bin % place[1] / place[0];
            for index in 0..rests.len() * left {
                rests.push(rests[index] + place[0]);
            }
        }
        rests
    }

    /// Adds a bin to the packing of each of `rests`, which comes from `before` or else from `table`.
    fn try_bin(
        &mut self,
        (bin, bin_type): (usize, usize),
        rests: &[usize],
        before: Option<&[Choice]>,
        table: &mut [Choice],
    ) -> Option<()> {
        self.allowance = self
            .allowance
            .checked_sub(STEP_WORK * (rests.len() as u64 + 50))?;
        let own = self.rules.bin_types()[bin_type].cost;
        for &rest in rests {
            let cost = before.unwrap_or(table)[rest].cost.saturating_add(own);
            if cost < table[rest + bin].cost {
                table[rest + bin] = Choice {
                    cost,
                    bin: bin as u32,
                    bin_type: bin_type as u32,
                };
            }
        }
        Some(())
    }

    fn packing(&self, tables: &[Vec<Choice>]) -> Packing {
        let (mut packing, mut left) = (Packing::default(), self.contents.len() - 1);
        let mut layer = tables.len() - 1;
        while left > 0 {
            let Choice { bin, bin_type, .. } = tables[layer][left];
            if bin > 0 {
                self.push_bin(bin as usize, bin_type as usize, &mut packing);
            }
            (left, layer) = (left - bin as usize, layer.saturating_sub(1));
        }
        packing
    }

    fn push_bin(&self, mut bin: usize, bin_type: usize, packing: &mut Packing) {
        let mut shelves = vec![Vec::new(); self.contents[bin].shelving.0 as usize + 1];
        while bin > 0 {
            let Contents { shelving, last, .. } = self.contents[bin];
            shelves[shelving.0 as usize].push((last, 1));
            bin -= self.places[last];
        }
        shelves.iter_mut().for_each(|shelf| shelf.sort_unstable());
        packing.push_typed_pattern(bin_type, shelves, 1);
    }
}
