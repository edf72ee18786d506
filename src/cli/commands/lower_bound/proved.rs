//! `lower-bound --proved`: a lower bound on the cost of any algorithm that meets the goal on every
//! input, for families far too large for an exact search.

use std::sync::Mutex;

use super::args::LowerBoundArgs;
use super::family::LoadedFamily;
use super::progress::ProgressLine;
use crate::bounds::optimum::Goal;
use crate::bounds::proved::{Progress, ProvedBound, Step, prove};
use crate::error::Result;
use crate::io::system::console;
use crate::plan::Registry;
use crate::report::text::proved as proved_text;

/// Proves a lower bound, and prints it.
pub(super) fn print(args: &LowerBoundArgs, registry: &Registry) -> Result<()> {
    let (family, goal) = LoadedFamily::load_with_goal(args, registry)?;
    let proved = prove_with_progress(&family, &goal)?;
    if args.json {
        console::print_json(&proved_text::json(&proved))
    } else {
        console::print(proved_text::text(family.shape.n, &goal, &proved))
    }
}

fn prove_with_progress(family: &LoadedFamily, goal: &Goal) -> Result<ProvedBound> {
    let line = Mutex::new(ProgressLine::new());
    prove(&family.shape, goal, &|progress| {
        // A thread that finds the line in use goes on with its work.
        if let Ok(mut line) = line.try_lock() {
            line.show(|| progress_text(progress));
        }
    })
}

fn progress_text(progress: Progress) -> String {
    let (work, pieces) = match progress.step {
        Step::Rates => ("evaluating the rates", "worlds"),
        Step::Information => ("the information bound", "prices"),
        Step::ChangeOfMeasure => ("the change-of-measure bound", "steps"),
    };
    let Progress { done, total, .. } = progress;
    format!("{work}: {done} of at most {total} {pieces}")
}
