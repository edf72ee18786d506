//! `lower-bound --every-input`: the *minimax cost*, which is the least mean cost, on its worst
//! input, of any algorithm that meets the goal on every input of the family.

use num_rational::BigRational;
use num_traits::One as _;

use super::args::LowerBoundArgs;
use super::family::LoadedFamily;
use super::progress::Progress;
use crate::bounds::optimum::Goal;
use crate::bounds::optimum::minimax::{Minimax, Round};
use crate::error::Result;
use crate::io::system::console;
use crate::plan::Registry;
use crate::report::text::optimum::every_input as minimax_text;
use crate::theory::math::fraction;

/// Finds the minimax cost, and prints it with the hardest inputs.
pub(super) fn print(args: &LowerBoundArgs, registry: &Registry) -> Result<()> {
    let (family, goal) = if args.family == "bernoulli" {
        bernoulli_with_goal(args, registry)?
    } else {
        (LoadedFamily::load(args, registry)?, args.goal())
    };
    let minimax = find_with_progress(&family, &goal)?;
    let names = &family.input_names;
    if args.json {
        return console::print_json(&minimax_text::json(&minimax, names));
    }
    let printer = family.tree_printer(args);
    console::print(minimax_text::text(&goal, &minimax, names, &printer))
}

/// The family `bernoulli`, with the defaults that it has on average too: one location, and the
/// expected ratio `1 + eps` of Theorem 14.
fn bernoulli_with_goal(args: &LowerBoundArgs, registry: &Registry) -> Result<(LoadedFamily, Goal)> {
    // The default comes first, so that the user's own value replaces it.
    let mut parameters = vec!["w=1".to_owned()];
    parameters.extend_from_slice(&args.parameters);
    let (family, values) = LoadedFamily::with_parameters(args, &parameters, registry)?;
    let goal = match values.real("eps") {
        Ok(eps) if !args.gives_a_goal() => {
            Goal::ExpectedRatio(fraction::from_float(eps) + BigRational::one())
        }
        _ => args.goal(),
    };
    Ok((family, goal))
}

fn find_with_progress(family: &LoadedFamily, goal: &Goal) -> Result<Minimax> {
    let mut progress = Progress::new();
    Minimax::find(&family.shape, goal, &mut |round: Round| {
        progress.show(|| {
            format!(
                "round {}: the cost seems to lie between {:.6} and {:.6}",
                round.number, round.lower, round.upper
            )
        });
    })
}
