//! The threads that a run may use. What is done never depends on them, only when.

/// A run never has more than about this many pieces of work at a time.
#[cfg(feature = "parallel")]
const MOST_USEFUL: usize = 8;

#[derive(Clone, Debug, Default)]
pub(crate) enum Threads {
    /// The caller's own.
    #[default]
    One,
    /// Rayon's present pool.
    #[cfg(feature = "parallel")]
    All,
    /// A pool of this size. It is started when first needed, since most runs end before that.
    #[cfg(feature = "parallel")]
    Own(
        usize,
        std::sync::Arc<std::sync::OnceLock<Option<rayon::ThreadPool>>>,
    ),
}

impl Threads {
    /// At most `count` threads, or all cores for 0.
    pub fn new(count: usize) -> Self {
        match count {
            #[cfg(feature = "parallel")]
            0 => Self::All,
            #[cfg(feature = "parallel")]
            2.. => Self::Own(count.min(MOST_USEFUL), Default::default()),
            _ => Self::One,
        }
    }

    /// Runs both: at the same time if there is a thread to spare, and else in this order.
    pub fn join<A: Send, B: Send>(
        &self,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        match self {
            Self::One => (first(), second()),
            #[cfg(feature = "parallel")]
            Self::All => rayon::join(first, second),
            #[cfg(feature = "parallel")]
            Self::Own(count, pool) => {
                let start = || rayon::ThreadPoolBuilder::new().num_threads(*count).build();
                match pool.get_or_init(|| start().ok()) {
                    Some(pool) => pool.join(first, second),
                    None => (first(), second()),
                }
            }
        }
    }
}
