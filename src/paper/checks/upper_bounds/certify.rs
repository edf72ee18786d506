//! Checks one audit of `certify` under every outcome of its draw: each of its two bounds, `U` and
//! `L`, fails with probability at most `δ`. See "One audit" in `docs/certify.md`.
//!
//! An audit fixes a classifier `ĥ`, and then makes a *draw*: it probes each unprobed element
//! independently, with a chance that is called the element's *rate*. From the labels it computes
//! `U`, an upper bound on the *excess* `err(ĥ) − k*`, and `L`, a lower bound on `err(ĥ)`.
//!
//! An element's *depth* counts the elements that must change their prediction if it does, and its
//! *level* is `⌊log₂ depth⌋`. The rate of a level is `c/2^level`, or 1 if that is less.
//!
//! A set of elements is a bit mask, and a classifier is the set that it calls positive.
//!
//! `subject.stated_or(a, b)` is `a` in a real check, and `b` in the check's *false variant*: a
//! wrong statement, which a unit test expects to fail. A comparison by `checker` also takes the
//! inputs to show if it fails.

use crate::error::Result;
use crate::paper::checks::small_inputs::posets;
use crate::paper::checks::{CheckSubject, Checker};
use crate::paper::poset::{ElementSet, Poset, contains, labels_of, members};
use crate::theory::algorithms::certify::bounds::{AuditLevel, AuditSample};
use crate::theory::algorithms::certify::chains::sample::ChainsSample;
use crate::theory::algorithms::certify::chains::state::{ChainState, ProbedLocation};
use crate::theory::algorithms::certify::points::levels::assign_levels;
use crate::theory::algorithms::certify::points::sample::{PointsSample, ProbeStatus};
use crate::theory::problem::{Chain, Chains, Geometry, Instance, Label, Points};
use crate::theory::random::Random;

/// What is fixed before a draw, besides the classifier.
#[derive(Clone, Copy)]
struct DrawSettings {
    /// The density: an element is drawn with probability `c/2^level`.
    c: f64,
    delta: f64,
    /// The elements whose labels are known before the draw. The mask 1 is element 0 alone.
    probed_before: ElementSet,
}

/// Two rough choices, in which few elements are drawn and `δ` is large, so that the bounds do fail
/// at times.
const SETTINGS: [DrawSettings; 2] = [
    DrawSettings {
        c: 0.7,
        delta: 0.35,
        probed_before: 0,
    },
    DrawSettings {
        c: 1.0,
        delta: 0.45,
        probed_before: 1,
    },
];

/// The number of levels, for depths below 16.
const LEVELS: i32 = 4;

/// The guess of the fraction of each level on which `ĥ` is wrong. The bounds must hold for any
/// guess.
const GUESS: f64 = 0.2;

/// Each bound of an audit fails with probability at most `δ`. The false variant has `δ/10` for `U`.
pub(crate) fn certify(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for (geometry, points) in small_geometries()? {
        let inputs = all_labellings(&points)?;
        for h in Poset::new(&inputs[0]).classifiers() {
            for settings in SETTINGS {
                let audited = AuditedClassifier::new(&geometry, &points, h, settings.c);
                check_all_draws(subject, checker, &audited, settings, &inputs);
            }
        }
    }
    Ok(
        "every draw, labelling and ĥ on every poset of up to 4 points, \
        and on chains of up to 6 with ties"
            .to_owned(),
    )
}

/// For each labelling in `inputs`, adds up the chances of the draws on which a bound fails. The
/// index of each input must be its set of positive elements, as in `all_labellings`.
fn check_all_draws(
    subject: &CheckSubject,
    checker: &mut Checker,
    audited: &AuditedClassifier,
    settings: DrawSettings,
    inputs: &[Instance],
) {
    let DrawSettings {
        delta,
        probed_before,
        ..
    } = settings;
    let n = audited.h.len();
    let all: ElementSet = (1 << n) - 1;
    let unprobed = all & !probed_before;
    // The bounds depend only on the drawn set and on the set of positives that are seen, so they
    // are cached. The key is those two masks of n bits, side by side.
    let mut cached_bounds = vec![None; 1 << (2 * n)];

    for (positive, input) in (0..).zip(inputs) {
        let error = input
            .labels()
            .zip(&audited.h)
            .filter(|(label, h)| label != *h)
            .count() as f64;
        let excess = error - input.k_star() as f64;
        let mut u_fails = 0.0;
        let mut l_fails = 0.0;
        for drawn in (0..=all).filter(|drawn| drawn & probed_before == 0) {
            let chance = audited.chance_of_draw(drawn, unprobed);
            if chance == 0.0 {
                continue;
            }
            let seen_positive = positive & (drawn | probed_before);
            let key = (drawn << n | seen_positive) as usize;
            let [u, l] = *cached_bounds[key].get_or_insert_with(|| {
                let status = statuses(n, probed_before, drawn, seen_positive);
                (subject.audit_bounds)(&*audited.sample(&status), delta)
            });
            if u < excess {
                u_fails += chance;
            }
            if l > error {
                l_fails += chance;
            }
        }
        let input = std::slice::from_ref(input);
        let allowed = delta * subject.stated_or(1.0, 0.1);
        checker.at_most(u_fails, allowed, input, "Pr[U < err(ĥ) − k*] ≤ δ");
        checker.at_most(l_fails, delta, input, "Pr[L > err(ĥ)] ≤ δ");
    }
}

