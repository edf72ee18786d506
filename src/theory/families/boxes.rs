//! Boxes (Theorem 13, Section 5.1): the hard monotone inputs.
//!
//! A *box* is a chain of `m = n/w` points, which the paper draws on the diagonal of a rectangle. An
//! input has `w` mutually incomparable boxes. In each, the lowest `i` points are negative and the
//! others positive, with `i` uniform in `0..=m`. So `k* = 0`.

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
    // The *prior* lists a family's inputs for the search for an optimal algorithm: `whole` those of
    // all chains, and `chain` those of one chain. The boxes are independent and alike, so the
    // search can work on the inputs of one box.
    let one_box = uniform_thresholds(Chains::distinct(1, m)?, m);
    generator.shape.prior.chain = one_box.shape.prior.whole;
    generator.shape.prior.is_boxes = true;
    Ok(generator)
}

/// Gives each of the chains, which have `m` points, a uniform number of negatives.
fn uniform_thresholds(chains: Chains, m: u64) -> Generator {
    let shape = Shape::chains(&chains).k_star(0..=0);
    // `Generator::finite` builds each input from uniform random *digits*, which are declared as a
    // list of (how many digits, their base). Here each of the w chains has one digit in 0..=m, its
    // number of negatives.
    let digit_runs = vec![(chains.w(), m + 1)];
    Generator::finite(shape, digit_runs, move |negatives| {
        let labels = negatives.map(ChainLabels::threshold).collect();
        Instance::on_chains(chains.clone(), labels)
    })
}
