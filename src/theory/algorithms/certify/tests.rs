//! Inputs that are built to fool an audit, at a `δ` so large that failures are seen. The exact test
//! of one audit is the check `certify`.

use super::bounds::{AuditLevel, AuditSample, error_lower_bound, excess_upper_bound};
use super::chains::sample::ChainsSample;
use super::chains::state::ChainState;
use super::points::sample::{PointsSample, ProbeStatus};
use super::scores::Scores;
use super::*;
use crate::testing::{SIGMAS, quick_or_full};
use crate::theory::families::{anomaly_pairs, bernoulli, noisy_chains, rpe_tight, uniform};
use crate::theory::problem::{ChainLabels, Chains, Instance, Label, Points, any_chains};

const DELTA: f64 = 0.3;
const DRAWS: usize = 400;

/// The most failures in so many runs that a chance of `DELTA` explains.
fn allowed(runs: usize) -> usize {
    let runs = runs as f64;
    (runs * DELTA + SIGMAS * (runs * DELTA * (1.0 - DELTA)).sqrt()) as usize
}

/// An audit that looks at the first three levels only.
struct ShallowSample<'a>(&'a dyn AuditSample);

impl AuditSample for ShallowSample<'_> {
    fn levels(&self) -> &[AuditLevel] {
        &self.0.levels()[..3]
    }

    fn stake_count(&self) -> u32 {
        self.0.stake_count()
    }

    fn max_score_in_class(&self, scores: &[Scores], enough: f64) -> f64 {
        self.0.max_score_in_class(scores, enough)
    }
}

/// The draws in which a bound fails: `U` and `L` as they are, `U` without `ln(1/δ)`, and `U`
/// without the deep levels.
#[derive(Debug, Default)]
struct FailureCounts([usize; 4]);

impl FailureCounts {
    fn add(&mut self, sample: &dyn AuditSample, error: u64, k_star: u64) {
        let falls_short = |sample: &dyn AuditSample, delta: f64| {
            (excess_upper_bound(sample, delta, f64::MAX) as u64) < error - k_star
        };
        // With δ = 2, the first stake on chains has no penalty.
        let outcomes = [
            falls_short(sample, DELTA),
            error_lower_bound(sample.levels(), DELTA) > error as f64,
            falls_short(sample, sample.stake_count().min(2).into()),
            falls_short(&ShallowSample(sample), DELTA),
        ];
        self.0
            .iter_mut()
            .zip(outcomes)
            .for_each(|(count, fails)| *count += usize::from(fails));
    }
}

fn levels(c: f64) -> Vec<AuditLevel> {
    (0..54)
        .map(|level| AuditLevel {
            rate: libm::scalbn(c, -level).min(1.0),
            guess: 0.1,
            ..AuditLevel::default()
        })
        .collect()
}

/// Audits of "all positive" on one chain.
fn audits_on_chain(
    len: u64,
    runs: impl IntoIterator<Item = (u64, Label)>,
    c: f64,
) -> FailureCounts {
    let instance = Instance::on_chains(
        Chains::distinct(1, len).unwrap(),
        vec![ChainLabels::runs(runs)],
    )
    .unwrap();
    let error = instance.error(&Classifier::above([0])).unwrap();
    let mut rng = Random::new(len);
    let mut failures = FailureCounts::default();
    for _ in 0..DRAWS {
        let mut state = ChainState::new(instance.geometry().chains().next().unwrap());
        state
            .draw(&levels(c), &mut Oracle::new(&instance), &mut rng)
            .unwrap();
        failures.add(
            &ChainsSample::new(&[state], levels(c)),
            error,
            instance.k_star(),
        );
    }
    failures
}

#[test]
fn a_pocket_of_errors_is_allowed_for_at_every_scale_but_not_by_an_audit_that_is_cut_short() {
    for scale in [16, 1 << 10, 1 << 24, 1 << 48] {
        let runs = [
            (scale, Label::Positive),
            (scale * 5 / 4, Label::Negative),
            (scale, Label::Positive),
        ];
        let FailureCounts([u, l, _, shallow]) = audits_on_chain(4 * scale, runs, 2.0);
        assert!(
            u.max(l) <= allowed(DRAWS) && shallow > allowed(DRAWS),
            "{scale}: {u}, {l}, {shallow}"
        );
    }
}

#[test]
fn a_long_stretch_that_is_55_percent_wrong_is_allowed_for() {
    let runs = (0..2000).flat_map(|_| [(45, Label::Positive), (55, Label::Negative)]);
    let FailureCounts([u, l, _, shallow]) = audits_on_chain(200_000, runs, 30.0);
    assert!(
        u.max(l) <= allowed(DRAWS) && shallow > allowed(DRAWS),
        "{u}, {l}, {shallow}"
    );
}

