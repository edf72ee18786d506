//! The least mean cost of any algorithm on a finite family of inputs.
//!
//! A deterministic algorithm is a decision tree, and all that matters at one of its nodes is which inputs are
//! still consistent with the probes. A dynamic programme over those sets gives the cheapest tree for each
//! amount of error. A randomised algorithm is a mixture of trees, so its optimum is their lower convex hull.

mod family;
mod leaves;
mod search;
mod set;

use num_bigint::BigInt;
use num_rational::BigRational;
use serde::Serialize;

use self::family::Family;
use self::search::Search;
use crate::error::{Error, Result};
use crate::problem::{Classifier, Instance};

pub(crate) const MAX_INPUTS: usize = 1024;
pub(crate) const MAX_ELEMENTS: u64 = 2000;

/// What an algorithm must achieve, on a uniformly random input of the family.
#[derive(Clone, Debug)]
pub(crate) enum Goal {
    /// An error of at most `ratio·k*`, with probability at least `success`.
    Success { ratio: BigRational, success: BigRational },
    /// A mean error of at most this many times the mean `k*`.
    ExpectedRatio(BigRational),
}

/// What one decision tree achieves, summed over the inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Tradeoff {
    /// The inputs on which it errs; for an expected ratio, its total error.
    pub(crate) errs: u64,
    pub(crate) family_cost: u64,
}

#[derive(Clone, Debug)]
pub(crate) enum Tree {
    Answer(Classifier),
    /// The element, and what follows on a negative and on a positive label.
    Probe(u64, Box<[Tree; 2]>),
}

#[derive(Debug)]
pub(crate) struct Solution {
    /// The least mean probes.
    pub(crate) cost: BigRational,
    /// Each `errs` at which the cheapest tree gets cheaper, ascending.
    pub(crate) deterministic: Vec<Tradeoff>,
    /// The corners of their lower convex hull.
    pub(crate) frontier: Vec<Tradeoff>,
    /// An optimal algorithm: one or two trees, each with its probability.
    pub(crate) mixture: Vec<(BigRational, Tradeoff, Tree)>,
}

/// Solves a family: inputs on one geometry, all equally likely.
pub(crate) fn solve(inputs: &[Instance], goal: &Goal) -> Result<Solution> {
    check_size(inputs.len() as f64, inputs[0].geometry().n())?;
    match inputs.len().div_ceil(64) {
        1 => solve_in::<1>(inputs, goal),
        2..=4 => solve_in::<4>(inputs, goal),
        _ => solve_in::<{ MAX_INPUTS / 64 }>(inputs, goal),
    }
}

/// Refuses a family before it is even listed.
pub(crate) fn check_size(inputs: f64, n: u64) -> Result<()> {
    if inputs > MAX_INPUTS as f64 {
        Err(too_large(&format!("{MAX_INPUTS} inputs")))
    } else if n > MAX_ELEMENTS {
        Err(too_large(&format!("{MAX_ELEMENTS} elements")))
    } else {
        Ok(())
    }
}

fn too_large(limit: &str) -> Error {
    Error::input(format!("this family is too large for an exact search: the limit is {limit}"))
        .help("take a smaller member of the construction; anomaly pairs reach n = 20")
}

fn fraction(count: u64) -> BigRational {
    BigInt::from(count).into()
}

/// With sets of inputs of `W` words.
fn solve_in<const W: usize>(inputs: &[Instance], goal: &Goal) -> Result<Solution> {
    let family = Family::<W>::new(inputs);
    let mut search = Search::new(&family, leaves::Leaves::new(&family, goal)?)?;
    let deterministic = search.tradeoffs()?;
    let frontier = lower_hull(&deterministic);
    let allowed = match goal {
        Goal::Success { success, .. } => (fraction(1) - success) * fraction(inputs.len() as u64),
        Goal::ExpectedRatio(ratio) => ratio * fraction(inputs.iter().map(Instance::k_star).sum()),
    };

    // The first corner is always allowed, since a tree that tells all inputs apart is optimal on each.
    let last_allowed = frontier.iter().rposition(|corner| fraction(corner.errs) <= allowed).unwrap_or(0);
    let shares = match frontier[last_allowed..] {
        [low, high, ..] if fraction(low.errs) < allowed => {
            let share = (allowed - fraction(low.errs)) / fraction(high.errs - low.errs);
            vec![(fraction(1) - &share, low), (share, high)]
        }
        _ => vec![(fraction(1), frontier[last_allowed])],
    };
    let family_cost: BigRational = shares.iter().map(|(share, corner)| share * fraction(corner.family_cost)).sum();
    let mixture = shares.into_iter().map(|(share, corner)| (share, corner, search.tree(corner))).collect();
    Ok(Solution { cost: family_cost / fraction(inputs.len() as u64), deterministic, frontier, mixture })
}

fn lower_hull(points: &[Tradeoff]) -> Vec<Tradeoff> {
    let mut hull: Vec<Tradeoff> = Vec::new();
    for &next in points {
        // Costs fall from left to right. A corner stays if they fall faster before it than after.
        while let [.., a, b] = hull[..]
            && (a.family_cost - b.family_cost) * (next.errs - b.errs)
                <= (b.family_cost - next.family_cost) * (b.errs - a.errs)
        {
            hull.pop();
        }
        hull.push(next);
    }
    hull
}

impl Goal {
    /// Always within `ratio` times the optimum.
    pub(crate) fn always_within(ratio: u64) -> Self {
        Self::Success { ratio: fraction(ratio), success: fraction(1) }
    }
}

#[cfg(test)]
mod tests;
