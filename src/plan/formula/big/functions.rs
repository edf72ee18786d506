//! Powers, roots, logarithms and harmonic numbers of a [`Big`], each as an interval around the true value.
//!
//! The series are summed in fixed point, with enough spare bits to cover every truncation.

use std::sync::LazyLock;

use num_bigint::BigInt;
use num_traits::{One as _, Signed as _, ToPrimitive as _, Zero as _};

use super::{Big, MAX_BITS, MAX_EXPONENT, PRECISION};
use crate::plan::formula::interval::{End, Interval};
use crate::plan::formula::{FloatInterval, UnaryOp};

/// The bits after the point in a series. A few hundred truncations spoil 10 of the spare bits, and the multiple of
/// ln 2 in an exponential 61 more.
const WORKING_BITS: i64 = PRECISION + 96;

/// `ln 2 = 2·atanh(1/3)`, in fixed point.
static LN_2: LazyLock<BigInt> = LazyLock::new(|| atanh_over_argument(&(fixed_one() / 9)) * 2 / 3);

fn fixed_one() -> BigInt {
    BigInt::one() << WORKING_BITS
}

/// The interval around a sum in fixed point, times `2^exponent`.
fn around(sum: &BigInt, exponent: i64) -> Interval<Big> {
    let slack = BigInt::one() << (WORKING_BITS - PRECISION);
    let exponent = exponent - WORKING_BITS;
    Interval {
        low: Big::dyadic(sum - &slack, exponent),
        high: Big::dyadic(sum + slack, exponent),
    }
}

/// `atanh(z)/z = 1 + z²/3 + z⁴/5 + …`, from `z² ≤ 1/9`, both in fixed point.
fn atanh_over_argument(square: &BigInt) -> BigInt {
    let mut sum = BigInt::ZERO;
    let mut power = fixed_one();
    let mut odd = 1u32;
    while !power.is_zero() {
        sum += &power / odd;
        power = (power * square) >> WORKING_BITS;
        odd += 2;
    }
    sum
}

/// The `k` and `ln m` with `x = 2^k·m` and `m` near 1. The logarithm keeps its relative precision however near.
fn split_logarithm(x: &Big) -> (Interval<Big>, Interval<Big>) {
    let scaled = |k: i64| Big {
        exponent: x.exponent - k,
        ..x.clone()
    };
    let mut k = x.magnitude();
    if scaled(k) > Big::of(1.5) {
        k += 1;
    } else if scaled(k) < Big::of(0.75) {
        k -= 1;
    }
    // ln m = 2·atanh(z), for z = (m − 1)/(m + 1).
    let (m, one, _) = scaled(k).aligned(&Big::of(1.0));
    let z = Big::new(&m - &one, m + one, 0);
    let fixed_z = z.fixed_point(WORKING_BITS).0;
    let series = atanh_over_argument(&((&fixed_z * &fixed_z) >> WORKING_BITS));
    (
        Interval::point(Big::dyadic(k, 0)),
        Interval::point(z).times(&around(&series, 1)),
    )
}

pub(super) fn ln(x: &Big) -> Interval<Big> {
    let (k, rest) = split_logarithm(x);
    k.times(&around(&LN_2, 0)).plus(&rest)
}

pub(super) fn log2(x: &Big) -> Interval<Big> {
    let (k, rest) = split_logarithm(x);
    k.plus(&rest.divided_by(&around(&LN_2, 0)))
}

pub(super) fn exp(x: &Big) -> Interval<Big> {
    if x.magnitude() < -PRECISION / 2 {
        // 1 + x ≤ exp(x) ≤ 1 + x + x², which keeps the distance from 1.
        let x = Interval::point(x.clone());
        let beyond_linear = x.times(&x).times(&Interval::between(0.0, 1.0));
        return Interval::of(1.0).plus(&x.plus(&beyond_linear));
    }
    let limit = Big::dyadic(MAX_EXPONENT, -1);
    if *x > limit {
        return Interval {
            low: Big::dyadic(1, MAX_EXPONENT / 2),
            high: Big::of(f64::INFINITY),
        };
    } else if *x < limit.negated() {
        return Interval {
            low: Big::of(0.0),
            high: Big::dyadic(1, -MAX_EXPONENT / 2),
        };
    }
    // exp(x) = 2^k·exp(r), with r between 0 and ln 2.
    let fixed_x = x.fixed_point(WORKING_BITS).0;
    let k: BigInt = &fixed_x / &*LN_2 - u8::from(fixed_x.is_negative());
    let r = fixed_x - &k * &*LN_2;
    let mut sum = BigInt::ZERO;
    let mut term = fixed_one();
    let mut index = 1u32;
    while !term.is_zero() {
        sum += &term;
        term = ((term * &r) >> WORKING_BITS) / index;
        index += 1;
    }
    around(&sum, k.to_i64().expect("x is within the limit"))
}

