//! The value of a formula in a trial: in floats that know their error, and again precisely where that could matter.
//!
//! So `ratio == 1` is false for an error of `k* + 1` however large `k*` is, `ratio - 1 <= 0.01` is true for 101/100, and
//! `2^1100 < 3^1100`. Where not even the precise arithmetic can tell, there is no value, and a [`PrecisionLoss`] says why.

use super::extent::TOLERANCE;
use super::rounded::Rounded;
use super::{
    ArbitraryPrecision, Arithmetic, BinaryOp, FloatInterval, Formula, Literal, Operand,
    RationalOrFloat,
};

/// The value of a name.
#[derive(Clone, Copy)]
pub(crate) enum InputValue<'a> {
    /// A count, or a stored float.
    Number(f64),
    /// One count over another.
    Quotient(f64, f64),
    /// A key whose value no float holds.
    Literal(&'a Literal),
}

impl InputValue<'_> {
    pub(crate) fn convert<N: Arithmetic + for<'l> From<&'l Literal>>(
        self,
        number: fn(f64) -> N,
    ) -> N {
        match self {
            Self::Number(x) => number(x),
            Self::Quotient(above, below) => number(above).binary(BinaryOp::Divide, number(below)),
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

/// Why a float does not show a number that may well exist, from the least serious reason to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum PrecisionLoss {
    /// It is too near 0.
    Underflow,
    /// It is finite, but too large.
    Overflow,
    /// It depends on digits that are not known.
    Rounding,
}

impl PrecisionLoss {
    /// What is wrong with a value, and what to do, as one sentence about `subject`.
    pub(crate) fn explanation(self, subject: &str) -> String {
        let (cause, help) = self.cause_and_help();
        format!("{subject} {cause}; {help}")
    }

    /// What is wrong with a value, as the end of a sentence about it, and what to do.
    pub(crate) fn cause_and_help(self) -> (&'static str, &'static str) {
        match self {
            Self::Underflow => (
                "is too near 0 for a float, which ends at about 1e-308",
                "take its logarithm",
            ),
            Self::Overflow => (
                "is too large for a float, which ends at about 1e308",
                "take its logarithm",
            ),
            Self::Rounding => (
                "depends on digits that are not known",
                "write it so that no nearly equal terms meet",
            ),
        }
    }
}

/// A float within `error` of a formula's true value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ComputedValue {
    /// Infinite only if the true value is. NaN if there is none, or if a doubt other than an underflow hides it.
    pub(crate) value: f64,
    pub(crate) error: f64,
    pub(crate) precision_loss: Option<PrecisionLoss>,
}

impl ComputedValue {
    fn hidden_by(precision_loss: PrecisionLoss) -> Self {
        Self {
            value: f64::NAN,
            error: 0.0,
            precision_loss: Some(precision_loss),
        }
    }

    /// The `value` of a number that lies in an extent, or why it has none. `None` if the extent is too wide to tell.
    fn within(extent: FloatInterval, value: f64) -> Option<Self> {
        let FloatInterval { low, high } = extent;
        let error = (high - value).max(value - low);
        if extent.is_point() {
            Some(Self {
                value: low + 0.0,
                error: 0.0,
                precision_loss: None,
            })
        } else if low == f64::MAX || high == f64::MIN {
            Some(Self::hidden_by(PrecisionLoss::Overflow))
        } else if extent.is_narrow() {
            Some(Self {
                value,
                error,
                precision_loss: None,
            })
        } else if low.abs().max(high.abs()) < f64::MIN_POSITIVE {
            Some(Self {
                value,
                error,
                precision_loss: Some(PrecisionLoss::Underflow),
            })
        } else {
            None
        }
    }

