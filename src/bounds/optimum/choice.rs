//! The optimal algorithm for a family, by whichever search can reach it.
//!
//! The optimum is the least mean cost, on a random input of the family, of any algorithm that meets
//! a *goal*. The goal is either a probability of being within a ratio, or an *expected ratio*: a
//! mean error of at most some multiple of the mean `k*`.
//!
//! - The *search by sets* tracks which inputs are still consistent with the probes. It is exact,
//!   and needs a list of the inputs.
//! - The *search by counts* tracks only how many labels of each kind each location of one chain has
//!   shown. It works in floats, and needs the locations' rates.
//!
//! A shape's `prior` says which of these lists a family can give: `whole` has its inputs, `chain`
//! has the inputs of one chain, and `rates` has the possible rates along one chain.

use num_rational::BigRational;
use num_traits::{One as _, ToPrimitive as _};

use super::counts::{self, CountSolution};
use super::refusal::pointing_to_proved;
use super::sets::{self, SetSolution};
use super::{Goal, fraction};
use crate::error::Result;
use crate::theory::problem::{LazyList, Shape, WeightedInputs};

/// An optimal algorithm and its cost, in the form of the search that found it.
#[derive(Debug)]
pub(crate) enum OptimalAlgorithm {
    /// Found by the search by sets, on the whole family.
    Whole(SetSolution),
    /// Found by the search by sets on one chain, and run on each of `w` chains.
    ByChain { w: u64, each: SetSolution },
    /// Found by the search by counts on one chain, and run on each of `w` chains.
    ByCounts { w: u64, each: CountSolution },
}

impl OptimalAlgorithm {
    /// Tries each search that applies to a family, the exact ones first. If all refuse, the error
    /// is that of the last.
    pub(crate) fn find(shape: &Shape, goal: &Goal) -> Result<Self> {
        Self::search(shape, goal).map_err(|refusal| pointing_to_proved(refusal, shape))
    }

    fn search(shape: &Shape, goal: &Goal) -> Result<Self> {
        let prior = &shape.prior;

        // Search the whole family by sets.
        let whole = match &prior.whole {
            Some(inputs) => solve_by_sets(inputs, shape.n, goal),
            None => Err(sets::not_listed()),
        };
        let mut refusal = match whole {
            Ok(solution) => return Ok(Self::Whole(solution)),
            Err(refusal) => refusal,
        };

        // The other searches solve one chain, and run its solution on every chain. That needs
        // independent chains and an expected ratio. For any price `λ` on errors, `cost + λ·error`
        // is then a sum over the chains. The labels of one chain say nothing of the others, and so
        // help there no more than a coin toss does. So `w` like chains cost `w` times one.
        if prior.chain.is_none() && prior.rates.is_none() {
            return Err(refusal);
        }
        let Some(group) = shape.as_chains().and_then(|chains| chains.groups().next()) else {
            return Err(refusal);
        };
        let Some(ratio) = goal.as_expected_ratio() else {
            return Err(refusal.help(
                "take a smaller member, or an expected ratio, which reaches much further: \
                 --expected-ratio C, or in a config expected = true",
            ));
        };
        let w = group.count;

        // Search one chain by sets, unless that chain is the whole family.
        if let Some(inputs) = &prior.chain
            && w > 1
        {
            match solve_by_sets(inputs, group.len, &Goal::ExpectedRatio(ratio.clone())) {
                Ok(each) => return Ok(Self::ByChain { w, each }),
                Err(chain_refusal) => refusal = chain_refusal,
            }
        }

        // Search one chain by counts.
        let Some(rates) = &prior.rates else {
            return Err(refusal);
        };
        let eps = (ratio - BigRational::one())
            .to_f64()
            .unwrap_or(f64::INFINITY);
        let each = counts::solve(rates, &group.sizes, eps)?;
        Ok(Self::ByCounts { w, each })
    }

    /// The least mean number of probes as a fraction. `None` if it was found in floats.
    pub(crate) fn exact_cost(&self) -> Option<BigRational> {
        match self {
            Self::Whole(solution) => Some(solution.cost.clone()),
            Self::ByChain { w, each } => Some(&each.cost * fraction((*w).into())),
            Self::ByCounts { .. } => None,
        }
    }

    /// The least mean number of probes.
    pub(crate) fn cost(&self) -> f64 {
        match self {
            Self::ByCounts { w, each } => *w as f64 * each.cost,
            exact => exact
                .exact_cost()
                .and_then(|cost| cost.to_f64())
                .unwrap_or(f64::NAN),
        }
    }
}

/// The search by sets on inputs of `n` elements. The limits are checked first, so that inputs that
/// are too many or too large are never listed.
fn solve_by_sets(inputs: &LazyList<WeightedInputs>, n: u64, goal: &Goal) -> Result<SetSolution> {
    sets::check_input_count(inputs.count)?;
    sets::check_element_count(n)?;
    sets::solve(&inputs.make()?, goal)
}
