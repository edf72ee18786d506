//! Copies of a plan's input files in its folder, so that workers and `replay` see what the plan was made from.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use super::Folder;
use crate::data::text::read_bytes;
use crate::data::{MAX_BYTES, read_input};
use crate::error::{Error, Result};
use crate::external::{Inputs, OF_COMMAND, digest};
use crate::plan::{Cell, Plan, Registry, Workload};
use crate::system::files;

/// Holds the path of the config's folder, where commands run. It is no part of the manifest, which is the same on
/// every machine.
const HOME: &str = "home";

impl Folder {
    fn frozen(&self, name: &str) -> PathBuf {
        self.path.join("inputs").join(name)
    }

    /// Copies the input files that it lacks.
    pub(super) fn freeze(&self, Workload { plan, files: inputs, .. }: &Workload) -> Result<()> {
        let place = |name: &str| files::create_folder(&self.frozen("")).map(|()| self.frozen(name));
        if plan.cells.iter().any(Cell::runs_a_program) {
            files::write(&place(HOME)?, inputs.home().to_string_lossy().as_bytes())?;
        }
        for (key, source) in &inputs.locations {
            let expected = &inputs.digests[key];
            if read_bytes(&self.frozen(expected), MAX_BYTES).is_ok_and(|copy| digest(&copy) == *expected) {
                files::restrict_to(&self.frozen(expected), source);
                continue;
            }
            let bytes = read_input(source)?;
            if digest(&bytes) != *expected {
                return Err(Error::run(format!("{} changed while it was being read", source.display()))
                    .help("run the command again"));
            }
            files::write_copy(&place(expected)?, &bytes, source)?;
        }
        Ok(())
    }

    /// What runs some `cells` of a stored plan, on the folder's copies of its files. The plan is cut down to them.
    pub(crate) fn restore(&self, plan: &Plan, cells: &[Cell], registry: &Registry) -> Result<Workload> {
        let mut inputs = Inputs::new(Path::new(&fs::read_to_string(self.frozen(HOME)).unwrap_or_default()));
        for (key, expected) in &plan.inputs {
            let copy = self.frozen(expected);
            if inputs.add(key, copy.clone()).is_err() || inputs.digests[key] != *expected {
                let error = Error::run(format!("{}, the copy of {key}, is missing or changed", copy.display()));
                return Err(error.help("`run` or `submit` the config again, which makes a new copy"));
            }
        }
        if cells.iter().any(Cell::runs_a_program) {
            mirror(&mut inputs).map_err(|error| {
                Error::run(format!("cannot set up the command's files: {error}"))
                    .help("set TMPDIR to a folder with room")
            })?;
        }
        Workload::restore(plan, cells, inputs, registry)
    }
}

/// Makes a temporary copy of the paths down to the config's folder and to the commands' files, in which those files
/// are the frozen ones. All else in it is a link to the original, so that imports and relative paths work as before.
fn mirror(inputs: &mut Inputs) -> io::Result<()> {
    inputs.mirror = Some(Arc::new(tempfile::Builder::new().prefix("monoprobe-").tempdir()?));
    let named: Vec<(String, PathBuf)> = inputs
        .locations
        .keys()
        .filter_map(|key| Some((key.clone(), inputs.path_of(key.strip_prefix(OF_COMMAND)?))))
        .collect();
    let home = inputs.home();
    let folders: BTreeSet<&Path> =
        named.iter().flat_map(|(_, path)| path.ancestors().skip(1)).chain(home.ancestors()).collect();
    folders.iter().try_for_each(|folder| fs::create_dir_all(inputs.mirrored(folder)))?;
    for (key, original) in &named {
        let path = inputs.mirrored(original);
        fs::copy(&inputs.locations[key], &path)?;
        #[cfg(unix)]
        fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
        inputs.locations.insert(key.clone(), path);
    }
    // Python's cache would hand out what was compiled from the edited file.
    #[cfg(unix)]
    for entry in folders
        .iter()
        .flat_map(|folder| fs::read_dir(folder).into_iter().flatten().flatten())
        .filter(|entry| entry.file_name() != "__pycache__")
    {
        // It fails where something is in place already.
        let _ = std::os::unix::fs::symlink(entry.path(), inputs.mirrored(&entry.path()));
    }
    Ok(())
}
