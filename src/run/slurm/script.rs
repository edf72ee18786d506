//! The two batch scripts of a submission, and the `sbatch` arguments that send them.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Profile, Submission};
use crate::error::{Error, Result};
use crate::io::system::shell::{quoted, shell_word};

/// What the jobs take over from the `submit` command.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub(crate) profile: Profile,
    pub(crate) threads: Option<usize>,
    pub(crate) allow_commands: bool,
    pub(crate) strict: bool,
}

/// A batch script. Paths go to `sbatch` as arguments, since `#SBATCH` lines cannot quote everything.
pub(super) struct Script {
    pub(super) path: PathBuf,
    pub(super) text: String,
    options: Vec<String>,
}

impl Script {
    /// With `afterok`, a job would stay pending for ever once a task has failed.
    pub(super) fn arguments(&self, after: &[String], cluster: Option<&str>) -> Vec<String> {
        let dependency =
            (!after.is_empty()).then(|| format!("--dependency=afterany:{}", after.join(":")));
        let cluster = cluster.map(|cluster| format!("--clusters={cluster}"));
        self.options
            .iter()
            .cloned()
            .chain(dependency)
            .chain(cluster)
            .chain([self.path.to_string_lossy().into_owned()])
            .collect()
    }
}

pub(crate) struct Scripts {
    pub(super) array: Script,
    pub(super) report: Script,
}

impl Scripts {
    pub(super) fn new(
        submission: &Submission,
        results: &Path,
        settings: &Settings,
    ) -> Result<Self> {
        let failed = |error: std::io::Error| {
            Error::run(format!(
                "cannot tell where this program and the folder are: {error}"
            ))
        };
        let program = std::env::current_exe().map_err(failed)?;
        let folder = std::path::absolute(&submission.path).map_err(failed)?;
        let results = std::path::absolute(results).map_err(failed)?;
        // In --output, a backslash turns off the patterns and is then removed.
        if folder
            .to_str()
            .is_none_or(|text| text.contains(|c: char| c == '\\' || c.is_control()))
        {
            let error = Error::input(format!("Slurm cannot keep logs in {}", results.display()));
            return Err(
                error.help("choose a folder without backslashes or control characters in its path")
            );
        }
        let script = |name: &str, job: String, log: &str, command: String| {
            let Profile { options, setup, .. } = &settings.profile;
            let header = ["--requeue", "--open-mode=append"]
                .into_iter()
                .chain(options.iter().map(String::as_str));
            let header: String = header.map(|option| format!("#SBATCH {option}\n")).collect();
            let setup: String = setup.iter().map(|line| format!("{line}\n")).collect();
            let output = format!(
                "--output={}/{log}",
                folder.to_string_lossy().replace('%', "%%")
            );
            Script {
                path: folder.join(name),
                // Without `exec`, TERM would reach only the shell.
                text: format!(
                    "#!/bin/bash\n{header}set -e\n{setup}exec {} {command}\n",
                    shell_word(&program)
                ),
                options: ["--parsable".to_owned(), format!("--job-name={job}"), output]
                    .into_iter()
                    .chain(settings.profile.overruled())
                    .collect(),
            }
        };
        let flag = |is_set: bool, flag: &'static str| if is_set { flag } else { "" };
        let threads = settings.threads.map_or(
            r#""${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}""#.to_owned(),
            |count| count.to_string(),
        );
        let (task, log) = if submission.is_array {
            (r#""$SLURM_ARRAY_TASK_ID""#, "task-%a.log")
        } else {
            ("0", "task-0.log")
        };
        let work = format!(
            "work {} --task {task} --threads {threads}{}",
            shell_word(&folder),
            flag(settings.allow_commands, " --allow-commands")
        );
        let mut array = script("array.sh", submission.name.clone(), log, work);
        if submission.is_array {
            let limit = settings
                .profile
                .max_parallel
                .map_or(String::new(), |most| format!("%{most}"));
            array.options.push(format!(
                "--array=0-{}{limit}",
                submission.tasks.len().saturating_sub(1)
            ));
        }
        let (command, of) = if submission.stage.is_some() {
            ("next", &folder)
        } else {
            ("report", &results)
        };
        let report = format!(
            "{command} {}{}",
            shell_word(of),
            flag(settings.strict, " --strict")
        );
        Ok(Self {
            array,
            report: script("report.sh", submission.report_name(), "report.log", report),
        })
    }
}

impl fmt::Display for Scripts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show = |script: &Script, after: &[String]| {
            let words: Vec<String> = script
                .arguments(after, None)
                .iter()
                .map(|word| quoted(word))
                .collect();
            format!("# sbatch {}\n{}", words.join(" "), script.text)
        };
        write!(
            f,
            "{}\n{}",
            show(&self.array, &[]),
            show(&self.report, &["ARRAY_ID".to_owned()])
        )
    }
}