/// A classifier `ĥ` that is under audit, with the levels that are fixed before the draw.
struct AuditedClassifier<'a> {
    geometry: &'a Geometry,
    /// The elements of `geometry`, as points.
    points: &'a Points,
    /// The prediction for each element.
    h: Vec<Label>,
    /// The level of each element.
    level_of: Vec<u8>,
    levels: Vec<AuditLevel>,
}

impl<'a> AuditedClassifier<'a> {
    fn new(geometry: &'a Geometry, points: &'a Points, h: ElementSet, c: f64) -> Self {
        let h = labels_of(h, points.n() as usize);
        let level_of = assign_levels(points, &h, c, &mut Random::new(0));
        let plan_level = |level: i32| AuditLevel {
            rate: libm::scalbn(c, -level).min(1.0),
            guess: GUESS,
            ..AuditLevel::default()
        };
        let levels = (0..LEVELS).map(plan_level).collect();
        Self {
            geometry,
            points,
            h,
            level_of,
            levels,
        }
    }

    /// The probability that, of the `unprobed` elements, exactly those in `drawn` are drawn.
    fn chance_of_draw(&self, drawn: ElementSet, unprobed: ElementSet) -> f64 {
        let mut chance = 1.0;
        for p in members(unprobed) {
            let rate = self.levels[usize::from(self.level_of[p])].rate;
            chance *= if contains(drawn, p) { rate } else { 1.0 - rate };
        }
        chance
    }

    /// The draw in which the elements have some `status`, as `certify` holds it on this geometry.
    fn sample<'s>(&'s self, status: &'s [ProbeStatus]) -> Box<dyn AuditSample + 's> {
        let levels = self.levels.clone();
        match self.geometry {
            Geometry::Points(_) => Box::new(PointsSample::new(
                self.points,
                &self.h,
                &self.level_of,
                status,
                levels,
            )),
            Geometry::Chains(_) => {
                let chains = self.geometry.chains();
                let states: Vec<_> = chains
                    .map(|chain| self.chain_state(chain, status))
                    .collect();
                Box::new(ChainsSample::new(&states, levels))
            }
        }
    }

