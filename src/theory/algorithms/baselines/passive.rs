//! `passive`: the baseline that does not adapt. It probes a uniform sample without replacement, and
//! returns the best fit to it.
//!
//! The *class* is the classifiers among which the fit is sought: all monotone ones, or only the
//! linear ones, as the parameter `classifiers` says.

use super::probe_all::probe_and_fit;
use crate::error::Result;
use crate::theory::algorithms::learner::class::ClassifierClass;
use crate::theory::algorithms::{Algorithm, Cap, Learner, PROBES, budget_param};
use crate::theory::params::Args;
use crate::theory::problem::Shape;

pub(crate) fn algorithm() -> Algorithm {
    let about = "a uniform sample, then the best fit to it";
    Algorithm::new("passive", about, build)
        .param(budget_param())
        .with_class_param()
}

fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    let budget = args.count("budget")?;
    let class = ClassifierClass::from_args(args, shape)?;
    let learner = Learner::new(move |geometry, oracle, rng| {
        let sample = rng.subset(geometry.n(), budget);
        probe_and_fit(sample.into_iter(), class, geometry, oracle)
    });
    // The sample has no repeats, so its size is the cost.
    let size = budget.min(shape.n);
    Ok(learner
        .with_class(class, shape)
        .probing(size as f64)
        .with_cap(PROBES, Cap::exactly(size)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_mean;
    use crate::theory::algorithms::trials::trials;
    use crate::theory::families::boxes;

    #[test]
    fn spends_its_budget_and_no_more_than_n() {
        for (n, budget, probes) in [
            (10.0, 0.0, 0),
            (10.0, 9.0, 9),
            (10.0, 50.0, 10),
            (1e15, 100.0, 100),
        ] {
            assert_eq!(
                trials(
                    boxes::family(),
                    algorithm(),
                    &[("n", n), ("w", 2.0), ("budget", budget)]
                )()
                .probes,
                probes
            );
        }
    }

    #[test]
    fn one_probe_of_two_points_leaves_the_error_of_the_least_fit() {
        // Of the six pairs of threshold and probe, the fit misses one positive in (++, top) and
        // (−+, bottom).
        let mut trial = trials(
            boxes::family(),
            algorithm(),
            &[("n", 2.0), ("w", 1.0), ("budget", 1.0)],
        );
        assert_mean(2.0 / 6.0, 30_000, || trial().error as f64);
    }
}
