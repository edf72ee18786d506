//! `monoprobe list`: all that configs and commands can name.

use crate::cli::exit::Exit;
use crate::error::Result;
use crate::harness::Catalogue;
use crate::io::system::console;
use crate::plan::Registry;

/// List the families, algorithms, experiments and checks, with their parameters
#[derive(clap::Args)]
#[command(after_help = "Example:\n  monoprobe list --json")]
pub(crate) struct ListArgs {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl ListArgs {
    pub(in crate::cli) fn run(self, registry: &Registry) -> Result<Exit> {
        let catalogue = Catalogue::new(registry)?;
        if self.json {
            console::print_json(&catalogue)?;
        } else {
            console::print(catalogue.text())?;
        }
        Ok(Exit::Success)
    }
}
