//! `--estimate` and its `--json`, for `run` and `submit`.

use crate::error::Result;
use crate::io::system::console;
use crate::report::text::estimate::ResourceEstimate;

/// Whether to print an estimate in place of running, and in which form.
#[derive(clap::Args)]
pub(crate) struct EstimateArgs {
    /// Time a pilot of at most ten seconds, say what the rest will take, and write nothing
    #[arg(long, conflicts_with = "dry_run")]
    pub(crate) estimate: bool,
    /// Print the estimate as JSON
    #[arg(long, requires = "estimate")]
    json: bool,
}

impl EstimateArgs {
    /// Prints an estimate in the form that was asked for.
    pub(crate) fn print(&self, estimate: &ResourceEstimate) -> Result<()> {
        if self.json {
            console::print_json(estimate)
        } else {
            console::print(estimate.text())
        }
    }
}
