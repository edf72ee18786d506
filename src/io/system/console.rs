//! Prints results to stdout, and warnings and prompts to stderr. A reader that has gone away, as
//! `head` does, is no failure.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use crate::error::{Error, Result};

/// Streams results to stdout.
pub(crate) fn stream(
    write: impl FnOnce(&mut BufWriter<io::StdoutLock>) -> io::Result<()>,
) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::run(format!("cannot write to stdout: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints a line of results.
pub(crate) fn print(line: impl Display) -> Result<()> {
    stream(|out| writeln!(out, "{line}"))
}

/// Prints a value as one line of JSON.
pub(crate) fn print_json(value: &impl serde::Serialize) -> Result<()> {
    stream(|out| {
        serde_json::to_writer(&mut *out, value)?;
        writeln!(out)
    })
}

/// Prints a line to stderr. If that fails, there is nowhere left to say so.
pub(crate) fn print_stderr(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Prints to stderr, and stays on the line.
pub(crate) fn prompt(text: &str) {
    let _ = write!(io::stderr(), "{text}");
}

/// Prints a warning: of a guess that was made, or of something that the user may not want.
pub(crate) fn warn(text: impl Display) {
    print_stderr(format_args!("warning: {text}"));
}

/// Prints the first few of many warnings, and the number of the others.
pub(crate) fn warn_all(notes: &[String]) {
    /// A rough choice, which leaves room on a screen for the results.
    const MAX_WARNINGS: usize = 12;
    for text in notes.iter().take(MAX_WARNINGS) {
        warn(text);
    }
    if notes.len() > MAX_WARNINGS {
        warn(format_args!("and {} more", notes.len() - MAX_WARNINGS));
    }
}
