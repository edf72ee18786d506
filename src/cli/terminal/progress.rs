//! Progress on stderr: a bar on a terminal, and a rare plain line elsewhere, such as in a log.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::io::system::console;

/// The time between plain lines, which is long so that the log of a night stays short.
const PLAIN_LINE_INTERVAL: Duration = Duration::from_secs(30);

/// The bar's length. It moves by estimated work and not by trials, so that the ETA means something.
const BAR_STEPS: f64 = 1e6;

/// The progress of a run. Dropping it clears the bar.
pub(super) struct ProgressDisplay {
    bar: ProgressBar,
    total_trials: u64,
    last_plain_line: Instant,
}

impl ProgressDisplay {
    pub(super) fn new(total_trials: u64) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {msg} trials, ETA {eta}")
            .expect("the template is valid");
        let bar = ProgressBar::new(BAR_STEPS as u64)
            .with_style(style)
            .with_finish(ProgressFinish::AndClear);
        Self {
            bar,
            total_trials,
            last_plain_line: Instant::now(),
        }
    }

    /// Shows the number of trials that are `done`, and the `fraction` of the estimated work that is
    /// done, from 0 to 1.
    pub(super) fn update(&mut self, done: u64, fraction: f64) {
        let total = self.total_trials;
        if !self.bar.is_hidden() {
            self.bar.set_position((fraction * BAR_STEPS) as u64);
            self.bar.set_message(format!("{done}/{total}"));
        } else if self.last_plain_line.elapsed() >= PLAIN_LINE_INTERVAL {
            self.last_plain_line = Instant::now();
            console::print_stderr(format_args!("{done} of {total} trials done"));
        }
    }
}
