//! A heat map: a tile for each cell, over two settings.
//!
//! A *setting* is the value of a sweep's key, or of a formula of keys. The values stand at equal
//! steps along an axis, whatever their sizes.
//!
//! A `Plot` holds the figure's numbers, with a `PlotPoint` for each cell. `Color` is the figure's
//! `color` formula, whose value colours the tiles. A *panel* is one chart of the figure, and a
//! `Scale` is the range of values on an axis or on the colour bar. The constants are rough choices.

use std::collections::BTreeSet;

use plotters::element::Rectangle;
use plotters::style::{Color as _, WHITE};

use super::drawing::{
    Chart, DrawResult, FigureLayout, GREY, Legend, LineStyle, Scale, Style, heat_colour,
};
use super::figure_style::style_of;
use super::panels;
use super::title_and_notes::TitleAndNotes;
use crate::analysis::{Plot, PlotPoint};
use crate::error::Result;
use crate::error::quote::clipped_apart;
use crate::plan::formula::Formula;
use crate::plan::{Color, Figure, Plan};
use crate::report::settings::texts_by_value;
use crate::report::typeset::{self, counted};
use crate::theory::params::Value;

/// Longer texts on an axis are clipped, to leave room for the tiles. Numbers are never clipped.
const MAX_NAME_LENGTH: usize = 16;

/// The width of the lines that cross out an empty tile, in points on the screen.
const CROSS_WIDTH: f64 = 0.6;

/// The values of one panel's tiles, by row from the bottom and then by column. `None` is a tile
/// without a value, which is crossed out.
type Tiles = Vec<Vec<Option<f64>>>;

/// Returns the SVG, and a warning if some cells have no place on the colour scale.
pub(super) fn draw(
    plot: &Plot,
    plan: &Plan,
    color: &Color,
    mut text: TitleAndNotes,
) -> Result<(String, Option<String>)> {
    let figure = plot.figure;
    let style = style_of(figure);
    let (grid, panel_numbers) = panels::arrange(figure, plan, &style);
    let columns = distinct_settings(plot, &figure.x);
    let rows = distinct_settings(plot, &figure.y);

    // Put the value of each cell on its tile.
    let points: Vec<&PlotPoint> = plot
        .series
        .iter()
        .flat_map(|series| &series.points)
        .collect();
    // `grid.titles` has one title for each panel, so its length is the number of panels.
    let mut tiles: Vec<Tiles> =
        vec![vec![vec![None; columns.len()]; rows.len()]; grid.titles.len()];
    for point in &points {
        let panel = panel_numbers.get(&point.panel);
        let row = position(&rows, &point.grid.setting(&figure.y));
        let column = position(&columns, &point.grid.setting(&figure.x));
        if let (Some(&panel), Some(row), Some(column)) = (panel, row, column) {
            tiles[panel][row][column] = tile_value(point, color);
        }
    }
    let values: Vec<f64> = points
        .iter()
        .filter_map(|point| tile_value(point, color))
        .collect();
    // All panels share one scale of colours, from the least value to the greatest.
    let colour_scale = Scale::tight(color.is_log, &values);

    if tiles.iter().flatten().any(|row| row.contains(&None)) {
        text.add_note("a crossed tile has no value");
    }
    let warning = uncoloured_cells_warning(points.len() - values.len());
    if let Some(warning) = &warning {
        text.add_note(warning);
    }

    let x_formula = || typeset::formula(figure.x.text());
    let y_formula = || typeset::formula(figure.y.text());
    let colour_formula = || typeset::statistic(&color.of, figure.quantile);
    let layout = FigureLayout {
        style,
        title: text.title,
        x_scale: category_scale(&columns, &figure.x, figure, plan),
        y_scale: category_scale(&rows, &figure.y, figure, plan),
        x_label: figure.x_label.clone().unwrap_or_else(x_formula),
        y_label: figure.y_label.clone().unwrap_or_else(y_formula),
        grid,
        may_turn_x_labels: false,
        panel_height: None,
        legend: Legend::ColourBar {
            scale: colour_scale.clone(),
            label: color.label.clone().unwrap_or_else(colour_formula),
        },
        notes: text.notes,
    };
    let svg =
        layout.draw(|chart, panel| draw_tiles(chart, &tiles[panel], &colour_scale, &style))?;
    Ok((svg, warning))
}

/// Draws each tile in its colour, or white and crossed out if it has no value.
fn draw_tiles(chart: &Chart, tiles: &Tiles, colour_scale: &Scale, style: &Style) -> DrawResult {
    let area = chart.plotting_area();
    let cross = LineStyle::solid(GREY, style.scaled(CROSS_WIDTH));
    for (row, values) in tiles.iter().enumerate() {
        for (column, value) in values.iter().enumerate() {
            // On a scale of categories, the value with index i reaches from i − 1/2 to i + 1/2.
            let (left, right) = (column as f64 - 0.5, column as f64 + 0.5);
            let (bottom, top) = (row as f64 - 0.5, row as f64 + 0.5);
            let colour = value.map_or(WHITE, |value| heat_colour(colour_scale.fraction(value)));
            area.draw(&Rectangle::new(
                [(left, top), (right, bottom)],
                colour.filled(),
            ))?;
            if value.is_none() {
                cross.draw(area, &[(left, top), (right, bottom)])?;
                cross.draw(area, &[(left, bottom), (right, top)])?;
            }
        }
    }
    Ok(())
}

/// The value that colours a point's tile, if the colour scale can show it.
fn tile_value(point: &PlotPoint, color: &Color) -> Option<f64> {
    let value = point.color?.value;
    Scale::can_show(color.is_log, value).then_some(value)
}

fn uncoloured_cells_warning(count: usize) -> Option<String> {
    if count == 0 {
        return None;
    }
    Some(format!(
        "{} without a colour, being undefined, infinite, or not positive on a logarithmic scale; \
         the CSV has all",
        counted(count as u64, "cell")
    ))
}

/// The values that a key, or a formula of keys, takes in a figure: first the numbers in rising
/// order, and then the texts in the order of the config.
fn distinct_settings(plot: &Plot, formula: &Formula) -> Vec<Value> {
    let mut values: Vec<Value> = plot
        .grid
        .iter()
        .map(|point| point.setting(formula))
        .collect();
    let mut seen = BTreeSet::new();
    values.retain(|value| seen.insert(value.to_string()));
    let sort_key = |value: &Value| value.number().unwrap_or(f64::INFINITY);
    values.sort_by(|a, b| sort_key(a).total_cmp(&sort_key(b)));
    values
}

fn position(values: &[Value], value: &Value) -> Option<usize> {
    let text = value.to_string();
    values.iter().position(|each| each.to_string() == text)
}

/// A scale that names the `values` of a key, or of a formula of keys.
fn category_scale(values: &[Value], formula: &Formula, figure: &Figure, plan: &Plan) -> Scale {
    // A number gets enough digits to differ from the key's values in the whole plan.
    let key = formula.text().trim();
    let in_plan = plan.points.iter().filter_map(|point| point.values.get(key));
    let texts = texts_by_value(values.iter().chain(in_plan));
    let mut names = Vec::new();
    let mut has_words = false;
    for value in values {
        let label = figure.wording.label_of(key, value);
        has_words |= label.is_some() || value.number().is_none();
        names.push(label.unwrap_or_else(|| texts[&value.to_string()].clone()));
    }
    if has_words {
        names = clipped_apart(&names, MAX_NAME_LENGTH);
    }
    Scale::of_categories(names)
}
