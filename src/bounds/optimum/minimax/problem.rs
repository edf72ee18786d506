//! The terms of the linear programme: what a decision tree does on each input, and what the goal
//! allows there.
//!
//! A tree's *cost* on an input is its number of probes. Its *loss* is 1 if it exceeds the allowed
//! ratio, and otherwise 0. If the goal is an expected ratio, the loss is its errors beyond `k*`.
//! An input's *allowance* is the greatest mean loss that the goal allows on it.

use num_rational::BigRational;
use num_traits::{One as _, ToPrimitive as _, Zero as _};

use super::limits::check_priced_count;
use crate::bounds::optimum::sets::priced::{self, PricedSearch};
use crate::bounds::optimum::{DecisionTree, Goal, fraction};
use crate::error::Result;
use crate::theory::problem::{Instance, Label};

/// A decision tree with its cost and its loss on each input: a column of the linear programme.
#[derive(Clone, Debug)]
pub(super) struct Column {
    pub(super) tree: DecisionTree,
    pub(super) costs: Vec<u32>,
    pub(super) losses: Vec<u32>,
}

/// How the goal limits the mean loss on one input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum LossLimit {
    /// The allowance is 0, so no tree of the mixture may have a loss.
    Zero,
    /// The allowance is positive, and is about this float.
    Mean(f64),
    /// No tree can exceed the allowance.
    Unlimited,
}

/// Distinct inputs on one geometry, and a goal to be met on each.
pub(super) struct MinimaxProblem<'a> {
    inputs: &'a [Instance],
    goal: &'a Goal,
    /// The labels of each input, by element.
    labels: Vec<Vec<Label>>,
    /// The allowance of each input.
    pub(super) allowances: Vec<BigRational>,
    /// The allowances as the linear programme treats them.
    pub(super) limits: Vec<LossLimit>,
    /// Finds the best tree for any priors and prices.
    pub(super) search: Box<dyn PricedSearch + 'a>,
}

impl<'a> MinimaxProblem<'a> {
    /// Fails if the problem is too large.
    pub(super) fn new(inputs: &'a [Instance], goal: &'a Goal) -> Result<Self> {
        let mut allowances = Vec::new();
        let mut limits = Vec::new();
        for input in inputs {
            let (allowance, greatest_loss) = match goal {
                Goal::Success { success, .. } => (BigRational::one() - success, 1),
                Goal::ExpectedRatio(ratio) => {
                    let k_star = fraction(input.k_star().into());
                    (ratio * &k_star - k_star, input.geometry().n())
                }
            };
            limits.push(if allowance.is_zero() {
                LossLimit::Zero
            } else if allowance >= fraction(greatest_loss.into()) {
                LossLimit::Unlimited
            } else {
                LossLimit::Mean(allowance.to_f64().unwrap_or(0.0))
            });
            allowances.push(allowance);
        }
        let with_price = limits
            .iter()
            .filter(|limit| matches!(limit, LossLimit::Mean(_)));
        check_priced_count(with_price.count())?;
        let labels = inputs.iter().map(|input| input.labels().collect());
        Ok(Self {
            inputs,
            goal,
            labels: labels.collect(),
            allowances,
            limits,
            search: priced::prepare(inputs, goal)?,
        })
    }

    pub(super) fn input_count(&self) -> usize {
        self.inputs.len()
    }

    /// A price at which no best tree has a loss on an input. A tree that probes until one input is
    /// left has no loss, and costs less than this under any prior.
    pub(super) fn prohibitive_price(&self) -> u32 {
        self.input_count().min(self.labels[0].len() + 1) as u32
    }

    /// Runs a tree on every input. This takes nothing on trust from the search that found the tree.
    pub(super) fn column(&self, tree: DecisionTree) -> Result<Column> {
        let mut costs = Vec::with_capacity(self.input_count());
        let mut losses = Vec::with_capacity(self.input_count());
        for (input, labels) in self.inputs.iter().zip(&self.labels) {
            let mut cost = 0;
            let answer = tree.follow(|element| {
                cost += 1;
                Ok(labels[element as usize])
            })?;
            costs.push(cost);
            losses.push(self.loss(input.error(answer)?, input.k_star()));
        }
        Ok(Column {
            tree,
            costs,
            losses,
        })
    }

    fn loss(&self, error: u64, k_star: u64) -> u32 {
        match self.goal {
            Goal::Success { ratio, .. } => {
                u32::from(ratio.denom() * error > ratio.numer() * k_star)
            }
            Goal::ExpectedRatio(_) => (error - k_star) as u32,
        }
    }
}
