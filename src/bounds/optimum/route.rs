//! The optimum of a family, by whichever search can reach it.

use num_rational::BigRational;
use num_traits::{One as _, ToPrimitive as _};

use super::{Goal, SetSolution, check_size, counts, fraction, solve};
use crate::error::{Error, Result};
use crate::theory::problem::{LazyList, Prior, Shape, WeightedInputs};

/// An optimal algorithm, and its cost.
#[derive(Debug)]
pub(crate) enum OptimalAlgorithm {
    Whole(SetSolution),
    /// That of one chain, on each of `w`.
    ByChain {
        w: u64,
        each: SetSolution,
    },
    ByCounts {
        w: u64,
        each: counts::CountSolution,
    },
}

impl OptimalAlgorithm {
    /// The search by sets comes first, since it is exact.
    ///
    /// For an expected ratio, `cost + λ·error` is a sum over independent chains, and what is seen of one chain is only a
    /// coin to the others. So `w` like chains cost `w` times one.
    pub(crate) fn find(shape: &Shape, goal: &Goal) -> Result<Self> {
        let Prior {
            whole,
            chain,
            rates,
        } = &shape.prior;
        let by_sets = |listed: &LazyList<WeightedInputs>, n: u64, goal: &Goal| {
            check_size(listed.count, n)?;
            solve(&listed.make()?, goal)
        };
        let mut refusal = match whole.as_ref().map(|whole| by_sets(whole, shape.n, goal)) {
            Some(Ok(solution)) => return Ok(Self::Whole(solution)),
            Some(Err(refusal)) => refusal,
            None => not_listed(),
        };
        let first = shape.as_chains().and_then(|chains| chains.groups().next());
        let Some(group) = first.filter(|_| chain.is_some() || rates.is_some()) else {
            return Err(refusal);
        };
        let Some(ratio) = goal.as_expected_ratio() else {
            let help = "take a smaller member, or an expected ratio, which reaches much further";
            return Err(refusal.help(format!(
                "{help}: --expected-ratio C, or in a config expected = true"
            )));
        };
        let w = group.count;
        if let Some(chain) = chain.as_ref().filter(|_| w > 1) {
            match by_sets(chain, group.len, &Goal::ExpectedRatio(ratio.clone())) {
                Ok(each) => return Ok(Self::ByChain { w, each }),
                Err(of_chain) => refusal = of_chain,
            }
        }
        let rates = rates.as_ref().ok_or(refusal)?;
        let eps = (ratio - BigRational::one())
            .to_f64()
            .unwrap_or(f64::INFINITY);
        counts::solve(rates, group.locations(), group.size, eps)
            .map(|each| Self::ByCounts { w, each })
    }

    /// The least mean probes, unless only floats were used.
    pub(crate) fn exact_cost(&self) -> Option<BigRational> {
        match self {
            Self::Whole(solution) => Some(solution.cost.clone()),
            Self::ByChain { w, each } => Some(&each.cost * fraction((*w).into())),
            Self::ByCounts { .. } => None,
        }
    }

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

fn not_listed() -> Error {
    Error::input("the inputs of this family cannot be listed, so no search can find its optimum").help(
        "take formula, anomaly-pairs, boxes, padded-boxes or bernoulli, or a file with a label column for each input",
    )
}

impl Goal {
    /// The expected ratio that asks the same. To be optimal always is to be optimal on average.
    fn as_expected_ratio(&self) -> Option<BigRational> {
        match self {
            Self::ExpectedRatio(ratio) => Some(ratio.clone()),
            Self::Success { ratio, success } => {
                (ratio.is_one() && success.is_one()).then(BigRational::one)
            }
        }
    }
}
