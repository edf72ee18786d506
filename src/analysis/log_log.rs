//! The least-squares slope through the logarithms of some true means, for claims on growth and for
//! the fits in figures. If y grows like `x^b`, then ln y against ln x has the slope `b`.
//!
//! The slope's interval contains the slope for all means within the cells' confidence intervals.
//! The scatter of the points about the line plays no part: it is curvature, not sampling error. So
//! this is no textbook regression interval, and [`slope_interval`] derives it.
//!
//! An interval's *margin* is the distance from its value to its farther end.

use super::statistics::IntervalEstimate;

/// The relative error that is allowed for a logarithm. It covers the logarithm's own rounding, and
/// the rounding of the sums of least squares. The factor 64 is a rough choice.
const ROUNDING_OF_LOGARITHM: f64 = 64.0 * f64::EPSILON;

/// Logarithms of x that are nearer to each other than this count as equal. This is a rough choice,
/// above their rounding.
const MIN_X_DISTANCE: f64 = 1e-12;

/// A point whose coordinates are known only to lie in intervals.
#[derive(Clone, Copy, Debug)]
struct UncertainPoint {
    x: IntervalEstimate,
    y: IntervalEstimate,
}

/// The slope of ln y against ln x, from the means of x and y at each point. NaN unless all means
/// are positive and finite, and two of the x differ.
pub(super) fn log_log_slope(means: &[[IntervalEstimate; 2]]) -> IntervalEstimate {
    let mut points = Vec::new();
    for &[x, y] in means {
        points.push(UncertainPoint {
            x: logarithm(x),
            y: logarithm(y),
        });
    }
    slope_interval(&points)
}

/// The logarithm of a mean and of its interval, rounded outwards. A negative number gives −∞.
fn logarithm(mean: IntervalEstimate) -> IntervalEstimate {
    let ln = |x: f64| libm::log(if x < 0.0 { 0.0 } else { x });
    let value = ln(mean.value);
    let rounding = if value.is_finite() {
        ROUNDING_OF_LOGARITHM * value.abs().max(1.0)
    } else {
        0.0
    };
    IntervalEstimate {
        value,
        lo: ln(mean.lo) - rounding,
        hi: ln(mean.hi) + rounding,
    }
}

