//! `monoprobe check`

use rayon::prelude::*;

use crate::cli::Exit;
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};
use crate::io::system::console;
use crate::paper::checks::output;
use crate::paper::checks::output::CheckResult;
use crate::paper::checks::{CHECKS, CheckSubject};

/// Test the paper's statements exactly, on small inputs
///
/// The margin is the largest ratio of an inequality's smaller side to its larger: 1 means that it is attained.
/// A check that is marked `samples` draws some of its cases at random, from a fixed seed.
/// A failure prints a smallest counterexample as a point file, and exits with 1.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  monoprobe check theorem-1 lemma-11")]
pub(crate) struct Check {
    /// The checks to run; `monoprobe list` names them [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Check {
    pub(crate) fn run(self) -> Result<Exit> {
        let lines = run_checks(&self.names)?;
        if self.json {
            console::say_json(&lines)
        } else {
            console::say(output::to_text(&lines))
        }?;
        Ok(exit_of(&lines))
    }
}

pub(super) fn exit_of(lines: &[CheckResult]) -> Exit {
    if lines.iter().all(|line| line.passed) {
        Exit::Done
    } else {
        Exit::Refuted
    }
}

/// Runs the named checks, or all. `theorem-1` names both `theorem-1-error` and `theorem-1-cost`.
pub(super) fn run_checks(names: &[String]) -> Result<Vec<CheckResult>> {
    let covers = |name: &str, check: &str| {
        check
            .strip_prefix(name)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
    };
    if let Some(name) = names
        .iter()
        .find(|name| !CHECKS.iter().any(|check| covers(name, check.name)))
    {
        return Err(
            Error::input(format!("there is no check `{}`", clipped(name)))
                .help(did_you_mean(name, CHECKS.iter().map(|check| check.name))),
        );
    }
    let subject = CheckSubject::default();
    let chosen = CHECKS
        .par_iter()
        .with_max_len(1)
        .filter(|check| names.is_empty() || names.iter().any(|name| covers(name, check.name)));
    chosen
        .map(|check| Ok(CheckResult::new(check, check.run(&subject)?)))
        .collect()
}
