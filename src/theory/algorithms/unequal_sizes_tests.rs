//! The algorithms on chains whose locations differ in size: they act as on the same elements laid
//! out as points, and keep their caps and their promises.

use super::certify::Certify;
use super::trials::score;
use super::{Algorithm, Cap, Learner, PROBES, rpe};
use crate::testing::{assert_mean, assert_same_law};
use crate::theory::problem::{ChainLabels, Chains, Instance, LocationSizes, Oracle, Shape};
use crate::theory::random::Random;

/// One chain with `positives[j]` positives among the `sizes[j]` elements of location `j`.
fn chain(sizes: &[u64], positives: &[u64]) -> (Instance, Shape) {
    let sizes = LocationSizes::listed(sizes);
    let chains = Chains::of_sizes(1, sizes.clone()).unwrap();
    let labels = ChainLabels::shuffled(sizes, positives, &mut Random::new(0));
    let shape = Shape::chains(&chains);
    (Instance::on_chains(chains, vec![labels]).unwrap(), shape)
}

fn learner(name: &str, numbers: &[(&str, f64)], shape: &Shape) -> Learner {
    let algorithm = Algorithm::built_in(name).unwrap();
    algorithm.learner_unchecked(numbers, shape).unwrap()
}

fn powers(base: u64, count: u32) -> Vec<u64> {
    (0..count).map(|j| base.pow(j)).collect()
}

#[test]
fn cost_and_error_have_the_law_that_they_have_on_points() {
    let (chains, shape) = chain(&[90, 1, 7, 40, 2, 160], &[20, 1, 2, 24, 0, 130]);
    let points = chains.materialised().unwrap();
    let numbers = [
        ("eps", 1.0),
        ("delta", 0.3),
        ("scale", 1e-4),
        ("k", 150.0),
        ("budget", 5.0),
        ("xi", 0.5),
    ];
    for name in ["rpe", "coreset", "a-squared", "passive", "rpe-tester"] {
        let learner = learner(name, &numbers, &shape);
        let (mut first, mut second) = (Random::new(1), Random::new(2));
        assert_same_law(
            4000,
            || score(&learner, &chains, &mut first),
            || score(&learner, &points, &mut second),
        );
    }
    let bisect = learner("bisect", &[], &shape);
    let scores = [chains, points].map(|input| score(&bisect, &input, &mut Random::new(0)));
    assert_eq!(scores[0], scores[1]);
}

#[test]
fn certify_by_count_has_the_law_of_certify_one_by_one() {
    let (instance, _) = chain(&[90, 1, 7, 40, 2, 160], &[20, 1, 2, 24, 0, 130]);
    let geometry = instance.geometry();
    let certify = Certify::new(1.0, 0.3).unwrap();
    let run = |oracle: &mut Oracle, rng: &mut Random| {
        let (h, _) = certify.run(geometry, oracle, rng).unwrap();
        (oracle.cost() / 4, instance.error(&h).unwrap())
    };
    let (mut first, mut second) = (Random::new(1), Random::new(2));
    assert_same_law(
        3000,
        || run(&mut Oracle::new(&instance), &mut first),
        || {
            // An oracle that calls a function cannot be probed by count.
            let mut inner = Oracle::new(&instance);
            let mut oracle = Oracle::from_fn(geometry, |element| inner.probe(element));
            run(&mut oracle, &mut second)
        },
    );
}

#[test]
fn certify_finds_a_pocket_at_any_scale() {
    let sizes = powers(8, 18);
    let certify = Certify::new(1.0, 1e-6).unwrap();
    let mut rng = Random::new(0);
    for pocket in 0..sizes.len() {
        let mut positives = sizes.clone();
        positives[pocket] /= 10;
        let (instance, _) = chain(&sizes, &positives);
        for _ in 0..5 {
            let mut oracle = Oracle::new(&instance);
            let run = certify.run(instance.geometry(), &mut oracle, &mut rng);
            let (h, certificate) = run.unwrap();
            assert!(instance.error(&h).unwrap() <= instance.k_star() + certificate.excess);
            assert!(certificate.least_k_star <= instance.k_star());
            assert!(certificate.excess <= certificate.least_k_star && oracle.cost() < 10_000);
        }
    }
}

#[test]
fn rpe_probes_a_location_with_the_chance_of_its_share_of_all_below() {
    // With only positive labels, location j is probed if it is the first of 0..=j to be drawn.
    let sizes = powers(2, 52);
    let (instance, shape) = chain(&sizes, &sizes);
    let shares = sizes
        .iter()
        .map(|&size| size as f64 / (2 * size - 1) as f64);
    let rpe = learner("rpe", &[], &shape);
    let mut rng = Random::new(0);
    assert_mean(shares.sum(), 5000, || {
        score(&rpe, &instance, &mut rng).probes as f64
    });
}

#[test]
fn the_cap_of_rpe_allows_for_sizes_that_make_it_probe_most_locations() {
    // The mean cost is about 27, where 52 equal locations would cost 4.5.
    let sizes = powers(2, 52);
    let (instance, shape) = chain(&sizes, &sizes);
    let most = rpe::cost_cap(&shape, 0.01).most;
    let rpe = learner("rpe", &[], &shape);
    let mut rng = Random::new(0);
    let costs = (0..1000).map(|_| score(&rpe, &instance, &mut rng).probes);
    assert!(costs.filter(|&cost| cost as f64 > most).count() <= 10);
}

#[test]
fn the_cap_of_bisect_is_its_range_over_all_thresholds() {
    let mut rng = Random::new(0);
    for _ in 0..300 {
        let count = 1 + rng.below(9) as usize;
        let sizes: Vec<u64> = (0..count).map(|_| 1 << rng.below(7)).collect();
        let (_, shape) = chain(&sizes, &sizes);
        let bisect = learner("bisect", &[], &shape);
        let mut costs = Vec::new();
        for threshold in 0..=count {
            let mut positives = sizes.clone();
            positives[..threshold].fill(0);
            let (instance, _) = chain(&sizes, &positives);
            costs.push(score(&bisect, &instance, &mut rng).probes as f64);
        }
        costs.sort_by(f64::total_cmp);
        assert_eq!(bisect.caps[PROBES], Cap::between(costs[0], costs[count]));
    }
}
