//! The labels of one chain, held as a rule, so that the chain can be far longer than memory.
//!
//! A *threshold* `t` is the classifier that calls the `t` lowest elements of the chain negative,
//! and the rest positive.
//!
//! A chain may have ties: a location then holds several elements, with consecutive ranks. A
//! monotone classifier gives tied elements one label, so its threshold *splits* no location. A
//! [`ChainSpan`] gives a chain's `len`, and the `sizes` of its locations.

use super::geometry::chain::ChainSpan;
use super::{Label, LocationSizes};
use crate::theory::random::{Permutation, Random};

/// The labels of one chain. Their memory grows with the runs of equal labels or with the locations,
/// and not with the chain's length.
///
/// # Example
/// ```
/// use monoprobe::Label::{Negative, Positive};
/// use monoprobe::{ChainLabels, Chains, Instance};
///
/// let labels = ChainLabels::runs([(40, Negative), (2, Positive), (8, Negative), (50, Positive)]);
/// let instance = Instance::on_chains(Chains::distinct(1, 100)?, vec![labels])?;
/// assert_eq!(instance.k_star(), 2);
/// # Ok::<(), monoprobe::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ChainLabels(LabelRule);

/// How the label follows from the rank.
#[derive(Clone, Debug)]
enum LabelRule {
    /// Positive from this rank up. `Runs` could say that too, but this rule is quicker to probe,
    /// which matters for the long chains of the family `boxes`.
    Threshold(u64),
    /// The labels start negative and flip at each change. The changes are ascending.
    Runs(Vec<LabelChange>),
    /// Even ranks are positive and odd ranks negative, except that the rank `anomaly` is flipped.
    Alternating { anomaly: u64 },
    /// Each location has a given number of positives, at random ranks.
    Shuffled {
        sizes: LocationSizes,
        /// The number of positives below each location, and then on the whole chain.
        below: Box<[u64]>,
        /// `order.variant(j)`, with the location's size as its length, shuffles location `j`. The
        /// elements that this shuffle puts first are the positives.
        order: Permutation,
    },
}

/// A rank whose label differs from the one beneath it.
#[derive(Clone, Copy, Debug)]
struct LabelChange {
    rank: u64,
    positives_below: u64,
}

impl ChainLabels {
    /// Labels from consecutive runs of `(length, label)`, from the bottom. The last label goes on
    /// to the top.
    pub fn runs(runs: impl IntoIterator<Item = (u64, Label)>) -> Self {
        let mut changes = Vec::new();
        let mut rank = 0u64;
        let mut positives_below = 0u64;
        for (len, label) in runs.into_iter().filter(|&(len, _)| len > 0) {
            let was_positive = changes.len() % 2 == 1;
            if label.is_positive() != was_positive {
                changes.push(LabelChange {
                    rank,
                    positives_below,
                });
            }
            rank = rank.saturating_add(len);
            if label.is_positive() {
                positives_below = positives_below.saturating_add(len);
            }
        }
        Self(LabelRule::Runs(changes))
    }

    /// The lowest `negatives` elements are negative, and the rest positive.
    pub fn threshold(negatives: u64) -> Self {
        Self(LabelRule::Threshold(negatives))
    }

    /// `+, −, +, −, …` with the label at rank `anomaly` flipped.
    pub(crate) fn alternating(anomaly: u64) -> Self {
        Self(LabelRule::Alternating { anomaly })
    }

    /// Labels with `positives[j]` positives at location `j`. An element's rank within its location
    /// says nothing of its label.
    pub(crate) fn shuffled(sizes: LocationSizes, positives: &[u64], rng: &mut Random) -> Self {
        let mut below = Vec::with_capacity(positives.len() + 1);
        below.push(0);
        for (j, count) in positives.iter().enumerate() {
            below.push(below[j] + count);
        }
        Self(LabelRule::Shuffled {
            order: Permutation::new(sizes.size(0), rng),
            sizes,
            below: below.into(),
        })
    }

