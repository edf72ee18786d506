//! Users' programs and files: the protocol, the processes, and the files that a plan depends on.
//!
//! The rest of the crate sees one more algorithm, [`InputFiles`] and a [`Supervisor`], and never
//! asks what a cell runs.
//!
//! `command` is that algorithm: it speaks the `protocol` with a running `program`, whose `pipes`
//! threads read. `inputs` hashes the files that a plan names, and `frozen` copies them into its
//! results folder.

pub(crate) mod command;
mod digest;
mod frozen;
mod generator;
mod inputs;
mod pipes;
mod policy;
mod process;
mod program;
pub(crate) mod protocol;
mod run_state;
mod supervision;
mod watched_file;

pub(crate) use command::{algorithm, join_command, split_command};
pub(crate) use inputs::{GENERATOR_OUTPUT, InputFiles, is_input_file};
pub(crate) use policy::CommandPolicy;
pub(crate) use supervision::Supervisor;
