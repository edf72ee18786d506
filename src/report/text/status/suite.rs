//! What `monoprobe status` shows of the folder of `reproduce`: a line for each experiment, and the
//! job that writes the index page.
//!
//! The names and the order of the serialised fields are those of `status --json`. A *submission* is
//! one set of jobs that was sent to Slurm.

use serde::Serialize;

use super::FolderStatus;
use super::submissions::{SubmissionStatus, failure_lines};
use crate::report::text::align::aligned_table;
use crate::report::typeset::{counted, sentence};
use crate::run::slurm::QueueSnapshot;

/// How far the experiments of the suite have come.
#[derive(Serialize)]
pub(crate) struct SuiteStatus {
    /// The sums over all experiments.
    done: u64,
    missing: u64,
    experiments: Vec<ExperimentStatus>,
    /// Why the job of the index page does not start.
    obstacles: Vec<String>,
    /// The submissions of the index page's job, oldest first.
    submissions: Vec<SubmissionStatus>,
    /// Whether that job is running, or can start.
    #[serde(skip)]
    is_index_job_due: bool,
}

#[derive(Serialize)]
struct ExperimentStatus {
    name: &'static str,
    #[serde(flatten)]
    status: FolderStatus,
}

impl SuiteStatus {
    /// `root` is what Slurm says of the jobs of the suite's own folder.
    pub(crate) fn new(statuses: Vec<(&'static str, FolderStatus)>, root: &QueueSnapshot) -> Self {
        let mut experiments = Vec::new();
        for (name, status) in statuses {
            experiments.push(ExperimentStatus { name, status });
        }
        let statuses = || experiments.iter().map(|each| &each.status);
        // The job of the index page waits for all others, and so for ever if one of them is stuck.
        let is_blocked = root.is_stuck() || statuses().any(|status| status.is_stuck);
        let submissions = root.submissions.iter();
        Self {
            done: statuses().map(|status| status.done).sum(),
            missing: statuses().map(|status| status.missing).sum(),
            obstacles: root.obstacles(),
            submissions: submissions
                .map(|jobs| SubmissionStatus::new(jobs, &[]))
                .collect(),
            is_index_job_due: !root.is_idle() && !is_blocked,
            experiments,
        }
    }

    /// Whether more is to be expected without anyone acting.
    pub(crate) fn is_under_way(&self) -> bool {
        self.is_index_job_due || self.count_under_way() > 0
    }

    fn count_under_way(&self) -> usize {
        let experiments = self.experiments.iter();
        experiments
            .filter(|each| each.status.is_under_way())
            .count()
    }

    /// One line with the counts.
    pub(crate) fn progress_line(&self) -> String {
        let mut line = format!("{} done, {} missing", self.done, self.missing);
        if self.count_under_way() > 0 {
            let experiments = counted(self.experiments.len() as u64, "experiment");
            line += &format!("; {} of {experiments} under way", self.count_under_way());
        }
        line
    }

    /// The whole status as text.
    pub(crate) fn text(&self) -> String {
        let mut rows = vec![
            ["experiment", "done", "missing", "stage", "jobs"]
                .map(String::from)
                .into(),
        ];
        for ExperimentStatus { name, status } in &self.experiments {
            rows.push(vec![
                (*name).to_owned(),
                status.done.to_string(),
                status.missing.to_string(),
                status.stage.map(|n| n.to_string()).unwrap_or_default(),
                current_jobs(&status.submissions),
            ]);
        }
        let mut lines = vec![aligned_table(&rows), self.progress_line()];

        // Slurm is asked once for all experiments, so they share any error.
        if let Some(first) = self.experiments.first() {
            lines.extend(first.status.slurm_error_line());
        }
        for ExperimentStatus { name, status } in &self.experiments {
            for line in status.trouble_lines() {
                lines.push(format!("{name}: {line}"));
            }
        }

        let mut index_lines = Vec::from_iter(self.submissions.last().map(SubmissionStatus::text));
        index_lines.extend(self.obstacles.iter().map(|each| sentence(each)));
        index_lines.extend(failure_lines(&self.submissions));
        for line in index_lines {
            lines.push(format!("Index page: {line}"));
        }
        lines.join("\n")
    }
}

/// One line on the last of some `submissions`, and on each earlier one that is still queued.
fn current_jobs(submissions: &[SubmissionStatus]) -> String {
    let Some((last, earlier)) = submissions.split_last() else {
        return String::new();
    };
    let shown = earlier.iter().filter(|each| each.is_queued).chain([last]);
    Vec::from_iter(shown.map(SubmissionStatus::text)).join(" ")
}
