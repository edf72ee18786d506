//! The record of one submission, which has a numbered folder of its own in the results folder.
//!
//! ```text
//! slurm/1/submission.json          the `Submission`
//! slurm/1/plan.json                a manifest with the plan as it was then
//! slurm/1/array.sh, report.sh      the batch scripts
//! slurm/1/task-0.log, report.log   the jobs' output
//! ```
//!
//! A *submission* is one job array, whose *tasks* run shards, and one *report job* that waits for
//! the array.
//!
//! Slurm is the scheduler of a cluster, and `sbatch` is its command that submits a job. The
//! *profile* is the user's TOML file of options for `sbatch`, such as the time limit. The *record*
//! is `submission.json`. Tasks read it to learn their shards, and later commands read it to find
//! the jobs.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::client;
use super::settings::JobSettings;
use crate::error::{Error, Result};
use crate::io::system::files;
use crate::plan::Plan;
use crate::run::store::{self, Folder, Manifest, Shard, Share};

/// The latest version of the record's format. A record without a `stage` is written in format 1.
const FORMAT: u32 = 2;

const RECORD: &str = "submission.json";
const PLAN: &str = "plan.json";
pub(super) const REPORT_LOG: &str = "report.log";

/// A job array and its report job. The names of the fields are part of the stored format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Submission {
    format: u32,
    /// The array's unique name, by which Slurm is asked for it.
    pub(super) name: String,
    /// The number of shards that the trials are split into.
    pub(crate) shards: u32,
    /// For each task of the array, the indices of the shards that it runs. Shards that were not
    /// needed are in no task.
    pub(crate) tasks: Vec<Vec<u32>>,
    /// False on a cluster without arrays, where one job runs all shards.
    pub(super) is_array: bool,
    /// The array's id, once Slurm has taken it.
    pub(crate) job: Option<String>,
    /// The report job's id, once Slurm has taken it.
    pub(crate) report_job: Option<String>,
    /// The cluster that has the jobs. Until `sbatch` has named one, this lists all clusters of the
    /// profile. `None` means the local cluster.
    pub(super) cluster: Option<String>,
    /// The trials that the shards split, if the plan has several stages. `None` means that the
    /// shards split all trials of the plan.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) stage: Option<Share>,
    /// `None` in a record of the first release, which did not keep the settings.
    #[serde(default)]
    pub(crate) settings: Option<JobSettings>,
    /// The submission's own folder.
    #[serde(skip)]
    pub(super) path: PathBuf,
}

impl Submission {
    /// The next submission of `folder`, which runs the `needed` ones of `count` shards. Each shard
    /// gets a task of its own, unless the cluster's limit on the size of an array is too low: then
    /// tasks run several shards each. `stage` is as the field of that name. Nothing is written.
    pub(super) fn new(
        folder: &Folder,
        needed: &[u32],
        count: u32,
        stage: Option<Share>,
        settings: &JobSettings,
    ) -> Self {
        let clusters = settings.profile.clusters();
        // The size is 0 on a cluster that has arrays turned off.
        let max_array_size = client::max_array_size(clusters.as_deref());

        // Deal the shards to the tasks round-robin.
        let task_count = needed.len().min(max_array_size.max(1));
        let mut tasks = vec![Vec::new(); task_count];
        for (position, &shard) in needed.iter().enumerate() {
            tasks[position % task_count].push(shard);
        }

        let last_number = numbered_folders(folder).last().map_or(0, |last| last.0);
        Self {
            format: if stage.is_some() { FORMAT } else { 1 },
            // `.10` keeps the first ten characters of the random name.
            name: format!("monoprobe-{:.10}", files::unique_name()),
            shards: count,
            tasks,
            is_array: max_array_size > 0,
            job: None,
            report_job: None,
            cluster: clusters,
            stage,
            settings: Some(settings.clone()),
            path: folder.submissions().join((last_number + 1).to_string()),
        }
    }

    /// Reads all submissions of a results folder, oldest first.
    pub(super) fn read_all(folder: &Folder) -> Result<Vec<Self>> {
        let mut submissions = Vec::new();
        for (_, path) in numbered_folders(folder) {
            if path.join(RECORD).exists() {
                submissions.push(Self::read(&path)?);
            }
        }
        Ok(submissions)
    }

    /// Reads the record in a submission's own `folder`.
    pub(crate) fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(RECORD);
        let bytes = files::read_shared(&path).map_err(|error| files::cannot_read(&path, &error))?;

        // Look at the format first, so that a newer one is refused as such, and not called damaged.
        // Text that is no JSON, or has no format, passes as format 0 and is found damaged below.
        let json: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
        let format = json["format"].as_u64().unwrap_or(0);
        files::check_format(&path, format, FORMAT.into())?;

