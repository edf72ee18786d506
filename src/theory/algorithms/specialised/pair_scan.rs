//! `pair-scan`: the optimum on anomaly pairs (Theorem 10), with a mean cost of
//! `(2s − 1)(3n/8 + 1/4)` for success `s`. It promises nothing elsewhere.
//!
//! The input is one chain, whose elements are counted from 1 and taken in pairs. In a usual pair,
//! the odd element is positive and the even one negative, so every classifier errs at least once on
//! it. One pair, the *anomaly*, has two equal labels. The *success* `s` is the probability of
//! returning an optimal classifier.
//!
//! Either the anomaly's odd element is negative, and the all-negative classifier is optimal; or its
//! even element is positive, and the all-positive one is. So it is enough to scan one *parity*,
//! which is all odd or all even elements. If the scan finds no unusual label, then the anomaly's
//! unusual element is in the other parity, and both its labels are the usual label of the scanned
//! one.
//!
//! Half of the scans meet the anomaly, after `(n/2 + 1)/2` probes on average, and the others make
//! `n/2` probes. So a scan costs `3n/8 + 1/4`, and it is made with probability `2s − 1`.

use crate::error::{Error, Result};
use crate::theory::algorithms::{Algorithm, Cap, Learner, PROBES};
use crate::theory::params::{Args, Param};
use crate::theory::problem::{Chain, Classifier, Label, Oracle, Shape};
use crate::theory::random::{Permutation, Random};

/// The algorithm's name in configs and in stored results.
pub(crate) const NAME: &str = "pair-scan";

pub(crate) fn algorithm() -> Algorithm {
    let about = "scans the odd or the even elements; optimal on anomaly-pairs";
    let help = "the probability of an optimal classifier";
    Algorithm::new(NAME, about, build).param(Param::real("success", 0.5..=1.0, help).default(1.0))
}

fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    let is_one_chain = matches!(&shape.geometry, Some(geometry) if geometry.w() == 1);
    if !is_one_chain || shape.n < 2 {
        let error = Error::input("pair-scan needs one chain of at least two elements");
        return Err(error.help("run it on family = \"anomaly-pairs\", in a sweep of its own"));
    }
    let success = args.real("success")?;
    let learner = Learner::new(move |geometry, oracle, rng| {
        let chain = geometry.chains().next().expect("there is one chain");
        // A scan is always right and a guess half of the time, so this mix has the given success.
        let answer = if rng.chance(2.0 * success - 1.0) {
            scan_one_parity(chain, oracle, rng)?
        } else {
            Label::from(rng.chance(0.5))
        };
        let lowest_positive = match answer {
            Label::Positive => Some(chain.element(0)),
            Label::Negative => None,
        };
        Ok(Classifier::above(lowest_positive).into())
    });
    // A scan probes at most one element of each pair. At a success of 1/2 there is never a scan.
    let most_probes = if success > 0.5 {
        (shape.n / 2) as f64
    } else {
        0.0
    };
    // With `success` near 1/2, nearly every trial guesses, and the mean comes from rare scans.
    // `is_rare` tells the analysis that a sample may show none of the trials that make the mean.
    let cap = Cap {
        is_rare: true,
        ..Cap::between(0.0, most_probes)
    };
    Ok(learner.probing(most_probes).with_cap(PROBES, cap))
}

/// Probes the odd or the even elements in a random order, until it meets the anomaly. Returns the
/// label of the optimal constant classifier.
fn scan_one_parity(chain: Chain, oracle: &mut Oracle, rng: &mut Random) -> Result<Label> {
    // The paper counts from 1, so its odd elements have even ranks. `parity` is that of the rank: 0
    // scans the odd elements, which are usually positive.
    let parity = rng.below(2);
    let usual_label = Label::from(parity == 0);
    let pairs = chain.len() / 2;
    let order = Permutation::new(pairs, rng);
    for i in 0..pairs {
        let label = oracle.probe(chain.element(2 * order.at(i) + parity))?;
        if label != usual_label {
            return Ok(label);
        }
    }
    Ok(usual_label)
}
