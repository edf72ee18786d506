//! From a plan to stored rows: on the threads of this machine, or on a Slurm cluster.

pub(crate) mod proving;
pub(crate) mod runner;
pub(crate) mod slurm;
pub(crate) mod store;
