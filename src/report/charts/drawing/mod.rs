//! Charts on plotters. Nothing here knows of plans or instances.
//!
//! A [`Layout`](layout::Layout) places the title, the panels, the legend and the notes. Each panel
//! is a plotters chart, whose coordinate type is our [`Axis`](axis::Axis). Lengths are in points,
//! with y running down the page.

mod axis;
pub(super) mod clip;
pub(super) mod elements;
pub(super) mod layout;
pub(super) mod legend;
pub(super) mod panel;
pub(super) mod scale;
pub(super) mod style;
pub(super) mod svg;
pub(super) mod text;
mod ticks;

#[cfg(test)]
mod tests;
