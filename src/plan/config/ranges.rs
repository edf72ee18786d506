//! Ranges: texts such as `"geomspace(1, 1024, 11)"`, which stand for a list of numbers.
//!
//! The four functions mean what they do in Python and NumPy, but are computed without floats. A
//! value that is a fraction stays exact, and any other becomes the nearest float. So a value is the
//! same on every platform and in every range that has it, and gives the cell that it would if it
//! were typed.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed as _, ToPrimitive as _};

use super::document::{TomlNode, TomlValue};
use super::lists::split_at_outer_commas;
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::plan::formula::{
    ArbitraryPrecision as Number, Arithmetic as _, BinaryOp, Literal, RANGE_FUNCTIONS, UnaryOp,
};

/// The most values in a range. No config may have more grid points than this.
const MAX_VALUES: u64 = 200_000;

/// The greatest power of ten, up or down, that `logspace` may reach. Floats end soon after it.
const MAX_EXPONENT: f64 = 307.0;

/// A decimal that needs more zeros than this after its point is spelt with an exponent, as people
/// type it: `0.0001`, but `1e-5`.
const MAX_LEADING_ZEROS: usize = 3;

impl TomlNode {
    /// The items of a list, or a single value, with each range replaced by its numbers. If
    /// `wants_integers`, those numbers are rounded. A range gives no number twice.
    pub(crate) fn items_with_ranges(&self, wants_integers: bool) -> Result<Vec<TomlNode>> {
        let mut items = Vec::new();
        for item in self.items() {
            let Some((function, arguments)) = item.as_range() else {
                items.push(item.clone());
                continue;
            };
            let numbers = item.evaluate_range(function, &arguments)?;
            let mut seen = BTreeSet::new();
            for mut number in numbers {
                if wants_integers {
                    number = number.unary(UnaryOp::Round);
                }
                let text = spelling(&number);
                if seen.insert(text.clone()) {
                    let value = if text.contains('/') {
                        TomlValue::Text(text)
                    } else {
                        TomlValue::Number(text)
                    };
                    let origin = item.origin.clone();
                    items.push(TomlNode { value, origin });
                }
            }
        }
        Ok(items)
    }

    /// Whether the whole value is a range.
    pub(crate) fn is_range(&self) -> bool {
        self.as_range().is_some()
    }

    /// The function and the arguments, if the whole value is one call of a range's function.
    fn as_range(&self) -> Option<(&str, Vec<&str>)> {
        let TomlValue::Text(text) = &self.value else {
            return None;
        };
        let (function, rest) = text.split_once('(')?;
        let function = function.trim();
        let inside = rest.trim_end().strip_suffix(')')?;
        if !RANGE_FUNCTIONS.contains(&function) || closes_early(inside) {
            return None;
        }
        let arguments = split_at_outer_commas(inside).map(str::trim);
        Some((function, arguments.collect()))
    }

    /// The numbers of the range that is written here.
    fn evaluate_range(&self, function: &str, arguments: &[&str]) -> Result<Vec<Number>> {
        let locate = |error: Error| error.at(self.origin.place());
        if arguments
            .iter()
            .any(|text| text.is_empty() || text.contains('='))
        {
            return Err(locate(wrong_arguments(function)));
        }
        let mut numbers = Vec::new();
        for text in arguments {
            numbers.push(self.range_argument(text)?);
        }
        let values = match (function, &numbers[..]) {
            ("range", [stop]) => range(&integer(0), stop, &integer(1)),
            ("range", [start, stop]) => range(start, stop, &integer(1)),
            ("range", [start, stop, step]) => range(start, stop, step),
            ("linspace", [first, last, count]) => linspace(first, last, count),
            ("geomspace", [first, last, count]) => geomspace(first, last, count),
            ("logspace", [first, last, count]) => logspace(first, last, count),
            _ => Err(wrong_arguments(function)),
        };
        values.map_err(locate)
    }