/// It is exact for a square.
pub(super) fn sqrt(x: &Big) -> Interval<Big> {
    // √(a/b·2^e) = √(a·b·2^s)/b·2^((e − s)/2), for a shift s that makes e − s even.
    let shift = 2 * PRECISION + x.exponent.rem_euclid(2);
    let radicand: BigInt = (&x.numerator * &x.denominator) << shift;
    let floor = radicand.sqrt();
    let ceiling = &floor + u8::from(&floor * &floor != radicand);
    let scaled = |root: BigInt| Big::new(root, x.denominator.clone(), (x.exponent - shift) / 2);
    Interval {
        low: scaled(floor),
        high: scaled(ceiling),
    }
}

/// It is exact for an integer exponent, as long as the result is short enough to keep.
pub(super) fn power(base: &Big, exponent: &Big) -> Interval<Big> {
    let fits_i64 = exponent.is_odd().is_some() && exponent.magnitude() < 62;
    let integer = fits_i64
        .then(|| exponent.fixed_point(0).0.to_i64())
        .flatten();
    if let Some(exact) = integer.and_then(|integer| exact_power(base, integer)) {
        return Interval::point(exact);
    }
    ln(base)
        .times(&Interval::point(exponent.clone()))
        .apply(UnaryOp::Exp)
}

fn exact_power(base: &Big, exponent: i64) -> Option<Big> {
    let twos = base
        .exponent
        .checked_mul(exponent)
        .filter(|twos| twos.unsigned_abs() < MAX_EXPONENT as u64)?;
    if base.numerator == base.denominator {
        return Some(Big::dyadic(1, twos));
    }
    let bits = base.numerator.bits().max(base.denominator.bits());
    let times = u32::try_from(exponent.unsigned_abs())
        .ok()
        .filter(|&times| u64::from(times) * bits <= MAX_BITS as u64)?;
    let above = base.numerator.pow(times);
    let below = base.denominator.pow(times);
    Some(if exponent > 0 {
        Big::new(above, below, twos)
    } else {
        Big::new(below, above, twos)
    })
}

/// It is exact for a small integer, and otherwise only as precise as a float.
pub(super) fn harmonic(x: &Big) -> Interval<Big> {
    /// The sum of so many terms is still short enough to keep.
    const MOST_TERMS: f64 = 1000.0;
    /// Below 2 to this power, H(x)/x is within 10⁻¹¹ of ζ(2).
    const LINEAR_BELOW: i64 = -40;
    let with_slack = |constant: f64| Interval::between(constant - 1e-11, constant + 1e-11);
    if x.is_odd().is_some() && *x <= Big::of(MOST_TERMS) {
        let mut numerator = BigInt::ZERO;
        let mut denominator = BigInt::one();
        for i in 1..=x.to_f64() as u32 {
            numerator = numerator * i + &denominator;
            denominator *= i;
        }
        Interval::point(Big::new(numerator, denominator, 0))
    } else if x.magnitude() < LINEAR_BELOW {
        let zeta_of_2 = std::f64::consts::PI * std::f64::consts::PI / 6.0;
        Interval::point(x.clone()).times(&with_slack(zeta_of_2))
    } else if x.to_f64().is_infinite() {
        ln(x).plus(&with_slack(std::f64::consts::EULER_GAMMA))
    } else {
        let FloatInterval { low, high } = x.to_extent().apply(UnaryOp::H);
        Interval::between(low, high)
    }
}
