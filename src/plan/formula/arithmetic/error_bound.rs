//! Floats with a running error bound: the fast way to a formula's value in a trial.
//!
//! Each operation adds its own rounding to the error that its operands carry into it. See
//! N. Higham, "Accuracy and Stability of Numerical Algorithms", 2nd ed., SIAM, 2002, section 3.3.
//! Where the error could decide a comparison, a sign or a `floor`, the result is
//! [unknown](FloatWithError::UNKNOWN), and the caller turns to a slower arithmetic.
//!
//! An `error` is always absolute. The *propagated* error is the part that comes from the operands.
//! `unary` and `binary` on a plain `f64` are the arithmetic of `float.rs`, which treats floats that
//! differ only in their last bits as equal. `Log` is the paper's `Log x = log₂(1 + x)`, and
//! `Harmonic` is `H(x) = 1 + 1/2 + … + 1/x`.

use super::float_interval::HARMONIC_ERROR;
use super::{Arithmetic, BinaryOp, UnaryOp};
use crate::theory::math::MAX_EXACT_INTEGER;

/// The relative error that is allowed for one operation. The error of `libm` is under one
/// `EPSILON`, and the factor 16 is a rough margin.
const ERROR_PER_OPERATION: f64 = 16.0 * f64::EPSILON;

/// Below this size, the error bound of a float could itself underflow.
const MIN_MAGNITUDE: f64 = f64::MIN_POSITIVE / ERROR_PER_OPERATION;

/// A float within `error` of the true value.
///
/// Among finite values, only integers have the error 0. An infinity or a NaN is always a true one,
/// as those of 1/0 and 0/0 are: an overflow gives [`Self::UNKNOWN`].
#[derive(Clone, Copy)]
pub(crate) struct FloatWithError {
    pub(crate) value: f64,
    pub(crate) error: f64,
}

impl FloatWithError {
    /// A result that this arithmetic cannot bound.
    const UNKNOWN: Self = Self {
        value: 0.0,
        error: f64::INFINITY,
    };

    fn exact(value: f64) -> Self {
        // Adding 0 takes the sign off a zero.
        Self {
            value: value + 0.0,
            error: 0.0,
        }
    }

    /// A count, which is exact, or a stored float, which may have been rounded.
    pub(crate) fn from_stored(value: f64) -> Self {
        if is_exact_integer(value) || !value.is_finite() {
            Self::exact(value)
        } else {
            let propagated = 0.0;
            Self::rounded(value, propagated)
        }
    }

    /// A result that was rounded, and that the errors of its operands can move by `propagated`.
    pub(super) fn rounded(value: f64, propagated: f64) -> Self {
        let error = propagated + ERROR_PER_OPERATION * value.abs();
        let is_in_range = error.is_finite() && value.abs().max(propagated) >= MIN_MAGNITUDE;
        if is_in_range {
            Self { value, error }
        } else {
            Self::UNKNOWN
        }
    }

    /// The least and the greatest number that the true value can be.
    fn ends(self) -> [f64; 2] {
        [self.value - self.error, self.value + self.error]
    }

    fn is_exactly_zero(self) -> bool {
        self.value == 0.0 && self.error == 0.0
    }

    fn has_unknown_sign(self) -> bool {
        self.error > 0.0 && self.error >= self.value.abs()
    }

    /// Applies `floor`, `ceil` or `round`, unless the error could change the result.
    fn round_with(self, round: impl Fn(f64) -> f64) -> Self {
        let value = round(self.value);
        if self.error == 0.0 || self.ends().iter().all(|&end| round(end) == value) {
            Self::exact(value)
        } else {
            Self::UNKNOWN
        }
    }

    /// Applies a monotone function, which has its extremes at the ends.
    fn apply_monotone(self, op: UnaryOp) -> Self {
        let value = self.value.unary(op);
        let mut propagated = 0.0;
        if self.error == 0.0 {
            // At an integer, only the exponential can overflow or underflow. Any other 0 or
            // infinity is the true value, as for ln(1) and ln(0).
            let may_leave_range = op == UnaryOp::Exp && self.value.is_finite();
            if (value == 0.0 || !value.is_finite()) && !may_leave_range {
                return Self::exact(value);
            }
        } else {
            propagated = max_distance(value, self.ends().map(|end| end.unary(op)));
        }
        if op == UnaryOp::Harmonic {
            propagated += HARMONIC_ERROR;
        }
        Self::rounded(value, propagated)
    }

    /// An operation in which at least one operand is infinite or NaN, and both signs are known.
    fn binary_with_non_finite(self, op: BinaryOp, other: Self) -> Self {
        let value = self.value.binary(op, other.value);
        let has_nan = self.value.is_nan() || other.value.is_nan();
        match op {
            BinaryOp::Min | BinaryOp::Max if value == self.value => self,
            BinaryOp::Min | BinaryOp::Max if value == other.value => other,
            BinaryOp::Power | BinaryOp::Mod if !has_nan => Self::UNKNOWN,
            _ => Self::exact(value),
        }
    }

