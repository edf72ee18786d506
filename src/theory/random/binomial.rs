//! Binomial counts for any `n` up to 2^53 and any `p`.
//!
//! `rand_distr`'s sampler is biased for tiny `p` at large `n`, and calls the platform's `ln` and
//! `pow`, so that a seed's count could differ between machines.
//!
//! A small mean `n·p` is drawn by *inversion*, which walks up the distribution function. A larger
//! mean is drawn by *rejection*, which proposes counts until one is accepted. Both need `p ≤ 1/2`,
//! so for a greater `p` the failures are counted.

use super::Random;

/// The least mean `n·p` for which Hörmann's rejection method, BTRS, is valid. Below it, inversion
/// takes only a few steps.
const MIN_REJECTION_MEAN: f64 = 10.0;

/// The greatest count that inversion tries. At a mean below [`MIN_REJECTION_MEAN`], the mass beyond
/// is under 10⁻⁶⁰, so only rounding can get there.
const MAX_INVERSION_COUNT: u64 = 100;

/// From this `k` on, three terms of Stirling's series are right to 10⁻¹².
const STIRLING_SERIES_FROM: f64 = 20.0;

impl Random {
    /// The successes in `n` trials of probability `p`, in constant expected time.
    pub(crate) fn binomial(&mut self, n: u64, p: f64) -> u64 {
        if n == 0 || p <= 0.0 {
            0
        } else if p > 0.5 {
            n - self.binomial(n, 1.0 - p)
        } else if n as f64 * p < MIN_REJECTION_MEAN {
            self.binomial_by_inversion(n, p)
        } else {
            self.binomial_by_rejection(n as f64, p)
        }
    }

    /// Subtracts the *masses* (probabilities) of 0, 1, 2, … successes from a uniform number in
    /// `[0, 1)`, and returns the count whose mass exceeds what is left. This is
    /// BINV in Kachitvichyanukul and Schmeiser, "Binomial random variate generation", CACM 31(2),
    /// 1988.
    fn binomial_by_inversion(&mut self, n: u64, p: f64) -> u64 {
        // The loop repeats only if rounding has left `u` above the sum of all masses tried.
        loop {
            let mut u = self.unit();
            // The mass of 0 is at least `1 − np`, which saves the logarithm where the mean is tiny.
            if u < 1.0 - n as f64 * p {
                return 0;
            }
            // The mass of 0 is `(1 − p)^n`.
            let ln_failure = libm::log1p(-p);
            let mut mass = libm::exp(n as f64 * ln_failure);
            for k in 0..=n.min(MAX_INVERSION_COUNT) {
                if u < mass {
                    return k;
                }
                u -= mass;
                // `Pr[k + 1] = Pr[k]·(n − k)/(k + 1)·p/(1 − p)`.
                mass *= (n - k) as f64 / (k + 1) as f64 * p / (1.0 - p);
            }
        }
    }

    /// Transformed rejection with a squeeze: BTRS in W. Hörmann, "The generation of binomial random
    /// variates", J. Stat. Comput. Simul. 46, 1993. The letters and the constants are Hörmann's.
    /// The *hat* is the curve above the masses from which counts are proposed, and the *squeeze* is
    /// a region that is known to lie below the masses.
    ///
    /// This version works on the offset from the mode `m`, so that nothing cancels at large `n`.
    fn binomial_by_rejection(&mut self, n: f64, p: f64) -> u64 {
        let q = 1.0 - p;
        let m = ((n + 1.0) * p).floor();
        let sd = (n * p * q).sqrt();
        let b = 1.15 + 2.53 * sd;
        let a = -0.0873 + 0.0248 * b + 0.01 * p;
        let c = n * p - m + 0.5;
        loop {
            // Propose a count `k`.
            let u = self.unit() - 0.5;
            let v = self.unit();
            let us = 0.5 - u.abs();
            let offset = ((2.0 * a / us + b) * u + c).floor();
            let k = m + offset;
            if !(0.0..=n).contains(&k) {
                continue;
            }

            // The squeeze accepts many proposals without a logarithm.
            if us >= 0.07 && v <= 0.92 - 4.2 / b {
                return k as u64;
            }

            // Otherwise compare a uniform height under the hat with the mass of `k`.
            let height = v * (2.83 + 5.1 / b) * sd / (a / (us * us) + b);
            let ln_height = libm::log(height);
            let stirling_errors = stirling_error(m) + stirling_error(n - m)
                - stirling_error(k)
                - stirling_error(n - k);
            // `ln(Pr[k]/Pr[m])`, with Stirling's formula for each of the four factorials.
            let ln_mass_over_mode = offset * libm::log(p * (n - k + 1.0) / (q * (k + 1.0)))
                - (m + 0.5) * libm::log1p(offset / (m + 1.0))
                - (n - m + 0.5) * libm::log1p(-offset / (n - m + 1.0))
                + stirling_errors;
            if ln_height <= ln_mass_over_mode {
                return k as u64;
            }
        }
    }
}

