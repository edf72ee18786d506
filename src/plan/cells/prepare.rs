//! Making cells ready to run: their files, generators, learners and seeds.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::cell::Identity;
use super::scope::Scope;
use crate::bounds::optimum;
use crate::error::Result;
use crate::io::programs::{Commands, Inputs};
use crate::plan::Plan;
use crate::theory::algorithms::{Algorithm, Cap, Learner, PROBES};
use crate::theory::families::correction::{Correction, ReaderVersion};
use crate::theory::families::{Family, Generator};
use crate::theory::params::{Args, Declaration, Role};
use crate::theory::problem::{Geometry, Points};
use crate::theory::random::Random;

/// A plan, and what runs it.
pub(crate) struct Workload {
    pub(crate) plan: Plan,
    /// For each cell.
    pub(crate) prepared: Vec<Arc<PreparedCell>>,
    pub(crate) inputs: Inputs,
    /// Guesses and warnings for the user.
    pub(crate) notes: Vec<String>,
}

impl Workload {
    /// Refuses cells that would start a program, unless that is allowed.
    pub(crate) fn check_commands_allowed(&self, commands: Commands) -> Result<()> {
        self.inputs
            .first_command()
            .map_or(Ok(()), |command| commands.permit(command))
    }
}

/// What runs a cell's trials.
pub(crate) struct PreparedCell {
    pub(crate) generator: Arc<Generator>,
    pub(crate) learner: Learner,
    /// Cells with the same one meet the same instances.
    pub(crate) instance_key: [u8; 32],
    algorithm_key: [u8; 32],
}

impl PreparedCell {
    /// The randomness of a trial's instance, and of its algorithm.
    pub(crate) fn streams(&self, trial: u64) -> (Random, Random) {
        (
            Random::keyed(&self.instance_key, trial),
            Random::keyed(&self.algorithm_key, trial),
        )
    }

    /// The ranges that the algorithm declares, by column.
    pub(crate) fn caps(&self) -> BTreeMap<String, Cap> {
        let within = |column: &str, cap: Cap| {
            if column == PROBES {
                cap.within(self.generator.shape.n)
            } else {
                cap
            }
        };
        self.learner
            .caps
            .iter()
            .map(|(&column, &cap)| (column.to_owned(), within(column, cap)))
            .collect()
    }

    /// Roughly the memory that a trial takes.
    pub(crate) fn bytes(&self) -> f64 {
        self.generator.shape.bytes + self.learner.bytes()
    }
}

/// The latest correction that changes the rows of an algorithm on a generator's instances.
pub(super) fn correction(
    generator: &Generator,
    algorithm: &Algorithm,
    args: &Args,
) -> Option<Correction> {
    let is_linear = args
        .text("classifiers")
        .is_ok_and(|classifiers| classifiers == "linear");
    if is_linear
        && matches!(&generator.shape.geometry, Some(Geometry::Points(points)) if had_binary_axis(points))
    {
        let change =
            "a linear fit takes each coordinate as the decimal that was written".to_owned();
        return Some(Correction {
            since: ReaderVersion::Third,
            change,
        });
    }
    let of_prior = generator
        .prior_correction
        .as_ref()
        .filter(|_| algorithm.declaration.name == optimum::ALGORITHM);
    generator.correction.as_ref().or(of_prior).cloned()
}

/// Whether the second release fitted lines to the floats of some short decimals. It did so on an axis that no one power
/// of 10 turns into integers of up to 15 digits.
fn had_binary_axis(points: &Points) -> bool {
    let scales = || (0..=15).map(|digits| 10u64.pow(digits) as f64);
    let is_whole =
        |x: f64, scale: f64| (x * scale).abs() < 1e15 && (x * scale).round() / scale == x;
    let is_short_fraction = |x: f64| x.fract() != 0.0 && scales().any(|scale| is_whole(x, scale));
    let was_binary = |axis: usize| {
        let values = || (0..points.n()).map(|element| points.point(element)[axis]);
        !scales().any(|scale| values().all(|x| is_whole(x, scale)))
            && values().any(is_short_fraction)
    };
    points.d() == 2 && (was_binary(0) || was_binary(1))
}

/// Prepares cells, with one generator for all that share their instances.
pub(super) struct CellFactory {
    pub(crate) seed: u64,
    pub(crate) inputs: Inputs,
    pub(crate) notes: Vec<String>,
    /// Those of the generators, with each path as it is written and not as it is on this machine.
    pub(crate) family_notes: BTreeSet<String>,
    generators: BTreeMap<String, Arc<Generator>>,
}

impl CellFactory {
    pub(crate) fn new(seed: u64, inputs: Inputs) -> Self {
        Self {
            seed,
            inputs,
            notes: Vec::new(),
            family_notes: BTreeSet::new(),
            generators: BTreeMap::new(),
        }
    }

    pub(crate) fn identity(&self, role: Role, family: &Family, args: &Args) -> Identity<'_> {
        Identity::new(self.seed, role, &self.inputs).with(&family.declaration, args)
    }

    /// Takes in the files that some arguments name.
    pub(super) fn add_inputs(
        &mut self,
        declaration: &Declaration,
        args: &Args,
        scope: &Scope,
    ) -> Result<()> {
        self.notes.extend(
            self.inputs
                .add_named(declaration, args, |name| scope.is_typed(name))?,
        );
        Ok(())
    }

    pub(crate) fn generator(&mut self, family: &Family, args: &Args) -> Result<Arc<Generator>> {
        let id = self.identity(Role::Cell, family, args).id();
        if !self.generators.contains_key(&id) {
            let located = self.inputs.located(&family.declaration, args)?;
            let generator = family.prepare(&located)?;
            let paths = located.text("path").ok().zip(args.text("path").ok());
            let as_written = |note: &String| {
                paths.map_or(note.clone(), |(here, written)| note.replace(here, written))
            };
            self.family_notes
                .extend(generator.notes.iter().map(as_written));
            self.notes.extend(generator.notes.iter().cloned());
            self.generators.insert(id.clone(), Arc::new(generator));
        }
        Ok(self.generators[&id].clone())
    }

    pub(crate) fn prepare(
        &mut self,
        (family, family_args): (&Family, &Args),
        (algorithm, args): (&Algorithm, &Args),
    ) -> Result<PreparedCell> {
        let generator = self.generator(family, family_args)?;
        let learner = algorithm.prepare(
            &self.inputs.located(&algorithm.declaration, args)?,
            &generator.shape,
        )?;
        let learner = self.inputs.watch(&algorithm.declaration, args, learner);
        let instances = self.identity(Role::Seed, family, family_args);
        Ok(PreparedCell {
            generator,
            learner,
            algorithm_key: instances.clone().with(&algorithm.declaration, args).key(),
            instance_key: instances.key(),
        })
    }
}
