//! Theorem 2.1: when shelves are tiny against the slack of a bin, each class is packed into shelves
//! alone. A shelf with its divisor is then a *piece*, and the pieces are packed into bins.
//!
//! With no other rule, small pieces are poured into one bin after another. Otherwise they are the
//! fluid of a problem without shelves, in which a piece with a large divisor is a big item of that
//! size. Time and memory are those of writing the packing down.

use super::round::Rounding;
use super::stock::Stock;
use crate::effort::Budget;
use crate::error::Error;
use crate::lp::SmallItemFiller;
use crate::problem::{Class, Packing, Problem, Rule, Rules};
use crate::scheme::configuration::{Configuration, RoundedInstance};

/// How the shelves of one class are packed.
struct Treatment {
    /// The most that a shelf may hold.
    shelf: u64,
    /// Whether its pieces are big items, rounded down to their divisor.
    is_big: bool,
}

/// If the theorem applies, the rules under which to pack [`Problem::class_on_shelves`] for each class.
pub(crate) fn shelving_rooms(problem: &Problem, rules: &Rules) -> Option<Vec<Rules>> {
    let room = |treatment: Treatment| Rules::plain(treatment.shelf);
    Some(treatments(problem, rules)?.into_iter().map(room).collect())
}

/// Small pieces get all the slack of a bin if they are the only ones, and otherwise half of it.
fn treatments(problem: &Problem, rules: &Rules) -> Option<Vec<Treatment>> {
    problem.rules.shelf_size()?;
    let bin_types = rules.bin_types().iter().zip(problem.rules.bin_types());
    let slacks = bin_types.map(|(wide, strict)| wide.capacity - strict.capacity);
    let slack = slacks.min()?;
    let within = |class: &Class, most: u64, is_big: bool| {
        let (strict, most) = (problem.shelf_room(class), most.min(rules.shelf_capacity()));
        // Keeping half of the shelf's slack keeps the packing of shelves an approximation scheme.
        let enough = strict + (rules.shelf_capacity() - strict).div_ceil(2);
        let shelf = most.max(strict);
        (u128::from(most) >= class.volume.min(enough.into())).then_some(Treatment { shelf, is_big })
    };
    let small = |class: &Class, slack: u64, is_direct: bool| {
        // A class with no load has no fluid, yet it needs a place in some bin.
        let is_big = class.volume == 0 && class.divisor == 0 && !is_direct;
        // A bin below its capacity has room for one more piece of the slack plus 1.
        within(class, (slack + 1).checked_sub(class.divisor)?, is_big)
    };
    let classes = || problem.classes.iter();
    let mixed = || {
        let big = classes().filter(|class| small(class, slack / 2, false).is_none());
        let least_divisor = big.map(|class| class.divisor).min()?;
        let fitting = problem.rules.capacity().checked_div(least_divisor)?;
        let treat = |class| {
            small(class, slack / 2, false).or_else(|| within(class, slack / 2 / fitting, true))
        };
        classes().map(treat).collect()
    };
    let all_small = classes().map(|class| small(class, slack, has_only_shelves(problem)));
    all_small.collect::<Option<_>>().or_else(mixed)
}

fn has_only_shelves(problem: &Problem) -> bool {
    problem.rules.are_among(&[Rule::Shelves])
}

/// Packed shelves, waiting for bins.
pub(crate) struct Pouring<'a> {
    problem: &'a Problem,
    rules: Rules,
    packings: &'a [Packing],
    /// A problem without shelves that has an item type for each pattern of `packings`, in their order and so
    /// not by size. A piece is a shelf's items and its divisor.
    pieces: Problem,
    /// Per class: whether its pieces are big items.
    is_big: Vec<bool>,
}

