//! A uniform sample from some locations of a chain, one by one or by count.

use std::ops::Range;

use crate::error::Result;
use crate::theory::problem::{Chain, Draws, LabelCounts, Oracle};
use crate::theory::random::Random;

/// Some ranks of a chain: whole locations, in up to two intervals.
pub(super) type Set = [Range<u64>; 2];

pub(super) fn size(set: &Set) -> u64 {
    set.iter().map(|ranks| ranks.end - ranks.start).sum()
}

/// Probes a sample of a set. Reports, ascending, the first rank of each location drawn and the labels seen there.
#[inline]
pub(super) fn probe(
    chain: Chain,
    set: &Set,
    draws: Draws,
    oracle: &mut Oracle,
    rng: &mut Random,
    mut report: impl FnMut(u64, LabelCounts),
) -> Result<()> {
    if oracle.can_probe_by_count(chain) {
        by_count(chain, set, draws, oracle, rng, report);
        return Ok(());
    }
    let indices = match draws {
        Draws::All => (0..size(set)).collect(),
        Draws::Uniform(t) => rng.sorted_sample(size(set), t),
    };
    let in_first = set[0].end - set[0].start;
    let rank_of = |index: u64| {
        if index < in_first {
            set[0].start + index
        } else {
            set[1].start + (index - in_first)
        }
    };
    let mut ranks = indices.into_iter().map(rank_of).peekable();
    while let Some(&first) = ranks.peek() {
        let location = chain.location(first);
        let mut tally = LabelCounts::default();
        while let Some(rank) = ranks.next_if(|&rank| rank < location.end) {
            let is_positive = oracle.probe(chain.element(rank))?.is_positive();
            tally.negatives += u64::from(!is_positive);
            tally.positives += u64::from(is_positive);
        }
        report(location.start, tally);
    }
    Ok(())
}

/// The same, in time that follows the locations.
fn by_count(
    chain: Chain,
    set: &Set,
    draws: Draws,
    oracle: &mut Oracle,
    rng: &mut Random,
    mut report: impl FnMut(u64, LabelCounts),
) {
    let each = chain.location(0).end;
    let mut left = Shares {
        draws,
        elements: size(set),
    };
    for j in set
        .iter()
        .flat_map(|ranks| ranks.start / each..ranks.end / each)
    {
        if let Some(here) = left.take(each, rng) {
            report(j * each, oracle.probe_by_count(chain, j, here, rng));
        }
    }
}

/// Some draws from some elements, to be divided among parts of those.
pub(super) struct Shares {
    pub(super) draws: Draws,
    pub(super) elements: u64,
}

impl Shares {
    /// The draws that fall in the next `part` of the elements, if any do.
    pub(super) fn take(&mut self, part: u64, rng: &mut Random) -> Option<Draws> {
        let share = match &mut self.draws {
            Draws::All => Draws::All,
            Draws::Uniform(left) => {
                let here = if part < self.elements {
                    rng.hits(*left, part, self.elements)
                } else {
                    *left
                };
                *left -= here;
                Draws::Uniform(here)
            }
        };
        self.elements -= part;
        (part > 0 && share != Draws::Uniform(0)).then_some(share)
    }
}
