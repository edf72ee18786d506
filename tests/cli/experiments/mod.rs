//! Running a config, storing its trials, and reporting on them.

mod claims;
#[cfg(unix)]
pub mod planning;
#[cfg(unix)]
pub mod programs;
mod publishing;
mod replay;
mod run;
#[cfg(unix)]
pub mod store;
