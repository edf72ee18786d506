//! `monoprobe next`: what the report job runs, if a plan has several stages.

use std::path::PathBuf;

use super::report::publish_stored;
use super::submit::send;
use crate::analysis::Stages;
use crate::cli::Exit;
use crate::cli::options::Judging;
use crate::error::Result;
use crate::io::system::console;
use crate::run::slurm::{Dispatch, Order, Submission, Survey};
use crate::run::store::{self, Folder, StoredTrials};

/// Submit the stage after a submission's, or else report; the scripts of `submit` call this
#[derive(clap::Args)]
pub(crate) struct Next {
    /// The submission's folder
    submission: PathBuf,
    #[command(flatten)]
    judging: Judging,
}

impl Next {
    pub(crate) fn run(self) -> Result<Exit> {
        let submission = Submission::read(&self.submission)?;
        let (folder, manifest) = Folder::open(&submission.results().path)?;
        let plan = &manifest.plan;
        let survey = Survey::new(&folder);
        let stored = StoredTrials::read(&folder, plan, &store::all_trials(plan))?;
        console::notes(&stored.warnings());
        let stages = Stages::reached(plan, &stored.trials);

        // A stage whose tasks failed is not sent again: that could go on for ever.
        let has_advanced = !stages.is_last() && submission.stage.as_ref() != Some(&stages.share);
        if let Some(settings) = &submission.settings
            && has_advanced
            && submission.manifest()?.plan == *plan
        {
            let order = Order {
                plan,
                stage: &stages.share,
                shards: Some(submission.shards),
                settings,
            };
            let dispatch =
                survey.and_then(|survey| Dispatch::new(&folder, &order, survey, &stored));
            let news = dispatch.and_then(|dispatch| send(dispatch, plan)).map_err(|error| {
                error.help("if jobs may not submit jobs here, run `submit` again for each stage, or once with --wait")
            })?;
            return console::say(format_args!("Stage {}: {news}", stages.number))
                .map(|()| Exit::Done);
        }
        stages.require(&folder, plan, &stored)?;
        folder.remove_abandoned();
        publish_stored(&folder, plan, &stored, &self.judging)
    }
}
