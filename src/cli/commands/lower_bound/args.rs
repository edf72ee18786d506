//! The arguments of `lower-bound`, and the goal that they describe. A *goal* says how good an
//! algorithm's classifier must be.

use num_rational::BigRational;
use num_traits::{One as _, Signed as _};

use crate::bounds::optimum::Goal;
use crate::cli::options::PointFileArgs;
use crate::plan::formula::{Formula, RationalOrFloat};

/// Find the least mean cost of any randomised algorithm on a family of inputs, or a lower bound
///
/// The family is formula, anomaly-pairs, boxes, padded-boxes or bernoulli, or a point file in which
/// each column whose name starts with `label` is one input. A row with the id `weight` says how
/// likely each is.
///
/// By default, the cost and the goal are both on average over the family's inputs. The paper's
/// theorems ask for the goal on each input, as --every-input and --proved do.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
                  monoprobe lower-bound anomaly-pairs n=12 --success 2/3\n  \
                  monoprobe lower-bound family.csv --expected-ratio 1.5\n  \
                  monoprobe lower-bound points.csv --all-labellings --every-input\n  \
                  monoprobe lower-bound formula locations=3 size=12 draw.i=4 \
                  'rate=0.3 + 0.4 * (j >= i)' --expected-ratio 1.05\n  \
                  monoprobe lower-bound formula locations=15 'size=8^j' draw.i=16 \
                  'rate=1 - 0.9 * (j == i - 1)' --proved --ratio 2 --success 0.99")]
pub(crate) struct LowerBoundArgs {
    /// A family's name, or a file
    #[arg(value_name = "FAMILY|FILE")]
    pub(super) family: String,
    /// The family's parameters
    #[arg(value_name = "KEY=VALUE")]
    pub(super) parameters: Vec<String>,
    /// An answer succeeds if its error is at most C·k* [default: 1]
    #[arg(long, value_name = "C", value_parser = parse_ratio)]
    pub(super) ratio: Option<BigRational>,
    /// The least probability of success, such as 2/3 [default: 1]
    #[arg(long, value_name = "S", value_parser = parse_probability)]
    pub(super) success: Option<BigRational>,
    /// Instead, the mean error must be at most C times the mean k*
    #[arg(long, value_name = "C", value_parser = parse_ratio)]
    #[arg(conflicts_with_all = ["ratio", "success"])]
    pub(super) expected_ratio: Option<BigRational>,
    /// Ask for the goal on every input, and find the exact minimax cost and the hardest inputs
    #[arg(long)]
    pub(super) every_input: bool,
    /// Prove a lower bound for every input, for formula, bernoulli and boxes of any size
    ///
    /// It answers the question of --every-input, from below instead of exactly.
    #[arg(long, conflicts_with_all = ["every_input", "all_labellings", "trees"])]
    pub(super) proved: bool,
    /// Take every labelling of the file's points as the family; no label column is needed
    #[arg(long, conflicts_with_all = ["label", "positive"])]
    pub(super) all_labellings: bool,
    /// Print the decision trees and tables however large they are
    #[arg(long, conflicts_with = "json")]
    pub(super) trees: bool,
    /// Print JSON
    #[arg(long)]
    pub(super) json: bool,
    /// Let a `generator` start its program
    #[arg(long)]
    pub(super) allow_commands: bool,
    #[command(flatten)]
    pub(super) point_file: PointFileArgs,
}

impl LowerBoundArgs {
    /// Whether any flag says what the goal is.
    pub(super) fn gives_a_goal(&self) -> bool {
        self.ratio.is_some() || self.success.is_some() || self.expected_ratio.is_some()
    }

    /// What an algorithm must achieve.
    pub(super) fn goal(&self) -> Goal {
        match &self.expected_ratio {
            Some(ratio) => Goal::ExpectedRatio(ratio.clone()),
            None => Goal::Success {
                ratio: self.ratio.clone().unwrap_or_else(BigRational::one),
                success: self.success.clone().unwrap_or_else(BigRational::one),
            },
        }
    }
}

/// The exact value of a formula without names, such as `1.5` or `4/3`, if it is rational.
fn parse_fraction(text: &str) -> Option<BigRational> {
    let formula = Formula::parse(text).ok()?;
    if formula.names().next().is_some() {
        return None;
    }
    let value = formula.evaluate(&|_| unreachable!("it has no names"));
    match value.ok()? {
        RationalOrFloat::Fraction(fraction) => Some(fraction),
        RationalOrFloat::Float(_) => None,
    }
}

fn parse_ratio(text: &str) -> Result<BigRational, &'static str> {
    match parse_fraction(text) {
        Some(ratio) if ratio >= BigRational::one() => Ok(ratio),
        _ => Err("a ratio is a fraction of at least 1, such as 1.5 or 4/3"),
    }
}

fn parse_probability(text: &str) -> Result<BigRational, &'static str> {
    match parse_fraction(text) {
        Some(p) if !p.is_negative() && p <= BigRational::one() => Ok(p),
        _ => Err("a probability is a fraction from 0 to 1, such as 0.9 or 2/3"),
    }
}
