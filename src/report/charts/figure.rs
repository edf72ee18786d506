//! A figure of a config: markers with intervals for what was measured, and dashed lines for what was proved.

use std::collections::BTreeSet;

use super::axis::Axis;
use super::canvas::{COLOURS, Canvas, GREY, INK, Marker, Point, Stroke};
use super::layout::{Layout, PlotArea, Sample};
use crate::analysis::{Estimate, Plot, PlotPoint};
use crate::error::Result;
use crate::error::quote::{LONG, clipped_apart};
use crate::formula::Formula;
use crate::plan::{OF_ALGORITHM, Plan};
use crate::report::typeset;
use crate::report::typeset::counted;

/// Markers are hollow, so that those of other series and short intervals show through.
fn marker(series: usize) -> Marker {
    Marker { shape: series, radius: 3.3, fill: None, edge: COLOURS[series % COLOURS.len()] }
}

fn dashes(curve: usize) -> Stroke {
    let pattern = [(7.0, 3.5), (1.8, 2.4), (13.0, 4.0), (4.0, 4.5)][curve % 4];
    Stroke { colour: [INK, GREY, COLOURS[3], COLOURS[4]][curve / 2 % 4], width: 1.1, dashes: Some(pattern) }
}

/// The SVG, and what had to be left out of it. `remarks` are printed under it.
pub(crate) fn draw(plot: &Plot, plan: &Plan, remarks: &[String]) -> Result<(String, Option<String>)> {
    let figure = plot.figure;
    let is_shown = |point: &&PlotPoint| {
        Axis::can_show(figure.log[0], point.x.mean()) && Axis::can_show(figure.log[1], point.y.mean())
    };
    let measured = || plot.series.iter().flat_map(|series| &series.points);
    let all = || measured().chain(plot.curves.iter().flatten().flat_map(|line| &line.points));
    let axis = |is_log: bool, of: fn(&PlotPoint) -> Estimate| {
        let means: Vec<f64> = all().filter(is_shown).map(|point| of(point).mean()).collect();
        Axis::around(
            is_log,
            &means,
            &measured().filter(is_shown).flat_map(|point| [of(point).lo, of(point).hi]).collect::<Vec<_>>(),
        )
    };
    let axes = [axis(figure.log[0], |point| point.x), axis(figure.log[1], |point| point.y)];

    let hidden = all().filter(|point| !is_shown(point)).count() as u64;
    let omission = (hidden > 0).then(|| {
        format!(
            "{} not shown, being undefined, infinite, or not positive on a logarithmic axis; the CSV has all",
            counted(hidden, "point")
        )
    });
    let is_cut = |point: &PlotPoint| {
        [point.x, point.y].iter().zip(&axes).any(|(e, axis)| axis.fraction(e.lo) < 0.0 || axis.fraction(e.hi) > 1.0)
    };
    let cut = measured()
        .filter(is_shown)
        .any(is_cut)
        .then(|| "An arrow marks an interval that goes on beyond the frame".to_owned());
    let caveats: BTreeSet<&String> =
        figure.points.iter().filter_map(|&i| plan.cells[plan.points[i].cell].caveat.as_ref()).collect();
    let approximate = measured()
        .any(PlotPoint::is_approximate)
        .then(|| "Intervals are approximate where the algorithm declares no range".to_owned());
    let notes = remarks.iter().chain(caveats).chain(&omission).chain(&cut).chain(&approximate);
    let notes = notes.map(|note| typeset::sentence(note)).collect();

    let series_name =
        |name: &str| if name.contains(" = ") { typeset::formula(&typeset::shortened(name)) } else { name.to_owned() };
    let names = clipped_apart(&plot.series.iter().map(|series| series_name(&series.name)).collect::<Vec<_>>(), LONG);
    let series = names.into_iter().enumerate().filter(|(_, name)| !name.is_empty());
    let curves = figure.curves.iter().enumerate().map(|(i, curve)| (curve.label.clone(), Sample::Line(dashes(i))));
    let layout = Layout {
        title: figure.title.clone().unwrap_or_default(),
        axes,
        labels: [(&figure.x_label, &figure.x), (&figure.y_label, &figure.y)]
            .map(|(label, formula)| label.clone().unwrap_or_else(|| label_of(formula))),
        height: 290.0,
        legend: series.map(|(i, name)| (name, Sample::Marker(marker(i)))).chain(curves).collect(),
        notes,
    };
    let svg = layout.draw(|canvas, area| {
        let place = |point: &PlotPoint| area.place(point.x.mean(), point.y.mean());
        for (i, line) in plot.curves.iter().enumerate().flat_map(|(i, lines)| lines.iter().map(move |line| (i, line))) {
            let mut vertices: Vec<Point> = line.points.iter().filter(is_shown).map(place).collect();
            vertices.dedup();
            // A curve of one point would be invisible.
            if let [(x, y)] = vertices[..] {
                vertices = vec![area.clamp((x - 16.0, y)), area.clamp((x + 16.0, y))];
            }
            canvas.line(&vertices, dashes(i));
        }
        for (i, series) in plot.series.iter().enumerate() {
            for point in series.points.iter().filter(is_shown) {
                let (x, y) = (point.x, point.y);
                for end in [(x.lo, y.mean()), (x.hi, y.mean()), (x.mean(), y.lo), (x.mean(), y.hi)] {
                    whisker(canvas, area, place(point), area.place(end.0, end.1), Stroke::solid(marker(i).edge, 0.8));
                }
                canvas.marker(place(point), marker(i));
            }
        }
    })?;
    Ok((svg, omission))
}

fn label_of(formula: &Formula) -> String {
    let text = typeset::formula(formula.text());
    match formula.names().any(|name| OF_ALGORITHM.contains(&name)) {
        _ if formula.is_condition() => format!("Pr[{text}]"),
        true => format!("mean {text}"),
        false => text,
    }
}

/// Half of an interval. It ends in a cap, or in an arrow where the frame cuts it.
fn whisker(canvas: &mut Canvas, area: &PlotArea, from: Point, to: Point, stroke: Stroke) {
    let end = area.clamp(to);
    let length = (end.0 - from.0).abs() + (end.1 - from.1).abs();
    if length < 0.05 {
        return;
    }
    let (dx, dy) = ((end.0 - from.0) / length, (end.1 - from.1) / length);
    let back = if end == to { 0.0 } else { 4.0 };
    let wing = |side: f64| (end.0 - back * dx + side * dy, end.1 - back * dy + side * dx);
    canvas.line(&[from, end], stroke);
    canvas.line(&[wing(-2.0), end, wing(2.0)], stroke);
}
