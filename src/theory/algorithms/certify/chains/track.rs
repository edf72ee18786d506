//! One chain as a row of equal locations: its labels so far, its threshold, and the next draw from it.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::error::Result;
use crate::theory::algorithms::certify::audit::Level;
use crate::theory::problem::{Chain, Draws, Label, LabelCounts, Oracle};
use crate::theory::random::Random;

/// The labels that were seen at a location.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mark {
    pub(crate) location: u64,
    pub(crate) known: LabelCounts,
    /// In the last draw, until the next fit.
    pub(crate) drawn: LabelCounts,
}

impl Mark {
    fn seen(&self) -> LabelCounts {
        self.known + self.drawn
    }
}

/// The locations of one level on one side of the threshold.
pub(super) struct Stretch {
    pub(super) level: usize,
    pub(super) locations: Range<u64>,
}

#[derive(Clone)]
pub(crate) struct Track<'g> {
    pub(super) chain: Chain<'g>,
    /// The elements at each location.
    pub(super) size: u64,
    /// The locations that `ĥ` calls negative.
    pub(crate) threshold: u64,
    /// Ascending.
    pub(crate) marks: Vec<Mark>,
    /// The ranks that were probed one by one.
    probed: FxHashSet<u64>,
}

impl<'g> Track<'g> {
    pub(crate) fn new(chain: Chain<'g>) -> Self {
        Self {
            chain,
            size: chain.location(0).end,
            threshold: 0,
            marks: Vec::new(),
            probed: FxHashSet::default(),
        }
    }

    fn locations(&self) -> u64 {
        self.chain.len() / self.size
    }

    pub(super) fn lowest_positive(&self) -> Option<u64> {
        (self.threshold < self.locations()).then(|| self.chain.element(self.threshold * self.size))
    }

    /// RPE.
    pub(super) fn start(&mut self, oracle: &mut Oracle, rng: &mut Random) -> Result<()> {
        let mut alive = 0..self.locations();
        while !alive.is_empty() {
            let location = alive.start + rng.below(alive.end - alive.start);
            let known = if oracle.can_probe_by_count(self.chain) {
                oracle.probe_by_count(self.chain, location, Draws::Uniform(1), rng)
            } else {
                self.probe(location * self.size + rng.below(self.size), oracle)?
            };
            self.marks.push(Mark {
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
        self.marks.sort_by_key(|mark| mark.location);
        self.threshold = alive.start;
        Ok(())
    }

    /// Empty if this run has probed the element before.
    fn probe(&mut self, rank: u64, oracle: &mut Oracle) -> Result<LabelCounts> {
        let mut tally = LabelCounts::default();
        if self.probed.insert(rank) {
            *tally.count_mut(oracle.probe(self.chain.element(rank))?) += 1;
        }
        Ok(tally)
    }

    /// The levels of the locations that `ĥ` gives a label, from the threshold outwards. The `k`-th location has the
    /// depth `k·size`.
    pub(super) fn stretches(&self, side: Label) -> impl Iterator<Item = Stretch> + use<> {
        let &Self {
            size, threshold, ..
        } = self;
        let count = if side.is_positive() {
            self.locations() - threshold
        } else {
            threshold
        };
        let shallower = move |level: u32| (((1u64 << level) - 1) / size).min(count);
        (size.ilog2()..)
            .take_while(move |&level| shallower(level) < count)
            .map(move |level| {
                let (from, to) = (shallower(level), shallower(level + 1));
                let locations = if side.is_positive() {
                    threshold + from..threshold + to
                } else {
                    threshold - to..threshold - from
                };
                Stretch {
                    level: level as usize,
                    locations,
                }
            })
    }

    /// Probes each element that this run has not probed, with the rate of its level.
    pub(crate) fn draw(
        &mut self,
        levels: &[Level],
        oracle: &mut Oracle,
        rng: &mut Random,
    ) -> Result<()> {
        let earlier_marks = self.marks.len();
        for Stretch { level, locations } in self
            .stretches(Label::Negative)
            .chain(self.stretches(Label::Positive))
        {
            let rate = levels[level].rate;
            if oracle.can_probe_by_count(self.chain) {
                // The earlier marks are ascending, so one cursor finds those of all the locations.
                let mut cursor = self.marks[..earlier_marks]
                    .partition_point(|mark| mark.location < locations.start);
                for location in locations {
                    let mut known = LabelCounts::default();
                    if cursor < earlier_marks && self.marks[cursor].location == location {
                        known = self.marks[cursor].seen();
                        cursor += 1;
                    }
                    let drawn = oracle.sample_by_count(self.chain, location, known, rate, rng);
                    self.marks.extend((drawn.total() > 0).then_some(Mark {
                        location,
                        known: LabelCounts::default(),
                        drawn,
                    }));
                }
                continue;
            }
            // A count and then a subset, since gaps that are drawn in floats would miss some residues at large n.
            let elements = (locations.end - locations.start) * self.size;
            let count = rng.binomial(elements, rate);
            for index in rng.subset(elements, count) {
                let rank = locations.start * self.size + index;
                let drawn = self.probe(rank, oracle)?;
                self.marks.push(Mark {
                    location: rank / self.size,
                    known: LabelCounts::default(),
                    drawn,
                });
            }
        }
        self.marks.sort_by_key(|mark| mark.location);
        self.marks.dedup_by(|next, mark| {
            let is_same = next.location == mark.location;
            if is_same {
                mark.drawn = mark.drawn + next.drawn;
            }
            is_same
        });
        Ok(())
    }

    /// The least error of any threshold on the labels seen.
    pub(super) fn probed_optimum(&self) -> u64 {
        let mut errors: u64 = self.marks.iter().map(|mark| mark.seen().negatives).sum();
        let mut least = errors;
        for seen in self.marks.iter().map(Mark::seen) {
            errors = errors + seen.positives - seen.negatives;
            least = least.min(errors);
        }
        least
    }

    /// Moves the threshold to the middle of the best gap between marks.
    ///
    /// Labels are dense where thresholds have been, so each mark stands for the locations that are nearest to it. Where
    /// every element is known, the fit is exact.
    pub(super) fn refit(&mut self) {
        for mark in &mut self.marks {
            *mark = Mark {
                known: mark.seen(),
                drawn: LabelCounts::default(),
                ..*mark
            };
        }
        let marks = &self.marks;
        // Where the threshold goes, if the first `i` marks are negative.
        let border = |i: usize| match (i.checked_sub(1).map(|i| marks[i].location), marks.get(i)) {
            (None, _) => 0,
            (Some(below), Some(above)) => (below + 1).midpoint(above.location),
            (Some(_), None) => self.locations(),
        };
        let mut best = (0, 0);
        let mut cost = 0;
        for (i, Mark { known, .. }) in marks.iter().enumerate() {
            let elements = i128::from((border(i + 1) - border(i)) * self.size);
            let lead = i128::from(known.positives) - i128::from(known.negatives);
            cost += elements * lead / i128::from(known.total().max(1));
            if cost < best.0 {
                best = (cost, i + 1);
            }
        }
        self.threshold = border(best.1);
    }
}
