//! The best monotone classifier when each element has a weight.
//!
//! The minimum cut works in integers, so each weight is counted in *units*, which are one power of
//! 2. The unit is so small that floats are whole multiples of it, unless they are some 10¹⁵ times
//! smaller than the greatest weight. Those are rounded up.

use crate::error::{Error, Result};
use crate::theory::problem::{Classifier, Label, Points, Vote};

/// The bits of the sum of all weights, in units. It leaves room for the sign of an `i128`.
const TOTAL_BITS: i32 = 126;

/// The most by which rounding may change the least error, as a fraction of it. It is about the
/// precision of a sum of floats.
const MAX_ROUNDING: f64 = 1e-14;

/// The classifier of least weighted error, and that error. Of several, it is the least positive.
///
/// There must be a label and a finite weight of at least 0 for each point.
pub fn weighted_optimum(
    points: &Points,
    labels: &[Label],
    weights: &[f64],
) -> Result<(Classifier, f64)> {
    // Every weight is below 2^weight_bits, and their number is at most 2^count_bits.
    let greatest = weights.iter().copied().fold(0.0, f64::max);
    let (_, weight_bits) = libm::frexp(greatest);
    let count_bits = weights.len().next_power_of_two().ilog2() as i32;
    let unit_exponent = weight_bits + count_bits - TOTAL_BITS;

    let mut votes = Vec::with_capacity(weights.len());
    let mut rounded_weights = 0.0;
    for (element, (&weight, label)) in (0..).zip(weights.iter().zip(labels)) {
        let mut units = libm::ldexp(weight, -unit_exponent).ceil();
        if weight > 0.0 {
            // A weight whose number of units underflows to 0 must still count.
            units = units.max(1.0);
        }
        if libm::ldexp(units, unit_exponent) != weight {
            rounded_weights += 1.0;
        }
        let gain = units as i128 * i128::from(label.sign());
        votes.push(Vote { element, gain });
    }

    let classifier = points.best_fit(&votes);
    let mut error_in_units = 0;
    for ((vote, label), predicted) in votes
        .iter()
        .zip(labels)
        .zip(points.predictions(&classifier))
    {
        if *label != predicted {
            error_in_units += vote.gain.abs();
        }
    }
    // Rounding has added less than a unit to each rounded weight. An error of 0 is surely least.
    if error_in_units > 0 && rounded_weights > MAX_ROUNDING * error_in_units as f64 {
        let cause = format!(
            "the weights differ too much: the answer turns on some that are tiny beside \
             {greatest:e}"
        );
        return Err(Error::input(cause).help(
            "lower the greatest weights; one that exceeds the sum of all others is never outvoted",
        ));
    }
    let error = libm::ldexp(error_in_units as f64, unit_exponent);
    if !error.is_finite() {
        let cause = "the least weighted error is more than a float holds";
        return Err(Error::input(cause).help("divide all weights by the greatest"));
    }
    Ok((classifier, error))
}
