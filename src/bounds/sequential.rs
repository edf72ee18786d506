//! The optimal cost on the family `bernoulli` in the limit `n/w → ∞`, and bounds for a finite `n`.
//!
//! The family has `w` incomparable locations of `n/w` elements each. At each location, labels are
//! positive at the rate `μ = (1 − γ)/2` or `μ = (1 + γ)/2`, where `γ` is the *bias*. An algorithm
//! has an *expected ratio* of `1 + ε` if its mean error is at most `1 + ε` times the mean `k*`.
//!
//! In the limit, a location adds the fraction `(1 − γ)/2` of its elements to `k*`, and a wrong
//! guess of its `μ` adds the fraction `γ` to the error. So the expected ratio allows a wrong guess
//! with the chance `p = ε(1 − γ)/(2γ)`.
//!
//! The cheapest way to guess so well is the sequential probability ratio test (Wald and Wolfowitz,
//! "Optimum character of the sequential probability ratio test", Ann. Math. Stat. 19(3), 1948).
//! That test probes until one label has a certain *lead* `b`: it has been seen `b` times more often
//! than the other label.

use num_rational::BigRational;
use num_traits::{One as _, ToPrimitive as _};

use crate::error::{Error, Result};
use crate::theory::algorithms::specialised::sprt::{MAX_LEAD, SequentialTest};

/// The limit of the optimum on `w` locations, for an expected ratio of `1 + ε`.
pub(crate) struct SequentialLimit {
    pub(crate) eps: BigRational,
    pub(crate) w: u64,
    /// What an optimal algorithm does at each location.
    pub(crate) test: SequentialTest,
    /// The mean number of probes on all locations together.
    pub(crate) cost: f64,
    /// `cost` as a fraction. `None` where the fraction would be huge.
    pub(crate) exact_cost: Option<BigRational>,
    /// Theorem 14's lower bound `wM/8`, with the `M` of `paper_m`. `None` unless the parameters are
    /// those of the paper's construction.
    pub(crate) paper_bound: Option<f64>,
    /// The bias `γ` of the labels.
    gamma: f64,
}

/// The limit counts as a good estimate for a finite `n` if it is proved to be at most this many
/// times the optimum there. The 1% is a rough choice.
const MAX_LIMIT_OVER_OPTIMUM: f64 = 1.01;

/// The limit assumes that a location's majority label is its likelier one. That counts as safe from
/// this many times `1/γ²` labels, where the mean lead is over three standard deviations.
const MAJORITY_MARGIN: f64 = 10.0;

/// The greatest lead for which the cost is found as a fraction, whose digits grow with the lead.
/// The value is a rough choice.
const MAX_EXACT_LEAD: i32 = 100;

/// Value iteration stops when no value rises by this much. Stopping early only weakens its bound.
const VALUE_ITERATION_TOLERANCE: f64 = 1e-12;

impl SequentialLimit {
    /// The limit for a bias of `exact_gamma`.
    pub(crate) fn new(eps: BigRational, exact_gamma: &BigRational, w: u64) -> Result<Self> {
        let times = |x: &BigRational, factor: u64| x * BigRational::from_integer(factor.into());
        let gamma = exact_gamma.to_f64().unwrap_or(f64::NAN);
        let test = SequentialTest::for_ratio(eps.to_f64().unwrap_or(f64::NAN), gamma);
        if test.b as f64 >= MAX_LEAD {
            let cause =
                format!("the optimal test would wait for a lead of over {MAX_LEAD:e} labels");
            return Err(Error::input(cause).help("take a larger eps or gamma"));
        }
        let exact_cost = least_cost_exactly(&eps, exact_gamma, test).map(|each| times(&each, w));
        let cost = exact_cost
            .as_ref()
            .and_then(BigRational::to_f64)
            .unwrap_or(w as f64 * test.expected_cost());
        // The paper's construction has `γ = 9ε`, with `ε ≤ 0.1`.
        let is_paper_construction = *exact_gamma == times(&eps, 9) && gamma <= 0.9;
        let paper_bound = is_paper_construction.then(|| w as f64 * paper_m(gamma) / 8.0);
        Ok(Self {
            eps,
            w,
            test,
            cost,
            exact_cost,
            paper_bound,
            gamma,
        })
    }

