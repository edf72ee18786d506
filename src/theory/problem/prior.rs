//! A family's *prior*: the probability with which it draws each of its inputs. The prior is held in
//! the forms from which `bounds` can find the family's optimal algorithm, by a *search* through the
//! possible orders of probes. An *input* is one labelled instance.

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

/// The distribution of a family's inputs. A family fills in each form that is true of it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Prior {
    /// All inputs of the family, if they can be listed.
    pub(crate) whole: Option<LazyList<WeightedInputs>>,
    /// The inputs of a single chain, if the family's chains are independent and alike.
    pub(crate) chain: Option<LazyList<WeightedInputs>>,
    /// Rows of rates, if the chains are independent and alike and each is drawn in two steps. First
    /// one row is chosen uniformly. Then each label at location `j` is independently positive with
    /// chance `row[j]`.
    pub(crate) rates: Option<LazyRates>,
    /// Whether the chains are independent and without ties, and each is labelled by a uniformly
    /// random threshold.
    pub(crate) is_boxes: bool,
}

/// Inputs on one geometry, each with a weight in proportion to its probability.
#[derive(Clone, Debug)]
pub(crate) struct WeightedInputs {
    pub(crate) inputs: Vec<Instance>,
    /// The weight of each input. None is negative, and they need not sum to 1.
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

/// A list that is made only on request, because it may be far too long to make.
#[derive(Clone)]
pub(crate) struct LazyList<T> {
    /// The number of items that would have to be made. A search checks this count against its limit
    /// before it asks for the list.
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

    /// Makes the list, anew at each call.
    pub(crate) fn make(&self) -> Result<T> {
        (self.make)()
    }
}

/// Equally likely rows of rates, each of which is made only on request. A row is also called a
/// *world*, and gives each location of a chain its chance of a positive label.
#[derive(Clone)]
pub(crate) struct LazyRates {
    /// The number of rows.
    pub(crate) count: f64,
    make_row: Arc<dyn Fn(u64) -> Result<Vec<Chance>> + Send + Sync>,
}

impl LazyRates {
    pub(crate) fn new(
        count: f64,
        make_row: impl Fn(u64) -> Result<Vec<Chance>> + Send + Sync + 'static,
    ) -> Self {
        Self {
            count,
            make_row: Arc::new(make_row),
        }
    }

    /// Rates whose rows are already made.
    pub(crate) fn from_rows(rows: Vec<Vec<Chance>>) -> Self {
        Self::new(rows.len() as f64, move |index| {
            Ok(rows[index as usize].clone())
        })
    }

    /// Makes the row with an index below `count`.
    pub(crate) fn row(&self, index: u64) -> Result<Vec<Chance>> {
        (self.make_row)(index)
    }

    /// Makes all rows. The caller must know that they are few.
    pub(crate) fn make(&self) -> Result<Vec<Vec<Chance>>> {
        (0..self.count as u64)
            .map(|index| self.row(index))
            .collect()
    }
}

impl fmt::Debug for LazyRates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LazyRates")
            .field("count", &self.count)
            .finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for LazyList<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lazy")
            .field("count", &self.count)
            .finish_non_exhaustive()
    }
}
