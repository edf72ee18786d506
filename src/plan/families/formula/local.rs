//! The rate at one location, and the draw of its labels.
//!
//! Labels are drawn with the rate as plain floats give it, so that a seed gives the same instance in every release. Where
//! that float is too coarse, as 1 is for `1 - 1e-17`, a second stream then flips just enough labels to make the law exact.

use crate::theory::math::chance::Chance;
use crate::theory::random::Random;

/// A float is enough for a rate if the χ² divergence of a whole instance's labels is under this, so that 10⁸ trials could
/// hardly tell the two apart.
const NEGLIGIBLE_DIVERGENCE: f64 = 1e-8;

/// If fewer labels of an instance are flipped on average, rows that were drawn without the flips are as good.
const NEGLIGIBLE_FLIPS: f64 = 1e-4;

/// A smaller complement has fewer than four right digits in a float near 1.
const LEAST_COMPLEMENT: f64 = 1e-12;

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub(super) chance: Chance,
    float: f64,
    needs_flips: bool,
}

impl Local {
    pub(super) fn of_float(float: f64) -> Self {
        Self {
            chance: Chance::new(float),
            float,
            needs_flips: false,
        }
    }

    /// For an instance of `n` elements.
    pub(super) fn new(chance: Chance, float: f64, n: u64) -> Self {
        let float = if (0.0..=1.0).contains(&float) {
            float + 0.0
        } else {
            chance.p()
        };
        let local = Self {
            chance,
            float,
            needs_flips: false,
        };
        let (truly, in_floats) = local.of_rarer_label();
        let error = (in_floats - truly).abs();
        let needs_flips =
            error > 0.0 && n as f64 * error * (error / truly) >= NEGLIGIBLE_DIVERGENCE;
        Self {
            needs_flips,
            ..local
        }
    }

    fn is_mostly_positive(self) -> bool {
        self.chance.p() > 0.5
    }

    /// The chance of the rarer label: the true one, and that which the float gives.
    fn of_rarer_label(self) -> (f64, f64) {
        match self.is_mostly_positive() {
            true => (self.chance.complement(), 1.0 - self.float),
            false => (self.chance.p(), self.float),
        }
    }

    /// The float, if it is enough.
    pub(super) fn sufficient_float(self) -> Option<f64> {
        (!self.needs_flips).then_some(self.float)
    }

    /// Whether an instance of `n` elements would be noticeably different without the flips.
    pub(super) fn has_many_flips(self, n: u64) -> bool {
        let (truly, in_floats) = self.of_rarer_label();
        self.needs_flips && n as f64 * (in_floats - truly).abs() >= NEGLIGIBLE_FLIPS
    }

    /// Whether a search would go wrong with the float, which keeps too little of the distance from 0 or 1.
    pub(super) fn is_blurred(self) -> bool {
        self.chance.is_uncertain()
            && (self.chance.complement() < LEAST_COMPLEMENT || self.float == 0.0)
    }

    /// The number of positives among `size` elements.
    #[inline]
    pub(super) fn positives(self, size: u64, rng: &mut Random, flips: &mut Random) -> u64 {
        let positives = rng.binomial(size, self.float);
        if !self.needs_flips {
            return positives;
        }
        // This turns a count of positives into one of the rarer label, and back.
        let mirrored = |count: u64| {
            if self.is_mostly_positive() {
                size - count
            } else {
                count
            }
        };
        let rare = mirrored(positives);
        let (truly, in_floats) = self.of_rarer_label();
        if truly < in_floats {
            mirrored(flips.binomial(rare, truly / in_floats))
        } else {
            mirrored(rare + flips.binomial(size - rare, (truly - in_floats) / (1.0 - in_floats)))
        }
    }
}
