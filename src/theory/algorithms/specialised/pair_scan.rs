//! The optimum on anomaly pairs: mean cost `(2s − 1)(3n/8 + 1/4)` for success `s`. It promises nothing elsewhere.
//!
//! Either an odd element is negative, and the all-negative classifier is optimal; or an even element is
//! positive, and the all-positive one is. So scanning one parity settles it, whether or not it finds the anomaly.

use crate::error::{Error, Result};
use crate::theory::algorithms::{Algorithm, Cap, Learner, PROBES};
use crate::theory::params::{Args, Param};
use crate::theory::problem::{Chain, Classifier, Label, Oracle, Shape};
use crate::theory::random::{Permutation, Random};

pub(crate) const NAME: &str = "pair-scan";

pub(crate) fn algorithm() -> Algorithm {
    Algorithm::new(
        NAME,
        "scans the odd or the even elements; optimal on anomaly-pairs",
        build,
    )
    .param(
        Param::real(
            "success",
            0.5..=1.0,
            "the probability of an optimal classifier",
        )
        .default(1.0),
    )
}

fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    if shape
        .geometry
        .as_ref()
        .is_none_or(|geometry| geometry.w() != 1)
        || shape.n < 2
    {
        let error = Error::input("pair-scan needs one chain of at least two elements");
        return Err(error.help("run it on family = \"anomaly-pairs\", in a sweep of its own"));
    }
    let success = args.real("success")?;
    let learner = Learner::new(move |geometry, oracle, rng| {
        let chain = geometry.chains().next().expect("there is one chain");
        let answer = if rng.chance(2.0 * success - 1.0) {
            scan(chain, oracle, rng)?
        } else {
            Label::from(rng.chance(0.5))
        };
        Ok(Classifier::above(answer.is_positive().then(|| chain.element(0))).into())
    });
    // It scans one parity at most. With `success` near 1/2, it nearly always guesses and pays nothing.
    let most = if success > 0.5 {
        (shape.n / 2) as f64
    } else {
        0.0
    };
    Ok(learner.probing(most).with_cap(
        PROBES,
        Cap {
            is_rare: true,
            ..Cap::between(0.0, most)
        },
    ))
}

/// The label of the optimal constant classifier.
fn scan(chain: Chain, oracle: &mut Oracle, rng: &mut Random) -> Result<Label> {
    // The paper counts from 1, so its odd elements have even ranks.
    let offset = rng.below(2);
    let usual = Label::from(offset == 0);
    let order = Permutation::new(chain.len() / 2, rng);
    for i in 0..chain.len() / 2 {
        let label = oracle.probe(chain.element(2 * order.at(i) + offset))?;
        if label != usual {
            return Ok(label);
        }
    }
    Ok(usual)
}
