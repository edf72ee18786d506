//! The files that a plan depends on. They enter its cells by their content.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::digest;
use crate::algorithms::command;
use crate::data::text::read_bytes;
use crate::error::{Error, Result};
use crate::params::{Args, Declaration, Kind, Value};

/// Starts the key of a file that is named by a word of a command. A data file's key is its path as written.
pub(crate) const OF_COMMAND: &str = "command: ";

#[derive(Clone, Debug, Default)]
pub(crate) struct Files {
    /// Where relative paths start, and commands run.
    pub(crate) folder: PathBuf,
    pub(crate) locations: BTreeMap<String, PathBuf>,
    pub(crate) digests: BTreeMap<String, String>,
    /// Holds the commands' files in their frozen state, if the originals are not to be used.
    pub(crate) stand_in: Option<Arc<tempfile::TempDir>>,
}

impl Files {
    pub(crate) fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), ..Self::default() }
    }

    /// Hashes the file of a key, unless it is known.
    pub(crate) fn add(&mut self, key: &str, location: PathBuf) -> Result<()> {
        if !self.locations.contains_key(key) {
            self.digests.insert(key.to_owned(), digest(&read_bytes(&location, crate::data::MAX_BYTES)?));
            self.locations.insert(key.to_owned(), location);
        }
        Ok(())
    }

    /// The folder as an absolute path.
    pub(crate) fn home(&self) -> PathBuf {
        let folder = Path::new(".").join(&self.folder);
        folder.canonicalize().unwrap_or(folder)
    }

    /// Adds each word of a command that names a file in or below the folder.
    pub(super) fn add_command(&mut self, command: &str) -> Result<()> {
        let home = self.home();
        for (i, word) in command::words(command)?.into_iter().enumerate() {
            let path = home.join(&word);
            // A bare program is looked for on the PATH. And a virtual environment's python is a link to outside,
            // which works only where it is; a link to a script counts as the script.
            let is_inside = match i {
                0 => {
                    Path::new(&word).components().count() > 1
                        && path.canonicalize().is_ok_and(|real| real.starts_with(&home))
                }
                _ => path
                    .parent()
                    .and_then(|parent| parent.canonicalize().ok())
                    .is_some_and(|parent| parent.starts_with(&home)),
            };
            if is_inside && path.is_file() {
                self.add(&format!("{OF_COMMAND}{word}"), path).map_err(|error| error.about("command"))?;
            }
        }
        Ok(())
    }

    /// Where a command's word lies below the folder. It never leads out of it.
    pub(crate) fn below(&self, word: &str) -> PathBuf {
        let path = Path::new(word).strip_prefix(&self.folder).unwrap_or(Path::new(word));
        path.components().filter(|part| matches!(part, Component::Normal(_))).collect()
    }

    /// `args` with each path replaced by where its file is.
    pub(super) fn located(&self, declaration: &Declaration, args: &Args) -> Result<Args> {
        let text = |path: &Path| path.to_string_lossy().into_owned();
        let mut located = args.clone();
        for (param, written) in declaration.params.iter().filter_map(|param| Some((param, args.text(param.name).ok()?)))
        {
            let value = match param.kind {
                Kind::Path => self.locations.get(written).map(|location| text(location)),
                Kind::Command => {
                    located.0.insert(command::FOLDER.to_owned(), Value::Text(text(&self.home())));
                    let frozen =
                        |word: &str| self.stand_in.as_ref().and(self.locations.get(&format!("{OF_COMMAND}{word}")));
                    let words: Vec<String> = command::words(written)?
                        .into_iter()
                        .map(|word| frozen(&word).map_or(word, |path| text(path)))
                        .collect();
                    Some(
                        shlex::try_join(words.iter().map(String::as_str))
                            .map_err(|error| Error::input(error.to_string()))?,
                    )
                }
                _ => None,
            };
            located.0.extend(value.map(|value| (param.name.to_owned(), Value::Text(value))));
        }
        Ok(located)
    }
}
