//! One config on a cluster: submitting what its folder lacks, and waiting for its report.
//!
//! A *submission* is one Slurm job array, whose *tasks* run shards, and one *report job* that
//! starts once the array has ended. A `QueueSnapshot` is what Slurm says of the folder's jobs at
//! one moment.
//!
//! What is sent from here is the trials of the stage that `status` shows. If that has all its
//! trials, only a report job is sent, which submits the next stage or writes the report.

use super::send::{describe_array, has_unsent_stage, last_printout, lock, print_again, send};
use crate::analysis::Stages;
use crate::cli::exit::Exit;
use crate::cli::publish::read_stored;
use crate::cli::terminal::wait_for_jobs;
use crate::error::Result;
use crate::io::system::console;
use crate::plan::Plan;
use crate::report::text::status::FolderStatus;
use crate::report::text::{estimate, overview};
use crate::run::slurm::{
    ArraySize, JobSettings, Outcome, PreparedSubmission, Printout, QueueSnapshot, Submission,
    SubmitRequest,
};
use crate::run::store::{Folder, StoredTrials, Throughput};

/// A plan that is to be completed on a cluster.
pub(in crate::cli) struct ClusterRun<'a> {
    pub(in crate::cli) folder: Folder,
    pub(in crate::cli) plan: &'a Plan,
    pub(in crate::cli) array_size: ArraySize,
    pub(in crate::cli) settings: &'a JobSettings,
}

impl ClusterRun<'_> {
    /// Prints the scripts that [`Self::submit`] would send.
    pub(in crate::cli) fn print_dry_run(&self) -> Result<()> {
        self.with_prepared(|prepared, stored, stages| {
            console::warn_all(&stored.warnings());
            let heading = overview::heading(self.plan);
            let array = describe_array(&prepared.submission);
            console::print_stderr(format_args!("{heading}; would submit {array}"));
            let most_trials = stages.most_trials(self.plan);
            let missing = stored.count_missing_by_cell(&most_trials);
            if let Some(line) = estimate::disk_line(self.plan, &missing) {
                console::print_stderr(line);
            }
            if !prepared.is_redundant {
                console::print(&prepared.scripts)?;
            }
            Ok(())
        })
    }

    /// Submits what is neither stored nor queued. The folder must have the plan's manifest. Returns
    /// a sentence on what was done.
    pub(in crate::cli) fn submit(&self) -> Result<String> {
        let lock = lock(&self.folder)?;
        self.folder.check_plan_unchanged(self.plan)?;
        self.folder.restore_intact_parts()?;
        self.with_prepared(|prepared, stored, stages| {
            // Set damaged parts aside, and remove the temporary files of killed writers.
            console::warn_all(&stored.clean_up(&self.folder));
            stages.save(&self.folder, self.plan)?;
            send(prepared, &lock)
        })
    }

    /// Whether the last report job has written a report on this plan, whose trials are still there.
    pub(super) fn is_reported(&self) -> Result<bool> {
        let Some(last) = Submission::last(&self.folder)? else {
            return Ok(false);
        };
        if !matches!(Outcome::read(&last), Some(Outcome::Reported(_))) {
            return Ok(false);
        }
        let stored = StoredTrials::list(&self.folder, self.plan)?;
        let stages = Stages::recorded(&self.folder, self.plan, &stored)?;
        let is_complete = stages.is_last() && stored.count_missing(&stages.trials_so_far()) == 0;
        Ok(is_complete && last.plan().is_ok_and(|sent| sent == *self.plan))
    }

    /// Works out what to send, and hands it to `action` with the stored trials and their stage.
    fn with_prepared<T>(
        &self,
        action: impl FnOnce(PreparedSubmission, &StoredTrials, &Stages) -> Result<T>,
    ) -> Result<T> {
        // Slurm must be asked before the trials are counted, or a task that ends in between would
        // be sent again.
        let snapshot = QueueSnapshot::take(&self.folder)?;
        let stored = StoredTrials::list(&self.folder, self.plan)?;
        let stages = Stages::recorded(&self.folder, self.plan, &stored)?;
        let request = SubmitRequest {
            plan: self.plan,
            stage: &stages.share,
            array_size: &self.array_size,
            settings: self.settings,
        };
        let prepared = PreparedSubmission::new(&self.folder, &request, snapshot, &stored)?;
        action(prepared, &stored, &stages)
    }

    /// Waits for the jobs of every stage, and then prints and exits as `run` would.
    pub(in crate::cli) fn wait(&self) -> Result<Exit> {
        let folders = std::slice::from_ref(&self.folder);
        let snapshot = loop {
            let snapshot = wait_for_jobs(folders, &[self.plan])?.remove(0);
            if !has_unsent_stage(&snapshot) {
                break snapshot;
            }
            console::print(self.submit()?)?;
        };
        let exit = print_again(&self.printout(snapshot)?)?;
        console::print(format_args!(
            "Results are in {}",
            self.folder.path.display()
        ))?;
        Ok(exit)
    }

    /// What the report job has printed, once no job is queued. If there is no report, this shows
    /// the folder's status, with the logs of what has failed, and returns the error.
    pub(super) fn printout(&self, snapshot: QueueSnapshot) -> Result<Printout> {
        self.folder.check_plan_unchanged(self.plan)?;
        let printout = last_printout(&snapshot);
        if printout.is_err() {
            console::print_stderr(folder_status(&self.folder, self.plan, Ok(snapshot))?.text());
        }
        printout
    }
}

/// How far a folder has come. `snapshot` is an error if Slurm could not be asked.
pub(in crate::cli) fn folder_status(
    folder: &Folder,
    plan: &Plan,
    snapshot: Result<QueueSnapshot>,
) -> Result<FolderStatus> {
    let stored = read_stored(folder, plan)?;
    let stages = Stages::recorded(folder, plan, &stored)?;
    let throughput = Throughput::measure(folder, plan)?;
    Ok(FolderStatus::new(
        plan, &stored, &stages, snapshot, throughput,
    ))
}
