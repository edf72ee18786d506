//! The weights of a family's distinct inputs, as integers.

use std::collections::HashMap;

use num_rational::BigRational;
use num_traits::Zero as _;

use super::set::Inputs;
use super::{MAX_INPUTS, fraction};
use crate::error::Result;
use crate::theory::math::fraction::integer_weights;
use crate::theory::problem::{Instance, Label, WeightedInputs};

/// A family without the inputs that never occur, and with equal ones merged.
pub(super) struct Distinct {
    pub(super) inputs: Vec<Instance>,
    /// In multiples of `unit`.
    pub(super) weights: Vec<u128>,
    pub(super) unit: BigRational,
}

impl Distinct {
    pub(super) fn new(listed: &WeightedInputs) -> Result<Self> {
        let mut positions: HashMap<Vec<Label>, usize> = HashMap::new();
        let mut inputs = Vec::new();
        let mut sums = Vec::new();
        for (input, weight) in listed
            .inputs
            .iter()
            .zip(&listed.weights)
            .filter(|(_, weight)| !weight.is_zero())
        {
            let position = *positions
                .entry(input.labels().collect())
                .or_insert_with(|| {
                    inputs.push(input.clone());
                    sums.push(fraction(0));
                    inputs.len() - 1
                });
            sums[position] += weight;
        }
        let (weights, unit) = integer_weights(&sums)?;
        Ok(Self {
            inputs,
            weights,
            unit,
        })
    }
}

/// Sums of weights over sets of inputs.
pub(super) struct Weights {
    /// For each byte of a set, the sums over its 256 values. There are none if all weights are 1.
    by_byte: Vec<[u128; 256]>,
    pub(super) total: u128,
}

impl Weights {
    pub(super) fn new(weights: &[u128]) -> Self {
        let sums = |eight: &[u128]| {
            std::array::from_fn(|byte| {
                (0..eight.len())
                    .filter(|bit| byte >> bit & 1 == 1)
                    .map(|bit| eight[bit])
                    .sum()
            })
        };
        let are_equal = weights.iter().all(|&weight| weight == 1);
        let by_byte = if are_equal {
            Vec::new()
        } else {
            weights.chunks(8).map(sums).collect()
        };
        Self {
            by_byte,
            total: weights.iter().sum(),
        }
    }

    #[inline]
    pub(super) fn of<const W: usize>(&self, set: Inputs<W>) -> u128 {
        if self.by_byte.is_empty() {
            return set.len().into();
        }
        self.by_byte
            .iter()
            .zip(set.bytes())
            .map(|(sums, byte)| sums[usize::from(byte)])
            .sum()
    }

    /// Whether sums are so small that a table can have a place for each.
    pub(super) fn are_coarse(&self) -> bool {
        self.total <= MAX_INPUTS as u128
    }
}
