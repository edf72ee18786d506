//! Values that were computed independently, or follow from a closed form.

use super::*;
use crate::bounds::proved::prove;
use crate::bounds::sequential::SequentialLimit;
use crate::theory::families::{boxes, noisy_chains};

const BILLION: u64 = 1_000_000_000;

fn bernoulli(size: u64, gamma: f64) -> Worlds {
    chain(&[size], 2, |world, _| 0.5 + gamma * (world as f64 - 0.5))
}

fn noisy_box(locations: usize, size: u64) -> Worlds {
    let rate = |boundary, j| if j >= boundary { 0.725 } else { 0.275 };
    chain(&vec![size; locations], locations + 1, rate)
}

fn pockets(locations: u32) -> Worlds {
    let sizes: Vec<u64> = (0..locations).map(|j| 8u64.pow(j)).collect();
    let rate = |world, j| if world == j + 1 { 0.1 } else { 1.0 };
    chain(&sizes, sizes.len() + 1, rate)
}

/// Asserts that a bound, cut off after the digits of `known`, is `known`.
#[track_caller]
fn assert_starts_with(bound: f64, known: &str) {
    let digits = format!("{bound:.12}");
    assert!(digits.starts_with(known), "{bound} is not {known}…");
}

#[test]
fn the_information_bound_has_its_known_values() {
    for (inverse_eps, known) in [(10, "1.331"), (50, "31.18"), (200, "479.5")] {
        let worlds = bernoulli(1000 * BILLION, 9.0 / inverse_eps as f64);
        let goal = expected(inverse_eps + 1, inverse_eps);
        assert_starts_with(information(&worlds, &goal), known);
    }
    let goal = expected(21, 20);
    assert_starts_with(information(&noisy_box(4, 6), &goal), "3.55");
    let known = [
        (1, "5.30"),
        (4, "11.18"),
        (16, "15.98"),
        (64, "17.34"),
        (256, "17.41"),
    ];
    for (locations, known) in known {
        assert_starts_with(information(&noisy_box(locations, BILLION), &goal), known);
    }
}

#[test]
fn the_change_of_measure_bound_has_its_known_values() {
    let goal = success(fraction(102, 100), fraction(1, 100));
    let bound = change_of_measure(&bernoulli(1000 * BILLION, 0.18), &goal);
    assert_starts_with(bound, "68.5");

    for (inverse_delta, known) in [(10, "11.87"), (100, "23.89"), (1_000_000, "71.94")] {
        let goal = success(fraction(2, 1), fraction(1, inverse_delta));
        assert_starts_with(change_of_measure(&pockets(15), &goal), known);
    }

    for (n, percent) in [(2, 100), (4, 90), (20, 60), (200, 75)] {
        let label = |flipped, j: usize| f64::from(j.is_multiple_of(2) != (flipped == j + 1));
        let goal = success(fraction(1, 1), fraction(100 - percent, 100));
        let exact = (2.0 * percent as f64 / 100.0 - 1.0) * n as f64 / 2.0;
        let bound = change_of_measure(&chain(&vec![1; n], n + 1, label), &goal);
        assert!(
            exact * (1.0 - 1e-6) < bound && bound <= exact,
            "{bound} for n = {n}"
        );
    }
}

#[test]
fn an_expected_ratio_on_bernoulli_is_proved_close_to_the_sequential_test() {
    for inverse_eps in [10, 50, 200, 10_000] {
        let gamma = fraction(9, inverse_eps);
        let limit = SequentialLimit::new(fraction(1, inverse_eps), &gamma, 1).unwrap();
        let worlds = bernoulli(1 << 53, 9.0 / inverse_eps as f64);
        let bound = change_of_measure(&worlds, &expected(inverse_eps + 1, inverse_eps));
        assert!(0.85 * limit.cost < bound && bound <= limit.cost, "{bound}");
    }
}

#[test]
fn boxes_of_any_length_get_fanos_bound() {
    for (m, w) in [(1.0, 1.0), (100.0, 1.0), (100.0, 7.0), (1e12, 1000.0)] {
        let numbers = [("n", m * w), ("w", w)];
        let generator = boxes::family().generator_unchecked(&numbers).unwrap();
        let bound = |goal| {
            prove(&generator.shape, &goal, &|_| ())
                .unwrap()
                .information
                .bound
        };
        let assert_just_below = |bound: f64, exact: f64| {
            assert!(
                exact - 1e-9 * w < bound && bound <= exact,
                "{bound}, {exact}"
            );
        };
        assert_just_below(bound(expected(3, 1)), w * (m + 1.0).log2());
        let entropy = -(0.1 * 0.1f64.log2() + 0.9 * 0.9f64.log2());
        let fano = (m + 1.0).log2() - entropy - 0.1 * m.log2();
        assert_just_below(bound(success(fraction(2, 1), fraction(1, 10))), w * fano);
    }
}

#[test]
fn a_table_of_boxes_agrees_with_the_closed_form() {
    let table = chain(&[1; 100], 101, |boundary, j| f64::from(j >= boundary));
    let numbers = [("n", 100.0), ("w", 1.0)];
    let shape = boxes::family().generator_unchecked(&numbers).unwrap().shape;
    for goal in [expected(1, 1), success(fraction(1, 1), fraction(1, 10))] {
        let closed_form = prove(&shape, &goal, &|_| ()).unwrap().information.bound;
        assert!((information(&table, &goal) - closed_form).abs() < 1e-5);
    }
}

#[test]
fn a_ratio_that_floats_get_wrong_proves_nothing() {
    // One threshold is optimal in the first world, and errs on exactly 1.4·k* = 63 in the second.
    let labels = [[1.0, 1.0, 0.0], [1.0, 0.0, 0.0]];
    let worlds = chain(&[45, 18, 45], 2, |world, j| labels[world][j]);
    let at_the_limit = success(fraction(7, 5), fraction(0, 1));
    assert_eq!(change_of_measure(&worlds, &at_the_limit), 0.0);
    assert_eq!(information(&worlds, &at_the_limit), 0.0);
    let just_below = success(fraction(1399, 1000), fraction(0, 1));
    assert!(change_of_measure(&worlds, &just_below) > 0.999);
}

#[test]
fn goals_that_a_guess_meets_prove_nothing() {
    let worlds = bernoulli(BILLION, 0.5);
    let goals = [
        success(fraction(1, 1), fraction(1, 1)),
        success(fraction(1, 1), fraction(1, 2)),
        success(fraction(4, 1), fraction(0, 1)),
        expected(2, 1),
    ];
    for goal in &goals {
        assert_eq!(information(&worlds, goal), 0.0, "{goal:?}");
        assert_eq!(change_of_measure(&worlds, goal), 0.0, "{goal:?}");
    }
}

#[test]
fn a_family_without_rates_is_refused() {
    let numbers = [("n", 100.0), ("w", 1.0), ("noise", 0.1), ("steps", 10.0)];
    let generator = noisy_chains::family()
        .generator_unchecked(&numbers)
        .unwrap();
    let error = prove(&generator.shape, &expected(2, 1), &|_| ()).unwrap_err();
    assert!(error.message().contains("known rates"), "{error}");
}
