//! Turns a proposed mixture into an upper bound on the minimax cost, and proposed priors and prices
//! into a lower bound. All arithmetic is exact, and each bound is true whatever was proposed.
//!
//! A *column* is a tree with its cost and loss on each input, and an input's *allowance* is the
//! mean loss that the goal allows there. A tree's *value* is `Σ prior·cost + price·loss`.

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;

use super::problem::{Column, MinimaxProblem};
use crate::bounds::optimum::fraction;
use crate::bounds::optimum::sets::priced::TreeWeights;

/// The mean cost on its worst input of the mixture that draws each column in proportion to its
/// weight. `None` if the mixture misses the goal on some input, or has no weight.
pub(super) fn upper_bound(
    problem: &MinimaxProblem,
    columns: &[Column],
    weights: &[BigUint],
) -> Option<BigRational> {
    let total = BigInt::from(weights.iter().sum::<BigUint>());
    if total == BigInt::ZERO {
        return None;
    }
    let mut worst_cost = BigInt::ZERO;
    for (input, allowance) in problem.allowances.iter().enumerate() {
        let loss = weighted_sum(weights, columns.iter().map(|column| column.losses[input]));
        if loss * allowance.denom() > &total * allowance.numer() {
            return None;
        }
        let cost = weighted_sum(weights, columns.iter().map(|column| column.costs[input]));
        worst_cost = worst_cost.max(cost);
    }
    Some(BigRational::new(worst_cost, total))
}

pub(super) fn weighted_sum(weights: &[BigUint], counts: impl Iterator<Item = u32>) -> BigInt {
    let terms = weights.iter().zip(counts);
    let sum: BigUint = terms.map(|(weight, count)| weight * count).sum();
    sum.into()
}

/// The lower bound that some priors and prices prove. `None` if all priors are 0.
///
/// Scale the weights so that the priors sum to 1, and take a mixture that meets the goal at a worst
/// cost of `V`. Its mean value is at most `V + Σ price·allowance`. So some tree's value is too, and
/// `V` is at least the least value of any tree, less that sum.
pub(super) fn lower_bound(problem: &MinimaxProblem, weights: &TreeWeights) -> Option<BigRational> {
    let total: u128 = weights.priors.iter().sum();
    if total == 0 {
        return None;
    }
    let mut bound = fraction(problem.search.best_tree(weights).value);
    for (&price, allowance) in weights.prices.iter().zip(&problem.allowances) {
        bound -= fraction(price) * allowance;
    }
    // No cost is negative.
    Some(bound.max(fraction(0)) / fraction(total))
}
