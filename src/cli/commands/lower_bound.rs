//! `monoprobe lower-bound`: the least mean cost of any algorithm on a family of inputs.
//!
//! An *input* is an instance, and here a family is a finite set of inputs on the same points, each
//! with a probability. An algorithm's *cost* is its number of probes, and a *goal* says how good
//! its classifier must be. A *decision tree* is a deterministic algorithm: it says what to probe
//! next after each label. `OptimalAlgorithm::find` searches for the cheapest random choice among
//! such trees that meets the goal. In a *point file*, a table with a row for each element, each
//! label column is one input.
//!
//! The family `bernoulli` is treated apart, since its optimum is also known in the limit of many
//! elements (`bounds/sequential.rs`). Its `n` elements lie at `w` incomparable locations, and `γ`
//! is its parameter `gamma`.
//!
//! On the family `bernoulli`, each of the `w` locations has labels that are positive at the rate
//! `(1 − γ)/2` or `(1 + γ)/2`. An *expected ratio* of `1 + ε` asks for a mean error of at most
//! `1 + ε` times the mean `k*`.

use std::path::Path;

use num_rational::BigRational;
use num_traits::{One as _, Signed as _};

use crate::bounds::optimum::{Goal, OptimalAlgorithm};
use crate::bounds::sequential::SequentialLimit;
use crate::cli::exit::Exit;
use crate::cli::options::PointFileArgs;
use crate::error::{Error, Result};
use crate::io::programs::CommandPolicy;
use crate::io::system::console;
use crate::io::tables::LabelColumns;
use crate::plan::config::TomlTable;
use crate::plan::formula::{Formula, RationalOrFloat};
use crate::plan::{Registry, single_instance};
use crate::report::text::optimum as optimum_text;
use crate::report::text::trees::TreePrinter;
use crate::theory::math::fraction;
use crate::theory::params::Args;
use crate::theory::problem::Shape;

/// The parameters of `bernoulli` that the user may leave out. The greatest possible `n` stands for
/// `n → ∞`: it is the greatest multiple of `w` up to 2⁵³, below which floats count exactly.
const BERNOULLI_DEFAULTS: [&str; 2] = ["w=1", "n=w*floor(2^53/w)"];

/// Find the least mean cost of any randomised algorithm on a family of inputs, exactly
///
/// The family is formula, anomaly-pairs, boxes, padded-boxes or bernoulli, or a point file in which
/// each column whose name starts with `label` is one input. A row with the id `weight` says how
/// likely each is.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
                  monoprobe lower-bound anomaly-pairs n=12 --success 2/3\n  \
                  monoprobe lower-bound family.csv --expected-ratio 1.5\n  \
                  monoprobe lower-bound formula locations=3 size=12 draw.i=4 \
                  'rate=0.3 + 0.4 * (j >= i)' --expected-ratio 1.05")]
pub(crate) struct LowerBoundArgs {
    /// A family's name, or a file
    #[arg(value_name = "FAMILY|FILE")]
    family: String,
    /// The family's parameters
    #[arg(value_name = "KEY=VALUE")]
    parameters: Vec<String>,
    /// An answer succeeds if its error is at most C·k* [default: 1]
    #[arg(long, value_name = "C", value_parser = parse_ratio)]
    ratio: Option<BigRational>,
    /// The least probability of success, such as 2/3 [default: 1]
    #[arg(long, value_name = "S", value_parser = parse_probability)]
    success: Option<BigRational>,
    /// Instead, the mean error must be at most C times the mean k*
    #[arg(long, value_name = "C", value_parser = parse_ratio)]
    #[arg(conflicts_with_all = ["ratio", "success"])]
    expected_ratio: Option<BigRational>,
    /// Print the decision trees however large they are
    #[arg(long, conflicts_with = "json")]
    trees: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Let a `generator` start its program
    #[arg(long)]
    allow_commands: bool,
    #[command(flatten)]
    point_file: PointFileArgs,
}

impl LowerBoundArgs {
    pub(in crate::cli) fn run(self, registry: &Registry) -> Result<Exit> {
        if self.family == "bernoulli" {
            self.print_bernoulli(registry)?;
            return Ok(Exit::Success);
        }
        let goal = self.goal();
        let (shape, element_names) = self.load_family(registry)?;
        let optimum = OptimalAlgorithm::find(&shape, &goal)?;
        if self.json {
            console::print_json(&optimum_text::json(&optimum))?;
        } else {
            console::print(self.describe(&shape, &goal, &optimum, element_names))?;
        }
        Ok(Exit::Success)
    }

    /// What an algorithm must achieve.
    fn goal(&self) -> Goal {
        match &self.expected_ratio {
            Some(ratio) => Goal::ExpectedRatio(ratio.clone()),
            None => Goal::Success {
                ratio: self.ratio.clone().unwrap_or_else(BigRational::one),
                success: self.success.clone().unwrap_or_else(BigRational::one),
            },
        }
    }