    /// The state that `certify` has of one chain after the draw.
    fn chain_state(&self, chain: Chain<'a>, status: &[ProbeStatus]) -> ChainState<'a> {
        let mut state = ChainState::new(chain);
        // `state.threshold` counts the locations that ĥ calls negative.
        for location in 0..chain.sizes().count() {
            let ranks = chain.sizes().ranks(location..location + 1);
            if !self.h[chain.element(ranks.start) as usize].is_positive() {
                state.threshold += 1;
            }
            let mut probed = ProbedLocation {
                location,
                ..ProbedLocation::default()
            };
            for rank in ranks {
                match status[chain.element(rank) as usize] {
                    ProbeStatus::Known(Some(label)) => *probed.known.count_mut(label) += 1,
                    ProbeStatus::Drawn(Some(label)) => *probed.drawn.count_mut(label) += 1,
                    _ => {}
                }
            }
            if probed.known.total() + probed.drawn.total() > 0 {
                state.probed.push(probed);
            }
        }
        state
    }
}

/// The status of each of `n` elements after a draw.
fn statuses(
    n: usize,
    probed_before: ElementSet,
    drawn: ElementSet,
    positive: ElementSet,
) -> Vec<ProbeStatus> {
    let status_of = |p: usize| {
        let label = Label::from(contains(positive, p));
        if contains(probed_before, p) {
            ProbeStatus::Known(Some(label))
        } else if contains(drawn, p) {
            ProbeStatus::Drawn(Some(label))
        } else {
            ProbeStatus::Unprobed
        }
    };
    (0..n).map(status_of).collect()
}

/// The geometries of the check, each with its elements as points. The chains come twice: once as
/// chains, and once as explicit points.
fn small_geometries() -> Result<Vec<(Geometry, Points)>> {
    // A chain of 6 distinct points; one location of 6 elements; a chain of 3 locations of 2; and a
    // chain of 3 distinct points beside an incomparable location of 2.
    let all_chains = [
        Chains::distinct(1, 6)?,
        Chains::tied(1, 6)?,
        Chains::of_locations(1, 3, 2)?,
        Chains::distinct(1, 3)?.beside(&Chains::tied(1, 2)?)?,
    ];
    let mut geometries = Vec::new();
    let mut point_sets: Vec<Points> = posets().filter(|points| points.n() <= 4).collect();
    for chains in all_chains {
        let points = chains.points()?;
        point_sets.push(points.clone());
        geometries.push((chains.into(), points));
    }
    for points in point_sets {
        geometries.push((points.clone().into(), points));
    }
    Ok(geometries)
}

/// Every labelling of some points. The index of each is its set of positive elements.
fn all_labellings(points: &Points) -> Result<Vec<Instance>> {
    let n = points.n() as usize;
    (0..1 << n)
        .map(|positive| Instance::on_points(points.clone(), labels_of(positive, n)))
        .collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{cases, labelled_points};
    use crate::theory::algorithms::certify::scores::Scores;
    use crate::theory::problem::{any_chains, on_points};

    /// For each class that has a classifier: the bound on its sum, and the largest sum by brute
    /// force.
    fn class_bounds(
        instance: &Instance,
        scrambles_levels: bool,
        rng: &mut Random,
    ) -> Vec<(f64, f64)> {
        let laid_out = instance.materialised().unwrap();
        let poset = Poset::new(instance);
        let classifiers = poset.classifiers();
        let h = classifiers[rng.below(classifiers.len() as u64) as usize];
        let mut audited =
            AuditedClassifier::new(instance.geometry(), laid_out.points().unwrap(), h, 0.9);
        if scrambles_levels {
            audited.level_of.fill_with(|| rng.below(3) as u8);
        }
        let status = statuses(
            poset.n(),
            (rng.bits() & rng.bits()).into(),
            rng.bits().into(),
            poset.positive,
        );
        let scores: Vec<Scores> = audited
            .levels
            .iter()
            .map(|level| Scores::new(0.05, level.rate, 0.2))
            .collect();
        let score = |p: usize| {
            let scores = scores[usize::from(audited.level_of[p])];
            let both = match status[p] {
                ProbeStatus::Unprobed => return scores.undrawn,
                ProbeStatus::Known(_) => scores.known,
                ProbeStatus::Drawn(_) => scores.drawn,
            };
            if (h ^ poset.positive) >> p & 1 == 1 {
                both.wrong
            } else {
                both.right
            }
        };
        let of_class = |top: u8| {
            let flips = classifiers.iter().map(|other| other ^ h);
            let class =
                flips.filter(|&flip| members(flip).map(|p| audited.level_of[p]).max() == Some(top));
            let best = class
                .map(|flip| members(flip).map(score).sum::<f64>())
                .reduce(f64::max)?;
            Some((
                audited
                    .sample(&status)
                    .max_score_in_class(&scores[..=top.into()], -1e9),
                best,
            ))
        };
        (0..4).filter_map(of_class).collect()
    }

    #[test]
    fn on_chains_a_class_bound_is_attained_and_on_their_points_it_is_no_less() {
        let mut rng = Random::new(0);
        for seed in 0..1500 {
            let chains = any_chains(&mut rng);
            if chains.geometry().n() < 16 {
                let on_chains = class_bounds(&chains, false, &mut Random::new(seed));
                let on_points = class_bounds(
                    &chains.materialised().unwrap(),
                    false,
                    &mut Random::new(seed),
                );
                for ((exact, best), (bound, _)) in on_chains.into_iter().zip(on_points) {
                    assert!(
                        (exact - best).abs() < 1e-9 && bound >= best - 1e-9,
                        "{exact}, {bound}, {best}"
                    );
                }
            }
        }
    }

    proptest! {
        #![proptest_config(cases(1500))]

        #[test]
        fn on_points_a_class_bound_holds_for_any_levels(
            (points, labels) in labelled_points(9),
            seed: u64,
            scrambles: bool,
        ) {
            let instance = on_points(&points, &labels);
            for (bound, best) in class_bounds(&instance, scrambles, &mut Random::new(seed)) {
                prop_assert!(bound >= best - 1e-9, "{bound} < {best}");
            }
        }
    }
}
