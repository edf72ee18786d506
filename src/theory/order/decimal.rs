//! Coordinates as the decimals that were written, and the exact orientation of three such points.
//!
//! The floats nearest to 0.1, 0.2 and 0.3 are not evenly spaced, but whoever wrote them meant
//! points on one line. So a float stands for the shortest decimal that is read as that float. That
//! decimal depends on no other coordinate.

use std::cmp::Ordering;

use num_bigint::BigInt;

/// A finite float, and its decimal `digits·10^exponent`.
#[derive(Clone, Copy, Debug)]
pub(super) struct DecimalCoordinate {
    pub(super) float: f64,
    digits: i64,
    exponent: i32,
}

impl DecimalCoordinate {
    /// Finds the shortest decimal of a finite float, which is the one that Rust prints.
    pub(super) fn new(float: f64) -> Self {
        // Adding 0 turns −0 into 0.
        let float = float + 0.0;
        let text = format!("{float:e}");
        let (mantissa, exponent) = text.split_once('e').expect("the float is finite");
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = format!("{whole}{fraction}")
            .parse()
            .expect("a float has at most 17 digits");
        let printed_exponent: i32 = exponent.parse().expect("an exponent is an integer");
        let exponent = printed_exponent - fraction.len() as i32;
        Self {
            float,
            digits,
            exponent,
        }
    }
}

/// `Greater` if three points turn anticlockwise, and `Equal` if they are collinear.
pub(super) fn orientation(points: [&[DecimalCoordinate; 2]; 3]) -> Ordering {
    let xs = points.map(|point| point[0]);
    let ys = points.map(|point| point[1]);
    // The result is the sign of the cross product of the offsets from the first point. Scaling an
    // axis keeps that sign, so each axis is scaled to integers on its own.
    if let (Some(dx), Some(dy)) = (small_offsets(xs), small_offsets(ys)) {
        let product = |a: i64, b: i64| i128::from(a) * i128::from(b);
        return product(dx[0], dy[1]).cmp(&product(dy[0], dx[1]));
    }
    let dx = big_offsets(xs);
    let dy = big_offsets(ys);
    (&dx[0] * &dy[1]).cmp(&(&dy[0] * &dx[1]))
}

/// The power of 10 of which all three values are whole multiples.
fn common_exponent(values: [DecimalCoordinate; 3]) -> i32 {
    values[0]
        .exponent
        .min(values[1].exponent)
        .min(values[2].exponent)
}

/// The offsets of the second and third value from the first, in units of their common power of 10.
/// `None` if that needs more than 64 bits.
fn small_offsets(values: [DecimalCoordinate; 3]) -> Option<[i64; 2]> {
    let unit = common_exponent(values);
    let in_units = |value: DecimalCoordinate| {
        let scale = 10i64.checked_pow((value.exponent - unit) as u32)?;
        value.digits.checked_mul(scale)
    };
    let origin = in_units(values[0])?;
    Some([
        in_units(values[1])?.checked_sub(origin)?,
        in_units(values[2])?.checked_sub(origin)?,
    ])
}

/// The offsets of the second and third value from the first, in units of their common power of 10,
/// as integers of any size.
fn big_offsets(values: [DecimalCoordinate; 3]) -> [BigInt; 2] {
    let unit = common_exponent(values);
    let [origin, second, third] =
        values.map(|value| value.digits * BigInt::from(10).pow((value.exponent - unit) as u32));
    [second - &origin, third - origin]
}
