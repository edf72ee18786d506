//! One trial: draw an instance, let the algorithm at its oracle, and score the answer.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{Row, Trials};
use crate::error::{Error, Result};
use crate::plan::Prepared;
use crate::problem::Oracle;

/// Runs a trial and adds its row. A panic in a family or an algorithm fails the trial, and nothing else.
pub(super) fn run(prepared: &Prepared, trial: u64, into: &mut Trials) -> Result<()> {
    let row = catch_unwind(AssertUnwindSafe(|| measure(prepared, trial, into)))
        .unwrap_or_else(|_| Err(Error::run("it panicked")))?;
    into.rows.push(row);
    Ok(())
}

fn measure(prepared: &Prepared, trial: u64, into: &mut Trials) -> Result<Row> {
    let (mut instance_rng, mut algorithm_rng) = prepared.streams(trial);
    let (instance, shape) = (prepared.generator.draw(&mut instance_rng)?, &prepared.generator.shape);
    let geometry = instance.geometry();
    if geometry.n() != shape.n {
        return Err(Error::run(format!("the family declares n = {}, but drew {} elements", shape.n, geometry.n())));
    }
    let mut oracle = Oracle::new(&instance);
    let outcome = prepared.learner.run(geometry, &mut oracle, &mut algorithm_rng)?;
    let mut row = Row {
        trial,
        n: geometry.n(),
        w: if shape.reports_width { geometry.w() } else { 0 },
        k_star: instance.k_star(),
        probes: oracle.cost(),
        error: instance.error(&outcome.classifier)?,
        extras: Default::default(),
    };
    for (name, value) in &outcome.extras {
        row.set_extra(into.extra(name), *value);
    }
    Ok(row)
}
