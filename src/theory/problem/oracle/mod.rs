//! The only way to a label, and the only counter of cost.

mod ledger;

use std::collections::{BTreeMap, HashMap};

use self::ledger::Ledger;
use super::geometry::chain::{Layout, Span};
use super::instance::Labels;
use super::{Chain, ChainLabels, Chains, Geometry, Instance, Label};
use crate::error::Result;
use crate::theory::random::{Permutation, Random};

/// Reveals labels, and counts the distinct elements revealed. A repeated probe is free.
///
/// # An oracle may have a history
///
/// What an oracle answers never depends on what it was asked before; only the [`cost`](Self::cost) does. So several
/// algorithms may run on one oracle, one after another, and each keeps its guarantee. A run's answer has the same
/// distribution as on a fresh oracle, and the run pays only for elements that nobody has probed yet.
///
/// An algorithm of your own must keep to the same rule: it may not assume that the cost starts at 0, or that an
/// element which it has not probed itself is unprobed.
pub struct Oracle<'a> {
    geometry: &'a Geometry,
    source: Source<'a>,
    ledger: Ledger,
    /// By the lowest element of the location.
    counted: BTreeMap<u64, Counted>,
    trace: Option<Vec<OracleCall>>,
}

/// One call on the oracle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(untagged)]
pub(crate) enum OracleCall {
    Probe {
        element: u64,
        label: Label,
    },
    ByCount {
        chain: usize,
        location: u64,
        positives: u64,
        negatives: u64,
    },
}

enum Source<'a> {
    Chains {
        chains: &'a Chains,
        labels: &'a [ChainLabels],
        last: Span,
    },
    Points(&'a [Label]),
    Caller {
        ask: Box<dyn FnMut(u64) -> Result<Label> + 'a>,
        known: HashMap<u64, Label>,
    },
}

/// Which elements of a location to probe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Draws {
    All,
    /// So many, uniformly with replacement.
    Uniform(u64),
}

/// A number for each label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LabelCounts {
    pub(crate) negatives: u64,
    pub(crate) positives: u64,
}

impl LabelCounts {
    pub(crate) fn count_mut(&mut self, label: Label) -> &mut u64 {
        if label.is_positive() {
            &mut self.positives
        } else {
            &mut self.negatives
        }
    }

    pub(crate) fn total(self) -> u64 {
        self.negatives + self.positives
    }
}

impl std::ops::Add for LabelCounts {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            negatives: self.negatives + other.negatives,
            positives: self.positives + other.positives,
        }
    }
}

/// A location that was probed by count. Which of its elements were touched is never decided, only how many.
struct Counted {
    touched: LabelCounts,
    untouched: LabelCounts,
    /// Stands for the order in which the elements of each label are first touched.
    order: Permutation,
}

impl Counted {
    fn touch(&mut self, label: Label, count: u64) {
        *self.untouched.count_mut(label) -= count;
        *self.touched.count_mut(label) += count;
    }

    fn draw(&mut self, draws: Draws, rng: &mut Random) -> LabelCounts {
        let mut all = self.touched + self.untouched;
        let Draws::Uniform(draws) = draws else {
            self.touched = all;
            self.untouched = LabelCounts::default();
            return all;
        };
        let positives = rng.hits(draws, all.positives, all.total());
        let mut seen = LabelCounts {
            negatives: draws - positives,
            positives,
        };
        for label in [Label::Negative, Label::Positive] {
            let untouched = *self.untouched.count_mut(label);
            let on_untouched = rng.hits(*seen.count_mut(label), untouched, *all.count_mut(label));
            self.touch(label, rng.occupied(on_untouched, untouched));
        }
        seen
    }

    fn sample(&mut self, mut known: LabelCounts, rate: f64, rng: &mut Random) -> LabelCounts {
        let mut seen = LabelCounts::default();
        for label in [Label::Negative, Label::Positive] {
            let touched_by_others = *self.touched.count_mut(label) - *known.count_mut(label);
            let repeats = rng.binomial(touched_by_others, rate);
            let fresh = rng.binomial(*self.untouched.count_mut(label), rate);
            self.touch(label, fresh);
            *seen.count_mut(label) = repeats + fresh;
        }
        seen
    }

    /// Whether the `index`-th element of a label is among the touched ones.
    ///
    /// Given their labels, the touched elements are a uniform subset, and so the start of a random order.
    fn has_touched(&self, label: Label, index: u64) -> bool {
        let mut touched = self.touched;
        let mut all = self.touched + self.untouched;
        let order = self
            .order
            .variant(label.is_positive().into())
            .with_len(*all.count_mut(label));
        order.at(index) < *touched.count_mut(label)
    }
}

