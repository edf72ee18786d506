//! The label of one probe as a coin, and how well a toss tells two coins apart.
//!
//! A coin's chance is taken to be exactly its float. That loses nothing: a goal on every input
//! depends only on which labellings can occur, and a float keeps whether a rate is 0 or 1.

use super::interval::Interval;
use crate::theory::math::chance::Chance;

/// Chances that differ by less than this share get their divergence from a series. At this share,
/// the series and the logarithm are both right to ten digits.
const SERIES_BELOW: f64 = 1e-4;

/// Chances that differ by less than this share get their logarithms' difference from `ln(1 + x)`.
const LN_1P_BELOW: f64 = 0.5;

/// The chances of the two labels. The smaller is exact, and the two sum to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Coin {
    pub(crate) positive: Interval,
    pub(crate) negative: Interval,
}

impl From<Chance> for Coin {
    fn from(chance: Chance) -> Self {
        if chance.p() <= chance.complement() {
            let positive = Interval::exactly(chance.p());
            let negative = Interval::ONE - positive;
            Self { positive, negative }
        } else {
            let negative = Interval::exactly(chance.complement());
            let positive = Interval::ONE - negative;
            Self { positive, negative }
        }
    }
}

impl Coin {
    /// `r(1 − r)`, for the rate `r`.
    pub(crate) fn variance(self) -> Interval {
        self.positive * self.negative
    }

    /// This coin's rate less the other's.
    pub(crate) fn rate_minus(self, other: Self) -> Interval {
        // Near 1, only the chances of a negative label are precise.
        if self.positive.low > 0.5 && other.positive.low > 0.5 {
            other.negative - self.negative
        } else {
            self.positive - other.positive
        }
    }

    /// The total variation distance between the coins, rounded up.
    pub(crate) fn distance(self, other: Self) -> f64 {
        self.rate_minus(other).abs().high
    }

    /// The Kullback–Leibler divergence `kl(self, other)` in nats, rounded up.
    pub(crate) fn divergence(self, other: Self) -> f64 {
        if self == other {
            return 0.0;
        }
        let difference = self.rate_minus(other);
        let of_positive = divergence_term(self.positive, other.positive, difference);
        let of_negative = divergence_term(self.negative, other.negative, -difference);
        (of_positive + of_negative).high
    }
}

/// `x·ln(x/y) − (x − y)`, where `difference` is `x − y`. The differences of the two labels sum to
/// 0, so the two terms sum to the divergence. Neither is negative, so they do not cancel.
fn divergence_term(x: Interval, y: Interval, difference: Interval) -> Interval {
    if x == Interval::ZERO {
        return y;
    }
    if y == Interval::ZERO {
        return Interval::exactly(f64::INFINITY);
    }
    let u = difference / y;
    let share = u.abs().high;
    if share < SERIES_BELOW {
        // The term is y·((1 + u)·ln(1 + u) − u) = y·u²·(1/2 − u/6 + u²/12 − u³/20 + …). What
        // follows u/6 lies between 0 and u²/10.
        let rest = Interval {
            low: 0.0,
            high: (u * u / Interval::count(10)).high,
        };
        let series = Interval::exactly(0.5) - u / Interval::count(6) + rest;
        return difference * u * series;
    }
    let ln_ratio = if share < LN_1P_BELOW {
        u.ln_1p()
    } else {
        x.ln() - y.ln()
    };
    x * ln_ratio - difference
}
