//! A figure of a config, of either kind.

use super::surroundings::Surroundings;
use super::symbols::Symbols;
use super::{heat_map, scatter};
use crate::analysis::Plot;
use crate::error::Result;
use crate::plan::Plan;

/// The SVG, and what had to be left out of it. `remarks` are printed under it.
pub(crate) fn draw(
    plot: &Plot,
    plan: &Plan,
    symbols: &Symbols,
    remarks: &[String],
) -> Result<(String, Option<String>)> {
    let surroundings = Surroundings::new(plot, plan, remarks);
    match &plot.figure.color {
        Some(color) => heat_map::draw(plot, plan, color, surroundings),
        None => scatter::draw(plot, plan, symbols, surroundings),
    }
}
