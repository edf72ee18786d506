//! Progress on stderr for work whose end is not known: one changing line on a terminal, and a rare
//! plain line elsewhere, such as in a log. Work that ends quickly shows nothing.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish};

use crate::io::system::console;

/// The time between two changes of the line on a terminal, which is long enough to read it.
const TERMINAL_INTERVAL: Duration = Duration::from_millis(500);

/// The time between plain lines, which keeps the log of a few minutes short.
const PLAIN_LINE_INTERVAL: Duration = Duration::from_secs(10);

/// The line of progress. Dropping it clears the line.
pub(super) struct ProgressLine {
    spinner: ProgressBar,
    last_shown: Instant,
}

impl ProgressLine {
    pub(super) fn new() -> Self {
        Self {
            spinner: ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear),
            last_shown: Instant::now(),
        }
    }

    /// Shows a message if it is time for one.
    pub(super) fn show(&mut self, message: impl FnOnce() -> String) {
        let is_plain = self.spinner.is_hidden();
        let interval = if is_plain {
            PLAIN_LINE_INTERVAL
        } else {
            TERMINAL_INTERVAL
        };
        if self.last_shown.elapsed() < interval {
            return;
        }
        self.last_shown = Instant::now();
        if is_plain {
            console::print_stderr(message());
        } else {
            self.spinner.set_message(message());
            self.spinner.tick();
        }
    }
}
