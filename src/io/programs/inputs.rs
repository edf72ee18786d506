//! The files that a plan depends on, which enter its cells by their content, and the commands that
//! it would run.
//!
//! A *generator* here is a user's program that prints a point file. A file is *frozen* once it is
//! copied into the results folder. The *mirror* is a temporary tree of folders in which a command
//! finds the frozen copies in place of its own files.
//!
//! A `Declaration` lists the parameters of a family or an algorithm, and `Args` holds their values.
//! Three kinds of parameter lead to files: a path names a data file, a command may name scripts
//! among its words, and a generator's output is kept as a file. A *digest* is the SHA-256 of a
//! file's content.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::digest::{digest, has_digest};
use super::policy::CommandPolicy;
use super::watched_file::{WatchedFile, fail_on_change};
use super::{command, generator};
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::system::files;
use crate::io::tables::read_input;
use crate::theory::algorithms::Learner;
use crate::theory::params::{Args, Declaration, Param, ParamKind, Role, Value};

/// Starts the key of a file that is named by a word of a command. A data file's key is its path as
/// written.
pub(super) const COMMAND_KEY_PREFIX: &str = "command: ";

/// The argument that holds the path of what the generator printed. It is filled in when
/// the files are located.
pub(crate) const GENERATOR_OUTPUT: &str = "output";

/// Starts the key of a generator's output.
const GENERATOR_KEY_PREFIX: &str = "generator: ";

/// The seconds that a generator has, unless it is given a `timeout`.
const GENERATOR_SECONDS: f64 = 60.0;

/// The files and commands that a plan depends on. Each file has a key: the path of a data file as
/// written, or a prefix and then a word of a command or a whole generator.
#[derive(Clone, Debug, Default)]
pub(crate) struct InputFiles {
    /// Where relative paths start, and commands run.
    pub(crate) folder: PathBuf,
    /// Where each file is, by its key.
    pub(crate) locations: BTreeMap<String, PathBuf>,
    /// The digest of each file's content, by its key.
    pub(crate) digests: BTreeMap<String, String>,
    /// The commands of the cells that were made ready to run.
    pub(super) commands: BTreeSet<String>,
    /// Whether the locations are those of a results folder's copies.
    pub(super) is_frozen: bool,
    /// A stand-in for the root folder, in which the commands' files are as they were frozen.
    pub(super) mirror: Option<Arc<tempfile::TempDir>>,
    /// Whether generators may be started. They run while the plan is made.
    generators: CommandPolicy,
    /// The temporary folders that hold the generators' outputs.
    outputs: Vec<Arc<tempfile::TempDir>>,
}

impl InputFiles {
    pub(crate) fn new(folder: &Path, generators: CommandPolicy) -> Self {
        Self {
            folder: folder.to_owned(),
            generators,
            ..Self::default()
        }
    }

