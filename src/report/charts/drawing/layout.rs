//! Places the parts of a figure from top to bottom: title, panels, x label, legend and notes.
//!
//! Plotters takes the sizes of its areas as given. Here they follow from the measured text, so
//! that no text covers the data or leaves the page.
//!
//! A *panel* is one chart of the figure, and its *frame* is the rectangle around its data. Lengths
//! are in points of 1/72 inch. The constants are rough choices.
//!
//! A `Style` holds the page's width and the fonts. A `Scale` is the range of values on an
//! axis, and a `ChartAxis` is a scale with a length and ticks. A `Paragraph` is a text that is
//! wrapped to a width. The y label and the row titles are turned on their side, so their `height`
//! is the width that they take on the page.

use super::axis::ChartAxis;
use super::legend::Legend;
use super::panel::{Chart, Panel};
use super::scale::Scale;
use super::style::{GREY, INK, Style};
use super::svg::{self, DrawResult, Page};
use super::text::{Align, Paragraph, largest};
use crate::error::Result;

// Lengths in points on the screen. `Style::scaled` adapts them to print.
const GAP_BELOW_TITLE: f64 = 6.0;
const GAP_ABOVE_LEGEND: f64 = 6.0;
const GAP_ABOVE_NOTES: f64 = 4.0;
const ROW_GAP: f64 = 10.0;
const COLUMN_GAP: f64 = 12.0;
/// The room below the panels for tick marks and their labels.
const X_TICKS_HEIGHT: f64 = 24.0;
/// The room left of the panels for tick marks, apart from their labels.
const Y_TICKS_WIDTH: f64 = 10.0;
/// Tick labels reach less than halfway into the gap between columns, so that they never meet.
const MAX_LABEL_OVERHANG: f64 = 4.2;
/// A panel has room for three tick labels, and is not so high that it fills a page.
const MIN_PANEL_HEIGHT: f64 = 60.0;
const MAX_PANEL_HEIGHT: f64 = 288.0;

/// From a frame to the title of its panel or its row, in points.
const PANEL_TITLE_DISTANCE: f64 = 1.0;

/// The usual width of the y axis with its label, in font sizes of that label. The true width
/// depends on the ticks, and so on the height that is derived from this estimate.
const USUAL_Y_AXIS_WIDTH: f64 = 5.0;

// The height of a panel over its width. Stacked panels are flat, and panels in one row are square.
const ASPECT_IN_COLUMN: f64 = 0.4;
const ASPECT_IN_ROW: f64 = 1.0;
const USUAL_ASPECT: f64 = 0.7;

/// Everything in a figure except its data. All panels share the scales.
pub(crate) struct FigureLayout {
    pub(crate) style: Style,
    pub(crate) title: String,
    pub(crate) x_scale: Scale,
    pub(crate) y_scale: Scale,
    pub(crate) x_label: String,
    pub(crate) y_label: String,
    pub(crate) grid: PanelGrid,
    /// The height of a panel, if it should not follow from its width.
    pub(crate) panel_height: Option<f64>,
    /// Whether the labels of the x axis are turned on their side, if more of them then fit.
    pub(crate) may_turn_x_labels: bool,
    pub(crate) legend: Legend,
    pub(crate) notes: Vec<String>,
}

/// How the panels are arranged. They are numbered row by row.
pub(crate) struct PanelGrid {
    /// The title above each panel, which may be empty.
    pub(crate) titles: Vec<String>,
    /// The title to the right of each row, or none at all.
    pub(crate) row_titles: Vec<String>,
    pub(crate) columns: usize,
}

impl PanelGrid {
    pub(crate) fn single() -> Self {
        Self {
            titles: vec![String::new()],
            row_titles: Vec::new(),
            columns: 1,
        }
    }

    fn rows(&self) -> usize {
        self.titles.len().div_ceil(self.columns)
    }
}

/// The panels with their axes and their text, fitted to the width of the page.
struct FittedGrid {
    x_axis: ChartAxis,
    has_turned_x_labels: bool,
    y_axis: ChartAxis,
    y_label: Paragraph,
    titles: Vec<Paragraph>,
    row_titles: Vec<Paragraph>,
    /// The left side of the frames in each column.
    lefts: Vec<f64>,
    /// The top of the frames in each row.
    tops: Vec<f64>,
    /// The right side of the last column.
    right: f64,
    /// The bottom of the last row.
    bottom: f64,
}

impl FigureLayout {
    /// Returns the SVG. `draw_data` is called with the chart and the number of each panel.
    pub(crate) fn draw(
        &self,
        draw_data: impl Fn(&mut Chart, usize) -> DrawResult,
    ) -> Result<String> {
        let style = &self.style;
        let room = style.width_inside_margins();

        // Measure from the top down, since the page's height must be known before drawing.
        let title = Paragraph::wrap(&self.title, style.title_font, room);
        let grid = self.fit_grid(style.margin + title.height() + style.scaled(GAP_BELOW_TITLE));
        let centre = grid.lefts[0].midpoint(grid.right);
        let title_centre = centre.min(style.width - style.margin - title.width() / 2.0);
        let x_label = Paragraph::wrap(&self.x_label, style.label_font, grid.right - grid.lefts[0]);
        let mut x_label_top = grid.bottom + style.scaled(X_TICKS_HEIGHT);
        if grid.has_turned_x_labels {
            x_label_top += grid.x_axis.widest_label() - style.tick_font.size;
        }
        let legend_top = x_label_top + x_label.height() + style.scaled(GAP_ABOVE_LEGEND);
        let legend_bottom = legend_top + self.legend.height(style, centre);
        let mut bottom = legend_bottom + style.scaled(GAP_ABOVE_NOTES);
        let mut notes = Vec::new();
        for note in &self.notes {
            let note = Paragraph::wrap(note, style.note_font, room);
            let top = bottom;
            bottom += note.height();
            notes.push((note, top));
        }

        let size = (style.width, bottom + style.margin / 2.0);
        svg::render(size, style.is_physical, |page| {
            title.draw(page, (title_centre, style.margin), Align::Centre, INK)?;
            grid.draw(page, style, draw_data)?;
            x_label.draw(page, (centre, x_label_top), Align::Centre, INK)?;
            self.legend.draw(page, style, (centre, legend_top))?;
            for (note, top) in notes {
                note.draw(page, (style.margin, top), Align::Left, GREY)?;
            }
            Ok(())
        })
    }

