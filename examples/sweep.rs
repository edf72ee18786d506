//! Sweeps an algorithm of your own on a family of your own, in memory: `cargo run --example sweep`.

use monoprobe::rand::RngExt as _;
use monoprobe::rand_distr::StandardNormal;
use monoprobe::*;

/// The number of points in an instance.
const N: u64 = 500;

const CONFIG: &str = "
[[sweep]]
family = 'scores'
algorithm = 'first'
noise = [0.3, 1]
budget = [10, 100]
";

/// A family of normal scores, each labelled by its sign after some normal noise is added.
fn noisy_scores(args: &Args) -> Result<Generator> {
    let noise = args.real("noise")?;
    Ok(Generator::new(Shape::points(N, 1), move |rng| {
        let scores: Vec<f64> = (0..N).map(|_| rng.sample(StandardNormal)).collect();
        let mut labels = Vec::new();
        for score in &scores {
            let deviation: f64 = rng.sample(StandardNormal);
            labels.push(Label::from(score + noise * deviation > 0.0));
        }
        Instance::on_points(Points::new(1, scores)?, labels)
    }))
}

/// An algorithm that probes the first few elements, and answers with the best fit to their labels.
fn fit_prefix(args: &Args, _: &Shape) -> Result<Learner> {
    let budget = args.count("budget")?;
    Ok(Learner::new(move |geometry, oracle, _| {
        let mut sample = Vec::new();
        for element in 0..budget {
            sample.push((element, oracle.probe(element)?));
        }
        Ok(geometry.best_fit(sample)?.into())
    }))
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    let noise = Param::real("noise", 0.0.., "its deviation");
    let family = Family::new("scores", "noisy scores", noisy_scores).param(noise);
    let budget = Param::count("budget", ..=N, "its probes");
    let algorithm = Algorithm::new("first", "fits a prefix", fit_prefix).param(budget);

    let harness = Harness::new().family(family).algorithm(algorithm);
    let experiment = Experiment::from_toml(CONFIG)?.set("trials", 200)?;
    let results = harness.run(experiment)?;

    #[expect(
        deprecated,
        reason = "polars would have its lazy API instead, which takes minutes to build"
    )]
    let means = results
        .trials()?
        .group_by_stable(["noise", "budget"])?
        .select(["k_star", "error"])
        .mean()?;
    println!("{means}");
    Ok(())
}
