//! The outside world: users' tables, users' programs, and the operating system.

pub(crate) mod programs;
pub(crate) mod system;
pub(crate) mod tables;
