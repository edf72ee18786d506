//! What `certify` knows of one chain: the labels so far, and the threshold of its classifier `ĥ`.
//!
//! A chain is a row of locations, which are numbered from 0 at the bottom. `ĥ` calls the lowest
//! `threshold` locations negative, and the others positive. A run finds a first threshold by RPE,
//! which is a binary search with random probes. Then each round makes a *draw*, a fresh random
//! sample with which `ĥ` is audited, and fits the threshold again.
//!
//! An element's *depth* counts the elements that must change their prediction if it does, and its
//! *level* is `⌊log₂ depth⌋`. A level's *rate* is the chance that each of its unprobed elements is
//! drawn.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::error::Result;
use crate::theory::algorithms::certify::bounds::AuditLevel;
use crate::theory::problem::{Chain, Draws, Label, LabelCounts, LocationSizes, Oracle};
use crate::theory::random::Random;

/// A location that has been probed, and the labels that were seen there.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ProbedLocation {
    pub(crate) location: u64,
    /// The labels from before the last draw.
    pub(crate) known: LabelCounts,
    /// The labels of the last draw. The next fit moves them into `known`.
    pub(crate) drawn: LabelCounts,
}

impl ProbedLocation {
    fn all_labels(&self) -> LabelCounts {
        self.known + self.drawn
    }
}

/// The locations of one level, on one side of the threshold.
pub(super) struct LevelRange {
    pub(super) level: usize,
    pub(super) locations: Range<u64>,
}

/// The state of a run of `certify` on one chain.
#[derive(Clone)]
pub(crate) struct ChainState<'g> {
    pub(super) chain: Chain<'g>,
    /// The number of elements at each location.
    pub(super) sizes: &'g LocationSizes,
    /// The number of locations that `ĥ` calls negative.
    pub(crate) threshold: u64,
    /// The locations that have been probed, in ascending order.
    pub(crate) probed: Vec<ProbedLocation>,
    /// The ranks that were probed one by one, not by count.
    probed_ranks: FxHashSet<u64>,
}

impl<'g> ChainState<'g> {
    pub(crate) fn new(chain: Chain<'g>) -> Self {
        Self {
            chain,
            sizes: chain.sizes(),
            threshold: 0,
            probed: Vec::new(),
            probed_ranks: FxHashSet::default(),
        }
    }

    /// The lowest element that `ĥ` calls positive, if there is one.
    pub(super) fn lowest_positive(&self) -> Option<u64> {
        if self.threshold == self.sizes.count() {
            return None;
        }
        Some(self.chain.element(self.sizes.start(self.threshold)))
    }

    /// Finds the first threshold by RPE.
    pub(super) fn run_rpe(&mut self, oracle: &mut Oracle, rng: &mut Random) -> Result<()> {
        // The locations that no probe has decided yet. Each step probes one element of one of them.
        let mut alive = 0..self.sizes.count();
        while !alive.is_empty() {
            let location = self.sizes.draw_location(alive.clone(), rng);
            let known = if oracle.can_probe_by_count(self.chain) {
                oracle.probe_by_count(self.chain, location, Draws::Uniform(1), rng)
            } else {
                let rank = self.sizes.start(location) + rng.below(self.sizes.size(location));
                self.probe_if_new(rank, oracle)?
            };
            self.probed.push(ProbedLocation {
                location,
                known,
                drawn: LabelCounts::default(),
            });
            alive = if known.positives > 0 {
                alive.start..location
            } else {
                location + 1..alive.end
            };
        }
        self.probed.sort_by_key(|probed| probed.location);
        self.threshold = alive.start;
        Ok(())
    }

    /// Probes one element and counts its label, or counts nothing if this run has probed it before.
    fn probe_if_new(&mut self, rank: u64, oracle: &mut Oracle) -> Result<LabelCounts> {
        let mut counts = LabelCounts::default();
        if self.probed_ranks.insert(rank) {
            let label = oracle.probe(self.chain.element(rank))?;
            *counts.count_mut(label) += 1;
        }
        Ok(counts)
    }

