//! Sweeps an algorithm of your own on a family of your own, in memory: `cargo run --example sweep`.

use monoprobe::rand::RngExt as _;
use monoprobe::rand_distr::StandardNormal;
use monoprobe::*;

/// Normal scores, labelled by their sign after some normal noise.
fn scores(args: &Args) -> Result<Generator> {
    let noise = args.real("noise")?;
    Ok(Generator::new(Shape::points(500, 1), move |rng| {
        let x: Vec<f64> = (0..500).map(|_| rng.sample(StandardNormal)).collect();
        let labels = x
            .iter()
            .map(|x| Label::from(x + noise * rng.sample::<f64, _>(StandardNormal) > 0.0))
            .collect();
        Instance::on_points(Points::new(1, x)?, labels)
    }))
}

/// The best fit to the first few labels.
fn first(args: &Args, _: &Shape) -> Result<Learner> {
    let budget = args.count("budget")?;
    Ok(Learner::new(move |geometry, oracle, _| {
        let sample: Result<Vec<_>> = (0..budget)
            .map(|element| Ok((element, oracle.probe(element)?)))
            .collect();
        Ok(geometry.best_fit(sample?)?.into())
    }))
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    let harness = Harness::new()
        .family(
            Family::new("scores", "noisy scores", scores).param(Param::real(
                "noise",
                0.0..,
                "its deviation",
            )),
        )
        .algorithm(
            Algorithm::new("first", "fits a prefix", first).param(Param::count(
                "budget",
                ..=500,
                "its probes",
            )),
        );
    let config =
        "[[sweep]]\nfamily = 'scores'\nalgorithm = 'first'\nnoise = [0.3, 1]\nbudget = [10, 100]";
    let results = harness.run(Experiment::from_toml(config)?.set("trials", 200)?)?;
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
