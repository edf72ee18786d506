//! A family and an algorithm of your own, with the whole command line.
//!
//! ```sh
//! cargo run --example custom -- run examples/custom.toml
//! ```

use monoprobe::rand_distr::{Distribution as _, Geometric};
use monoprobe::{
    Algorithm, Args, ChainLabels, Chains, Classifier, Error, Family, Generator, Harness, Instance,
    Label, Learner, Outcome, Param, Result, Shape,
};

/// One chain in which every element is, with probability `noise`, on the wrong side of the middle.
fn noisy_middle(args: &Args) -> Result<Generator> {
    let n = args.count("n")?;
    let chains = Chains::distinct(1, n)?;
    // The number of elements from one flipped label to the next.
    let gap = Geometric::new(args.real("noise")?).map_err(Error::other)?;
    Ok(Generator::new(Shape::chains(&chains), move |rng| {
        let mut next_flip = gap.sample(rng);
        let labels = (0..n).map(|rank| {
            let is_flipped = rank == next_flip;
            if is_flipped {
                next_flip = gap.sample(rng).saturating_add(rank + 1);
            }
            (1, Label::from((rank >= n / 2) != is_flipped))
        });
        Instance::on_chains(chains.clone(), vec![ChainLabels::runs(labels)])
    }))
}

/// Binary search on each chain, in which a majority of random elements from the middle third decides each step.
fn majority_search(args: &Args, _: &Shape) -> Result<Learner> {
    let votes = args.count("votes")?;
    Ok(Learner::new(move |geometry, oracle, rng| {
        let mut positive = Vec::new();
        let mut steps = 0.0;
        for chain in geometry.chains() {
            let (mut low, mut high) = (0, chain.len());
            while low < high {
                let (from, to) = (low + (high - low) / 3, high - (high - low) / 3);
                let mut lead = 0;
                for _ in 0..votes {
                    lead += i64::from(
                        oracle
                            .probe(chain.element(from + rng.below(to - from)))?
                            .sign(),
                    );
                }
                if lead > 0 {
                    high = to - 1
                } else {
                    low = from + 1
                }
                steps += 1.0;
            }
            positive.extend((low < chain.len()).then(|| chain.element(low)));
        }
        Ok(Outcome::from(Classifier::above(positive)).extra("search_steps", steps))
    }))
}

fn main() -> std::process::ExitCode {
    let family = Family::new(
        "noisy-middle",
        "one chain that turns positive in the middle",
        noisy_middle,
    )
    .param(Param::count("n", 1..=10_000_000, "the number of elements"))
    .param(Param::real(
        "noise",
        0.0..=0.5,
        "the probability that a label is flipped",
    ))
    .revision(2);
    let algorithm = Algorithm::new(
        "majority-search",
        "a search that takes votes",
        majority_search,
    )
    .param(Param::count("votes", 1..=1000, "the probes in a step").default(5.0))
    .extra("search_steps");
    Harness::new().family(family).algorithm(algorithm).main()
}
