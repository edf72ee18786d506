//! The environment variables with which Slurm's commands run, and which `sbatch` hands on to a job.
//!
//! A *report job* may submit the next stage of a plan. By then it has run the profile's *setup*,
//! lines of shell that may set variables for this one job, such as `TMPDIR`. The next jobs run the
//! setup themselves, so they must start from the variables as they were before it.

use std::process::Command;
use std::sync::LazyLock;

/// In a report job, this names a pipe that holds the variables from before the setup. Each is
/// written as `NAME=VALUE`, and ends with a zero byte.
pub(in crate::run::slurm) const BEFORE_SETUP_VARIABLE: &str = "MONOPROBE_BEFORE_SETUP";

/// The content of that pipe, which can be read only once.
static BEFORE_SETUP: LazyLock<Option<String>> = LazyLock::new(|| {
    let text = std::fs::read_to_string(std::env::var_os(BEFORE_SETUP_VARIABLE)?).ok()?;
    (!text.is_empty()).then_some(text)
});

/// The variables that tell Slurm's commands how to reach the site, beside those that start with
/// `SLURM_CONF`.
const SITE_VARIABLES: [&str; 4] = [
    "SLURM_JWT",
    "SLURM_CLUSTERS",
    "SLURM_SACK_SOCKET",
    "SLURM_UMASK",
];

/// The variables that give `sbatch` a default for `--array`, `--wait` and `--error`. These would
/// break the array, its logs, or our waiting for it.
const HARMFUL_SBATCH_VARIABLES: [&str; 3] = ["SBATCH_ARRAY_INX", "SBATCH_WAIT", "SBATCH_ERROR"];

/// Whether an inherited environment variable would change what is submitted or listed. A report job
/// that submits the next stage inherits many such variables from Slurm.
fn is_interfering_variable(name: &str) -> bool {
    let describes_site = name.starts_with("SLURM_CONF") || SITE_VARIABLES.contains(&name);
    (name.starts_with("SLURM_") && !describes_site)
        || name.starts_with("SQUEUE_")
        || name.starts_with("SCANCEL_")
        || name == BEFORE_SETUP_VARIABLE
        || HARMFUL_SBATCH_VARIABLES.contains(&name)
}

/// Keeps the variables that would interfere from a `command`.
pub(super) fn remove_interfering(command: &mut Command) {
    for (name, _) in std::env::vars_os() {
        if is_interfering_variable(&name.to_string_lossy()) {
            command.env_remove(name);
        }
    }
}

/// Gives `sbatch` the variables from before the setup, if this is a job that has kept them. It does
/// not if `sbatch` cannot be found with them, as when the setup has loaded Slurm's own module.
pub(super) fn undo_setup(sbatch: &mut Command) {
    let Some(text) = &*BEFORE_SETUP else {
        return;
    };
    let variables = text.split('\0').filter_map(|entry| entry.split_once('='));
    let path = variables.clone().find(|&(name, _)| name == "PATH");
    let mut folders = std::env::split_paths(path.map_or("", |(_, value)| value));
    if folders.any(|folder| folder.join("sbatch").is_file()) {
        sbatch.env_clear();
        sbatch.envs(variables.filter(|(name, _)| !is_interfering_variable(name)));
    }
}

#[test]
fn a_jobs_own_variables_interfere_and_the_sites_do_not() {
    assert!(
        ["SLURM_MEM_PER_CPU", "SQUEUE_STATES", "SBATCH_ERROR"]
            .into_iter()
            .all(is_interfering_variable)
    );
    assert!(
        !["SLURM_CONF", "SLURM_SACK_SOCKET", "SLURM_UMASK"]
            .into_iter()
            .any(is_interfering_variable)
    );
}