    /// The label at a rank. Only the case of a threshold is inlined into the probe.
    #[inline]
    pub(super) fn label_at(&self, rank: u64) -> Label {
        if let LabelRule::Threshold(threshold) = self.0 {
            Label::from(rank >= threshold)
        } else {
            self.label_by_any_rule(rank)
        }
    }

    #[inline(never)]
    fn label_by_any_rule(&self, rank: u64) -> Label {
        let is_positive = match &self.0 {
            LabelRule::Threshold(threshold) => rank >= *threshold,
            LabelRule::Runs(changes) => changes_up_to(changes, rank) % 2 == 1,
            LabelRule::Alternating { anomaly } => rank.is_multiple_of(2) != (rank == *anomaly),
            LabelRule::Shuffled {
                sizes,
                below,
                order,
            } => {
                let j = sizes.location_of(rank);
                let positives = below[j as usize + 1] - below[j as usize];
                // A location with only one label needs no shuffle.
                positives == sizes.size(j)
                    || (positives > 0 && shuffled_position(*order, sizes, j, rank) < positives)
            }
        };
        Label::from(is_positive)
    }

    /// The number of positives among the lowest `count` elements. For shuffled labels, `count` may
    /// not split a location.
    fn positives_below(&self, count: u64) -> u64 {
        match &self.0 {
            LabelRule::Threshold(threshold) => count.saturating_sub(*threshold),
            LabelRule::Runs(changes) => {
                positives_after(&changes[..changes_up_to(changes, count)], count)
            }
            LabelRule::Alternating { anomaly } if *anomaly >= count => count.div_ceil(2),
            // An anomaly at an even rank takes a positive away, and one at an odd rank adds one.
            LabelRule::Alternating { anomaly } if anomaly.is_multiple_of(2) => {
                count.div_ceil(2) - 1
            }
            LabelRule::Alternating { .. } => count.div_ceil(2) + 1,
            LabelRule::Shuffled { sizes, below, .. } => {
                let j = sizes.location_of(count);
                debug_assert_eq!(sizes.start(j), count);
                below[j as usize]
            }
        }
    }

    /// The number of positives among the `len` elements from `first_rank` up.
    pub(super) fn positives_in(&self, first_rank: u64, len: u64) -> u64 {
        self.positives_below(first_rank + len) - self.positives_below(first_rank)
    }

    /// The index of `rank`, from 0, among the elements of its location that have its label. The
    /// location begins at `first_rank`.
    pub(super) fn index_within_label(&self, first_rank: u64, rank: u64) -> u64 {
        if let LabelRule::Shuffled {
            sizes,
            below,
            order,
        } = &self.0
        {
            let j = sizes.location_of(rank);
            let positives = below[j as usize + 1] - below[j as usize];
            let position = shuffled_position(*order, sizes, j, rank);
            return if position < positives {
                position
            } else {
                position - positives
            };
        }
        let elements_before = rank - first_rank;
        let positives_before = self.positives_in(first_rank, elements_before);
        if self.label_at(rank).is_positive() {
            positives_before
        } else {
            elements_before - positives_before
        }
    }

    /// The error of a threshold on a chain of `len` elements.
    #[inline]
    pub(super) fn error(&self, len: u64, threshold: u64) -> u64 {
        if let LabelRule::Threshold(negatives) = self.0 {
            return threshold.abs_diff(negatives.min(len));
        }
        let positives_below = self.positives_below(threshold);
        let positives_above = self.positives_below(len) - positives_below;
        let negatives_above = (len - threshold) - positives_above;
        positives_below + negatives_above
    }

    /// A function that gives the [`error`](Self::error) of thresholds, which must come in ascending
    /// order. It passes over the runs once, and needs no search among them.
    #[inline]
    pub(super) fn ascending_errors(&self, len: u64) -> impl FnMut(u64) -> u64 {
        let negatives = len - self.positives_below(len);
        let mut passed = 0;
        move |threshold| {
            let LabelRule::Runs(changes) = &self.0 else {
                return self.error(len, threshold);
            };
            while passed < changes.len() && changes[passed].rank <= threshold {
                passed += 1;
            }
            let positives_below = positives_after(&changes[..passed], threshold);
            let negatives_below = threshold - positives_below;
            positives_below + (negatives - negatives_below)
        }
    }

