//! The comparisons that a claim on a mean or on a slope comes to.

use std::collections::BTreeMap;

use super::comparison::{Comparison, Subject};
use super::evidence::Evidence;
use super::slope::Fit;
use crate::analysis::Results;
use crate::analysis::interval::Method;
use crate::plan::Bounds;
use crate::plan::formula::Formula;

impl Results<'_> {
    fn evidence(&self, formula: &Formula, point: usize) -> Evidence {
        let quantity = self.quantity(formula, point);
        Evidence { sample: quantity.sample(), method: quantity.method() }
    }

    /// For each grid point, the mean against the bounds that are fixed, and its difference from each that is not.
    pub(super) fn means(&self, of: &Formula, bounds: &Bounds<Formula>, points: &[usize]) -> Vec<Comparison> {
        let ends = match bounds {
            Bounds::Between { at_least, at_most } => [at_least.clone(), at_most.clone()],
            Bounds::Equals { value, within } => ["-", "+"]
                .map(|sign| Some(Formula::composed(&format!("({0}) {sign} {within:e} * abs({0})", value.text())))),
        };
        let formulas: Vec<&Formula> = ends.iter().flatten().chain([of]).collect();
        let mut comparisons = Vec::new();
        for point in self.distinct(points, &formulas) {
            let cell = self.plan.points[point].cell;
            let mut add = |subject, [at_least, at_most]: [Option<f64>; 2]| {
                comparisons.push(Comparison { subject, at_least, at_most })
            };
            let mut fixed = [None; 2];
            for (side, bound) in ends.iter().enumerate().filter_map(|(side, bound)| Some((side, bound.as_ref()?))) {
                let quantity = self.quantity(bound, point);
                if quantity.method() == Method::Exact {
                    fixed[side] = Some(quantity.sample().mean);
                } else {
                    let difference = Formula::composed(&format!("({}) - ({})", of.text(), bound.text()));
                    add(
                        Subject::Difference { cell, evidence: self.evidence(&difference, point) },
                        [0, 1].map(|end| (end == side).then_some(0.0)),
                    );
                }
            }
            if fixed != [None; 2] {
                add(Subject::Mean { cell, evidence: self.evidence(of, point) }, fixed);
            }
        }
        comparisons
    }

    /// A comparison for each series.
    pub(super) fn slopes(
        &self,
        axes: [&Formula; 2],
        keys: &[String],
        bounds: &Bounds<f64>,
        points: &[usize],
    ) -> Vec<Comparison> {
        let (at_least, at_most) = match *bounds {
            Bounds::Between { at_least, at_most } => (at_least, at_most),
            Bounds::Equals { value, within } => (Some(value - within), Some(value + within)),
        };
        let mut groups: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        points.iter().for_each(|&point| groups.entry(self.plan.points[point].series(keys)).or_default().push(point));
        let comparison = |(series, points): (String, Vec<usize>)| {
            let points =
                self.distinct(&points, &axes).into_iter().map(|point| axes.map(|axis| self.evidence(axis, point)));
            Comparison { subject: Subject::Slope(Fit { series, points: points.collect() }), at_least, at_most }
        };
        groups.into_iter().map(comparison).collect()
    }
}
