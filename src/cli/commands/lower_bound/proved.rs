//! `lower-bound --proved`: a lower bound on the cost of any algorithm that meets the goal on every
//! input, for families far too large for an exact search.

use super::args::LowerBoundArgs;
use super::family::LoadedFamily;
use super::messages::Messages;
use crate::bounds::proved::{Progress, Step, prove};
use crate::error::Result;
use crate::plan::Registry;
use crate::report::text::proved as proved_text;

/// Proves a lower bound, and describes it.
pub(super) fn answer(
    args: &LowerBoundArgs,
    registry: &Registry,
    messages: &dyn Messages,
) -> Result<String> {
    let (family, goal) = LoadedFamily::load_with_goal(args, registry, messages)?;
    let show = |progress| messages.progress(&|| progress_text(progress));
    let proved = prove(&family.shape, &goal, &show)?;
    if args.json {
        return Ok(proved_text::json(&proved).to_string());
    }
    Ok(proved_text::text(family.shape.n, &goal, &proved))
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
