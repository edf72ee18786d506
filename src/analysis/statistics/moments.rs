//! The moments of a sample, which are all that the confidence intervals need to know of it.
//!
//! "Moments" is meant loosely: the size, mean, variance, least and greatest value, and a bound on
//! the rounding. A value of a formula has a *precision loss* if the true value is too large, too
//! small or too uncertain for a float. A *pass* goes once through all values of a sample.

use crate::plan::formula::PrecisionLoss;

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
        let mut scan = MomentsScan::new();
        loop {
            scan.add_all(values.iter().copied());
            if !scan.needs_another_pass() {
                return scan.moments();
            }
        }
    }

    /// The moments of values that may each differ from their true value by `value_error`.
    pub(super) fn with_value_error(self, value_error: f64) -> Self {
        Self {
            value_error,
            ..self
        }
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

/// Works out the [`Moments`] of exact values without holding them. Give it all the values, in the
/// same order, for as long as it needs another pass. That is twice, unless they must be scaled.
#[derive(Clone, Copy)]
pub(crate) struct MomentsScan {
    pass: Pass,
    /// The moments, as far as the earlier passes have found them.
    moments: Moments,
    /// The sum of this pass.
    sum: CompensatedSum,
    /// The sum of the values that are infinite or NaN.
    not_finite_sum: f64,
    /// The reciprocal of the moments' `unit`, and the mean in that unit.
    per_unit: f64,
    scaled_mean: f64,
}

/// What a pass finds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    /// The count and the extremes, and the mean if the values need no scaling.
    First,
    ScaledMean,
    Variance,
    Finished,
}

impl MomentsScan {
    pub(crate) fn new() -> Self {
        Self {
            pass: Pass::First,
            moments: Moments {
                count: 0.0,
                mean: f64::NAN,
                variance: f64::NAN,
                unit: 1.0,
                min: f64::NAN,
                max: f64::NAN,
                value_error: 0.0,
                precision_loss: None,
            },
            sum: CompensatedSum::default(),
            not_finite_sum: 0.0,
            per_unit: 1.0,
            scaled_mean: f64::NAN,
        }
    }

    #[inline]
    pub(crate) fn add(&mut self, value: f64) {
        match self.pass {
            Pass::First => {
                self.moments.count += 1.0;
                self.moments.min = value.min(self.moments.min);
                self.moments.max = value.max(self.moments.max);
                if value.is_finite() {
                    self.sum.add(value);
                } else {
                    self.not_finite_sum += value;
                }
            }
            Pass::ScaledMean => self.sum.add(value * self.per_unit),
            Pass::Variance => {
                let deviation = value * self.per_unit - self.scaled_mean;
                self.sum.add(deviation * deviation);
            }
            Pass::Finished => {}
        }
    }

    pub(crate) fn add_all(&mut self, values: impl Iterator<Item = f64>) {
        // The sums of a local copy can stay in registers.
        let mut scan = *self;
        for value in values {
            scan.add(value);
        }
        *self = scan;
    }

    /// Ends the current pass, and returns whether the values must be given once more.
    pub(crate) fn needs_another_pass(&mut self) -> bool {
        let moments = &mut self.moments;
        let average = std::mem::take(&mut self.sum).total() / moments.count;
        // `frexp` gives the binary exponent of the largest absolute value.
        let (_, exponent) = libm::frexp(moments.min.abs().max(moments.max.abs()));
        self.pass = match self.pass {
            Pass::First if moments.count == 0.0 || !self.not_finite_sum.is_finite() => {
                // The finite values cannot change this mean, but their sum could overflow.
                moments.mean = self.not_finite_sum / moments.count;
                Pass::Finished
            }
            Pass::First if exponent.abs() > SAFE_EXPONENT => {
                let exponent = exponent.clamp(-MAX_UNIT_EXPONENT, MAX_UNIT_EXPONENT);
                moments.unit = libm::scalbn(1.0, exponent);
                self.per_unit = 1.0 / moments.unit;
                Pass::ScaledMean
            }
            Pass::First | Pass::ScaledMean => {
                let per_unit = self.per_unit;
                self.scaled_mean = average.clamp(moments.min * per_unit, moments.max * per_unit);
                moments.mean = self.scaled_mean * moments.unit;
                Pass::Variance
            }
            Pass::Variance => {
                moments.variance = average;
                Pass::Finished
            }
            Pass::Finished => Pass::Finished,
        };
        self.pass != Pass::Finished
    }

    /// The moments, once no other pass is needed.
    pub(crate) fn moments(&self) -> Moments {
        debug_assert!(self.pass == Pass::Finished);
        self.moments
    }
}

/// A sum that keeps track of its rounding errors, so that a million counts near 2⁵³ lose nothing.
/// The method is from A. Neumaier, ZAMM 54(1), 1974.
#[derive(Clone, Copy, Default)]
struct CompensatedSum {
    rounded: f64,
    lost: f64,
}

impl CompensatedSum {
    #[inline]
    fn add(&mut self, value: f64) {
        let next = self.rounded + value;
        if self.rounded.abs() >= value.abs() {
            self.lost += (self.rounded - next) + value;
        } else {
            self.lost += (value - next) + self.rounded;
        }
        self.rounded = next;
    }

    fn total(&self) -> f64 {
        self.rounded + self.lost
    }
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
