//! One trial: draw an instance, run the algorithm on its oracle, and score the answer.
//!
//! An *extra* column is a number that an algorithm reports of a trial, beside its probes and its
//! error.
//!
//! A `PreparedCell` holds a cell's generator and learner. Its `streams` gives a trial two random
//! number generators, one for the instance and one for the algorithm, which are the same whenever
//! that trial is run. So a trial can be *replayed*: run again, with a *trace* that lists what the
//! algorithm asked of the oracle.
//!
//! A *revision* is a family's or an algorithm's version number, which is raised when its output for
//! a seed changes.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::plan::{Plan, PreparedCell, RESERVED_NAMES, RESULT_COLUMNS, is_name};
use crate::run::store::{Folder, FolderRows, Row, Trials};
use crate::theory::algorithms::Trial;
use crate::theory::problem::{Classifier, Instance, Oracle, OracleCall};
use crate::theory::random::Random;

/// The most extra columns that an algorithm may report. The limit is a rough choice, and catches an
/// algorithm that makes up new names in every trial.
const MAX_EXTRAS: usize = 100;

/// Runs one trial of a cell, and returns its instance and its scored answer.
pub(crate) fn run_trial(prepared: &PreparedCell, trial_number: u64) -> Result<(Instance, Trial)> {
    let (mut instance_rng, mut algorithm_rng) = prepared.streams(trial_number);
    catching_panics(|| {
        let instance = draw_instance(prepared, &mut instance_rng)?;
        let mut oracle = Oracle::new(&instance);
        let trial =
            prepared.run_learner(trial_number, &instance, &mut oracle, &mut algorithm_rng)?;
        drop(oracle);
        Ok((instance, trial))
    })
}

/// Runs one trial of a cell, and adds its row to `trials`.
pub(super) fn run_and_record(
    prepared: &PreparedCell,
    trial_number: u64,
    trials: &mut Trials,
) -> Result<()> {
    let (instance, trial) = run_trial(prepared, trial_number)?;
    add_row(prepared, trial_number, &instance, &trial, trials)
}

/// A trial that was run again with a record of every probe, for `monoprobe replay`.
pub(crate) struct ReplayedTrial {
    /// The trial's number in its cell.
    pub(crate) trial: u64,
    pub(crate) instance: Instance,
    /// What the algorithm asked of the oracle, in order.
    pub(crate) trace: Vec<OracleCall>,
    /// The trial's one row and the algorithm's answer, or else why the algorithm failed.
    pub(crate) result: Result<(Trials, Classifier)>,
}

impl ReplayedTrial {
    /// Replays a trial. It is an error only if no instance can be drawn: an algorithm that fails
    /// still leaves its trace.
    pub(crate) fn new(prepared: &PreparedCell, trial: u64) -> Result<Self> {
        let (mut instance_rng, mut algorithm_rng) = prepared.streams(trial);
        let instance = catching_panics(|| draw_instance(prepared, &mut instance_rng))?;
        let mut oracle = Oracle::tracing(&instance);
        let result = catching_panics(|| {
            let scored = prepared.run_learner(trial, &instance, &mut oracle, &mut algorithm_rng)?;
            let mut trials = Trials::default();
            add_row(prepared, trial, &instance, &scored, &mut trials)?;
            Ok((trials, scored.classifier))
        });
        let trace = oracle.into_trace();
        Ok(Self {
            trial,
            instance,
            trace,
            result,
        })
    }

