//! A planned experiment, and the ways to run it: in memory, or into a results folder, whole or one
//! share at a time.
//!
//! - A `Share` holds one range of trial numbers for each cell, in the order of the plan's cells.
//! - `Stages` tracks which cells are still running, and its `share` is the trials of the current
//!   stage. A plan whose cells cannot stop early has one stage.
//! - The `Observer` passes progress and warnings to the caller, who may interrupt the run.

use std::path::Path;

use super::{Results, RunOptions};
use crate::analysis::Stages;
use crate::error::{ErrorKind, Result};
use crate::plan::{Plan, Workload};
use crate::report::text::estimate::{MissingTrials, ResourceEstimate};
use crate::run::runner::{self, Event, Observer};
use crate::run::store::{self, Folder, PartSink, Shard, Share, StoredTrials, Trials};

/// An experiment whose config has been checked, and whose cells are ready to run.
pub(crate) struct Job {
    pub(crate) workload: Workload,
    pub(crate) options: RunOptions,
}

impl Job {
    pub(crate) fn plan(&self) -> &Plan {
        &self.workload.plan
    }

    /// Refuses cells that would start a program, unless that is allowed.
    pub(crate) fn check_commands_allowed(&self) -> Result<()> {
        self.workload.check_commands_allowed(self.options.commands)
    }

    /// Runs the trials that the job's results folder lacks, or all trials if it has no folder.
    pub(crate) fn run(self, observer: &mut Observer) -> Result<Results> {
        self.check_commands_allowed()?;
        // Refuse at once if not even the rows of the first stage would fit in memory.
        StoredTrials::check_fits_in_memory(&Stages::first(self.plan()).share)?;
        let trials = match &self.options.folder {
            Some(path) => self.run_in_folder(path, observer)?,
            None => self.run_in_memory(observer)?,
        };
        let results = Results::new(
            self.workload.plan,
            trials,
            self.workload.inputs,
            self.options.folder,
        );
        observer.warn(results.measurements().renamed_column_warnings());
        Ok(results)
    }

    /// Runs stage after stage until every cell has stopped, and returns the rows of each cell.
    fn run_in_memory(&self, observer: &mut Observer) -> Result<Vec<Trials>> {
        let mut by_cell = vec![Trials::default(); self.plan().cells.len()];
        let mut stages = Stages::first(self.plan());
        loop {
            StoredTrials::check_fits_in_memory(&stages.trials_so_far())?;
            observer.notify(Event::Started {
                stored: 0,
                missing: store::trial_count(&stages.share),
            });
            let mut todo = Vec::new();
            for (cell, trials) in stages.share.iter().enumerate() {
                if !trials.is_empty() {
                    todo.push((cell, trials.clone()));
                }
            }
            runner::execute(&self.workload, todo, self.threads(), &mut by_cell, observer)?;
            // Threads finish their trials in any order.
            for trials in &mut by_cell {
                trials.rows.sort_unstable_by_key(|row| row.trial);
            }
            // Move past each stage that has all its trials. If no cell is still running, that is
            // all.
            stages.advance(self.plan(), &by_cell);
            if stages.is_last() {
                return Ok(by_cell);
            }
        }
    }

    /// Runs stage after stage until every cell has stopped, and returns the rows of each cell.
    /// Rows are saved as they come, and those that the folder already has are not run again.
    fn run_in_folder(&self, path: &Path, observer: &mut Observer) -> Result<Vec<Trials>> {
        let folder = self.initialize_folder(path, observer)?;
        let mut stages = self.stages(&folder)?;
        // The first round also runs whatever the folder lacks of earlier stages.
        let mut share = stages.trials_so_far();
        loop {
            StoredTrials::check_fits_in_memory(&stages.trials_so_far())?;
            self.run_share(&folder, &share, observer)?;
            let stored = StoredTrials::read(&folder, self.plan(), &store::all_trials(self.plan()))?;
            // Fail if the folder still lacks trials of this stage. Otherwise move on to the next.
            stages.require(&folder, self.plan(), &stored)?;
            stages.advance(self.plan(), &stored.trials);
            if stages.is_last() {
                return Ok(stored.trials);
            }
            share = stages.share.clone();
        }
    }

