//! A results folder: where each of its files goes, and how it is created and opened.
//!
//! ```text
//! manifest.json        the plan
//! bounds.json          the lower bounds that were proved for it
//! .report.json         what the last complete report has found
//! parts/               the finished trials
//! inputs/              copies of the files that the plan reads
//! slurm/               a numbered folder for each submission
//! figures/, tables/    derived from the parts, as are the files in `DERIVED_FILES`
//! ```
//!
//! A *submission* is one set of jobs that `monoprobe submit` has sent to a Slurm cluster. A
//! *derived* file is a table, a figure or a page, which a report can make again from the manifest
//! and the parts. Several processes, such as the shards of one plan, may use a folder at once.

use std::fs::{self, DirEntry};
use std::path::{Path, PathBuf};

use super::left_out;
use super::manifest::Manifest;
use super::parts::damaged;
use super::share::fingerprint;
use crate::error::{Error, Result};
use crate::io::programs::InputFiles;
use crate::io::system::files;
use crate::plan::{Cell, Plan, Registry, Workload};

pub(super) const MANIFEST: &str = "manifest.json";
pub(crate) const BOUNDS: &str = "bounds.json";
pub(super) const REPORT_NOTE: &str = ".report.json";
/// The table of lower bounds, which a report writes only for a plan that has some.
pub(super) const BOUNDS_TABLE: &str = "bounds.csv";
const PARTS: &str = "parts";
const INPUTS: &str = "inputs";
const FIGURES: &str = "figures";
const TABLES: &str = "tables";
const SLURM: &str = "slurm";
pub(super) const SUBFOLDERS: [&str; 5] = [PARTS, INPUTS, FIGURES, TABLES, SLURM];

/// The files that a report derives from the parts, whatever figures and tables the plan has.
pub(super) const DERIVED_FILES: [&str; 4] =
    ["trials.parquet", "summary.csv", "claims.csv", "report.html"];

/// The path of a results folder, which need not exist yet.
#[derive(Clone, Debug)]
pub(crate) struct Folder {
    pub(crate) path: PathBuf,
}

