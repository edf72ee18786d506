//! One `submit`: a numbered folder under `slurm/` with its frozen plan, its scripts and its logs.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::client::Job;
use super::{Scripts, client};
use crate::error::{Error, Result};
use crate::plan::Plan;
use crate::store::{Folder, Manifest, Shard};
use crate::system::files;

const FORMAT: u32 = 1;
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
    cluster: Option<String>,
    #[serde(skip)]
    pub(crate) path: PathBuf,
}

impl Submission {
    /// The next submission of a folder, for some of `count` shards, packed into as many tasks as an array may have.
    pub(crate) fn new(folder: &Folder, shards: &[u32], count: u32) -> Self {
        let array_size = client::array_size();
        let tasks = shards.len().min(array_size.max(1));
        let number = numbered(folder).last().map_or(1, |last| last.0 + 1);
        Self {
            format: FORMAT,
            name: format!("monoprobe-{:.10}", files::unique_name()),
            shards: count,
            tasks: (0..tasks).map(|task| shards[task..].iter().step_by(tasks).copied().collect()).collect(),
            is_array: array_size > 0,
            job: None,
            report_job: None,
            cluster: None,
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
        let bytes = fs::read(&path).map_err(|error| files::cannot_read(&path, &error))?;
        let record: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
        files::check_format(&path, record["format"].as_u64().unwrap_or(0), FORMAT.into())?;
        let is_valid = |read: &Self| {
            (1..=Shard::MOST).contains(&read.shards) && read.tasks.iter().flatten().all(|&index| index < read.shards)
        };
        let read = serde_json::from_value(record).ok().filter(is_valid).ok_or_else(|| {
            Error::input(format!("{} is damaged", path.display()))
                .help("once its jobs have ended, delete its folder; no trial is kept there")
        })?;
        Ok(Self { path: folder.to_owned(), ..read })
    }

    /// The plan as it was at submission.
    pub(crate) fn manifest(&self) -> Result<Manifest> {
        Manifest::read(&self.path.join(PLAN))
    }

    pub(crate) fn results(&self) -> Folder {
        Folder { path: self.path.ancestors().nth(2).unwrap_or(Path::new("")).to_owned() }
    }

    pub(crate) fn shards_of(&self, task: usize) -> impl Iterator<Item = Shard> {
        self.tasks.get(task).into_iter().flatten().map(|&index| Shard { index, count: self.shards })
    }

    pub(crate) fn log(&self, task: usize) -> PathBuf {
        self.path.join(format!("task-{task}.log"))
    }

    pub(super) fn report_name(&self) -> String {
        format!("{}-report", self.name)
    }

    /// What Slurm knows of its tasks, and of its report job.
    pub(super) fn jobs(&self) -> Result<[Vec<Job>; 2]> {
        let cluster = self.cluster.as_deref();
        Ok([client::jobs(&self.name, cluster)?, client::jobs(&self.report_name(), cluster)?])
    }

    /// Freezes the plan and sends the array, if it has tasks; then a report job that also waits for the jobs `after`.
    pub(crate) fn send(&mut self, plan: &Plan, scripts: &Scripts, mut after: Vec<String>) -> Result<()> {
        files::create_folder(&self.results().path.join("slurm"))?;
        fs::create_dir(&self.path).map_err(|error| {
            files::cannot_write(&self.path, &error).help("another `submit` may be at work; try again")
        })?;
        Manifest::of(plan).write(&self.path.join(PLAN))?;
        for script in [&scripts.array, &scripts.report] {
            files::write(&script.path, &script.text)?;
        }
        self.save()?;
        if !self.tasks.is_empty() {
            let (job, cluster) = client::sbatch(&scripts.array.arguments(&[]))?;
            after.push(job.clone());
            (self.job, self.cluster) = (Some(job), cluster);
            self.save()?;
        }
        let (job, cluster) = client::sbatch(&scripts.report.arguments(&after)).map_err(|error| {
            error.help("the trials are queued all the same; when they are done, run `monoprobe report`")
        })?;
        (self.report_job, self.cluster) = (Some(job), cluster);
        self.save()
    }

    fn save(&self) -> Result<()> {
        files::write(&self.path.join(RECORD), serde_json::to_string(self).expect("plain values serialise") + "\n")
    }
}

fn numbered(folder: &Folder) -> Vec<(u64, PathBuf)> {
    let entries = fs::read_dir(folder.path.join("slurm")).into_iter().flatten().flatten();
    let mut all: Vec<_> = entries
        .filter_map(|entry| Some((entry.file_name().to_str()?.parse::<u32>().ok()?.into(), entry.path())))
        .collect();
    all.sort();
    all
}
