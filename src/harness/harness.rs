//! The families and algorithms that an experiment can name, and the calls that run it.

use std::ops::ControlFlow;

use super::{Experiment, Job, Results};
use crate::error::Result;
use crate::io::programs::Commands;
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
    /// The harness as `monoprobe` has it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a family that configs can name. It hides a built-in one of its name, and shares no stored trial with it.
    #[must_use]
    pub fn family(mut self, mut family: Family) -> Self {
        family.declaration.is_added = true;
        self.registry
            .families
            .retain(|known| known.declaration.name != family.declaration.name);
        self.registry.families.push(family);
        self
    }

    /// Adds an algorithm that configs can name. It hides a built-in one of its name, and shares no stored trial with it.
    #[must_use]
    pub fn algorithm(mut self, mut algorithm: Algorithm) -> Self {
        algorithm.declaration.is_added = true;
        self.registry
            .algorithms
            .retain(|known| known.declaration.name != algorithm.declaration.name);
        self.registry.algorithms.push(algorithm);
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
    /// It prints nothing, installs no signal handler, and writes nothing unless the experiment has a
    /// [`folder`](Experiment::folder).
    ///
    /// # Errors
    /// If the config is wrong, before any trial runs. If a trial fails, the other cells are run to their end, and the
    /// error is that trial's own. A refuted claim is no error.
    pub fn run(&self, experiment: Experiment) -> Result<Results> {
        self.run_with(experiment, |_| ControlFlow::Continue(()))
    }

    /// The same as [`run`](Self::run), telling `callback` of each [`Event`] on the calling thread.
    ///
    /// # Errors
    /// Also once `callback` has returned `Break`, with the kind [`Interrupted`](crate::ErrorKind::Interrupted). No
    /// further trial starts then; one that is under way is not waited for.
    ///
    /// # Example
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// use monoprobe::{ErrorKind, Event, Experiment, Harness};
    ///
    /// let stopped = Harness::new().run_with(Experiment::built_in("rpe-cost")?, |event| match event {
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
        let mut results = self.plan(&experiment, &mut observer)?.run(&mut observer)?;
        match &experiment.options.folder {
            Some(folder) => observer.warn(results.write(folder)?),
            // The trials are nowhere else, so they are not given up for a misspelt name.
            None => observer.warn(
                results
                    .measurements()
                    .check_names()
                    .err()
                    .map(|error| error.to_string()),
            ),
        }
        results.warnings = observer.warnings;
        Ok(results)
    }

    /// Runs one trial of a family and an algorithm: trial 0 of a config with these parameters and this seed. Values are
    /// written as for [`Experiment::set`].
    ///
    /// # Errors
    /// If a name or a parameter is wrong, or the trial fails. It starts no program.
    ///
    /// # Example
    /// ```
    /// let harness = monoprobe::Harness::new();
    /// let (instance, trial) = harness.trial("bernoulli", "rpe", &[("w", "4"), ("n", "w * 1e9"), ("eps", "0.05")], 1)?;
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
            .check_commands_allowed(Commands::Refused)
            .map_err(|error| error.help("run it as an experiment, with `allow_commands`"))?;
        runner::run_trial(&workload.prepared[0], 0)
    }

    /// Checks an experiment, and works out its cells.
    pub(crate) fn plan(&self, experiment: &Experiment, observer: &mut Observer) -> Result<Job> {
        self.registry.check()?;
        let Experiment {
            config,
            is_full,
            sets,
            options,
        } = experiment;
        let workload = config.plan(&self.registry, *is_full, sets, options.commands)?;
        observer.warn(workload.notes.clone());
        Ok(Job {
            workload,
            options: options.clone(),
        })
    }
}
