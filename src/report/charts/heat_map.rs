//! A tile for each cell, over two settings whose values are evenly spaced whatever they are.

use plotters::style::WHITE;

use super::axis::Axis;
use super::canvas::{Canvas, GREY, Point, Stroke};
use super::layout::Layout;
use super::legend::{Legend, colour};
use super::surroundings::{Surroundings, sentences};
use crate::analysis::{Plot, PlotPoint};
use crate::error::Result;
use crate::error::quote::clipped_apart;
use crate::plan::formula::Formula;
use crate::plan::{Color, Plan};
use crate::report::settings::texts_by_value;
use crate::report::typeset::{self, counted};
use crate::theory::params::Value;

/// The length to which a text is clipped on an axis. Numbers are never clipped.
const MOST_CHARACTERS: usize = 16;

pub(super) fn draw(
    plot: &Plot,
    plan: &Plan,
    color: &Color,
    surroundings: Surroundings,
) -> Result<(String, Option<String>)> {
    let Surroundings {
        style,
        panels,
        frames,
        mut notes,
    } = surroundings;
    let figure = plot.figure;
    let points: Vec<&PlotPoint> = plot
        .series
        .iter()
        .flat_map(|series| &series.points)
        .collect();
    let value = |point: &PlotPoint| {
        point
            .color
            .map(|color| color.value)
            .filter(|&value| Axis::can_show(color.is_log, value))
    };
    let scale = Axis::tight(
        color.is_log,
        &points
            .iter()
            .filter_map(|point| value(point))
            .collect::<Vec<_>>(),
    );

    let [columns, rows] = [&figure.x, &figure.y]
        .map(|formula| ordered(plot.grid.iter().map(|point| point.setting(formula))));
    let position = |values: &[Value], value: Value| {
        values
            .iter()
            .position(|each| each.to_string() == value.to_string())
    };
    let mut tiles = vec![vec![None; columns.len() * rows.len()]; panels.titles.len()];
    for point in &points {
        let place = position(&columns, point.grid.setting(&figure.x))
            .zip(position(&rows, point.grid.setting(&figure.y)));
        if let Some(((column, row), &frame)) = place.zip(frames.get(&point.panel)) {
            tiles[frame][row * columns.len() + column] = value(point);
        }
    }

    let hidden = points.iter().filter(|point| value(point).is_none()).count() as u64;
    let omission = (hidden > 0).then(|| {
        let cells = counted(hidden, "cell");
        format!("{cells} without a colour, being undefined, infinite, or not positive on a logarithmic scale; the CSV has all")
    });
    notes.extend(
        tiles
            .iter()
            .flatten()
            .any(Option::is_none)
            .then(|| "a crossed tile has no value".to_owned()),
    );
    notes.extend(omission.clone());
    let layout = Layout {
        style,
        title: figure.title.clone().unwrap_or_default(),
        axes: [(&columns, &figure.x), (&rows, &figure.y)]
            .map(|(values, formula)| tile_axis(values, formula, plan)),
        labels: [(&figure.x_label, &figure.x), (&figure.y_label, &figure.y)].map(
            |(label, formula)| {
                label
                    .clone()
                    .unwrap_or_else(|| typeset::formula(formula.text()))
            },
        ),
        panels,
        height: None,
        legend: Legend::Bar(
            scale.clone(),
            color
                .label
                .clone()
                .unwrap_or_else(|| typeset::statistic(&color.of, figure.quantile)),
        ),
        notes: sentences(&notes),
    };
    let svg = layout.draw(|canvas, frame, area| {
        for (i, value) in tiles[frame].iter().enumerate() {
            let (x, y) = ((i % columns.len()) as f64, (i / columns.len()) as f64);
            let (from, to) = (area.place(x - 0.5, y + 0.5), area.place(x + 0.5, y - 0.5));
            match value {
                Some(value) => canvas.rectangle(from, to, colour(scale.fraction(*value))),
                None => cross(canvas, from, to, Stroke::solid(GREY, style.scaled(0.6))),
            }
        }
    })?;
    Ok((svg, omission))
}

/// An axis that names the `values` which a key, or a formula of keys, has in the figure.
fn tile_axis(values: &[Value], formula: &Formula, plan: &Plan) -> Axis {
    let in_plan = plan
        .points
        .iter()
        .filter_map(|point| point.values.get(formula.text().trim()));
    let texts = texts_by_value(values.iter().chain(in_plan));
    let names: Vec<String> = values
        .iter()
        .map(|value| texts[&value.to_string()].clone())
        .collect();
    let has_text = values.iter().any(|value| value.number().is_none());
    Axis::of_names(if has_text {
        clipped_apart(&names, MOST_CHARACTERS)
    } else {
        names
    })
}

/// Each once: numbers rising, and then texts as they come.
fn ordered(values: impl Iterator<Item = Value>) -> Vec<Value> {
    let mut seen = std::collections::BTreeSet::new();
    let mut values: Vec<Value> = values
        .filter(|value| seen.insert(value.to_string()))
        .collect();
    let rank = |value: &Value| value.number().unwrap_or(f64::INFINITY);
    values.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
    values
}

fn cross(canvas: &mut Canvas, from: Point, to: Point, stroke: Stroke) {
    canvas.rectangle(from, to, WHITE);
    canvas.line(&[from, to], stroke);
    canvas.line(&[(from.0, to.1), (to.0, from.1)], stroke);
}