        let mut submission: Self = serde_json::from_value(json).map_err(|_| damaged(&path))?;
        if !submission.has_valid_shards() {
            return Err(damaged(&path));
        }
        submission.path = folder.to_owned();
        Ok(submission)
    }

    fn has_valid_shards(&self) -> bool {
        let mut indices = self.tasks.iter().flatten();
        (1..=Shard::MAX_COUNT).contains(&self.shards) && indices.all(|&index| index < self.shards)
    }

    /// Creates the submission's folder, and writes a copy of `plan` there for the tasks to run.
    pub(super) fn create_folder(&self, plan: &Plan) -> Result<()> {
        files::create_folder(&self.results_folder().submissions())?;
        // This fails if the folder exists, so two commands never share a number.
        fs::create_dir(&self.path).map_err(|error| {
            files::cannot_write(&self.path, &error)
                .help("another `submit` may be at work; try again")
        })?;
        Manifest::new(plan).write(&self.path.join(PLAN))
    }

    /// Writes the record.
    pub(super) fn save(&self) -> Result<()> {
        let json = serde_json::to_string(self).expect("plain values serialise");
        files::write(&self.path.join(RECORD), json + "\n")
    }

    /// Reads the plan as it was when it was submitted.
    pub(crate) fn plan(&self) -> Result<Plan> {
        Ok(self.manifest()?.plan)
    }

    /// Reads the plan for the process that is to run `task`. Refuses a task that does not exist,
    /// and a plan that another version of monoprobe has submitted.
    pub(crate) fn plan_for_task(&self, task: usize) -> Result<Plan> {
        let manifest = self.manifest()?;
        let own_version = env!("CARGO_PKG_VERSION");
        if manifest.version != own_version {
            let cause = format!(
                "this was submitted by monoprobe {}, but the worker is {own_version}",
                manifest.version
            );
            return Err(Error::input(cause)
                .help("submit again, and leave the program in place until the jobs have ended"));
        }
        if task >= self.tasks.len() {
            let error = Error::input(format!("the submission has no task {task}"));
            return Err(error.help("let `submit` start the tasks"));
        }
        Ok(manifest.plan)
    }

    fn manifest(&self) -> Result<Manifest> {
        let manifest = Manifest::read(&self.path.join(PLAN))?;
        if let Some(stage) = &self.stage
            && !is_share_of(stage, &manifest.plan)
        {
            return Err(damaged(&self.path.join(RECORD)));
        }
        Ok(manifest)
    }

    /// The results folder, which is two levels above the submission's own.
    pub(crate) fn results_folder(&self) -> Folder {
        let grandparent = self.path.ancestors().nth(2);
        Folder::at(grandparent.unwrap_or(Path::new("")))
    }

    /// The shards of a task, each with its trials. `plan` must have the submitted plan's cells.
    pub(crate) fn shards_of(
        &self,
        task: usize,
        plan: &Plan,
    ) -> impl Iterator<Item = (Shard, Share)> {
        let whole = match &self.stage {
            Some(stage) => stage.clone(),
            None => store::all_trials(plan),
        };
        let count = self.shards;
        let indices = self.tasks.get(task).map_or(&[][..], Vec::as_slice);
        indices.iter().map(move |&index| {
            let shard = Shard { index, count };
            (shard, shard.share(plan, &whole))
        })
    }

    /// The file that gets a task's output.
    pub(crate) fn task_log(&self, task: usize) -> PathBuf {
        self.path.join(format!("task-{task}.log"))
    }

    /// The file that gets the report job's output.
    pub(crate) fn report_log(&self) -> PathBuf {
        self.path.join(REPORT_LOG)
    }

    /// The report job's unique name, by which Slurm is asked for it.
    pub(super) fn report_name(&self) -> String {
        format!("{}-report", self.name)
    }
}

/// Whether `share` has one range for each cell of `plan`, within that cell's trials.
fn is_share_of(share: &Share, plan: &Plan) -> bool {
    let mut cells = share.iter().zip(&plan.cells);
    share.len() == plan.cells.len()
        && cells.all(|(trials, cell)| trials.start <= trials.end && trials.end <= cell.trials)
}

fn damaged(record: &Path) -> Error {
    Error::input(format!("{} is damaged", record.display()))
        .help("once its jobs have ended, delete its folder; no trial is kept there")
}

/// The number and the folder of each submission of a results folder, oldest first.
fn numbered_folders(folder: &Folder) -> Vec<(u64, PathBuf)> {
    let mut folders = Vec::new();
    for entry in store::readable_entries(&folder.submissions()) {
        if let Ok(number) = entry.file_name().to_string_lossy().parse::<u32>() {
            folders.push((u64::from(number), entry.path()));
        }
    }
    folders.sort();
    folders
}
