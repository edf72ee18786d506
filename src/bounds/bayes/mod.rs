//! The algorithm `bayes`, which knows the family but not the input, and probes greedily.
//!
//! In a family of rates, each chain draws one of several equally likely *worlds*, which fixes the
//! rate of positives at each location. `bayes` keeps the posterior over a chain's worlds, and
//! probes the location whose label tells most about the world. It stops when some threshold has a
//! posterior mean *regret*, its mean error beyond the world's best threshold, of at most
//! `max_ratio − 1` times the mean error of the worlds' best thresholds.
//!
//! It answers the threshold with the least posterior mean error, in which the labels that it has
//! seen count as they are. Its ratio is measured, not promised: on small locations `k*` is well
//! below the mean error of the worlds' best thresholds.

mod posterior;
#[cfg(test)]
mod tests;

use self::posterior::{Posterior, WorldModel};
use super::worlds::{Extent, Worlds};
use crate::error::{Error, Result};
use crate::theory::algorithms::specialised::bisect;
use crate::theory::algorithms::{Algorithm, Learner};
use crate::theory::params::{Args, Param};
use crate::theory::problem::{Chain, Classifier, LocationSizes, Oracle, Shape};

/// The most probes on one chain. They are made one by one, and this many take about a gigabyte.
const MAX_PROBES_PER_CHAIN: u64 = 10_000_000;

/// A rough number of probes on one chain, for the estimate of a trial's memory.
const TYPICAL_PROBES_PER_CHAIN: f64 = 100.0;

/// What every report says of it, since its cost is easily taken for an upper bound.
const CAVEAT: &str = "bayes knows the family and aims at its ratio only on average, which it may \
                      miss on small locations; its cost is no upper bound for a goal on every \
                      input";

/// The declaration of the algorithm.
pub(crate) fn algorithm() -> Algorithm {
    let about = "knows the family, and probes where a label tells most; its ratio is measured";
    let help = "it aims at a mean error of this times the mean k*";
    Algorithm::new("bayes", about, build).param(Param::real("max_ratio", 1.0.., help).default(1.0))
}

fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    let Some(extent) = Extent::of(shape) else {
        let cause = "bayes needs independent chains whose labels are drawn at known rates";
        return Err(Error::input(cause).help("take the family formula, bernoulli or boxes"));
    };
    // On a box, the middle of the thresholds that are left tells most, and no regret is allowed.
    if shape.prior.is_boxes {
        return Ok(bisect::learner(shape));
    }
    if !extent.fits_whole() {
        return Err(extent.too_large("bayes"));
    }

    let worlds = Worlds::list(shape, extent, &|_| ())?;
    let search = GreedySearch::new(&worlds, args.real("max_ratio")?);
    let mut learner = Learner::new(move |geometry, oracle, _| {
        let mut lowest_positives = Vec::new();
        for chain in geometry.chains() {
            lowest_positives.extend(search.run(chain, oracle)?);
        }
        Ok(Classifier::above(lowest_positives).into())
    });
    learner.caveat = Some(CAVEAT.to_owned());
    let typical_probes = extent.w as f64 * TYPICAL_PROBES_PER_CHAIN;
    Ok(learner.probing(typical_probes.min(shape.n as f64)))
}

/// The search on one chain.
struct GreedySearch {
    models: Vec<WorldModel>,
    sizes: LocationSizes,
    /// The search stops at a threshold with at most this posterior mean regret.
    allowed_regret: f64,
}

impl GreedySearch {
    fn new(worlds: &Worlds, max_ratio: f64) -> Self {
        let model_of = |rates: &Vec<_>| WorldModel::new(&worlds.sizes, rates);
        let models: Vec<WorldModel> = worlds.rates.iter().map(model_of).collect();
        let total_error: f64 = models.iter().map(|model| model.least_error).sum();
        Self {
            allowed_regret: (max_ratio - 1.0) * total_error / models.len() as f64,
            models,
            sizes: LocationSizes::listed(&worlds.sizes),
        }
    }

    /// Probes a chain, and returns the lowest element that it calls positive, if any.
    fn run(&self, chain: Chain, oracle: &mut Oracle) -> Result<Option<u64>> {
        let mut posterior = Posterior::uniform(&self.models);
        for _ in 0..=MAX_PROBES_PER_CHAIN {
            let mut next_location = None;
            if posterior.least_regret() > self.allowed_regret {
                let has_elements_left =
                    |j: usize| posterior.probes_at(j) < self.sizes.size(j as u64);
                next_location = posterior.most_informative(has_elements_left);
            }
            let Some(j) = next_location else {
                let threshold = posterior.best_threshold() as u64;
                let has_positives = threshold < self.sizes.count();
                return Ok(has_positives.then(|| chain.element(self.sizes.start(threshold))));
            };
            // The elements of a location are exchangeable, so they are probed in their order.
            let rank = self.sizes.start(j as u64) + posterior.probes_at(j);
            let label = oracle.probe(chain.element(rank))?;
            posterior.observe(j, label);
        }
        let cause = format!(
            "bayes probes one element at a time, and {MAX_PROBES_PER_CHAIN} of one chain have not \
             told the worlds apart"
        );
        Err(Error::run(cause).help("raise max_ratio, or take rates that differ more"))
    }
}
