//! `sprt`: the sequential probability ratio test at each location. It is the cheapest way to an
//! expected ratio of `1 + ε` on Bernoulli locations (Theorem 14), and promises nothing elsewhere.
//!
//! The input has incomparable locations, and the task at each is to guess its likelier label. An
//! *expected ratio* of `1 + ε` is a mean error of at most `1 + ε` times the mean `k*`.
//!
//! Each label of a location is positive with probability `(1 + γ)/2` or `(1 − γ)/2`, where `γ` is
//! the *bias*. The *lead* is the number of positive labels seen less the number of negative ones.
//!
//! The test probes a location until one label leads by `b`. With `r = (1 + γ)/(1 − γ)`, the leader
//! is wrong with probability `p = 1/(1 + r^b)`, at an expected cost of `(b/γ)(1 − 2p)`. No test is
//! cheaper: A. Wald and J. Wolfowitz, "Optimum character of the sequential probability ratio test",
//! Annals of Mathematical Statistics 19(3), 1948.

use crate::error::{Error, Result};
use crate::theory::algorithms::{Algorithm, Cap, Learner, PROBES};
use crate::theory::families::bernoulli::gamma_param;
use crate::theory::params::{Args, POSITIVE, Param};
use crate::theory::problem::{Chain, Classifier, Geometry, Oracle, Shape};
use crate::theory::random::Random;

/// The largest lead that a test waits for. No location is that long, and `b + 1` cannot overflow.
pub(crate) const MAX_LEAD: f64 = 1e18;

pub(crate) fn algorithm() -> Algorithm {
    let about = "a sequential test at each location; optimal on bernoulli";
    Algorithm::new("sprt", about, build)
        .param(Param::real("eps", POSITIVE, "the expected ratio is 1 + ε"))
        .param(gamma_param())
}

fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    let is_all_tied = match &shape.geometry {
        Some(Geometry::Chains(chains)) => chains.groups().all(|chain| chain.locations() == 1),
        Some(points) => points.chains().all(|chain| chain.is_tied()),
        None => false,
    };
    if !is_all_tied {
        let error = Error::input(
            "sprt needs incomparable locations, but this family has chains that are not tied at \
             one location",
        );
        return Err(error.help("run sprt on family = \"bernoulli\", in a sweep of its own"));
    }
    let test = SequentialTest::for_ratio(args.real("eps")?, args.real("gamma")?);
    let learner = Learner::new(move |geometry, oracle, rng| {
        let mut positives = Vec::new();
        for location in geometry.chains() {
            if test.decides_positive(location, oracle, rng)? {
                positives.push(location.element(0));
            }
        }
        Ok(Classifier::above(positives).into())
    });
    let probes = shape.sum_over_chains(|chain| test.expected_cost().min(chain.len as f64));
    let cap = test.cost_cap(shape, Cap::failure_chance(shape.n));
    Ok(learner.probing(probes).with_cap(PROBES, cap))
}

/// The test at one location. It tosses a coin between the leads `b` and `b + 1`, so that it errs
/// with exactly the probability that was asked for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SequentialTest {
    gamma: f64,
    /// The smaller of the two leads. With a lead of 0, the test guesses without a probe.
    pub(crate) b: u64,
    /// The probability of waiting for a lead of `b + 1` instead of `b`.
    pub(crate) extension_chance: f64,
}

impl SequentialTest {
    /// The test whose expected ratio is `1 + ε`. A wrong answer adds `2γ/(1 − γ)` times the
    /// location's optimal error.
    pub(crate) fn for_ratio(eps: f64, gamma: f64) -> Self {
        Self::for_error(eps * (1.0 - gamma) / (2.0 * gamma), gamma)
    }

    /// The cheapest test that errs with probability at most `p`.
    pub(crate) fn for_error(p: f64, gamma: f64) -> Self {
        let mut test = Self {
            gamma,
            b: 0,
            extension_chance: 0.0,
        };
        if p < 0.5 {
            // Solve p = 1/(1 + r^b) for b, and round down.
            let exact_lead = libm::log(1.0 / p - 1.0) / test.ln_r();
            test.b = exact_lead.min(MAX_LEAD) as u64;
            // Mix the two neighbouring leads, unless floats cannot tell their errors apart.
            let at_b = test.error_at(test.b);
            let at_next = test.error_at(test.b + 1);
            if at_b > at_next {
                test.extension_chance = ((at_b - p) / (at_b - at_next)).clamp(0.0, 1.0);
            }
        }
        test
    }

