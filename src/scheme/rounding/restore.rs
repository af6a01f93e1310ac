//! From configurations back to real items: share out the fluid, unmerge equal bins, untangle the
//! partly filled shelves, and hand out the items. No step depends on a count or a repeat.

use std::collections::BTreeMap;

use super::allowance::part_of_slack;
use super::forest::{Place, untangle};
use super::round::Rounding;
use super::runs::{Run, Share, Vacancy};
use super::stock::Stock;
use crate::effort::{Budget, work};
use crate::error::Error;
use crate::lp::{FillRequest, OpenShelf, SmallItemFiller};
use crate::model::Entry;
use crate::problem::{Packing, Problem, Rules};
use crate::scheme::configuration::Configuration;

/// When the fluid does not quite fit, the bins are widened by one part in so many of their slack.
/// The first is for shortfalls the size of a float's error.
const WIDENINGS: [u32; 4] = [1 << 16, 64, 4, 1];

/// Distinct configurations with their repeats.
type Bins<'a> = [(&'a Configuration, u64)];

impl Rounding {
    /// A packing for `problem`, in some of `bins`, that fits the rules this was rounded for.
    ///
    /// The configurations must be feasible and cover every group; surplus copies are dropped. If
    /// their open shelves can take all fluid, there is a packing. If not, there may still be one, and
    /// otherwise the result is `None`. It is also `None` once a caller's limit is reached, but the
    /// end of a phase's allowance does not stop the work.
    pub fn restore(
        &self,
        problem: &Problem,
        bins: &[(Configuration, u64)],
        filler: &dyn SmallItemFiller,
        budget: &mut Budget,
    ) -> Result<Option<Packing>, Error> {
        let mut merged = BTreeMap::new();
        for (configuration, repeat) in bins.iter().filter(|&&(_, repeat)| repeat > 0) {
            *merged.entry(configuration).or_insert(0) += repeat;
        }
        let bins: Vec<_> = merged.into_iter().collect();
        let fits = |packing: &Packing| problem.fits(packing, &self.rules);

        let vacancies = self.vacancies(&bins, &problem.rules)?;
        let request = self.request(&vacancies);
        let amounts = match request.places_all(&[]) {
            true => vec![0; request.shelves.len()],
            false => filler.fill(&request),
        };
        if request.check(&amounts)? {
            return match self.assemble(problem, &bins, &vacancies, &amounts, budget)? {
                Some(packing) if !fits(&packing) => {
                    Err(internal("a restored bin exceeds its room"))
                }
                packing => Ok(packing),
            };
        }
        // The proved bound is a worst case, so there is usually slack to spare for a shortfall.
        for parts in WIDENINGS {
            let vacancies = self.vacancies(&bins, &part_of_slack(problem, &self.rules, parts))?;
            let request = self.request(&vacancies);
            let amounts = request.complete([]);
            if request.places_all(&amounts) {
                let packing = self.assemble(problem, &bins, &vacancies, &amounts, budget)?;
                return Ok(packing.filter(fits));
            }
        }
        Ok(None)
    }

    /// What each configuration leaves under `rules` to the classes that have fluid.
    fn vacancies(&self, bins: &Bins<'_>, rules: &Rules) -> Result<Vec<Vacancy>, Error> {
        let instance = &self.instance;
        let less = |room: u64, load: u128| match u128::from(room).checked_sub(load) {
            Some(left) => Ok(left as u64),
            None => Err(internal("a configuration exceeds the capacity")),
        };
        let vacancy = |&(configuration, repeat): &(&Configuration, u64)| {
            let mut bin_room = rules.bin_types()[configuration.chosen_type()].capacity;
            let mut shares = Vec::new();
            for (shelf, (class, groups)) in configuration.shelves().enumerate() {
                let load = instance.load(groups);
                let divisor = u128::from(instance.classes[class].divisor);
                bin_room = less(bin_room, load + divisor)?;
                let room = less(rules.shelf_capacity(), load)?;
                if room > 0 && !self.small[class].is_empty() {
                    shares.push(Share {
                        shelf,
                        class,
                        amount: 0,
                        room,
                    });
                }
            }
            Ok(Vacancy {
                repeat,
                bin_room,
                shares,
            })
        };
        bins.iter().map(vacancy).collect()
    }

