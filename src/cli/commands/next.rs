//! `monoprobe next`: what a submission's report job runs. It is the only step on a cluster that
//! reads rows, judges claims or runs the paper's checks.
//!
//! A *submission* is one Slurm job array, whose *tasks* run shards, and one *report job* that
//! starts once the array has ended. Its `settings` are the options that the user gave. The job
//! leaves an `Outcome`, from which `status` and `--wait` learn how it has ended. A submission of
//! the suite's folder, or *root*, has no array, and its job writes the index page.
//!
//! `Stages::reached` finds the *current stage*: the first whose trials are not all stored, or else
//! the last. Its `share` is the trials that it adds, and `require` fails unless all trials up to
//! its end are stored. A plan without `min_trials` has a single stage.

use std::path::PathBuf;

use crate::analysis::{Measurements, Stages};
use crate::cli::cluster;
use crate::cli::exit::Exit;
use crate::cli::options::{ThreadArgs, VerdictArgs};
use crate::cli::publish::{read_rows, read_stored, with_bounds};
use crate::cli::suite_report::SuiteReport;
use crate::error::{Error, Result};
use crate::io::system::console;
use crate::paper::index::IndexPage;
use crate::plan::Plan;
use crate::report::Report;
use crate::run::slurm::{
    IndexJob, JobSettings, Outcome, PreparedSubmission, Printout, QueueSnapshot, Submission,
    SubmitRequest,
};
use crate::run::store::{Folder, FolderRows, StoredTrials, catch_read_failure};

/// Submit the stage after a submission's, or else report; the scripts of `submit` call this
#[derive(clap::Args)]
pub(crate) struct NextArgs {
    /// The submission's folder
    submission: PathBuf,
    #[command(flatten)]
    threads: ThreadArgs,
    #[command(flatten)]
    verdict: VerdictArgs,
}

impl NextArgs {
    pub(in crate::cli) fn run(self) -> Result<Exit> {
        self.threads.limit_global_pool();
        let submission = Submission::read(&self.submission)?;
        if gives_way(&submission)? {
            return Ok(Exit::Success);
        }
        let step = catch_read_failure(|| match &submission.index_job {
            Some(index_job) => self.write_index_page(&submission, index_job),
            None => self.report_or_find_next_stage(&submission),
        });
        match step {
            Ok(Step::Reported(printout)) => {
                let exit = Exit::for_printout(&printout);
                Outcome::Reported(printout).save(&submission)?;
                Ok(exit)
            }
            Ok(Step::Submitted(result)) => {
                console::print(result.map_err(suggest_submitting_by_hand)?)?;
                Ok(Exit::Success)
            }
            Err(error) => {
                // The error itself matters more than one in saving it, as on a full disk.
                let _ = Outcome::from_error(&error).save(&submission);
                Err(error)
            }
        }
    }

    fn report_or_find_next_stage(&self, submission: &Submission) -> Result<Step> {
        let (folder, manifest) = Folder::open(&submission.results_folder().path)?;
        let plan = &manifest.plan;
        let is_submitted_plan = submission.plan()? == *plan;
        let is_own_stage = |stages: &Stages| {
            is_submitted_plan
                && !submission.tasks.is_empty()
                && submission.share(plan) == stages.share
        };

        folder.restore_intact_parts()?;
        // Spare reading the rows if the parts' indexes show that a task has failed.
        let noted = Stages::noted(&folder, plan);
        let listed = StoredTrials::list(&folder, plan)?;
        if is_own_stage(&noted) && listed.count_missing(&noted.share) > 0 {
            console::warn_all(&listed.warnings());
            noted.require(&folder, plan, &listed)?;
        }

        let proved = &with_bounds(&folder, plan)?;
        let FolderRows { stored, sorted } = FolderRows::read_all(&folder, plan)?;
        // Damaged parts are set aside, so that the indexes no longer list their trials.
        console::warn_all(&stored.clean_up(&folder));
        let stages = Stages::reached(proved, &sorted);
        let saved = stages.save(&folder, plan);
        if let Err(missing_error) = stages.require(&folder, plan, &stored) {
            // The trials that this submission's tasks were to run are not sent again: that could go
            // on for ever. Nor is anything sent for a plan that the user has not submitted.
            let may_submit = is_submitted_plan && !is_own_stage(&stages);
            let Some(settings) = submission.settings_for_next_stage().filter(|_| may_submit) else {
                return Err(missing_error);
            };
            // Without the note, `--wait` would ask for this decision again and again.
            saved?;
            Outcome::NextStage.save(submission)?;
            let submitted = submit_stage(submission, plan, &stages, &settings);
            return Ok(Step::Submitted(submitted));
        }

        let measurements = Measurements::at_stage(proved, &sorted, &stages);
        let mut warnings = measurements.renamed_column_warnings();
        let mut report = Report::new(measurements);
        warnings.extend(report.write(&folder)?);
        console::warn_all(&warnings);
        let with_table = true;
        let text = report.text(with_table);
        console::print(&text)?;
        Ok(Step::Reported(Printout {
            warnings,
            text,
            brief_text: None,
            is_refuted: self.verdict.exit(report.verdict()) == Exit::Refuted,
        }))
    }

