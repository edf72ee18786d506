//! Markers with intervals for what was measured, and dashed lines for what was proved.

use super::axis::Axis;
use super::canvas::{COLOURS, Canvas, GREY, INK, Marker, Point, Stroke};
use super::frame::PlotArea;
use super::layout::Layout;
use super::legend::{Legend, Sample};
use super::style::Style;
use super::surroundings::{Surroundings, sentences};
use super::symbols::{Symbol, Symbols};
use crate::analysis::{Plot, PlotPoint};
use crate::error::Result;
use crate::error::quote::{LONG_TEXT_CHARS, clipped_apart};
use crate::plan::{GridPoint, Plan, first_of_each_group};
use crate::report::settings::SettingTexts;
use crate::report::typeset::{self, counted};

/// Markers are hollow, so that those of other series and short intervals show through.
fn marker(symbol: Symbol, style: &Style) -> Marker {
    Marker {
        shape: symbol.shape,
        radius: style.scaled(3.3),
        fill: None,
        edge: COLOURS[symbol.colour],
    }
}

fn dashes(curve: usize, style: &Style) -> Stroke {
    let (dash, gap) = [(7.0, 3.5), (1.8, 2.4), (13.0, 4.0), (4.0, 4.5)][curve % 4];
    let colour = [INK, GREY, COLOURS[3], COLOURS[4]][curve / 2 % 4];
    Stroke {
        colour,
        width: style.scaled(1.1),
        dashes: Some((style.scaled(dash), style.scaled(gap))),
    }
}

pub(super) fn draw(
    plot: &Plot,
    plan: &Plan,
    symbols: &Symbols,
    surroundings: Surroundings,
) -> Result<(String, Option<String>)> {
    let Surroundings {
        style,
        panels,
        frames,
        mut notes,
    } = surroundings;
    let figure = plot.figure;
    let has_place = |point: &&PlotPoint| {
        [0, 1]
            .into_iter()
            .all(|i| Axis::can_show(figure.log[i], point.along(i).value))
    };
    let measured = || plot.series.iter().flat_map(|series| &series.points);
    let all = || measured().chain(plot.curves.iter().flatten().flat_map(|line| &line.points));
    let in_range = |point: &&PlotPoint, i: usize| {
        figure.look.ranges[i].is_none_or(|[low, high]| (low..=high).contains(&point.along(i).value))
    };
    let is_shown =
        |point: &&PlotPoint| has_place(point) && in_range(point, 0) && in_range(point, 1);
    let axes = [0, 1].map(|i| {
        let values: Vec<f64> = all()
            .filter(is_shown)
            .map(|point| point.along(i).value)
            .collect();
        let limits: Vec<f64> = measured()
            .filter(is_shown)
            .flat_map(|point| [point.along(i).lo, point.along(i).hi])
            .collect();
        figure.look.ranges[i].map_or_else(
            || Axis::around(figure.log[i], &values, &limits),
            |ends| Axis::tight(figure.log[i], &ends),
        )
    });

    let hidden = all().filter(|point| !has_place(point)).count() as u64;
    let omission = (hidden > 0).then(|| {
        let points = counted(hidden, "point");
        format!("{points} not shown, being undefined, infinite, or not positive on a logarithmic axis; the CSV has all")
    });
    notes.extend(omission.clone());
    let beyond = measured()
        .filter(|point| has_place(point) && !is_shown(point))
        .count() as u64;
    notes.extend((beyond > 0).then(|| {
        format!(
            "{} beyond the axes' ends not shown",
            counted(beyond, "point")
        )
    }));
    let is_cut = |point: &PlotPoint| {
        (0..2).any(|i| {
            axes[i].fraction(point.along(i).lo) < 0.0 || axes[i].fraction(point.along(i).hi) > 1.0
        })
    };
    if measured().filter(is_shown).any(is_cut) {
        notes.push("an arrow marks an interval that goes on beyond the frame".to_owned());
    }

    let series = first_of_each_group(&plan.points, &figure.points, &figure.series);
    let markers: Vec<Marker> = symbols
        .of(figure, &series)
        .into_iter()
        .map(|symbol| marker(symbol, &style))
        .collect();
    let layout = Layout {
        style,
        title: figure.title.clone().unwrap_or_default(),
        axes,
        labels: [
            (&figure.x_label, &figure.x, None),
            (&figure.y_label, &figure.y, figure.quantile),
        ]
        .map(|(label, formula, level)| {
            label
                .clone()
                .unwrap_or_else(|| typeset::statistic(formula, level))
        }),
        panels,
        height: None,
        legend: legend(plot, plan, &series, &markers, &style),
        notes: sentences(&notes),
    };
    let svg = layout.draw(|canvas, frame, area| {
        let is_here = |point: &&PlotPoint| frames.get(&point.panel) == Some(&frame);
        let place = |point: &PlotPoint| area.place(point.x.value, point.y.value);
        let vertices = |points: &[PlotPoint]| {
            points
                .iter()
                .filter(is_here)
                .filter(has_place)
                .map(place)
                .collect::<Vec<_>>()
        };
        for (i, line) in plot
            .curves
            .iter()
            .enumerate()
            .flat_map(|(i, lines)| lines.iter().map(move |line| (i, line)))
        {
            curve(canvas, area, vertices(&line.points), dashes(i, &style));
        }
        for (i, series) in plot.series.iter().enumerate() {
            let marker = markers[i];
            let stroke = Stroke::solid(marker.edge, style.scaled(0.8));
            if figure.look.lines {
                area.clip(&vertices(&series.points))
                    .iter()
                    .for_each(|piece| canvas.line(piece, stroke));
            }
            for point in series.points.iter().filter(is_here).filter(is_shown) {
                let (x, y) = (point.x, point.y);
                for end in [
                    (x.lo, y.value),
                    (x.hi, y.value),
                    (x.value, y.lo),
                    (x.value, y.hi),
                ] {
                    whisker(canvas, area, place(point), area.place(end.0, end.1), stroke);
                }
                canvas.marker(place(point), marker);
            }
        }
    })?;
    Ok((svg, omission))
}

