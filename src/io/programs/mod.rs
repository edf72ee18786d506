//! Users' programs and files: the protocol, the processes, and the files that a plan depends on.
//!
//! The rest of the crate sees one more algorithm, [`Inputs`] and a [`Supervision`], and never asks
//! what a cell runs.

mod command;
mod frozen;
mod generator;
mod inputs;
mod program;
mod protocol;
mod supervision;
mod watched_file;

pub(crate) use command::{algorithm, joined, words};
pub(crate) use inputs::{Commands, GENERATOR_OUTPUT, Inputs, is_original};
pub(crate) use supervision::Supervision;
