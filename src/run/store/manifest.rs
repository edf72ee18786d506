//! A manifest: the JSON file that records a plan, so that its results can be read without the
//! config. A results folder has one, and so has each Slurm submission.
//!
//! A *submission* is one set of jobs that was sent to a Slurm cluster. The *format* is the version
//! of the file's layout; `docs/architecture.md` says under "What stays compatible" which plans need
//! which. In a plan, `points` are the grid points, which refer to cells by their indices, and
//! `inputs` has the SHA-256 digest of each file that the plan reads.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::share::fingerprint;
use crate::error::{Error, Result};
use crate::io::system::files;
use crate::plan::{Cell, Plan, SIGNIFICANT_DIGITS, is_file_name};
use crate::theory::problem::MAX_N;

/// The latest version of the manifest's format.
const FORMAT: u32 = 3;

/// The value of `program`, which tells our manifests from other programs' files of the same name.
const PROGRAM: &str = "monoprobe";

/// A cell with this many trials could never have run, so a manifest that has one is damaged.
const IMPOSSIBLE_TRIALS: u64 = 1 << 40;

/// The length of a SHA-256 digest in hexadecimal.
const DIGEST_LENGTH: usize = 64;

/// A plan, and the program that wrote it down.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Manifest {
    format: u32,
    program: String,
    /// The version of monoprobe that wrote the manifest.
    pub(crate) version: String,
    pub(crate) plan: Plan,
}

/// The fields that a manifest of any format has. They are read first, so that a newer format is
/// refused by name, and not called damaged.
#[derive(Deserialize)]
#[serde(expecting = "struct Head")] // The words of the error for JSON that is no object.
struct ManifestHeader {
    format: u64,
    program: String,
}

impl Manifest {
    /// The manifest of `plan`, in the earliest format that can hold it.
    pub(crate) fn new(plan: &Plan) -> Self {
        // Lower bounds are kept apart, so that a shard and a report write the same manifest.
        let mut plan = plan.clone();
        plan.clear_bounds();
        Self {
            format: plan.earliest_format(),
            program: PROGRAM.to_owned(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            plan,
        }
    }

    /// Whether this is the manifest of `plan`, whose lower bounds may have been proved since.
    pub(crate) fn holds(&self, plan: &Plan) -> bool {
        self.plan == Self::new(plan).plan
    }

    /// A hash of the plan and the program's version.
    pub(super) fn fingerprint(&self) -> String {
        fingerprint(&serde_json::to_string(self).expect("plain values serialise"))
    }

    pub(crate) fn write(&self, path: &Path) -> Result<()> {
        let json = serde_json::to_string_pretty(self).expect("plain values serialise");
        files::write(path, json + "\n")
    }

    /// Whether the file at `path` is a manifest of monoprobe's, in any format.
    pub(super) fn exists_at(path: &Path) -> bool {
        if !path.is_file() {
            return false;
        }
        let Ok(bytes) = fs::read(path) else {
            return false;
        };
        let header = serde_json::from_slice::<ManifestHeader>(&bytes);
        header.is_ok_and(|header| header.program == PROGRAM)
    }

    /// Reads a manifest. Refuses one that is damaged, another program's, or in a newer format.
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let bytes = files::read_shared(path).map_err(|error| files::cannot_read(path, &error))?;
        let malformed = |error: serde_json::Error| unusable(path, &error.to_string());

        let header: ManifestHeader = serde_json::from_slice(&bytes).map_err(malformed)?;
        if header.program != PROGRAM {
            return Err(unusable(path, "it names another program"));
        }
        files::check_format(path, header.format, FORMAT.into())?;

        let mut manifest: Self = serde_json::from_slice(&bytes).map_err(malformed)?;
        if !is_valid_plan(&manifest.plan) {
            return Err(unusable(path, "its plan contradicts itself"));
        }
        // Fill in what an older release left out of the plan, or got wrong.
        manifest.plan.upgrade();
        Ok(manifest)
    }
}

/// The error for a manifest that cannot be used.
fn unusable(path: &Path, cause: &str) -> Error {
    let message = format!("{} is damaged, or not monoprobe's: {cause}", path.display());
    Error::input(message).help(
        "if the folder is monoprobe's, move all but parts/ away and run the config again; \
         if not, choose another with --out",
    )
}

/// Whether a plan keeps the rules that the rest of the program takes for granted. A manifest may
/// have been edited by hand, or come from someone else.
fn is_valid_plan(plan: &Plan) -> bool {
    let ids: BTreeSet<&String> = plan.cells.iter().map(|cell| &cell.id).collect();
    let has_distinct_cells = !plan.cells.is_empty() && ids.len() == plan.cells.len();
    has_distinct_cells
        && plan.cells.iter().all(is_valid_cell)
        && has_valid_indices(plan)
        && has_valid_outputs(plan)
        && plan.inputs.values().all(|digest| is_digest(digest))
}

/// Whether a cell names its algorithm, and has its numbers of trials, `n`, `w` and `k*` in range.
fn is_valid_cell(cell: &Cell) -> bool {
    let [least_k_star, most_k_star] = cell.k_star_range;
    cell.columns.contains_key("algorithm")
        && (1..IMPOSSIBLE_TRIALS).contains(&cell.trials)
        && cell
            .min_trials
            .is_none_or(|min_trials| (1..=cell.trials).contains(&min_trials))
        && (1..=MAX_N).contains(&cell.n)
        && cell.w.is_none_or(|w| (1..=cell.n).contains(&w))
        && least_k_star <= most_k_star
}

/// Whether grid points refer only to cells that exist, and formulas to grid points that exist.
fn has_valid_indices(plan: &Plan) -> bool {
    let mut cells = plan.points.iter().flat_map(|point| point.cells());
    let cells_exist = cells.all(|cell| cell < plan.cells.len());
    let mut partners = plan.points.iter().filter_map(|point| point.bound_partner);
    cells_exist
        && partners.all(|point| point < plan.points.len())
        && plan.formulas().all(|(_, points)| {
            !points.is_empty() && points.iter().all(|&point| point < plan.points.len())
        })
}

/// Whether every figure and table has a plain file name, and settings that are in range.
fn has_valid_outputs(plan: &Plan) -> bool {
    for figure in &plan.figures {
        // A figure's `look` is its settings for drawing, such as the ranges of its axes.
        if !is_file_name(&figure.name) || !figure.look.is_sound() {
            return false;
        }
    }
    plan.tables.iter().all(|table| {
        let is_in_range = |digits| SIGNIFICANT_DIGITS.contains(&digits);
        is_file_name(&table.name) && table.digits.is_none_or(is_in_range)
    })
}

fn is_digest(text: &str) -> bool {
    text.len() == DIGEST_LENGTH && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}