    /// Writes the index page. If experiments are still at work, as on a later stage, this submits
    /// the same job again, to start after theirs.
    fn write_index_page(&self, submission: &Submission, index_job: &IndexJob) -> Result<Step> {
        let root = submission.results_folder();
        let names = &index_job.experiments;
        let folders = Vec::from_iter(names.iter().map(|name| Folder::at(root.path.join(name))));
        if let Some(submitted) = postpone_index_page(submission, index_job, &folders)? {
            return Ok(Step::Submitted(submitted));
        }

        // Fail before the long work if the parts' indexes show that an experiment lacks trials.
        IndexPage::check_is_ours(&root.path)?;
        for (name, folder) in names.iter().zip(&folders) {
            let plan = &Folder::open(&folder.path)?.1.plan;
            let stored = read_stored(folder, plan)?;
            let stages = Stages::of_folder(folder, plan, &stored)?;
            let complete = stages.require(folder, plan, &stored);
            complete.map_err(|error| suggest_reproducing_again(error, name))?;
        }

        let mut report = SuiteReport::new(&root.path, index_job, &self.verdict);
        for (name, folder) in names.iter().zip(&folders) {
            let plan = &with_bounds(folder, &Folder::open(&folder.path)?.1.plan)?;
            let FolderRows { stored, sorted } = read_rows(folder, plan)?;
            let stages = Stages::reached(plan, &sorted);
            let complete = stages.require(folder, plan, &stored);
            complete.map_err(|error| suggest_reproducing_again(error, name))?;
            report.add(name, Measurements::at_stage(plan, &sorted, &stages))?;
        }
        Ok(Step::Reported(report.finish()?))
    }
}

/// What a report job has done.
enum Step {
    Reported(Printout),
    /// It has tried to submit more jobs. This is a sentence on them, or the reason why it could
    /// not.
    Submitted(Result<String>),
}

/// Whether the report job of a later submission is queued, and takes this one's place. If so, this
/// says it in the log.
fn gives_way(submission: &Submission) -> Result<bool> {
    let folder = submission.results_folder();
    // The lock makes this wait for a submission that is being sent right now.
    let _lock = cluster::lock(&folder)?;
    // The report can be written even where a job cannot ask Slurm.
    let snapshot = QueueSnapshot::take(&folder).unwrap_or_default();
    let Some(later) = snapshot.later_report(submission) else {
        return Ok(false);
    };
    console::print(giving_way_to(&later.id))?;
    Ok(true)
}

fn giving_way_to(id: &str) -> String {
    format!("Job {id} was submitted later, and takes this one's place.")
}

/// Submits the current one of the `stages`, in the way in which `submission` was sent.
fn submit_stage(
    submission: &Submission,
    plan: &Plan,
    stages: &Stages,
    settings: &JobSettings,
) -> Result<String> {
    let folder = submission.results_folder();
    let lock = cluster::lock(&folder)?;
    // Deciding on the stage may have taken long, so look again at the queue and then at the parts.
    let snapshot = QueueSnapshot::take(&folder)?;
    if let Some(later) = snapshot.later_report(submission) {
        return Ok(giving_way_to(&later.id));
    }
    let stored = read_stored(&folder, plan)?;
    let request = SubmitRequest {
        plan,
        stage: &stages.share,
        array_size: &submission.array_size(),
        settings,
    };
    let prepared = PreparedSubmission::new(&folder, &request, snapshot, &stored)?;
    if prepared.submission.tasks.is_empty() {
        // Another report job would only come to this point again.
        let error = Error::run("trials are missing, but other jobs or parts seem to have them");
        Outcome::from_error(&error).save(submission)?;
        return Err(error);
    }
    let message = cluster::send(prepared, &lock)?;
    Ok(format!("Stage {}: {message}", stages.number))
}

/// Submits the job of the index page again, if the `experiments` have queued jobs that it has not
/// waited for yet.
fn postpone_index_page(
    submission: &Submission,
    index_job: &IndexJob,
    experiments: &[Folder],
) -> Result<Option<Result<String>>> {
    let root = submission.results_folder();
    let lock = cluster::lock(&root)?;
    let folders = [experiments, std::slice::from_ref(&root)].concat();
    // Where a job cannot ask Slurm, no job has submitted a later stage either.
    let mut snapshots = QueueSnapshot::take_all(&folders).unwrap_or_default();
    let root_snapshot = snapshots.pop().unwrap_or_default();
    let Some(settings) = submission.settings_for_next_stage() else {
        return Ok(None);
    };
    if submission.has_waited_for(snapshots.iter().flat_map(QueueSnapshot::queued_jobs)) {
        return Ok(None);
    }
    if let Some(later) = root_snapshot.later_report(submission) {
        return Ok(Some(Ok(giving_way_to(&later.id))));
    }
    let prepared =
        PreparedSubmission::for_index_page(&root, index_job, &settings, root_snapshot, &snapshots)?;
    Ok(Some(cluster::send(prepared, &lock)))
}

fn suggest_submitting_by_hand(error: Error) -> Error {
    let hint = "if jobs may not submit jobs here, submit again for each stage, or once with --wait";
    match error.help_text() {
        Some(help) => {
            let help = format!("{help}; {hint}");
            error.help(help)
        }
        None => error.help(hint),
    }
}

fn suggest_reproducing_again(error: Error, experiment: &str) -> Error {
    let help = "the same `reproduce` command sends what is missing; `monoprobe status` says why";
    error.with_context(experiment).help(help)
}
