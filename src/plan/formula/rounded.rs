//! Formulas in floats that know their error: the fast way to a trial's value, which gives up where it cannot be sure.

use super::extent::HARMONIC_ERROR;
use super::{Arithmetic, BinaryOp, Literal, UnaryOp};
use crate::theory::math::MAX_EXACT_INTEGER;

/// The relative error that is allowed for one operation. That of `libm` is under a sixteenth of it.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// Below this size, the error of a float could itself underflow.
const LEAST: f64 = f64::MIN_POSITIVE / ROUNDING;

/// A float within `error` of the true value. Of finite values, only integers have the error 0. An infinity or a NaN is
/// exact, as those of 1/0 and 0/0 are: an overflow is [doubtful](Self::DOUBTFUL).
#[derive(Clone, Copy)]
pub(super) struct Rounded {
    pub(super) value: f64,
    pub(super) error: f64,
}

impl Rounded {
    const DOUBTFUL: Self = Self {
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

    /// A stored float.
    pub(super) fn of(value: f64) -> Self {
        if is_whole(value) || !value.is_finite() {
            Self::exact(value)
        } else {
            Self::near(value, 0.0)
        }
    }

    /// A result that was rounded, and whose operands' errors can move it by `carried`.
    pub(super) fn near(value: f64, carried: f64) -> Self {
        let error = carried + ROUNDING * value.abs();
        let is_in_range = error.is_finite() && value.abs().max(carried) >= LEAST;
        if is_in_range {
            Self { value, error }
        } else {
            Self::DOUBTFUL
        }
    }

    fn ends(self) -> [f64; 2] {
        [self.value - self.error, self.value + self.error]
    }

    fn is_zero(self) -> bool {
        self.value == 0.0 && self.error == 0.0
    }

    fn may_be_zero(self) -> bool {
        self.error > 0.0 && self.error >= self.value.abs()
    }

    /// An operation on an infinity or a NaN. The other operand's sign is sure.
    fn beyond_the_reals(self, op: BinaryOp, other: Self) -> Self {
        let value = self.value.binary(op, other.value);
        match op {
            BinaryOp::Min | BinaryOp::Max if value == self.value => self,
            BinaryOp::Min | BinaryOp::Max if value == other.value => other,
            BinaryOp::Power | BinaryOp::Mod if !self.value.is_nan() && !other.value.is_nan() => {
                Self::DOUBTFUL
            }
            _ => Self::exact(value),
        }
    }
}

fn is_whole(x: f64) -> bool {
    x.abs() < MAX_EXACT_INTEGER && x == x as i64 as f64
}

/// How far any of `others` lies from `value`; NaN if one is.
fn spread(value: f64, others: impl IntoIterator<Item = f64>) -> f64 {
    others.into_iter().fold(0.0, |most: f64, other| {
        most.binary(BinaryOp::Max, (other - value).abs())
    })
}

impl From<&Literal> for Rounded {
    fn from(literal: &Literal) -> Self {
        let Literal {
            float,
            interval: extent,
            ..
        } = *literal;
        if extent.is_point() {
            Self::of(float)
        } else {
            Self::near(float, extent.high - extent.low)
        }
    }
}

impl Arithmetic for Rounded {
    fn from_bool(value: bool) -> Self {
        Self::exact(f64::from_bool(value))
    }

    fn unary(self, op: UnaryOp) -> Self {
        let to_integer = |round: fn(f64) -> f64| {
            let value = round(self.value);
            let is_settled =
                self.error == 0.0 || self.ends().iter().all(|&end| round(end) == value);
            if is_settled {
                Self::exact(value)
            } else {
                Self::DOUBTFUL
            }
        };
        match op {
            _ if self.error.is_infinite() => self,
            UnaryOp::Negate | UnaryOp::Abs => Self {
                value: self.value.unary(op) + 0.0,
                ..self
            },
            UnaryOp::Not if self.may_be_zero() => Self::DOUBTFUL,
            UnaryOp::Not => Self::exact(self.value.unary(op)),
            UnaryOp::Floor => to_integer(f64::floor),
            UnaryOp::Ceil => to_integer(f64::ceil),
            UnaryOp::Round => to_integer(f64::round),
            UnaryOp::Log => Self::exact(1.0)
                .binary(BinaryOp::Add, self)
                .unary(UnaryOp::Log2),
            // Every other function is monotone.
            _ => {
                let value = self.value.unary(op);
                // At an integer, only the exponential can overflow or underflow.
                let is_limit = (value == 0.0 || !value.is_finite())
                    && (op != UnaryOp::Exp || !self.value.is_finite());
                if self.error == 0.0 && is_limit {
                    return Self::exact(value);
                }
                let carried = if self.error == 0.0 {
                    0.0
                } else {
                    spread(value, self.ends().map(|end| end.unary(op)))
                };
                Self::near(
                    value,
                    if op == UnaryOp::H {
                        carried + HARMONIC_ERROR
                    } else {
                        carried
                    },
                )
            }
        }
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        let (a, b) = (self.value, other.value);
        let errors = self.error + other.error;
        if errors.is_infinite() {
            return Self::DOUBTFUL;
        }
        let is_sign_in_doubt = self.may_be_zero() || other.may_be_zero();
        if !a.is_finite() || !b.is_finite() {
            return if is_sign_in_doubt {
                Self::DOUBTFUL
            } else {
                self.beyond_the_reals(op, other)
            };
        }
        let value = if op == BinaryOp::Subtract {
            a - b
        } else {
            a.binary(op, b)
        };
        let carried = match op {
            BinaryOp::Compare(_) if errors > 0.0 && (a - b).abs() <= errors => {
                return Self::DOUBTFUL;
            }
            BinaryOp::And | BinaryOp::Or | BinaryOp::Divide | BinaryOp::Power
                if is_sign_in_doubt =>
            {
                return Self::DOUBTFUL;
            }
            BinaryOp::Mod if errors > 0.0 => return Self::DOUBTFUL,
            BinaryOp::Compare(_) | BinaryOp::And | BinaryOp::Or | BinaryOp::Mod => {
                return Self::exact(value);
            }
            BinaryOp::Multiply | BinaryOp::Divide | BinaryOp::Power
                if self.is_zero() || other.is_zero() =>
            {
                return Self::exact(value);
            }
            BinaryOp::Min | BinaryOp::Max if (a - b).abs() > errors => {
                return if value == a { self } else { other };
            }
            BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Min | BinaryOp::Max => errors,
            BinaryOp::Multiply => {
                a.abs() * other.error + b.abs() * self.error + self.error * other.error
            }
            BinaryOp::Divide => (self.error + value.abs() * other.error) / (b.abs() - other.error),
            // A negative number has a power only for an exponent that is exactly an integer.
            BinaryOp::Power if value == 0.0 || (a < 0.0 && other.error > 0.0) => {
                return Self::DOUBTFUL;
            }
            BinaryOp::Power if errors == 0.0 => 0.0,
            BinaryOp::Power => spread(
                value,
                self.ends()
                    .into_iter()
                    .flat_map(|a| other.ends().map(|b| a.binary(BinaryOp::Power, b))),
            ),
        };
        let is_exact =
            errors == 0.0 && is_whole(value) && (op != BinaryOp::Divide || value * b == a);
        if is_exact {
            Self::exact(value)
        } else {
            Self::near(value, carried)
        }
    }
}
