//! `monoprobe run`: a config's trials on this machine, or one shard of them.
//!
//! An `Experiment` is the config with `--full` and `--set` applied, and planning it gives the job.
//! The *current stage* is the first whose trials are not all stored, or else the last; a plan
//! without `min_trials` has only one. To *publish* is to write the folder's tables, figures and
//! page, and to print the verdicts.
//!
//! `execution.watch` does some work, and shows the warnings, progress and failures that the work
//! sends to its `observer`.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::options::{EstimateArgs, ExecutionArgs, ExperimentArgs, VerdictArgs};
use crate::cli::publish::publish;
use crate::error::Result;
use crate::harness::{Harness, Job};
use crate::io::system::console;
use crate::io::system::shell::quote_path;
use crate::paper::suite;
use crate::report::text::{estimate, overview};
use crate::report::typeset::counted;
use crate::run::store::{self, Folder, Shard, Share};

/// Run a config's trials, and write its tables, verdicts and figures
///
/// Running again into the same folder computes only what is missing.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
                  monoprobe run configs/sweep.toml --set trials=100 --set 'w=[1,8]'\n  \
                  seq 0 7 | parallel monoprobe run rpe-cost --full --threads 1 --shard {}/8")]
pub(crate) struct RunArgs {
    /// A TOML file, or the name of a built-in experiment
    config: PathBuf,
    #[command(flatten)]
    experiment: ExperimentArgs,
    #[command(flatten)]
    execution: ExecutionArgs,
    #[command(flatten)]
    verdict: VerdictArgs,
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
    estimate_args: EstimateArgs,
}

impl RunArgs {
    pub(in crate::cli) fn run(self, harness: &Harness) -> Result<Exit> {
        // Read the file, or else take the built-in experiment of that name.
        let config = suite::find(&self.config)?;
        let folder = self.experiment.folder(&config);
        let experiment = self.experiment.build(config)?;
        let job = self.execution.plan_job(harness, experiment, &folder)?;
        if self.dry_run {
            console::print(self.dry_run_text(&job, &folder)?)?;
            return Ok(Exit::Success);
        }

        job.check_commands_allowed()?;
        if self.estimate_args.estimate {
            let threads = self.execution.threads.count();
            let estimate = job.estimate_resources(&folder, self.shard, threads)?;
            self.estimate_args.print(&estimate)?;
            return Ok(Exit::Success);
        }

        folder.ensure_inputs_not_overwritten(job.plan(), &[&self.config])?;
        // Apply `--threads` to the work outside trials too, such as drawing figures.
        self.execution.threads.limit_global_pool();
        if let Some(shard) = self.shard {
            self.run_shard(&job, &folder, shard)?;
            return Ok(Exit::Success);
        }
        let results = self
            .execution
            .watch(&folder, |observer| job.run(observer))?;
        publish(&folder, results.measurements(), &self.verdict)
    }

    /// Runs one shard of the current stage, and writes no report.
    fn run_shard(&self, job: &Job, folder: &Folder, shard: Shard) -> Result<()> {
        let share = self.execution.watch(folder, |observer| {
            job.initialize_folder(&folder.path, observer)?;
            let stages = job.current_stage(folder, shard)?;
            // Spare the shards that start later from deciding the stage again.
            stages.save_if_possible(folder, job.plan());
            job.run_shard(folder, &stages.share, shard, observer)?;
            Ok(shard.share(job.plan(), &stages.share))
        })?;
        console::print(format_args!(
            "{} done. After the last shard, run: monoprobe report {}",
            describe_shard(shard, &share),
            quote_path(&folder.path)
        ))
    }

    /// The table of cells, and the numbers of trials that are stored and still to run.
    fn dry_run_text(&self, job: &Job, folder: &Folder) -> Result<String> {
        let plan = job.plan();
        let mut lines = vec![
            overview::cell_table(plan, self.all),
            overview::heading(plan),
        ];
        // Count over the whole plan, and not over one shard.
        let only_shard = None;
        let missing = job.missing_trials(folder, only_shard)?;
        if missing.stored > 0 {
            // The least is for every cell stopping at the current stage, and the most for every
            // cell running all the stages that it may.
            let least_trials: u64 = missing.least.iter().sum();
            let most_trials: u64 = missing.most.iter().sum();
            let to_run = if least_trials < most_trials {
                format!("{least_trials} to {most_trials}")
            } else {
                most_trials.to_string()
            };
            let path = folder.path.display();
            lines.push(format!(
                "{} stored in {path}, {to_run} to run",
                missing.stored
            ));
        }
        lines.extend(estimate::disk_line(plan, &missing.most));
        if let Some(shard) = self.shard {
            let share = shard.share(plan, &job.current_stage(folder, shard)?.share);
            lines.push(describe_shard(shard, &share));
        }
        Ok(lines.join("\n"))
    }
}

fn describe_shard(shard: Shard, share: &Share) -> String {
    let trials = counted(store::trial_count(share), "trial");
    format!("Shard {shard}: {trials}")
}
