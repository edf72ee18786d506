//! The trials of an experiment, and all that follows from them.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use polars::prelude::DataFrame;

use super::JudgedClaim;
use crate::analysis::{Measurements, Verdict};
use crate::error::{Error, Result};
use crate::io::programs::InputFiles;
use crate::io::system::memory;
use crate::plan::Plan;
use crate::report::tables::builder::TableBuilder;
use crate::report::{Report, tables};
use crate::run::store::{Folder, FolderRows, Share, SortedRows, catch_read_failure};

/// What an experiment measured. Tables and verdicts are worked out when they are asked for.
///
/// The results of an experiment with a [`folder`](crate::Experiment::folder) take little memory,
/// however many trials it has: beyond some millions, the rows are kept in a temporary file. If
/// the disk fails to give that back, a method returns an error if it can, and else panics.
pub struct Results {
    plan: Plan,
    sorted: SortedRows,
    /// The trials of each cell up to where it has stopped.
    counting_trials: Share,
    /// The plan's input files, of which a results folder gets copies. Results that were read from a
    /// folder may lack them, which matters only if they are written to another.
    inputs: Result<InputFiles>,
    /// The results folder that already holds the trials, if there is one.
    folder: Option<PathBuf>,
    /// The verdicts, once they have been asked for.
    claims: OnceLock<Vec<JudgedClaim>>,
    pub(super) warnings: Vec<String>,
}

impl fmt::Debug for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Results")
            .field("title", &self.plan.title)
            .field("cells", &self.plan.cells.len())
            .field("trials", &self.plan.trials())
            .finish_non_exhaustive()
    }
}

impl Results {
    pub(super) fn new(
        plan: Plan,
        sorted: SortedRows,
        counting_trials: Share,
        inputs: Result<InputFiles>,
        folder: Option<PathBuf>,
    ) -> Self {
        Self {
            plan,
            sorted,
            counting_trials,
            inputs,
            folder,
            claims: OnceLock::new(),
            warnings: Vec::new(),
        }
    }

    /// The plan with its rows, from which summaries and verdicts are worked out.
    pub(crate) fn measurements(&self) -> Measurements<'_> {
        Measurements::up_to(&self.plan, &self.sorted, &self.counting_trials)
    }

    /// The config's title.
    pub fn title(&self) -> &str {
        &self.plan.title
    }

    /// The config's seed.
    pub fn seed(&self) -> u64 {
        self.plan.seed
    }

    /// A row for each trial, with the rows and columns of `trials.parquet`.
    ///
    /// # Errors
    /// If the table would not fit in memory, or polars fails.
    pub fn trials(&self) -> Result<DataFrame> {
        catch_read_failure(|| self.stack_trials())
    }

    fn stack_trials(&self) -> Result<DataFrame> {
        let measurements = self.measurements();
        // The rows come in several tables with the same columns, which are stacked into one.
        let mut groups = tables::trial_row_groups(&measurements);
        let first = groups.next().expect("there is at least one group of rows");
        let mut table = first.map_err(Error::other)?;

        let trials = measurements.planned_trials();
        let bytes_per_row = table.estimated_size() as f64 / table.height().max(1) as f64;
        let what = format!("a table of {trials} trials");
        memory::check(trials as f64 * bytes_per_row, &what)
            .map_err(|error| error.help("write the results, and scan trials.parquet lazily"))?;
        for group in groups {
            let group = group.map_err(Error::other)?;
            table.vstack_mut_owned(group).map_err(Error::other)?;
        }
        Ok(table)
    }

    /// A row for each cell, with the rows and columns of `summary.csv`: means, and their 95%
    /// confidence intervals.
    ///
    /// # Errors
    /// If polars fails.
    pub fn summary(&self) -> Result<DataFrame> {
        let measurements = self.measurements();
        catch_read_failure(|| {
            let summaries = measurements.summaries();
            let table = tables::summary(&measurements, &summaries, TableBuilder::default());
            table.finish().map_err(Error::other)
        })
    }

    /// The verdict on each of the config's claims, in their order.
    pub fn claims(&self) -> &[JudgedClaim] {
        self.claims.get_or_init(|| {
            let measurements = self.measurements();
            let findings = panic_on_read_failure(|| measurements.findings());
            findings.iter().map(JudgedClaim::from_finding).collect()
        })
    }

    /// The worst of the verdicts; `Holds` if there is no claim.
    pub fn verdict(&self) -> Verdict {
        let verdicts = self.claims().iter().map(|claim| claim.verdict);
        // Verdicts are ordered from best to worst.
        verdicts.max().unwrap_or(Verdict::Holds)
    }

    /// The warnings of the run, as the command line would have printed them.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What must be said beside these numbers, such as that some settings are outside a theorem's
    /// proof.
    pub fn caveats(&self) -> Vec<String> {
        let measurements = self.measurements();
        panic_on_read_failure(|| crate::report::caveats(&measurements, &measurements.summaries()))
    }

    /// Writes a results folder like that of `monoprobe run`, which `report`, `replay` and a later
    /// run can use. Returns warnings, such as on points that a figure cannot show.
    ///
    /// # Errors
    /// If the folder holds something else, or other results for the same trials, or cannot be
    /// written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        catch_read_failure(|| self.write_folder(path.as_ref()))
    }

    fn write_folder(&self, path: &Path) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        let folder = Folder {
            path: path.to_owned(),
        };
        let holds_trials = self.folder.as_deref() == Some(path) && folder.parts().is_dir();
        if !holds_trials {
            let inputs = self.inputs.as_ref().map_err(Error::clone)?;
            // `left_out` warns of trials in the folder that this plan's tables will not show.
            let (_, left_out) = Folder::initialize(path, &self.plan, inputs)?;
            if let Some(warning) = left_out {
                warnings.push(warning);
            }
            warnings.extend(FolderRows::add_missing(&folder, &self.plan, &self.sorted)?);
        }
        warnings.extend(Report::new(self.measurements()).write(&folder)?);
        Ok(warnings)
    }
}

/// Does some `work` that reads rows, for a method that cannot return an error.
fn panic_on_read_failure<T>(work: impl FnOnce() -> T) -> T {
    catch_read_failure(|| Ok(work())).unwrap_or_else(|error| panic!("{error}"))
}
