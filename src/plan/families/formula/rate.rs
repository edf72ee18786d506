//! The rate of positives at a location, given the draws of its chain.

use num_rational::BigRational;
use num_traits::{One as _, Zero as _};

use super::complement::WithComplement;
use super::local::Local;
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::plan::formula::SmallRational;
use crate::plan::formula::{
    ArbitraryPrecision, Arithmetic as _, BinaryOp, ComputedValue, FloatInterval, Formula,
    InputValue, Literal, Operand, PrecisionLoss,
};
use crate::theory::math::chance::{Chance, NEAR_ONE, TINY};
use crate::theory::params::{Args, SweepKey, Value, exact_value_key};
use crate::theory::random::Random;

/// The names that the family gives a value itself, beside the draws.
pub(super) const OWN: [&str; 2] = ["j", "n"];

pub(super) struct Rate {
    formula: Formula,
    /// The formula with the parts that name neither `j` nor a draw worked out.
    folded: Formula,
    /// For each of its names.
    sources: Vec<Source>,
    /// The draws that it names, each with the number of its values.
    draws: Vec<(String, u64)>,
    /// The other draws.
    pub(super) unused: Vec<String>,
    pub(super) locations: u64,
    /// The elements of an instance.
    pub(super) n: u64,
}

enum Source {
    Location,
    Draw(usize),
    Fixed(Value),
    /// A key whose float hides its distance from 0 or 1: that float, and the key's value.
    Blurred(f64, Box<Literal>),
}