/// The error of Stirling's formula: `ln k!` less `(k + 1/2)·ln(k + 1) − (k + 1) + ln √(2π)`.
fn stirling_error(k: f64) -> f64 {
    let x = k + 1.0;
    if k < STIRLING_SERIES_FROM {
        return libm::lgamma(x) - (k + 0.5) * libm::log(x) + x
            - 0.5 * libm::log(std::f64::consts::TAU);
    }
    (1.0 / 12.0 - (1.0 / 360.0 - 1.0 / (1260.0 * x * x)) / (x * x)) / x
}

#[cfg(test)]
mod tests {
    use rand_distr::Distribution as _;
    use statrs::distribution::{Discrete as _, Poisson};

    use super::*;
    use crate::testing::{assert_law, assert_mean, assert_same_law, binomial_pmf};

    #[test]
    fn has_the_exact_law_on_both_sides_of_each_switch() {
        let mut rng = Random::new(0);
        for (n, p) in [
            (1, 0.3),
            (19, 0.5),
            (20, 0.5),
            (200, 0.59),
            (1000, 0.0099),
            (1000, 0.0101),
            (5000, 0.999),
            (20_000, 0.3),
        ] {
            assert_law(
                &(0..=n).map(|k| binomial_pmf(n, p, k)).collect::<Vec<_>>(),
                400_000,
                || rng.binomial(n, p),
            );
        }
    }

    #[test]
    fn has_the_law_of_rand_distr_where_that_is_right() {
        for (n, p) in [(1_000_000, 0.3), (1_000_000_000_000, 2e-9), (1 << 45, 0.5)] {
            let mean = n as f64 * p;
            let class =
                |k: u64| (8.0 * (k as f64 - mean) / (mean * (1.0 - p)).sqrt()).floor() as i64;
            let reference = rand_distr::Binomial::new(n, p).unwrap();
            let (mut ours, mut theirs) = (Random::new(1), Random::new(2));
            assert_same_law(
                100_000,
                || class(ours.binomial(n, p)),
                || class(reference.sample(&mut theirs)),
            );
        }
    }

    #[test]
    fn is_poisson_for_tiny_p_at_huge_n() {
        let mut rng = Random::new(0);
        let n = 1_000_000_000_000_000;
        for mean in [0.7f64, 30.0] {
            let poisson: Vec<f64> = (0..90)
                .map(|k| Poisson::new(mean).unwrap().pmf(k))
                .collect();
            assert_law(&poisson, 200_000, || rng.binomial(n, mean / n as f64));
            assert_law(&poisson, 200_000, || {
                n / 10 - rng.hits(n / 10, n - (10.0 * mean) as u64, n)
            });
        }
    }

    #[test]
    fn keeps_its_moments_at_the_largest_n() {
        let mut rng = Random::new(0);
        let n = 1u64 << 53;
        for p in [2e-9, 0.41] {
            let mean = n as f64 * p;
            for (power, moment) in [(1, 0.0), (2, 1.0), (4, 3.0)] {
                assert_mean(moment, 200_000, || {
                    ((rng.binomial(n, p) as f64 - mean) / (mean * (1.0 - p)).sqrt()).powi(power)
                });
            }
        }
    }
}
