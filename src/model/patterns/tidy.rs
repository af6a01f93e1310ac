//! One entry per index on a shelf, and one pattern per kind of bin. Both work in place.

use super::{Entry, Pattern, PatternEnd, Patterns};

impl Patterns {
    /// Sorts each shelf by index, and joins its entries of one index.
    pub fn sort_shelves(&mut self) {
        let (mut start, mut written) = (0, 0);
        for end in &mut self.shelf_ends {
            self.entries[start..*end].sort_unstable_by_key(|entry| entry.0);
            let first = written;
            for read in start..*end {
                let (index, copies) = self.entries[read];
                if written > first && self.entries[written - 1].0 == index {
                    self.entries[written - 1].1 += copies;
                } else {
                    self.entries[written] = (index, copies);
                    written += 1;
                }
            }
            start = std::mem::replace(end, written);
        }
        self.entries.truncate(written);
    }

    /// Adds each pattern to the first that has the same bin type, and the same shelves in any
    /// order. Equal shelves must list their entries alike. A pattern with an index that
    /// `occurs_once` is not compared.
    pub fn merge_equal(&mut self, occurs_once: impl Fn(usize) -> bool) {
        let mut suspects: Vec<(u64, usize)> = (self.iter().enumerate())
            .filter(|(_, pattern)| !pattern.entries().iter().any(|entry| occurs_once(entry.0)))
            .map(|(position, pattern)| (fingerprint(pattern), position))
            .collect();
        suspects.sort_unstable();
        let mut moves = Vec::new();
        let runs = suspects.chunk_by(|a, b| a.0 == b.0);
        for alike in runs.filter(|run| run.len() > 1) {
            // Patterns with one fingerprint are nearly always equal, so this list stays short.
            let mut distinct = Vec::new();
            for &(_, position) in alike {
                let form = normal_form(self.get(position));
                match distinct.iter().find(|(other, _)| *other == form) {
                    Some(&(_, first)) => moves.push((position, first)),
                    None => distinct.push((form, position)),
                }
            }
        }
        for &(later, first) in &moves {
            self.pattern_ends[first].repeat += std::mem::take(&mut self.pattern_ends[later].repeat);
        }
        if !moves.is_empty() {
            self.drop_unused();
        }
    }

    /// Removes the patterns that repeat 0 times.
    fn drop_unused(&mut self) {
        let (mut next_entry, mut next_shelf) = (0, 0);
        let (mut entries, mut shelves) = (0, 0);
        self.pattern_ends
            .retain_mut(|PatternEnd { end, repeat, .. }| {
                for shelf in next_shelf..*end {
                    let range = next_entry..self.shelf_ends[shelf];
                    next_entry = range.end;
                    if *repeat > 0 {
                        self.entries.copy_within(range.clone(), entries);
                        entries += range.len();
                        self.shelf_ends[shelves] = entries;
                        shelves += 1;
                    }
                }
                next_shelf = std::mem::replace(end, shelves);
                *repeat > 0
            });
        self.entries.truncate(entries);
        self.shelf_ends.truncate(shelves);
    }
}

/// Equal for patterns of one bin type with the same shelves in any order.
fn fingerprint(pattern: Pattern<'_>) -> u64 {
    let mix = |hash: u64, word: u64| {
        let product = (hash ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        product ^ product >> 29
    };
    let of_shelf = |shelf: &[Entry]| {
        (shelf.iter()).fold(1, |hash, entry| mix(mix(hash, entry.0 as u64), entry.1))
    };
    (pattern.shelves().map(of_shelf)).fold(pattern.bin_type as u64, u64::wrapping_add)
}

fn normal_form(pattern: Pattern<'_>) -> (usize, Vec<&[Entry]>) {
    let mut shelves: Vec<_> = pattern.shelves().collect();
    shelves.sort_unstable();
    (pattern.bin_type, shelves)
}