impl<'a> Pouring<'a> {
    /// `packings` has a packing of [`Problem::class_on_shelves`] for each class, within the rules that
    /// [`shelving_rooms`] gave for `rules`.
    pub fn new(problem: &'a Problem, rules: &Rules, packings: &'a [Packing]) -> Self {
        let mut pieces = Problem::new(problem.rules.with_shelves(None));
        for (class, packing) in problem.classes.iter().zip(packings) {
            let item_types = &problem.item_types[class.item_types.clone()];
            let sizes = packing.iter().map(|shelf| {
                let entries = shelf.entries().iter();
                let loads = entries.map(|&(index, n)| item_types[index].size * n);
                (loads.sum::<u64>() + class.divisor, shelf.repeat)
            });
            pieces.push_class(class.label, 0, sizes);
        }
        let treatments = treatments(problem, rules).into_iter().flatten();
        Self {
            problem,
            rules: rules.clone(),
            packings,
            pieces,
            is_big: treatments.map(|treatment| treatment.is_big).collect(),
        }
    }

    /// Whether all pieces are small, any may go into any bin, and all bins are alike.
    pub fn is_direct(&self) -> bool {
        has_only_shelves(self.problem) && !self.is_big.contains(&true)
    }

    /// For a problem that [`is_direct`](Self::is_direct): a packing within the rules, in at most
    /// max(1, ⌈(volume + divisors) / W⌉) bins, as every bin but the last is filled to W.
    pub fn pour(&self) -> Packing {
        debug_assert!(self.is_direct());
        let mut stock = Stock::new(&self.pieces.item_types);
        let mut queue = 0..self.pieces.item_types.len();
        // Pieces of size 0 at the end join the bin before them, so they never open one.
        let weighty = (self.pieces.item_types.iter()).rposition(|item_type| item_type.size > 0);
        let mut bins = Packing::default();
        while !queue.is_empty() {
            let mut bin = Vec::new();
            stock.take_volume(&mut queue, self.problem.rules.capacity(), &mut bin);
            if Some(queue.start) > weighty {
                stock.take_copies(&mut queue, u64::MAX, &mut bin);
            }
            bins.push_pattern([bin], stock.repeat_bin(u64::MAX));
        }
        self.unfold(&bins)
    }

    /// The instance of `Proof::Poured`, given the `shelves` that each class is proved to need. A class
    /// is a fluid of its volume and divisors, or one group of its divisors.
    pub fn instance(&self, shelves: &[u64]) -> RoundedInstance {
        let mut instance = RoundedInstance::empty(self.pieces.rules.clone());
        for (index, class) in self.problem.classes.iter().enumerate() {
            let (shelves, is_big) = (shelves[index], self.is_big[index]);
            let load = class.volume + u128::from(class.divisor) * u128::from(shelves);
            let group = is_big.then_some((class.divisor, shelves));
            instance.push_class(class.label, 0, group, if is_big { 0 } else { load });
        }
        instance
    }

    /// Like [`Rounding::restore`], for configurations of [`instance`](Self::instance). The fluid
    /// fits them if no packing has more shelves than its class was proved to need.
    pub fn restore(
        &self,
        bins: &[(Configuration, u64)],
        filler: &dyn SmallItemFiller,
        budget: &mut Budget,
    ) -> Result<Option<Packing>, Error> {
        let shelves: Vec<u64> = self.packings.iter().map(|packing| packing.bins()).collect();
        let (mut members, mut small) = (Vec::new(), Vec::new());
        for (class, &is_big) in self.pieces.classes.iter().zip(&self.is_big) {
            let pieces = class.item_types.clone();
            members.extend(is_big.then(|| pieces.clone()));
            small.push(if is_big { 0..0 } else { pieces });
        }
        let melted = Rounding {
            instance: self.instance(&shelves),
            rules: self.rules.with_shelves(None),
            members,
            small,
        };
        let packing = melted.restore(&self.pieces, bins, filler, budget)?;
        Ok(packing.map(|bins| self.unfold(&bins)))
    }

    /// Turns each piece in `bins` back into its shelf.
    fn unfold(&self, bins: &Packing) -> Packing {
        bins.unfolded(|piece| {
            let class = self.pieces.item_types[piece].class as usize;
            let pattern = piece - self.pieces.classes[class].item_types.start;
            let first_item_type = self.problem.classes[class].item_types.start;
            let entries = self.packings[class].get(pattern).entries().iter();
            entries.map(move |&(item_type, copies)| (first_item_type + item_type, copies))
        })
    }
}
