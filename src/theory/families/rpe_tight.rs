//! The input on which RPE's expected ratio is `2 − 2/n` (Section 2.1, Figure 4), which shows that
//! its bound of 2 is tight. *RPE* is the paper's algorithm that probes a uniformly random remaining
//! element until none remains. A positive probe removes all elements at or above it, and a negative
//! one all at or below it.
//!
//! One positive point lies below `n − 1` mutually incomparable negatives, so `k* = 1` and
//! `w = n − 1`. With probability `1/n`, RPE probes the positive first, and errs on all `n − 1`
//! negatives. Otherwise it errs only on the positive.

use std::sync::OnceLock;

use super::common_params::point_count_param;
use super::{Family, Generator};
use crate::error::Result;
use crate::theory::params::Args;
use crate::theory::problem::{Instance, Label, Points, Shape};

pub(crate) fn family() -> Family {
    let about = "one positive below n − 1 incomparable negatives; k* = 1 (Section 2.1)";
    Family::new("rpe-tight", about, build).param(point_count_param(2))
}

fn build(args: &Args) -> Result<Generator> {
    let n = args.count("n")?;
    let dimensions = 2;
    let mut shape = Shape::points(n, dimensions).k_star(1..=1);
    shape.width = Some(n - 1);
    // There is only one input. The first trial makes it, and the others share it.
    let cached = OnceLock::new();
    Ok(Generator::new(shape, move |_| {
        cached.get_or_init(|| instance(n)).clone()
    }))
}

/// The positive is at the origin, and the negatives are on the line `x + y = n`.
fn instance(n: u64) -> Result<Instance> {
    let mut coordinates = vec![0.0, 0.0];
    let mut labels = vec![Label::Positive];
    for i in 1..n {
        coordinates.extend([i as f64, (n - i) as f64]);
        labels.push(Label::Negative);
    }
    Instance::on_points(Points::new(2, coordinates)?, labels)
}
