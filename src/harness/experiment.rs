//! An experiment as a Rust program describes it: a config, changes to it, and how to run it.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::io::programs::CommandPolicy;
use crate::paper::suite;
use crate::plan::config::Config;
use crate::plan::config::{TomlEntry, TomlTable};

/// A config, and how to run it.
///
/// What the config says is checked only when a [`Harness`](crate::Harness) runs it, since the
/// harness knows the families and algorithms.
///
/// # Example
/// ```
/// use monoprobe::{Experiment, Harness};
///
/// let experiment = Experiment::built_in("rpe-tight")?
///     .set("n", "[2, 3]")?
///     .set("trials", 100)?
///     .threads(1);
/// assert_eq!(Harness::new().run(experiment)?.trials()?.height(), 200);
/// # Ok::<(), monoprobe::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Experiment {
    pub(crate) config: Config,
    /// Whether the config's `[full]` table applies.
    pub(super) is_full: bool,
    /// The changes to the config, each as `KEY=VALUE`.
    pub(super) overrides: Vec<String>,
    pub(super) options: RunOptions,
}

/// How the trials of an experiment are run. No option changes a row.
#[derive(Clone, Debug, Default)]
pub(crate) struct RunOptions {
    /// The results folder. Without one, the rows stay in memory.
    pub(crate) folder: Option<PathBuf>,
    /// The number of threads, if not one for each core.
    pub(crate) threads: Option<usize>,
    /// Whether the config may start the programs that it names.
    pub(crate) commands: CommandPolicy,
}

impl Experiment {
    /// An experiment from the text of a config. Its relative paths start in the working folder.
    ///
    /// # Errors
    /// If the text is not TOML.
    pub fn from_toml(text: impl AsRef<str>) -> Result<Self> {
        Self::from_config(Config::from_text("config", text.as_ref()))
    }

    /// An experiment from a config file. Its relative paths start in the file's folder.
    ///
    /// # Errors
    /// If the file cannot be read, or is not TOML.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_config(Config::read(path.as_ref())?)
    }

    /// One of the paper's experiments, by the name that `monoprobe list` gives it.
    ///
    /// # Errors
    /// If no experiment has that name.
    pub fn built_in(name: &str) -> Result<Self> {
        Self::from_config(suite::config(name)?)
    }

    /// An experiment that runs a config as it is. It refuses a text that is not TOML.
    pub(crate) fn from_config(config: Config) -> Result<Self> {
        TomlTable::parse(&config.name, &config.text)?;
        Ok(Self {
            config,
            is_full: false,
            overrides: Vec::new(),
            options: RunOptions::default(),
        })
    }

    /// Replaces a key as `--set KEY=VALUE` does. The value is read as TOML, or else as a string,
    /// so a list is `"[1, 8]"`.
    ///
    /// # Errors
    /// If the value holds something that no key takes, such as a date.
    pub fn set(self, key: &str, value: impl Display) -> Result<Self> {
        self.with_override(&format!("{key}={value}"))
    }

    /// Adds a change that is written as `KEY=VALUE`. It refuses one that cannot be parsed.
    pub(crate) fn with_override(mut self, assignment: &str) -> Result<Self> {
        TomlEntry::from_argument(assignment)?;
        self.overrides.push(assignment.to_owned());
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

    /// Makes `path` the results folder, as `monoprobe run --out` does.
    ///
    /// Trials are saved there as they finish, and those that the folder already has are not run
    /// again. The tables, the figures and the page are written at the end.
    #[must_use]
    pub fn folder(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.folder = Some(path.into());
        self
    }

    /// Limits the threads that run trials. By default, and for 0, there is one for each core.
    #[must_use]
    pub fn threads(mut self, count: usize) -> Self {
        self.options.threads = if count > 0 { Some(count) } else { None };
        self
    }

    /// Lets the config start the programs that it names.
    #[must_use]
    pub fn allow_commands(mut self) -> Self {
        self.options.commands = CommandPolicy::Allowed;
        self
    }

    /// The config's text, as it was given.
    pub fn toml(&self) -> &str {
        &self.config.text
    }
}