/// It shows no label.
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
            Labels::Chains(chains, labels) => Source::Chains {
                chains,
                labels,
                last: Span::default(),
            },
            Labels::Points(points) => Source::Points(&points.labels),
        };
        Self::with(instance.geometry(), source)
    }

    /// An oracle that gets its labels from `ask`, which is called at most once for an element.
    ///
    /// # Example
    /// ```
    /// use monoprobe::{Chains, Geometry, Label, Oracle};
    ///
    /// let geometry = Geometry::from(Chains::distinct(1, 100)?);
    /// let mut oracle = Oracle::from_fn(&geometry, |element| Ok(Label::from(element >= 40)));
    /// assert_eq!([oracle.probe(7)?, oracle.probe(70)?, oracle.probe(7)?].map(Label::sign), [-1, 1, -1]);
    /// assert_eq!(oracle.cost(), 2);
    /// # Ok::<(), monoprobe::Error>(())
    /// ```
    pub fn from_fn(geometry: &'a Geometry, ask: impl FnMut(u64) -> Result<Label> + 'a) -> Self {
        Self::with(
            geometry,
            Source::Caller {
                ask: Box::new(ask),
                known: HashMap::new(),
            },
        )
    }

    fn with(geometry: &'a Geometry, source: Source<'a>) -> Self {
        Self {
            geometry,
            source,
            ledger: Ledger::default(),
            counted: BTreeMap::new(),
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

    #[cfg(feature = "harness")]
    pub(crate) fn into_trace(mut self) -> Vec<OracleCall> {
        self.extend_trace(None);
        self.trace.unwrap_or_default()
    }

    /// Single probes reach the trace from the ledger, so that tracing costs them nothing when it is off.
    fn extend_trace(&mut self, then: Option<OracleCall>) {
        if let Some(mut trace) = self.trace.take() {
            let singles = self.ledger.take_history().into_iter();
            trace.extend(
                singles
                    .filter_map(|element| {
                        Some(OracleCall::Probe {
                            element,
                            label: self.look_up(element).ok()?,
                        })
                    })
                    .chain(then),
            );
            self.trace = Some(trace);
        }
    }

    /// The label of an element.
    ///
    /// # Errors
    /// If there is no such element, or the function given to [`from_fn`](Self::from_fn) fails.
    #[inline(always)]
    pub fn probe(&mut self, element: u64) -> Result<Label> {
        let label = match &mut self.source {
            Source::Chains { labels, last, .. } if last.contains(element) => {
                labels[last.index].at(element - last.start)
            }
            _ => self.look_up(element)?,
        };
        self.ledger.record(element, label);
        Ok(label)
    }

    #[inline(never)]
    fn look_up(&mut self, element: u64) -> Result<Label> {
        let missing = || self.geometry.no_such(element);
        match &mut self.source {
            Source::Chains {
                chains,
                labels,
                last,
            } => {
                *last = chains.span_of(element).ok_or_else(missing)?;
                Ok(labels[last.index].at(element - last.start))
            }
            Source::Points(labels) => labels.get(element as usize).copied().ok_or_else(missing),
            Source::Caller { ask, known } => {
                self.geometry.check(element)?;
                let label = known
                    .get(&element)
                    .copied()
                    .map_or_else(|| ask(element), Ok)?;
                known.insert(element, label);
                Ok(label)
            }
        }
    }

    /// Whether a chain's locations can be probed by count: it has ties, and belongs to an instance on chains.
    pub(crate) fn can_probe_by_count(&self, chain: Chain) -> bool {
        matches!((&self.source, chain.0), (Source::Chains { .. }, Layout::Implicit(span)) if span.is_counted())
    }

    /// Probes location `j` of a chain that it [`counts`](Self::counts), in time that does not grow with the draws, and
    /// returns the labels seen. Labels and cost have the same joint law as if the draws were probed one by one.
    pub(crate) fn probe_by_count(
        &mut self,
        chain: Chain,
        j: u64,
        draws: Draws,
        rng: &mut Random,
    ) -> LabelCounts {
        self.by_count(chain, j, rng, |location, rng| location.draw(draws, rng))
    }

    /// Probes by count each element of location `j` with probability `rate`, except the distinct elements that the
    /// caller has `known` there. Elements that only earlier runs have probed are drawn like any other.
    pub(crate) fn sample_by_count(
        &mut self,
        chain: Chain,
        j: u64,
        known: LabelCounts,
        rate: f64,
        rng: &mut Random,
    ) -> LabelCounts {
        self.by_count(chain, j, rng, |location, rng| {
            location.sample(known, rate, rng)
        })
    }

    fn by_count(
        &mut self,
        chain: Chain,
        j: u64,
        rng: &mut Random,
        probe: impl FnOnce(&mut Counted, &mut Random) -> LabelCounts,
    ) -> LabelCounts {
        let (Source::Chains { labels, .. }, Layout::Implicit(span)) = (&self.source, chain.0)
        else {
            unreachable!("the callers ask `counts` first")
        };
        let rank = j * span.size;
        let location = self.counted.entry(span.start + rank).or_insert_with(|| {
            let labels = &labels[span.index];
            let positives = labels.positives_below(rank + span.size) - labels.positives_below(rank);
            let untouched = LabelCounts {
                negatives: span.size - positives,
                positives,
            };
            Counted {
                touched: LabelCounts::default(),
                untouched,
                order: Permutation::new(span.size, rng),
            }
        });
        let seen @ LabelCounts {
            negatives,
            positives,
        } = probe(location, rng);
        if seen.total() > 0 {
            self.extend_trace(Some(OracleCall::ByCount {
                chain: span.index,
                location: j,
                positives,
                negatives,
            }));
        }
        seen
    }

    /// The number of distinct elements probed so far, by all runs. May sort them, so it is not for an inner loop.
    pub fn cost(&mut self) -> u64 {
        let singles = self.ledger.elements();
        let by_count: u64 = self
            .counted
            .values()
            .map(|location| location.touched.total())
            .sum();
        let mut cost = singles.len() as u64 + by_count;
        let Source::Chains { chains, labels, .. } = &self.source else {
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
            let first_rank = span.floor(rank);
            let Some(location) = self.counted.get(&(span.start + first_rank)) else {
                continue;
            };
            let labels = &labels[span.index];
            let label = labels.at(rank);
            let index = labels.index_among_alike(first_rank, rank);
            cost -= u64::from(location.has_touched(label, index));
        }
        cost
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_same_law;

    fn location(len: u64, positives: u64) -> Instance {
        let labels = vec![ChainLabels::shuffled(
            len,
            &[positives],
            &mut Random::new(0),
        )];
        Instance::on_chains(Chains::tied(1, len).unwrap(), labels).unwrap()
    }

    #[test]
    fn a_repeated_probe_is_free_and_a_missing_element_is_an_error() {
        let chains = location(5, 2);
        for instance in [chains.materialised().unwrap(), chains] {
            let mut oracle = Oracle::new(&instance);
            let labels = [4, 0, 4, 2, 0].map(|element| oracle.probe(element).unwrap());
            assert_eq!((labels[0], labels[1]), (labels[2], labels[4]));
            assert!(oracle.probe(5).is_err() && oracle.probe(u64::MAX).is_err());
            assert_eq!(oracle.cost(), 3);
        }
    }

    #[test]
    fn a_caller_is_asked_once_for_an_element() {
        let instance = location(5, 2);
        let mut asked = Vec::new();
        let mut oracle = Oracle::from_fn(instance.geometry(), |element| {
            asked.push(element);
            Ok(Label::Positive)
        });
        assert_eq!(
            [3, 1, 3, 7].map(|element| oracle.probe(element).is_ok()),
            [true, true, true, false]
        );
        assert_eq!(oracle.cost(), 2);
        drop(oracle);
        assert_eq!(asked, [3, 1]);
    }

    #[test]
    fn probing_by_count_has_the_law_of_probing_one_by_one() {
        for (size, positives, j, draws, singles) in [
            (6, &[2][..], 0, 4, 0),
            (6, &[2], 0, 3, 3),
            (40, &[31], 0, 45, 0),
            (9, &[0], 0, 5, 1),
            (4, &[3, 1, 2], 1, 3, 6),
        ] {
            let chains = Chains::of_locations(1, positives.len() as u64, size).unwrap();
            let labels = vec![ChainLabels::shuffled(size, positives, &mut Random::new(0))];
            let instance = Instance::on_chains(chains, labels).unwrap();
            let chain = instance.geometry().chains().next().unwrap();
            let trial = |by_count: bool, rng: &mut Random| {
                let mut oracle = Oracle::new(&instance);
                let seen = [0; 2].map(|_| {
                    if by_count {
                        return oracle
                            .probe_by_count(chain, j, Draws::Uniform(draws), rng)
                            .positives;
                    }
                    (0..draws)
                        .filter(|_| {
                            oracle
                                .probe(j * size + rng.below(size))
                                .unwrap()
                                .is_positive()
                        })
                        .count() as u64
                });
                (0..singles).for_each(|element| drop(oracle.probe(element)));
                (oracle.cost(), seen[0] + seen[1])
            };
            let (mut a, mut b) = (Random::new(1), Random::new(2));
            assert_same_law(60_000, || trial(true, &mut a), || trial(false, &mut b));
        }
    }
}
