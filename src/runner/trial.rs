//! One trial: draw an instance, let the algorithm at its oracle, and score the answer.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::algorithms::PROBES;
use crate::algorithms::coreset::DISTORTION;
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::plan::{Prepared, RESERVED, RESULTS, is_name};
use crate::problem::{Classifier, Instance, Oracle, Step};
use crate::random::Random;
use crate::store::{Row, Trials};

const MAX_EXTRAS: usize = 100;

/// Runs a trial and adds its row.
pub(super) fn run(prepared: &Prepared, trial: u64, into: &mut Trials) -> Result<()> {
    let (mut instance_rng, algorithm_rng) = prepared.streams(trial);
    guarded(|| {
        let instance = prepared.generator.draw(&mut instance_rng)?;
        measure(prepared, trial, &instance, (&mut Oracle::new(&instance), algorithm_rng), into).map(drop)
    })
}

/// A trial, with all that happened in it.
pub(crate) struct Replayed {
    pub(crate) trial: u64,
    pub(crate) instance: Instance,
    pub(crate) trace: Vec<Step>,
    /// Its one row, and the answer.
    pub(crate) result: Result<(Trials, Classifier)>,
}

impl Replayed {
    pub(crate) fn new(prepared: &Prepared, trial: u64) -> Result<Self> {
        let (mut instance_rng, algorithm_rng) = prepared.streams(trial);
        let instance = guarded(|| prepared.generator.draw(&mut instance_rng))?;
        let (mut oracle, mut trials) = (Oracle::tracing(&instance), Trials::default());
        let classifier = guarded(|| measure(prepared, trial, &instance, (&mut oracle, algorithm_rng), &mut trials));
        let trace = oracle.into_trace();
        Ok(Self { trial, instance, trace, result: classifier.map(|classifier| (trials, classifier)) })
    }
}

/// A panic in a family or an algorithm fails the trial, and nothing else.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Error::run("it panicked")))
}

fn measure(
    prepared: &Prepared,
    trial: u64,
    instance: &Instance,
    (oracle, mut rng): (&mut Oracle, Random),
    into: &mut Trials,
) -> Result<Classifier> {
    let (geometry, shape) = (instance.geometry(), &prepared.generator.shape);
    let (n, k_star) = (geometry.n(), instance.k_star());
    // Claims take these from the declaration where it fixes them.
    let fixed_k_star = Some(*shape.k_star.start()).filter(|least| least == shape.k_star.end());
    let w = if shape.reports_width { geometry.w() } else { 0 };
    for (name, declared, drawn) in [("n", Some(shape.n), n), ("w", shape.w(), w), ("k*", fixed_k_star, k_star)] {
        if let Some(declared) = declared.filter(|&declared| declared != drawn) {
            return Err(Error::run(format!(
                "the family declares {name} = {declared}, but drew an instance with {name} = {drawn}"
            )));
        }
    }

    let outcome = prepared.learner.run(geometry, oracle, &mut rng)?;
    let error = instance.error(&outcome.classifier)?;
    let mut row = Row { trial, n, w, k_star, probes: oracle.cost(), error, extras: Default::default() };
    if let Some(cap) = prepared.learner.caps.get(PROBES).filter(|cap| row.probes as f64 > cap.most) {
        let cause = format!("the algorithm declares a cap of {} probes, but made {}", cap.most, row.probes);
        return Err(Error::run(cause).help("raise the cap or leave it out; verdicts rest on it"));
    }
    for (name, value) in &outcome.extras {
        if !into.extras.contains(name) {
            check_extra(name, into.extras.len())?;
        }
        row.set_extra(into.extra(name), *value);
    }
    if let Some(mut z) = outcome.coreset {
        row.set_extra(into.extra(DISTORTION), instance.distortion(&mut z));
    }
    into.rows.push(row);
    Ok(outcome.classifier)
}

/// Refuses a new extra column that the tables could not hold.
fn check_extra(name: &str, count: usize) -> Result<()> {
    if count >= MAX_EXTRAS {
        Err(Error::run(format!("it gives more than the limit of {MAX_EXTRAS} extra columns"))
            .help("use the same names in every trial"))
    } else if !is_name(name) || RESULTS.contains(&name) || RESERVED.contains(&name) {
        Err(Error::run(format!("`{}` cannot name an extra column", clipped(name))).help(
            "use letters, digits and _, and no name of a result; cost and error are not the algorithm's to report",
        ))
    } else {
        Ok(())
    }
}
