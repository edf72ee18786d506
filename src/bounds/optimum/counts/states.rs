//! The states of the search by counts, and their numbers. A state has, for each location of a
//! chain, how many elements were probed there and how many of them were positive.
//!
//! The search finds the cheapest algorithm on the chain, by a dynamic programme whose tables are
//! indexed by these numbers.

use crate::theory::problem::LocationSizes;

/// The most locations of a state space. A location has at least 3 states, so `limits.rs` refuses a
/// search long before it has this many.
const MAX_LOCATIONS: usize = 16;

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
    sizes: [usize; MAX_LOCATIONS],
    /// What a unit of each location's digit adds to a state's number, and then the number of
    /// states.
    place_values: [usize; MAX_LOCATIONS + 1],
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
    /// The states of a chain whose size has been checked against the limits.
    pub(super) fn new(sizes: &LocationSizes) -> Self {
        let mut states = Self {
            locations: sizes.count() as usize,
            sizes: [0; MAX_LOCATIONS],
            place_values: [1; MAX_LOCATIONS + 1],
        };
        for (j, size) in sizes.iter().enumerate() {
            states.sizes[j] = size as usize;
            states.place_values[j + 1] = states.place_values[j] * digit_count(size) as usize;
        }
        states
    }

    /// The number of states as a float, which can hold it before the size is checked.
    pub(super) fn count(sizes: &LocationSizes) -> f64 {
        let of_run = |(locations, size)| libm::pow(digit_count(size), locations as f64);
        sizes.runs().map(of_run).product()
    }

    /// The number of states.
    pub(super) fn len(&self) -> usize {
        self.place_values[self.locations]
    }

    /// The locations at which a state that has `seen` these labels can probe another element.
    pub(super) fn open_locations(&self, seen: &[SeenLabels]) -> impl Iterator<Item = usize> {
        (0..self.locations).filter(|&j| seen[j].probes < self.sizes[j])
    }

    /// The labels that a state has seen at each location, from the bottom.
    pub(crate) fn seen(&self, state: usize) -> impl Iterator<Item = SeenLabels> {
        (0..self.locations).map(move |j| {
            let digit = state % self.place_values[j + 1] / self.place_values[j];
            SeenLabels::from_digit(digit)
        })
    }

    /// The states after a negative and after a positive label at a location. `probes` is the number
    /// of probes that `state` has there.
    pub(crate) fn successors(&self, state: usize, location: usize, probes: usize) -> [usize; 2] {
        // One more probe raises `m(m + 1)/2` by `m + 1`, and a positive label also raises `a` by 1.
        let place_value = self.place_values[location];
        [
            state + (probes + 1) * place_value,
            state + (probes + 2) * place_value,
        ]
    }

    /// Calls `visit` with every state and the labels that it has seen, from the highest number
    /// down. So each state comes after all that it leads to.
    pub(super) fn visit_backwards(&self, mut visit: impl FnMut(usize, &[SeenLabels])) {
        let highest_digit = |location: usize| SeenLabels::all_positive(self.sizes[location]);
        let mut seen: Vec<SeenLabels> = (0..self.locations).map(highest_digit).collect();
        for state in (0..self.len()).rev() {
            visit(state, &seen);
            // Subtract 1. A digit 0 wraps around, and borrows from the next.
            for (location, digit) in seen.iter_mut().enumerate() {
                if digit.probes == 0 {
                    *digit = highest_digit(location);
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

/// The number of values of the digit of a location with `size` elements.
fn digit_count(size: u64) -> f64 {
    (size as f64 + 1.0) * (size as f64 + 2.0) / 2.0
}
