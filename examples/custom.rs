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

/// A binary search on each chain. Each step is decided by the majority of some random elements from
/// the middle third of what is left.
fn majority_search(args: &Args, _: &Shape) -> Result<Learner> {
    let votes = args.count("votes")?;
    Ok(Learner::new(move |geometry, oracle, rng| {
        let mut lowest_positives = Vec::new();
        let mut steps = 0.0;
        for chain in geometry.chains() {
            let mut low = 0;
            let mut high = chain.len();
            while low < high {
                let third = (high - low) / 3;
                let middle = low + third..high - third;
                // The positive votes minus the negative ones.
                let mut lead = 0;
                for _ in 0..votes {
                    let rank = middle.start + rng.below(middle.end - middle.start);
                    let label = oracle.probe(chain.element(rank))?;
                    lead += i64::from(label.sign());
                }
                if lead > 0 {
                    high = middle.end - 1;
                } else {
                    low = middle.start + 1;
                }
                steps += 1.0;
            }
            if low < chain.len() {
                lowest_positives.push(chain.element(low));
            }
        }
        let classifier = Classifier::above(lowest_positives);
        Ok(Outcome::from(classifier).extra("search_steps", steps))
    }))
}

fn main() -> std::process::ExitCode {
    let n = Param::count("n", 1..=10_000_000, "the number of elements");
    let noise = Param::real(
        "noise",
        0.0..=0.5,
        "the probability that a label is flipped",
    );
    let description = "one chain that turns positive in the middle";
    let family = Family::new("noisy-middle", description, noisy_middle)
        .param(n)
        .param(noise)
        .revision(2);

    let votes = Param::count("votes", 1..=1000, "the probes in a step").default(5.0);
    let description = "a search that takes votes";
    let algorithm = Algorithm::new("majority-search", description, majority_search)
        .param(votes)
        .extra("search_steps");

    Harness::new().family(family).algorithm(algorithm).main()
}
