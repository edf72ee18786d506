//! How the command line was started, and how another process can start it again.
//!
//! Usually the running program is monoprobe itself. In the Python package it is the interpreter,
//! which [`set`]s the invocation before it runs a command.

use std::ffi::OsString;
use std::sync::OnceLock;
use std::{env, io};

/// The words that started the command line.
struct Invocation {
    /// What starts the program from any folder: an absolute path, and any words that it needs
    /// before monoprobe's own arguments. It is an error's kind if that path is unknown.
    program: Result<Vec<OsString>, io::ErrorKind>,
    /// The program's name as the user typed it, and then its arguments.
    arguments: Vec<OsString>,
}

/// The invocation is kept from the first time that it is asked for. Once a new build has replaced
/// the program's file, as it may during `--wait`, Linux gives a path that does not exist.
static INVOCATION: OnceLock<Invocation> = OnceLock::new();

fn invocation() -> &'static Invocation {
    INVOCATION.get_or_init(|| Invocation {
        program: match env::current_exe() {
            Ok(path) => Ok(vec![path.into()]),
            Err(error) => Err(error.kind()),
        },
        arguments: env::args_os().collect(),
    })
}

/// Replaces what the operating system tells of this process. It has no effect once the invocation
/// has been set or asked for.
#[cfg(feature = "bindings")]
pub(crate) fn set(program: Vec<OsString>, arguments: Vec<OsString>) {
    INVOCATION.get_or_init(|| Invocation {
        program: Ok(program),
        arguments,
    });
}

/// The words that start this program again, from any folder.
pub(crate) fn program() -> io::Result<&'static [OsString]> {
    let program = invocation().program.as_deref();
    program.map_err(|&kind| kind.into())
}

/// The program's name as the user typed it, and then its arguments.
pub(crate) fn arguments() -> &'static [OsString] {
    &invocation().arguments
}
