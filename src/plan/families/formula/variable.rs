//! What the names in the formulas `rate` and `size` stand for.
//!
//! A *draw* is a random integer that a key `draw.NAME` gives each chain. The chain's *outcome* has
//! one integer for each draw that the formula names.

use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::plan::formula::{InputValue, Literal, Operand};
use crate::theory::params::{Args, SweepKey, Value, exact_value_key};
use crate::theory::problem::LocationSizes;

/// The name of the location. It counts from 0.
pub(crate) const LOCATION: &str = "j";

/// The name of the number of elements at a location.
pub(super) const SIZE: &str = "size";

/// The meaning of one name.
pub(super) enum Variable {
    Location,
    /// The size of the location, on a chain whose sizes differ.
    Size(LocationSizes),
    /// The draw with this index.
    Draw(usize),
    /// A key of the sweep, or `n`.
    Constant(Value),
    /// A key whose float hides its distance from 0 or 1.
    ExactConstant {
        float: f64,
        exact: Box<Literal>,
    },
}

impl Variable {
    /// The key of the sweep with this name, whose value is among the `args` as `let.NAME`.
    pub(super) fn of_key(name: &str, args: &Args) -> Result<Self> {
        let Some(value) = args.0.get(&SweepKey::Helper(name).to_string()) else {
            return Err(Error::input(format!("`{}` is not defined", clipped(name))));
        };
        if let Some(float) = value.number()
            && let Ok(fraction) = args.text(&exact_value_key(name))
            && let Some(exact) = Literal::from_stored(fraction)
        {
            let exact = Box::new(exact);
            return Ok(Self::ExactConstant { float, exact });
        }
        Ok(Self::Constant(value.clone()))
    }

    /// Whether the value depends on the location or on the outcome. Such a value is an integer.
    pub(super) fn varies(&self) -> bool {
        matches!(self, Self::Location | Self::Size(_) | Self::Draw(_))
    }

    /// The value at location `j` of a chain with the given outcome.
    #[inline]
    pub(super) fn value(&self, j: u64, outcome: &[u64]) -> Operand<'_, InputValue<'_>> {
        Operand::Number(match self {
            Self::Location => InputValue::Number(j as f64),
            Self::Size(sizes) => InputValue::Number(sizes.size(j) as f64),
            Self::Draw(index) => InputValue::Number(outcome[*index] as f64),
            Self::Constant(Value::Text(text)) => return Operand::Text(text),
            Self::Constant(value) => InputValue::Number(value.number().unwrap_or(f64::NAN)),
            Self::ExactConstant { exact, .. } => InputValue::Literal(exact),
        })
    }
}
