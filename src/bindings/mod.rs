//! What the Python package needs of this crate, in plain Rust types. `python/src/` converts them.
//!
//! Nothing here is part of the public interface, and any release may change it.

mod arrays;
mod function;
mod lower_bound;
mod results;
mod run;
mod task;
mod weighted;

use std::ffi::OsString;

pub use self::arrays::{Learnt, generate, learn, predict};
pub use self::function::{FunctionDeclaration, FunctionTrial, Reply};
pub use self::lower_bound::lower_bound;
pub use self::results::ResultViews;
pub use self::run::{ConfigSource, Run, RunEvent, RunRequest};
pub use self::task::{Cancellation, Task, catch_panic};
pub use self::weighted::weighted_optimum;
use crate::harness::Harness;
use crate::io::system::invocation;

/// Runs the command line in a process that is not monoprobe's own, and returns its exit code.
///
/// `program` is the words that start it again from any folder, as Slurm's jobs must. `arguments`
/// are its name and then its arguments.
pub fn run_command_line(program: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    invocation::set(program, arguments);
    Harness::new().run_command_line()
}
