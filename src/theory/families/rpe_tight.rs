//! The input on which RPE's ratio is `2 − 2/n` (Section 2.1, Figure 4).
//!
//! One positive point below an antichain of `n − 1` negatives. `k* = 1` and `w = n − 1`.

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
    let mut shape = Shape::points(n, 2).k_star(1..=1);
    shape.width = Some(n - 1);
    // There is only one input. The first trial makes it, and the others share it.
    let cached = OnceLock::new();
    Ok(Generator::new(shape, move |_| {
        cached.get_or_init(|| instance(n)).clone()
    }))
}

fn instance(n: u64) -> Result<Instance> {
    let mut coordinates = vec![0.0, 0.0];
    let mut labels = vec![Label::Positive];
    for i in 1..n {
        coordinates.extend([i as f64, (n - i) as f64]);
        labels.push(Label::Negative);
    }
    Instance::on_points(Points::new(2, coordinates)?, labels)
}