impl Rate {
    pub(super) fn new(args: &Args, n: u64) -> Result<Self> {
        let formula = Formula::parse(args.text("rate")?)
            .map_err(|fault| Error::input(fault.cause).about("rate"))?;
        let mut draws = Vec::new();
        let mut unused = Vec::new();
        for (key, name) in args.0.keys().filter_map(|key| {
            Some((
                key,
                match SweepKey::parse(key) {
                    SweepKey::Draw(name) => Some(name),
                    _ => None,
                }?,
            ))
        }) {
            let Some(values) = args.count(key).ok().filter(|&values| values > 0) else {
                let error = Error::input(format!(
                    "{key} = {} is no number of values",
                    args.0[key].brief()
                ));
                return Err(error.about(key).help(format!(
                    "give an integer from 1 to 2^53; {name} is drawn below it"
                )));
            };
            if OWN.contains(&name) {
                let error = Error::input(format!(
                    "a draw cannot be named {name}, which `rate` already has"
                ));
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
            _ => match args.0.get(&SweepKey::Helper(name).to_string()) {
                Some(value) => {
                    let exact = args
                        .text(&exact_value_key(name))
                        .ok()
                        .and_then(Literal::from_stored);
                    let blurred = value
                        .number()
                        .zip(exact)
                        .map(|(float, exact)| Source::Blurred(float, exact.into()));
                    Ok(blurred.unwrap_or_else(|| Source::Fixed(value.clone())))
                }
                None => {
                    Err(Error::input(format!("`{}` is not defined", clipped(name))).about("rate"))
                }
            },
        };
        let sources = formula.names().map(source).collect::<Result<_>>()?;
        let locations = args.count("locations")?;
        let rate = Self {
            folded: formula.clone(),
            formula,
            sources,
            draws,
            unused,
            locations,
            n,
        };
        let varies = |name: usize| matches!(rate.sources[name], Source::Location | Source::Draw(_));
        let folded = rate
            .formula
            .fold_constants(&varies, &|name| rate.given(name, 0, &[]));
        Ok(Self { folded, ..rate })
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
        [
            vec![0; self.draws.len()],
            self.draws.iter().map(|draw| draw.1 - 1).collect(),
        ]
    }

    pub(super) fn draw(&self, rng: &mut Random) -> Vec<u64> {
        self.draws.iter().map(|draw| rng.below(draw.1)).collect()
    }

    #[inline]
    fn given(&self, name: usize, j: u64, drawn: &[u64]) -> Operand<'_, InputValue<'_>> {
        Operand::Number(match &self.sources[name] {
            Source::Location => InputValue::Number(j as f64),
            Source::Draw(draw) => InputValue::Number(drawn[*draw] as f64),
            Source::Fixed(Value::Text(text)) => return Operand::Text(text),
            Source::Fixed(value) => InputValue::Number(value.number().unwrap_or(f64::NAN)),
            Source::Blurred(_, exact) => InputValue::Literal(exact),
        })
    }

    /// Its value, which must be a probability.
    #[inline]
    pub(super) fn at(&self, j: u64, drawn: &[u64]) -> Result<Local> {
        if let Some(ComputedValue { value, error, .. }) = self
            .formula
            .value_in_floats(&|name| self.given(name, j, drawn))
        {
            let is_clear_of_one = value < 1.0 - NEAR_ONE || (value == 1.0 && error == 0.0);
            if value >= 0.0 && is_clear_of_one {
                return Ok(Local::of_float(value));
            }
        }
        if let Some(certain) = self.certain(j, drawn) {
            return Ok(Local::of_float(certain));
        }
        let (chance, float) = match self.by_intervals(j, drawn) {
            Some(found) => found,
            None => (self.precisely(j, drawn)?, self.in_floats(j, drawn)),
        };
        Ok(Local::new(chance, float, self.n))
    }

    /// The rate, if small fractions show it to be exactly 0 or 1.
    fn certain(&self, j: u64, drawn: &[u64]) -> Option<f64> {
        let count = |name| {
            self.given(name, j, drawn)
                .map(|given| given.convert(|count| Some((count as i64).into())))
        };
        let rate = self.folded.evaluate::<SmallRational>(&count).ok()??;
        (rate.is_zero() || rate.is_one()).then(|| rate.to_integer() as f64)
    }

    /// The rate and its float, if intervals of floats show both it and its complement to be positive, and how small.
    fn by_intervals(&self, j: u64, drawn: &[u64]) -> Option<(Chance, f64)> {
        let given = |name| self.given(name, j, drawn);
        self.formula.value_in_intervals(&given)?;
        let with_complement =
            |name| given(name).map(|given| WithComplement::of(given.to_interval()));
        let WithComplement { value, complement } = self.formula.evaluate(&with_complement).ok()?;
        let positive = |extent: FloatInterval| {
            let is_tiny = extent.high < TINY && !extent.is_point();
            let is_known =
                extent.low >= 0.0 && (is_tiny || (extent.low > 0.0 && extent.is_narrow()));
            is_known.then(|| extent.low.midpoint(extent.high).max(TINY))
        };
        let chance = Chance::with_complement(positive(value)?, positive(complement)?);
        // Floats round a complement to a multiple of 2⁻⁵³, and one that is far smaller to 0.
        let float = match chance.complement() {
            complement if complement < f64::EPSILON / 16.0 => 1.0,
            _ if chance.p() > TINY => self.in_floats(j, drawn),
            _ => self
                .formula
                .evaluate(&|name| given(name).map(|given| given.convert(|float| float)))
                .ok()?,
        };
        Some((chance, float))
    }

    /// The rate as floats give it, with the help of fractions where rounding could decide whether a label is certain.
    fn in_floats(&self, j: u64, drawn: &[u64]) -> f64 {
        let given = |name: usize| match self.sources[name] {
            Source::Blurred(float, _) => Operand::Number(InputValue::Number(float)),
            _ => self.given(name, j, drawn),
        };
        match self.formula.value_in_floats(&given) {
            Some(ComputedValue { value, .. })
                if value == 1.0 || (value - 1.0).abs() >= NEAR_ONE =>
            {
                value
            }
            _ => self.formula.value_in_rationals(&given),
        }
    }

    /// Its value, which is 0 or 1 only if the label is certain. It takes a hundred times as long as [`at`](Self::at).
    pub(super) fn precisely(&self, j: u64, drawn: &[u64]) -> Result<Chance> {
        let rate = self
            .folded
            .value_in_arbitrary_precision(&|name| self.given(name, j, drawn));
        let complement =
            ArbitraryPrecision::from_bool(true).binary(BinaryOp::Subtract, rate.clone());
        let [p, q] = [&rate, &complement].map(ComputedValue::from_precise);
        let is_negative = |number: &ArbitraryPrecision| {
            number.to_interval().low < 0.0 && number.to_interval().high <= 0.0
        };
        let at_least_tiny = |side: ComputedValue| {
            if side.error > 0.0 {
                side.value.max(TINY)
            } else {
                side.value
            }
        };
        let mut help = "it is a probability, from 0 to 1; min(1, max(0, …)) keeps it there";
        let fault = match p.precision_loss.max(q.precision_loss) {
            _ if is_negative(&complement) && p.value == 1.0 => "is a little above 1".to_owned(),
            _ if is_negative(&rate) && p.value == 0.0 => "is a little below 0".to_owned(),
            Some(PrecisionLoss::Overflow) => "is too large for a float".to_owned(),
            Some(PrecisionLoss::Rounding) => {
                let cause;
                (cause, help) = PrecisionLoss::Rounding.cause_and_help();
                cause.to_owned()
            }
            _ if p.value.is_nan() => "has no value".to_owned(),
            _ if is_negative(&rate) || is_negative(&complement) => {
                format!("comes to {}", Value::Real(p.value))
            }
            _ => return Ok(Chance::with_complement(at_least_tiny(p), at_least_tiny(q))),
        };
        let draws = self
            .draws
            .iter()
            .zip(drawn)
            .map(|((name, _), value)| format!(", {name} = {value}"));
        Err(Error::input(format!(
            "`rate` {fault} at j = {j}{}",
            draws.collect::<String>()
        ))
        .about("rate")
        .help(help))
    }

    /// The rate for a search. It is the one that labels are drawn with, but exact in whether a label is certain.
    pub(super) fn for_search(&self, j: u64, drawn: &[u64]) -> Result<Chance> {
        let local = self.at(j, drawn)?;
        let chance = local.chance;
        let is_ordinary = |rate: &f64| (NEAR_ONE..1.0 - NEAR_ONE).contains(rate);
        match local.sufficient_float().filter(is_ordinary) {
            Some(rate) => Ok(Chance::new(rate)),
            None if chance.p().min(chance.complement()) > TINY => Ok(chance),
            None => self.precisely(j, drawn),
        }
    }

    /// Its value as a fraction, if it is one.
    pub(super) fn exactly(&self, j: u64, drawn: &[u64]) -> Option<BigRational> {
        self.folded
            .value_in_arbitrary_precision(&|name| self.given(name, j, drawn))
            .to_fraction()
    }

    /// Bounds on it and on its complement, over all locations and draws.
    pub(super) fn extents(&self) -> [FloatInterval; 2] {
        let below = |count: u64| Operand::Number(FloatInterval::hull([0.0, (count - 1) as f64]));
        let extent = |name: usize| match self.sources[name] {
            Source::Location => below(self.locations),
            Source::Draw(draw) => below(self.draws[draw].1),
            Source::Fixed(_) | Source::Blurred(..) => {
                self.given(name, 0, &[]).map(InputValue::to_interval)
            }
        };
        let found = self
            .formula
            .evaluate(&|name| extent(name).map(WithComplement::of));
        let WithComplement { value, complement } =
            found.unwrap_or(WithComplement::of(FloatInterval::ALL));
        [value, complement].map(|FloatInterval { low, high }| {
            FloatInterval::hull([low.clamp(0.0, 1.0), high.clamp(0.0, 1.0)])
        })
    }
}
