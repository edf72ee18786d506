//! Checks Section 3.6 and Corollary 7: the union of the chains' coresets, and the union bound on
//! the chances that their samples fail.
//!
//! The coreset algorithm splits the input into `w` chains, and draws a weighted sample of each, in
//! several *levels* of recursion. `Z` is the union of these samples, and the algorithm's answer is
//! the *fit*: the monotone classifier with the least weighted error on `Z`.
//!
//! - `Z` is a *coreset* if, for one offset `Δ`, every monotone classifier's weighted error on `Z`
//!   is within `(ε/4)·err` of `err + Δ`, where `err` is its true error.
//! - `δ` is the probability with which the algorithm may fail.
//! - The *scale* is a factor on all sample sizes. The proof is valid down to 1/6.
//! - A sample has `t` draws. It *fails* if it misses a classifier's true fraction of errors `μ` by
//!   `φ = ε/64` or more.
//!
//! `subject.stated_or(a, b)` is `a` in a real check, and `b` in the check's *false variant*: a
//! wrong statement, which a unit test expects to fail. A comparison by `checker` also takes the
//! inputs to show if it fails, or `&[]` to show none.

use statrs::distribution::{Binomial, Discrete as _};

use crate::error::Result;
use crate::paper::checks::{CheckSubject, Checker};
use crate::theory::algorithms::coreset::Coreset;
use crate::theory::problem::{Instance, Label, Oracle, Points, Vote};
use crate::theory::random::Random;

const RUNS: usize = 8;

// The input is a grid of two columns. Location `i` is at `(i / ROWS, i % ROWS)`.
const ROWS: usize = 3;
const LOCATIONS: usize = 2 * ROWS;

/// The elements at each location. The grid's two chains are then three times as long as a sample.
const LOCATION_SIZE: usize = 30_000;

/// The rates of positive labels that a location may get. Some are nearly pure.
const RATES: [f64; 6] = [0.0, 0.01, 0.3, 0.7, 0.99, 1.0];

/// The rounding that is forgiven in a weighted error.
const TOLERANCE: f64 = 1e-6;

/// Whether each location is called positive.
type GridClassifier = [bool; LOCATIONS];

/// At each location, the weight of the positive labels less that of the negative ones.
type Gains = [f64; LOCATIONS];

/// Section 3.6 at `ε = 1`, where the chains constrain each other: the union is a coreset, and its
/// best fit is within `1 + ε`. The false variant fits each column on its own.
pub(crate) fn section_3_6(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    let points = grid_points()?;
    let (eps, delta) = (1.0, 0.1);
    let coreset = Coreset::new(eps, delta)?.scale(1.0 / 6.0)?;
    let mut rng = Random::new(0);
    for _ in 0..RUNS {
        // Draw an input. Its rates need not be in order.
        let rates = [(); LOCATIONS].map(|()| RATES[rng.below(RATES.len() as u64) as usize]);
        let mut labels = Vec::new();
        let mut true_gains = [0.0; LOCATIONS];
        for element in 0..points.n() {
            let label = Label::from(rng.chance(rates[location_of(element)]));
            true_gains[location_of(element)] += f64::from(label.sign());
            labels.push(label);
        }
        let input = Instance::on_points(points.clone(), labels)?;
        let geometry = input.geometry();

        // Build Z. The check would be empty if Z were the whole input.
        let mut oracle = Oracle::new(&input);
        let may_merge_votes = false;
        let sample = coreset.build(geometry, may_merge_votes, &mut oracle, &mut rng)?;
        let mut z = sample.votes;
        checker.less_than(oracle.cost(), points.n(), &[], "the probes < n");
        let mut z_gains = [0.0; LOCATIONS];
        for vote in &z {
            z_gains[location_of(vote.element)] += vote.gain as f64 / Vote::UNIT as f64;
        }
        checker.require(is_coreset(&z_gains, &true_gains), &[], || {
            format!("no Δ exists at the rates {rates:?}")
        });

        // The fit is the best on Z, and is good on the input.
        let fit = geometry.weighted_fit(&mut z);
        let predictions = geometry.predictions(&fit)?;
        let fit_on_grid = std::array::from_fn(|i| predictions[i * LOCATION_SIZE].is_positive());
        let found = weighted_error(&z_gains, &fit_on_grid);
        let mut least_error = f64::MAX;
        let only_monotone = subject.stated_or(true, false);
        for h in grid_classifiers(only_monotone) {
            least_error = least_error.min(weighted_error(&z_gains, &h));
        }
        checker.require(found <= least_error + TOLERANCE, &[], || {
            format!("the fit has a weighted error of {found}, not {least_error}")
        });
        checker.at_most(
            input.error(&fit)?,
            2 * input.k_star(),
            &[],
            "the error ≤ (1 + ε)k*",
        );
    }
    Ok(format!(
        "every monotone classifier in {RUNS} runs at scale 1/6, on a grid of 2 by {ROWS} with \
         {LOCATION_SIZE} elements at each place"
    ))
}

fn location_of(element: u64) -> usize {
    element as usize / LOCATION_SIZE
}

fn grid_points() -> Result<Points> {
    let mut coordinates = Vec::new();
    for location in 0..LOCATIONS {
        let point = [(location / ROWS) as f64, (location % ROWS) as f64];
        coordinates.extend(point.repeat(LOCATION_SIZE));
    }
    Points::new(2, coordinates)
}

