//! Figures of configs and pictures of instances, as SVG, PNG and PDF.
//!
//! The files here decide what is shown. `drawing` lays it out, and draws it with plotters.

mod drawing;
pub(super) mod figure;
mod figure_style;
mod heat_map;
pub(super) mod hidden_keys;
pub(crate) mod image;
mod panels;
pub(crate) mod picture;
mod power_law;
mod scatter;
pub(super) mod symbols;
mod title_and_notes;