    /// Fits the panels and their titles to the page, from y = `top` down.
    fn fit_grid(&self, top: f64) -> FittedGrid {
        let style = &self.style;
        let columns = self.grid.columns;
        let gap = style.scaled(COLUMN_GAP);
        let wrap_titles = |titles: &[String], side: f64| -> Vec<Paragraph> {
            let wrap = |title: &String| Paragraph::wrap(title, style.tick_font, side + gap / 2.0);
            titles.iter().map(wrap).collect()
        };

        // The panels' height decides how much room the text on their left and right needs.
        let height = self.panel_height.unwrap_or(self.default_panel_height());
        let y_axis = ChartAxis::vertical(&self.y_scale, height, style.tick_font);
        let total_height = self.grid.rows() as f64 * height;
        let y_label = Paragraph::wrap(&self.y_label, style.label_font, total_height);
        let row_titles = wrap_titles(&self.grid.row_titles, height);
        let y_ticks_width = style.scaled(Y_TICKS_WIDTH) + y_axis.widest_label();
        let left = style.margin + y_label.height() + y_ticks_width;
        let row_titles_width = largest(row_titles.iter().map(Paragraph::height));
        let right = style.width - style.margin - row_titles_width.max(gap / 2.0);

        // The columns share the width that is left.
        // The pitch is the distance from one column's left side to the next one's.
        let pitch = (right - left + gap) / columns as f64;
        let width = pitch - gap;
        let level = ChartAxis::horizontal(&self.x_scale, width, style.tick_font);
        // Labels on their side need the same room as those of a vertical axis.
        let turned = ChartAxis::vertical(&self.x_scale, width, style.tick_font);
        let has_turned_x_labels =
            self.may_turn_x_labels && turned.labels().count() > level.labels().count();
        let x_axis = if has_turned_x_labels { turned } else { level };
        let lefts = (0..columns).map(|i| left + i as f64 * pitch).collect();

        // Each row starts below its highest title.
        let titles = wrap_titles(&self.grid.titles, width);
        let row_gap = style.scaled(ROW_GAP);
        let mut tops = Vec::new();
        let mut bottom = top - row_gap;
        for row in titles.chunks(columns) {
            let frame_top = bottom + row_gap + largest(row.iter().map(Paragraph::height));
            tops.push(frame_top);
            bottom = frame_top + height;
        }
        FittedGrid {
            x_axis,
            has_turned_x_labels,
            y_axis,
            y_label,
            titles,
            row_titles,
            lefts,
            tops,
            right,
            bottom,
        }
    }

    fn default_panel_height(&self) -> f64 {
        let style = &self.style;
        let aspect = match (self.grid.rows(), self.grid.columns) {
            (2.., 1) => ASPECT_IN_COLUMN,
            (1, 2..) => ASPECT_IN_ROW,
            _ => USUAL_ASPECT,
        };
        let room = style.width - USUAL_Y_AXIS_WIDTH * style.label_font.size;
        let height = aspect * (room / self.grid.columns as f64);
        height.clamp(
            style.scaled(MIN_PANEL_HEIGHT),
            style.scaled(MAX_PANEL_HEIGHT),
        )
    }
}

impl FittedGrid {
    fn draw(
        &self,
        page: &Page,
        style: &Style,
        draw_data: impl Fn(&mut Chart, usize) -> DrawResult,
    ) -> DrawResult {
        let columns = self.lefts.len();
        for (i, title) in self.titles.iter().enumerate() {
            let (left, top) = (self.lefts[i % columns], self.tops[i / columns]);
            // Only the lowest panel of a column and the first of a row have tick labels.
            let panel = Panel {
                top_left: (left, top),
                x_axis: &self.x_axis,
                y_axis: &self.y_axis,
                has_x_labels: i + columns >= self.titles.len(),
                has_turned_x_labels: self.has_turned_x_labels,
                has_y_labels: i % columns == 0,
                max_overhang: style.scaled(MAX_LABEL_OVERHANG),
            };
            panel.draw(page, style, |chart| draw_data(chart, i))?;
            let centre = left + self.x_axis.length / 2.0;
            let title_top = top - PANEL_TITLE_DISTANCE - title.height();
            title.draw(page, (centre, title_top), Align::Centre, INK)?;
        }
        for (title, top) in self.row_titles.iter().zip(&self.tops) {
            let at = (
                self.right + PANEL_TITLE_DISTANCE,
                top + self.y_axis.length / 2.0,
            );
            title.draw(page, at, Align::Vertical, INK)?;
        }
        let middle = self.tops[0].midpoint(self.bottom);
        self.y_label
            .draw(page, (style.margin, middle), Align::Vertical, INK)
    }
}
