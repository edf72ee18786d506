//! The states of the search by counts, and their numbers. A state has, for each location of a
//! chain, how many elements were probed there and how many of them were positive.
//!
//! The search finds the cheapest algorithm on the chain, by a dynamic programme whose tables are
//! indexed by these numbers.

/// All states of one chain, numbered from 0.
///
/// A state's number has one digit for each location, the lowest digit for location 0. There, `a`
/// positives among `m` probes have the digit `m(m + 1)/2 + a`. So state 0 has no probes, and a
/// probe always leads to a higher number. For example, the digits 0 to 5 stand for `(m, a)` = (0,
/// 0), (1, 0), (1, 1), (2, 0), (2, 1) and (2, 2).
#[derive(Clone, Copy, Debug)]
pub(crate) struct StateSpace {
    /// The number of locations.
    pub(crate) locations: usize,
    /// The number of elements at each location.
    pub(crate) size: usize,
}

/// The labels seen at one location.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SeenLabels {
    pub(crate) probes: usize,
    pub(crate) positives: usize,
}

impl SeenLabels {
    /// The labels that a digit stands for.
    fn from_digit(digit: usize) -> Self {
        // The greatest `m` with `m(m + 1)/2 ≤ digit`.
        let probes = ((8 * digit + 1).isqrt() - 1) / 2;
        Self {
            probes,
            positives: digit - probes * (probes + 1) / 2,
        }
    }

    /// The highest digit that has this many probes.
    fn all_positive(probes: usize) -> Self {
        Self {
            probes,
            positives: probes,
        }
    }
}

impl StateSpace {
    /// The number of states as a float, which can hold it before the size is checked.
    pub(super) fn count(locations: u64, size: u64) -> f64 {
        let base = (size as f64 + 1.0) * (size as f64 + 2.0) / 2.0;
        libm::pow(base, locations as f64)
    }

    /// The number of values of a digit.
    fn base(self) -> usize {
        (self.size + 1) * (self.size + 2) / 2
    }

    /// The number of states.
    pub(super) fn len(self) -> usize {
        self.base().pow(self.locations as u32)
    }

    /// The labels that a state has seen at each location, from the bottom.
    pub(crate) fn seen(self, mut state: usize) -> impl Iterator<Item = SeenLabels> {
        (0..self.locations).map(move |_| {
            let digit = state % self.base();
            state /= self.base();
            SeenLabels::from_digit(digit)
        })
    }

    /// The states after a negative and after a positive label at a location. `probes` is the number
    /// of probes that `state` has there.
    pub(crate) fn successors(self, state: usize, location: usize, probes: usize) -> [usize; 2] {
        // One more probe raises `m(m + 1)/2` by `m + 1`, and a positive label also raises `a` by 1.
        let place_value = self.base().pow(location as u32);
        [
            state + (probes + 1) * place_value,
            state + (probes + 2) * place_value,
        ]
    }

    /// Calls `visit` with every state and the labels that it has seen, from the highest number
    /// down. So each state comes after all that it leads to.
    pub(super) fn visit_backwards(self, mut visit: impl FnMut(usize, &[SeenLabels])) {
        let highest_digit = SeenLabels::all_positive(self.size);
        let mut seen = vec![highest_digit; self.locations];
        for state in (0..self.len()).rev() {
            visit(state, &seen);
            // Subtract 1. A digit 0 wraps around, and borrows from the next.
            for digit in &mut seen {
                if digit.probes == 0 {
                    *digit = highest_digit;
                    continue;
                }
                if digit.positives == 0 {
                    *digit = SeenLabels::all_positive(digit.probes - 1);
                } else {
                    digit.positives -= 1;
                }
                break;
            }
        }
    }
}
