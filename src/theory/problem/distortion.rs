//! The *distortion* of a weighted sample: the least `ε` for which it is a relative-comparison
//! coreset, over all monotone classifiers at once.
//!
//! A classifier `h` has the error `err(h)` on the instance, and the weighted error `werr(h)` on the
//! sample. Call `D(h) = werr(h) − err(h)` its *deviation*. The sample is a coreset if some `Δ` has
//! `|D(h) − Δ| ≤ (ε/4)·err(h)` for every `h`. That holds exactly if no two of these intervals for
//! `Δ` are disjoint. So the least `ε/4` is the largest `(D(h₁) − D(h₂))/(err(h₁) + err(h₂))`.
//!
//! Dinkelbach's iteration finds the largest quotient ("On nonlinear fractional programming",
//! Management Science 13(7), 1967). A quotient exceeds a number `c` exactly if the sum of
//! `D(h₁) − c·err(h₁)` and `−D(h₂) − c·err(h₂)` is positive. Each of these two terms depends on one
//! classifier, and one weighted fit maximises it. The quotient of the two maximisers is the next
//! `c`.
//!
//! A classifier's *score* is the pair of its deviation and its error.
//!
//! The sample is a list of *votes*: each has an element and a *gain*, which is the weight of its
//! positive labels less that of its negative ones. Gains are fixed-point numbers, in which
//! `Vote::UNIT` is the weight 1. A *fit* finds the monotone classifier whose positive elements have
//! the greatest sum of gains. On an instance of mutually incomparable chains, a classifier is one
//! *threshold* for each chain: the number of its lowest elements that are called negative.

use super::geometry::chain::ChainSpan;
use super::instance::InstanceLabels;
use super::point_labels::PointLabels;
use super::{ChainLabels, Instance, Vote};

/// All that the distortion needs to know of a classifier.
#[derive(Clone, Copy, Default)]
struct ClassifierScore {
    /// `D(h)`, up to a constant that is the same for all classifiers.
    deviation: f64,
    /// `err(h)`.
    error: f64,
}

impl Instance {
    /// The least `ε` for which `sample` satisfies the coreset inequality. Its weights are on the
    /// scale of [`Vote::UNIT`], and it may be reordered.
    pub(crate) fn distortion(&self, sample: &mut [Vote]) -> f64 {
        match &*self.labels {
            InstanceLabels::Points(points) => {
                least_eps(|sign, c| self.maximiser_on_points(points, sample, sign, c))
            }
            InstanceLabels::Chains(chains, labels) => {
                sample.sort_by_key(|vote| vote.element);
                let votes_below = |bound: u64| sample.partition_point(|vote| vote.element < bound);
                // For each chain, the scores of the thresholds that may be a maximiser. `labels`
                // has one item for each chain, and a span is the range of a chain's elements.
                let mut candidates = Vec::with_capacity(labels.len());
                for (span, labels) in chains.spans().zip(labels) {
                    let votes =
                        &sample[votes_below(span.start)..votes_below(span.start + span.len)];
                    candidates.push(candidate_scores(span, labels, votes));
                }
                least_eps(|sign, c| maximiser_on_chains(&candidates, sign, c))
            }
        }
    }

    /// The score of a classifier on points that maximises `sign·D − c·err`, found as a weighted
    /// fit.
    fn maximiser_on_points(
        &self,
        points: &PointLabels,
        sample: &[Vote],
        sign: f64,
        c: f64,
    ) -> ClassifierScore {
        // The objective is `sign·werr − (sign + c)·err`. Calling an element positive lowers `werr`
        // by its gain in the sample, and `err` by the sign of its label. So the element adds
        // `−sign·gain + (sign + c)·label` to the objective, and the fit gets a vote for each term.
        let label_weight = sign as i128 * Vote::UNIT + (c * Vote::UNIT as f64) as i128;
        let sample_votes = sample.iter().map(|vote| Vote {
            element: vote.element,
            gain: -(sign as i128) * vote.gain,
        });
        let label_votes = (0..).zip(&points.labels).map(|(element, label)| Vote {
            element,
            gain: label_weight * i128::from(label.sign()),
        });
        let votes: Vec<Vote> = sample_votes.chain(label_votes).collect();
        let h = points.points.best_fit(&votes);

        // Score the fit. Its `werr` is a constant less its gain in the sample.
        let predict = self.geometry().predictor(&h);
        let error = points.error(&h);
        let gain: i128 = sample
            .iter()
            .filter(|vote| predict(vote.element).is_positive())
            .map(|vote| vote.gain)
            .sum();
        ClassifierScore {
            deviation: (-gain - i128::from(error) * Vote::UNIT) as f64 / Vote::UNIT as f64,
            error: error as f64,
        }
    }
}

