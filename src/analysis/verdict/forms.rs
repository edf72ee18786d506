//! Breaks a claim on a mean, a probability or a slope down into [`Comparison`]s.
//!
//! A comparison is one statistic, with a confidence interval, and the bounds that the claim sets on
//! it. A probability is the mean of a condition, so it needs no code of its own.
//!
//! - A *quantity* is a formula at one grid point, and its *evidence* is its sample with the methods
//!   that can make an interval from it. Grid points are given by their indices in the plan.
//! - A formula or a bound is *fixed*, or *constant*, if it is the same in every trial: `2 * n` is,
//!   and `2 * error` is not.
//! - The *loosest* of several bounds is the least of lower bounds, or the greatest of upper bounds.
//! - An *obstacle* is a reason, in words, why more trials would not decide a claim.
//! - `side.as_upper` negates an interval on the lower side, so that one test serves both sides.

use std::collections::BTreeMap;

use super::bound::{BoundSide, FixedBound};
use super::comparison::{ComparedStatistic, Comparison};
use super::slope::SlopeFit;
use crate::analysis::Measurements;
use crate::analysis::quantity::Quantity;
use crate::plan::formula::{FloatInterval, Formula};
use crate::plan::{Bounds, Claim, ClaimForm};
use crate::theory::math::fraction;

/// Rounding outwards moves the end of a range by far less than this fraction of the end, or of 1 if
/// that is larger. This is a rough choice, which only saves work in arbitrary precision.
const MAX_ROUNDING_OF_RANGE: f64 = 1e-9;

impl Measurements<'_> {
    /// The comparisons that must all hold for a claim to hold. An invariant has none.
    pub(super) fn comparisons(&self, claim: &Claim) -> Vec<Comparison> {
        match &claim.form {
            ClaimForm::Always(_) => Vec::new(),
            ClaimForm::Mean { of, bounds } => self.mean_comparisons(of, bounds, &claim.points),
            ClaimForm::Slope {
                of,
                against,
                series,
                bounds,
            } => self.slope_comparisons([against, of], series, bounds, &claim.points),
        }
    }

    /// The comparison of a statistic that uses the trials of some grid points.
    fn comparison(
        &self,
        statistic: ComparedStatistic,
        bounds: Vec<FixedBound>,
        points: &[usize],
    ) -> Comparison {
        let cells = self.cells_and_partners(points);
        Comparison {
            statistic,
            bounds,
            is_complete: cells.iter().all(|&cell| self.is_complete(cell)),
            cells,
            points: points.to_vec(),
        }
    }

    /// At each grid point, compares the mean of `formula` with the bounds that are fixed. For a
    /// bound that varies from trial to trial, compares the mean of their difference with 0.
    fn mean_comparisons(
        &self,
        formula: &Formula,
        bounds: &Bounds<Formula>,
        points: &[usize],
    ) -> Vec<Comparison> {
        let sides = bound_formulas(bounds);
        let mut all_formulas: Vec<&Formula> = sides.iter().flat_map(|(_, bounds)| bounds).collect();
        all_formulas.push(formula);

        let mut comparisons = Vec::new();
        for point in self.distinct_points(points, &all_formulas) {
            let cell = self.plan.points[point].cell;
            let evidence_on = |formula: &Formula| self.quantity(formula, point).evidence();
            let mut fixed_bounds = Vec::new();
            for &(side, ref bounds) in &sides {
                if let Some(bound) = self.fixed_bound(formula, side, bounds, point) {
                    fixed_bounds.push(bound);
                    continue;
                }
                let differences = bounds
                    .iter()
                    .map(|bound| evidence_on(&formula.minus(bound)));
                let statistic = ComparedStatistic::Difference {
                    cell,
                    side,
                    differences: differences.collect(),
                };
                let (value, error) = (0.0, 0.0);
                let zero = FixedBound::around(side, value, error);
                comparisons.push(self.comparison(statistic, vec![zero], &[point]));
            }
            if !fixed_bounds.is_empty() {
                let evidence = Box::new(evidence_on(formula));
                let statistic = ComparedStatistic::Mean { cell, evidence };
                comparisons.push(self.comparison(statistic, fixed_bounds, &[point]));
            }
        }
        comparisons
    }

    /// The loosest of the `bounds` on one side, as a number. `None` if it varies from trial to
    /// trial, or if it is so near a constant `formula` that only their difference tells them apart.
    fn fixed_bound(
        &self,
        formula: &Formula,
        side: BoundSide,
        bounds: &[Formula],
        point: usize,
    ) -> Option<FixedBound> {
        let quantity_of = |formula| self.quantity(formula, point);
        let bounds: Vec<Quantity> = bounds.iter().map(quantity_of).collect();
        let mut values = Vec::new();
        let mut intervals = Vec::new();
        for bound in &bounds {
            let (value, interval) = bound.constant()?;
            values.push(value);
            intervals.push(interval);
        }
        let precision_loss = values.iter().find_map(|each| each.precision_loss);
        let mut bound = FixedBound {
            side,
            value: side.loosest(values.iter().map(|each| each.value)),
            interval: FloatInterval {
                low: side.loosest(intervals.iter().map(|each| each.low)),
                high: side.loosest(intervals.iter().map(|each| each.high)),
            },
            obstacle: precision_loss.map(|loss| loss.explanation("its bound")),
        };

        // The bound names a column that is declared to be fixed, but a trial has another value. The
        // true bound could then be anything.
        if let Some(violation) = bounds.iter().find_map(Quantity::fixed_column_violation) {
            bound.interval = FloatInterval::ALL;
            bound.obstacle = Some(violation);
            return Some(bound);
        }

        // Two cases in which rounding alone would leave the claim inconclusive: a constant formula
        // whose floats overlap those of the bound, and a formula whose range ends at the bound.
        let quantity = quantity_of(formula);
        if let Some((_, interval)) = quantity.constant() {
            let is_undefined = bound.value.is_nan() && precision_loss.is_none();
            if interval.overlaps(&bound.interval) && !is_undefined {
                return None;
            }
        } else if let Some(end) = range_end_equal_to_bound(&quantity, &bound, &bounds) {
            bound.interval = FloatInterval::exactly(end);
        }
        Some(bound)
    }

    /// Compares the slope of y against x with its bounds, once for each value of `series_keys`.
    /// `axes` holds the formula for x, and then the one for y.
    fn slope_comparisons(
        &self,
        axes: [&Formula; 2],
        series_keys: &[String],
        bounds: &Bounds<f64>,
        points: &[usize],
    ) -> Vec<Comparison> {
        let mut points_by_series: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        for &point in points {
            let series = self.plan.points[point].group_name(series_keys);
            points_by_series.entry(series).or_default().push(point);
        }
        let mut comparisons = Vec::new();
        for (series, points) in points_by_series {
            let mut means = Vec::new();
            for point in self.distinct_points(&points, &axes) {
                means.push(axes.map(|axis| self.quantity(axis, point).evidence()));
            }
            let statistic = ComparedStatistic::Slope(SlopeFit {
                series,
                points: means,
            });
            comparisons.push(self.comparison(statistic, slope_bounds(bounds), &points));
        }
        comparisons
    }
}

