//! A better tip than clap's for a config's key that is written as a flag.

use clap::error::{ContextKind, ContextValue, ErrorKind};

use crate::error::quote::clipped;
use crate::plan::{Registry, TOP_LEVEL_KEYS};

/// Adds the right spelling to an error about `--trials 10` or the like. `words` follow the program's name.
pub(crate) fn with_tip(
    mut error: clap::Error,
    words: &[String],
    registry: &Registry,
) -> clap::Error {
    if error.kind() == ErrorKind::UnknownArgument
        && let Some(ContextValue::String(unknown)) = error.get(ContextKind::InvalidArg)
        && let Some(tip) = tip(unknown, words, registry)
    {
        error.remove(ContextKind::SuggestedArg);
        error.insert(
            ContextKind::Suggested,
            ContextValue::StyledStrs(vec![tip.into()]),
        );
    }
    error
}

fn tip(unknown: &str, words: &[String], registry: &Registry) -> Option<String> {
    let name = unknown.split('=').next()?;
    let key = name.trim_start_matches('-').replace('-', "_");
    let position = words
        .iter()
        .position(|word| word.split('=').next() == Some(name))?;
    let next = words
        .get(position + 1)
        .map(String::as_str)
        .filter(|word| !word.starts_with("--"));
    let value = clipped(
        words[position]
            .split_once('=')
            .map(|(_, value)| value)
            .or(next)
            .unwrap_or("VALUE"),
    );
    let setting = format!("{key}={value}");
    let setting = if setting.contains([' ', '[', '(', '*']) {
        format!("'{setting}'")
    } else {
        setting
    };
    let is_setting =
        TOP_LEVEL_KEYS.contains(&key.as_str()) || ["family", "algorithm"].contains(&key.as_str());
    match words.first()?.as_str() {
        "run" | "submit" | "reproduce" => {
            let is_parameter = registry
                .declarations()
                .any(|declaration| declaration.param(&key).is_some());
            // Only a helper's name is unknown here, and KEY=VALUE can mean nothing else.
            let is_assignment = !unknown.starts_with('-') && unknown.contains('=');
            (is_setting || is_parameter || is_assignment)
                .then(|| format!("to change the config's `{key}`, write --set {setting}"))
        }
        "generate" | "lower-bound" => {
            let is_parameter = registry
                .families
                .iter()
                .any(|family| family.declaration.param(&key).is_some());
            is_parameter.then(|| format!("a family's parameter has no dashes: write {setting}"))
        }
        _ => None,
    }
}
