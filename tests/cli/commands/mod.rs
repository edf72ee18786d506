//! The commands that need no config, and what all commands have in common.

mod basics;
mod every_input;
mod exact;
#[cfg(unix)]
mod limits;
#[cfg(unix)]
mod outputs;
mod proved;
