//! The numbers in a figure.

use std::collections::{BTreeMap, BTreeSet};

use super::{Estimate, Measurements};
use crate::formula::Formula;
use crate::plan::Figure;

pub(crate) struct Plot<'a> {
    pub(crate) figure: &'a Figure,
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

#[derive(Clone, Copy)]
pub(crate) struct PlotPoint<'a> {
    pub(crate) cell: &'a str,
    pub(crate) x: Estimate,
    pub(crate) y: Estimate,
}

impl PlotPoint<'_> {
    pub(crate) fn is_approximate(&self) -> bool {
        self.x.is_approximate || self.y.is_approximate
    }
}

impl<'a> Measurements<'a> {
    pub(crate) fn plot(&self, figure: &'a Figure) -> Plot<'a> {
        Plot {
            figure,
            series: self.series(&figure.x, &figure.y, &figure.series, &figure.points),
            curves: figure
                .curves
                .iter()
                .map(|curve| self.series(&curve.x, &curve.y, &curve.series, &curve.points))
                .collect(),
        }
    }

    /// The least and the greatest mean of a formula over the cells that meet a condition, and their number.
    pub(crate) fn range(&self, formula: &Formula, condition: &Formula) -> (f64, f64, u64) {
        let points =
            self.plan.points.iter().enumerate().filter(|&(i, _)| self.quantity(condition, i).sample().mean == 1.0);
        let means: BTreeMap<usize, f64> =
            points.map(|(i, point)| (point.cell, self.quantity(formula, i).sample().mean)).collect();
        let extreme = |pick: fn(f64, f64) -> f64| means.values().copied().fold(f64::NAN, pick);
        (extreme(f64::min), extreme(f64::max), means.len() as u64)
    }

    fn series(&self, x: &Formula, y: &Formula, keys: &[String], points: &[usize]) -> Vec<Series<'a>> {
        let mut all: Vec<Series> = Vec::new();
        let mut seen = BTreeSet::new();
        for &index in points {
            let point = &self.plan.points[index];
            let name = point.series(keys);
            let position = all.iter().position(|series| series.name == name).unwrap_or_else(|| {
                all.push(Series { name, points: Vec::new() });
                all.len() - 1
            });
            let [x, y] = [x, y].map(|formula| self.quantity(formula, index).evidence().estimate());
            // Grid points of one cell may differ in nothing that the figure shows.
            if y.sample.count > 0.0 && seen.insert((position, point.cell, x.mean().to_bits(), y.mean().to_bits())) {
                all[position].points.push(PlotPoint { cell: &self.plan.cells[point.cell].id, x, y });
            }
        }
        for series in &mut all {
            series.points.sort_by(|a, b| {
                a.x.mean().total_cmp(&b.x.mean()).then(a.y.mean().total_cmp(&b.y.mean())).then(a.cell.cmp(b.cell))
            });
        }
        all
    }
}
