//! All that the intervals need to know of a sample.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Moments {
    pub(crate) count: f64,
    /// NaN if there is no value, or one is NaN.
    pub(crate) mean: f64,
    /// The mean squared deviation.
    pub(super) variance: f64,
    pub(crate) min: f64,
    pub(crate) max: f64,
}

impl Moments {
    pub(super) fn of(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let (min, max) = values.iter().fold((f64::NAN, f64::NAN), |(min, max), &x| (x.min(min), x.max(max)));
        let mean = if values.iter().all(|x| x.is_finite()) && count > 0.0 {
            (sum(values.iter().copied()) / count).clamp(min, max)
        } else {
            values.iter().sum::<f64>() / count
        };
        Self { count, mean, variance: sum(values.iter().map(|x| (x - mean) * (x - mean))) / count, min, max }
    }

    /// The sample standard deviation; NaN for a single value.
    pub(crate) fn sd(&self) -> f64 {
        (self.variance * self.count / (self.count - 1.0)).sqrt()
    }

    pub(super) fn negated(self) -> Self {
        Self { mean: -self.mean, min: -self.max, max: -self.min, ..self }
    }
}

/// Neumaier's compensated sum: a million counts near 2^53 lose nothing.
fn sum(values: impl Iterator<Item = f64>) -> f64 {
    let (total, lost) = values.fold((0.0f64, 0.0), |(total, lost), x| {
        let next = total + x;
        (next, lost + if total.abs() >= x.abs() { (total - next) + x } else { (x - next) + total })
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
    fn what_is_not_finite_shows() {
        assert_eq!(Moments::of(&[1.0, f64::INFINITY]).mean, f64::INFINITY);
        assert!(
            Moments::of(&[1.0, f64::NAN]).mean.is_nan()
                && Moments::of(&[]).mean.is_nan()
                && Moments::of(&[1.0]).sd().is_nan()
        );
    }
}
