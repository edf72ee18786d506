//! Running the checks that the user names.

use rayon::prelude::*;

use super::output::CheckResult;
use super::{CHECKS, CheckSubject};
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};

/// Runs the named checks on all threads, or every check if there is no name.
pub(crate) fn run_checks(names: &[String]) -> Result<Vec<CheckResult>> {
    for name in names {
        if !CHECKS.iter().any(|check| selects(name, check.name)) {
            let error = Error::input(format!("there is no check `{}`", clipped(name)));
            let known_names = CHECKS.iter().map(|check| check.name);
            return Err(error.help(did_you_mean(name, known_names)));
        }
    }
    let is_selected =
        |check: &str| names.is_empty() || names.iter().any(|name| selects(name, check));
    let subject = CheckSubject::default();
    // Checks differ much in their time, so the threads take them one by one.
    CHECKS
        .par_iter()
        .with_max_len(1)
        .filter(|check| is_selected(check.name))
        .map(|check| Ok(CheckResult::new(check, check.run(&subject)?)))
        .collect()
}

/// Whether the user's `name` selects a check. `theorem-1` selects both `theorem-1-error` and
/// `theorem-1-cost`, but not `theorem-10`.
fn selects(name: &str, check: &str) -> bool {
    let rest = check.strip_prefix(name);
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
}
