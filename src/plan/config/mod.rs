//! A TOML file as the user wrote it, with the place of every key and value. `plan/` says what they mean.

mod document;

use std::path::{Path, PathBuf};

pub(crate) use document::{Origin, TomlEntry, TomlNode, TomlTable, TomlValue};

use crate::error::Result;
use crate::io::tables::text;

const MAX_BYTES: u64 = 1 << 20;

/// The text of a config, and where it is from.
#[derive(Clone, Debug)]
pub(crate) struct Config {
    /// How messages call it.
    pub(crate) name: String,
    pub(crate) text: String,
    /// Where its relative paths start.
    pub(crate) folder: PathBuf,
    /// What was guessed in reading it.
    pub(crate) notes: Vec<String>,
}

impl Config {
    /// A config whose relative paths start in the working folder.
    pub(crate) fn from_text(name: &str, text: &str) -> Self {
        Self {
            name: name.to_owned(),
            text: text.to_owned(),
            folder: PathBuf::new(),
            notes: Vec::new(),
        }
    }

    /// Reads any TOML file, in whatever encoding it was saved.
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let mut notes = Vec::new();
        let text = text::decode(&name, text::read_bytes(path, MAX_BYTES)?, &mut notes)?;
        Ok(Self {
            name,
            text,
            folder: path.parent().unwrap_or(Path::new("")).to_owned(),
            notes,
        })
    }

    /// The file's name without its folder and ending.
    pub(crate) fn stem(&self) -> String {
        Path::new(&self.name)
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    }
}