    pub(crate) fn from_precise(precise: &ArbitraryPrecision) -> Self {
        let value = precise.to_f64();
        let extent = precise.to_interval();
        let width = extent.high - extent.low;
        match Self::within(extent, value) {
            Some(computed) => computed,
            None if *precise == ArbitraryPrecision::Undefined => Self {
                value,
                error: 0.0,
                precision_loss: None,
            },
            // Stored floats have cancelled. What is left is known to their last bits, which is all that can be known.
            None if precise.rests_on_float() && width < TOLERANCE => Self {
                value,
                error: width,
                precision_loss: None,
            },
            None => Self::hidden_by(PrecisionLoss::Rounding),
        }
    }
}

impl Formula {
    /// Its value in floats, unless an overflow, an underflow or their last bits could have decided it.
    pub(crate) fn value_in_floats<'a>(
        &'a self,
        given: &impl Fn(usize) -> Operand<'a, InputValue<'a>>,
    ) -> Option<ComputedValue> {
        let Rounded { value, error } = self
            .evaluate(&|i| given(i).map(|given| given.convert(Rounded::of)))
            .ok()?;
        (error == 0.0 || error < TOLERANCE * value.abs()).then_some(ComputedValue {
            value,
            error,
            precision_loss: None,
        })
    }

    pub(crate) fn value_in_arbitrary_precision<'a>(
        &'a self,
        given: &impl Fn(usize) -> Operand<'a, InputValue<'a>>,
    ) -> ArbitraryPrecision {
        self.evaluate(&|i| given(i).map(InputValue::to_precise))
            .unwrap_or(ArbitraryPrecision::Undefined)
    }

    /// The floats on either side of its value; `None` if it may have no value.
    pub(crate) fn value_in_intervals<'a>(
        &'a self,
        given: &impl Fn(usize) -> Operand<'a, InputValue<'a>>,
    ) -> Option<FloatInterval> {
        let from_stored = |float: f64| (!float.is_nan()).then(|| FloatInterval::from_stored(float));
        self.evaluate(&|i| given(i).map(|given| given.convert(from_stored)))
            .ok()?
    }

    /// Its value, by the quickest way that is sure. Intervals of floats settle most overflows and underflows.
    pub(crate) fn value<'a>(
        &'a self,
        given: &impl Fn(usize) -> Operand<'a, InputValue<'a>>,
    ) -> ComputedValue {
        let by_extent = || {
            let extent = self.value_in_intervals(given)?;
            let computed = ComputedValue::within(extent, extent.low.midpoint(extent.high))?;
            // An extent that reaches infinity does not tell an overflow from a true infinity.
            (computed.precision_loss != Some(PrecisionLoss::Overflow)).then_some(computed)
        };
        self.value_in_floats(given)
            .or_else(by_extent)
            .unwrap_or_else(|| {
                ComputedValue::from_precise(&self.value_in_arbitrary_precision(given))
            })
    }

    /// Its value as a parameter's is computed: the nearest float wherever only fractions are involved.
    pub(crate) fn value_in_rationals<'a>(
        &'a self,
        given: &impl Fn(usize) -> Operand<'a, InputValue<'a>>,
    ) -> f64 {
        self.evaluate(&|i| given(i).map(|given| given.convert(RationalOrFloat::meant_by)))
            .map_or(f64::NAN, |exact| exact.to_f64())
    }

    /// The value of a formula that is evaluated only once, and so can be right to the last bit; and the floats on either
    /// side of it, which say more than a value that has a doubt.
    pub(crate) fn constant<'a>(
        &'a self,
        given: &impl Fn(usize) -> Operand<'a, InputValue<'a>>,
    ) -> (ComputedValue, FloatInterval) {
        if let Some(extent) = self
            .value_in_intervals(given)
            .filter(|extent| extent.is_narrow())
        {
            let value = self
                .value_in_rationals(given)
                .max(extent.low)
                .min(extent.high);
            let error = if extent.is_point() {
                0.0
            } else {
                extent.high - extent.low
            };
            return (
                ComputedValue {
                    value,
                    error,
                    precision_loss: None,
                },
                extent,
            );
        }
        let precise = self.value_in_arbitrary_precision(given);
        (ComputedValue::from_precise(&precise), precise.to_interval())
    }
}
