//! Assertions that random draws have a given mean or law. Each test that uses them is seeded.

use std::collections::BTreeMap;

use statrs::distribution::{Binomial, ChiSquared, ContinuousCDF as _, Discrete as _, Normal};

/// The standard errors that an assertion allows. A right program fails about one in 150,000.
pub(crate) const SIGMAS: f64 = 4.5;

/// What a mean may be off by through rounding alone, for draws that do not vary.
const ROUNDING: f64 = 1e-9;

/// The least sum of a class's two counts. With fewer, the statistic is not close to χ².
const MIN_CLASS_COUNT: f64 = 20.0;

/// The mean of `trials` draws, and its standard error.
pub(crate) fn mean_and_error(trials: usize, draw: impl FnMut() -> f64) -> (f64, f64) {
    let values: Vec<f64> = std::iter::repeat_with(draw).take(trials).collect();
    let count = trials as f64;
    let mean = values.iter().sum::<f64>() / count;
    let variance = values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (count - 1.0);
    (mean, (variance / count).sqrt())
}

/// Asserts that `draw` has the mean `expected`.
#[track_caller]
pub(crate) fn assert_mean(expected: f64, trials: usize, draw: impl FnMut() -> f64) {
    let (mean, error) = mean_and_error(trials, draw);
    assert!(
        (mean - expected).abs() <= SIGMAS * error + ROUNDING,
        "mean {mean} ± {error}, expected {expected}"
    );
}

/// The probability of `k` successes in `n` trials.
pub(crate) fn binomial_pmf(n: u64, p: f64, k: u64) -> f64 {
    Binomial::new(p, n).unwrap().pmf(k)
}

/// Asserts that `draw` takes exactly `values` values, equally often.
#[track_caller]
pub(crate) fn assert_uniform<T: Ord>(values: usize, trials: usize, draw: impl FnMut() -> T) {
    let counts = histogram(trials, draw);
    assert_eq!(counts.len(), values);
    let expected = trials as f64 / values as f64;
    let statistic = counts
        .values()
        .map(|&seen| pearson_term(seen, expected))
        .sum();
    assert_chi_square(statistic, values);
}

/// Asserts that `draw` gives `k` with probability `pmf[k]`.
#[track_caller]
pub(crate) fn assert_law(pmf: &[f64], trials: usize, draw: impl FnMut() -> u64) {
    let counts = histogram(trials, draw);
    let is_possible = |&k: &u64| pmf.get(k as usize).is_some_and(|&p| p > 0.0);
    assert!(
        counts.keys().all(is_possible),
        "an impossible value in {counts:?}"
    );

    let seen = |k: u64| counts.get(&k).copied().unwrap_or(0.0);
    let seen_and_expected = (0..).zip(pmf).map(|(k, p)| (seen(k), p * trials as f64));
    let classes = pool_classes(seen_and_expected);
    let statistic = classes
        .iter()
        .map(|&(seen, expected)| pearson_term(seen, expected))
        .sum();
    assert_chi_square(statistic, classes.len());
}

/// Asserts that `first` and `second` have one law, by a two-sample χ² test.
#[track_caller]
pub(crate) fn assert_same_law<T: Ord>(
    trials: usize,
    first: impl FnMut() -> T,
    second: impl FnMut() -> T,
) {
    let mut counts: BTreeMap<T, (f64, f64)> = BTreeMap::new();
    for (value, count) in histogram(trials, first) {
        counts.entry(value).or_default().0 = count;
    }
    for (value, count) in histogram(trials, second) {
        counts.entry(value).or_default().1 = count;
    }
    let classes = pool_classes(counts.into_values());
    assert!(
        classes.len() > 1,
        "the draws hardly vary, so they test nothing"
    );
    let statistic = classes.iter().map(|(a, b)| (a - b).powi(2) / (a + b)).sum();
    assert_chi_square(statistic, classes.len());
}

/// One class's term in Pearson's χ² statistic.
fn pearson_term(seen: f64, expected: f64) -> f64 {
    (seen - expected).powi(2) / expected
}

/// Asserts that a χ² statistic is no less likely than a normal value above [`SIGMAS`].
#[track_caller]
fn assert_chi_square(statistic: f64, classes: usize) {
    let freedom = classes.saturating_sub(1).max(1) as f64;
    let chance = ChiSquared::new(freedom).unwrap().sf(statistic);
    assert!(
        chance > Normal::standard().sf(SIGMAS),
        "χ² = {statistic} with {freedom} degrees of freedom"
    );
}

/// How often each value comes up in `trials` draws.
fn histogram<T: Ord>(trials: usize, mut draw: impl FnMut() -> T) -> BTreeMap<T, f64> {
    let mut counts = BTreeMap::new();
    for _ in 0..trials {
        *counts.entry(draw()).or_default() += 1.0;
    }
    counts
}

/// Merges neighbouring classes, each a pair of counts, until each reaches [`MIN_CLASS_COUNT`].
fn pool_classes(pairs: impl Iterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
    let mut classes = Vec::new();
    let mut pending = (0.0, 0.0);
    for (a, b) in pairs {
        pending.0 += a;
        pending.1 += b;
        if pending.0 + pending.1 >= MIN_CLASS_COUNT {
            classes.push(std::mem::take(&mut pending));
        }
    }
    // What is left over joins the last class.
    if let Some(last) = classes.last_mut() {
        last.0 += pending.0;
        last.1 += pending.1;
    }
    classes
}
