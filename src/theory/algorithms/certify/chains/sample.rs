//! A draw on chains, and the best flip of each class by a scan that never visits an unprobed element.

use super::track::{Mark, Stretch, Track};
use crate::theory::algorithms::certify::audit::{Level, Sample};
use crate::theory::algorithms::certify::scores::{Both, Scores};
use crate::theory::problem::{Label, LabelCounts};

/// Locations that follow each other away from a threshold: one with labels, or any number without.
#[derive(Clone, Copy)]
struct Step {
    level: usize,
    locations: f64,
    /// At each of them.
    known: Both<f64>,
    drawn: Both<f64>,
    undrawn: f64,
}

impl Step {
    fn score_of_each(&self, scores: &Scores) -> f64 {
        let sum = |counts: Both<f64>, scores: Both<f64>| {
            counts.right * scores.right + counts.wrong * scores.wrong
        };
        sum(self.known, scores.known)
            + sum(self.drawn, scores.drawn)
            + self.undrawn * scores.undrawn
    }
}

pub(crate) struct OnChains {
    pub(super) levels: Vec<Level>,
    /// For each chain, downwards and upwards from its threshold.
    steps: Vec<[Vec<Step>; 2]>,
}

impl OnChains {
    /// The `levels` have only their rates and guesses so far.
    pub(crate) fn new(tracks: &[Track], mut levels: Vec<Level>) -> Self {
        let mut of_side = |track: &Track, side: Label| {
            let mut steps = Vec::new();
            for stretch in track.stretches(side) {
                add_stretch(
                    track,
                    side,
                    &stretch,
                    &mut levels[stretch.level],
                    &mut steps,
                );
            }
            steps
        };
        let steps = tracks
            .iter()
            .map(|track| [Label::Negative, Label::Positive].map(|side| of_side(track, side)))
            .collect();
        Self { levels, steps }
    }
}

/// Adds the steps of a stretch in which `ĥ` says `side`, and counts its elements into their level.
fn add_stretch(
    track: &Track,
    side: Label,
    stretch: &Stretch,
    level: &mut Level,
    steps: &mut Vec<Step>,
) {
    let (start, end) = (stretch.locations.start, stretch.locations.end);
    let [first, last] =
        [start, end].map(|bound| track.marks.partition_point(|mark| mark.location < bound));
    let judged = |tally: LabelCounts| match side {
        Label::Positive => Both {
            right: tally.positives as f64,
            wrong: tally.negatives as f64,
        },
        Label::Negative => Both {
            right: tally.negatives as f64,
            wrong: tally.positives as f64,
        },
    };
    let step = |locations: u64, mark: &Mark| Step {
        level: stretch.level,
        locations: locations as f64,
        known: judged(mark.known),
        drawn: judged(mark.drawn),
        undrawn: (track.size - mark.known.total() - mark.drawn.total()) as f64,
    };
    let gap = |locations: u64| (locations > 0).then(|| step(locations, &Mark::default()));

    level.size += (end - start) * track.size;
    level.unprobed += (end - start) * track.size;
    let added = steps.len();
    let mut next = start;
    for mark in &track.marks[first..last] {
        steps.extend(gap(mark.location - next));
        steps.push(step(1, mark));
        next = mark.location + 1;
        level.unprobed -= mark.known.total();
        level.errors_before += judged(mark.known).wrong as u64;
        level.drawn += mark.drawn.total();
        level.errors_drawn += judged(mark.drawn).wrong as u64;
    }
    steps.extend(gap(end - next));
    if !side.is_positive() {
        steps[added..].reverse();
    }
}

impl Sample for OnChains {
    fn levels(&self) -> &[Level] {
        &self.levels
    }

    fn stakes(&self) -> u32 {
        30
    }

    /// Chains flip independently, and at least one must flip into the top level. This bound is attained.
    fn best_in_class(&self, scores: &[Scores], _: f64) -> f64 {
        let top = scores.len() - 1;
        // The best sums over the chains so far: of any flips, and of those that reach the top.
        let mut any = 0.0;
        let mut reaching = f64::NEG_INFINITY;
        for sides in &self.steps {
            let mut best: f64 = 0.0;
            let mut best_at_top = f64::NEG_INFINITY;
            for steps in sides {
                let mut sum = 0.0;
                for step in steps.iter().take_while(|step| step.level <= top) {
                    // The sum is linear along a step, and so greatest at its first or its last location.
                    let each = step.score_of_each(&scores[step.level]);
                    let peak = sum + each.max(step.locations * each);
                    best = best.max(peak);
                    if step.level == top {
                        best_at_top = best_at_top.max(peak);
                    }
                    sum += step.locations * each;
                }
            }
            reaching = (reaching + best).max(any + best_at_top);
            any += best;
        }
        reaching
    }
}