/// Dinkelbach's iteration. `maximiser(sign, c)` scores a classifier that maximises
/// `sign·D − c·err`, where `sign` is 1 or −1.
fn least_eps(maximiser: impl Fn(f64, f64) -> ClassifierScore) -> f64 {
    // `c` is the largest quotient so far. It rises strictly among finitely many values, to `ε/4`.
    let mut c = 0.0;
    loop {
        let h1 = maximiser(1.0, c);
        let h2 = maximiser(-1.0, c);
        let quotient = (h1.deviation - h2.deviation) / (h1.error + h2.error);
        // Two classifiers without error give NaN, which ends the loop too.
        if quotient > c {
            c = quotient;
        } else {
            return 4.0 * c;
        }
    }
}

/// The score of a classifier on chains that maximises `sign·D − c·err`: it takes the best of each
/// chain's `candidates`.
fn maximiser_on_chains(candidates: &[Vec<ClassifierScore>], sign: f64, c: f64) -> ClassifierScore {
    let objective = |score: &ClassifierScore| sign * score.deviation - c * score.error;
    let mut total = ClassifierScore::default();
    for on_chain in candidates {
        let best = last_maximum(on_chain, objective);
        total.deviation += best.deviation;
        total.error += best.error;
    }
    total
}

/// The last of the `scores` at which the `objective` is greatest. There must be a score.
fn last_maximum(
    scores: &[ClassifierScore],
    objective: impl Fn(&ClassifierScore) -> f64,
) -> ClassifierScore {
    let mut best = scores[0];
    let mut greatest = objective(&best);
    for score in scores {
        let value = objective(score);
        // The first test is quick and mostly fails. The second puts 0 above −0.
        if value >= greatest && value.total_cmp(&greatest).is_ge() {
            best = *score;
            greatest = value;
        }
    }
    best
}

/// The scores of those thresholds of a chain at which any `±D − c·err` can be greatest. `votes` are
/// the sample's on this chain, ascending.
fn candidate_scores(span: ChainSpan, labels: &ChainLabels, votes: &[Vote]) -> Vec<ClassifierScore> {
    let mut error_of = labels.ascending_errors(span.len);
    let mut candidates: Vec<(u64, u64)> = Vec::new();
    visit_candidates(span, labels, votes, |threshold| {
        candidates.push((threshold, error_of(threshold)));
    });

    // Only differences of `D` matter, so `D` is counted from that of the threshold with the least
    // error. A large common offset would otherwise round away the small differences near it.
    let best = candidates.iter().min_by_key(|(_, error)| error);
    let &(best_threshold, least_error) = best.expect("the ends of a chain are candidates");
    let is_below_best = |vote: &&Vote| vote.element < span.start + best_threshold;
    let best_werr: i128 = votes
        .iter()
        .take_while(is_below_best)
        .map(|vote| vote.gain)
        .sum();

    // Compute `D` of each threshold in integers, from the bottom up. Each vote that the threshold
    // passes turns negative, and adds its gain to `werr`.
    let mut passed = 0;
    let mut werr = -best_werr;
    let score = |(threshold, error): (u64, u64)| {
        while passed < votes.len() && votes[passed].element < span.start + threshold {
            werr += votes[passed].gain;
            passed += 1;
        }
        let deviation = werr - i128::from(error - least_error) * Vote::UNIT;
        ClassifierScore {
            deviation: deviation as f64 / Vote::UNIT as f64,
            error: error as f64,
        }
    };
    candidates.into_iter().map(score).collect()
}

