//! The legend under the panels: samples with their names, or a colour bar. Plotters' own legend
//! lies inside one panel, where it can cover data, and has a single column.
//!
//! A *sample* is the marker, line or patch of colour that stands before a name. Lengths are in
//! points of 1/72 inch. The constants are rough choices.
//!
//! A *panel* is one chart of the figure. A *colour bar* shows which colour of a heat map stands for
//! which value. A `Style` holds the page's width and the fonts, and a `Paragraph` is a text
//! that is wrapped to a width.

use plotters::prelude::*;

use super::axis::ChartAxis;
use super::elements::{LineStyle, Marker};
use super::panel::Panel;
use super::scale::Scale;
use super::style::{INK, Style, heat_colour};
use super::svg::{DrawResult, Page, Point2d, pixel_at};
use super::text::{Align, LINE_SPACING, Paragraph, largest};

// Lengths in points on the screen. `Style::scaled` adapts them to print.
const SAMPLE_WIDTH: f64 = 31.0;
const SAMPLE_HEIGHT: f64 = 10.0;
/// From the start of a sample to the start of its name.
const NAME_INDENT: f64 = 38.0;
/// From the start of a sample to the centre of its marker, which stands close to the name.
const MARKER_INDENT: f64 = 25.0;
/// The tiny markers of a crowded picture are enlarged to this radius in the legend.
const MIN_MARKER_RADIUS: f64 = 3.0;
const COLUMN_GAP: f64 = 12.0;
const ROW_GAP: f64 = 2.0;
const BAR_HEIGHT: f64 = 12.0;
const MAX_BAR_WIDTH: f64 = 336.0;
/// The least room beside each end of the colour bar, for the tick labels there.
const BAR_MARGIN: f64 = 24.0;
/// From the top of the colour bar to its label, past the tick labels.
const BAR_LABEL_OFFSET: f64 = 36.0;

/// The colour bar has enough steps to look smooth.
const BAR_STEPS: usize = 64;
/// Colours cannot be read as finely as positions, so the bar has fewer labels than an axis.
const MAX_BAR_LABELS: usize = 6;

pub(crate) enum Legend {
    Entries(Vec<(String, LegendSample)>),
    ColourBar { scale: Scale, label: String },
}

/// What stands before a name in the legend.
#[derive(Clone, Copy)]
pub(crate) enum LegendSample {
    Marker(Marker),
    Line(LineStyle),
    MarkerOnLine(Marker, LineStyle),
    Area(RGBColor),
}

/// An entry of the legend, and its top left corner. Its y is measured from the legend's top.
struct PlacedEntry {
    sample: LegendSample,
    name: Paragraph,
    top_left: Point2d,
}

impl Legend {
    /// The height of the legend when it is centred on x = `centre`.
    pub(super) fn height(&self, style: &Style, centre: f64) -> f64 {
        match self {
            Self::Entries(entries) => {
                let bottom =
                    |entry: &PlacedEntry| entry.top_left.1 + row_height(&entry.name, style);
                largest(place_in_columns(entries, style, centre).iter().map(bottom))
            }
            Self::ColourBar { label, .. } => {
                let label = Paragraph::wrap(label, style.label_font, bar_width(style, centre));
                style.scaled(BAR_LABEL_OFFSET) + label.height()
            }
        }
    }

    pub(super) fn draw(&self, page: &Page, style: &Style, (centre, top): Point2d) -> DrawResult {
        match self {
            Self::Entries(entries) => {
                for entry in place_in_columns(entries, style, centre) {
                    let (x, y) = (entry.top_left.0, top + entry.top_left.1);
                    let first_line_middle = y + style.legend_font.size * LINE_SPACING / 2.0;
                    draw_sample(page, style, entry.sample, (x, first_line_middle))?;
                    let name_at = (x + style.scaled(NAME_INDENT), y);
                    entry.name.draw(page, name_at, Align::Left, INK)?;
                }
                Ok(())
            }
            Self::ColourBar { scale, label } => {
                draw_colour_bar(page, style, scale, (centre, top))?;
                let label = Paragraph::wrap(label, style.label_font, bar_width(style, centre));
                let label_at = (centre, top + style.scaled(BAR_LABEL_OFFSET));
                label.draw(page, label_at, Align::Centre, INK)
            }
        }
    }
}

