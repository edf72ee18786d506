//! One audit's draw on points. The best classifier of each class is bounded by a minimum cut.
//!
//! An audit tests a fixed classifier `h` with a *draw*, a fresh random sample. It needs the largest
//! sum of scores that any rival classifier collects on the elements where it differs from `h`. From
//! `certify/bounds.rs`:
//!
//! - An element's *level* is `⌊log₂ depth⌋`, where its depth counts the elements that must *flip*,
//!   or change their prediction, if it does.
//! - *Class* `j` is the rivals whose deepest difference from `h` is at level `j`, the class's *top*
//!   level.
//! - A *score* stands in for 1 where `h` is wrong and −1 where it is right. The scores depend on a
//!   parameter, the *stake*.
//!
//! Here a location's *gain* is what a rival adds to its sum of scores by calling the location
//! positive instead of negative. A *violation* is a positive gain below a negative one: no monotone
//! classifier takes the first without the second.

use super::levels::flipped_cone;
use crate::theory::algorithms::certify::bounds::{AuditLevel, AuditSample};
use crate::theory::algorithms::certify::scores::Scores;
use crate::theory::order::{self, ConeSums};
use crate::theory::problem::{Label, Points};

/// Scores are rounded up to multiples of `1/SCORE_SCALE`, so that the cut is exact. The scale is a
/// rough choice, since rounding up can only loosen the bound.
const SCORE_SCALE: f64 = (1 << 20) as f64;

/// What is known of an element. An answer of `None` means that a person skipped it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ProbeStatus {
    Unprobed,
    /// The element was asked for before this draw.
    Known(Option<Label>),
    /// The element is in this draw.
    Drawn(Option<Label>),
}

impl ProbeStatus {
    pub(super) fn is_skipped(&self) -> bool {
        matches!(self, Self::Known(None) | Self::Drawn(None))
    }

    /// The status that the element would have if it had been given `label` instead of a skip.
    pub(super) fn with_skip_as(self, label: Label) -> Self {
        match self {
            Self::Known(None) => Self::Known(Some(label)),
            Self::Drawn(None) => Self::Drawn(Some(label)),
            _ => self,
        }
    }
}

/// A draw on points, with its labels.
pub(crate) struct PointsSample<'a> {
    points: &'a Points,
    /// The audited classifier's prediction for each element.
    h: &'a [Label],
    /// The level of each element.
    level_of: &'a [u8],
    /// The status of each element.
    status: &'a [ProbeStatus],
    pub(super) levels: Vec<AuditLevel>,
}

impl<'a> PointsSample<'a> {
    /// Counts a draw into `levels`, which so far have only their rates and guesses. The counts give
    /// the lower bound on the error, so a skipped element is not counted as an error.
    pub(crate) fn new(
        points: &'a Points,
        h: &'a [Label],
        level_of: &'a [u8],
        status: &'a [ProbeStatus],
        mut levels: Vec<AuditLevel>,
    ) -> Self {
        for element in 0..h.len() {
            let level = &mut levels[usize::from(level_of[element])];
            let is_error = |answer: Option<Label>| answer.is_some_and(|label| label != h[element]);
            level.size += 1;
            match status[element] {
                ProbeStatus::Unprobed => level.unprobed += 1,
                ProbeStatus::Known(answer) => level.errors_before += u64::from(is_error(answer)),
                ProbeStatus::Drawn(answer) => {
                    // `unprobed` counts the elements that were unprobed before the draw.
                    level.unprobed += 1;
                    level.drawn += 1;
                    level.errors_drawn += u64::from(is_error(answer));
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

    /// The score of an element. Scores bound the excess from above, so a skipped element counts as
    /// an error here: its answer, `None`, differs from every prediction.
    fn score(&self, element: usize, scores: &Scores) -> f64 {
        let prediction = Some(self.h[element]);
        match self.status[element] {
            ProbeStatus::Unprobed => scores.undrawn,
            ProbeStatus::Known(answer) => scores.known.select(answer != prediction),
            ProbeStatus::Drawn(answer) => scores.drawn.select(answer != prediction),
        }
    }

    /// Splits a classifier's scaled sum of scores into two: the sum of the all-negative classifier,
    /// and a gain for each location that it calls positive. Levels beyond `scores` are left out.
    fn baseline_and_gains(&self, scores: &[Scores]) -> (i64, Vec<i64>) {
        let locations = self.points.locations();
        let mut baseline = 0;
        let mut gains = vec![0i64; locations.len()];
        for element in 0..self.h.len() {
            let Some(scores) = scores.get(usize::from(self.level_of[element])) else {
                continue;
            };
            let score = (self.score(element, scores) * SCORE_SCALE).ceil() as i64;
            let gain = &mut gains[locations.location_of(element as u32) as usize];
            // The all-negative classifier differs from `h` where `h` is positive, and so collects
            // this score. Calling the location positive gives the score up again.
            if self.h[element].is_positive() {
                baseline += score;
                *gain -= score;
            } else {
                *gain += score;
            }
        }
        (baseline, gains)
    }

    /// The least that a classifier loses, against the best sum, by flipping a point of the level
    /// `top`; or `limit`, if that is less. The `gains` must be free of violations.
    ///
    /// A point that turns positive takes the negative gains above it. A point that turns negative
    /// misses the positive gains below it.
    fn least_forced_loss(&self, gains: &[i64], top: usize, limit: u64) -> u64 {
        let locations = self.points.locations();
        let mut least_loss = limit;
        for side in [Label::Negative, Label::Positive] {
            // A location's loss is put on its first element, so that it is counted once.
            let losses = ConeSums::new(self.points.tree(), |element: u32| {
                let location = locations.location_of(element);
                let loss = i64::from(side.sign()) * gains[location as usize];
                if locations.members(location)[0] == element {
                    loss.max(0) as u64
                } else {
                    0
                }
            });
            for &element in self.points.tree().items() {
                let index = element as usize;
                if self.h[index] == side && usize::from(self.level_of[index]) == top {
                    let corner = self.points.ranks(element.into());
                    // The sum over the cone is capped at the last argument, so this is a minimum.
                    least_loss = losses.in_cone(flipped_cone(side), corner, least_loss);
                }
            }
        }
        least_loss
    }
}

impl AuditSample for PointsSample<'_> {
    fn levels(&self) -> &[AuditLevel] {
        &self.levels
    }

    /// Only one stake is tried, since each takes a minimum cut.
    fn stake_count(&self) -> u32 {
        1
    }

    /// An upper bound. The deeper levels are left out, which only allows more classifiers.
    fn max_score_in_class(&self, scores: &[Scores], good_enough: f64) -> f64 {
        let (baseline, mut gains) = self.baseline_and_gains(scores);

        // Cancelling gains along a maximum flow lowers no classifier's sum. The best classifier
        // then takes every positive gain that is left, and no negative one.
        order::cancel_violations(self.points.locations(), &mut gains);
        let best = baseline + gains.iter().filter(|&&gain| gain > 0).sum::<i64>();

        // A classifier of this class must flip a point of its top level.
        // A loss that brings the bound down to `good_enough` is all that the caller needs.
        let sufficient_loss = (best as f64 - good_enough * SCORE_SCALE).ceil() as u64;
        let loss = self.least_forced_loss(&gains, scores.len() - 1, sufficient_loss);
        (best as f64 - loss as f64) / SCORE_SCALE
    }
}
