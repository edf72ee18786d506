//! The labels of one chain, as runs or as a rule.

use super::Label;
use super::geometry::chain::Span;
use crate::theory::random::{Permutation, Random};

/// The labels of one chain, in memory that follows its runs or its locations, and not its length.
#[derive(Clone, Debug)]
pub struct ChainLabels(Rule);

#[derive(Clone, Debug)]
enum Rule {
    /// Positive from this rank up. It is one run, kept apart because boxes make most of all probes.
    Threshold(u64),
    /// The labels start negative and change at each of these, ascending.
    Runs(Vec<Change>),
    /// Even ranks are positive and odd ranks negative, but for the anomaly.
    Alternating { anomaly: u64 },
    /// At each location of `size` elements so many positives, at random ranks. They are summed from the bottom.
    Shuffled {
        size: u64,
        below: Box<[u64]>,
        order: Permutation,
    },
}

#[derive(Clone, Copy, Debug)]
struct Change {
    rank: u64,
    positives_below: u64,
}

impl ChainLabels {
    /// Labels from consecutive runs of `(length, label)`, from the bottom. The last label goes on to the top.
    pub fn runs(runs: impl IntoIterator<Item = (u64, Label)>) -> Self {
        let mut changes = Vec::new();
        let mut next = Change {
            rank: 0,
            positives_below: 0,
        };
        for (len, label) in runs.into_iter().filter(|run| run.0 > 0) {
            if label.is_positive() != (changes.len() % 2 == 1) {
                changes.push(next);
            }
            next.rank = next.rank.saturating_add(len);
            next.positives_below =
                next.positives_below
                    .saturating_add(if label.is_positive() { len } else { 0 });
        }
        Self(Rule::Runs(changes))
    }

    /// The lowest `negatives` elements are negative, and the rest positive.
    pub fn threshold(negatives: u64) -> Self {
        Self(Rule::Threshold(negatives))
    }

    /// `+, −, +, −, …` with the label at rank `anomaly` flipped.
    pub(crate) fn alternating(anomaly: u64) -> Self {
        Self(Rule::Alternating { anomaly })
    }

    /// For locations of `size` elements: the `positives` of each, in an order that says nothing of their labels.
    pub(crate) fn shuffled(size: u64, positives: &[u64], rng: &mut Random) -> Self {
        let mut below = Vec::with_capacity(positives.len() + 1);
        below.push(0);
        for (j, count) in positives.iter().enumerate() {
            below.push(below[j] + count);
        }
        Self(Rule::Shuffled {
            size,
            below: below.into(),
            order: Permutation::new(size, rng),
        })
    }

    #[inline]
    pub(super) fn at(&self, rank: u64) -> Label {
        if let Rule::Threshold(threshold) = self.0 {
            Label::from(rank >= threshold)
        } else {
            self.look_up(rank)
        }
    }

    #[inline(never)]
    fn look_up(&self, rank: u64) -> Label {
        Label::from(match &self.0 {
            Rule::Threshold(threshold) => rank >= *threshold,
            Rule::Runs(changes) => changes.partition_point(|change| change.rank <= rank) % 2 == 1,
            Rule::Alternating { anomaly } => rank.is_multiple_of(2) != (rank == *anomaly),
            Rule::Shuffled { size, below, order } => {
                let j = (rank / size) as usize;
                let positives = below[j + 1] - below[j];
                positives == *size
                    || (positives > 0 && order.variant(j as u64).at(rank % size) < positives)
            }
        })
    }

    /// The number of positives among the lowest `count` elements, where `count` does not split a location.
    pub(super) fn positives_below(&self, count: u64) -> u64 {
        match &self.0 {
            Rule::Threshold(threshold) => count.saturating_sub(*threshold),
            Rule::Runs(changes) => match changes.partition_point(|change| change.rank <= count) {
                0 => 0,
                i => {
                    changes[i - 1].positives_below
                        + if i % 2 == 1 {
                            count - changes[i - 1].rank
                        } else {
                            0
                        }
                }
            },
            Rule::Alternating { anomaly } if *anomaly >= count => count.div_ceil(2),
            Rule::Alternating { anomaly } => count.div_ceil(2) + 2 * (anomaly % 2) - 1,
            Rule::Shuffled { size, below, .. } => {
                debug_assert!(count.is_multiple_of(*size));
                below[(count / size) as usize]
            }
        }
    }

    /// Numbers the elements of a location that share a label, from 0. The location begins at `first_rank`.
    pub(super) fn index_among_alike(&self, first_rank: u64, rank: u64) -> u64 {
        if let Rule::Shuffled { size, below, order } = &self.0 {
            let j = (rank / size) as usize;
            let positives = below[j + 1] - below[j];
            let position = order.variant(j as u64).at(rank % size);
            return if position < positives {
                position
            } else {
                position - positives
            };
        }
        let positives_before = self.positives_below(rank) - self.positives_below(first_rank);
        if self.at(rank).is_positive() {
            positives_before
        } else {
            rank - first_rank - positives_before
        }
    }

    /// Whether they were given as a threshold that splits no location, so that a classifier has no error on them.
    #[inline]
    pub(super) fn is_one_threshold(&self, span: Span) -> bool {
        matches!(self.0, Rule::Threshold(threshold) if span.floor(threshold) == threshold)
    }

    /// The error of calling the lowest `threshold` of `len` elements negative, and the rest positive.
    #[inline]
    pub(super) fn error(&self, len: u64, threshold: u64) -> u64 {
        if let Rule::Threshold(negatives) = self.0 {
            return threshold.abs_diff(negatives.min(len));
        }
        let below = self.positives_below(threshold);
        below + (len - threshold) - (self.positives_below(len) - below)
    }

    /// Thresholds that split no location, and between which the error is monotone or has period 2. So on any range of
    /// thresholds, its extremes lie at these, or within one location of the range's ends.
    pub(super) fn turning_points(&self, span: Span) -> impl Iterator<Item = u64> {
        let Span { len, size, .. } = span;
        let (changes, ranks, locations) = match &self.0 {
            Rule::Threshold(threshold) => (&[][..], *threshold..threshold.saturating_add(1), 0..0),
            Rule::Runs(changes) => (changes.as_slice(), 0..0, 0..0),
            Rule::Alternating { anomaly } => {
                (&[][..], anomaly.saturating_sub(1)..anomaly + 3, 0..0)
            }
            Rule::Shuffled { .. } => (&[][..], 0..0, 1..len / size),
        };
        let ranks = changes
            .iter()
            .map(|change| change.rank)
            .chain(ranks)
            .filter(move |&rank| rank <= len);
        let on_both_sides = move |rank: u64| {
            let floor = span.floor(rank);
            std::iter::once(floor).chain((floor < rank).then_some(floor + size))
        };
        ranks
            .flat_map(on_both_sides)
            .chain(locations.map(move |j| j * size))
            .chain([0, size, len - size, len])
    }
}
