//! Bernoulli locations: the hard inputs of Theorem 14, drawn before the algorithm runs, as in the
//! paper's random process RP-1.
//!
//! There are `w` incomparable locations of `m = n/w` elements. A fair coin gives each location the
//! rate `μ = (1 ± γ)/2`, at which its labels are independently positive. `γ` is the *bias*, and a
//! label goes *against the bias* if it is the less likely one at its location. Only the number of
//! positives is drawn, and a random order says which elements are positive.

use std::ops::RangeInclusive;

use super::common_params::{equal_chains, n_param, w_param};
use super::{Family, Generator};
use crate::error::Result;
use crate::theory::math::chance::Chance;
use crate::theory::math::{LN_RANGE_ODDS, binomial_range};
use crate::theory::params::{Args, OPEN_UNIT, POSITIVE, Param, Role};
use crate::theory::problem::{ChainLabels, Chains, Instance, LazyRates, LocationSizes, Shape};

pub(crate) fn family() -> Family {
    let about = "w incomparable locations with labels of bias ±γ (Theorem 14)";
    let eps = Param::real("eps", POSITIVE, "the ε to be hard for; it only sets gamma");
    // `Role::Cell` puts eps into a cell's id but not into its seed: eps changes the instances only
    // through gamma.
    Family::new("bernoulli", about, build)
        .param(n_param())
        .param(w_param())
        .param(eps.optional().role(Role::Cell))
        .param(gamma_param())
}

/// The bias `γ`, which the algorithm `sprt` takes too. Its default is that of Theorem 14.
pub(crate) fn gamma_param() -> Param {
    let help = "a location is positive at rate (1 ± γ)/2";
    Param::real("gamma", OPEN_UNIT, help).default_formula("9 * eps")
}

fn build(args: &Args) -> Result<Generator> {
    let (chains, m) = equal_chains("bernoulli", args, Chains::tied)?;
    let n = chains.n();
    let w = chains.w();
    let gamma = args.real("gamma")?;
    // The probability that a label goes against its location's bias.
    let low_rate = (1.0 - gamma) / 2.0;

    let shape = Shape::chains(&chains).k_star(k_star_range(w, m, low_rate));
    let mut generator = Generator::new(shape, move |rng| {
        let mut labels = Vec::with_capacity(w as usize);
        for _ in 0..w {
            let against_bias = rng.binomial(m, low_rate);
            let leans_negative = rng.chance(0.5);
            let positives = if leans_negative {
                against_bias
            } else {
                m - against_bias
            };
            let one_location = LocationSizes::equal(1, m);
            labels.push(ChainLabels::shuffled(one_location, &[positives], rng));
        }
        Instance::on_chains(chains.clone(), labels)
    });

    // Describe the distribution to the algorithms that can use it.
    generator.shape.bias = Some(gamma);
    // The prior is the distribution, written out for the search for an optimal algorithm. It lists
    // the 2 rates that a location may have. The high rate is given with its complement, which
    // rounding would lose if the rate is near 1.
    let low = Chance::new(low_rate);
    let high = Chance::with_complement(1.0 - low_rate, low_rate);
    generator.shape.prior.rates = Some(LazyRates::from_rows(vec![vec![low], vec![high]]));

    if let Ok(eps) = args.real("eps") {
        generator.notes = theorem_14_warnings(n, w, eps);
    }
    Ok(generator)
}

/// Bounds on `k*` that fail with negligible probability.
///
/// `k*` is at most the number of labels against their location's bias. A location's least error,
/// the count of its rarer label, falls short of that number by at most `√m/2` on average, and one
/// label moves `k*` by at most 1, so McDiarmid's inequality gives the lower bound: `k*` falls `t`
/// below its mean with probability at most `exp(−2t²/n)`. `deviation` is the `t` at which that is
/// `exp(−LN_RANGE_ODDS)`, or 10⁻¹²/2.
fn k_star_range(w: u64, m: u64, low_rate: f64) -> RangeInclusive<u64> {
    let n = w * m;
    let least_mean = n as f64 * low_rate - w as f64 * (m as f64).sqrt() / 2.0;
    let deviation = (n as f64 * LN_RANGE_ODDS / 2.0).sqrt();
    let (_, most_against_bias) = binomial_range(n, low_rate);
    (least_mean - deviation) as u64..=most_against_bias
}

/// A warning on the first condition of Theorem 14 that does not hold, if any.
fn theorem_14_warnings(n: u64, w: u64, eps: f64) -> Vec<String> {
    if eps > 0.1 {
        vec![format!(
            "bernoulli with eps = {eps} is outside Theorem 14, which needs ε ≤ 0.1"
        )]
    } else if ((n / w) as f64) < libm::log(n as f64) / (eps * eps) {
        vec![format!(
            "bernoulli with n = {n}, w = {w}, eps = {eps} is outside Theorem 14, \
             which needs n ≥ (w/ε²)·ln n"
        )]
    } else {
        Vec::new()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_law;
    use crate::theory::random::Random;

    #[test]
    fn labels_in_order_are_a_fair_mixture_of_independent_ones() {
        let law = |pattern: u32| {
            let given = |mu: f64| {
                mu.powi(pattern.count_ones() as i32)
                    * (1.0 - mu).powi(5 - pattern.count_ones() as i32)
            };
            (given(0.3) + given(0.7)) / 2.0
        };
        let mut rng = Random::new(0);
        for m in [5.0, 1e15] {
            let generator = family()
                .generator_unchecked(&[("n", m), ("w", 1.0), ("gamma", 0.4)])
                .unwrap();
            assert_law(&(0..32).map(law).collect::<Vec<_>>(), 60_000, || {
                generator
                    .draw(&mut rng)
                    .unwrap()
                    .labels()
                    .take(5)
                    .fold(0, |bits, label| bits << 1 | u64::from(label.is_positive()))
            });
        }
    }

    #[test]
    fn warns_outside_theorem_14() {
        let notes = |n: f64, eps: f64| {
            family()
                .generator_unchecked(&[("n", n), ("w", 2.0), ("eps", eps), ("gamma", 0.5)])
                .unwrap()
                .notes
                .len()
        };
        assert_eq!(
            [notes(1400.0, 0.1), notes(1500.0, 0.1), notes(1e6, 0.11)],
            [1, 0, 1]
        );
    }
}
