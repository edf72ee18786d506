//! The value of a formula in one trial, by the cheapest arithmetic that is sure of it.
//!
//! No rounding decides a condition. So `ratio == 1` is false for an error of `k* + 1` however large
//! `k*` is, `ratio - 1 <= 0.01` is true for 101/100, and `2^1100 < 3^1100` is true.
//!
//! In every method here, `input(i)` is the value of the formula's name with the index `i` in
//! [`Formula::names`].
//!
//! An *arithmetic* is a type of number in which a formula can be evaluated. From fast to slow, they
//! are floats with an error bound, intervals of two floats, and arbitrary precision (fractions of
//! any size, or intervals of about 150 digits). A *stored float* comes from a plan or a row, and
//! may have been rounded before; `from_stored` allows for that. An interval is a *point* if its
//! ends are equal, and *narrow* if either end is accurate enough to stand for the value.

use super::arithmetic::{FloatWithError, TOLERANCE};
use super::{
    ArbitraryPrecision, Arithmetic, BinaryOp, ComputedValue, Expr, FloatInterval, Formula, Literal,
    Operand, PrecisionLoss, RationalOrFloat,
};

/// The value of a name, in a form that every arithmetic can take without a rounding of its own.
#[derive(Clone, Copy)]
pub(crate) enum InputValue<'a> {
    /// A count, or a stored float.
    Number(f64),
    /// One count divided by another, such as `ratio`.
    Quotient(f64, f64),
    /// A key whose value no float holds.
    Literal(&'a Literal),
}

impl<'a> InputValue<'a> {
    /// The value in the arithmetic `N`, into which `from_float` converts a count or a stored float.
    pub(crate) fn convert<N: Arithmetic + From<&'a Literal>>(self, from_float: fn(f64) -> N) -> N {
        match self {
            Self::Number(number) => from_float(number),
            Self::Quotient(numerator, denominator) => {
                from_float(numerator).binary(BinaryOp::Divide, from_float(denominator))
            }
            Self::Literal(literal) => N::from(literal),
        }
    }

    pub(crate) fn to_interval(self) -> FloatInterval {
        self.convert(FloatInterval::from_stored)
    }

    pub(crate) fn to_precise(self) -> ArbitraryPrecision {
        self.convert(ArbitraryPrecision::from_stored)
    }
}

impl Formula {
    /// The formula's value. Tries floats with an error bound, intervals, and arbitrary precision.
    pub(crate) fn value<'a>(
        &'a self,
        input: &impl Fn(usize) -> Operand<'a, InputValue<'a>>,
    ) -> ComputedValue {
        if let Some(computed) = self.value_in_floats(input) {
            return computed;
        }
        if let Some(interval) = self.value_in_intervals(input) {
            let middle = interval.low.midpoint(interval.high);
            // An interval that reaches infinity does not tell an overflow from a true infinity.
            if let Some(computed) = ComputedValue::from_interval(interval, middle)
                && computed.precision_loss != Some(PrecisionLoss::Overflow)
            {
                return computed;
            }
        }
        ComputedValue::from_precise(&self.value_in_arbitrary_precision(input))
    }

    /// The value of a formula that is evaluated only once, and so can be right to the last bit.
    /// Also gives the floats on either side of it, which bound even a value that no float shows.
    pub(crate) fn constant_value<'a>(
        &'a self,
        input: &impl Fn(usize) -> Operand<'a, InputValue<'a>>,
    ) -> (ComputedValue, FloatInterval) {
        if let Some(interval) = self.value_in_intervals(input)
            && interval.is_narrow()
        {
            // Fractions give the best float but no guarantee, so keep it within the interval.
            let nearest = self.value_in_rationals(input);
            let value = nearest.max(interval.low).min(interval.high);
            // The width of a point at infinity would be NaN.
            let error = if interval.is_point() {
                0.0
            } else {
                interval.high - interval.low
            };
            return (ComputedValue::new(value, error), interval);
        }
        let precise = self.value_in_arbitrary_precision(input);
        (ComputedValue::from_precise(&precise), precise.to_interval())
    }

    /// The value in floats with an error bound. `None` if an overflow, an underflow or the last
    /// bits of a float could have decided it.
    pub(crate) fn value_in_floats<'a>(
        &'a self,
        input: &impl Fn(usize) -> Operand<'a, InputValue<'a>>,
    ) -> Option<ComputedValue> {
        let value_of = |name| input(name).map(|value| value.convert(FloatWithError::from_stored));
        let FloatWithError { value, error } = self.evaluate(&value_of).ok()?;
        // `TOLERANCE` is the greatest relative error that a value may have.
        let is_accurate = error == 0.0 || error < TOLERANCE * value.abs();
        is_accurate.then_some(ComputedValue::new(value, error))
    }

    /// The floats on either side of the value. `None` if the formula may be undefined.
    pub(crate) fn value_in_intervals<'a>(
        &'a self,
        input: &impl Fn(usize) -> Operand<'a, InputValue<'a>>,
    ) -> Option<FloatInterval> {
        let from_float = |float: f64| (!float.is_nan()).then(|| FloatInterval::from_stored(float));
        let value_of = |name| input(name).map(|value| value.convert(from_float));
        self.evaluate(&value_of).ok()?
    }

    /// The value by the arithmetic that computes a sweep's keys: the nearest float, if the formula
    /// has only fractions. Nothing checks the result.
    pub(crate) fn value_in_rationals<'a>(
        &'a self,
        input: &impl Fn(usize) -> Operand<'a, InputValue<'a>>,
    ) -> f64 {
        let value_of = |name| input(name).map(|value| value.convert(RationalOrFloat::from_stored));
        match self.evaluate(&value_of) {
            Ok(number) => number.to_f64(),
            Err(_) => f64::NAN,
        }
    }

    /// The value in the most precise and slowest arithmetic.
    pub(crate) fn value_in_arbitrary_precision<'a>(
        &'a self,
        input: &impl Fn(usize) -> Operand<'a, InputValue<'a>>,
    ) -> ArbitraryPrecision {
        let value_of = |name| input(name).map(InputValue::to_precise);
        self.evaluate(&value_of)
            .unwrap_or(ArbitraryPrecision::Undefined)
    }

    /// A copy of the formula in which each part that has no varying name is replaced by its value,
    /// in arbitrary precision. `input` is asked only for the names that do not vary.
    pub(crate) fn fold_constants<'a>(
        &'a self,
        varies: &impl Fn(usize) -> bool,
        input: &impl Fn(usize) -> Operand<'a, InputValue<'a>>,
    ) -> Self {
        Self {
            root: self.fold_constants_in(&self.root, varies, input),
            ..self.clone()
        }
    }

    fn fold_constants_in<'a>(
        &'a self,
        expr: &'a Expr,
        varies: &impl Fn(usize) -> bool,
        input: &impl Fn(usize) -> Operand<'a, InputValue<'a>>,
    ) -> Expr {
        let value_of = |name| input(name).map(InputValue::to_precise);
        if !expr.has_name(varies)
            && let Ok(constant) = self.evaluate_number(expr, &value_of)
        {
            return Expr::number(Literal::from_precise(constant));
        }
        let fold = |inner| self.fold_constants_in(inner, varies, input);
        match expr {
            Expr::Unary(op, inner) => Expr::unary(*op, fold(inner)),
            Expr::Binary(op, sides) => Expr::binary(fold(&sides[0]), *op, fold(&sides[1])),
            Expr::Number(..) | Expr::Text(..) | Expr::Name(_) => expr.clone(),
        }
    }
}
