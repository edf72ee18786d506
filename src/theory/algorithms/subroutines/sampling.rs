//! Probes a uniform sample from part of a chain, either one element at a time or by count.
//!
//! To probe *by count* is to ask the oracle only how many labels of each kind a sample from one
//! location has. The time then follows the number of locations, not the size of the sample.
//!
//! A sample is given as `Draws`: `All` takes every element once, and `Uniform(t)` makes `t` uniform
//! draws with replacement.

use std::ops::Range;

use crate::error::Result;
use crate::theory::problem::{Chain, Draws, LabelCounts, Oracle};
use crate::theory::random::Random;

/// Some whole locations of a chain, as two ascending intervals of ranks. Either may be empty.
pub(crate) type RankSet = [Range<u64>; 2];

/// The set that consists of one interval.
pub(crate) fn one_interval(ranks: &Range<u64>) -> RankSet {
    [ranks.clone(), 0..0]
}

/// The number of elements in a set.
pub(crate) fn set_size(set: &RankSet) -> u64 {
    set.iter().map(|ranks| ranks.end - ranks.start).sum()
}

/// Probes a sample of a set. For each location that is drawn, in ascending order, it calls `report`
/// with the location's first rank and the labels that were seen there.
#[inline]
pub(crate) fn probe_sample(
    chain: Chain,
    set: &RankSet,
    draws: Draws,
    oracle: &mut Oracle,
    rng: &mut Random,
    mut report: impl FnMut(u64, LabelCounts),
) -> Result<()> {
    if oracle.can_probe_by_count(chain) {
        probe_sample_by_count(chain, set, draws, oracle, rng, report);
        return Ok(());
    }

    // Draw indices into the set, and turn them into ranks.
    let mut ranks: Vec<u64> = match draws {
        Draws::All => (0..set_size(set)).collect(),
        Draws::Uniform(t) => rng.sorted_sample(set_size(set), t),
    };
    let first_len = set[0].end - set[0].start;
    let first_count = ranks.partition_point(|&index| index < first_len);
    let (in_first, in_second) = ranks.split_at_mut(first_count);
    for index in in_first {
        *index += set[0].start;
    }
    for index in in_second {
        *index = set[1].start + (*index - first_len);
    }

    // Probe the ranks, one location at a time.
    let mut next = 0;
    while next < ranks.len() {
        let location = chain.location(ranks[next]);
        let first = next;
        let mut positives = 0;
        while next < ranks.len() && ranks[next] < location.end {
            positives += u64::from(oracle.probe(chain.element(ranks[next]))?.is_positive());
            next += 1;
        }
        let negatives = (next - first) as u64 - positives;
        report(
            location.start,
            LabelCounts {
                negatives,
                positives,
            },
        );
    }
    Ok(())
}

/// Does the work of [`probe_sample`] on a chain that can be probed by count.
fn probe_sample_by_count(
    chain: Chain,
    set: &RankSet,
    draws: Draws,
    oracle: &mut Oracle,
    rng: &mut Random,
    mut report: impl FnMut(u64, LabelCounts),
) {
    let sizes = chain.sizes();
    let mut splitter = DrawSplitter::new(draws, set_size(set));
    for ranks in set {
        for location in sizes.locations_of(ranks) {
            if let Some(draws_here) = splitter.next_part(sizes.size(location), rng) {
                let counts = oracle.probe_by_count(chain, location, draws_here, rng);
                report(sizes.start(location), counts);
            }
        }
    }
}

/// Divides the draws of a uniform sample among consecutive parts of the sampled set.
pub(crate) struct DrawSplitter {
    draws_left: Draws,
    elements_left: u64,
}

impl DrawSplitter {
    pub(crate) fn new(draws: Draws, elements: u64) -> Self {
        Self {
            draws_left: draws,
            elements_left: elements,
        }
    }

    /// The draws that fall in the next `part_size` elements, or `None` if there are none.
    pub(crate) fn next_part(&mut self, part_size: u64, rng: &mut Random) -> Option<Draws> {
        let draws = match &mut self.draws_left {
            Draws::All => Draws::All,
            Draws::Uniform(left) => {
                let in_part = if part_size < self.elements_left {
                    rng.hits(*left, part_size, self.elements_left)
                } else {
                    *left
                };
                *left -= in_part;
                Draws::Uniform(in_part)
            }
        };
        self.elements_left -= part_size;
        let is_empty = part_size == 0 || draws == Draws::Uniform(0);
        if is_empty { None } else { Some(draws) }
    }
}
