//! The events that a run reports to its caller: warnings, progress and failures.

use std::ops::ControlFlow;

use crate::error::Error;

/// Something that happens in a run. See [`Harness::run_with`](crate::Harness::run_with).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A guess that was made, or something that may not be what you want.
    Warning(&'a str),
    /// Trials are about to run. With `min_trials`, each stage has its own events from here to
    /// [`Ended`](Self::Ended).
    #[non_exhaustive]
    Started {
        /// The trials that the folder has already.
        stored: u64,
        /// The trials that will run.
        missing: u64,
    },
    /// Sent as trials finish, and at least ten times a second.
    #[non_exhaustive]
    Progress {
        /// The trials that have run.
        done: u64,
        /// The trials that were missing at the start.
        total: u64,
        /// Roughly the fraction of the work that is done, from 0 to 1.
        share: f64,
    },
    /// No more trials will run, and those that did are saved.
    Ended,
    /// A trial failed, so the rest of its cell was not run. This event comes after
    /// [`Ended`](Self::Ended), once for each such cell.
    #[non_exhaustive]
    Failed {
        /// The cell's id.
        cell: &'a str,
        /// The trial's number.
        trial: u64,
        /// What went wrong, and in which trial.
        error: &'a Error,
    },
    /// Sent at least ten times a second while the lower bounds of `bound.ratio` are proved, which
    /// is before the first trial.
    #[non_exhaustive]
    Proving {
        /// The bounds that are proved.
        done: u64,
        /// The bounds that were missing at the start.
        total: u64,
    },
}

/// Passes events to the caller's callback, and remembers whether that has cancelled the run.
pub(crate) struct Observer<'a> {
    callback: &'a mut dyn FnMut(Event) -> ControlFlow<()>,
    has_cancelled: bool,
    /// Every warning that was passed on so far.
    pub(crate) warnings: Vec<String>,
}

impl<'a> Observer<'a> {
    pub(crate) fn new(callback: &'a mut dyn FnMut(Event) -> ControlFlow<()>) -> Self {
        Self {
            callback,
            has_cancelled: false,
            warnings: Vec::new(),
        }
    }

    /// Passes on an event. The callback cancels the run by returning `Break`.
    pub(crate) fn notify(&mut self, event: Event) {
        if (self.callback)(event).is_break() {
            self.has_cancelled = true;
        }
    }

    /// Passes on each warning as an event, and keeps it.
    pub(crate) fn warn(&mut self, warnings: impl IntoIterator<Item = String>) {
        for warning in warnings {
            self.notify(Event::Warning(&warning));
            self.warnings.push(warning);
        }
    }

    pub(in crate::run) fn has_cancelled(&self) -> bool {
        self.has_cancelled
    }
}
