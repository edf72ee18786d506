//! Section 6: the chain of lemmas behind Theorem 14.
//!
//! The locations are independent, so the best algorithm is the best test at each. Its cost and error are bounded
//! by optimal stopping, which assumes nothing of its form.

use crate::bounds::sequential::{least_penalised_cost, paper_m};
use crate::error::Result;
use crate::paper::checks::binomial_pmf;
use crate::paper::checks::{Audit, CheckSubject};
use crate::theory::algorithms::specialised::sprt::SequentialTest;
use crate::theory::random::Random;

const EPSILONS: [f64; 8] = [0.1, 0.09, 0.07, 0.05, 0.03, 0.02, 0.01, 0.005];
const WIDTHS: [u64; 3] = [1, 8, 1000];
const OVER_EPSILONS: &str = "all tests, for 8 values of ε from 0.1 to 0.005";
const TREES: usize = 2000;

/// A lower bound on the cost of any test that errs with probability at most `p`.
fn least_cost(gamma: f64, p: f64) -> f64 {
    let price = SequentialTest::for_error(p, gamma).price();
    least_penalised_cost(gamma, price) - price * p
}

/// A lower bound on the error of any test of at most the given mean cost, tight for errors near 1/3.
fn least_error(gamma: f64, cost: f64) -> f64 {
    let price = SequentialTest::for_error(1.0 / 3.0, gamma).price();
    (least_penalised_cost(gamma, price) - cost) / price
}

/// Runs `test(ε, γ, w, n/w)` at the least `n` that Theorem 14 allows, where its lemmas are tightest.
fn at_least_n(mut test: impl FnMut(f64, f64, f64, u64)) -> Result<String> {
    for (eps, w) in EPSILONS
        .into_iter()
        .flat_map(|eps| WIDTHS.map(|w| (eps, w as f64)))
    {
        let m = (2..)
            .find(|&m| m as f64 >= libm::log(w * m as f64) / (eps * eps))
            .unwrap_or(0);
        test(eps, 9.0 * eps, w, m);
    }
    Ok("8 values of ε and 3 of w, at the least n allowed".to_owned())
}

/// The union bound on the probability that some location has too few good labels, from exact binomial tails.
fn unintended(gamma: f64, w: f64, m: u64) -> f64 {
    let needed = (m as f64 * (0.5 + gamma / 4.0)).ceil() as u64;
    w * (0..needed)
        .rev()
        .take(20_000)
        .map(|good| binomial_pmf(m, (1.0 + gamma) / 2.0, good))
        .sum::<f64>()
}

/// A decision tree on 2 locations of 3 elements. An answer has a bit for each location.
enum Tree {
    Answer(u32),
    Probe(u32, Box<[Tree; 2]>),
}

impl Tree {
    fn random(unprobed: u32, rng: &mut Random) -> Self {
        let element = rng.below(6) as u32;
        if unprobed >> element & 1 == 0 {
            return Self::Answer(rng.below(4) as u32);
        }
        Self::Probe(
            element,
            Box::new([0; 2].map(|_| Self::random(unprobed & !(1 << element), rng))),
        )
    }

    /// RP-1: the probes and the error, with all labels fixed beforehand.
    fn on_labels(&self, labels: u32) -> [u64; 2] {
        match self {
            Self::Answer(h) => [
                0,
                (0..6)
                    .filter(|e| labels >> e & 1 != h >> (e / 3) & 1)
                    .count() as u64,
            ],
            Self::Probe(element, next) => {
                let [probes, error] = next[(labels >> element & 1) as usize].on_labels(labels);
                [probes + 1, error]
            }
        }
    }

    /// RP-2: their expectations times `40^(unprobed + 1)`, with each label drawn when it is first needed.
    fn drawing_labels(
        &self,
        rate: &impl Fn(u32, u32) -> u64,
        probed: u32,
        labels: u32,
    ) -> [u64; 2] {
        match self {
            Self::Answer(h) => {
                let wrong = |e: u32| match (probed >> e & 1, 1 - (h >> (e / 3) & 1)) {
                    (1, other) => 40 * u64::from(labels >> e & 1 == other),
                    (_, other) => rate(e, other),
                };
                [40 * u64::from(probed.count_ones()), (0..6).map(wrong).sum()]
                    .map(|x| x * 40u64.pow(6 - probed.count_ones()))
            }
            Self::Probe(element, next) => {
                let after = [0, 1].map(|label| {
                    next[label as usize].drawing_labels(
                        rate,
                        probed | 1 << element,
                        labels | label << element,
                    )
                });
                [0, 1].map(|i| rate(*element, 0) * after[0][i] + rate(*element, 1) * after[1][i])
            }
        }
    }
}

pub(crate) fn lemma_15(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    let mut rng = Random::new(0);
    for (tree, mu) in (0..TREES)
        .map(|_| Tree::random(63, &mut rng))
        .zip((0..4u32).cycle())
    {
        // At ε = 0.05 a label follows its location's bias with probability 29/40.
        let rate = |element: u32, label: u32| {
            if mu >> (element / 3) & 1 == label {
                29
            } else {
                11
            }
        };
        let weight = |labels: u32| 40 * (0..6).map(|e| rate(e, labels >> e & 1)).product::<u64>();
        let rp1 = [0, 1].map(|i| {
            (0..64)
                .map(|labels| weight(labels) * tree.on_labels(labels)[i])
                .sum()
        });
        let lazily = |element: u32, label: u32| subject.or_false(rate(element, label), 20);
        audit.equal(
            tree.drawing_labels(&lazily, 0, 0),
            rp1,
            &[],
            "RP-2's [cost, error], times 40⁷,",
        );
    }
    Ok(format!(
        "{TREES} decision trees on 2 locations of 3 elements"
    ))
}

