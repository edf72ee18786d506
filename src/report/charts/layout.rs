//! All that surrounds a plot's data: title, axes, legend and notes. None of it can cover the data, or be clipped.

use plotters::style::RGBColor;

use super::axis::{Axis, Tick};
use super::canvas::{self, Align, Canvas, GREY, INK, Point, Stroke, text_width, wrap};
use super::frame::PlotArea;
use super::legend::Legend;
use super::style::{Style, height_of, paragraph, widest};
use crate::error::Result;

pub(super) struct Layout {
    pub(super) style: Style,
    pub(super) title: String,
    /// All frames share them.
    pub(super) axes: [Axis; 2],
    pub(super) labels: [String; 2],
    pub(super) panels: Panels,
    /// The height of a frame, if it does not follow from its width.
    pub(super) height: Option<f64>,
    pub(super) legend: Legend,
    pub(super) notes: Vec<String>,
}

/// The frames, row by row.
pub(super) struct Panels {
    /// Above each frame.
    pub(super) titles: Vec<String>,
    /// To the right of each row, if rows have a key of their own.
    pub(super) row_titles: Vec<String>,
    pub(super) columns: usize,
}

impl Panels {
    pub(super) fn one() -> Self {
        Self {
            titles: vec![String::new()],
            row_titles: Vec::new(),
            columns: 1,
        }
    }
}

/// The frames' places from left to right, and their ticks.
struct Grid {
    left: f64,
    width: f64,
    gap: f64,
    height: f64,
    ticks: [Vec<Tick>; 2],
    y_label: Vec<String>,
    row_titles: Vec<Vec<String>>,
}

impl Layout {
    /// The SVG, with what `draw` puts in each frame.
    pub(super) fn draw(
        &self,
        mut draw: impl FnMut(&mut Canvas, usize, &PlotArea),
    ) -> Result<String> {
        let style = &self.style;
        let room = style.width - 2.0 * style.margin;
        let title = wrap(&self.title, style.title, room);
        let grid = self.grid();
        let headings: Vec<Vec<String>> = self
            .panels
            .titles
            .iter()
            .map(|title| wrap(title, style.tick, grid.width + grid.gap / 2.0))
            .collect();
        let frames = self.frames(
            &grid,
            &headings,
            style.margin + height_of(&title, style.title) + style.scaled(6.0),
        );
        let top = frames[0].top;
        let bottom = frames[frames.len() - 1].bottom;
        let right = frames.iter().map(|frame| frame.right).fold(0.0, f64::max);
        let centre = grid.left.midpoint(right);

        let x_label = wrap(&self.labels[0], style.label, right - grid.left);
        let x_label_top = bottom + 2.0 * style.tick;
        let legend_top = x_label_top + height_of(&x_label, style.label) + style.scaled(6.0);
        let legend = self.legend.arrange(style, centre);
        let notes: Vec<String> = self
            .notes
            .iter()
            .flat_map(|note| wrap(note, style.note, room))
            .collect();
        let notes_top = legend_top + legend.height + style.scaled(4.0);

        let size = (
            style.width,
            notes_top + height_of(&notes, style.note) + style.margin / 2.0,
        );
        canvas::svg(size, style.is_physical, |canvas| {
            let title_centre =
                centre.min(style.width - style.margin - widest(&title, style.title) / 2.0);
            paragraph(
                canvas,
                &title,
                (title_centre, style.margin),
                style.title,
                Align::Centre,
                INK,
            );
            for (i, (frame, heading)) in frames.iter().zip(&headings).enumerate() {
                let is_lowest = i + self.panels.columns >= frames.len();
                self.draw_ticks(
                    canvas,
                    frame,
                    &grid.ticks,
                    [is_lowest, i % self.panels.columns == 0],
                );
                draw(canvas, i, frame);
                let corners = frame.corners();
                canvas.line(
                    &[&corners[..], &corners[..2]].concat(),
                    Stroke::solid(INK, style.scaled(0.8)),
                );
                let at = (
                    frame.left.midpoint(frame.right),
                    frame.top - height_of(heading, style.tick) - 1.0,
                );
                paragraph(canvas, heading, at, style.tick, Align::Centre, INK);
            }
            for (row, title) in frames.chunks(self.panels.columns).zip(&grid.row_titles) {
                paragraph(
                    canvas,
                    title,
                    (right + 1.0, row[0].top.midpoint(row[0].bottom)),
                    style.tick,
                    Align::Upright,
                    INK,
                );
            }
            paragraph(
                canvas,
                &x_label,
                (centre, x_label_top),
                style.label,
                Align::Centre,
                INK,
            );
            paragraph(
                canvas,
                &grid.y_label,
                (style.margin, top.midpoint(bottom)),
                style.label,
                Align::Upright,
                INK,
            );
            legend.draw(canvas, legend_top);
            paragraph(
                canvas,
                &notes,
                (style.margin, notes_top),
                style.note,
                Align::Left,
                GREY,
            );
        })
    }

