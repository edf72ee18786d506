//! The paper's special functions, and tail bounds for sums. All go through `libm`, so that they
//! agree to the bit on every machine.

pub(crate) mod bit_set;
#[cfg_attr(
    not(feature = "harness"),
    expect(dead_code, reason = "the searches come with the harness")
)]
pub(crate) mod chance;
#[cfg(feature = "harness")]
pub(crate) mod fraction;

/// 2^53. Every integer up to this one is exact as a float.
#[cfg(feature = "harness")]
pub(crate) const MAX_EXACT_INTEGER: f64 = (1u64 << 53) as f64;

/// The paper's `Log x = log2(1 + x)`.
#[cfg(feature = "harness")]
pub(crate) fn log(x: f64) -> f64 {
    libm::log2(1.0 + x)
}

/// From this `m` on, the first term that the series for `H(m)` leaves out is below a float's
/// precision.
const HARMONIC_SERIES_FROM: f64 = 32.0;

/// The harmonic number `H(m) = digamma(m + 1) + γ` for real `m ≥ 0`, and NaN below. Here `γ` is
/// Euler's constant.
pub(crate) fn harmonic(m: f64) -> f64 {
    if m.is_nan() || m < 0.0 {
        return f64::NAN;
    }
    if m < HARMONIC_SERIES_FROM {
        if m.fract() == 0.0 {
            return sum_of_reciprocals(0.0, m as u32);
        }
        // Step down from where the series holds, by `H(x − 1) = H(x) − 1/x`.
        return harmonic(m + HARMONIC_SERIES_FROM)
            - sum_of_reciprocals(m, HARMONIC_SERIES_FROM as u32);
    }
    // The asymptotic series of Abramowitz and Stegun, 6.3.18.
    let r = 1.0 / (m * m);
    libm::log(m) + std::f64::consts::EULER_GAMMA + 0.5 / m
        - r * (1.0 / 12.0 - r * (1.0 / 120.0 - r * (1.0 / 252.0 - r / 240.0)))
}

/// `1/(start + 1) + … + 1/(start + count)`.
fn sum_of_reciprocals(start: f64, count: u32) -> f64 {
    // `Iterator::sum` would give −0 for no terms.
    let mut sum = 0.0;
    for i in 1..=count {
        sum += 1.0 / (start + f64::from(i));
    }
    sum
}

/// `ln(1/p)` for the probability `p = 10⁻¹²/2` with which each side of a declared range may fail.
/// It is `ln(2·10¹²)`, rounded up.
pub(crate) const LN_RANGE_ODDS: f64 = 28.325;

/// A deviation that a sum of independent values in `[0, 1]` exceeds with probability at most
/// `exp(−ln_odds)`, by Bernstein's inequality. It holds on each side of the mean. `variance` is
/// that of the sum.
pub(crate) fn bernstein(variance: f64, ln_odds: f64) -> f64 {
    // The inequality bounds the chance of a deviation `t` by `exp(−t²/(2·variance + 2t/3))`.
    // Equating that with `exp(−ln_odds)` gives a quadratic in `t`, and this is its positive root.
    let third = ln_odds / 3.0;
    third + (third * third + 2.0 * variance * ln_odds).sqrt()
}

/// The least and the greatest number of successes in `n` trials of probability `p`, except with
/// probability under 10⁻¹².
pub(crate) fn binomial_range(n: u64, p: f64) -> (u64, u64) {
    let mean = n as f64 * p;
    if p == 0.0 || p == 1.0 {
        return (mean as u64, mean as u64);
    }
    let deviation = bernstein(mean * (1.0 - p), LN_RANGE_ODDS);
    let low = (mean - deviation).floor() as u64;
    let high = (mean + deviation).ceil() as u64;
    (low, high.min(n))
}

#[cfg(test)]
mod tests {
    use statrs::consts::EULER_MASCHERONI;
    use statrs::function::gamma::digamma;

    use super::*;
    use crate::testing::binomial_pmf;

    #[test]
    fn harmonic_numbers_match_their_sums() {
        let mut sum = 0.0;
        assert_eq!(harmonic(0.0), 0.0);
        for m in 1..200 {
            sum += 1.0 / f64::from(m);
            assert!((harmonic(f64::from(m)) - sum).abs() < 1e-14, "H({m})");
        }
        assert!((harmonic(0.5) - (2.0 - 2.0 * 2f64.ln())).abs() < 1e-14);
        assert!(harmonic(-1.0).is_nan());
    }

    #[test]
    fn harmonic_numbers_match_the_digamma_of_statrs() {
        for m in [0.25, 1.5, 31.9, 32.1, 1e3 + 0.5, 1e9, 9e15] {
            assert!(
                (harmonic(m) - digamma(m + 1.0) - EULER_MASCHERONI).abs() < 1e-10,
                "H({m})"
            );
        }
    }

    #[test]
    fn binomial_range_holds_all_but_a_trillionth_of_the_mass() {
        for (n, p) in [(40, 0.5), (1000, 0.001), (1000, 0.1), (100_000, 0.93)] {
            let (lo, hi) = binomial_range(n, p);
            let outside: f64 = (0..=n)
                .filter(|k| !(lo..=hi).contains(k))
                .map(|k| binomial_pmf(n, p, k))
                .sum();
            assert!(outside < 1e-12, "n = {n}, p = {p}: {outside}");
        }
    }
}
