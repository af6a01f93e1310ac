//! Proofs of lower bounds, as data. `docs/certificates.md` is their one specification: it gives each
//! rule's formula and conditions under the rule's name, and says why it holds.
//!
//! A proof speaks about a *view*: bin types, the rules for sharing a bin, and the items that have
//! copies. The first view is the instance, with the kerf added to every capacity and size. Some
//! proofs derive another view and hand it to an inner proof. Classes are named by the caller's own
//! numbers. Every bound is a cost, which with one capacity is a number of bins.

/// A proof that an instance needs some number of bins, or with bin types some cost. Check it with
/// [`verify::lower_bound`](crate::verify::lower_bound).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certificate {
    pub(crate) proof: Proof,
}

/// One argument for a lower bound on a view.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(deny_unknown_fields, rename_all = "snake_case", remote = "Self")
)]
// Some rules are no longer written, and only come from files.
#[cfg_attr(not(feature = "serde"), allow(dead_code))]
pub(crate) enum Proof {
    /// Items and divisors take room. Each entry of `shelves` bounds the shelves of a class, as plain
    /// bin packing of that class into bins as large as its shelves.
    Volume { shelves: Vec<ClassProof> },

    /// Classes take slots. Each entry of `bins` bounds the bins of the view with that class alone.
    Slots { bins: Vec<ClassProof> },

    /// A dual feasible function: sizes below `threshold` vanish and those that leave less fill a bin.
    /// If `parts` is k > 0, sizes are then rounded to (k + 1)ths of a bin.
    DualFeasible { threshold: u64, parts: u32 },

    /// `proof`, on the view in which all items are of class 0, which has the smallest divisor.
    OneClass { proof: Box<Proof> },

    /// For one class and no shelves: bins that some optimal packing has, taken out in order, plus
    /// what `rest` proves about the items left.
    Paired { pairs: Vec<Pair>, rest: Box<Proof> },

    /// Classes that share bins form groups, and no group weighs more than `unit` times the bins that it
    /// needs. There is a weight for each class in ascending order. Loads are rounded down to `grid`.
    Groups {
        weights: Vec<u64>,
        unit: u64,
        grid: u64,
    },

    /// No partition of the classes, at most 16, into connected groups needs fewer than `bins`.
    Partition { bins: u64 },

    /// As `Partition`, after each entry of `refuted` in turn has raised the cost of its group by 1.
    Linked { bins: u64, refuted: Vec<GroupProof> },

    /// Weights, with branching if needed.
    Search(Search),

    /// `search`, on the view without shelves in which each class has its volume plus its divisor
    /// times its shelves, counted as in `Volume`. Its only items are those divisors, or one of size 0.
    Poured {
        shelves: Vec<ClassProof>,
        search: Search,
    },

    /// Weights that are checked stage by stage, in time linear in the classes.
    Stages(Stages),

    /// Weights on the widths of portions, into a whole number of which each class is cut.
    Portions(Portions),

    /// `proof`, on the view with one class and no shelves in which each item above half of its shelf
    /// has its divisor added. No two of those share a shelf.
    WithDivisors { proof: Box<Proof> },

    /// ⌈copies / the item limit⌉.
    Items {},

    /// For bin types: the cost of the n cheapest bins on offer, where `proof` shows that n bins are
    /// needed in the view that has only the largest capacity.
    Bins { proof: Box<Proof> },

    /// For bin types: no mix of bins within the supplies that costs less than `cost` has the capacity
    /// for the volume and the divisors, which are counted as in `Volume`.
    Capacity { cost: u64, shelves: Vec<ClassProof> },

    /// For bin types: no such mix carries the volume on its shelves, if each costs the smallest divisor.
    Carried { cost: u64 },

    /// For bin types under a class limit of 1: the sum of the bounds on each class alone, for which
    /// type t costs `surcharges[t]` more, less each surcharge times the supply of its type.
    Separate {
        surcharges: Vec<u64>,
        classes: Vec<ClassProof>,
    },

    /// As `Separate` under any class limit, for `classes` that cannot share a bin with another. `rest` is
    /// about all other classes together.
    Parts {
        surcharges: Vec<u64>,
        classes: Vec<ClassProof>,
        rest: Option<Box<Proof>>,
    },

    /// For one small class: its optimum, by a table over all subsets of its items, if only the types
    /// in `limited`, which ascend strictly, had a limited supply.
    Subsets { limited: Vec<usize> },
}

impl Proof {
    /// The most proofs inside one another, for the reader and the checker alike. Each level takes stack
    /// and may hold a copy of the items. The solver nests a handful; a search tree is a flat list.
    pub const MAX_DEPTH: usize = 16;

