//! The numbers in a `[[figure]]` of a config.
//!
//! A figure has formulas for x and y, which are estimated at each of its grid points. An `Estimate`
//! is a mean or a quantile with its 95% interval. A *curve* is a line of further formulas, such as
//! a proved bound. A figure with a `color` formula is a *heat map*, whose points are drawn as
//! *tiles*. A *panel* is one of the charts into which the `panels` keys split a figure.

use std::collections::{BTreeMap, BTreeSet};

use super::curves::{PlotCurve, marker_warning};
use super::fit::SeriesFit;
use super::series::{PlotPoint, Series};
use crate::analysis::{Estimate, Measurements};
use crate::plan::formula::Formula;
use crate::plan::{Figure, GridPoint, Plan};

/// All that a figure shows, before anything is drawn.
pub(crate) struct Plot<'a> {
    pub(crate) figure: &'a Figure,
    /// The figure's grid points, including those that have no trial.
    pub(crate) grid: Vec<&'a GridPoint>,
    /// The measured series, in the order of the config.
    pub(crate) series: Vec<Series<'a>>,
    /// The figure's curves, of which one that would join different goals is split.
    pub(crate) curves: Vec<PlotCurve<'a>>,
    /// If the figure has `fit`: a fit for each series in each of its panels.
    pub(crate) fits: Vec<SeriesFit<'a>>,
    /// Warnings of values for different goals that a reader could not tell apart.
    goal_warnings: Vec<String>,
}

impl Plot<'_> {
    /// The warnings about the numbers that the figure shows, and about its labels.
    pub(crate) fn warnings(&self, plan: &Plan) -> Vec<String> {
        let mut warnings = Vec::from_iter(self.precision_warning());
        warnings.extend(self.goal_warnings.iter().cloned());
        warnings.extend(self.fit_warnings());
        if plan.overrides.is_empty() {
            warnings.extend(self.figure.wording.unused_label_warnings(&self.grid));
        }
        warnings
    }

    /// A warning for each reason why some series has no fit.
    pub(crate) fn fit_warnings(&self) -> Vec<String> {
        let failures = self.fits.iter().filter_map(|fit| fit.law.as_ref().err());
        let distinct = BTreeSet::from_iter(failures);
        distinct.iter().map(ToString::to_string).collect()
    }

    /// A warning if a point has a value that no float shows.
    fn precision_warning(&self) -> Option<String> {
        let lines = self.curves.iter().flat_map(|curve| &curve.lines);
        let all_series = self.series.iter().chain(lines);
        let points = all_series.flat_map(|series| &series.points);
        let mut estimates = points.flat_map(PlotPoint::estimates);
        let loss = estimates.find_map(Estimate::precision_loss)?;
        Some(loss.explanation("a value"))
    }
}

