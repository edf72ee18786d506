//! Users' programs and files: the protocol, the processes, and the files that a plan depends on.

pub(crate) mod command;
mod inputs;
mod program;
mod protocol;

pub(crate) use inputs::{Inputs, OF_COMMAND, Watched, digest};
