//! Progress on stderr while a sweep's lower bounds are proved: a line that is rewritten on a
//! terminal, and a rare plain line elsewhere, such as in a log.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::io::system::console;

/// Nothing is shown of proofs that are all done in this time.
const QUIET_TIME: Duration = Duration::from_secs(1);

/// The time between plain lines. One proof takes up to about a minute.
const PLAIN_LINE_INTERVAL: Duration = Duration::from_secs(10);

/// The progress of the proofs. Dropping it clears the line.
pub(super) struct ProvingDisplay {
    line: ProgressBar,
    last_plain_line: Instant,
}

impl ProvingDisplay {
    pub(super) fn new() -> Self {
        let style = ProgressStyle::with_template("{spinner} {msg}, {elapsed}")
            .expect("the template is valid");
        let line = ProgressBar::new_spinner().with_style(style);
        Self {
            line: line.with_finish(ProgressFinish::AndClear),
            last_plain_line: Instant::now(),
        }
    }

    pub(super) fn update(&mut self, done: u64, total: u64) {
        let message = format!("{done} of {total} lower bounds proved");
        if !self.line.is_hidden() {
            if self.line.elapsed() >= QUIET_TIME {
                self.line.set_message(message);
                self.line.tick();
            }
        } else if self.last_plain_line.elapsed() >= PLAIN_LINE_INTERVAL {
            self.last_plain_line = Instant::now();
            console::print_stderr(message);
        }
    }
}
