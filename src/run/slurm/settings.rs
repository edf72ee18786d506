//! The options of `monoprobe submit` that its jobs take over.
//!
//! A *submission* is one Slurm job array, whose *tasks* run shards, and one *report job* that
//! starts once the array has ended. The *profile* is the user's TOML file of options for `sbatch`,
//! such as the time limit.

use serde::{Deserialize, Serialize};

use super::profile::ClusterProfile;

/// How a submission's jobs run. It is stored with the submission, so that a report job can submit
/// the next stage in the same way.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct JobSettings {
    pub(crate) profile: ClusterProfile,
    /// The threads of each task. By default a task uses the CPUs that Slurm gives it.
    pub(crate) threads: Option<usize>,
    /// Whether tasks may start the programs that the config names.
    pub(crate) allow_commands: bool,
    /// Whether an inconclusive claim makes the report job fail.
    pub(crate) strict: bool,
}
