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
use crate::io::system::memory;
use crate::plan::{Plan, Workload};
use crate::report::text::estimate::{MissingTrials, ResourceEstimate};
use crate::run::proving::prove_bounds;
use crate::run::runner::{self, Event, Observer};
use crate::run::store::{
    self, Folder, FolderRows, PartSink, RowSorter, Shard, ShardTag, Share, SortedRows, StoredTrials,
};

/// A rough allowance for the memory of a row in a run without a folder: at most five packed counts,
/// in a vector that doubles as it grows.
const MEMORY_BYTES_PER_ROW: f64 = 80.0;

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

    /// Does all that the library's `run` does: runs the trials, and writes the report if the job
    /// has a folder. The results keep all the `observer`'s warnings.
    pub(crate) fn run_and_write(self, mut observer: Observer) -> Result<Results> {
        let folder = self.options.folder.clone();
        let mut results = store::catch_read_failure(|| self.run(&mut observer))?;
        if let Some(folder) = folder {
            observer.warn(results.write(folder)?);
        } else if let Err(error) = results.measurements().check_names() {
            // A name in a formula has no meaning, or two. An error would lose the
            // trials, which are stored nowhere, so this is only a warning.
            observer.warn([error.to_string()]);
        }
        results.warnings = observer.warnings;
        Ok(results)
    }

    /// Runs the trials that the job's results folder lacks, or all trials if it has no folder.
    pub(crate) fn run(mut self, observer: &mut Observer) -> Result<Results> {
        self.check_commands_allowed()?;
        let folder = match &self.options.folder {
            Some(path) => Some(self.initialize_folder(path, observer)?),
            None => None,
        };
        // The lower bounds come first, since a claim on them may decide when its cells stop.
        let threads = self.threads();
        prove_bounds(&mut self.workload.plan, folder.as_ref(), threads, observer)?;
        let (sorted, stages) = match folder {
            Some(folder) => self.run_in_folder(folder, observer)?,
            None => self.run_in_memory(observer)?,
        };
        let results = Results::new(
            self.workload.plan,
            sorted,
            stages.trials_so_far(),
            Ok(self.workload.inputs),
            self.options.folder,
        );
        observer.warn(results.measurements().renamed_column_warnings());
        Ok(results)
    }

    /// Runs stage after stage until every cell has stopped. Returns the rows and the last stage.
    fn run_in_memory(&self, observer: &mut Observer) -> Result<(SortedRows, Stages)> {
        let mut sorter = RowSorter::new(self.plan().cells.len());
        let mut stages = Stages::first(self.plan());
        loop {
            check_fits_in_memory(&stages.trials_so_far())?;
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
            runner::execute(&self.workload, todo, self.threads(), &mut sorter, observer)?;
            let sorted = sorter.finish().expect("no trial has run twice");
            // Move past each stage that has all its trials. If no cell is still running, that is
            // all.
            stages.advance(self.plan(), &sorted);
            if stages.is_last() {
                return Ok((sorted, stages));
            }
            sorter = RowSorter::starting_with(sorted);
        }
    }

    /// Runs stage after stage until every cell has stopped. Returns the rows and the last stage.
    /// Rows are saved as they come, and those that the folder already has are not run again.
    fn run_in_folder(
        &self,
        folder: Folder,
        observer: &mut Observer,
    ) -> Result<(SortedRows, Stages)> {
        let plan = self.plan();
        let mut stages = Stages::first(plan);
        if plan.has_stages() {
            stages.advance(plan, &FolderRows::read_all(&folder, plan)?.sorted);
            stages.save_if_possible(&folder, plan);
        }
        // The first round also runs whatever the folder lacks of earlier stages.
        let mut share = stages.trials_so_far();
        loop {
            let no_shard = None;
            self.run_share(&folder, &share, no_shard, observer)?;
            let rows = FolderRows::read_all(&folder, plan)?;
            // Fail if the folder still lacks trials of this stage. Otherwise move on to the next.
            stages.require(&folder, plan, &rows.stored)?;
            stages.advance(plan, &rows.sorted);
            stages.save_if_possible(&folder, plan);
            if stages.is_last() {
                return Ok((rows.sorted, stages));
            }
            share = stages.share.clone();
        }
    }

    /// The stage that a folder has reached, as one of its shards needs to know it.
    ///
    /// The stage in the folder's note is not over while this `shard` lacks trials of it. So the
    /// other shards' parts are looked at only once it has them all.
    pub(crate) fn current_stage(&self, folder: &Folder, shard: Shard) -> Result<Stages> {
        let plan = self.plan();
        if !plan.has_stages() {
            return Ok(Stages::first(plan));
        }
        let noted = Stages::noted(folder, plan);
        let share = shard.share(plan, &noted.share);
        let tag = ShardTag::new(plan, &noted.share, shard);
        if StoredTrials::verify(folder, plan, &share, Some(&tag))?.count_missing(&share) > 0 {
            return Ok(noted);
        }
        Stages::of_folder(folder, plan, &StoredTrials::list(folder, plan)?)
    }

    /// Counts the trials that a folder lacks, of the whole plan or of one shard. The count goes by
    /// the lists of trials at the start of the parts, and not by their rows.
    pub(crate) fn missing_trials(
        &self,
        folder: &Folder,
        shard: Option<Shard>,
    ) -> Result<MissingTrials> {
        let plan = self.plan();
        let listed = StoredTrials::list(folder, plan)?;
        let stages = Stages::recorded(folder, plan, &listed)?;

        // The stored trials are counted over all shards. `most_trials` are those that there will be
        // if no further cell stops early.
        let most_trials = stages.most_trials(plan);
        let stored = store::trial_count(&most_trials) - listed.count_missing(&most_trials);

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
            least: listed.count_missing_by_cell(&sure_trials),
            most: listed.count_missing_by_cell(&possible_trials),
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

    /// Runs the trials that a folder lacks of one `shard` of the trials in `whole`, and saves them
    /// there.
    pub(crate) fn run_shard(
        &self,
        folder: &Folder,
        whole: &Share,
        shard: Shard,
        observer: &mut Observer,
    ) -> Result<()> {
        let share = shard.share(self.plan(), whole);
        let tag = ShardTag::new(self.plan(), whole, shard);
        self.run_share(folder, &share, Some(tag), observer)
    }

    /// Runs the trials of a share that a folder lacks, and saves them there. A shard's share has a
    /// `tag`.
    fn run_share(
        &self,
        folder: &Folder,
        share: &Share,
        tag: Option<ShardTag>,
        observer: &mut Observer,
    ) -> Result<()> {
        self.check_commands_allowed()?;
        folder.restore_intact_parts()?;
        let stored = StoredTrials::verify(folder, self.plan(), share, tag.as_ref())?;
        // Set damaged parts aside, and remove the temporary files of killed writers.
        observer.warn(stored.clean_up(folder));
        let missing = stored.missing(share);
        observer.notify(Event::Started {
            stored: stored.count(),
            missing: store::trial_count(share) - stored.count(),
        });
        let mut sink = PartSink::new(folder, self.plan(), tag);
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

/// Refuses to hold more rows than the memory has room for.
fn check_fits_in_memory(share: &Share) -> Result<()> {
    let trials = store::trial_count(share);
    let bytes = trials as f64 * MEMORY_BYTES_PER_ROW;
    memory::check(bytes, &format!("holding {trials} trials"))
        .map_err(|error| error.help("give the experiment a folder, or lower `trials`"))
}
