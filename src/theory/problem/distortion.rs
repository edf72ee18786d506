//! How far a weighted sample is from being a relative-comparison coreset, over all monotone classifiers at once.
//!
//! Write `D(h) = werr(h) − err(h)`. Some `Δ` has `|D(h) − Δ| ≤ (ε/4)·err(h)` for every `h` exactly if no two of
//! these intervals are disjoint. So the least `ε/4` is the largest `(D(h₁) − D(h₂))/(err(h₁) + err(h₂))`, which
//! Dinkelbach's iteration finds with two weighted fits to a step.

use super::geometry::chain::Span;
use super::instance::{Labels, PointLabels};
use super::{ChainLabels, Instance, Vote};

/// A classifier's `D`, up to a constant, and its error.
#[derive(Clone, Copy)]
struct Standing {
    d: f64,
    error: f64,
}

impl Instance {
    /// The least `ε` for which `z`, with weights in multiples of [`Vote::UNIT`], satisfies the coreset inequality.
    pub(crate) fn distortion(&self, z: &mut [Vote]) -> f64 {
        match &*self.labels {
            Labels::Points(points) => {
                least_eps(|sign, c| self.extreme_on_points(points, z, sign, c))
            }
            Labels::Chains(chains, labels) => {
                z.sort_unstable_by_key(|vote| vote.element);
                let on = |span: Span| {
                    let [start, end] = [span.start, span.start + span.len]
                        .map(|bound| z.partition_point(|vote| vote.element < bound));
                    &z[start..end]
                };
                let all: Vec<Vec<Standing>> = chains
                    .spans()
                    .zip(labels)
                    .map(|(span, labels)| candidates(span, labels, on(span)))
                    .collect();
                least_eps(|sign, c| {
                    let value = |standing: &Standing| sign * standing.d - c * standing.error;
                    let best = all.iter().filter_map(|chain| {
                        chain.iter().max_by(|a, b| value(a).total_cmp(&value(b)))
                    });
                    best.fold(Standing { d: 0.0, error: 0.0 }, |sum, best| Standing {
                        d: sum.d + best.d,
                        error: sum.error + best.error,
                    })
                })
            }
        }
    }

    fn extreme_on_points(&self, labels: &PointLabels, z: &[Vote], sign: f64, c: f64) -> Standing {
        // Calling an element positive lowers `werr` by its gain in `z`, and `err` by the sign of its label.
        let weight = sign as i128 * Vote::UNIT + (c * Vote::UNIT as f64) as i128;
        let truths = (0..).zip(&labels.labels).map(|(element, label)| Vote {
            element,
            gain: weight * i128::from(label.sign()),
        });
        let votes: Vec<Vote> = z
            .iter()
            .map(|vote| Vote {
                gain: -(sign as i128) * vote.gain,
                ..*vote
            })
            .chain(truths)
            .collect();
        let h = labels.points.best_fit(&votes);
        let predict = self.geometry().predictor(&h);
        let error = labels.error(&h);
        let gain: i128 = z
            .iter()
            .filter(|vote| predict(vote.element).is_positive())
            .map(|vote| vote.gain)
            .sum();
        Standing {
            d: (-gain - i128::from(error) * Vote::UNIT) as f64 / Vote::UNIT as f64,
            error: error as f64,
        }
    }
}

/// `extreme(sign, c)` is a classifier that maximises `sign·D − c·err`.
fn least_eps(extreme: impl Fn(f64, f64) -> Standing) -> f64 {
    let mut c = 0.0;
    loop {
        let (h1, h2) = (extreme(1.0, c), extreme(-1.0, c));
        let needed = (h1.d - h2.d) / (h1.error + h2.error);
        // It rises strictly among finitely many values. Two classifiers without error give 0/0, and need nothing.
        if needed > c {
            c = needed
        } else {
            return 4.0 * c;
        }
    }
}

/// The thresholds of a chain at which any `±D − c·err` can be greatest. `werr` changes only at the votes.
fn candidates(span: Span, labels: &ChainLabels, votes: &[Vote]) -> Vec<Standing> {
    let around = |vote: &Vote| {
        let j = (vote.element - span.start) / span.size;
        (j.saturating_sub(1)..=j + 2).map(|j| (j * span.size).min(span.len))
    };
    let mut thresholds: Vec<u64> = votes
        .iter()
        .flat_map(around)
        .chain(labels.turning_points(span))
        .collect();
    thresholds.sort();
    thresholds.dedup();
    let mut below = votes.iter().peekable();
    let mut werr = 0;
    let mut exact: Vec<(i128, u64)> = Vec::with_capacity(thresholds.len());
    for threshold in thresholds {
        while let Some(vote) = below.next_if(|vote| vote.element < span.start + threshold) {
            werr += vote.gain;
        }
        let error = labels.error(span.len, threshold);
        exact.push((werr - i128::from(error) * Vote::UNIT, error));
    }
    // Measured from the best threshold, `D` is small where the error is, and loses nothing as a float.
    let origin = exact
        .iter()
        .min_by_key(|(_, error)| error)
        .map_or(0, |&(d, _)| d);
    exact
        .into_iter()
        .map(|(d, error)| Standing {
            d: (d - origin) as f64 / Vote::UNIT as f64,
            error: error as f64,
        })
        .collect()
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
        // Missing the lowest positive costs 1, but 2.5 in the sample; every other error is underestimated.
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
        fn it_is_the_least_eps_for_which_a_delta_exists((points, labels) in labelled_points(8), sample in samples()) {
            let instance = on_points(&points, &labels);
            let eps = instance.distortion(&mut votes(&instance, &sample));
            let is_wrong = |h: u32, p: usize| (h >> p & 1 == 1) != labels[p];
            let errors: Vec<(f64, f64)> = up_sets(&points).into_iter().map(|h| {
                let wrong = sample.iter().filter(|drawn| is_wrong(h, drawn.0 as usize % points.len()));
                (wrong.map(|drawn| drawn.1 as f64 / 4.0).sum(), (0..points.len()).filter(|&p| is_wrong(h, p)).count() as f64)
            }).collect();
            let passes = |eps: f64| {
                let side = |factor: f64| errors.iter().map(move |(werr, err)| werr - factor * err);
                side(1.0 + eps / 4.0).fold(f64::MIN, f64::max) <= side(1.0 - eps / 4.0).fold(f64::MAX, f64::min)
            };
            prop_assert!(passes(eps + 1e-9) && (eps == 0.0 || !passes(eps - 1e-9)), "{eps}");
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
