//! From a plan to rows: trials, on all threads.

mod event;
mod execute;
mod pilot;
mod queue;
mod trial;

pub use event::Event;
pub(crate) use event::Observer;
pub(crate) use execute::{default_threads, execute};
pub(crate) use pilot::{Basis, Timing, pilot};
pub(crate) use trial::{ReplayedTrial, run_trial};
