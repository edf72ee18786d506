//! Monotonicity testers (Section 2.3). Neither rejects a monotone input, and each rejects with
//! probability at least 2/3 if `k* ≥ ξn`. That is, at least a fraction `ξ` of the labels must
//! change to make the input monotone.
//!
//! `rpe-tester` runs RPE (`rpe.rs`), which is right on every element of a monotone input, and
//! checks its classifier `h_RPE` on a uniform sample. `sample-tester` looks in a uniform sample for
//! a *violating pair*: a negative element that dominates or equals a positive one.

use super::rpe::{self, rpe};
use super::{Algorithm, Cap, Learner, Outcome, PROBES};
use crate::error::Result;
use crate::theory::params::{Args, OPEN_UNIT, Param};
use crate::theory::problem::{Classifier, Geometry, Label, Oracle, Shape};
use crate::theory::random::Random;

/// The column that is 1 if the tester rejects the input, and otherwise 0.
const REJECTED: &str = "rejected";

/// A sample size that exceeds a whole number by less than this fraction does so only because `ξ`
/// was rounded to a float. The fraction is a rough choice, some way above a float's precision.
const ROUNDING_TOLERANCE: f64 = 1e-14;

pub(crate) fn rpe_tester() -> Algorithm {
    let about = "RPE, then 2/ξ samples; rejects if h_RPE errs on one (Section 2.3)";
    Algorithm::new("rpe-tester", about, build_rpe_tester)
        .param(xi_param())
        .flag(REJECTED)
}

pub(crate) fn sample_tester() -> Algorithm {
    let about = "2√(n/ξ) samples; rejects if two of them violate monotonicity";
    Algorithm::new("sample-tester", about, build_sample_tester)
        .param(xi_param())
        .flag(REJECTED)
}

fn xi_param() -> Param {
    Param::real("xi", OPEN_UNIT, "an input is far from monotone if k* ≥ ξn")
}

fn build_rpe_tester(args: &Args, shape: &Shape) -> Result<Learner> {
    // If k* ≥ ξn, every monotone classifier errs on at least a fraction ξ of the elements. So 2/ξ
    // draws miss all errors with a probability of at most (1 − ξ)^(2/ξ) ≤ exp(−2) < 1/3.
    let sample_size = round_up(2.0 / args.real("xi")?);
    let learner = Learner::new(move |geometry, oracle, rng| {
        let h_rpe = rpe(geometry, oracle, rng)?;
        let sample = probe_with_replacement(sample_size, geometry, oracle, rng)?;
        Ok(reject_if_wrong(h_rpe, &sample, geometry))
    });
    // Each draw adds at most one probe to RPE's.
    let draws = sample_size as f64;
    let rpe_cap = rpe::cost_cap(shape, Cap::failure_chance(shape.n));
    let cap = Cap::likely(
        rpe_cap.least,
        rpe_cap.most + draws,
        rpe_cap.worst_case + draws,
    );
    Ok(learner
        .probing(rpe::typical_probes(shape) + draws)
        .with_cap(PROBES, cap))
}

fn build_sample_tester(args: &Args, shape: &Shape) -> Result<Learner> {
    let sample_size = round_up(2.0 * (shape.n as f64 / args.real("xi")?).sqrt());
    let learner = Learner::new(move |geometry, oracle, rng| {
        // A sample has a violating pair exactly if its best fit errs on it.
        let sample = probe_with_replacement(sample_size, geometry, oracle, rng)?;
        let fit = geometry.best_fit(sample.iter().copied())?;
        Ok(reject_if_wrong(fit, &sample, geometry))
    });
    // The draws may all fall on one element, or all on different ones.
    let cap = Cap::between(1.0, sample_size as f64);
    Ok(learner.probing(sample_size as f64).with_cap(PROBES, cap))
}

/// Rounds a sample size up, unless it is whole but for the rounding of `ξ`.
fn round_up(size: f64) -> u64 {
    (size * (1.0 - ROUNDING_TOLERANCE)).ceil() as u64
}

/// Probes `count` uniform elements, drawn with replacement, and returns them with their labels.
fn probe_with_replacement(
    count: u64,
    geometry: &Geometry,
    oracle: &mut Oracle,
    rng: &mut Random,
) -> Result<Vec<(u64, Label)>> {
    rng.sorted_sample(geometry.n(), count)
        .into_iter()
        .map(|element| Ok((element, oracle.probe(element)?)))
        .collect()
}

