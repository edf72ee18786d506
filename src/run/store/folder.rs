//! A results folder, and the manifest that says what it holds.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::io::programs::Inputs;
use crate::io::system::files;
use crate::plan::{Cell, Plan, Registry, SIGNIFICANT_DIGITS, Workload, is_file_name};
use crate::theory::problem::MAX_N;

/// The latest version of a manifest's format. One is written in the earliest that can hold its plan.
const FORMAT: u32 = 2;
const PROGRAM: &str = "monoprobe";
pub(super) const MANIFEST: &str = "manifest.json";
const PARTS: &str = "parts";
const INPUTS: &str = "inputs";
pub(super) const SUBFOLDERS: [&str; 5] = [PARTS, INPUTS, "figures", "tables", "slurm"];

/// What `report` makes of the parts, beside the figures.
pub(super) const DERIVED: [&str; 4] =
    ["trials.parquet", "summary.csv", "claims.csv", "report.html"];

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Manifest {
    format: u32,
    program: String,
    pub(crate) version: String,
    pub(crate) plan: Plan,
}

/// What a manifest of any format has.
#[derive(Deserialize)]
struct Head {
    format: u64,
    program: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Folder {
    pub(crate) path: PathBuf,
}

impl Folder {
    /// Makes a folder that is new, empty or ours hold a plan. Stored trials are kept, whatever plan they are of, and
    /// there is a warning if the tables will leave some out.
    pub(crate) fn initialize(
        path: &Path,
        plan: &Plan,
        inputs: &Inputs,
    ) -> Result<(Self, Option<String>)> {
        let folder = Self {
            path: path.to_owned(),
        };
        let originals: Vec<&Path> = inputs.locations.values().map(PathBuf::as_path).collect();
        folder.ensure_inputs_not_overwritten(plan, &originals)?;
        let old = folder.check_is_ours()?;
        let left_out = folder.left_out(plan)?;
        files::create_folder(&folder.parts())?;
        let manifest = Manifest::of(plan);
        if old.as_ref() != Some(&manifest) {
            // Tables and figures of the old plan would pass for those of the new one.
            old.iter().for_each(|old| folder.remove_derived(&old.plan));
            manifest.write(&path.join(MANIFEST))?;
        }
        inputs.freeze(&path.join(INPUTS))?;
        Ok((folder, left_out))
    }

    /// Opens a folder that was made before.
    pub(crate) fn open(path: &Path) -> Result<(Self, Manifest)> {
        let manifest = path.join(MANIFEST);
        if !manifest.is_file() {
            let error = Error::input(format!(
                "{} is no results folder: it has no {MANIFEST}",
                path.display()
            ));
            return Err(
                error.help("name a folder that `run` or `submit` made, such as results/rpe-cost")
            );
        }
        Ok((
            Self {
                path: path.to_owned(),
            },
            Manifest::read(&manifest)?,
        ))
    }

    /// What runs some `cells` of a stored plan, on the folder's copies of its files. The plan is cut down to them.
    pub(crate) fn restore(
        &self,
        plan: &Plan,
        cells: &[Cell],
        registry: &Registry,
    ) -> Result<Workload> {
        Workload::restore(
            plan,
            cells,
            Inputs::frozen(&self.path.join(INPUTS), &plan.inputs)?,
            registry,
        )
    }

    /// The manifest, if there is one. Refuses a folder that holds something else.
    pub(crate) fn check_is_ours(&self) -> Result<Option<Manifest>> {
        // The listing comes first: a shard that starts beside this one writes the manifest before anything else.
        let names = fs::read_dir(&self.path)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.file_name().to_string_lossy().into_owned());
        let foreign = names
            .filter(|name| ![PARTS, ".DS_Store"].contains(&name.as_str()))
            .filter(|name| !name.ends_with(files::TEMPORARY) && !name.ends_with(files::PLACEHOLDER))
            .min();
        match foreign {
            _ if self.path.join(MANIFEST).exists() => {
                Manifest::read(&self.path.join(MANIFEST)).map(Some)
            }
            Some(name) => Err(Error::input(format!(
                "{} holds other files, such as {name}, and is no results folder",
                self.path.display()
            ))
            .help("choose a new or empty folder with --out")),
            None => Ok(None),
        }
    }

    /// Refuses to go on with a plan that another command has replaced meanwhile.
    pub(crate) fn check_plan_unchanged(&self, plan: &Plan) -> Result<()> {
        if Manifest::read(&self.path.join(MANIFEST))?.plan == *plan {
            return Ok(());
        }
        let error = Error::run(format!(
            "another command has given {} a different config meanwhile",
            self.path.display()
        ));
        Err(error.help(
            "the trials are saved; run this one again for its tables, or give each its own --out",
        ))
    }

    pub(crate) fn parts(&self) -> PathBuf {
        self.path.join(PARTS)
    }

