//! An experiment that is planned, and the ways to run it: in memory, or into a folder, whole or a share at a time.

use std::path::Path;

use super::{Results, RunOptions};
use crate::analysis::Stages;
use crate::error::{ErrorKind, Result};
use crate::plan::{Plan, Workload};
use crate::report::text::estimate::{MissingTrials, ResourceEstimate};
use crate::run::runner::{self, Event, Observer};
use crate::run::store::{self, Folder, PartSink, Shard, Share, StoredTrials, Trials};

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

    /// Runs all trials that its folder lacks, or all if it has none.
    pub(crate) fn run(self, observer: &mut Observer) -> Result<Results> {
        self.check_commands_allowed()?;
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

    fn run_in_memory(&self, observer: &mut Observer) -> Result<Vec<Trials>> {
        let mut all = vec![Trials::default(); self.plan().cells.len()];
        let mut stages = Stages::first(self.plan());
        loop {
            StoredTrials::check_fits_in_memory(&stages.trials_so_far())?;
            observer.notify(Event::Started {
                stored: 0,
                missing: store::trial_count(&stages.share),
            });
            let todo = stages
                .share
                .iter()
                .cloned()
                .enumerate()
                .filter(|(_, trials)| !trials.is_empty())
                .collect();
            runner::execute(&self.workload, todo, self.threads(), &mut all, observer)?;
            all.iter_mut()
                .for_each(|trials| trials.rows.sort_unstable_by_key(|row| row.trial));
            stages.advance(self.plan(), &all);
            if stages.is_last() {
                return Ok(all);
            }
        }
    }

    fn run_in_folder(&self, path: &Path, observer: &mut Observer) -> Result<Vec<Trials>> {
        let folder = self.initialize_folder(path, observer)?;
        let mut stages = self.stages(&folder)?;
        let mut share = stages.trials_so_far();
        loop {
            StoredTrials::check_fits_in_memory(&stages.trials_so_far())?;
            self.run_share(&folder, &share, observer)?;
            let stored = StoredTrials::read(&folder, self.plan(), &store::all_trials(self.plan()))?;
            stages.require(&folder, self.plan(), &stored)?;
            stages.advance(self.plan(), &stored.trials);
            if stages.is_last() {
                return Ok(stored.trials);
            }
            share = stages.share.clone();
        }
    }

    /// The stage that a folder has reached. Its trials are read only if the plan has several.
    pub(crate) fn stages(&self, folder: &Folder) -> Result<Stages> {
        let plan = self.plan();
        if !plan.has_stages() {
            return Ok(Stages::first(plan));
        }
        Ok(Stages::reached(
            plan,
            &StoredTrials::read(folder, plan, &store::all_trials(plan))?.trials,
        ))
    }

    /// What a folder lacks of all trials, or of a shard's, going by the parts' indexes.
    pub(crate) fn missing_trials(
        &self,
        folder: &Folder,
        shard: Option<Shard>,
    ) -> Result<MissingTrials> {
        let plan = self.plan();
        let stages = self.stages(folder)?;
        let starts = stages.share.iter().map(|trials| trials.start);
        let at_most = starts
            .zip(stages.most_trials(plan))
            .map(|(start, trials)| start..trials.end)
            .collect();
        let lacking = |share: &Share| {
            StoredTrials::count_unindexed_trials(
                folder,
                plan,
                &shard.map_or_else(|| share.clone(), |shard| shard.share(plan, share)),
            )
        };
        let counting = stages.most_trials(plan);
        let stored = store::trial_count(&counting)
            - StoredTrials::count_unindexed_trials(folder, plan, &counting)?
                .iter()
                .sum::<u64>();
        Ok(MissingTrials {
            least: lacking(&stages.share)?,
            most: lacking(&at_most)?,
            stored,
        })
    }

    /// What the rest will take on so many threads, from a pilot. Nothing is written.
    pub(crate) fn estimate_resources(
        &self,
        folder: &Folder,
        shard: Option<Shard>,
        threads: usize,
    ) -> Result<ResourceEstimate> {
        self.check_commands_allowed()?;
        let lacking = self.missing_trials(folder, shard)?;
        let timings = runner::pilot(&self.workload, &lacking.most)?;
        Ok(ResourceEstimate::new(
            &self.workload,
            &lacking,
            &timings,
            threads,
        ))
    }

    /// Makes a folder hold its plan, and warns if the tables there will shrink.
    pub(crate) fn initialize_folder(&self, path: &Path, observer: &mut Observer) -> Result<Folder> {
        let (folder, left_out) = Folder::initialize(path, self.plan(), &self.workload.inputs)?;
        observer.warn(left_out);
        Ok(folder)
    }

    /// Runs what a folder lacks of a share.
    pub(crate) fn run_share(
        &self,
        folder: &Folder,
        share: &Share,
        observer: &mut Observer,
    ) -> Result<()> {
        self.check_commands_allowed()?;
        let stored = StoredTrials::read(folder, self.plan(), share)?;
        observer.warn(stored.warnings());
        stored.clean_up(folder);
        let missing = stored.missing(share);
        observer.notify(Event::Started {
            stored: stored.count(),
            missing: store::trial_count(share) - stored.count(),
        });
        drop(stored);
        let mut parts = PartSink::new(folder, self.plan());
        runner::execute(
            &self.workload,
            missing,
            self.threads(),
            &mut parts,
            observer,
        )
        .map_err(|error| match error.kind() {
            ErrorKind::Interrupted => error
                .followed_by(", which are saved")
                .help("the same `run` or `submit` command goes on from here"),
            _ => error,
        })
    }

    fn threads(&self) -> usize {
        self.options.threads.unwrap_or_else(runner::default_threads)
    }
}
