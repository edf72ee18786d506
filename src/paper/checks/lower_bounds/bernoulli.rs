//! Checks Lemmas 16 to 22 of Section 6, the steps to Theorem 14: a ratio of `1 + ε` costs `Ω(w/ε²)`
//! on Bernoulli locations.
//!
//! - *Bernoulli locations* are `w` incomparable locations of `m = n/w` elements. A fair coin gives
//!   each a positive or a negative *bias*, and each of its labels independently follows that bias
//!   with probability `(1 + γ)/2`, where `γ = 9ε`.
//! - A *test* samples the labels of one location and then names its bias. Its *cost* is the number
//!   of samples, and its *error* is the probability that it names the wrong bias. The locations are
//!   independent, so the best algorithm is the best test at each.
//! - `M` is the paper's lower bound on the mean cost of a test whose error is at most 1/3.
//! - `SequentialTest::for_error(p, γ)` is the sequential probability ratio test with error `p`. Its
//!   `price()` is the extra samples that it needs for each unit less of error.
//! - At a given price, a test's *penalised cost* is `mean cost + price·error`. The least penalised
//!   cost of any test is found by optimal stopping, which assumes nothing of the test's form. It
//!   bounds the cost from below if the error is given, and the error if the cost is given.
//!
//! `subject.stated_or(a, b)` is `a` in a real check, and `b` in the check's *false variant*: a
//! wrong statement, which a unit test expects to fail. A comparison by `checker` also takes the
//! inputs to show if it fails, or `&[]` to show none.

use crate::bounds::sequential::{least_penalised_cost, paper_m};
use crate::error::Result;
use crate::paper::checks::{CheckSubject, Checker, binomial_pmf};
use crate::theory::algorithms::specialised::sprt::SequentialTest;
use crate::theory::random::Random;

const EPSILONS: [f64; 8] = [0.1, 0.09, 0.07, 0.05, 0.03, 0.02, 0.01, 0.005];
const WIDTHS: [f64; 3] = [1.0, 8.0, 1000.0];
const OVER_EPSILONS: &str = "all tests, for 8 values of ε from 0.1 to 0.005";
const OVER_TIGHTEST_SETTINGS: &str = "8 values of ε and 3 of w, at the least n allowed";

/// The terms of a binomial tail that are added up. The number is a rough choice: the later terms
/// are too small to matter.
const TAIL_TERMS: usize = 20_000;

// Lemma 22 is checked on random stopping rules. Each stops after a sample with a fixed probability,
// and at the latest after MAX_SAMPLES.
const STOPPING_RULES: usize = 2000;
const STOPPING_CHANCE: f64 = 0.3;
const MAX_SAMPLES: u32 = 10;

/// The parameters of one input of Theorem 14.
struct BernoulliSetting {
    eps: f64,
    gamma: f64,
    w: f64,
    m: u64,
}

/// The bias `γ` that the paper chooses for an `ε`.
fn gamma_for(eps: f64) -> f64 {
    9.0 * eps
}

/// For each `ε` and `w`, the least `n` that Theorem 14 allows, where its lemmas are tightest. The
/// theorem needs `n ≥ (w/ε²)·ln n`, which is `m ≥ ln(wm)/ε²`.
fn tightest_settings() -> Vec<BernoulliSetting> {
    let mut settings = Vec::new();
    for eps in EPSILONS {
        for w in WIDTHS {
            let mut m = 2;
            while (m as f64) < libm::log(w * m as f64) / (eps * eps) {
                m += 1;
            }
            settings.push(BernoulliSetting {
                eps,
                gamma: gamma_for(eps),
                w,
                m,
            });
        }
    }
    settings
}

/// A lower bound on the mean cost of any test that errs with probability at most `p`.
///
/// Every test has `cost + price·p ≥` the least penalised cost, at any price. The price that is used
/// is that of the sequential test with error `p`.
fn least_cost(gamma: f64, p: f64) -> f64 {
    let price = SequentialTest::for_error(p, gamma).price();
    least_penalised_cost(gamma, price) - price * p
}

/// A lower bound on the error of any test of at most the given mean cost. It is tight for errors
/// near 1/3.
fn least_error(gamma: f64, cost: f64) -> f64 {
    let price = SequentialTest::for_error(1.0 / 3.0, gamma).price();
    (least_penalised_cost(gamma, price) - cost) / price
}

