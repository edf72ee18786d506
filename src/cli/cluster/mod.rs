//! Submitting to Slurm and waiting for it, as `submit`, `reproduce --cluster` and their jobs do.
//!
//! All this may run on a login node, which many users share. So it goes by the parts' indexes, and
//! by what report jobs leave. It reads rows only if they are few, or to replace a note on the stage
//! that is missing or out of date.
//!
//! A *submission* is one Slurm job array, whose *tasks* run shards, and one *report job* that
//! starts once the array has ended. The *profile* is the user's TOML file of options for `sbatch`.

mod experiment;
mod send;
mod suite;

use std::path::Path;

pub(super) use self::experiment::{ClusterRun, folder_status};
pub(super) use self::send::{lock, send};
pub(super) use self::suite::{ClusterSuite, pilot_time};
use super::options::{ExecutionArgs, VerdictArgs};
use crate::error::Result;
use crate::harness::Job;
use crate::io::system::console;
use crate::io::system::shell::quote_path;
use crate::plan::config::Config;
use crate::run::slurm::{ClusterProfile, JobSettings, QueueSnapshot};
use crate::run::store::{Folder, ReportCost};

/// The settings for jobs that are submitted now. Only `--estimate` goes without a `profile`.
pub(super) fn job_settings(
    profile: Option<&Path>,
    execution: &ExecutionArgs,
    verdict: &VerdictArgs,
) -> Result<JobSettings> {
    let profile = match profile {
        Some(path) => {
            let file = Config::read(path)?;
            console::warn_all(&file.notes);
            ClusterProfile::new(&file)?
        }
        None => ClusterProfile::default(),
    };
    let working_folder = std::env::current_dir().ok();
    Ok(JobSettings {
        profile,
        threads: execution.threads.given(),
        allow_commands: execution.allow_commands,
        strict: verdict.strict,
        start_folder: working_folder.and_then(|path| path.to_str().map(str::to_owned)),
    })
}

/// Refuses a job whose trials do not fit the profile's memory, and warns if its report will not.
pub(super) fn check_memory(job: &Job, settings: &JobSettings) -> Result<()> {
    settings.profile.check_task_memory(&job.workload)?;
    // Only a pilot could tell the extra columns, so this is the least that the report needs.
    let extra_columns = 0;
    let report = ReportCost::new(job.plan(), job.plan().trials(), extra_columns);
    if let Some(warning) = settings.profile.report_memory_warning(report.memory_bytes) {
        console::warn(warning);
    }
    Ok(())
}

pub(super) fn print_how_to_follow(folder: &Folder) -> Result<()> {
    let path = quote_path(&folder.path);
    console::print(format_args!(
        "Follow it with: monoprobe status {path} --watch"
    ))
}

/// Warns of jobs that can never start, or that wait for more than their turn.
pub(super) fn warn_of_obstacles(folders: &[Folder]) {
    // The jobs are sent, so it is no error if Slurm does not answer now.
    let snapshots = QueueSnapshot::take_all(folders).unwrap_or_default();
    let obstacles = Vec::from_iter(snapshots.iter().flat_map(QueueSnapshot::obstacles));
    console::warn_all(&obstacles);
}
