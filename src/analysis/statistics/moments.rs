//! The moments of a sample, which are all that the confidence intervals need to know of it.
//!
//! "Moments" is meant loosely: the size, mean, variance, least and greatest value, and a bound on
//! the rounding. A value of a formula arrives as a `ComputedValue`: a float with a bound on its
//! error, and a *precision loss* if the true value is too large, too small or too uncertain for a
//! float.

use crate::plan::formula::{ComputedValue, PrecisionLoss};

/// Values up to 2 to this power, and down to its inverse, can be squared and summed as they are.
/// This is a rough choice that leaves room: the squares reach 2⁸⁰⁰, and floats 2¹⁰²⁴.
const SAFE_EXPONENT: i32 = 400;

/// A unit of 2 to at most this power, or to its negative, has a reciprocal that is a normal float.
const MAX_UNIT_EXPONENT: i32 = 1000;

/// The size, mean, variance and extremes of a sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Moments {
    pub(crate) count: f64,
    /// NaN if the sample is empty, or one of its values is NaN.
    pub(crate) mean: f64,
    /// The mean squared deviation, in squares of `unit`.
    variance: f64,
    /// A power of two by which the values are divided, to keep their squares within the floats.
    unit: f64,
    pub(crate) min: f64,
    pub(crate) max: f64,
    /// The most by which one of the computed values may differ from its true value.
    value_error: f64,
    /// Why no float shows the mean: none shows one of the values, or the mean has underflowed.
    pub(crate) precision_loss: Option<PrecisionLoss>,
}

impl Moments {
    /// The moments of values that are exact.
    pub(crate) fn from_values(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let mut min = f64::NAN;
        let mut max = f64::NAN;
        for value in values {
            min = value.min(min);
            max = value.max(max);
        }
        let mut moments = Self {
            count,
            mean: f64::NAN,
            variance: f64::NAN,
            unit: 1.0,
            min,
            max,
            value_error: 0.0,
            precision_loss: None,
        };
        if values.is_empty() || values.iter().any(|value| !value.is_finite()) {
            // The finite values cannot change this mean, but their sum could overflow.
            let not_finite = values.iter().filter(|value| !value.is_finite());
            moments.mean = not_finite.sum::<f64>() / count;
            return moments;
        }

        // `frexp` gives the binary exponent of the largest absolute value.
        let (_, exponent) = libm::frexp(min.abs().max(max.abs()));
        if exponent.abs() > SAFE_EXPONENT {
            moments.unit = libm::scalbn(1.0, exponent.clamp(-MAX_UNIT_EXPONENT, MAX_UNIT_EXPONENT));
        }

        // The mean and then the variance, in two passes over the scaled values.
        let per_unit = 1.0 / moments.unit;
        let scaled = || values.iter().map(|value| value * per_unit);
        let mean = (compensated_sum(scaled()) / count).clamp(min * per_unit, max * per_unit);
        let squared_deviations = scaled().map(|value| (value - mean) * (value - mean));
        moments.variance = compensated_sum(squared_deviations) / count;
        moments.mean = mean * moments.unit;
        moments
    }

    /// The moments of a formula's values. The first NaN ends the work, since the values may be slow
    /// to compute. Only after a NaN is `count` called, for the size of the sample.
    pub(crate) fn from_computed(
        computed: impl IntoIterator<Item = ComputedValue>,
        count: impl FnOnce() -> usize,
    ) -> Self {
        let mut values = Vec::new();
        let mut value_error: f64 = 0.0;
        // A value that is not NaN can have lost precision only by an underflow.
        let mut underflow = None;
        for each in computed {
            if each.value.is_nan() {
                return Self {
                    count: count() as f64,
                    precision_loss: each.precision_loss,
                    ..Self::from_values(&[f64::NAN])
                };
            }
            values.push(each.value);
            value_error = value_error.max(each.error);
            underflow = underflow.or(each.precision_loss);
        }
        let mut moments = Self::from_values(&values);
        moments.value_error = value_error;
        // Values that underflowed matter only if the mean itself is that near 0.
        if moments.mean.abs() < f64::MIN_POSITIVE {
            moments.precision_loss = underflow;
        }
        moments
    }

    /// The sample standard deviation, with the divisor `count − 1`; NaN for a single value.
    pub(crate) fn sd(&self) -> f64 {
        (self.variance * self.count / (self.count - 1.0)).sqrt() * self.unit
    }

    /// The standard deviation with the divisor `count`.
    pub(super) fn population_sd(&self) -> f64 {
        self.variance.sqrt() * self.unit
    }

    /// How far the rounding of the values and of their mean can move an end of an interval. An
    /// error in the values moves the mean, and by as much again the least value, from which the
    /// betting interval measures.
    pub(super) fn rounding_allowance(&self) -> f64 {
        2.0 * self.value_error + 2.0 * f64::EPSILON * self.mean.abs()
    }

    /// The moments of `count` values that are distributed like this sample.
    pub(crate) fn with_count(self, count: f64) -> Self {
        Self { count, ..self }
    }

    /// The moments of the negated values.
    pub(super) fn negated(self) -> Self {
        Self {
            mean: -self.mean,
            min: -self.max,
            max: -self.min,
            ..self
        }
    }
}

/// A sum that keeps track of its rounding errors, so that a million counts near 2⁵³ lose nothing.
/// The method is from A. Neumaier, ZAMM 54(1), 1974.
fn compensated_sum(values: impl Iterator<Item = f64>) -> f64 {
    let mut total: f64 = 0.0;
    let mut lost = 0.0;
    for value in values {
        let next = total + value;
        if total.abs() >= value.abs() {
            lost += (total - next) + value;
        } else {
            lost += (value - next) + total;
        }
        total = next;
    }
    total + lost
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn huge_counts_keep_their_last_digits() {
        let top = (1u64 << 53) as f64;
        let moments = Moments::from_values(&[top - 1.0, top - 3.0].repeat(5000));
        assert_eq!((moments.mean, moments.variance), (top - 2.0, 1.0));
        assert_eq!(Moments::from_values(&[0.1; 7]).sd(), 0.0);
        assert_eq!(Moments::from_values(&[1.0, 2.0, 6.0]).sd(), 7f64.sqrt());
    }

    #[test]
    fn neither_the_sum_nor_the_squares_leave_the_range_of_floats() {
        for scale in [
            libm::scalbn(1.0, 1021),
            libm::scalbn(1.0, 600),
            libm::scalbn(1.0, -600),
        ] {
            let moments = Moments::from_values(&[1.0, 2.0, 6.0].map(|x| x * scale));
            assert_eq!(
                (moments.mean, moments.sd()),
                (3.0 * scale, 7f64.sqrt() * scale)
            );
        }
        assert_eq!(
            Moments::from_values(&[f64::MAX, f64::MAX, f64::NEG_INFINITY]).mean,
            f64::NEG_INFINITY
        );
    }

    #[test]
    fn what_is_not_finite_shows() {
        assert_eq!(
            Moments::from_values(&[1.0, f64::INFINITY]).mean,
            f64::INFINITY
        );
        assert!(
            Moments::from_values(&[1.0, f64::NAN]).mean.is_nan()
                && Moments::from_values(&[]).mean.is_nan()
                && Moments::from_values(&[1.0]).sd().is_nan()
        );
    }
}