/// The union bound on the probability that the input is not *intended*: that at some location,
/// under `1/2 + γ/4` of the labels follow the bias.
fn chance_not_intended(gamma: f64, w: f64, m: u64) -> f64 {
    let needed = (m as f64 * (0.5 + gamma / 4.0)).ceil() as u64;
    // The counts of labels that follow the bias and are too few, from the likeliest down.
    let too_few = (0..needed).rev().take(TAIL_TERMS);
    let tail: f64 = too_few
        .map(|good| binomial_pmf(m, (1.0 + gamma) / 2.0, good))
        .sum();
    w * tail
}

/// Lemma 16: a ratio of `1 + ε` costs more than `M/8` for each location.
pub(crate) fn lemma_16(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for BernoulliSetting { eps, gamma, m, .. } in tightest_settings() {
        // A location whose bias is named wrongly with probability p has m((1 − γ)/2 + γp) errors on
        // average, less at most one for each of the `budget` labels that are seen. Its optimum is
        // at most m(1 − γ)/2 on average. Solving errors ≤ (1 + ε)·optimum for p gives
        // `tolerable_p`.
        let budget = paper_m(gamma) * subject.stated_or(0.125, 16.0);
        let tolerable_p = (eps * (1.0 - gamma) / 2.0 + budget / m as f64) / gamma;
        let what = format!("M/8 < the cost of a ratio of 1 + ε at ε = {eps}");
        checker.less_than(budget, least_cost(gamma, tolerable_p), &[], &what);
    }
    Ok(OVER_TIGHTEST_SETTINGS.to_owned())
}

/// Lemma 17: a test needs `M` samples on average to err with probability at most 1/3.
pub(crate) fn lemma_17(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for gamma in EPSILONS.map(gamma_for) {
        // The sequential test attains the lower bound, so that bound is the optimum.
        let bound = least_cost(gamma, 1.0 / 3.0);
        let attained = SequentialTest::for_error(1.0 / 3.0, gamma).expected_cost();
        checker.require((bound / attained - 1.0).abs() < 1e-8, &[], || {
            format!("sprt costs {attained} at γ = {gamma}, and the optimum is {bound}")
        });
        let stated = subject.stated_or(1.0, 1.1) * paper_m(gamma);
        let what = format!("M ≤ the least cost of error 1/3 at γ = {gamma}");
        checker.at_most(stated, bound, &[], &what);
    }
    Ok(OVER_EPSILONS.to_owned())
}

/// Lemma 18: if an algorithm costs at most `wM/8`, then `7w/8` locations are *light*, which means
/// that their mean cost is below `M`.
pub(crate) fn lemma_18(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    // The tests have the errors 0.02, 0.04, …, 0.48.
    for step in 1..=24 {
        let error = f64::from(step) / 50.0;
        for gamma in EPSILONS.map(gamma_for) {
            let test_cost = SequentialTest::for_error(error, gamma).expected_cost();
            for w in 1..=48 {
                count_light_locations(subject, checker, w, test_cost, paper_m(gamma));
            }
        }
    }
    Ok(
        "24 tests on up to 48 locations in two orders, for 8 values of ε; \
        all that cost at most wM/8"
            .to_owned(),
    )
}

/// Checks Lemma 18 on algorithms that run one test on the first few of `w` locations: either on all
/// of these few, or until the first negative answer.
fn count_light_locations(
    subject: &CheckSubject,
    checker: &mut Checker,
    w: i32,
    test_cost: f64,
    paper_m: f64,
) {
    for tested in 1..=w {
        // The chance to go on to the next location is 1 if all are tested, and 1/2 if a negative
        // answer ends the run. Location i is reached with that chance to the power i.
        for chance_to_go_on in [1.0, 0.5] {
            let costs = (0..tested).map(|i| test_cost * libm::pow(chance_to_go_on, i.into()));
            if costs.clone().sum::<f64>() <= f64::from(w) * paper_m / 8.0 {
                let heavy = costs.filter(|&cost| cost >= paper_m).count();
                let light = f64::from(w) - heavy as f64;
                let bound = subject.stated_or(0.875, 0.9) * f64::from(w);
                let what = "7w/8 ≤ the locations of mean cost below M";
                checker.at_most(bound, light, &[], what);
            }
        }
    }
}

