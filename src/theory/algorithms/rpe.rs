//! Random probes with elimination (Theorem 1).
//!
//! RPE probes a uniformly random element that is *alive*, which means that no label has decided it
//! yet. A positive label decides all above its element, and a negative label all below. As in the
//! paper, `P` is the elements that are alive, and `z` is the one that is probed.
//!
//! The expected error is at most `2k*`. The expected cost is at most `2w·H(n/2w)`, where `H(m)` is
//! the harmonic number `1 + 1/2 + … + 1/m`. The paper writes `Log x` for `log₂(1 + x)`.

use super::subroutines::elimination::{decided_cone, eliminate_on_chains};
use super::{Algorithm, Cap, Learner, PROBES};
use crate::error::Result;
use crate::theory::math;
use crate::theory::order::RemainingSlots;
use crate::theory::params::Args;
use crate::theory::problem::{Classifier, Geometry, Oracle, Points, Shape};
use crate::theory::random::Random;

pub(crate) fn algorithm() -> Algorithm {
    let about = "random probes with elimination: mean error ≤ 2k* (Theorem 1)";
    Algorithm::new("rpe", about, build)
}

fn build(_: &Args, shape: &Shape) -> Result<Learner> {
    let learner = Learner::new(|geometry, oracle, rng| Ok(rpe(geometry, oracle, rng)?.into()));
    let cap = cost_cap(shape, Cap::failure_chance(shape.n));
    // `probing` gives the harness a guess at a trial's work, and is no limit.
    Ok(learner.probing(typical_probes(shape)).with_cap(PROBES, cap))
}

/// Runs RPE: probes a uniform element, removes all that its label decides, and repeats until none
/// is left.
///
/// Returns `h_RPE`, which is positive on and above the positive probes. Its expected error is at
/// most `2k*`, and the expected cost at most `2·ln 2·w·Log(n/w)` (Theorem 1).
///
/// # Errors
/// If the oracle fails.
///
/// # Complexity
/// A probe takes constant time on chains, and one search of a k-d tree on points.
///
/// # Example
/// ```
/// use monoprobe::{Geometry, Label, Oracle, Points, Random, rpe};
///
/// let geometry = Geometry::from(Points::new(1, (0..1000).map(f64::from).collect())?);
/// let mut oracle = Oracle::from_fn(&geometry, |element| Ok(Label::from(element >= 300)));
/// let classifier = rpe(&geometry, &mut oracle, &mut Random::new(1))?;
/// assert_eq!(classifier.elements()[0], 300);
/// assert!(oracle.cost() < 30);
/// # Ok::<(), monoprobe::Error>(())
/// ```
pub fn rpe(geometry: &Geometry, oracle: &mut Oracle, rng: &mut Random) -> Result<Classifier> {
    match geometry {
        // Incomparable chains do not interact, so taking them in turn leaves the distribution of
        // the probes as it is.
        Geometry::Chains(_) => eliminate_on_chains(geometry, oracle, |alive| {
            alive.start + rng.below(alive.end - alive.start)
        }),
        Geometry::Points(points) => rpe_on_points(points, oracle, rng),
    }
}

fn rpe_on_points(points: &Points, oracle: &mut Oracle, rng: &mut Random) -> Result<Classifier> {
    let mut p = RemainingSlots::new(points.tree());
    let mut positives = Vec::new();
    while p.len() > 0 {
        let slot = p.nth(rng.below(p.len().into()) as u32);
        let z = points.tree().items()[slot].into();
        let label = oracle.probe(z)?;
        p.remove(decided_cone(label), points.ranks(z));
        if label.is_positive() {
            positives.push(z);
        }
    }
    Ok(Classifier::above(positives))
}

/// A rough estimate of RPE's cost: `2·H(m)` for a chain that acts as `m` elements (Lemma 5).
pub(super) fn typical_probes(shape: &Shape) -> f64 {
    shape.sum_over_chains(|chain| {
        if chain.tied {
            1.0
        } else {
            2.0 * math::harmonic(chain.sizes.reduced_len() as f64)
        }
    })
}