    /// A proved lower bound on the optimum for `n` elements.
    ///
    /// To answer *against the bias* is to give a location its less likely label. In this proof, `M`
    /// is not the paper's `M`, and `k` is not `k*`.
    ///
    /// A finite location of `m` elements is cheaper than the limit, because the probed labels count
    /// in the error too. Take an algorithm with the mean cost `C`, at most the limit's, that
    /// answers against the bias with probability `p`. Its mean error is
    /// `m(1 − γ)/2 + γmp + E[M·1{against}]`, where `M` is the lead in its probes less `γ` for each.
    /// `M` is a martingale, so by Wald's identity and Cauchy–Schwarz the last term is at least
    /// `−√((1 − γ²)·C·p(1 − p))`. The mean of `k*` is at most `m(1 − γ)/2`. So the ratio needs
    /// `p − k·√(p(1 − p)) ≤ ε(1 − γ)/2γ`, with `k = √((1 − γ²)C)/γm`, and no test that errs so
    /// rarely is cheaper than the sequential one.
    pub(crate) fn lower_bound(&self, n: f64) -> f64 {
        let gamma = self.gamma;
        let w = self.w as f64;
        // The chance of answering against the bias that the ratio allows in the limit.
        let limit_p = self.eps.to_f64().unwrap_or(f64::NAN) * (1.0 - gamma) / (2.0 * gamma);
        // A coin toss errs with the chance 1/2, and needs no probe.
        if limit_p >= 0.5 {
            return 0.0;
        }
        let k = ((1.0 - gamma * gamma) * self.cost / w).sqrt() / (gamma * n / w);
        // The greatest `p` that the inequality admits is the larger root of the quadratic
        // `(p − limit_p)² = k²·p(1 − p)`, as in Wilson's interval.
        let root = k * (k * k + 4.0 * limit_p * (1.0 - limit_p)).sqrt();
        let max_p = (2.0 * limit_p + k * k + root) / (2.0 * (1.0 + k * k));
        w * SequentialTest::for_error(max_p, gamma).expected_cost()
    }

    /// The least `n` from which the limit is a good estimate of the optimum, by both
    /// [`MAX_LIMIT_OVER_OPTIMUM`] and [`MAJORITY_MARGIN`].
    pub(crate) fn least_n(&self) -> f64 {
        let w = self.w as f64;
        let is_close = |m: f64| self.cost <= MAX_LIMIT_OVER_OPTIMUM * self.lower_bound(m * w);
        let majority_size = (MAJORITY_MARGIN / (self.gamma * self.gamma)).ceil();
        // Double the size of a location until it is large enough, and then bisect.
        let mut too_small = majority_size - 1.0;
        let mut large_enough = majority_size;
        while large_enough.is_finite() && !is_close(large_enough) {
            too_small = large_enough;
            large_enough *= 2.0;
        }
        // Each step halves the range, so one step for each bit of a float is enough.
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = too_small.midpoint(large_enough).ceil();
            if is_close(middle) {
                large_enough = middle;
            } else {
                too_small = middle;
            }
        }
        large_enough * w
    }
}

/// The paper's `M`: the number of probes below which Lemma 17 says a test errs with probability
/// over 1/3.
pub(crate) fn paper_m(gamma: f64) -> f64 {
    (1.0 - gamma * gamma) / (9.0 * gamma * gamma)
}

/// The least mean number of probes at one location for an expected ratio of `1 + ε`. `None` if the
/// fraction would be huge. `test` is the optimal test as floats found it.
fn least_cost_exactly(
    eps: &BigRational,
    gamma: &BigRational,
    test: SequentialTest,
) -> Option<BigRational> {
    let one = BigRational::one();
    // The allowed chance of a wrong answer.
    let p = eps * (&one - gamma) / (gamma + gamma);
    // The gambler's ruin gives the error and the cost of the test that stops at the lead `b`:
    // `error = 1/(1 + ((1 + γ)/(1 − γ))^b)`, and `cost = (1 − 2·error)·b/γ`.
    let error_at = |b: i32| (&one + ((&one + gamma) / (&one - gamma)).pow(b)).recip();
    let cost_at =
        |b: i32| (&one - error_at(b) - error_at(b)) * BigRational::from_integer(b.into()) / gamma;
    // Wanted is the `b` with `error_at(b + 1) < p ≤ error_at(b)`. Floats may have missed it by one
    // if `p` is at or near one of those errors, so its neighbours are tried too.
    let near = i32::try_from(test.b)
        .ok()
        .filter(|&b| b <= MAX_EXACT_LEAD)?;
    let b = ((near - 1).max(0)..=near + 1).find(|&b| error_at(b + 1) < p)?;
    // Going on to the lead `b + 1` with this chance makes the error exactly `p`.
    let extension_chance = (error_at(b) - p) / (error_at(b) - error_at(b + 1));
    let extension_chance = extension_chance.max(BigRational::default());
    Some(cost_at(b) + extension_chance * (cost_at(b + 1) - cost_at(b)))
}

