//! The best weighted fit among the monotone linear classifiers `a·x + b·y ≥ t`, with `a, b ≥ 0`, in the plane.
//!
//! On finitely many points such a classifier can be tilted until `a, b > 0` and no two points are level. Then it has one
//! lowest positive point, its *pivot*. As the line turns about a pivot, only the points that are incomparable with it
//! change sides, each once. So a sort for each pivot finds all classifiers, in `O(n² log n)` time and `O(n)` memory.

use std::cmp::Ordering;

use super::decimal::{Decimal, orientation};

/// A point with finite coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point([Decimal; 2]);

impl Point {
    pub(crate) fn new(coordinates: [f64; 2]) -> Self {
        Self(coordinates.map(Decimal::new))
    }

    pub(crate) fn x(&self) -> f64 {
        self.0[0].float
    }

    pub(crate) fn y(&self) -> f64 {
        self.0[1].float
    }
}

/// A classifier whose line goes through `pivot`, and has turned from the vertical just past the point `past`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    pivot: Point,
    past: Option<Point>,
    /// Roughly a `b/a` that gives the same labels to the points that were fitted.
    #[cfg_attr(
        not(feature = "harness"),
        expect(dead_code, reason = "only `solve` prints a line")
    )]
    pub(crate) slant: f64,
}

/// A point that is incomparable with the pivot. It changes sides when `b/a` passes `|dx/dy|`.
#[derive(Clone, Copy)]
struct Crossing<'a> {
    point: &'a Point,
    slant: f64,
    /// The most by which rounding can have moved `slant`.
    slant_error: f64,
    /// What its crossing adds to the gain.
    gain: i128,
    /// What its crossing adds to the number of positive points.
    count: i64,
}

impl<'a> Crossing<'a> {
    fn new(pivot: &Point, point: &'a Point, gain: i128, count: i64) -> Self {
        let dx = (point.x() - pivot.x()).abs();
        let dy = (point.y() - pivot.y()).abs();
        let slant = dx / dy;
        // A float is off its decimal by up to half a unit in the last place, which a difference magnifies.
        let relative_error = |a: f64, b: f64, difference: f64| {
            f64::EPSILON * ((a.abs() + b.abs() + 2.0 * f64::MIN_POSITIVE) / difference + 1.0)
        };
        let error =
            relative_error(point.x(), pivot.x(), dx) + relative_error(point.y(), pivot.y(), dy);
        // Relative errors add up only while they are small, and only for a quotient that has kept its digits.
        let slant_error = if slant.is_normal() && error < 0.1 {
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

    /// Which of two points changes sides first: by their floats where those are clear, and otherwise exactly.
    fn order(&self, other: &Self, pivot: &Point) -> Ordering {
        if (self.slant - other.slant).abs() > self.slant_error + other.slant_error {
            self.slant.total_cmp(&other.slant)
        } else {
            crossing_order(pivot, self.point, other.point)
        }
    }
}

impl Line {
    pub(crate) fn is_positive(&self, point: &Point) -> bool {
        let is_left = point.x() < self.pivot.x();
        let is_below = point.y() < self.pivot.y();
        if !are_incomparable(&self.pivot, point) {
            return !is_left && !is_below;
        }
        let has_crossed = self
            .past
            .as_ref()
            .is_some_and(|past| crossing_order(&self.pivot, point, past).is_le());
        has_crossed == is_left
    }
}

/// The line whose positive side has the greatest gain, and of those the fewest points. `None` calls all negative.
///
/// The points are distinct and finite.
pub(crate) fn best_line(points: &[(Point, i128)]) -> Option<Line> {
    let mut best = None;
    let mut record = (0, 0);
    let mut crossings = Vec::new();
    // The lowest positive point could as well be left out, unless it gains something.
    for (pivot, _) in points.iter().filter(|(_, gain)| *gain > 0) {
        let upright = Line {
            pivot: *pivot,
            past: None,
            slant: 0.0,
        };
        let mut gain = 0;
        let mut count = 0;
        crossings.clear();
        for (point, own_gain) in points {
            let is_positive = upright.is_positive(point);
            if is_positive {
                gain += own_gain;
                count += 1;
            }
            if are_incomparable(pivot, point) {
                let direction: i64 = if is_positive { -1 } else { 1 };
                crossings.push(Crossing::new(
                    pivot,
                    point,
                    i128::from(direction) * own_gain,
                    direction,
                ));
            }
        }
        let order = |a: &Crossing, b: &Crossing| a.order(b, pivot);
        crossings.sort_unstable_by(order);
        for next in 0..=crossings.len() {
            let last = next.checked_sub(1).map(|last| &crossings[last]);
            let next = crossings.get(next);
            // Collinear points cross together.
            if (gain, -count) > record
                && last
                    .zip(next)
                    .is_none_or(|(last, next)| order(last, next).is_lt())
            {
                record = (gain, -count);
                let slant = between(last.map(|last| last.slant), next.map(|next| next.slant));
                best = Some(Line {
                    pivot: *pivot,
                    past: last.map(|last| *last.point),
                    slant,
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

fn between(low: Option<f64>, high: Option<f64>) -> f64 {
    match (low, high) {
        (Some(low), Some(high)) => low.midpoint(high),
        (Some(low), None) => 2.0 * low,
        (None, Some(high)) => high / 2.0,
        (None, None) => 1.0,
    }
}

fn are_incomparable(p: &Point, q: &Point) -> bool {
    (p.x() < q.x() && p.y() > q.y()) || (p.x() > q.x() && p.y() < q.y())
}

/// Which of two points that are incomparable with the pivot changes sides first, exactly.
fn crossing_order(pivot: &Point, p: &Point, q: &Point) -> Ordering {
    let turn = orientation([&pivot.0, &p.0, &q.0]);
    if (p.x() < pivot.x()) == (q.x() < pivot.x()) {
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
                (0, -2), (0, 4_000_000_000_000_000i64), (-1, 0), (-9, 123_456_789_012_345), (-320, -2), (307, -2),
            ]),
        ) {
            let placed = |point: [i64; 2]| Point::new(point.map(|x| format!("{}e{exponent}", x + shift).parse().unwrap()));
            let line = best_line(&gains.iter().map(|(&point, &gain)| (placed(point), gain)).collect::<Vec<_>>());
            let side = |points: &[[i64; 2]]| -> Vec<bool> {
                points.iter().map(|&point| line.is_some_and(|line| line.is_positive(&placed(point)))).collect()
            };
            let value = |side: &[bool]| {
                let positive = gains.values().zip(side).filter(|(_, is_positive)| **is_positive);
                positive.fold((0, 0), |(gain, count), (own, _)| (gain + own, count - 1))
            };
            let points: Vec<[i64; 2]> = gains.keys().copied().collect();
            prop_assert_eq!(Some(value(&side(&points))), every_side(&points).iter().map(|side| value(side)).max());
            // It is linear on the points that were not fitted, too.
            let grid: Vec<[i64; 2]> = (0..36).map(|i| [i / 6, i % 6]).collect();
            prop_assert!(every_side(&grid).contains(&side(&grid)));
        }
    }
}
