//! The variants of construction that suit a problem, the most promising first.
//!
//! Each list is a greedy cover. Of all combinations of the options, each variant is the one that adds
//! most to those before it, in instances that reach the cheap bound and in mean cost. That was measured
//! on 3,400 random orders and public instances, under all rules and at eps = 0 and 0.01. A list ends
//! where one more variant would close under 0.5% of them.

use super::filling::{Style, fill};
use super::first_fit::first_fit;
use super::job::Job;
use super::stages::in_two_stages;
use crate::effort::{Budget, Exhausted};
use crate::problem::{Packing, Problem, Rule};

#[derive(Clone, Copy, Debug)]
pub(super) enum Variant {
    FirstFit,
    Fill(Style),
    TwoStages,
}

const THRIFTY: Style = Style {
    large_below: 3,
    draws: false,
    saves_small: true,
    even_shelves: true,
    keeps_classes_whole: true,
    compares_classes: false,
    blends_classes: false,
};
const DRAWING: Style = Style {
    draws: true,
    ..THRIFTY
};
const COMPARING: Style = Style {
    compares_classes: true,
    even_shelves: false,
    ..DRAWING
};
/// Plans every bin by whole classes, however large the items are.
const BY_CLASS: Style = Style {
    large_below: 1,
    saves_small: false,
    ..THRIFTY
};
const CUTTING: Style = Style {
    large_below: 2,
    keeps_classes_whole: false,
    ..THRIFTY
};

const BLENDING: Style = Style {
    large_below: 2,
    blends_classes: true,
    saves_small: false,
    ..THRIFTY
};

const PLAIN: &[Variant] = &[
    Variant::Fill(DRAWING),
    Variant::Fill(THRIFTY),
    Variant::FirstFit,
];

const CLASS_LIMIT: &[Variant] = &[
    Variant::Fill(THRIFTY),
    Variant::Fill(Style {
        large_below: 2,
        ..COMPARING
    }),
    Variant::Fill(COMPARING),
    Variant::Fill(BY_CLASS),
    Variant::Fill(Style {
        compares_classes: true,
        ..BY_CLASS
    }),
    Variant::Fill(Style {
        large_below: 5,
        saves_small: false,
        draws: false,
        ..COMPARING
    }),
    Variant::FirstFit,
];

const SHELVES: &[Variant] = &[
    Variant::Fill(THRIFTY),
    Variant::Fill(CUTTING),
    Variant::Fill(Style {
        draws: true,
        ..BY_CLASS
    }),
    Variant::TwoStages,
    Variant::FirstFit,
    Variant::Fill(Style {
        saves_small: true,
        even_shelves: false,
        ..BY_CLASS
    }),
];

const SHELVES_AND_CLASS_LIMIT: &[Variant] = &[
    Variant::Fill(CUTTING),
    Variant::Fill(COMPARING),
    Variant::TwoStages,
    Variant::Fill(Style {
        large_below: 1,
        even_shelves: true,
        ..COMPARING
    }),
    Variant::FirstFit,
];

/// In a stage with more item types, only the first variant is tried.
const MOST_RETRIED: usize = 30_000;
/// The least work of a variant for each item type. It includes a sort, which cannot be interrupted, so a
/// variant is not begun unless there is time for this much.
const LEAST_WORK_PER_ITEM_TYPE: u64 = 100;

/// Never empty.
pub(super) fn variants(problem: &Problem) -> Vec<Variant> {
    let rules = &problem.rules;
    // With one class a bin, there are no classes to choose for the rest of it.
    let mut variants = match (rules.has(Rule::Shelves), rules.max_classes() > Some(1)) {
        (false, false) => PLAIN.to_vec(),
        (false, true) => CLASS_LIMIT.to_vec(),
        (true, false) => SHELVES.to_vec(),
        (true, true) => SHELVES_AND_CLASS_LIMIT.to_vec(),
    };
    if !rules.are_among(&[Rule::Shelves, Rule::ClassLimit]) {
        variants.retain(|variant| !matches!(variant, Variant::TwoStages));
    }
    if rules.has(Rule::ItemLimit) && (rules.has(Rule::Shelves) || rules.has(Rule::ClassLimit)) {
        variants.insert(0, Variant::Fill(BLENDING));
    }
    variants
}

impl Variant {
    pub(super) fn build(self, job: Job<'_>, budget: &mut Budget) -> Result<Packing, Exhausted> {
        match self {
            Self::FirstFit => first_fit(job, budget),
            Self::Fill(style) => fill(job, style, budget),
            Self::TwoStages => in_two_stages(job, stage, budget),
        }
    }
}

/// The best variant for a problem without shelves, or the first that reaches the target.
fn stage(job: Job<'_>, budget: &mut Budget) -> Result<Packing, Exhausted> {
    let variants = variants(job.problem);
    let is_retried = job.problem.item_types.len() <= MOST_RETRIED;
    let others = if is_retried { &variants[1..] } else { &[] };
    let first = variants[0].build(job, budget)?;
    Ok(best_of(first, others, job, budget))
}

/// The cheapest of `best` and what `others` build as far as `budget` reaches, or the first that reaches the target.
pub(super) fn best_of(
    mut best: Packing,
    others: &[Variant],
    job: Job,
    budget: &mut Budget,
) -> Packing {
    for variant in others {
        if job.rules.cost(&best) > job.target
            && budget.affords(LEAST_WORK_PER_ITEM_TYPE * job.problem.item_types.len() as u64)
            && let Ok(packing) = variant.build(job, budget)
            && job.rules.cost(&packing) < job.rules.cost(&best)
        {
            best = packing;
        }
    }
    best
}
