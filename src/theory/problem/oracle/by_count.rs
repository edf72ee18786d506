//! Probing *by count*: a sample from a location of tied elements, in time that does not grow with
//! the sample.
//!
//! Tied elements differ only in their labels. So it is enough to draw how many of each label the
//! sample holds, and how many of the sampled elements had not been probed before.
//!
//! The cost is the number of distinct elements probed, so an element that is drawn again is free.
//! Three random counts do the work:
//!
//! - `hits(draws, part, whole)`: how many uniform draws from `whole` things fall in `part` of them.
//! - `occupied(balls, bins)`: how many distinct bins are hit by `balls` uniform throws.
//! - `binomial(n, p)`: how many of `n` things are taken, each with probability `p`.

use crate::theory::problem::Label;
use crate::theory::random::{Permutation, Random};

/// Which elements of a location to probe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Draws {
    /// Every element, once.
    All,
    /// This many, drawn uniformly with replacement.
    Uniform(u64),
}

/// A number of negatives and a number of positives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LabelCounts {
    pub(crate) negatives: u64,
    pub(crate) positives: u64,
}

impl LabelCounts {
    /// The count of one label.
    fn count(self, label: Label) -> u64 {
        if label.is_positive() {
            self.positives
        } else {
            self.negatives
        }
    }

    /// The count of one label, to be changed.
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

/// A location that is probed by count. It records how many elements of each label have been probed
/// in that way, but not which.
pub(super) struct CountedLocation {
    probed: LabelCounts,
    unprobed: LabelCounts,
    /// Stands for the order in which the elements of each label are first probed.
    order: Permutation,
}

impl CountedLocation {
    /// A location with these labels, none of which has been probed by count.
    pub(super) fn new(labels: LabelCounts, rng: &mut Random) -> Self {
        Self {
            probed: LabelCounts::default(),
            unprobed: labels,
            order: Permutation::new(labels.total(), rng),
        }
    }

    /// The number of distinct elements that have been probed by count.
    pub(super) fn cost(&self) -> u64 {
        self.probed.total()
    }

    fn mark_probed(&mut self, label: Label, count: u64) {
        *self.unprobed.count_mut(label) -= count;
        *self.probed.count_mut(label) += count;
    }

    /// Makes the `draws`, and returns their labels. An element that is drawn twice counts twice.
    pub(super) fn draw(&mut self, draws: Draws, rng: &mut Random) -> LabelCounts {
        let all = self.probed + self.unprobed;
        let Draws::Uniform(draws) = draws else {
            // `Draws::All`: every element is probed.
            self.probed = all;
            self.unprobed = LabelCounts::default();
            return all;
        };

        // Split the draws between the labels.
        let positives = rng.hits(draws, all.positives, all.total());
        let seen = LabelCounts {
            negatives: draws - positives,
            positives,
        };

        // Of each label's draws, some fall on unprobed elements. The distinct ones are paid for.
        for label in [Label::Negative, Label::Positive] {
            let unprobed = self.unprobed.count(label);
            let draws_on_unprobed = rng.hits(seen.count(label), unprobed, all.count(label));
            let newly_probed = rng.occupied(draws_on_unprobed, unprobed);
            self.mark_probed(label, newly_probed);
        }
        seen
    }

    /// Takes each element with probability `rate`, and returns the labels taken. The `known`
    /// elements are left out. The caller must have probed them by count before, so that they are
    /// among `probed`.
    pub(super) fn sample(
        &mut self,
        known: LabelCounts,
        rate: f64,
        rng: &mut Random,
    ) -> LabelCounts {
        let mut seen = LabelCounts::default();
        for label in [Label::Negative, Label::Positive] {
            let probed_by_others = self.probed.count(label) - known.count(label);
            let repeats = rng.binomial(probed_by_others, rate);
            let newly_probed = rng.binomial(self.unprobed.count(label), rate);
            self.mark_probed(label, newly_probed);
            *seen.count_mut(label) = repeats + newly_probed;
        }
        seen
    }

    /// Whether the `index`-th element of a label is among those that were probed by count.
    ///
    /// Among the elements of one label, the probed ones are a uniform subset. So they can be taken
    /// to be the first in a random order.
    pub(super) fn has_probed(&self, label: Label, index: u64) -> bool {
        let all = self.probed + self.unprobed;
        // Each label has a permutation of its own: variant 0 for negatives, and 1 for positives.
        let order = self
            .order
            .variant(label.is_positive().into())
            .with_len(all.count(label));
        order.at(index) < self.probed.count(label)
    }
}
