//! Figures of configs and pictures of instances, as SVG, PNG and PDF.

mod axis;
mod canvas;
pub(crate) mod figure;
mod frame;
mod heat_map;
pub(crate) mod hidden_keys;
pub(crate) mod image;
mod layout;
mod legend;
pub(crate) mod picture;
mod scatter;
mod style;
mod surroundings;
pub(crate) mod symbols;
