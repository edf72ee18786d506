//! The two batch scripts of a submission, and the `sbatch` arguments that send them.
//!
//! `sbatch` is Slurm's command that submits a *batch script*: a shell script whose `#SBATCH` lines
//! hold options. The *profile* is the user's TOML file of such options, such as the time limit. Its
//! *setup* is lines of shell that each job runs first.
//!
//! A *submission* is two Slurm jobs:
//!
//! - The *array* has many tasks. Each runs `monoprobe work`, which computes that task's shards.
//! - The *report job* starts once the array has ended. It runs `monoprobe next`, which submits
//!   the next stage, or writes the tables and figures if there is none.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fmt, io};

use super::client::BEFORE_SETUP_VARIABLE;
use super::profile::ClusterProfile;
use super::settings::JobSettings;
use super::submission::{REPORT_LOG, REPORT_SCRIPT, Submission};
use crate::error::{Error, Result};
use crate::io::system::invocation;
use crate::io::system::shell::{quote, quote_path};

/// The threads of a job, as the shell finds them: the CPUs of the task, or else the job's CPUs on
/// its node, or else 1.
const THREADS_OF_JOB: &str = r#""${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}""#;

/// A batch script, with the options that `sbatch` gets on its command line.
pub(super) struct BatchScript {
    pub(super) path: PathBuf,
    pub(super) text: String,
    /// Options that hold a path go here, since `#SBATCH` lines cannot quote every character.
    options: Vec<String>,
}

impl BatchScript {
    /// The arguments of `sbatch` that send this script to `cluster`, to start once the jobs with
    /// the ids in `after` have ended. With `None` for the cluster, the profile decides.
    pub(super) fn sbatch_arguments(&self, after: &[String], cluster: Option<&str>) -> Vec<String> {
        let mut arguments = self.options.clone();
        if !after.is_empty() {
            // `afterany` starts the job however the others have ended. With `afterok`, which needs
            // them to succeed, the job would stay pending for ever once a task has failed.
            arguments.push(format!("--dependency=afterany:{}", after.join(":")));
        }
        if let Some(cluster) = cluster {
            arguments.push(format!("--clusters={cluster}"));
        }
        arguments.push(self.path.to_string_lossy().into_owned());
        arguments
    }

    /// The script, under a comment with the command that sends it.
    fn with_sbatch_command(&self, after: &[String]) -> String {
        let arguments = self.sbatch_arguments(after, None);
        let words: Vec<String> = arguments.iter().map(|word| quote(word)).collect();
        format!("# sbatch {}\n{}", words.join(" "), self.text)
    }
}

/// The scripts of a submission. They are displayed as `submit --dry-run` prints them.
pub(crate) struct BatchScripts {
    /// `None` if the submission has no tasks.
    pub(super) array: Option<BatchScript>,
    pub(super) report: BatchScript,
}

impl BatchScripts {
    /// Composes the scripts of a submission of the folder `results`. Nothing is written.
    pub(super) fn new(
        submission: &Submission,
        results: &Path,
        settings: &JobSettings,
    ) -> Result<Self> {
        let paths = JobPaths::new(submission, results)?;
        let has_tasks = !submission.tasks.is_empty();
        Ok(Self {
            array: has_tasks.then(|| array_script(submission, &paths, settings)),
            report: report_script(submission, &paths, settings),
        })
    }
}

impl fmt::Display for BatchScripts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(array) = &self.array else {
            return write!(f, "{}", self.report.with_sbatch_command(&[]));
        };
        // The array waits for no job. The report job waits for the array, whose id is not known
        // before it is sent, so a placeholder stands for the id.
        let array = array.with_sbatch_command(&[]);
        let report = self.report.with_sbatch_command(&["ARRAY_ID".to_owned()]);
        write!(f, "{array}\n{report}")
    }
}

/// The paths that the scripts name. They are absolute, so that a job may start in any folder.
struct JobPaths {
    /// The words that start the running program, which the jobs start too.
    program: &'static [OsString],
    /// The submission's folder.
    submission: PathBuf,
}

