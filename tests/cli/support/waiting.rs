//! Waits for what other processes do.

use std::fs;
use std::thread::sleep;
use std::time::{Duration, Instant};

use super::Scratch;

/// How long a test waits before it fails. It is generous, since the machine may be busy.
const TIMEOUT: Duration = Duration::from_secs(180);
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Returns once `condition` is true, and fails the test if that takes too long.
#[track_caller]
pub fn wait_until(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < TIMEOUT, "it never happened");
        sleep(POLL_INTERVAL);
    }
}

/// The number of trials that a results folder has stored so far.
pub fn stored_trials(scratch: &Scratch, folder: &str) -> u64 {
    let status = scratch.run_with("status --json", &[folder]).json();
    status["done"].as_u64().unwrap()
}

/// Waits for the end of the processes whose ids a program wrote to `config/started`.
pub fn assert_all_ended(scratch: &Scratch) {
    for id in scratch.text("config/started").lines() {
        wait_until(|| has_ended(id));
    }
}

/// Whether a process is gone, or is a zombie, whose state is `Z`.
fn has_ended(process_id: &str) -> bool {
    match fs::read_to_string(format!("/proc/{process_id}/stat")) {
        Ok(stat) => stat.contains(") Z"),
        Err(_) => true,
    }
}
