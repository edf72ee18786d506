//! What every figure of a config has: its panels, labels and notes.

use std::collections::{BTreeMap, BTreeSet};

use super::layout::Panels;
use super::style::Style;
use crate::analysis::{Plot, PlotPoint};
use crate::error::quote::{SHORT_TEXT_CHARS, clipped_apart};
use crate::plan::{Figure, GridPoint, Plan, first_of_each_group};
use crate::report::settings::SettingTexts;
use crate::report::typeset;

/// The least width of a panel, in the heights of its text, where their number in a row is free.
const PANEL_WIDTH: f64 = 10.0;

pub(super) struct Surroundings {
    pub(super) style: Style,
    pub(super) panels: Panels,
    /// By the values of the panels' keys.
    pub(super) frames: BTreeMap<String, usize>,
    pub(super) notes: Vec<String>,
}

impl Surroundings {
    /// `remarks` are the first of the notes.
    pub(super) fn new(plot: &Plot, plan: &Plan, remarks: &[String]) -> Self {
        let figure = plot.figure;
        let style = Style::of_inches(figure.look.width);
        let cells = figure
            .points
            .iter()
            .flat_map(|&point| plan.points[point].cells());
        let caveats: BTreeSet<&String> = cells
            .filter_map(|cell| plan.cells[cell].caveat.as_ref())
            .collect();
        let mut notes: Vec<String> = remarks.iter().chain(caveats).cloned().collect();
        notes.extend(figure.versus.iter().map(|versus| {
            format!("each trial is paired with that of {versus} on the same instance")
        }));
        if plot
            .series
            .iter()
            .flat_map(|series| &series.points)
            .any(PlotPoint::is_approximate)
        {
            notes
                .push("intervals are approximate where the algorithm declares no range".to_owned());
        }
        let (panels, frames) = panels(figure, plan, &style);
        Self {
            style,
            panels,
            frames,
            notes,
        }
    }
}

/// With two keys there is a frame for every pair of their values, also one that no cell has.
fn panels(figure: &Figure, plan: &Plan, style: &Style) -> (Panels, BTreeMap<String, usize>) {
    let keys = &figure.look.panels;
    let along = |i: usize| {
        first_of_each_group(
            &plan.points,
            &figure.points,
            keys.get(i..=i).unwrap_or_default(),
        )
    };
    let settings = SettingTexts::new(plan, keys);
    // A frame has room for a few lines only, and long titles may differ at their ends.
    let titles_of = |points: &[&GridPoint], i: usize| {
        let name = |point: &&GridPoint| {
            keys.get(i)
                .map_or(String::new(), |key| settings.key_and_value(point, key))
        };
        clipped_apart(
            &points.iter().map(name).collect::<Vec<_>>(),
            SHORT_TEXT_CHARS,
        )
    };
    let (across, down) = (along(0), along(1));
    let mut titles = titles_of(&across, 0);
    titles.resize(across.len() * down.len(), String::new());
    let row_titles = titles_of(&down, 1);
    let position = |all: &[&GridPoint], point: &GridPoint, i: usize| {
        let value = |point: &GridPoint| point.group_name(keys.get(i..=i).unwrap_or_default());
        all.iter()
            .position(|each| value(each) == value(point))
            .unwrap_or(0)
    };
    let frame = |point: &GridPoint| {
        (
            point.group_name(keys),
            position(&down, point, 1) * across.len() + position(&across, point, 0),
        )
    };
    let frames = first_of_each_group(&plan.points, &figure.points, keys)
        .into_iter()
        .map(frame)
        .collect();

    let fitting = ((style.width / style.tick - 5.0) / PANEL_WIDTH).clamp(1.0, 4.0) as usize;
    let columns = if keys.len() == 2 {
        across.len()
    } else {
        across.len().div_ceil(across.len().div_ceil(fitting))
    };
    (
        Panels {
            titles,
            row_titles,
            columns,
        },
        frames,
    )
}

pub(super) fn sentences(notes: &[String]) -> Vec<String> {
    notes.iter().map(|note| typeset::sentence(note)).collect()
}
