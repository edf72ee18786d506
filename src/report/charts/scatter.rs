//! A scatter plot: markers with intervals for what was measured, and dashed curves for what was
//! proved.
//!
//! A *series* is the cells that get one marker, because they agree in the figure's `series` keys. A
//! *curve* is a formula of the config that is drawn beside them, such as a bound. An *interval* is
//! a confidence interval.
//!
//! A `Plot` holds the figure's numbers, and a `PlotPoint` is a cell's x and y with their intervals,
//! or a vertex of a curve. A *panel* is one chart of the figure, and its *frame* is the rectangle
//! around its data. A `Scale` is the range of an axis, and its `fraction` of a value runs from 0 to
//! 1 across the frame. A *whisker* is one arm of an error bar. The constants are rough choices.

use plotters::style::{RGBColor, TRANSPARENT};

use super::drawing::{
    COLOURS, Chart, DrawResult, FigureLayout, GREY, INK, Legend, LegendSample, LineStyle, Marker,
    Point2d, SHAPES, Scale, Style, draw_curve, draw_line, draw_whisker,
};
use super::figure_style::style_of;
use super::symbols::{Symbol, Symbols};
use super::title_and_notes::TitleAndNotes;
use super::{panels, power_law};
use crate::analysis::{Plot, PlotPoint, SeriesFit};
use crate::error::Result;
use crate::error::quote::{LONG_TEXT_CHARS, SHORT_TEXT_CHARS, clipped_apart};
use crate::plan::{Figure, GridPoint, Plan, first_of_each_group};
use crate::report::settings::SettingTexts;
use crate::report::typeset::{self, counted};
use crate::theory::params::Value;

// The indexes of the two axes in a figure's settings, and in `PlotPoint::along`.
const X: usize = 0;
const Y: usize = 1;

// Lengths in points on the screen. `Style::scaled` adapts them to print.
const MARKER_RADIUS: f64 = 3.3;
const SERIES_LINE_WIDTH: f64 = 0.8;
const CURVE_WIDTH: f64 = 1.1;

/// The dash and the gap of successive curves. The patterns tell curves apart in greyscale too.
const CURVE_DASHES: [(f64, f64); 4] = [(7.0, 3.5), (1.8, 2.4), (13.0, 4.0), (4.0, 4.5)];
/// The colours of successive pairs of curves. The first two are neutral, unlike the colours of
/// series.
const CURVE_COLOURS: [RGBColor; 4] = [INK, GREY, COLOURS[3], COLOURS[4]];

/// After this many curves, the dashes and colours repeat.
const CURVE_STYLES: usize = 2 * CURVE_COLOURS.len();

/// Returns the SVG, and a warning if some points have no place on the axes.
pub(super) fn draw(
    plot: &Plot,
    plan: &Plan,
    symbols: &Symbols,
    mut text: TitleAndNotes,
) -> Result<(String, Option<String>)> {
    let figure = plot.figure;
    let style = style_of(figure);
    let (grid, panel_numbers) = panels::arrange(figure, plan, &style);
    let scales = [X, Y].map(|axis| fit_scale(plot, axis));

    let warning = undrawable_points_warning(plot);
    if let Some(warning) = &warning {
        text.add_note(warning);
    }
    note_what_the_frame_cuts(plot, &scales, &mut text);
    power_law::add_notes(plot, &mut text);
    if plot.curves.len() > CURVE_STYLES.max(figure.curves.len()) {
        text.add_note("there are so many goals that some curves look alike; the CSV names each");
    }

    // One grid point stands for each series. These, `markers` and `plot.series` are in the same
    // order.
    let series = first_of_each_group(&plan.points, &figure.points, &figure.series);
    let symbols = symbols.for_figure(figure, &series);
    let markers: Vec<Marker> = symbols
        .iter()
        .map(|symbol| marker(symbol, &style))
        .collect();

    let [x_scale, y_scale] = scales;
    // A figure's `quantile` applies to y alone.
    let x_formula = || typeset::statistic(&figure.x, None);
    let y_formula = || typeset::statistic(&figure.y, figure.quantile);
    let layout = FigureLayout {
        style,
        title: text.title,
        x_scale,
        y_scale,
        x_label: figure.x_label.clone().unwrap_or_else(x_formula),
        y_label: figure.y_label.clone().unwrap_or_else(y_formula),
        grid,
        panel_height: None,
        may_turn_x_labels: !figure.x_texts.is_empty(),
        legend: legend(plot, plan, &series, &markers, &style),
        notes: text.notes,
    };
    let svg = layout.draw(|chart, panel| {
        let belongs_here = |point: &&PlotPoint| {
            panel_numbers.get(&point.panel) == Some(&panel) && is_drawable(figure, point)
        };
        for fit in &plot.fits {
            if let Ok(law) = fit.law
                && panel_numbers.get(&fit.panel) == Some(&panel)
            {
                let line = power_law::line_style(markers[fit.series].edge, &style);
                draw_line(chart, &law.ends, line)?;
            }
        }
        for (i, curve) in plot.curves.iter().enumerate() {
            for line in &curve.lines {
                let vertices = line.points.iter().filter(belongs_here).map(values_of);
                draw_curve(chart, vertices.collect(), curve_style(i, &style))?;
            }
        }
        for (series, &marker) in plot.series.iter().zip(&markers) {
            let points: Vec<&PlotPoint> = series.points.iter().filter(belongs_here).collect();
            draw_series(chart, figure, &points, marker, &style)?;
        }
        Ok(())
    })?;
    Ok((svg, warning))
}

