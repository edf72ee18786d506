//! What the terminal shows while a command works: progress, warnings and questions.

mod person;
mod progress;
mod proving;
mod wait;
mod watch;

pub(super) use person::TerminalPerson;
pub(super) use wait::{Backoff, wait_for_jobs};
pub(super) use watch::{watch_run, watch_run_briefly};
