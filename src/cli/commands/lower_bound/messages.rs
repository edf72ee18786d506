//! What `lower-bound` says beside its answer: warnings, and the progress of work whose end is not
//! known. On stderr, progress is one changing line on a terminal, and a rare plain line elsewhere,
//! such as in a log. Work that ends quickly shows none.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish};

use crate::io::system::console;

/// The time between two changes of the line on a terminal, which is long enough to read it.
const TERMINAL_INTERVAL: Duration = Duration::from_millis(500);

/// The time between plain lines, which keeps the log of a few minutes short.
const PLAIN_LINE_INTERVAL: Duration = Duration::from_secs(10);

/// Where the warnings and the progress go.
pub(crate) trait Messages: Sync {
    fn warn(&self, warnings: &[String]);

    /// Called often, and from any thread. `describe` gives a line on how far the work has come.
    fn progress(&self, describe: &dyn Fn() -> String);
}

/// Shows the messages on stderr. Dropping it clears the line of progress.
pub(super) struct StderrMessages {
    spinner: ProgressBar,
    last_shown: Mutex<Instant>,
}

impl StderrMessages {
    pub(super) fn new() -> Self {
        Self {
            spinner: ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear),
            last_shown: Mutex::new(Instant::now()),
        }
    }
}

impl Messages for StderrMessages {
    fn warn(&self, warnings: &[String]) {
        console::warn_all(warnings);
    }

    fn progress(&self, describe: &dyn Fn() -> String) {
        // A thread that finds the line in use goes on with its work.
        let Ok(mut last_shown) = self.last_shown.try_lock() else {
            return;
        };
        let is_plain = self.spinner.is_hidden();
        let interval = if is_plain {
            PLAIN_LINE_INTERVAL
        } else {
            TERMINAL_INTERVAL
        };
        if last_shown.elapsed() < interval {
            return;
        }
        *last_shown = Instant::now();
        if is_plain {
            console::print_stderr(describe());
        } else {
            self.spinner.set_message(describe());
            self.spinner.tick();
        }
    }
}
