//! The operating system: files, the console, signals, memory, and words for a shell.

pub(crate) mod console;
pub(crate) mod files;
pub(crate) mod memory;
pub(crate) mod shell;
pub(crate) mod signals;
pub(crate) mod stopwatch;
