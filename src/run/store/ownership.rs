//! Checks that protect files from being overwritten: no other output may replace a results folder's
//! own files, and the folder's files may replace no input.
//!
//! An *output* is here any file that a command is told to write, as with `--out` or `--plot`. A
//! results folder *owns* its manifest, the files that a report derives from its trials (such as
//! `summary.csv`), and all that is in its subfolders (such as `parts/`). Other names in the folder
//! are the user's.

use std::path::{Path, PathBuf};

use super::folder::{
    BOUNDS, BOUNDS_TABLE, DERIVED_FILES, Folder, MANIFEST, REPORT_NOTE, SUBFOLDERS,
    readable_entries,
};
use super::manifest::Manifest;
use crate::error::{Error, Result};
use crate::io::system::files;
use crate::plan::Plan;

impl Folder {
    /// Refuses an `output` at a place that belongs to a results folder, whichever folder that is.
    pub(crate) fn check_not_owned(output: &Path) -> Result<()> {
        // The output `-` is stdout.
        if output == "-" {
            return Ok(());
        }
        // Try the path both as it is written and with its symbolic links followed.
        let as_written = std::path::absolute(output).unwrap_or_default();
        let behind_links = files::resolve(output);
        for path in [as_written, behind_links] {
            if let Some(folder) = owning_folder(&path) {
                let error = would_overwrite(output, folder);
                return Err(error.help("choose a name outside that folder"));
            }
        }
        Ok(())
    }

    /// The folder's own files that exist. An output elsewhere may be a hard link to one of them.
    pub(crate) fn own_files(&self) -> Vec<PathBuf> {
        let mut paths: Vec<PathBuf> = own_names().map(|name| self.path.join(name)).collect();
        let mut unvisited = paths.clone();
        while let Some(folder) = unvisited.pop() {
            for entry in readable_entries(&folder) {
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    unvisited.push(entry.path());
                } else {
                    paths.push(entry.path());
                }
            }
        }
        paths.retain(|path| path.is_file());
        paths
    }

    /// Refuses to run a plan in this folder if that would replace or remove one of the `inputs`.
    pub(crate) fn ensure_inputs_not_overwritten(
        &self,
        plan: &Plan,
        inputs: &[&Path],
    ) -> Result<()> {
        if inputs.is_empty() {
            return Ok(());
        }
        // A run writes the new plan's derived files and the manifest, and removes the old plan's
        // derived files.
        let mut affected = self.derived_files(plan);
        if let Some(old) = self.existing_manifest()? {
            affected.extend(self.derived_files(&old.plan));
        }
        affected.push(self.manifest_path());
        for input in inputs {
            // `check_distinct` fails if the input is the same file as one of the affected ones.
            if files::check_distinct(input, &affected).is_err() {
                let cause = format!(
                    "{} is an input, but the results in {} would overwrite it",
                    input.display(),
                    self.path.display()
                );
                return Err(Error::input(cause)
                    .help("move or rename it, or choose another folder with --out"));
            }
        }
        Ok(())
    }

    /// Refuses a table or figure of `plan` that is a symbolic link to a results folder's own file.
    /// Writing follows the link, and would replace that file.
    pub(crate) fn check_output_links(&self, plan: &Plan) -> Result<()> {
        for path in self.derived_files(plan) {
            if !path.is_symlink() {
                continue;
            }
            let target = files::resolve(&path);
            if let Some(folder) = owning_folder(&target) {
                let error = would_overwrite(&target, folder);
                return Err(error.help(format!("remove the link {}", path.display())));
            }
        }
        Ok(())
    }
}

/// The names of the files and subfolders that a results folder owns.
fn own_names() -> impl Iterator<Item = &'static str> {
    [MANIFEST, BOUNDS, BOUNDS_TABLE, REPORT_NOTE]
        .into_iter()
        .chain(DERIVED_FILES)
        .chain(SUBFOLDERS)
}

/// The results folder that owns an absolute `path`, if any does.
fn owning_folder(path: &Path) -> Option<&Path> {
    for ancestor in path.ancestors() {
        // `file_name` is `None` at the root and at a `..`, which ends the search. In
        // `results/parts/../../x.csv`, the file is not inside `results/parts`.
        let name = ancestor.file_name()?;
        let folder = ancestor.parent()?;
        let is_own_name = own_names().any(|own| name.eq_ignore_ascii_case(own));
        if is_own_name && Manifest::exists_at(&folder.join(MANIFEST)) {
            return Some(folder);
        }
    }
    None
}

/// The error for an output at `path`, which the results folder `owner` owns.
fn would_overwrite(path: &Path, owner: &Path) -> Error {
    Error::input(format!(
        "{} belongs to the results folder {}, and would be overwritten",
        path.display(),
        owner.display()
    ))
}
