//! The *minimax cost*: the least mean cost, on its worst input, of any randomised algorithm that
//! meets a goal on *every* input of a family. The paper's theorems are about this number.
//!
//! A decision tree has a cost and a *loss* on each input, and the goal gives each input an
//! *allowance* for its mean loss ([`problem`]). A randomised algorithm is a *mixture* of trees, so
//! the minimax cost is the optimum of a linear programme with a variable for each tree:
//!
//! ```text
//! minimise V, such that on every input:  mean cost ≤ V  and  mean loss ≤ allowance
//! ```
//!
//! Its dual puts a *prior* on the inputs' costs, and a *price* on each input's loss.
//!
//! 1. [`inputs`] lists the inputs. Chains are never solved one by one, since the chains of an
//!    input share its allowance.
//! 2. [`generation`] finds the few trees that matter, with the solver in [`programme`].
//! 3. [`proposals`] turns the solver's floats into integers.
//! 4. [`check`] proves an upper bound from the mixture and a lower bound from the dual, exactly.

mod check;
mod equations;
mod generation;
mod inputs;
mod limits;
mod problem;
mod programme;
mod proposals;
#[cfg(test)]
mod tests;

use num_bigint::BigUint;
use num_rational::BigRational;
use num_traits::{ToPrimitive as _, Zero as _};

pub(crate) use self::generation::Round;
use self::generation::{Generated, generate};
use self::inputs::PossibleInputs;
use self::problem::{Column, LossLimit, MinimaxProblem};
use super::refusal::pointing_to_proved;
use super::sets::priced::TreeWeights;
use super::{DecisionTree, Goal, fraction};
use crate::error::{Error, Result};
use crate::theory::problem::{Instance, Shape};

/// The widest gap between the two proved bounds of a result, relative to the larger of 1 and the
/// cost.
const TOLERANCE: f64 = 1e-9;

/// The most steps of the search that are spent on finding out which prices a dual needs. They take
/// a few seconds.
const MAX_STEPS_FOR_PRICES: usize = 2_000_000_000;

/// The minimax cost of a family, with an algorithm that attains it and the dual that proves it.
#[derive(Debug)]
pub(crate) struct Minimax {
    /// The lower bound that the priors and prices of `inputs` prove.
    pub(crate) lower: BigRational,
    /// The mean cost of `mixture` on its worst input. It is within [`TOLERANCE`] of `lower`.
    pub(crate) upper: BigRational,
    /// Trees with their probabilities, the likeliest first. They meet the goal on every input.
    pub(crate) mixture: Vec<(BigRational, DecisionTree)>,
    /// Every distinct input that the family can draw.
    pub(crate) inputs: Vec<PricedInput>,
}

/// An input with its part in the dual.
#[derive(Debug)]
pub(crate) struct PricedInput {
    pub(crate) instance: Instance,
    /// Where the input first occurs in the family's list, such as the label columns of a file.
    pub(crate) position: usize,
    /// The weight of the input's cost. The priors of all inputs sum to 1.
    pub(crate) prior: BigRational,
    /// The probes that one failure or one error on the input is worth.
    pub(crate) price: BigRational,
    /// Whether the goal allows no loss on the input. Any higher price then proves the same bound.
    pub(crate) allows_no_loss: bool,
}

impl Minimax {
    /// Solves a family, or refuses one that is too large. `report` is called after each round.
    pub(crate) fn find(shape: &Shape, goal: &Goal, report: &mut dyn FnMut(Round)) -> Result<Self> {
        Self::search(shape, goal, report).map_err(|error| pointing_to_proved(error, shape))
    }

    fn search(shape: &Shape, goal: &Goal, report: &mut dyn FnMut(Round)) -> Result<Self> {
        let possible = PossibleInputs::of(shape)?;
        let problem = MinimaxProblem::new(&possible.inputs, goal)?;
        let generated = generate(&problem, report)?;
        let dual = best_dual(&problem, &generated);
        let (upper, weights) = best_mixture(&problem, &generated.columns)?;
        let (lower, dual) = with_needed_prices(&problem, dual)?;
        check_gap(&lower, &upper)?;

        let total_prior = fraction(dual.priors.iter().sum());
        let mut inputs = Vec::new();
        for (i, instance) in possible.inputs.iter().enumerate() {
            inputs.push(PricedInput {
                instance: instance.clone(),
                position: possible.positions[i],
                prior: fraction(dual.priors[i]) / &total_prior,
                price: fraction(dual.prices[i]) / &total_prior,
                allows_no_loss: problem.limits[i] == LossLimit::Zero,
            });
        }
        Ok(Self {
            lower,
            upper,
            mixture: with_probabilities(generated.columns, weights),
            inputs,
        })
    }

    /// The minimax cost as a fraction, if the two bounds are equal.
    pub(crate) fn exact_cost(&self) -> Option<&BigRational> {
        (self.lower == self.upper).then_some(&self.lower)
    }

    /// The minimax cost, or its lower bound if the two bounds differ.
    pub(crate) fn cost(&self) -> f64 {
        to_float(&self.lower)
    }

