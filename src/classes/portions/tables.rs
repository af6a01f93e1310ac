//! At given weights of the widths: the heaviest bins, and the lightest ways to cut a class.

use super::grid::Shelving;
use crate::effort::simd::dispatch;

/// No width weighs more than this, and no entry of a table more than `TOO_HEAVY`.
pub(super) const HEAVIEST: i32 = 1 << 26;
pub(super) const TOO_HEAVY: i32 = 16 * HEAVIEST;

/// For each number of portions and of cells, the most that those weigh.
pub(super) struct Bins<'a> {
    weights: &'a [i32],
    /// By portions, from none to one fewer than a bin may have. With no limit there is one layer, for any number.
    layers: Vec<Vec<i32>>,
    is_limited: bool,
}

/// For each volume of a class, the least that its portions weigh.
pub(super) struct Cuts {
    shelving: Shelving,
    /// What one portion weighs, by its volume.
    pub single: Vec<i32>,
    pub least: Vec<i32>,
}

impl<'a> Bins<'a> {
    /// `weights` never fall. Without `most_portions`, the first is 0.
    pub fn new(weights: &'a [i32], most_portions: Option<usize>) -> Self {
        let reversed = Vec::from_iter(weights.iter().rev().copied());
        let with_one_more = |fewer: &[i32], cells: usize| {
            let last = &reversed[weights.len() - 1 - cells..];
            best_sum(&fewer[..=cells], last, 0, i32::max).min(TOO_HEAVY)
        };
        let mut layers = vec![vec![0; weights.len()]];
        for fewer in 0..most_portions.map_or(0, |limit| limit - 1) {
            let layer = (0..weights.len()).map(|cells| with_one_more(&layers[fewer], cells));
            layers.push(layer.collect());
        }
        for cells in (0..weights.len()).filter(|_| most_portions.is_none()) {
            layers[0][cells] = with_one_more(&layers[0], cells);
        }
        let is_limited = most_portions.is_some();
        Self {
            weights,
            layers,
            is_limited,
        }
    }

    /// The most that a bin of so many cells weighs with a portion of this width.
    pub fn weight(&self, cells: usize, width: usize) -> i32 {
        self.weights[width] + self.layers[self.layers.len() - 1][cells - width]
    }

    /// The widths in that bin.
    pub fn widths(&self, cells: usize, width: usize) -> Vec<usize> {
        let (mut widths, mut layer, mut left) = (vec![width], self.layers.len() - 1, cells - width);
        while let weight @ 1.. = self.layers[layer][left] {
            layer -= usize::from(self.is_limited);
            let is_next =
                |&width: &usize| self.weights[width] + self.layers[layer][left - width] >= weight;
            let next = (0..=left).rfind(is_next).unwrap_or(left);
            widths.push(next);
            left -= next;
        }
        widths.sort_unstable();
        widths
    }
}

impl Cuts {
    /// For classes with this `shelving` and volumes up to `longest`, none of which is long.
    pub fn new(weights: &[i32], shelving: Shelving, longest: usize) -> Self {
        let largest = shelving.volume(weights.len() - 1);
        let single = Vec::from_iter((0..=largest).map(|volume| weights[shelving.width(volume)]));
        let reversed = Vec::from_iter(single[1..].iter().rev().copied());
        let mut least = vec![single[0]];
        for volume in 1..=longest {
            let (most, whole) = (largest.min(volume - 1), single.get(volume));
            let whole = whole.copied().unwrap_or(TOO_HEAVY);
            let (rests, last) = (&least[volume - most..], &reversed[largest - most..]);
            least.push(best_sum(rests, last, whole, i32::min));
        }
        Self {
            shelving,
            single,
            least,
        }
    }

    /// The widths of the lightest cut, with as wide a first portion as can be.
    pub fn widths(&self, mut volume: usize) -> Vec<usize> {
        let mut widths = Vec::new();
        while self.single.get(volume) != Some(&self.least[volume]) {
            let is_next =
                |&part: &usize| self.single[part] + self.least[volume - part] == self.least[volume];
            let mut parts = 1..self.single.len().min(volume);
            let part = parts.rfind(is_next).unwrap_or(1);
            widths.push(self.shelving.width(part));
            volume -= part;
        }
        widths.push(self.shelving.width(volume));
        widths
    }

    /// The volume of the portion that weighs least for its volume, the largest among equals.
    pub fn most_frugal(&self) -> usize {
        let cross = |a: usize, b: usize| i64::from(self.single[a]) * b as i64;
        let volumes = (1..self.single.len()).rev();
        let best = volumes.min_by(|&a, &b| cross(a, b).cmp(&cross(b, a)));
        best.unwrap_or(0)
    }
}

/// The `better` of `best` and of all sums of two elements at the same position.
#[inline(always)]
fn best_sum(first: &[i32], second: &[i32], best: i32, better: impl Fn(i32, i32) -> i32) -> i32 {
    dispatch(
        #[inline(always)]
        move || {
            // Going by index, it vectorises whatever the build inlines.
            let (second, mut best, mut index) = (&second[..first.len()], best, 0);
            while index < first.len() {
                best = better(best, first[index] + second[index]);
                index += 1;
            }
            best
        },
    )
}
