//! The operating system: files, the console, signals, memory, how the program was started, and
//! words for a shell.

pub(crate) mod console;
pub(crate) mod files;
pub(crate) mod invocation;
pub(crate) mod memory;
pub(crate) mod shell;
pub(crate) mod signals;
pub(crate) mod stopwatch;
