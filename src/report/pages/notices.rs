//! What a page must say beside its results. A *warning* could change how all of them are read, and
//! so comes first. A *note* explains some of the numbers, and follows them.

use maud::{Markup, html};

use crate::plan::Plan;
use crate::report::Report;
use crate::report::typeset::sentence;

/// The most notes of the plan that a page shows. The manifest has all. A rough choice.
const MAX_PLAN_NOTES: usize = 20;

/// The keys that only decide which trials of a cell are run, and so leave every title true.
const SAMPLING_KEYS: [&str; 4] = ["seed", "trials", "min_trials", "precision"];

/// Whether `--set` may have changed what a config's titles describe, such as its algorithm.
pub(crate) fn is_changed(plan: &Plan) -> bool {
    let arguments = plan.overrides.iter();
    let mut assignments = arguments.filter_map(|argument| argument.strip_prefix("--set "));
    assignments.any(|assignment| {
        let key = assignment.split('=').next().unwrap_or_default();
        !SAMPLING_KEYS.contains(&key.trim())
    })
}

/// The warning that these `arguments` of the command line have changed a config.
pub(crate) fn changed_warning(arguments: &[String]) -> Markup {
    html! {
        p.warning {
            "Run with " code { (arguments.join(" ")) } ". Numbers and verdicts are those of this \
            run, but titles were written without these changes, and may no longer fit."
        }
    }
}

/// The warnings on a report: of changes to its config, of its trials, and of guesses in planning.
pub(crate) fn warnings(report: &Report) -> Markup {
    let plan = report.measured.plan;
    html! {
        @for caveat in report.urgent_caveats() { p.warning { (sentence(&caveat)) } }
        @if is_changed(plan) { (changed_warning(&plan.overrides)) }
        @for note in plan.notes.iter().take(MAX_PLAN_NOTES) { p.warning { (note) } }
        @if plan.notes.len() > MAX_PLAN_NOTES { p.quiet { "manifest.json has more such notes." } }
    }
}

/// The caveats of a report that are not among its [`warnings`].
pub(crate) fn notes(report: &Report) -> Markup {
    let urgent = report.urgent_caveats();
    let mut caveats = report.caveats();
    caveats.retain(|caveat| !urgent.contains(caveat));
    html! {
        @if !caveats.is_empty() {
            ul.notes { @for caveat in &caveats { li { (sentence(caveat)) } } }
        }
    }
}
