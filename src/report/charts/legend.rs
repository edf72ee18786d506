//! What stands under a plot to explain it: samples with their names, or a colour bar.

use plotters::style::RGBColor;
use plotters::style::colors::colormaps::ViridisRGB;

use super::axis::Axis;
use super::canvas::{Align, Canvas, INK, Marker, Point, Stroke, text_width, wrap};
use super::style::{LEADING, Style, height_of, paragraph, widest};

/// The width of a sample with its gap, and the gap between columns, on the screen.
const SAMPLE: f64 = 38.0;
const GAP: f64 = 12.0;
const BAR_STEPS: usize = 64;

/// How an entry of the legend is drawn.
#[derive(Clone, Copy)]
pub(super) enum Sample {
    Marker(Marker),
    Line(Stroke),
    Area(RGBColor),
}

pub(super) enum Legend {
    Entries(Vec<(String, Sample)>),
    /// With its label.
    Bar(Axis, String),
}

/// Viridis, which is perceptually uniform, and so also runs from dark to light in grey.
pub(super) fn colour(fraction: f64) -> RGBColor {
    ViridisRGB::get_color(fraction.clamp(0.0, 1.0))
}

pub(super) struct Arranged<'a> {
    legend: &'a Legend,
    style: Style,
    /// Each text's lines, and its place below the legend's top.
    texts: Vec<(Vec<String>, Point)>,
    centre: f64,
    pub(super) height: f64,
}

impl Legend {
    pub(super) fn arrange(&self, style: &Style, centre: f64) -> Arranged<'_> {
        let mut arranged = Arranged {
            legend: self,
            style: *style,
            texts: Vec::new(),
            centre,
            height: 0.0,
        };
        match self {
            Self::Entries(entries) => arranged.in_columns(entries),
            Self::Bar(_, label) => {
                let lines = wrap(label, style.label, arranged.bar_width());
                let offset = 2.7 * style.tick;
                arranged.height = offset + height_of(&lines, style.label);
                arranged.texts.push((lines, (centre, offset)));
            }
        }
        arranged
    }
}

impl Arranged<'_> {
    /// In as few rows as fit, filled column by column.
    fn in_columns(&mut self, entries: &[(String, Sample)]) {
        let style = self.style;
        let [sample, gap] = [SAMPLE, GAP].map(|length| style.scaled(length));
        let room = style.width - 2.0 * style.margin;
        let texts: Vec<Vec<String>> = entries
            .iter()
            .map(|entry| wrap(&entry.0, style.legend, room - sample))
            .collect();
        let column_width =
            |column: &[Vec<String>]| sample + widest(column.iter().flatten(), style.legend) + gap;
        let total_width = |rows: usize| texts.chunks(rows).map(column_width).sum::<f64>() - gap;
        let rows = (1..texts.len())
            .find(|&rows| total_width(rows) <= room)
            .unwrap_or(texts.len().max(1));
        let mut x = (self.centre - total_width(rows) / 2.0)
            .min(style.width - style.margin - total_width(rows));
        for column in texts.chunks(rows) {
            let mut y = 0.0;
            for lines in column {
                self.texts.push((lines.clone(), (x + sample, y)));
                y += height_of(lines, style.legend).max(style.legend * LEADING) + style.scaled(2.0);
            }
            x += column_width(column);
            self.height = self.height.max(y);
        }
    }

    fn bar_width(&self) -> f64 {
        (2.0 * (self.style.width - self.centre) - 4.0 * self.style.tick).min(28.0 * self.style.tick)
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, top: f64) {
        let style = &self.style;
        for (i, (lines, (x, offset))) in self.texts.iter().enumerate() {
            let at = (*x, top + offset);
            match self.legend {
                Legend::Entries(entries) => {
                    self.draw_sample(
                        canvas,
                        entries[i].1,
                        (at.0, at.1 + style.legend * LEADING / 2.0),
                    );
                    paragraph(canvas, lines, at, style.legend, Align::Left, INK);
                }
                Legend::Bar(axis, _) => {
                    self.draw_bar(canvas, axis, top);
                    paragraph(canvas, lines, at, style.label, Align::Centre, INK);
                }
            }
        }
    }

    /// To the left of a point.
    fn draw_sample(&self, canvas: &mut Canvas, sample: Sample, (x, y): Point) {
        let scaled = |length| self.style.scaled(length);
        let [start, end] = [x - scaled(SAMPLE), x - scaled(7.0)];
        match sample {
            Sample::Marker(marker) => {
                canvas.marker(
                    (end - scaled(6.0), y),
                    Marker {
                        radius: marker.radius.max(scaled(3.0)),
                        ..marker
                    },
                );
            }
            Sample::Line(stroke) => canvas.line(&[(start, y), (end, y)], stroke),
            Sample::Area(colour) => {
                canvas.rectangle((start, y - scaled(5.0)), (end, y + scaled(5.0)), colour)
            }
        }
    }

    fn draw_bar(&self, canvas: &mut Canvas, axis: &Axis, top: f64) {
        let style = &self.style;
        let width = self.bar_width();
        let at = |fraction: f64| self.centre + (fraction - 0.5) * width;
        let bottom = top + style.tick;
        // Each step reaches to the end, so that no seam shows between two.
        for step in (0..BAR_STEPS).map(|step| step as f64 / BAR_STEPS as f64) {
            canvas.rectangle(
                (at(step), top),
                (at(1.0), bottom),
                colour(step + 0.5 / BAR_STEPS as f64),
            );
        }
        for (value, label) in axis.spaced_ticks(6, width, |label| {
            text_width(label, style.tick) + style.tick / 2.0
        }) {
            let Some(label) = label else { continue };
            let x = at(axis.fraction(value));
            canvas.line(
                &[(x, bottom), (x, bottom + style.scaled(3.5))],
                Stroke::solid(INK, style.scaled(0.7)),
            );
            // A long label at an end of the bar stays inside the picture.
            let half = text_width(&label, style.tick) / 2.0;
            canvas.text(
                &label,
                (x.min(style.width - half).max(half), bottom + style.tick),
                style.tick,
                Align::Centre,
                INK,
            );
        }
    }
}
