//! The baseline that pays for everything: every label, then the optimum.

use super::{Algorithm, Cap, Learner, Outcome, PROBES};
use crate::error::Result;
use crate::problem::{Geometry, Oracle, Vote};

pub(crate) fn algorithm() -> Algorithm {
    Algorithm::new("probe-all", "every label, then an optimal classifier", |_, shape| {
        let learner = Learner::new(|geometry, oracle, _| fit_to(0..geometry.n(), geometry, oracle));
        Ok(learner.probing(shape.n as f64).capping(PROBES, Cap::exactly(shape.n)))
    })
}

/// Probes `elements` and returns the best fit to their labels.
pub(super) fn fit_to(elements: impl Iterator<Item = u64>, geometry: &Geometry, oracle: &mut Oracle) -> Result<Outcome> {
    let mut votes = Vec::with_capacity(elements.size_hint().0);
    for element in elements {
        votes.push(Vote::unit(element, oracle.probe(element)?));
    }
    Ok(geometry.weighted_fit(&mut votes).into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::trials::score;
    use crate::problem::{Shape, any_chains};
    use crate::random::Random;

    #[test]
    fn pays_n_for_the_optimum() {
        let learner = algorithm().with(&[], &Shape::points(1, 1)).unwrap();
        let mut rng = Random::new(0);
        for _ in 0..300 {
            let chains = any_chains(&mut rng);
            for instance in [chains.materialised().unwrap(), chains] {
                let score = score(&learner, &instance, &mut rng);
                assert_eq!((score.probes, score.error), (instance.geometry().n(), score.k_star));
            }
        }
    }
}
