//! Stored trials that a new plan leaves out of a folder's tables, and the way back to them.

use std::collections::BTreeMap;

use super::Folder;
use super::stored::{count_listed, listed};
use crate::error::Result;
use crate::error::quote::one_line;
use crate::plan::Plan;

impl Folder {
    /// A note, if giving the folder this plan takes trials out of its tables, or its cells have more than it asks for.
    pub(super) fn left_out(&self, plan: &Plan) -> Result<Option<String>> {
        let Some(old) = self
            .check_is_ours()?
            .map(|manifest| manifest.plan)
            .filter(|old| old != plan)
        else {
            return Ok(None);
        };
        let listed = listed(self)?;
        let wanted: BTreeMap<&str, u64> = plan
            .cells
            .iter()
            .map(|cell| (cell.id.as_str(), cell.trials))
            .collect();
        let beyond = |cell: &str, end: u64| {
            count_listed(&listed, cell, wanted.get(cell).copied().unwrap_or(0)..end)
        };
        let dropped = old
            .cells
            .iter()
            .map(|cell| beyond(&cell.id, cell.trials))
            .fold(0, u64::saturating_add);
        let spare = plan
            .cells
            .iter()
            .map(|cell| beyond(&cell.id, u64::MAX))
            .fold(0, u64::saturating_add);
        let (count, way) = match (dropped, spare) {
            (0, 0) => return Ok(None),
            (0, _) => (spare, "raise `trials`".to_owned()),
            _ => (dropped, way_back(&old, plan)),
        };
        let trials = if count == 1 {
            "1 trial that is".to_owned()
        } else {
            format!("{count} trials that are")
        };
        Ok(Some(format!(
            "the tables in {} will leave out {trials} still stored there; to get them back without computing, {way}",
            self.path.display()
        )))
    }
}

fn way_back(old: &Plan, new: &Plan) -> String {
    let argument = |change: &String| match change.strip_prefix("--set ") {
        Some(set)
            if set
                .chars()
                .all(|c| c.is_alphanumeric() || "=._-/".contains(c)) =>
        {
            change.clone()
        }
        Some(set) => format!("--set '{}'", set.replace('\'', r"'\''")),
        None => change.clone(),
    };
    let is_edited = old
        .inputs
        .iter()
        .any(|(key, digest)| new.inputs.get(key).is_some_and(|now| now != digest));
    let arguments = match (&old.overrides[..], &new.overrides[..]) {
        ([], []) => String::new(),
        ([], new) => format!(
            " without {}",
            new.iter().map(argument).collect::<Vec<_>>().join(" ")
        ),
        (old, _) => format!(
            " with {}",
            old.iter().map(argument).collect::<Vec<_>>().join(" ")
        ),
    };
    one_line(&match (old.config == new.config, is_edited) {
        (true, false) if old.overrides == new.overrides => {
            "run the config with the earlier program".to_owned()
        }
        (true, false) => format!("run the config again{arguments}"),
        (true, true) => format!("run the config on the earlier input files{arguments}"),
        (false, _) => format!("run the earlier config{arguments}"),
    })
}
