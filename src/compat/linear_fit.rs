//! For rows of the second release: which linear fits it got wrong, so that they are not reused.
//!
//! That release scaled an axis by a power of 10 if this made all its coordinates integers of up to
//! 15 digits. Otherwise it fitted lines to the binary floats, in which the points (0.1, 0.3),
//! (0.2, 0.2) and (0.3, 0.1) are not on one line. Today a coordinate counts as its decimal.
//!
//! A *linear fit* is the best classifier of the form `a·x + b·y ≥ t`, which a config asks for with
//! `classifiers = "linear"`. A *correction* gives a cell a new id, so that the rows stored under
//! the old id are not found.

use crate::theory::families::correction::{Correction, ReaderVersion};
use crate::theory::params::Args;
use crate::theory::problem::{Geometry, Points, Shape};

/// The most digits that the second release gave to a scaled coordinate.
const MAX_DIGITS: u32 = 15;

/// The correction that changes the rows of an algorithm with these arguments, if they ask for a
/// linear fit to points on which the second release used binary floats.
pub(crate) fn correction(algorithm_args: &Args, shape: &Shape) -> Option<Correction> {
    let is_linear = matches!(algorithm_args.text("classifiers"), Ok("linear"));
    match &shape.geometry {
        Some(Geometry::Points(points)) if is_linear && had_binary_axis(points) => {
            Some(Correction {
                since: ReaderVersion::Third,
                change: "a linear fit takes each coordinate as the decimal that was written"
                    .to_owned(),
            })
        }
        _ => None,
    }
}

/// Whether the second release fitted lines to the floats of some short decimals of these points.
fn had_binary_axis(points: &Points) -> bool {
    points.d() == 2 && (was_binary(points, 0) || was_binary(points, 1))
}

/// Whether an axis has a short decimal fraction, but no one scale makes all its coordinates whole.
fn was_binary(points: &Points, axis: usize) -> bool {
    let coordinates = || (0..points.n()).map(|element| points.point(element)[axis]);
    let was_scaled = scales().any(|scale| coordinates().all(|x| is_whole_when_scaled(x, scale)));
    !was_scaled && coordinates().any(is_short_fraction)
}

/// Whether `x` is no integer, but is the float of a decimal with at most [`MAX_DIGITS`] digits.
fn is_short_fraction(x: f64) -> bool {
    x.fract() != 0.0 && scales().any(|scale| is_whole_when_scaled(x, scale))
}

/// The powers of 10 that the second release tried.
fn scales() -> impl Iterator<Item = f64> {
    (0..=MAX_DIGITS).map(|digits| 10u64.pow(digits) as f64)
}

/// Whether `x` is the float of an integer over `scale`, with at most [`MAX_DIGITS`] digits.
fn is_whole_when_scaled(x: f64, scale: f64) -> bool {
    let scaled = x * scale;
    scaled.abs() < 10u64.pow(MAX_DIGITS) as f64 && scaled.round() / scale == x
}