    /// About the bytes in the trees of a proof that the solver wrote. The rest is no larger than the instance.
    pub fn tree_bytes(&self) -> usize {
        let of_class = |class: &ClassProof| class.proof.tree_bytes();
        match self {
            // A single leaf is no tree.
            Self::Search(search) | Self::Poured { search, .. } => {
                search.nodes.iter().skip(1).map(Node::bytes).sum()
            }
            Self::OneClass { proof } | Self::Bins { proof } | Self::Paired { rest: proof, .. } => {
                proof.tree_bytes()
            }
            Self::Linked { refuted, .. } => {
                refuted.iter().map(|group| group.proof.tree_bytes()).sum()
            }
            Self::Volume { shelves: classes }
            | Self::Slots { bins: classes }
            | Self::Separate { classes, .. } => classes.iter().map(of_class).sum(),
            Self::Parts { classes, rest, .. } => {
                let rest = rest.iter().map(|rest| rest.tree_bytes());
                classes.iter().map(of_class).chain(rest).sum()
            }
            _ => 0,
        }
    }
}

/// A proof about one class. Lists of these are in strictly ascending order of class.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
pub(crate) struct ClassProof {
    pub class: u32,
    pub proof: Proof,
}

/// That g classes, in strictly ascending order, are not one group in the b bins that they cost so
/// far. `proof` must show more than b bins for the view of these classes alone, whose *visits* are
/// g + b − 1: so many shelves at least are in all bins together. In any other view they are 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
pub(crate) struct GroupProof {
    pub classes: Vec<u32>,
    pub proof: Proof,
}

/// `count` bins that each hold an item of size `first` and, if given, one of size `second`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
pub(crate) struct Pair {
    pub first: u64,
    pub second: Option<u64>,
    pub count: u64,
}

/// A proof that a relaxation of the view does not fit `bins` − 1 bins, or with bin types that it
/// costs at least `bins`.
///
/// The relaxation keeps *rows* of each class, whose copies stand whole on shelves, and *fluid*, which
/// takes any room left on them. A class's *reserve* in a bin is the room set aside for both.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
pub(crate) struct Search {
    pub bins: u64,
    /// In strictly ascending order of class. Classes that are left out are dropped.
    pub classes: Vec<RelaxedClass>,
    /// A binary tree in preorder: a split, its "at most" side, then its "more than" side.
    pub nodes: Vec<Node>,
}

/// What is kept of one class. Valid if for every row the class has at least as many items of that
/// size or larger as the rows do, and rows plus fluid are no more than its volume.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RelaxedClass {
    pub class: u32,
    /// `(size, count)`, in strictly descending order of size, with counts above 0.
    pub rows: Vec<(u64, u64)>,
    pub fluid: u128,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(deny_unknown_fields, rename_all = "snake_case")
)]
pub(crate) enum Node {
    /// Summed over all bins, `feature` is either at most `at_most`, or at least one more.
    Split {
        feature: Feature,
        at_most: u64,
    },
    Leaf(Leaf),
}

impl Node {
    /// About its bytes in memory.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Leaf(leaf) => leaf.bytes(),
            Self::Split { feature, .. } => match feature {
                Feature::Types { types } => size_of::<Self>() + 8 * (2 + types.len()),
                _ => size_of::<Self>() + 8 * 16,
            },
        }
    }
}

impl Leaf {
    /// About its bytes in memory, as a node.
    pub fn bytes(&self) -> usize {
        let lists = [&self.rows, &self.fluids, &self.shelves, &self.limits];
        let cuts = self.cuts.iter().map(|cut| 8 + cut.rows.len());
        let numbers: usize = lists.iter().map(|list| 2 + list.len()).chain(cuts).sum();
        size_of::<Node>() + 8 * (numbers + 2 + self.splits.len())
    }
}

/// A whole number that a bin has. Classes are positions in [`Search::classes`]; rows are numbered
/// through all of them.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(deny_unknown_fields, rename_all = "snake_case")
)]
pub(crate) enum Feature {
    /// Its shelves of this class.
    Shelves { class: usize },
    /// 1 if it has at least so many copies of each `(row, copies)` and at least so many shelves of
    /// each `(class, shelves)`, else 0. Both lists ascend strictly, every number is above 0, and
    /// they are not both empty.
    Holds {
        rows: Vec<(usize, u64)>,
        classes: Vec<(usize, u64)>,
    },
    /// 1 if its reserve for this class is `at_least` or more, else 0. The class has no fluid, and
    /// `at_least` is above 0.
    Reserve { class: usize, at_least: u64 },
    /// 1 if its bin type is one of `types`, which ascend strictly, else 0.
    Types { types: Vec<usize> },
    /// As `Holds` for a bin of this type, and 0 for any other.
    TypeHolds {
        bin_type: usize,
        rows: Vec<(usize, u64)>,
        classes: Vec<(usize, u64)>,
    },
}

