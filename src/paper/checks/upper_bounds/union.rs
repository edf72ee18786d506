//! Section 3.6 and Corollary 7: the union of the chains' coresets, and of the chances that their samples fail.

use statrs::distribution::{Binomial, Discrete as _};

use crate::error::Result;
use crate::paper::checks::{Audit, CheckSubject};
use crate::theory::algorithms::coreset::Coreset;
use crate::theory::problem::{Instance, Label, Oracle, Points, Vote};
use crate::theory::random::Random;

const RUNS: usize = 8;
/// The elements at each place of the grid. Its two chains are then three times as long as a sample.
const TIES: usize = 30_000;

/// On a grid of 2 by 3, place `i` is at `(i / 3, i % 3)`. A classifier is the number of negative places in each column.
fn classifiers(are_monotone: bool) -> Vec<[bool; 6]> {
    let all = (0..=3).flat_map(|left| (0..=3).map(move |right| [left, right]));
    let chosen = all.filter(|[left, right]| !are_monotone || left >= right);
    chosen
        .map(|negatives| std::array::from_fn(|place| place % 3 >= negatives[place / 3]))
        .collect()
}

/// The false variant fits each column on its own.
pub(crate) fn section_3_6(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    let place_of = |element: u64| element as usize / TIES;
    let grid = (0..6 * TIES)
        .flat_map(|element| [element / TIES / 3, element / TIES % 3].map(|x| x as f64));
    let points = Points::new(2, grid.collect())?;
    let coreset = Coreset::new(1.0, 0.1)?.scale(1.0 / 6.0)?;
    let mut rng = Random::new(0);
    for _ in 0..RUNS {
        // Some places are nearly pure, and need not be in order.
        let rates = [0; 6].map(|_| [0.0, 0.01, 0.3, 0.7, 0.99, 1.0][rng.below(6) as usize]);
        let labels: Vec<Label> = (0..points.n())
            .map(|element| rng.chance(rates[place_of(element)]).into())
            .collect();
        let mut gains = [0.0; 6];
        (0..)
            .zip(&labels)
            .for_each(|(element, label)| gains[place_of(element)] += f64::from(label.sign()));
        let input = Instance::on_points(points.clone(), labels)?;

        let mut oracle = Oracle::new(&input);
        let mut z = coreset
            .build(input.geometry(), false, &mut oracle, &mut rng)?
            .votes;
        audit.below(oracle.cost(), points.n(), &[], "the probes < n");
        let mut estimates = [0.0; 6];
        z.iter().for_each(|vote| {
            estimates[place_of(vote.element)] += vote.gain as f64 / Vote::UNIT as f64
        });
        let error = |gains: &[f64; 6], h: &[bool; 6]| {
            (0..6)
                .map(|i| if h[i] { -gains[i] } else { gains[i] })
                .sum::<f64>()
                / 2.0
                + points.n() as f64 / 2.0
        };

        let all = classifiers(true);
        let deltas = |sign: f64| {
            all.iter()
                .map(move |h| error(&estimates, h) - (1.0 + sign / 4.0) * error(&gains, h))
        };
        let has_delta =
            deltas(1.0).fold(f64::MIN, f64::max) <= deltas(-1.0).fold(f64::MAX, f64::min) + 1e-6;
        audit.require(has_delta, &[], || {
            format!("no Δ exists at the rates {rates:?}")
        });

        let fit = input.geometry().weighted_fit(&mut z);
        let predictions = input.geometry().predictions(&fit)?;
        let found = error(
            &estimates,
            &std::array::from_fn(|place| predictions[place * TIES].is_positive()),
        );
        let least = classifiers(subject.or_false(true, false))
            .iter()
            .map(|h| error(&estimates, h))
            .fold(f64::MAX, f64::min);
        audit.require(found <= least + 1e-6, &[], || {
            format!("the fit has a weighted error of {found}, not {least}")
        });
        audit.at_most(
            input.error(&fit)?,
            2 * input.k_star(),
            &[],
            "the error ≤ (1 + ε)k*",
        );
    }
    Ok(format!(
        "every monotone classifier in {RUNS} runs at scale 1/6, on a grid of 2 by 3 with {TIES} elements at each place"
    ))
}

/// The logarithm of the chance that `t` samples miss `μ` by `φ` on one side, bounded by a geometric series.
fn ln_tail(t: u64, mu: f64, phi: f64) -> f64 {
    let first = (t as f64 * (mu + phi)).ceil();
    let ratio = (t as f64 - first) / (first + 1.0) * mu / (1.0 - mu);
    Binomial::new(mu, t).map_or(f64::NAN, |law| law.ln_pmf(first as u64)) - libm::log1p(-ratio)
}

pub(crate) fn high_probability(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    for (m, w) in [1u64 << 20, 1 << 30, 1 << 45]
        .into_iter()
        .flat_map(|m| [1, 200].map(|w| (m, w)))
    {
        let ln_n = libm::log((m * w) as f64);
        for (c, eps) in [1.0, 2.0, 5.0]
            .into_iter()
            .flat_map(|c| [1.0, 0.25].map(|eps| (c, eps)))
        {
            let coreset =
                Coreset::new(eps, libm::exp(-c * ln_n))?.scale(1.0 / subject.or_false(6.0, 8.0))?;
            let t = coreset.sample_size(m, m, w);
            audit.at_most(
                t as f64,
                2048.0 * (c + 2.0) * ln_n / (eps * eps),
                &[],
                "t ≤ 2048(c + 2)·ln n/ε²",
            );
            // Two sides, for each of w chains, ℓ levels, 3 samples and m + 1 classifiers.
            let ln_events = libm::log(6.0 * w as f64 * f64::from(m.ilog2() + 1) * (m + 1) as f64);
            for mu in (1..=48).map(|step| f64::from(step) / 50.0) {
                let what = format!(
                    "c·ln n ≤ −ln Pr[a sample fails] at n = {}, c = {c}, μ = {mu}",
                    m * w
                );
                audit.at_most(
                    c * ln_n,
                    -ln_events - ln_tail(t, mu, eps / 64.0),
                    &[],
                    &what,
                );
            }
        }
    }
    Ok("the binomial tails of the largest sample at scale 1/6, for 6 sizes, c = 1, 2 and 5, 2 values of ε and 48 of μ"
        .to_owned())
}