/// Places entries column by column, in as few rows as fit between the margins.
fn place_in_columns(
    entries: &[(String, LegendSample)],
    style: &Style,
    centre: f64,
) -> Vec<PlacedEntry> {
    let indent = style.scaled(NAME_INDENT);
    let gap = style.scaled(COLUMN_GAP);
    let room = style.width_inside_margins();
    let mut placed = Vec::new();
    for (name, sample) in entries {
        let name = Paragraph::wrap(name, style.legend_font, room - indent);
        placed.push(PlacedEntry {
            sample: *sample,
            name,
            top_left: (0.0, 0.0),
        });
    }

    let name_widths: Vec<f64> = placed.iter().map(|entry| entry.name.width()).collect();
    let column_width = |names: &[f64]| indent + largest(names.iter().copied()) + gap;
    let total_width = |rows: usize| name_widths.chunks(rows).map(column_width).sum::<f64>() - gap;
    let mut rows = 1;
    while rows < entries.len() && total_width(rows) > room {
        rows += 1;
    }

    let width = total_width(rows);
    let mut x = (centre - width / 2.0).min(style.width - style.margin - width);
    for (column, names) in placed.chunks_mut(rows).zip(name_widths.chunks(rows)) {
        let mut y = 0.0;
        for entry in column {
            entry.top_left = (x, y);
            y += row_height(&entry.name, style);
        }
        x += column_width(names);
    }
    placed
}

/// The height of an entry with the gap below it. Even an empty name takes a line.
fn row_height(name: &Paragraph, style: &Style) -> f64 {
    name.height().max(style.legend_font.size * LINE_SPACING) + style.scaled(ROW_GAP)
}

/// Draws a sample that starts at x, and whose middle is at y.
fn draw_sample(page: &Page, style: &Style, sample: LegendSample, (x, y): Point2d) -> DrawResult {
    let at = |dx: f64, dy: f64| pixel_at((x + style.scaled(dx), y + style.scaled(dy)));
    match sample {
        LegendSample::Marker(mut marker) => {
            marker.radius = marker.radius.max(style.scaled(MIN_MARKER_RADIUS));
            marker.draw(page, at(MARKER_INDENT, 0.0))
        }
        LegendSample::Line(line) => line.draw(page, &[at(0.0, 0.0), at(SAMPLE_WIDTH, 0.0)]),
        LegendSample::MarkerOnLine(marker, line) => {
            draw_sample(page, style, LegendSample::Line(line), (x, y))?;
            marker.draw(page, at(SAMPLE_WIDTH / 2.0, 0.0))
        }
        LegendSample::Area(colour) => {
            let corners = [
                at(0.0, -SAMPLE_HEIGHT / 2.0),
                at(SAMPLE_WIDTH, SAMPLE_HEIGHT / 2.0),
            ];
            page.draw(&Rectangle::new(corners, colour.filled()))
        }
    }
}

fn bar_width(style: &Style, centre: f64) -> f64 {
    let half_width = style.width - centre - style.scaled(BAR_MARGIN);
    (2.0 * half_width).min(style.scaled(MAX_BAR_WIDTH))
}

/// Draws the colour bar as a flat panel, whose x axis is the scale of the colours.
fn draw_colour_bar(
    page: &Page,
    style: &Style,
    scale: &Scale,
    (centre, top): Point2d,
) -> DrawResult {
    let width = bar_width(style, centre);
    let left = centre - width / 2.0;
    let panel = Panel {
        top_left: (left, top),
        x_axis: &ChartAxis::horizontal_with(scale, width, style.tick_font, MAX_BAR_LABELS),
        y_axis: &ChartAxis::vertical(&Scale::blank(), style.scaled(BAR_HEIGHT), style.tick_font),
        has_x_labels: true,
        has_turned_x_labels: false,
        has_y_labels: false,
        // The labels may reach as far as the nearer edge of the page.
        max_overhang: left.min(style.width - left - width),
    };
    // The bar is painted from left to right. Each step's rectangle reaches to the end of the bar
    // and is partly covered by the next, so that no seam shows between two steps.
    let step = |i: usize| {
        let start = i as f64 / BAR_STEPS as f64;
        let middle = (i as f64 + 0.5) / BAR_STEPS as f64;
        let corners = [(scale.value_at(start), 0.0), (scale.value_at(1.0), 1.0)];
        Rectangle::new(corners, heat_colour(middle).filled())
    };
    panel.draw(page, style, |chart| {
        chart.draw_series((0..BAR_STEPS).map(step))?;
        Ok(())
    })
}
