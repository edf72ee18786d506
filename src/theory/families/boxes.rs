//! Boxes (Theorem 13, Section 5.1): the hard monotone inputs.
//!
//! `w` incomparable chains of `m = n/w` points. In each the lowest `i` are negative, with `i` uniform in `0..=m`.

use super::{Family, Generator, equal_chains, n_param, w_param};
use crate::error::Result;
use crate::theory::params::Args;
use crate::theory::problem::{ChainLabels, Chains, Instance, Shape};

pub(crate) fn family() -> Family {
    Family::new(
        "boxes",
        "w incomparable monotone chains; k* = 0 (Theorem 13)",
        build,
    )
    .param(n_param())
    .param(w_param())
}

fn build(args: &Args) -> Result<Generator> {
    let (chains, m) = equal_chains("boxes", args, Chains::distinct)?;
    let mut generator = on(chains, m);
    generator.shape.prior.chain = on(Chains::distinct(1, m)?, m).shape.prior.whole;
    Ok(generator)
}

fn on(chains: Chains, m: u64) -> Generator {
    Generator::finite(
        Shape::chains(&chains).k_star(0..=0),
        vec![(chains.w(), m + 1)],
        move |negatives| {
            Instance::on_chains(
                chains.clone(),
                negatives.map(ChainLabels::threshold).collect(),
            )
        },
    )
}
