//! `monoprobe run`

use std::path::PathBuf;

use super::report::publish;
use crate::cli::Exit;
use crate::cli::options::{Estimating, Judging, Planning, Running};
use crate::error::Result;
use crate::harness::{Harness, Job};
use crate::io::system::console;
use crate::io::system::shell::shell_word;
use crate::paper::suite;
use crate::report::text::overview;
use crate::report::typeset::counted;
use crate::run::store::{self, Folder, Shard, Share};

/// Run a config's trials, and write its tables, verdicts and figures
///
/// Running again into the same folder computes only what is missing.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  monoprobe run configs/sweep.toml --set trials=100 --set 'w=[1,8]'\n  \
                        seq 0 7 | parallel monoprobe run rpe-cost --full --threads 1 --shard {}/8"
)]
pub(crate) struct Run {
    /// A TOML file, or the name of a built-in experiment
    config: PathBuf,
    #[command(flatten)]
    planning: Planning,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    judging: Judging,
    /// Run share I of N, counted from 0, and leave the tables to `monoprobe report`
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// List the cells and count the trials that are still to run, and run nothing
    #[arg(long)]
    dry_run: bool,
    /// List every cell, however many there are
    #[arg(long, requires = "dry_run")]
    all: bool,
    #[command(flatten)]
    estimating: Estimating,
}

impl Run {
    pub(crate) fn run(self, harness: &Harness) -> Result<Exit> {
        let config = suite::find(&self.config)?;
        let folder = Folder {
            path: self.planning.folder(&config),
        };
        let experiment = self.planning.experiment(config, &self.planning.set)?;
        let job = self.running.plan(harness, experiment, &folder.path)?;
        if self.dry_run {
            return self.list(&job, &folder);
        }
        job.check_commands_allowed()?;
        if self.estimating.estimate {
            return self.estimating.say(&job.estimate_resources(
                &folder,
                self.shard,
                self.running.threads.count(),
            )?);
        }
        folder.ensure_inputs_not_overwritten(job.plan(), &[&self.config])?;
        self.running.threads.start();
        let Some(shard) = self.shard else {
            let results = self
                .running
                .watch(&folder.path, |observer| job.run(observer))?;
            return publish(&folder, results.measurements(), &self.judging);
        };
        let share = self.running.watch(&folder.path, |observer| {
            job.initialize_folder(&folder.path, observer)?;
            let share = shard.share(job.plan(), &job.stages(&folder)?.share);
            job.run_share(&folder, &share, observer).map(|()| share)
        })?;
        let next = format!("monoprobe report {}", shell_word(&folder.path));
        console::say(format_args!(
            "{} done. After the last shard, run: {next}",
            size(shard, &share)
        ))?;
        Ok(Exit::Done)
    }

    fn list(&self, job: &Job, folder: &Folder) -> Result<Exit> {
        let plan = job.plan();
        let mut lines = vec![
            overview::cell_table(plan, self.all),
            overview::heading(plan),
        ];
        let lacking = job.missing_trials(folder, None)?;
        if lacking.stored > 0 {
            let [least, most] =
                [&lacking.least, &lacking.most].map(|counts| counts.iter().sum::<u64>());
            let from = if least < most {
                format!("{least} to ")
            } else {
                String::new()
            };
            lines.push(format!(
                "{} stored in {}, {from}{most} to run",
                lacking.stored,
                folder.path.display()
            ));
        }
        if let Some(shard) = self.shard {
            lines.push(size(shard, &shard.share(plan, &job.stages(folder)?.share)));
        }
        console::say(lines.join("\n")).map(|()| Exit::Done)
    }
}

fn size(shard: Shard, share: &Share) -> String {
    format!(
        "Shard {shard}: {}",
        counted(store::trial_count(share), "trial")
    )
}
