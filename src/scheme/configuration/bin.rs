//! One bin of a rounded instance.

/// One bin of a [`RoundedInstance`](crate::rounding::RoundedInstance): its shelves, and the big
/// items on them. Small items may later fill any room left on a shelf of their class, so an empty
/// shelf opens a class to them.
///
/// In an instance without shelves, each class in the bin has one shelf, as large as the bin and
/// with no divisor.
///
/// With several bin types, a configuration that names none gets the best one that it fits.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Configuration {
    shelves: Vec<(usize, Vec<(usize, u64)>)>,
    bin_type: Option<usize>,
}

impl Configuration {
    /// An empty bin.
    pub fn new() -> Self {
        Self::default()
    }

    /// This configuration in a bin of this type, which is an index into
    /// [`RoundedInstance::bin_types`](crate::rounding::RoundedInstance::bin_types).
    #[must_use]
    pub fn with_bin_type(self, bin_type: usize) -> Self {
        Self {
            bin_type: Some(bin_type),
            ..self
        }
    }

    /// Its bin type, if it names one.
    pub fn bin_type(&self) -> Option<usize> {
        self.bin_type
    }

    /// Its bin type, where the solver has chosen one.
    pub(crate) fn chosen_type(&self) -> usize {
        self.bin_type.unwrap_or(0)
    }

    /// Adds a shelf of `class` that holds these `(group, copies)` pairs.
    pub fn push_shelf(&mut self, class: usize, groups: impl IntoIterator<Item = (usize, u64)>) {
        let groups = groups.into_iter().filter(|&(_, copies)| copies > 0);
        self.shelves.push((class, groups.collect()));
    }

    /// Each shelf's class and `(group, copies)` pairs.
    pub fn shelves(&self) -> impl ExactSizeIterator<Item = (usize, &[(usize, u64)])> + Clone {
        (self.shelves.iter()).map(|(class, groups)| (*class, groups.as_slice()))
    }
}

/// Configurations with their repeats, which together hold at least a whole rounded instance.
pub(crate) type Cover = Vec<(Configuration, u64)>;
