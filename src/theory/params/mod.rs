//! How a family or an algorithm declares its parameters, and receives their values.
//!
//! A [`Declaration`] lists a [`Param`] for each parameter, and [`Args`] holds a [`Value`] for each.
//! Validation, `list`, seeds and the columns of the tables all derive from the declarations.

mod args;
mod declaration;
mod param;
mod sweep_key;
mod value;

pub use args::Args;
pub(crate) use declaration::Declaration;
pub use param::Param;
#[cfg(feature = "harness")]
pub(crate) use param::TIMEOUT_RANGE;
pub(crate) use param::{Fallback, OPEN_UNIT, POSITIVE, Role};
pub(crate) use sweep_key::SweepKey;
#[cfg(feature = "harness")]
pub(crate) use sweep_key::{
    DRAW_PLACEHOLDER, ORDER_PLACEHOLDER, PARAMS_PLACEHOLDER, exact_value_key, variable_name,
};
pub(crate) use value::{ParamKind, Value};
