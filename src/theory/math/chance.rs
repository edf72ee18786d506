//! A probability that is as precise near 1 as near 0.

/// A probability within this of 1 is held by its complement. Further away, `1 − p` is right to eight digits.
pub(crate) const NEAR_ONE: f64 = 1e-8;

/// Stands for a positive chance that is too small for a float. Whether an event is impossible must not depend on rounding.
pub(crate) const TINY: f64 = 1e-300;

/// The chance of an event. It is 0 or 1 only if the event is impossible or certain.
///
/// Its one float is the chance itself, or with a minus sign the chance of the opposite event. A search holds millions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chance(f64);

impl Chance {
    /// From a float between 0 and 1, which is taken to be exact.
    pub(crate) fn new(p: f64) -> Self {
        Self::with_complement(p, 1.0 - p)
    }

    /// From the chances of an event and of its opposite, each of which is precise if it is small.
    pub(crate) fn with_complement(p: f64, complement: f64) -> Self {
        if complement < NEAR_ONE {
            Self(-complement.abs())
        } else {
            Self(p.abs())
        }
    }

    /// The chance of the event.
    pub(crate) fn p(self) -> f64 {
        if self.0.is_sign_negative() {
            1.0 + self.0
        } else {
            self.0
        }
    }

    /// The chance of the opposite event.
    pub(crate) fn complement(self) -> f64 {
        if self.0.is_sign_negative() {
            -self.0
        } else {
            1.0 - self.0
        }
    }

    /// Whether the event is neither impossible nor certain.
    pub(crate) fn is_uncertain(self) -> bool {
        self.0 != 0.0
    }

    /// The logarithms of the complement and of the chance.
    pub(crate) fn logarithms(self) -> [f64; 2] {
        let held = self.0.abs();
        let [of_other, of_held] = [libm::log1p(-held), libm::log(held)];
        if self.0.is_sign_negative() {
            [of_held, of_other]
        } else {
            [of_other, of_held]
        }
    }
}
