//! `monoprobe work`: what a task of a submitted array runs.

use std::path::PathBuf;

use crate::cli::Exit;
use crate::cli::options::Running;
use crate::error::{Error, ErrorKind, Result};
use crate::harness::{Job, RunOptions};
use crate::io::programs::Commands;
use crate::io::system::console;
use crate::plan::Registry;
use crate::run::slurm::Submission;

/// Run one task of a submission; the scripts of `submit` call this
#[derive(clap::Args)]
pub(crate) struct Work {
    /// The submission's folder
    submission: PathBuf,
    /// The task
    #[arg(long)]
    task: usize,
    #[command(flatten)]
    running: Running,
}

impl Work {
    pub(crate) fn run(self, registry: &Registry) -> Result<Exit> {
        let submission = Submission::read(&self.submission)?;
        let folder = submission.results();
        let manifest = submission.manifest()?;
        if manifest.version != env!("CARGO_PKG_VERSION") {
            let cause = format!(
                "this was submitted by monoprobe {}, but the worker is {}",
                manifest.version,
                env!("CARGO_PKG_VERSION")
            );
            return Err(Error::input(cause)
                .help("submit again, and leave the program in place until the jobs have ended"));
        } else if self.task >= submission.tasks.len() {
            return Err(
                Error::input(format!("the submission has no task {}", self.task))
                    .help("let `submit` start the tasks"),
            );
        }
        let workload = folder.restore(&manifest.plan, &manifest.plan.cells, registry)?;
        let threads = Some(self.running.threads.start());
        let options = RunOptions {
            folder: None,
            threads,
            commands: Commands::allowed_if(self.running.allow_commands),
        };
        let job = Job { workload, options };
        let mut outcome = Ok(Exit::Done);
        for (shard, share) in submission.shards_of(self.task, &manifest.plan) {
            match self.running.watch(&folder.path, |observer| {
                job.run_share(&folder, &share, observer)
            }) {
                Ok(()) => console::say(format_args!("Shard {shard} done."))?,
                Err(error) if error.kind() == ErrorKind::Run => outcome = Err(error),
                Err(error) => return Err(error),
            }
        }
        outcome
    }
}
