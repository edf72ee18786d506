//! The record of one submission, which has a numbered folder of its own in the results folder.
//!
//! ```text
//! slurm/1/submission.json          the `Submission`
//! slurm/1/plan.json                a manifest with the plan as it was then
//! slurm/1/array.sh, report.sh      the batch scripts
//! slurm/1/task-0.log, report.log   the jobs' output
//! slurm/1/outcome.json             the `Outcome` of the report job
//! ```
//!
//! A *submission* is one job array, whose *tasks* run shards, and one *report job* that waits for
//! the array. The folder of the paper's suite has submissions too. They have no plan and no tasks,
//! and their report job writes the index page.
//!
//! Slurm is the scheduler of a cluster, and `sbatch` is its command that submits a job. The
//! *profile* is the user's TOML file of options for `sbatch`, such as the time limit. The *record*
//! is `submission.json`. Tasks read it to learn their shards, and later commands read it to find
//! the jobs.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::array_size::ArraySize;
use super::client;
use super::job::SlurmJob;
use super::settings::JobSettings;
use crate::error::{Error, Result};
use crate::io::system::files;
use crate::plan::Plan;
use crate::run::store::{self, Folder, Manifest, Shard, Share};

// A record has the earliest format that can hold it. An older release needs no other new field.
const FIRST_FORMAT: u32 = 1;
const FORMAT_WITH_STAGE: u32 = 2;
const FORMAT_WITH_INDEX_JOB: u32 = 3;
const FORMAT: u32 = FORMAT_WITH_INDEX_JOB;

const RECORD: &str = "submission.json";
const PLAN: &str = "plan.json";
pub(super) const REPORT_LOG: &str = "report.log";
pub(super) const REPORT_SCRIPT: &str = "report.sh";

/// What the job that writes the suite's index page is to do.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct IndexJob {
    /// The experiments, by the names of their folders.
    pub(crate) experiments: Vec<String>,
    /// Whether the checks of the paper's statements are run too.
    pub(crate) with_checks: bool,
}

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
    /// How many shards this and later stages may have. `None` in a record of the first two
    /// releases, and in that of an index job.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) array_size: Option<ArraySize>,
    /// Set if this is a submission of the suite's folder.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) index_job: Option<IndexJob>,
    /// The ids of the earlier jobs that the report job was told to wait for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) after: Vec<String>,
    /// The error, if `sbatch` has refused one of the two jobs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) refusal: Option<String>,
    /// `None` in a record of the first release, which did not keep the settings.
    #[serde(default)]
    pub(crate) settings: Option<JobSettings>,
    /// The submission's own folder.
    #[serde(skip)]
    pub(super) path: PathBuf,
}

impl Submission {
    /// The next submission of `folder`, as yet without tasks. Nothing is written.
    pub(super) fn new(folder: &Folder, settings: &JobSettings) -> Self {
        let last_number = numbered_folders(folder).last().map_or(0, |last| last.0);
        Self {
            format: FIRST_FORMAT,
            name: job_name(folder),
            shards: 1,
            tasks: Vec::new(),
            is_array: true,
            job: None,
            report_job: None,
            cluster: settings.profile.clusters(),
            stage: None,
            array_size: None,
            index_job: None,
            after: Vec::new(),
            refusal: None,
            settings: Some(settings.clone()),
            path: folder.submissions().join((last_number + 1).to_string()),
        }
    }

    /// Makes the array run the `needed` ones of `count` shards. Each shard gets a task of its own,
    /// unless the cluster's limit on the size of an array is too low: then tasks run several each.
    pub(super) fn set_shards(&mut self, needed: &[u32], count: u32) {
        // The size is 0 on a cluster that has arrays turned off.
        let max_array_size = client::max_array_size(self.cluster.as_deref());
        self.is_array = max_array_size > 0;
        self.shards = count;

        // Deal the shards to the tasks round-robin.
        let task_count = needed.len().min(max_array_size.max(1));
        self.tasks = vec![Vec::new(); task_count];
        for (position, &shard) in needed.iter().enumerate() {
            self.tasks[position % task_count].push(shard);
        }
    }

    pub(super) fn set_stage(&mut self, stage: Share) {
        self.format = FORMAT_WITH_STAGE;
        self.stage = Some(stage);
    }

