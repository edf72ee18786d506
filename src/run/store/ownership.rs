//! The files that are a results folder's own. No other output may replace them, and they may replace no input.

use std::fs;
use std::path::{Path, PathBuf};

use super::folder::{DERIVED, MANIFEST, SUBFOLDERS};
use super::{Folder, Manifest};
use crate::error::{Error, Result};
use crate::io::system::files;
use crate::plan::Plan;

impl Folder {
    /// Refuses an output at a place that belongs to a results folder, whichever folder that is.
    pub(crate) fn check_unclaimed(output: &Path) -> Result<()> {
        let spellings = [
            std::path::absolute(output).unwrap_or_default(),
            files::resolved(output),
        ];
        match spellings.iter().find_map(|path| owner(path)) {
            Some(folder) if output != "-" => {
                Err(belongs(output, folder).help("choose a name outside that folder"))
            }
            _ => Ok(()),
        }
    }

    /// Its own files that exist. An output elsewhere may be a hard link to one.
    pub(crate) fn own_files(&self) -> Vec<PathBuf> {
        let mut paths: Vec<PathBuf> = own_names().map(|name| self.path.join(name)).collect();
        let listed = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
        let mut folders = paths.clone();
        while let Some(folder) = folders.pop() {
            for entry in listed(&folder) {
                let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
                if is_folder { &mut folders } else { &mut paths }.push(entry.path());
            }
        }
        paths.retain(|path| path.is_file());
        paths
    }

    /// Refuses to run a plan here if that would replace or remove one of the `inputs`.
    pub(crate) fn ensure_inputs_not_overwritten(
        &self,
        plan: &Plan,
        inputs: &[&Path],
    ) -> Result<()> {
        if inputs.is_empty() {
            return Ok(());
        }
        let old = self.check_is_ours()?;
        let mut written = self.derived(plan);
        written.extend(old.iter().flat_map(|old| self.derived(&old.plan)));
        written.push(self.path.join(MANIFEST));
        match inputs
            .iter()
            .find(|input| files::check_distinct(input, &written).is_err())
        {
            Some(input) => {
                let cause = format!(
                    "{} is an input, but the results in {} would overwrite it",
                    input.display(),
                    self.path.display()
                );
                Err(Error::input(cause)
                    .help("move or rename it, or choose another folder with --out"))
            }
            None => Ok(()),
        }
    }

    /// Refuses a table or a figure that is a link to a results folder's own file, since it is written through.
    pub(crate) fn check_output_links(&self, plan: &Plan) -> Result<()> {
        for link in self.derived(plan).iter().filter(|path| path.is_symlink()) {
            let target = files::resolved(link);
            if let Some(folder) = owner(&target) {
                return Err(
                    belongs(&target, folder).help(format!("remove the link {}", link.display()))
                );
            }
        }
        Ok(())
    }
}

fn own_names() -> impl Iterator<Item = &'static str> {
    [MANIFEST].into_iter().chain(DERIVED).chain(SUBFOLDERS)
}

/// The results folder that an absolute path belongs to.
fn owner(path: &Path) -> Option<&Path> {
    // What stands before a `..` is not above the file.
    let mut entries = path
        .ancestors()
        .map_while(|entry| Some((entry.parent()?, entry.file_name()?)));
    let (folder, _) = entries.find(|(folder, name)| {
        own_names().any(|own| name.eq_ignore_ascii_case(own))
            && Manifest::is_ours(&folder.join(MANIFEST))
    })?;
    Some(folder)
}

fn belongs(path: &Path, folder: &Path) -> Error {
    Error::input(format!(
        "{} belongs to the results folder {}, and would be overwritten",
        path.display(),
        folder.display()
    ))
}
