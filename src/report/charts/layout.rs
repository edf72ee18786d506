//! All that surrounds a plot's data: title, axes, legend and notes. None of it can cover the data, or be clipped.

use plotters::style::RGBColor;

use super::axis::{Axis, Tick};
use super::canvas::{self, Align, Canvas, GREY, INK, Marker, Point, Stroke, text_width, wrap};
use crate::error::Result;

const WIDTH: f64 = 560.0;
const MARGIN: f64 = 10.0;
const TITLE_SIZE: f64 = 14.0;
const LABEL_SIZE: f64 = 13.0;
const TICK_SIZE: f64 = 12.0;
const LEGEND_SIZE: f64 = 11.5;
const NOTE_SIZE: f64 = 9.5;
const LEADING: f64 = 1.35;
/// The width of a legend's sample, with its gap.
const SAMPLE: f64 = 38.0;

/// How an entry of the legend is drawn.
#[derive(Clone, Copy)]
pub(super) enum Sample {
    Marker(Marker),
    Line(Stroke),
    Area(RGBColor),
}

pub(super) struct Layout {
    pub(super) title: String,
    pub(super) axes: [Axis; 2],
    pub(super) labels: [String; 2],
    /// The height of the data's frame, in points.
    pub(super) height: f64,
    pub(super) legend: Vec<(String, Sample)>,
    pub(super) notes: Vec<String>,
}

/// The frame in which the data are drawn.
pub(super) struct PlotArea<'a> {
    axes: &'a [Axis; 2],
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
}

impl PlotArea<'_> {
    /// The place of a pair of values.
    pub(super) fn place(&self, x: f64, y: f64) -> Point {
        self.at_fractions(self.axes[0].fraction(x), self.axes[1].fraction(y))
    }

    pub(super) fn at_fractions(&self, x: f64, y: f64) -> Point {
        (self.left + x * (self.right - self.left), self.bottom - y * (self.bottom - self.top))
    }

    /// The nearest place inside the frame.
    pub(super) fn clamp(&self, (x, y): Point) -> Point {
        (x.clamp(self.left, self.right), y.clamp(self.top, self.bottom))
    }
}

fn widest<'a>(texts: impl IntoIterator<Item = &'a String>, size: f64) -> f64 {
    texts.into_iter().map(|text| text_width(text, size)).fold(0.0, f64::max)
}

fn widest_label(ticks: &[Tick]) -> f64 {
    widest(ticks.iter().filter_map(|tick| tick.1.as_ref()), TICK_SIZE)
}

fn height_of(lines: &[String], size: f64) -> f64 {
    lines.len() as f64 * size * LEADING
}

/// Draws lines of text downwards from `top`.
fn paragraph(canvas: &mut Canvas, lines: &[String], (x, top): Point, size: f64, align: Align, colour: RGBColor) {
    for (i, line) in lines.iter().enumerate() {
        canvas.text(line, (x, top + (i as f64 + 0.5) * size * LEADING), size, align, colour);
    }
}

impl Layout {
    /// The SVG, with what `draw` puts in the frame.
    pub(super) fn draw(&self, draw: impl FnOnce(&mut Canvas, &PlotArea)) -> Result<String> {
        let text_room = WIDTH - 2.0 * MARGIN;
        let title = wrap(&self.title, TITLE_SIZE, text_room);
        let y_label = wrap(&self.labels[1], LABEL_SIZE, self.height);
        let y_ticks = self.axes[1].ticks(9);
        let left = MARGIN + height_of(&y_label, LABEL_SIZE) + 10.0 + widest_label(&y_ticks);
        let fits = |ticks: &Vec<Tick>| {
            ticks.iter().filter(|tick| tick.1.is_some()).count() as f64 * (widest_label(ticks) + 10.0)
                <= WIDTH - left - 40.0
        };
        let x_ticks =
            (4..=9).rev().map(|most| self.axes[0].ticks(most)).find(fits).unwrap_or_else(|| self.axes[0].ticks(3));
        let top = MARGIN + height_of(&title, TITLE_SIZE) + 6.0;
        let right = WIDTH - MARGIN.max(widest_label(&x_ticks) / 2.0 + 2.0);
        let area = PlotArea { axes: &self.axes, left, right, top, bottom: top + self.height };
        let x_label = wrap(&self.labels[0], LABEL_SIZE, right - left);
        let x_label_top = area.bottom + 24.0;

        let legend_top = x_label_top + height_of(&x_label, LABEL_SIZE) + 6.0;
        let (entries, legend_height) = self.arrange_legend(text_room, (left + right) / 2.0);
        let notes: Vec<String> = self.notes.iter().flat_map(|note| wrap(note, NOTE_SIZE, text_room)).collect();
        let notes_top = legend_top + legend_height + 4.0;

        canvas::svg((WIDTH, notes_top + height_of(&notes, NOTE_SIZE) + MARGIN / 2.0), |canvas| {
            let title_centre = ((left + right) / 2.0).min(WIDTH - MARGIN - widest(&title, TITLE_SIZE) / 2.0);
            paragraph(canvas, &title, (title_centre, MARGIN), TITLE_SIZE, Align::Centre, INK);
            draw_ticks(canvas, &area, &x_ticks, &y_ticks);
            draw(canvas, &area);
            let corners = [(left, top), (right, top), (right, area.bottom), (left, area.bottom)];
            canvas.line(&[&corners[..], &corners[..2]].concat(), Stroke::solid(INK, 0.8));
            paragraph(canvas, &x_label, ((left + right) / 2.0, x_label_top), LABEL_SIZE, Align::Centre, INK);
            for (i, line) in y_label.iter().enumerate() {
                let at = (MARGIN + (i as f64 + 0.5) * LABEL_SIZE * LEADING, top + self.height / 2.0);
                canvas.text(line, at, LABEL_SIZE, Align::Upright, INK);
            }
            for ((lines, (x, offset)), (_, sample)) in entries.iter().zip(&self.legend) {
                draw_sample(canvas, *sample, (*x, legend_top + offset + LEGEND_SIZE * LEADING / 2.0));
                paragraph(canvas, lines, (x + SAMPLE, legend_top + offset), LEGEND_SIZE, Align::Left, INK);
            }
            paragraph(canvas, &notes, (MARGIN, notes_top), NOTE_SIZE, Align::Left, GREY);
        })
    }

