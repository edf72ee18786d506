//! Matching the records of two tables.

mod pairs;
mod workflow;
