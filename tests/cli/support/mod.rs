//! A scratch folder to run the command in, and readers for what it writes.

// Some of these helpers are used only by tests that need Unix.
#![cfg_attr(not(unix), allow(dead_code))]

pub mod fixtures;
pub mod waiting;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use polars::prelude::{DataFrame, ParquetReader, SerReader as _};

/// The path of the `monoprobe` command under test.
pub const BINARY: &str = env!("CARGO_BIN_EXE_monoprobe");

/// A temporary folder in which commands run. Its methods take paths relative to it.
pub struct Scratch(tempfile::TempDir);

/// What a finished command has printed, and its exit code.
pub struct CommandOutput {
    /// The exit code, or -1 if a signal ended the command.
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

/// A row of a CSV file, by column name.
pub type CsvRow = BTreeMap<String, String>;

/// The number in one column of a row.
pub fn number(row: &CsvRow, column: &str) -> f64 {
    row[column]
        .parse()
        .unwrap_or_else(|_| panic!("{column} is `{}`", row[column]))
}

/// The absolute path of a file in the repository.
pub fn repository_path(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

pub fn read_csv(path: impl AsRef<Path>) -> Vec<CsvRow> {
    csv::Reader::from_path(path)
        .unwrap()
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A scratch folder that holds `c.toml`.
    pub fn with_config(text: &str) -> Self {
        let scratch = Self::new();
        scratch.write("c.toml", text);
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and makes the folders above it.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The names in a folder, sorted; none if it does not exist.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<String> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn csv(&self, name: &str) -> Vec<CsvRow> {
        read_csv(self.path(name))
    }

    pub fn parquet(&self, name: &str) -> DataFrame {
        ParquetReader::new(fs::File::open(self.path(name)).unwrap())
            .finish()
            .unwrap()
    }

    /// Prepares `monoprobe` with arguments: `words`, which are split at spaces, and then `more`,
    /// which are not.
    pub fn command(&self, words: &str, more: &[&str]) -> Command {
        let mut command = Command::new(BINARY);
        command
            .current_dir(self.0.path())
            .args(words.split_whitespace())
            .args(more)
            .stdin(Stdio::null());
        command
    }

    /// Runs a [`Scratch::command`] to its end.
    pub fn run_with(&self, words: &str, more: &[&str]) -> CommandOutput {
        self.command(words, more).output().unwrap().into()
    }

    /// Runs `monoprobe` with arguments that are split at spaces.
    pub fn run(&self, words: &str) -> CommandOutput {
        self.run_with(words, &[])
    }

    /// Asserts that two results folders have the same tables.
    #[track_caller]
    pub fn assert_same_tables(&self, a: &str, b: &str) {
        assert_ne!(a, b, "a folder always agrees with itself");
        for name in ["trials.parquet", "summary.csv"] {
            assert!(
                self.bytes(&format!("{a}/{name}")) == self.bytes(&format!("{b}/{name}")),
                "{name} differs between {a} and {b}"
            );
        }
    }
}

impl From<Output> for CommandOutput {
    fn from(output: Output) -> Self {
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code().unwrap_or(-1),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl CommandOutput {
    /// Asserts the exit code, and that stdout and stderr together contain all the `parts`.
    #[track_caller]
    pub fn assert_exit(self, code: i32, parts: &[&str]) -> Self {
        let output = format!("{}{}", self.stdout, self.stderr);
        assert!(
            self.code == code && parts.iter().all(|part| output.contains(part)),
            "exit {}, wanted {code} and {parts:?}:\n{output}",
            self.code
        );
        self
    }

    /// Asserts that the command has succeeded.
    #[track_caller]
    pub fn ok(self) -> Self {
        self.assert_exit(0, &[])
    }

    /// Asserts that the command has succeeded, and parses its stdout.
    #[track_caller]
    pub fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.ok().stdout).unwrap()
    }
}
