//! The programs that one run has started. No program outlives its run, and one run never ends
//! another's programs.

use std::sync::{Arc, Mutex, Weak};

use super::process::{kill, lock};
use super::program;
use super::run_state::{CURRENT_RUN, RunState, ShowLine};

/// Oversees the programs of one run. When it is dropped, none of them is left running.
pub(crate) struct Supervisor(RunState);

impl Supervisor {
    pub(crate) fn new() -> Self {
        Self(RunState {
            started: Arc::new(Mutex::new(Some(Vec::new()))),
            show_stderr: None,
        })
    }

    /// Hands each line of its programs' stderr to `show` as it comes. Otherwise only a failure
    /// shows the last lines.
    pub(crate) fn showing_stderr(mut self, show: ShowLine) -> Self {
        self.0.show_stderr = Some(show);
        self
    }

    /// Wraps `work` so that it may start programs, on whichever thread it runs. When the work ends,
    /// the program that the thread kept for its next trial gets time to exit.
    pub(crate) fn supervise<T, F: Fn() -> T>(&self, work: F) -> impl FnOnce() -> T + use<T, F> {
        let run = self.0.clone();
        move || {
            let outer = CURRENT_RUN.replace(Some(run));
            let result = work();
            program::end_idle();
            CURRENT_RUN.set(outer);
            result
        }
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        // Taking the list leaves `None`, which marks the run as over, so no more programs start.
        let started = lock(&self.0.started).take().unwrap_or_default();
        for child in started.iter().filter_map(Weak::upgrade) {
            kill(&child);
        }
    }
}
