//! Goodness of fit. Every test is seeded and allows `SIGMAS` standard errors, so a right program fails one in 150,000
//! of them.

use std::collections::BTreeMap;

use statrs::distribution::{Binomial, ChiSquared, ContinuousCDF as _, Discrete as _, Normal};

pub(crate) const SIGMAS: f64 = 4.5;

/// The mean of `trials` draws, and its standard error.
pub(crate) fn mean_and_error(trials: usize, draw: impl FnMut() -> f64) -> (f64, f64) {
    let values: Vec<f64> = std::iter::repeat_with(draw).take(trials).collect();
    let t = trials as f64;
    let mean = values.iter().sum::<f64>() / t;
    (
        mean,
        (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (t - 1.0) / t).sqrt(),
    )
}

#[track_caller]
pub(crate) fn assert_mean(expected: f64, trials: usize, draw: impl FnMut() -> f64) {
    let (mean, error) = mean_and_error(trials, draw);
    assert!(
        (mean - expected).abs() <= SIGMAS * error + 1e-9,
        "mean {mean} ± {error}, expected {expected}"
    );
}

/// The probability of `k` successes in `n` trials.
pub(crate) fn binomial_pmf(n: u64, p: f64, k: u64) -> f64 {
    Binomial::new(p, n).unwrap().pmf(k)
}

#[track_caller]
fn assert_chi_square(statistic: f64, classes: usize) {
    let freedom = classes.saturating_sub(1).max(1) as f64;
    let chance = ChiSquared::new(freedom).unwrap().sf(statistic);
    assert!(
        chance > Normal::standard().sf(SIGMAS),
        "χ² = {statistic} with {freedom} degrees of freedom"
    );
}

fn histogram<T: Ord>(trials: usize, draw: impl FnMut() -> T) -> BTreeMap<T, f64> {
    let mut counts = BTreeMap::new();
    std::iter::repeat_with(draw)
        .take(trials)
        .for_each(|value| *counts.entry(value).or_default() += 1.0);
    counts
}

/// Asserts that `draw` takes exactly `values` values, equally often.
#[track_caller]
pub(crate) fn assert_uniform<T: Ord>(values: usize, trials: usize, draw: impl FnMut() -> T) {
    let counts = histogram(trials, draw);
    assert_eq!(counts.len(), values);
    let expected = trials as f64 / values as f64;
    assert_chi_square(
        counts
            .values()
            .map(|count| (count - expected).powi(2) / expected)
            .sum(),
        values,
    );
}

/// Merges neighbouring pairs of counts until each pair holds at least 20.
fn pooled(pairs: impl Iterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
    let mut classes = vec![(0.0, 0.0)];
    let mut open = (0.0, 0.0);
    for (a, b) in pairs {
        open = (open.0 + a, open.1 + b);
        if open.0 + open.1 >= 20.0 {
            classes.push(std::mem::take(&mut open));
        }
    }
    let last = classes.last_mut().unwrap();
    *last = (last.0 + open.0, last.1 + open.1);
    classes.split_off(1)
}

/// Asserts that `draw` gives `k` with probability `pmf[k]`.
#[track_caller]
pub(crate) fn assert_law(pmf: &[f64], trials: usize, draw: impl FnMut() -> u64) {
    let counts = histogram(trials, draw);
    assert!(
        counts
            .keys()
            .all(|&k| pmf.get(k as usize).is_some_and(|&p| p > 0.0)),
        "an impossible value in {counts:?}"
    );
    let classes = pooled(
        (0..)
            .zip(pmf)
            .map(|(k, p)| (counts.get(&k).copied().unwrap_or(0.0), p * trials as f64)),
    );
    assert_chi_square(
        classes
            .iter()
            .map(|(seen, expected)| (seen - expected).powi(2) / expected)
            .sum(),
        classes.len(),
    );
}

/// Asserts that `first` and `second` have one law.
#[track_caller]
pub(crate) fn assert_same_law<T: Ord>(
    trials: usize,
    first: impl FnMut() -> T,
    second: impl FnMut() -> T,
) {
    let mut counts: BTreeMap<T, (f64, f64)> = histogram(trials, first)
        .into_iter()
        .map(|(k, a)| (k, (a, 0.0)))
        .collect();
    for (value, count) in histogram(trials, second) {
        counts.entry(value).or_default().1 = count;
    }
    let classes = pooled(counts.into_values());
    assert!(
        classes.len() > 1,
        "the draws hardly vary, so they test nothing"
    );
    assert_chi_square(
        classes.iter().map(|(a, b)| (a - b).powi(2) / (a + b)).sum(),
        classes.len(),
    );
}
