//! Boxes with noise, in runs so that `n` may be huge.
//!
//! Each chain is cut into `steps` runs of near-equal length. The lowest `i` runs are negative, with `i` uniform
//! in `0..=steps`, and then each run is flipped with probability `noise`.

use super::{Family, Generator, equal_chains, n_param, w_param};
use crate::error::{Error, Result};
use crate::theory::math::binomial_range;
use crate::theory::params::{Args, Param};
use crate::theory::problem::{ChainLabels, Chains, Instance, Label, Shape};

pub(crate) fn family() -> Family {
    Family::new(
        "noisy-chains",
        "boxes cut into runs, each flipped with probability noise",
        build,
    )
    .param(n_param())
    .param(w_param())
    .param(Param::real(
        "noise",
        0.0..=1.0,
        "the probability that a run is flipped",
    ))
    .param(
        Param::count("steps", 1.., "the runs in a chain; at most n/w")
            .default_formula("min(ceil(n / w), 1024)"),
    )
}

fn build(args: &Args) -> Result<Generator> {
    let (chains, m) = equal_chains("noisy-chains", args, Chains::distinct)?;
    let w = chains.w();
    let noise = args.real("noise")?;
    let steps = args.count("steps")?;
    if steps > m {
        let error = Error::input(format!(
            "steps = {steps} is more than the {m} elements of a chain"
        ));
        return Err(error
            .about("steps")
            .help("try steps = \"n / w\", which gives each element its own noise"));
    }

    // The noiseless classifier errs on the flipped runs only. And of the disjoint pairs of neighbouring runs,
    // all but one in a chain start with equal labels; a pair that ends as `+, −` costs any classifier a run.
    let flipped = binomial_range(w * steps, noise).1;
    let inverted = binomial_range(w * (steps / 2).saturating_sub(1), noise * (1.0 - noise)).0;
    let mut shape =
        Shape::chains(&chains).k_star(inverted * (m / steps)..=flipped * m.div_ceil(steps));
    shape.bytes += 16.0 * (w * steps) as f64;

    let start_of = move |run: u64| (u128::from(run) * u128::from(m) / u128::from(steps)) as u64;
    Ok(Generator::new(shape, move |rng| {
        let labels = (0..w).map(|_| {
            let negatives = rng.below(steps + 1);
            let run = |i: u64| {
                (
                    start_of(i + 1) - start_of(i),
                    Label::from((i >= negatives) != rng.chance(noise)),
                )
            };
            ChainLabels::runs((0..steps).map(run))
        });
        Instance::on_chains(chains.clone(), labels.collect())
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_law;
    use crate::theory::random::Random;

    #[test]
    fn runs_are_near_equal_and_flipped_independently() {
        let generator = family()
            .generator_unchecked(&[("n", 7.0), ("w", 1.0), ("noise", 0.2), ("steps", 3.0)])
            .unwrap();
        let given = |flips: u32| 0.2f64.powi(flips as i32) * 0.8f64.powi(3 - flips as i32);
        let law = |pattern: u32| {
            [0b000, 0b001, 0b011, 0b111]
                .map(|clean| given((pattern ^ clean).count_ones()) / 4.0)
                .iter()
                .sum()
        };
        let mut rng = Random::new(0);
        assert_law(&(0..8).map(law).collect::<Vec<_>>(), 50_000, || {
            let l: Vec<u64> = generator
                .draw(&mut rng)
                .unwrap()
                .labels()
                .map(|label| label.is_positive().into())
                .collect();
            assert!(l[0] == l[1] && l[2] == l[3] && l[4] == l[5] && l[5] == l[6]);
            l[0] << 2 | l[2] << 1 | l[4]
        });
    }
}