    fn request(&self, vacancies: &[Vacancy]) -> FillRequest {
        let classes = self.instance.classes.iter();
        let mut request = FillRequest {
            fluids: classes.map(|class| class.fluid).collect(),
            bin_rooms: Vec::new(),
            shelves: Vec::new(),
        };
        for (bin, vacancy) in vacancies.iter().enumerate() {
            let merged = |room: u64| u128::from(room) * u128::from(vacancy.repeat);
            request.bin_rooms.push(merged(vacancy.bin_room));
            let open = |share: &Share| OpenShelf {
                class: share.class,
                bin,
                room: merged(share.room),
            };
            request.shelves.extend(vacancy.shares.iter().map(open));
        }
        request
    }

    /// The packing for `amounts` that place all fluid, unless a caller's limit is reached first.
    fn assemble(
        &self,
        problem: &Problem,
        bins: &Bins<'_>,
        vacancies: &[Vacancy],
        mut amounts: &[u128],
        budget: &mut Budget,
    ) -> Result<Option<Packing>, Error> {
        // Only counted: a packing that is this close is worth finishing.
        let (item_types, shelves) = (problem.item_types.len() as u64, amounts.len() as u64);
        let _ = budget.spend(work::STEP * item_types + 2 * work::ROW * shelves);
        let mut runs = Vec::new();
        for (configuration, vacancy) in vacancies.iter().enumerate() {
            let totals;
            (totals, amounts) = amounts.split_at(vacancy.shares.len());
            vacancy.unmerge(configuration, totals, &mut runs);
        }
        match untangle(problem.classes.len(), &mut runs, budget) {
            Ok(to_parent) => self.hand_out(problem, bins, &runs, &to_parent).map(Some),
            Err(_) => Ok(None),
        }
    }

    /// Gives every share at least its amount, except that the one from a class to its parent gets
    /// whatever is left in the end, which is then no more than its amount.
    fn hand_out(
        &self,
        problem: &Problem,
        bins: &Bins<'_>,
        runs: &[Run],
        to_parent: &[Option<Place>],
    ) -> Result<Packing, Error> {
        let mut stock = Stock::new(&problem.item_types);
        let (mut members, mut small) = (self.members.clone(), self.small.clone());
        let mut packing = Packing::default();
        let mut push_bins = |bin_type, mut shelves: Vec<Vec<Entry>>, repeat| {
            shelves.retain(|shelf| !shelf.is_empty());
            match problem.rules.shelf_size() {
                _ if shelves.is_empty() => {}
                Some(_) => packing.push_typed_pattern(bin_type, shelves, repeat),
                None => packing.push_typed_pattern(bin_type, vec![shelves.concat()], repeat),
            }
        };
        let mut waiting = Vec::new();
        for (index, run) in runs.iter().enumerate() {
            let configuration = bins[run.configuration].0;
            let bin_type = configuration.chosen_type();
            let mut bins_left = run.repeat;
            while bins_left > 0 {
                let mut shelves = Vec::new();
                for (_, groups) in configuration.shelves() {
                    let mut shelf = Vec::new();
                    for &(group, copies) in groups {
                        stock.take_copies(&mut members[group], copies, &mut shelf);
                    }
                    shelves.push(shelf);
                }
                let mut rests = Vec::new();
                for (position, share) in run.shares.iter().enumerate() {
                    if to_parent[share.class] == Some((index, position)) {
                        rests.push(share);
                    } else {
                        let shelf = &mut shelves[share.shelf];
                        stock.take_volume(&mut small[share.class], share.amount, shelf);
                    }
                }
                let repeat = stock.repeat_bin(bins_left);
                bins_left -= repeat;
                if rests.is_empty() {
                    push_bins(bin_type, shelves, repeat);
                } else {
                    debug_assert_eq!(run.repeat, 1);
                    waiting.push((bin_type, shelves, rests));
                }
            }
        }
        for (bin_type, mut shelves, rests) in waiting {
            for share in rests {
                let shelf = &mut shelves[share.shelf];
                stock.take_volume(&mut small[share.class], share.amount, shelf);
            }
            push_bins(bin_type, shelves, stock.repeat_bin(1));
        }
        (stock.is_empty().then_some(packing))
            .ok_or_else(|| internal("the configurations leave items unpacked"))
    }
}

fn internal(reason: &str) -> Error {
    let reason = reason.to_owned();
    Error::Internal { reason }
}
