//! One `submit`: a numbered folder under `slurm/` with its frozen plan, its scripts and its logs.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::client::Accepted;
use super::{Scripts, Settings, SlurmJob, client, job};
use crate::error::{Error, Result};
use crate::io::system::files;
use crate::plan::Plan;
use crate::run::store::{self, Folder, Manifest, Shard, Share};

/// The latest version of its record. Only one with a `stage` needs more than 1.
const FORMAT: u32 = 2;
const RECORD: &str = "submission.json";
const PLAN: &str = "plan.json";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Submission {
    format: u32,
    /// The jobs' name, by which they are found again.
    pub(super) name: String,
    /// The number of shards that the plan is split into.
    pub(crate) shards: u32,
    /// The shards that each task runs.
    pub(crate) tasks: Vec<Vec<u32>>,
    /// False on a cluster without arrays, where one job runs them all.
    pub(super) is_array: bool,
    pub(crate) job: Option<String>,
    pub(crate) report_job: Option<String>,
    /// Where its jobs are. Until sbatch has said so, it is all the clusters of the profile.
    pub(super) cluster: Option<String>,
    /// The trials that its shards split, if the plan has several stages.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) stage: Option<Share>,
    /// The first release did not keep them.
    #[serde(default)]
    pub(crate) settings: Option<Settings>,
    #[serde(skip)]
    pub(crate) path: PathBuf,
}

impl Submission {
    /// The next submission of a folder, for some of `count` shards, packed into as many tasks as an array may have.
    pub(super) fn new(
        folder: &Folder,
        shards: &[u32],
        count: u32,
        stage: Option<Share>,
        settings: &Settings,
    ) -> Self {
        let cluster = settings.profile.clusters();
        let array_size = client::array_size(cluster.as_deref());
        let tasks = shards.len().min(array_size.max(1));
        let number = numbered(folder).last().map_or(1, |last| last.0 + 1);
        Self {
            format: if stage.is_some() { FORMAT } else { 1 },
            name: format!("monoprobe-{:.10}", files::unique_name()),
            shards: count,
            tasks: (0..tasks)
                .map(|task| shards[task..].iter().step_by(tasks).copied().collect())
                .collect(),
            is_array: array_size > 0,
            job: None,
            report_job: None,
            cluster,
            stage,
            settings: Some(settings.clone()),
            path: folder.path.join("slurm").join(number.to_string()),
        }
    }

    /// A folder's submissions, oldest first.
    pub(crate) fn all(folder: &Folder) -> Result<Vec<Self>> {
        numbered(folder)
            .into_iter()
            .filter(|(_, path)| path.join(RECORD).exists())
            .map(|(_, path)| Self::read(&path))
            .collect()
    }

