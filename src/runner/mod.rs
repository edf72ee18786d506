//! From a plan to rows: trials, on all threads.

mod execute;
mod progress;
mod trial;

pub(crate) use execute::{default_threads, execute};
pub(crate) use progress::Progress;
pub(crate) use trial::Replayed;
