//! Draws a config's figure, as a scatter plot or as a heat map.
//!
//! A `Plot` holds the figure's numbers. A figure with a `color` formula is a *heat map*, with a
//! coloured tile for each cell. Any other is a *scatter plot*, whose markers get their colours and
//! shapes from `Symbols`.

use super::symbols::Symbols;
use super::title_and_notes::TitleAndNotes;
use super::{heat_map, scatter};
use crate::analysis::Plot;
use crate::error::Result;
use crate::plan::Plan;

/// Returns the SVG, and a warning if some values could not be shown. The `remarks` are printed
/// under the figure.
pub(crate) fn draw(
    plot: &Plot,
    plan: &Plan,
    symbols: &Symbols,
    remarks: &[String],
) -> Result<(String, Option<String>)> {
    let text = TitleAndNotes::new(plot, plan, remarks);
    match &plot.figure.color {
        Some(color) => heat_map::draw(plot, plan, color, text),
        None => scatter::draw(plot, plan, symbols, text),
    }
}
