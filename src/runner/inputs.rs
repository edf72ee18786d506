//! Copies of a plan's input files in its folder, so that workers and `replay` see what the plan was made from.

use std::path::PathBuf;

use super::Folder;
use crate::data::MAX_BYTES;
use crate::data::text::read_bytes;
use crate::error::{Error, Result};
use crate::files;
use crate::plan::{Cell, Experiment, Files, Plan, Registry, digest};

impl Folder {
    fn frozen(&self, digest: &str) -> PathBuf {
        self.path.join("inputs").join(digest)
    }

    /// Copies the input files that it lacks.
    pub(super) fn freeze(&self, inputs: &Files) -> Result<()> {
        for (written, source) in &inputs.locations {
            let (expected, copy) = (&inputs.digests[written], self.frozen(&inputs.digests[written]));
            if copy.is_file() && digest(&read_bytes(&copy, MAX_BYTES)?) == *expected {
                continue;
            }
            let bytes = read_bytes(source, MAX_BYTES)?;
            if digest(&bytes) != *expected {
                return Err(Error::run(format!("{} changed while it was being read", source.display()))
                    .help("run the command again"));
            }
            files::create_folder(&self.path.join("inputs"))?;
            files::write(&copy, bytes)?;
        }
        Ok(())
    }

    /// What runs some `cells` of a stored plan, on the folder's copies of its files. The plan is cut down to them.
    pub(crate) fn restore(&self, plan: &Plan, cells: &[Cell], registry: &Registry) -> Result<Experiment> {
        let mut inputs = Files::default();
        for (written, expected) in &plan.inputs {
            let copy = self.frozen(expected);
            if inputs.add(written, copy.clone()).is_err() || inputs.digests[written] != *expected {
                let error = Error::run(format!("{}, the copy of {written}, is missing or changed", copy.display()));
                return Err(error.help("`run` or `submit` the config again, which makes a new copy"));
            }
        }
        Experiment::restore(plan, cells, inputs, registry)
    }
}
