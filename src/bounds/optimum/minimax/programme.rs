//! The linear programme over the trees found so far, in floats. Only this file calls the solver,
//! and nothing that it returns is taken on trust.
//!
//! A *column* is a tree with its cost and loss on each input. The *primal* programme asks for the
//! mixture of columns with the least cost on its worst input, whose mean loss on each input is
//! within that input's allowance. The *dual* asks for a *prior* and a *price* on each input that
//! maximise the least *value* of a column, `Σ prior·cost + price·loss`, less `Σ price·allowance`.
//!
//! microlp gives no dual values, and can add constraints to a solved programme but no variables. So
//! it solves the dual, in which a new column is a new constraint, and the primal only at the end.

use std::time::Duration;

use microlp::{
    ComparisonOp, OptimizationDirection, Problem, Solution, SolveOptions, SolveOutcome, Variable,
};

use super::problem::{Column, LossLimit};
use crate::error::{Error, Result};

/// By how much a solution may miss a constraint. This is the least that microlp accepts.
const FEASIBILITY_TOLERANCE: f64 = 1e-10;

/// The time after which one call of the solver counts as failed. It only guards against a hang,
/// and is far more than any call has been seen to take.
const TIME_LIMIT: Duration = Duration::from_secs(300);

const NOT_NEGATIVE: (f64, f64) = (0.0, f64::INFINITY);

/// A point of the dual programme. Only an input whose limit is [`LossLimit::Mean`] has a price.
#[derive(Clone, Debug)]
pub(super) struct DualPoint {
    /// A distribution on the inputs.
    pub(super) priors: Vec<f64>,
    pub(super) prices: Vec<f64>,
}

impl DualPoint {
    /// The value of a column at this point.
    pub(super) fn value(&self, column: &Column) -> f64 {
        dot(&self.priors, &column.costs) + dot(&self.prices, &column.losses)
    }

    /// The value of a column, less the price of all the allowances.
    pub(super) fn net_value(&self, column: &Column, limits: &[LossLimit]) -> f64 {
        let mut net_value = self.value(column);
        for (price, limit) in self.prices.iter().zip(limits) {
            if let LossLimit::Mean(allowance) = limit {
                net_value -= price * allowance;
            }
        }
        net_value
    }

    /// The point that lies the given `share` of the way from this one to `other`.
    pub(super) fn towards(&self, other: &Self, share: f64) -> Self {
        let between = |from: &[f64], to: &[f64]| {
            let pairs = from.iter().zip(to);
            pairs.map(|(a, b)| (1.0 - share) * a + share * b).collect()
        };
        Self {
            priors: between(&self.priors, &other.priors),
            prices: between(&self.prices, &other.prices),
        }
    }
}

fn dot(weights: &[f64], counts: &[u32]) -> f64 {
    let pairs = weights.iter().zip(counts);
    pairs
        .map(|(weight, &count)| weight * f64::from(count))
        .sum()
}

/// The variables of the dual programme.
struct DualVariables {
    /// The least value of any column.
    least_value: Variable,
    priors: Vec<Variable>,
    prices: Vec<Option<Variable>>,
}

impl DualVariables {
    /// The constraint `terms ≤ bound` which says that `least_value` is at most a column's value.
    fn constraint(&self, column: &Column) -> (Vec<(Variable, f64)>, f64) {
        // The priors sum to 1, so a constant can be taken off all costs. Taking off the commonest
        // leaves the fewest terms.
        let usual_cost = f64::from(commonest(&column.costs));
        let mut terms = vec![(self.least_value, 1.0)];
        for (&prior, &cost) in self.priors.iter().zip(&column.costs) {
            terms.push((prior, usual_cost - f64::from(cost)));
        }
        for (price, &loss) in self.prices.iter().zip(&column.losses) {
            if let Some(price) = price {
                terms.push((*price, -f64::from(loss)));
            }
        }
        terms.retain(|&(_, coefficient)| coefficient != 0.0);
        (terms, usual_cost)
    }
}

fn commonest(values: &[u32]) -> u32 {
    let mut sorted = values.to_vec();
    sorted.sort_unstable();
    let longest_run = sorted.chunk_by(u32::eq).max_by_key(|run| run.len());
    longest_run.map_or(0, |run| run[0])
}

/// The dual programme over some columns, solved.
pub(super) struct DualProgramme {
    variables: DualVariables,
    solution: Solution,
}

