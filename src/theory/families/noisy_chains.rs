//! Noisy chains: `w` incomparable chains of `m = n/w` points, with monotone labels and then noise.
//!
//! Each chain is cut into `steps` *runs*: stretches of neighbouring points, of near-equal length,
//! that have one label each. The lowest `i` runs are negative and the others positive, with `i`
//! uniform in `0..=steps`. Then each run is flipped as a whole, with probability `noise`. Only the
//! runs are stored, so `n` may be huge.

use std::ops::RangeInclusive;

use super::common_params::{equal_chains, n_param, w_param};
use super::{Family, Generator};
use crate::error::{Error, Result};
use crate::theory::math::binomial_range;
use crate::theory::params::{Args, Param};
use crate::theory::problem::{ChainLabels, Chains, Instance, Label, Shape};
use crate::theory::random::Random;

/// Roughly the memory that an instance takes for each run.
const BYTES_PER_RUN: f64 = 16.0;

pub(crate) fn family() -> Family {
    let about = "boxes cut into runs, each flipped with probability noise";
    let noise = Param::real("noise", 0.0..=1.0, "the probability that a run is flipped");
    let steps = Param::count("steps", 1.., "the runs in a chain; at most n/w");
    Family::new("noisy-chains", about, build)
        .param(n_param())
        .param(w_param())
        .param(noise)
        .param(steps.default_formula("min(ceil(n / w), 1024)"))
}

fn build(args: &Args) -> Result<Generator> {
    let (chains, m) = equal_chains("noisy-chains", args, Chains::distinct)?;
    let w = chains.w();
    let noise = args.real("noise")?;
    let steps = args.count("steps")?;
    if steps > m {
        let cause = format!("steps = {steps} is more than the {m} elements of a chain");
        let help = "try steps = \"n / w\", which gives each element its own noise";
        // `about` makes the error point at that parameter's value in the config.
        return Err(Error::input(cause).about("steps").help(help));
    }
    let mut shape = Shape::chains(&chains).k_star(k_star_range(w, m, steps, noise));
    shape.bytes += BYTES_PER_RUN * (w * steps) as f64;
    Ok(Generator::new(shape, move |rng| {
        let labels = (0..w).map(|_| draw_chain(m, steps, noise, rng)).collect();
        Instance::on_chains(chains.clone(), labels)
    }))
}

/// Draws the labels of one chain of `m` elements.
fn draw_chain(m: u64, steps: u64, noise: f64, rng: &mut Random) -> ChainLabels {
    let start_of = |run: u64| (u128::from(run) * u128::from(m) / u128::from(steps)) as u64;
    let negative_runs = rng.below(steps + 1);
    ChainLabels::runs((0..steps).map(|run| {
        let len = start_of(run + 1) - start_of(run);
        let is_above_threshold = run >= negative_runs;
        let is_flipped = rng.chance(noise);
        (len, Label::from(is_above_threshold != is_flipped))
    }))
}

/// Bounds on `k*` that fail with negligible probability.
///
/// `binomial_range(n, p)` is the least and the greatest number of successes in `n` trials of
/// probability `p`, except with a probability under 10⁻¹².
fn k_star_range(w: u64, m: u64, steps: u64, noise: f64) -> RangeInclusive<u64> {
    // Upper bound: the classifier that gives the labels before the noise errs only on the flipped
    // runs, each of at most ⌈m/steps⌉ elements.
    let (_, most_flipped) = binomial_range(w * steps, noise);
    // Lower bound: pair off neighbouring runs. At most one pair of a chain straddles its threshold,
    // and the others have equal labels before the noise. Such a pair becomes `+` below `−` with
    // probability noise·(1 − noise). Every monotone classifier then errs on a whole run of the
    // pair, which has at least ⌊m/steps⌋ elements.
    let equal_pairs = w * (steps / 2).saturating_sub(1);
    let (least_inverted, _) = binomial_range(equal_pairs, noise * (1.0 - noise));
    least_inverted * (m / steps)..=most_flipped * m.div_ceil(steps)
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