    /// The value of one argument of the range that is written here.
    fn range_argument(&self, text: &str) -> Result<Number> {
        let node = TomlNode {
            value: TomlValue::Text(text.to_owned()),
            origin: self.origin.clone(),
        };
        let formula = node.formula()?;
        if let Some(name) = formula.names().next() {
            let name = clipped(name);
            let cause = format!("a range is the same at every grid point, so cannot use `{name}`");
            let help = format!(
                "give a helper the range, as in let.f = \"linspace(0.1, 1, 10)\", and write a \
                 formula such as \"ceil(f * {name})\" here"
            );
            let error = Error::input(cause).help(help);
            return Err(error.at(self.origin.place_of_name(&formula, 0)));
        }
        if !node.number()?.to_f64().is_finite() {
            let error = self
                .origin
                .error(format!("`{}` is not a finite number", clipped(text)));
            return Err(error.help("look for a division by 0, or a root or logarithm out of range"));
        }
        formula
            .evaluate(&|_| unreachable!("it has no names"))
            .map_err(|error| self.origin.formula_error(text, error))
    }
}

/// Whether a text closes a parenthesis that it has not opened, as the inside of `f(1) + g(2)` does.
fn closes_early(text: &str) -> bool {
    let mut depth = 0;
    for c in text.chars() {
        match c {
            '(' => depth += 1,
            ')' if depth == 0 => return true,
            ')' => depth -= 1,
            _ => {}
        }
    }
    false
}

fn wrong_arguments(function: &str) -> Error {
    let help = match function {
        "range" => {
            "write range(start, stop) or range(start, stop, step); it ends before stop".into()
        }
        "logspace" => "write logspace(a, b, count), which goes from 10^a to 10^b".into(),
        _ => format!("write {function}(first, last, count)"),
    };
    Error::input(format!("these are not the arguments of {function}")).help(help)
}

/// `start`, `start + step`, and so on, up to but without `stop`.
fn range(start: &Number, stop: &Number, step: &Number) -> Result<Vec<Number>> {
    if step.equals(&integer(0)) {
        let error = Error::input("this range has the step 0, and would never end");
        return Err(error.help("give it another step, or leave the step at 1"));
    }
    let distance = apply(stop, BinaryOp::Subtract, start);
    let count = apply(&distance, BinaryOp::Divide, step).unary(UnaryOp::Ceil);
    if count.is_at_most(&integer(0)) {
        let help = "a range ends before its second number; one that counts down needs a negative \
                    step, as in range(10, 0, -1)";
        return Err(Error::input("this range is empty").help(help));
    }
    Ok(arithmetic_sequence(start, step, checked_count(&count)?))
}

/// `count` evenly spaced numbers from `first` to `last`.
fn linspace(first: &Number, last: &Number, count: &Number) -> Result<Vec<Number>> {
    let count = checked_count(count)?;
    let distance = apply(last, BinaryOp::Subtract, first);
    let step = apply(&distance, BinaryOp::Divide, &integer(steps(count)));
    Ok(arithmetic_sequence(first, &step, count))
}

/// `count` numbers from `first` to `last`, with a constant ratio between neighbours.
fn geomspace(first: &Number, last: &Number, count: &Number) -> Result<Vec<Number>> {
    let count = checked_count(count)?;
    let zero = integer(0);
    if apply(first, BinaryOp::Multiply, last).is_at_most(&zero) {
        let error = Error::input("geomspace cannot reach or cross 0");
        return Err(error.help("put the 0 beside it in a list: [0, \"geomspace(1, 8, 4)\"]"));
    }
    let mut values = geometric_sequence(first, last, count);

    // Value k is first·(last/first)^(k/steps), which is exact if that power is a fraction.
    if let (Some(first), Some(last)) = (first.to_fraction(), last.to_fraction()) {
        let ratio = last / &first;
        for (k, value) in values.iter_mut().enumerate() {
            let exponent = BigRational::new(k.into(), steps(count).into());
            if let Some(power) = exact_power(&ratio, &exponent) {
                *value = exactly(&first * power);
            }
        }
    }
    Ok(values)
}

/// 10 to the power of each of `linspace(first, last, count)`.
fn logspace(first: &Number, last: &Number, count: &Number) -> Result<Vec<Number>> {
    if first.to_f64().abs().max(last.to_f64().abs()) > MAX_EXPONENT {
        let cause = format!("logspace takes exponents of 10, which end at ±{MAX_EXPONENT}");
        let help = "geomspace(first, last, count) takes the values themselves";
        return Err(Error::input(cause).help(help));
    }
    let power_of_ten = |exponent: &Number| apply(&integer(10), BinaryOp::Power, exponent);
    let exponents = linspace(first, last, count)?;
    let count = exponents.len() as u64;
    let mut values = geometric_sequence(&power_of_ten(first), &power_of_ten(last), count);
    for (value, exponent) in values.iter_mut().zip(&exponents) {
        if exponent
            .to_fraction()
            .is_some_and(|exponent| exponent.is_integer())
        {
            *value = power_of_ten(exponent);
        }
    }
    Ok(values)
}

