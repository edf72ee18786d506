//! `monoprobe lower-bound`

use std::path::Path;

use num_rational::BigRational;
use num_traits::{One as _, Signed as _};

use crate::bounds::optimum::{Goal, OptimalAlgorithm};
use crate::bounds::sequential::SequentialLimit;
use crate::cli::Exit;
use crate::cli::options::reading::Reading;
use crate::error::{Error, Result};
use crate::io::programs::Commands;
use crate::io::system::console;
use crate::io::tables::LabelColumns;
use crate::plan::config::TomlTable;
use crate::plan::formula::{Formula, RationalOrFloat};
use crate::plan::{Registry, single_instance};
use crate::report::text::optimum as text;
use crate::report::text::trees::TreePrinter;
use crate::theory::math::fraction;
use crate::theory::problem::Shape;

/// Find the least mean cost of any randomised algorithm on a family of inputs, exactly
///
/// The family is formula, anomaly-pairs, boxes, padded-boxes or bernoulli, or a point file in which each column whose
/// name starts with `label` is one input. A row with the id `weight` says how likely each is.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  monoprobe lower-bound anomaly-pairs n=12 --success 2/3\n  monoprobe lower-bound family.csv --expected-ratio 1.5\n  \
                  monoprobe lower-bound formula locations=3 size=12 draw.i=4 'rate=0.3 + 0.4 * (j >= i)' --expected-ratio 1.05"
)]
pub(crate) struct LowerBound {
    /// A family's name, or a file
    #[arg(value_name = "FAMILY|FILE")]
    family: String,
    /// The family's parameters
    #[arg(value_name = "KEY=VALUE")]
    parameters: Vec<String>,
    /// An answer succeeds if its error is at most C·k* [default: 1]
    #[arg(long, value_name = "C", value_parser = ratio)]
    ratio: Option<BigRational>,
    /// The least probability of success, such as 2/3 [default: 1]
    #[arg(long, value_name = "S", value_parser = probability)]
    success: Option<BigRational>,
    /// Instead, the mean error must be at most C times the mean k*
    #[arg(long, value_name = "C", value_parser = ratio, conflicts_with_all = ["ratio", "success"])]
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
    reading: Reading,
}

fn number(text: &str) -> Option<BigRational> {
    let formula = Formula::parse(text)
        .ok()
        .filter(|formula| formula.names().next().is_none())?;
    match formula
        .evaluate(&|_| unreachable!("it has no names"))
        .ok()?
    {
        RationalOrFloat::Fraction(fraction) => Some(fraction),
        RationalOrFloat::Float(_) => None,
    }
}

fn ratio(text: &str) -> Result<BigRational, &'static str> {
    number(text)
        .filter(|ratio| *ratio >= BigRational::one())
        .ok_or("a ratio is a fraction of at least 1, such as 1.5 or 4/3")
}

fn probability(text: &str) -> Result<BigRational, &'static str> {
    number(text)
        .filter(|p| !p.is_negative() && *p <= BigRational::one())
        .ok_or("a probability is a fraction from 0 to 1, such as 0.9 or 2/3")
}

impl LowerBound {
    pub(crate) fn run(self, registry: &Registry) -> Result<Exit> {
        if self.family == "bernoulli" {
            return self.on_bernoulli(registry).map(|()| Exit::Done);
        }
        let or_one = |given: &Option<BigRational>| given.clone().unwrap_or_else(BigRational::one);
        let goal = self.expected_ratio.clone().map_or(
            Goal::Success {
                ratio: or_one(&self.ratio),
                success: or_one(&self.success),
            },
            Goal::ExpectedRatio,
        );
        let (shape, names) = self.family(registry)?;
        let optimum = OptimalAlgorithm::find(&shape, &goal)?;
        if self.json {
            console::say_json(&text::json(&optimum))?;
        } else {
            console::say(self.text(&shape, &goal, &optimum, names))?;
        }
        Ok(Exit::Done)
    }

    fn text(
        &self,
        shape: &Shape,
        goal: &Goal,
        optimum: &OptimalAlgorithm,
        names: Vec<String>,
    ) -> String {
        let geometry = shape
            .geometry()
            .expect("the inputs of a search share one geometry");
        text::text(
            geometry,
            goal,
            optimum,
            &TreePrinter {
                names,
                print_all: self.trees,
            },
        )
    }

    /// The family, and the names of its elements if they have any.
    fn family(&self, registry: &Registry) -> Result<(Shape, Vec<String>)> {
        let path = Path::new(&self.family);
        let is_folder = path.is_dir() && registry.family(&self.family).is_err();
        let is_file = self.parameters.is_empty()
            && (path.is_file() || is_folder || self.family.contains(['.', '/']) || path == "-");
        if is_file {
            let file = self.reading.read(path, LabelColumns::Several)?;
            if file.instances.len() == 1 {
                console::note(
                    "this family has one input, which takes no probe; start the name of each input's column with `label`",
                );
            }
            return Ok((file.shape(), file.names()));
        }
        let commands = Commands::allowed_if(self.allow_commands);
        let (_, generator, _) =
            single_instance(registry, &self.family, &self.parameters, 0, commands)?;
        console::notes(&generator.notes);
        Ok((generator.shape.clone(), Vec::new()))
    }

    /// As `n/w → ∞` the locations are separate tests, whose optimum is known. It stands in where no search reaches.
    fn on_bernoulli(&self, registry: &Registry) -> Result<()> {
        if self.ratio.is_some() || self.success.is_some() {
            return Err(Error::input(
                "the optimum on bernoulli is known for an expected ratio only",
            )
            .help("use --expected-ratio, or leave it at 1 + eps"));
        }
        let given = ["w=1", "n=w*floor(2^53/w)"]
            .map(str::to_owned)
            .into_iter()
            .chain(self.parameters.iter().cloned());
        let (args, generator, _) = single_instance(
            registry,
            &self.family,
            &given.collect::<Vec<_>>(),
            0,
            Commands::Refused,
        )?;
        console::notes(&generator.notes);
        let is_n_given = TomlTable::from_arguments(&self.parameters)?
            .get("n")
            .is_some();
        let n = is_n_given.then_some(generator.shape.n);
        let eps = self
            .expected_ratio
            .as_ref()
            .map(|ratio| ratio - BigRational::one())
            .or_else(|| args.real("eps").ok().map(fraction::from_float));
        let Some(eps) = eps.filter(BigRational::is_positive) else {
            return Err(
                Error::input("bernoulli needs a ratio above 1, or the cost grows with n")
                    .help("give eps=…, or --expected-ratio"),
            );
        };
        let goal = Goal::ExpectedRatio(&eps + BigRational::one());
        let limit = SequentialLimit::new(
            eps,
            &fraction::from_float(args.real("gamma")?),
            args.count("w")?,
        );
        if let Some((n, Ok(optimum))) =
            n.map(|n| (n, OptimalAlgorithm::find(&generator.shape, &goal)))
        {
            if self.json {
                return console::say_json(&text::finite_json(&limit, n, &optimum));
            }
            let found = self.text(&generator.shape, &goal, &optimum, Vec::new());
            return console::say(format_args!(
                "{found}\n\n{}",
                text::limit_text(&limit, None)
            ));
        }
        text::limit_warning(&limit, n)
            .into_iter()
            .for_each(console::note);
        if self.json {
            console::say_json(&text::limit_json(&limit, n))
        } else {
            console::say(text::limit_text(&limit, n))
        }
    }
}
