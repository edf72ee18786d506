//! `monoprobe work`: what each task of a submitted array runs.
//!
//! `monoprobe submit` sends a Slurm *array*, a set of jobs that are called *tasks*. The
//! *submission* is its record, in a folder of its own inside the results folder: it has the plan,
//! and each task's shards. A task runs its shards one after another and stores their rows. A later
//! job writes the tables.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::options::ExecutionArgs;
use crate::error::{ErrorKind, Result};
use crate::harness::{Job, RunOptions};
use crate::io::system::console;
use crate::plan::Registry;
use crate::run::slurm::Submission;
use crate::run::store::all_trials;

/// Run one task of a submission; the scripts of `submit` call this
#[derive(clap::Args)]
pub(crate) struct WorkArgs {
    /// The submission's folder
    submission: PathBuf,
    /// The task
    #[arg(long)]
    task: usize,
    #[command(flatten)]
    execution: ExecutionArgs,
}

impl WorkArgs {
    pub(in crate::cli) fn run(self, registry: &Registry) -> Result<Exit> {
        let submission = Submission::read(&self.submission)?;
        let folder = submission.results_folder();
        let plan = submission.plan_for_task(self.task)?;
        // Prepare all cells of the plan, on the folder's copies of the input files.
        let workload = folder.restore_workload(&plan, &plan.cells, registry)?;
        self.execution.threads.limit_global_pool();
        // The options need no folder, since `run_shard` is given one.
        let options = RunOptions {
            folder: None,
            threads: Some(self.execution.threads.count()),
            commands: self.execution.command_policy(),
        };
        let job = Job { workload, options };

        let mut outcome = Ok(Exit::Success);
        let whole = submission
            .stage
            .clone()
            .unwrap_or_else(|| all_trials(&plan));
        for (shard, _) in submission.shards_of(self.task, &plan) {
            // `watch` shows the warnings, progress and failures that the work sends to `observer`.
            let result = self.execution.watch(&folder, |observer| {
                job.run_shard(&folder, &whole, shard, observer)
            });
            match result {
                Ok(()) => console::print(format_args!("Shard {shard} done."))?,
                // A cell that fails in one shard does not stop the task's other shards.
                Err(error) if error.kind() == ErrorKind::Run => outcome = Err(error),
                Err(error) => return Err(error),
            }
        }
        outcome
    }
}
