//! `lower-bound --every-input`: the *minimax cost*, which is the least mean cost, on its worst
//! input, of any algorithm that meets the goal on every input of the family.

use super::args::LowerBoundArgs;
use super::family::LoadedFamily;
use super::progress::ProgressLine;
use crate::bounds::optimum::Goal;
use crate::bounds::optimum::minimax::{Minimax, Round};
use crate::error::Result;
use crate::io::system::console;
use crate::plan::Registry;
use crate::report::text::optimum::every_input as minimax_text;

/// Finds the minimax cost, and prints it with the hardest inputs.
pub(super) fn print(args: &LowerBoundArgs, registry: &Registry) -> Result<()> {
    let (family, goal) = LoadedFamily::load_with_goal(args, registry)?;
    let minimax = find_with_progress(&family, &goal)?;
    let names = &family.input_names;
    if args.json {
        return console::print_json(&minimax_text::json(&minimax, names));
    }
    let printer = family.tree_printer(args);
    console::print(minimax_text::text(&goal, &minimax, names, &printer))
}

fn find_with_progress(family: &LoadedFamily, goal: &Goal) -> Result<Minimax> {
    let mut progress = ProgressLine::new();
    Minimax::find(&family.shape, goal, &mut |round: Round| {
        progress.show(|| {
            format!(
                "round {}: the cost seems to lie between {:.6} and {:.6}",
                round.number, round.lower, round.upper
            )
        });
    })
}
