//! Anomaly pairs (Theorem 10): finding an optimal classifier means finding one flipped label.
//!
//! One chain labelled `+, −, +, −, …`, with one uniformly chosen element flipped. `k* = n/2 − 1`.
//!
//! Each `+, −` is a *pair*. Its positive lies below its negative, so every monotone classifier errs
//! on one of the two. The *anomaly* is the pair with the flipped element: its labels are equal, so
//! one constant classifier gets both right.

use super::{Family, Generator};
use crate::error::{Error, Result};
use crate::theory::params::{Args, Param};
use crate::theory::problem::{ChainLabels, Chains, Instance, Shape};

pub(crate) fn family() -> Family {
    let about = "one alternating chain with one label flipped; k* = n/2 − 1 (Theorem 10)";
    let n = Param::count("n", 4.., "the number of elements; it must be even");
    Family::new("anomaly-pairs", about, build).param(n)
}

fn build(args: &Args) -> Result<Generator> {
    let n = args.count("n")?;
    if n % 2 == 1 {
        let help = format!("anomaly-pairs is made of pairs; try n = {}", n + 1);
        // `about` makes the error point at that parameter's value in the config.
        return Err(Error::input(format!("n = {n} is odd"))
            .about("n")
            .help(help));
    }
    let chains = Chains::distinct(1, n)?;
    let k_star = n / 2 - 1;
    let shape = Shape::chains(&chains).k_star(k_star..=k_star);
    // `Generator::finite` builds each input from uniform random *digits*, which are declared as a
    // list of (how many digits, their base). Here there is one digit in 0..n, the rank of the
    // flipped element.
    let digit_runs = vec![(1, n)];
    Ok(Generator::finite(shape, digit_runs, move |anomaly| {
        let labels = anomaly.map(ChainLabels::alternating).collect();
        Instance::on_chains(chains.clone(), labels)
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_uniform;
    use crate::theory::random::Random;

    #[test]
    fn one_uniform_element_breaks_the_pattern() {
        let generator = family().generator_unchecked(&[("n", 8.0)]).unwrap();
        let mut rng = Random::new(0);
        assert_uniform(8, 10_000, || {
            let instance = generator.draw(&mut rng).unwrap();
            let flipped: Vec<_> = instance
                .labels()
                .enumerate()
                .filter(|(i, label)| label.is_positive() == (i % 2 == 1))
                .collect();
            assert_eq!(flipped.len(), 1);
            flipped
        });
    }
}
