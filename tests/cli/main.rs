//! The `monoprobe` command, as its users run it.
//!
//! Tests that need more than Rust are ignored by default; `.ci/run` sets up what they need and runs them.

mod commands;
mod exact;
mod real_data;
mod run;
mod support;