/// Weights under which the packings in this part of the tree weigh at least some total T > 0,
/// while no bin weighs more than ⌊(T − 1) / (`bins` − 1)⌋. Every weight is at most 2^62. A list
/// may stop early; the weights left out are 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields, default))]
pub(crate) struct Leaf {
    /// Per row, for each copy.
    pub rows: Vec<u64>,
    /// Per class, for a *portion* of its fluid: all of it, or the largest capacity if that is less.
    pub fluids: Vec<u64>,
    /// Per class, for each shelf.
    pub shelves: Vec<u64>,
    /// For each shelf of any class. T counts the view's visits, or none if a class was dropped.
    pub visits: u64,
    /// Per split above this leaf, root first, for each unit of its feature: subtracted on the
    /// "at most" side, and added on the other.
    pub splits: Vec<u64>,
    pub cuts: Vec<Cut>,
    /// With bin types, per type: no bin of it weighs more. Then no mix of bins within the supplies
    /// that costs less than [`Search::bins`] may have limits that add up to T.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
    pub limits: Vec<u64>,
}

/// A bin with n copies of these rows loses `weight` · ⌊n / m⌋, and T loses the same for all copies.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
pub(crate) struct Cut {
    /// In ascending order. A row that is listed several times counts as often, which needs a `modulus`.
    pub rows: Vec<usize>,
    pub weight: u64,
    /// m, which is above 0, or `None` for 2.
    #[cfg_attr(
        feature = "serde",
        serde(default, skip_serializing_if = "Option::is_none")
    )]
    pub modulus: Option<u32>,
}

/// Weights under which no shelf weighs more than a slot that it fills, and no bin of slots more than
/// its limit. A bin is then no heavier than its limit either.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
pub(crate) struct Stages {
    /// No mix of bins that costs less has limits that add up to the weight of the items and blocks.
    pub cost: u64,
    /// Sizes and divisors are rounded down to multiples of this.
    pub cell: u64,
    /// The cells in a unit of a slot's width.
    pub ratio: u64,
    /// Whether the proof makes use of the class limit, and of the item limit.
    pub limits_classes: bool,
    pub limits_items: bool,
    /// One for each class of the view, in ascending order.
    pub classes: Vec<StagedClass>,
    /// The shelves that a class needs, as in [`Proof::Volume`], for the items that count.
    pub shelves: Vec<ClassProof>,
    /// What a bin is made of, unless there is one class and no shelves.
    pub slots: Vec<Slot>,
    /// Per bin type.
    pub limits: Vec<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
pub(crate) struct StagedClass {
    /// `(size, weight)` in strictly descending order of size. An item counts as the first that it reaches.
    pub sizes: Vec<(u64, u32)>,
    /// The weight of each of its shelves.
    pub shelf: u32,
    /// What its portion of a bin is made of, where a class limit meets several shelves to a class.
    pub slots: Vec<Slot>,
    /// The weight of each such portion.
    pub portion: u32,
}

/// A width, a number of items and a weight. It stands for any block that is at least as wide, has at
/// least as many items and weighs no more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Slot(pub u32, pub u32, pub u32);

/// A *portion* is all shelves of one class in one bin, and weighs according to its width. However the classes
/// are cut as fluids, their portions weigh at least some total, while no bin of portions exceeds its limit.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
pub(crate) struct Portions {
    /// No mix of bins that costs less has limits that add up to that total.
    pub cost: u64,
    /// Whether the proof makes use of the class limit.
    pub limits_classes: bool,
    /// Per width, from 0 cells to those of the largest bin. They never fall.
    pub weights: Vec<u32>,
    /// Per bin type.
    pub limits: Vec<u64>,
    /// For a class that is not taken as a fluid: the least that it costs in bins that stand for its portions.
    pub classes: Vec<ClassProof>,
}

impl Portions {
    /// A class that needs more portions than this weighs in proportion to its volume.
    pub const MOST_COUNTED: u32 = 12;
}

/// A lower bound and its proof. With one capacity a bin costs 1, so `cost` is a number of bins.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Bound {
    pub cost: u64,
    pub proof: Proof,
}
