//! One trial: draw an instance, let the algorithm at its oracle, and score the answer.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::plan::{PreparedCell, RESERVED_NAMES, RESULT_COLUMNS, is_name};
use crate::run::store::{Row, Trials};
use crate::theory::algorithms::Trial;
use crate::theory::problem::{Classifier, Instance, Oracle, OracleCall};
use crate::theory::random::Random;

const MAX_EXTRAS: usize = 100;

/// Runs a trial and adds its row.
pub(super) fn run(prepared: &PreparedCell, number: u64, into: &mut Trials) -> Result<()> {
    let (instance, trial) = run_trial(prepared, number)?;
    add_row(prepared, number, &instance, &trial, into)
}

/// Runs a trial.
pub(crate) fn run_trial(prepared: &PreparedCell, number: u64) -> Result<(Instance, Trial)> {
    let (mut instance_rng, mut algorithm_rng) = prepared.streams(number);
    guarded(|| {
        let instance = draw(prepared, &mut instance_rng)?;
        let trial = prepared.learner.trial(&instance, &mut algorithm_rng)?;
        Ok((instance, trial))
    })
}

/// A trial, with all that happened in it.
pub(crate) struct ReplayedTrial {
    pub(crate) trial: u64,
    pub(crate) instance: Instance,
    pub(crate) trace: Vec<OracleCall>,
    /// Its one row, and the answer.
    pub(crate) result: Result<(Trials, Classifier)>,
}

impl ReplayedTrial {
    pub(crate) fn new(prepared: &PreparedCell, trial: u64) -> Result<Self> {
        let (mut instance_rng, mut algorithm_rng) = prepared.streams(trial);
        let instance = guarded(|| draw(prepared, &mut instance_rng))?;
        let mut oracle = Oracle::tracing(&instance);
        let result = guarded(|| {
            let scored = prepared
                .learner
                .trial_over(&instance, &mut oracle, &mut algorithm_rng)?;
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
}

/// A panic in a family or an algorithm fails the trial, and nothing else.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Error::run("it panicked")))
}

fn draw(prepared: &PreparedCell, rng: &mut Random) -> Result<Instance> {
    let instance = prepared.generator.draw(rng)?;
    let shape = &prepared.generator.shape;
    check_declared("n", Some(shape.n), instance.geometry().n())?;
    check_declared("w", shape.w(), width(prepared, &instance))?;
    Ok(instance)
}

/// 0 if it is not reported.
fn width(prepared: &PreparedCell, instance: &Instance) -> u64 {
    if prepared.generator.shape.reports_width {
        instance.geometry().w()
    } else {
        0
    }
}

/// Claims take `n`, `w` and `k*` from the family's declaration where it fixes them.
fn check_declared(name: &str, declared: Option<u64>, drawn: u64) -> Result<()> {
    match declared {
        Some(declared) if declared != drawn => Err(Error::run(format!(
            "the family declares {name} = {declared}, but drew an instance with {name} = {drawn}"
        ))),
        _ => Ok(()),
    }
}

fn add_row(
    prepared: &PreparedCell,
    number: u64,
    instance: &Instance,
    trial: &Trial,
    into: &mut Trials,
) -> Result<()> {
    let range = &prepared.generator.shape.k_star;
    check_declared(
        "k*",
        Some(*range.start()).filter(|least| least == range.end()),
        trial.k_star,
    )?;
    let mut row = Row {
        trial: number,
        n: instance.geometry().n(),
        w: width(prepared, instance),
        k_star: trial.k_star,
        probes: trial.probes,
        error: trial.error,
        extras: Default::default(),
    };
    for (name, value) in &trial.extras {
        if !into.extras.contains(name) {
            check_extra(name, into.extras.len())?;
        }
        row.set_extra(into.extra(name), *value);
    }
    into.rows.push(row);
    Ok(())
}

/// Refuses a new extra column that the tables could not hold.
fn check_extra(name: &str, count: usize) -> Result<()> {
    if count >= MAX_EXTRAS {
        Err(Error::run(format!(
            "it gives more than the limit of {MAX_EXTRAS} extra columns"
        ))
        .help("use the same names in every trial"))
    } else if !is_name(name) || RESULT_COLUMNS.contains(&name) || RESERVED_NAMES.contains(&name) {
        Err(Error::run(format!("`{}` cannot name an extra column", clipped(name))).help(
            "use letters, digits and _, and no name of a result; cost and error are not the algorithm's to report",
        ))
    } else {
        Ok(())
    }
}
