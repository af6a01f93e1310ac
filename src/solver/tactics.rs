//! Every tactic of the solver, and the rules under which it is sound.
//!
//! Each list names its rules one by one, so a new rule is supported by no tactic until it is added.

use crate::classes::{groups, own_bins, parts, portions, separate, shelf_counts};
use crate::problem::Rule::{BinTypes, ClassLimit, ItemLimit, ReservedTypes, Shelves};
use crate::search::Role::{Reduction, Scheme, Shortcut};
use crate::search::TacticEntry;
use crate::tactics::{
    annealing, class_free, decomposition, local, patterns, pour, reductions, scheme, worst_bins,
};

/// In the order in which they are tried.
pub(super) const TACTICS: &[TacticEntry] = &[
    TacticEntry {
        name: "one type",
        rules: &[Shelves, ClassLimit, ItemLimit, BinTypes, ReservedTypes],
        role: Reduction(reductions::count_bins),
    },
    TacticEntry {
        name: "independent parts",
        rules: &[Shelves, ClassLimit, ItemLimit, BinTypes, ReservedTypes],
        role: Reduction(parts::solve_apart),
    },
    TacticEntry {
        name: "pairs",
        rules: &[ItemLimit],
        role: Reduction(reductions::take_out_pairs),
    },
    TacticEntry {
        name: "separate classes",
        rules: &[Shelves, ClassLimit, ItemLimit, BinTypes, ReservedTypes],
        role: Shortcut(separate::start),
    },
    TacticEntry {
        name: "worst bins",
        rules: &[Shelves, ClassLimit, ItemLimit, BinTypes, ReservedTypes],
        role: Shortcut(worst_bins::start),
    },
    TacticEntry {
        name: "local search",
        rules: &[Shelves, ClassLimit, ItemLimit],
        role: Shortcut(local::start),
    },
    // On a large problem its program is still small, and its bound may be all that is missing.
    TacticEntry {
        name: "class-free relaxation",
        rules: &[Shelves, ClassLimit, ItemLimit, BinTypes],
        role: Shortcut(class_free::start),
    },
    TacticEntry {
        name: "decomposition",
        rules: &[Shelves, ClassLimit, ItemLimit, BinTypes],
        role: Shortcut(decomposition::start),
    },
    TacticEntry {
        name: "own bins",
        rules: &[Shelves],
        role: Shortcut(own_bins::start),
    },
    TacticEntry {
        name: "annealing",
        rules: &[Shelves, ClassLimit, ItemLimit, BinTypes, ReservedTypes],
        role: Shortcut(annealing::start),
    },
    TacticEntry {
        name: "patterns",
        rules: &[Shelves, ClassLimit, ItemLimit, BinTypes, ReservedTypes],
        role: Shortcut(patterns::start),
    },
    TacticEntry {
        name: "portions",
        rules: &[Shelves, ClassLimit, ItemLimit, BinTypes],
        role: Shortcut(portions::start),
    },
    TacticEntry {
        name: "class groups",
        rules: &[Shelves, ClassLimit, ItemLimit],
        role: Shortcut(groups::start),
    },
    TacticEntry {
        name: "shelf counts",
        rules: &[Shelves, ClassLimit],
        role: Shortcut(shelf_counts::start),
    },
    TacticEntry {
        name: "tiny shelves",
        rules: &[Shelves, ClassLimit, BinTypes, ReservedTypes],
        role: Scheme(pour::start),
    },
    TacticEntry {
        name: "scheme",
        rules: &[Shelves, ClassLimit, ItemLimit, BinTypes, ReservedTypes],
        role: Scheme(scheme::start),
    },
];
