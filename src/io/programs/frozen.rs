//! Copies of a plan's input files in its folder, so that workers and `replay` see what the plan was
//! made from.
//!
//! A file is *frozen* once it has such a copy. The *mirror* is a temporary tree of folders in which
//! a command finds the frozen copies in place of its own files.
//!
//! Each file has a *key*, which says how the config names it, and a *digest*, which is the SHA-256
//! of its content. The key of a file that a command names is `COMMAND_KEY_PREFIX` and then that
//! word of the command.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use super::digest::{digest, has_digest};
use super::inputs::{COMMAND_KEY_PREFIX, InputFiles};
use super::policy::CommandPolicy;
use crate::error::{Error, Result};
use crate::io::system::files;
use crate::io::tables::read_input;

/// The file among the copies that holds the path of the config's folder, where commands run. It is
/// no part of the manifest, which is the same on every machine.
const FOLDER_FILE: &str = "home";

impl InputFiles {
    /// Copies the files that the folder `copies` lacks. Each is named by its digest.
    pub(crate) fn freeze(&self, copies: &Path) -> Result<()> {
        let place = |name: &str| files::create_folder(copies).map(|()| copies.join(name));
        if !self.commands.is_empty() {
            files::write(
                &place(FOLDER_FILE)?,
                self.absolute_folder().to_string_lossy().as_bytes(),
            )?;
        }
        for (key, source) in &self.locations {
            let expected = &self.digests[key];
            // A good copy is kept, but no one may read it who cannot read its source.
            if has_digest(&copies.join(expected), expected) {
                files::restrict_to(&copies.join(expected), source);
                continue;
            }
            let bytes = read_input(source)?;
            if digest(&bytes) != *expected {
                let error = Error::run(format!(
                    "{} has changed since it was first read",
                    source.display()
                ));
                return Err(error.help("run the config again"));
            }
            files::write_copy(&place(expected)?, &bytes, source)?;
        }
        Ok(())
    }

    /// The inputs of a stored plan, from their `copies`.
    pub(crate) fn from_frozen(copies: &Path, digests: &BTreeMap<String, String>) -> Result<Self> {
        let absolute_folder = fs::read_to_string(copies.join(FOLDER_FILE)).unwrap_or_default();
        // No generator program may run, and none needs to: its output is among the copies.
        let mut inputs = Self::new(Path::new(&absolute_folder), CommandPolicy::Refused);
        inputs.is_frozen = true;
        for (key, expected) in digests {
            let copy = copies.join(expected);
            if inputs.add(key, copy.clone()).is_err() || inputs.digests[key] != *expected {
                let error = Error::run(format!(
                    "{}, the copy of {key}, is missing or changed",
                    copy.display()
                ));
                return Err(
                    error.help("`run` or `submit` the config again, which makes a new copy")
                );
            }
        }
        Ok(inputs)
    }

    /// Makes the mirror, in which commands find their frozen files, if the files are frozen and
    /// there is none yet.
    pub(super) fn set_up_mirror(&mut self) -> Result<()> {
        if !self.is_frozen || self.mirror.is_some() {
            return Ok(());
        }
        build_mirror(self).map_err(|error| {
            Error::run(format!("cannot set up the command's files: {error}"))
                .help("set TMPDIR to a folder with room")
        })
    }

    /// Where an absolute path is for a program: in the mirror, if there is one.
    pub(super) fn mirrored(&self, path: &Path) -> PathBuf {
        let below: PathBuf = path
            .components()
            .filter(|part| matches!(part, Component::Normal(_)))
            .collect();
        self.mirror
            .as_ref()
            .map_or_else(|| path.to_owned(), |mirror| mirror.path().join(below))
    }
}

/// Makes a temporary copy of the paths down to the config's folder and to the commands' files, in
/// which those files are the frozen ones. All else in it is a link to the original, so that imports
/// and relative paths work as before.
fn build_mirror(inputs: &mut InputFiles) -> io::Result<()> {
    inputs.mirror = Some(Arc::new(
        tempfile::Builder::new().prefix("monoprobe-").tempdir()?,
    ));
    // Find the files that commands name.
    let mut command_files = Vec::new();
    for key in inputs.locations.keys() {
        if let Some(word) = key.strip_prefix(COMMAND_KEY_PREFIX) {
            command_files.push((key.clone(), inputs.absolute_path_of(word)));
        }
    }

    // Make the folders that lead to those files, and to the config.
    let config_folder = inputs.absolute_folder();
    let mut folders: BTreeSet<&Path> = config_folder.ancestors().collect();
    for (_, path) in &command_files {
        folders.extend(path.ancestors().skip(1));
    }
    for folder in &folders {
        fs::create_dir_all(inputs.mirrored(folder))?;
    }

    // Put the frozen files in place.
    for (key, original) in &command_files {
        let path = inputs.mirrored(original);
        fs::copy(&inputs.locations[key], &path)?;
        #[cfg(unix)]
        fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
        inputs.locations.insert(key.clone(), path);
    }

    // Link to everything else, except Python's cache, which would hand out what was compiled from
    // the edited file.
    #[cfg(unix)]
    for folder in &folders {
        let Ok(entries) = fs::read_dir(folder) else {
            continue;
        };
        for entry in entries.flatten() {
            if entry.file_name() != "__pycache__" {
                // Linking fails where a frozen file or a folder is in place already.
                let _ = std::os::unix::fs::symlink(entry.path(), inputs.mirrored(&entry.path()));
            }
        }
    }
    Ok(())
}