    pub(crate) fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(RECORD);
        let bytes = files::read_shared(&path).map_err(|error| files::cannot_read(&path, &error))?;
        let record: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
        files::check_format(&path, record["format"].as_u64().unwrap_or(0), FORMAT.into())?;
        let is_valid = |read: &Self| {
            (1..=Shard::MOST).contains(&read.shards)
                && read
                    .tasks
                    .iter()
                    .flatten()
                    .all(|&index| index < read.shards)
        };
        let read = serde_json::from_value(record)
            .ok()
            .filter(is_valid)
            .ok_or_else(|| damaged(&path))?;
        Ok(Self {
            path: folder.to_owned(),
            ..read
        })
    }

    /// The plan as it was at submission.
    pub(crate) fn manifest(&self) -> Result<Manifest> {
        let manifest = Manifest::read(&self.path.join(PLAN))?;
        let cells = &manifest.plan.cells;
        let fits = |stage: &Share| {
            stage.len() == cells.len()
                && stage
                    .iter()
                    .zip(cells)
                    .all(|(trials, cell)| trials.start <= trials.end && trials.end <= cell.trials)
        };
        if self.stage.as_ref().is_none_or(fits) {
            Ok(manifest)
        } else {
            Err(damaged(&self.path.join(RECORD)))
        }
    }

    pub(crate) fn results(&self) -> Folder {
        Folder {
            path: self
                .path
                .ancestors()
                .nth(2)
                .unwrap_or(Path::new(""))
                .to_owned(),
        }
    }

    /// A task's shards, each with its trials. `plan` is that of its manifest.
    pub(crate) fn shards_of(
        &self,
        task: usize,
        plan: &Plan,
    ) -> impl Iterator<Item = (Shard, Share)> {
        let all = self
            .stage
            .clone()
            .unwrap_or_else(|| store::all_trials(plan));
        let shards = self
            .tasks
            .get(task)
            .into_iter()
            .flatten()
            .map(|&index| Shard {
                index,
                count: self.shards,
            });
        shards.map(move |shard| (shard, shard.share(plan, &all)))
    }

    pub(crate) fn log(&self, task: usize) -> PathBuf {
        self.path.join(format!("task-{task}.log"))
    }

    pub(super) fn report_name(&self) -> String {
        format!("{}-report", self.name)
    }

    /// Freezes the plan and sends the array, if it has tasks; then a report job that also waits for the `earlier` arrays.
    /// Returns what sbatch warned of.
    pub(super) fn send(
        &mut self,
        plan: &Plan,
        scripts: &Scripts,
        earlier: &[&SlurmJob],
    ) -> Result<Vec<String>> {
        files::create_folder(&self.results().path.join("slurm"))?;
        fs::create_dir(&self.path).map_err(|error| {
            files::cannot_write(&self.path, &error)
                .help("another `submit` may be at work; try again")
        })?;
        Manifest::of(plan).write(&self.path.join(PLAN))?;
        for script in [&scripts.array, &scripts.report] {
            files::write(&script.path, &script.text)?;
        }
        self.save()?;
        let mut warnings = Vec::new();
        if self.tasks.is_empty() {
            self.cluster = earlier
                .last()
                .map_or(self.cluster.clone(), |job| job.cluster.clone());
        } else {
            let array = self.sbatch(&scripts.array.arguments(&[], None), &self.name)?;
            (self.job, self.cluster, warnings) = (Some(array.id), array.cluster, array.warnings);
            self.save()?;
        }
        // An id means nothing on another cluster, so the report goes where the array went.
        let earlier = earlier
            .iter()
            .filter(|job| job.cluster == self.cluster)
            .map(|job| job.id.clone());
        let after: Vec<String> = earlier.chain(self.job.clone()).collect();
        let arguments = scripts.report.arguments(&after, self.cluster.as_deref());
        let report = self.sbatch(&arguments, &self.report_name()).map_err(|error| {
            error.help("the trials are queued all the same; when they are done, submit again or run `monoprobe report`")
        })?;
        self.report_job = Some(report.id);
        if self.tasks.is_empty() {
            self.cluster = report.cluster;
        }
        self.save()?;
        let more: Vec<String> = report
            .warnings
            .into_iter()
            .filter(|warning| !warnings.contains(warning))
            .collect();
        Ok([warnings, more].concat())
    }

    /// A busy controller may take a job and still fail to answer. Then it is found by its name.
    fn sbatch(&self, arguments: &[String], name: &str) -> Result<Accepted> {
        let error = match client::sbatch(arguments) {
            Ok(accepted) => return Ok(accepted),
            Err(error) => error,
        };
        let message = error.to_string();
        let pauses: &[u64] = if job::is_unanswered(&message) {
            &[0, 1, 3]
        } else {
            &[0]
        };
        for &pause in pauses {
            std::thread::sleep(Duration::from_secs(pause));
            let found =
                client::jobs(&[name.to_owned()], self.cluster.as_deref()).unwrap_or_default();
            if let Some(SlurmJob { id, cluster, .. }) =
                found.into_iter().find(|job| job.name == name)
            {
                let warnings = vec![format!(
                    "{}; but Slurm has the job, as {id}",
                    message.trim()
                )];
                return Ok(Accepted {
                    id,
                    cluster,
                    warnings,
                });
            }
        }
        Err(error.help(job::after_refusal(&message)))
    }

    fn save(&self) -> Result<()> {
        files::write(
            &self.path.join(RECORD),
            serde_json::to_string(self).expect("plain values serialise") + "\n",
        )
    }
}

fn damaged(path: &Path) -> Error {
    Error::input(format!("{} is damaged", path.display()))
        .help("once its jobs have ended, delete its folder; no trial is kept there")
}

fn numbered(folder: &Folder) -> Vec<(u64, PathBuf)> {
    let entries = fs::read_dir(folder.path.join("slurm"))
        .into_iter()
        .flatten()
        .flatten();
    let mut all: Vec<_> = entries
        .filter_map(|entry| {
            Some((
                entry.file_name().to_str()?.parse::<u32>().ok()?.into(),
                entry.path(),
            ))
        })
        .collect();
    all.sort();
    all
}
