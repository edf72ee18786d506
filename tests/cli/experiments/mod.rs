//! Running a config, storing its trials, and reporting on them.

mod bounds;
mod claims;
mod goals;
mod pages;
#[cfg(unix)]
mod planning;
#[cfg(unix)]
mod programs;
mod publishing;
mod replay;
mod run;
#[cfg(unix)]
mod store;