    /// Runs the test on a location. If the location runs out, its majority decides.
    fn decides_positive(
        self,
        location: Chain,
        oracle: &mut Oracle,
        rng: &mut Random,
    ) -> Result<bool> {
        let b = self.b + u64::from(rng.chance(self.extension_chance));
        if b == 0 {
            return Ok(rng.chance(0.5));
        }
        let mut lead = 0i64;
        for rank in 0..location.len() {
            lead += i64::from(oracle.probe(location.element(rank))?.sign());
            if lead.unsigned_abs() == b {
                break;
            }
        }
        Ok(lead > 0)
    }

    /// `ln r`, the log-likelihood ratio of one label.
    fn ln_r(self) -> f64 {
        2.0 * libm::atanh(self.gamma)
    }

    /// The probability that the label which first leads by `b` is the wrong one.
    fn error_at(self, b: u64) -> f64 {
        1.0 / (1.0 + libm::exp(b as f64 * self.ln_r()))
    }

    /// The expected number of probes until a label leads by `b`.
    fn cost_at(self, b: u64) -> f64 {
        b as f64 / self.gamma * (1.0 - 2.0 * self.error_at(b))
    }

    /// The expected number of probes at a location that does not run out.
    pub(crate) fn expected_cost(self) -> f64 {
        let chance = self.extension_chance;
        (1.0 - chance) * self.cost_at(self.b) + chance * self.cost_at(self.b + 1)
    }

    /// The marginal price of accuracy: the extra probes for each unit less of error probability.
    #[cfg(feature = "harness")]
    pub(crate) fn price(self) -> f64 {
        let extra_cost = self.cost_at(self.b + 1) - self.cost_at(self.b);
        let saved_error = self.error_at(self.b) - self.error_at(self.b + 1);
        extra_cost / saved_error
    }