/// Calls `visit` once with each threshold that may be a maximiser, in ascending order.
///
/// `werr` changes only at the votes. Between two votes the objective is thus a constant plus a
/// multiple of `err`, and is greatest at an extreme of `err`. Such an extreme lies within one
/// location of a vote, or at a *turning point*, where `err` turns from falling to rising or back. A
/// threshold never splits a location.
fn visit_candidates(
    span: ChainSpan,
    labels: &ChainLabels,
    votes: &[Vote],
    mut visit: impl FnMut(u64),
) {
    // Here a threshold is known by the number of locations below it.
    let sizes = span.sizes;
    let locations_below = |rank: u64| {
        if span.has_ties {
            sizes.location_of(rank)
        } else {
            rank
        }
    };
    let mut turning_points: Vec<u64> = labels.turning_points(span).map(locations_below).collect();
    turning_points.sort();

    // Merge the two ascending lists. Each entry of either gives a range of thresholds.
    let mut first_unvisited = 0;
    let mut next_vote = 0;
    let mut next_turn = 0;
    loop {
        let around_vote = votes.get(next_vote).map(|vote| {
            let location = locations_below(vote.element - span.start);
            (
                location.saturating_sub(1),
                (location + 2).min(sizes.count()),
            )
        });
        let (lowest, highest) = match (around_vote, turning_points.get(next_turn)) {
            (Some(around), turn) if turn.is_none_or(|&turn| around.0 <= turn) => {
                next_vote += 1;
                around
            }
            (_, Some(&turn)) => {
                next_turn += 1;
                (turn, turn)
            }
            (_, None) => return,
        };
        for j in lowest.max(first_unvisited)..highest + 1 {
            visit(sizes.start(j));
        }
        first_unvisited = first_unvisited.max(highest + 1);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{cases, labelled_points, up_sets};
    use crate::theory::problem::{Chains, any_chains, on_points};

    /// Elements, modulo `n`, and their weights in quarters.
    fn samples() -> impl Strategy<Value = Vec<(u64, i128)>> {
        prop::collection::vec((0..1000u64, 1..12i128), 0..10)
    }

    fn votes(instance: &Instance, sample: &[(u64, i128)]) -> Vec<Vote> {
        let labels: Vec<_> = instance.labels().collect();
        let vote = |&(element, quarters): &(u64, i128)| {
            let element = element % labels.len() as u64;
            Vote {
                element,
                gain: quarters * Vote::UNIT / 4 * i128::from(labels[element as usize].sign()),
            }
        };
        sample.iter().map(vote).collect()
    }

    #[test]
    fn a_huge_chain_keeps_its_precision() {
        let n = 1 << 53;
        let cut = 1 << 52;
        let instance = Instance::on_chains(
            Chains::distinct(1, n).unwrap(),
            vec![ChainLabels::threshold(cut)],
        )
        .unwrap();
        // Missing the lowest positive costs 1, but 2.5 in the sample; every other error is
        // underestimated.
        let mut z = [
            Vote {
                element: 5,
                gain: -Vote::UNIT,
            },
            Vote {
                element: cut,
                gain: 5 * Vote::UNIT / 2,
            },
        ];
        assert_eq!(instance.distortion(&mut z), 4.0 * 1.5);
    }

    proptest! {
        #![proptest_config(cases(600))]

        #[test]
        fn it_is_the_least_eps_for_which_a_delta_exists(
            (points, labels) in labelled_points(8),
            sample in samples(),
        ) {
            let instance = on_points(&points, &labels);
            let eps = instance.distortion(&mut votes(&instance, &sample));
            let is_wrong = |h: u32, p: usize| (h >> p & 1 == 1) != labels[p];
            let errors: Vec<(f64, f64)> = up_sets(&points)
                .into_iter()
                .map(|h| {
                    let wrong = sample
                        .iter()
                        .filter(|drawn| is_wrong(h, drawn.0 as usize % points.len()));
                    (
                        wrong.map(|drawn| drawn.1 as f64 / 4.0).sum(),
                        (0..points.len()).filter(|&p| is_wrong(h, p)).count() as f64,
                    )
                })
                .collect();
            let passes = |eps: f64| {
                let side = |factor: f64| errors.iter().map(move |(werr, err)| werr - factor * err);
                side(1.0 + eps / 4.0).fold(f64::MIN, f64::max)
                    <= side(1.0 - eps / 4.0).fold(f64::MAX, f64::min)
            };
            prop_assert!(
                passes(eps + 1e-9) && (eps == 0.0 || !passes(eps - 1e-9)),
                "{eps}"
            );
        }

        #[test]
        fn chains_and_their_points_agree(which: u64, sample in samples()) {
            let instance = any_chains(&mut crate::theory::random::Random::new(which));
            let mut z = votes(&instance, &sample);
            let chains = instance.distortion(&mut z);
            let points = instance.materialised().unwrap().distortion(&mut z);
            prop_assert!((chains - points).abs() < 1e-9, "{chains} against {points}");
        }
    }
}
