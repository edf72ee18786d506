//! The least cost of telling `μ = (1 − γ)/2` from `μ = (1 + γ)/2`: the optimum on Bernoulli locations as `n/w → ∞`.

use num_rational::BigRational;
use num_traits::{One as _, ToPrimitive as _};

use crate::algorithms::sprt::Test;

/// The optimum on `w` locations, for an expected ratio of `1 + ε`.
pub(crate) struct Limit {
    pub(crate) eps: BigRational,
    pub(crate) w: u64,
    /// What an optimal algorithm does at each location.
    pub(crate) test: Test,
    pub(crate) cost: f64,
    /// `None` where the fraction would be huge.
    pub(crate) exact_cost: Option<BigRational>,
    /// Theorem 14's `wM/8`, where it applies.
    pub(crate) paper_bound: Option<f64>,
    /// The `n` from which the limit is a guide. It takes for granted that a location never runs out, and that its
    /// majority is its bias, which shows after some `1/γ²` labels.
    pub(crate) least_n: f64,
}

impl Limit {
    pub(crate) fn new(eps: BigRational, exact_gamma: &BigRational, w: u64) -> Self {
        const MARGIN: f64 = 10.0;
        let times = |x: &BigRational, factor: u64| x * BigRational::from_integer(factor.into());
        let gamma = exact_gamma.to_f64().unwrap_or(f64::NAN);
        let test = Test::for_ratio(eps.to_f64().unwrap_or(f64::NAN), gamma);
        let exact_cost = least_cost_exactly(&eps, exact_gamma, test).map(|each| times(&each, w));
        let cost = exact_cost.as_ref().and_then(BigRational::to_f64).unwrap_or(w as f64 * test.expected_cost());
        let is_papers = *exact_gamma == times(&eps, 9) && gamma <= 0.9;
        let paper_bound = is_papers.then(|| w as f64 * paper_m(gamma) / 8.0);
        let least_n = (MARGIN * (cost / w as f64).max(1.0 / (gamma * gamma))).ceil() * w as f64;
        Self { eps, w, test, cost, exact_cost, paper_bound, least_n }
    }
}

/// The paper's `M`, below which Lemma 17 says a test errs with probability over 1/3.
pub(crate) fn paper_m(gamma: f64) -> f64 {
    (1.0 - gamma * gamma) / (9.0 * gamma * gamma)
}

/// The least mean probes at a location for an expected ratio of `1 + ε`, unless the fraction would be huge.
pub(crate) fn least_cost_exactly(eps: &BigRational, gamma: &BigRational, test: Test) -> Option<BigRational> {
    let one = BigRational::one();
    let p = eps * (&one - gamma) / (gamma + gamma);
    let error_at = |b: i32| (&one + ((&one + gamma) / (&one - gamma)).pow(b)).recip();
    let cost_at = |b: i32| (&one - error_at(b) - error_at(b)) * BigRational::from_integer(b.into()) / gamma;
    // The lead was found in floats, and may be off by one at a tie.
    let near = i32::try_from(test.b).ok().filter(|&b| b <= 100)?;
    let b = ((near - 1).max(0)..=near + 1).find(|&b| error_at(b + 1) < p)?;
    let longer = ((error_at(b) - p) / (error_at(b) - error_at(b + 1))).max(BigRational::default());
    Some(cost_at(b) + longer * (cost_at(b + 1) - cost_at(b)))
}

/// A lower bound on `E[probes] + price·Pr[wrong]` over all tests, by optimal stopping. It assumes nothing of
/// their form: the lead of one label is all that the past says of `μ`, and value iteration from 0 stays below
/// the optimum.
pub(super) fn least_penalised_cost(gamma: f64, price: f64) -> f64 {
    let wrong = |lead: usize| 1.0 / (1.0 + libm::pow((1.0 + gamma) / (1.0 - gamma), lead as f64));
    // Beyond this lead, stopping costs less than one more probe.
    let top = (0..).find(|&lead| price * wrong(lead) < 1.0).unwrap_or(0) + 1;
    let wrong: Vec<f64> = (0..=top).map(wrong).collect();
    let mut value = vec![0.0; top + 2];
    loop {
        let mut change: f64 = 0.0;
        for lead in 0..=top {
            let up = 0.5 + gamma * (0.5 - wrong[lead]);
            let best = (price * wrong[lead]).min(1.0 + up * value[lead + 1] + (1.0 - up) * value[lead.abs_diff(1)]);
            change = change.max(best - std::mem::replace(&mut value[lead], best));
        }
        if change < 1e-12 {
            return value[0];
        }
    }
}

#[cfg(test)]
mod tests {
    use num_traits::ToPrimitive as _;

    use super::*;

    #[test]
    fn three_ways_to_the_optimum_agree() {
        for thousandths in [100, 50, 20, 10, 5] {
            let fraction = |factor: i32| BigRational::new((factor * thousandths).into(), 1000.into());
            let eps = f64::from(thousandths) / 1000.0;
            let gamma = f64::from(9 * thousandths) / 1000.0;
            let test = Test::for_ratio(eps, gamma);
            let exact = least_cost_exactly(&fraction(1), &fraction(9), test).unwrap().to_f64().unwrap();
            let dual = least_penalised_cost(gamma, test.price()) - test.price() * eps * (1.0 - gamma) / (2.0 * gamma);
            assert!(
                (exact / test.expected_cost() - 1.0).abs() < 1e-12 && (dual / exact - 1.0).abs() < 1e-8,
                "{exact} {dual}"
            );
        }
    }

    #[test]
    fn lemma_17_is_nearly_tight() {
        assert!(
            (paper_m(0.09) - 13.606).abs() < 5e-4
                && (Test::erring(1.0 / 3.0, 0.09).expected_cost() - 14.357).abs() < 5e-4
        );
    }
}
