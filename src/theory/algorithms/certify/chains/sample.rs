//! One audit's draw on chains. The best classifier of each class is found by a scan outwards from
//! each threshold, which never visits an unprobed element on its own.
//!
//! An audit tests a fixed classifier with a *draw*, a fresh random sample. A chain's *threshold* is
//! where that classifier turns from negative to positive. A rival classifier moves some thresholds,
//! and collects the scores of the elements that they pass. The audit needs the largest such sum.
//! From `certify/bounds.rs`:
//!
//! - An element's *level* is `⌊log₂ depth⌋`, where its depth counts the elements from the threshold
//!   up to and including its location.
//! - *Class* `j` is the rivals whose furthest move ends at level `j`, the class's *top* level.
//! - A *score* stands in for 1 where the audited classifier is wrong and −1 where it is right. The
//!   scores depend on a parameter, the *stake*.

use std::ops::Range;

use super::state::{ChainState, LevelRange, ProbedLocation};
use crate::theory::algorithms::certify::bounds::{AuditLevel, AuditSample};
use crate::theory::algorithms::certify::scores::{RightAndWrong, Scores};
use crate::theory::problem::{Label, LabelCounts};

/// The most stakes that are tried. It is a rough and generous choice: each stake takes only a scan,
/// and the search stops at the first that does worse than the one before.
const STAKES: u32 = 30;

/// Neighbouring locations with equal scores: one probed location, or unprobed ones of one size.
#[derive(Clone, Copy)]
struct Segment {
    level: usize,
    location_count: f64,
    /// The elements at each location that were probed before the draw.
    known: RightAndWrong,
    /// The elements at each location that are in the draw.
    drawn: RightAndWrong,
    /// The elements at each location whose labels are unknown.
    undrawn: f64,
}

impl Segment {
    fn score_per_location(&self, scores: &Scores) -> f64 {
        self.known.dot(scores.known) + self.drawn.dot(scores.drawn) + self.undrawn * scores.undrawn
    }
}

/// A draw on all chains, arranged for the scan.
pub(crate) struct ChainsSample {
    pub(super) levels: Vec<AuditLevel>,
    /// For each chain, its segments downwards and its segments upwards from the threshold.
    segments: Vec<[Vec<Segment>; 2]>,
}

impl ChainsSample {
    /// Counts the chains' last draw into `levels`, which so far have only their rates and guesses.
    pub(crate) fn new(chains: &[ChainState], mut levels: Vec<AuditLevel>) -> Self {
        let mut segments = Vec::with_capacity(chains.len());
        for chain in chains {
            let downwards = scan_side(chain, Label::Negative, &mut levels);
            let upwards = scan_side(chain, Label::Positive, &mut levels);
            segments.push([downwards, upwards]);
        }
        Self { levels, segments }
    }
}

/// The segments on which the classifier predicts `side`, from the threshold outwards. Their
/// elements are counted into `levels`.
fn scan_side(chain: &ChainState, side: Label, levels: &mut [AuditLevel]) -> Vec<Segment> {
    let mut segments = Vec::new();
    for range in chain.level_ranges(side) {
        let first_new = segments.len();
        add_segments(chain, side, &range, &mut levels[range.level], &mut segments);
        // The new segments ascend, but below the threshold, outwards is downwards.
        if side == Label::Negative {
            segments[first_new..].reverse();
        }
    }
    segments
}

/// Appends the segments of one range in ascending order, and counts its elements into `level`.
fn add_segments(
    chain: &ChainState,
    prediction: Label,
    range: &LevelRange,
    level: &mut AuditLevel,
    segments: &mut Vec<Segment>,
) {
    let segment = |location_count: u64, size: u64, each: &ProbedLocation| Segment {
        level: range.level,
        location_count: location_count as f64,
        known: split_by_correctness(each.known, prediction),
        drawn: split_by_correctness(each.drawn, prediction),
        undrawn: (size - each.known.total() - each.drawn.total()) as f64,
    };
    let add_unprobed = |locations: Range<u64>, segments: &mut Vec<Segment>| {
        for (count, size) in chain.sizes.runs_in(locations) {
            segments.push(segment(count, size, &ProbedLocation::default()));
        }
    };

    let start = range.locations.start;
    let end = range.locations.end;
    let elements = chain.sizes.start(end) - chain.sizes.start(start);
    level.size += elements;
    level.unprobed += elements;

    // `chain.probed` ascends by location. Each of its entries in the range is a segment, and the
    // gaps around those entries are unprobed.
    let first = chain
        .probed
        .partition_point(|probed| probed.location < start);
    let past_last = chain.probed.partition_point(|probed| probed.location < end);
    let mut next_location = start;
    for probed in &chain.probed[first..past_last] {
        add_unprobed(next_location..probed.location, segments);
        let here = segment(1, chain.sizes.size(probed.location), probed);
        segments.push(here);
        next_location = probed.location + 1;

        level.unprobed -= probed.known.total();
        level.errors_before += here.known.wrong as u64;
        level.drawn += probed.drawn.total();
        level.errors_drawn += here.drawn.wrong as u64;
    }
    add_unprobed(next_location..end, segments);
}

/// The numbers of labels on which a prediction is right and wrong.
fn split_by_correctness(counts: LabelCounts, prediction: Label) -> RightAndWrong {
    let positives = counts.positives as f64;
    let negatives = counts.negatives as f64;
    match prediction {
        Label::Positive => RightAndWrong {
            right: positives,
            wrong: negatives,
        },
        Label::Negative => RightAndWrong {
            right: negatives,
            wrong: positives,
        },
    }
}

impl AuditSample for ChainsSample {
    fn levels(&self) -> &[AuditLevel] {
        &self.levels
    }

    fn stake_count(&self) -> u32 {
        STAKES
    }

    /// The exact maximum. The chains' thresholds move independently, and at least one must move
    /// into the class's top level.
    fn max_score_in_class(&self, scores: &[Scores], _good_enough: f64) -> f64 {
        let top = scores.len() - 1;
        // The best sums over the chains so far: of any moves, and of moves that reach the top.
        let mut total = 0.0;
        let mut total_reaching_top = f64::NEG_INFINITY;
        for sides in &self.segments {
            // The best sums on this chain alone.
            let mut best: f64 = 0.0;
            let mut best_reaching_top = f64::NEG_INFINITY;
            for segments in sides {
                let mut sum = 0.0;
                for segment in segments.iter().take_while(|segment| segment.level <= top) {
                    // The sum is linear along a segment. So a threshold that enters the segment
                    // does best by passing either its first location or all of them.
                    let per_location = segment.score_per_location(&scores[segment.level]);
                    let whole = segment.location_count * per_location;
                    let peak = sum + per_location.max(whole);
                    best = best.max(peak);
                    if segment.level == top {
                        best_reaching_top = best_reaching_top.max(peak);
                    }
                    sum += whole;
                }
            }
            // Either an earlier chain reaches the top, or this one does.
            total_reaching_top = (total_reaching_top + best).max(total + best_reaching_top);
            total += best;
        }
        total_reaching_top
    }
}
