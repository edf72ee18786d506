//! What the terminal shows while a command works: progress and prompts.

pub(crate) mod person;
mod progress;
pub(crate) mod wait;
pub(crate) mod watch;