#[test]
fn a_few_positives_in_an_antichain_are_allowed_for_but_not_without_the_penalty() {
    let n = 60;
    let points = Points::new(
        2,
        (0..n).flat_map(|i| [f64::from(i), -f64::from(i)]).collect(),
    )
    .unwrap();
    let mut rng = Random::new(0);
    let mut failures = FailureCounts::default();
    // The sum over what is not drawn would hide the penalty's absence, so all else is known.
    let status = |element: i32, rng: &mut Random| match element {
        0..2 if rng.chance(0.25) => ProbeStatus::Drawn(Some(Label::Positive)),
        0..2 => ProbeStatus::Unprobed,
        _ => ProbeStatus::Known(Some(Label::Negative)),
    };
    for _ in 0..DRAWS {
        let status: Vec<ProbeStatus> = (0..n).map(|element| status(element, &mut rng)).collect();
        let sample = PointsSample::new(
            &points,
            &[Label::Negative; 60],
            &[0; 60],
            &status,
            levels(0.25),
        );
        failures.add(&sample, 2, 0);
    }
    let FailureCounts([u, l, careless, _]) = failures;
    assert!(
        u.max(l) <= allowed(DRAWS) && careless > allowed(DRAWS),
        "{u}, {l}, {careless}"
    );
}

/// Whether all of a certificate is true.
fn is_true(certify: Certify, instance: &Instance, rng: &mut Random) -> bool {
    let (h, certificate) = certify
        .run(instance.geometry(), &mut Oracle::new(instance), rng)
        .unwrap();
    assert!(certificate.ratio_bound() <= 1.0 + certify.eps);
    instance.error(&h).unwrap() <= instance.k_star() + certificate.excess
        && certificate.least_k_star <= instance.k_star()
}

#[test]
fn whole_runs_keep_their_word_on_hard_families() {
    let runs = quick_or_full(40, 100);
    let mut rng = Random::new(0);
    for (family, n, eps) in [
        (rpe_tight::family(), 12.0, 0.5),
        (anomaly_pairs::family(), 2000.0, 1e-4),
        (anomaly_pairs::family(), 1e15, 0.2),
        (bernoulli::family(), 1e15, 0.02),
        (noisy_chains::family(), 9e15, 0.3),
        (uniform::family(), 400.0, 0.3),
    ] {
        let numbers = [
            ("n", n),
            ("w", 2.0),
            ("gamma", 0.05),
            ("noise", 0.3),
            ("steps", 40.0),
            ("d", 2.0),
        ];
        let generator = family.generator_unchecked(&numbers).unwrap();
        let certify = Certify::new(eps, DELTA).unwrap();
        let false_ones = (0..runs)
            .filter(|_| !is_true(certify, &generator.draw(&mut rng).unwrap(), &mut rng))
            .count();
        assert!(
            false_ones <= allowed(runs),
            "{false_ones} on {}",
            family.name()
        );
    }
}

#[test]
fn tiny_inputs_end_with_a_true_certificate_as_chains_and_as_points() {
    let mut rng = Random::new(0);
    let certify = Certify::new(0.01, 1e-6).unwrap();
    for _ in 0..1000 {
        let chains = any_chains(&mut rng);
        assert!(
            is_true(certify, &chains, &mut rng)
                && is_true(certify, &chains.materialised().unwrap(), &mut rng)
        );
    }
}

#[test]
fn locations_are_drawn_by_count_as_they_would_be_one_by_one() {
    for locations in [1, 5] {
        let chains = Chains::of_locations(1, locations, 300 / locations).unwrap();
        let instance = Instance::on_chains(chains, vec![ChainLabels::threshold(100)]).unwrap();
        let geometry = instance.geometry();
        let run = |mut oracle: Oracle, rng: &mut Random| {
            let (_, certificate) = Certify::new(0.5, DELTA)
                .unwrap()
                .run(geometry, &mut oracle, rng)
                .unwrap();
            (oracle.cost() / 4, certificate.excess / 4)
        };
        let (mut a, mut b) = (Random::new(1), Random::new(2));
        crate::testing::assert_same_law(
            3000,
            || run(Oracle::new(&instance), &mut a),
            || {
                run(
                    Oracle::from_fn(geometry, |element| Ok(Label::from(element >= 100))),
                    &mut b,
                )
            },
        );
    }
}