    pub(crate) fn figure(&self, name: &str, extension: &str) -> PathBuf {
        self.path
            .join("figures")
            .join(format!("{name}.{extension}"))
    }

    pub(crate) fn table(&self, name: &str, extension: &str) -> PathBuf {
        self.path.join("tables").join(format!("{name}.{extension}"))
    }

    /// Removes the temporary files that killed writers left anywhere in it.
    pub(crate) fn remove_abandoned(&self) {
        let submissions = fs::read_dir(self.path.join("slurm"))
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path());
        let folders = SUBFOLDERS
            .map(|name| self.path.join(name))
            .into_iter()
            .chain(submissions);
        folders
            .chain([self.path.clone()])
            .for_each(|folder| files::remove_abandoned(&folder));
    }

    /// The tables, figures and page of a plan.
    pub(super) fn derived(&self, plan: &Plan) -> Vec<PathBuf> {
        let figures = plan.figures.iter().flat_map(|figure| {
            ["svg", "png", "pdf", "csv"].map(|extension| self.figure(&figure.name, extension))
        });
        let tables = plan
            .tables
            .iter()
            .flat_map(|table| ["tex", "csv"].map(|extension| self.table(&table.name, extension)));
        DERIVED
            .map(|name| self.path.join(name))
            .into_iter()
            .chain(figures)
            .chain(tables)
            .collect()
    }

    fn remove_derived(&self, plan: &Plan) {
        for path in self.derived(plan) {
            // Most do not exist, and the next write reports a folder that cannot be changed.
            let _ = files::remove_keeping_mode(&path);
        }
    }
}

impl Manifest {
    pub(crate) fn of(plan: &Plan) -> Self {
        Self {
            format: if plan.fits_format_1() { 1 } else { FORMAT },
            program: PROGRAM.to_owned(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            plan: plan.clone(),
        }
    }

    pub(crate) fn write(&self, path: &Path) -> Result<()> {
        files::write(
            path,
            serde_json::to_string_pretty(self).expect("plain values serialise") + "\n",
        )
    }

    /// Whether a file is a manifest, of whatever format.
    pub(super) fn is_ours(path: &Path) -> bool {
        let head = || serde_json::from_slice::<Head>(&fs::read(path).ok()?).ok();
        path.is_file() && head().is_some_and(|head| head.program == PROGRAM)
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        let bytes = files::read_shared(path).map_err(|error| files::cannot_read(path, &error))?;
        let unusable = |why: String| {
            let help = format!(
                "if the folder is monoprobe's, move all but {PARTS}/ away and run the config again; if not, choose another with --out"
            );
            Error::input(format!(
                "{} is damaged, or not monoprobe's: {why}",
                path.display()
            ))
            .help(help)
        };
        let head: Head =
            serde_json::from_slice(&bytes).map_err(|error| unusable(error.to_string()))?;
        if head.program != PROGRAM {
            return Err(unusable("it names another program".to_owned()));
        }
        files::check_format(path, head.format, FORMAT.into())?;
        let mut manifest: Self =
            serde_json::from_slice(&bytes).map_err(|error| unusable(error.to_string()))?;
        if is_consistent(&manifest.plan) {
            manifest.plan.upgrade();
            Ok(manifest)
        } else {
            Err(unusable("its plan contradicts itself".to_owned()))
        }
    }
}

/// What the rest of the program takes for granted of a plan. A manifest may have been edited, or be a stranger's.
fn is_consistent(plan: &Plan) -> bool {
    let ids: BTreeSet<&String> = plan.cells.iter().map(|cell| &cell.id).collect();
    !plan.cells.is_empty()
        && ids.len() == plan.cells.len()
        && plan.cells.iter().all(is_sound)
        && plan
            .points
            .iter()
            .all(|point| point.cells().all(|cell| cell < plan.cells.len()))
        && plan.formulas().all(|(_, points)| {
            !points.is_empty() && points.iter().all(|&point| point < plan.points.len())
        })
        && plan
            .figures
            .iter()
            .all(|figure| is_file_name(&figure.name) && figure.look.is_sound())
        && plan.tables.iter().all(|table| {
            is_file_name(&table.name)
                && table
                    .digits
                    .is_none_or(|digits| SIGNIFICANT_DIGITS.contains(&digits))
        })
        && plan
            .inputs
            .values()
            .all(|digest| digest.len() == 64 && digest.bytes().all(|byte| byte.is_ascii_hexdigit()))
}

fn is_sound(cell: &Cell) -> bool {
    let [least, most] = cell.k_star_range;
    cell.columns.contains_key("algorithm")
        && (1..1 << 40).contains(&cell.trials)
        && cell
            .min_trials
            .is_none_or(|least| (1..=cell.trials).contains(&least))
        && (1..=MAX_N).contains(&cell.n)
        && cell.w.is_none_or(|w| (1..=cell.n).contains(&w))
        && least <= most
}
