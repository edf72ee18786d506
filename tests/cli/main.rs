//! The `monoprobe` command, as its users run it.
//!
//! Tests that need more than Rust are ignored by default; `.ci/run` sets up what they need and runs them.

mod claims;
mod commands;
mod constructions;
mod corrections;
mod exact;
#[cfg(unix)]
mod external;
#[cfg(unix)]
mod limits;
mod matching;
#[cfg(unix)]
mod outputs;
mod pairs;
#[cfg(unix)]
mod pinned;
#[cfg(unix)]
mod planning;
mod publishing;
mod real_data;
mod replay;
mod run;
#[cfg(unix)]
mod sites;
#[cfg(unix)]
mod slurm;
#[cfg(unix)]
mod store;
mod support;
mod tables;
