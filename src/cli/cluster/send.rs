//! Sending one submission, and learning how its report job has ended.
//!
//! A *submission* is one Slurm job array, whose *tasks* run shards, and one *report job* that
//! starts once the array has ended.

use std::collections::BTreeSet;

use crate::cli::exit::Exit;
use crate::error::{Error, Result};
use crate::io::system::console;
use crate::report::typeset::counted;
use crate::run::slurm::{
    Outcome, PreparedSubmission, Printout, QueueSnapshot, SlurmJob, Submission, SubmitLock,
};
use crate::run::store::Folder;

/// Takes the right to submit for `folder`, and says so if that means waiting.
pub(in crate::cli) fn lock(folder: &Folder) -> Result<SubmitLock> {
    SubmitLock::acquire(folder, || {
        let path = folder.path.display();
        console::print_stderr(format_args!(
            "Waiting for another process that submits for {path}."
        ));
    })
}

/// Sends a submission unless it is redundant, and prints its warnings as they come. Returns a
/// sentence on what was done.
pub(in crate::cli) fn send(mut prepared: PreparedSubmission, lock: &SubmitLock) -> Result<String> {
    if prepared.is_redundant {
        return Ok("All that is missing is still queued, so nothing is submitted.".to_owned());
    }
    // `sbatch` may warn of the same thing for both jobs, and once is enough.
    let mut shown = BTreeSet::new();
    prepared.send(lock, &mut |warning| {
        if shown.insert(warning.to_owned()) {
            console::warn(warning);
        }
    })?;

    let submission = &prepared.submission;
    let report_id = submission.report_job.as_deref().unwrap_or("");
    let report = match submission.index_job {
        Some(_) => format!("job {report_id}"),
        None => format!("the report as job {report_id}"),
    };
    // There is no array if all trials are stored, or if earlier jobs will run the missing ones.
    let Some(array_id) = &submission.job else {
        return Ok(format!("Submitted {report}."));
    };
    let array = describe_array(submission);
    Ok(format!(
        "Submitted {array} as job {array_id}, and {report}."
    ))
}

/// The size of a submission's array, as in "8 of 100 shards in 8 tasks".
pub(super) fn describe_array(submission: &Submission) -> String {
    let sent: usize = submission.tasks.iter().map(Vec::len).sum();
    let shards = counted(submission.shards.into(), "shard");
    let tasks = counted(submission.tasks.len() as u64, "task");
    format!("{sent} of {shards} in {tasks}")
}

/// Whether a report job has found that more is to be run, but has not got it submitted: some
/// clusters forbid a job to submit jobs. No job of the `snapshot` may be queued.
pub(super) fn has_unsent_stage(snapshot: &QueueSnapshot) -> bool {
    let Some(last) = snapshot.submissions.last() else {
        return false;
    };
    match Outcome::read(&last.submission) {
        Some(outcome) => matches!(outcome, Outcome::NextStage),
        None => last.submission.report_job.is_none() && last.report.is_none(),
    }
}

/// What the last report job of a folder has printed, or else why it has written no report.
pub(super) fn last_printout(snapshot: &QueueSnapshot) -> Result<Printout> {
    let last = snapshot.submissions.last();
    match last.and_then(|last| Outcome::read(&last.submission)) {
        Some(Outcome::Reported(printout)) => Ok(printout),
        Some(Outcome::Failed { is_input, message }) if is_input => Err(Error::input(message)),
        Some(Outcome::Failed { message, .. }) => Err(Error::run(message)),
        Some(Outcome::NextStage) | None => {
            let error = Error::run("the report job has ended without a report");
            let report = last.and_then(|last| last.report.as_ref());
            let advice = report.map_or("submit again", SlurmJob::unfinished_report_advice);
            Err(error.help(advice))
        }
    }
}

/// Prints what a report job has printed, and returns the exit that it had.
pub(super) fn print_again(printout: &Printout) -> Result<Exit> {
    console::warn_all(&printout.warnings);
    console::print(&printout.text)?;
    Ok(Exit::for_printout(printout))
}