    pub(super) fn set_index_job(&mut self, index_job: IndexJob) {
        self.format = FORMAT_WITH_INDEX_JOB;
        self.index_job = Some(index_job);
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

    /// The latest submission of a results folder, if it has any.
    pub(crate) fn last(folder: &Folder) -> Result<Option<Self>> {
        Ok(Self::read_all(folder)?.pop())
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

    /// Creates the submission's folder, and writes a copy of any `plan` there for the tasks to run.
    pub(super) fn create_folder(&self, plan: Option<&Plan>) -> Result<()> {
        // This fails if the folder exists, so two commands never share a number.
        fs::create_dir(&self.path).map_err(|error| {
            files::cannot_write(&self.path, &error)
                .help("another `submit` may be at work; try again")
        })?;
        match plan {
            Some(plan) => Manifest::new(plan).write(&self.path.join(PLAN)),
            None => Ok(()),
        }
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

    /// The results folder that the jobs work in, if that is not the one which has this record: the
    /// folder was copied or moved since. The report job's script tells, in every release.
    pub(super) fn original_folder(&self) -> Option<PathBuf> {
        let script = fs::read_to_string(self.path.join(REPORT_SCRIPT)).ok()?;
        // The last line is `exec PROGRAM COMMAND FOLDER`, and perhaps some options.
        let words = shlex::split(script.lines().last()?)?;
        let named = Path::new(words.get(3)?);
        let original = match words[2].as_str() {
            "report" => named,
            "next" => named.ancestors().nth(2)?,
            _ => return None,
        };
        let own = Path::new(".").join(self.results_folder().path);
        let is_same = files::resolve(&own) == files::resolve(original);
        (!is_same).then(|| original.to_owned())
    }

    /// The settings with which the report job submits more jobs. `None` for a record of the first
    /// release, which has no stages.
    pub(crate) fn settings_for_next_stage(&self) -> Option<JobSettings> {
        let mut settings = self.settings.clone()?;
        if settings.start_folder.is_none() {
            // Slurm tells a job in which folder it was submitted.
            settings.start_folder = std::env::var("SLURM_SUBMIT_DIR").ok();
        }
        Some(settings)
    }

    /// Whether the report job was told to wait for all these `jobs`.
    pub(crate) fn has_waited_for<'a>(&self, mut jobs: impl Iterator<Item = &'a SlurmJob>) -> bool {
        jobs.all(|job| self.after.contains(&job.id))
    }

    /// How many shards a later submission of the same cells may have.
    pub(crate) fn array_size(&self) -> ArraySize {
        let recorded = self.array_size.clone();
        recorded.unwrap_or(ArraySize::Shards(self.shards))
    }

    /// The size of array that the last submission of `folder` asked for. `None` if there is none,
    /// or if it rests on the timings of other cells than `plan` has.
    pub(crate) fn last_array_size(folder: &Folder, plan: &Plan) -> Result<Option<ArraySize>> {
        let Some(last) = Self::last(folder)? else {
            return Ok(None);
        };
        Ok(match last.array_size() {
            ArraySize::SecondsPerTrial(_) if !last.has_cells_of(plan) => None,
            size => Some(size),
        })
    }

    /// Whether the submission ran the same cells as `plan` has.
    pub(super) fn has_cells_of(&self, plan: &Plan) -> bool {
        self.plan().is_ok_and(|sent| sent.cells == plan.cells)
    }

    /// The trials that the shards split. `plan` must have the submitted plan's cells.
    pub(crate) fn share(&self, plan: &Plan) -> Share {
        match &self.stage {
            Some(stage) => stage.clone(),
            None => store::all_trials(plan),
        }
    }

    /// The shards of a task, each with its trials. `plan` must have the submitted plan's cells.
    pub(crate) fn shards_of(
        &self,
        task: usize,
        plan: &Plan,
    ) -> impl Iterator<Item = (Shard, Share)> {
        let whole = self.share(plan);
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

/// A new name for a job of `folder`. It has the folder's own name, so that the user can tell jobs
/// apart in `squeue`, but only those of its characters that Slurm's lists of names can hold.
fn job_name(folder: &Folder) -> String {
    let own_name = folder
        .path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy();
    let plain = own_name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '-', "_");
    // The precisions cut each piece to so many characters.
    format!("monoprobe-{plain:.24}-{:.10}", files::unique_name())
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