/// A cost that RPE exceeds with a probability of at most `chance`, whatever the labels.
///
/// 1. Split the elements into `2w` sets, by chain and by label. A probe is uniform among the `k`
///    elements of its set that are alive. So the number that it leaves alive there is at most a
///    uniform number below `k`, and no other set grows.
/// 2. For a number `y ≥ 1`, let `M(k) = ∏_{j ≤ k} (1 + (y − 1)/j)`. `M(k)` is `y` times the mean
///    of `M` below `k`, so `y^probes` times the product of the sets' `M` is a supermartingale.
/// 3. Hence `E[y^cost] ≤ exp((y − 1)μ)`, where `μ` is the sum of the sets' `H(k)`. That is the
///    generating function of a Poisson variable of mean `μ`, so Bernstein's inequality applies.
/// 4. `H` is concave, so `μ` is greatest for equal sets.
pub(super) fn cost_cap(shape: &Shape, chance: f64) -> Cap {
    let n = shape.n as f64;
    let Some(chains) = shape.as_chains() else {
        // On points only w may be known, so take 2w equal sets, as in step 4. The arguments of
        // `Cap::likely` are the lower end, the likely upper end and the sure upper end.
        let Some(w) = shape.w() else {
            return Cap::between(1.0, n);
        };
        let set_count = 2.0 * w as f64;
        let mu = set_count * math::harmonic(n / set_count);
        return Cap::likely(1.0, poisson_upper_bound(mu, chance), n);
    };
    // A location takes at most one probe, so all its elements may as well have the label that this
    // probe will find. Then only the proportions of the sizes matter, and a chain acts as the
    // shortest one with those proportions. A tied chain takes exactly one probe.
    let tied_chains = shape.sum_over_chains(|chain| if chain.tied { 1.0 } else { 0.0 });
    let mu = shape.sum_over_chains(|chain| {
        if chain.tied {
            0.0
        } else {
            2.0 * math::harmonic(chain.sizes.reduced_len() as f64 / 2.0)
        }
    });
    let most_cost = tied_chains + poisson_upper_bound(mu, chance);
    let locations = shape.sum_over_chains(|chain| chain.locations() as f64);
    Cap::likely(chains.w() as f64, most_cost, locations)
}

