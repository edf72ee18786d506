//! Submitting the trials that are neither stored nor queued: choosing the shards, and sending the
//! array and its report job.
//!
//! The *array* is the Slurm job whose tasks run the shards, and the *report job* starts once the
//! array has ended.
//!
//! A *submission* is one such array with its report job. A job is *pending* while it waits to
//! start, and *queued* while it is pending or running. The *snapshot* is what Slurm said of the
//! folder's earlier jobs. The *profile* is the user's TOML file of options for `sbatch`, such as
//! the time limit. A pending job is *outdated* if it can never start, or was sent with another
//! profile than the present one.

use std::path::Path;

use super::array_size::ArraySize;
use super::client::{self, AcceptedJob};
use super::job::SlurmJob;
use super::lock::SubmitLock;
use super::script::BatchScripts;
use super::settings::JobSettings;
use super::snapshot::{OutdatedJob, QueueSnapshot};
use super::submission::{IndexJob, Submission};
use crate::error::Result;
use crate::io::system::files;
use crate::plan::Plan;
use crate::run::store::{Folder, RangesByCell, Shard, Share, StoredTrials};

/// The trials that the cluster is to complete, and how.
pub(crate) struct SubmitRequest<'a> {
    pub(crate) plan: &'a Plan,
    /// The trials of one stage. A plan with a single stage has all its trials here.
    pub(crate) stage: &'a Share,
    pub(crate) array_size: &'a ArraySize,
    pub(crate) settings: &'a JobSettings,
}

/// A submission that is ready to be sent. Preparing it writes nothing, so it can be a dry run.
pub(crate) struct PreparedSubmission<'a> {
    pub(crate) submission: Submission,
    pub(crate) scripts: BatchScripts,
    /// Whether there is nothing to send, since jobs that are still queued will do it all.
    pub(crate) is_redundant: bool,
    /// `None` for the job that writes the suite's index page.
    plan: Option<&'a Plan>,
    settings: &'a JobSettings,
    /// The pending jobs that this submission replaces.
    outdated: Vec<OutdatedJob>,
    /// The earlier jobs that the report job must wait for.
    awaited: Vec<SlurmJob>,
}

impl<'a> PreparedSubmission<'a> {
    /// Prepares a submission of those shards that have trials neither stored nor queued.
    ///
    /// The `snapshot` must be taken before `stored` is read. Then a task that ends between the two
    /// has stored its trials, and is not sent again.
    pub(crate) fn new(
        folder: &Folder,
        request: &SubmitRequest<'a>,
        mut snapshot: QueueSnapshot,
        stored: &StoredTrials,
    ) -> Result<Self> {
        let SubmitRequest {
            plan,
            stage,
            array_size,
            settings,
        } = *request;
        let outdated = snapshot.take_outdated(&settings.profile);
        let count = array_size.shards(stage, settings);
        let needed = needed_shards(request, count, stored, &snapshot.queued_trials()?);

        let mut submission = Submission::new(folder, settings);
        submission.set_shards(&needed, count);
        submission.array_size = Some(array_size.clone());
        if plan.has_stages() {
            submission.set_stage(stage.clone());
        }

        // A queued report job will do only if it was sent for this very plan, in the same way.
        let is_same_request = |last: &Submission| {
            last.settings.as_ref() == Some(settings)
                && last.array_size.as_ref() == Some(array_size)
                && last.plan().is_ok_and(|sent| sent == *plan)
        };
        let is_report_queued = last_with_queued_report(&snapshot).is_some_and(is_same_request);

        // A pending report job gives way to the new one when it starts. A running one must end.
        let running_reports = snapshot.queued_reports().filter(|job| !job.is_pending());
        let awaited = running_reports.chain(snapshot.queued_arrays()).cloned();
        Ok(Self {
            scripts: BatchScripts::new(&submission, &folder.path, settings)?,
            submission,
            is_redundant: needed.is_empty() && outdated.is_empty() && is_report_queued,
            plan: Some(plan),
            settings,
            outdated,
            awaited: awaited.collect(),
        })
    }

    /// Prepares the job that writes the index page in `root`, once the queued jobs of the
    /// `experiments` have ended. `snapshot` is that of `root` itself.
    pub(crate) fn for_index_page(
        root: &Folder,
        index_job: &IndexJob,
        settings: &'a JobSettings,
        mut snapshot: QueueSnapshot,
        experiments: &[QueueSnapshot],
    ) -> Result<Self> {
        let outdated = snapshot.take_outdated(&settings.profile);
        let mut submission = Submission::new(root, settings);
        submission.set_index_job(index_job.clone());

        let mut awaited = Vec::new();
        for experiment in experiments {
            awaited.extend(experiment.queued_arrays().cloned());
            awaited.extend(experiment.queued_reports().cloned());
        }
        // An earlier index job will do if it waits for all that this one would.
        let is_same_request = |last: &Submission| {
            last.settings.as_ref() == Some(settings)
                && last.index_job.as_ref() == Some(index_job)
                && last.has_waited_for(awaited.iter())
        };
        let is_queued = last_with_queued_report(&snapshot).is_some_and(is_same_request);
        let is_redundant = outdated.is_empty() && is_queued;
        let running_reports = snapshot.queued_reports().filter(|job| !job.is_pending());
        awaited.splice(0..0, running_reports.cloned());
        Ok(Self {
            scripts: BatchScripts::new(&submission, &root.path, settings)?,
            submission,
            is_redundant,
            plan: None,
            settings,
            outdated,
            awaited,
        })
    }

