//! `monoprobe next`: what a submission's report job runs if the plan has several stages.
//!
//! A *submission* is one Slurm job array, whose *tasks* run shards, and one *report job* that
//! starts once the array has ended. Its `settings` are the options that the user gave to `submit`,
//! and its `stage` is the trials that it was to run.
//!
//! `Stages::reached` finds the *current stage*: the first whose trials are not all stored, or else
//! the last. Its `share` is the trials that it adds, and `require` fails unless all trials up to
//! its end are stored. A plan without `min_trials` has a single stage. To *publish* is to write the
//! folder's tables, figures and page, and to print the verdicts.

use std::path::PathBuf;

use super::submit::send;
use crate::analysis::Stages;
use crate::cli::exit::Exit;
use crate::cli::options::VerdictArgs;
use crate::cli::publish::{publish_stored, read_stored};
use crate::error::{Error, Result};
use crate::io::system::console;
use crate::run::slurm::{PreparedSubmission, QueueSnapshot, Submission, SubmitRequest};
use crate::run::store::Folder;

/// Submit the stage after a submission's, or else report; the scripts of `submit` call this
#[derive(clap::Args)]
pub(crate) struct NextArgs {
    /// The submission's folder
    submission: PathBuf,
    #[command(flatten)]
    verdict: VerdictArgs,
}

impl NextArgs {
    pub(in crate::cli) fn run(self) -> Result<Exit> {
        let submission = Submission::read(&self.submission)?;
        let (folder, manifest) = Folder::open(&submission.results_folder().path)?;
        let plan = &manifest.plan;
        // Slurm is asked before the trials are read, so that a task which ends in between is not
        // sent again. A failure to ask matters only for submitting.
        let snapshot = QueueSnapshot::take(&folder);
        let stored = read_stored(&folder, plan)?;
        let stages = Stages::reached(plan, &stored.trials);

        // Submit the next stage, if the folder still has this submission's plan. If the current
        // stage is still the submission's own, its tasks have failed. It is not sent again: that
        // could go on for ever.
        let has_new_stage = !stages.is_last() && submission.stage.as_ref() != Some(&stages.share);
        if let Some(settings) = &submission.settings
            && has_new_stage
            && submission.plan()? == *plan
        {
            let request = SubmitRequest {
                plan,
                stage: &stages.share,
                shards: Some(submission.shards),
                settings,
            };
            let message = snapshot
                .and_then(|snapshot| PreparedSubmission::new(&folder, &request, snapshot, &stored))
                .and_then(|prepared| send(prepared, plan))
                .map_err(suggest_submitting_by_hand)?;
            console::print(format_args!("Stage {}: {message}", stages.number))?;
            return Ok(Exit::Success);
        }

        // Otherwise do as `monoprobe report` does.
        stages.require(&folder, plan, &stored)?;
        folder.remove_abandoned();
        publish_stored(&folder, plan, &stored, &self.verdict)
    }
}

fn suggest_submitting_by_hand(error: Error) -> Error {
    error.help(
        "if jobs may not submit jobs here, run `submit` again for each stage, or once with --wait",
    )
}
