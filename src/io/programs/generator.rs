//! A program that prints a point file.

use std::time::Duration;

use super::Supervision;
use super::command::words;
use super::program::{Launch, Program};
use crate::error::Result;
use crate::error::quote::{clipped, one_line};
use crate::io::system::signals::Deferred;

const MAX_BYTES: usize = 256 << 20;

/// All that a command prints, if it ends well within the `timeout`.
pub(super) fn output(
    command: &str,
    folder: &std::path::Path,
    timeout: Duration,
) -> Result<Vec<u8>> {
    let launch = Launch {
        words: words(command)?,
        folder: folder.to_owned(),
    };
    // A signal must not leave the program running.
    let _signals = Deferred::new();
    let output = Supervision::new().over(|| Program::output(&launch, timeout, MAX_BYTES))();
    output.map_err(|error| {
        error.with_context(format_args!(
            "the generator `{}` failed",
            clipped(&one_line(command))
        ))
    })
}
