//! The options of `submit` and `reproduce --cluster` that their jobs take over.
//!
//! A *submission* is one Slurm job array, whose *tasks* run shards, and one *report job* that
//! starts once the array has ended. The *profile* is the user's TOML file of options for `sbatch`,
//! such as the time limit.

use serde::{Deserialize, Serialize};

use super::profile::ClusterProfile;

/// How a submission's jobs run. It is stored with the submission, so that a report job can submit
/// the next stage in the same way.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct JobSettings {
    pub(crate) profile: ClusterProfile,
    /// The threads of each task. By default a task uses the CPUs that Slurm gives it.
    pub(crate) threads: Option<usize>,
    /// Whether tasks may start the programs that the config names.
    pub(crate) allow_commands: bool,
    /// Whether an inconclusive claim makes the report job fail.
    pub(crate) strict: bool,
    /// The folder in which the user submitted, where the jobs of every stage start. `None` in a
    /// record of the second release, and if the path is not UTF-8.
    #[serde(default)]
    pub(crate) start_folder: Option<String>,
}

impl JobSettings {
    /// The threads of a task, as far as they are known before it runs.
    pub(crate) fn task_threads(&self) -> usize {
        self.threads.or(self.profile.cpus()).unwrap_or(1)
    }
}