    /// Divides the locations that `ĥ` gives the label `side` into levels, from the threshold
    /// outwards. Levels without a location are left out.
    pub(super) fn level_ranges(&self, side: Label) -> impl Iterator<Item = LevelRange> + use<'g> {
        let sizes = self.sizes;
        let len = self.chain.len();
        let threshold_rank = sizes.start(self.threshold);
        // The number of locations below the outer end of the last range.
        let mut edge = self.threshold;
        std::iter::from_fn(move || {
            // The nearest location that is left gives the level. The range goes on to the last
            // location whose depth is at most `deepest`.
            let depth = match side {
                Label::Positive if edge < sizes.count() => sizes.start(edge + 1) - threshold_rank,
                Label::Negative if edge > 0 => threshold_rank - sizes.start(edge - 1),
                _ => return None,
            };
            let level = depth.ilog2() as usize;
            let deepest = (2 << level) - 1;
            let inner_edge = edge;
            edge = match side {
                Label::Positive => sizes.location_of(len.min(threshold_rank + deepest)),
                Label::Negative if threshold_rank <= deepest => 0,
                // The location that holds the first rank beyond `deepest` is too deep.
                Label::Negative => sizes.location_of(threshold_rank - deepest - 1) + 1,
            };
            let locations = inner_edge.min(edge)..inner_edge.max(edge);
            Some(LevelRange { level, locations })
        })
    }

    /// Probes each element that this run has not probed yet, with the rate of its level.
    pub(crate) fn draw(
        &mut self,
        levels: &[AuditLevel],
        oracle: &mut Oracle,
        rng: &mut Random,
    ) -> Result<()> {
        let earlier_len = self.probed.len();
        for side in [Label::Negative, Label::Positive] {
            for LevelRange { level, locations } in self.level_ranges(side) {
                let rate = levels[level].rate;
                if oracle.can_probe_by_count(self.chain) {
                    self.draw_by_count(locations, rate, earlier_len, oracle, rng);
                } else {
                    self.draw_one_by_one(locations, rate, oracle, rng)?;
                }
            }
        }

        // Merge the entries of each location. The sort is stable, so an earlier entry comes first
        // and keeps its known labels.
        self.probed.sort_by_key(|probed| probed.location);
        self.probed.dedup_by(|later, first| {
            let is_same_location = later.location == first.location;
            if is_same_location {
                first.drawn = first.drawn + later.drawn;
            }
            is_same_location
        });
        Ok(())
    }

    /// Appends a draw from some locations to `probed`, whose first `earlier_len` entries are from
    /// before this round.
    fn draw_by_count(
        &mut self,
        locations: Range<u64>,
        rate: f64,
        earlier_len: usize,
        oracle: &mut Oracle,
        rng: &mut Random,
    ) {
        // The earlier entries are ascending, so one cursor finds those of all the locations.
        let earlier = &self.probed[..earlier_len];
        let mut cursor = earlier.partition_point(|probed| probed.location < locations.start);
        for location in locations {
            let mut known = LabelCounts::default();
            if cursor < earlier_len && self.probed[cursor].location == location {
                known = self.probed[cursor].all_labels();
                cursor += 1;
            }
            let drawn = oracle.sample_by_count(self.chain, location, known, rate, rng);
            if drawn.total() > 0 {
                self.push_drawn(location, drawn);
            }
        }
    }

    /// Appends a draw from some locations to `probed`, with an entry for each element.
    fn draw_one_by_one(
        &mut self,
        locations: Range<u64>,
        rate: f64,
        oracle: &mut Oracle,
        rng: &mut Random,
    ) -> Result<()> {
        // A binomial count and then a uniform subset of that size draws each element independently.
        // Drawing the gaps between the elements as floats instead would, at large n, round the gaps
        // so that some elements could never be drawn.
        let ranks = self.sizes.ranks(locations);
        let elements = ranks.end - ranks.start;
        let count = rng.binomial(elements, rate);
        for index in rng.subset(elements, count) {
            let rank = ranks.start + index;
            let drawn = self.probe_if_new(rank, oracle)?;
            self.push_drawn(self.sizes.location_of(rank), drawn);
        }
        Ok(())
    }

    fn push_drawn(&mut self, location: u64, drawn: LabelCounts) {
        self.probed.push(ProbedLocation {
            location,
            known: LabelCounts::default(),
            drawn,
        });
    }

    /// The least error of any threshold on the labels seen.
    pub(super) fn probed_optimum(&self) -> u64 {
        // The threshold 0 errs on every negative label. Raising it over a location adds that
        // location's positives to the errors, and takes off its negatives.
        let mut errors: u64 = self
            .probed
            .iter()
            .map(|probed| probed.all_labels().negatives)
            .sum();
        let mut least_errors = errors;
        for labels in self.probed.iter().map(ProbedLocation::all_labels) {
            errors = errors + labels.positives - labels.negatives;
            least_errors = least_errors.min(errors);
        }
        least_errors
    }

    /// Ends a round, and moves the threshold to the middle of the best gap between probed
    /// locations.
    ///
    /// The probes crowd around earlier thresholds, so a plain count of errors would give those
    /// places too much weight. Instead, each probed location stands for all locations that are
    /// nearer to it than to another probed one. Where every element is known, the fit is exact.
    pub(super) fn refit(&mut self) {
        for probed in &mut self.probed {
            probed.known = probed.all_labels();
            probed.drawn = LabelCounts::default();
        }
        // Raise the threshold over each probed location in turn. The errors are estimated relative
        // to those of the threshold 0.
        let mut errors = 0;
        let mut least_errors = 0;
        let mut best_threshold = 0;
        let mut below = 0;
        for (i, probed) in self.probed.iter().enumerate() {
            let location = probed.location;
            let known = probed.known;
            // The locations `below..above` are nearer to this probed location than to any other.
            let above = match self.probed.get(i + 1) {
                Some(next) => (location + 1).midpoint(next.location),
                None => self.sizes.count(),
            };
            let nearest_elements = i128::from(self.sizes.start(above) - self.sizes.start(below));
            let lead = i128::from(known.positives) - i128::from(known.negatives);
            errors += nearest_elements * lead / i128::from(known.total().max(1));
            if errors < least_errors {
                least_errors = errors;
                best_threshold = above;
            }
            below = above;
        }
        self.threshold = best_threshold;
    }
}