/// A tester's outcome: it answers `h`, and rejects the input if `h` errs on the sample.
fn reject_if_wrong(h: Classifier, sample: &[(u64, Label)], geometry: &Geometry) -> Outcome {
    let is_rejected = {
        let predict = geometry.predictor(&h);
        sample
            .iter()
            .any(|&(element, label)| predict(element) != label)
    };
    Outcome::from(h).extra(REJECTED, f64::from(is_rejected))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_mean, cases, dominates, labelled_points};
    use crate::theory::families::bernoulli;
    use crate::theory::problem::{Instance, any_chains, on_points};

    /// Whether the tester rejects, and the elements that it asked for.
    fn test(
        tester: Algorithm,
        xi: f64,
        instance: &Instance,
        rng: &mut Random,
    ) -> (bool, Vec<usize>) {
        let geometry = instance.geometry();
        let learner = tester
            .learner_unchecked(&[("xi", xi)], &Shape::points(geometry.n(), 2))
            .unwrap();
        let mut inner = Oracle::new(instance);
        let mut asked = Vec::new();
        let mut oracle = Oracle::from_fn(geometry, |element| {
            asked.push(element as usize);
            inner.probe(element)
        });
        let rejected = learner.run(geometry, &mut oracle, rng).unwrap().extras[0].1 == 1.0;
        drop(oracle);
        (rejected, asked)
    }

    #[test]
    fn the_samples_are_as_many_as_stated() {
        let generator = bernoulli::family()
            .generator_unchecked(&[("n", 1e14), ("w", 1.0), ("gamma", 0.5)])
            .unwrap();
        let instance = generator.draw(&mut Random::new(0)).unwrap();
        for (xi, samples) in [(0.1, 20), (0.3, 7), (2.0 / 49.0, 49), (0.00016, 12_500)] {
            assert_eq!(
                test(rpe_tester(), xi, &instance, &mut Random::new(1))
                    .1
                    .len(),
                1 + samples
            );
        }
        let learner = sample_tester()
            .learner_unchecked(&[("xi", 0.01)], &Shape::points(10_000, 2))
            .unwrap();
        assert_eq!(learner.typical_probes, 2000.0);
    }

    #[test]
    fn rpe_tester_rejects_one_location_at_the_exact_rate() {
        let generator = bernoulli::family()
            .generator_unchecked(&[("n", 1e14), ("w", 1.0), ("gamma", 0.6)])
            .unwrap();
        let mut rng = Random::new(0);
        // It accepts if its 1 + 4 probes agree.
        assert_mean(1.0 - 0.8f64.powi(5) - 0.2f64.powi(5), 40_000, || {
            f64::from(u8::from(
                test(
                    rpe_tester(),
                    0.5,
                    &generator.draw(&mut rng).unwrap(),
                    &mut rng,
                )
                .0,
            ))
        });
    }

    proptest! {
        #![proptest_config(cases(500))]

        #[test]
        fn they_reject_only_on_a_violating_pair(
            (points, labels) in labelled_points(14),
            seed: u64,
        ) {
            let instance = on_points(&points, &labels);
            let is_violation =
                |p: usize, q: usize| !labels[p] && labels[q] && dominates(&points[p], &points[q]);
            let violates = |asked: &[usize]| {
                asked.iter().any(|&p| asked.iter().any(|&q| is_violation(p, q)))
            };
            let (rejected, asked) = test(sample_tester(), 0.9, &instance, &mut Random::new(seed));
            prop_assert_eq!(rejected, violates(&asked));
            let (rejected, asked) = test(rpe_tester(), 0.5, &instance, &mut Random::new(seed));
            prop_assert!(!rejected || violates(&asked));
        }

        #[test]
        fn chains_and_their_points_get_one_verdict(which: u64, seed: u64) {
            let instance = any_chains(&mut Random::new(which));
            let [chains, points] = [instance.clone(), instance.materialised().unwrap()]
                .map(|instance| test(sample_tester(), 0.9, &instance, &mut Random::new(seed)));
            prop_assert_eq!(chains, points);
        }
    }
}
