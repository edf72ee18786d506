//! Student's t interval, widened: the approximate fallback where betting needs too many trials.
//!
//! The interval is from Student, "The probable error of a mean", Biometrika 6(1), 1908. The
//! widening is our own. Neither holds for every distribution, so every use is marked approximate.
//!
//! *Betting* (`betting.rs`) is the interval that holds for every distribution within a known range.
//! It is wide where that range is far wider than the sample, as a cap on the *cost*, the number of
//! probes, often is. `alpha` is the chance that an interval misses, half of it at each end. Only
//! the lower end has code: the upper end is the negated lower end of the negated values.

use super::distributions::student_t_quantile;
use super::{Moments, betting};

/// With fewer trials, Student's interval is not used. This is the customary rule of thumb.
const MIN_TRIALS: f64 = 30.0;

/// A floor counts as the sample's least value if it is below that value by at most this fraction of
/// `|min| + |max|`. This is a rough choice, which only has to cover rounding.
const FLOOR_TOLERANCE: f64 = 1e-9;

/// The ends of a confidence interval at which Student's interval may replace the betting interval.
///
/// Betting must allow for an *unseen extreme*: a cost that is larger than any in the trials, or a
/// value of an extra column that is beyond all in the trials. Student's interval ignores those.
///
/// All else that the sample may have missed, such as a small cost, lies between `floor` and
/// `ceiling`, and is still allowed for by betting.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StudentFallback {
    /// The formula's least value without unseen extremes. `None` if no such extreme can lower the
    /// formula, and then Student's lower end is not used.
    pub(crate) floor: Option<f64>,
    /// The formula's greatest value without unseen extremes. `None` if no such extreme can raise
    /// the formula, and then Student's upper end is not used.
    pub(crate) ceiling: Option<f64>,
}

impl StudentFallback {
    /// The name of the method in `claims.csv`.
    pub(crate) const NAME: &str = "approximate (widened Student's t)";

    /// The approximate interval. An end at which Student's is not used is infinite.
    pub(crate) fn interval(self, sample: &Moments, alpha: f64) -> (f64, f64) {
        let lo = lower_end(sample, self.floor, alpha);
        let negated_ceiling = self.ceiling.map(|ceiling| -ceiling);
        // Subtracting from 0 negates without giving a zero a sign.
        let hi = 0.0 - lower_end(&sample.negated(), negated_ceiling, alpha);
        (lo, hi)
    }
}

/// The lower end of the two-sided interval at the level `alpha`.
fn lower_end(sample: &Moments, floor: Option<f64>, alpha: f64) -> f64 {
    let Some(floor) = floor else {
        return f64::NEG_INFINITY;
    };
    if sample.count < MIN_TRIALS || !sample.mean.is_finite() {
        return f64::NEG_INFINITY;
    }
    let by_student = sample.mean - half_width(sample, alpha) - sample.rounding_allowance();
    let tolerance = FLOOR_TOLERANCE * (sample.min.abs() + sample.max.abs());
    // The sample reaches down to the floor, so only an unseen extreme could lie lower.
    if floor >= sample.min - tolerance {
        return by_student;
    }
    // The sample may have missed values between the floor and its own least value.
    by_student.min(betting::lower_limit(sample, floor, alpha / 2.0))
}

/// Half the width of the widened interval, which is never 0.
fn half_width(sample: &Moments, alpha: f64) -> f64 {
    let t = student_t_quantile(sample.count - 1.0, alpha / 2.0);
    let of_student = t * sample.sd() / sample.count.sqrt();
    // A value with the chance p is missed by the whole sample with a probability of about
    // exp(−p·count), which is alpha/2 for this p. The widening allows for such a value, as far from
    // the mean as the sample is wide, and at least 1 away.
    let missed_chance = libm::log(2.0 / alpha) / sample.count;
    of_student + missed_chance * (sample.max - sample.min).max(1.0)
}
