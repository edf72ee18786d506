//! `--strict`, for the commands that judge claims.

use crate::analysis::Verdict;
use crate::cli::exit::Exit;

/// How verdicts become an exit code.
#[derive(clap::Args)]
pub(crate) struct VerdictArgs {
    /// Exit with 1 on an inconclusive claim too
    #[arg(long)]
    pub(crate) strict: bool,
}

impl VerdictArgs {
    /// The outcome of a command whose worst verdict is `verdict`.
    pub(in crate::cli) fn exit(&self, verdict: Verdict) -> Exit {
        if verdict == Verdict::Refuted || (self.strict && verdict == Verdict::Inconclusive) {
            Exit::Refuted
        } else {
            Exit::Success
        }
    }
}
