//! Estimates how far each element of some chains is from a classifier's boundary, without visiting
//! the elements.
//!
//! An element's *depth* counts the elements that must change their prediction if it does. The
//! estimate is that of `subroutines/depth.rs`: the mean time at which a few runs of RPE on the
//! predictions remove the element. On a chain, each step of RPE removes an interval. So the
//! estimate is constant on each of about `w·log n` intervals, the *stretches*.
//!
//! A chain's *threshold* is the number of its elements that the classifier calls negative.

use std::ops::Range;

use super::clocks::Clocks;
use crate::theory::algorithms::subroutines::depth::RUNS;
use crate::theory::problem::{Chain, Label};
use crate::theory::random::Random;

/// Consecutive elements of one chain, with one prediction and one estimate of `1/depth`.
#[derive(Clone)]
pub(super) struct Stretch {
    pub(super) elements: Range<u64>,
    pub(super) prediction: Label,
    pub(super) inverse_depth: f64,
}

/// The elements of one chain that have one prediction, and that RPE has not yet removed.
struct Side<'g> {
    chain: Chain<'g>,
    prediction: Label,
    ranks: Range<u64>,
}

impl Side<'_> {
    fn len(&self) -> u64 {
        self.ranks.end - self.ranks.start
    }

    /// Removes a uniform element with all that its prediction decides, and returns those elements.
    fn remove_random_cone(&mut self, rng: &mut Random) -> Range<u64> {
        let Range { start, end } = self.ranks;
        let location = self.chain.location(start + rng.below(self.len()));
        let (removed, kept) = match self.prediction {
            Label::Positive => (location.start..end, start..location.start),
            Label::Negative => (start..location.end, location.end..end),
        };
        self.ranks = kept;
        let lowest = self.chain.element(0);
        lowest + removed.start..lowest + removed.end
    }
}

/// All elements of the chains, in ascending stretches.
pub(super) fn estimate_stretches(
    chains: &[Chain],
    thresholds: &[u64],
    rng: &mut Random,
) -> Vec<Stretch> {
    let mut stretches = removal_times(chains, thresholds, rng);
    for _ in 1..RUNS {
        stretches = add(&stretches, &removal_times(chains, thresholds, rng));
    }
    stretches
}

/// One run's share of the estimate, in ascending stretches.
fn removal_times(chains: &[Chain], thresholds: &[u64], rng: &mut Random) -> Vec<Stretch> {
    let mut sides = Vec::new();
    for (&chain, &threshold) in chains.iter().zip(thresholds) {
        for (prediction, ranks) in [
            (Label::Negative, 0..threshold),
            (Label::Positive, threshold..chain.len()),
        ] {
            sides.push(Side {
                chain,
                prediction,
                ranks,
            });
        }
    }
    // To draw a uniform element, draw a side in proportion to its length.
    let mut clocks = Clocks::default();
    for (index, side) in sides.iter().enumerate() {
        clocks.start(index, side.len() as f64, rng);
    }

    let mut remaining: u64 = sides.iter().map(Side::len).sum();
    let mut time = 0.0;
    let mut stretches = Vec::new();
    while let Some(index) = clocks.next_ring() {
        time += 1.0 / remaining as f64 / f64::from(RUNS);
        let side = &mut sides[index];
        let elements = side.remove_random_cone(rng);
        remaining -= elements.end - elements.start;
        stretches.push(Stretch {
            elements,
            prediction: side.prediction,
            inverse_depth: time,
        });
        clocks.start(index, side.len() as f64, rng);
    }
    stretches.sort_unstable_by_key(|stretch| stretch.elements.start);
    stretches
}

/// The sum of two estimates for the same elements.
fn add(first: &[Stretch], second: &[Stretch]) -> Vec<Stretch> {
    let mut sums = Vec::with_capacity(first.len() + second.len());
    let mut i = 0;
    let mut j = 0;
    while let (Some(a), Some(b)) = (first.get(i), second.get(j)) {
        let start = a.elements.start.max(b.elements.start);
        let end = a.elements.end.min(b.elements.end);
        sums.push(Stretch {
            elements: start..end,
            prediction: a.prediction,
            inverse_depth: a.inverse_depth + b.inverse_depth,
        });
        i += usize::from(a.elements.end == end);
        j += usize::from(b.elements.end == end);
    }
    sums
}
