//! Making cells ready to run: their files, generators, learners and seeds.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::cell::Identity;
use super::{Plan, digest};
use crate::algorithms::{Algorithm, Learner};
use crate::data::text::read_bytes;
use crate::error::Result;
use crate::families::{Family, Generator};
use crate::params::{Args, Declaration, Kind, Role, Value};
use crate::random::Random;

/// A plan, and what runs it.
pub(crate) struct Experiment {
    pub(crate) plan: Plan,
    /// For each cell.
    pub(crate) prepared: Vec<Arc<Prepared>>,
    pub(crate) files: Files,
    /// Guesses and warnings for the user.
    pub(crate) notes: Vec<String>,
}

/// What runs a cell's trials.
pub(crate) struct Prepared {
    pub(crate) generator: Arc<Generator>,
    pub(crate) learner: Learner,
    instance_key: [u8; 32],
    algorithm_key: [u8; 32],
}

impl Prepared {
    /// The randomness of a trial's instance, and of its algorithm.
    pub(crate) fn streams(&self, trial: u64) -> (Random, Random) {
        (Random::keyed(&self.instance_key, trial), Random::keyed(&self.algorithm_key, trial))
    }

    /// Roughly the memory that a trial takes.
    pub(crate) fn bytes(&self) -> f64 {
        self.generator.shape.bytes + self.learner.bytes()
    }
}

/// The input files, by their paths as written.
#[derive(Clone, Debug, Default)]
pub(crate) struct Files {
    pub(crate) locations: BTreeMap<String, PathBuf>,
    pub(crate) digests: BTreeMap<String, String>,
}

impl Files {
    /// Hashes the file that is written as `written` and found at `location`, unless it is known.
    pub(crate) fn add(&mut self, written: &str, location: PathBuf) -> Result<()> {
        if !self.locations.contains_key(written) {
            self.digests.insert(written.to_owned(), digest(&read_bytes(&location, crate::data::MAX_BYTES)?));
            self.locations.insert(written.to_owned(), location);
        }
        Ok(())
    }

    /// `args` with each path replaced by where its file is.
    fn located(&self, declaration: &Declaration, args: &Args) -> Args {
        let mut args = args.clone();
        for param in declaration.params.iter().filter(|param| param.kind == Kind::Path) {
            if let Some(Value::Text(path)) = args.0.get_mut(param.name)
                && let Some(location) = self.locations.get(path)
            {
                *path = location.to_string_lossy().into_owned();
            }
        }
        args
    }
}

/// Prepares cells, with one generator for all that share their instances.
#[derive(Default)]
pub(super) struct Workshop {
    pub(super) seed: u64,
    pub(super) files: Files,
    pub(super) notes: Vec<String>,
    generators: BTreeMap<String, Arc<Generator>>,
}

impl Workshop {
    pub(super) fn new(seed: u64) -> Self {
        Self { seed, ..Self::default() }
    }

    pub(super) fn identity(&self, role: Role, family: &Family, args: &Args) -> Identity<'_> {
        Identity::new(self.seed, role, &self.files.digests).with(&family.declaration, args)
    }

    pub(super) fn generator(&mut self, family: &Family, args: &Args) -> Result<Arc<Generator>> {
        let id = self.identity(Role::Cell, family, args).id();
        if !self.generators.contains_key(&id) {
            let generator = (family.build)(&self.files.located(&family.declaration, args))?;
            self.notes.extend(generator.notes.iter().cloned());
            self.generators.insert(id.clone(), Arc::new(generator));
        }
        Ok(self.generators[&id].clone())
    }

    pub(super) fn prepare(
        &mut self,
        (family, family_args): (&Family, &Args),
        (algorithm, args): (&Algorithm, &Args),
    ) -> Result<Prepared> {
        let generator = self.generator(family, family_args)?;
        let learner = (algorithm.build)(&self.files.located(&algorithm.declaration, args), &generator.shape)?;
        let instances = self.identity(Role::Seed, family, family_args);
        Ok(Prepared {
            generator,
            learner,
            algorithm_key: instances.clone().with(&algorithm.declaration, args).key(),
            instance_key: instances.key(),
        })
    }
}