    /// Cancels the outdated jobs, writes the submission's folder, and sends its jobs. The `_lock`
    /// must have been held since before the snapshot was taken.
    pub(crate) fn send(&mut self, _lock: &SubmitLock, warn: &mut dyn FnMut(&str)) -> Result<()> {
        self.cancel_outdated(warn)?;

        // The record is saved before `sbatch` runs, so that no job is ever unknown to the folder.
        self.submission.create_folder(self.plan)?;
        for script in self.scripts.array.iter().chain([&self.scripts.report]) {
            files::write(&script.path, &script.text)?;
        }
        self.submission.save()?;

        let sent = self.send_jobs(warn);
        if let Err(error) = &sent {
            self.submission.refusal = Some(error.to_string());
        }
        self.submission.save()?;
        sent
    }

    fn cancel_outdated(&self, warn: &mut dyn FnMut(&str)) -> Result<()> {
        for outdated in &self.outdated {
            let SlurmJob { id, name, .. } = &outdated.job;
            client::cancel_pending(&outdated.job)
                .map_err(|error| error.help(format!("`scancel` job {id}, and submit again")))?;
            let cause = if outdated.has_other_profile {
                "the profile has changed"
            } else {
                "a job cannot start"
            };
            warn(&format!(
                "{cause}, so what was pending of job {id} ({name}) is cancelled and replaced"
            ));
        }
        Ok(())
    }

    /// Sends the array if there is one, and then the report job.
    fn send_jobs(&mut self, warn: &mut dyn FnMut(&str)) -> Result<()> {
        if let Some(script) = &self.scripts.array {
            // The array waits for no job, and the profile decides on its cluster.
            let arguments = script.sbatch_arguments(&[], None);
            let array = self.sbatch(&arguments, &self.submission.name, warn)?;
            self.submission.job = Some(array.id);
            self.submission.cluster = array.cluster;
            self.submission.save()?;
        } else if let Some(earlier) = self.awaited.last() {
            self.submission.cluster = earlier.cluster.clone();
        }

        // An id means nothing on another cluster, so the report job goes where the last of the jobs
        // before it went, and waits only for those that are there.
        for earlier in &self.awaited {
            if earlier.cluster == self.submission.cluster {
                self.submission.after.push(earlier.id.clone());
            }
        }
        let submission = &self.submission;
        let mut after = submission.after.clone();
        after.extend(submission.job.clone());
        let cluster = submission.cluster.as_deref();
        let arguments = self.scripts.report.sbatch_arguments(&after, cluster);
        let report = self
            .sbatch(&arguments, &submission.report_name(), warn)
            .map_err(|error| match &submission.job {
                Some(id) => error.with_context(format_args!(
                    "the trials are queued as job {id}, but the report job is not"
                )),
                None => error,
            })?;
        self.submission.report_job = Some(report.id);
        if self.submission.job.is_none() {
            self.submission.cluster = report.cluster;
        }
        Ok(())
    }

    fn sbatch(
        &self,
        arguments: &[String],
        name: &str,
        warn: &mut dyn FnMut(&str),
    ) -> Result<AcceptedJob> {
        let clusters = self.submission.cluster.as_deref();
        let start_folder = self.settings.start_folder.as_ref().map(Path::new);
        client::submit(arguments, name, clusters, start_folder, warn)
    }
}

/// The last submission, if its report job is queued.
fn last_with_queued_report(snapshot: &QueueSnapshot) -> Option<&Submission> {
    let last = snapshot.submissions.last()?;
    last.queued_report().and(Some(&last.submission))
}

/// Those of `count` shards that have a trial which is neither `stored` nor `queued`.
fn needed_shards(
    request: &SubmitRequest,
    count: u32,
    stored: &StoredTrials,
    queued: &RangesByCell,
) -> Vec<u32> {
    let cells = &request.plan.cells;
    let mut needed = Vec::new();
    for index in 0..count {
        let share = Shard { index, count }.share(request.plan, request.stage);
        let mut missing = stored.missing(&share).into_iter();
        if missing.any(|(cell, trials)| queued.count_absent(&cells[cell].id, trials) > 0) {
            needed.push(index);
        }
    }
    needed
}
