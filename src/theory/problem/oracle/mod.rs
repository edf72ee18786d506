//! The oracle: the only way to a label, and the only counter of cost.
//!
//! Elements are probed one at a time, and recorded in the `ledger`. Ties on a chain can also be
//! probed `by_count`, many at once.

pub(super) mod by_count;
mod counted_locations;
mod ledger;

use std::collections::HashMap;

use self::by_count::{CountedLocation, Draws, LabelCounts};
use self::counted_locations::CountedLocations;
use self::ledger::Ledger;
use super::geometry::chain::{ChainLayout, ChainSpan};
use super::instance::InstanceLabels;
use super::{Chain, ChainLabels, Chains, Geometry, Instance, Label};
use crate::error::Result;
use crate::theory::random::Random;

/// Reveals labels, and counts the distinct elements revealed. A repeated probe is free.
///
/// # An oracle may have a history
///
/// What an oracle answers never depends on what it was asked before; only the [`cost`](Self::cost)
/// does. So several algorithms may run on one oracle, one after another, and each keeps its
/// guarantee. A run's answer has the same distribution as on a fresh oracle, and the run pays only
/// for elements that nobody has probed yet.
///
/// An algorithm of your own must keep to the same rule: it may not assume that the cost starts at
/// 0, or that an element which it has not probed itself is unprobed.
pub struct Oracle<'a> {
    geometry: &'a Geometry,
    /// Where the labels come from.
    source: LabelSource<'a>,
    /// The elements that were probed singly.
    ledger: Ledger,
    /// The locations that were probed by count, each under its lowest element.
    counted: CountedLocations,
    /// The calls so far, or `None` if calls are not traced. The latest single probes are still in
    /// the ledger.
    trace: Option<Vec<OracleCall>>,
}

/// One call on the oracle and its answer, as `replay` shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(untagged)]
pub(crate) enum OracleCall {
    /// A single probe.
    Probe { element: u64, label: Label },
    /// A sample from one location of a chain, and the number of each label in it.
    ByCount {
        chain: usize,
        location: u64,
        positives: u64,
        negatives: u64,
    },
}

/// Where an oracle gets its labels.
enum LabelSource<'a> {
    /// An instance on chains.
    Chains {
        chains: &'a Chains,
        labels: &'a [ChainLabels],
        /// The chain of the last probe. The next probe is likely to be on it too.
        last_chain: ChainSpan<'a>,
    },
    /// An instance on points: the label of each element.
    Points(&'a [Label]),
    /// The function given to [`Oracle::from_fn`], and the answers that it has given.
    Caller {
        ask: Box<dyn FnMut(u64) -> Result<Label> + 'a>,
        known: HashMap<u64, Label>,
    },
}

/// Shows only the number of elements, so that printing an oracle reveals no label.
impl std::fmt::Debug for Oracle<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Oracle")
            .field("n", &self.geometry.n())
            .finish_non_exhaustive()
    }
}

impl<'a> Oracle<'a> {
    /// The oracle of an instance.
    pub fn new(instance: &'a Instance) -> Self {
        let source = match &*instance.labels {
            InstanceLabels::Chains(chains, labels) => LabelSource::Chains {
                chains,
                labels,
                last_chain: ChainSpan::EMPTY,
            },
            InstanceLabels::Points(points) => LabelSource::Points(&points.labels),
        };
        Self::from_source(instance.geometry(), source)
    }

    /// An oracle that gets its labels from `ask`, which is called at most once for an element.
    ///
    /// # Example
    /// ```
    /// use monoprobe::{Chains, Geometry, Label, Oracle};
    ///
    /// let geometry = Geometry::from(Chains::distinct(1, 100)?);
    /// let mut oracle = Oracle::from_fn(&geometry, |element| Ok(Label::from(element >= 40)));
    /// let labels = [oracle.probe(7)?, oracle.probe(70)?, oracle.probe(7)?];
    /// assert_eq!(labels.map(Label::sign), [-1, 1, -1]);
    /// assert_eq!(oracle.cost(), 2);
    /// # Ok::<(), monoprobe::Error>(())
    /// ```
    pub fn from_fn(geometry: &'a Geometry, ask: impl FnMut(u64) -> Result<Label> + 'a) -> Self {
        Self::from_source(
            geometry,
            LabelSource::Caller {
                ask: Box::new(ask),
                known: HashMap::new(),
            },
        )
    }

    fn from_source(geometry: &'a Geometry, source: LabelSource<'a>) -> Self {
        Self {
            geometry,
            source,
            ledger: Ledger::default(),
            counted: CountedLocations::default(),
            trace: None,
        }
    }

    /// The oracle of an instance, which remembers every call.
    #[cfg(feature = "harness")]
    pub(crate) fn tracing(instance: &'a Instance) -> Self {
        Self {
            ledger: Ledger::with_history(),
            trace: Some(Vec::new()),
            ..Self::new(instance)
        }
    }

    /// Every call on an oracle that was made by [`tracing`](Self::tracing), in order.
    #[cfg(feature = "harness")]
    pub(crate) fn into_trace(mut self) -> Vec<OracleCall> {
        // No call follows, so this only adds the last single probes.
        self.extend_trace(None);
        self.trace.unwrap_or_default()
    }

