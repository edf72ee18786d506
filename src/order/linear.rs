//! The best weighted fit among the monotone linear classifiers `a·x + b·y ≥ t`, with `a, b ≥ 0`, in the plane.
//!
//! On finitely many points such a classifier can be tilted until `a, b > 0` and no two points are level. Then it has one
//! lowest positive point, its *pivot*. As the line turns about a pivot, only the points that are incomparable with it
//! change sides, each once. So a sort for each pivot finds all classifiers, in `O(n² log n)` time and `O(n)` memory.

use std::cmp::Ordering;

use num_rational::BigRational;

pub(crate) type Point = [f64; 2];

/// A classifier whose line goes through `pivot`, and has turned from the vertical just past the point `past`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    pivot: Point,
    past: Option<Point>,
    /// Roughly a `b/a` that gives the same labels to the points that were fitted.
    #[cfg_attr(not(feature = "harness"), expect(dead_code, reason = "only `solve` prints a line"))]
    pub(crate) slant: f64,
}

/// A point that is incomparable with the pivot. It changes sides when `b/a` passes `|dx/dy|`.
#[derive(Clone, Copy)]
struct Crossing {
    point: Point,
    slant: f64,
    /// What its crossing adds to the gain, and to the number of positive points.
    change: (i128, i64),
}

impl Line {
    pub(crate) fn is_positive(&self, point: Point) -> bool {
        let is_left = point[0] < self.pivot[0];
        let is_below = point[1] < self.pivot[1];
        if !are_incomparable(self.pivot, point) {
            return !is_left && !is_below;
        }
        let has_crossed = self.past.is_some_and(|past| crossing_order(self.pivot, point, past).is_le());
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
    for &(pivot, _) in points.iter().filter(|(_, gain)| *gain > 0) {
        let upright = Line { pivot, past: None, slant: 0.0 };
        let mut gain = 0;
        let mut count = 0;
        crossings.clear();
        for &(point, own) in points {
            let is_positive = upright.is_positive(point);
            if is_positive {
                gain += own;
                count += 1;
            }
            if are_incomparable(pivot, point) {
                let slant = ((point[0] - pivot[0]) / (point[1] - pivot[1])).abs();
                crossings.push(Crossing { point, slant, change: if is_positive { (-own, -1) } else { (own, 1) } });
            }
        }
        let order = |a: &Crossing, b: &Crossing| {
            let is_clear = a.slant.is_normal() && b.slant.is_normal() && (a.slant - b.slant).abs() > 1e-14 * a.slant;
            if is_clear { a.slant.total_cmp(&b.slant) } else { crossing_order(pivot, a.point, b.point) }
        };
        crossings.sort_unstable_by(order);
        for next in 0..=crossings.len() {
            let last = next.checked_sub(1).map(|last| &crossings[last]);
            let next = crossings.get(next);
            // Collinear points cross together.
            if (gain, -count) > record && last.zip(next).is_none_or(|(last, next)| order(last, next).is_lt()) {
                record = (gain, -count);
                let slant = between(last.map(|last| last.slant), next.map(|next| next.slant));
                best = Some(Line { pivot, past: last.map(|last| last.point), slant });
            }
            if let Some(Crossing { change, .. }) = next {
                gain += change.0;
                count += change.1;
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

fn are_incomparable(p: Point, q: Point) -> bool {
    (p[0] < q[0] && p[1] > q[1]) || (p[0] > q[0] && p[1] < q[1])
}

/// Which of two points that are incomparable with the pivot changes sides first, exactly.
fn crossing_order(pivot: Point, p: Point, q: Point) -> Ordering {
    let turn = orientation(pivot, p, q);
    if (p[0] < pivot[0]) == (q[0] < pivot[0]) { turn.reverse() } else { turn }
}

/// `Greater` if three points turn anticlockwise.
fn orientation(p: Point, q: Point, r: Point) -> Ordering {
    // Shewchuk's predicate is exact as long as no product overflows or underflows.
    let is_moderate = |x: &f64| *x == 0.0 || (1e-100..1e100).contains(&x.abs());
    if [p, q, r].as_flattened().iter().all(is_moderate) {
        let [p, q, r] = [p, q, r].map(|[x, y]| robust::Coord { x, y });
        return robust::orient2d(p, q, r).partial_cmp(&0.0).unwrap_or(Ordering::Equal);
    }
    let [p, q, r] = [p, q, r].map(|point| point.map(|x| BigRational::from_float(x).unwrap_or_default()));
    ((&q[0] - &p[0]) * (&r[1] - &p[1])).cmp(&((&q[1] - &p[1]) * (&r[0] - &p[0])))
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
            (scale, shift) in prop::sample::select(vec![(0, 0.0), (0, 4e15), (-1060, 0.0), (1000, 0.0)]),
        ) {
            let placed = |point: [i64; 2]| point.map(|x| libm::scalbn(x as f64 - 2.0 + shift, scale));
            let line = best_line(&gains.iter().map(|(&point, &gain)| (placed(point), gain)).collect::<Vec<_>>());
            let side = |points: &[[i64; 2]]| -> Vec<bool> {
                points.iter().map(|&point| line.is_some_and(|line| line.is_positive(placed(point)))).collect()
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
