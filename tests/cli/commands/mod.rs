//! The commands that need no config, and what all commands have in common.

mod basics;
mod exact;
#[cfg(unix)]
mod limits;
#[cfg(unix)]
mod outputs;
