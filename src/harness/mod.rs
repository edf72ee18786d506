//! The harness as a library: plan, run, judge, write. It prints nothing, and leaves signals alone.

mod catalogue;
mod claim;
mod harness;
mod job;
mod results;
#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::path::{Path, PathBuf};

pub(crate) use catalogue::Catalogue;
pub use claim::JudgedClaim;
pub use harness::Harness;
pub(crate) use job::Job;
pub use results::Results;

use crate::error::Result;
use crate::io::programs::Commands;
use crate::paper::suite;
use crate::plan::config::Config;
use crate::plan::config::{TomlEntry, TomlTable};

/// A config, and how to run it. A [`Harness`] checks what it says, since that knows the families and algorithms.
///
/// # Example
/// ```
/// use monoprobe::{Experiment, Harness};
///
/// let experiment = Experiment::built_in("rpe-tight")?.set("n", "[2, 3]")?.set("trials", 100)?.threads(1);
/// assert_eq!(Harness::new().run(experiment)?.trials()?.height(), 200);
/// # Ok::<(), monoprobe::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Experiment {
    pub(crate) config: Config,
    is_full: bool,
    /// Each as `KEY=VALUE`.
    sets: Vec<String>,
    options: RunOptions,
}

/// How trials run. None of it changes a row.
#[derive(Clone, Debug, Default)]
pub(crate) struct RunOptions {
    pub(crate) folder: Option<PathBuf>,
    pub(crate) threads: Option<usize>,
    pub(crate) commands: Commands,
}

impl Experiment {
    /// The text of a config. Its relative paths start in the working folder.
    ///
    /// # Errors
    /// If it is not TOML.
    pub fn from_toml(text: impl AsRef<str>) -> Result<Self> {
        Self::from_config(Config::from_text("config", text.as_ref()))
    }

    /// A config file. Its relative paths start in its folder.
    ///
    /// # Errors
    /// If it cannot be read, or is not TOML.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_config(Config::read(path.as_ref())?)
    }

    /// One of the paper's experiments, by the name that `monoprobe list` gives it.
    ///
    /// # Errors
    /// If there is none of that name.
    pub fn built_in(name: &str) -> Result<Self> {
        Self::from_config(suite::config(name)?)
    }

    pub(crate) fn from_config(config: Config) -> Result<Self> {
        TomlTable::parse(&config.name, &config.text)?;
        Ok(Self {
            config,
            is_full: false,
            sets: Vec::new(),
            options: RunOptions::default(),
        })
    }

    /// Replaces a key as `--set KEY=VALUE` does. The value is read as TOML, or else as a string, so a list is
    /// `"[1, 8]"`.
    ///
    /// # Errors
    /// If the value holds something that no key takes, such as a date.
    pub fn set(self, key: &str, value: impl Display) -> Result<Self> {
        self.with_override(&format!("{key}={value}"))
    }

    pub(crate) fn with_override(mut self, assignment: &str) -> Result<Self> {
        TomlEntry::from_argument(assignment)?;
        self.sets.push(assignment.to_owned());
        Ok(self)
    }

    /// Applies the config's `[full]` table, before any [`set`](Self::set).
    #[must_use]
    pub fn full(self) -> Self {
        Self {
            is_full: true,
            ..self
        }
    }

    /// Makes this a results folder, as `monoprobe run --out` does. Trials are saved there as they finish, those that it
    /// has already are not run again, and the tables, figures and page are written at the end.
    #[must_use]
    pub fn folder(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.folder = Some(path.into());
        self
    }

    /// Limits the threads that run trials. By default, and for 0, there is one for each core.
    #[must_use]
    pub fn threads(mut self, count: usize) -> Self {
        self.options.threads = Some(count).filter(|&count| count > 0);
        self
    }

    /// Lets the config start the programs that it names.
    #[must_use]
    pub fn allow_commands(mut self) -> Self {
        self.options.commands = Commands::Allowed;
        self
    }

    /// The config's text, as it was given.
    pub fn toml(&self) -> &str {
        &self.config.text
    }
}
