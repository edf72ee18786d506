//! The labels of one chain, as runs or as a rule.

use super::Label;
use crate::random::{Permutation, Random};

/// The labels of one chain, in memory that does not grow with its length.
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
    /// So many positives, at random ranks. For tied chains only.
    Shuffled { positives: u64, len: u64, order: Permutation },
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
        let mut next = Change { rank: 0, positives_below: 0 };
        for (len, label) in runs.into_iter().filter(|run| run.0 > 0) {
            if label.is_positive() != (changes.len() % 2 == 1) {
                changes.push(next);
            }
            next.rank = next.rank.saturating_add(len);
            next.positives_below = next.positives_below.saturating_add(if label.is_positive() { len } else { 0 });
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

    /// For a tied chain of `len` elements: `positives` of them, in an order that says nothing of their labels.
    pub(crate) fn shuffled(len: u64, positives: u64, rng: &mut Random) -> Self {
        Self(Rule::Shuffled { positives, len, order: Permutation::new(len, rng) })
    }

    #[inline]
    pub(super) fn at(&self, rank: u64) -> Label {
        if let Rule::Threshold(threshold) = self.0 { Label::from(rank >= threshold) } else { self.look_up(rank) }
    }

    #[inline(never)]
    fn look_up(&self, rank: u64) -> Label {
        Label::from(match &self.0 {
            Rule::Threshold(threshold) => rank >= *threshold,
            Rule::Runs(changes) => changes.partition_point(|change| change.rank <= rank) % 2 == 1,
            Rule::Alternating { anomaly } => rank.is_multiple_of(2) != (rank == *anomaly),
            Rule::Shuffled { positives, order, .. } => order.at(rank) < *positives,
        })
    }

    /// The number of positives among the lowest `count` elements, where `count` does not split a location.
    pub(super) fn positives_below(&self, count: u64) -> u64 {
        match &self.0 {
            Rule::Threshold(threshold) => count.saturating_sub(*threshold),
            Rule::Runs(changes) => match changes.partition_point(|change| change.rank <= count) {
                0 => 0,
                i => changes[i - 1].positives_below + if i % 2 == 1 { count - changes[i - 1].rank } else { 0 },
            },
            Rule::Alternating { anomaly } if *anomaly >= count => count.div_ceil(2),
            Rule::Alternating { anomaly } => count.div_ceil(2) + 2 * (anomaly % 2) - 1,
            Rule::Shuffled { positives, len, .. } => {
                debug_assert!(count == 0 || count == *len);
                if count == 0 { 0 } else { *positives }
            }
        }
    }

    /// The error of calling the lowest `threshold` of `len` elements negative, and the rest positive.
    pub(super) fn error(&self, len: u64, threshold: u64) -> u64 {
        let below = self.positives_below(threshold);
        below + (len - threshold) - (self.positives_below(len) - below)
    }

    /// Thresholds between which the error is monotone or has period 2. So on any range of thresholds, its
    /// extremes lie at these, or within one step of the range's ends.
    pub(super) fn turning_points(&self, len: u64) -> impl Iterator<Item = u64> {
        let (changes, others) = match &self.0 {
            Rule::Threshold(threshold) => (&[][..], *threshold..threshold.saturating_add(1)),
            Rule::Runs(changes) => (changes.as_slice(), 0..0),
            Rule::Alternating { anomaly } => (&[][..], anomaly.saturating_sub(1)..anomaly + 3),
            Rule::Shuffled { .. } => (&[][..], 0..0),
        };
        changes.iter().map(|change| change.rank).chain(others).filter(move |&threshold| threshold <= len)
    }
}
