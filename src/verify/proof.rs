//! The walk through a proof, and the arguments that need only one pass over the items.
//!
//! Whatever a step returns is a true bound, so a number of bins is at most the 2^60 copies, and
//! a cost is held to 64 bits.

use super::order::ascends;
use super::rejection::{Checked, Locate, ensure, reject};
use super::view::{BinType, Class, ItemType, View, classes_of, containers, merged};
use super::work::Work;
use super::{groups, mix, pairs, portions, search, stages, subsets};
use crate::certificate::{ClassProof, GroupProof, Pair, Portions, Proof, Search, Stages};

pub(super) struct Checker {
    pub work: Work,
    /// The number of proofs around the one that is being checked.
    pub depth: usize,
}

impl Checker {
    /// The bins that `proof` shows `view` to need, or their cost.
    pub fn check(&mut self, view: &View<'_>, proof: &Proof) -> Checked<u128> {
        let most = Proof::MAX_DEPTH;
        ensure!(self.depth < most, "proofs are nested more than {most} deep");
        self.work.spend(view.classes.len() + 1, 50)?;
        ensure!(
            !view.is_typed() || bounds_costs(proof),
            "this rule counts bins, so with bin types it must stand inside `bins`"
        );
        self.depth += 1;
        let work = &mut self.work;
        let bound = match proof {
            Proof::Volume { shelves } => self.volume(view, shelves).within("volume"),
            Proof::Slots { bins } => self.slots(view, bins).within("slots"),
            Proof::DualFeasible { threshold, parts } => {
                dual_feasible(view, *threshold, *parts, work).within("dual_feasible")
            }
            Proof::OneClass { proof } => self.one_class(view, proof).within("one_class"),
            Proof::Paired { pairs, rest } => self.paired(view, pairs, rest).within("paired"),
            Proof::Groups {
                weights,
                unit,
                grid,
            } => groups::by_weights(view, weights, *unit, *grid, work).within("groups"),
            Proof::Partition { bins } => self.partition(view, *bins, &[]).within("partition"),
            Proof::Linked { bins, refuted } => {
                self.partition(view, *bins, refuted).within("linked")
            }
            Proof::Subsets { limited } => {
                subsets::least_cost(view, limited, work).within("subsets")
            }
            Proof::WithDivisors { proof } => {
                self.with_divisors(view, proof).within("with_divisors")
            }
            Proof::Items {} => items(view, work).within("items"),
            Proof::Bins { proof } => self.bins(view, proof).within("bins"),
            Proof::Capacity { cost, shelves } => {
                self.capacity(view, *cost, shelves).within("capacity")
            }
            Proof::Carried { cost } => carried(view, *cost, work).within("carried"),
            Proof::Separate {
                surcharges,
                classes,
            } => self.separate(view, surcharges, classes).within("separate"),
            Proof::Parts {
                surcharges,
                classes,
                rest,
            } => (self.parts(view, surcharges, classes, rest.as_deref())).within("parts"),
            Proof::Stages(stages) => self.stages(view, stages).within("stages"),
            Proof::Portions(proof) => self.portions(view, proof).within("portions"),
            Proof::Search(search) => search::check(view, search, work).within("search"),
            Proof::Poured { shelves, search } => {
                self.poured(view, shelves, search).within("poured")
            }
        };
        self.depth -= 1;
        bound
    }

    fn volume(&mut self, view: &View<'_>, shelves: &[ClassProof]) -> Checked<u128> {
        let load = self.loads(view, shelves)?.iter().sum();
        let volumes = view.classes.iter().map(|class| class.volume);
        // A shelf holds one class, so never more than the largest.
        let (mut narrowed, largest) = (view.with_classes(Vec::new()), volumes.clone().max());
        narrowed.shelf_size =
            (view.shelf_size).map(|size| largest.unwrap_or(0).min(size.into()) as u64);
        let room = narrowed.carries(view.capacity, view.smallest_divisor());
        let carried = containers(volumes.sum(), room);
        let any = u128::from(!view.classes.is_empty());
        Ok(containers(load, view.capacity).max(carried).max(any))
    }

