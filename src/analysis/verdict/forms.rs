//! The comparisons that a claim on a mean or on a slope comes to.

use std::collections::BTreeMap;

use super::comparison::{Comparison, Side, Subject};
use super::slope::Fit;
use crate::analysis::Measurements;
use crate::formula::{Formula, is_close};
use crate::plan::{Bounds, Claim, Form};

impl Measurements<'_> {
    /// An invariant has none.
    pub(super) fn comparisons(&self, claim: &Claim) -> Vec<Comparison> {
        match &claim.form {
            Form::Always(_) => Vec::new(),
            Form::Mean { of, bounds } => self.means(of, bounds, &claim.points),
            Form::Slope { of, against, series, bounds } => self.slopes([against, of], series, bounds, &claim.points),
        }
    }

    fn comparison(&self, subject: Subject, [at_least, at_most]: [Option<f64>; 2], points: &[usize]) -> Comparison {
        let cells: Vec<usize> = points.iter().flat_map(|&point| self.plan.points[point].cells()).collect();
        Comparison { subject, at_least, at_most, is_complete: cells.iter().all(|&cell| self.is_complete(cell)), cells }
    }

    /// For each grid point, the mean against the bounds that are fixed, and its difference from each that is not.
    fn means(&self, of: &Formula, bounds: &Bounds<Formula>, points: &[usize]) -> Vec<Comparison> {
        // A side's bound is the loosest of some means. The tolerance is a share of |E[value]|, whose sign is unknown.
        let sides: [Vec<Formula>; 2] = match bounds {
            Bounds::Between { at_least, at_most } => [at_least, at_most].map(|bound| bound.as_slice().to_vec()),
            Bounds::Equals { value, within } => {
                [(); 2].map(|()| vec![value.raised_by(-within), value.raised_by(*within)])
            }
        };
        let formulas: Vec<&Formula> = sides.iter().flatten().chain([of]).collect();
        let mut comparisons = Vec::new();
        for point in self.distinct(points, &formulas) {
            let cell = self.plan.points[point].cell;
            let mut add = |subject, ends| comparisons.push(self.comparison(subject, ends, &[point]));
            let mut fixed = [None; 2];
            for (side, bounds) in Side::BOTH.into_iter().zip(&sides).filter(|(_, bounds)| !bounds.is_empty()) {
                fixed[side as usize] = self.fixed_bound(of, side, bounds, point);
                if fixed[side as usize].is_none() {
                    let each = bounds.iter().map(|bound| self.quantity(&of.minus(bound), point).evidence()).collect();
                    add(Subject::Difference { cell, side, each }, Side::BOTH.map(|end| (end == side).then_some(0.0)));
                }
            }
            if fixed != [None; 2] {
                add(Subject::Mean { cell, evidence: self.quantity(of, point).evidence() }, fixed);
            }
        }
        comparisons
    }

    /// A side's bound as a number; `None` if it varies, or if only their difference can tell it from `of`.
    fn fixed_bound(&self, of: &Formula, side: Side, bounds: &[Formula], point: usize) -> Option<f64> {
        let fixed = |formula: &Formula| {
            let quantity = self.quantity(formula, point);
            quantity.is_fixed().then(|| quantity.sample().mean)
        };
        let bound = side.furthest(bounds.iter().map(fixed).collect::<Option<Vec<f64>>>()?);
        fixed(of).is_none_or(|value| !is_close(value, bound)).then_some(bound)
    }

    /// A comparison for each series.
    fn slopes(&self, axes: [&Formula; 2], keys: &[String], bounds: &Bounds<f64>, points: &[usize]) -> Vec<Comparison> {
        let (at_least, at_most) = match *bounds {
            Bounds::Between { at_least, at_most } => (at_least, at_most),
            Bounds::Equals { value, within } => (Some(value - within), Some(value + within)),
        };
        let mut groups: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        points.iter().for_each(|&point| groups.entry(self.plan.points[point].series(keys)).or_default().push(point));
        let comparison = |(series, points): (String, Vec<usize>)| {
            let evidence = |point| axes.map(|axis| self.quantity(axis, point).evidence());
            let fit = Fit { series, points: self.distinct(&points, &axes).into_iter().map(evidence).collect() };
            self.comparison(Subject::Slope(fit), [at_least, at_most], &points)
        };
        groups.into_iter().map(comparison).collect()
    }
}
