//! Bernoulli locations (Theorem 14, process RP-1).
//!
//! `w` incomparable locations of `m = n/w` elements. A fair coin gives each the rate `μ = (1 ± γ)/2`, at which
//! its labels are independently positive. Only their number is drawn; a random order places them.

use super::{Family, Generator, equal_chains, n_param, w_param};
use crate::error::Result;
use crate::theory::math::chance::Chance;
use crate::theory::math::{LN_RANGE_ODDS, binomial_range};
use crate::theory::params::{Args, OPEN_UNIT, POSITIVE, Param, Role};
use crate::theory::problem::{ChainLabels, Chains, Instance, LazyList, Shape};

pub(crate) fn family() -> Family {
    Family::new(
        "bernoulli",
        "w incomparable locations with labels of bias ±γ (Theorem 14)",
        build,
    )
    .param(n_param())
    .param(w_param())
    .param(
        Param::real("eps", POSITIVE, "the ε to be hard for; it only sets gamma")
            .optional()
            .role(Role::Cell),
    )
    .param(gamma_param())
}

pub(crate) fn gamma_param() -> Param {
    Param::real(
        "gamma",
        OPEN_UNIT,
        "a location is positive at rate (1 ± γ)/2",
    )
    .default_formula("9 * eps")
}

fn build(args: &Args) -> Result<Generator> {
    let (chains, m) = equal_chains("bernoulli", args, Chains::tied)?;
    let n = chains.n();
    let w = chains.w();
    let gamma = args.real("gamma")?;

    // k* is at most the number of labels against their location's bias. A location's minority falls short of
    // that by at most √m/2 on average, and one label moves k* by at most 1, so McDiarmid's inequality applies.
    let against = (1.0 - gamma) / 2.0;
    let low = n as f64 * against
        - w as f64 * (m as f64).sqrt() / 2.0
        - (n as f64 * LN_RANGE_ODDS / 2.0).sqrt();
    let shape = Shape::chains(&chains).k_star(low as u64..=binomial_range(n, against).1);

    let mut generator = Generator::new(shape, move |rng| {
        let labels = (0..w).map(|_| {
            let minority = rng.binomial(m, against);
            let positives = if rng.chance(0.5) {
                minority
            } else {
                m - minority
            };
            ChainLabels::shuffled(m, &[positives], rng)
        });
        Instance::on_chains(chains.clone(), labels.collect())
    });
    generator.shape.bias = Some(gamma);
    let rates = [
        Chance::new(against),
        Chance::with_complement(1.0 - against, against),
    ];
    generator.shape.prior.rates = Some(LazyList::new(2.0, move || {
        Ok(rates.map(|rate| vec![rate]).to_vec())
    }));
    if let Ok(eps) = args.real("eps") {
        if eps > 0.1 {
            generator.notes.push(format!(
                "bernoulli with eps = {eps} is outside Theorem 14, which needs ε ≤ 0.1"
            ));
        } else if (m as f64) < libm::log(n as f64) / (eps * eps) {
            let note = format!(
                "bernoulli with n = {n}, w = {w}, eps = {eps} is outside Theorem 14, which needs n ≥ (w/ε²)·ln n"
            );
            generator.notes.push(note);
        }
    }
    Ok(generator)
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
