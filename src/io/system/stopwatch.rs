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
        let (start, queued_at_start) = read_clocks();
        Self {
            start,
            queued_at_start,
        }
    }

    /// The time since the start. It must be asked on the thread that started the stopwatch.
    pub(crate) fn elapsed(&self) -> Duration {
        let (now, queued_now) = read_clocks();
        let queued = queued_now.saturating_sub(self.queued_at_start);
        (now - self.start).saturating_sub(queued)
    }
}

/// The present moment, and this thread's time in the run queue up to that very moment.
fn read_clocks() -> (Instant, Duration) {
    let mut queued = time_in_run_queue();
    loop {
        let now = Instant::now();
        // A thread often loses its processor just as it asks the system, so make sure it has not.
        let queued_after = time_in_run_queue();
        if queued_after == queued {
            return (now, queued.unwrap_or_default());
        }
        queued = queued_after;
    }
}

/// How long this thread has waited for a processor in all, if the system tells.
fn time_in_run_queue() -> Option<Duration> {
    // Linux gives the nanoseconds on a processor, those in the queue, and the number of turns.
    let counts = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    let nanoseconds = counts.split_whitespace().nth(1)?.parse().ok()?;
    Some(Duration::from_nanos(nanoseconds))
}
