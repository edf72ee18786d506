//! One plotters chart: its grid, ticks and tick labels, its data, and its frame.
//!
//! The *frame* is the rectangle around the data. A *major* tick has a label, and a *minor* tick has
//! none. A *mesh* is plotters' word for a chart's grid lines, ticks and labels. Lengths are in
//! points of 1/72 inch, and `pixels` converts them to plotters' units. The constants are rough
//! choices.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::ChartAxis;
use super::elements::{closed_path, stroke};
use super::style::{INK, Style};
use super::svg::{DrawResult, Page, Point2d, pixel_at, pixels};
use super::text::{printable, text_style};

const GRID_COLOUR: RGBColor = RGBColor(230, 230, 230);

// Lengths in points on the screen. `Style::scaled` adapts them to print.
const GRID_WIDTH: f64 = 0.6;
const FRAME_WIDTH: f64 = 0.8;
const TICK_WIDTH: f64 = 0.7;
const MAJOR_TICK_LENGTH: f64 = 4.5;
const MINOR_TICK_LENGTH: f64 = 2.5;
/// From the frame to the top of the labels below it.
const X_LABEL_DISTANCE: f64 = 9.0;
/// From the frame to the end of the labels on its left.
const Y_LABEL_DISTANCE: f64 = 7.0;
/// Plotters centres text by its small letters, so digits must be lowered to be level with a tick.
const Y_LABEL_DROP: f64 = 1.0;

/// A chart on which data are drawn by their values.
///
/// Plotters moves a point outside the axes onto the frame, where it would look like data. So leave
/// such markers out, and pass lines through [`clip`](super::clip).
pub(crate) type Chart<'a> = ChartContext<'a, SVGBackend<'a>, Cartesian2d<ChartAxis, ChartAxis>>;

/// The x axis and the y axis of a chart.
pub(super) fn axes_of<'c>(chart: &'c Chart) -> (&'c ChartAxis, &'c ChartAxis) {
    let coordinates = chart.as_coord_spec();
    (coordinates.x_spec(), coordinates.y_spec())
}

/// A frame on the page, which is as wide and as high as its axes are long.
pub(super) struct Panel<'a> {
    pub(super) top_left: Point2d,
    pub(super) x_axis: &'a ChartAxis,
    pub(super) y_axis: &'a ChartAxis,
    pub(super) has_x_labels: bool,
    /// Whether the labels of the x axis lie on their side, and read from the bottom up.
    pub(super) has_turned_x_labels: bool,
    pub(super) has_y_labels: bool,
    /// How far the labels of the x axis may reach past the sides of the frame.
    pub(super) max_overhang: f64,
}

impl Panel<'_> {
    pub(super) fn draw(
        &self,
        page: &Page,
        style: &Style,
        draw_data: impl FnOnce(&mut Chart) -> DrawResult,
    ) -> DrawResult {
        // The label areas hold the tick marks. Text may reach beyond them.
        let label_area = pixels(style.tick_font.size);
        let (left, top) = pixel_at(self.top_left);
        let (width, height) = pixel_at((self.x_axis.length, self.y_axis.length));
        let area = page.clone().shrink(
            (left - label_area, top),
            (width + label_area, height + label_area),
        );
        let mut builder = ChartBuilder::on(&area);
        builder.set_left_and_bottom_label_area_size(label_area);

        // A mesh of plotters has one length of tick, and its labels are fixed to its ticks. So the
        // minor ticks, the labels and the major ticks are three meshes on the same area.
        let (x, y) = (self.x_axis, self.y_axis);
        // Minor ticks have no grid lines, so theirs are transparent.
        let mut minor = builder.build_cartesian_2d(x.minor_ticks(), y.minor_ticks())?;
        draw_ticks(&mut minor, style, MINOR_TICK_LENGTH, TRANSPARENT.into())?;

        let x_labels = x.label_positions(self.max_overhang);
        let mut labels = builder.build_cartesian_2d(x_labels, y.major_ticks())?;
        self.draw_labels(&mut labels, style)?;
        if self.has_x_labels && self.has_turned_x_labels {
            self.draw_turned_x_labels(page, style)?;
        }

        let mut chart = builder.build_cartesian_2d(x.major_ticks(), y.major_ticks())?;
        let grid = stroke(GRID_COLOUR, style.scaled(GRID_WIDTH));
        draw_ticks(&mut chart, style, MAJOR_TICK_LENGTH, grid)?;
        draw_data(&mut chart)?;

        // The frame covers plotters' axis lines, which run one pixel outside the plotting area.
        let (right, bottom) = (left + width, top + height);
        let (left, top) = (left - 1, top - 1);
        let corners = [(left, top), (right, top), (right, bottom), (left, bottom)];
        page.draw(&closed_path(
            &corners,
            stroke(INK, style.scaled(FRAME_WIDTH)),
        ))
    }

    /// Plotters would centre a turned label on its anchor, so that half of it covered the data.
    fn draw_turned_x_labels(&self, page: &Page, style: &Style) -> DrawResult {
        let (left, top) = self.top_left;
        let label_top = top + self.y_axis.length + style.scaled(X_LABEL_DISTANCE);
        let turned =
            text_style(style.tick_font, INK, HPos::Right).transform(FontTransform::Rotate270);
        for (value, label) in self.x_axis.labels() {
            let anchor = (left + self.x_axis.distance_to(value), label_top);
            page.draw_text(&printable(label), &turned, pixel_at(anchor))?;
        }
        Ok(())
    }

    fn draw_labels(&self, chart: &mut Chart, style: &Style) -> DrawResult {
        // Plotters puts a label at twice the length of its tick, which is invisible here.
        let tick_length = |label_distance: f64| pixels(style.scaled(label_distance) / 2.0);
        let mut mesh = chart.configure_mesh();
        mesh.disable_mesh()
            .axis_style(TRANSPARENT)
            .label_style(style.tick_font.for_plotters().color(&INK))
            .set_tick_mark_size(LabelAreaPosition::Bottom, tick_length(X_LABEL_DISTANCE))
            .set_tick_mark_size(LabelAreaPosition::Left, tick_length(Y_LABEL_DISTANCE))
            .y_label_offset(pixels(style.scaled(Y_LABEL_DROP)));
        if !self.has_x_labels || self.has_turned_x_labels {
            mesh.disable_x_axis();
        }
        if !self.has_y_labels {
            mesh.disable_y_axis();
        }
        mesh.draw()
    }
}

/// Draws a tick mark and a grid line at each tick of a chart's axes, but no labels.
fn draw_ticks(chart: &mut Chart, style: &Style, length: f64, grid: ShapeStyle) -> DrawResult {
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .bold_line_style(grid)
        .axis_style(stroke(INK, style.scaled(TICK_WIDTH)))
        .set_all_tick_mark_size(pixels(style.scaled(length)))
        .label_style(style.tick_font.for_plotters().color(&TRANSPARENT))
        .draw()
}
