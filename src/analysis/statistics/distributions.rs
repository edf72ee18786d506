//! Quantiles of Student's t and of the beta distribution, for any number of trials.
//!
//! `statrs` is wrong or hangs from about 10⁶ trials, and uses the platform's `ln` and `exp`. Here
//! one continued fraction serves both distributions, and bisection cannot hang. "A&S" is
//! M. Abramowitz and I. Stegun, "Handbook of Mathematical Functions", 1964.
//!
//! The t quantile gives Student's interval for a mean, and the beta quantiles give Clopper and
//! Pearson's interval for a probability. Each quantile is found by bisection on a *tail*: the
//! probability of a value beyond a given point.

/// Lentz's method puts this in place of a 0 that it would divide by.
const LENTZ_TINY: f64 = 1e-300;

/// The continued fraction has converged once a step changes it by less than this fraction of its
/// value. This is a rough choice, some dozens of times the rounding of a float.
const CONVERGED: f64 = 1e-14;

/// A limit on the steps of the continued fraction, far above the `√trials` that it needs.
const MAX_STEPS: u32 = 10_000_000;

/// With more degrees of freedom, the t quantile comes from its expansion about the normal one. The
/// terms that the expansion omits are of the order `1/freedom³`, which is 10⁻¹² here.
const MAX_FREEDOM_BY_BETA: f64 = 1e4;

/// The end of the search for a t quantile. Its square is still a float.
const MAX_T: f64 = 1e150;

/// The end of the search for a normal quantile. The tail beyond it is below every float.
const MAX_Z: f64 = 40.0;

/// The `t` that Student's distribution, with `freedom` degrees of freedom, exceeds with probability
/// `tail < 1/2`.
pub(super) fn student_t_quantile(freedom: f64, tail: f64) -> f64 {
    if freedom <= MAX_FREEDOM_BY_BETA {
        // Both tails together are an incomplete beta function: A&S 26.7.1.
        return first_float_where(0.0, MAX_T, |t| {
            let (both_tails, _) = beta_tails(freedom / 2.0, 0.5, freedom / (freedom + t * t));
            both_tails <= 2.0 * tail
        });
    }
    // Fisher's expansion in powers of 1/freedom: A&S 26.7.5.
    let z = first_float_where(0.0, MAX_Z, |z| {
        libm::erfc(z / std::f64::consts::SQRT_2) <= 2.0 * tail
    });
    let square = z * z;
    let first_order = (square + 1.0) / (4.0 * freedom);
    let second_order = (5.0 * square * square + 16.0 * square + 3.0) / (96.0 * freedom * freedom);
    z * (1.0 + first_order + second_order)
}

/// The exact interval for a probability, each end of which misses with probability at most `tail`.
///
/// See C. Clopper and E. Pearson, "The use of confidence or fiducial limits illustrated in the case
/// of the binomial", Biometrika 26(4), 1934. A binomial tail is a beta tail: A&S 26.5.24.
pub(super) fn clopper_pearson(successes: f64, trials: f64, tail: f64) -> (f64, f64) {
    let failures = trials - successes;
    let observed_fraction = successes / trials;
    let lo = first_float_where(0.0, observed_fraction, |p| {
        let (chance_of_as_many, _) = beta_tails(successes, failures + 1.0, p);
        chance_of_as_many >= tail
    });
    let hi = first_float_where(observed_fraction, 1.0, |p| {
        let (_, chance_of_as_few) = beta_tails(successes + 1.0, failures, p);
        chance_of_as_few <= tail
    });
    (lo, hi)
}

/// The least float in `low..=high` that passes a test, or else `high`. It needs `0 ≤ low`, and a
/// test that stays true once it is true.
fn first_float_where(low: f64, high: f64, test: impl Fn(f64) -> bool) -> f64 {
    // Positive floats are ordered as their bits are, so this keeps full relative precision near 0.
    let bits = first_integer_where(low.to_bits(), high.to_bits(), |bits| {
        test(f64::from_bits(bits))
    });
    f64::from_bits(bits)
}