    /// The least error of any threshold that splits no location: what the chain adds to `k*`.
    #[inline]
    pub(super) fn least_error(&self, span: ChainSpan) -> u64 {
        if let LabelRule::Threshold(threshold) = self.0
            && span.location_start(threshold) == threshold
        {
            return 0;
        }
        if let LabelRule::Shuffled { sizes, below, .. } = &self.0 {
            return least_error_by_scan(sizes, below);
        }
        self.turning_points(span)
            .map(|threshold| self.error(span.len, threshold))
            .min()
            .expect("the ends of a chain are turning points")
    }

    /// The thresholds at which the error can turn from falling to rising, or back. None splits a
    /// location, and they come in no order and may repeat.
    ///
    /// Between two such *turning points*, the error is monotone or, where the labels alternate,
    /// goes up and down by 1 in turn. So on any range of thresholds, the error's extremes lie at
    /// turning points, or within one location of the range's ends.
    pub(super) fn turning_points(&self, span: ChainSpan) -> impl Iterator<Item = u64> {
        let ChainSpan { len, sizes, .. } = span;
        let count = sizes.count();
        // Each rule fills one of three lists, so that all give one type of iterator.
        let mut changes: &[LabelChange] = &[];
        let mut ranks = 0..0;
        let mut locations = 0..0;
        match &self.0 {
            LabelRule::Threshold(threshold) => ranks = *threshold..threshold.saturating_add(1),
            LabelRule::Runs(all) => changes = all,
            // With unequal sizes, the parities of the thresholds follow no pattern.
            LabelRule::Alternating { .. } if sizes.common_size().is_none() => locations = 1..count,
            // Take the thresholds of both parities on either side of the anomaly.
            LabelRule::Alternating { anomaly } => ranks = anomaly.saturating_sub(1)..anomaly + 3,
            LabelRule::Shuffled { .. } => locations = 1..count,
        }

        // A rank inside a location is replaced by the location's two boundaries.
        let boundaries_around = move |rank: u64| {
            let start = span.location_start(rank);
            let end = if start < rank {
                Some(span.location(rank).end)
            } else {
                None
            };
            std::iter::once(start).chain(end)
        };
        let all_ranks = changes.iter().map(|change| change.rank).chain(ranks);
        // The first two and the last two thresholds, which cover both parities at each end.
        let chain_ends = [0, sizes.start(1), sizes.start(count - 1), len];
        all_ranks
            .filter(move |&rank| rank <= len)
            .flat_map(boundaries_around)
            .chain(locations.map(move |j| sizes.start(j)))
            .chain(chain_ends)
    }
}

/// The least error of any threshold, given the number of positives `below` each location and then
/// on the whole chain.
fn least_error_by_scan(sizes: &LocationSizes, below: &[u64]) -> u64 {
    let negatives = sizes.total() - below[below.len() - 1];
    let mut least = negatives;
    for (j, &positives_below) in below.iter().enumerate().skip(1) {
        let negatives_below = sizes.start(j as u64) - positives_below;
        least = least.min(positives_below + (negatives - negatives_below));
    }
    least
}

/// The position to which `order` shuffles `rank` within its location `j`.
#[inline]
fn shuffled_position(order: Permutation, sizes: &LocationSizes, j: u64, rank: u64) -> u64 {
    let shuffle = order.variant(j).with_len(sizes.size(j));
    shuffle.at(rank - sizes.start(j))
}

/// The number of positives among the lowest `count` elements, given the changes at or below the
/// rank `count`.
#[inline]
fn positives_after(passed: &[LabelChange], count: u64) -> u64 {
    let Some(last) = passed.last() else {
        return 0;
    };
    let is_in_positive_run = passed.len() % 2 == 1;
    if is_in_positive_run {
        last.positives_below + (count - last.rank)
    } else {
        last.positives_below
    }
}

/// The number of changes at or below `rank`. It is odd exactly if the label there is positive.
#[inline]
fn changes_up_to(changes: &[LabelChange], rank: u64) -> usize {
    changes.partition_point(|change| change.rank <= rank)
}
