//! The bins of a plan in the order in which people read them, with their numbers.
//!
//! Bins of one type that hold the same sizes of the same classes make a block: they are cut alike,
//! whichever rows their items come from. Those of a block whose items also have the same names make
//! a run. A fixed number of bins are machines or people, each of whom needs a list of their own, so
//! there every run is a block.

use std::cmp::Reverse;
use std::collections::HashMap;

use itertools::Itertools;

use crate::plan::{Pattern, Plan, Shelf};

/// Its runs, of which there is at least one.
pub type Block<'a> = Vec<Run<'a>>;

pub struct Run<'a> {
    pub bins: Bins,
    /// One of its patterns, which differ only in the rows of their items.
    pub pattern: &'a Pattern,
    /// Each with its lines. There is one for the whole bin if the instance has no shelves.
    pub shelves: Vec<(&'a Shelf<'a>, Vec<Line<'a>>)>,
    /// The positions of all its patterns in the plan.
    positions: Vec<usize>,
}

/// Bins with consecutive numbers, which count from 1.
#[derive(Clone, Copy)]
pub struct Bins {
    pub first: u64,
    pub count: u64,
}

/// The copies of one class, size and name in a bin.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Line<'a> {
    /// A position in the order's labels.
    pub class: u32,
    pub size: u64,
    pub name: &'a str,
    pub count: u64,
}

impl Bins {
    pub fn of(block: &[Run]) -> Self {
        let count = block.iter().map(|run| run.bins.count).sum();
        Self {
            count,
            ..block[0].bins
        }
    }

    pub fn last(self) -> u64 {
        self.first + self.count - 1
    }
}

impl<'a> Run<'a> {
    fn new(plan: &'a Plan, position: usize) -> Self {
        let pattern = &plan.loads.patterns[position];
        let shelves = plan.loads.shelves(pattern).iter();
        let mut shelves = shelves.map(|it| (it, lines(plan, it))).collect_vec();
        shelves.sort_by(|(_, one), (_, next)| shape(one).cmp(shape(next)).then(one.cmp(next)));
        let bins = Bins {
            first: 0,
            count: pattern.repeat,
        };
        Self {
            bins,
            pattern,
            shelves,
            positions: vec![position],
        }
    }

    /// The class of its first item.
    pub fn class(&self) -> u32 {
        self.lines().next().map_or(0, |line| line.class)
    }

    pub fn lines(&self) -> impl Iterator<Item = &Line<'a>> {
        self.shelves.iter().flat_map(|(_, lines)| lines)
    }
}

impl Line<'_> {
    /// Whether the two differ at most in their names and counts.
    pub fn is_like(&self, other: &Self) -> bool {
        (self.class, self.size) == (other.class, other.size)
    }
}

/// With one class to a bin the blocks are in order of class, and then in order of type.
pub fn blocks<'a>(plan: &'a Plan) -> Vec<Block<'a>> {
    let mut positions = HashMap::new();
    let mut blocks: Vec<Block> = Vec::new();
    for run in (0..plan.loads.patterns.len()).map(|position| Run::new(plan, position)) {
        let shapes = (run.shelves.iter()).map(|(_, lines)| shape(lines).collect_vec());
        let names = run
            .lines()
            .filter(|_| plan.is_balance())
            .map(|it| (it.name, it.count));
        let look = (
            run.pattern.bin_type,
            shapes.collect_vec(),
            names.collect_vec(),
        );
        match *positions.entry(look).or_insert(blocks.len()) {
            new if new == blocks.len() => blocks.push(vec![run]),
            known => blocks[known].push(run),
        }
    }
    let by_class = plan.has_one_class_a_bin;
    blocks.sort_by_key(|runs| (by_class.then(|| runs[0].class()), runs[0].pattern.bin_type));
    let mut next = 1;
    for runs in &mut blocks {
        runs.sort_by(|one, other| one.lines().cmp(other.lines()));
        runs.dedup_by(|run, earlier| {
            let is_same = run.lines().eq(earlier.lines());
            if is_same {
                earlier.bins.count += run.bins.count;
                earlier.positions.append(&mut run.positions);
            }
            is_same
        });
        for Run { bins, .. } in runs {
            (bins.first, next) = (next, next + bins.count);
        }
    }
    blocks
}

/// For each pattern of the plan, the number of its first bin.
pub fn first_bins(plan: &Plan) -> Vec<u64> {
    let (mut firsts, mut next) = (vec![0; plan.loads.patterns.len()], 1);
    for position in blocks(plan)
        .into_iter()
        .flatten()
        .flat_map(|run| run.positions)
    {
        (firsts[position], next) = (next, next + plan.loads.patterns[position].repeat);
    }
    firsts
}

/// By class, then from the largest size down.
fn lines<'a>(plan: &Plan<'a>, shelf: &Shelf) -> Vec<Line<'a>> {
    let line = |&(item, count): &(usize, u64)| {
        let (row, size) = (&plan.order.rows[item], plan.instance.items()[item].size());
        Line {
            class: row.class,
            size,
            name: &row.name,
            count,
        }
    };
    let mut lines = shelf.entries.iter().map(line).collect_vec();
    lines.sort_unstable_by_key(|line| (line.class, Reverse(line.size), line.name));
    lines.dedup_by(|line, earlier| {
        let is_same = line.is_like(earlier) && line.name == earlier.name;
        earlier.count += if is_same { line.count } else { 0 };
        is_same
    });
    lines
}

/// The classes and sizes on a shelf with their counts, whatever the names.
fn shape(lines: &[Line]) -> impl Iterator<Item = (u32, Reverse<u64>, u64)> {
    lines.chunk_by(Line::is_like).map(|like| {
        let count = like.iter().map(|line| line.count).sum();
        (like[0].class, Reverse(like[0].size), count)
    })
}