/// The least-squares slope through some points, and bounds on it as they move in their intervals.
///
/// To *centre* a vector is to subtract its mean from each entry. Let `dx` and `dy` be the vectors
/// of centred x and y, `b = dx·dy/|dx|²` the slope, and `r = dy − b·dx` the residuals. If x moves
/// by the vector `e` and y by `f`, then the slope moves by
///
/// ```text
/// (dx·f + (r − b·dx)·e + Pe·(f − b·e)) / |dx + Pe|²,      where P centres a vector.
/// ```
///
/// The first two terms are linear, and have their extremes at the ends of the intervals. By Cauchy
/// and Schwarz, the third is at most `|e|·|f − b·e|`. The denominator is at least `(|dx| − |e|)²`.
/// So the bounds are attained if x is exact. If `|e|` can reach `|dx|`, the true x may all but
/// coincide, and the slope has no limit.
fn slope_interval(points: &[UncertainPoint]) -> IntervalEstimate {
    let is_finite = |point: &UncertainPoint| point.x.value.is_finite() && point.y.value.is_finite();
    let has_first_x =
        |point: &UncertainPoint| (point.x.value - points[0].x.value).abs() < MIN_X_DISTANCE;
    if !points.iter().all(is_finite) || points.iter().all(has_first_x) {
        return IntervalEstimate::UNDEFINED;
    }

    // The slope through the measured values.
    let count = points.len() as f64;
    let x_mean = points.iter().map(|point| point.x.value).sum::<f64>() / count;
    let y_mean = points.iter().map(|point| point.y.value).sum::<f64>() / count;
    let dx = |point: &UncertainPoint| point.x.value - x_mean;
    let dy = |point: &UncertainPoint| point.y.value - y_mean;
    let sum_of_squares: f64 = points.iter().map(|point| dx(point) * dx(point)).sum();
    let sum_of_products: f64 = points.iter().map(|point| dx(point) * dy(point)).sum();
    let slope = sum_of_products / sum_of_squares;

    // The bound on the denominator. `e_norm` is the most that |e| can be.
    let dx_norm = sum_of_squares.sqrt();
    let e_norm = norm(points.iter().map(|point| point.x.margin()));
    if e_norm >= dx_norm {
        return IntervalEstimate::without_limits(slope);
    }
    let least_denominator = (dx_norm - e_norm) * (dx_norm - e_norm);

    // The bound on the third term, |e|·|f − b·e|. If x is exact, the term is 0.
    let mut third_term = 0.0;
    if e_norm > 0.0 {
        let margin = |point: &UncertainPoint| point.y.margin() + slope.abs() * point.x.margin();
        third_term = e_norm * norm(points.iter().map(margin));
    }

    // The extremes of the linear terms. The factor of e is r − b·dx, where r = dy − b·dx.
    let mut most_decrease = third_term;
    let mut most_increase = third_term;
    for point in points {
        let x_factor = dy(point) - 2.0 * slope * dx(point);
        for (factor, coordinate) in [(x_factor, point.x), (dx(point), point.y)] {
            // A factor of 0 would make NaN of an infinite end.
            if factor != 0.0 {
                let at_lo = factor * (coordinate.lo - coordinate.value);
                let at_hi = factor * (coordinate.hi - coordinate.value);
                most_decrease -= at_lo.min(at_hi);
                most_increase += at_lo.max(at_hi);
            }
        }
    }
    IntervalEstimate {
        value: slope,
        lo: slope - most_decrease / least_denominator,
        hi: slope + most_increase / least_denominator,
    }
}

/// The Euclidean length of a vector.
fn norm(entries: impl Iterator<Item = f64>) -> f64 {
    entries.map(|entry| entry * entry).sum::<f64>().sqrt()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    /// A point from the value and the ends of each coordinate.
    fn point(x: [f64; 3], y: [f64; 3]) -> UncertainPoint {
        let [x, y] = [x, y].map(|[value, lo, hi]| IntervalEstimate { value, lo, hi });
        UncertainPoint { x, y }
    }

    #[test]
    fn x_that_may_coincide_leave_the_slope_without_a_limit() {
        let slope = slope_interval(&[
            point([1.0, 0.9, 1.1], [0.0; 3]),
            point([1.15, 1.05, 1.25], [1.0; 3]),
        ]);
        assert_eq!((slope.lo, slope.hi), (f64::NEG_INFINITY, f64::INFINITY));
    }

    /// A value with the ends of its interval, and a true value anywhere in that interval.
    fn measured(width: f64) -> impl Strategy<Value = ([f64; 3], f64)> {
        let share = prop_oneof![Just(0.0), Just(1.0), 0.0..1.0];
        (-3.0..3.0, 0.0..=width, 0.0..=width, share).prop_map(|(x, down, up, share)| {
            ([x, x - down, x + up], x - down + share * (down + up))
        })
    }

    proptest! {
        #![proptest_config(cases(5000))]

        #[test]
        fn the_bounds_hold_every_slope_within_the_intervals(
            points in prop::collection::vec((measured(0.7), measured(0.7)), 2..5),
        ) {
            let as_measured = points.iter().map(|(x, y)| point(x.0, y.0));
            let in_truth = points.iter().map(|(x, y)| point([x.1; 3], [y.1; 3]));
            let IntervalEstimate { lo, hi, .. } = slope_interval(&Vec::from_iter(as_measured));
            let truth = slope_interval(&Vec::from_iter(in_truth)).value;
            prop_assert!(lo - 1e-9 <= truth && truth <= hi + 1e-9, "{truth} against {lo} to {hi}");
        }
    }
}
