//! The copies that are not packed yet, in order of size within each class and over all classes.

use std::cell::OnceCell;
use std::ops::Range;

use super::ladder::Ladder;
use crate::problem::Problem;

pub(super) struct Stock<'a> {
    problem: &'a Problem,
    /// Per kind.
    left: Vec<u64>,
    /// Per class.
    volumes: Vec<u128>,
    by_class: Ladder,
    /// Costs a sort, so it is made when first needed.
    overall: OnceCell<Overall>,
}

/// All kinds by falling size plus divisor.
struct Overall {
    ladder: Ladder,
    kinds: Vec<u32>,
    /// The inverse of `kinds`.
    positions: Vec<u32>,
}

/// A run of falling sizes to choose from.
#[derive(Clone)]
pub(super) struct Choice<'a> {
    pub ladder: &'a Ladder,
    pub range: Range<usize>,
    kinds: Option<&'a [u32]>,
    left: &'a [u64],
}

impl<'a> Stock<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            left: problem.kinds.iter().map(|kind| kind.count).collect(),
            volumes: problem.classes.iter().map(|class| class.volume).collect(),
            by_class: Ladder::new(problem.kinds.iter().map(|kind| kind.size).collect()),
            overall: OnceCell::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.by_class.first(0..self.left.len()).is_none()
    }

    #[inline]
    pub fn left(&self, kind: usize) -> u64 {
        self.left[kind]
    }

    pub fn volume(&self, class: usize) -> u128 {
        self.volumes[class]
    }

    #[inline]
    pub fn take(&mut self, kind: usize, copies: u64) {
        let class = self.problem.kinds[kind].class as usize;
        self.volumes[class] -= u128::from(self.by_class.size(kind)) * u128::from(copies);
        self.left[kind] -= copies;
        if self.left[kind] == 0 {
            self.by_class.strike(kind);
            if let Some(overall) = self.overall.get_mut() {
                overall.ladder.strike(overall.positions[kind] as usize);
            }
        }
    }

    /// The kinds of one class, by size.
    #[inline]
    pub fn of_class(&self, class: usize) -> Choice<'_> {
        Choice {
            ladder: &self.by_class,
            range: self.problem.classes[class].kinds.clone(),
            kinds: None,
            left: &self.left,
        }
    }

    /// All kinds, by size plus divisor.
    #[inline]
    pub fn of_all(&self) -> Choice<'_> {
        if matches!(&self.problem.classes[..], [only] if only.divisor == 0) {
            return self.of_class(0);
        }
        let overall = self.overall.get_or_init(|| self.sort_overall());
        Choice {
            ladder: &overall.ladder,
            range: 0..overall.kinds.len(),
            kinds: Some(&overall.kinds),
            left: &self.left,
        }
    }

    fn sort_overall(&self) -> Overall {
        let mut keys = Vec::with_capacity(self.left.len());
        for class in &self.problem.classes {
            keys.extend(
                (class.kinds.clone().filter(|&kind| self.left[kind] > 0)).map(|kind| {
                    u128::from(!(self.by_class.size(kind) + class.divisor)) << 64 | kind as u128
                }),
            );
        }
        keys.sort_unstable();
        let mut positions = vec![0; self.left.len()];
        for (position, &key) in keys.iter().enumerate() {
            positions[key as u32 as usize] = position as u32;
        }
        Overall {
            ladder: Ladder::new(keys.iter().map(|key| !(key >> 64) as u64).collect()),
            kinds: keys.iter().map(|&key| key as u32).collect(),
            positions,
        }
    }
}

impl Choice<'_> {
    #[inline]
    pub fn kind(&self, position: usize) -> usize {
        self.kinds
            .map_or(position, |kinds| kinds[position] as usize)
    }

    #[inline]
    pub fn left(&self, position: usize) -> u64 {
        self.left[self.kind(position)]
    }

    /// The largest kind that is at most `room`.
    #[inline]
    pub fn fitting(&self, room: u64) -> Option<usize> {
        let position = self.ladder.fitting(self.range.clone(), room)?;
        Some(self.kind(position))
    }

    pub fn largest(&self) -> Option<u64> {
        Some(self.ladder.size(self.ladder.first(self.range.clone())?))
    }

    pub fn smallest(&self) -> Option<u64> {
        Some(self.ladder.size(self.ladder.last(self.range.clone())?))
    }
}

/// How many of `left` copies of `size` fit `room`.
#[inline]
pub(super) fn copies_fitting(left: u64, size: u64, room: u64) -> u64 {
    if left == 1 && size <= room {
        // Most kinds of a large problem: spare them the division.
        return 1;
    }
    room.checked_div(size).map_or(left, |most| most.min(left))
}
