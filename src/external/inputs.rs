//! The files that a plan depends on. They enter its cells by their content.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use sha2::{Digest as _, Sha256};

use super::command;
use crate::data::text::read_bytes;
use crate::data::{MAX_BYTES, read_input};
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::params::{Args, Declaration, Kind, Value};

/// Starts the key of a file that is named by a word of a command. A data file's key is its path as written.
pub(crate) const OF_COMMAND: &str = "command: ";

/// The SHA-256 of some bytes, in hexadecimal.
pub(crate) fn digest(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Inputs {
    /// Where relative paths start, and commands run.
    pub(crate) folder: PathBuf,
    pub(crate) locations: BTreeMap<String, PathBuf>,
    pub(crate) digests: BTreeMap<String, String>,
    /// A stand-in for the root folder, in which the commands' files are as they were frozen.
    pub(crate) mirror: Option<Arc<tempfile::TempDir>>,
}

impl Inputs {
    pub(crate) fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), ..Self::default() }
    }

    /// Hashes the file of a key, unless it is known.
    pub(crate) fn add(&mut self, key: &str, location: PathBuf) -> Result<()> {
        if !self.locations.contains_key(key) {
            self.digests.insert(key.to_owned(), digest(&read_input(&location)?));
            self.locations.insert(key.to_owned(), location);
        }
        Ok(())
    }

    /// The folder as an absolute path.
    pub(crate) fn home(&self) -> PathBuf {
        let folder = Path::new(".").join(&self.folder);
        folder.canonicalize().unwrap_or(folder)
    }

    /// Adds each word of a command that names a file in or below the folder. Returns a warning for each other file.
    pub(crate) fn add_command(&mut self, command: &str) -> Result<Vec<String>> {
        let (home, mut warnings) = (self.home(), Vec::new());
        for (i, word) in command::words(command)?.into_iter().enumerate() {
            let path = self.path_of(&word);
            // A bare program is looked for on the PATH. A virtual environment's python is a link to the system's, and
            // works only where it is.
            let is_interpreter = i == 0
                && (Path::new(&word).components().count() == 1 || (path.is_symlink() && word.contains("python")));
            if is_interpreter || !path.is_file() {
                continue;
            } else if path.starts_with(&home) || path.canonicalize().is_ok_and(|real| real.starts_with(&home)) {
                self.add(&format!("{OF_COMMAND}{word}"), path).map_err(|error| error.about("command"))?;
            } else if i > 0 || Path::new(&word).is_relative() {
                warnings.push(format!(
                    "{} is outside the config's folder, so it is not frozen, and editing it does not make its trials run again; link it into the folder",
                    clipped(&word)
                ));
            }
        }
        Ok(warnings)
    }

    /// The absolute path, without `.` and `..`, that a command's word names.
    pub(crate) fn path_of(&self, word: &str) -> PathBuf {
        self.home().join(word).components().fold(PathBuf::new(), |mut path, part| {
            if part == Component::ParentDir {
                path.pop();
            } else {
                path.push(part);
            }
            path
        })
    }

    /// Where an absolute path is for a program: in the mirror, if there is one.
    pub(crate) fn mirrored(&self, path: &Path) -> PathBuf {
        let below: PathBuf = path.components().filter(|part| matches!(part, Component::Normal(_))).collect();
        self.mirror.as_ref().map_or_else(|| path.to_owned(), |mirror| mirror.path().join(below))
    }

    /// The files of an algorithm's command that must not change while it runs.
    pub(crate) fn watched(&self, args: &Args) -> Vec<Watched> {
        let words = args.text("command").and_then(command::words).unwrap_or_default();
        let watch = |word: String| {
            let key = format!("{OF_COMMAND}{word}");
            Some(Watched {
                path: self.locations.get(&key)?.clone(),
                digest: self.digests[&key].clone(),
                verified: Mutex::default(),
            })
        };
        words.into_iter().filter_map(watch).collect()
    }

    /// `args` with each path replaced by where its file is.
    pub(crate) fn located(&self, declaration: &Declaration, args: &Args) -> Result<Args> {
        let text = |path: &Path| path.to_string_lossy().into_owned();
        let mut located = args.clone();
        for (param, written) in declaration.params.iter().filter_map(|param| Some((param, args.text(param.name).ok()?)))
        {
            let value = match param.kind {
                Kind::Path => self.locations.get(written).map(|location| text(location)),
                Kind::Command => {
                    located.0.insert(command::FOLDER.to_owned(), Value::Text(text(&self.mirrored(&self.home()))));
                    let moved = |word: &str| {
                        self.locations.get(&format!("{OF_COMMAND}{word}")).filter(|_| Path::new(word).is_absolute())
                    };
                    let words: Vec<String> = command::words(written)?
                        .into_iter()
                        .map(|word| moved(&word).map_or(word, |path| text(path)))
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

/// A file that a running program may read at any time.
pub(crate) struct Watched {
    path: PathBuf,
    digest: String,
    /// Its size and time when it last had that digest.
    verified: Mutex<Option<(u64, SystemTime)>>,
}

impl Watched {
    /// Fails if it is no longer what the cell was made from.
    pub(crate) fn check(&self) -> Result<()> {
        let stamp = self.path.metadata().and_then(|now| Ok((now.len(), now.modified()?))).ok();
        let mut verified = self.verified.lock().unwrap_or_else(PoisonError::into_inner);
        if (stamp.is_none() || stamp != *verified)
            && !read_bytes(&self.path, MAX_BYTES).is_ok_and(|bytes| digest(&bytes) == self.digest)
        {
            let error = Error::run(format!("{} was changed during the run", self.path.display()));
            return Err(error
                .help("run again, for new cells; a file that the program writes must not be a word of its command"));
        }
        *verified = stamp;
        Ok(())
    }
}
