//! The best weighted fit among the monotone linear classifiers `a·x + b·y ≥ t`, with `a, b ≥ 0`, in
//! the plane.
//!
//! On finitely many points such a classifier can be tilted until `a, b > 0` and no two points have
//! the same `a·x + b·y`. Then it has one lowest positive point, its *pivot*. The line's *slant* is
//! `b/a`, which grows from 0 as the line turns from the vertical. As it turns about a pivot, only
//! the points that are incomparable with the pivot change sides, each once. So a sort for each
//! pivot finds all classifiers, in `O(n² log n)` time and `O(n)` memory.
//!
//! A point's *gain* is its positive weight less its negative weight, so the best classifier is the
//! one whose positive side has the greatest sum of gains. A *crossing* is the moment at which the
//! turning line passes a point. The line turns anticlockwise: a point to the upper left of the
//! pivot then becomes positive, and one to the lower right becomes negative. A coordinate counts as
//! the decimal that was written, and not as its float, so that (0.1, 0.3), (0.2, 0.2) and (0.3,
//! 0.1) are on one line.

use std::cmp::Ordering;

use super::decimal::{DecimalCoordinate, orientation};

/// Relative rounding errors add up only while they are small. From this sum on, a slant's float is
/// not trusted, and crossings are compared exactly. The value is a rough choice.
const MAX_RELATIVE_ERROR: f64 = 0.1;

/// A point in the plane, with finite coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlanePoint([DecimalCoordinate; 2]);

impl PlanePoint {
    pub(crate) fn new(coordinates: [f64; 2]) -> Self {
        Self(coordinates.map(DecimalCoordinate::new))
    }

    pub(crate) fn x(&self) -> f64 {
        self.0[0].float
    }

    pub(crate) fn y(&self) -> f64 {
        self.0[1].float
    }
}

/// A monotone linear classifier. Two points define it, so that it labels without rounding.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LinearClassifier {
    /// The positive point through which the line goes.
    pivot: PlanePoint,
    /// The line has turned from the vertical just past this point. `None` if it has passed none.
    last_crossed: Option<PlanePoint>,
    /// Roughly a `b/a` that gives the same labels to the points that were fitted.
    #[cfg_attr(
        not(feature = "harness"),
        expect(dead_code, reason = "only `solve` prints a line")
    )]
    pub(crate) slant: f64,
}

impl LinearClassifier {
    /// Whether the classifier calls a point positive.
    pub(crate) fn is_positive(&self, point: &PlanePoint) -> bool {
        let is_left = point.x() < self.pivot.x();
        let is_below = point.y() < self.pivot.y();
        if !are_incomparable(&self.pivot, point) {
            return !is_left && !is_below;
        }
        let has_crossed = self
            .last_crossed
            .as_ref()
            .is_some_and(|last| crossing_order(&self.pivot, point, last).is_le());
        // A point on the left starts negative, and a point on the right starts positive.
        has_crossed == is_left
    }
}

/// The moment at which the turning line passes a point that is incomparable with the pivot.
#[derive(Clone, Copy)]
struct Crossing<'a> {
    point: &'a PlanePoint,
    /// The line's slant at that moment: `|dx/dy|` from the pivot to the point.
    slant: f64,
    /// The most by which rounding can have moved `slant`.
    slant_error: f64,
    /// What the crossing adds to the gain of the positive side.
    gain: i128,
    /// What the crossing adds to the number of positive points: 1 or −1.
    count: i64,
}

impl<'a> Crossing<'a> {
    fn new(pivot: &PlanePoint, point: &'a PlanePoint, gain: i128, count: i64) -> Self {
        let dx = (point.x() - pivot.x()).abs();
        let dy = (point.y() - pivot.y()).abs();
        let slant = dx / dy;
        // A float is off its decimal by up to half a unit in the last place. So the relative error
        // of a difference `a − b` is at most `EPSILON·(|a| + |b|)/|a − b|`. `MIN_POSITIVE` covers
        // subnormal floats, and the added 1 covers the rounding of the arithmetic itself.
        let relative_error = |a: f64, b: f64, difference: f64| {
            f64::EPSILON * ((a.abs() + b.abs() + 2.0 * f64::MIN_POSITIVE) / difference + 1.0)
        };
        let error =
            relative_error(point.x(), pivot.x(), dx) + relative_error(point.y(), pivot.y(), dy);
        // A quotient that is not a normal float has lost its digits.
        let slant_error = if slant.is_normal() && error < MAX_RELATIVE_ERROR {
            // The factor 2 covers the products of errors, which their sum leaves out.
            2.0 * error * slant
        } else {
            f64::INFINITY
        };
        Self {
            point,
            slant,
            slant_error,
            gain,
            count,
        }
    }

    /// Which of two crossings comes first: by their floats where those are far enough apart, and
    /// otherwise exactly.
    fn order(&self, other: &Self, pivot: &PlanePoint) -> Ordering {
        if (self.slant - other.slant).abs() > self.slant_error + other.slant_error {
            self.slant.total_cmp(&other.slant)
        } else {
            crossing_order(pivot, self.point, other.point)
        }
    }
}

