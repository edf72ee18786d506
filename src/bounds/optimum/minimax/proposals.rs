//! Turns the solver's floats into integers that can be checked exactly, in two ways.
//!
//! - *Rounding* always gives a proposal, whose bound is very near the solver's optimum.
//! - An optimum of a linear programme is a *vertex*: the one solution of the constraints that are
//!   tight there. Solving those equations in integers gives the optimum itself, unless the floats
//!   have misled us about which are tight.
//!
//! A *column* is a tree with its cost and loss on each input, and an input's *allowance* is the
//! mean loss that the goal allows there. A mixture is proposed as a weight for each column, and a
//! point of the dual programme as a *prior* and a *price* for each input.

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::ToPrimitive as _;

use super::check::weighted_sum;
use super::equations::{Equation, solve_in_proportion};
use super::problem::{Column, LossLimit, MinimaxProblem};
use super::programme::DualPoint;
use crate::bounds::optimum::sets::priced::{MAX_TOTAL_WEIGHT, TreeWeights};

/// The integer that stands for 1 after rounding. It keeps all the bits of a float near 1.
const SCALE: u64 = 1 << 52;

/// A value from the solver counts as 0 below this. It is a little above the solver's rounding.
const NEGLIGIBLE: f64 = 1e-12;

/// A constraint may be tight if its slack is below this, which is well above the solver's
/// tolerance. The constraints with the least slack are used first.
const MAX_TIGHT_SLACK: f64 = 1e-8;

/// A point in integers, rounded down. An input on which no loss is allowed gets a prohibitive
/// price, and no other price need be higher.
pub(super) fn rounded_point(problem: &MinimaxProblem, point: &DualPoint) -> TreeWeights {
    let highest = f64::from(problem.prohibitive_price());
    let rounded = |&weight: &f64| u128::from(scaled(weight.min(highest)));
    let mut weights = TreeWeights {
        priors: point.priors.iter().map(rounded).collect(),
        prices: point.prices.iter().map(rounded).collect(),
    };
    forbid_losses(problem, &mut weights);
    weights
}

fn scaled(weight: f64) -> u64 {
    if weight < NEGLIGIBLE {
        return 0;
    }
    (weight * SCALE as f64) as u64
}

/// Gives a prohibitive price to each input on which the goal allows no loss.
fn forbid_losses(problem: &MinimaxProblem, weights: &mut TreeWeights) {
    let total_prior: u128 = weights.priors.iter().sum();
    for (price, limit) in weights.prices.iter_mut().zip(&problem.limits) {
        if *limit == LossLimit::Zero {
            *price = total_prior * u128::from(problem.prohibitive_price());
        }
    }
}

/// A mixture in integers that meets the goal. Wherever the floats exceed an allowance, weight moves
/// from the columns with a loss to the first column, which must have none.
pub(super) fn rounded_mixture(
    problem: &MinimaxProblem,
    columns: &[Column],
    probabilities: &[f64],
) -> Vec<BigUint> {
    let mut weights: Vec<BigUint> = probabilities.iter().map(|&p| scaled(p).into()).collect();
    let total: BigUint = weights.iter().sum();
    for (input, allowance) in problem.allowances.iter().enumerate() {
        let loss = weighted_sum(&weights, columns.iter().map(|column| column.losses[input]));
        let allowed_loss = (allowance * BigInt::from(total.clone())).to_integer();
        if loss <= allowed_loss {
            continue;
        }
        for (weight, column) in weights.iter_mut().zip(columns) {
            if column.losses[input] > 0 {
                *weight = &*weight * allowed_loss.magnitude() / loss.magnitude();
            }
        }
    }
    let remaining: BigUint = weights.iter().sum();
    weights[0] += total - remaining;
    weights
}

