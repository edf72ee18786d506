//! The weights of a family's distinct inputs, as integers, and their sums over sets of inputs.
//!
//! The search by sets finds the cheapest decision tree for a finite list of weighted inputs, by
//! tracking which inputs are still consistent with the probes. An input's weight is in proportion
//! to its chance. An `InputSet<W>` is a bit mask of `W` 64-bit words, with a bit for each input. A
//! tree's *loss* is the weight of the inputs on which it fails, or its weighted sum of errors.

use std::collections::HashMap;

use num_rational::BigRational;
use num_traits::Zero as _;

use super::MAX_INPUTS;
use super::input_set::InputSet;
use crate::error::Result;
use crate::theory::math::fraction::integer_weights;
use crate::theory::problem::{Instance, Label, WeightedInputs};

/// A family without the inputs that never occur, and with equal ones merged.
pub(super) struct DistinctInputs {
    pub(super) inputs: Vec<Instance>,
    /// The weight of each input, in multiples of `unit`.
    pub(super) weights: Vec<u128>,
    pub(super) unit: BigRational,
    /// The number of inputs before any were dropped or merged.
    pub(super) listed_count: usize,
}

impl DistinctInputs {
    /// Fails if the weights have no common denominator of a manageable size.
    pub(super) fn new(listed: &WeightedInputs) -> Result<Self> {
        let mut positions: HashMap<Vec<Label>, usize> = HashMap::new();
        let mut inputs = Vec::new();
        let mut merged_weights = Vec::new();
        for (input, weight) in listed.inputs.iter().zip(&listed.weights) {
            if weight.is_zero() {
                continue;
            }
            let position = *positions
                .entry(input.labels().collect())
                .or_insert(inputs.len());
            if position == inputs.len() {
                inputs.push(input.clone());
                merged_weights.push(BigRational::zero());
            }
            merged_weights[position] += weight;
        }
        let (weights, unit) = integer_weights(&merged_weights)?;
        Ok(Self {
            inputs,
            weights,
            unit,
            listed_count: listed.inputs.len(),
        })
    }
}

/// Tables that give the weight of a set of inputs with one look-up for every eight inputs.
pub(super) struct SetWeights {
    /// For each byte of a set, the weight of each of that byte's 256 values. Empty if all weights
    /// are 1, since a set then weighs its size.
    by_byte: Vec<[u128; 256]>,
    /// The weight of all inputs.
    pub(super) total: u128,
}

impl SetWeights {
    pub(super) fn new(weights: &[u128]) -> Self {
        let by_byte = if weights.iter().all(|&weight| weight == 1) {
            Vec::new()
        } else {
            weights.chunks(8).map(subset_sums).collect()
        };
        Self {
            by_byte,
            total: weights.iter().sum(),
        }
    }

    /// The total weight of a set's inputs.
    #[inline]
    pub(super) fn sum<const W: usize>(&self, set: InputSet<W>) -> u128 {
        if self.by_byte.is_empty() {
            return set.len().into();
        }
        self.by_byte
            .iter()
            .zip(set.bytes())
            .map(|(sums, byte)| sums[usize::from(byte)])
            .sum()
    }

    /// Whether the weights are so small that a table can have an entry for each possible loss.
    pub(super) fn are_small(&self) -> bool {
        self.total <= MAX_INPUTS as u128
    }
}

/// The sum of each subset of up to eight weights, indexed by its bit mask.
fn subset_sums(weights: &[u128]) -> [u128; 256] {
    std::array::from_fn(|mask| {
        let members = (0..weights.len()).filter(|bit| mask >> bit & 1 == 1);
        members.map(|bit| weights[bit]).sum()
    })
}
