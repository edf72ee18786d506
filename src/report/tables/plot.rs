//! The CSV beside each figure: the numbers that the figure shows.
//!
//! A `Plot` holds a figure's numbers. A *series* is the cells that get one marker. A *curve* is a
//! formula that is drawn beside them, such as a bound, and may consist of several lines. A point's
//! x and y are each an `Estimate`: a value with its confidence interval. A *heat map* is a figure
//! with a `color` formula, and a *panel* is one chart of a figure.

use std::path::Path;

use super::builder::{TableBuilder, interval_end};
use crate::analysis::{Estimate, Measurements, Plot, PlotPoint, PowerLaw};
use crate::error::Result;

/// One row of a figure's CSV.
struct PlotRow<'a> {
    /// The name of the series or of the curve.
    series: String,
    /// What the column `kind` says: `measured` or `curve`.
    kind: &'static str,
    point: &'a PlotPoint<'a>,
    /// The power law that was fitted to the point's series in its panel.
    law: Option<PowerLaw>,
}

/// Writes a row for every measured point and every vertex of a curve, even one that the axes
/// cannot show.
pub(crate) fn write_plot(path: &Path, measured: &Measurements, plot: &Plot) -> Result<()> {
    let figure = plot.figure;
    let rows = plot_rows(plot);
    let points = || rows.iter().map(|row| row.point);

    let mut table = TableBuilder::for_csv();
    table.add_texts("series", rows.iter().map(|row| Some(&row.series)));
    table.add_texts("kind", rows.iter().map(|row| Some(row.kind)));
    table.add_texts("cell", points().map(|point| Some(point.cell)));
    table.add_counts("trials", points().map(|point| point.y.sample.count));
    add_estimates(&mut table, "x", points().map(|point| &point.x));
    add_estimates(&mut table, "y", points().map(|point| &point.y));
    // The column `approximate` is added only if some point's interval is Student's, which has no
    // guarantee for every distribution.
    table.mark_approximate(points().map(PlotPoint::is_approximate));

    // The remaining columns are there only for the figures that need them.
    let is_heat_map = figure.color.is_some();
    if is_heat_map {
        // Every point of a heat map has a colour. Its axes may show texts, such as names of
        // algorithms, which the numeric columns `x` and `y` cannot hold.
        let colors = points().filter_map(|point| point.color.as_ref());
        add_estimates(&mut table, "color", colors);
        for (name, axis) in [("x_text", &figure.x), ("y_text", &figure.y)] {
            let texts = points().map(|point| Some(point.grid.setting(axis).to_string()));
            table.add_texts(name, texts);
        }
    }
    if !figure.x_texts.is_empty() {
        let texts = points().map(|point| Some(point.grid.setting(&figure.x).to_string()));
        table.add_texts("x_text", texts);
    }
    if !figure.look.panels.is_empty() {
        table.add_texts("panel", points().map(|point| Some(&point.panel)));
    }
    if figure.versus.is_some() {
        let cell_id = |cell: usize| &measured.plan.cells[cell].id;
        let partners = points().map(|point| point.grid.versus.map(cell_id));
        table.add_texts("versus", partners);
    }
    if let Some(level) = figure.quantile {
        table.add_reals("quantile", vec![level; rows.len()]);
    }
    if figure.fit {
        add_fits(&mut table, &rows);
    }
    table.add_questions(points().map(|point| &point.goals));
    // If some of the plan's trials are missing, a last column `partial` says so in every row.
    table.mark_partial(measured);
    table.write_csv(path)
}

/// The points of all series, and then the vertices of all curves.
fn plot_rows<'a>(plot: &'a Plot) -> Vec<PlotRow<'a>> {
    let mut rows = Vec::new();
    for (index, series) in plot.series.iter().enumerate() {
        for point in &series.points {
            let mut fits = plot.fits.iter();
            let fit = fits.find(|fit| fit.series == index && fit.panel == point.panel);
            rows.push(PlotRow {
                series: series.name.clone(),
                kind: "measured",
                point,
                law: fit.and_then(|fit| fit.law.ok()),
            });
        }
    }
    for curve in &plot.curves {
        for line in &curve.lines {
            let name = if line.name.is_empty() {
                curve.label.clone()
            } else {
                format!("{} ({})", curve.label, line.name)
            };
            for point in &line.points {
                rows.push(PlotRow {
                    series: name.clone(),
                    kind: "curve",
                    point,
                    law: None,
                });
            }
        }
    }
    rows
}

/// Adds the columns of the power laws, which are empty in the rows that have none.
fn add_fits(table: &mut TableBuilder, rows: &[PlotRow]) {
    let laws = || rows.iter().map(|row| row.law);
    let column = |part: fn(PowerLaw) -> f64| laws().map(move |law| law.map_or(f64::NAN, part));
    table.add_reals("exponent", column(|law| law.exponent));
    table.add_reals("exponent_lo", column(|law| interval_end(law.lo)));
    table.add_reals("exponent_hi", column(|law| interval_end(law.hi)));
    table.add_reals("constant", column(|law| law.constant));
    if laws().flatten().any(|law| law.is_approximate) {
        let flags = laws().map(|law| Some(law?.is_approximate.to_string()));
        table.add_texts("exponent_approximate", flags);
    }
}

/// Adds the columns `NAME`, `NAME_lo` and `NAME_hi`.
fn add_estimates<'a>(
    table: &mut TableBuilder,
    name: &str,
    estimates: impl Iterator<Item = &'a Estimate> + Clone,
) {
    let lower_ends = estimates.clone().map(|estimate| interval_end(estimate.lo));
    let upper_ends = estimates.clone().map(|estimate| interval_end(estimate.hi));
    table.add_reals(name, estimates.map(|estimate| estimate.value));
    table.add_reals(&format!("{name}_lo"), lower_ends);
    table.add_reals(&format!("{name}_hi"), upper_ends);
}
