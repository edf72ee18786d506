//! The best answer at a leaf of a decision tree, where one classifier must serve all the inputs
//! that reach the leaf.
//!
//! The family is a finite list of weighted inputs on one geometry, and a set of them is a bit mask
//! of `W` 64-bit words. An answer's *loss* on a set depends on the goal:
//!
//! - For a *probability of success*, it is the weight of the inputs on which the answer exceeds the
//!   allowed ratio.
//! - For an *expected ratio*, which bounds the mean error by a multiple of the mean `k*`, it is the
//!   sum of the answer's errors times the inputs' weights.

use std::rc::Rc;

use super::classifiers::{UsefulClassifier, useful_classifiers};
use super::family::IndexedFamily;
use super::input_set::InputSet;
use crate::bounds::optimum::Goal;
use crate::error::Result;
use crate::theory::problem::{Classifier, Vote};

/// The steps that a best fit and its loss are reckoned to take for each element, which is visited
/// for its vote, the fit, the prediction and the loss.
const FIT_STEPS_PER_ELEMENT: usize = 4;

/// What is computed in advance to answer at any leaf. It depends on the kind of [`Goal`].
pub(super) enum LeafAnswers<const W: usize> {
    /// For a probability of success: the classifiers among which the best answer is found.
    Success(Rc<[UsefulClassifier<W>]>),
    /// For an expected ratio: `k*` of each input, times its weight. The best answer is the best fit
    /// to the labels of all inputs together.
    ExpectedRatio(Vec<u128>),
}

impl<const W: usize> LeafAnswers<W> {
    pub(super) fn new(family: &IndexedFamily<W>, goal: &Goal) -> Result<Self> {
        match goal {
            Goal::Success { ratio, .. } => {
                Ok(Self::Success(useful_classifiers(family, ratio)?.into()))
            }
            Goal::ExpectedRatio(_) => Ok(Self::ExpectedRatio(weighted_optima(family))),
        }
    }

    /// The answers for the same goal and inputs, with the weights that `family` gives them.
    pub(super) fn for_weights_of(&self, family: &IndexedFamily<W>) -> Self {
        match self {
            Self::Success(classifiers) => Self::Success(Rc::clone(classifiers)),
            Self::ExpectedRatio(_) => Self::ExpectedRatio(weighted_optima(family)),
        }
    }

    /// Roughly the steps that one answer takes, where a step is an operation on a set.
    pub(super) fn steps_per_answer(&self, family: &IndexedFamily<W>) -> usize {
        match self {
            Self::Success(classifiers) => classifiers.len(),
            Self::ExpectedRatio(optima) => {
                FIT_STEPS_PER_ELEMENT * family.positive_in.len() + optima.len() / W
            }
        }
    }

    /// The loss that no tree can avoid on the whole family.
    pub(super) fn unavoidable_loss(&self) -> u128 {
        match self {
            Self::Success(_) => 0,
            Self::ExpectedRatio(optima) => optima.iter().sum(),
        }
    }

    /// The loss of the best answer for `set`, beyond what is unavoidable.
    pub(super) fn excess_loss(&self, family: &IndexedFamily<W>, set: InputSet<W>) -> u128 {
        let weight = |set| family.weights.sum(set);
        match self {
            Self::Success(classifiers) => classifiers
                .iter()
                .map(|useful| weight(set - useful.succeeds_on))
                .min()
                .unwrap_or(weight(set)),
            Self::ExpectedRatio(optima) => {
                let predictions = family.inputs[0]
                    .geometry()
                    .predictions(&self.best_answer(family, set))
                    .expect("a fit names elements that exist");
                let mut loss = 0;
                for (element, prediction) in predictions.iter().enumerate() {
                    loss += weight(family.wrong_in(set, element, prediction.is_positive()));
                }
                let members = (0..optima.len()).filter(|&i| set.contains(i));
                let unavoidable: u128 = members.map(|i| optima[i]).sum();
                loss - unavoidable
            }
        }
    }

    /// The classifier with the least loss on `set`.
    pub(super) fn best_answer(&self, family: &IndexedFamily<W>, set: InputSet<W>) -> Classifier {
        let weight = |set| family.weights.sum(set);
        match self {
            Self::Success(classifiers) => classifiers
                .iter()
                .min_by_key(|useful| weight(set - useful.succeeds_on))
                .map(|best| best.classifier.clone())
                .unwrap_or_default(),
            Self::ExpectedRatio(_) => {
                // An element's gain is the weight of the inputs of `set` in which it is positive,
                // less the weight of those in which it is negative.
                let vote = |(element, &positive): (u64, &InputSet<W>)| Vote {
                    element,
                    gain: weight(set & positive) as i128 - weight(set - positive) as i128,
                };
                let mut votes: Vec<Vote> = (0..).zip(&family.positive_in).map(vote).collect();
                family.inputs[0].geometry().weighted_fit(&mut votes)
            }
        }
    }
}

/// `k*` of each input, times its weight.
fn weighted_optima<const W: usize>(family: &IndexedFamily<W>) -> Vec<u128> {
    let mut weighted_optima = Vec::with_capacity(family.inputs.len());
    for (i, input) in family.inputs.iter().enumerate() {
        let weight = family.weights.sum(InputSet::<W>::from_members([i]));
        weighted_optima.push(u128::from(input.k_star()) * weight);
    }
    weighted_optima
}
