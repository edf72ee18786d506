//! The title above a config's figure, and the notes below it.
//!
//! A `Plot` holds the figure's numbers. A *caveat* is a remark that must stand beside the results,
//! such as that a setting is outside a theorem's proof. An interval is *approximate* if it is
//! Student's, which has no guarantee for every distribution.

use std::collections::BTreeSet;

use crate::analysis::{Plot, PlotPoint};
use crate::plan::Plan;
use crate::report::{optima, typeset};

pub(super) struct TitleAndNotes {
    pub(super) title: String,
    /// Whole sentences, each of which starts a new line.
    pub(super) notes: Vec<String>,
}

impl TitleAndNotes {
    /// The title, and the notes that any kind of figure needs. The config's own note comes first,
    /// and then the `remarks`.
    pub(super) fn new(plot: &Plot, plan: &Plan, remarks: &[String]) -> Self {
        let figure = plot.figure;
        let mut text = Self {
            title: figure.title.clone().unwrap_or_default(),
            notes: Vec::from_iter(figure.wording.note.clone()),
        };

        // `figure.points` indexes the plan's grid points. Each has a cell, and perhaps a partner.
        let cells = figure
            .points
            .iter()
            .flat_map(|&point| plan.points[point].cells());
        let caveats: BTreeSet<&String> = cells
            .filter_map(|cell| plan.cells[cell].caveat.as_ref())
            .collect();
        for note in remarks.iter().chain(caveats) {
            text.add_note(note);
        }
        for note in optima::notes_on_figure(plan, figure) {
            text.add_note(&note);
        }
        if let Some(versus) = &figure.versus {
            text.add_note(&format!(
                "each trial is paired with that of {versus} on the same instance"
            ));
        }
        let mut points = plot.series.iter().flat_map(|series| &series.points);
        if points.any(PlotPoint::is_approximate) {
            text.add_note("intervals are approximate where the algorithm declares no range");
        }
        text
    }

    /// Adds a note, with a capital letter and a full stop.
    pub(super) fn add_note(&mut self, note: &str) {
        self.notes.push(typeset::sentence(note));
    }
}
