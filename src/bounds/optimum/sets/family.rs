//! A listed family, indexed by element: which inputs a probe of each element tells apart.
//!
//! The search by sets finds the cheapest decision tree for a finite list of weighted inputs, by
//! tracking which inputs are still consistent with the probes. The inputs differ only in their
//! labels. An `InputSet<W>` is a bit mask of `W` 64-bit words, with a bit for each input; `a - b`
//! is the difference of two sets, and `a & b` their intersection.

use std::collections::BTreeSet;

use super::input_set::InputSet;
use super::weights::SetWeights;
use crate::theory::problem::{Instance, Label};

/// A family of at most `64·W` distinct inputs on one geometry.
pub(super) struct IndexedFamily<'a, const W: usize> {
    pub(super) inputs: &'a [Instance],
    pub(super) weights: SetWeights,
    /// The set of all inputs.
    pub(super) all: InputSet<W>,
    /// For each element, the inputs in which it is positive.
    pub(super) positive_in: Vec<InputSet<W>>,
    /// One element for each way in which a probe can divide the family, with the inputs in which it
    /// is positive.
    probes: Vec<(u64, InputSet<W>)>,
}

impl<'a, const W: usize> IndexedFamily<'a, W> {
    pub(super) fn new(inputs: &'a [Instance], weights: &[u128]) -> Self {
        let all = InputSet::from_members(0..inputs.len());
        let labels: Vec<Vec<Label>> = inputs
            .iter()
            .map(|input| input.labels().collect())
            .collect();
        let inputs_with_positive = |element: usize| {
            InputSet::from_members((0..inputs.len()).filter(|&i| labels[i][element].is_positive()))
        };
        let positive_in: Vec<InputSet<W>> =
            (0..labels[0].len()).map(inputs_with_positive).collect();

        // A probe divides the inputs into two parts, and the lesser bit mask identifies the
        // division. A division with an empty part is of no use, so it counts as seen from the
        // start.
        let mut divisions = BTreeSet::from([InputSet::EMPTY]);
        let mut probes = Vec::new();
        for (element, &positive) in (0..).zip(&positive_in) {
            let is_new = divisions.insert(positive.min(all - positive));
            if is_new {
                probes.push((element, positive));
            }
        }
        Self {
            inputs,
            weights: SetWeights::new(weights),
            all,
            positive_in,
            probes,
        }
    }

    /// The same inputs with other weights.
    pub(super) fn with_weights(&self, weights: &[u128]) -> Self {
        Self {
            inputs: self.inputs,
            weights: SetWeights::new(weights),
            all: self.all,
            positive_in: self.positive_in.clone(),
            probes: self.probes.clone(),
        }
    }

    /// The number of different ways in which a probe can divide the family.
    pub(super) fn distinct_probes(&self) -> usize {
        self.probes.len()
    }

    /// The probes that tell some inputs of `set` apart. Each is an element, with the inputs that
    /// are left after a negative and after a positive label.
    #[inline]
    pub(super) fn splits(&self, set: InputSet<W>) -> impl Iterator<Item = (u64, [InputSet<W>; 2])> {
        self.probes
            .iter()
            .map(move |&(element, positive)| (element, [set - positive, set & positive]))
            .filter(|(_, parts)| !parts.contains(&InputSet::EMPTY))
    }

    /// The inputs of `set` on which it is wrong to call `element` positive, or else negative.
    #[inline]
    pub(super) fn wrong_in(
        &self,
        set: InputSet<W>,
        element: usize,
        is_called_positive: bool,
    ) -> InputSet<W> {
        let positive = self.positive_in[element];
        if is_called_positive {
            set - positive
        } else {
            set & positive
        }
    }
}
