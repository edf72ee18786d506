//! `monoprobe lower-bound --json`, with its answer and its warnings as values.

use std::sync::{Mutex, PoisonError};

use clap::{Args as _, FromArgMatches as _};

use super::task::Cancellation;
use crate::cli::{LowerBoundArgs, Messages};
use crate::error::{Error, Result};
use crate::plan::Registry;

/// Keeps the warnings, and ends the search at its next step once it is cancelled.
struct KeptMessages<'a> {
    warnings: Mutex<Vec<String>>,
    cancellation: &'a Cancellation,
}

impl Messages for KeptMessages<'_> {
    fn warn(&self, warnings: &[String]) {
        let mut kept = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        kept.extend_from_slice(warnings);
    }

    fn progress(&self, _: &dyn Fn() -> String) {
        self.cancellation.unwind_if_cancelled();
    }
}

/// What the command prints with these `arguments`, and its warnings.
pub fn lower_bound(
    arguments: &[String],
    cancellation: &Cancellation,
) -> Result<(String, Vec<String>)> {
    let command = LowerBoundArgs::augment_args(clap::Command::new("lower-bound"));
    let matches = command.no_binary_name(true).try_get_matches_from(arguments);
    let args = matches.and_then(|matches| LowerBoundArgs::from_arg_matches(&matches));
    let messages = KeptMessages {
        warnings: Mutex::default(),
        cancellation,
    };
    let answer = args
        .map_err(usage_error)?
        .answer(&Registry::default(), &messages)?;
    let warnings = messages.warnings.into_inner();
    Ok((answer, warnings.unwrap_or_else(PoisonError::into_inner)))
}

/// The first paragraph of clap's error, which leaves out the command's usage.
fn usage_error(error: clap::Error) -> Error {
    let text = error.to_string();
    let text = text.strip_prefix("error: ").unwrap_or(&text);
    Error::input(text.split("\n\n").next().unwrap_or(text))
}