impl<'a> Measurements<'a> {
    /// Computes the series and the curves of a figure.
    pub(crate) fn plot(&self, figure: &'a Figure) -> Plot<'a> {
        let grid = figure.points.iter().map(|&point| &self.plan.points[point]);
        let axes = [&figure.x, &figure.y];
        let series = self.series(figure, axes, &figure.series, &figure.points);
        let mut curves = Vec::new();
        let mut goal_warnings = Vec::from_iter(marker_warning(&series));
        for curve in &figure.curves {
            let whole = PlotCurve {
                label: curve.label.clone(),
                lines: self.series(figure, [&curve.x, &curve.y], &curve.series, &curve.points),
            };
            let parts = whole.parts_to_split_by();
            if parts.is_empty() || self.plan.has_goal_on_every_input() {
                curves.extend(whole.split(&parts));
            } else {
                // Earlier releases ran such a config, so the series in its CSV keep their names.
                goal_warnings.push(whole.warning(&parts));
                curves.push(whole);
            }
        }
        Plot {
            figure,
            grid: grid.collect(),
            fits: self.fits(figure, &series),
            series,
            curves,
            goal_warnings,
        }
    }

    /// Over the cells that meet a condition: the least and the greatest mean of a formula, and the
    /// number of those cells. The means are NaN if there is no such cell.
    pub(crate) fn range_of_means(&self, formula: &Formula, condition: &Formula) -> (f64, f64, u64) {
        let mut mean_by_cell = BTreeMap::new();
        for (index, point) in self.plan.points.iter().enumerate() {
            // A condition has the mean 1 if it holds in every trial.
            if self.quantity(condition, index).sample().mean == 1.0 {
                mean_by_cell.insert(point.cell, self.quantity(formula, index).sample().mean);
            }
        }
        let mut least_mean = f64::NAN;
        let mut greatest_mean = f64::NAN;
        for &mean in mean_by_cell.values() {
            least_mean = least_mean.min(mean);
            greatest_mean = greatest_mean.max(mean);
        }
        (least_mean, greatest_mean, mean_by_cell.len() as u64)
    }

    /// Plots some grid points on the `axes` x and y, with a series for each value of `series_keys`.
    fn series(
        &self,
        figure: &Figure,
        axes: [&Formula; 2],
        series_keys: &[String],
        points: &[usize],
    ) -> Vec<Series<'a>> {
        let mut all_series: Vec<Series> = Vec::new();
        let mut already_shown = BTreeSet::new();
        for &index in points {
            let grid_point = &self.plan.points[index];
            // `group_name` makes a name from the values that these keys have at the grid point.
            let name = grid_point.group_name(series_keys);
            let position = match all_series.iter().position(|series| series.name == name) {
                Some(position) => position,
                None => {
                    let points = Vec::new();
                    all_series.push(Series { name, points });
                    all_series.len() - 1
                }
            };

            // Grid points of one cell may differ in nothing that the figure shows. Keep the first.
            let point = self.plot_point(figure, axes, index);
            let is_tile = point.color.is_some();
            let tile = is_tile.then(|| axes.map(|axis| grid_point.setting(axis).to_string()));
            let coordinates = [point.x.value.to_bits(), point.y.value.to_bits()];
            let cells = (grid_point.cell, grid_point.versus);
            let place = (point.panel.clone(), tile, coordinates);
            let appearance = (position, cells, place, point.goals.clone());
            let has_trials = point.y.sample.count > 0.0;
            if has_trials && already_shown.insert(appearance) {
                all_series[position].points.push(point);
            }
        }

        for series in &mut all_series {
            series.points.sort_by(|a, b| {
                let by_x = a.x.value.total_cmp(&b.x.value);
                let by_y = a.y.value.total_cmp(&b.y.value);
                by_x.then(by_y).then(a.cell.cmp(b.cell))
            });
        }
        all_series
    }

    /// The coordinates of one grid point. A figure's `quantile` applies to y and to the colour.
    fn plot_point(&self, figure: &Figure, [x, y]: [&Formula; 2], index: usize) -> PlotPoint<'a> {
        let grid = &self.plan.points[index];
        // On an axis of texts, x is the place of the grid point's text.
        let position = figure
            .text_position(grid)
            .map(|place| Formula::parse_valid(&place.to_string()));
        let estimate = |formula| self.quantity(formula, index).estimate(figure.quantile);
        let mut formulas = vec![x, y];
        formulas.extend(figure.color.iter().map(|color| &color.of));
        PlotPoint {
            grid,
            grid_index: index,
            goals: self.plan.goals_at(grid, &formulas),
            cell: &self.plan.cells[grid.cell].id,
            panel: grid.group_name(&figure.look.panels),
            // Without a quantile, the estimate is of the mean.
            x: self
                .quantity(position.as_ref().unwrap_or(x), index)
                .estimate(None),
            y: estimate(y),
            color: figure.color.as_ref().map(|color| estimate(&color.of)),
        }
    }
}
