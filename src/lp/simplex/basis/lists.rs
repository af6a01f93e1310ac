//! The two containers of sparse elimination, neither of which allocates for each row or column.

use std::ops::Range;

/// Growing lists in one allocation. One that outgrows its place moves to the end.
pub(super) struct Lists<T> {
    /// Per list: its entries, and the end of its place.
    places: Vec<(Range<usize>, usize)>,
    entries: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Empty lists, with room for about twice these lengths.
    pub fn new(lengths: &[u32]) -> Self {
        let mut end = 0;
        let place = |&length: &u32| {
            let start = end;
            end += 2 * length as usize + 1;
            (start..start, end)
        };
        let places = lengths.iter().map(place).collect();
        let mut entries = Vec::with_capacity(2 * end);
        entries.resize(end, T::default());
        Self { places, entries }
    }

    #[inline(always)]
    pub fn get(&self, list: u32) -> &[T] {
        &self.entries[self.places[list as usize].0.clone()]
    }

    #[inline(always)]
    pub fn get_mut(&mut self, list: u32) -> &mut [T] {
        &mut self.entries[self.places[list as usize].0.clone()]
    }

    #[inline(always)]
    pub fn push(&mut self, list: u32, entry: T) {
        let (range, end) = &mut self.places[list as usize];
        if range.end == *end {
            let start = self.entries.len();
            self.entries.extend_from_within(range.clone());
            *range = start..self.entries.len();
            *end = range.end + range.len();
            self.entries.resize(*end, T::default());
        }
        self.entries[range.end] = entry;
        range.end += 1;
    }

    #[inline(always)]
    pub fn swap_remove(&mut self, list: u32, place: usize) {
        let range = &mut self.places[list as usize].0;
        range.end -= 1;
        self.entries[range.start + place] = self.entries[range.end];
    }

    pub fn clear(&mut self, list: u32) {
        let range = &mut self.places[list as usize].0;
        range.end = range.start;
    }
}

/// Stands for no count, row or place.
pub(super) const NONE: u32 = u32::MAX;

/// Rows or columns, filed by their numbers of entries in rings. The links of the members come
/// first, then one that heads the ring of each count.
pub(super) struct Buckets {
    counts: Vec<u32>,
    next: Vec<u32>,
    previous: Vec<u32>,
}

impl Buckets {
    pub fn new(counts: &[u32]) -> Self {
        let links: Vec<u32> = (0..=2 * counts.len() as u32).collect();
        let mut buckets = Self {
            counts: counts.to_vec(),
            next: links.clone(),
            previous: links,
        };
        (0..counts.len() as u32).for_each(|member| buckets.link(member));
        buckets
    }

    #[inline(always)]
    pub fn count(&self, member: u32) -> usize {
        self.counts[member as usize] as usize
    }

    pub fn members(&self) -> impl Iterator<Item = u32> {
        (0..self.counts.len() as u32).filter(|&member| self.counts[member as usize] != NONE)
    }

    #[inline(always)]
    pub fn with_count(&self, count: usize) -> impl Iterator<Item = u32> {
        let head = (self.counts.len() + count) as u32;
        let after = move |&link: &u32| Some(self.next[link as usize]).filter(|&next| next != head);
        std::iter::successors(after(&head), after)
    }

    #[inline(always)]
    pub fn change(&mut self, member: u32, by: isize) {
        let count = self.count(member).wrapping_add_signed(by);
        self.remove(member);
        self.counts[member as usize] = count as u32;
        self.link(member);
    }

    #[inline(always)]
    pub fn remove(&mut self, member: u32) {
        let (previous, next) = (self.previous[member as usize], self.next[member as usize]);
        self.next[previous as usize] = next;
        self.previous[next as usize] = previous;
        self.counts[member as usize] = NONE;
    }

    #[inline(always)]
    fn link(&mut self, member: u32) {
        let head = self.counts.len() + self.count(member);
        let next = std::mem::replace(&mut self.next[head], member);
        self.previous[next as usize] = member;
        (self.previous[member as usize], self.next[member as usize]) = (head as u32, next);
    }
}