impl DualProgramme {
    /// Solves the programme anew. One of the columns must have no loss, so that it is bounded.
    pub(super) fn solve(limits: &[LossLimit], columns: &[Column]) -> Result<Self> {
        let mut problem = Problem::new(OptimizationDirection::Maximize);
        let mut variables = DualVariables {
            least_value: problem.add_var(1.0, NOT_NEGATIVE),
            priors: Vec::new(),
            prices: Vec::new(),
        };
        for limit in limits {
            variables.priors.push(problem.add_var(0.0, NOT_NEGATIVE));
            variables.prices.push(match limit {
                LossLimit::Mean(allowance) => Some(problem.add_var(-allowance, NOT_NEGATIVE)),
                LossLimit::Zero | LossLimit::Unlimited => None,
            });
        }
        let all_priors = variables.priors.iter().map(|&prior| (prior, 1.0));
        problem.add_constraint(all_priors, ComparisonOp::Eq, 1.0);
        for column in columns {
            let (terms, bound) = variables.constraint(column);
            problem.add_constraint(terms, ComparisonOp::Le, bound);
        }
        let solution = solve(&problem)?;
        Ok(Self {
            variables,
            solution,
        })
    }

    /// Solves the programme with one more column, starting from its present solution.
    pub(super) fn with_column(mut self, column: &Column) -> Result<Self> {
        let (terms, bound) = self.variables.constraint(column);
        self.solution = optimal(self.solution.add_constraint(terms, ComparisonOp::Le, bound))?;
        Ok(self)
    }

    /// The optimum. It is also that of the primal, and so no less than the minimax cost.
    pub(super) fn objective(&self) -> f64 {
        self.solution.objective()
    }

    /// The pivots that the solver has made since the programme was solved anew.
    pub(super) fn pivots(&self) -> u64 {
        self.solution.stats().lp_iterations
    }

    /// The vertex at which the optimum is attained.
    pub(super) fn vertex(&self) -> DualPoint {
        let value = |&variable: &Variable| self.solution.var_value(variable).max(0.0);
        let prices = self.variables.prices.iter();
        DualPoint {
            priors: self.variables.priors.iter().map(value).collect(),
            prices: prices
                .map(|price| price.as_ref().map_or(0.0, value))
                .collect(),
        }
    }
}

/// Solves the primal programme, and returns the probability of each column. No column may have a
/// loss where the limit is [`LossLimit::Zero`], and one must have no loss at all.
pub(super) fn best_mixture(limits: &[LossLimit], columns: &[Column]) -> Result<Vec<f64>> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let worst_cost = problem.add_var(1.0, NOT_NEGATIVE);
    let probabilities: Vec<Variable> = columns
        .iter()
        .map(|_| problem.add_var(0.0, NOT_NEGATIVE))
        .collect();
    let mean_of = |count: &dyn Fn(&Column) -> u32| {
        let mut terms = Vec::new();
        for (&probability, column) in probabilities.iter().zip(columns) {
            if count(column) > 0 {
                terms.push((probability, f64::from(count(column))));
            }
        }
        terms
    };
    problem.add_constraint(mean_of(&|_| 1), ComparisonOp::Eq, 1.0);
    for (input, limit) in limits.iter().enumerate() {
        let mut cost_terms = mean_of(&|column| column.costs[input]);
        cost_terms.push((worst_cost, -1.0));
        problem.add_constraint(cost_terms, ComparisonOp::Le, 0.0);
        if let &LossLimit::Mean(allowance) = limit {
            let loss_terms = mean_of(&|column| column.losses[input]);
            problem.add_constraint(loss_terms, ComparisonOp::Le, allowance);
        }
    }
    let solution = solve(&problem)?;
    let value = |&variable: &Variable| solution.var_value(variable).max(0.0);
    Ok(probabilities.iter().map(value).collect())
}

fn solve(problem: &Problem) -> Result<Solution> {
    let mut options = SolveOptions::default();
    options.tolerances.feasibility = FEASIBILITY_TOLERANCE;
    options.time_limit = Some(TIME_LIMIT);
    optimal(problem.solve_with(options))
}

/// The solution of a call of the solver, if it claims to be optimal.
fn optimal(outcome: Result<SolveOutcome, microlp::Error>) -> Result<Solution> {
    let cause = match outcome {
        Ok(outcome) if outcome.is_optimal() => match outcome.into_solution() {
            Ok(solution) => return Ok(solution),
            Err(_) => "it gave no solution".to_owned(),
        },
        Ok(_) => "it ran out of time".to_owned(),
        Err(error) => error.to_string(),
    };
    let message = format!("the solver of linear programmes failed on this family: {cause}");
    Err(Error::run(message).help("take a smaller member of the construction, or a rounder goal"))
}
