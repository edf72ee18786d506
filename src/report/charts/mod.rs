//! Figures of configs and pictures of instances, as SVG, PNG and PDF.

mod axis;
mod canvas;
pub(super) mod figure;
pub(super) mod hidden_keys;
pub(crate) mod image;
mod layout;
pub(crate) mod picture;