/// For each side on which a claim bounds a mean, the formulas whose loosest mean is that bound.
fn bound_formulas(bounds: &Bounds<Formula>) -> Vec<(BoundSide, Vec<Formula>)> {
    let mut sides = Vec::new();
    match bounds {
        Bounds::Between { at_least, at_most } => {
            if let Some(bound) = at_least {
                sides.push((BoundSide::Lower, vec![bound.clone()]));
            }
            if let Some(bound) = at_most {
                sides.push((BoundSide::Upper, vec![bound.clone()]));
            }
        }
        Bounds::Equals {
            value,
            within,
            exact_within,
        } => {
            // `exact_within` is the text of `within` as a fraction, where a float would lose
            // digits.
            let exact = exact_within.as_ref().and_then(|text| text.parse().ok());
            let within = exact.unwrap_or_else(|| fraction::from_float(*within));
            // The ends are value·(1 − within) and value·(1 + within). Which end has the lower mean
            // depends on the sign of the mean of `value`, which is unknown. So each side gets both.
            let ends = vec![value.raised_by(&-&within), value.raised_by(&within)];
            sides.push((BoundSide::Lower, ends.clone()));
            sides.push((BoundSide::Upper, ends));
        }
    }
    sides
}

/// The bounds on a slope. A plan stores them as floats, so each allows for its rounding.
fn slope_bounds(bounds: &Bounds<f64>) -> Vec<FixedBound> {
    let mut fixed = Vec::new();
    match *bounds {
        Bounds::Between { at_least, at_most } => {
            for (side, bound) in [(BoundSide::Lower, at_least), (BoundSide::Upper, at_most)] {
                if let Some(bound) = bound {
                    fixed.push(FixedBound::around(side, bound, f64::EPSILON * bound.abs()));
                }
            }
        }
        Bounds::Equals { value, within, .. } => {
            let error = 2.0 * f64::EPSILON * (value.abs() + within);
            fixed.push(FixedBound::around(BoundSide::Lower, value - within, error));
            fixed.push(FixedBound::around(BoundSide::Upper, value + within, error));
        }
    }
    fixed
}

/// The end of a quantity's range, if it passes the bound only because it was rounded outwards.
///
/// For example, `probes / 10` is at least 0.1 if there is always a probe, but in floats its range
/// starts just below that. No confidence interval passes the end of the range, so that end can take
/// the place of the bound. `bound` is the loosest of the `candidates`.
fn range_end_equal_to_bound(
    quantity: &Quantity,
    bound: &FixedBound,
    candidates: &[Quantity],
) -> Option<f64> {
    // Floats rule out most cases cheaply.
    let side = bound.side;
    let end = side.as_upper(quantity.sure_range()).high;
    let limit = side.as_upper(bound.interval).low;
    let is_near = end - limit < MAX_ROUNDING_OF_RANGE * limit.abs().max(1.0);
    if end <= limit || !is_near {
        return None;
    }

    // Arbitrary precision decides the rest.
    let precise_as_upper = |quantity: &Quantity| match side {
        BoundSide::Lower => quantity.precise_sure_range().negated(),
        BoundSide::Upper => quantity.precise_sure_range(),
    };
    let range = precise_as_upper(quantity);
    let contains_range = |candidate| range.is_at_most(&precise_as_upper(candidate));
    if !candidates.iter().any(contains_range) {
        return None;
    }
    // Mirroring a second time undoes the first.
    Some(side.as_upper(FloatInterval::exactly(end)).low)
}