    fn slots(&mut self, view: &View<'_>, proofs: &[ClassProof]) -> Checked<u128> {
        let proved = self.by_class(view, proofs, &|class| view.with_classes(vec![*class]))?;
        let classes = view.classes.iter().zip(proved);
        let visits = classes.map(|(class, bins)| bins.max(view.default_bins(class)));
        Ok(containers(visits.sum(), view.classes_per_bin() as u64))
    }

    fn one_class(&mut self, view: &View<'_>, proof: &Proof) -> Checked<u128> {
        self.work.spend(view.item_types().count(), 50)?;
        self.work.spend(view.bin_types.len(), 5)?;
        let unlabelled = view.item_types().map(|&item| ItemType { class: 0, ..item });
        let (item_types, divisor) = (merged(unlabelled.collect()), view.smallest_divisor());
        let open = (view.bin_types.iter()).map(|&bin| BinType { class: None, ..bin });
        let one_class = view.with_classes(classes_of(&item_types, &|_| divisor));
        self.check(&one_class.with_bin_types(open.collect()), proof)
    }

    fn paired(&mut self, view: &View<'_>, pairs: &[Pair], rest: &Proof) -> Checked<u128> {
        let (bins, item_types) = pairs::take_out(view, pairs, &mut self.work)?;
        let mut left = view.with_classes(classes_of(&item_types, &|_| 0));
        left.max_items = None;
        Ok(bins + self.check(&left, rest)?)
    }

    /// Checks that no partition of the classes costs less than `bins`, once the proofs in `refuted`
    /// have raised the costs of some groups.
    fn partition(&mut self, view: &View<'_>, bins: u64, refuted: &[GroupProof]) -> Checked<u128> {
        let mut costs = groups::costs(view, &mut self.work)?;
        for (index, GroupProof { classes, proof }) in refuted.iter().enumerate() {
            let positions: Option<Vec<_>> =
                classes.iter().map(|&c| view.position(c).ok()).collect();
            let Some(positions) = positions.filter(|list| !list.is_empty() && ascends(list)) else {
                reject!("the classes of group {index} must have items and ascend strictly");
            };
            let set: usize = positions.iter().map(|position| 1 << position).sum();
            let cost = u128::from(costs[set]);
            let is_finite = costs[set] < groups::TOO_MANY;
            ensure!(is_finite, "group {index} has no cost that could be raised");
            let mut group =
                view.with_classes(positions.iter().map(|&at| view.classes[at]).collect());
            group.visits = positions.len() as u128 + cost - 1;
            let proved = (self.check(&group, proof)).within(format_args!("group {index}"))?;
            ensure!(
                proved > cost,
                "group {index} costs {cost}, and its proof shows only {proved} bins"
            );
            costs[set] += 1;
        }
        let least = groups::cheapest_partition(&costs);
        ensure!(
            least >= bins,
            "a partition costs {least} bins, fewer than {bins}"
        );
        Ok(bins.into())
    }

    fn with_divisors(&mut self, view: &View<'_>, proof: &Proof) -> Checked<u128> {
        self.work.spend(view.item_types().count(), 50)?;
        let mut widened = Vec::new();
        for class in &view.classes {
            let half = view.shelf_room(class) / 2;
            widened.extend(class.item_types.iter().map(|item| ItemType {
                size: item.size + if item.size > half { class.divisor } else { 0 },
                count: item.count,
                class: 0,
            }));
        }
        let widened = merged(widened);
        let mut plain = view.with_classes(classes_of(&widened, &|_| 0));
        plain.shelf_size = None;
        self.check(&plain, proof)
    }

    fn bins(&mut self, view: &View<'_>, proof: &Proof) -> Checked<u128> {
        self.work.spend(view.bin_types.len(), 100)?;
        let largest = vec![BinType::unit(view.capacity)];
        let counted = (view.with_classes(view.classes.clone())).with_bin_types(largest);
        let bins = self.check(&counted, proof)?;
        Ok(mix::cost_of_cheapest(&view.bin_types, bins))
    }

    fn capacity(&mut self, view: &View<'_>, cost: u64, shelves: &[ClassProof]) -> Checked<u128> {
        let load = self.loads(view, shelves)?.iter().sum();
        let capacities: Vec<u64> = view.bin_types.iter().map(|bin| bin.capacity).collect();
        mix::rule_out_cheaper(&view.bin_types, &capacities, load, cost, &mut self.work)?;
        Ok(cost.into())
    }

