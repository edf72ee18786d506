//! `monoprobe completions`: the script for a shell's tab completion.

use std::io::Write as _;

use crate::cli::exit::Exit;
use crate::error::Result;
use crate::io::system::console;

/// Print the script that lets a shell complete commands and flags
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(monoprobe completions bash)")]
pub(crate) struct CompletionsArgs {
    /// The shell
    shell: clap_complete::Shell,
}

impl CompletionsArgs {
    /// Prints the script for `command_line`, which is clap's description of all commands.
    pub(in crate::cli) fn run(self, mut command_line: clap::Command) -> Result<Exit> {
        // The script goes through a buffer, since the generator would panic on a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command_line, "monoprobe", &mut script);
        console::stream(|out| out.write_all(&script))?;
        Ok(Exit::Success)
    }
}