fn arithmetic_sequence(first: &Number, step: &Number, count: u64) -> Vec<Number> {
    let offset = |k| apply(&integer(k), BinaryOp::Multiply, step);
    (0..count)
        .map(|k| apply(first, BinaryOp::Add, &offset(k)))
        .collect()
}

/// `count` numbers from `first` to `last` with a constant ratio, each to far more digits than a
/// float has.
fn geometric_sequence(first: &Number, last: &Number, count: u64) -> Vec<Number> {
    let exponent = apply(&integer(1), BinaryOp::Divide, &integer(steps(count)));
    let factor = apply(
        &apply(last, BinaryOp::Divide, first),
        BinaryOp::Power,
        &exponent,
    );
    let mut values = Vec::new();
    let mut value = first.clone();
    for _ in 0..count {
        let next = apply(&value, BinaryOp::Multiply, &factor);
        values.push(value);
        value = next;
    }
    values
}

/// A positive `base` to an `exponent` from 0 to 1, if that is a fraction.
fn exact_power(base: &BigRational, exponent: &BigRational) -> Option<BigRational> {
    let degree = exponent.denom().to_u32()?;
    let exact_root = |integer: &BigInt| {
        let root = integer.nth_root(degree);
        (root.pow(degree) == *integer).then_some(root)
    };
    let root = BigRational::new(exact_root(base.numer())?, exact_root(base.denom())?);
    Some(root.pow(exponent.numer().to_i32()?))
}

/// The number of values that a range is to have. It refuses a fraction, and too few or too many.
fn checked_count(count: &Number) -> Result<u64> {
    if !count.is_at_most(&integer(MAX_VALUES)) {
        let cause = format!("this range has more than the limit of {MAX_VALUES} values");
        let help = "take fewer; geomspace(first, last, count) spans a wide range with few values";
        return Err(Error::input(cause).help(help));
    }
    let count = count.to_fraction().filter(BigRational::is_integer);
    match count.and_then(|count| count.to_u64()) {
        Some(count) if count > 0 => Ok(count),
        _ => {
            let error = Error::input("the third argument is the number of values, from 1 up");
            Err(error.help("for a step, write range(start, stop, step)"))
        }
    }
}

/// The number of steps between `count` values. A single value is the first, so any step will do.
fn steps(count: u64) -> u64 {
    (count - 1).max(1)
}

fn apply(a: &Number, op: BinaryOp, b: &Number) -> Number {
    a.clone().binary(op, b.clone())
}

fn integer(count: u64) -> Number {
    exactly(BigInt::from(count).into())
}

fn exactly(fraction: BigRational) -> Number {
    Number::from(&Literal::from_fraction(fraction))
}

/// A number as someone would type it: `1024`, `0.25`, `1e-6` or `1/3`. One that is no fraction is
/// spelt as its nearest float.
fn spelling(number: &Number) -> String {
    let Some(fraction) = number.to_fraction() else {
        // Rounding may leave an interval around a true 0.
        let is_zero = number.equals(&integer(0));
        return if is_zero {
            "0".to_owned()
        } else {
            format!("{:?}", number.to_f64())
        };
    };
    if fraction.is_integer() {
        return fraction.to_string();
    }

    // A denominator 2^a·5^b divides 10^bits, and no other one divides a power of ten.
    let decimals = fraction.denom().bits() as usize;
    let scaled = fraction.abs() * BigInt::from(10).pow(decimals as u32);
    if !scaled.is_integer() {
        return fraction.to_string();
    }
    let sign = if fraction.is_negative() { "-" } else { "" };
    let digits = format!("{:0>width$}", scaled.to_string(), width = decimals + 1);
    let (whole, decimals) = digits.split_at(digits.len() - decimals);
    let decimals = decimals.trim_end_matches('0');
    let significant = decimals.trim_start_matches('0');
    if whole == "0" && decimals.len() - significant.len() > MAX_LEADING_ZEROS {
        return format!("{sign}{significant}e-{}", decimals.len());
    }
    format!("{sign}{whole}.{decimals}")
}
