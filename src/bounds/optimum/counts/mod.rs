//! The *search by counts*: the least mean cost for an expected ratio, on one chain whose locations
//! have exchangeable elements. It works in floats.
//!
//! An *expected ratio* bounds the mean error by a multiple of the mean `k*`. *Exchangeable* means
//! that the elements of a location draw their labels independently at one rate, so it does not
//! matter which of them is probed.
//!
//! All that the probes reveal is how many positives and negatives each location has shown: that is
//! a *state*. An algorithm's *regret* is its mean error beyond `k*`. For a *price* `λ` on the
//! regret, the *policy* (a choice of what to do in each state) with the least `cost + λ·regret`
//! follows by a dynamic programme over the states. Each price gives a corner of the lower convex
//! hull of the points `(regret, cost)` of all policies, and the optimum mixes the two corners
//! around the allowed regret.

mod beliefs;
mod limits;
mod policy;
mod states;
#[cfg(test)]
mod tests;

use self::beliefs::{Beliefs, LEAST_WEIGHT};
pub(crate) use self::policy::{Move, Policy};
pub(crate) use self::states::{SeenLabels, StateSpace};
use crate::error::{Error, Result};
use crate::theory::problem::{LazyRates, LocationSizes};

/// The least positive regret that may be allowed. Chances under [`LEAST_WEIGHT`] are rounded up to
/// it. The factor 10²⁰ is a rough choice, which keeps that rounding below a float's precision,
/// about 10⁻¹⁶ of the allowed regret.
const LEAST_ALLOWED_REGRET: f64 = LEAST_WEIGHT * 1e20;

/// A policy counts as a new corner only if it is better by this fraction. The value is a rough
/// choice, some hundreds of times a float's rounding error.
const LEAST_IMPROVEMENT: f64 = 1e-13;

/// The result of the search by counts, for one chain.
#[derive(Debug)]
pub(crate) struct CountSolution {
    pub(crate) states: StateSpace,
    /// The least mean number of probes.
    pub(crate) cost: f64,
    /// An optimal algorithm: one or two policies, each with its probability.
    pub(crate) mixture: Vec<(f64, Policy)>,
}

impl CountSolution {
    /// The solution that always follows one policy.
    fn deterministic(states: StateSpace, policy: Policy) -> Self {
        Self {
            states,
            cost: policy.cost,
            mixture: vec![(1.0, policy)],
        }
    }
}

/// The cheapest algorithm whose mean error is at most `1 + eps` times the mean `k*`.
///
/// The chain's locations have these `sizes`. One row of `rates` is chosen uniformly, and gives each
/// location its chance of a positive label. Fails if the search would be too large or too
/// imprecise.
pub(super) fn solve(rates: &LazyRates, sizes: &LocationSizes, eps: f64) -> Result<CountSolution> {
    limits::check_size(rates.count, sizes)?;
    let states = StateSpace::new(sizes);
    let beliefs = Beliefs::new(states, &rates.make()?);
    let allowed_regret = eps * beliefs.k_star;
    if eps > 0.0 && beliefs.k_star > 0.0 && allowed_regret < LEAST_ALLOWED_REGRET {
        let cause = format!(
            "the search by counts cannot tell errors under {LEAST_ALLOWED_REGRET:e} apart, and no \
             more is allowed"
        );
        // `about` names the parameter that the error points at.
        return Err(Error::input(cause)
            .about("rate")
            .help("take rates that are further from 0 and 1, or a ratio of 1"));
    }

    // Start from the two ends of the hull: the policy without probes, and the one without regret.
    let mut cheap = Policy::best_at_price(&beliefs, 0.0);
    if cheap.regret <= allowed_regret {
        return Ok(CountSolution::deterministic(states, cheap));
    }
    let mut careful = Policy::best_at_price(&beliefs, f64::INFINITY);
    if allowed_regret == 0.0 {
        return Ok(CountSolution::deterministic(states, careful));
    }

    // `cheap` always has more regret than is allowed, and `careful` does not. Take the price at
    // which both have the same `cost + price·regret`. A policy that does better at that price is a
    // corner between them, and replaces the one on its side of the allowed regret. If no policy
    // does better, `cheap` and `careful` are neighbours on the hull.
    loop {
        let price = (careful.cost - cheap.cost) / (cheap.regret - careful.regret);
        let between = Policy::best_at_price(&beliefs, price);
        if between.penalised_cost(price)
            >= careful.penalised_cost(price) * (1.0 - LEAST_IMPROVEMENT)
        {
            break;
        }
        if between.regret <= allowed_regret {
            careful = between;
        } else {
            cheap = between;
        }
    }

    // Mix the two policies so that the regret is exactly the allowed one.
    let cheap_probability = (allowed_regret - careful.regret) / (cheap.regret - careful.regret);
    Ok(CountSolution {
        states,
        cost: careful.cost + cheap_probability * (cheap.cost - careful.cost),
        mixture: vec![
            (1.0 - cheap_probability, careful),
            (cheap_probability, cheap),
        ],
    })
}
