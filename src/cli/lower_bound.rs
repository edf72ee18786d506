//! `monoprobe lower-bound`

use std::path::Path;

use num_rational::BigRational;
use num_traits::{One as _, Signed as _, ToPrimitive as _};
use serde_json::json;

use super::Exit;
use crate::algorithms::sprt::Test;
use crate::config::document::Table;
use crate::data::{LabelColumns, PointFile, Selection};
use crate::error::{Error, Result};
use crate::exact::optimum;
use crate::exact::optimum::Goal;
use crate::exact::sequential::{least_cost_exactly, paper_m};
use crate::formula::{Exact, Formula};
use crate::plan::{Registry, single_instance};
use crate::problem::Instance;
use crate::report::typeset::number;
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
    selection: Selection,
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
            console::say_json(&json!({
                "inputs": inputs.len(),
                "is_limit": false,
                "cost": solution.cost.to_f64(),
                "cost_exact": solution.cost.to_string(),
                "deterministic": solution.deterministic,
                "frontier": solution.frontier,
            }))?;
        } else {
            console::say(crate::report::text::optimum::text(&inputs, &names, &goal, &solution))?;
        }
        Ok(Exit::Done)
    }

    /// The inputs, and what to call each element.
    fn inputs(&self, registry: &Registry) -> Result<(Vec<Instance>, Vec<String>)> {
        let path = Path::new(&self.family);
        let is_folder = path.is_dir() && registry.family(&self.family).is_err();
        let is_file = self.parameters.is_empty()
            && (path.is_file() || is_folder || self.family.contains(['.', '/']) || path == "-");
        if is_file {
            let file = PointFile::read(path, &self.selection, LabelColumns::Several)?;
            console::notes(&file.table.notes);
            if file.instances.len() == 1 {
                console::note(
                    "this family has one input, which takes no probe; start the name of each input's column with `label`",
                );
            }
            let names = file.names();
            return Ok((file.instances, names));
        }
        let (_, generator, _) = single_instance(registry, &self.family, &self.parameters, 0)?;
        console::notes(&generator.notes);
        let count = generator.input_count().ok_or_else(|| {
            let error = Error::input(format!("{} is not a list of equally likely inputs", self.family));
            error.help(
                "take anomaly-pairs, boxes, padded-boxes or bernoulli, or a file with a label column for each input",
            )
        })?;
        optimum::check_size(count, generator.shape.n)?;
        Ok((generator.inputs()?, (0..generator.shape.n).map(|element| element.to_string()).collect()))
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
        let (w, gamma) = (args.count("w")?, args.real("gamma")?);
        let eps = self
            .expected_ratio
            .as_ref()
            .map(|ratio| ratio - BigRational::one())
            .or_else(|| args.real("eps").ok().map(exactly));
        let Some(eps) = eps.filter(BigRational::is_positive) else {
            return Err(Error::input("bernoulli needs a ratio above 1, or the cost grows with n")
                .help("give eps=…, or --expected-ratio"));
        };
        let test = Test::for_ratio(eps.to_f64().unwrap_or(f64::NAN), gamma);
        let exact =
            least_cost_exactly(&eps, &exactly(gamma), test).map(|each| each * BigRational::from_integer(w.into()));
        let cost = exact.as_ref().and_then(BigRational::to_f64).unwrap_or(w as f64 * test.expected_cost());
        let is_papers = exactly(gamma) == &eps * BigRational::from_integer(9.into()) && gamma <= 0.9;
        let paper = is_papers.then(|| w as f64 * paper_m(gamma) / 8.0);
        let is_n_given = Table::typed(&self.parameters)?.get("n").is_some();
        let n = is_n_given.then_some(generator.shape.n);
        let warning = n.and_then(|n| too_small(n, w, gamma, cost));
        warning.iter().for_each(console::note);
        if self.json {
            let exact = exact.map(|cost| cost.to_string());
            return console::say_json(&json!({
                "cost": cost,
                "cost_exact": exact,
                "cost_per_location": cost / w as f64,
                "paper_bound": paper,
                "is_limit": true,
                "limit": "n/w → ∞",
                "n": n,
                "w": w,
                "warning": warning,
            }));
        }
        let beside = paper.map_or("Theorem 14 is for γ = 9ε and ε ≤ 0.1 only.".to_owned(), |bound| {
            format!("Theorem 14 proves wM/8 = {}, which is {} times lower.", number(bound), number(cost / bound))
        });
        console::say(format_args!(
            "Least mean cost for an expected ratio of {}, as n/w → ∞: {} ({} at each location)\n{beside}\n\
             An optimal algorithm probes each location until one label leads by {}, or with probability {} by {}.{}",
            number((eps + BigRational::one()).to_f64().unwrap_or(f64::NAN)),
            number(cost),
            number(cost / w as f64),
            test.b,
            number(test.longer),
            test.b + 1,
            warning.map_or(String::new(), |warning| format!("\nNote: {warning}.")),
        ))
    }
}

/// A warning if the limit `cost` says little of `n` elements. It takes for granted that a location never runs out, and
/// that its majority is its bias, which shows after some `1/γ²` labels.
fn too_small(n: u64, w: u64, gamma: f64, cost: f64) -> Option<String> {
    const MARGIN: f64 = 10.0;
    let enough = (MARGIN * (cost / w as f64).max(1.0 / (gamma * gamma))).ceil() * w as f64;
    ((n as f64) < enough).then(|| {
        format!(
            "{} is the limit as n/w → ∞, and no lower bound for n = {n}, where no algorithm needs more than {n} probes; \
             the limit is a guide from about n = {}",
            number(cost),
            number(enough)
        )
    })
}
