//! Independent parts: classes that can never share a bin are separate problems, but for the supplies.
//!
//! A class is *lone* if no bin can hold it beside another, whichever rule sees to that. Two classes can share
//! a bin if their narrowest items can, so the classes that are not lone are all linked, and are one more part.
//! The gaps of the parts add up, so one search over all of them would hardly ever end.

use itertools::Itertools;

use crate::bounds::slots_bound;
use crate::certificate::{Bound, ClassProof, Proof};
use crate::effort::{Budget, Halt, Sort};
use crate::error::Error;
use crate::model::Instance;
use crate::problem::{BinType, Class, INFEASIBLE, Packing, Problem, Rule, Rules};
use crate::search::{Cutoff, Incumbent, Passes, Portfolio, Task};

/// The lone classes in order, and then any others together.
#[derive(Clone)]
pub(super) struct Parts<'a> {
    problem: &'a Problem,
    lone: Vec<usize>,
    pub linked: Vec<usize>,
    /// The bin types by the class that they are reserved for, the open ones first.
    by_class: Vec<usize>,
}

/// Solves the parts one by one, if there are several and they share no supply.
pub(crate) fn solve_apart(
    portfolio: &Portfolio,
    incumbent: &mut Incumbent<'_>,
    budget: &mut Budget,
) -> Result<bool, Error> {
    let (problem, rules) = (incumbent.problem, incumbent.rules.clone());
    let shares_supply = rules.bin_types().iter().any(is_shared);
    let Some(parts) = Parts::new(problem).filter(|_| !shares_supply) else {
        return Ok(false);
    };
    let mut passes = Passes::new(portfolio, parts.len());
    if rules.has(Rule::BinTypes) {
        // The first packing and bound of the whole are then far from those of the parts.
        passes = passes.at_a_glance();
    }
    loop {
        let cutoff = Cutoff::new(incumbent.target(), incumbent.ceiling());
        let task = |part| parts.task(part, &rules, &[]);
        let result = passes.pass(&task, cutoff.with_gap(incumbent.cutoff.gap), budget);
        incumbent.offer_bound(parts.bound(&passes, &[]), budget);
        if let Some(packings) = passes.packings() {
            let mut whole = Packing::default();
            for (part, packing) in packings.iter().enumerate() {
                whole.append(&parts.restore(part, packing), |item_type| item_type);
            }
            incumbent.offer_packing(whole, budget);
        }
        match result {
            Err(Halt::Fault(error)) => return Err(error),
            Ok(false) if !incumbent.is_done() => {}
            _ => return Ok(true),
        }
    }
}

/// Whether classes may compete for the bins of this type.
pub(super) fn is_shared(bin: &BinType) -> bool {
    bin.class.is_none() && bin.supply.is_some_and(|bins| bins > 0)
}

/// What the whole supply would pay in `surcharges`.
pub(super) fn refund(rules: &Rules, surcharges: &[u64]) -> u128 {
    let paid = |(bin, &surcharge): (&BinType, &u64)| {
        u128::from(bin.supply.unwrap_or(0)) * u128::from(surcharge)
    };
    let bin_types = rules.bin_types().iter().zip(surcharges);
    bin_types.map(paid).fold(0, u128::saturating_add)
}

impl<'a> Parts<'a> {
    /// `None` unless there are several.
    pub fn new(problem: &'a Problem) -> Option<Self> {
        let (rules, bin_types) = (&problem.rules, problem.rules.bin_types());
        let mixes = rules.max_classes() != Some(1) && rules.max_items() != Some(1);
        let open = (bin_types.iter()).filter(|bin| bin.class.is_none() && bin.supply != Some(0));
        let room = open.map(|bin| bin.capacity).max().filter(|_| mixes);
        let narrowest = |class: &Class| problem.width(class.item_types.end - 1);
        let widths = problem.classes.iter().map(narrowest);
        let (least, second) = widths.k_smallest(2).collect_tuple()?;
        let (lone, linked): (Vec<_>, _) = (0..problem.classes.len()).partition(|&class| {
            let width = narrowest(&problem.classes[class]);
            room < Some(width + if width == least { second } else { least })
        });
        (!lone.is_empty()).then(|| {
            let mut by_class = Vec::from_iter(0..bin_types.len());
            by_class.order_by_key(|&bin_type| bin_types[bin_type].class);
            Self {
                problem,
                lone,
                linked,
                by_class,
            }
        })
    }

