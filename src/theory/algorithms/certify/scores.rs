//! What one element adds to the bound on the excess, for a stake `λ`. See "The excess, from above"
//! in `docs/certify.md`.
//!
//! An audit tests a classifier with a *draw*, a fresh random sample of labels. The classifier's
//! *excess* is its error less `k*`. `bounds.rs` bounds the excess by adding up the scores of this
//! file and applying an exponential Markov inequality, whose parameter `λ > 0` is the *stake*. A
//! *level* is a set of elements that have one chance to be drawn.
//!
//! Let `g` be 1 where the audited classifier is wrong and −1 where it is right. Choose a number `x`
//! with `0 < x < exp(−λ)`. An element that is drawn with probability `π` gets a *value* `e`, which
//! is not Euler's number:
//!
//! - `e = (exp(−λg) − x)/π` if the element is drawn;
//! - `e = x/(1 − π)` if it is not, which needs no label.
//!
//! Both are positive, and the mean of `e` is `(exp(−λg) − x) + x = exp(−λg)`. The element's *score*
//! is `s = −ln(e)/λ`. An element whose label was known before the draw has the score `g`.

/// Scores are raised by this fraction, which is more than all rounding in them and in their sums.
/// It is a rough choice, far above a float's precision of about 10⁻¹⁶.
pub(super) const ROUNDING_SLACK: f64 = 1e-6;

/// A bound on the rounding of a difference of two floats, relative to their sizes. It is a rough
/// choice too.
const CANCELLATION_SLACK: f64 = 1e-12;

/// A number for where the audited classifier is right, and one for where it is wrong.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RightAndWrong {
    pub(crate) right: f64,
    pub(crate) wrong: f64,
}

impl RightAndWrong {
    pub(super) fn select(&self, is_wrong: bool) -> f64 {
        if is_wrong { self.wrong } else { self.right }
    }

    /// The sum of the products, such as of counts and their scores.
    pub(super) fn dot(self, other: Self) -> f64 {
        self.right * other.right + self.wrong * other.wrong
    }
}

/// The scores of the elements of one level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scores {
    /// The score of an element that was probed before this draw.
    pub(crate) known: RightAndWrong,
    /// The score of an element in this draw.
    pub(crate) drawn: RightAndWrong,
    /// The score of an element whose label is still unknown.
    pub(crate) undrawn: f64,
}

impl Scores {
    /// The scores of a level whose labels are all sure to be known after the draw: `g` itself. No
    /// element of such a level is undrawn, so that score is a placeholder.
    pub(super) const EXACT: Self = Self {
        known: Self::G,
        drawn: Self::G,
        undrawn: 0.0,
    };
    const G: RightAndWrong = RightAndWrong {
        right: -1.0,
        wrong: 1.0,
    };

    /// The scores for a rate `0 < π < 1`, with the `x` that maximises the mean of `ln e` if the
    /// classifier is wrong on a fraction `q` of the level. A larger `ln e` is a lower score, and so
    /// a tighter bound. `pi` is the rate, not the circle's constant.
    ///
    /// That mean is `(1 − π)·ln x + πq·ln(exp(−λ) − x) + π(1 − q)·ln(exp(λ) − x)` plus a constant.
    /// Setting its derivative to 0 gives a quadratic, and `x` is the smaller root. `x` is within
    /// about `π` of 1, so to keep their digits the scores are computed from `u = x − (1 − π)`,
    /// which solves `u² − (π + β)u − β(1 − π) = 0`. The coefficient `β` is `beta` below.
    pub(crate) fn new(lambda: f64, pi: f64, q: f64) -> Self {
        // a = exp(−λg) − 1.
        let a = RightAndWrong {
            right: libm::expm1(lambda),
            wrong: libm::expm1(-lambda),
        };
        let beta = -(1.0 - pi) * a.right * a.wrong + pi * ((1.0 - q) * a.wrong + q * a.right);
        let b = pi + beta;
        let discriminant = (b * b + 4.0 * beta * (1.0 - pi)).max(0.0);
        // The smaller root (b − √discriminant)/2, in a form that does not cancel.
        let u = -2.0 * beta * (1.0 - pi) / (b + discriminant.sqrt());

        // Any u gives the right mean, so only the rounding from here on matters. e − 1 is (a − u)/π
        // for a drawn element, and u/(1 − π) for an undrawn one.
        let score = |e_minus_1: f64| {
            let ln_e = libm::log1p(e_minus_1.max(-1.0));
            add_slack(-ln_e / lambda)
        };
        // Taking off the possible rounding of a − u lowers e, which can only loosen the bound.
        let drawn_score = |a_of_label: f64| {
            let rounding = CANCELLATION_SLACK * (a_of_label.abs() + u.abs());
            score((a_of_label - u - rounding) / pi)
        };
        Self {
            known: RightAndWrong {
                right: add_slack(-1.0),
                wrong: add_slack(1.0),
            },
            drawn: RightAndWrong {
                right: drawn_score(a.right),
                wrong: drawn_score(a.wrong),
            },
            undrawn: score(u / (1.0 - pi)),
        }
    }

    /// Whether all scores are finite. Only rounding can make an `e` zero, and its score infinite.
    pub(super) fn are_finite(&self) -> bool {
        self.drawn.right.is_finite() && self.drawn.wrong.is_finite() && self.undrawn.is_finite()
    }
}

/// Raises a number by [`ROUNDING_SLACK`], so that rounding can only loosen a bound.
pub(super) fn add_slack(x: f64) -> f64 {
    x + ROUNDING_SLACK * x.abs()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_have_their_mean_at_every_scale_and_x_is_the_best() {
        for pi in [0.999, 0.5, 0.01, 1e-8, 1e-15] {
            for (share, q) in [0.8, 0.05, 1e-6]
                .into_iter()
                .flat_map(|share| [0.01, 0.2, 0.5].map(|q| (share, q)))
            {
                let lambda = -share * libm::log1p(-pi);
                let scores = Scores::new(lambda, pi, q);
                let e_less_1 = |score: f64| libm::expm1(-lambda * score);
                for (g, drawn) in [(-1.0, scores.drawn.right), (1.0, scores.drawn.wrong)] {
                    let mean = pi * e_less_1(drawn) + (1.0 - pi) * e_less_1(scores.undrawn);
                    let shortfall = (e_less_1(g) - mean) / libm::expm1(lambda);
                    assert!(
                        (0.0..1e-4).contains(&shortfall),
                        "π = {pi}, λ = {lambda}, q = {q}: {shortfall}"
                    );
                }
                // The derivative of the mean of ln e vanishes where the mean of 1/e is the same,
                // drawn or not.
                let inverse = |score: f64| libm::exp(lambda * score);
                let drawn =
                    (1.0 - q) * inverse(scores.drawn.right) + q * inverse(scores.drawn.wrong);
                assert!(
                    (drawn / inverse(scores.undrawn) - 1.0).abs() < 1e-4,
                    "π = {pi}, λ = {lambda}, q = {q}"
                );
            }
        }
    }
}
