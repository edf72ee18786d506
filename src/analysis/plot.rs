//! The numbers in a figure.

use std::collections::{BTreeMap, BTreeSet};

use super::{Estimate, Measurements};
use crate::plan::formula::Formula;
use crate::plan::{Curve, Figure, GridPoint};

pub(crate) struct Plot<'a> {
    pub(crate) figure: &'a Figure,
    /// Its grid points, also those that have no trial.
    pub(crate) grid: Vec<&'a GridPoint>,
    /// In the order of the config.
    pub(crate) series: Vec<Series<'a>>,
    /// The lines of each of the figure's curves.
    pub(crate) curves: Vec<Vec<Series<'a>>>,
}

pub(crate) struct Series<'a> {
    pub(crate) name: String,
    /// From left to right.
    pub(crate) points: Vec<PlotPoint<'a>>,
}

pub(crate) struct PlotPoint<'a> {
    pub(crate) grid: &'a GridPoint,
    pub(crate) cell: &'a str,
    /// The values of the panels' keys.
    pub(crate) panel: String,
    pub(crate) x: Estimate,
    pub(crate) y: Estimate,
    pub(crate) color: Option<Estimate>,
}

impl Plot<'_> {
    /// Why a point has no value, if it may well have one that no float shows.
    pub(crate) fn precision_warning(&self) -> Option<String> {
        let points = self
            .series
            .iter()
            .chain(self.curves.iter().flatten())
            .flat_map(|series| &series.points);
        let mut estimates =
            points.flat_map(|point| [point.x, point.y].into_iter().chain(point.color));
        estimates
            .find_map(|estimate| estimate.precision_loss())
            .map(|precision_loss| precision_loss.explanation("a value"))
    }
}

impl PlotPoint<'_> {
    /// x for 0, and y for 1.
    pub(crate) fn along(&self, axis: usize) -> &Estimate {
        [&self.x, &self.y][axis]
    }

    pub(crate) fn is_approximate(&self) -> bool {
        [self.x, self.y]
            .into_iter()
            .chain(self.color)
            .any(|estimate| estimate.is_approximate)
    }
}

impl<'a> Measurements<'a> {
    pub(crate) fn plot(&self, figure: &'a Figure) -> Plot<'a> {
        let curve =
            |curve: &Curve| self.series(figure, [&curve.x, &curve.y], &curve.series, &curve.points);
        Plot {
            figure,
            grid: figure
                .points
                .iter()
                .map(|&point| &self.plan.points[point])
                .collect(),
            series: self.series(
                figure,
                [&figure.x, &figure.y],
                &figure.series,
                &figure.points,
            ),
            curves: figure.curves.iter().map(curve).collect(),
        }
    }

    /// The least and the greatest mean of a formula over the cells that meet a condition, and their number.
    pub(crate) fn range_of_means(&self, formula: &Formula, condition: &Formula) -> (f64, f64, u64) {
        let points = self
            .plan
            .points
            .iter()
            .enumerate()
            .filter(|&(i, _)| self.quantity(condition, i).sample().mean == 1.0);
        let means: BTreeMap<usize, f64> = points
            .map(|(i, point)| (point.cell, self.quantity(formula, i).sample().mean))
            .collect();
        let extreme = |pick: fn(f64, f64) -> f64| means.values().copied().fold(f64::NAN, pick);
        (extreme(f64::min), extreme(f64::max), means.len() as u64)
    }

    fn series(
        &self,
        figure: &Figure,
        [x, y]: [&Formula; 2],
        keys: &[String],
        points: &[usize],
    ) -> Vec<Series<'a>> {
        let mut all: Vec<Series> = Vec::new();
        let mut seen = BTreeSet::new();
        for &index in points {
            let point = &self.plan.points[index];
            let name = point.group_name(keys);
            let position = all
                .iter()
                .position(|series| series.name == name)
                .unwrap_or_else(|| {
                    all.push(Series {
                        name,
                        points: Vec::new(),
                    });
                    all.len() - 1
                });
            let estimate = |formula, level| self.quantity(formula, index).estimate(level);
            let new = PlotPoint {
                grid: point,
                cell: &self.plan.cells[point.cell].id,
                panel: point.group_name(&figure.look.panels),
                x: estimate(x, None),
                y: estimate(y, figure.quantile),
                color: figure
                    .color
                    .as_ref()
                    .map(|color| estimate(&color.of, figure.quantile)),
            };
            // Grid points of one cell may differ in nothing that the figure shows.
            let tile = new
                .color
                .map(|_| [x, y].map(|axis| point.setting(axis).to_string()));
            let place = (
                new.panel.clone(),
                tile,
                [new.x, new.y].map(|estimate| estimate.value.to_bits()),
            );
            if new.y.sample.count > 0.0 && seen.insert((position, point.cell, point.versus, place))
            {
                all[position].points.push(new);
            }
        }
        for series in &mut all {
            series.points.sort_by(|a, b| {
                a.x.value
                    .total_cmp(&b.x.value)
                    .then(a.y.value.total_cmp(&b.y.value))
                    .then(a.cell.cmp(b.cell))
            });
        }
        all
    }
}
