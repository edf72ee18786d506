//! The input on which RPE's ratio is `2 − 2/n` (Section 2.1, Figure 4).
//!
//! One positive point below an antichain of `n − 1` negatives. `k* = 1` and `w = n − 1`.

use std::sync::OnceLock;

use super::{Family, Generator};
use crate::error::Result;
use crate::theory::params::{Args, Param};
use crate::theory::problem::{Instance, Label, Points, Shape};

pub(crate) fn family() -> Family {
    Family::new(
        "rpe-tight",
        "one positive below n − 1 incomparable negatives; k* = 1 (Section 2.1)",
        build,
    )
    .param(Param::count(
        "n",
        2..=Points::MAX_LEN,
        "the number of points",
    ))
}

fn build(args: &Args) -> Result<Generator> {
    let n = args.count("n")?;
    let only = OnceLock::new();
    let shape = Shape {
        width: Some(n - 1),
        ..Shape::points(n, 2).k_star(1..=1)
    };
    Ok(Generator::new(shape, move |_| {
        only.get_or_init(|| instance(n)).clone()
    }))
}

fn instance(n: u64) -> Result<Instance> {
    let coordinates = (0..n).flat_map(|i| [i as f64, ((n - i) % n) as f64]);
    Instance::on_points(
        Points::new(2, coordinates.collect())?,
        (0..n).map(|i| Label::from(i == 0)).collect(),
    )
}
