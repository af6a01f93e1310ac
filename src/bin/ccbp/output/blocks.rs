//! The plan as people read it: bins that are filled in the same way make one block, whichever rows
//! their items come from.
//!
//! Bins look the same if they are of one type and hold the same sizes of the same classes. Where
//! the names differ among them, a line lists those for the whole block. But a fixed number of bins
//! are machines or people, each of whom needs a list of their own, so there the names must agree too.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::HashMap;

use itertools::Itertools;

use crate::message::printable;
use crate::plan::{Pattern, Plan, Shelf};

pub struct Block<'a> {
    /// The number of its first bin, from 1.
    pub first: u64,
    pub repeat: u64,
    pub bin_type: usize,
    pub load: u64,
    /// Each with its lines. There is one for the whole bin if the instance has no shelves.
    pub shelves: Vec<(&'a Shelf<'a>, Vec<Line<'a>>)>,
}

/// Copies of one size and class.
#[derive(PartialEq, Eq)]
pub struct Line<'a> {
    /// A position in the order's labels.
    pub class: u32,
    pub size: u64,
    /// In each bin.
    pub count: u64,
    pub names: Names<'a>,
}

#[derive(PartialEq, Eq)]
pub enum Names<'a> {
    One(&'a str),
    /// The names differ from bin to bin. Each has its copies in all bins of the block together.
    Several(Vec<(&'a str, u64)>),
}

impl<'a> Names<'a> {
    /// For a line of text, under which several names are listed.
    pub fn heading(&self) -> Cow<'a, str> {
        match self {
            Self::One(name) => printable(name),
            Self::Several(_) => "in all:".into(),
        }
    }

    /// For a caption, which has no room for counts.
    pub fn joined(&self) -> Cow<'a, str> {
        match self {
            Self::One(name) => (*name).into(),
            Self::Several(names) => names.iter().take(20).map(|name| name.0).join(", ").into(),
        }
    }
}

impl Block<'_> {
    /// The class of its first item.
    pub fn class(&self) -> u32 {
        let mut lines = self.shelves.iter().flat_map(|(_, lines)| lines);
        lines.next().map_or(0, |line| line.class)
    }

    pub fn last(&self) -> u64 {
        self.first + self.repeat - 1
    }
}

/// A class, a size, and a name where names tell bins apart.
type Kind<'a> = (u32, Reverse<u64>, &'a str);

/// The kinds on a shelf with their counts, in the order in which they are shown.
type Shape<'a> = Vec<(Kind<'a>, u64)>;

/// Patterns that look the same, each with the order in which its shelves correspond.
type Group<'a> = Vec<(&'a Pattern, Vec<usize>)>;

/// With one class to a bin the blocks are in order of class, and then in order of type.
pub fn blocks<'a>(plan: &'a Plan) -> Vec<Block<'a>> {
    let mut positions = HashMap::new();
    let mut groups: Vec<Group> = Vec::new();
    for pattern in &plan.loads.patterns {
        let shelves = plan.loads.shelves(pattern).iter();
        let shapes = shelves.map(|shelf| shape(plan, shelf.entries)).zip(0..);
        let (shapes, order): (Vec<Shape>, Vec<usize>) = shapes.sorted().unzip();
        let position = *(positions.entry((pattern.bin_type, shapes))).or_insert(groups.len());
        groups.resize_with(groups.len().max(position + 1), Vec::new);
        groups[position].push((pattern, order));
    }
    let mut blocks = groups.iter().map(|group| block(plan, group)).collect_vec();
    let by_class = plan.has_one_class_a_bin();
    blocks.sort_by_key(|block| (by_class.then(|| block.class()), block.bin_type));
    let mut next = 1;
    for block in &mut blocks {
        (block.first, next) = (next, next + block.repeat);
    }
    blocks
}

fn kind<'a>(plan: &Plan<'a>, item: usize) -> Kind<'a> {
    let row = &plan.order.rows[item];
    let name = if plan.is_balance() { &row.name } else { "" };
    (row.class, Reverse(plan.instance.items()[item].size()), name)
}

fn shape<'a>(plan: &Plan<'a>, entries: &[(usize, u64)]) -> Shape<'a> {
    let of_kind = |&(item, count): &(usize, u64)| (kind(plan, item), count);
    merged(entries.iter().map(of_kind).sorted_unstable())
}

/// Adds up the counts of neighbours that are equal.
fn merged<T: PartialEq>(counted: impl Iterator<Item = (T, u64)>) -> Vec<(T, u64)> {
    let add = |one: (T, u64), next: (T, u64)| match one.0 == next.0 {
        true => Ok((one.0, one.1 + next.1)),
        false => Err((one, next)),
    };
    counted.coalesce(add).collect()
}

fn block<'a>(plan: &'a Plan, group: &Group) -> Block<'a> {
    let (first, order) = &group[0];
    let shelves = plan.loads.shelves(first);
    let shelf = |rank: usize| (&shelves[order[rank]], lines(plan, group, rank));
    Block {
        first: 0,
        repeat: group.iter().map(|(pattern, _)| pattern.repeat).sum(),
        bin_type: first.bin_type,
        load: first.load,
        shelves: (0..order.len()).map(shelf).collect(),
    }
}

/// The lines of the shelf that has this `rank` in each pattern of a group.
fn lines<'a>(plan: &Plan<'a>, group: &Group, rank: usize) -> Vec<Line<'a>> {
    /// A kind, a name and a position in the group, with the copies in one bin of that pattern.
    type Copies<'a> = ((Kind<'a>, &'a str, usize), u64);
    let mut all = Vec::new();
    for (index, (pattern, order)) in group.iter().enumerate() {
        for &(item, count) in plan.loads.shelves(pattern)[order[rank]].entries {
            let name: &str = &plan.order.rows[item].name;
            all.push(((kind(plan, item), name, index), count));
        }
    }
    let all = merged(all.into_iter().sorted_unstable());

    let mut lines = Vec::new();
    for of_kind in all.chunk_by(|one, next| one.0.0 == next.0.0) {
        let (class, Reverse(size), _) = of_kind[0].0.0;
        let line = |count, names| Line {
            class,
            size,
            count,
            names,
        };
        let by_name = of_kind.chunk_by(|one, next| one.0.1 == next.0.1);
        let is_in_every_bin = |named: &[Copies]| {
            named.len() == group.len() && named.iter().map(|entry| entry.1).all_equal()
        };
        if by_name.clone().all(is_in_every_bin) {
            lines.extend(by_name.map(|named| line(named[0].1, Names::One(named[0].0.1))));
        } else {
            let in_first = of_kind.iter().filter(|entry| entry.0.2 == 0);
            let in_all = |&((_, name, at), count): &Copies<'a>| (name, count * group[at].0.repeat);
            let names = Names::Several(merged(of_kind.iter().map(in_all)));
            lines.push(line(in_first.map(|entry| entry.1).sum(), names));
        }
    }
    lines
}
