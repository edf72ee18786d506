//! `monoprobe check`: the exact checks of the paper's statements.

use crate::cli::exit::Exit;
use crate::error::Result;
use crate::io::system::console;
use crate::paper::checks::output::{self, CheckResult};
use crate::paper::checks::selection::run_checks;

/// Test the paper's statements exactly, on small inputs
///
/// The margin is the largest ratio of an inequality's smaller side to its larger: 1 means that it
/// is attained. A check that is marked `samples` draws some of its cases at random, from a fixed
/// seed. A failure prints a smallest counterexample as a point file, and exits with 1.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  monoprobe check theorem-1 lemma-11")]
pub(crate) struct CheckArgs {
    /// The checks to run; `monoprobe list` names them [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl CheckArgs {
    pub(in crate::cli) fn run(self) -> Result<Exit> {
        let results = run_checks(&self.names)?;
        if self.json {
            console::print_json(&results)?;
        } else {
            console::print(output::to_text(&results))?;
        }
        Ok(exit_for_checks(&results))
    }
}

/// The outcome of a command that has run these checks.
pub(super) fn exit_for_checks(results: &[CheckResult]) -> Exit {
    if results.iter().all(|result| result.passed) {
        Exit::Success
    } else {
        Exit::Refuted
    }
}