    /// Hashes the files that some arguments name, and returns warnings. `is_typed` tells the
    /// parameters that were given on the command line.
    pub(crate) fn add_files_in_args(
        &mut self,
        declaration: &Declaration,
        args: &Args,
        is_typed: impl Fn(&str) -> bool,
    ) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        for (param, written) in text_args(declaration, args) {
            let added = match param.kind {
                ParamKind::Path => self.add_path(written, is_typed(param.name())),
                ParamKind::Command => self.add_command(written).map(|more| warnings.extend(more)),
                ParamKind::Generator => {
                    self.add_output(written, args.real("timeout").unwrap_or(GENERATOR_SECONDS))
                }
                _ => Ok(()),
            };
            // `about` names the config key at whose value the error points.
            added.map_err(|error| error.about(param.name()))?;
        }
        Ok(warnings)
    }

    /// Hashes the file of a key, unless it is known.
    pub(super) fn add(&mut self, key: &str, location: PathBuf) -> Result<()> {
        if !self.locations.contains_key(key) {
            self.digests
                .insert(key.to_owned(), digest(&read_input(&location)?));
            self.locations.insert(key.to_owned(), location);
        }
        Ok(())
    }

    /// Hashes the data file that a parameter names.
    fn add_path(&mut self, written: &str, is_typed: bool) -> Result<()> {
        if written == "-" {
            let error =
                Error::input("a family cannot read stdin, since its trials must be repeatable");
            return Err(error.help("save the table as a file"));
        }
        self.add(written, self.resolve_path(written, is_typed))
    }

    /// Where a path leads. A config saved on Windows may have backslashes, and a path typed in a
    /// shell may start where the user is.
    pub(crate) fn resolve_path(&self, written: &str, is_typed: bool) -> PathBuf {
        let as_written = self.folder.join(written);
        let mut candidates = vec![
            as_written.clone(),
            self.folder.join(written.replace('\\', "/")),
        ];
        if is_typed {
            candidates.push(PathBuf::from(written));
        }
        let existing = candidates.into_iter().find(|path| path.exists());
        existing.unwrap_or(as_written)
    }

    /// Runs a generator, unless it has run, and takes its output as a file.
    fn add_output(&mut self, command: &str, seconds: f64) -> Result<()> {
        let key = format!("{GENERATOR_KEY_PREFIX}{command}");
        if self.locations.contains_key(&key) {
            return Ok(());
        }
        self.generators.permit(command)?;
        let output = generator::output(
            command,
            &self.absolute_folder(),
            Duration::from_secs_f64(seconds),
        )?;
        let no_room = |error| {
            Error::run(format!("cannot keep the generator's output: {error}"))
                .help("set TMPDIR to a folder with room")
        };
        let folder = tempfile::Builder::new()
            .prefix("monoprobe-")
            .tempdir()
            .map_err(no_room)?;
        let location = folder.path().join("output");
        std::fs::write(&location, &output).map_err(no_room)?;
        self.outputs.push(Arc::new(folder));
        self.digests.insert(key.clone(), digest(&output));
        self.locations.insert(key, location);
        Ok(())
    }

    /// Adds each word of a command that names a file in or below the folder. Returns a warning for
    /// each other file.
    fn add_command(&mut self, command: &str) -> Result<Vec<String>> {
        let absolute_folder = self.absolute_folder();
        let mut warnings = Vec::new();
        for (i, word) in command::split_command(command)?.into_iter().enumerate() {
            let path = self.absolute_path_of(&word);
            // The first word is not taken as a file in two cases. A bare name such as `python3` is
            // looked for on the PATH. A virtual environment's python is a link to the system's, and
            // a copy of it elsewhere would not work.
            let is_interpreter = i == 0
                && (Path::new(&word).components().count() == 1
                    || (path.is_symlink() && word.contains("python")));
            if is_interpreter || !path.is_file() {
                continue;
            } else if path.starts_with(&absolute_folder)
                || path
                    .canonicalize()
                    .is_ok_and(|real| real.starts_with(&absolute_folder))
            {
                self.add(&format!("{COMMAND_KEY_PREFIX}{word}"), path)?;
            } else if i > 0 || Path::new(&word).is_relative() {
                warnings.push(format!(
                    "{} is outside the config's folder, so it is not frozen, and editing \
                     it does not make its trials run again; link it into the folder",
                    clipped(&word)
                ));
            }
        }
        Ok(warnings)
    }

    /// The config's folder, as an absolute path.
    pub(super) fn absolute_folder(&self) -> PathBuf {
        let folder = Path::new(".").join(&self.folder);
        folder.canonicalize().unwrap_or(folder)
    }

    /// The absolute path, without `.` and `..`, that a command's word names.
    pub(super) fn absolute_path_of(&self, word: &str) -> PathBuf {
        let mut path = PathBuf::new();
        for component in self.absolute_folder().join(word).components() {
            if component == Component::ParentDir {
                path.pop();
            } else {
                path.push(component);
            }
        }
        path
    }

    /// The texts that are hashed in place of a parameter's `text`. A data file or a generator is
    /// replaced by the digest of its content. `role` tells which hash is being made: `Role::Seed`
    /// for the seed of a cell's trials, and a lower role for the cell's id.
    ///
    /// A command adds the digests of its files to the id, but not to the seed. So an edited script
    /// makes a new cell with the same seeds, and the two can be compared trial by trial.
    pub(crate) fn fingerprint<'a>(
        &'a self,
        kind: &ParamKind,
        text: &'a str,
        role: Role,
    ) -> Vec<&'a str> {
        match kind {
            ParamKind::Path => vec![self.digests.get(text).map_or(text, String::as_str)],
            ParamKind::Generator => vec![
                self.digests
                    .get(&format!("{GENERATOR_KEY_PREFIX}{text}"))
                    .map_or(text, String::as_str),
            ],
            ParamKind::Command if role < Role::Seed => {
                let digests = self
                    .file_keys_of(text)
                    .into_iter()
                    .map(|key| self.digests[&key].as_str());
                std::iter::once(text).chain(digests).collect()
            }
            _ => vec![text],
        }
    }

    /// The keys of the files that a command names.
    fn file_keys_of(&self, command: &str) -> Vec<String> {
        let words = command::split_command(command).unwrap_or_default();
        words
            .iter()
            .map(|word| format!("{COMMAND_KEY_PREFIX}{word}"))
            .filter(|key| self.digests.contains_key(key))
            .collect()
    }

    /// Returns `args` with each path replaced by where its file really is, and records their
    /// commands.
    pub(crate) fn locate_files(&mut self, declaration: &Declaration, args: &Args) -> Result<Args> {
        let mut located = args.clone();
        let mut set =
            |name: &str, text: String| located.0.insert(name.to_owned(), Value::Text(text));
        for (param, written) in text_args(declaration, args) {
            if param.kind == ParamKind::Path {
                set(param.name(), self.location(written)?);
            } else if param.kind == ParamKind::Generator {
                set(
                    GENERATOR_OUTPUT,
                    self.location(&format!("{GENERATOR_KEY_PREFIX}{written}"))?,
                );
            } else if param.kind == ParamKind::Command {
                self.commands.insert(written.to_owned());
                self.set_up_mirror()?;
                set(
                    command::FOLDER,
                    path_text(&self.mirrored(&self.absolute_folder())),
                );
                set(param.name(), self.located_command(written)?);
            }
        }
        Ok(located)
    }

    fn location(&self, key: &str) -> Result<String> {
        let missing = || {
            Error::input(format!("the plan has no copy of {}", clipped(key)))
                .help("run the config again")
        };
        self.locations
            .get(key)
            .map(|location| path_text(location))
            .ok_or_else(missing)
    }

    /// Rewrites a command so that it names the frozen files. A relative word finds its file from
    /// the folder in which the command runs, so only absolute words change.
    fn located_command(&self, written: &str) -> Result<String> {
        let moved = |word: String| match self.locations.get(&format!("{COMMAND_KEY_PREFIX}{word}"))
        {
            Some(location) if Path::new(&word).is_absolute() => path_text(location),
            _ => word,
        };
        let words: Vec<String> = command::split_command(written)?
            .into_iter()
            .map(moved)
            .collect();
        command::join_command(&words)
    }

    /// Makes a learner's trials fail if a file of its command changes.
    pub(crate) fn watch_command_files(
        &self,
        declaration: &Declaration,
        args: &Args,
        learner: Learner,
    ) -> Learner {
        let mut files = Vec::new();
        for (param, command) in text_args(declaration, args) {
            if param.kind == ParamKind::Command {
                for key in self.file_keys_of(command) {
                    let path = self.locations[&key].clone();
                    files.push(WatchedFile::new(path, self.digests[&key].clone()));
                }
            }
        }
        fail_on_change(learner, files)
    }

    /// The first of the commands that would run in trials.
    pub(crate) fn first_command(&self) -> Option<&str> {
        self.commands.first().map(String::as_str)
    }
}

/// The parameters whose values are text, each with its value.
fn text_args<'a>(
    declaration: &'a Declaration,
    args: &'a Args,
) -> impl Iterator<Item = (&'a Param, &'a str)> {
    declaration
        .params
        .iter()
        .filter_map(|param| Some((param, args.text(param.name()).ok()?)))
}

fn path_text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

/// Whether a file is one that a plan with these `digests` was made from. A plan knows its name and
/// content, but not its place.
pub(crate) fn is_input_file(path: &Path, digests: &BTreeMap<String, String>) -> bool {
    let real = files::resolve(path);
    digests.iter().any(|(key, expected)| {
        let name = Path::new(key.strip_prefix(COMMAND_KEY_PREFIX).unwrap_or(key)).file_name();
        let has_name = [path, &real]
            .iter()
            .any(|spelling| spelling.file_name() == name);
        has_name && real.is_file() && has_digest(&real, expected)
    })
}
