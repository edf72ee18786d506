//! Draws charts with plotters. Nothing here knows of plans or instances.
//!
//! A [`FigureLayout`] places the title, the panels, the legend and the notes. Each panel is a
//! plotters [`Chart`], whose coordinate type is our [`ChartAxis`](axis::ChartAxis). Lengths are in
//! points of 1/72 inch, with y running down the page.

mod axis;
mod clip;
mod elements;
mod font;
mod layout;
mod legend;
mod panel;
mod scale;
mod style;
mod svg;
mod text;
mod ticks;

pub(super) use clip::{draw_curve, draw_line, draw_whisker};
pub(super) use elements::{LineStyle, Marker, MarkerShape, SHAPES};
pub(super) use font::{Font, Typeface};
pub(super) use layout::{FigureLayout, PanelGrid};
pub(super) use legend::{Legend, LegendSample};
pub(super) use panel::Chart;
pub(super) use scale::Scale;
pub(super) use style::{COLOURS, GREY, INK, POINTS_PER_INCH, Style, heat_colour};
pub(super) use svg::{DrawResult, Point2d, pixel_at, pixels};
pub(super) use text::{printable, text_style};

#[cfg(test)]
mod tests;
