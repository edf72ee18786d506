//! Prepares cells: reads their files, and builds their generators, learners and seeds.
//!
//! A *correction* is a change since an older release that gives a cell other rows, and so another
//! id. A [`ReaderVersion`] tells which corrections a cell has had.
//!
//! - A *declaration* is the name of a family or an algorithm, with the list of its parameters.
//! - A `Scope` holds the keys of one grid point, and evaluates their formulas on demand.
//! - A hash with `Role::Seed` keys the random streams, and one with `Role::Cell` is an id. The id
//!   takes in more, such as revisions, so a cell can get a new id and keep its seeds.
//! - The *inputs* are the files that a config names. *Located* arguments have each path replaced by
//!   where its file really is.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::identity::IdentityHasher;
use super::workload::PreparedCell;
use crate::bounds::optimum;
use crate::compat::linear_fit;
use crate::error::Result;
use crate::io::programs::InputFiles;
use crate::io::system::memory;
use crate::plan::families::file::{self, FileInputs};
use crate::plan::sweep::Scope;
use crate::theory::algorithms::{Algorithm, Learner};
use crate::theory::families::correction::{Correction, ReaderVersion};
use crate::theory::families::{Family, Generator};
use crate::theory::params::{Args, Declaration, Role};
use crate::theory::problem::Shape;

/// What a cell is prepared from: a family and an algorithm, each with its arguments.
pub(super) struct CellDefinition<'a> {
    pub(super) family: &'a Family,
    pub(super) family_args: Args,
    pub(super) algorithm: &'a Algorithm,
    pub(super) algorithm_args: Args,
}

impl CellDefinition<'_> {
    /// The latest correction that has changed this cell's rows since the first release, if any.
    /// The `generator` is that of the cell's family.
    pub(super) fn latest_correction(&self, generator: &Generator) -> Option<Correction> {
        // A correction to the algorithm's own fit comes before any to its input.
        if let Some(correction) = linear_fit::correction(&self.algorithm_args, &generator.shape) {
            return Some(correction);
        }
        // Only the optimal algorithm looks at the family's prior, the distribution of its
        // instances.
        if generator.correction.is_none() && self.algorithm.name() == optimum::ALGORITHM {
            return generator.prior_correction.clone();
        }
        generator.correction.clone()
    }
}

/// Prepares the cells of one plan. Cells that meet the same instances share one generator.
pub(crate) struct CellFactory {
    /// The config's seed.
    seed: u64,
    pub(super) inputs: InputFiles,
    /// Guesses and warnings for the user. A note may stand here several times.
    pub(super) notes: Vec<String>,
    /// The generators' notes as the plan stores them: with each path as the config wrote it, and
    /// not as it is on this machine.
    pub(super) family_notes: BTreeSet<String>,
    /// The generators that were built so far, by a hash of the family and its arguments.
    generators: BTreeMap<String, Arc<Generator>>,
    /// The tables of the family `file` that were read so far, by such a hash without `input`.
    files: BTreeMap<String, Arc<FileInputs>>,
    /// The learners that the inputs of a file share, by the id of a cell on the whole file.
    shared_learners: BTreeMap<String, Arc<Learner>>,
}

impl CellFactory {
    pub(crate) fn new(seed: u64, inputs: InputFiles) -> Self {
        Self {
            seed,
            inputs,
            notes: Vec::new(),
            family_notes: BTreeSet::new(),
            generators: BTreeMap::new(),
            files: BTreeMap::new(),
            shared_learners: BTreeMap::new(),
        }
    }

    /// The arguments of a family at a grid point. The files that they name join the inputs.
    pub(super) fn family_args(&mut self, family: &Family, scope: &mut Scope) -> Result<Args> {
        let mut args = scope.args(&family.declaration)?;
        // Replace each `{key}` in a path or a command by that key's value.
        scope.fill_templates(&family.declaration, &mut args, &self.inputs)?;
        self.add_input_files(&family.declaration, &args, scope)?;
        Ok(args)
    }

    /// Adds the files that the arguments of a family or an algorithm name to the inputs.
    pub(super) fn add_input_files(
        &mut self,
        declaration: &Declaration,
        args: &Args,
        scope: &Scope,
    ) -> Result<()> {
        let is_on_command_line = |name: &str| scope.is_on_command_line(name);
        let inputs = &mut self.inputs;
        let notes = inputs.add_files_in_args(declaration, args, is_on_command_line)?;
        self.notes.extend(notes);
        Ok(())
    }

