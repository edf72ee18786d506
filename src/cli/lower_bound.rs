//! `monoprobe lower-bound`

use std::path::Path;

use num_rational::BigRational;
use num_traits::{One as _, Signed as _};

use super::Exit;
use super::reading::Reading;
use crate::config::document::Table;
use crate::data::LabelColumns;
use crate::error::{Error, Result};
use crate::exact::optimum;
use crate::exact::optimum::Goal;
use crate::exact::sequential::Limit;
use crate::formula::{Exact, Formula};
use crate::plan::{Registry, single_instance};
use crate::problem::Listed;
use crate::report::text::optimum as text;
use crate::system::console;

/// Find the least mean cost of any randomised algorithm on a family of inputs, exactly
///
/// The family is anomaly-pairs, boxes, padded-boxes or bernoulli, or a point file in which each column whose name
/// starts with `label` is one input. All inputs are equally likely.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  monoprobe lower-bound anomaly-pairs n=12 --success 2/3\n  monoprobe lower-bound family.csv --expected-ratio 1.5"
)]
pub(super) struct LowerBound {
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
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

fn fraction(text: &str) -> Option<BigRational> {
    let formula = Formula::parse(text).ok().filter(|formula| formula.names().next().is_none())?;
    match formula.evaluate(&|_| unreachable!("it has no names")).ok()? {
        Exact::Fraction(fraction) => Some(fraction),
        Exact::Float(_) => None,
    }
}

fn ratio(text: &str) -> Result<BigRational, &'static str> {
    fraction(text)
        .filter(|ratio| *ratio >= BigRational::one())
        .ok_or("a ratio is a fraction of at least 1, such as 1.5 or 4/3")
}

fn probability(text: &str) -> Result<BigRational, &'static str> {
    fraction(text)
        .filter(|p| !p.is_negative() && *p <= BigRational::one())
        .ok_or("a probability is a fraction from 0 to 1, such as 0.9 or 2/3")
}

impl LowerBound {
    pub(super) fn run(self, registry: &Registry) -> Result<Exit> {
        if self.family == "bernoulli" {
            return self.on_bernoulli(registry).map(|()| Exit::Done);
        }
        let (inputs, names) = self.inputs(registry)?;
        let or_one = |given: &Option<BigRational>| given.clone().unwrap_or_else(BigRational::one);
        let goal = self
            .expected_ratio
            .clone()
            .map_or(Goal::Success { ratio: or_one(&self.ratio), success: or_one(&self.success) }, Goal::ExpectedRatio);
        let solution = optimum::solve(&inputs, &goal)?;
        if self.json {
            console::say_json(&text::json(&solution))?;
        } else {
            console::say(text::text(inputs.inputs[0].geometry(), &names, &goal, &solution))?;
        }
        Ok(Exit::Done)
    }

    /// The inputs, and what to call each element.
    fn inputs(&self, registry: &Registry) -> Result<(Listed, Vec<String>)> {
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
            let names = file.names();
            return Ok((file.listed(), names));
        }
        let (_, generator, _) = single_instance(registry, &self.family, &self.parameters, 0)?;
        console::notes(&generator.notes);
        let whole = generator.shape.prior.whole.as_ref().ok_or_else(|| {
            let error = Error::input(format!("{} is not a list of equally likely inputs", self.family));
            error.help(
                "take anomaly-pairs, boxes, padded-boxes or bernoulli, or a file with a label column for each input",
            )
        })?;
        optimum::check_size(whole.count, generator.shape.n)?;
        Ok((whole.make()?, (0..generator.shape.n).map(|element| element.to_string()).collect()))
    }

    /// Too many inputs to list, but as `n/w → ∞` the locations are separate tests, whose optimum is known.
    fn on_bernoulli(&self, registry: &Registry) -> Result<()> {
        if self.ratio.is_some() || self.success.is_some() {
            return Err(Error::input("the optimum on bernoulli is known for an expected ratio only")
                .help("use --expected-ratio, or leave it at 1 + eps"));
        }
        let given = ["w=1", "n=w*floor(2^53/w)"].map(str::to_owned).into_iter().chain(self.parameters.iter().cloned());
        let (args, generator, _) = single_instance(registry, &self.family, &given.collect::<Vec<_>>(), 0)?;
        console::notes(&generator.notes);
        let exactly = |x: f64| fraction(&format!("{x:e}")).unwrap_or_default();
        let eps = self
            .expected_ratio
            .as_ref()
            .map(|ratio| ratio - BigRational::one())
            .or_else(|| args.real("eps").ok().map(exactly));
        let Some(eps) = eps.filter(BigRational::is_positive) else {
            return Err(Error::input("bernoulli needs a ratio above 1, or the cost grows with n")
                .help("give eps=…, or --expected-ratio"));
        };
        let limit = Limit::new(eps, &exactly(args.real("gamma")?), args.count("w")?);
        let is_n_given = Table::typed(&self.parameters)?.get("n").is_some();
        let n = is_n_given.then_some(generator.shape.n);
        text::limit_warning(&limit, n).into_iter().for_each(console::note);
        if self.json {
            console::say_json(&text::limit_json(&limit, n))
        } else {
            console::say(text::limit_text(&limit, n))
        }
    }
}