impl JobPaths {
    /// Refuses a folder in which Slurm could not keep the logs.
    fn new(submission: &Submission, results: &Path) -> Result<Self> {
        let unknown = |error: io::Error| {
            Error::run(format!(
                "cannot tell where this program and the folder are: {error}"
            ))
        };
        let paths = Self {
            program: invocation::program().map_err(unknown)?,
            submission: std::path::absolute(&submission.path).map_err(unknown)?,
        };
        // In `--output`, a backslash turns off patterns such as `%a`, and is then removed.
        let is_forbidden = |c: char| c == '\\' || c.is_control();
        let text = paths.submission.to_str();
        if text.is_none_or(|text| text.contains(is_forbidden)) {
            let cause = format!("Slurm cannot keep logs in {}", results.display());
            return Err(Error::input(cause)
                .help("choose a folder without backslashes or control characters in its path"));
        }
        Ok(paths)
    }
}

fn array_script(submission: &Submission, paths: &JobPaths, settings: &JobSettings) -> BatchScript {
    // In a log's name, Slurm replaces `%a` by the task's index. On a cluster without arrays, a
    // single job runs as task 0.
    let (task, log) = if submission.is_array {
        (r#""$SLURM_ARRAY_TASK_ID""#, "task-%a.log")
    } else {
        ("0", "task-0.log")
    };
    let threads = match settings.threads {
        Some(count) => count.to_string(),
        None => THREADS_OF_JOB.to_owned(),
    };
    let folder = quote_path(&paths.submission);
    let mut command = format!("work {folder} --task {task} --threads {threads}");
    if settings.allow_commands {
        command += " --allow-commands";
    }

    let profile = &settings.profile;
    let mut options = sbatch_options(&submission.name, log, paths, profile);
    if submission.is_array {
        let last_task = submission.tasks.len().saturating_sub(1);
        options.push(match profile.max_parallel {
            // `%LIMIT` lets at most that many tasks run at once.
            Some(limit) => format!("--array=0-{last_task}%{limit}"),
            None => format!("--array=0-{last_task}"),
        });
    }
    BatchScript {
        path: paths.submission.join("array.sh"),
        text: script_text(&profile.setup, &command, paths, profile),
        options,
    }
}

fn report_script(submission: &Submission, paths: &JobPaths, settings: &JobSettings) -> BatchScript {
    let folder = quote_path(&paths.submission);
    let mut command = format!("next {folder} --threads {THREADS_OF_JOB}");
    if settings.strict {
        command += " --strict";
    }
    let profile = &settings.profile.for_report();
    let mut setup = profile.setup.clone();
    if !setup.is_empty() {
        // The jobs that this one submits are to start as it did, so it keeps its variables in a
        // pipe. They may hold secrets, and are written to no file.
        setup.insert(0, "exec {before_setup}< <(env -0)".to_owned());
        setup.push(format!(
            "export {BEFORE_SETUP_VARIABLE}=/dev/fd/$before_setup"
        ));
    }
    BatchScript {
        path: paths.submission.join(REPORT_SCRIPT),
        text: script_text(&setup, &command, paths, profile),
        options: sbatch_options(&submission.report_name(), REPORT_LOG, paths, profile),
    }
}

/// The command-line options of the job `name`, whose output goes to `log` in its folder.
fn sbatch_options(
    name: &str,
    log: &str,
    paths: &JobPaths,
    profile: &ClusterProfile,
) -> Vec<String> {
    // In `--output`, `%` starts a pattern, and `%%` is a plain percent sign.
    let log_folder = paths.submission.to_string_lossy().replace('%', "%%");
    let mut options = vec![
        // This makes `sbatch` print only the job's id, and any cluster.
        "--parsable".to_owned(),
        format!("--job-name={name}"),
        format!("--output={log_folder}/{log}"),
    ];
    options.extend(profile.command_line_options());
    options
}

/// The text of a script that runs the lines of `setup`, and then `monoprobe COMMAND`.
fn script_text(
    setup: &[String],
    command: &str,
    paths: &JobPaths,
    profile: &ClusterProfile,
) -> String {
    // A job that is requeued goes on from its stored trials, and adds to its log.
    let mut text = "#!/bin/bash\n#SBATCH --requeue\n#SBATCH --open-mode=append\n".to_owned();
    for option in &profile.options {
        text += &format!("#SBATCH {option}\n");
    }
    text += "set -e\n";
    for line in setup {
        text += &format!("{line}\n");
    }
    // Without `exec`, Slurm's TERM signal would reach only the shell.
    text += "exec";
    for word in paths.program {
        text += &format!(" {}", quote_path(Path::new(word)));
    }
    text += &format!(" {command}\n");
    text
}
