//! `lower-bound` without a flag for the method: the least mean cost on a random input of the
//! family, for a goal that need only be met on average.
//!
//! The family `bernoulli` is treated apart, since its optimum is also known in the limit of many
//! elements (`bounds/sequential.rs`). Its `n` elements lie at `w` incomparable locations, and each
//! location has labels that are positive at the rate `(1 − γ)/2` or `(1 + γ)/2`, where `γ` is the
//! parameter `gamma`. An *expected ratio* of `1 + ε` asks for a mean error of at most `1 + ε` times
//! the mean `k*`.

use num_rational::BigRational;
use num_traits::{One as _, Signed as _};

use super::args::LowerBoundArgs;
use super::family::LoadedFamily;
use super::messages::Messages;
use crate::bounds::optimum::{Goal, OptimalAlgorithm};
use crate::bounds::sequential::SequentialLimit;
use crate::error::{Error, Result};
use crate::plan::Registry;
use crate::plan::config::TomlTable;
use crate::report::text::optimum as optimum_text;
use crate::theory::math::fraction;
use crate::theory::params::Args;

/// Finds the optimum on average, and describes it.
pub(super) fn answer(
    args: &LowerBoundArgs,
    registry: &Registry,
    messages: &dyn Messages,
) -> Result<String> {
    if args.family == "bernoulli" {
        return answer_bernoulli(args, registry, messages);
    }
    let goal = args.goal();
    let family = LoadedFamily::load(args, registry, messages)?;
    let optimum = OptimalAlgorithm::find(&family.shape, &goal)?;
    if args.json {
        Ok(optimum_text::json(&optimum).to_string())
    } else {
        Ok(describe(args, &family, &goal, &optimum))
    }
}

/// The optimum and its decision trees, as text.
fn describe(
    args: &LowerBoundArgs,
    family: &LoadedFamily,
    goal: &Goal,
    optimum: &OptimalAlgorithm,
) -> String {
    optimum_text::text(family.geometry(), goal, optimum, &family.tree_printer(args))
}

/// The optimum on `bernoulli` in the limit `n/w → ∞`, where each location is a separate
/// *sequential test*: it is probed until one label leads the other by a certain number. If `n`
/// is given and small enough to search, its exact optimum comes first.
fn answer_bernoulli(
    args: &LowerBoundArgs,
    registry: &Registry,
    messages: &dyn Messages,
) -> Result<String> {
    if args.ratio.is_some() || args.success.is_some() {
        let error = Error::input("the optimum on bernoulli is known for an expected ratio only");
        return Err(error.help(
            "use --expected-ratio, or leave it at 1 + eps; --every-input and --proved take any \
             goal",
        ));
    }
    let (family, values) = LoadedFamily::bernoulli(args, registry, messages)?;

    // `given_n` is `None` unless the user gave `n`, since the default only stands for infinity.
    let typed_parameters = TomlTable::from_arguments(&args.parameters)?;
    let given_n = typed_parameters.get("n").map(|_| family.shape.n);
    let eps = bernoulli_eps(args, &values)?;
    let goal = Goal::ExpectedRatio(&eps + BigRational::one());
    let gamma = fraction::from_float(values.real("gamma")?);
    let limit = SequentialLimit::new(eps, &gamma, values.count("w")?)?;

    // The exact optimum, with the limit beside it. If the search refuses this `n`, only the
    // limit is printed, further down.
    if let Some(n) = given_n
        && let Ok(optimum) = OptimalAlgorithm::find(&family.shape, &goal)
    {
        if args.json {
            return Ok(optimum_text::finite_json(&limit, n, &optimum).to_string());
        }
        let exact_text = describe(args, &family, &goal, &optimum);
        // No `n` is passed, since the exact optimum makes a warning about the limit needless.
        let limit_text = optimum_text::limit_text(&limit, None);
        return Ok(format!("{exact_text}\n\n{limit_text}"));
    }

    // The limit alone.
    if let Some(warning) = optimum_text::limit_warning(&limit, given_n) {
        messages.warn(&[warning]);
    }
    if args.json {
        Ok(optimum_text::limit_json(&limit, given_n).to_string())
    } else {
        Ok(optimum_text::limit_text(&limit, given_n))
    }
}

/// The `ε` of the expected ratio `1 + ε`, from `--expected-ratio` or else the family's `eps`.
fn bernoulli_eps(args: &LowerBoundArgs, values: &Args) -> Result<BigRational> {
    let eps = match &args.expected_ratio {
        Some(ratio) => Some(ratio - BigRational::one()),
        None => values.real("eps").ok().map(fraction::from_float),
    };
    match eps {
        Some(eps) if eps.is_positive() => Ok(eps),
        _ => {
            let cause = "bernoulli needs a ratio above 1, or the cost grows with n";
            Err(Error::input(cause).help("give eps=…, or --expected-ratio"))
        }
    }
}
