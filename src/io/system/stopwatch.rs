//! Timing work on a busy machine, such as a cluster's login node.

use std::time::{Duration, Instant};

/// Measures the time that passes, less the time in which the calling thread was ready to run but
/// other threads had the processors. Unlike CPU time, that includes waiting for another program.
pub(crate) struct Stopwatch {
    start: Instant,
    queued_at_start: Duration,
}

impl Stopwatch {
    pub(crate) fn start() -> Self {
        Self {
            queued_at_start: time_in_run_queue().unwrap_or_default(),
            start: Instant::now(),
        }
    }

    /// The time since the start. It must be asked on the thread that started the stopwatch.
    pub(crate) fn elapsed(&self) -> Duration {
        let passed = self.start.elapsed();
        let queued_now = time_in_run_queue().unwrap_or_default();
        let queued = queued_now.saturating_sub(self.queued_at_start);
        // The thread may also have been queued while it asked, which `passed` does not include.
        passed.checked_sub(queued).unwrap_or(passed)
    }
}

/// How long this thread has waited for a processor in all, if the system tells.
fn time_in_run_queue() -> Option<Duration> {
    // Linux gives the nanoseconds on a processor, those in the queue, and the number of turns.
    let counts = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    let nanoseconds = counts.split_whitespace().nth(1)?.parse().ok()?;
    Some(Duration::from_nanos(nanoseconds))
}