/// Draws a series' markers and intervals, and the line through them if the figure asks for one.
fn draw_series(
    chart: &Chart,
    figure: &Figure,
    points: &[&PlotPoint],
    marker: Marker,
    style: &Style,
) -> DrawResult {
    let line = LineStyle::solid(marker.edge, style.scaled(SERIES_LINE_WIDTH));
    if figure.look.lines {
        let vertices: Vec<Point2d> = points.iter().copied().map(values_of).collect();
        draw_line(chart, &vertices, line)?;
    }
    for point in points.iter().filter(|point| is_shown(figure, point)) {
        let (x, y) = values_of(point);
        for end in [
            (point.x.lo, y),
            (point.x.hi, y),
            (x, point.y.lo),
            (x, point.y.hi),
        ] {
            draw_whisker(chart, (x, y), end, line)?;
        }
        marker.draw(chart.plotting_area(), (x, y))?;
    }
    Ok(())
}

fn values_of(point: &PlotPoint) -> Point2d {
    (point.x.value, point.y.value)
}

fn measured_points<'a>(plot: &'a Plot) -> impl Iterator<Item = &'a PlotPoint<'a>> {
    plot.series.iter().flat_map(|series| &series.points)
}

/// The measured points, and the vertices of the curves.
fn all_points<'a>(plot: &'a Plot) -> impl Iterator<Item = &'a PlotPoint<'a>> {
    let lines = plot.curves.iter().flat_map(|curve| &curve.lines);
    measured_points(plot).chain(lines.flat_map(|line| &line.points))
}

/// Whether a point is finite, and positive on each logarithmic axis.
fn is_drawable(figure: &Figure, point: &PlotPoint) -> bool {
    Scale::can_show(figure.log[X], point.x.value) && Scale::can_show(figure.log[Y], point.y.value)
}

/// Whether a point is drawable, and within the ranges that the config sets.
fn is_shown(figure: &Figure, point: &PlotPoint) -> bool {
    let is_in_range = |axis: usize| match figure.look.ranges[axis] {
        Some([low, high]) => (low..=high).contains(&point.along(axis).value),
        None => true,
    };
    is_drawable(figure, point) && is_in_range(X) && is_in_range(Y)
}

/// The scale of an axis: the range that the config sets, or else one around the points shown.
fn fit_scale(plot: &Plot, axis: usize) -> Scale {
    let figure = plot.figure;
    if axis == X && !figure.x_texts.is_empty() {
        let name_of = |text: &String| {
            let value = Value::Text(text.clone());
            let label = figure.wording.label_of(figure.x.text().trim(), &value);
            label.unwrap_or_else(|| text.clone())
        };
        let names: Vec<String> = figure.x_texts.iter().map(name_of).collect();
        return Scale::of_categories(clipped_apart(&names, SHORT_TEXT_CHARS));
    }
    if let Some(range) = figure.look.ranges[axis] {
        return Scale::tight(figure.log[axis], &range);
    }
    let shown = all_points(plot).filter(|point| is_shown(figure, point));
    let values: Vec<f64> = shown.map(|point| point.along(axis).value).collect();
    let mut interval_ends = Vec::new();
    for point in measured_points(plot).filter(|point| is_shown(figure, point)) {
        interval_ends.extend([point.along(axis).lo, point.along(axis).hi]);
    }
    Scale::around(figure.log[axis], &values, &interval_ends)
}