/// The line whose positive side has the greatest gain, and of those the fewest points. `None`
/// stands for calling all points negative.
///
/// The points must be distinct. Each comes with its gain: its positive less its negative weight.
pub(crate) fn best_line(points: &[(PlanePoint, i128)]) -> Option<LinearClassifier> {
    let mut best = None;
    // A score is `(gain, −count)` of the positive side, so that greater is better.
    let mut best_score = (0, 0);
    let mut crossings = Vec::new();
    // Only points with a positive gain are tried as pivots. A line whose pivot gains nothing can be
    // moved just past that pivot, which loses no gain and leaves fewer points positive.
    for (pivot, _) in points.iter().filter(|(_, gain)| *gain > 0) {
        // Score the vertical line, and list the crossings.
        let vertical = LinearClassifier {
            pivot: *pivot,
            last_crossed: None,
            slant: 0.0,
        };
        let mut gain = 0;
        let mut count = 0;
        crossings.clear();
        for (point, point_gain) in points {
            let is_positive = vertical.is_positive(point);
            if is_positive {
                gain += point_gain;
                count += 1;
            }
            if are_incomparable(pivot, point) {
                let count_change: i64 = if is_positive { -1 } else { 1 };
                let gain_change = i128::from(count_change) * point_gain;
                crossings.push(Crossing::new(pivot, point, gain_change, count_change));
            }
        }
        let order = |a: &Crossing, b: &Crossing| a.order(b, pivot);
        crossings.sort_unstable_by(order);

        // Turn the line, and score it between each crossing and the next.
        for crossed in 0..=crossings.len() {
            let last = crossings[..crossed].last();
            let next = crossings.get(crossed);
            // Collinear points cross together, so no line lies between them.
            let has_gap = || match (last, next) {
                (Some(last), Some(next)) => order(last, next).is_lt(),
                _ => true,
            };
            if (gain, -count) > best_score && has_gap() {
                best_score = (gain, -count);
                best = Some(LinearClassifier {
                    pivot: *pivot,
                    last_crossed: last.map(|last| *last.point),
                    slant: slant_between(last, next),
                });
            }
            if let Some(crossing) = next {
                gain += crossing.gain;
                count += crossing.count;
            }
        }
    }
    best
}

/// A slant well after the `last` crossing and well before the `next`, where there are such.
fn slant_between(last: Option<&Crossing>, next: Option<&Crossing>) -> f64 {
    match (last, next) {
        (Some(last), Some(next)) => last.slant.midpoint(next.slant),
        (Some(last), None) => 2.0 * last.slant,
        (None, Some(next)) => next.slant / 2.0,
        (None, None) => 1.0,
    }
}

fn are_incomparable(p: &PlanePoint, q: &PlanePoint) -> bool {
    (p.x() < q.x() && p.y() > q.y()) || (p.x() > q.x() && p.y() < q.y())
}

/// Which of two points that are incomparable with the pivot changes sides first, exactly.
fn crossing_order(pivot: &PlanePoint, p: &PlanePoint, q: &PlanePoint) -> Ordering {
    // `turn` is the sign of the cross product of `p − pivot` and `q − pivot`. If `p` and `q` lie on
    // opposite sides of the pivot, one of those vectors points the other way, which flips the sign.
    let turn = orientation([&pivot.0, &p.0, &q.0]);
    let are_on_one_side = (p.x() < pivot.x()) == (q.x() < pivot.x());
    if are_on_one_side {
        turn.reverse()
    } else {
        turn
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    /// Every positive set on a grid of 6 by 6, from all small directions and all thresholds.
    fn every_side(points: &[[i64; 2]]) -> Vec<Vec<bool>> {
        let directions = (0..=11).flat_map(|a| (0..=11).map(move |b| [a, b]));
        let sides = directions.flat_map(|[a, b]| {
            let heights: Vec<i64> = points.iter().map(|[x, y]| a * x + b * y).collect();
            let thresholds = heights.clone().into_iter().chain([i64::MAX]);
            thresholds.map(move |t| heights.iter().map(|&height| height >= t).collect())
        });
        sides.collect()
    }

    proptest! {
        #![proptest_config(cases(1500))]

        #[test]
        fn it_is_the_least_best_of_all_lines(
            gains in prop::collection::btree_map([0..6i64, 0..6i64], -3..=3i128, 1..14),
            (exponent, shift) in prop::sample::select(vec![
                (0, -2), (0, 4_000_000_000_000_000i64), (-1, 0),
                (-9, 123_456_789_012_345), (-320, -2), (307, -2),
            ]),
        ) {
            let placed = |point: [i64; 2]| {
                PlanePoint::new(point.map(|x| format!("{}e{exponent}", x + shift).parse().unwrap()))
            };
            let line = best_line(
                &gains
                    .iter()
                    .map(|(&point, &gain)| (placed(point), gain))
                    .collect::<Vec<_>>(),
            );
            let side = |points: &[[i64; 2]]| -> Vec<bool> {
                points
                    .iter()
                    .map(|&point| line.is_some_and(|line| line.is_positive(&placed(point))))
                    .collect()
            };
            let value = |side: &[bool]| {
                let positive = gains
                    .values()
                    .zip(side)
                    .filter(|(_, is_positive)| **is_positive);
                positive.fold((0, 0), |(gain, count), (own, _)| (gain + own, count - 1))
            };
            let points: Vec<[i64; 2]> = gains.keys().copied().collect();
            prop_assert_eq!(
                Some(value(&side(&points))),
                every_side(&points).iter().map(|side| value(side)).max()
            );
            // It is linear on the points that were not fitted, too.
            let grid: Vec<[i64; 2]> = (0..36).map(|i| [i / 6, i % 6]).collect();
            prop_assert!(every_side(&grid).contains(&side(&grid)));
        }
    }
}
