//! The exit codes of the command line.

use crate::error::{Error, ErrorKind};
use crate::run::slurm::Printout;

/// The outcome of a command that ran to its end. The greater of two outcomes is the worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Exit {
    Success,
    /// A claim is refuted, or a check fails.
    Refuted,
}

impl Exit {
    /// The outcome of a command whose report is `printout`.
    pub(super) fn for_printout(printout: &Printout) -> Self {
        if printout.is_refuted {
            Self::Refuted
        } else {
            Self::Success
        }
    }

    pub(super) fn code(self) -> u8 {
        match self {
            Self::Success => 0,
            Self::Refuted => 1,
        }
    }
}

/// The exit code of a command that an error has ended.
pub(super) fn error_code(error: &Error) -> u8 {
    match error.kind() {
        ErrorKind::Input => 2,
        ErrorKind::Run => 3,
        // 128 + SIGINT, as a shell reports Ctrl-C.
        ErrorKind::Interrupted => 130,
    }
}
