//! Intervals of floats that are rounded outwards, so that each holds the true result.
//!
//! Sums of integers, and products with 0, stay exact. That keeps "no label is left to chance"
//! apart from "hardly any is". This arithmetic is kept apart from that of users' formulas, so that
//! the check of a proof can be read by itself.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use num_rational::BigRational;
use num_traits::{ToPrimitive as _, Zero as _};

/// The numbers from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Interval {
    pub(crate) const ZERO: Self = Self::exactly(0.0);
    pub(crate) const ONE: Self = Self::exactly(1.0);

    pub(crate) const fn exactly(x: f64) -> Self {
        Self { low: x, high: x }
    }

    /// A count of at most 2⁵³, which a float holds exactly.
    pub(crate) fn count(count: u64) -> Self {
        Self::exactly(count as f64)
    }

    pub(crate) fn fraction(fraction: &BigRational) -> Self {
        if fraction.is_zero() {
            return Self::ZERO;
        }
        let nearest = fraction.to_f64().unwrap_or(f64::INFINITY);
        Self::exactly(nearest).widened()
    }

    pub(crate) fn abs(self) -> Self {
        Self {
            low: self.low.max(-self.high).max(0.0),
            high: self.high.max(-self.low),
        }
    }

    pub(crate) fn sqrt(self) -> Self {
        self.map_rising(|x| x.max(0.0).sqrt())
    }

    pub(crate) fn exp(self) -> Self {
        self.map_rising(libm::exp)
    }

    pub(crate) fn ln(self) -> Self {
        self.map_rising(|x| libm::log(x.max(0.0)))
    }

    /// `ln(1 + x)`, which is precise for a small `x`.
    pub(crate) fn ln_1p(self) -> Self {
        self.map_rising(libm::log1p)
    }

    /// Applies a rising function. Those of `libm` err by less than one step from a float to the
    /// next, and two steps are allowed for.
    fn map_rising(self, function: impl Fn(f64) -> f64) -> Self {
        let rounded = Self {
            low: function(self.low),
            high: function(self.high),
        };
        rounded.widened().widened()
    }

    /// The interval with each end moved out to the next float.
    fn widened(self) -> Self {
        Self {
            low: self.low.next_down(),
            high: self.high.next_up(),
        }
    }

    /// An interval around the results of an operation on the ends of its two operands. `min` and
    /// `max` pass over the NaN of `0·∞`, which the other three results enclose.
    fn around([a, b, c, d]: [f64; 4]) -> Self {
        let rounded = Self {
            low: a.min(b).min(c).min(d),
            high: a.max(b).max(c).max(d),
        };
        rounded.widened()
    }
}

/// The floats just below and just above `a + b`, or that sum twice if it is a float.
fn rounded_sum(a: f64, b: f64) -> Interval {
    // Knuth's two-sum gives the exact rounding error. It is NaN if the sum overflows.
    let sum = a + b;
    let b_part = sum - a;
    let error = (a - (sum - b_part)) + (b - b_part);
    Interval {
        low: if error >= 0.0 { sum } else { sum.next_down() },
        high: if error <= 0.0 { sum } else { sum.next_up() },
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            low: rounded_sum(self.low, other.low).low,
            high: rounded_sum(self.high, other.high).high,
        }
    }
}

impl AddAssign for Interval {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            low: -self.high,
            high: -self.low,
        }
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self == Self::ZERO || other == Self::ZERO {
            return Self::ZERO;
        }
        if other == Self::ONE {
            return self;
        }
        Self::around([
            self.low * other.low,
            self.low * other.high,
            self.high * other.low,
            self.high * other.high,
        ])
    }
}

impl Div for Interval {
    type Output = Self;

    /// Divides by a positive number. Any other divisor gives the interval of all numbers.
    fn div(self, divisor: Self) -> Self {
        if divisor.low > 0.0 {
            return Self::around([
                self.low / divisor.low,
                self.low / divisor.high,
                self.high / divisor.low,
                self.high / divisor.high,
            ]);
        }
        Self {
            low: f64::NEG_INFINITY,
            high: f64::INFINITY,
        }
    }
}
