//! Boxes (Theorem 13, Section 5.1): the hard monotone inputs.
//!
//! `w` incomparable chains of `m = n/w` points. In each the lowest `i` are negative, with `i` uniform in `0..=m`.

use super::{Family, Generator, equal_chains, n_param, w_param};
use crate::error::Result;
use crate::params::Args;
use crate::problem::{ChainLabels, Chains, Instance, Shape};

pub(crate) fn family() -> Family {
    Family::new("boxes", "w incomparable monotone chains; k* = 0 (Theorem 13)", build).param(n_param()).param(w_param())
}

fn build(args: &Args) -> Result<Generator> {
    let (chains, m) = equal_chains("boxes", args, Chains::distinct)?;
    Ok(Generator::finite(Shape::chains(&chains).k_star(0..=0), vec![(chains.w(), m + 1)], move |negatives| {
        Instance::on_chains(chains.clone(), negatives.map(ChainLabels::threshold).collect())
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    use crate::testing::assert_uniform;

    #[test]
    fn every_monotone_labelling_is_equally_likely() {
        let generator = family().with(&[("n", 6.0), ("w", 2.0)]).unwrap();
        let mut rng = Random::new(0);
        assert_uniform(16, 20_000, || generator.draw(&mut rng).unwrap().labels().collect::<Vec<_>>());
    }
}
