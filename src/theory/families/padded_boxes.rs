//! Padded boxes (Theorem 13, Section 5.2): boxes on which even a `c`-approximation must be exact. A
//! `c`-approximation is a classifier whose error is at most `c·k*`.
//!
//! *Boxes* are mutually incomparable chains, each negative below a uniform threshold and positive
//! above it. Padding grows each *original* point to a *block* of `2ck + 1` points with its label,
//! `ck` on either side. A monotone classifier that errs on an original point also errs on one whole
//! side, so it has more than `ck` errors.
//!
//! One more chain, the *dummy box* of `k` positives below `k` negatives, makes `k* = k`.

use super::{Family, Generator};
use crate::error::Result;
use crate::theory::params::{Args, Param};
use crate::theory::problem::{ChainLabels, Chains, Instance, Label, Shape};

pub(crate) fn family() -> Family {
    let about = "boxes with each point grown to a block of 2ck + 1; k* = k (Theorem 13)";
    let boxes_help = "the number of boxes, the paper's w'";
    let per_box_help = "the original points in a box, the paper's n'/w'";
    Family::new("padded-boxes", about, build)
        .param(Param::count("boxes", 1.., boxes_help))
        .param(Param::count("per_box", 1.., per_box_help))
        .param(Param::count("k", 1.., "the optimal error"))
        .param(Param::count("c", 1.., "the approximation ratio to defeat"))
}

fn build(args: &Args) -> Result<Generator> {
    let boxes = args.count("boxes")?;
    let per_box = args.count("per_box")?;
    let k = args.count("k")?;
    let c = args.count("c")?;

    // A product that overflows stays at `u64::MAX`, and `Chains::new` refuses that size.
    let block = (2 * c).saturating_mul(k).saturating_add(1);
    let is_tied = false;
    // A group of chains is (how many, their length, whether they are tied).
    let padded_boxes = (boxes, per_box.saturating_mul(block), is_tied);
    let dummy_box = (1, 2 * k, is_tied);
    let help = "n = boxes·per_box·(2ck + 1) + 2k; lower one of the four";
    // `about` makes the error point at that parameter's value in the config.
    let chains = Chains::new([padded_boxes, dummy_box])
        .map_err(|error| error.about("per_box").help(help))?;

    let shape = Shape::chains(&chains).k_star(k..=k);
    // `Generator::finite` builds each input from uniform random *digits*, which are declared as a
    // list of (how many digits, their base). Here each box has one digit in 0..=per_box, its number
    // of negative blocks.
    let digit_runs = vec![(boxes, per_box + 1)];
    Ok(Generator::finite(shape, digit_runs, move |negatives| {
        let padded = negatives.map(|blocks| ChainLabels::threshold(blocks * block));
        let dummy = ChainLabels::runs([(k, Label::Positive), (k, Label::Negative)]);
        Instance::on_chains(chains.clone(), padded.chain([dummy]).collect())
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_uniform;
    use crate::theory::random::Random;

    #[test]
    fn has_the_size_and_the_inputs_of_theorem_13() {
        let generator = family()
            .generator_unchecked(&[("boxes", 2.0), ("per_box", 2.0), ("k", 3.0), ("c", 2.0)])
            .unwrap();
        assert_eq!(generator.shape.n, 4 + 2 * 3 + 2 * 2 * 3 * 4);
        let mut rng = Random::new(0);
        assert_uniform(9, 10_000, || {
            generator
                .draw(&mut rng)
                .unwrap()
                .labels()
                .collect::<Vec<_>>()
        });
    }
}