    /// How far the errors of a base and an exponent can move their `power`.
    fn propagated_error_of_power(self, exponent: Self, power: f64) -> f64 {
        let [low_base, high_base] = self.ends();
        let [low_exponent, high_exponent] = exponent.ends();
        // A power is monotone in its base and in its exponent, so its extremes are at the ends.
        let corners = [
            low_base.binary(BinaryOp::Power, low_exponent),
            low_base.binary(BinaryOp::Power, high_exponent),
            high_base.binary(BinaryOp::Power, low_exponent),
            high_base.binary(BinaryOp::Power, high_exponent),
        ];
        max_distance(power, corners)
    }
}

/// Whether `x` is an integer so small that no other integer rounds to it.
fn is_exact_integer(x: f64) -> bool {
    x.abs() < MAX_EXACT_INTEGER && x == x as i64 as f64
}

/// The greatest distance from `value` to one of `others`; NaN if one of them is NaN.
fn max_distance(value: f64, others: impl IntoIterator<Item = f64>) -> f64 {
    let mut distance = 0.0;
    for other in others {
        // Unlike `f64::max`, this keeps a NaN.
        distance = distance.binary(BinaryOp::Max, (other - value).abs());
    }
    distance
}

impl Arithmetic for FloatWithError {
    fn from_bool(value: bool) -> Self {
        Self::exact(f64::from_bool(value))
    }

    fn unary(self, op: UnaryOp) -> Self {
        if self.error.is_infinite() {
            return self;
        }
        match op {
            UnaryOp::Negate | UnaryOp::Abs => Self {
                value: self.value.unary(op) + 0.0,
                error: self.error,
            },
            UnaryOp::Not if self.has_unknown_sign() => Self::UNKNOWN,
            UnaryOp::Not => Self::exact(self.value.unary(op)),
            UnaryOp::Floor => self.round_with(f64::floor),
            UnaryOp::Ceil => self.round_with(f64::ceil),
            UnaryOp::Round => self.round_with(f64::round),
            UnaryOp::Log => {
                let one_more = Self::exact(1.0).binary(BinaryOp::Add, self);
                one_more.unary(UnaryOp::Log2)
            }
            UnaryOp::Ln
            | UnaryOp::Log2
            | UnaryOp::Log10
            | UnaryOp::Harmonic
            | UnaryOp::Sqrt
            | UnaryOp::Exp => self.apply_monotone(op),
        }
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        use BinaryOp::{Add, And, Compare, Divide, Max, Min, Mod, Multiply, Or, Power, Subtract};

        let a = self.value;
        let b = other.value;
        let errors = self.error + other.error;
        if errors.is_infinite() {
            return Self::UNKNOWN;
        }
        let has_unknown_sign = self.has_unknown_sign() || other.has_unknown_sign();
        if !a.is_finite() || !b.is_finite() {
            if has_unknown_sign {
                return Self::UNKNOWN;
            }
            return self.binary_with_non_finite(op, other);
        }

        // The arithmetic of `f64` would turn the difference of two close numbers into 0.
        let value = if op == Subtract {
            a - b
        } else {
            a.binary(op, b)
        };

        let propagated = match op {
            // The errors could decide the result.
            Compare(_) if errors > 0.0 && (a - b).abs() <= errors => return Self::UNKNOWN,
            And | Or | Divide | Power if has_unknown_sign => return Self::UNKNOWN,
            Mod if errors > 0.0 => return Self::UNKNOWN,

            // The operation adds no error.
            Compare(_) | And | Or | Mod => return Self::exact(value),
            Multiply | Divide | Power if self.is_exactly_zero() || other.is_exactly_zero() => {
                return Self::exact(value);
            }
            Min | Max if (a - b).abs() > errors => return if value == a { self } else { other },

            // The errors of the operands carry over.
            // With errors α in a and β in b, a product moves by at most |a|β + |b|α + αβ, and a
            // quotient by at most (α + |a/b|·β)/(|b| − β).
            Add | Subtract | Min | Max => errors,
            Multiply => a.abs() * other.error + b.abs() * self.error + self.error * other.error,
            Divide => (self.error + value.abs() * other.error) / (b.abs() - other.error),
            // The result 0 is an underflow here, and a negative base needs an exact integer as its
            // exponent.
            Power if value == 0.0 || (a < 0.0 && other.error > 0.0) => return Self::UNKNOWN,
            Power if errors == 0.0 => 0.0,
            Power => self.propagated_error_of_power(other, value),
        };

        // Integers give an integer without rounding. Only a quotient may have been rounded to one.
        if errors == 0.0 && is_exact_integer(value) && (op != Divide || value * b == a) {
            Self::exact(value)
        } else {
            Self::rounded(value, propagated)
        }
    }
}
