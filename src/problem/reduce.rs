//! From an instance to a [`Problem`], and from a plan back to the caller's items.

use std::cmp::Reverse;

use super::{Plan, Problem, Room};
use crate::certificate::{Certificate, Proof};
use crate::model::Patterns;
use crate::{Instance, Tolerance};

/// What is needed to speak of the caller's items again.
pub(crate) struct Origin<'a> {
    instance: &'a Instance,
    /// Whether the classes were merged because no rule tells them apart.
    merged: bool,
    members: Vec<Vec<usize>>,
    riders: Vec<Vec<usize>>,
}

pub(crate) fn reduce(instance: &Instance) -> (Problem, Origin<'_>) {
    let items = instance.items();
    let mut order: Vec<usize> = (0..items.len()).filter(|&i| items[i].count() > 0).collect();
    let classes = order
        .iter()
        .map(|&i| items[i].class())
        .collect::<std::collections::BTreeSet<_>>()
        .len();
    let limit = instance.max_classes().filter(|&limit| limit < classes);
    let merged = limit.is_none() && instance.shelf_size().is_none();
    let label = |i: usize| if merged { 0 } else { items[i].class() };
    let size = |i: usize| items[i].size() + instance.kerf();
    order.sort_by_key(|&i| (label(i), Reverse(size(i))));
    let mut problem = Problem::new(
        instance.capacity() + instance.kerf(),
        instance.shelf_size(),
        limit,
    );
    let mut origin = Origin {
        instance,
        merged,
        members: Vec::new(),
        riders: Vec::new(),
    };
    for class in order.chunk_by(|&a, &b| label(a) == label(b)) {
        let mut kinds = Vec::new();
        for kind in class.chunk_by(|&a, &b| size(a) == size(b)) {
            if size(kind[0]) > 0 {
                kinds.push((size(kind[0]), kind.iter().map(|&i| items[i].count()).sum()));
                origin.members.push(kind.to_vec());
            } else if kinds.is_empty() {
                kinds.push((0, 1));
                origin.members.push(Vec::new());
            }
        }
        origin
            .riders
            .push(class.iter().copied().filter(|&i| size(i) == 0).collect());
        problem.push_class(label(class[0]), instance.divisor(label(class[0])), kinds);
    }
    (problem, origin)
}

impl Origin<'_> {
    /// The room that `tolerance` allows, in the problem's terms.
    pub fn room(&self, tolerance: Tolerance) -> Room {
        let bin = tolerance.stretch(self.instance.capacity()) + self.instance.kerf();
        Room {
            bin,
            shelf: self
                .instance
                .shelf_size()
                .map_or(bin, |size| tolerance.stretch(size).min(bin)),
        }
    }

    /// Distinct patterns over the caller's items.
    pub fn restore(&self, problem: &Problem, plan: Plan) -> Patterns {
        let items = self.instance.items();
        let mut left: Vec<u64> = items.iter().map(|item| item.count()).collect();
        let mut riders = self.riders.clone();
        let mut out = Patterns::default();
        for pattern in plan.iter() {
            for _ in 0..pattern.repeat {
                for shelf in pattern.shelves() {
                    for &(kind, mut count) in shelf {
                        for &item in &self.members[kind] {
                            let take = count.min(left[item]);
                            if take > 0 {
                                out.push(item, take);
                                left[item] -= take;
                                count -= take;
                            }
                        }
                        for item in riders[problem.kinds[kind].class as usize].drain(..) {
                            out.push(item, items[item].count());
                        }
                    }
                    out.end_shelf();
                }
                out.end_pattern(1);
            }
        }
        out
    }

    /// The certificate for the instance, from a proof about the problem.
    pub fn certificate(&self, proof: Proof) -> Certificate {
        Certificate {
            proof: if self.merged {
                Proof::OneClass {
                    proof: Box::new(proof),
                }
            } else {
                proof
            },
        }
    }
}