    fn separate(
        &mut self,
        view: &View,
        surcharges: &[u64],
        proofs: &[ClassProof],
    ) -> Checked<u128> {
        let is_separate = view.classes_per_bin() <= 1;
        ensure!(is_separate, "a bin may hold several classes");
        self.parts(view, surcharges, proofs, None)
    }

    fn parts(
        &mut self,
        view: &View,
        surcharges: &[u64],
        proofs: &[ClassProof],
        rest: Option<&Proof>,
    ) -> Checked<u128> {
        let (given, types) = (surcharges.len(), view.bin_types.len());
        ensure!(
            given <= types,
            "there are {given} surcharges for {types} bin types"
        );
        self.work.spend(types, 2 * proofs.len() as u64 + 2)?;
        let (mut charged, mut refund) = (view.bin_types.to_vec(), 0u128);
        for (index, (bin, &surcharge)) in charged.iter_mut().zip(surcharges).enumerate() {
            let Some(supply) = bin.supply.or((surcharge == 0).then_some(0)) else {
                reject!("type {index} has a surcharge, but an endless supply");
            };
            let Some(cost) = bin.cost.checked_add(surcharge) else {
                reject!("type {index} costs 2^64 or more");
            };
            bin.cost = cost;
            refund = refund.saturating_add(u128::from(surcharge) * u128::from(supply));
        }
        self.work.spend(view.item_types().count(), 2)?;
        let (are_lone, mut is_named) = (view.lone_classes(), vec![false; view.classes.len()]);
        for ClassProof { class, .. } in proofs {
            let position = view.position(*class)?;
            let is_lone = are_lone[position];
            ensure!(is_lone, "class {class} can share a bin with another");
            is_named[position] = true;
        }
        let proved = self.by_class(view, proofs, &|class| {
            let admitting = charged.iter().filter(|bin| bin.admits(class.label));
            let open = admitting.map(|&bin| BinType { class: None, ..bin });
            (view.with_classes(vec![*class])).with_bin_types(open.collect())
        })?;
        let mut total: u128 = proved.iter().sum();
        if let Some(rest) = rest {
            let others = view.classes.iter().zip(is_named).filter(|class| !class.1);
            let others = view.with_classes(others.map(|class| *class.0).collect());
            let others = others.with_bin_types(charged);
            total += self.check(&others, rest).within("rest")?;
        }
        let step = (view.bin_types.iter()).fold(0, |step, bin| num_integer::gcd(step, bin.cost));
        let bound = (total.saturating_sub(refund)).next_multiple_of(step.max(1).into());
        Ok(bound.min(u64::MAX.into()))
    }

    fn stages(&mut self, view: &View<'_>, stages: &Stages) -> Checked<u128> {
        self.work.spend(view.item_types().count(), 5)?;
        let view = stages::counted(view, stages)?;
        let shelves = self.shelves(&view, &stages.shelves)?;
        stages::check(&view, stages, &shelves, &mut self.work)
    }

    fn portions(&mut self, view: &View<'_>, proof: &Portions) -> Checked<u128> {
        let bin_types = portions::as_bin_types(view, &proof.weights)?;
        (self.work).spend(proof.classes.len(), bin_types.len() as u64)?;
        self.work.spend(view.item_types().count(), 2)?;
        let least_size = view.least_size();
        let proved = self.by_class(view, &proof.classes, &|class| {
            (view.with_classes(vec![class.with_sizes_from(least_size)]))
                .with_bin_types(bin_types.clone())
        })?;
        portions::check(view, proof, proved.iter().sum(), &mut self.work)
    }

    /// Checks `search` on the view without shelves in which each class is only a fluid.
    fn poured(&mut self, view: &View, shelves: &[ClassProof], search: &Search) -> Checked<u128> {
        let shelves = self.shelves(view, shelves)?;
        // Each shelf is an item at least as large as its divisor.
        let divisors = (view.classes.iter().zip(&shelves)).map(|(class, &count)| ItemType {
            size: class.divisor,
            count: if class.divisor > 0 { count as u64 } else { 1 },
            class: class.label,
        });
        let divisors: Vec<ItemType> = divisors.collect();
        let mut poured = view.with_classes(classes_of(&divisors, &|_| 0));
        for (fluid, class) in poured.classes.iter_mut().zip(&view.classes) {
            fluid.volume += class.volume;
        }
        (poured.shelf_size, poured.max_items) = (None, None);
        search::check(&poured, search, &mut self.work)
    }