fn undrawable_points_warning(plot: &Plot) -> Option<String> {
    let count = all_points(plot)
        .filter(|point| !is_drawable(plot.figure, point))
        .count();
    if count == 0 {
        return None;
    }
    Some(format!(
        "{} not shown, being undefined, infinite, or not positive on a logarithmic axis; \
         the CSV has all",
        counted(count as u64, "point")
    ))
}

/// Adds notes on the points that lie outside the frame, and on the intervals that leave it.
fn note_what_the_frame_cuts(plot: &Plot, scales: &[Scale; 2], text: &mut TitleAndNotes) {
    let figure = plot.figure;
    let drawable = measured_points(plot).filter(|point| is_drawable(figure, point));
    let (shown, outside): (Vec<_>, Vec<_>) = drawable.partition(|point| is_shown(figure, point));
    if !outside.is_empty() {
        let points = counted(outside.len() as u64, "point");
        text.add_note(&format!("{points} beyond the axes' ends not shown"));
    }
    let is_cut = |point: &PlotPoint, axis: usize| {
        let (scale, interval) = (&scales[axis], point.along(axis));
        scale.fraction(interval.lo) < 0.0 || scale.fraction(interval.hi) > 1.0
    };
    if shown
        .iter()
        .any(|point| is_cut(point, X) || is_cut(point, Y))
    {
        text.add_note("an arrow marks an interval that goes on beyond the frame");
    }
}

/// A series' marker is hollow, so that short intervals and other series show through it.
fn marker(symbol: &Symbol, style: &Style) -> Marker {
    Marker {
        shape: SHAPES[symbol.shape],
        radius: style.scaled(MARKER_RADIUS),
        fill: TRANSPARENT,
        edge: COLOURS[symbol.colour],
    }
}

fn curve_style(index: usize, style: &Style) -> LineStyle {
    let (dash, gap) = CURVE_DASHES[index % CURVE_DASHES.len()];
    LineStyle {
        colour: CURVE_COLOURS[index / 2 % CURVE_COLOURS.len()],
        width: style.scaled(CURVE_WIDTH),
        dashes: Some((style.scaled(dash), style.scaled(gap))),
    }
}

/// The legend of the series or of their fits, and then of the curves. `series` has one grid point
/// of each series, in the order of `markers`.
fn legend(
    plot: &Plot,
    plan: &Plan,
    series: &[&GridPoint],
    markers: &[Marker],
    style: &Style,
) -> Legend {
    let figure = plot.figure;
    let mut entries = Vec::new();
    if plot.fits.is_empty() {
        let names = group_names(figure, plan, series, &figure.series);
        for (name, &marker) in names.into_iter().zip(markers) {
            if !name.is_empty() {
                entries.push((name, LegendSample::Marker(marker)));
            }
        }
    } else {
        let points: Vec<&GridPoint> = plot.fits.iter().map(|fit| fit.grid).collect();
        let names = group_names(figure, plan, &points, &figure.grouping_keys());
        for (name, fit) in names.iter().zip(&plot.fits) {
            entries.push(fit_entry(name, fit, markers[fit.series], style));
        }
    }
    for (i, curve) in plot.curves.iter().enumerate() {
        entries.push((
            curve.label.clone(),
            LegendSample::Line(curve_style(i, style)),
        ));
    }
    Legend::Entries(entries)
}

/// What the legend calls each of some grid points, by the values of its `keys`.
fn group_names(
    figure: &Figure,
    plan: &Plan,
    points: &[&GridPoint],
    keys: &[String],
) -> Vec<String> {
    let settings = SettingTexts::new(plan, keys);
    let mut names = Vec::new();
    for point in points {
        let parts = keys.iter().map(|key| {
            let label = figure.wording.label_at(point, key);
            label.unwrap_or_else(|| settings.key_and_value(point, key))
        });
        let parts: Vec<String> = parts.filter(|part| !part.is_empty()).collect();
        names.push(parts.join(", "));
    }
    clipped_apart(&names, LONG_TEXT_CHARS)
}

/// The legend's entry for a series in one panel, with the numbers of its fit.
fn fit_entry(name: &str, fit: &SeriesFit, marker: Marker, style: &Style) -> (String, LegendSample) {
    let (text, sample) = match &fit.law {
        Ok(law) => {
            let line = power_law::line_style(marker.edge, style);
            (
                power_law::describe(law),
                LegendSample::MarkerOnLine(marker, line),
            )
        }
        Err(_) => ("no fit".to_owned(), LegendSample::Marker(marker)),
    };
    if name.is_empty() {
        (text, sample)
    } else {
        (format!("{name}: {text}"), sample)
    }
}