    /// Each entry's lines and place, in as few rows as fit, filled column by column; and the height of all.
    fn arrange_legend(&self, room: f64, centre: f64) -> (Vec<(Vec<String>, Point)>, f64) {
        const GAP: f64 = 12.0;
        let texts: Vec<Vec<String>> =
            self.legend.iter().map(|entry| wrap(&entry.0, LEGEND_SIZE, room - SAMPLE)).collect();
        let column_width = |column: &[Vec<String>]| SAMPLE + widest(column.iter().flatten(), LEGEND_SIZE) + GAP;
        let total_width = |rows: usize| texts.chunks(rows).map(column_width).sum::<f64>() - GAP;
        let rows = (1..texts.len()).find(|&rows| total_width(rows) <= room).unwrap_or(texts.len().max(1));
        let mut entries = Vec::new();
        let mut height = 0.0f64;
        let mut x = (centre - total_width(rows) / 2.0).min(WIDTH - MARGIN - total_width(rows));
        for column in texts.chunks(rows) {
            let mut y = 0.0;
            for lines in column {
                entries.push((lines.clone(), (x, y)));
                y += height_of(lines, LEGEND_SIZE).max(LEGEND_SIZE * LEADING) + 2.0;
            }
            (x, height) = (x + column_width(column), height.max(y));
        }
        (entries, height)
    }
}

fn draw_ticks(canvas: &mut Canvas, area: &PlotArea, x_ticks: &[Tick], y_ticks: &[Tick]) {
    let grid = Stroke::solid(RGBColor(230, 230, 230), 0.6);
    let mark = Stroke::solid(INK, 0.7);
    let length = |label: &Option<String>| if label.is_some() { 4.5 } else { 2.5 };
    for (value, label) in x_ticks {
        let x = area.place(*value, 1.0).0;
        canvas.line(&[(x, area.bottom), (x, area.bottom + length(label))], mark);
        if let Some(label) = label {
            canvas.line(&[(x, area.top), (x, area.bottom)], grid);
            canvas.text(label, (x, area.bottom + 15.0), TICK_SIZE, Align::Centre, INK);
        }
    }
    for (value, label) in y_ticks {
        let y = area.place(1.0, *value).1;
        canvas.line(&[(area.left, y), (area.left - length(label), y)], mark);
        if let Some(label) = label {
            canvas.line(&[(area.left, y), (area.right, y)], grid);
            canvas.text(label, (area.left - 7.0, y + 1.0), TICK_SIZE, Align::Right, INK);
        }
    }
}

fn draw_sample(canvas: &mut Canvas, sample: Sample, (x, y): Point) {
    let end = x + SAMPLE - 7.0;
    match sample {
        Sample::Marker(marker) => canvas.marker((end - 6.0, y), Marker { radius: marker.radius.max(3.0), ..marker }),
        Sample::Line(stroke) => canvas.line(&[(x, y), (end, y)], stroke),
        Sample::Area(colour) => canvas.fill(&[(x, y - 5.0), (end, y - 5.0), (end, y + 5.0), (x, y + 5.0)], colour),
    }
}