/// The vertex of the primal programme that these probabilities are near, if one is found.
pub(super) fn exact_mixture(
    problem: &MinimaxProblem,
    columns: &[Column],
    probabilities: &[f64],
) -> Option<Vec<BigUint>> {
    // The unknowns are the probabilities of the columns that are used, and then the worst cost.
    let used = support(probabilities);
    let mean = |counts: &[i64]| -> f64 {
        let terms = used.iter().zip(counts);
        terms
            .map(|(&i, &count)| probabilities[i] * count as f64)
            .sum()
    };
    let costs_on = |input: usize| used.iter().map(move |&i| columns[i].costs[input].into());
    let losses_on = |input: usize| used.iter().map(move |&i| columns[i].losses[input].into());
    let mean_costs: Vec<f64> = (0..problem.input_count())
        .map(|input| mean(&Vec::from_iter(costs_on(input))))
        .collect();
    let worst_cost = mean_costs.iter().copied().fold(0.0, f64::max);

    let ones = used.iter().map(|_| 1);
    let mut constraints = vec![(0.0, Equation::new(ones.chain([0]), integer(1)))];
    for (input, limit) in problem.limits.iter().enumerate() {
        let costs_the_worst = Equation::new(costs_on(input).chain([-1]), integer(0));
        constraints.push((worst_cost - mean_costs[input], costs_the_worst));
        if let LossLimit::Mean(allowance) = limit {
            let exact_allowance = problem.allowances[input].clone();
            let uses_all = Equation::new(losses_on(input).chain([0]), exact_allowance);
            constraints.push((allowance - mean(&uses_all.coefficients), uses_all));
        }
    }

    let solution = solve_in_proportion(&tight(constraints))?;
    let mut weights = vec![BigUint::ZERO; columns.len()];
    for (&i, weight) in used.iter().zip(solution) {
        weights[i] = weight.to_biguint()?;
    }
    Some(weights)
}

/// The point of the dual programme that has the same zeros, equal weights and tight constraints as
/// `point`. `None` unless there is just one, and its integers are small enough for the search.
pub(super) fn exact_point(
    problem: &MinimaxProblem,
    columns: &[Column],
    point: &DualPoint,
) -> Option<TreeWeights> {
    // The unknowns are the distinct priors, the distinct prices, and the least value of a column.
    let by_prior = equal_groups(&point.priors);
    let by_price = equal_groups(&point.prices);
    let values: Vec<f64> = columns.iter().map(|column| point.value(column)).collect();
    let least_value = values.iter().copied().fold(f64::INFINITY, f64::min);

    let sizes = by_prior.iter().map(|group| group.len() as i64);
    let zeros = std::iter::repeat_n(0, by_price.len() + 1);
    let mut constraints = vec![(0.0, Equation::new(sizes.chain(zeros), integer(1)))];
    for (column, value) in columns.iter().zip(values) {
        let costs = by_prior.iter().map(|group| sum_over(group, &column.costs));
        let losses = by_price.iter().map(|group| sum_over(group, &column.losses));
        let is_least = Equation::new(costs.chain(losses).chain([-1]), integer(0));
        constraints.push((value - least_value, is_least));
    }

    // The limit leaves room for the prohibitive prices.
    let solution = solve_in_proportion(&tight(constraints))?;
    let inputs = problem.input_count();
    let max_weight = MAX_TOTAL_WEIGHT / (2 * inputs as u128).pow(3);
    let mut small = solution
        .iter()
        .map(|weight| weight.to_u128().filter(|&weight| weight <= max_weight));
    let mut weights = TreeWeights {
        priors: vec![0; inputs],
        prices: vec![0; inputs],
    };
    for (groups, by_input) in [
        (by_prior, &mut weights.priors),
        (by_price, &mut weights.prices),
    ] {
        for group in groups {
            let weight = small.next()??;
            for input in group {
                by_input[input] = weight;
            }
        }
    }
    forbid_losses(problem, &mut weights);
    Some(weights)
}

/// The indexes of the values that are not negligible.
fn support(values: &[f64]) -> Vec<usize> {
    (0..values.len())
        .filter(|&i| values[i] >= NEGLIGIBLE)
        .collect()
}

/// The indexes of the values that are not negligible, in groups whose values are equal.
fn equal_groups(values: &[f64]) -> Vec<Vec<usize>> {
    let mut indexes = support(values);
    indexes.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let groups = indexes.chunk_by(|&a, &b| values[b] - values[a] < NEGLIGIBLE);
    groups.map(<[usize]>::to_vec).collect()
}

fn sum_over(group: &[usize], counts: &[u32]) -> i64 {
    group.iter().map(|&input| i64::from(counts[input])).sum()
}

/// The equations of the tight constraints, tightest first. Each constraint comes with its slack.
fn tight(mut constraints: Vec<(f64, Equation)>) -> Vec<Equation> {
    constraints.retain(|(slack, _)| slack.abs() < MAX_TIGHT_SLACK);
    constraints.sort_by(|(a, _), (b, _)| a.abs().total_cmp(&b.abs()));
    let equations = constraints.into_iter();
    equations.map(|(_, equation)| equation).collect()
}

fn integer(value: i64) -> BigRational {
    BigInt::from(value).into()
}
