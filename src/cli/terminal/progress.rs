//! Progress on stderr: a bar on a terminal, and a rare plain line elsewhere.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::io::system::console;

const PLAIN_INTERVAL: Duration = Duration::from_secs(30);

/// The bar's length. It moves by estimated work and not by trials, so that the ETA means something.
const STEPS: f64 = 1e6;

pub(super) struct Progress {
    bar: ProgressBar,
    trials: u64,
    last_line: Instant,
}

impl Progress {
    pub(crate) fn new(trials: u64) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {msg} trials, ETA {eta}")
            .expect("the template is valid");
        let bar = ProgressBar::new(STEPS as u64)
            .with_style(style)
            .with_finish(ProgressFinish::AndClear);
        Self {
            bar,
            trials,
            last_line: Instant::now(),
        }
    }

    /// Shows the trials that are done in all, and their share of the work.
    pub(super) fn show(&mut self, trials: u64, share: f64) {
        if !self.bar.is_hidden() {
            self.bar.set_position((share * STEPS) as u64);
            self.bar.set_message(format!("{trials}/{}", self.trials));
        } else if self.last_line.elapsed() >= PLAIN_INTERVAL {
            self.last_line = Instant::now();
            console::remark(format_args!("{trials} of {} trials done", self.trials));
        }
    }
}
