//! `monoprobe completions`

use std::io::Write as _;

use clap::CommandFactory as _;

use crate::cli::{Arguments, Exit};
use crate::error::Result;
use crate::io::system::console;

/// Print the script that lets a shell complete commands and flags
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(monoprobe completions bash)")]
pub(crate) struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub(crate) fn run(self) -> Result<Exit> {
        // The generator would panic on a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut Arguments::command(),
            "monoprobe",
            &mut script,
        );
        console::stream(|out| out.write_all(&script)).map(|()| Exit::Done)
    }
}