impl Folder {
    /// The results folder at `path`. Nothing is read or written.
    pub(crate) fn at(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into() }
    }

    /// Prepares `path` for the trials of `plan`: writes the manifest, and copies the inputs.
    ///
    /// The folder must be new, empty or a results folder. Its stored trials are kept, whatever plan
    /// they belong to. Returns the folder, and a warning if the new tables will leave some out.
    pub(crate) fn initialize(
        path: &Path,
        plan: &Plan,
        inputs: &InputFiles,
    ) -> Result<(Self, Option<String>)> {
        let folder = Self::at(path);
        let originals: Vec<&Path> = inputs.locations.values().map(PathBuf::as_path).collect();
        folder.ensure_inputs_not_overwritten(plan, &originals)?;
        let old_manifest = folder.existing_manifest()?;
        folder.restore_intact_parts()?;
        let warning = match &old_manifest {
            Some(old) => left_out::warning(path, &folder.parts(), &old.plan, plan)?,
            None => None,
        };

        files::create_folder(&folder.parts())?;
        let manifest = Manifest::new(plan);
        if old_manifest.as_ref() != Some(&manifest) {
            if let Some(old) = &old_manifest {
                // Tables and figures of the old plan would pass for those of the new one.
                folder.remove_derived_files(&old.plan);
            }
            manifest.write(&folder.manifest_path())?;
        }
        // Copy the input files, so that a later edit of an original cannot change this plan's
        // trials.
        inputs.freeze(&path.join(INPUTS))?;
        Ok((folder, warning))
    }

    /// Opens a results folder that exists, and reads its manifest.
    pub(crate) fn open(path: &Path) -> Result<(Self, Manifest)> {
        let folder = Self::at(path);
        if !folder.manifest_path().is_file() {
            let cause = format!(
                "{} is no results folder: it has no {MANIFEST}",
                path.display()
            );
            return Err(Error::input(cause)
                .help("name a folder that `run` or `submit` made, such as results/rpe-cost"));
        }
        let manifest = Manifest::read(&folder.manifest_path())?;
        Ok((folder, manifest))
    }

    /// Makes some `cells` of a stored plan ready to run, on the folder's copies of the input files.
    /// The plan of the workload has only those cells.
    pub(crate) fn restore_workload(
        &self,
        plan: &Plan,
        cells: &[Cell],
        registry: &Registry,
    ) -> Result<Workload> {
        Workload::restore(plan, cells, self.frozen_inputs(plan)?, registry)
    }

    /// The folder's copies of the input files of a stored plan.
    pub(crate) fn frozen_inputs(&self, plan: &Plan) -> Result<InputFiles> {
        InputFiles::from_frozen(&self.path.join(INPUTS), &plan.inputs)
    }

    /// Refuses a folder that is neither new, nor empty, nor a results folder.
    pub(crate) fn check_usable(&self) -> Result<()> {
        self.existing_manifest()?;
        Ok(())
    }

    /// The folder's manifest, or `None` if it is new or empty. Refuses one that holds other files.
    pub(super) fn existing_manifest(&self) -> Result<Option<Manifest>> {
        // List the folder first, and look for the manifest second. Another shard may be setting up
        // this folder right now. It writes the manifest before any file that counts as "other"
        // here, so if the listing has such a file of that shard's, the manifest is found too.
        let first_other_file = readable_entries(&self.path)
            .map(|entry| entry.file_name().to_string_lossy().into_owned())
            .filter(|name| !is_allowed_without_manifest(name))
            .min();
        if self.manifest_path().exists() {
            return Ok(Some(Manifest::read(&self.manifest_path())?));
        }
        let Some(name) = first_other_file else {
            return Ok(None);
        };
        let cause = format!(
            "{} holds other files, such as {name}, and is no results folder",
            self.path.display()
        );
        Err(Error::input(cause).help("choose a new or empty folder with --out"))
    }

    /// Refuses to go on with a plan that another command has replaced meanwhile.
    pub(crate) fn check_plan_unchanged(&self, plan: &Plan) -> Result<()> {
        if Manifest::read(&self.manifest_path())?.holds(plan) {
            return Ok(());
        }
        let cause = format!(
            "another command has given {} a different config meanwhile",
            self.path.display()
        );
        Err(Error::run(cause).help(
            "the trials are saved; run this one again for its tables, or give each its own --out",
        ))
    }

    pub(super) fn manifest_path(&self) -> PathBuf {
        self.path.join(MANIFEST)
    }

    /// The subfolder that holds the parts.
    pub(crate) fn parts(&self) -> PathBuf {
        self.path.join(PARTS)
    }

    /// The file in which the stage that `plan` has reached is noted. It lies among the parts, from
    /// which it follows, and its name is a hash of all else that decides the stages.
    pub(crate) fn stage_note(&self, plan: &Plan) -> PathBuf {
        // The grid points stay, since the `versus` of a figure or a table links cells through them.
        let deciding = Plan {
            title: String::new(),
            config: String::new(),
            overrides: Vec::new(),
            figures: Vec::new(),
            tables: Vec::new(),
            notes: Vec::new(),
            ..plan.clone()
        };
        let name = Manifest::new(&deciding).fingerprint();
        self.parts().join(name).with_extension("stage")
    }

    /// The file in which a complete report notes what it has found.
    pub(crate) fn report_note(&self) -> PathBuf {
        self.path.join(REPORT_NOTE)
    }

    /// A hash of `plan`, the program's version, and the sizes of the plan's derived files.
    pub(crate) fn report_fingerprint(&self, plan: &Plan) -> String {
        let size = |path: &PathBuf| path.metadata().ok().map(|metadata| metadata.len());
        let sizes = Vec::from_iter(self.derived_files(plan).iter().map(size));
        fingerprint(&(Manifest::new(plan).fingerprint(), sizes))
    }

    /// Takes back the parts that were set aside as damaged, and are intact now. Every command that
    /// may set parts aside does this before it reads any.
    pub(crate) fn restore_intact_parts(&self) -> Result<()> {
        damaged::restore_intact(&self.parts())
    }

    /// The subfolder that holds the Slurm submissions.
    pub(crate) fn submissions(&self) -> PathBuf {
        self.path.join(SLURM)
    }

    /// The path of the figure `name` in one format.
    pub(crate) fn figure(&self, name: &str, extension: &str) -> PathBuf {
        self.path.join(FIGURES).join(format!("{name}.{extension}"))
    }

    /// The path of the table `name` in one format.
    pub(crate) fn table(&self, name: &str, extension: &str) -> PathBuf {
        self.path.join(TABLES).join(format!("{name}.{extension}"))
    }

    /// Removes the temporary files that killed writers left anywhere in the folder.
    pub(crate) fn remove_abandoned(&self) {
        for name in SUBFOLDERS {
            files::remove_abandoned(&self.path.join(name));
        }
        for submission in readable_entries(&self.submissions()) {
            files::remove_abandoned(&submission.path());
        }
        files::remove_abandoned(&self.path);
    }

    /// The paths of all tables, figures and pages that a report on `plan` writes.
    pub(super) fn derived_files(&self, plan: &Plan) -> Vec<PathBuf> {
        let mut paths = Vec::from(DERIVED_FILES.map(|name| self.path.join(name)));
        if plan.has_bounds() {
            paths.push(self.path.join(BOUNDS_TABLE));
        }
        for figure in &plan.figures {
            for extension in ["svg", "png", "pdf", "csv"] {
                paths.push(self.figure(&figure.name, extension));
            }
        }
        for table in &plan.tables {
            for extension in ["tex", "csv"] {
                paths.push(self.table(&table.name, extension));
            }
        }
        paths
    }

    /// Removes the derived files of `plan`. Permissions that the user has changed are remembered.
    fn remove_derived_files(&self, plan: &Plan) {
        for path in self.derived_files(plan) {
            // Errors are ignored: most of the files do not exist, and the next write reports a
            // folder that cannot be changed.
            let _ = files::remove_keeping_mode(&path);
        }
    }
}

/// Whether a folder that has this entry, but no manifest, still counts as empty. That holds for
/// `parts/`, which is created before the manifest; for the report's note, which `rm *` leaves; for
/// the file that macOS's Finder leaves; for our unfinished files; and for *placeholders*, the empty
/// files that keep the permissions of a removed file until it is written again.
fn is_allowed_without_manifest(name: &str) -> bool {
    name == PARTS
        || name == REPORT_NOTE
        || name == ".DS_Store"
        || name.ends_with(files::TEMPORARY_SUFFIX)
        || name.ends_with(files::PLACEHOLDER_SUFFIX)
}

/// The entries of a folder that can be read. A folder that does not exist has none.
pub(in crate::run) fn readable_entries(folder: &Path) -> impl Iterator<Item = DirEntry> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten()
}
