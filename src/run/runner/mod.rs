//! From a plan to rows: running trials on the threads of this machine.
//!
//! [`execute`] runs many trials, and reports [`Event`]s as it goes. [`pilot`] only times a few.

mod event;
mod execute;
mod pilot;
mod queue;
mod trial;

pub use event::Event;
pub(crate) use event::Observer;
pub(crate) use execute::{default_threads, execute};
pub(crate) use pilot::{PILOT_TIME, Timing, TimingSource, pilot, pilot_within};
pub(crate) use trial::{ReplayedTrial, run_trial};
