//! `bayes` against a plain version of its posterior, binary search, and the sequential test.

use proptest::prelude::*;

use super::*;
use crate::testing::{assert_mean, cases};
use crate::theory::algorithms::trials::trials;
use crate::theory::families::{bernoulli, boxes, noisy_chains};
use crate::theory::math::chance::Chance;
use crate::theory::problem::{ChainLabels, Chains, Instance, Label};

fn worlds(sizes: &[u64], rates: &[Vec<f64>]) -> Worlds {
    let row = |rates: &Vec<f64>| rates.iter().map(|&rate| Chance::new(rate)).collect();
    Worlds {
        w: 1,
        sizes: sizes.to_vec(),
        rates: rates.iter().map(row).collect(),
        numbers: (0..rates.len() as u64).collect(),
    }
}

#[test]
fn on_bernoulli_it_is_the_sequential_test_with_a_whole_lead() {
    // At γ = 0.18 a lead of 8 leaves the wrong world a chance of 0.052, and a lead of 9 of 0.036.
    // The ratio 1.02 allows 0.02·0.41/0.18 = 0.046.
    let numbers = [
        ("n", 2e12),
        ("w", 2.0),
        ("gamma", 0.18),
        ("max_ratio", 1.02),
    ];
    let wrong = 1.0 / (1.0 + (0.59f64 / 0.41).powi(9));
    let steps_of_walk = 9.0 / 0.18 * (1.0 - 2.0 * wrong);
    let mut trial = trials(bernoulli::family(), algorithm(), &numbers);
    assert_mean(2.0 * steps_of_walk, 5000, || trial().probes as f64);
    assert_mean(1.0 + wrong * 0.18 / 0.41, 5000, || trial().ratio());
}

#[test]
fn on_a_table_of_boxes_it_costs_what_binary_search_does() {
    for m in 1..=20u64 {
        let rates_of = |negatives| (0..m).map(|j| f64::from(j >= negatives)).collect();
        let rates: Vec<Vec<f64>> = (0..=m).map(rates_of).collect();
        let search = GreedySearch::new(&worlds(&vec![1; m as usize], &rates), 3.0);
        let numbers = [("n", m as f64), ("w", 1.0)];
        let shape = boxes::family().generator_unchecked(&numbers).unwrap().shape;
        let learner = algorithm().learner_unchecked(&[], &shape).unwrap();

        let mut costs = [0, 0];
        for negatives in 0..=m {
            let labels = vec![ChainLabels::threshold(negatives)];
            let instance = Instance::on_chains(Chains::distinct(1, m).unwrap(), labels).unwrap();
            let mut oracle = Oracle::new(&instance);
            let chain = instance.geometry().chains().next().unwrap();
            let lowest_positive = search.run(chain, &mut oracle).unwrap();
            assert_eq!(lowest_positive.unwrap_or(m), negatives);
            costs[0] += oracle.cost();
            let mut rng = crate::theory::random::Random::new(0);
            costs[1] += learner.trial(&instance, &mut rng).unwrap().probes;
        }
        assert_eq!(costs[0], costs[1], "m = {m}");
    }
}

#[test]
fn it_stops_when_the_informative_location_is_used_up() {
    // The worlds agree at the second location, however many elements it has.
    let rates = [vec![0.3, 0.6], vec![0.7, 0.6]];
    let search = GreedySearch::new(&worlds(&[5, 5], &rates), 1.0);
    let labels = vec![ChainLabels::threshold(2)];
    let instance = Instance::on_chains(Chains::of_locations(1, 2, 5).unwrap(), labels).unwrap();
    let mut oracle = Oracle::new(&instance);
    let chain = instance.geometry().chains().next().unwrap();
    assert_eq!(search.run(chain, &mut oracle).unwrap(), Some(0));
    assert_eq!(oracle.cost(), 5);
}

#[test]
fn a_family_without_rates_is_refused() {
    let numbers = [("n", 100.0), ("w", 1.0), ("noise", 0.1), ("steps", 10.0)];
    let generator = noisy_chains::family()
        .generator_unchecked(&numbers)
        .unwrap();
    assert!(
        algorithm()
            .learner_unchecked(&[], &generator.shape)
            .is_err()
    );
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn the_posterior_agrees_with_its_definition(
        sizes in prop::array::uniform3(1u64..5),
        rates in prop::collection::vec(
            prop::collection::vec(prop::sample::select(&[0.0, 0.2, 0.5, 0.9, 1.0][..]), 3),
            1..6,
        ),
        seen in prop::collection::vec((0usize..3, any::<bool>()), 0..8),
    ) {
        let search = GreedySearch::new(&worlds(&sizes, &rates), 1.0);
        let mut posterior = Posterior::uniform(&search.models);
        let mut weights = vec![1.0; rates.len()];
        let mut labels = Vec::new();
        for (j, is_positive) in seen {
            let chance = |row: &Vec<f64>| if is_positive { row[j] } else { 1.0 - row[j] };
            let next: Vec<f64> = rates.iter().zip(&weights).map(|(r, w)| w * chance(r)).collect();
            if posterior.probes_at(j) < sizes[j] && next.iter().any(|&weight| weight > 0.0) {
                labels.push((j, is_positive));
                weights = next;
                posterior.observe(j, Label::from(is_positive));
            }
        }
        let mean = |of_world: &dyn Fn(&Vec<f64>) -> f64| {
            let terms = rates.iter().zip(&weights).map(|(row, weight)| weight * of_world(row));
            terms.sum::<f64>() / weights.iter().sum::<f64>()
        };

        let entropy = |r: f64| [r, 1.0 - r].map(|p| -p * p.max(1e-300).ln()).iter().sum::<f64>();
        for (j, information) in posterior.informations().into_iter().enumerate() {
            let plain = entropy(mean(&|row| row[j])) - mean(&|row| entropy(row[j]));
            prop_assert!((information - plain).abs() < 1e-12, "{information} against {plain}");
        }

        let error = |row: &Vec<f64>, t: usize| -> f64 {
            let wrong = |j: usize| if j < t { row[j] } else { 1.0 - row[j] };
            (0..3).map(|j| sizes[j] as f64 * wrong(j)).sum()
        };
        let least_error = |row: &Vec<f64>| (0..4).map(|t| error(row, t)).fold(f64::MAX, f64::min);
        let regret = |t: usize| mean(&|row| error(row, t) - least_error(row));
        let least_regret = (0..4).map(regret).fold(f64::MAX, f64::min);
        prop_assert!((posterior.least_regret() - least_regret).abs() < 1e-12);

        let true_error = |t: usize| {
            let wrong = |j: usize| mean(&|row| if j < t { row[j] } else { 1.0 - row[j] });
            let unseen = (0..3).map(|j| (sizes[j] - posterior.probes_at(j)) as f64 * wrong(j));
            let seen = labels.iter().filter(|&&(j, is_positive)| is_positive == (j < t));
            unseen.sum::<f64>() + seen.count() as f64
        };
        let chosen = true_error(posterior.best_threshold());
        prop_assert!((0..4).all(|t| true_error(t) > chosen - 1e-12));
    }
}
