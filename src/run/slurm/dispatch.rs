//! Sending the trials of a stage that are neither stored nor queued.

use std::ops::Range;

use super::{Scripts, Settings, SlurmJob, Submission, Survey, client};
use crate::error::Result;
use crate::plan::Plan;
use crate::run::store::{self, Folder, Shard, Share, StoredTrials, without};

const USUAL_SHARDS: u32 = 100;

/// A submission that is ready to be sent.
pub(crate) struct Dispatch {
    pub(crate) submission: Submission,
    pub(crate) scripts: Scripts,
    /// Pending jobs of another profile, whose place it takes.
    outdated: Vec<SlurmJob>,
    survey: Survey,
}

/// What is asked of the cluster.
pub(crate) struct Order<'a> {
    pub(crate) plan: &'a Plan,
    /// All trials, unless the plan has several stages.
    pub(crate) stage: &'a Share,
    pub(crate) shards: Option<u32>,
    pub(crate) settings: &'a Settings,
}

impl Dispatch {
    /// The `survey` must be older than `stored`: a task that ends between the two has then stored its trials.
    pub(crate) fn new(
        folder: &Folder,
        order: &Order,
        mut survey: Survey,
        stored: &StoredTrials,
    ) -> Result<Self> {
        let Order {
            plan,
            stage,
            settings,
            ..
        } = *order;
        let outdated = survey.take_outdated(&settings.profile);
        let usual = survey
            .entries
            .last()
            .map_or(USUAL_SHARDS, |entry| entry.submission.shards);
        let count = u64::from(order.shards.unwrap_or(usual))
            .min(store::trial_count(stage))
            .max(1) as u32;

        let due = survey.due()?;
        let is_open = |(cell, trials): (usize, Range<u64>)| {
            !without(
                trials,
                due.get(&plan.cells[cell].id).into_iter().flatten().cloned(),
            )
            .is_empty()
        };
        let is_needed = |&index: &u32| {
            stored
                .missing(&Shard { index, count }.share(plan, stage))
                .into_iter()
                .any(is_open)
        };
        let shards: Vec<u32> = (0..count).filter(is_needed).collect();
        let submission = Submission::new(
            folder,
            &shards,
            count,
            plan.has_stages().then(|| stage.clone()),
            settings,
        );
        Ok(Self {
            scripts: Scripts::new(&submission, &folder.path, settings)?,
            submission,
            outdated,
            survey,
        })
    }

    /// Whether all that is missing is queued, with a job to report on it.
    pub(crate) fn is_needless(&self) -> bool {
        self.submission.tasks.is_empty()
            && self.outdated.is_empty()
            && self.survey.is_report_queued()
    }

    /// Returns warnings.
    pub(crate) fn send(&mut self, plan: &Plan) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        for job in &self.outdated {
            client::cancel_pending(job).map_err(|error| {
                error.help(format!("`scancel` job {}, and submit again", job.id))
            })?;
            warnings.push(format!(
                "the profile has changed, so what was pending of job {} is cancelled and replaced",
                job.id
            ));
        }
        warnings.extend(
            self.submission
                .send(plan, &self.scripts, &self.survey.queued_arrays())?,
        );
        Ok(warnings)
    }
}
