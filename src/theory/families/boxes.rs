//! Boxes (Theorem 13, Section 5.1): the hard monotone inputs.
//!
//! `w` incomparable chains of `m = n/w` points. In each the lowest `i` are negative, with `i`
//! uniform in `0..=m`.

use super::common_params::{equal_chains, n_param, w_param};
use super::{Family, Generator};
use crate::error::Result;
use crate::theory::params::Args;
use crate::theory::problem::{ChainLabels, Chains, Instance, Shape};

pub(crate) fn family() -> Family {
    let about = "w incomparable monotone chains; k* = 0 (Theorem 13)";
    Family::new("boxes", about, build)
        .param(n_param())
        .param(w_param())
}

fn build(args: &Args) -> Result<Generator> {
    let (chains, m) = equal_chains("boxes", args, Chains::distinct)?;
    let mut generator = uniform_thresholds(chains, m);
    // The boxes are independent and alike, so a search for the optimum can work on one.
    let one_box = uniform_thresholds(Chains::distinct(1, m)?, m);
    generator.shape.prior.chain = one_box.shape.prior.whole;
    Ok(generator)
}

/// Gives each of the chains, which have `m` points, a uniform number of negatives.
fn uniform_thresholds(chains: Chains, m: u64) -> Generator {
    let shape = Shape::chains(&chains).k_star(0..=0);
    // An input is made from w uniform digits of base m + 1, one for each chain.
    let digit_runs = vec![(chains.w(), m + 1)];
    Generator::finite(shape, digit_runs, move |negatives| {
        let labels = negatives.map(ChainLabels::threshold).collect();
        Instance::on_chains(chains.clone(), labels)
    })
}
