//! Whether the user allows a config to start programs.

use crate::error::quote::one_line;
use crate::error::{Error, Result};

/// Whether the programs that a config names may be started.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum CommandPolicy {
    Allowed,
    #[default]
    Refused,
}

impl CommandPolicy {
    pub(crate) fn allowed_if(is_allowed: bool) -> Self {
        if is_allowed {
            Self::Allowed
        } else {
            Self::Refused
        }
    }

    /// Refuses a command, unless commands are allowed.
    pub(crate) fn permit(self, command: &str) -> Result<()> {
        if self == Self::Allowed {
            return Ok(());
        }
        Err(Error::input(format!(
            "this would run the command `{}`",
            one_line(command)
        ))
        .help("if you trust it, add --allow-commands, or `allow_commands` in Rust or Python"))
    }
}
