//! The item types that a knapsack may choose from, sorted for finding the most valuable that fits.

use crate::problem::Problem;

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
pub(super) struct List(pub Vec<Choice>);

impl List {
    fn push(&mut self, size: u64, value: f64, item_type: usize) {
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
}

pub(super) struct Menu {
    pub by_class: Vec<List>,
    /// All classes, with the divisor as part of each size.
    pub overall: List,
    /// All item types in the order of `overall`.
    order: Vec<usize>,
}

impl Menu {
    pub fn new(problem: &Problem) -> Self {
        let mut order: Vec<usize> = (0..problem.item_types.len()).collect();
        order
            .sort_by_key(|&index| problem.item_types[index].size + problem.class_of(index).divisor);
        Self {
            by_class: vec![List::default(); problem.classes.len()],
            overall: List::default(),
            order,
        }
    }

    /// Lists the item types that have copies left, at these values.
    pub fn update(&mut self, problem: &Problem, values: &[f64], left: &[u64]) {
        self.overall.0.clear();
        self.by_class.iter_mut().for_each(|list| list.0.clear());
        for &index in self.order.iter().filter(|&&index| left[index] > 0) {
            let item_type = problem.item_types[index];
            let with_divisor = item_type.size + problem.class_of(index).divisor;
            self.overall.push(with_divisor, values[index], index);
            self.by_class[item_type.class as usize].push(item_type.size, values[index], index);
        }
    }
}
