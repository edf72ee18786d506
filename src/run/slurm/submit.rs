//! Submitting the trials that are neither stored nor queued: choosing the shards, and sending the
//! array and its report job.
//!
//! The *array* is the Slurm job whose tasks run the shards, and the *report job* starts once the
//! array has ended.
//!
//! A *submission* is one such array with its report job. A job is *pending* while it waits to
//! start, and *queued* while it is pending or running. The *snapshot* is what Slurm said of the
//! folder's earlier jobs. The *profile* is the user's TOML file of options for `sbatch`, such as
//! the time limit. A pending job is *outdated* if it was sent with another profile than the present
//! one.

use super::client;
use super::job::SlurmJob;
use super::script::BatchScripts;
use super::settings::JobSettings;
use super::snapshot::QueueSnapshot;
use super::submission::Submission;
use crate::error::Result;
use crate::io::system::files;
use crate::plan::Plan;
use crate::run::store::{self, Folder, Shard, Share, StoredTrials};

/// The shards of a folder's first submission, unless the user gives a number. A rough choice.
const DEFAULT_SHARDS: u32 = 100;

/// The trials that the cluster is to complete, and how.
pub(crate) struct SubmitRequest<'a> {
    pub(crate) plan: &'a Plan,
    /// The trials of the current stage. A plan with a single stage has all its trials here.
    pub(crate) stage: &'a Share,
    /// The number of shards. By default it is that of the folder's last submission.
    pub(crate) shards: Option<u32>,
    pub(crate) settings: &'a JobSettings,
}

/// A submission that is ready to be sent. Preparing it writes nothing, so it can be a dry run.
pub(crate) struct PreparedSubmission {
    pub(crate) submission: Submission,
    pub(crate) scripts: BatchScripts,
    /// The pending jobs that were sent with another profile, and which this submission replaces.
    outdated: Vec<SlurmJob>,
    /// The folder's other jobs.
    snapshot: QueueSnapshot,
}

impl PreparedSubmission {
    /// Prepares a submission of those shards that have trials neither stored nor queued.
    ///
    /// The `snapshot` must be taken before `stored` is read. Then a task that ends between the two
    /// has stored its trials, and is not sent again.
    pub(crate) fn new(
        folder: &Folder,
        request: &SubmitRequest,
        mut snapshot: QueueSnapshot,
        stored: &StoredTrials,
    ) -> Result<Self> {
        let SubmitRequest {
            plan,
            stage,
            shards,
            settings,
        } = *request;
        let outdated = snapshot.take_outdated(&settings.profile);

        // Choose the number of shards, which is at most the number of trials.
        let last_count = snapshot.last_submission().map(|last| last.shards);
        let wanted_count = shards.or(last_count).unwrap_or(DEFAULT_SHARDS);
        let count = u64::from(wanted_count)
            .min(store::trial_count(stage))
            .max(1) as u32;

        // Find the shards that have a missing trial which no queued task will run.
        let queued = snapshot.queued_trials()?;
        let mut needed = Vec::new();
        for index in 0..count {
            let share = Shard { index, count }.share(plan, stage);
            let mut missing = stored.missing(&share).into_iter();
            if missing.any(|(cell, trials)| queued.count_absent(&plan.cells[cell].id, trials) > 0) {
                needed.push(index);
            }
        }

        // The record keeps the stage only if there are several. `None` stands for all trials.
        let stage = plan.has_stages().then(|| stage.clone());
        let submission = Submission::new(folder, &needed, count, stage, settings);
        let scripts = BatchScripts::new(&submission, &folder.path, settings)?;
        Ok(Self {
            submission,
            scripts,
            outdated,
            snapshot,
        })
    }

    /// Whether there is nothing to send: all missing trials are queued, and so is a report job.
    pub(crate) fn is_redundant(&self) -> bool {
        self.submission.tasks.is_empty()
            && self.outdated.is_empty()
            && self.snapshot.is_report_queued()
    }

    /// Cancels the outdated jobs, writes the submission's folder, and sends its jobs. Returns
    /// warnings.
    pub(crate) fn send(&mut self, plan: &Plan) -> Result<Vec<String>> {
        let mut warnings = self.cancel_outdated()?;

        // The record is saved before `sbatch` runs, so that no job is ever unknown to the folder.
        self.submission.create_folder(plan)?;
        for script in [&self.scripts.array, &self.scripts.report] {
            files::write(&script.path, &script.text)?;
        }
        self.submission.save()?;

        let array_warnings = self.send_array()?;
        let mut report_warnings = self.send_report_job()?;
        // `sbatch` may warn of the same thing for both jobs, and once is enough.
        report_warnings.retain(|warning| !array_warnings.contains(warning));
        warnings.extend(array_warnings);
        warnings.extend(report_warnings);
        Ok(warnings)
    }

    /// Cancels the pending jobs of another profile, and returns a warning for each.
    fn cancel_outdated(&self) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        for job in &self.outdated {
            let id = &job.id;
            client::cancel_pending(job)
                .map_err(|error| error.help(format!("`scancel` job {id}, and submit again")))?;
            warnings.push(format!(
                "the profile has changed, so what was pending of job {id} is cancelled and replaced"
            ));
        }
        Ok(warnings)
    }

    /// Sends the array if it has tasks, and settles the cluster for the report job. Returns the
    /// warnings of `sbatch`.
    fn send_array(&mut self) -> Result<Vec<String>> {
        let submission = &mut self.submission;
        if submission.tasks.is_empty() {
            // Only a report job will be sent. It must go to the cluster of the last array that is
            // still queued, to be able to wait for it.
            if let Some(earlier) = self.snapshot.queued_arrays().last() {
                submission.cluster = earlier.cluster.clone();
            }
            return Ok(Vec::new());
        }
        // The array waits for no job, and the profile decides on its cluster.
        let after = &[];
        let cluster = None;
        let arguments = self.scripts.array.sbatch_arguments(after, cluster);
        let array = client::submit(&arguments, &submission.name, submission.cluster.as_deref())?;
        submission.job = Some(array.id);
        submission.cluster = array.cluster;
        submission.save()?;
        Ok(array.warnings)
    }

    /// Sends the report job, to start after this array and all earlier ones. Returns the warnings
    /// of `sbatch`.
    fn send_report_job(&mut self) -> Result<Vec<String>> {
        let submission = &mut self.submission;

        // An id means nothing on another cluster, so the report job goes where the array went, and
        // waits only for the arrays there.
        let mut after = Vec::new();
        for earlier in self.snapshot.queued_arrays() {
            if earlier.cluster == submission.cluster {
                after.push(earlier.id.clone());
            }
        }
        if let Some(array) = &submission.job {
            after.push(array.clone());
        }

        let cluster = submission.cluster.as_deref();
        let arguments = self.scripts.report.sbatch_arguments(&after, cluster);
        let help = "the trials are queued all the same; \
                    when they are done, submit again or run `monoprobe report`";
        let report = client::submit(&arguments, &submission.report_name(), cluster)
            .map_err(|error| error.help(help))?;
        submission.report_job = Some(report.id);
        if submission.tasks.is_empty() {
            submission.cluster = report.cluster;
        }
        submission.save()?;
        Ok(report.warnings)
    }
}
