//! All that the intervals need to know of a sample.

use crate::plan::formula::{ComputedValue, PrecisionLoss};

/// Values up to 2 to this power, and down to its inverse, can be squared and summed as they are.
const SAFE_EXPONENT: i32 = 400;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Moments {
    pub(crate) count: f64,
    /// NaN if there is no value, or one is NaN.
    pub(crate) mean: f64,
    /// The mean squared deviation, in squares of `unit`.
    variance: f64,
    /// A power of two that keeps the squares within the range of floats.
    unit: f64,
    pub(crate) min: f64,
    pub(crate) max: f64,
    /// The most by which a value may be off.
    pub(crate) error: f64,
    /// Why the mean is not shown by a float: a value is hidden, or all have underflowed.
    pub(crate) precision_loss: Option<PrecisionLoss>,
}

impl Moments {
    pub(crate) fn of(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let (min, max) = values.iter().fold((f64::NAN, f64::NAN), |(min, max), &x| {
            (x.min(min), x.max(max))
        });
        if values.is_empty() || values.iter().any(|x| !x.is_finite()) {
            // Finite values are left out of the sum, where they could overflow.
            let mean = values.iter().filter(|x| !x.is_finite()).sum::<f64>() / count;
            return Self {
                count,
                mean,
                variance: f64::NAN,
                unit: 1.0,
                min,
                max,
                error: 0.0,
                precision_loss: None,
            };
        }
        let exponent = libm::frexp(min.abs().max(max.abs())).1;
        let is_safe = exponent.abs() <= SAFE_EXPONENT;
        let unit = if is_safe {
            1.0
        } else {
            libm::scalbn(1.0, exponent.clamp(-1000, 1000))
        };
        let per_unit = 1.0 / unit;
        let in_units = || values.iter().map(|x| x * per_unit);
        let mean = (sum(in_units()) / count).clamp(min * per_unit, max * per_unit);
        let variance = sum(in_units().map(|x| (x - mean) * (x - mean))) / count;
        Self {
            count,
            mean: mean * unit,
            variance,
            unit,
            min,
            max,
            error: 0.0,
            precision_loss: None,
        }
    }

    /// Of a formula's values. The first that has no float ends the work, and `count` then gives their number.
    pub(crate) fn of_computed(
        computed: impl Iterator<Item = ComputedValue>,
        count: impl FnOnce() -> usize,
    ) -> Self {
        let mut values = Vec::new();
        let mut error: f64 = 0.0;
        let mut underflow = None;
        for each in computed {
            if each.value.is_nan() {
                return Self {
                    count: count() as f64,
                    precision_loss: each.precision_loss,
                    ..Self::of(&[f64::NAN])
                };
            }
            values.push(each.value);
            error = error.max(each.error);
            underflow = underflow.or(each.precision_loss);
        }
        let moments = Self::of(&values);
        Self {
            error,
            precision_loss: underflow.filter(|_| moments.mean.abs() < f64::MIN_POSITIVE),
            ..moments
        }
    }

    /// The sample standard deviation; NaN for a single value.
    pub(crate) fn sd(&self) -> f64 {
        (self.variance * self.count / (self.count - 1.0)).sqrt() * self.unit
    }

    /// The root of the mean squared deviation.
    pub(crate) fn deviation(&self) -> f64 {
        self.variance.sqrt() * self.unit
    }

    /// How far the rounding of the values and of their mean can move an end of an interval. An error in the values
    /// moves the mean, and as much again the least value that a bet is placed against.
    pub(crate) fn rounding(&self) -> f64 {
        2.0 * self.error + 2.0 * f64::EPSILON * self.mean.abs()
    }

    pub(crate) fn with_count(self, count: f64) -> Self {
        Self { count, ..self }
    }

    pub(crate) fn negated(self) -> Self {
        Self {
            mean: -self.mean,
            min: -self.max,
            max: -self.min,
            ..self
        }
    }
}

/// Neumaier's compensated sum: a million counts near 2^53 lose nothing.
fn sum(values: impl Iterator<Item = f64>) -> f64 {
    let (total, lost) = values.fold((0.0f64, 0.0), |(total, lost), x| {
        let next = total + x;
        (
            next,
            lost + if total.abs() >= x.abs() {
                (total - next) + x
            } else {
                (x - next) + total
            },
        )
    });
    total + lost
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn huge_counts_keep_their_last_digits() {
        let top = (1u64 << 53) as f64;
        let moments = Moments::of(&[top - 1.0, top - 3.0].repeat(5000));
        assert_eq!((moments.mean, moments.variance), (top - 2.0, 1.0));
        assert_eq!(Moments::of(&[0.1; 7]).sd(), 0.0);
        assert_eq!(Moments::of(&[1.0, 2.0, 6.0]).sd(), 7f64.sqrt());
    }

    #[test]
    fn neither_the_sum_nor_the_squares_leave_the_range_of_floats() {
        for scale in [
            libm::scalbn(1.0, 1021),
            libm::scalbn(1.0, 600),
            libm::scalbn(1.0, -600),
        ] {
            let moments = Moments::of(&[1.0, 2.0, 6.0].map(|x| x * scale));
            assert_eq!(
                (moments.mean, moments.sd()),
                (3.0 * scale, 7f64.sqrt() * scale)
            );
        }
        assert_eq!(
            Moments::of(&[f64::MAX, f64::MAX, f64::NEG_INFINITY]).mean,
            f64::NEG_INFINITY
        );
    }

    #[test]
    fn what_is_not_finite_shows() {
        assert_eq!(Moments::of(&[1.0, f64::INFINITY]).mean, f64::INFINITY);
        assert!(
            Moments::of(&[1.0, f64::NAN]).mean.is_nan()
                && Moments::of(&[]).mean.is_nan()
                && Moments::of(&[1.0]).sd().is_nan()
        );
    }
}
