//! A plan together with what runs its cells: their generators, learners and seeds.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::error::Result;
use crate::io::programs::{CommandPolicy, InputFiles};
use crate::plan::Plan;
use crate::theory::algorithms::{Cap, Learner, PROBES, Trial, TrialContext};
use crate::theory::families::Generator;
use crate::theory::problem::{Instance, Oracle};
use crate::theory::random::Random;

/// Drawing this many bytes of an instance counts as the work of one probe. This is a rough choice,
/// which affects only how work is spread.
const BYTES_PER_PROBE: f64 = 16.0;

/// The work that even the smallest trial takes to start and to be scored, counted in probes. This
/// is a rough choice too.
const WORK_PER_TRIAL: f64 = 20.0;

/// A plan that is ready to run. Unlike the plan itself, it cannot be stored.
pub(crate) struct Workload {
    pub(crate) plan: Plan,
    /// What runs each cell, in the order of the plan's cells.
    pub(crate) prepared: Vec<Arc<PreparedCell>>,
    /// The files and programs that the cells depend on.
    pub(crate) inputs: InputFiles,
    /// Guesses and warnings for the user.
    pub(crate) notes: Vec<String>,
}

impl Workload {
    /// Refuses cells that would start a program, unless the policy allows that.
    pub(crate) fn check_commands_allowed(&self, commands: CommandPolicy) -> Result<()> {
        match self.inputs.first_command() {
            Some(command) => commands.permit(command),
            None => Ok(()),
        }
    }
}

/// What runs the trials of one cell.
pub(crate) struct PreparedCell {
    pub(super) id: String,
    pub(crate) generator: Arc<Generator>,
    pub(crate) learner: Arc<Learner>,
    /// The key of the instances' random streams: a hash which, with a trial's number, seeds that
    /// trial's stream. Cells with the same key meet the same instances.
    pub(crate) instance_key: [u8; 32],
    /// The key of the algorithm's random streams.
    pub(super) algorithm_key: [u8; 32],
    /// The key of the trials' common seeds, which do not depend on the algorithm.
    pub(super) common_key: [u8; 32],
}

impl PreparedCell {
    /// The random stream that draws a trial's instance, and the one that its algorithm uses.
    pub(crate) fn streams(&self, trial: u64) -> (Random, Random) {
        (
            Random::keyed(&self.instance_key, trial),
            Random::keyed(&self.algorithm_key, trial),
        )
    }

    /// Runs the learner in the trial of some `number`, and scores its answer. The `oracle` must be
    /// a fresh one of that trial's `instance`, and `rng` is the algorithm's stream.
    pub(crate) fn run_learner(
        &self,
        number: u64,
        instance: &Instance,
        oracle: &mut Oracle,
        rng: &mut Random,
    ) -> Result<Trial> {
        let context = TrialContext {
            cell: &self.id,
            number,
            common_seed: Random::keyed(&self.common_key, number).bits(),
            instance,
        };
        self.learner
            .trial_over(Some(&context), instance, oracle, rng)
    }

    /// The range that the algorithm declares for a column, by the column's name.
    pub(crate) fn caps(&self) -> BTreeMap<String, Cap> {
        let mut caps = BTreeMap::new();
        for (&column, &cap) in &self.learner.caps {
            // No trial can probe more than all n elements.
            let cap = if column == PROBES {
                cap.within(self.generator.shape.n)
            } else {
                cap
            };
            caps.insert(column.to_owned(), cap);
        }
        caps
    }

    /// Roughly the memory that one trial takes.
    pub(crate) fn bytes(&self) -> f64 {
        self.generator.shape.bytes + self.learner.bytes()
    }

    /// Roughly the time that one trial takes, counted in probes.
    pub(super) fn estimated_work(&self) -> u64 {
        let drawing = self.generator.shape.bytes / BYTES_PER_PROBE;
        (self.learner.typical_probes + drawing + WORK_PER_TRIAL) as u64
    }
}