/// A value that a Poisson variable of mean `mu` exceeds with a probability of at most `chance`.
fn poisson_upper_bound(mu: f64, chance: f64) -> f64 {
    if mu > 0.0 {
        (mu + math::bernstein(mu, -libm::log(chance))).ceil()
    } else {
        0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_mean, assert_same_law, dominates};
    use crate::theory::algorithms::trials::{assert_same_on_points, score, trials};
    use crate::theory::families::{bernoulli, boxes, noisy_chains, rpe_tight};
    use crate::theory::math::harmonic;
    use crate::theory::problem::{ChainLabels, Chains, Instance, on_points};

    fn learner() -> Learner {
        algorithm()
            .learner_unchecked(&[], &Shape::points(1, 1))
            .unwrap()
    }

    #[test]
    fn a_monotone_chain_costs_two_harmonic_numbers() {
        let mut rng = Random::new(0);
        for (m, i) in [(1, 0), (5, 0), (5, 2), (1000, 999), (1 << 53, 1 << 20)] {
            let instance = Instance::on_chains(
                Chains::distinct(1, m).unwrap(),
                vec![ChainLabels::threshold(i)],
            )
            .unwrap();
            assert_mean(
                harmonic(i as f64) + harmonic((m - i) as f64),
                50_000,
                || score(&learner(), &instance, &mut rng).probes as f64,
            );
        }
    }

    #[test]
    fn the_cap_fails_no_more_often_than_it_says_and_is_not_idle() {
        // Equal halves are the worst case of the argument.
        let chains = Chains::distinct(3, 1 << 40).unwrap();
        let instance =
            Instance::on_chains(chains.clone(), vec![ChainLabels::threshold(1 << 39); 3]).unwrap();
        let mut rng = Random::new(0);
        let costs: Vec<f64> = (0..20_000)
            .map(|_| score(&learner(), &instance, &mut rng).probes as f64)
            .collect();
        for chance in [0.3, 0.03] {
            let most = cost_cap(&Shape::chains(&chains), chance).most;
            let share =
                costs.iter().filter(|&&cost| cost > most).count() as f64 / costs.len() as f64;
            assert!(
                chance / 30.0 < share && share <= chance,
                "{share} are above {most}"
            );
        }
    }

    #[test]
    fn boxes_cost_their_exact_mean_and_no_error() {
        for (w, m) in [(1.0, 1.0), (3.0, 2.0), (4.0, 10.0), (8.0, 1e12)] {
            let mut trial = trials(boxes::family(), algorithm(), &[("n", w * m), ("w", w)]);
            assert_mean(2.0 * w * (harmonic(m + 1.0) - 1.0), 40_000, || {
                let score = trial();
                assert_eq!(score.error, 0);
                score.probes as f64
            });
        }
    }

    #[test]
    fn the_ratio_on_the_tight_input_is_two_less_two_over_n() {
        for n in [3.0, 8.0] {
            let mut trial = trials(rpe_tight::family(), algorithm(), &[("n", n)]);
            assert_mean(2.0 - 2.0 / n, 200_000, || trial().ratio());
        }
    }

    #[test]
    fn bernoulli_locations_cost_one_probe_each_for_ratio_one_plus_gamma() {
        let mut trial = trials(
            bernoulli::family(),
            algorithm(),
            &[("n", 8e12), ("w", 8.0), ("gamma", 0.45)],
        );
        assert_mean(1.45, 50_000, || {
            let score = trial();
            assert_eq!(score.probes, 8);
            score.ratio()
        });
    }

    #[test]
    fn chains_and_their_points_have_one_law() {
        let numbers = [
            ("n", 24.0),
            ("w", 3.0),
            ("noise", 0.3),
            ("steps", 8.0),
            ("gamma", 0.2),
        ];
        assert_same_on_points(noisy_chains::family(), algorithm(), &numbers, 50_000);
        assert_same_on_points(bernoulli::family(), algorithm(), &numbers, 50_000);
    }

    #[test]
    fn points_with_ties_have_the_law_of_the_pseudocode() {
        let mut rng = Random::new(0);
        let points: Vec<Vec<f64>> = (0..40)
            .map(|_| (0..3).map(|_| rng.below(3) as f64).collect())
            .collect();
        let labels: Vec<bool> = points
            .iter()
            .map(|p| (p.iter().sum::<f64>() >= 3.0) != rng.chance(0.2))
            .collect();
        let pseudocode = || {
            let (mut p, mut z): (Vec<usize>, Vec<usize>) =
                ((0..points.len()).collect(), Vec::new());
            while !p.is_empty() {
                let probed = p[rng.below(p.len() as u64) as usize];
                let at = &points[probed];
                p.retain(|&q| {
                    !if labels[probed] {
                        dominates(&points[q], at)
                    } else {
                        dominates(at, &points[q])
                    }
                });
                z.push(probed);
            }
            let h = |q: usize| {
                z.iter()
                    .any(|&z| labels[z] && dominates(&points[q], &points[z]))
            };
            (
                z.len() as u64,
                (0..points.len()).filter(|&q| h(q) != labels[q]).count() as u64,
            )
        };
        let instance = on_points(&points, &labels);
        let mut other = Random::new(1);
        assert_same_law(40_000, pseudocode, || {
            let score = score(&learner(), &instance, &mut other);
            (score.probes, score.error)
        });
    }
}