    /// Two floats between which the minimax cost is proved to lie.
    pub(crate) fn enclosure(&self) -> [f64; 2] {
        enclosure(&self.lower, &self.upper)
    }
}

/// The proposed priors and prices that prove the best lower bound.
fn best_dual(problem: &MinimaxProblem, generated: &Generated) -> TreeWeights {
    let mut proposals = vec![
        proposals::rounded_point(problem, &generated.centre),
        proposals::rounded_point(problem, &generated.vertex),
    ];
    for point in [&generated.vertex, &generated.centre] {
        proposals.extend(proposals::exact_point(problem, &generated.columns, point));
    }
    // Of equally good proposals the last is taken, which is the simplest.
    let proposals = proposals.into_iter();
    proposals
        .max_by_key(|weights| check::lower_bound(problem, weights))
        .expect("there are proposals")
}

/// The best upper bound that a proposed mixture proves, and that mixture's weights.
fn best_mixture(
    problem: &MinimaxProblem,
    columns: &[Column],
) -> Result<(BigRational, Vec<BigUint>)> {
    let probabilities = programme::best_mixture(&problem.limits, columns)?;
    let exact = proposals::exact_mixture(problem, columns, &probabilities);
    let rounded = proposals::rounded_mixture(problem, columns, &probabilities);
    let checked = exact.into_iter().chain([rounded]).filter_map(|weights| {
        let bound = check::upper_bound(problem, columns, &weights)?;
        Some((bound, weights))
    });
    checked
        .min_by(|(a, _), (b, _)| a.cmp(b))
        .ok_or_else(|| Error::run("the solver's mixture does not meet the goal on every input"))
}

/// The lower bound that a dual proves, and a dual that proves it with fewer prices.
///
/// Each input on which no loss is allowed comes with a prohibitive price, which tells a reader
/// nothing. This takes those prices away, and gives one back wherever a tree then gets cheaper. If
/// that takes too long, all get a price.
fn with_needed_prices(
    problem: &MinimaxProblem,
    mut dual: TreeWeights,
) -> Result<(BigRational, TreeWeights)> {
    let least_value = problem.search.best_tree(&dual).value;
    let mut unpriced: Vec<usize> = (0..problem.input_count())
        .filter(|&input| problem.limits[input] == LossLimit::Zero)
        .collect();
    for &input in &unpriced {
        dual.prices[input] = 0;
    }
    let mut steps = 0;
    loop {
        let best = problem.search.best_tree(&dual);
        if best.value >= least_value {
            break;
        }
        steps += best.steps;
        if steps > MAX_STEPS_FOR_PRICES {
            for &input in &unpriced {
                dual.prices[input] = least_value;
            }
            break;
        }
        // The cheaper tree has a loss on some unpriced input. At the price `least_value`, no tree
        // with a loss there is cheaper any more. An input that carries cost is preferred.
        let losses = problem.column(best.tree)?.losses;
        let with_loss = unpriced.iter().copied().filter(|&input| losses[input] > 0);
        let Some(chosen) = with_loss.max_by_key(|&input| dual.priors[input]) else {
            break;
        };
        dual.prices[chosen] = least_value;
        unpriced.retain(|&input| input != chosen);
    }
    let bound = check::lower_bound(problem, &dual)
        .ok_or_else(|| Error::run("the solver's prior is no distribution"))?;
    Ok((bound, dual))
}

/// Fails unless the two proved bounds agree to the tolerance.
fn check_gap(lower: &BigRational, upper: &BigRational) -> Result<()> {
    let gap = to_float(&(upper - lower));
    if (0.0..=TOLERANCE * to_float(upper).max(1.0)).contains(&gap) {
        return Ok(());
    }
    let [lower, upper] = enclosure(lower, upper);
    let cause = format!(
        "this family is too large for the exact minimax cost: within its limits, the search could \
         only prove that the cost lies between {lower} and {upper}"
    );
    Err(Error::input(cause).help("take a smaller member of the construction"))
}

/// The trees that have weight, each with its probability, the likeliest first.
fn with_probabilities(
    columns: Vec<Column>,
    weights: Vec<BigUint>,
) -> Vec<(BigRational, DecisionTree)> {
    let total: BigUint = weights.iter().sum();
    let mut mixture = Vec::new();
    for (column, weight) in columns.into_iter().zip(weights) {
        if !weight.is_zero() {
            let probability = BigRational::new(weight.into(), total.clone().into());
            mixture.push((probability, column.tree));
        }
    }
    mixture.sort_by(|(a, _), (b, _)| b.cmp(a));
    mixture
}

/// The nearest floats that are at most `lower` and at least `upper`.
fn enclosure(lower: &BigRational, upper: &BigRational) -> [f64; 2] {
    let mut low = to_float(lower);
    if BigRational::from_float(low).is_some_and(|exact| exact > *lower) {
        low = low.next_down();
    }
    let mut high = to_float(upper);
    if BigRational::from_float(high).is_some_and(|exact| exact < *upper) {
        high = high.next_up();
    }
    [low, high]
}

fn to_float(fraction: &BigRational) -> f64 {
    fraction.to_f64().unwrap_or(f64::NAN)
}
