//! The comparisons that a claim on a mean or on a slope comes to.

use std::collections::BTreeMap;

use super::comparison::{Bound, Comparison, Side, Subject};
use super::slope::Fit;
use crate::analysis::Measurements;
use crate::analysis::quantity::Quantity;
use crate::plan::formula::{FloatInterval, Formula};
use crate::plan::{Bounds, Claim, ClaimForm};

/// Rounding outwards moves the end of a range by far less than this share of it, or of 1.
const ROUNDING_OF_RANGE: f64 = 1e-9;

impl Measurements<'_> {
    /// An invariant has none.
    pub(super) fn comparisons(&self, claim: &Claim) -> Vec<Comparison> {
        match &claim.form {
            ClaimForm::Always(_) => Vec::new(),
            ClaimForm::Mean { of, bounds } => self.means(of, bounds, &claim.points),
            ClaimForm::Slope {
                of,
                against,
                series,
                bounds,
            } => self.slopes([against, of], series, bounds, &claim.points),
        }
    }

    fn comparison(
        &self,
        subject: Subject,
        [at_least, at_most]: [Option<Bound>; 2],
        points: &[usize],
    ) -> Comparison {
        let cells: Vec<usize> = points
            .iter()
            .flat_map(|&point| self.plan.points[point].cells())
            .collect();
        Comparison {
            subject,
            at_least,
            at_most,
            is_complete: cells.iter().all(|&cell| self.is_complete(cell)),
            cells,
        }
    }

    /// For each grid point, the mean against the bounds that are fixed, and its difference from each that is not.
    fn means(&self, of: &Formula, bounds: &Bounds<Formula>, points: &[usize]) -> Vec<Comparison> {
        // A side's bound is the loosest of some means. The tolerance is a share of |E[value]|, whose sign is unknown.
        let sides: [Vec<Formula>; 2] = match bounds {
            Bounds::Between { at_least, at_most } => {
                [at_least, at_most].map(|bound| bound.as_slice().to_vec())
            }
            Bounds::Equals { value, within } => {
                [(); 2].map(|()| vec![value.raised_by(-within), value.raised_by(*within)])
            }
        };
        let formulas: Vec<&Formula> = sides.iter().flatten().chain([of]).collect();
        let mut comparisons = Vec::new();
        for point in self.distinct(points, &formulas) {
            let cell = self.plan.points[point].cell;
            let mut add =
                |subject, ends| comparisons.push(self.comparison(subject, ends, &[point]));
            let mut fixed = [None, None];
            for (side, bounds) in Side::BOTH
                .into_iter()
                .zip(&sides)
                .filter(|(_, bounds)| !bounds.is_empty())
            {
                fixed[side as usize] = self.fixed_bound(of, side, bounds, point);
                if fixed[side as usize].is_none() {
                    let each = bounds
                        .iter()
                        .map(|bound| self.quantity(&of.minus(bound), point).evidence())
                        .collect();
                    let zero = Side::BOTH.map(|end| (end == side).then(|| Bound::near(0.0, 0.0)));
                    add(Subject::Difference { cell, side, each }, zero);
                }
            }
            if fixed.iter().any(Option::is_some) {
                add(
                    Subject::Mean {
                        cell,
                        evidence: Box::new(self.quantity(of, point).evidence()),
                    },
                    fixed,
                );
            }
        }
        comparisons
    }

    /// A side's bound as a number; `None` if it varies, or if only their difference can tell it from `of`.
    fn fixed_bound(
        &self,
        of: &Formula,
        side: Side,
        bounds: &[Formula],
        point: usize,
    ) -> Option<Bound> {
        let bounds: Vec<Quantity> = bounds
            .iter()
            .map(|bound| self.quantity(bound, point))
            .collect();
        let constants = bounds
            .iter()
            .map(Quantity::constant)
            .collect::<Option<Vec<_>>>()?;
        let value = side.furthest(constants.iter().map(|(constant, _)| constant.value));
        let extent = FloatInterval {
            low: side.furthest(constants.iter().map(|(_, extent)| extent.low)),
            high: side.furthest(constants.iter().map(|(_, extent)| extent.high)),
        };
        if let Some(breach) = bounds.iter().find_map(Quantity::breach_of_fixed) {
            return Some(Bound {
                value,
                extent: FloatInterval::ALL,
                obstacle: Some(breach),
            });
        }
        let precision_loss = constants
            .iter()
            .find_map(|(constant, _)| constant.precision_loss);
        let bound = Bound {
            value,
            extent,
            obstacle: precision_loss.map(|precision_loss| precision_loss.explanation("its bound")),
        };

        let of = self.quantity(of, point);
        if let Some((_, own)) = of.constant() {
            let is_undefined = value.is_nan() && precision_loss.is_none();
            return (is_undefined || !own.overlaps(&extent)).then_some(bound);
        }
        let extent = end_of_range_at_bound(&of, side, &bounds, extent)
            .map_or(extent, FloatInterval::exactly);
        Some(Bound { extent, ..bound })
    }

    /// A comparison for each series.
    fn slopes(
        &self,
        axes: [&Formula; 2],
        keys: &[String],
        bounds: &Bounds<f64>,
        points: &[usize],
    ) -> Vec<Comparison> {
        let (at_least, at_most) = match *bounds {
            Bounds::Between { at_least, at_most } => {
                let rounded = |bound: f64| Bound::near(bound, f64::EPSILON * bound.abs());
                (at_least.map(rounded), at_most.map(rounded))
            }
            Bounds::Equals { value, within } => {
                let error = 2.0 * f64::EPSILON * (value.abs() + within);
                (
                    Some(Bound::near(value - within, error)),
                    Some(Bound::near(value + within, error)),
                )
            }
        };
        let mut groups: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        points.iter().for_each(|&point| {
            groups
                .entry(self.plan.points[point].group_name(keys))
                .or_default()
                .push(point)
        });
        let comparison = |(series, points): (String, Vec<usize>)| {
            let evidence = |point| axes.map(|axis| self.quantity(axis, point).evidence());
            let fit = Fit {
                series,
                points: self
                    .distinct(&points, &axes)
                    .into_iter()
                    .map(evidence)
                    .collect(),
            };
            self.comparison(
                Subject::Slope(fit),
                [at_least.clone(), at_most.clone()],
                &points,
            )
        };
        groups.into_iter().map(comparison).collect()
    }
}

/// The end of a formula's range, if no value can pass its bound although their floats overlap: `probes / 10` is at least
/// 0.1 if there is always a probe. No interval passes that end, so it can stand for the bound.
fn end_of_range_at_bound(
    of: &Quantity,
    side: Side,
    bounds: &[Quantity],
    bound: FloatInterval,
) -> Option<f64> {
    let end = side.upwards(of.sure_extent()).high;
    let limit = side.upwards(bound).low;
    let is_near = end - limit < ROUNDING_OF_RANGE * limit.abs().max(1.0);
    if end <= limit || !is_near {
        return None;
    }
    let upwards = |quantity: &Quantity| match side {
        Side::Above => quantity.sure_range(),
        Side::Below => quantity.sure_range().negated(),
    };
    let is_implied = bounds
        .iter()
        .any(|bound| upwards(of).is_at_most(&upwards(bound)));
    is_implied.then(|| side.upwards(FloatInterval::exactly(end)).low)
}
