//! `lower-bound --every-input`: the *minimax cost*, which is the least mean cost, on its worst
//! input, of any algorithm that meets the goal on every input of the family.

use super::args::LowerBoundArgs;
use super::family::LoadedFamily;
use super::messages::Messages;
use crate::bounds::optimum::minimax::{Minimax, Round};
use crate::error::Result;
use crate::plan::Registry;
use crate::report::text::optimum::every_input as minimax_text;

/// Finds the minimax cost, and describes it with the hardest inputs.
pub(super) fn answer(
    args: &LowerBoundArgs,
    registry: &Registry,
    messages: &dyn Messages,
) -> Result<String> {
    let (family, goal) = LoadedFamily::load_with_goal(args, registry, messages)?;
    let mut show = |round: Round| messages.progress(&|| progress_text(&round));
    let minimax = Minimax::find(&family.shape, &goal, &mut show)?;
    let names = &family.input_names;
    if args.json {
        return Ok(minimax_text::json(&minimax, names).to_string());
    }
    let printer = family.tree_printer(args);
    Ok(minimax_text::text(&goal, &minimax, names, &printer))
}

fn progress_text(round: &Round) -> String {
    format!(
        "round {}: the cost seems to lie between {:.6} and {:.6}",
        round.number, round.lower, round.upper
    )
}