/// A lower bound on `E[probes] + price·Pr[wrong]` over all tests, by optimal stopping. The bound
/// assumes nothing of a test's form: the lead of one label is all that the past says of `μ`, and
/// value iteration from 0 stays below the optimum. `price` is the number of probes that a wrong
/// guess is worth. *Value iteration* repeatedly sets the cost from each lead on to the lesser of
/// stopping there and probing once more.
pub(crate) fn least_penalised_cost(gamma: f64, price: f64) -> f64 {
    // The chance that the label in the lead is not the likelier one.
    let wrong_at =
        |lead: usize| 1.0 / (1.0 + libm::pow((1.0 + gamma) / (1.0 - gamma), lead as f64));
    // Beyond this lead, stopping costs less than one more probe.
    let max_lead = (0..)
        .find(|&lead| price * wrong_at(lead) < 1.0)
        .unwrap_or(0)
        + 1;
    let wrong: Vec<f64> = (0..=max_lead).map(wrong_at).collect();

    // `value[lead]` rises towards the least penalised cost from that lead on.
    let mut value = vec![0.0; max_lead + 2];
    loop {
        let mut greatest_rise: f64 = 0.0;
        for lead in 0..=max_lead {
            // The chance that the next label adds to the lead: `(1 + γ)/2` if the leading label is
            // the likelier one, and `(1 − γ)/2` otherwise.
            let grows = 0.5 + gamma * (0.5 - wrong[lead]);
            let stopping = price * wrong[lead];
            // From a tie, either label makes a lead of 1.
            let probing = 1.0 + grows * value[lead + 1] + (1.0 - grows) * value[lead.abs_diff(1)];
            let best = stopping.min(probing);
            greatest_rise = greatest_rise.max(best - value[lead]);
            value[lead] = best;
        }
        if greatest_rise < VALUE_ITERATION_TOLERANCE {
            return value[0];
        }
    }
}

#[cfg(test)]
mod tests {
    use num_traits::ToPrimitive as _;

    use super::*;
    use crate::bounds::optimum::{Goal, OptimalAlgorithm};
    use crate::theory::families::bernoulli;

    #[test]
    fn three_ways_to_the_optimum_agree() {
        for thousandths in [100, 50, 20, 10, 5] {
            let fraction =
                |factor: i32| BigRational::new((factor * thousandths).into(), 1000.into());
            let eps = f64::from(thousandths) / 1000.0;
            let gamma = f64::from(9 * thousandths) / 1000.0;
            let test = SequentialTest::for_ratio(eps, gamma);
            let exact = least_cost_exactly(&fraction(1), &fraction(9), test)
                .unwrap()
                .to_f64()
                .unwrap();
            let dual = least_penalised_cost(gamma, test.price())
                - test.price() * eps * (1.0 - gamma) / (2.0 * gamma);
            assert!(
                (exact / test.expected_cost() - 1.0).abs() < 1e-12
                    && (dual / exact - 1.0).abs() < 1e-8,
                "{exact} {dual}"
            );
        }
    }

    /// The limit for one location, with `ε` and `γ` in thousandths.
    fn limit(eps: i32, gamma: i32) -> SequentialLimit {
        let thousandths = |count: i32| BigRational::new(count.into(), 1000.into());
        SequentialLimit::new(thousandths(eps), &thousandths(gamma), 1).unwrap()
    }

    #[test]
    fn the_bound_at_a_finite_size_is_below_the_exact_optimum_and_not_idle() {
        for (eps, gamma) in [
            (100, 900),
            (50, 450),
            (20, 600),
            (100, 300),
            (10, 500),
            (20, 180),
        ] {
            for m in [5, 20, 60, 150] {
                let numbers = [
                    ("n", m as f64),
                    ("w", 1.0),
                    ("gamma", f64::from(gamma) / 1000.0),
                ];
                let shape = bernoulli::family()
                    .generator_unchecked(&numbers)
                    .unwrap()
                    .shape;
                let goal = Goal::ExpectedRatio(BigRational::new((1000 + eps).into(), 1000.into()));
                let optimum = OptimalAlgorithm::find(&shape, &goal).unwrap().cost();
                let bound = limit(eps, gamma).lower_bound(m as f64);
                assert!(
                    bound <= optimum + 1e-9,
                    "{bound} > {optimum} at ε = {eps}, γ = {gamma}, m = {m}"
                );
                assert!(
                    m < 150 || bound > optimum / 2.0,
                    "{bound} ≪ {optimum} at ε = {eps}, γ = {gamma}"
                );
            }
        }
    }

    #[test]
    fn the_limit_is_no_guide_where_it_may_be_over_one_percent_too_high() {
        // The optimum at n = 6400 is 568.63, and the limit 635.64.
        let limit = limit(5, 45);
        assert!((0.9..1.0).contains(&(limit.lower_bound(6400.0) / 568.63)));
        let least = limit.least_n();
        assert!(
            limit.cost <= 1.01 * limit.lower_bound(least)
                && limit.cost > 1.01 * limit.lower_bound(least - 1.0)
        );
    }

    #[test]
    fn lemma_17_is_nearly_tight() {
        assert!(
            (paper_m(0.09) - 13.606).abs() < 5e-4
                && (SequentialTest::for_error(1.0 / 3.0, 0.09).expected_cost() - 14.357).abs()
                    < 5e-4
        );
    }
}