/// The least integer in `low..high` that passes a test, or else `high`, by bisection. The test must
/// stay true once it is true.
pub(super) fn first_integer_where(mut low: u64, mut high: u64, test: impl Fn(u64) -> bool) -> u64 {
    while low < high {
        let middle = low.midpoint(high);
        if test(middle) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    high
}

/// The lower and the upper tail of the beta distribution at `x`: the regularised incomplete beta
/// function `I_x(a, b)`, and `1 − I_x(a, b)`.
fn beta_tails(a: f64, b: f64, x: f64) -> (f64, f64) {
    let ln_beta = libm::lgamma(a) + libm::lgamma(b) - libm::lgamma(a + b);
    // The factor xᵃ·(1 − x)ᵇ / B(a, b), where B is the beta function.
    let ln_factor = a * libm::log(x) + b * libm::log1p(-x) - ln_beta;
    let factor = libm::exp(ln_factor);
    // The continued fraction converges quickly only below about the mean. Above it, use the
    // symmetry I_x(a, b) = 1 − I_(1−x)(b, a).
    if x < (a + 1.0) / (a + b + 2.0) {
        let lower = factor / a / beta_continued_fraction(a, b, x);
        (lower, 1.0 - lower)
    } else {
        let upper = factor / b / beta_continued_fraction(b, a, 1.0 - x);
        (1.0 - upper, upper)
    }
}

/// The continued fraction `1 + d₁/(1 + d₂/(1 + …))` of the incomplete beta function: A&S 26.5.8.
///
/// It is evaluated forwards in `O(√max(a, b))` steps, by the method of W. Lentz, Applied Optics
/// 15(3), 1976.
fn beta_continued_fraction(a: f64, b: f64, x: f64) -> f64 {
    let nonzero = |value: f64| {
        if value.abs() < LENTZ_TINY {
            LENTZ_TINY
        } else {
            value
        }
    };
    let mut value = 1.0;
    // The factors by which a step changes the numerator, and the reciprocal of the denominator.
    let mut numerator_factor = 1.0;
    let mut denominator_factor = 0.0;
    for j in 1..MAX_STEPS {
        let m = f64::from(j / 2);
        let coefficient = if j % 2 == 0 {
            m * (b - m)
        } else {
            -(a + m) * (a + b + m)
        };
        let d_j = coefficient * x / ((a + f64::from(j) - 1.0) * (a + f64::from(j)));
        numerator_factor = nonzero(1.0 + d_j / numerator_factor);
        denominator_factor = 1.0 / nonzero(1.0 + d_j * denominator_factor);
        let change = numerator_factor * denominator_factor;
        value *= change;
        if j % 2 == 1 && (change - 1.0).abs() < CONVERGED {
            break;
        }
    }
    value
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Beta, ContinuousCDF as _, StudentsT};

    use super::*;

    #[track_caller]
    fn assert_close(value: f64, expected: f64) {
        assert!(
            (value - expected).abs() <= 2e-6 * expected,
            "{value} against {expected}"
        );
    }

    #[test]
    fn the_quantiles_leave_their_tails_by_statrs_where_that_is_right() {
        for tail in [0.025, 5e-4, 5e-7] {
            for freedom in [1.0, 2.0, 5.0, 29.0, 300.0, 9999.0] {
                assert_close(
                    StudentsT::new(0.0, 1.0, freedom)
                        .unwrap()
                        .sf(student_t_quantile(freedom, tail)),
                    tail,
                );
            }
            for (successes, failures) in [
                (1.0, 1.0),
                (3.0, 7.0),
                (2.0, 998.0),
                (400.0, 600.0),
                (4990.0, 10.0),
            ] {
                let (lo, hi) = clopper_pearson(successes, successes + failures, tail);
                assert_close(Beta::new(successes, failures + 1.0).unwrap().cdf(lo), tail);
                assert_close(Beta::new(successes + 1.0, failures).unwrap().sf(hi), tail);
            }
        }
    }

    #[test]
    fn student_t_matches_scipy() {
        for (freedom, at_5_percent, at_a_millionth) in [
            (1.0, 1.270620474e+01, 6.366197724e+05),
            (2.0, 4.302652730e+00, 9.999992500e+02),
            (9.0, 2.262157163e+00, 1.163678203e+01),
            (199.0, 1.971956544e+00, 5.049094595e+00),
            (10000.0, 1.960201240e+00, 4.894688616e+00),
            (10001.0, 1.960201216e+00, 4.894688311e+00),
            (10000000.0, 1.959964222e+00, 4.891641524e+00),
            (1000000000.0, 1.959963987e+00, 4.891638506e+00),
        ] {
            assert_close(student_t_quantile(freedom, 0.025), at_5_percent);
            assert_close(student_t_quantile(freedom, 5e-7), at_a_millionth);
        }
    }

    #[test]
    fn clopper_pearson_matches_scipy() {
        for (successes, trials, low, high) in [
            (0.0, 1.0, 0.000000000e+00, 9.995000000e-01),
            (1.0, 1.0, 5.000000000e-04, 1.000000000e+00),
            (3.0, 10.0, 1.656661505e-02, 8.163943770e-01),
            (0.0, 2000.0, 0.000000000e+00, 3.793238655e-03),
            (1999.0, 2000.0, 9.950118926e-01, 9.999997499e-01),
            (3.0, 3000000.0, 4.990129870e-08, 4.644665936e-06),
            (500000.0, 1000000.0, 4.983542415e-01, 5.016457585e-01),
            (50000000.0, 100000000.0, 4.998354687e-01, 5.001645313e-01),
            (2.0, 100000000.0, 3.196102241e-10, 1.205139889e-07),
            (900000000.0, 1000000000.0, 8.999687798e-01, 9.000312142e-01),
        ] {
            let interval = clopper_pearson(successes, trials, 0.0005);
            assert_close(interval.0, low);
            assert_close(interval.1, high);
        }
    }
}
