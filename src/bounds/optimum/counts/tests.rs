//! The search by counts agrees with the search by sets, and tends to the sequential test.

use num_rational::BigRational;
use num_traits::ToPrimitive as _;
use proptest::prelude::*;

use super::limits::check_size;
use super::*;
use crate::bounds::optimum::{self, Goal, fraction};
use crate::testing::cases;
use crate::theory::algorithms::specialised::sprt::SequentialTest;
use crate::theory::math::chance::Chance;
use crate::theory::problem::{ChainLabels, Chains, Instance, Label, WeightedInputs};

fn cost(rows: Vec<Vec<f64>>, sizes: &[u64], eps: f64) -> f64 {
    let rows: Vec<Vec<Chance>> = rows
        .iter()
        .map(|row| row.iter().copied().map(Chance::new).collect())
        .collect();
    let sizes = LocationSizes::listed(sizes);
    solve(&LazyRates::from_rows(rows), &sizes, eps)
        .unwrap()
        .cost
}

/// Every labelling, with its chance under rates in quarters.
fn listed(rows: &[Vec<u128>], sizes: &[u64]) -> WeightedInputs {
    let chains = Chains::of_sizes(1, LocationSizes::listed(sizes)).unwrap();
    let n = chains.n() as usize;
    let mut location_of = Vec::new();
    for (j, &size) in sizes.iter().enumerate() {
        location_of.extend(std::iter::repeat_n(j, size as usize));
    }
    let input = |bits: u32| {
        let labels = ChainLabels::runs((0..n).map(|e| (1, Label::from(bits >> e & 1 == 1))));
        Instance::on_chains(chains.clone(), vec![labels]).unwrap()
    };
    let weight = |bits: u32| -> BigRational {
        let given = |row: &Vec<u128>| -> u128 {
            (0..n)
                .map(|e| {
                    if bits >> e & 1 == 1 {
                        row[location_of[e]]
                    } else {
                        4 - row[location_of[e]]
                    }
                })
                .product()
        };
        fraction(rows.iter().map(given).sum())
    };
    WeightedInputs {
        inputs: (0..1 << n).map(input).collect(),
        weights: (0..1 << n).map(weight).collect(),
    }
}

#[test]
fn states_are_visited_with_their_counts() {
    let states = StateSpace::new(&LocationSizes::listed(&[2, 1, 3]));
    let mut visited = 0;
    states.visit_backwards(|state, seen| {
        assert_eq!(
            format!("{seen:?}"),
            format!("{:?}", states.seen(state).collect::<Vec<_>>())
        );
        visited += 1;
    });
    assert_eq!(visited, 6 * 3 * 10);
}

#[test]
fn one_long_location_tends_to_the_sequential_test() {
    let limit = SequentialTest::for_ratio(0.05, 0.45).expected_cost();
    let at = |size| cost(vec![vec![0.275], vec![0.725]], &[size], 0.05);
    assert!(
        at(20) < at(100) && at(100) < at(600) && (at(600) / limit - 1.0).abs() < 0.03,
        "{}, {limit}",
        at(600)
    );
}

#[test]
fn certainty_is_not_claimed_where_a_chance_is_too_small_for_a_float() {
    // It stops when one label has half of the 600, which takes 300/0.999 probes.
    let cost = cost(vec![vec![0.001], vec![0.999]], &[600], 0.0);
    assert!((cost - 300.0 / 0.999).abs() < 1e-6, "{cost}");
}

#[test]
fn a_refusal_says_what_would_fit() {
    let error = check_size(4.0, &LocationSizes::equal(3, 40))
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("size = 16 with locations = 3, or locations = 2 with size = 40"),
        "{error}"
    );
    assert!(
        [(2, 60), (3, 16), (4, 7)]
            .iter()
            .all(
                |&(locations, size)| check_size(5.0, &LocationSizes::equal(locations, size))
                    .is_ok()
            )
    );
    assert!(check_size(1e15, &LocationSizes::equal(100_000_000, 1 << 20)).is_err());
    let pockets = LocationSizes::listed(&[1, 8, 64, 512]);
    let error = check_size(5.0, &pockets).unwrap_err().to_string();
    assert!(error.contains("locations = 3 with these sizes"), "{error}");
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn agrees_with_the_search_by_sets(
        sizes in prop::sample::select(vec![
            vec![1], vec![5], vec![2, 2], vec![3, 3], vec![2, 2, 2], vec![1; 5],
            vec![1, 4], vec![3, 1, 2], vec![1, 2, 1, 2],
        ]),
        rows in prop::collection::vec(prop::collection::vec(0..=4u128, 5), 1..4),
        twentieths in 0..8u128,
    ) {
        let rows: Vec<Vec<u128>> = rows.iter().map(|row| row[..sizes.len()].to_vec()).collect();
        let goal = Goal::ExpectedRatio(fraction(20 + twentieths) / fraction(20));
        let by_sets = optimum::solve(&listed(&rows, &sizes), &goal)
            .unwrap()
            .cost
            .to_f64()
            .unwrap();
        let rates = rows
            .iter()
            .map(|row| row.iter().map(|&quarters| quarters as f64 / 4.0).collect())
            .collect();
        let by_counts = cost(rates, &sizes, twentieths as f64 / 20.0);
        prop_assert!(
            (by_sets - by_counts).abs() < 1e-9,
            "{by_sets} by sets, {by_counts} by counts"
        );
    }
}