pub(crate) fn lemma_16(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    at_least_n(|eps, gamma, _, m| {
        // A location that is wrong with probability p costs m((1 − γ)/2 + γp) errors, less at most one for each
        // label seen; and its optimum is at most m(1 − γ)/2 on average.
        let budget = paper_m(gamma) * subject.or_false(0.125, 16.0);
        let tolerable = (eps * (1.0 - gamma) / 2.0 + budget / m as f64) / gamma;
        audit.below(
            budget,
            least_cost(gamma, tolerable),
            &[],
            &format!("M/8 < the cost of a ratio of 1 + ε at ε = {eps}"),
        );
    })
}

pub(crate) fn lemma_17(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    for gamma in EPSILONS.map(|eps| 9.0 * eps) {
        let bound = least_cost(gamma, 1.0 / 3.0);
        let attained = SequentialTest::for_error(1.0 / 3.0, gamma).expected_cost();
        audit.require((bound / attained - 1.0).abs() < 1e-8, &[], || {
            format!("sprt costs {attained} at γ = {gamma}, and the optimum is {bound}")
        });
        audit.at_most(
            subject.or_false(1.0, 1.1) * paper_m(gamma),
            bound,
            &[],
            &format!("M ≤ the least cost of error 1/3 at γ = {gamma}"),
        );
    }
    Ok(OVER_EPSILONS.to_owned())
}

/// The algorithms run a sequential test on the first few locations, or on each until one has given a negative answer.
pub(crate) fn lemma_18(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    let errors = (1..=24).map(|step| f64::from(step) / 50.0);
    for (gamma, error) in errors.flat_map(|error| EPSILONS.map(|eps| (9.0 * eps, error))) {
        let m = paper_m(gamma);
        let each = SequentialTest::for_error(error, gamma).expected_cost();
        for (w, tested) in (1..=48).flat_map(|w| (1..=w).map(move |tested| (w, tested))) {
            for goes_on in [1.0, 0.5] {
                let costs = || (0..tested).map(|i| each * libm::pow(goes_on, i.into()));
                if costs().sum::<f64>() <= f64::from(w) * m / 8.0 {
                    let light = f64::from(w) - costs().filter(|&cost| cost >= m).count() as f64;
                    let bound = subject.or_false(0.875, 0.9) * f64::from(w);
                    audit.at_most(
                        bound,
                        light,
                        &[],
                        "7w/8 ≤ the locations of mean cost below M",
                    );
                }
            }
        }
    }
    Ok("24 tests on up to 48 locations in two orders, for 8 values of ε; all that cost at most wM/8".to_owned())
}

pub(crate) fn lemma_19(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    for gamma in EPSILONS.map(|eps| 9.0 * eps) {
        audit.below(
            subject.or_false(1.0 / 3.0, 0.36),
            least_error(gamma, paper_m(gamma)),
            &[],
            &format!("1/3 < the least error at cost M and γ = {gamma}"),
        );
    }
    Ok(OVER_EPSILONS.to_owned())
}

pub(crate) fn lemma_20(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    at_least_n(|eps, gamma, w, m| {
        audit.at_most(
            unintended(gamma, w, m),
            libm::pow(w * m as f64, subject.or_false(-4.0, -16.0)),
            &[],
            &format!("Pr[not intended] ≤ 1/n⁴ at ε = {eps}, w = {w}"),
        );
    })
}

pub(crate) fn lemma_21(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    at_least_n(|eps, gamma, w, m| {
        // The bound on the error is linear in the cost, so it does not matter how the budget is divided.
        let wrong = least_error(gamma, paper_m(gamma) / 8.0) - unintended(gamma, w, m);
        audit.below(
            subject.or_false(7.0, 12.0) / 24.0 - libm::pow(w * m as f64, -4.0),
            wrong,
            &[],
            &format!("the bound on wrong locations at ε = {eps}, w = {w}"),
        );
    })
}

pub(crate) fn lemma_22(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    /// The divergence and `E[X]` under `μ₁`, over the transcripts of a random stopping rule that start with one
    /// of probabilities `q`.
    fn transcripts(q: [f64; 2], samples: u32, gamma: f64, rng: &mut Random) -> [f64; 2] {
        if samples == 10 || (samples > 0 && rng.chance(0.3)) {
            return [q[0] * libm::log(q[0] / q[1]), q[0] * f64::from(samples)];
        }
        let [a, b] = [-gamma, gamma].map(|bias| {
            transcripts(
                [q[0] * (1.0 - bias) / 2.0, q[1] * (1.0 + bias) / 2.0],
                samples + 1,
                gamma,
                rng,
            )
        });
        [a[0] + b[0], a[1] + b[1]]
    }
    let mut rng = Random::new(0);
    for gamma in EPSILONS
        .map(|eps| 9.0 * eps)
        .into_iter()
        .cycle()
        .take(TREES)
    {
        let [divergence, samples] = transcripts([1.0; 2], 0, gamma, &mut rng);
        let stated = subject.or_false(gamma, 2.0 * gamma)
            * libm::log((1.0 + gamma) / (1.0 - gamma))
            * samples;
        audit.require((divergence / stated - 1.0).abs() < 1e-10, &[], || {
            format!("the divergence is {divergence}, not {stated}")
        });
    }
    Ok(format!(
        "{TREES} stopping rules of up to 10 samples, to 10 digits"
    ))
}
