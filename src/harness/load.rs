//! Reads the results that a folder holds, and runs no trial.

use std::path::Path;

use super::Results;
use crate::analysis::Stages;
use crate::error::Result;
use crate::run::proving::prove_bounds;
use crate::run::runner::{self, Observer};
use crate::run::store::{Folder, FolderRows};

impl Results {
    /// The results in a folder, as `monoprobe report` reads them. Unless it `allows_missing`
    /// trials, it fails if the folder lacks some, and says which.
    pub(crate) fn load(path: &Path, allows_missing: bool, mut observer: Observer) -> Result<Self> {
        let (folder, manifest) = Folder::open(path)?;
        let mut plan = manifest.plan;
        let rows = FolderRows::read_all(&folder, &plan)?;
        observer.warn(rows.stored.warnings());
        let threads = runner::default_threads();
        prove_bounds(&mut plan, Some(&folder), threads, &mut observer)?;

        let stages = Stages::reached(&plan, &rows.sorted);
        if !allows_missing {
            let help = "run the config again to compute them, or go on without by partial=True";
            let required = stages.require(&folder, &plan, &rows.stored);
            required.map_err(|error| error.help(help))?;
        }
        let counting_trials = stages.most_trials(&plan);
        let inputs = folder.frozen_inputs(&plan);
        let mut results = Self::new(plan, rows.sorted, counting_trials, inputs, None);
        observer.warn(results.measurements().renamed_column_warnings());
        results.warnings = observer.warnings;
        Ok(results)
    }
}
