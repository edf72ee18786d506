//! Logarithms, exponentials, roots and powers in arbitrary precision. Each function returns an
//! interval around the true value.
//!
//! The argument is reduced, and then a power series is summed, as in R. Brent and P. Zimmermann,
//! "Modern Computer Arithmetic", Cambridge, 2010, sections 4.3 and 4.4. The sums are in fixed
//! point: a `BigInt` named `fixed_…` stands for itself divided by `2^WORKING_BITS`.
//!
//! To *reduce* an argument is to split off a power of two, so that the series converges quickly on
//! what is left. A `ScaledRational` is a fraction times a power of two; `dyadic(m, e)` is `m·2^e`,
//! and its `magnitude` is about log₂ of its absolute value. `enclose_sum(sum, e)` turns a sum in
//! fixed point into an interval around `sum·2^e`.

use std::sync::LazyLock;

use num_bigint::BigInt;
use num_traits::{One as _, Signed as _, ToPrimitive as _, Zero as _};

use super::{MAX_BITS, MAX_EXPONENT, PRECISION_BITS, ScaledRational};
use crate::plan::formula::UnaryOp;
use crate::plan::formula::arithmetic::interval::{Endpoint as _, Interval};

/// The bits after the point in a series. The 96 *guard bits* beyond [`PRECISION_BITS`] take up the
/// errors of the sum. A few hundred truncations spoil 10 of those bits. An exponential subtracts
/// `k·ln 2` for a `k` of up to 2⁶¹, which spoils 61 more.
pub(super) const WORKING_BITS: i64 = PRECISION_BITS + 96;

/// An integer whose [`magnitude`](ScaledRational::magnitude), about its log₂, is below this fits
/// into an `i64`.
const MAGNITUDE_OF_I64: i64 = 62;

/// `ln 2 = 2·atanh(1/3)`, in fixed point.
static FIXED_LN_2: LazyLock<BigInt> =
    LazyLock::new(|| atanh_over_argument(&(fixed_one() / 9)) * 2 / 3);

pub(super) fn fixed_one() -> BigInt {
    BigInt::one() << WORKING_BITS
}

/// The interval around a sum in fixed point that covers its truncations, times `2^exponent`.
pub(super) fn enclose_sum(fixed_sum: &BigInt, exponent: i64) -> Interval<ScaledRational> {
    let fixed_error = BigInt::one() << (WORKING_BITS - PRECISION_BITS);
    let exponent = exponent - WORKING_BITS;
    Interval {
        low: ScaledRational::dyadic(fixed_sum - &fixed_error, exponent),
        high: ScaledRational::dyadic(fixed_sum + fixed_error, exponent),
    }
}

/// `atanh(z)/z = 1 + z²/3 + z⁴/5 + …` in fixed point, from a square `z² ≤ 1/9`.
fn atanh_over_argument(fixed_square: &BigInt) -> BigInt {
    let mut fixed_sum = BigInt::ZERO;
    let mut fixed_power = fixed_one();
    let mut divisor = 1u32;
    while !fixed_power.is_zero() {
        fixed_sum += &fixed_power / divisor;
        fixed_power = (fixed_power * fixed_square) >> WORKING_BITS;
        divisor += 2;
    }
    fixed_sum
}

/// Writes `x` as `2^k·m` with `m` between 0.75 and 1.5, and returns `k` and `ln m`. The logarithm
/// keeps its relative precision however near 1 the `m` is.
fn split_logarithm(x: &ScaledRational) -> (Interval<ScaledRational>, Interval<ScaledRational>) {
    let mantissa = |k: i64| ScaledRational {
        exponent: x.exponent - k,
        ..x.clone()
    };
    let mut k = x.magnitude();
    if mantissa(k) > ScaledRational::from_float(1.5) {
        k += 1;
    } else if mantissa(k) < ScaledRational::from_float(0.75) {
        k -= 1;
    }

    // ln m = 2·atanh(z), for z = (m − 1)/(m + 1).
    // `align_with` gives m and 1 as integers over a common denominator, which cancels in z.
    let (m, one, _) = mantissa(k).align_with(&ScaledRational::from_float(1.0));
    let z = ScaledRational::new(&m - &one, m + one, 0);
    let (fixed_z, _) = z.to_fixed_point(WORKING_BITS);
    let fixed_square = (&fixed_z * &fixed_z) >> WORKING_BITS;
    let fixed_series = atanh_over_argument(&fixed_square);
    let twice_series = enclose_sum(&fixed_series, 1);
    let ln_m = Interval::point(z).times(&twice_series);
    (Interval::point(ScaledRational::dyadic(k, 0)), ln_m)
}

pub(super) fn ln(x: &ScaledRational) -> Interval<ScaledRational> {
    let (k, ln_m) = split_logarithm(x);
    k.times(&enclose_sum(&FIXED_LN_2, 0)).plus(&ln_m)
}

