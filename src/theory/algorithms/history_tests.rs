//! Tests every algorithm on an oracle that has answered other probes before.

use proptest::prelude::*;

use super::certify::Certify;
use super::*;
use crate::testing::{assert_same_law, cases};
use crate::theory::problem::{
    ChainLabels, Chains, Draws, Geometry, Instance, LocationSizes, Oracle, Shape, any_chains,
};
use crate::theory::random::Random;

/// Values for the parameters of all algorithms. They are loose, so that answers vary with the
/// samples.
const NUMBERS: [(&str, f64); 7] = [
    ("eps", 0.6),
    ("delta", 0.3),
    ("scale", 3e-5),
    ("k", 300.0),
    ("budget", 9.0),
    ("gamma", 0.1),
    ("xi", 0.3),
];

/// Probes some elements singly and some by count, and then runs some of the algorithms.
fn add_history(instance: &Instance, oracle: &mut Oracle, rng: &mut Random) {
    let geometry = instance.geometry();
    for _ in 0..rng.below(geometry.n().min(50)) {
        oracle.probe(rng.below(geometry.n())).unwrap();
    }
    for chain in geometry.chains() {
        if oracle.can_probe_by_count(chain) {
            let location = rng.below(chain.sizes().count());
            let size = chain.sizes().size(location);
            oracle.probe_by_count(chain, location, Draws::Uniform(rng.below(2 * size)), rng);
        }
    }
    for (_, learner) in learners(instance) {
        if rng.chance(0.2) {
            learner.run(geometry, oracle, rng).unwrap();
        }
    }
}

/// The built-in algorithms that take an instance.
fn learners(instance: &Instance) -> Vec<(String, Learner)> {
    let shape = match instance.geometry() {
        Geometry::Chains(chains) => Shape::chains(chains),
        points => Shape::points(points.n(), 2),
    };
    let prepare = |algorithm: Algorithm| {
        Some((
            algorithm.name().to_owned(),
            algorithm.learner_unchecked(&NUMBERS, &shape).ok()?,
        ))
    };
    built_in().into_iter().filter_map(prepare).collect()
}

#[test]
fn certify_is_as_sure_the_second_time() {
    let instance = Instance::on_chains(
        Chains::tied(1, 10).unwrap(),
        vec![ChainLabels::threshold(4)],
    )
    .unwrap();
    let certify = Certify::new(0.1, 0.01).unwrap();
    let mut false_certificates = 0;
    for seed in 0..500 {
        let mut oracle = Oracle::new(&instance);
        let mut rng = Random::new(seed);
        certify
            .run(instance.geometry(), &mut oracle, &mut rng)
            .unwrap();
        let (h, certificate) = certify
            .run(instance.geometry(), &mut oracle, &mut rng)
            .unwrap();
        false_certificates +=
            u32::from(instance.error(&h).unwrap() > instance.k_star() + certificate.excess);
    }
    assert!(false_certificates <= 5, "{false_certificates}");
}

#[test]
fn algorithms_that_sample_by_count_answer_with_the_same_law() {
    let chains = Chains::of_locations(1, 3, 200).unwrap();
    let labels = ChainLabels::shuffled(
        LocationSizes::equal(3, 200),
        &[92, 100, 108],
        &mut Random::new(0),
    );
    let instance = Instance::on_chains(chains, vec![labels]).unwrap();
    let all = learners(&instance);
    for name in ["certify", "coreset", "a-squared"] {
        let learner = &all.iter().find(|each| each.0 == name).unwrap().1;
        let answer = |has_history: bool, rng: &mut Random| {
            let mut oracle = Oracle::new(&instance);
            if has_history {
                add_history(&instance, &mut oracle, rng);
            }
            let outcome = learner.run(instance.geometry(), &mut oracle, rng).unwrap();
            let extras: Vec<u64> = outcome
                .extras
                .iter()
                .map(|extra| (extra.1 * 10.0) as u64)
                .collect();
            (outcome.classifier.elements().to_vec(), extras)
        };
        let (mut first, mut second) = (Random::new(1), Random::new(2));
        assert_same_law(
            3000,
            || answer(false, &mut first),
            || answer(true, &mut second),
        );
    }
}

proptest! {
    #![proptest_config(cases(500))]

    #[test]
    fn a_history_changes_no_answer_and_the_cost_never_falls(
        which: u64,
        on_points: bool,
        seed: u64,
    ) {
        let mut rng = Random::new(which);
        let chains = any_chains(&mut rng);
        let instance = if on_points { chains.materialised().unwrap() } else { chains };
        let geometry = instance.geometry();
        for (name, learner) in learners(&instance) {
            let mut used = Oracle::new(&instance);
            add_history(&instance, &mut used, &mut rng);
            let cost_before = used.cost();
            let outcome = learner.run(geometry, &mut used, &mut Random::new(seed)).unwrap();
            prop_assert!((cost_before..=geometry.n()).contains(&used.cost()), "{name}");

            // Counts are drawn from the run's stream as well, so a seed fixes only the law of their
            // answers.
            let by_count = geometry.chains().any(|chain| used.can_probe_by_count(chain));
            if !by_count || !["certify", "coreset", "a-squared"].contains(&name.as_str()) {
                let mut unused = Oracle::new(&instance);
                let fresh = learner.run(geometry, &mut unused, &mut Random::new(seed)).unwrap();
                prop_assert_eq!(outcome.classifier, fresh.classifier, "{}", name);
                prop_assert_eq!(outcome.extras, fresh.extras, "{}", name);
            }
        }
    }

    #[test]
    fn after_a_history_strict_settings_still_give_the_optimum(which: u64) {
        let mut rng = Random::new(which);
        let instance = any_chains(&mut rng);
        let Geometry::Chains(chains) = instance.geometry() else { unreachable!() };
        let mut oracle = Oracle::new(&instance);
        add_history(&instance, &mut oracle, &mut rng);
        for name in ["certify", "coreset", "a-squared", "certify"] {
            let strict = [("eps", 0.001), ("delta", 1e-9), ("k", 0.0)];
            let algorithm = Algorithm::built_in(name).unwrap();
            let learner = algorithm.learner_unchecked(&strict, &Shape::chains(chains)).unwrap();
            let outcome = learner.run(instance.geometry(), &mut oracle, &mut rng).unwrap();
            let error = instance.error(&outcome.classifier).unwrap();
            prop_assert_eq!(error, instance.k_star(), "{}", name);
        }
        // Every element is paid for once, however it was reached.
        for element in 0..chains.n() {
            oracle.probe(element).unwrap();
        }
        prop_assert_eq!(oracle.cost(), chains.n());
    }
}