    pub fn len(&self) -> usize {
        self.lone.len() + usize::from(!self.linked.is_empty())
    }

    /// The bin types of a part, in order. A lone class has those that admit it.
    pub fn bin_types(&self, part: usize) -> Vec<usize> {
        let bin_types = self.problem.rules.bin_types();
        let Some(&class) = self.lone.get(part) else {
            return Vec::from_iter(0..bin_types.len());
        };
        let reserved_for = |label: Option<u32>| {
            let start = (self.by_class).partition_point(|&index| bin_types[index].class < label);
            let from_start = self.by_class[start..].iter().copied();
            from_start.take_while(move |&index| bin_types[index].class == label)
        };
        let label = self.problem.classes[class].label;
        reserved_for(None)
            .merge(reserved_for(Some(label)))
            .collect()
    }

    /// A part as a problem of its own, for packings under `rules`. Its bins cost their `surcharges` more.
    pub fn task(&self, part: usize, rules: &Rules, surcharges: &[u64]) -> Task {
        let Some(&class) = self.lone.get(part) else {
            return Task::new(self.problem.some_classes(&self.linked), rules.clone());
        };
        let bin_types = self.bin_types(part);
        let charged = |rules: &Rules| {
            let bin_types = bin_types.iter().map(|&index| BinType {
                cost: rules.bin_types()[index].cost + surcharges.get(index).unwrap_or(&0),
                class: None,
                ..rules.bin_types()[index]
            });
            rules.with_bin_types(bin_types).with_max_classes(None)
        };
        let mut alone = self.problem.class_alone(&self.problem.classes[class]);
        alone.rules = charged(&alone.rules);
        Task::new(alone, charged(rules))
    }

    /// A packing of a part's [`task`](Self::task), in the terms of the whole problem.
    pub fn restore(&self, part: usize, packing: &Packing) -> Packing {
        let classes = self.lone.get(part..=part).unwrap_or(&self.linked).iter();
        let item_types = classes.flat_map(|&class| self.problem.classes[class].item_types.clone());
        let (item_types, bin_types) = (Vec::from_iter(item_types), self.bin_types(part));
        let mut packing = packing.retyped(|bin_type| bin_types[bin_type]);
        packing.rename(|item_type| item_types[item_type]);
        packing
    }

    /// What follows from the bounds on the parts at these `surcharges`, by the oldest rule that proves it.
    pub fn bound(&self, passes: &Passes<'_>, surcharges: &[u64]) -> Bound {
        let rules = &self.problem.rules;
        let is_limit_1 = rules.max_classes() == Some(1);
        if is_limit_1 && !rules.has(Rule::BinTypes) {
            return slots_bound(self.problem, |class| passes.bound(class));
        }
        let (mut total, mut classes, mut rest) = (0u128, Vec::new(), None);
        for (part, bound) in (0..self.len()).filter_map(|part| Some((part, passes.bound(part)?))) {
            total += u128::from(bound.cost);
            let (proof, lone) = (bound.proof, self.lone.get(part));
            match lone.map(|&class| self.problem.classes[class].label) {
                Some(class) => classes.push(ClassProof { class, proof }),
                None => rest = Some(Box::new(proof)),
            }
        }
        let net = total.saturating_sub(refund(rules, surcharges));
        let cost = u64::try_from(net.next_multiple_of(rules.cost_step().into())).ok();
        // No packing costs more, so a higher bound shows that there is none.
        let cost = cost.filter(|&cost| cost <= Instance::MAX_COST);
        let surcharges = surcharges.to_vec();
        Bound {
            cost: cost.unwrap_or(INFEASIBLE),
            proof: match is_limit_1 {
                true => Proof::Separate {
                    surcharges,
                    classes,
                },
                false => Proof::Parts {
                    surcharges,
                    classes,
                    rest,
                },
            },
        }
    }
}