    /// Compares the result with the trial's row in `folder`, and returns whether there is such a
    /// row. It is an error if the trial failed, or if the row differs.
    ///
    /// `plan` must have the trial's cell as its only one.
    pub(crate) fn check_against_stored(self, folder: &Folder, plan: &Plan) -> Result<bool> {
        let trial_number = self.trial;
        let (mut trials, _) = self
            .result
            .map_err(|error| error.with_context(format_args!("trial {trial_number} failed")))?;
        let only_this_trial = trial_number..trial_number + 1;
        let stored = FolderRows::read(folder, plan, &vec![only_this_trial.clone()])?.sorted;

        // Appending puts the extra columns of the two rows in the same order, as `agrees_with`
        // needs.
        let only_cell = 0;
        let stored_row = stored.read(only_cell, only_this_trial).next_row().cloned();
        trials.append(Trials {
            extras: stored.extras(only_cell).to_vec(),
            rows: Vec::from_iter(stored_row),
        });
        // If the folder lacks the trial, there is only the replayed row.
        let [replayed_row, stored_row] = &trials.rows[..] else {
            return Ok(false);
        };
        if replayed_row.agrees_with(stored_row) {
            return Ok(true);
        }
        let cause = format!(
            "the stored row differs: it has {} probes and an error of {}",
            stored_row.probes, stored_row.error
        );
        Err(Error::run(cause).help(
            "the algorithm does not depend on its seed alone, or changed without a new revision",
        ))
    }
}

/// Runs `work`, so that a panic in a family or an algorithm fails the trial and nothing else.
fn catching_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Error::run("it panicked")))
}

/// Draws an instance, and checks its `n` and `w` against the family's declared shape.
fn draw_instance(prepared: &PreparedCell, rng: &mut Random) -> Result<Instance> {
    let instance = prepared.generator.draw(rng)?;
    let shape = &prepared.generator.shape;
    check_declared("n", shape.n, instance.geometry().n())?;
    let drawn_w = reported_width(prepared, &instance);
    if let Some(w) = shape.w() {
        check_declared("w", w, drawn_w)?;
    }
    Ok(instance)
}

/// The width of the instance, or 0 if the family leaves it uncomputed.
fn reported_width(prepared: &PreparedCell, instance: &Instance) -> u64 {
    if prepared.generator.shape.reports_width {
        instance.geometry().w()
    } else {
        0
    }
}

/// Refuses an instance that contradicts its family. Claims take `n`, `w` and `k*` from the family's
/// declaration wherever that fixes them, so they would be judged on wrong numbers.
fn check_declared(name: &str, declared: u64, drawn: u64) -> Result<()> {
    if declared == drawn {
        return Ok(());
    }
    Err(Error::run(format!(
        "the family declares {name} = {declared}, but drew an instance with {name} = {drawn}"
    )))
}

/// Adds the row of a finished trial to `trials`, with any new extra columns.
fn add_row(
    prepared: &PreparedCell,
    trial_number: u64,
    instance: &Instance,
    trial: &Trial,
    trials: &mut Trials,
) -> Result<()> {
    // The shape gives a range for k*. Only a range of a single value is checked.
    let k_star_range = &prepared.generator.shape.k_star;
    if k_star_range.start() == k_star_range.end() {
        check_declared("k*", *k_star_range.start(), trial.k_star)?;
    }
    let mut row = Row {
        trial: trial_number,
        n: instance.geometry().n(),
        w: reported_width(prepared, instance),
        k_star: trial.k_star,
        probes: trial.probes,
        error: trial.error,
        extras: Default::default(),
    };
    for (name, value) in &trial.extras {
        if !trials.extras.contains(name) {
            check_new_extra(name, trials.extras.len())?;
        }
        row.set_extra(trials.find_or_add_extra(name), *value);
    }
    trials.rows.push(row);
    Ok(())
}

/// Refuses a new extra column that the tables could not hold beside the `existing` ones.
fn check_new_extra(name: &str, existing: usize) -> Result<()> {
    if existing >= MAX_EXTRAS {
        let cause = format!("it gives more than the limit of {MAX_EXTRAS} extra columns");
        return Err(Error::run(cause).help("use the same names in every trial"));
    }
    if !is_name(name) || RESULT_COLUMNS.contains(&name) || RESERVED_NAMES.contains(&name) {
        let cause = format!("`{}` cannot name an extra column", clipped(name));
        return Err(Error::run(cause).help(
            "use letters, digits and _, and no name of a result; \
             cost and error are not the algorithm's to report",
        ));
    }
    Ok(())
}
