//! Users' programs and files: the protocol, the processes, and the files that a plan depends on.
//!
//! The rest of the crate sees one more algorithm, [`Inputs`] and a [`Supervision`], and never asks
//! what a cell runs.
//!
//! `command` is that algorithm: it speaks the `protocol` with a running `program`, whose `pipes`
//! threads read. `inputs` hashes the files that a plan names, and `frozen` copies them into its
//! results folder.

mod command;
mod digest;
mod frozen;
mod generator;
mod inputs;
mod pipes;
mod policy;
mod process;
mod program;
mod protocol;
mod run_state;
mod supervision;
mod watched_file;

pub(crate) use command::{algorithm, joined, words};
pub(crate) use inputs::{GENERATOR_OUTPUT, Inputs, is_original};
pub(crate) use policy::Commands;
pub(crate) use supervision::Supervision;