/// Lemma 19: a light location is wrong with probability over 1/3.
pub(crate) fn lemma_19(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for gamma in EPSILONS.map(gamma_for) {
        let error = least_error(gamma, paper_m(gamma));
        let what = format!("1/3 < the least error at cost M and γ = {gamma}");
        checker.less_than(subject.stated_or(1.0 / 3.0, 0.36), error, &[], &what);
    }
    Ok(OVER_EPSILONS.to_owned())
}

/// Lemma 20: the input is intended with probability at least `1 − 1/n⁴`.
pub(crate) fn lemma_20(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for BernoulliSetting { eps, gamma, w, m } in tightest_settings() {
        let bound = libm::pow(w * m as f64, subject.stated_or(-4.0, -16.0));
        let what = format!("Pr[not intended] ≤ 1/n⁴ at ε = {eps}, w = {w}");
        checker.at_most(chance_not_intended(gamma, w, m), bound, &[], &what);
    }
    Ok(OVER_TIGHTEST_SETTINGS.to_owned())
}

/// Lemma 21: over `7/24 − 1/n⁴` of the locations are wrong on an intended input, on average.
pub(crate) fn lemma_21(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for BernoulliSetting { eps, gamma, w, m } in tightest_settings() {
        // The algorithm's budget is wM/8, or M/8 for each location. `least_error` is linear in the
        // cost, so an uneven division of the budget gives the same mean. Subtracting the chance of
        // an input that is not intended leaves a bound for the intended inputs.
        let wrong = least_error(gamma, paper_m(gamma) / 8.0) - chance_not_intended(gamma, w, m);
        let bound = subject.stated_or(7.0, 12.0) / 24.0 - libm::pow(w * m as f64, -4.0);
        let what = format!("the bound on wrong locations at ε = {eps}, w = {w}");
        checker.less_than(bound, wrong, &[], &what);
    }
    Ok(OVER_TIGHTEST_SETTINGS.to_owned())
}

/// Lemma 22: the Kullback–Leibler divergence of a test's transcript is that of one sample, times
/// the expected number of samples.
pub(crate) fn lemma_22(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    let mut rng = Random::new(0);
    for rule in 0..STOPPING_RULES {
        let gamma = gamma_for(EPSILONS[rule % EPSILONS.len()]);
        // The empty start has 0 samples, and the probability 1 under both biases.
        let [divergence, mean_samples] = sum_over_transcripts([1.0; 2], 0, gamma, &mut rng);
        // The divergence of one sample is γ·ln((1 + γ)/(1 − γ)).
        let per_sample =
            subject.stated_or(gamma, 2.0 * gamma) * libm::log((1.0 + gamma) / (1.0 - gamma));
        let stated = per_sample * mean_samples;
        checker.require((divergence / stated - 1.0).abs() < 1e-10, &[], || {
            format!("the divergence is {divergence}, not {stated}")
        });
    }
    Ok(format!(
        "{STOPPING_RULES} stopping rules of up to {MAX_SAMPLES} samples, to 10 digits"
    ))
}

/// Draws a stopping rule, and sums over the transcripts that continue a given start. A *transcript*
/// is the labels that a test has seen when it stops. The start has `samples` labels, and the
/// probabilities `q[0]` under the negative bias and `q[1]` under the positive one.
///
/// Returns what these transcripts add to the divergence, and to the mean number of samples under
/// the negative bias.
fn sum_over_transcripts(q: [f64; 2], samples: u32, gamma: f64, rng: &mut Random) -> [f64; 2] {
    let stops = samples == MAX_SAMPLES || (samples > 0 && rng.chance(STOPPING_CHANCE));
    if stops {
        return [q[0] * libm::log(q[0] / q[1]), q[0] * f64::from(samples)];
    }
    let [after_negative, after_positive] = [-gamma, gamma].map(|bias| {
        let next_q = [q[0] * (1.0 - bias) / 2.0, q[1] * (1.0 + bias) / 2.0];
        sum_over_transcripts(next_q, samples + 1, gamma, rng)
    });
    [
        after_negative[0] + after_positive[0],
        after_negative[1] + after_positive[1],
    ]
}