    /// Each class's volume together with the divisors of the shelves that it needs.
    fn loads(&mut self, view: &View<'_>, proofs: &[ClassProof]) -> Checked<Vec<u128>> {
        let classes = view.classes.iter().zip(self.shelves(view, proofs)?);
        Ok(classes.map(|(class, count)| class.load(count)).collect())
    }

    /// The shelves that each class needs, by its volume or by its proof.
    fn shelves(&mut self, view: &View<'_>, proofs: &[ClassProof]) -> Checked<Vec<u128>> {
        let mut proved = self.by_class(view, proofs, &|class| view.on_shelves(class))?;
        for (shelves, class) in proved.iter_mut().zip(&view.classes) {
            *shelves = view.default_shelves(class).max(*shelves);
        }
        Ok(proved)
    }

    /// What is proved about the view of each class `alone`, or 0 for a class with no proof.
    fn by_class<'a>(
        &mut self,
        view: &View<'a>,
        proofs: &[ClassProof],
        alone: &dyn Fn(&Class<'a>) -> View<'a>,
    ) -> Checked<Vec<u128>> {
        let ascend = proofs.is_sorted_by(|a, b| a.class < b.class);
        ensure!(ascend, "the classes are not in strictly ascending order");
        let mut proved = vec![0; view.classes.len()];
        for ClassProof { class, proof } in proofs {
            let position = view.position(*class)?;
            let bound = self.check(&alone(&view.classes[position]), proof);
            proved[position] = bound.within(format_args!("class {class}"))?;
        }
        Ok(proved)
    }
}

/// Whether the rule holds for a view with bin types.
fn bounds_costs(proof: &Proof) -> bool {
    matches!(
        proof,
        Proof::OneClass { .. }
            | Proof::Search(_)
            | Proof::Stages(_)
            | Proof::Portions(_)
            | Proof::Poured { .. }
            | Proof::Bins { .. }
            | Proof::Capacity { .. }
            | Proof::Carried { .. }
            | Proof::Separate { .. }
            | Proof::Parts { .. }
            | Proof::Subsets { .. }
    )
}

fn carried(view: &View<'_>, cost: u64, work: &mut Work) -> Checked<u128> {
    let (bin_types, divisor) = (&view.bin_types, view.smallest_divisor());
    let limits = Vec::from_iter(bin_types.iter().map(|t| view.carries(t.capacity, divisor)));
    let volume = view.classes.iter().map(|class| class.volume).sum();
    mix::rule_out_cheaper(bin_types, &limits, volume, cost, work).map(|()| cost.into())
}

fn items(view: &View<'_>, work: &mut Work) -> Checked<u128> {
    let Some(max_items) = view.max_items else {
        reject!("there is no item limit");
    };
    work.spend(view.item_types().count(), 2)?;
    let copies = view.item_types().map(|item| u128::from(item.count));
    Ok(containers(copies.sum(), max_items))
}

fn dual_feasible(view: &View<'_>, threshold: u64, parts: u32, work: &mut Work) -> Checked<u128> {
    let room = view.carries(view.capacity, view.smallest_divisor());
    ensure!(
        threshold <= room.div_ceil(2),
        "the threshold {threshold} is above half of the {room} that a bin carries"
    );
    if room == 0 {
        return Ok(0);
    }
    work.spend(view.item_types().count(), 10)?;
    let (whole, k) = (u128::from(room), u128::from(parts));
    let weight = |size: u64| {
        let size = match size {
            _ if size > room - threshold => whole,
            _ if size < threshold => 0,
            _ => size.into(),
        };
        if k == 0 {
            return size;
        }
        let quotient = (k + 1) * size / whole;
        let exact = quotient * whole == (k + 1) * size;
        quotient * if exact { k } else { k + 1 }
    };
    let weights = (view.item_types()).map(|item| weight(item.size) * u128::from(item.count));
    let per_bin = if k == 0 { whole } else { k * (k + 1) };
    Ok(weights.sum::<u128>().div_ceil(per_bin))
}