/// The logarithm to the base 2, which is exact for a power of two.
pub(super) fn log2(x: &ScaledRational) -> Interval<ScaledRational> {
    let (k, ln_m) = split_logarithm(x);
    k.plus(&ln_m.divided_by(&enclose_sum(&FIXED_LN_2, 0)))
}

pub(super) fn log10(x: &ScaledRational) -> Interval<ScaledRational> {
    ln(x).divided_by(&ln(&ScaledRational::from_float(10.0)))
}

pub(super) fn exp(x: &ScaledRational) -> Interval<ScaledRational> {
    // For a tiny x, the bounds 1 + x ≤ exp(x) ≤ 1 + x + x² keep the distance from 1.
    if x.magnitude() < -PRECISION_BITS / 2 {
        let x = Interval::point(x.clone());
        let beyond_linear = x.times(&x).times(&Interval::between(0.0, 1.0));
        return Interval::from_float(1.0).plus(&x.plus(&beyond_linear));
    }

    // For a huge |x|, one bound is enough: exp(x) > 2^x if x > 0, and exp(x) < 2^x if x < 0.
    let limit = ScaledRational::dyadic(MAX_EXPONENT / 2, 0);
    if *x > limit {
        return ScaledRational::above_power_of_two(MAX_EXPONENT / 2);
    }
    if *x < limit.negated() {
        return ScaledRational::below_power_of_two(-MAX_EXPONENT / 2);
    }

    // exp(x) = 2^k·exp(r), with r between 0 and ln 2. Division rounds towards 0, so k is lowered by
    // 1 for a negative x.
    let (fixed_x, _) = x.to_fixed_point(WORKING_BITS);
    let k: BigInt = &fixed_x / &*FIXED_LN_2 - u8::from(fixed_x.is_negative());
    let fixed_r = fixed_x - &k * &*FIXED_LN_2;

    // exp(r) = 1 + r + r²/2! + …
    let mut fixed_sum = BigInt::ZERO;
    let mut fixed_term = fixed_one();
    let mut index = 1u32;
    while !fixed_term.is_zero() {
        fixed_sum += &fixed_term;
        fixed_term = ((fixed_term * &fixed_r) >> WORKING_BITS) / index;
        index += 1;
    }
    enclose_sum(&fixed_sum, k.to_i64().expect("x is within the limit"))
}

/// The square root, which is exact for the square of a fraction.
pub(super) fn sqrt(x: &ScaledRational) -> Interval<ScaledRational> {
    // √(a/b·2^e) = √(a·b·2^s)/b·2^((e − s)/2), for a shift s that makes e − s even.
    let shift = 2 * PRECISION_BITS + x.exponent.rem_euclid(2);
    let radicand: BigInt = (&x.numerator * &x.denominator) << shift;
    let floor = radicand.sqrt();
    let ceiling = &floor + u8::from(&floor * &floor != radicand);
    let exponent = (x.exponent - shift) / 2;
    Interval {
        low: ScaledRational::new(floor, x.denominator.clone(), exponent),
        high: ScaledRational::new(ceiling, x.denominator.clone(), exponent),
    }
}

/// The power of a positive base. It is exact for an integer exponent, if it is short enough.
pub(super) fn power(base: &ScaledRational, exponent: &ScaledRational) -> Interval<ScaledRational> {
    // Where no fraction gives the power, it is exp(exponent·ln base).
    if let Some(exact) = exact_power(base, exponent) {
        return Interval::point(exact);
    }
    let logarithm = ln(base).times(&Interval::point(exponent.clone()));
    logarithm.apply_unary(UnaryOp::Exp)
}

/// The power as a fraction. `None` if the exponent is no integer, or the result is too long.
fn exact_power(base: &ScaledRational, exponent: &ScaledRational) -> Option<ScaledRational> {
    if !exponent.is_integer() || exponent.magnitude() >= MAGNITUDE_OF_I64 {
        return None;
    }
    let (integer_exponent, _) = exponent.to_fixed_point(0);
    let exponent = integer_exponent.to_i64()?;

    // The base is (a/b)·2^e. First raise 2^e, which gives 2^twos.
    let twos = base.exponent.checked_mul(exponent)?;
    if twos.unsigned_abs() >= MAX_EXPONENT as u64 {
        return None;
    }
    if base.numerator == base.denominator {
        return Some(ScaledRational::dyadic(1, twos));
    }

    // Then raise a/b, unless the result would be too long.
    let factors = u32::try_from(exponent.unsigned_abs()).ok()?;
    let bits_per_factor = base.numerator.bits().max(base.denominator.bits());
    if u64::from(factors) * bits_per_factor > MAX_BITS as u64 {
        return None;
    }
    let numerator = base.numerator.pow(factors);
    let denominator = base.denominator.pow(factors);
    if exponent > 0 {
        Some(ScaledRational::new(numerator, denominator, twos))
    } else {
        Some(ScaledRational::new(denominator, numerator, twos))
    }
}
