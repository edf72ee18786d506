//! The harness as a library: plan, run, judge, write. It prints nothing, and leaves signals alone.
//!
//! A [`Harness`] turns an [`Experiment`] into a [`Job`], whose run gives [`Results`].

mod catalogue;
mod claim;
mod experiment;
mod job;
#[cfg(feature = "bindings")]
mod load;
mod results;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

pub(crate) use catalogue::Catalogue;
pub use claim::JudgedClaim;
pub use experiment::Experiment;
pub(crate) use experiment::RunOptions;
pub(crate) use job::Job;
pub use results::Results;

use crate::error::Result;
use crate::io::programs::CommandPolicy;
use crate::plan::{Registry, single_cell};
use crate::run::runner::{self, Event, Observer};
use crate::theory::algorithms::{Algorithm, Trial};
use crate::theory::families::Family;
use crate::theory::problem::Instance;

/// Runs experiments, with the built-in families and algorithms and any that are added.
///
/// # Example
/// ```
/// use monoprobe::{Experiment, Harness, Verdict};
///
/// let config = r#"
///     [[sweep]]
///     family = "boxes"
///     algorithm = "rpe"
///     w = [1, 4]
///     n = "w * 1000"
///     trials = 1000
///
///     [[claim]]
///     mean = "probes"
///     at_most = "2 * w * Log(n / w)"
/// "#;
/// let results = Harness::new().run(Experiment::from_toml(config)?)?;
/// assert_eq!(results.summary()?.height(), 2);
/// assert_eq!(results.claims()[0].verdict, Verdict::Holds);
/// # Ok::<(), monoprobe::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Harness {
    pub(crate) registry: Registry,
}

impl Harness {
    /// A harness with the built-in families and algorithms, as the `monoprobe` command has it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a family that configs can name. It hides a built-in family of the same name, and shares
    /// no stored trial with it.
    #[must_use]
    pub fn family(mut self, mut family: Family) -> Self {
        family.declaration.is_added = true;
        let families = &mut self.registry.families;
        families.retain(|known| known.name() != family.name());
        families.push(family);
        self
    }

    /// Adds an algorithm that configs can name. It hides a built-in algorithm of the same name, and
    /// shares no stored trial with it.
    #[must_use]
    pub fn algorithm(mut self, mut algorithm: Algorithm) -> Self {
        algorithm.declaration.is_added = true;
        let algorithms = &mut self.registry.algorithms;
        algorithms.retain(|known| known.name() != algorithm.name());
        algorithms.push(algorithm);
        self
    }

    /// Every family that configs can name.
    pub fn families(&self) -> &[Family] {
        &self.registry.families
    }

    /// Every algorithm that configs can name.
    pub fn algorithms(&self) -> &[Algorithm] {
        &self.registry.algorithms
    }

    /// Runs an experiment's trials, on all cores. The rows are those that `monoprobe run` gives.
    ///
    /// It prints nothing, installs no signal handler, and writes nothing unless the experiment has
    /// a [`folder`](Experiment::folder).
    ///
    /// # Errors
    /// If the config is wrong, before any trial runs. If a trial fails, the other cells are run to
    /// their end, and the error is that trial's own. A refuted claim is no error.
    pub fn run(&self, experiment: Experiment) -> Result<Results> {
        self.run_with(experiment, |_| ControlFlow::Continue(()))
    }

    /// Runs an experiment as [`run`](Self::run) does, and passes each [`Event`] to `callback` on
    /// the calling thread.
    ///
    /// # Errors
    /// As for [`run`](Self::run). Once `callback` has returned `Break`, the error is of the kind
    /// [`Interrupted`](crate::ErrorKind::Interrupted). No further trial starts then, and one that
    /// is under way is not waited for.
    ///
    /// # Example
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// use monoprobe::{ErrorKind, Event, Experiment, Harness};
    ///
    /// let experiment = Experiment::built_in("rpe-cost")?;
    /// let stopped = Harness::new().run_with(experiment, |event| match event {
    ///     Event::Progress { done, .. } if done >= 10 => ControlFlow::Break(()),
    ///     _ => ControlFlow::Continue(()),
    /// });
    /// assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Interrupted);
    /// # Ok::<(), monoprobe::Error>(())
    /// ```
    pub fn run_with(
        &self,
        experiment: Experiment,
        mut callback: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Results> {
        let mut observer = Observer::new(&mut callback);
        let job = self.plan(&experiment, &mut observer)?;
        job.run_and_write(observer)
    }

    /// Runs one trial of a family and an algorithm: trial 0 of a config with these parameters and
    /// this seed. Values are written as for [`Experiment::set`].
    ///
    /// # Errors
    /// If a name or a parameter is wrong, or the trial fails, or it would start a program.
    ///
    /// # Example
    /// ```
    /// let harness = monoprobe::Harness::new();
    /// let parameters = [("w", "4"), ("n", "w * 1e9"), ("eps", "0.05")];
    /// let (instance, trial) = harness.trial("bernoulli", "rpe", &parameters, 1)?;
    /// assert_eq!((trial.probes, trial.k_star), (4, instance.k_star()));
    /// # Ok::<(), monoprobe::Error>(())
    /// ```
    pub fn trial(
        &self,
        family: &str,
        algorithm: &str,
        parameters: &[(&str, &str)],
        seed: u64,
    ) -> Result<(Instance, Trial)> {
        self.registry.check()?;
        let keys = [
            ("family", family),
            ("algorithm", algorithm),
            ("trials", "1"),
        ];
        let arguments: Vec<String> = parameters
            .iter()
            .chain(&keys)
            .map(|(key, value)| format!("{key}={value}"))
            .collect();
        let workload = single_cell(&self.registry, &arguments, seed)?;
        workload
            .check_commands_allowed(CommandPolicy::Refused)
            .map_err(|error| error.help("run it as an experiment, with `allow_commands`"))?;
        // Trial 0 of the only cell.
        runner::run_trial(&workload.prepared[0], 0)
    }

    /// Checks an experiment, and works out its cells. The `observer` is warned of any guesses.
    pub(crate) fn plan(&self, experiment: &Experiment, observer: &mut Observer) -> Result<Job> {
        self.registry.check()?;
        let Experiment {
            config,
            is_full,
            overrides,
            options,
        } = experiment;
        let workload = config.plan(&self.registry, *is_full, overrides, options.commands)?;
        observer.warn(workload.notes.clone());
        Ok(Job {
            workload,
            options: options.clone(),
        })
    }
}
