//! The dynamic programme over sets of consistent inputs, with each input's probes and loss weighed
//! apart. It finds the tree with the least `Σ priorᵢ·(probes on i) + priceᵢ·(loss on i)`, which is
//! the tree's *value*.
//!
//! A tree's *loss* on an input is 1 if it exceeds the allowed ratio there, and otherwise 0. If the
//! goal is an expected ratio, the loss is its errors beyond `k*`. The weights are integers, so the
//! least value is exact.
//!
//! The sets do not depend on the weights. So [`graph`] lists them once, and [`search`] then runs
//! over that list for each choice of weights.

mod graph;
mod search;

use self::graph::SetGraph;
use super::MAX_INPUTS;
use crate::bounds::optimum::Goal;
use crate::error::Result;
use crate::theory::problem::Instance;

pub(crate) use self::search::{MAX_TOTAL_WEIGHT, PricedSearch, TreeWeights};

/// Lists the sets of a family of at most [`MAX_INPUTS`] distinct inputs, or refuses it as too
/// large.
pub(crate) fn prepare<'a>(
    inputs: &'a [Instance],
    goal: &'a Goal,
) -> Result<Box<dyn PricedSearch + 'a>> {
    Ok(match inputs.len().div_ceil(64) {
        1 => Box::new(SetGraph::<1>::new(inputs, goal)?),
        2..=4 => Box::new(SetGraph::<4>::new(inputs, goal)?),
        _ => Box::new(SetGraph::<{ MAX_INPUTS / 64 }>::new(inputs, goal)?),
    })
}
