//! Runs a generator: a user's program that prints a point file.

use std::time::Duration;

use super::Supervisor;
use super::command::split_command;
use super::program::{CommandLine, Program};
use crate::error::Result;
use crate::error::quote::{clipped, one_line};
use crate::io::system::signals::DeferredSignals;

/// The output is held in memory, so a generator that never stops must be cut off. The limit is a
/// rough choice.
const MAX_OUTPUT_BYTES: usize = 256 << 20;

/// Runs a command in `folder`, and returns all that it prints. It must succeed within the
/// `timeout`.
pub(super) fn output(
    command: &str,
    folder: &std::path::Path,
    timeout: Duration,
) -> Result<Vec<u8>> {
    let command_line = CommandLine {
        words: split_command(command)?,
        folder: folder.to_owned(),
    };
    // A signal must not leave the program running.
    let _signals = DeferredSignals::new();
    let run_program = || Program::output(&command_line, timeout, MAX_OUTPUT_BYTES);
    // The supervisor is dropped at the end of this statement, which ends whatever still runs.
    let output = Supervisor::new().supervise(run_program)();
    output.map_err(|error| {
        error.with_context(format_args!(
            "the generator `{}` failed",
            clipped(&one_line(command))
        ))
    })
}
