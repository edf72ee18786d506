//! The rate of positives at a location, given the draws of its chain.

use num_rational::BigRational;

use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::formula::{Exact, Extent, Formula, Given, Operand};
use crate::params::{Args, Value, bound_key, draw_name};
use crate::random::Random;

/// The names that the family gives a value itself, beside the draws.
pub(super) const OWN: [&str; 2] = ["j", "n"];

pub(super) struct Rate {
    formula: Formula,
    /// For each of its names.
    sources: Vec<Source>,
    /// The draws that it names, each with the number of its values.
    draws: Vec<(String, u64)>,
    /// The other draws.
    pub(super) unused: Vec<String>,
    pub(super) locations: u64,
}

enum Source {
    Location,
    Draw(usize),
    Fixed(Value),
}

impl Rate {
    pub(super) fn new(args: &Args, n: u64) -> Result<Self> {
        let formula = Formula::parse(args.text("rate")?).map_err(|fault| Error::input(fault.cause).about("rate"))?;
        let mut draws = Vec::new();
        let mut unused = Vec::new();
        for (key, name) in args.0.keys().filter_map(|key| Some((key, draw_name(key)?))) {
            let Some(values) = args.count(key).ok().filter(|&values| values > 0) else {
                let error = Error::input(format!("{key} = {} is no number of values", args.0[key].brief()));
                return Err(error.about(key).help(format!("give an integer from 1 to 2^53; {name} is drawn below it")));
            };
            if OWN.contains(&name) {
                let error = Error::input(format!("a draw cannot be named {name}, which `rate` already has"));
                return Err(error.about(key).help("choose another name"));
            } else if formula.names().any(|named| named == name) {
                draws.push((name.to_owned(), values));
            } else {
                unused.push(name.to_owned());
            }
        }
        let source = |name: &str| match (name, draws.iter().position(|draw| draw.0 == name)) {
            ("j", _) => Ok(Source::Location),
            ("n", _) => Ok(Source::Fixed(Value::Int(n as i64))),
            (_, Some(draw)) => Ok(Source::Draw(draw)),
            _ => match args.0.get(&bound_key(name)) {
                Some(value) => Ok(Source::Fixed(value.clone())),
                None => Err(Error::input(format!("`{}` is not defined", clipped(name))).about("rate")),
            },
        };
        let sources = formula.names().map(source).collect::<Result<_>>()?;
        Ok(Self { formula, sources, draws, unused, locations: args.count("locations")? })
    }

    /// The number of ways in which a chain's draws can fall.
    pub(super) fn outcomes(&self) -> f64 {
        self.draws.iter().map(|draw| draw.1 as f64).product()
    }

    /// Each of them. The caller knows that they are few.
    pub(super) fn every_outcome(&self) -> impl Iterator<Item = Vec<u64>> {
        (0..self.outcomes() as u64).map(|mut number| {
            let digit = |&(_, base): &(String, u64)| {
                let digit = number % base;
                number /= base;
                digit
            };
            self.draws.iter().map(digit).collect()
        })
    }

    /// The outcomes in which every draw is least, and greatest.
    pub(super) fn extremes(&self) -> [Vec<u64>; 2] {
        [vec![0; self.draws.len()], self.draws.iter().map(|draw| draw.1 - 1).collect()]
    }

    pub(super) fn draw(&self, rng: &mut Random) -> Vec<u64> {
        self.draws.iter().map(|draw| rng.below(draw.1)).collect()
    }

    fn operand<N>(&self, name: usize, j: u64, drawn: &[u64], number: impl Fn(f64) -> N) -> Operand<'_, N> {
        Operand::Number(number(match &self.sources[name] {
            Source::Location => j as f64,
            Source::Draw(draw) => drawn[*draw] as f64,
            Source::Fixed(Value::Text(text)) => return Operand::Text(text),
            Source::Fixed(value) => value.number().unwrap_or(f64::NAN),
        }))
    }

    /// Its value, which must be a probability.
    pub(super) fn at(&self, j: u64, drawn: &[u64]) -> Result<f64> {
        let given = |name: usize| self.operand(name, j, drawn, Given::Number);
        let mut rate = self.formula.value(&given);
        // Rounding must not decide whether a label is certain.
        if rate != 1.0 && (rate - 1.0).abs() < 1e-8 {
            rate = self.formula.exact_value(&given);
        }
        if (0.0..=1.0).contains(&rate) {
            return Ok(rate + 0.0);
        }
        let draws = self.draws.iter().zip(drawn).map(|((name, _), value)| format!(", {name} = {value}"));
        let value = if rate.is_nan() { "has no value".to_owned() } else { format!("comes to {}", Value::Real(rate)) };
        let error = Error::input(format!("`rate` {value} at j = {j}{}", draws.collect::<String>()));
        Err(error.about("rate").help("it is a probability, from 0 to 1; min(1, max(0, …)) keeps it there"))
    }

    /// The same as a fraction, if it is one.
    pub(super) fn exactly(&self, j: u64, drawn: &[u64]) -> Option<BigRational> {
        match self.formula.evaluate(&|name| self.operand(name, j, drawn, Exact::meant_by)) {
            Ok(Exact::Fraction(fraction)) => Some(fraction),
            _ => None,
        }
    }

    /// Bounds on it, over all locations and draws.
    pub(super) fn extent(&self) -> Extent {
        let below = |count: u64| Operand::Number(Extent::hull([0.0, (count - 1) as f64]));
        let operand = |name: usize| match self.sources[name] {
            Source::Location => below(self.locations),
            Source::Draw(draw) => below(self.draws[draw].1),
            Source::Fixed(_) => self.operand(name, 0, &[], Extent::only),
        };
        let Extent { low, high } = self.formula.evaluate(&operand).unwrap_or(Extent::ALL);
        Extent::hull([low.clamp(0.0, 1.0), high.clamp(0.0, 1.0)])
    }
}