/// The classifiers that are monotone in each column, and also between the columns if
/// `only_monotone` is set.
fn grid_classifiers(only_monotone: bool) -> Vec<GridClassifier> {
    let mut classifiers = Vec::new();
    for left in 0..=ROWS {
        for right in 0..=ROWS {
            // The numbers of negative locations in the two columns.
            let negatives = [left, right];
            // The right column lies above the left one, so it may not have more negatives.
            if left >= right || !only_monotone {
                classifiers.push(std::array::from_fn(|i| i % ROWS >= negatives[i / ROWS]));
            }
        }
    }
    classifiers
}

/// The error of `h` on labels whose weights sum to `n`.
fn weighted_error(gains: &Gains, h: &GridClassifier) -> f64 {
    let mut wrong_minus_right = 0.0;
    for (&gain, &is_positive) in gains.iter().zip(h) {
        wrong_minus_right += if is_positive { -gain } else { gain };
    }
    // wrong + right = n, so wrong = (wrong − right)/2 + n/2.
    wrong_minus_right / 2.0 + (LOCATIONS * LOCATION_SIZE) as f64 / 2.0
}

/// Whether one `Δ` puts every monotone classifier's error on `Z` within `err/4` of `err + Δ`.
fn is_coreset(z_gains: &Gains, true_gains: &Gains) -> bool {
    // At ε = 1, each classifier needs estimate − 1.25·err ≤ Δ ≤ estimate − 0.75·err. One Δ suits
    // all classifiers if these intervals have a common point.
    let mut least_offset = f64::MIN;
    let mut greatest_offset = f64::MAX;
    let only_monotone = true;
    for h in grid_classifiers(only_monotone) {
        let estimate = weighted_error(z_gains, &h);
        let error = weighted_error(true_gains, &h);
        least_offset = least_offset.max(estimate - 1.25 * error);
        greatest_offset = greatest_offset.min(estimate - 0.75 * error);
    }
    least_offset <= greatest_offset + TOLERANCE
}

/// Corollary 7: samples of `O(c·log n/ε²)` all succeed with probability `1 − 1/n^c`.
pub(crate) fn high_probability(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for m in [1u64 << 20, 1 << 30, 1 << 45] {
        for w in [1, 200] {
            for c in [1.0, 2.0, 5.0] {
                for eps in [1.0, 0.25] {
                    check_largest_sample(subject, checker, m, w, c, eps)?;
                }
            }
        }
    }
    Ok(
        "the binomial tails of the largest sample at scale 1/6, for 6 sizes, c = 1, 2 and 5, \
        2 values of ε and 48 of μ"
            .to_owned(),
    )
}

/// Checks the size and the failure probability of the first sample, on `w` chains of `m` elements.
fn check_largest_sample(
    subject: &CheckSubject,
    checker: &mut Checker,
    m: u64,
    w: u64,
    c: f64,
    eps: f64,
) -> Result<()> {
    let n = m * w;
    let ln_n = libm::log(n as f64);
    let scale = 1.0 / subject.stated_or(6.0, 8.0);
    // δ = 1/n^c.
    let delta = libm::exp(-c * ln_n);
    let coreset = Coreset::new(eps, delta)?.scale(scale)?;
    // The first level works on all m of a chain's m elements.
    let t = coreset.sample_size(m, m, w);
    // At scale 1/6 and φ = ε/64, the factor scale·3/φ² of the sample size is 2048/ε².
    let most_t = 2048.0 * (c + 2.0) * ln_n / (eps * eps);
    checker.at_most(t as f64, most_t, &[], "t ≤ 2048(c + 2)·ln n/ε²");

    // The union bound counts the ways to fail: 2 sides of an estimate, times 3 samples in a level,
    // w chains, ⌊log₂ m⌋ + 1 levels and m + 1 classifiers of a chain.
    let ln_events = libm::log(6.0 * w as f64 * f64::from(m.ilog2() + 1) * (m + 1) as f64);
    for step in 1..=48 {
        let mu = f64::from(step) / 50.0;
        // −ln(ways to fail × the chance of one), which must reach −ln δ = c·ln n.
        let ln_odds = -ln_events - ln_upper_tail(t, mu, eps / 64.0);
        let what = format!("c·ln n ≤ −ln Pr[a sample fails] at n = {n}, c = {c}, μ = {mu}");
        checker.at_most(c * ln_n, ln_odds, &[], &what);
    }
    Ok(())
}

/// An upper bound on the logarithm of the chance that the mean of `t` samples is at least `μ + φ`.
/// Each sample is 1 with probability `μ`, and otherwise 0.
///
/// The binomial tail is at most the geometric series `first term/(1 − decay)`.
fn ln_upper_tail(t: u64, mu: f64, phi: f64) -> f64 {
    let first = (t as f64 * (mu + phi)).ceil();
    let ln_first_term = Binomial::new(mu, t).map_or(f64::NAN, |law| law.ln_pmf(first as u64));
    // Each later term is at most this factor times the term before it.
    let decay = (t as f64 - first) / (first + 1.0) * mu / (1.0 - mu);
    ln_first_term - libm::log1p(-decay)
}
