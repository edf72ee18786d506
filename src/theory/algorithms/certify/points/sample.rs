//! A draw on points, and the best flip of each class as a minimum cut.

use super::levels::forced;
use crate::theory::algorithms::certify::audit::{Level, Sample};
use crate::theory::algorithms::certify::scores::Scores;
use crate::theory::order::{self, ConeSums};
use crate::theory::problem::{Label, Points};

/// Scores are rounded up to multiples of `1/UNIT`, so that the cut is exact.
const UNIT: f64 = (1 << 20) as f64;

/// What is known of an element. An answer of `None` was skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Unprobed,
    Known(Option<Label>),
    /// In this draw.
    Drawn(Option<Label>),
}

impl Status {
    pub(super) fn is_skipped(&self) -> bool {
        matches!(self, Self::Known(None) | Self::Drawn(None))
    }

    /// The status that a skipped element would have, had it been given this label.
    pub(super) fn or_label(self, label: Label) -> Self {
        match self {
            Self::Known(None) => Self::Known(Some(label)),
            Self::Drawn(None) => Self::Drawn(Some(label)),
            _ => self,
        }
    }
}

/// The slices go by element.
pub(crate) struct OnPoints<'a> {
    points: &'a Points,
    h: &'a [Label],
    level_of: &'a [u8],
    status: &'a [Status],
    pub(super) levels: Vec<Level>,
}

impl<'a> OnPoints<'a> {
    /// The `levels` have only their rates and guesses so far. A skipped element is not counted as an error.
    pub(crate) fn new(
        points: &'a Points,
        h: &'a [Label],
        level_of: &'a [u8],
        status: &'a [Status],
        mut levels: Vec<Level>,
    ) -> Self {
        for element in 0..h.len() {
            let level = &mut levels[usize::from(level_of[element])];
            let errors =
                |answer: Option<Label>| u64::from(answer.is_some_and(|label| label != h[element]));
            level.size += 1;
            match status[element] {
                Status::Unprobed => level.unprobed += 1,
                Status::Known(answer) => level.errors_before += errors(answer),
                Status::Drawn(answer) => {
                    level.unprobed += 1;
                    level.drawn += 1;
                    level.errors_drawn += errors(answer);
                }
            }
        }
        Self {
            points,
            h,
            level_of,
            status,
            levels,
        }
    }

    /// Here a skipped element counts as an error.
    pub(crate) fn score(&self, element: usize, scores: &Scores) -> f64 {
        match self.status[element] {
            Status::Unprobed => scores.undrawn,
            Status::Known(answer) => scores.known.of(answer != Some(self.h[element])),
            Status::Drawn(answer) => scores.drawn.of(answer != Some(self.h[element])),
        }
    }
}

impl Sample for OnPoints<'_> {
    fn levels(&self) -> &[Level] {
        &self.levels
    }

    /// Each takes a cut.
    fn stakes(&self) -> u32 {
        1
    }

    /// The deeper levels are left out, which only allows more classifiers. Then the sum is a constant, and the gains of
    /// what a classifier calls positive.
    ///
    /// Cancelling the gains along a maximum flow lowers no classifier's sum. The best one then takes every gain that is
    /// left, and no loss. One that flips a point of the top level must take the losses above it, or miss the gains below.
    fn best_in_class(&self, scores: &[Scores], enough: f64) -> f64 {
        let locations = self.points.locations();
        let mut gains = vec![0i64; locations.len()];
        let mut best = 0;
        for element in 0..self.h.len() {
            let Some(scores) = scores.get(usize::from(self.level_of[element])) else {
                continue;
            };
            let score = (self.score(element, scores) * UNIT).ceil() as i64;
            let is_positive = self.h[element].is_positive();
            gains[locations.location_of(element as u32) as usize] +=
                if is_positive { -score } else { score };
            best += if is_positive { score } else { 0 };
        }
        order::cancel_violations(locations, &mut gains);
        best += gains.iter().filter(|&&gain| gain > 0).sum::<i64>();

        let mut least_loss = (best as f64 - enough * UNIT).ceil() as u64;
        for label in [Label::Negative, Label::Positive] {
            let at_stake = |element: u32| {
                let location = locations.location_of(element);
                let gain = i64::from(label.sign()) * gains[location as usize];
                if locations.members(location)[0] == element {
                    gain.max(0) as u64
                } else {
                    0
                }
            };
            let at_stake = ConeSums::new(self.points.tree(), at_stake);
            for &element in self.points.tree().items() {
                if self.h[element as usize] == label
                    && usize::from(self.level_of[element as usize]) + 1 == scores.len()
                {
                    least_loss = at_stake.in_cone(
                        forced(label),
                        self.points.ranks(element.into()),
                        least_loss,
                    );
                }
            }
        }
        (best as f64 - least_loss as f64) / UNIT
    }
}