    /// If calls are traced, adds the single probes since the last time, and then `next_call`.
    ///
    /// Single probes reach the trace from the ledger, so that tracing costs them nothing when it is
    /// off.
    fn extend_trace(&mut self, next_call: Option<OracleCall>) {
        let Some(mut trace) = self.trace.take() else {
            return;
        };
        for element in self.ledger.take_history() {
            if let Ok(label) = self.look_up_label(element) {
                trace.push(OracleCall::Probe { element, label });
            }
        }
        if let Some(call) = next_call {
            trace.push(call);
        }
        self.trace = Some(trace);
    }

    /// The label of an element.
    ///
    /// # Errors
    /// If there is no such element, or the function given to [`from_fn`](Self::from_fn) fails.
    #[inline(always)]
    pub fn probe(&mut self, element: u64) -> Result<Label> {
        // Only the commonest case is inlined: another probe on the same chain.
        let label = match &mut self.source {
            LabelSource::Chains {
                labels, last_chain, ..
            } if last_chain.contains(element) => {
                labels[last_chain.index].label_at(element - last_chain.start)
            }
            _ => self.look_up_label(element)?,
        };
        self.ledger.record(element, label);
        Ok(label)
    }

    /// The label of an element from any source, without recording a probe.
    #[inline(never)]
    fn look_up_label(&mut self, element: u64) -> Result<Label> {
        let missing = || self.geometry.no_such_element(element);
        match &mut self.source {
            LabelSource::Chains {
                chains,
                labels,
                last_chain,
            } => {
                *last_chain = chains.span_of(element).ok_or_else(missing)?;
                Ok(labels[last_chain.index].label_at(element - last_chain.start))
            }
            LabelSource::Points(labels) => {
                labels.get(element as usize).copied().ok_or_else(missing)
            }
            LabelSource::Caller { ask, known } => {
                self.geometry.check_element(element)?;
                if let Some(&label) = known.get(&element) {
                    return Ok(label);
                }
                let label = ask(element)?;
                known.insert(element, label);
                Ok(label)
            }
        }
    }

    /// Whether a chain's locations can be probed by count: it has ties, and belongs to an instance
    /// on chains.
    pub(crate) fn can_probe_by_count(&self, chain: Chain) -> bool {
        match (&self.source, chain.0) {
            (LabelSource::Chains { .. }, ChainLayout::Implicit(span)) => span.has_ties,
            _ => false,
        }
    }

    /// Probes location `j` of a chain, in time that does not grow with the draws, and returns the
    /// labels seen. Labels and cost have the same joint law as if the draws were probed one by one.
    ///
    /// The caller must have asked [`can_probe_by_count`](Self::can_probe_by_count).
    pub(crate) fn probe_by_count(
        &mut self,
        chain: Chain,
        j: u64,
        draws: Draws,
        rng: &mut Random,
    ) -> LabelCounts {
        self.probe_location(chain, j, rng, |location, rng| location.draw(draws, rng))
    }

    /// Probes by count each element of location `j` with probability `rate`, and returns the labels
    /// seen.
    ///
    /// `known` counts the distinct elements that the caller has probed there before, which are left
    /// out. Elements that only earlier runs have probed are drawn like any other.
    pub(crate) fn sample_by_count(
        &mut self,
        chain: Chain,
        j: u64,
        known: LabelCounts,
        rate: f64,
        rng: &mut Random,
    ) -> LabelCounts {
        self.probe_location(chain, j, rng, |location, rng| {
            location.sample(known, rate, rng)
        })
    }

    /// Applies `probe` to the record of location `j` of a chain, and traces the labels that it
    /// returns.
    fn probe_location(
        &mut self,
        chain: Chain,
        j: u64,
        rng: &mut Random,
        probe: impl FnOnce(&mut CountedLocation, &mut Random) -> LabelCounts,
    ) -> LabelCounts {
        let (LabelSource::Chains { labels, .. }, ChainLayout::Implicit(span)) =
            (&self.source, chain.0)
        else {
            unreachable!("the callers ask `can_probe_by_count` first")
        };
        let first_rank = span.sizes.start(j);
        let location = self
            .counted
            .get_or_insert_with(span.start + first_rank, || {
                let size = span.sizes.size(j);
                let positives = labels[span.index].positives_in(first_rank, size);
                let negatives = size - positives;
                CountedLocation::new(
                    LabelCounts {
                        negatives,
                        positives,
                    },
                    rng,
                )
            });
        let seen = probe(location, rng);
        if seen.total() > 0 {
            self.extend_trace(Some(OracleCall::ByCount {
                chain: span.index,
                location: j,
                positives: seen.positives,
                negatives: seen.negatives,
            }));
        }
        seen
    }

    /// The number of distinct elements probed so far, by all runs. May sort them, so it is not for
    /// an inner loop.
    pub fn cost(&mut self) -> u64 {
        let singles = self.ledger.elements();
        let mut cost = singles.len() as u64 + self.counted.cost();
        let LabelSource::Chains { chains, labels, .. } = &self.source else {
            return cost;
        };
        if self.counted.is_empty() {
            return cost;
        }
        // An element that was probed both singly and by count is paid for once.
        for &element in singles {
            let Some(span) = chains.span_of(element) else {
                continue;
            };
            let rank = element - span.start;
            let first_rank = span.location_start(rank);
            let Some(location) = self.counted.get(span.start + first_rank) else {
                continue;
            };
            let labels = &labels[span.index];
            let label = labels.label_at(rank);
            let index = labels.index_within_label(first_rank, rank);
            cost -= u64::from(location.has_probed(label, index));
        }
        cost
    }
}

#[cfg(test)]
mod tests;
