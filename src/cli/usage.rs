//! A better tip than clap's for a config's key that is written as a flag, as in `--trials 10`.
//!
//! clap is the crate that parses the command line. It refuses
//! `monoprobe run sweep.toml --trials 10`, since `trials` is a key of the config and no flag. The
//! tip then says to write `--set trials=10`. The *registry* lists all families and algorithms, each
//! with a *declaration* of its parameters.

use clap::error::{ContextKind, ContextValue, ErrorKind};

use crate::error::quote::clipped;
use crate::io::system::invocation;
use crate::plan::{Registry, TOP_LEVEL_KEYS};

/// Adds the right spelling to clap's error about an unknown argument, if that names a key.
pub(super) fn add_tip(mut error: clap::Error, registry: &Registry) -> clap::Error {
    let arguments: Vec<String> = invocation::arguments()
        .iter()
        .skip(1)
        .map(|argument| argument.to_string_lossy().into_owned())
        .collect();
    if error.kind() == ErrorKind::UnknownArgument
        && let Some(ContextValue::String(unknown)) = error.get(ContextKind::InvalidArg)
        && let Some(tip) = tip_for(unknown, &arguments, registry)
    {
        // Clap's own guess at a similar flag would only mislead.
        error.remove(ContextKind::SuggestedArg);
        let tips = ContextValue::StyledStrs(vec![tip.into()]);
        error.insert(ContextKind::Suggested, tips);
    }
    error
}

/// The tip for the `unknown` one of the `arguments`, which start with the command's name.
fn tip_for(unknown: &str, arguments: &[String], registry: &Registry) -> Option<String> {
    // Spell the flag and its value as `KEY=VALUE`, quoted if a shell needs that.
    let flag = before_equals_sign(unknown);
    let key = flag.trim_start_matches('-').replace('-', "_");
    let value = clipped(value_of(flag, arguments)?);
    let mut assignment = format!("{key}={value}");
    if assignment.contains([' ', '[', '(', '*']) {
        assignment = format!("'{assignment}'");
    }

    match arguments.first()?.as_str() {
        "run" | "submit" | "reproduce" => {
            // A bare `KEY=VALUE` can only be meant for the config, even if the key is a helper's
            // name and so is unknown here.
            let is_bare_assignment = !unknown.starts_with('-') && unknown.contains('=');
            if !is_bare_assignment && !is_config_key(&key, registry) {
                return None;
            }
            Some(format!(
                "to change the config's `{key}`, write --set {assignment}"
            ))
        }
        "generate" | "lower-bound" if is_family_parameter(&key, registry) => Some(format!(
            "a family's parameter has no dashes: write {assignment}"
        )),
        _ => None,
    }
}

fn before_equals_sign(argument: &str) -> &str {
    argument.split_once('=').map_or(argument, |(name, _)| name)
}

/// The value that the `arguments` give to `flag`, or the placeholder `VALUE` if they give none.
/// `None` if the flag is not among them.
fn value_of<'a>(flag: &str, arguments: &'a [String]) -> Option<&'a str> {
    let position = arguments
        .iter()
        .position(|argument| before_equals_sign(argument) == flag)?;
    if let Some((_, value)) = arguments[position].split_once('=') {
        return Some(value);
    }
    match arguments.get(position + 1) {
        Some(next) if !next.starts_with("--") => Some(next),
        _ => Some("VALUE"),
    }
}

/// Whether any config could have `key`, at its top level or in a sweep.
fn is_config_key(key: &str, registry: &Registry) -> bool {
    TOP_LEVEL_KEYS.contains(&key)
        || ["family", "algorithm"].contains(&key)
        || registry
            .declarations()
            .any(|declaration| declaration.param(key).is_some())
}

fn is_family_parameter(key: &str, registry: &Registry) -> bool {
    let mut families = registry.families.iter();
    families.any(|family| family.declaration.param(key).is_some())
}
