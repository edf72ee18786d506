//! Formulas in floats that know their error: the fast way to a trial's value, which gives up where it cannot be sure.

use super::extent::HARMONIC_ERROR;
use super::{Binary, Literal, Number, Unary};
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
    fn beyond_the_reals(self, op: Binary, other: Self) -> Self {
        let value = self.value.binary(op, other.value);
        match op {
            Binary::Min | Binary::Max if value == self.value => self,
            Binary::Min | Binary::Max if value == other.value => other,
            Binary::Power | Binary::Mod if !self.value.is_nan() && !other.value.is_nan() => {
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
        most.binary(Binary::Max, (other - value).abs())
    })
}

impl Number for Rounded {
    fn literal(literal: &Literal) -> Self {
        let Literal { float, extent, .. } = *literal;
        if extent.is_point() {
            Self::of(float)
        } else {
            Self::near(float, extent.high - extent.low)
        }
    }

    fn truth(value: bool) -> Self {
        Self::exact(f64::truth(value))
    }

    fn unary(self, op: Unary) -> Self {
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
            Unary::Negate | Unary::Abs => Self {
                value: self.value.unary(op) + 0.0,
                ..self
            },
            Unary::Not if self.may_be_zero() => Self::DOUBTFUL,
            Unary::Not => Self::exact(self.value.unary(op)),
            Unary::Floor => to_integer(f64::floor),
            Unary::Ceil => to_integer(f64::ceil),
            Unary::Round => to_integer(f64::round),
            Unary::Log => Self::exact(1.0)
                .binary(Binary::Add, self)
                .unary(Unary::Log2),
            // Every other function is monotone.
            _ => {
                let value = self.value.unary(op);
                // At an integer, only the exponential can overflow or underflow.
                let is_limit = (value == 0.0 || !value.is_finite())
                    && (op != Unary::Exp || !self.value.is_finite());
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
                    if op == Unary::H {
                        carried + HARMONIC_ERROR
                    } else {
                        carried
                    },
                )
            }
        }
    }

    fn binary(self, op: Binary, other: Self) -> Self {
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
        let value = if op == Binary::Subtract {
            a - b
        } else {
            a.binary(op, b)
        };
        let carried = match op {
            Binary::Compare(_) if errors > 0.0 && (a - b).abs() <= errors => return Self::DOUBTFUL,
            Binary::And | Binary::Or | Binary::Divide | Binary::Power if is_sign_in_doubt => {
                return Self::DOUBTFUL;
            }
            Binary::Mod if errors > 0.0 => return Self::DOUBTFUL,
            Binary::Compare(_) | Binary::And | Binary::Or | Binary::Mod => {
                return Self::exact(value);
            }
            Binary::Multiply | Binary::Divide | Binary::Power
                if self.is_zero() || other.is_zero() =>
            {
                return Self::exact(value);
            }
            Binary::Min | Binary::Max if (a - b).abs() > errors => {
                return if value == a { self } else { other };
            }
            Binary::Add | Binary::Subtract | Binary::Min | Binary::Max => errors,
            Binary::Multiply => {
                a.abs() * other.error + b.abs() * self.error + self.error * other.error
            }
            Binary::Divide => (self.error + value.abs() * other.error) / (b.abs() - other.error),
            // A negative number has a power only for an exponent that is exactly an integer.
            Binary::Power if value == 0.0 || (a < 0.0 && other.error > 0.0) => {
                return Self::DOUBTFUL;
            }
            Binary::Power if errors == 0.0 => 0.0,
            Binary::Power => spread(
                value,
                self.ends()
                    .into_iter()
                    .flat_map(|a| other.ends().map(|b| a.binary(Binary::Power, b))),
            ),
        };
        let is_exact = errors == 0.0 && is_whole(value) && (op != Binary::Divide || value * b == a);
        if is_exact {
            Self::exact(value)
        } else {
            Self::near(value, carried)
        }
    }
}
