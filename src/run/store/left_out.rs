//! The warning that a new plan leaves stored trials out of a folder's tables, with the command that
//! brings them back.
//!
//! A results folder keeps every trial that was ever stored in it, but its tables show only the
//! trials of its latest plan. For example, after a run with `trials = 100`, a run with
//! `trials = 10` leaves out 90 trials of each cell. None is deleted, so the old plan gets them back
//! without computing.
//!
//! A plan records the text of its `config`, a hash of each of its `inputs` (the files that it
//! reads), and its `overrides` (the `--full` and `--set` arguments that changed the config).

use std::collections::BTreeMap;
use std::path::Path;

use super::parts::listing;
use crate::error::Result;
use crate::error::quote::one_line;
use crate::plan::Plan;

/// A warning, if replacing the plan `old` of `folder` with `new` takes trials out of the tables, or
/// if more trials of the new cells are stored in `parts` than `new` asks for.
pub(super) fn warning(
    folder: &Path,
    parts: &Path,
    old: &Plan,
    new: &Plan,
) -> Result<Option<String>> {
    if old == new {
        return Ok(None);
    }
    // The stored trials, by their cell's id. `count` tells how many lie in a given range.
    let stored = listing::indexed_trials(parts)?;
    let wanted: BTreeMap<&str, u64> = new
        .cells
        .iter()
        .map(|cell| (cell.id.as_str(), cell.trials))
        .collect();

    // Count the trials that are in the old tables, and will not be in the new ones.
    let mut dropped = 0u64;
    for cell in &old.cells {
        let kept = wanted.get(cell.id.as_str()).copied().unwrap_or(0);
        dropped = dropped.saturating_add(stored.count(&cell.id, kept..cell.trials));
    }
    // Count the trials of the new cells that are stored beyond what the new plan asks for.
    let mut surplus = 0u64;
    for cell in &new.cells {
        surplus = surplus.saturating_add(stored.count(&cell.id, cell.trials..u64::MAX));
    }

    let (count, remedy) = if dropped > 0 {
        (dropped, how_to_restore(old, new))
    } else if surplus > 0 {
        (surplus, "raise `trials`".to_owned())
    } else {
        return Ok(None);
    };
    let trials = if count == 1 {
        "1 trial that is".to_owned()
    } else {
        format!("{count} trials that are")
    };
    Ok(Some(format!(
        "the tables in {} will leave out {trials} still stored there; \
         to get them back without computing, {remedy}",
        folder.display()
    )))
}

/// What the user must run to get the `old` plan back, going by what differs in the `new` one.
fn how_to_restore(old: &Plan, new: &Plan) -> String {
    let has_edited_input = old
        .inputs
        .iter()
        .any(|(key, digest)| new.inputs.get(key).is_some_and(|now| now != digest));
    let arguments = if !old.overrides.is_empty() {
        format!(" with {}", as_arguments(&old.overrides))
    } else if !new.overrides.is_empty() {
        format!(" without {}", as_arguments(&new.overrides))
    } else {
        String::new()
    };
    let advice = if old.config != new.config {
        format!("run the earlier config{arguments}")
    } else if has_edited_input {
        format!("run the config on the earlier input files{arguments}")
    } else if old.overrides != new.overrides {
        format!("run the config again{arguments}")
    } else {
        // The user has changed nothing, so the program itself must have planned differently.
        "run the config with the earlier program".to_owned()
    };
    one_line(&advice)
}

/// A plan's overrides, each `--full` or `--set KEY=VALUE`, as they would be typed into a shell.
fn as_arguments(overrides: &[String]) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "=._-/".contains(c);
    let mut arguments = Vec::new();
    for argument in overrides {
        match argument.strip_prefix("--set ") {
            Some(assignment) if !assignment.chars().all(is_plain) => {
                // Put the assignment in single quotes, within which a quote is written `'\''`.
                arguments.push(format!("--set '{}'", assignment.replace('\'', r"'\''")));
            }
            _ => arguments.push(argument.clone()),
        }
    }
    arguments.join(" ")
}
