//! Shrinking by edits to the whole instance, each kept if the test still fails.

use std::fmt::Debug;
use std::ops::ControlFlow;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use fastrand::Rng;
use proptest::prelude::{Strategy, any};
use proptest::strategy::ValueTree;
use proptest::test_runner::{Reason, TestRunner};

use super::draft::Draft;
use super::edits::{PAIRS_UP_TO, Visitor};
use crate::error::Error;

/// The drafts that a strategy allows, and the values `T` that they stand for.
pub(super) trait Space<T>: Debug + Send + Sync + RefUnwindSafe {
    fn draw(&self, rng: &mut Rng) -> Result<Draft, Error>;

    fn edits(&self, draft: &Draft, visit: Visitor<'_>) -> ControlFlow<()>;

    /// Whether an edited draft still keeps to the settings.
    fn admits(&self, draft: &Draft) -> bool;

    fn value(&self, draft: &Draft) -> Result<T, Error>;
}

/// The value tree of this module's strategies. proptest drives it; you need not name it.
#[derive(Clone, Debug)]
pub struct Shrinker<T> {
    space: Arc<dyn Space<T>>,
    /// The simplest draft known to fail, and its value.
    failing: (Draft, T),
    /// The draft under test, unless that is `failing`.
    trial: Option<(Draft, T)>,
    /// The edits that this pass has left behind.
    cursor: usize,
    /// Whether this pass has kept one.
    progressed: bool,
}

impl<T> Shrinker<T> {
    pub(super) fn start(runner: &mut TestRunner, space: Arc<dyn Space<T>>) -> Result<Self, Reason> {
        let mut rng = Rng::with_seed(any::<u64>().new_tree(runner)?.current());
        let draft = space.draw(&mut rng).map_err(|error| error.to_string())?;
        let value = space.value(&draft).map_err(|error| error.to_string())?;
        Ok(Self {
            space,
            failing: (draft, value),
            trial: None,
            cursor: 0,
            progressed: false,
        })
    }

    /// Puts the next edit that gives a valid draft on trial.
    fn advance(&mut self) -> bool {
        let (draft, mut position) = (&self.failing.0, 0);
        let found = self.space.edits(draft, &mut |edit| {
            position += 1;
            if position > self.cursor {
                let mut edited = draft.clone();
                edit(&mut edited);
                if edited != *draft
                    && self.space.admits(&edited)
                    && let Ok(value) = self.space.value(&edited)
                {
                    self.trial = Some((edited, value));
                    return ControlFlow::Break(());
                }
                self.cursor += 1;
            }
            ControlFlow::Continue(())
        });
        if found.is_continue() && self.progressed {
            (self.cursor, self.progressed) = (0, false);
            return self.advance();
        }
        found.is_break()
    }
}

impl<T: Clone + Debug> ValueTree for Shrinker<T> {
    type Value = T;

    fn current(&self) -> T {
        self.trial.as_ref().unwrap_or(&self.failing).1.clone()
    }

    fn simplify(&mut self) -> bool {
        if let Some(trial) = self.trial.take() {
            // With fewer items, the edits that remove more are worth trying again at once.
            if trial.0.items.len() < self.failing.0.items.len().min(2 * PAIRS_UP_TO) {
                self.cursor = 0;
            }
            (self.failing, self.progressed) = (trial, true);
        }
        self.advance()
    }

    fn complicate(&mut self) -> bool {
        if self.trial.take().is_none() {
            return false;
        }
        self.cursor += 1;
        // With no edit left, the step back to the failing draft is itself the change.
        self.advance();
        true
    }
}
