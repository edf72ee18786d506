//! A probability that is as precise near 1 as near 0. A plain float cannot tell `1 − 10⁻²⁰` from 1.

/// A probability within this of 1 is held by its complement. Further away, `1 − p` is right to
/// eight digits.
pub(crate) const NEAR_ONE: f64 = 1e-8;

/// Stands for a positive chance that is too small for a float. Whether an event is impossible must
/// not depend on rounding.
pub(crate) const TINY: f64 = 1e-300;

/// The chance of an event. It is 0 or 1 only if the event is impossible or certain.
///
/// A chance is a single float, because a search holds millions. That float is the chance itself,
/// or, if it has a minus sign, the chance of the opposite event. So `0.0` is impossible and `-0.0`
/// is certain.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chance(f64);

impl Chance {
    /// The chance `p`, which is between 0 and 1 and is taken to be exact.
    pub(crate) fn new(p: f64) -> Self {
        Self::with_complement(p, 1.0 - p)
    }

    /// The chance `p`, whose opposite has the chance `complement`. Each of the two must be precise
    /// if it is small.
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

    /// `[ln(1 − p), ln p]`, where `p` is the chance of the event.
    pub(crate) fn logarithms(self) -> [f64; 2] {
        let stored = self.0.abs();
        let ln_stored = libm::log(stored);
        let ln_opposite = libm::log1p(-stored);
        if self.0.is_sign_negative() {
            [ln_stored, ln_opposite]
        } else {
            [ln_opposite, ln_stored]
        }
    }
}