/// `series` has a grid point of each series, and `markers` its marker.
fn legend(
    plot: &Plot,
    plan: &Plan,
    series: &[&GridPoint],
    markers: &[Marker],
    style: &Style,
) -> Legend {
    let keys = &plot.figure.series;
    let settings = SettingTexts::new(plan, keys);
    let name = |point: &&GridPoint| {
        let parts = keys
            .iter()
            .map(|key| settings.key_and_value(point, key))
            .filter(|part| !part.is_empty());
        parts.collect::<Vec<_>>().join(", ")
    };
    let names = clipped_apart(
        &series.iter().map(name).collect::<Vec<_>>(),
        LONG_TEXT_CHARS,
    );
    let series = names
        .into_iter()
        .enumerate()
        .filter(|(_, name)| !name.is_empty());
    let curves = plot
        .figure
        .curves
        .iter()
        .enumerate()
        .map(|(i, curve)| (curve.label.clone(), Sample::Line(dashes(i, style))));
    Legend::Entries(
        series
            .map(|(i, name)| (name, Sample::Marker(markers[i])))
            .chain(curves)
            .collect(),
    )
}

fn curve(canvas: &mut Canvas, area: &PlotArea, mut vertices: Vec<Point>, stroke: Stroke) {
    vertices.dedup();
    // A curve of one point would be invisible.
    if let [(x, y)] = vertices[..] {
        vertices = vec![(x - 16.0, y), (x + 16.0, y)];
    }
    area.clip(&vertices)
        .iter()
        .for_each(|piece| canvas.line(piece, stroke));
}

/// Half of an interval. It ends in a cap, or in an arrow where the frame cuts it.
fn whisker(canvas: &mut Canvas, area: &PlotArea, from: Point, to: Point, stroke: Stroke) {
    let end = area.clamp(to);
    let length = (end.0 - from.0).abs() + (end.1 - from.1).abs();
    if length < 0.05 {
        return;
    }
    let (dx, dy) = ((end.0 - from.0) / length, (end.1 - from.1) / length);
    let half = 2.5 * stroke.width;
    let back = if end == to { 0.0 } else { 2.0 * half };
    let wing = |side: f64| (end.0 - back * dx + side * dy, end.1 - back * dy + side * dx);
    canvas.line(&[from, end], stroke);
    canvas.line(&[wing(-half), end, wing(half)], stroke);
}
