//! Item types to choose from, sorted for finding the most valuable that fits.

use crate::effort::Random;

#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub size: u64,
    pub value: f64,
    pub item_type: usize,
    /// The position of the most valuable choice up to this one.
    best: usize,
}

/// Choices by rising size.
#[derive(Clone, Default)]
pub(super) struct Menu(pub Vec<Choice>);

impl Menu {
    pub fn push(&mut self, size: u64, value: f64, item_type: usize) {
        let earlier = self.0.last().map(|last| last.best);
        let best = earlier.filter(|&best| self.0[best].value >= value);
        let best = best.unwrap_or(self.0.len());
        self.0.push(Choice {
            size,
            value,
            item_type,
            best,
        });
    }

    /// How many choices fit `room`.
    #[inline]
    pub fn fitting(&self, room: u64) -> usize {
        self.0.partition_point(|choice| choice.size <= room)
    }

    /// The most valuable of the first `end` choices. If that is not available, a smaller one.
    #[inline]
    pub fn best(&self, mut end: usize, is_available: impl Fn(usize) -> bool) -> Option<Choice> {
        loop {
            end = self.0[end.checked_sub(1)?].best;
            if is_available(self.0[end].item_type) {
                return Some(self.0[end]);
            }
        }
    }

    /// Of two random choices among the first `end`, the one that is worth more for its size.
    pub fn draw(&self, end: usize, random: &mut Random) -> Option<Choice> {
        let choices = &self.0[..end];
        let (first, second) = (*choices.get(random.below(end))?, choices[random.below(end)]);
        let is_denser = first.value * second.size as f64 >= second.value * first.size as f64;
        Some(if is_denser { first } else { second })
    }
}