    /// The generator of a family with some arguments. It is built at the first call, and then kept.
    pub(crate) fn generator(&mut self, family: &Family, args: &Args) -> Result<Arc<Generator>> {
        let id = self.hash_family(Role::Cell, family, args).into_id();
        if let Some(generator) = self.generators.get(&id) {
            return Ok(generator.clone());
        }
        let located_args = self.inputs.locate_files(&family.declaration, args)?;
        let generator = Arc::new(if file::is_built_in(family) {
            self.file_inputs(family, args)?.generator(args)?
        } else {
            family.prepare(&located_args)?
        });
        for note in &generator.notes {
            let stored_note = match (located_args.text("path"), args.text("path")) {
                (Ok(located), Ok(written)) => note.replace(located, written),
                _ => note.clone(),
            };
            self.family_notes.insert(stored_note);
            self.notes.push(note.clone());
        }
        self.generators.insert(id, generator.clone());
        Ok(generator)
    }

    /// The inputs of the family `file`. Its table is read at the first call, and then kept.
    pub(super) fn file_inputs(&mut self, family: &Family, args: &Args) -> Result<Arc<FileInputs>> {
        let args = file::without_input(args);
        let id = self.hash_family(Role::Cell, family, &args).into_id();
        if !self.files.contains_key(&id) {
            let located_args = self.inputs.locate_files(&family.declaration, &args)?;
            self.files
                .insert(id.clone(), Arc::new(FileInputs::read(&located_args)?));
        }
        Ok(self.files[&id].clone())
    }

    /// Builds what runs the trials of the cell that has this `id`.
    pub(super) fn prepare(&mut self, id: &str, cell: &CellDefinition) -> Result<PreparedCell> {
        let generator = self.generator(cell.family, &cell.family_args)?;
        let has_one_input = cell.family_args.text(file::INPUT).is_ok();
        let learner = if file::is_built_in(cell.family) && has_one_input {
            self.learner_for_whole_file(cell)?
        } else {
            self.learner(cell, &generator.shape)?
        };

        // The instances' key leaves out the algorithm, so all algorithms meet the same instances.
        let family_hash = self.hash_family(Role::Seed, cell.family, &cell.family_args);
        let cell_hash = family_hash
            .clone()
            .with_component(&cell.algorithm.declaration, &cell.algorithm_args);
        Ok(PreparedCell {
            id: id.to_owned(),
            generator,
            learner,
            common_key: family_hash.clone().for_common_seeds().into_key(),
            instance_key: family_hash.into_key(),
            algorithm_key: cell_hash.into_key(),
        })
    }

    /// The learner of a cell, for instances of some `shape`.
    fn learner(&mut self, cell: &CellDefinition, shape: &Shape) -> Result<Arc<Learner>> {
        let declaration = &cell.algorithm.declaration;
        let args = &cell.algorithm_args;
        let located_args = self.inputs.locate_files(declaration, args)?;
        let learner = cell.algorithm.prepare(&located_args, shape)?;
        // If the learner is a user's program, its trials are to fail once its files are edited.
        Ok(Arc::new(self.inputs.watch_command_files(
            declaration,
            args,
            learner,
        )))
    }

    /// The learner of a cell that meets one input of a file. It must not know which, nor that
    /// input's `k*`. So it is built for the whole family, once for all the inputs.
    fn learner_for_whole_file(&mut self, cell: &CellDefinition) -> Result<Arc<Learner>> {
        let whole_args = file::without_input(&cell.family_args);
        let id = self
            .hash_family(Role::Cell, cell.family, &whole_args)
            .with_component(&cell.algorithm.declaration, &cell.algorithm_args)
            .into_id();
        if !self.shared_learners.contains_key(&id) {
            let inputs = self.file_inputs(cell.family, &whole_args)?;
            let learner = self.learner(cell, &inputs.shape)?;
            self.shared_learners.insert(id.clone(), learner);
        }
        Ok(self.shared_learners[&id].clone())
    }

    /// The id of a cell whose rows have been the same since the given `version`.
    pub(super) fn cell_id(&self, cell: &CellDefinition, version: ReaderVersion) -> String {
        self.hash_family(Role::Cell, cell.family, &cell.family_args)
            .with_component(&cell.algorithm.declaration, &cell.algorithm_args)
            .with_reader_version(version)
            .into_id()
    }

    /// The hash of the config's seed and of a family with its arguments, for a seed or for an id.
    pub(super) fn hash_family(
        &self,
        role: Role,
        family: &Family,
        args: &Args,
    ) -> IdentityHasher<'_> {
        IdentityHasher::new(self.seed, role, &self.inputs).with_component(&family.declaration, args)
    }
}

/// Refuses a trial that needs more `bytes` than this machine's memory has. The error
/// speaks of "one trial of `subject`".
pub(super) fn check_trial_fits_in_memory(bytes: f64, subject: &str) -> Result<()> {
    memory::check(bytes, &format!("one trial of {subject}")).map_err(|error| {
        error.help(
            "lower n or the probes; on chains, only what is probed one by one takes memory, \
             but refine lays out all n",
        )
    })
}
