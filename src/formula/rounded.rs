//! Formulas over a trial's columns: in floats that know their error, and again in fractions where that could matter.
//!
//! So `ratio == 1` is false for an error of `k* + 1` however large `k*` is, and `ratio - 1 <= 0.01` is true for 101/100.

use super::{Binary, Exact, Formula, Number, Operand, Unary};

/// Below this, every integer is a float.
const WHOLE: f64 = (1u64 << 53) as f64;

/// The relative error that a formula's value may have.
const TOLERANCE: f64 = 1e-9;

/// The value of a name.
#[derive(Clone, Copy)]
pub(crate) enum Given {
    Number(f64),
    /// One count over another.
    Quotient(f64, f64),
}

impl Given {
    fn to<N: Number>(self, number: fn(f64) -> N) -> N {
        match self {
            Self::Number(x) => number(x),
            Self::Quotient(above, below) => number(above).binary(Binary::Divide, number(below)),
        }
    }
}

impl Formula {
    /// Its value; NaN where it has none. No comparison or rounding in it is decided by a float's last bits.
    pub(crate) fn value<'a>(&'a self, given: &impl Fn(usize) -> Operand<'a, Given>) -> f64 {
        match self.evaluate(&|i| given(i).map(|given| given.to(Rounded::of))) {
            Ok(Rounded { value, error }) if error == 0.0 || error < TOLERANCE * value.abs() => value,
            _ => self.exact_value(given),
        }
    }

    /// The same, slowly, and to the last bit where only fractions are involved.
    pub(crate) fn exact_value<'a>(&'a self, given: &impl Fn(usize) -> Operand<'a, Given>) -> f64 {
        self.evaluate(&|i| given(i).map(|given| given.to(Exact::meant_by))).map_or(f64::NAN, |exact| exact.to_f64())
    }
}

/// A float within `error` of the true value. Of finite values, only integers have the error 0.
#[derive(Clone, Copy)]
struct Rounded {
    value: f64,
    error: f64,
}

impl Rounded {
    const DOUBTFUL: Self = Self { value: 0.0, error: f64::INFINITY };

    fn exact(value: f64) -> Self {
        Self { value, error: 0.0 }
    }

    fn of(value: f64) -> Self {
        if is_whole(value) || !value.is_finite() { Self::exact(value) } else { Self::near(value, 0.0) }
    }

    /// A result that was rounded, and whose operands' errors can move it by `carried`.
    fn near(value: f64, carried: f64) -> Self {
        let error = carried + 16.0 * f64::EPSILON * value.abs();
        if error.is_finite() { Self { value, error } } else { Self::DOUBTFUL }
    }

    fn ends(self) -> [f64; 2] {
        [self.value - self.error, self.value + self.error]
    }

    fn may_be_zero(self) -> bool {
        self.error > 0.0 && self.error >= self.value.abs()
    }
}

fn is_whole(x: f64) -> bool {
    x.abs() < WHOLE && x == x as i64 as f64
}

/// How far any of `others` lies from `value`; NaN if one is.
fn spread(value: f64, others: impl IntoIterator<Item = f64>) -> f64 {
    others.into_iter().fold(0.0, |most: f64, other| most.binary(Binary::Max, (other - value).abs()))
}

impl Number for Rounded {
    fn literal(exact: &Exact, float: f64) -> Self {
        if exact.is_integer() { Self::of(float) } else { Self::near(float, 0.0) }
    }

    fn truth(value: bool) -> Self {
        Self::exact(f64::truth(value))
    }

    fn unary(self, op: Unary) -> Self {
        let value = self.value.unary(op);
        match op {
            Unary::Negate | Unary::Abs => Self { value, ..self },
            Unary::Not if self.may_be_zero() => Self::DOUBTFUL,
            Unary::Not => Self::exact(value),
            Unary::Floor | Unary::Ceil | Unary::Round => {
                let is_settled = self.error == 0.0 || self.ends().iter().all(|end| end.unary(op) == value);
                if is_settled { Self::exact(value) } else { Self::DOUBTFUL }
            }
            _ if self.error == 0.0 && !value.is_finite() => Self::exact(value),
            _ if self.error == 0.0 => Self::near(value, 0.0),
            // Every other function is monotone.
            _ => Self::near(value, spread(value, self.ends().map(|end| end.unary(op)))),
        }
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        let (a, b) = (self.value, other.value);
        let errors = self.error + other.error;
        if errors.is_infinite() {
            return Self::DOUBTFUL;
        }
        let value = if op == Binary::Subtract { a - b } else { a.binary(op, b) };
        let carried = match op {
            Binary::Compare(_) if errors > 0.0 && (a - b).abs() <= errors => return Self::DOUBTFUL,
            Binary::And | Binary::Or if self.may_be_zero() || other.may_be_zero() => return Self::DOUBTFUL,
            Binary::Divide | Binary::Power if self.may_be_zero() || other.may_be_zero() => return Self::DOUBTFUL,
            Binary::Mod if errors > 0.0 => return Self::DOUBTFUL,
            Binary::Compare(_) | Binary::And | Binary::Or | Binary::Mod => return Self::exact(value),
            _ if !value.is_finite() && (errors == 0.0 || op != Binary::Power) => return Self::exact(value),
            Binary::Add | Binary::Subtract | Binary::Min | Binary::Max => errors,
            Binary::Multiply => a.abs() * other.error + b.abs() * self.error + self.error * other.error,
            Binary::Divide => (self.error + value.abs() * other.error) / (b.abs() - other.error),
            Binary::Power if errors == 0.0 => 0.0,
            Binary::Power => {
                spread(value, self.ends().into_iter().flat_map(|a| other.ends().map(|b| a.binary(Binary::Power, b))))
            }
        };
        let is_exact = errors == 0.0 && is_whole(value) && (op != Binary::Divide || value * b == a);
        if is_exact { Self::exact(value) } else { Self::near(value, carried) }
    }
}
