//! Quantiles of Student's t and of the beta distribution, for any number of trials.
//!
//! `statrs` is wrong or hangs from about 10⁶ trials, and uses the platform's `ln` and `exp`. Here one
//! continued fraction serves both, and bisection cannot hang.

/// The least float in `low..=high` at which `reached` is true, for `0 ≤ low` and a monotone test.
fn bisect(low: f64, high: f64, reached: impl Fn(f64) -> bool) -> f64 {
    // Floats of one sign are ordered as their bits, so this keeps full relative precision near 0.
    let (mut low, mut high) = (low.to_bits(), high.to_bits());
    while low < high {
        let middle = low.midpoint(high);
        if reached(f64::from_bits(middle)) {
            high = middle
        } else {
            low = middle + 1
        }
    }
    f64::from_bits(high)
}

/// The regularised incomplete beta function `I_x(a, b)`, and `1 − I_x(a, b)`.
fn beta_tails(a: f64, b: f64, x: f64) -> (f64, f64) {
    let ln_beta = libm::lgamma(a) + libm::lgamma(b) - libm::lgamma(a + b);
    let front = libm::exp(a * libm::log(x) + b * libm::log1p(-x) - ln_beta);
    if x < (a + 1.0) / (a + b + 2.0) {
        let lower = front / a / continued_fraction(a, b, x);
        (lower, 1.0 - lower)
    } else {
        let upper = front / b / continued_fraction(b, a, 1.0 - x);
        (1.0 - upper, upper)
    }
}

/// `1 + d₁/(1 + d₂/(1 + …))` of the incomplete beta function, by Lentz's method. Takes `O(√max(a, b))` steps.
fn continued_fraction(a: f64, b: f64, x: f64) -> f64 {
    let nonzero = |value: f64| if value.abs() < 1e-300 { 1e-300 } else { value };
    let mut value = 1.0;
    let mut c = 1.0;
    let mut d = 0.0;
    for j in 1..10_000_000u32 {
        let m = f64::from(j / 2);
        let numerator = if j % 2 == 0 {
            m * (b - m)
        } else {
            -(a + m) * (a + b + m)
        };
        let term = numerator * x / ((a + f64::from(j) - 1.0) * (a + f64::from(j)));
        (c, d) = (nonzero(1.0 + term / c), 1.0 / nonzero(1.0 + term * d));
        value *= c * d;
        if j % 2 == 1 && (c * d - 1.0).abs() < 1e-14 {
            break;
        }
    }
    value
}

/// The `t` that Student's distribution exceeds with probability `tail < 1/2`.
pub(super) fn student_t(freedom: f64, tail: f64) -> f64 {
    if freedom <= 1e4 {
        return bisect(0.0, 1e150, |t| {
            beta_tails(freedom / 2.0, 0.5, freedom / (freedom + t * t)).0 <= 2.0 * tail
        });
    }
    // Fisher's expansion about the normal quantile.
    let z = bisect(0.0, 40.0, |z| {
        libm::erfc(z / std::f64::consts::SQRT_2) <= 2.0 * tail
    });
    let zz = z * z;
    z * (1.0
        + (zz + 1.0) / (4.0 * freedom)
        + (5.0 * zz * zz + 16.0 * zz + 3.0) / (96.0 * freedom * freedom))
}

/// The Clopper–Pearson interval for a probability; each end misses with probability at most `tail`.
pub(super) fn clopper_pearson(successes: f64, trials: f64, tail: f64) -> (f64, f64) {
    let failures = trials - successes;
    let share = successes / trials;
    (
        bisect(0.0, share, |p| {
            beta_tails(successes, failures + 1.0, p).0 >= tail
        }),
        bisect(share, 1.0, |p| {
            beta_tails(successes + 1.0, failures, p).1 <= tail
        }),
    )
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
                        .sf(student_t(freedom, tail)),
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
            assert_close(student_t(freedom, 0.025), at_5_percent);
            assert_close(student_t(freedom, 5e-7), at_a_millionth);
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
