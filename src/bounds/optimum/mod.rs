//! The least mean cost of any algorithm on a finite family of inputs.
//!
//! A deterministic algorithm is a decision tree, and all that matters at one of its nodes is which inputs are
//! still consistent with the probes. A dynamic programme over those sets gives the cheapest tree for each
//! amount of error. A randomised algorithm is a mixture of trees, so its optimum is their lower convex hull.
//!
//! That is the *search by sets*. [`counts`] reaches further where a family has more structure, and [`OptimalAlgorithm`] chooses.

mod algorithm;
pub(crate) mod counts;
mod family;
mod leaves;
mod route;
mod search;
mod set;
mod weights;

use num_bigint::BigInt;
use num_rational::BigRational;

pub(crate) use self::algorithm::algorithm;
use self::family::Family;
pub(crate) use self::route::OptimalAlgorithm;
use self::search::Search;
use self::weights::Distinct;
use crate::error::{Error, Result};
use crate::theory::problem::{Classifier, WeightedInputs};

/// The name of the optimum as an algorithm.
pub(crate) const ALGORITHM: &str = "optimal";

pub(crate) const MAX_INPUTS: usize = 1024;
pub(crate) const MAX_ELEMENTS: u64 = 2000;

/// What an algorithm must achieve, on a random input of the family.
#[derive(Clone, Debug)]
pub(crate) enum Goal {
    /// An error of at most `ratio·k*`, with probability at least `success`.
    Success {
        ratio: BigRational,
        success: BigRational,
    },
    /// A mean error of at most this many times the mean `k*`.
    ExpectedRatio(BigRational),
}

/// What one decision tree achieves, summed over the inputs with their weights, in multiples of the solution's `unit`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tradeoff {
    /// The inputs on which it errs; for an expected ratio, its total error.
    pub(crate) loss: u128,
    pub(crate) family_cost: u128,
}

#[derive(Clone, Debug)]
pub(crate) enum DecisionTree {
    Answer(Classifier),
    /// The element, and what follows on a negative and on a positive label.
    Probe(u64, Box<[DecisionTree; 2]>),
}

#[derive(Debug)]
pub(crate) struct SetSolution {
    /// The least mean probes.
    pub(crate) cost: BigRational,
    /// As they were listed.
    pub(crate) inputs: usize,
    /// The weights as they were given are multiples of this, and `total` of them in all.
    pub(crate) unit: BigRational,
    pub(crate) total: u128,
    /// Each `errs` at which the cheapest tree gets cheaper, ascending.
    pub(crate) deterministic: Vec<Tradeoff>,
    /// The corners of their lower convex hull.
    pub(crate) frontier: Vec<Tradeoff>,
    /// An optimal algorithm: one or two trees, each with its probability.
    pub(crate) mixture: Vec<(BigRational, Tradeoff, DecisionTree)>,
}

impl SetSolution {
    /// A sum of a [`Tradeoff`], under the weights as they were given.
    pub(crate) fn as_given(&self, sum: u128) -> BigRational {
        &self.unit * fraction(sum)
    }
}

/// Solves a family that is listed.
pub(crate) fn solve(listed: &WeightedInputs, goal: &Goal) -> Result<SetSolution> {
    check_size(1.0, listed.inputs[0].geometry().n())?;
    let distinct = Distinct::new(listed)?;
    check_size(distinct.inputs.len() as f64, 1)?;
    let solution = match distinct.inputs.len().div_ceil(64) {
        1 => solve_in::<1>(&distinct, goal),
        2..=4 => solve_in::<4>(&distinct, goal),
        _ => solve_in::<{ MAX_INPUTS / 64 }>(&distinct, goal),
    };
    Ok(SetSolution {
        inputs: listed.inputs.len(),
        ..solution?
    })
}

/// Refuses a family before it is even listed.
fn check_size(inputs: f64, n: u64) -> Result<()> {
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
        .help("take a smaller member of the construction; about 20 inputs fit if any subset of them can remain, and 1,024 if few can")
}

pub(crate) fn fraction(count: u128) -> BigRational {
    BigInt::from(count).into()
}

/// With sets of inputs of `W` words.
fn solve_in<const W: usize>(distinct: &Distinct, goal: &Goal) -> Result<SetSolution> {
    let family = Family::<W>::new(distinct);
    let total = family.weights.total;
    let leaves = leaves::Leaves::new(&family, goal)?;
    let unavoidable = leaves.unavoidable();
    let mut search = Search::new(&family, leaves)?;
    let deterministic = search.tradeoffs()?;
    let frontier = lower_hull(&deterministic);
    let allowed = match goal {
        Goal::Success { success, .. } => (fraction(1) - success) * fraction(total),
        Goal::ExpectedRatio(ratio) => ratio * fraction(unavoidable),
    };

    // The first corner is always allowed, since a tree that tells all inputs apart is optimal on each.
    let last_allowed = frontier
        .iter()
        .rposition(|corner| fraction(corner.loss) <= allowed)
        .unwrap_or(0);
    let shares = match frontier[last_allowed..] {
        [low, high, ..] if fraction(low.loss) < allowed => {
            let share = (allowed - fraction(low.loss)) / fraction(high.loss - low.loss);
            vec![(fraction(1) - &share, low), (share, high)]
        }
        _ => vec![(fraction(1), frontier[last_allowed])],
    };
    let family_cost: BigRational = shares
        .iter()
        .map(|(share, corner)| share * fraction(corner.family_cost))
        .sum();
    let mixture = shares
        .into_iter()
        .map(|(share, corner)| (share, corner, search.tree(corner)))
        .collect();
    let cost = family_cost / fraction(total);
    Ok(SetSolution {
        cost,
        inputs: distinct.inputs.len(),
        unit: distinct.unit.clone(),
        total,
        deterministic,
        frontier,
        mixture,
    })
}

fn lower_hull(points: &[Tradeoff]) -> Vec<Tradeoff> {
    let mut hull: Vec<Tradeoff> = Vec::new();
    for &next in points {
        // Costs fall from left to right. A corner stays if they fall faster before it than after.
        while let [.., a, b] = hull[..]
            && BigInt::from(a.family_cost - b.family_cost) * (next.loss - b.loss)
                <= BigInt::from(b.family_cost - next.family_cost) * (b.loss - a.loss)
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
        Self::Success {
            ratio: fraction(ratio.into()),
            success: fraction(1),
        }
    }
}

#[cfg(test)]
mod tests;
