//! A family of inputs, seen element by element.

use super::set::Inputs;
use super::weights::{Distinct, Weights};
use crate::theory::problem::{Instance, Label};

pub(super) struct Family<'a, const W: usize> {
    pub(super) inputs: &'a [Instance],
    pub(super) weights: Weights,
    pub(super) all: Inputs<W>,
    /// For each element, the inputs in which it is positive.
    pub(super) positive_in: Vec<Inputs<W>>,
    /// One element for each way in which a probe can divide the family.
    probes: Vec<(u64, Inputs<W>)>,
}

impl<'a, const W: usize> Family<'a, W> {
    pub(super) fn new(
        Distinct {
            inputs, weights, ..
        }: &'a Distinct,
    ) -> Self {
        let labels: Vec<Vec<Label>> = inputs
            .iter()
            .map(|input| input.labels().collect())
            .collect();
        let all = Inputs::of(0..inputs.len());
        let positive_in: Vec<Inputs<W>> = (0..labels[0].len())
            .map(|element| {
                Inputs::of((0..inputs.len()).filter(|&i| labels[i][element].is_positive()))
            })
            .collect();
        let mut seen = std::collections::BTreeSet::from([Inputs::NONE]);
        let probes = (0..)
            .zip(positive_in.iter().copied())
            .filter(|&(_, positive)| seen.insert(positive.min(all - positive)))
            .collect();
        Self {
            inputs,
            weights: Weights::new(weights),
            all,
            positive_in,
            probes,
        }
    }

    pub(super) fn distinct_probes(&self) -> usize {
        self.probes.len()
    }

    /// The probes that tell some of `set` apart, each with the inputs left after a negative and a positive label.
    #[inline]
    pub(super) fn splits(&self, set: Inputs<W>) -> impl Iterator<Item = (u64, [Inputs<W>; 2])> {
        let split = self
            .probes
            .iter()
            .map(move |&(element, positive)| (element, [set - positive, set & positive]));
        split.filter(|(_, parts)| !parts.contains(&Inputs::NONE))
    }
}
