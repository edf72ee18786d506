//! Splits a config's figure into panels, by the values of its `panels` keys.
//!
//! A *panel* is one chart of the figure. An *em* is the font size of the tick labels. The limits
//! below are rough choices.
//!
//! For example, `panels = ["w"]` gives a panel for each value of `w`. Panels are numbered row by
//! row, from 0. `GridPoint::group_name` writes a grid point's values of some keys as one text, such
//! as `w = 4`, and `first_of_each_group` picks one grid point for each such text.

use std::collections::BTreeMap;

use super::drawing::{PanelGrid, Style};
use crate::error::quote::{SHORT_TEXT_CHARS, clipped_apart};
use crate::plan::{Figure, GridPoint, Plan, first_of_each_group};
use crate::report::settings::SettingTexts;

// With one key, the panels wrap into rows. These limits keep each wide enough to read.
const MAX_COLUMNS: usize = 4;
const MIN_PANEL_EMS: f64 = 10.0;
/// The width that the y axis takes from each row, in ems.
const Y_AXIS_EMS: f64 = 5.0;

/// The number of each panel, by the values of the `panels` keys as `PlotPoint::panel` has them.
pub(super) type PanelNumbers = BTreeMap<String, usize>;

/// Arranges a figure's panels. With two keys, the first gives the columns and the second the rows,
/// and every pair of their values has a panel, even a pair that no cell has.
pub(super) fn arrange(figure: &Figure, plan: &Plan, style: &Style) -> (PanelGrid, PanelNumbers) {
    let keys = &figure.look.panels;
    // A figure has at most two `panels` keys, so each of these slices has one key or none.
    let (first_key, second_key) = keys.split_at(keys.len().min(1));
    // Each list has a grid point for each value of its key, or a single one if there is no key.
    let across = first_of_each_group(&plan.points, &figure.points, first_key);
    let down = first_of_each_group(&plan.points, &figure.points, second_key);

    let mut numbers = PanelNumbers::new();
    for point in first_of_each_group(&plan.points, &figure.points, keys) {
        let row = position(&down, point, second_key);
        let column = position(&across, point, first_key);
        numbers.insert(point.group_name(keys), row * across.len() + column);
    }

    let settings = SettingTexts::new(plan, keys);
    let mut titles = titles_of(figure, &across, first_key, &settings);
    // With two keys, only the first row has titles above it.
    titles.resize(across.len() * down.len(), String::new());
    let grid = PanelGrid {
        titles,
        row_titles: titles_of(figure, &down, second_key, &settings),
        columns: if second_key.is_empty() {
            balanced_columns(across.len(), style)
        } else {
            across.len()
        },
    };
    (grid, numbers)
}

/// The index of the grid point in `all` that has the same value of `key` as `point`.
fn position(all: &[&GridPoint], point: &GridPoint, key: &[String]) -> usize {
    let value = point.group_name(key);
    all.iter()
        .position(|each| each.group_name(key) == value)
        .unwrap_or(0)
}

/// A title such as `w = 4` for each grid point. `key` holds one key, or none for empty titles.
fn titles_of(
    figure: &Figure,
    points: &[&GridPoint],
    key: &[String],
    settings: &SettingTexts,
) -> Vec<String> {
    let title = |point: &&GridPoint| match key.first() {
        Some(key) => {
            let label = figure.wording.label_at(point, key);
            label.unwrap_or_else(|| settings.key_and_value(point, key))
        }
        None => String::new(),
    };
    let titles: Vec<String> = points.iter().map(title).collect();
    // A panel has room for a few lines only, and long titles may differ at their ends.
    clipped_apart(&titles, SHORT_TEXT_CHARS)
}

/// The number of columns that puts the panels in the fewest rows, and fills those rows evenly.
fn balanced_columns(panels: usize, style: &Style) -> usize {
    let room_in_ems = style.width / style.tick_font.size - Y_AXIS_EMS;
    let fitting_columns = (room_in_ems / MIN_PANEL_EMS) as usize;
    let rows = panels.div_ceil(fitting_columns.clamp(1, MAX_COLUMNS));
    panels.div_ceil(rows)
}
