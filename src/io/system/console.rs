//! Stdout for results and stderr for remarks. A reader that has gone away, as `head` does, is no
//! failure.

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
pub(crate) fn say(line: impl Display) -> Result<()> {
    stream(|out| writeln!(out, "{line}"))
}

pub(crate) fn say_json(value: &impl serde::Serialize) -> Result<()> {
    stream(|out| {
        serde_json::to_writer(&mut *out, value)
            .map_err(io::Error::from)
            .and_then(|()| writeln!(out))
    })
}

/// Prints a line to stderr. If that fails, there is nowhere left to say so.
pub(crate) fn remark(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Prints to stderr, and stays on the line.
pub(crate) fn prompt(text: &str) {
    let _ = write!(io::stderr(), "{text}");
}

/// Tells of a guess that was made, or of something that may not be what the user wants.
pub(crate) fn note(text: impl Display) {
    remark(format_args!("warning: {text}"));
}

/// Tells of many things, without filling the screen.
pub(crate) fn notes(notes: &[String]) {
    const MOST: usize = 12;
    notes.iter().take(MOST).for_each(note);
    if notes.len() > MOST {
        note(format_args!("and {} more", notes.len() - MOST));
    }
}
