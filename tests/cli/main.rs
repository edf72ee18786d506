//! The `monoprobe` command, as its users run it.
//!
//! Tests that are long, or need more than Rust, are ignored by default; `.ci/run` sets up what they
//! need and runs them.

#[cfg(unix)]
mod cluster;
mod commands;
mod experiments;
mod inputs;
mod matching;
#[cfg(unix)]
mod pinned;
mod support;