    /// A cost, over all locations, that is exceeded with a probability of at most `chance`.
    ///
    /// Labels in a fixed order can keep the test from ever stopping. With independent labels of
    /// bias `γ`, the lead is a random walk; let `T` be the time that it takes to reach `±b`. For a
    /// fair walk, `cos(φ·lead)/cos(φ)^time` is a martingale, so `E[cos(φ)^−T] ≤ 1/cos(bφ)`, which
    /// is 2 for `φ = π/3b`. The bias multiplies the chance of `T = t` by
    /// `(1 − γ²)^(t/2)·cosh(b·atanh γ)`. So `E[z^T] ≤ 2·cosh(b·atanh γ)` for
    /// `1/z = √(1 − γ²)·cos φ`. The locations are independent, and Markov's inequality on `z^cost`
    /// gives the cap.
    fn cost_cap(self, shape: &Shape, chance: f64) -> Cap {
        let b = (self.b + u64::from(self.extension_chance > 0.0)) as f64;
        if b == 0.0 {
            return Cap::exactly(0);
        }
        let n = shape.n as f64;
        let Some(chains) = shape.as_chains() else {
            return Cap::between(0.0, n);
        };
        let w = chains.w() as f64;
        let least_cost = shape.sum_over_chains(|chain| chain.len.min(self.b) as f64);
        // A lead of 1 is reached by the first probe of each location.
        if b == 1.0 {
            return Cap::between(least_cost, w);
        }
        // A family without a bias does not promise independent labels.
        let Some(gamma) = shape.bias else {
            return Cap::between(least_cost, n);
        };
        // ln z = −(ln(1 − γ²) + ln(cos²φ))/2, with cos²φ = 1 − sin²φ.
        let sin_phi = libm::sin(std::f64::consts::FRAC_PI_3 / b);
        let ln_z = -0.5 * (libm::log1p(-gamma * gamma) + libm::log1p(-sin_phi * sin_phi));
        let bias_factor = libm::cosh(b * libm::atanh(gamma));
        let ln_mean = libm::log(2.0 * bias_factor);
        // Solve mean^w/z^cost = chance for the cost, where `mean` is the bound on E[z^T].
        let most_cost = ((w * ln_mean - libm::log(chance)) / ln_z).ceil();
        Cap::likely(least_cost, most_cost, n)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_mean;
    use crate::theory::algorithms::trials::{assert_same_on_points, score, trials};
    use crate::theory::families::{bernoulli, boxes};

    fn on_bernoulli(
        m: f64,
        eps: f64,
        gamma: f64,
    ) -> impl FnMut() -> crate::theory::algorithms::trials::Score {
        trials(
            bernoulli::family(),
            algorithm(),
            &[("n", m), ("w", 1.0), ("eps", eps), ("gamma", gamma)],
        )
    }

    #[test]
    fn costs_the_optimum_for_a_ratio_of_one_plus_eps() {
        for (eps, cost, count) in [
            (0.1, 2.1384, 200_000),
            (0.05, 7.6952, 100_000),
            (0.02, 42.441, 40_000),
            (0.01, 162.48, 20_000),
            (0.005, 635.64, 10_000),
        ] {
            assert!(
                (SequentialTest::for_ratio(eps, 9.0 * eps).expected_cost() / cost - 1.0).abs()
                    < 3e-5
            );
            let mut trial = on_bernoulli(1e13, eps, 9.0 * eps);
            let scores: Vec<_> = (0..count).map(|_| trial()).collect();
            let mut all = scores.iter().cycle();
            assert_mean(cost, count, || all.next().unwrap().probes as f64);
            assert_mean(1.0 + eps, count, || all.next().unwrap().ratio());
        }
    }

    #[test]
    fn the_cap_fails_no_more_often_than_it_says_and_is_not_idle() {
        // The family's bias decides, which need not be the one that the test is made for.
        for bias in [0.01, 0.18] {
            let generator = bernoulli::family()
                .generator_unchecked(&[("n", 1e12), ("w", 1.0), ("gamma", bias)])
                .unwrap();
            let learner = algorithm()
                .learner_unchecked(&[("eps", 0.02), ("gamma", 0.18)], &generator.shape)
                .unwrap();
            let most = SequentialTest::for_ratio(0.02, 0.18)
                .cost_cap(&generator.shape, 0.2)
                .most;
            let mut rng = Random::new(0);
            let mut cost =
                || score(&learner, &generator.draw(&mut rng).unwrap(), &mut rng).probes as f64;
            let costs: Vec<f64> = (0..20_000).map(|_| cost()).collect();
            let share_above =
                |cost: f64| costs.iter().filter(|&&paid| paid > cost).count() as f64 / 20_000.0;
            assert!(share_above(most) <= 0.2, "{most} is too low");
            assert!(
                share_above(most / 4.0) > 0.2,
                "a quarter of {most} would do"
            );
        }
    }

    #[test]
    fn a_coin_is_enough_for_a_loose_ratio() {
        let mut trial = on_bernoulli(1e12, 0.5, 0.2);
        assert_mean(1.25, 20_000, || {
            let score = trial();
            assert_eq!(score.probes, 0);
            score.ratio()
        });
    }

    #[test]
    fn a_location_that_runs_out_gets_its_majority() {
        let mut trial = on_bernoulli(9.0, 0.001, 0.009);
        assert!(
            (0..200)
                .map(|_| trial())
                .all(|score| score.probes == 9 && score.error == score.k_star)
        );
    }

    #[test]
    fn takes_tied_points_and_refuses_other_chains() {
        assert_same_on_points(
            bernoulli::family(),
            algorithm(),
            &[("n", 90.0), ("w", 3.0), ("eps", 0.05), ("gamma", 0.3)],
            5000,
        );
        let shape = boxes::family()
            .generator_unchecked(&[("n", 4.0), ("w", 2.0)])
            .unwrap()
            .shape;
        assert!(
            algorithm()
                .learner_unchecked(&[("eps", 0.1), ("gamma", 0.5)], &shape)
                .is_err()
        );
    }
}
