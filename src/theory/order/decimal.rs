//! Coordinates as the decimals that were written, and the exact orientation of three such points.
//!
//! The floats nearest to 0.1, 0.2 and 0.3 are not evenly spaced, but whoever wrote them meant points on one line. So a
//! float stands for the shortest decimal that is read as that float. That depends on no other coordinate.

use std::cmp::Ordering;

use num_bigint::BigInt;

/// A finite float, and its decimal `digits·10^exponent`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Decimal {
    pub(crate) float: f64,
    digits: i64,
    exponent: i32,
}

impl Decimal {
    pub(crate) fn new(float: f64) -> Self {
        // Adding 0 turns −0 into 0.
        let float = float + 0.0;
        let text = format!("{float:e}");
        let (mantissa, exponent) = text.split_once('e').expect("the float is finite");
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = format!("{whole}{fraction}")
            .parse()
            .expect("a float has at most 17 digits");
        let exponent =
            exponent.parse::<i32>().expect("an exponent is an integer") - fraction.len() as i32;
        Self {
            float,
            digits,
            exponent,
        }
    }
}

/// `Greater` if three points turn anticlockwise, and `Equal` if they are collinear.
pub(super) fn orientation(points: [&[Decimal; 2]; 3]) -> Ordering {
    let [xs, ys] = [0, 1].map(|axis| points.map(|point| point[axis]));
    // Scaling an axis leaves the orientation as it is, so each axis is made whole on its own.
    if let (Some(x), Some(y)) = (small_offsets(xs), small_offsets(ys)) {
        return (i128::from(x[0]) * i128::from(y[1])).cmp(&(i128::from(y[0]) * i128::from(x[1])));
    }
    let [x, y] = [big_offsets(xs), big_offsets(ys)];
    (&x[0] * &y[1]).cmp(&(&y[0] * &x[1]))
}

/// The power of 10 of which all three values are whole multiples.
fn common_exponent(values: [Decimal; 3]) -> i32 {
    values[0]
        .exponent
        .min(values[1].exponent)
        .min(values[2].exponent)
}

/// The second and third value less the first, in whole units. `None` if that needs more than 64 bits.
fn small_offsets(values: [Decimal; 3]) -> Option<[i64; 2]> {
    let unit = common_exponent(values);
    let whole = |value: Decimal| {
        value
            .digits
            .checked_mul(10i64.checked_pow((value.exponent - unit) as u32)?)
    };
    let origin = whole(values[0])?;
    Some([
        whole(values[1])?.checked_sub(origin)?,
        whole(values[2])?.checked_sub(origin)?,
    ])
}

/// The second and third value less the first, in whole units of any size.
fn big_offsets(values: [Decimal; 3]) -> [BigInt; 2] {
    let unit = common_exponent(values);
    let [origin, second, third] =
        values.map(|value| value.digits * BigInt::from(10).pow((value.exponent - unit) as u32));
    [second - &origin, third - origin]
}