    fn grid(&self) -> Grid {
        let style = &self.style;
        let columns = self.panels.columns as f64;
        let rows = self.panels.titles.len().div_ceil(self.panels.columns) as f64;
        let rough_width = (style.width - 5.0 * style.label) / columns;
        let shape = match (columns > 1.0, rows > 1.0) {
            (false, true) => 0.4,
            (true, false) => 1.0,
            _ => 0.7,
        };
        let height = self
            .height
            .unwrap_or((shape * rough_width).clamp(5.0 * style.tick, 24.0 * style.tick));

        let y_label = wrap(&self.labels[1], style.label, rows * height);
        let most = (height / (2.2 * style.tick)).clamp(3.0, 9.0) as usize;
        let y_ticks = self.axes[1].spaced_ticks(most, height, |_| 1.15 * style.tick);
        let widest_label =
            |ticks: &[Tick]| widest(ticks.iter().filter_map(|tick| tick.1.as_ref()), style.tick);
        let left = style.margin
            + height_of(&y_label, style.label)
            + style.scaled(10.0)
            + widest_label(&y_ticks);

        let gap = style.tick;
        let row_titles: Vec<Vec<String>> = self
            .panels
            .row_titles
            .iter()
            .map(|title| wrap(title, style.tick, height + gap / 2.0))
            .collect();
        let beside = row_titles
            .iter()
            .map(|lines| height_of(lines, style.tick))
            .fold(gap / 2.0, f64::max);
        let width = (style.width - left - style.margin - beside - (columns - 1.0) * gap) / columns;
        let extent = |label: &str| text_width(label, style.tick) + style.tick / 2.0;
        let fits = |ticks: &Vec<Tick>| {
            ticks.iter().filter(|tick| tick.1.is_some()).count() as f64
                * (widest_label(ticks) + style.tick)
                <= width
        };
        let most = (4..=9)
            .rev()
            .find(|&most| fits(&self.axes[0].ticks(most)))
            .unwrap_or(3);
        let mut x_ticks = self.axes[0].spaced_ticks(most, width, extent);
        // A label that is wider than its frame has no place.
        x_ticks.iter_mut().for_each(|tick| {
            drop(
                tick.1
                    .take_if(|label| text_width(label, style.tick) > width + gap / 2.0),
            )
        });
        Grid {
            left,
            width,
            gap,
            height,
            ticks: [x_ticks, y_ticks],
            y_label,
            row_titles,
        }
    }

    fn frames(&self, grid: &Grid, headings: &[Vec<String>], mut top: f64) -> Vec<PlotArea<'_>> {
        let style = &self.style;
        let mut frames = Vec::new();
        for row in headings.chunks(self.panels.columns) {
            top += row
                .iter()
                .map(|heading| height_of(heading, style.tick))
                .fold(0.0, f64::max);
            for column in 0..row.len() {
                let left = grid.left + column as f64 * (grid.width + grid.gap);
                frames.push(PlotArea {
                    axes: &self.axes,
                    left,
                    right: left + grid.width,
                    top,
                    bottom: top + grid.height,
                });
            }
            top += grid.height + style.scaled(10.0);
        }
        frames
    }

    /// Only the outer frames have labels.
    fn draw_ticks(
        &self,
        canvas: &mut Canvas,
        frame: &PlotArea,
        ticks: &[Vec<Tick>; 2],
        is_labelled: [bool; 2],
    ) {
        let style = &self.style;
        let grid = Stroke::solid(RGBColor(230, 230, 230), style.scaled(0.6));
        let mark = Stroke::solid(INK, style.scaled(0.7));
        let length = |label: &Option<String>| style.scaled(if label.is_some() { 4.5 } else { 2.5 });
        let mut free = f64::NEG_INFINITY;
        for (value, label) in &ticks[0] {
            let x = frame.place(*value, 1.0).0;
            canvas.line(
                &[(x, frame.bottom), (x, frame.bottom + length(label))],
                mark,
            );
            let Some(label) = label else { continue };
            canvas.line(&[(x, frame.top), (x, frame.bottom)], grid);
            // It stays within its frame's share of the gaps.
            let half = text_width(label, style.tick) / 2.0;
            let overhang = 0.35 * style.tick;
            let at: Point = (
                x.min(frame.right + overhang - half)
                    .max(frame.left - overhang + half),
                frame.bottom + 1.25 * style.tick,
            );
            if is_labelled[0] && at.0 - half >= free {
                canvas.text(label, at, style.tick, Align::Centre, INK);
                free = at.0 + half + 1.0;
            }
        }
        for (value, label) in &ticks[1] {
            let y = frame.place(1.0, *value).1;
            canvas.line(&[(frame.left, y), (frame.left - length(label), y)], mark);
            let Some(label) = label else { continue };
            canvas.line(&[(frame.left, y), (frame.right, y)], grid);
            if is_labelled[1] {
                canvas.text(
                    label,
                    (frame.left - style.scaled(7.0), y + style.scaled(1.0)),
                    style.tick,
                    Align::Right,
                    INK,
                );
            }
        }
    }
}
