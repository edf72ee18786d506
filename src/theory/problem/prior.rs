//! The law of a family's inputs, in the forms that a search for the optimum can use.

#![cfg_attr(
    not(feature = "harness"),
    expect(dead_code, reason = "the searches come with the harness")
)]

use std::fmt;
use std::sync::Arc;

use num_rational::BigRational;
use num_traits::One as _;

use super::Instance;
use crate::error::Result;
use crate::theory::math::chance::Chance;

/// A family has each form that is true of it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Prior {
    pub(crate) whole: Option<LazyList<WeightedInputs>>,
    /// If its chains are independent and alike: the inputs of one.
    pub(crate) chain: Option<LazyList<WeightedInputs>>,
    /// If, moreover, one of some equally likely rows gives each location of a chain a rate, at which its labels are
    /// independently positive: those rows.
    pub(crate) rates: Option<LazyList<Vec<Vec<Chance>>>>,
}

/// Inputs on one geometry.
#[derive(Clone, Debug)]
pub(crate) struct WeightedInputs {
    pub(crate) inputs: Vec<Instance>,
    /// For each input. None is negative, and they need not sum to 1.
    pub(crate) weights: Vec<BigRational>,
}

impl WeightedInputs {
    pub(crate) fn equally_likely(inputs: Vec<Instance>) -> Self {
        Self {
            weights: vec![BigRational::one(); inputs.len()],
            inputs,
        }
    }
}

/// A list that may be far too long to make.
#[derive(Clone)]
pub(crate) struct LazyList<T> {
    /// The items that would have to be made.
    pub(crate) count: f64,
    make: Arc<dyn Fn() -> Result<T> + Send + Sync>,
}

impl<T> LazyList<T> {
    pub(crate) fn new(count: f64, make: impl Fn() -> Result<T> + Send + Sync + 'static) -> Self {
        Self {
            count,
            make: Arc::new(make),
        }
    }

    pub(crate) fn make(&self) -> Result<T> {
        (self.make)()
    }
}

impl<T> fmt::Debug for LazyList<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lazy")
            .field("count", &self.count)
            .finish_non_exhaustive()
    }
}
