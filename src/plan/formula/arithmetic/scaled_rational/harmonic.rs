//! Harmonic numbers of positive reals, in arbitrary precision. `H(x)` is `1 + 1/2 + … + 1/x` for an
//! integer, and `Σ (1/i − 1/(i + x))` over all `i ≥ 1` in general. `γ` is Euler's constant.
//!
//! For a large `x`, the Euler–Maclaurin formula gives `H(x) = γ + ln x + c(x)`, with the correction
//! `c(x) = 1/(2x) − Σ B₂ₖ/(2k·x²ᵏ)` in the Bernoulli numbers `B₂ₖ`. The error of that sum is less
//! than its first omitted term: see the NIST Digital Library of Mathematical Functions, 5.11.2 and
//! section 5.11(ii). A small `x` is first made large by `H(x + 1) = H(x) + 1/(x + 1)`.
//!
//! A `BigInt` named `fixed_…` stands for itself divided by `2^WORKING_BITS`.
//!
//! That form is called *fixed point*, and `enclose_sum(sum, 0)` turns a sum in it into an interval
//! that covers the sum's truncations. A `ScaledRational` is a fraction times a power of two;
//! `dyadic(m, e)` is `m·2^e`, and its `magnitude` is about log₂ of its absolute value. A *point* is
//! an interval of one number.

use std::f64::consts::PI;
use std::sync::LazyLock;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One as _, Zero as _};

use super::functions::{WORKING_BITS, enclose_sum, fixed_one, ln};
use super::{PRECISION_BITS, ScaledRational};
use crate::plan::formula::arithmetic::interval::{Endpoint as _, Interval};

/// The series is used from this `x` on. Up to here, the sum for an integer is short enough to keep.
/// The number is a rough choice.
const SERIES_FROM: u32 = 1000;

/// The terms of the series. At [`SERIES_FROM`], the next term is under 10⁻¹⁷⁴, which is far below
/// the error that [`enclose_sum`] allows.
const SERIES_TERMS: usize = 36;

/// More than the error of `H(x)/x ≈ ζ(2)` in floats, for an `x` too small for fixed point.
/// `ζ(2) = Σ 1/i² = π²/6` is the slope of `H` at 0.
const ERROR_OF_ZETA: f64 = 1e-11;

/// The coefficients `B₂ₖ/(2k)` for `k` from 1 to [`SERIES_TERMS`], in fixed point.
static FIXED_COEFFICIENTS: LazyLock<Vec<BigInt>> = LazyLock::new(|| {
    let bernoulli = bernoulli_numbers(2 * SERIES_TERMS);
    let coefficient =
        |k: usize| bernoulli[2 * k].numer() * fixed_one() / (bernoulli[2 * k].denom() * (2 * k));
    (1..=SERIES_TERMS).map(coefficient).collect()
});

/// Euler's constant `γ`, from a harmonic number that is known exactly.
static EULER_GAMMA: LazyLock<Interval<ScaledRational>> = LazyLock::new(|| {
    let x = ScaledRational::dyadic(SERIES_FROM, 0);
    // Rounding keeps the long denominator of the exact sum out of every later result.
    let sum = exact_harmonic(SERIES_FROM).round_outwards();
    sum.minus(&series_without_gamma(&x))
});

/// An interval around `H(x)`. It is a point for a small integer.
pub(super) fn harmonic(x: &ScaledRational) -> Interval<ScaledRational> {
    if *x > ScaledRational::dyadic(SERIES_FROM, 0) {
        return EULER_GAMMA.plus(&series_without_gamma(x));
    }
    if x.is_integer() {
        return Interval::point(exact_harmonic(x.to_f64() as u32));
    }
    // For a tiny x, H(x) is x times the slope at 0, but for a term of the order x².
    if x.magnitude() < -PRECISION_BITS / 2 {
        let zeta_of_2 = PI * PI / 6.0;
        let slope = Interval::between(zeta_of_2 - ERROR_OF_ZETA, zeta_of_2 + ERROR_OF_ZETA);
        return Interval::point(x.clone()).times(&slope);
    }

    // H(x) = H(x + N) − (1/(x + 1) + … + 1/(x + N)), for N = SERIES_FROM.
    let (mut fixed_shifted, _) = x.to_fixed_point(WORKING_BITS);
    let mut fixed_sum = BigInt::ZERO;
    for _ in 0..SERIES_FROM {
        fixed_shifted += fixed_one();
        // Add 1/(x + i). A quotient in fixed point needs its dividend scaled once more.
        fixed_sum += (fixed_one() << WORKING_BITS) / &fixed_shifted;
    }
    let shifted = ScaledRational::dyadic(fixed_shifted, -WORKING_BITS);
    let of_shifted = EULER_GAMMA.plus(&series_without_gamma(&shifted));
    of_shifted.minus(&enclose_sum(&fixed_sum, 0))
}

/// The sum `1 + 1/2 + … + 1/terms`.
fn exact_harmonic(terms: u32) -> ScaledRational {
    let mut numerator = BigInt::ZERO;
    let mut denominator = BigInt::one();
    for i in 1..=terms {
        numerator = numerator * i + &denominator;
        denominator *= i;
    }
    ScaledRational::new(numerator, denominator, 0)
}

/// An interval around `H(x) − γ = ln x + c(x)`, for an `x` of at least [`SERIES_FROM`].
fn series_without_gamma(x: &ScaledRational) -> Interval<ScaledRational> {
    let reciprocal = ScaledRational::new(x.denominator.clone(), x.numerator.clone(), -x.exponent);
    let (fixed_reciprocal, _) = reciprocal.to_fixed_point(WORKING_BITS);
    let fixed_square = (&fixed_reciprocal * &fixed_reciprocal) >> WORKING_BITS;
    // Horner's rule in 1/x².
    let mut fixed_sum = BigInt::ZERO;
    for fixed_coefficient in FIXED_COEFFICIENTS.iter().rev() {
        fixed_sum = ((fixed_sum + fixed_coefficient) * &fixed_square) >> WORKING_BITS;
    }
    let fixed_correction = fixed_reciprocal / 2 - fixed_sum;
    ln(x).plus(&enclose_sum(&fixed_correction, 0))
}

/// The Bernoulli numbers from `B₀ = 1` to `B_last`, by the recurrence `Σ C(m + 1, j)·Bⱼ = 0` over
/// `j` from 0 to `m`.
fn bernoulli_numbers(last: usize) -> Vec<BigRational> {
    let mut numbers = vec![BigRational::one()];
    for m in 1..=last {
        let mut sum = BigRational::zero();
        let mut binomial = BigInt::one();
        for (j, number) in numbers.iter().enumerate() {
            sum += number * &binomial;
            binomial = binomial * (m + 1 - j) / (j + 1);
        }
        numbers.push(-sum / binomial);
    }
    numbers
}
