//! A TOML file as the user wrote it, with the place of every key and value, so that an error can
//! point at it. The rest of `plan/` says what the keys mean.

mod document;
pub(super) mod keys;
mod lists;
mod origin;
mod parse;
mod ranges;
mod read_value;

use std::path::{Path, PathBuf};

pub(super) use document::TomlValue;
pub(crate) use document::{TomlEntry, TomlNode, TomlTable};
pub(super) use origin::Origin;

use crate::error::Result;
use crate::io::tables::{decode_text, read_bytes};

/// The size of the largest config. A file of over 1 MiB is data that was named by mistake.
const MAX_BYTES: u64 = 1 << 20;

/// The text of a config, and where it is from.
#[derive(Clone, Debug)]
pub(crate) struct Config {
    /// What messages call the config: usually the path of its file.
    pub(crate) name: String,
    pub(crate) text: String,
    /// The folder in which the config's relative paths start.
    pub(crate) folder: PathBuf,
    /// What was guessed in reading the file, such as its encoding.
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
        let bytes = read_bytes(path, MAX_BYTES)?;
        let mut notes = Vec::new();
        let text = decode_text(&name, bytes, &mut notes)?;
        Ok(Self {
            name,
            text,
            folder: path.parent().unwrap_or(Path::new("")).to_owned(),
            notes,
        })
    }

    /// The file's name without its folder and extension.
    pub(crate) fn stem(&self) -> String {
        let stem = Path::new(&self.name).file_stem().unwrap_or_default();
        stem.to_string_lossy().into_owned()
    }
}
