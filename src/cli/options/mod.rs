//! Groups of options that several commands share, each by way of `#[command(flatten)]`.

mod estimate;
mod execution;
mod experiment;
mod point_file;
mod verdict;

pub(super) use estimate::EstimateArgs;
pub(super) use execution::{ExecutionArgs, ThreadArgs};
pub(super) use experiment::ExperimentArgs;
pub(super) use point_file::PointFileArgs;
pub(super) use verdict::VerdictArgs;