    /// The shape of the family, and the names of its elements if it comes from a file.
    fn load_family(&self, registry: &Registry) -> Result<(Shape, Vec<String>)> {
        if self.names_a_file(registry) {
            let path = Path::new(&self.family);
            let file = self.point_file.read(path, LabelColumns::Several)?;
            if file.instances.len() == 1 {
                console::warn(
                    "this family has one input, which takes no probe; \
                     start the name of each input's column with `label`",
                );
            }
            return Ok((file.shape(), file.names()));
        }
        let policy = CommandPolicy::allowed_if(self.allow_commands);
        // Only the family's shape is needed. No instance is drawn, so the seed is arbitrary.
        let seed = 0;
        let (_args, generator, _rng) =
            single_instance(registry, &self.family, &self.parameters, seed, policy)?;
        console::warn_all(&generator.notes);
        Ok((generator.shape.clone(), Vec::new()))
    }

    /// Whether the first argument is meant as a point file, and not as a family's name. The file
    /// need not exist: a mistyped path should get the error for a missing file.
    fn names_a_file(&self, registry: &Registry) -> bool {
        let path = Path::new(&self.family);
        let is_folder = path.is_dir() && registry.family(&self.family).is_err();
        let looks_like_path = self.family.contains(['.', '/']) || path == "-";
        self.parameters.is_empty() && (path.is_file() || is_folder || looks_like_path)
    }

    /// The optimum and its decision trees, as text. If `element_names` is empty, elements go by
    /// their numbers.
    fn describe(
        &self,
        shape: &Shape,
        goal: &Goal,
        optimum: &OptimalAlgorithm,
        element_names: Vec<String>,
    ) -> String {
        let geometry = shape
            .geometry()
            .expect("the inputs of a search share one geometry");
        let printer = TreePrinter {
            names: element_names,
            print_all: self.trees,
        };
        optimum_text::text(geometry, goal, optimum, &printer)
    }

    /// Prints the optimum on `bernoulli` in the limit `n/w → ∞`, where each location is a separate
    /// *sequential test*: it is probed until one label leads the other by a certain number. If `n`
    /// is given and small enough to search, its exact optimum comes first.
    fn print_bernoulli(&self, registry: &Registry) -> Result<()> {
        if self.ratio.is_some() || self.success.is_some() {
            let error =
                Error::input("the optimum on bernoulli is known for an expected ratio only");
            return Err(error.help("use --expected-ratio, or leave it at 1 + eps"));
        }
        // The defaults come first, so that the user's own values replace them.
        let mut parameters = Vec::from(BERNOULLI_DEFAULTS.map(str::to_owned));
        parameters.extend_from_slice(&self.parameters);
        // `bernoulli` is built in, and starts no program.
        let policy = CommandPolicy::Refused;
        // `single_instance` only prepares the family. No instance is drawn, so the seed is
        // arbitrary.
        let seed = 0;
        let (args, generator, _rng) =
            single_instance(registry, &self.family, &parameters, seed, policy)?;
        console::warn_all(&generator.notes);

        // `given_n` is `None` unless the user gave `n`, since the default only stands for infinity.
        let typed_parameters = TomlTable::from_arguments(&self.parameters)?;
        let given_n = typed_parameters.get("n").map(|_| generator.shape.n);
        let eps = self.bernoulli_eps(&args)?;
        let goal = Goal::ExpectedRatio(&eps + BigRational::one());
        let gamma = fraction::from_float(args.real("gamma")?);
        let limit = SequentialLimit::new(eps, &gamma, args.count("w")?)?;

        // The exact optimum, with the limit beside it. If the search refuses this `n`, only the
        // limit is printed, further down.
        if let Some(n) = given_n
            && let Ok(optimum) = OptimalAlgorithm::find(&generator.shape, &goal)
        {
            if self.json {
                return console::print_json(&optimum_text::finite_json(&limit, n, &optimum));
            }
            let element_names = Vec::new();
            let exact_text = self.describe(&generator.shape, &goal, &optimum, element_names);
            // No `n` is passed, since the exact optimum makes a warning about the limit needless.
            let limit_text = optimum_text::limit_text(&limit, None);
            return console::print(format_args!("{exact_text}\n\n{limit_text}"));
        }

        // The limit alone.
        if let Some(warning) = optimum_text::limit_warning(&limit, given_n) {
            console::warn(warning);
        }
        if self.json {
            console::print_json(&optimum_text::limit_json(&limit, given_n))
        } else {
            console::print(optimum_text::limit_text(&limit, given_n))
        }
    }

    /// The `ε` of the expected ratio `1 + ε`, from `--expected-ratio` or else the family's `eps`.
    fn bernoulli_eps(&self, args: &Args) -> Result<BigRational> {
        let eps = match &self.expected_ratio {
            Some(ratio) => Some(ratio - BigRational::one()),
            None => args.real("eps").ok().map(fraction::from_float),
        };
        match eps {
            Some(eps) if eps.is_positive() => Ok(eps),
            _ => {
                let cause = "bernoulli needs a ratio above 1, or the cost grows with n";
                Err(Error::input(cause).help("give eps=…, or --expected-ratio"))
            }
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
