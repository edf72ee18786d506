//! Exact fractions from users' numbers. Whoever writes 0.1 means 1/10, and not the float nearest to
//! it.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive as _;

use super::MAX_EXACT_INTEGER;
use crate::error::{Error, Result};

/// A decimal's length and exponent must be below this. That admits every float, and keeps a text
/// like `1e30000` from making a huge integer.
const DECIMAL_DIGIT_LIMIT: usize = 400;

/// A float whose shortest decimal has at most this many digits was written that way. A rounded
/// result nearly always needs 15 to 17.
const MAX_WRITTEN_DIGITS: usize = 12;

/// The greatest `p·q` of a fraction `p/q` that counts as simple. A float has 16 digits, so it
/// rarely equals such a fraction by chance.
const MAX_SIMPLE_PRODUCT: f64 = 1e10;

/// The most bits in a sum of integer weights. Such a sum can still be multiplied by a number of
/// elements in 128 bits.
const MAX_WEIGHT_BITS: u64 = 100;

/// The exact value of a decimal such as `-1000.5e-3`. `None` if the text is not a decimal, or has
/// hundreds of digits.
pub(crate) fn from_decimal(text: &str) -> Option<BigRational> {
    // The parser of floats checks the syntax.
    text.parse::<f64>().ok()?;
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let written_exponent: i16 = exponent.parse().ok()?;
    let exponent = i32::from(written_exponent) - decimals.len() as i32;
    if exponent.unsigned_abs() as usize >= DECIMAL_DIGIT_LIMIT || text.len() >= DECIMAL_DIGIT_LIMIT
    {
        return None;
    }
    let digits: BigInt = format!("{whole}{decimals}").parse().ok()?;
    let scale = BigRational::from(BigInt::from(10)).pow(exponent);
    Some(scale * digits)
}

/// The number that a float was made from, if that was an integer, a short decimal, or a fraction as
/// simple as 1/6. `None` for any other float, which must have been rounded.
pub(crate) fn recover_exact(float: f64) -> Option<BigRational> {
    if float.fract() == 0.0 && float.abs() <= MAX_EXACT_INTEGER {
        return Some(BigInt::from(float as i64).into());
    }
    let text = format!("{float:e}");
    let mantissa = text.chars().take_while(|&c| c != 'e');
    let digits = mantissa.filter(char::is_ascii_digit).count();
    if digits <= MAX_WRITTEN_DIGITS {
        from_decimal(&text)
    } else {
        simple_fraction(float)
    }
}

/// A fraction for any float: the one that [`recover_exact`] finds, or else the float's shortest
/// decimal. It is 0 if the float is not finite.
pub(crate) fn from_float(float: f64) -> BigRational {
    recover_exact(float)
        .or_else(|| from_decimal(&format!("{float:e}")))
        .unwrap_or_default()
}

/// The first convergent `p/q` of a float's continued fraction that rounds to the float, unless it
/// is so large that it could do so by chance.
fn simple_fraction(float: f64) -> Option<BigRational> {
    let mut rest = float.abs();
    // The last two convergents, as `(p, q)`.
    let mut before_last = (0.0, 1.0);
    let mut last = (1.0, 0.0);
    loop {
        let term = rest.floor();
        let p = term * last.0 + before_last.0;
        let q = term * last.1 + before_last.1;
        let product = p.max(1.0) * q;
        if !product.is_finite() || product > MAX_SIMPLE_PRODUCT {
            return None;
        }
        if p / q == float.abs() {
            let numerator = p.copysign(float) as i64;
            return Some(BigRational::new(numerator.into(), (q as i64).into()));
        }
        before_last = last;
        last = (p, q);
        rest = 1.0 / rest.fract();
    }
}

/// The least integers that are in the proportion of `weights`, and the weight that 1 stands for.
///
/// No weight may be negative, and one must be positive. Fails if the integers are too large.
pub(crate) fn integer_weights(weights: &[BigRational]) -> Result<(Vec<u128>, BigRational)> {
    let too_fine = || {
        Error::input(format!(
            "over a common denominator, the weights need more than the limit of \
             {MAX_WEIGHT_BITS} bits"
        ))
        .help("round them to fewer digits, or give them one denominator")
    };

    // Find the least common denominator of the weights' fractions of the total.
    let total: BigRational = weights.iter().sum();
    let mut denominator = BigInt::from(1);
    for weight in weights {
        let scaled_fraction = weight / &total * &denominator;
        denominator *= scaled_fraction.denom();
        if denominator.bits() > MAX_WEIGHT_BITS {
            return Err(too_fine());
        }
    }

    let unit = total / denominator;
    let mut multiples = Vec::with_capacity(weights.len());
    for weight in weights {
        let multiple = (weight / &unit).to_integer();
        multiples.push(multiple.to_u128().ok_or_else(too_fine)?);
    }
    Ok((multiples, unit))
}
