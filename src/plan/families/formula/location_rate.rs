//! The rate at one location, and the draw of its labels.
//!
//! Labels are drawn with the rate as plain floats give it, so that a seed gives the same instance
//! in every release. Where that float is too coarse, as 1 is for `1 - 1e-17`, a second random
//! stream then flips just enough labels to make their distribution exact.
//!
//! The *rarer label* of a location is the one whose chance is at most 1/2. The correction works
//! with that chance, since floats are precise near 0 and coarse near 1.

use crate::compat::float_rates::FloatRateErrors;
use crate::theory::math::chance::Chance;
use crate::theory::random::Random;

/// A float is good enough for a rate if the χ² divergence of a whole instance's labels is under
/// this, so that 10⁸ trials could hardly tell the two apart.
const NEGLIGIBLE_DIVERGENCE: f64 = 1e-8;

/// The chance of a positive label at one location.
#[derive(Clone, Copy)]
pub(super) struct LocationRate {
    /// The true rate, which keeps its distance from 0 and from 1.
    pub(super) chance: Chance,
    /// The rate as plain floats give it.
    float: f64,
    /// Whether labels that are drawn with the float must be corrected.
    needs_flips: bool,
}

impl LocationRate {
    /// A rate that its float holds well enough.
    pub(super) fn from_float(float: f64) -> Self {
        Self {
            chance: Chance::new(float),
            float,
            needs_flips: false,
        }
    }

    /// A rate whose true value is `chance`, in an instance of `n` elements.
    pub(super) fn new(chance: Chance, float: f64, n: u64) -> Self {
        let is_probability = (0.0..=1.0).contains(&float);
        let mut rate = Self {
            chance,
            // Adding 0 turns −0 into 0.
            float: if is_probability {
                float + 0.0
            } else {
                chance.p()
            },
            needs_flips: false,
        };
        let (true_chance, float_chance) = rate.chances_of_rarer_label();
        let error = (float_chance - true_chance).abs();
        // The χ² divergence of one label is error²/(p(1 − p)), for the true chance p of the rarer
        // label. That is within a factor 2 of error²/p, and small divergences add up over the n
        // labels.
        let divergence = n as f64 * error * (error / true_chance);
        rate.needs_flips = error > 0.0 && divergence >= NEGLIGIBLE_DIVERGENCE;
        rate
    }

    /// The float, if labels that are drawn with it need no correction.
    pub(super) fn sufficient_float(self) -> Option<f64> {
        (!self.needs_flips).then_some(self.float)
    }

    /// Records what the float alone would get wrong in an instance of `n` elements.
    pub(super) fn record_float_errors(self, n: u64, errors: &mut FloatRateErrors) {
        let mut expected_flips = 0.0;
        if self.needs_flips {
            let (true_chance, float_chance) = self.chances_of_rarer_label();
            expected_flips = n as f64 * (float_chance - true_chance).abs();
        }
        errors.record(self.chance, self.float, expected_flips);
    }

    /// Draws the number of positives among `size` elements.
    #[inline]
    pub(super) fn draw_positives(self, size: u64, rng: &mut Random, flip_rng: &mut Random) -> u64 {
        let positives = rng.binomial(size, self.float);
        if !self.needs_flips {
            return positives;
        }
        let drawn = self.convert_count(positives, size);
        let (true_chance, float_chance) = self.chances_of_rarer_label();
        let corrected = if true_chance < float_chance {
            // The rarer label was drawn too often, so only some elements keep it.
            flip_rng.binomial(drawn, true_chance / float_chance)
        } else {
            // The rarer label was drawn too seldom, so some of the other elements get it too.
            let flip_chance = (true_chance - float_chance) / (1.0 - float_chance);
            drawn + flip_rng.binomial(size - drawn, flip_chance)
        };
        self.convert_count(corrected, size)
    }

    /// Turns a count of positives among `size` elements into a count of the rarer label, or back.
    fn convert_count(self, count: u64, size: u64) -> u64 {
        if self.is_mostly_positive() {
            size - count
        } else {
            count
        }
    }

    /// The true chance of the rarer label, and the chance that the float gives it.
    fn chances_of_rarer_label(self) -> (f64, f64) {
        if self.is_mostly_positive() {
            (self.chance.complement(), 1.0 - self.float)
        } else {
            (self.chance.p(), self.float)
        }
    }

    fn is_mostly_positive(self) -> bool {
        self.chance.p() > 0.5
    }
}
