//! What one element adds to the bound on the excess, for a stake `λ`.
//!
//! Let `g` be 1 where the classifier is wrong and −1 where it is right. An element that is drawn with probability `π`
//! gets the value `e = (exp(−λg) − x)/π` if it is drawn, and `e = x/(1 − π)` if not. For every `0 < x < exp(−λ)`, that
//! is positive and has the mean `exp(−λg)`. Its score is `s = −ln(e)/λ`.

/// Scores are raised by this share, which is more than all rounding in them and in their sums.
pub(super) const SLACK: f64 = 1e-6;

/// A number for where the classifier is right, and one for where it is wrong.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Both<T> {
    pub(crate) right: T,
    pub(crate) wrong: T,
}

impl<T: Copy> Both<T> {
    pub(super) fn of(&self, is_wrong: bool) -> T {
        if is_wrong { self.wrong } else { self.right }
    }
}

/// The scores of one level's elements.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scores {
    /// Probed before this draw.
    pub(crate) known: Both<f64>,
    pub(crate) drawn: Both<f64>,
    pub(crate) undrawn: f64,
}

impl Scores {
    /// Where nothing is left to chance, the score is `g` itself.
    pub(super) const SURE: Self = Self {
        known: Self::G,
        drawn: Self::G,
        undrawn: 0.0,
    };
    const G: Both<f64> = Both {
        right: -1.0,
        wrong: 1.0,
    };

    /// For `0 < π < 1`, with the `x` that maximises the mean of `ln e` if a share `q` is wrong.
    ///
    /// That `x` is the smaller root of a quadratic. It is within about `π` of 1, so all is computed from
    /// `u = x − (1 − π)`, which solves `u² − (π + β)u − β(1 − π) = 0`.
    pub(crate) fn new(lambda: f64, pi: f64, q: f64) -> Self {
        let a = Both {
            right: libm::expm1(lambda),
            wrong: libm::expm1(-lambda),
        };
        let beta = -(1.0 - pi) * a.right * a.wrong + pi * ((1.0 - q) * a.wrong + q * a.right);
        let b = pi + beta;
        let u = -2.0 * beta * (1.0 - pi) / (b + (b * b + 4.0 * beta * (1.0 - pi)).max(0.0).sqrt());

        // Any u gives the right mean, so only the rounding from here on matters.
        let score = |e_less_1: f64| raised(-libm::log1p(e_less_1.max(-1.0)) / lambda);
        let drawn = |a: f64| score((a - u - 1e-12 * (a.abs() + u.abs())) / pi);
        Self {
            known: Both {
                right: raised(-1.0),
                wrong: raised(1.0),
            },
            drawn: Both {
                right: drawn(a.right),
                wrong: drawn(a.wrong),
            },
            undrawn: score(u / (1.0 - pi)),
        }
    }

    /// Whether every `e` is positive. Only rounding could make one not so.
    pub(super) fn are_finite(&self) -> bool {
        [self.drawn.right, self.drawn.wrong, self.undrawn]
            .iter()
            .all(|score| score.is_finite())
    }
}

pub(super) fn raised(x: f64) -> f64 {
    x + SLACK * x.abs()
}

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
            // The derivative of the mean of ln e vanishes where the mean of 1/e is the same, drawn or not.
            let inverse = |score: f64| libm::exp(lambda * score);
            let drawn = (1.0 - q) * inverse(scores.drawn.right) + q * inverse(scores.drawn.wrong);
            assert!(
                (drawn / inverse(scores.undrawn) - 1.0).abs() < 1e-4,
                "π = {pi}, λ = {lambda}, q = {q}"
            );
        }
    }
}
