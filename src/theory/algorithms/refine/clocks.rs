//! Draws among items whose weights change only when they are drawn.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::theory::random::Random;

/// Exponential clocks, one for each numbered item. Each clock is the next to ring with a
/// probability in proportion to its rate. A draw takes logarithmic time.
#[derive(Default)]
pub(super) struct Clocks {
    /// The bits of the time at which each item rings. Floats from 0 up are ordered as their bits.
    rings: BinaryHeap<Reverse<(u64, usize)>>,
    /// The time of the last ring.
    now: f64,
}

impl Clocks {
    /// Starts the clock of an item that has none running. A clock of rate 0 never rings.
    pub(super) fn start(&mut self, item: usize, rate: f64, rng: &mut Random) {
        if rate > 0.0 {
            let time = self.now - libm::log(1.0 - rng.unit()) / rate;
            self.rings.push(Reverse((time.to_bits(), item)));
        }
    }

    /// The item whose clock rings next, and so stops. `None` if no clock is running.
    pub(super) fn next_ring(&mut self) -> Option<usize> {
        let Reverse((time, item)) = self.rings.pop()?;
        self.now = f64::from_bits(time);
        Some(item)
    }
}
