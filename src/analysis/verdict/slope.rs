//! Claims on growth: the least-squares slope through the logarithms of the true means.
//!
//! Its interval holds the slope for all values within the cells' intervals. The scatter of the points about the line
//! plays no part: it is curvature, and no sampling error.

use crate::analysis::evidence::{Evidence, Terms};

/// The share of a logarithm that covers its own rounding, and that of the sums of least squares.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

pub(super) struct Fit {
    pub(super) series: String,
    /// x and y.
    pub(super) points: Vec<[Evidence; 2]>,
}

impl Fit {
    /// The slope and its interval; NaN unless all means are positive and two of the x differ.
    pub(super) fn interval(&self, terms: Terms) -> [f64; 3] {
        let ln = |evidence: &Evidence| {
            let [value, low, high] = evidence
                .interval(terms)
                .map(|x| libm::log(if x < 0.0 { 0.0 } else { x }));
            let rounding = if value.is_finite() {
                ROUNDING * value.abs().max(1.0)
            } else {
                0.0
            };
            [value, low - rounding, high + rounding]
        };
        enclose(
            &self
                .points
                .iter()
                .map(|point| point.each_ref().map(ln))
                .collect::<Vec<_>>(),
        )
    }
}

/// The slope through some points, and bounds on it. Each x and y is a value and the ends of its interval.
///
/// Let `b` be the slope, `dx` the centred x and `r` the residuals. If x moves by `e` and y by `f`, the slope moves by
///
/// ```text
/// (dx·f + (r − b·dx)·e + Pe·(f − b·e)) / |dx + Pe|²,      where P centres a vector.
/// ```
///
/// The first two terms are linear, and have their extremes at the ends. The third is at most `|e|·|f − b·e|`, and the
/// denominator at least `(|dx| − |e|)²`. So the bounds are attained if x is exact. If `|e|` can reach `|dx|`, the true
/// x may all but coincide, and the slope has no limit.
fn enclose(points: &[[[f64; 3]; 2]]) -> [f64; 3] {
    if points.iter().flatten().any(|axis| !axis[0].is_finite())
        || points
            .iter()
            .all(|[x, _]| (x[0] - points[0][0][0]).abs() < 1e-12)
    {
        return [f64::NAN; 3];
    }
    let mean =
        |axis: usize| points.iter().map(|point| point[axis][0]).sum::<f64>() / points.len() as f64;
    let (x_mean, y_mean) = (mean(0), mean(1));
    let spread: f64 = points
        .iter()
        .map(|[x, _]| (x[0] - x_mean) * (x[0] - x_mean))
        .sum();
    let slope = points
        .iter()
        .map(|[x, y]| (x[0] - x_mean) * (y[0] - y_mean))
        .sum::<f64>()
        / spread;

    let reach = |[value, low, high]: [f64; 3]| (value - low).max(high - value);
    let norm = |of: &dyn Fn(&[[f64; 3]; 2]) -> f64| {
        points
            .iter()
            .map(|point| of(point) * of(point))
            .sum::<f64>()
            .sqrt()
    };
    let e = norm(&|[x, _]| reach(*x));
    if e >= spread.sqrt() {
        return [slope, f64::NEG_INFINITY, f64::INFINITY];
    }
    let second_order = if e > 0.0 {
        e * norm(&|[x, y]| reach(*y) + slope.abs() * reach(*x))
    } else {
        0.0
    };
    let mut down = second_order;
    let mut up = second_order;
    for &[x, y] in points {
        let (dx, dy) = (x[0] - x_mean, y[0] - y_mean);
        for (factor, [value, low, high]) in [(dy - 2.0 * slope * dx, x), (dx, y)] {
            if factor != 0.0 {
                let moves = [factor * (low - value), factor * (high - value)];
                down -= moves[0].min(moves[1]);
                up += moves[0].max(moves[1]);
            }
        }
    }
    let least_spread = (spread.sqrt() - e) * (spread.sqrt() - e);
    [
        slope,
        slope - down / least_spread,
        slope + up / least_spread,
    ]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    #[test]
    fn x_that_may_coincide_leave_the_slope_without_a_limit() {
        let [_, lo, hi] = enclose(&[[[1.0, 0.9, 1.1], [0.0; 3]], [[1.15, 1.05, 1.25], [1.0; 3]]]);
        assert_eq!((lo, hi), (f64::NEG_INFINITY, f64::INFINITY));
    }

    /// A value, its interval, and a place in that from one end to the other.
    fn measured(width: f64) -> impl Strategy<Value = ([f64; 3], f64)> {
        let share = prop_oneof![Just(0.0), Just(1.0), 0.0..1.0];
        (-3.0..3.0, 0.0..=width, 0.0..=width, share).prop_map(|(x, down, up, share)| {
            ([x, x - down, x + up], x - down + share * (down + up))
        })
    }

    proptest! {
        #![proptest_config(cases(5000))]

        #[test]
        fn the_bounds_hold_every_slope_within_the_intervals(points in prop::collection::vec((measured(0.7), measured(0.7)), 2..5)) {
            let [_, lo, hi] = enclose(&points.iter().map(|(x, y)| [x.0, y.0]).collect::<Vec<_>>());
            let [truth, ..] = enclose(&points.iter().map(|(x, y)| [[x.1; 3], [y.1; 3]]).collect::<Vec<_>>());
            prop_assert!(lo - 1e-9 <= truth && truth <= hi + 1e-9, "{truth} against {lo} to {hi}");
        }
    }
}
