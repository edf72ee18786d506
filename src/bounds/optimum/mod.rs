//! The least mean cost of any algorithm on a finite family of inputs.
//!
//! A deterministic algorithm is a decision tree, and a randomised one is a *mixture*: a random
//! choice among trees. There are two searches for the cheapest mixture that meets a [`Goal`]:
//!
//! - The search by [`sets`] takes any family whose inputs can be listed, and is exact.
//! - The search by [`counts`] reaches further, for chains of tied elements, and works in floats.
//!
//! [`OptimalAlgorithm::find`] chooses between them. Both take the cost and the goal *on average*
//! over the family's inputs. [`minimax`] asks for the goal on *every* input instead, and takes the
//! cost on the worst. `algorithm` runs either result in trials.

mod algorithm;
mod choice;
pub(crate) mod counts;
pub(crate) mod minimax;
mod refusal;
mod sets;
#[cfg(test)]
mod tests;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::One as _;

pub(crate) use self::algorithm::{ALGORITHM, algorithm};
pub(crate) use self::choice::OptimalAlgorithm;
pub(crate) use self::sets::{DecisionTree, SetSolution, Tradeoff, solve};

/// What an algorithm must achieve: on a random input of the family, or on each of its inputs.
#[derive(Clone, Debug)]
pub(crate) enum Goal {
    /// An error of at most `ratio·k*`, with probability at least `success`.
    Success {
        ratio: BigRational,
        success: BigRational,
    },
    /// An *expected ratio*: a mean error of at most this many times the mean `k*`.
    ExpectedRatio(BigRational),
}

impl Goal {
    /// An error of at most `ratio·k*` on every input.
    pub(crate) fn always_within(ratio: u64) -> Self {
        Self::Success {
            ratio: fraction(ratio.into()),
            success: BigRational::one(),
        }
    }

    /// The expected ratio that is equivalent to this goal, if there is one.
    fn as_expected_ratio(&self) -> Option<BigRational> {
        match self {
            Self::ExpectedRatio(ratio) => Some(ratio.clone()),
            // To be optimal always is to be optimal on average.
            Self::Success { ratio, success } if ratio.is_one() && success.is_one() => {
                Some(BigRational::one())
            }
            Self::Success { .. } => None,
        }
    }
}

/// An integer as a fraction.
pub(crate) fn fraction(count: u128) -> BigRational {
    BigInt::from(count).into()
}