    /// The stage that a folder has reached. The rows are read only if the plan has several stages.
    pub(crate) fn stages(&self, folder: &Folder) -> Result<Stages> {
        let plan = self.plan();
        if !plan.has_stages() {
            return Ok(Stages::first(plan));
        }
        let stored = StoredTrials::read(folder, plan, &store::all_trials(plan))?;
        Ok(Stages::reached(plan, &stored.trials))
    }

    /// Counts the trials that a folder lacks, of the whole plan or of one shard. The count goes by
    /// the lists of trials at the start of the parts, and not by their rows.
    pub(crate) fn missing_trials(
        &self,
        folder: &Folder,
        shard: Option<Shard>,
    ) -> Result<MissingTrials> {
        let plan = self.plan();
        let stages = self.stages(folder)?;
        let count_missing =
            |share: &Share| StoredTrials::count_unindexed_trials(folder, plan, share);

        // The stored trials are counted over all shards. `most_trials` are those that there will be
        // if no further cell stops early.
        let most_trials = stages.most_trials(plan);
        let missing: u64 = count_missing(&most_trials)?.iter().sum();
        let stored = store::trial_count(&most_trials) - missing;

        // The current stage is sure to run, and the later ones may.
        let mut sure_trials = stages.share.clone();
        let mut possible_trials = Share::new();
        for (stage, all) in sure_trials.iter().zip(&most_trials) {
            possible_trials.push(stage.start..all.end);
        }
        if let Some(shard) = shard {
            sure_trials = shard.share(plan, &sure_trials);
            possible_trials = shard.share(plan, &possible_trials);
        }
        Ok(MissingTrials {
            least: count_missing(&sure_trials)?,
            most: count_missing(&possible_trials)?,
            stored,
        })
    }

    /// Estimates from a pilot what the missing trials will take on this number of `threads`.
    /// Nothing is written.
    pub(crate) fn estimate_resources(
        &self,
        folder: &Folder,
        shard: Option<Shard>,
        threads: usize,
    ) -> Result<ResourceEstimate> {
        self.check_commands_allowed()?;
        let missing = self.missing_trials(folder, shard)?;
        let timings = runner::pilot(&self.workload, &missing.most)?;
        Ok(ResourceEstimate::new(
            &self.workload,
            &missing,
            &timings,
            threads,
        ))
    }

    /// Makes a folder hold the job's plan, and warns if its tables will leave out stored trials.
    pub(crate) fn initialize_folder(&self, path: &Path, observer: &mut Observer) -> Result<Folder> {
        let (folder, left_out) = Folder::initialize(path, self.plan(), &self.workload.inputs)?;
        observer.warn(left_out);
        Ok(folder)
    }

    /// Runs the trials of a share that a folder lacks, and saves them there.
    pub(crate) fn run_share(
        &self,
        folder: &Folder,
        share: &Share,
        observer: &mut Observer,
    ) -> Result<()> {
        self.check_commands_allowed()?;
        let stored = StoredTrials::read(folder, self.plan(), share)?;
        observer.warn(stored.warnings());
        // Set damaged parts aside, and remove the temporary files of killed writers.
        stored.clean_up(folder);
        let missing = stored.missing(share);
        observer.notify(Event::Started {
            stored: stored.count(),
            missing: store::trial_count(share) - stored.count(),
        });
        // The stored rows are not needed while the missing trials run, and may take much memory.
        drop(stored);
        let mut sink = PartSink::new(folder, self.plan());
        let threads = self.threads();
        match runner::execute(&self.workload, missing, threads, &mut sink, observer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {
                let help = "the same `run` or `submit` command goes on from here";
                Err(error.followed_by(", which are saved").help(help))
            }
            result => result,
        }
    }

    fn threads(&self) -> usize {
        self.options.threads.unwrap_or_else(runner::default_threads)
    }
}
