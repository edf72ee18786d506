//! The fraction that a user meant: a decimal means what it says, and a float is what it was made from.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive as _;

use super::MAX_EXACT_INTEGER;
use crate::error::{Error, Result};

/// A decimal number, such as `-1000.5e-3`, unless it has hundreds of digits.
pub(crate) fn from_decimal(text: &str) -> Option<BigRational> {
    text.parse::<f64>().ok()?;
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = i32::from(exponent.parse::<i16>().ok()?) - decimals.len() as i32;
    if exponent.abs() >= 400 || text.len() >= 400 {
        return None;
    }
    let scale = BigRational::from(BigInt::from(10)).pow(exponent);
    Some(scale * format!("{whole}{decimals}").parse::<BigInt>().ok()?)
}

/// The number that a float was made from: an integer, a short decimal, or a fraction as simple as 1/6. Any other was
/// rounded.
pub(crate) fn recover_exact(float: f64) -> Option<BigRational> {
    const MOST_DIGITS: usize = 12;
    if float.fract() == 0.0 && float.abs() <= MAX_EXACT_INTEGER {
        return Some(BigInt::from(float as i64).into());
    }
    let text = format!("{float:e}");
    let digits = text
        .chars()
        .take_while(|&c| c != 'e')
        .filter(char::is_ascii_digit)
        .count();
    if digits <= MOST_DIGITS {
        from_decimal(&text)
    } else {
        simple(float)
    }
}

/// The same, or else the shortest decimal that gives the float.
pub(crate) fn from_float(float: f64) -> BigRational {
    recover_exact(float)
        .or_else(|| from_decimal(&format!("{float:e}")))
        .unwrap_or_default()
}

/// The first convergent of a float's continued fraction that rounds to it, unless it could do so by chance.
fn simple(float: f64) -> Option<BigRational> {
    let mut rest = float.abs();
    let mut before = [0.0, 1.0];
    let mut last = [1.0, 0.0];
    loop {
        let [p, q] = [0, 1].map(|i| rest.floor() * last[i] + before[i]);
        if !(p.max(1.0) * q).is_finite() || p.max(1.0) * q > 1e10 {
            return None;
        } else if p / q == float.abs() {
            return Some(BigRational::new(
                (p.copysign(float) as i64).into(),
                (q as i64).into(),
            ));
        }
        before = std::mem::replace(&mut last, [p, q]);
        rest = 1.0 / rest.fract();
    }
}

/// The least integers in the proportion of some weights, of which none is negative and one is positive; and the weight
/// of 1.
pub(crate) fn integer_weights(weights: &[BigRational]) -> Result<(Vec<u128>, BigRational)> {
    /// Sums of so many bits can still be multiplied by a number of elements.
    const MAX_BITS: u64 = 100;
    let too_fine = || {
        Error::input(format!(
            "over a common denominator, the weights need more than the limit of {MAX_BITS} bits"
        ))
        .help("round them to fewer digits, or give them one denominator")
    };
    let total: BigRational = weights.iter().sum();
    let mut denominator = BigInt::from(1);
    for weight in weights {
        denominator *= (weight / &total * &denominator).denom();
        if denominator.bits() > MAX_BITS {
            return Err(too_fine());
        }
    }
    let unit = total / denominator;
    let multiples = weights
        .iter()
        .map(|weight| (weight / &unit).to_integer().to_u128().ok_or_else(too_fine));
    Ok((multiples.collect::<Result<_>>()?, unit))
}
